//! The route through a plan's [programs](crate::kernel): from the rows of a batch into its solutions, or straight into flat arrays.

use crate::kernel::compiled::Source;
use crate::kernel::ladder::{Ladder, Machine};
use crate::kernel::pack::{Answers, Entry, Inputs, Lane, LaneSet, PackInputs, Packs, Rows};
use crate::kernel::passes::ports::{Measure, Outcome};
use crate::kernel::passes::setting::{Request, Wanted};
use crate::math::base::number::compare_points;
use crate::plan::prepared::{Offset, Prepared};
use crate::solve::answer::evidence::Evidence;
use crate::solve::answer::options::SolveOptions;
use crate::solve::answer::solution::{Quality, Route, SHARP_ERROR, Solution};
use num_complex::Complex64;

/// The rows of a batch, and the plan for them.
#[derive(Clone, Copy)]
pub struct Job<'a, P> {
    pub plan: &'a Prepared,
    /// What is added to the real roots of a second plan.
    pub origin: &'a [Offset],
    pub options: &'a SolveOptions,
    pub parameters: &'a [P],
}

impl<P: Copy + Into<Complex64>> Job<'_, P> {
    #[inline]
    fn row(&self, row: usize) -> impl Iterator<Item = Complex64> {
        let width = self.plan.compiled.family.parameters.len();
        self.parameters[row * width..][..width].iter().map(|&value| value.into())
    }

    #[inline]
    fn is_real(&self, row: usize) -> bool {
        self.plan.is_real && self.row(row).all(|value| value.im == 0.0)
    }
}

/// Arrays with equal room for the real roots of every row. A settled row gets NaN after its roots.
pub struct FlatRoots<'a> {
    pub roots: &'a mut [f64],
    pub stride: usize,
    /// Gets the number of each settled row's roots, whether or not they all have room.
    pub counts: &'a mut [usize],
}

struct IntoArrays<'a, 'b, P> {
    job: Job<'a, P>,
    out: &'a mut FlatRoots<'b>,
}

/// Puts the roots in the order of all their coordinates, as a [`Solution`] has them.
#[cold]
fn sort_roots(roots: &mut [f64], width: usize) {
    for end in 1..roots.len() / width {
        for k in (1..=end).rev() {
            let (earlier, later) = roots[(k - 1) * width..][..2 * width].split_at_mut(width);
            if compare_points(earlier, later).is_le() {
                break;
            }
            earlier.swap_with_slice(later);
        }
    }
}

impl<P: Copy + Into<Complex64>> Packs for IntoArrays<'_, '_, P> {
    #[inline(always)]
    fn load_pack(&self, mut inputs: PackInputs) {
        // A complex row is not served, and stays open.
        let number = |value: P| if value.into().im == 0.0 { value.into().re } else { f64::NAN };
        inputs.copy(0, self.job.parameters, self.job.plan.compiled.family.parameters.len(), number);
    }

    #[inline(always)]
    fn take_pack(&mut self, answers: &Answers) -> LaneSet {
        let width = self.job.plan.compiled.family.variables.len();
        let (roots, room, counts) = (&mut *self.out.roots, self.out.stride, &mut *self.out.counts);
        let (mut open, mut has_tie) = (0, false);
        for (lane, row, answer) in answers.lanes() {
            // Which roots come first, where not all have room, is left to the solutions.
            if answer.outcome().is_complete() && answer.count() * width <= room {
                counts[row] = answer.count();
                roots[row * room..][..room].fill(f64::NAN);
                has_tie |= answer.outcome() == Outcome::CompleteWithTie;
            } else {
                open |= 1 << lane;
            }
        }
        let settled = answers.all_lanes() & !open;
        // Short roots get code for their width.
        match width {
            1 => answers.write_roots::<1>(settled, roots, room, width),
            2 => answers.write_roots::<2>(settled, roots, room, width),
            3 => answers.write_roots::<3>(settled, roots, room, width),
            4 => answers.write_roots::<4>(settled, roots, room, width),
            _ => answers.write_roots::<0>(settled, roots, room, width),
        }
        if has_tie {
            for (lane, row, answer) in answers.lanes() {
                if settled >> lane & 1 == 1 && answer.outcome() == Outcome::CompleteWithTie {
                    sort_roots(&mut roots[row * room..][..answer.count() * width], width);
                }
            }
        }
        open
    }
}

struct IntoSolutions<'a, P> {
    job: Job<'a, P>,
    wanted: Wanted,
    out: &'a mut [Solution],
}

