//! The roots of one instance that have been verified on the problem as written. This is the one place that decides
//! whether a point is a new root, and whether an answer is complete and certified.

use super::collector::Proposals;
use super::measure::Measure;
use super::prover::{Prover, Start};
use super::refined::{Reality, RefinedRoot};
use super::selection::Selection;
use crate::math::base::control::{Monitor, Work, within_limits};
use crate::math::base::error::Result;
use crate::math::base::number::largest;
use crate::math::numbers::ball::Ball;
use crate::math::numbers::magnitude::Magnitude;
use crate::math::numbers::small_ball::{Doubles, SmallBall};
use crate::problem::written::Written;
use crate::solve::answer::evidence::Evidence;
use crate::solve::answer::solution::Solution;
use num_complex::Complex64;

/// Work allowed for one proposal. An ordinary one takes a thousandth of it, so a low effort does not lower it.
const WORK_PER_ROOT: f64 = 4e8;
/// Progress is reported once for this many proposals.
const ROOTS_PER_REPORT: usize = 128;
/// A proposal is not worth a proof of its own if each coordinate differs from that of a known root by at most this share.
const AS_GOOD_AS_KNOWN: f64 = 1e-12;
/// A suspect is moved off the real axis by this share, since real steps never reach a complex root.
const NUDGE: Complex64 = Complex64::new(1.0, 1e-9);
/// Newton's method parts two close roots along a line between them. A start this many times as far beyond the first root as
/// the suspect was before it, on one side or the other, leads to the second.
const OVERSHOOTS: [f64; 2] = [30.0, -30.0];
/// A point that satisfies rounded equations is on the boundary of an inequality within this share of its size.
const NEAR_ROOT_BLUR: f64 = 1e-13;

/// A number that the isolated roots, with multiplicity, cannot exceed.
#[derive(Clone, Copy, Debug)]
struct RootBound {
    count: usize,
    evidence: Evidence,
}

/// The verified roots of one instance, and the lowest bound on their number that is known.
pub struct Ledger<'a> {
    written: &'a Written<'a>,
    prover: Prover<'a>,
    roots: Vec<RefinedRoot>,
    /// Points near which Newton's method in doubles found no simple root.
    suspects: Vec<Vec<Complex64>>,
    bound: Option<RootBound>,
    /// The roots, with multiplicity, that were found but are too large for a double.
    out_of_range: usize,
    /// How often the roots of some multiplicity were replaced by a whole list.
    exact_lists: usize,
}

impl<'a> Ledger<'a> {
    pub fn new(written: &'a Written<'a>) -> Self {
        let prover = Prover::new(written, (0..written.problem.equations.len()).collect());
        Self { written, prover, roots: Vec::new(), suspects: Vec::new(), bound: None, out_of_range: 0, exact_lists: 0 }
    }

    /// The ledger of a nearby instance of the same family: this one's bound, and those of its roots that are roots there.
    pub fn moved_to<'b>(self, written: &'b Written<'b>, effort: f64, monitor: &Monitor) -> Result<Ledger<'b>> {
        let mut moved = Ledger { bound: self.bound, ..Ledger::new(written) };
        let roots = self.roots.into_iter().map(|root| root.x).collect();
        moved.admit(Proposals { roots, suspects: self.suspects }, effort, monitor)?;
        Ok(moved)
    }

    /// Verifies on only the equations at these indices. All others must be identically zero.
    pub fn keep_equations(&mut self, equations: &[usize]) {
        if equations.len() < self.written.problem.equations.len() {
            self.prover = Prover::new(self.written, equations.to_vec());
        }
    }

    pub fn roots(&self) -> &[RefinedRoot] {
        &self.roots
    }

    /// How many of the roots so far are simple.
    pub fn simple_roots(&self) -> usize {
        self.roots.iter().filter(|root| root.multiplicity == 1).count()
    }

    /// The roots so far, with multiplicity.
    pub fn total(&self) -> usize {
        self.roots.iter().map(|root| root.multiplicity).sum()
    }

