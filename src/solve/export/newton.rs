//! Traces Newton's method, from an eigenvector's point to a simple root. `c/polish.c` runs these blocks.
//!
//! The library evaluates each root once more, to report its residual. An exported solver reports none, so it stops at a settled
//! step. And it probes a doubtful root with the block of the step itself, which keeps its code short.

use super::code::{Code, Width};
use crate::math::base::number::{Field, Lanes, Number, largest};
use crate::math::linalg::lanes::traced::{Branches, Traced, TracedMask, skipped};
use crate::math::poly::evaluate::Evaluator;
use crate::solve::verify::newton::{
    NEARLY_ZERO, Newton, NewtonLimits, ORDINARY_SIZE, OVERDETERMINED_ERROR, SETTLED_STEP, rounding_error,
};

/// After a step of this share of a coordinate, that coordinate has all but its last digits.
const SETTLED_COORDINATE: f64 = 1e-7;
/// A probe moves a point by this many times its uncertainty, and by at least this share of its size.
const PROBE_DISTANCE: f64 = 300.0;
const SHORTEST_PROBE: f64 = 1e-10;
/// A longer probe would say nothing about the point.
const LONGEST_PROBE: f64 = 1e-2;
/// One step takes the probe back to a simple root, to within this share of the way. At a multiple root half the way is left.
const LEFT_OF_PROBE: f64 = 0.03;
/// A probe moves coordinate j by `±1 / (1 + j * PROBE_SLANT)` of its distance. These weights have no simple ratio, so that no
/// direction along which a root may be loose is left out.
const PROBE_SLANT: f64 = 0.37;

/// Tolerances that follow from the square root of the rounding error are multiplied by this.
fn half_fineness<L: Lanes>() -> f64 {
    L::FINENESS.sqrt()
}

/// Traces the blocks of Newton's method for real points, or for complex ones.
pub struct Tracer<'a, V: Number> {
    /// `real` or `complex`, which the names of the blocks start with.
    pub kind: &'a str,
    pub evaluator: &'a Evaluator,
    pub newton: &'a mut Newton<V>,
}