/// The quality of a root, whose measures start at the given field.
fn quality(entry: Entry, first: usize) -> Quality {
    let measure = |which: Measure| entry.field(first + which as usize);
    Quality {
        real: measure(Measure::IsReal) > 0.0,
        multiplicity: 1,
        residual: measure(Measure::Residual),
        condition: measure(Measure::Condition),
        // The program has checked the coordinates that the caller sees.
        error: measure(Measure::Error).min(SHARP_ERROR),
        is_selected: true,
    }
}

impl<P: Copy + Into<Complex64>> Rows for IntoSolutions<'_, P> {
    fn load(&self, row: usize, mut inputs: Inputs) {
        inputs.write(0, self.job.row(row).map(|value| value.re));
        if self.wanted == (Wanted::AllRoots { has_complex_rows: true }) {
            inputs.write(self.job.plan.compiled.family.parameters.len(), self.job.row(row).map(|value| value.im));
        }
    }

    fn take(&mut self, row: usize, answer: &Lane) -> bool {
        let Job { plan, options, .. } = self.job;
        let Some(template) = plan.lanes.as_ref().filter(|_| answer.outcome().is_complete()) else { return false };
        let (problem, unknowns) = (&plan.compiled.family.problem, plan.model.shape.unknowns());
        let solution = &mut self.out[row];
        solution.reset(unknowns, plan.compiled.root_bound, Route::Lanes);
        solution.reserve(plan.compiled.root_bound.unwrap_or(0));
        solution.evidence = if options.skips_complex() {
            Evidence::RealEigenvalues
        } else {
            Evidence::of_family(plan.compiled.is_bound_a_volume)
        };
        solution.curve = plan.compiled.has_curve;
        solution.report.eliminated = template.rows();
        solution.report.eigenproblem = template.order;

        if self.wanted == Wanted::MeasuredRealRoots {
            let width = plan.compiled.family.variables.len();
            answer.for_each_root(|_, entry| {
                solution.push_shown((0..width).map(|j| entry.field(j).into()), quality(entry, width))
            });
            solution.total = answer.total();
            solution.declare_finished(problem, answer.outcome() == Outcome::CompleteWithTie);
            solution.apply_bounds(options);
            return true;
        }
        answer.for_each_root(|_, entry| {
            let is_pair = entry.field(2 * unknowns + Measure::HasConjugate as usize) > 0.0;
            let x = (0..unknowns).map(|j| Complex64::new(entry.field(j), entry.field(unknowns + j)));
            solution.push(x, quality(entry, 2 * unknowns));
            if is_pair {
                solution.push_conjugate();
            }
            if !template.flipped().is_empty() {
                solution.push_mirror_image(template.flipped());
                if is_pair {
                    solution.push_conjugate();
                }
            }
        });
        true
    }
}

/// One thread's ladders for one plan and one set of options. Each is made when it is first needed.
#[derive(Default)]
pub struct LaneRoute {
    ladders: Vec<(Wanted, Ladder)>,
    open: Vec<usize>,
}

impl LaneRoute {
    #[inline]
    fn climb<P>(
        ladders: &mut Vec<(Wanted, Ladder)>,
        job: &Job<P>,
        wanted: Wanted,
        open: &mut Vec<usize>,
        rows: &mut impl Packs,
    ) {
        let Some(source) = Source::of(job.plan, job.origin) else { return };
        let request = Request::new(wanted);
        let index = ladders.iter().position(|own| own.0 == wanted).unwrap_or_else(|| {
            let machine =
                Machine { instruction_set: job.options.instruction_set, allows_machine_code: job.options.machine_code };
            ladders.push((wanted, Ladder::new(source, request, machine)));
            ladders.len() - 1
        });
        ladders[index].1.climb((source, request), open, rows);
    }

    /// Writes the real roots of the open rows that the programs settle, and leaves the others open.
    #[inline]
    pub fn solve_flat<P: Copy + Into<Complex64>>(&mut self, job: Job<P>, open: &mut Vec<usize>, out: &mut FlatRoots) {
        if job.plan.is_real {
            Self::climb(&mut self.ladders, &job, Wanted::RealRoots, open, &mut IntoArrays { job, out });
        }
    }

    /// Fills in the solutions of the given rows that the programs settle, and leaves the others as they are. An answer with complex
    /// roots is not finished yet.
    pub fn solve<P: Copy + Into<Complex64>>(&mut self, job: Job<P>, rows: &[usize], out: &mut [Solution]) {
        for is_real in [true, false] {
            let wanted = if is_real && job.options.skips_complex() {
                Wanted::MeasuredRealRoots
            } else {
                Wanted::AllRoots { has_complex_rows: !is_real }
            };
            self.open.clear();
            self.open.extend(rows.iter().copied().filter(|&row| job.is_real(row) == is_real));
            if !self.open.is_empty() {
                Self::climb(&mut self.ladders, &job, wanted, &mut self.open, &mut IntoSolutions { job, wanted, out });
            }
        }
    }
}