    pub fn bound(&self) -> Option<usize> {
        self.bound.map(|bound| bound.count)
    }

    /// Keeps the lower bound. Of two equal ones it keeps the mixed volume, which rests on no prime, or else the later.
    pub fn tighten(&mut self, count: usize, evidence: Evidence) {
        let is_better =
            |old: RootBound| count < old.count || (count == old.count && old.evidence != Evidence::MixedVolume);
        if self.bound.is_none_or(is_better) {
            self.bound = Some(RootBound { count, evidence });
        }
    }

    /// Takes a count that rests on no proof, but only if it is lower than the bound. An equal bound has better evidence.
    pub fn presume(&mut self, count: usize) {
        if self.bound().is_none_or(|bound| count < bound) {
            self.bound = Some(RootBound { count, evidence: Evidence::HighPrecision });
        }
    }

    pub fn is_complete(&self) -> bool {
        self.bound() == Some(self.total())
    }

    pub fn has_root_out_of_range(&self) -> bool {
        self.out_of_range > 0
    }

    /// Whether no further search could add a root.
    pub fn is_exhausted(&self) -> bool {
        self.bound() == Some(self.total() + self.out_of_range)
    }

    pub fn are_all_proved(&self) -> bool {
        self.roots.iter().all(|root| root.is_proved)
    }

    /// Adds a simple root unless it may be a known one. A real system gets the conjugate too.
    fn add(&mut self, root: RefinedRoot) {
        let is_finite = root.x.iter().all(|value| value.is_finite());
        if is_finite && !self.roots.iter().any(|known| known.multiplicity == 1 && known.may_equal(&root)) {
            if self.prover.is_real() && !root.is_real() {
                self.roots.push(root.conjugate());
            }
            self.roots.push(root);
        }
    }

    fn is_as_good_as_known(&self, x: &[Complex64]) -> bool {
        let is_near =
            |(value, known): (&Complex64, &Complex64)| (value - known).l1_norm() <= AS_GOOD_AS_KNOWN * known.l1_norm();
        self.roots.iter().any(|root| x.iter().zip(&root.x).all(is_near))
    }

    /// Proves and keeps the roots that were proposed. One that cannot be proved joins the suspects.
    pub fn admit(&mut self, proposals: Proposals, effort: f64, monitor: &Monitor) -> Result<()> {
        self.suspects.extend(proposals.suspects);
        for (k, x) in proposals.roots.into_iter().enumerate() {
            if (k + 1) % ROOTS_PER_REPORT == 0 {
                monitor.report("roots proved", self.roots.len() as u64)?;
            }
            if self.is_as_good_as_known(&x) {
                continue;
            }
            let mut work = Work::new("proving a root", WORK_PER_ROOT * effort.max(1.0), monitor);
            match within_limits(self.prover.prove(&x, Start::Polished, &mut work))?.flatten() {
                Some(root) => self.add(root),
                None => self.suspects.push(x),
            }
        }
        Ok(())
    }

    /// Looks for simple roots near the suspects, which are often two roots that doubles cannot part.
    pub fn examine_suspects(&mut self, work: &mut Work) -> Result<()> {
        while !self.is_complete()
            && let Some(suspect) = self.suspects.pop()
        {
            let start: Vec<_> = suspect.iter().map(|value| value * NUDGE).collect();
            let Some(first) = self.prover.prove(&start, Start::Rough, work)? else { continue };
            let to_first: Vec<_> = first.x.iter().zip(&start).map(|(root, start)| root - start).collect();
            self.add(first);
            for overshoot in OVERSHOOTS {
                let beyond: Vec<_> =
                    start.iter().zip(&to_first).map(|(start, step)| start + step * overshoot).collect();
                if !self.is_complete()
                    && let Some(second) = self.prover.prove(&beyond, Start::Rough, work)?
                {
                    self.add(second);
                }
            }
        }
        Ok(())
    }

