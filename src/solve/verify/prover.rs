//! From a proposed point to a proved simple root, on the problem as written.
//!
//! Newton's method runs in ball arithmetic until its step is lost in rounding, and then goes on with more bits. Whenever the
//! step is small, Krawczyk's test is tried. It ends when the balls that the test gives settle every digit.

use super::krawczyk::NewtonStep;
use super::refined::{RefinedRoot, Symmetry};
use super::selection::Selection;
use crate::math::base::control::Work;
use crate::math::base::error::Result;
use crate::math::numbers::ball::{Ball, Precision};
use crate::math::numbers::big_ball::{BigBall, Bits};
use crate::math::numbers::magnitude::Magnitude;
use crate::math::numbers::small_ball::{Doubles, SmallBall};
use crate::problem::function::Function;
use crate::problem::written::Written;
use num_complex::Complex64;

/// The precisions after doubles. The second is enough to show that a coordinate is negligible.
const HIGHER_BITS: [Bits; 3] = [Bits(256), Bits(1216), Bits(2560)];
/// Steps at each of them. The start is then near a root, which is not simple if this many are too few.
const STEPS_AT_HIGHER_BITS: usize = 12;
/// The test is tried once the square of the step is within this many bits of the precision.
const TEST_MARGIN_BITS: i64 = 30;
/// A coordinate that one step shrinks by this many bits is made zero. If that was wrong, the next step brings it back.
const VANISHING_BITS: i64 = 20;

/// How far from a root a start may be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Start {
    /// Newton's method has converged on it in doubles.
    Polished,
    /// It may be anywhere in a cluster, whose members are approached by about one bit in each step.
    Rough,
}

impl Start {
    /// The most steps of Newton's method in doubles.
    fn steps_in_doubles(self) -> usize {
        match self {
            Self::Polished => 8,
            Self::Rough => 64,
        }
    }
}

/// How Newton's method ended at one precision.
enum Progress {
    Root(RefinedRoot),
    NeedsBits,
    NoRoot,
}

/// Whether a step is no larger, in every coordinate, than its own error and the rounding of the point.
fn is_lost_in_rounding<B: Ball>(step: &[B], x: &[B], bits: i64) -> bool {
    step.iter().zip(x).all(|(step, x)| step.centre().upper() <= step.radius().scaled(2) + x.upper().scaled(-bits))
}

/// Whether a step is so small that the next one, which is about its square, is near the rounding of the point.
fn is_worth_testing<B: Ball>(step: &[B], x: &[B], bits: i64) -> bool {
    let largest = |values: &[B]| values.iter().map(Ball::upper).fold(Magnitude::ZERO, Magnitude::max);
    largest(step) <= largest(x).scaled((TEST_MARGIN_BITS - bits) / 2)
}

/// Takes Newton's step. It would only ever approach a coordinate that is zero, so one that shrinks fast is made zero.
fn take_step<P: Precision>(precision: P, x: &mut [P::Value], step: &[P::Value]) {
    for (coordinate, step) in x.iter_mut().zip(step) {
        let next = precision.subtract(coordinate, step).centre();
        let vanishes = next.upper().scaled(VANISHING_BITS) < coordinate.upper();
        *coordinate = if vanishes { precision.integer(0) } else { next };
    }
}

/// The equations at one precision.
struct Equations<'a, P: Precision> {
    precision: P,
    function: Function<'a, P>,
}