impl<const TWOFOLD: bool, V: Number<Real = Traced<TWOFOLD>>> Tracer<'_, V> {
    /// Starts a block, with the state of Newton's method as the workspace has it.
    pub fn block(&mut self, code: &mut Code<TWOFOLD>, name: &str, branches: Branches) {
        code.block(&format!("{}_{name}", self.kind), Width::Lanes, branches);
        self.newton.x = code.read_numbers("x", self.evaluator.unknowns);
        self.newton.step = code.read_numbers("change", self.evaluator.unknowns);
        self.newton.sensitivity = code.read_list("sensitivity", self.evaluator.unknowns);
    }

    /// Writes the step that was just solved for, and the sensitivities that the same factors give.
    fn write_solution(&mut self, code: &mut Code<TWOFOLD>) {
        code.write_numbers("change", &self.newton.step);
        self.newton.invert();
        code.write_list("sensitivity", &self.newton.sensitivity);
    }

    /// The step and the sensitivities at `x`: by the normal equations where the lanes use those, and again by pivoting if they fail.
    fn linearise(&mut self, code: &mut Code<TWOFOLD>, coefficients: &[Traced<TWOFOLD>]) {
        self.block(code, "linearise", Branches::Skipped);
        self.evaluator.values(coefficients, &self.newton.x, &mut self.newton.at);
        self.evaluator.jacobian(coefficients, &mut self.newton.at);
        // Complex points are too seldom followed to pay for the code of both.
        self.newton.solve_by(!V::COMPLEX);
        self.write_solution(code);
        let is_poor = skipped() & code.read_mask("open");
        code.write_mask("poor", is_poor);

        let may_be_poor = is_poor.constant() != Some(false);
        self.block(code, "pivot", Branches::Taken);
        if may_be_poor {
            self.newton.solve();
            self.write_solution(code);
        }
    }

    /// Takes the step in the open lanes, and closes those that have arrived or gone astray.
    fn advance(&mut self, code: &mut Code<TWOFOLD>) {
        self.block(code, "advance", Branches::Taken);
        let newton = &mut *self.newton;
        let open = code.read_mask("open");
        let fineness = half_fineness::<V::Real>();
        let before = newton.at.backward_error();
        let length = newton.step_length();
        let moves = open & length.at_most(Traced::splat(NewtonLimits::ISOLATED.step));
        let mut is_settled = length.at_most(Traced::splat(SETTLED_STEP * fineness));
        let mut after = Traced::zero();
        if self.evaluator.equations > self.evaluator.unknowns {
            newton.extrapolate(TracedMask::of(true));
            after = newton.at.backward_error();
            is_settled = is_settled & after.at_most(Traced::splat(OVERDETERMINED_ERROR));
        }
        let tiny = (largest(&newton.x) + Traced::splat(ORDINARY_SIZE)) * Traced::splat(NEARLY_ZERO * fineness);
        for (x, change) in newton.x.iter().zip(&newton.step) {
            let is_small = change.abs1().at_most(x.abs1() * Traced::splat(SETTLED_COORDINATE * fineness));
            is_settled = is_settled & (is_small | change.abs1().at_most(tiny));
        }
        // From a point that is a root already, a step that is not settled is noise, and may lead anywhere.
        let is_root = before.at_most(Traced::splat(rounding_error::<Traced<TWOFOLD>>(self.evaluator)));
        let takes_step = moves & (is_settled | !is_root);
        let arrived = moves & (is_settled | is_root);
        for (x, &change) in newton.x.iter_mut().zip(&newton.step) {
            // Newton's method only approaches a coordinate that is zero. One is made zero if a tiny step takes most of it.
            let next = *x - change;
            let is_zero = change.abs1().at_most(tiny) & (next.abs1() + next.abs1()).below(change.abs1());
            *x = V::select(takes_step, V::select(is_zero, V::zero(), next), *x);
        }
        let residual = Traced::blend(arrived, Traced::blend(is_settled, after, before), code.read("residual"));
        let converged = code.read_mask("converged") | arrived;
        code.write_numbers("x", &newton.x);
        code.write("residual", residual);
        code.write_mask("converged", converged);
        code.write_mask("open", moves & !arrived);
    }

    /// Opens the lanes of those roots that their sensitivities do not show to be simple.
    fn doubt(&mut self, code: &mut Code<TWOFOLD>) {
        self.block(code, "doubt", Branches::Taken);
        let residual = code.read("residual");
        let [if_isolated, anyhow] =
            [NewtonLimits::ISOLATED, NewtonLimits::BRIEF].map(|own| self.newton.is_sharp(residual, own));
        let is_sharp = anyhow | (if_isolated & code.read_mask("isolated"));
        let doubtful = code.read_mask("converged") & !is_sharp;
        code.write_mask("open", doubtful);
    }

    /// Moves the roots a little, and keeps a doubtful one only if one step leads back to it.
    fn probe(&mut self, code: &mut Code<TWOFOLD>) {
        self.block(code, "probe", Branches::Taken);
        let root = self.newton.x.clone();
        let size = largest(&root).larger(Traced::one());
        let fineness = half_fineness::<V::Real>();
        let uncertainty =
            largest(&self.newton.sensitivity) * (code.read("residual") + Traced::splat(V::Real::ROUNDING));
        let distance =
            (uncertainty * Traced::splat(PROBE_DISTANCE)).larger(size * Traced::splat(SHORTEST_PROBE * fineness));
        let is_short = distance.at_most(size * Traced::splat(LONGEST_PROBE));
        for (j, x) in self.newton.x.iter_mut().enumerate() {
            let sign = if j % 2 == 0 { 1.0 } else { -1.0 };
            let weight = sign / (1.0 + PROBE_SLANT * j as f64);
            *x = *x + V::from_real(distance * Traced::splat(weight));
        }
        code.write_numbers("x", &self.newton.x);

        self.block(code, "come_back", Branches::Taken);
        let left: Vec<V> = (0..root.len()).map(|j| self.newton.x[j] - self.newton.step[j] - root[j]).collect();
        let is_simple = is_short & largest(&left).at_most(distance * Traced::splat(LEFT_OF_PROBE));
        let converged = code.read_mask("converged") & (is_simple | !code.read_mask("open"));
        code.write_mask("converged", converged);
        code.write_numbers("x", &root);
    }

    pub fn trace(&mut self, code: &mut Code<TWOFOLD>, coefficients: &[Traced<TWOFOLD>]) {
        self.linearise(code, coefficients);
        self.advance(code);
        self.doubt(code);
        self.probe(code);
    }
}
