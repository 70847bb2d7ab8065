//! Every conformation of a six-membered ring with given bond lengths and angles (Emiris, section 7).
//!
//! The lengths and three of the angles fix the triangle of atoms 2, 4 and 6. Each other atom is the tip of a flap that
//! turns about a side of it, and the remaining angles give three equations in the three flap angles. With half-angle
//! tangents these are biquadratic, with 16 roots. The tangents are taken from offsets that no geometry prefers, and
//! from others if a root comes near their pole, so no flap angle is lost.

mod approximate;
mod closure;
mod conformation;
mod descent;
mod members;
mod molecule;
pub mod xyz;

pub use conformation::Conformation;

use super::geometry::are_within;
use crate::math::base::error::{Result, ensure, ensure_finite};
use crate::math::base::number::compare_points;
use crate::math::poly::monomial::Support;
use crate::problem::system::System;
use crate::solve::answer::options::{Method, SolveOptions};
use crate::solve::answer::solution::Solution;
use crate::solve::solver::Solver;
use approximate::{Approximator, Flaps};
use closure::{Bonds, Closure};
use conformation::Located;
use descent::{FlapRoot, descend, is_on_family};
use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::PI;

/// The offsets of the three flap angles, in radians, for each attempt.
const OFFSETS: [[f64; 3]; 3] = [[0.41, -0.29, 0.17], [1.93, 2.51, -2.17], [-1.21, 1.03, 2.87]];
/// The tolerances of data as papers print them: half of 0.001 Å in bonds from 1.25 Å on, and half of 0.1°.
const LENGTH_SHARE: f64 = 4e-4;
const ANGLE_TOLERANCE: f64 = 0.05;
/// Changes past these are too large for the approximation of first order.
const MOST_LENGTH_SHARE: f64 = 0.05;
const MOST_ANGLE_TOLERANCE: f64 = 3.0;
/// A change of the data moves a double root by up to this multiple of the change's square root. So a complex root that is no
/// farther off the axis may stand for a conformation.
const NEARLY_REAL: f64 = 8.0;
/// Within this multiple of that square root, an approximate conformation is the same as another.
const SAME_SHAPE: f64 = 4.0;
/// No tolerance makes a root with a larger imaginary part nearly real.
const MOST_IMAGINARY: f64 = 0.9;
/// An exact conformation with flaps this close to the plane, in radians, is planar.
const PLANAR: f64 = 1e-3;
const MOST_MEMBERS: usize = 100_000;

/// The result of [`Ring::solve`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Conformations {
    /// The rigid conformations, mirror images included, with the approximate ones last. It is empty for a ring that cannot close.
    pub rigid: Vec<Conformation>,
    /// Whether there is also a continuous family, like the boats of ideal cyclohexane.
    pub flexible: bool,
    /// The members of each family in their order along it, if [`Ring::set_members`] asked for them. They are approximate where the
    /// ring is flexible only within the tolerance.
    pub members: Vec<Conformation>,
}

/// A solver for six-membered rings. Use one on each thread.
#[derive(Debug)]
pub struct Ring {
    /// Finds only the real roots, which is faster.
    real: Solver,
    /// For the first attempt where there is a tolerance, since complex roots then matter.
    complex: Solver,
    tolerance: Option<[f64; 2]>,
    members: usize,
}

/// Flap angles that do not close the ring, but may be near an approximate conformation.
struct NearMiss {
    /// The real parts of a complex root, or a point of a sweep.
    angles: [f64; 3],
    /// The largest imaginary part.
    imaginary: f64,
}

/// What the attempts on one ring have found.
#[derive(Default)]
struct Findings {
    real: Vec<FlapRoot>,
    near_misses: Vec<NearMiss>,
    /// Whether the last attempt found every root.
    is_complete: bool,
}

fn validate(bonds: &Bonds) -> Result<()> {
    for (&[length, angle], atom) in bonds.iter().zip(1..) {
        ensure_finite(&[length, angle], "value").map_err(|error| error.within(format!("atom {atom}")))?;
        ensure!(length > 0.0, InvalidArgument, "atom {atom}: the bond length {length} is not positive");
        ensure!(
            angle > 0.0 && angle < 180.0,
            InvalidArgument,
            "atom {atom}: the bond angle {angle} is not between 0 and 180 degrees"
        );
    }
    Ok(())
}

impl Findings {
    fn of_first_attempt(closure: &Closure, solution: &Solution) -> Self {
        let mut roots = Self::default();
        roots.add(closure, OFFSETS[0], solution);
        roots
    }

    /// Adds the solution that a start leads to, if it is new.
    fn follow(&mut self, closure: &Closure, start: [f64; 3]) {
        if let Some(root) = descend(|flaps| closure.equations(flaps), start)
            && !self.real.iter().any(|known| known.is_same(&root))
        {
            self.real.push(root);
        }
    }