impl<P: Precision> Equations<'_, P> {
    /// What the balls of a passed test amount to; `None` if they are too wide to say.
    fn judge(&mut self, written: &Written, balls: &[P::Value], symmetry: Symmetry) -> Option<Progress> {
        // The test covers as many equations as there are unknowns. Any others can only be seen to vanish within the balls.
        let is_proved = self.function.equations() == balls.len();
        if !is_proved && !self.function.values(balls, &self.precision)?.iter().all(Ball::holds_zero) {
            return Some(Progress::NoRoot);
        }
        let root = RefinedRoot::new(&self.precision, balls, symmetry)?;
        if balls.iter().zip(written.nonzero).any(|(ball, &nonzero)| nonzero && ball.holds_zero()) {
            return Some(Progress::NoRoot);
        }
        let selection = Selection::new(written, self.precision, balls);
        if selection.is_excluded()? {
            return Some(Progress::NoRoot);
        }
        let is_selected = selection.meets_conditions(root.is_real())?;
        Some(Progress::Root(RefinedRoot { is_proved, is_selected, ..root }))
    }

    /// Takes up to so many of Newton's steps from x, and leaves the last iterate there.
    fn run(&mut self, prover: &Prover, x: &mut [P::Value], steps: usize, work: &mut Work) -> Result<Progress> {
        let precision = self.precision;
        let n = x.len();
        let cost = (2 * self.function.operations() + self.function.equations() * n * (n + 2)) * precision.cost();
        let mut has_tested = false;
        for _ in 0..steps {
            work.spend(cost)?;
            let Some(newton) = NewtonStep::new(&mut self.function, &precision, x) else {
                return Ok(Progress::NeedsBits);
            };
            let is_stalled = is_lost_in_rounding(&newton.step, x, precision.bits());
            let is_small = is_worth_testing(&newton.step, x, precision.bits());
            let mut seems_real = false;
            if is_stalled || is_small {
                work.spend(cost)?;
                if let Some(balls) = newton.enclose(&mut self.function, &precision, x) {
                    let symmetry = prover.symmetry(x);
                    if let Some(progress) = self.judge(prover.written, &balls, symmetry) {
                        return Ok(progress);
                    }
                    seems_real =
                        symmetry == Symmetry::RealSystem && balls.iter().all(|ball| ball.imaginary_part().holds_zero());
                }
            }
            take_step(precision, x, &newton.step);
            if seems_real {
                // Only a test round a real point can prove the root real.
                for coordinate in x.iter_mut() {
                    *coordinate = coordinate.real_part();
                }
            } else if is_stalled || (is_small && has_tested) {
                return Ok(Progress::NeedsBits);
            }
            has_tested |= is_small;
        }
        Ok(Progress::NoRoot)
    }
}

/// Proves simple roots of one instance.
pub struct Prover<'a> {
    written: &'a Written<'a>,
    is_real: bool,
    /// The equations that are not identically zero.
    equations: Vec<usize>,
    /// Those equations at each precision, which are prepared when they are first needed.
    doubles: Option<Equations<'a, Doubles>>,
    higher: [Option<Equations<'a, Bits>>; HIGHER_BITS.len()],
}

impl<'a> Prover<'a> {
    pub fn new(written: &'a Written<'a>, equations: Vec<usize>) -> Self {
        Self { written, is_real: written.is_real(), equations, doubles: None, higher: Default::default() }
    }

    pub fn is_real(&self) -> bool {
        self.is_real
    }

    fn symmetry(&self, x: &[impl Ball]) -> Symmetry {
        if !self.is_real {
            Symmetry::ComplexSystem
        } else if x.iter().all(Ball::has_real_centre) {
            Symmetry::RealRoot
        } else {
            Symmetry::RealSystem
        }
    }

    fn at_precision<P: Precision>(&self, precision: P) -> Option<Equations<'a, P>> {
        Some(Equations { precision, function: Function::new(self.written, &self.equations, &precision)? })
    }

    /// The simple root to which Newton's method leads from a point, if it can be proved.
    pub fn prove(&mut self, point: &[Complex64], start: Start, work: &mut Work) -> Result<Option<RefinedRoot>> {
        if self.equations.len() < point.len() || !point.iter().all(|value| value.is_finite()) {
            return Ok(None);
        }
        let mut x: Vec<SmallBall> = point.iter().map(|&value| SmallBall::point(value)).collect();
        let Some(mut equations) = self.doubles.take().or_else(|| self.at_precision(Doubles::Compensated)) else {
            return Ok(None);
        };
        let mut progress = equations.run(self, &mut x, start.steps_in_doubles(), work)?;
        self.doubles = Some(equations);
        let mut big: Vec<BigBall> = Vec::new();
        for (level, bits) in HIGHER_BITS.into_iter().enumerate() {
            if !matches!(progress, Progress::NeedsBits) {
                break;
            }
            // The iterate moves to big balls at the first of these levels, and stays there.
            big.extend(x.drain(..).map(|own| BigBall::from(own).centre()));
            let Some(mut equations) = self.higher[level].take().or_else(|| self.at_precision(bits)) else { break };
            progress = equations.run(self, &mut big, STEPS_AT_HIGHER_BITS, work)?;
            self.higher[level] = Some(equations);
        }
        Ok(if let Progress::Root(root) = progress { Some(root) } else { None })
    }
}
