//! The full pass: all eigenvalues of the action matrix, and a root of the family for each.

use super::answer::{Answer, Kind};
use super::elimination::Eliminated;
use super::graded::GradedAction;
use super::hessenberg::Hessenberg;
use super::newton::{Best, Polished, Start, polish};
use super::ports::Ports;
use super::queue::Queue;
use super::recorder::Recorder;
use super::rewriting::Rewritten;
use super::scaling::{self, Sizes};
use super::setting::{Pass, Setting};
use super::{aberth, francis};
use crate::kernel::program::complex::Complex;
use crate::kernel::program::instruction::Stage;
use crate::kernel::program::real::{Flag, Real};
use crate::kernel::program::statement::Frequency;

/// In the first step of the full pass, each coordinate counts as at least this share of its unit. Otherwise an equation that
/// vanishes with some coordinates would outweigh the others beyond what least squares can bear.
const FIRST_PADDING: f64 = 1e-5;

fn eigenvalues<'b>(setting: &Setting<'_, 'b>, form: &Hessenberg<'b>) -> Vec<Complex<'b>> {
    if setting.pass == Pass::Polynomial {
        setting.builder.enter(Stage::Polynomial);
        let origin = form.centre();
        let coefficients: Vec<Real> = form.characteristic(origin).0.iter().map(|own| own.value.re).collect();
        setting.builder.enter(Stage::Eigenvalues);
        return aberth::roots(&coefficients).into_iter().map(|own| own + origin.into()).collect();
    }
    let values = francis::eigenvalues(form, setting.rounding());
    (0..form.order).map(|k| values.get(k)).collect()
}

/// Leads from an eigenvalue to its root.
struct Follower<'a, 'b> {
    recorder: &'a Recorder<'a, 'b>,
    rewritten: Rewritten<'b>,
    action: GradedAction<'b>,
    units: Vec<Real<'b>>,
}

impl<'b> Follower<'_, 'b> {
    /// Returns the root, and whether its start was real. A real start of a real row stays exactly real, and so the one root near
    /// it is real too. `may_be_real` says whether the eigenvalue is.
    fn follow(&self, value: Complex<'b>, is_active: Flag<'b>, may_be_real: bool) -> Option<(Polished<'b>, Flag<'b>)> {
        let (setting, builder) = (self.recorder.setting, self.recorder.setting.builder);
        builder.enter(Stage::Recovery);
        let x = self.rewritten.way_back(setting, self.action.unknowns(value), Complex::sqrt);
        let x: Vec<Complex> = x.into_iter().zip(&self.units).map(|(own, &unit)| own * unit).collect();
        builder.enter(Stage::Newton);
        let starts_real = builder.flag(may_be_real) & builder.sum(x.iter().map(|own| own.im.abs())).is_at_most(0.0);
        let padding = self.units.iter().map(|&unit| unit * FIRST_PADDING).collect();
        let is_wanted = builder.flag(setting.wants_all_roots()) | starts_real;
        // A root that is only counted seldom needs more digits, and the code for them is long.
        let may_compensate = builder.flag(may_be_real || setting.wants_all_roots());
        let start = Start { x, padding, is_active, is_wanted, may_compensate };
        let root = polish(setting, self.recorder.equations, &start)?;
        builder.enter(Stage::Answer);
        Some((root, starts_real))
    }

    fn add(&self, answer: &Answer<'_, 'b>, root: &Polished<'b>, [is_real, has_conjugate]: [Flag<'b>; 2]) -> Option<()> {
        let builder = self.recorder.setting.builder;
        let kind = Kind { is_real, has_conjugate, counts: builder.flag(true) };
        answer.add(self.recorder.equations, root, kind, builder.constant(1.0))
    }

    /// Follows all eigenvalues by one piece of code, the real ones first. Takes their number.
    fn follow_alike(&self, answer: &Answer<'_, 'b>, [real, others]: &[Queue<'b>; 2], count: Real<'b>) -> Option<()> {
        let (setting, builder) = (self.recorder.setting, self.recorder.setting.builder);
        let mut added = None;
        answer.for_each_root(count, |is_active| {
            let (rank, is_real) = (builder.rank(), builder.rank().is_below(real.length));
            let value = Complex::select(is_real, real.get(rank), others.get(rank - real.length));
            added = self.follow(value, is_active, true).and_then(|(root, starts_real)| {
                if !setting.has_complex_rows() {
                    return self.add(answer, &root, [starts_real, !is_real]);
                }
                let is_lost = |(own, &error): (&Complex<'b>, &Real<'b>)| own.im.abs().is_at_most(error);
                self.add(
                    answer,
                    &root,
                    [builder.all(root.x.iter().zip(&root.errors).map(is_lost)), builder.flag(false)],
                )
            });
        });
        added
    }

    /// Follows the real eigenvalues in real arithmetic, at a third of the cost. They take the ranks from the lowest up, and the
    /// others from the highest down, so that few rounds have both. Takes the number of ranks.
    fn follow_apart(&self, answer: &Answer<'_, 'b>, queues: &[Queue<'b>; 2], count: Real<'b>) -> Option<()> {
        let (setting, builder) = (self.recorder.setting, self.recorder.setting.builder);
        let numbers = || [builder.rank(), count - 1.0 - builder.rank()];
        let mut added = None;
        answer.for_each_root(count, |is_rank| {
            let [is_real, is_complex] = [0, 1].map(|kind| is_rank & numbers()[kind].is_below(queues[kind].length));
            builder.if_any(is_real | is_complex, Frequency::Usual, || {
                let best = Best::unchecked(vec![builder.complex(0.0); setting.family.shape.unknowns()], false);
                let mut are_defined = true;
                for (kind, lanes) in [is_real, is_complex].into_iter().enumerate() {
                    builder.if_any(lanes, Frequency::Usual, || {
                        let root = self.follow(queues[kind].get(numbers()[kind]), lanes, kind == 0);
                        are_defined &= root.map(|(root, _)| best.replace(lanes, &root)).is_some();
                    });
                }
                added = self.add(answer, &best.get(), [is_real, is_complex]).filter(|()| are_defined);
            });
        });
        added
    }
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
        let queues = Queue::of(setting, &eigenvalues(setting, &action.form), self.row.is_served);
        let follower = Follower { recorder: self, rewritten, action, units };

        // Under a symmetry, a real eigenvalue may stand for a root that is not real.
        let are_apart = setting.is_frequent() && !setting.has_complex_rows() && template.flipped().is_empty();
        let count =
            if are_apart { builder.constant(template.order as f64) } else { queues[0].length + queues[1].length };
        let answer = self.answer(count);
        if are_apart {
            follower.follow_apart(&answer, &queues, count)
        } else {
            follower.follow_alike(&answer, &queues, count)
        }?;

        let totals = answer.totals(false);
        let is_complete = (totals.accounted - template.roots as f64).abs().is_below(0.5) & self.is_like_family();
        Some(answer.finish(self.row.inputs, &totals, [self.row.is_served, is_complete], count))
    }
}