    /// Adds the roots of one attempt, which are half-angle tangents from its offsets. A conjugate pair counts once.
    fn add(&mut self, closure: &Closure, offsets: [f64; 3], solution: &Solution) {
        for root in solution.roots() {
            // The imaginary part of `2 atan t`, to first order.
            let imaginary = root.x.iter().map(|t| 2.0 * t.im.abs() / (1.0 + t.norm_sqr())).fold(0.0, f64::max);
            if root.real {
                self.follow(closure, from_fn(|k| offsets[k] + 2.0 * root.x[k].re.atan()));
            } else if root.x[0].im >= 0.0 && imaginary <= MOST_IMAGINARY {
                let angles = from_fn(|k| offsets[k] + 2.0 * root.x[k].atan().re);
                self.near_misses.push(NearMiss { angles, imaginary });
            }
        }
        self.is_complete = solution.is_complete();
    }
}

/// The planar conformations, and those that nearly real roots stand for.
fn approximations(approximator: &Approximator, roots: &Findings, is_flexible: bool) -> Vec<Located> {
    let mut found: Vec<Located> = Vec::new();
    // In the plane, each flap points outward or inward.
    for inward in 0..8 {
        let flat = from_fn(|k| if inward >> k & 1 == 1 { PI } else { 0.0 });
        if !roots.real.iter().any(|known| are_within(&known.angles, &flat, PLANAR)) {
            found.extend(approximator.near(flat, Flaps::Held));
        }
    }
    if is_flexible {
        return found;
    }
    let reach = approximator.size().sqrt();
    for miss in roots.near_misses.iter().filter(|miss| miss.imaginary <= NEARLY_REAL * reach) {
        let Some(new) = approximator.near(miss.angles, Flaps::Settled) else { continue };
        let mut known = roots.real.iter().map(|own| &own.angles).chain(found.iter().map(|own| &own.angles));
        if !known.any(|flaps| are_within(flaps, &new.angles, SAME_SHAPE * reach)) {
            found.push(new);
        }
    }
    found
}

impl Ring {
    /// Plans the family of three biquadratic equations.
    pub fn new() -> Result<Self> {
        // Equation i has each of flaps i and i + 1 up to its square.
        let term = |i: usize, k: i32| (0..3).map(|j| [k / 3, k % 3, 0][(j + 3 - i) % 3]).collect();
        let supports: Vec<Support> = (0..3).map(|i| (0..9).map(|k| term(i, k)).collect()).collect();
        let plan = super::quick_plan(&System::from_supports(&supports)?)?;
        let options = SolveOptions::new().lapack(false).method(Method::Square);
        let complex = Solver::new(&plan, &options)?;
        Ok(Self { real: Solver::new(&plan, &options.real_only(true))?, complex, tolerance: None, members: 0 })
    }

    /// A conformation is also given if it closes when the lengths and the angles, in degrees, change by these amounts in root mean
    /// square. The defaults, 0.04% of the longest bond and 0.05°, are those of data rounded to 0.001 Å and 0.1°. With both at zero
    /// only exact conformations are given, and sooner.
    pub fn set_tolerance(&mut self, length: f64, angle: f64) -> Result<()> {
        ensure!(
            length.is_finite()
                && length >= 0.0
                && (0.0..=MOST_ANGLE_TOLERANCE).contains(&angle)
                && (length == 0.0) == (angle == 0.0),
            InvalidArgument,
            "the tolerances {length} and {angle} must both be zero, or both positive with at most {MOST_ANGLE_TOLERANCE} degrees"
        );
        self.tolerance = Some([length, angle]);
        Ok(())
    }

    /// Asks for so many evenly spaced members of each flexible family. The default is none.
    pub fn set_members(&mut self, count: usize) -> Result<()> {
        ensure!(count <= MOST_MEMBERS, Limit, "{count} members are past the limit of {MOST_MEMBERS}");
        self.members = count;
        Ok(())
    }

    /// The lengths and angles of six atoms in their order round a ring, as [`Ring::solve`] takes them.
    pub fn bonds_of(atoms: &[[f64; 3]; 6]) -> [[f64; 2]; 6] {
        conformation::measure(atoms)
    }

    fn is_exact(&self) -> bool {
        self.tolerance == Some([0.0; 2])
    }

    fn first_solver(&mut self) -> &mut Solver {
        if self.is_exact() { &mut self.real } else { &mut self.complex }
    }