    /// Replaces the roots of one multiplicity by a list that is known to be whole and distinct.
    pub fn replace(&mut self, multiplicity: usize, roots: Vec<RefinedRoot>) {
        self.exact_lists += 1;
        self.roots.retain(|root| root.multiplicity != multiplicity);
        for root in roots {
            if root.x.iter().all(|value| value.is_finite()) {
                self.roots.push(root);
            } else {
                self.out_of_range += multiplicity;
            }
        }
    }

    /// How often [`Ledger::replace`] was called.
    pub fn exact_lists(&self) -> usize {
        self.exact_lists
    }

    pub fn drop_unproved(&mut self) {
        self.roots.retain(|root| root.is_proved);
    }

    /// Replaces everything by points that satisfy too many equations to within the rounding of their data. `are_all` says
    /// that there are no other such points.
    pub fn replace_by_near_roots(&mut self, points: &Solution, are_all: bool) {
        let near_root = |x: &[Complex64], real: bool| {
            let blur = Magnitude::from(NEAR_ROOT_BLUR * largest(x));
            let balls: Vec<_> = x.iter().map(|&value| SmallBall::point(value).widened(blur)).collect();
            let selection = Selection::new(self.written, Doubles::Compensated, &balls).without_more_bits();
            (selection.is_excluded() != Some(true)).then(|| RefinedRoot {
                x: x.to_vec(),
                radius: vec![0.0; x.len()],
                reality: if real { Reality::Real } else { Reality::NotReal },
                multiplicity: 1,
                is_proved: false,
                is_selected: selection.meets_conditions(real) != Some(false),
            })
        };
        self.roots = points.found().filter_map(|root| near_root(root.x, root.real)).collect();
        self.bound = are_all.then_some(RootBound { count: self.roots.len(), evidence: Evidence::RoundedData });
    }

    /// For each root, the number of roots that its conjugate may be.
    fn conjugate_matches(&self) -> Vec<usize> {
        let matches = |mirrored: RefinedRoot| self.roots.iter().filter(|other| other.may_equal(&mirrored)).count();
        self.roots.iter().map(|root| matches(root.conjugate())).collect()
    }

    /// Proves presumed real roots of a complex system real, given the exact number of roots whose conjugate is a root too.
    ///
    /// If just that many roots may have their conjugate among the roots, all of those do. One whose conjugate can only be
    /// itself is then real. The ledger must be complete.
    pub fn prove_real(&mut self, roots_with_conjugates: usize) {
        let matches = self.conjugate_matches();
        if matches.iter().filter(|&&count| count > 0).count() == roots_with_conjugates {
            for (root, count) in self.roots.iter_mut().zip(matches) {
                if root.reality == Reality::PresumedReal && count == 1 {
                    root.reality = Reality::Real;
                }
            }
        }
    }

    pub fn presumes_a_real_root(&self) -> bool {
        self.roots.iter().any(|root| root.reality == Reality::PresumedReal)
    }

    /// Puts the roots and the verdict in place of those of a solution.
    pub fn write(mut self, solution: &mut Solution, measure: &mut Measure, certify: bool) {
        // Only points that were not proved, or the bound of a forged plan, can make the roots too many.
        if self.bound().is_some_and(|bound| bound < self.total()) {
            self.drop_unproved();
        }
        // A bound that proved roots exceed is wrong, and is not reported.
        let total = self.total();
        self.bound = self.bound.filter(|bound| bound.count >= total);

        let has_radii = certify && self.written.is_as_given();
        solution.clear_roots();
        for root in &self.roots {
            let radius = (has_radii && root.is_proved).then_some(&root.radius[..]);
            solution.push_with_radius(&root.x, radius, measure.quality(root));
        }
        solution.bound = self.bound();
        solution.evidence = self.bound.filter(|_| self.is_complete()).map_or(Evidence::None, |bound| bound.evidence);
        solution.certified = has_radii
            && !matches!(solution.evidence, Evidence::None | Evidence::RoundedData | Evidence::HighPrecision)
            && self.are_all_proved()
            && !self.presumes_a_real_root();
    }
}
