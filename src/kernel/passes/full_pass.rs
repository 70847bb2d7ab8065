//! The full pass: all eigenvalues of the action matrix, and a root of the family for each.

use super::action::Action;
use super::answer::Kind;
use super::elimination::Eliminated;
use super::francis;
use super::newton::{Start, polish};
use super::ports::Ports;
use super::recorder::Recorder;
use super::rewriting::Rewritten;
use super::scaling::{self, Sizes};
use crate::kernel::program::complex::Complex;
use crate::kernel::program::instruction::Stage;
use crate::kernel::program::loops::{Loops, Vector};
use crate::kernel::program::real::{Flag, Real};

/// In the first step of the full pass, each coordinate counts as at least this share of its unit. Otherwise an equation that
/// vanishes with some coordinates would outweigh the others beyond what least squares can bear.
const FIRST_PADDING: f64 = 1e-5;

impl<'b> Recorder<'_, 'b> {
    /// Whether an eigenvalue is followed among the first, and whether among the others. Real ones go first, since they take more
    /// steps, and then the upper one of each conjugate pair.
    fn turns(&self, value: Complex<'b>) -> [Flag<'b>; 2] {
        if self.setting.has_complex_rows() {
            return [true, false].map(|truth| self.setting.builder.flag(truth));
        }
        [value.im.abs().is_at_most(0.0), value.im.is_above(0.0)]
    }

    /// The eigenvalue that has the rank at hand, given the number of those that go first.
    fn eigenvalue_of_rank(&self, values: &Vector<'b>, firsts: Real<'b>) -> Complex<'b> {
        let builder = self.setting.builder;
        let loops = Loops { builder, is_unrolled: false, is_complex: true };
        let is_first = builder.rank().is_below(firsts);
        let start = [builder.complex(0.0), (builder.rank() - is_first.select(-0.5, firsts - 0.5)).into()];
        loops.fold(0.into()..self.setting.family.template.order.into(), &start, |k, state| {
            let [first, other] = self.turns(values.get(k));
            state[0] = Complex::select(state[1].re.is_above(0.0), values.get(k), state[0]);
            state[1].re = state[1].re - is_first.select(first, other);
        })[0]
    }

    pub fn full_pass(&self) -> Option<Ports> {
        let (setting, builder) = (self.setting, self.setting.builder);
        let (shape, template) = (setting.family.shape, setting.family.template);
        let units = scaling::units(shape, self.coefficients, Sizes::Values);
        let scaled = scaling::scaled(shape, self.coefficients, &units, Sizes::Values);
        builder.enter(Stage::Rewriting);
        let rewritten = Rewritten::new(setting, &scaled);

        builder.enter(Stage::Elimination);
        let ones = vec![builder.constant(1.0); self.last_shape().unknowns()];
        let sources = match template.rewriting {
            Some(_) => scaling::scaled(self.last_shape(), &rewritten.coefficients, &ones, Sizes::Values),
            None => scaled,
        };
        let sources: Vec<Complex> = sources.iter().map(|own| own.value).collect();
        let loops = setting.loops(template.steps.cost(template.rows()));
        let action = Action::new(setting, Eliminated::new(loops, template.steps.clone(), &sources, template.rows()));
        let values = francis::eigenvalues(&action.form, setting.rounding());
        let [firsts, others] =
            [0, 1].map(|turn| builder.sum((0..template.order).map(|k| self.turns(values.get(k))[turn].number())));
        let count = self.row.is_served.select(firsts + others, 0.0);

        let answer = self.answer(count);
        let mut added = None;
        answer.for_each_root(count, |is_active| {
            builder.enter(Stage::Recovery);
            let value = self.eigenvalue_of_rank(&values, firsts);
            let x = rewritten.way_back(setting, action.unknowns(value), Complex::sqrt);
            let x: Vec<Complex> = x.into_iter().zip(&units).map(|(own, &unit)| own * unit).collect();
            builder.enter(Stage::Newton);
            // A real start of a real row stays exactly real, and so the one root near it is real too.
            let starts_real = builder.sum(x.iter().map(|own| own.im.abs())).is_at_most(0.0);
            let padding = units.iter().map(|&unit| unit * FIRST_PADDING).collect();
            let is_wanted = builder.flag(setting.wants_all_roots()) | starts_real;
            let start = Start { x, padding, is_active, is_wanted, is_as_written: builder.flag(true) };
            added = polish(setting, self.equations, &start).and_then(|root| {
                builder.enter(Stage::Answer);
                let (is_real, has_conjugate) = if setting.has_complex_rows() {
                    let is_real = builder
                        .all(root.x.iter().zip(&root.errors).map(|(own, &error)| own.im.abs().is_at_most(error)));
                    (is_real, builder.flag(false))
                } else {
                    (starts_real, value.im.is_above(0.0))
                };
                let kind = Kind { is_real, has_conjugate, counts: builder.flag(true) };
                answer.add(self.equations, &root, kind, builder.constant(1.0))
            });
        });
        added?;

        let totals = answer.totals(false);
        let is_complete = (totals.accounted - template.roots as f64).abs().is_below(0.5) & self.is_like_family();
        Some(answer.finish(self.row.inputs, &totals, [self.row.is_served, is_complete], count))
    }
}
