//! What both passes start from.

use super::answer::Answer;
use super::bounded::Bounded;
use super::equations::Equations;
use super::ports::Measure;
use super::row::Row;
use super::setting::{Setting, Wanted};
use crate::kernel::program::real::{Flag, Real};
use crate::math::poly::shape::Shape;

pub struct Recorder<'a, 'b> {
    pub setting: &'a Setting<'a, 'b>,
    pub row: &'a Row<'a, 'b>,
    pub coefficients: &'a [Bounded<'b>],
    pub equations: &'a Equations<'a, 'b>,
}

impl<'a, 'b> Recorder<'a, 'b> {
    /// The shape of the template's family.
    pub fn last_shape(&self) -> &'a Shape {
        let family = self.setting.family;
        family.template.rewriting.as_ref().map_or(family.shape, |rewriting| &rewriting.shape)
    }

    pub fn answer(&self, count: Real<'b>) -> Answer<'a, 'b> {
        let Setting { builder, family, request, .. } = *self.setting;
        let unknowns = family.definition.variables.len();
        let listed = request.adapter.map_or(unknowns, |adapter| {
            adapter.outputs(&self.row.written.parameters, &vec![builder.constant(1.0); unknowns]).len()
        });
        let fields = match request.wanted {
            Wanted::RealRoots => listed,
            Wanted::MeasuredRealRoots => listed + Measure::COUNT,
            Wanted::AllRoots { .. } => 2 * family.shape.unknowns() + Measure::COUNT,
        };
        Answer::new(self.setting, count, fields)
    }

    /// The rows that have a curve just if their family has. It takes a vanishing coefficient to differ in that.
    pub fn is_like_family(&self) -> Flag<'b> {
        let tested = if self.setting.family.template.shows_finite { &[] } else { self.coefficients };
        let least = tested.iter().map(|own| own.value.size()).reduce(Real::min);
        least.map_or(self.setting.builder.flag(true), |least| least.is_above(0.0))
    }
}
