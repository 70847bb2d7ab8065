//! The full pass: all eigenvalues of the action matrix, and a root of the family for each.

use super::answer::Kind;
use super::elimination::Eliminated;
use super::graded::GradedAction;
use super::hessenberg::Hessenberg;
use super::newton::{Start, polish};
use super::ports::Ports;
use super::recorder::Recorder;
use super::rewriting::Rewritten;
use super::scaling::{self, Sizes};
use super::setting::{Pass, Setting};
use super::{aberth, francis};
use crate::kernel::program::complex::Complex;
use crate::kernel::program::instruction::Stage;
use crate::kernel::program::real::{Flag, Real};

/// In the first step of the full pass, each coordinate counts as at least this share of its unit. Otherwise an equation that
/// vanishes with some coordinates would outweigh the others beyond what least squares can bear.
const FIRST_PADDING: f64 = 1e-5;

/// The eigenvalues in the order in which they are followed. Of a real row the real ones go first, since they take more steps, and
/// then the upper one of each conjugate pair.
struct Queue<'b> {
    values: Vec<Complex<'b>>,
    /// For each eigenvalue, the rank that the next of the first kind would have there, and the same for the others.
    ranks: [Vec<Real<'b>>; 2],
    firsts: Real<'b>,
    length: Real<'b>,
}

impl<'b> Queue<'b> {
    fn new(setting: &Setting<'_, 'b>, values: Vec<Complex<'b>>) -> Self {
        let builder = setting.builder;
        let mut length = builder.constant(0.0);
        let mut number = |is_taken: &dyn Fn(Complex<'b>) -> Flag<'b>| {
            let ranks = values.iter().map(|&value| {
                let rank = length;
                length = length + is_taken(value);
                rank
            });
            ranks.collect::<Vec<_>>()
        };
        let is_complex = builder.flag(setting.has_complex_rows());
        let ranks = [
            number(&|value| !is_complex & value.im.abs().is_at_most(0.0)),
            number(&|value| is_complex | value.im.is_above(0.0)),
        ];
        Self { firsts: ranks[1][0], values, ranks, length }
    }

    /// The eigenvalue of a rank: the last at which that rank has not been passed.
    fn get(&self, rank: Real<'b>) -> Complex<'b> {
        let [first, other] = self.ranks.each_ref().map(|ranks| {
            let later = self.values.iter().zip(ranks).skip(1);
            later.fold(self.values[0], |found, (&value, own)| Complex::select(own.is_at_most(rank), value, found))
        });
        Complex::select(rank.is_below(self.firsts), first.re.into(), other)
    }
}

fn eigenvalues<'b>(setting: &Setting<'_, 'b>, form: &Hessenberg<'b>) -> Vec<Complex<'b>> {
    if setting.pass == Pass::Polynomial {
        setting.builder.enter(Stage::Polynomial);
        let coefficients: Vec<Real> = form.characteristic().0.iter().map(|own| own.value.re).collect();
        setting.builder.enter(Stage::Eigenvalues);
        return aberth::roots(&coefficients);
    }
    let values = francis::eigenvalues(form, setting.rounding());
    (0..form.order).map(|k| values.get(k)).collect()
}

impl Recorder<'_, '_> {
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
        let eliminated = Eliminated::last_rows(loops, template.steps.clone(), &sources, template.first_read);
        let action = GradedAction::new(setting, &eliminated);
        let queue = Queue::new(setting, eigenvalues(setting, &action.form));
        let count = self.row.is_served.select(queue.length, 0.0);

        let answer = self.answer(count);
        let mut added = None;
        answer.for_each_root(count, |is_active| {
            builder.enter(Stage::Recovery);
            let value = queue.get(builder.rank());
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