    /// Goes on from the first attempt's roots until one attempt is complete. Failing that, the ring is flexible or has a
    /// multiple root, and a sweep of one flap angle gives the starts.
    fn complete(&mut self, closure: &Closure, roots: &mut Findings) -> Result<()> {
        for offsets in OFFSETS[1..].iter().copied() {
            if !roots.is_complete {
                roots.add(closure, offsets, self.real.solve(&closure.coefficients(offsets))?);
            }
        }
        if !roots.is_complete {
            for start in closure.sweep() {
                roots.follow(closure, start);
                roots.near_misses.push(NearMiss { angles: start, imaginary: 0.0 });
            }
        }
        Ok(())
    }

    fn approximator<'a>(&self, bonds: &'a Bonds, closure: &'a Closure) -> Result<Approximator<'a>> {
        let [length, angle] = self.tolerance.unwrap_or([LENGTH_SHARE * closure.unit, ANGLE_TOLERANCE]);
        ensure!(
            length <= MOST_LENGTH_SHARE * closure.unit,
            InvalidArgument,
            "the tolerance {length} is past {MOST_LENGTH_SHARE} of the longest bond"
        );
        Ok(Approximator { bonds, closure, tolerance: [length, angle] })
    }

    /// From the roots of the first attempt to the answer.
    fn finish(&mut self, bonds: &Bonds, closure: &Closure, mut roots: Findings) -> Result<Conformations> {
        self.complete(closure, &mut roots)?;
        let (on_family, rigid): (Vec<FlapRoot>, Vec<FlapRoot>) =
            roots.real.iter().partition(|root| is_on_family(|flaps| closure.equations(flaps), root));
        let mut answer = Conformations { flexible: !on_family.is_empty(), ..Conformations::default() };
        answer.rigid.extend(rigid.iter().map(|own| Conformation::new(closure, &own.angles, own.is_singular())));
        if self.members > 0 {
            answer.members = members::exact(closure, &on_family, self.members);
        }
        if !self.is_exact() {
            let approximator = self.approximator(bonds, closure)?;
            let found = approximations(&approximator, &roots, answer.flexible);
            if self.members > 0 && !answer.flexible {
                let seeds = rigid.iter().map(|own| own.angles).chain(found.iter().map(|own| own.angles));
                answer.members = members::approximate(&approximator, seeds, self.members);
            }
            answer.rigid.extend(found.into_iter().map(|own| own.conformation));
        }
        let order = |a: &Conformation, b: &Conformation| {
            compare_points(&a.flaps.map(Complex64::from), &b.flaps.map(Complex64::from))
        };
        answer.rigid.sort_by(|a, b| a.approximate.cmp(&b.approximate).then_with(|| order(a, b)));
        Ok(answer)
    }

    /// Takes, for each atom, the length of its bond to the next, and its bond angle in degrees.
    pub fn solve(&mut self, bonds: &[[f64; 2]; 6]) -> Result<Conformations> {
        validate(bonds)?;
        let Some(closure) = Closure::new(bonds) else { return Ok(Conformations::default()) };
        let roots = Findings::of_first_attempt(&closure, self.first_solver().solve(&closure.coefficients(OFFSETS[0]))?);
        self.finish(bonds, &closure, roots)
    }

    /// The first attempt on each ring, in vector lanes. It is empty if the batch fails as a whole.
    fn first_attempts(&mut self, closures: &[&Closure]) -> Vec<Findings> {
        let coefficients: Vec<f64> = closures.iter().flat_map(|closure| closure.coefficients(OFFSETS[0])).collect();
        let solutions = self.first_solver().solve_batch(&coefficients).unwrap_or_default();
        closures
            .iter()
            .zip(solutions)
            .map(|(closure, solution)| Findings::of_first_attempt(closure, solution))
            .collect()
    }

    /// Solves many rings, in vector lanes. Each gets its own answer or error.
    pub fn solve_batch(&mut self, rings: &[[[f64; 2]; 6]]) -> Vec<Result<Conformations>> {
        /// Rings at a time, which bounds the solver's memory.
        const SHARE: usize = 256;
        let mut answers = Vec::with_capacity(rings.len());
        for rings in rings.chunks(SHARE) {
            let closures: Vec<Result<Option<Closure>>> =
                rings.iter().map(|bonds| validate(bonds).map(|()| Closure::new(bonds))).collect();
            let solvable: Vec<&Closure> = closures.iter().flatten().flatten().collect();
            let mut attempts = self.first_attempts(&solvable).into_iter();
            for (bonds, closure) in rings.iter().zip(closures) {
                answers.push(match closure {
                    Ok(Some(closure)) => self.finish(bonds, &closure, attempts.next().unwrap_or_default()),
                    Ok(None) => Ok(Conformations::default()),
                    Err(error) => Err(error),
                });
            }
        }
        answers
    }
}
