//! From a proposed point to a proved simple root, on the problem as written.
//!
//! Newton's method runs in ball arithmetic until its step is lost in rounding, and then goes on with more bits. Whenever the
//! step is small, Krawczyk's test is tried. It ends when the balls that the test gives settle every digit.

use super::krawczyk::NewtonStep;
use super::refined::{RefinedRoot, Symmetry};
use super::selection::Selection;
use crate::base::control::Work;
use crate::base::error::Result;
use crate::numbers::ball::{Ball, Precision};
use crate::numbers::big_ball::{BigBall, Bits};
use crate::numbers::magnitude::Magnitude;
use crate::numbers::small_ball::{Doubles, SmallBall};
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

enum Progress {
    Root(RefinedRoot),
    NeedsBits,
    NoRoot,
}

/// The equations at one precision.
struct Stage<'a, P: Precision> {
    precision: P,
    function: Function<'a, P>,
}

impl<P: Precision> Stage<'_, P> {
    /// What the balls of a passed test amount to; `None` if they are too wide to say.
    fn judge(&mut self, written: &Written, balls: &[P::Value], symmetry: Symmetry) -> Option<Progress> {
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
        Some(Progress::Root(RefinedRoot {
            is_proved,
            is_selected: selection.meets_conditions(root.is_real())?,
            ..root
        }))
    }

    fn run(&mut self, prover: &Prover, x: &mut [P::Value], steps: usize, work: &mut Work) -> Result<Progress> {
        let (precision, n) = (self.precision, x.len());
        let cost = (2 * self.function.operations() + self.function.equations() * n * (n + 2)) * precision.cost();
        let mut has_tested = false;
        for _ in 0..steps {
            work.spend(cost)?;
            let Some(newton) = NewtonStep::new(&mut self.function, &precision, x) else {
                return Ok(Progress::NeedsBits);
            };
            let is_noise = |j: usize| {
                newton.step[j].centre().upper()
                    <= newton.step[j].radius().scaled(2) + x[j].upper().scaled(-precision.bits())
            };
            let is_stalled = (0..n).all(is_noise);
            let largest = |values: &[P::Value]| values.iter().map(Ball::upper).fold(Magnitude::ZERO, Magnitude::max);
            let is_small = largest(&newton.step) <= largest(x).scaled((TEST_MARGIN_BITS - precision.bits()) / 2);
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
            for (own, step) in x.iter_mut().zip(&newton.step) {
                let next = precision.subtract(own, step).centre();
                let vanishes = next.upper().scaled(VANISHING_BITS) < own.upper();
                *own = if vanishes {
                    precision.integer(0)
                } else if seems_real {
                    next.real_part()
                } else {
                    next
                };
            }
            if !seems_real && (is_stalled || (is_small && has_tested)) {
                return Ok(Progress::NeedsBits);
            }
            has_tested |= is_small;
        }
        Ok(Progress::NoRoot)
    }
}

pub struct Prover<'a> {
    written: &'a Written<'a>,
    is_real: bool,
    /// The equations that are not identically zero.
    equations: Vec<usize>,
    doubles: Option<Stage<'a, Doubles>>,
    higher: [Option<Stage<'a, Bits>>; HIGHER_BITS.len()],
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
            Symmetry::None
        } else if x.iter().all(Ball::has_real_centre) {
            Symmetry::RealRoot
        } else {
            Symmetry::RealSystem
        }
    }

    fn stage<P: Precision>(&self, precision: P) -> Option<Stage<'a, P>> {
        Some(Stage { precision, function: Function::new(self.written, &self.equations, &precision)? })
    }

    /// The simple root to which Newton's method leads from a point, if it can be proved.
    pub fn prove(&mut self, point: &[Complex64], start: Start, work: &mut Work) -> Result<Option<RefinedRoot>> {
        if self.equations.len() < point.len() || !point.iter().all(|value| value.is_finite()) {
            return Ok(None);
        }
        let mut x: Vec<SmallBall> = point.iter().map(|&value| SmallBall::point(value)).collect();
        let Some(mut stage) = self.doubles.take().or_else(|| self.stage(Doubles::Compensated)) else { return Ok(None) };
        let mut progress = stage.run(self, &mut x, if start == Start::Polished { 8 } else { 64 }, work)?;
        self.doubles = Some(stage);
        let mut big: Vec<BigBall> = Vec::new();
        for (level, bits) in HIGHER_BITS.into_iter().enumerate() {
            if !matches!(progress, Progress::NeedsBits) {
                break;
            }
            big.extend(x.drain(..).map(|own| BigBall::from(own).centre()));
            let Some(mut stage) = self.higher[level].take().or_else(|| self.stage(bits)) else { break };
            progress = stage.run(self, &mut big, STEPS_AT_HIGHER_BITS, work)?;
            self.higher[level] = Some(stage);
        }
        Ok(if let Progress::Root(root) = progress { Some(root) } else { None })
    }
}
