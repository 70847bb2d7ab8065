//! Every conformation of a six-membered ring with given bond lengths and angles (Emiris, section 7).
//!
//! The lengths and three of the angles fix the triangle of atoms 2, 4 and 6. Each other atom is the tip of a flap that
//! turns about a side of it, and the remaining angles give three equations in the three flap angles. With half-angle
//! tangents these are biquadratic, with 16 roots. The tangents are taken from offsets that no geometry prefers, and
//! from others if a root comes near their pole, so no flap angle is lost.

mod closure;

use super::descent::{Landing, descend, is_on_family};
use super::geometry::{Vector, cross, degrees, dot, length, minus};
use crate::answer::options::{Method, SolveOptions};
use crate::answer::solution::Solution;
use crate::base::error::{Result, ensure, ensure_finite};
use crate::base::number::compare_points;
use crate::poly::monomial::Support;
use crate::poly::system::System;
use crate::solve::solver::Solver;
use closure::Closure;
use num_complex::Complex64;
use std::array::from_fn;

/// The offsets of the three flap angles, in radians, for each attempt.
const OFFSETS: [[f64; 3]; 3] = [[0.41, -0.29, 0.17], [1.93, 2.51, -2.17], [-1.21, 1.03, 2.87]];

/// One way for the ring to close.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Conformation {
    /// How far atoms 1, 3 and 5 are turned out of the plane of the others, in degrees: 0 points away from that triangle,
    /// and 90 along +z.
    pub flaps: [f64; 3],
    /// For each k, the dihedral angle of atoms k to k + 3, in degrees with IUPAC's sign.
    pub dihedrals: [f64; 6],
    /// The atoms, in the unit of the lengths. Atoms 2, 4 and 6 lie anticlockwise in the plane z = 0, about the origin.
    pub atoms: [[f64; 3]; 6],
    /// Whether several conformations meet here, as in a planar ring.
    pub singular: bool,
}

/// The result of [`Ring::solve`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Conformations {
    /// The rigid conformations, mirror images included. It is empty for a ring that cannot close.
    pub rigid: Vec<Conformation>,
    /// Whether there is also a continuous family, like the boats of ideal cyclohexane. Its members are not listed.
    pub flexible: bool,
}

/// A solver for six-membered rings. Use one on each thread.
#[derive(Debug)]
pub struct Ring {
    solver: Solver,
}

fn dihedral([a, b, c, d]: [Vector; 4]) -> f64 {
    let (first, axis, last) = (minus(b, a), minus(c, b), minus(d, c));
    degrees((length(axis) * dot(first, cross(axis, last))).atan2(dot(cross(first, axis), cross(axis, last))))
}

fn validate(bonds: &[[f64; 2]; 6]) -> Result<()> {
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

fn add(found: &mut Vec<Landing<3>>, closure: &Closure, start: [f64; 3]) {
    let landing = descend(|flaps| closure.equations(flaps), start);
    found.extend(landing.filter(|landing| !found.iter().any(|known| known.is_same(landing))));
}

/// Adds a solution's roots, and says whether they are all.
fn attempt(
    mut found: Vec<Landing<3>>,
    closure: &Closure,
    offsets: [f64; 3],
    solution: &Solution,
) -> (Vec<Landing<3>>, bool) {
    solution.roots().for_each(|root| add(&mut found, closure, from_fn(|k| offsets[k] + 2.0 * root.x[k].re.atan())));
    (found, solution.is_complete())
}

impl Ring {
    /// Plans the family of three biquadratic equations.
    pub fn new() -> Result<Self> {
        let term = |i: usize, k: i32| {
            (0..3)
                .map(|j| {
                    if j == i {
                        k / 3
                    } else if j == (i + 1) % 3 {
                        k % 3
                    } else {
                        0
                    }
                })
                .collect()
        };
        let supports: Vec<Support> = (0..3).map(|i| (0..9).map(|k| term(i, k)).collect()).collect();
        let plan = super::quick_plan(&System::from_supports(&supports)?)?;
        Ok(Self {
            solver: Solver::new(&plan, &SolveOptions::new().real_only(true).lapack(false).method(Method::Square))?,
        })
    }

    /// Goes on from the first attempt's roots until one attempt is complete. Failing that, the ring is flexible or has a
    /// multiple root, and a sweep of one flap angle gives the starts.
    fn finish(
        &mut self,
        closure: &Closure,
        (mut found, mut is_complete): (Vec<Landing<3>>, bool),
    ) -> Result<Conformations> {
        for offsets in OFFSETS[1..].iter().copied() {
            if !is_complete {
                (found, is_complete) =
                    attempt(found, closure, offsets, self.solver.solve(&closure.coefficients(offsets))?);
            }
        }
        if !is_complete {
            closure.sweep().into_iter().for_each(|start| add(&mut found, closure, start));
        }
        let count = found.len();
        found.retain(|landing| !is_on_family(|flaps| closure.equations(flaps), landing));
        let conformation = |landing: &Landing<3>| {
            let atoms = closure.atoms(&landing.angles);
            let dihedrals = from_fn(|k| dihedral(from_fn(|step| atoms[(k + step) % 6])));
            let atoms = atoms.map(|atom| atom.map(|coordinate| coordinate * closure.unit + 0.0));
            Conformation { flaps: landing.angles.map(degrees), dihedrals, atoms, singular: landing.is_singular() }
        };
        let mut rigid: Vec<_> = found.iter().map(conformation).collect();
        rigid.sort_by(|a, b| compare_points(&a.flaps.map(Complex64::from), &b.flaps.map(Complex64::from)));
        Ok(Conformations { flexible: rigid.len() < count, rigid })
    }

    /// Takes, for each atom, the length of its bond to the next, and its bond angle in degrees.
    pub fn solve(&mut self, bonds: &[[f64; 2]; 6]) -> Result<Conformations> {
        validate(bonds)?;
        let Some(closure) = Closure::new(bonds) else { return Ok(Conformations::default()) };
        let first = attempt(Vec::new(), &closure, OFFSETS[0], self.solver.solve(&closure.coefficients(OFFSETS[0]))?);
        self.finish(&closure, first)
    }

    /// Solves many rings, in vector lanes. Each gets its own answer or error.
    pub fn solve_batch(&mut self, rings: &[[[f64; 2]; 6]]) -> Vec<Result<Conformations>> {
        /// Rings at a time, which bounds the solver's memory.
        const SHARE: usize = 256;
        let mut answers = Vec::with_capacity(rings.len());
        for rings in rings.chunks(SHARE) {
            let closures: Vec<_> = rings.iter().map(|bonds| validate(bonds).map(|()| Closure::new(bonds))).collect();
            let coefficients: Vec<f64> =
                closures.iter().flatten().flatten().flat_map(|closure| closure.coefficients(OFFSETS[0])).collect();
            let first_attempt = |(closure, solution)| attempt(Vec::new(), closure, OFFSETS[0], solution);
            let solutions = self.solver.solve_batch(&coefficients).unwrap_or_default();
            let mut attempts =
                closures.iter().flatten().flatten().zip(solutions).map(first_attempt).collect::<Vec<_>>().into_iter();
            for closure in closures {
                answers.push(closure.and_then(|closure| match closure {
                    Some(closure) => self.finish(&closure, attempts.next().unwrap_or_default()),
                    None => Ok(Conformations::default()),
                }));
            }
        }
        answers
    }
}
