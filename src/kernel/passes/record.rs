//! Records the two passes as programs.

use super::action::Action;
use super::answer::{Answer, Kind};
use super::bounded::Bounded;
use super::eliminant::{self, Eliminant};
use super::elimination::Eliminated;
use super::equations::{Equations, Form};
use super::newton::{Start, polish};
use super::noisy::Noisy;
use super::ports::{Measure, Ports};
use super::rewriting::Rewritten;
use super::row::Row;
use super::scaling::{self, Sizes};
use super::setting::{Family, Pass, Request, Setting, Wanted};
use super::tolerances::Precision;
use super::{francis, radicals, sturm};
use crate::kernel::program::Program;
use crate::kernel::program::builder::{Builder, Position};
use crate::kernel::program::complex::Complex;
use crate::kernel::program::instruction::Stage;
use crate::kernel::program::loops::{Loops, Vector};
use crate::kernel::program::real::{Flag, Real};
use crate::math::base::error::{Result, error};
use crate::math::poly::shape::Shape;
use std::sync::Arc;

/// In the first step of the full pass, each coordinate counts as at least this share of its unit. Otherwise an equation that
/// vanishes with some coordinates would outweigh the others beyond what least squares can bear.
const FIRST_PADDING: f64 = 1e-5;

/// The program of one pass.
#[derive(Debug)]
pub struct Attempt {
    pub program: Arc<Program>,
    pub ports: Ports,
    /// The operations that were recorded for it, needed or not. They measure the work of compiling it.
    pub recorded: usize,
}

/// The passes that a row may take, in their order.
pub fn ladder(family: Family, wanted: Wanted) -> Vec<Pass> {
    let has_real_pass = !matches!(wanted, Wanted::AllRoots { .. }) && eliminant::suits(family.template);
    let full = [Precision::Double, Precision::DoubleDouble].map(Pass::Full);
    has_real_pass.then_some(Pass::Real).into_iter().chain(full).collect()
}

/// Fails if the program would be too large, or the problem has numbers that its rows cannot hold.
pub fn record(family: Family, request: Request, pass: Pass) -> Result<Attempt> {
    let builder = Builder::new(family.template.order);
    let ports = {
        let setting = Setting { builder: &builder, family, request, pass };
        builder.round_constants(pass.precision() == Precision::Double);
        Row::new(&setting).and_then(|row| {
            let coefficients = row.coefficients(&setting)?;
            let equations = Equations::new(&setting, &row.written, coefficients.clone(), Form::cheaper(&setting));
            let recorder =
                Recorder { setting: &setting, row: &row, coefficients: &coefficients, equations: &equations };
            if pass == Pass::Real { recorder.real_pass() } else { recorder.full_pass() }
        })
    };
    let ports = ports.ok_or_else(|| error!(InvalidArgument, "its problem has numbers that are not real"))?;
    Ok(Attempt { recorded: builder.recorded(), program: Arc::new(builder.finish()?), ports })
}

struct Recorder<'a, 'b> {
    setting: &'a Setting<'a, 'b>,
    row: &'a Row<'a, 'b>,
    coefficients: &'a [Bounded<'b>],
    equations: &'a Equations<'a, 'b>,
}

impl<'a, 'b> Recorder<'a, 'b> {
    /// The shape of the template's family.
    fn last_shape(&self) -> &'a Shape {
        let family = self.setting.family;
        family.template.rewriting.as_ref().map_or(family.shape, |rewriting| &rewriting.shape)
    }

    fn answer(&self, count: Real<'b>) -> Answer<'a, 'b> {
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
    fn is_like_family(&self) -> Flag<'b> {
        let tested = if self.setting.family.template.shows_finite { &[] } else { self.coefficients };
        let least = tested.iter().map(|own| own.value.size()).reduce(Real::min);
        least.map_or(self.setting.builder.flag(true), |least| least.is_above(0.0))
    }

    fn real_pass(&self) -> Option<Ports> {
        let (setting, builder) = (self.setting, self.setting.builder);
        let template = setting.family.template;
        builder.enter(Stage::Rewriting);
        let rewritten = Rewritten::new(setting, self.coefficients);
        let eliminant = Eliminant::new(setting, self.last_shape(), &rewritten.coefficients);

        builder.enter(Stage::Eigenvalues);
        let loss = rewritten.loss * self.row.loss;
        let noise: Vec<Real> = eliminant.noise.iter().map(|&own| own * loss).collect();
        let (mut polynomial, has_degree) = Noisy::monic(&eliminant.coefficients, &noise);
        let (unit, roots) = if template.order <= radicals::MOST_DEGREE {
            (builder.constant(1.0), radicals::real_roots(&mut polynomial))
        } else {
            (sturm::rescale(&mut polynomial), sturm::real_roots(&mut polynomial))
        };
        let count = self.row.is_served.select(roots.count, 0.0);
        // If all roots are real and each is verified, there can be no more, whatever the noise.
        let is_full = count.is_above(template.order as f64 - 0.5);

        let answer = self.answer(count);
        let mut added = None;
        answer.for_each_root(count, |is_active| {
            builder.enter(Stage::Eigenvalues);
            let value = builder.load(roots.values, Position::OfRoot(0));
            let counts = is_full | polynomial.is_sharp(value);
            builder.enter(Stage::Recovery);
            // A negative square stands for imaginary roots, which must be found too, so that none is a real one in disguise.
            let mut sign = builder.constant(1.0);
            let x = rewritten.way_back(setting, (eliminant.recover)(value * unit), |square| {
                sign = sign.with_sign_of(square.re);
                square.size().sqrt().into()
            });
            builder.enter(Stage::Newton);
            let is_real = sign.is_above(0.0);
            let padding = vec![builder.constant(0.0); x.len()];
            let start = Start { x, padding, is_active, is_wanted: is_real, is_as_written: is_real };
            let equations = self.equations.turned(template.flipped(), sign);
            added = polish(setting, &equations, &start).and_then(|root| {
                builder.enter(Stage::Answer);
                answer.add(self.equations, &root, Kind { is_real, has_conjugate: builder.flag(false), counts }, sign)
            });
        });
        added?;

        let totals = answer.totals(true);
        let is_counted = is_full | (has_degree & roots.has_no_others);
        let is_complete = is_counted & count.is_at_most(totals.accounted) & self.is_like_family();
        Some(answer.finish(self.row.inputs, &totals, [self.row.is_served, is_complete], count))
    }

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

    fn full_pass(&self) -> Option<Ports> {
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
