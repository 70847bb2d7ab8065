//! From a closed loop of six joints to an eigenproblem of order 24.
//!
//! The axis of joint 6 is reached in two ways: through joints 3, 4 and 5, and backwards through 1 and 2. Fourteen
//! functions of its point p and direction l are linear in each joint's sine and cosine, so three samples of each joint
//! give their coefficients. Eliminating the eight terms in joints 1 and 2 leaves six equations, quadratic in each of the
//! other three half-angle tangents. The planner's dialytic matrix for them has order 12 and is quadratic in the third.

use super::chain::joint;
use crate::answer::options::SolveOptions;
use crate::answer::solution::Report;
use crate::apps::geometry::{Motion, Vector, cross, dot, moved, sample_angles, times, to_half_angles};
use crate::base::error::{Result, error};
use crate::base::number::{Field, Number, largest};
use crate::base::random::Random;
use crate::eigen::polynomial::Request;
use crate::linalg::lanes::reflector::{make_reflector, reflect};
use crate::linalg::lapack::Lapack;
use crate::plan::matrix::layout::SquareMatrix;
use crate::plan::matrix::recovery::{ColumnPair, Recovery, ratio};
use crate::plan::prepared::{Angles, angles};
use crate::plan::resultant::dialytic::dialytic_matrix;
use crate::poly::shape::Shape;
use crate::routes::schur::Complement;
use num_complex::Complex64;
use std::array::from_fn;

/// Eigenvalues whose angle has an imaginary part below this give starts. Bending an arm by 1e-4 can move two close real
/// solutions off the axis by the square root of that.
const NEARLY_REAL: f64 = 0.03;
/// Rounding can split an eigenvalue that real solutions share into a pair this close to the axis.
const REAL: f64 = 1e-6;

type Functions = [f64; 14];

/// One way to cut the loop, and to bend it.
#[derive(Clone, Copy, Debug)]
pub struct Cut {
    /// Which joint counts as the first, plus 6 if the loop is run backwards.
    way: usize,
    pub bend: f64,
    bends: [Motion; 6],
    /// The angles from which the tangents of joints 3, 4 and 5 are taken.
    offsets: [f64; 3],
}

impl Cut {
    pub fn new(way: usize, bend: f64, random: &mut Random) -> Self {
        let mut small = || bend * random.weight();
        let bends =
            from_fn(|_| Motion { shift: from_fn(|_| small()), ..Motion::turn(0, small()) * Motion::turn(1, small()) });
        Self { way, bend, bends, offsets: from_fn(|_| random.weight()) }
    }

    /// The arm's joint at each place of the cut loop.
    fn joint_at(&self, place: usize) -> usize {
        if self.way < 6 { (self.way + place) % 6 } else { (self.way + 6 - place) % 6 }
    }

    /// Run backwards, the loop is `Z(-q6) L5⁻¹ Z(-q5) L4⁻¹ ...`.
    fn links(&self, links: &[Motion; 6]) -> [Motion; 6] {
        from_fn(|place| {
            self.bends[place]
                * if self.way < 6 { links[self.joint_at(place)] } else { links[self.joint_at(place + 1)].inverse() }
        })
    }
}

pub struct Start {
    pub joints: [f64; 6],
    /// Whether its eigenvalue is real, so that it must lead to a solution.
    pub is_real: bool,
}

fn functions((p, l): (Vector, Vector)) -> Functions {
    let (square, along) = (dot(p, p), dot(p, l));
    let vectors = [p, l, cross(p, l), moved(l.map(|entry| entry * square), -2.0 * along, p), [square, along, 0.0]];
    from_fn(|k| vectors[k / 3][k % 3])
}

fn carried(motion: &Motion, (p, l): (Vector, Vector)) -> (Vector, Vector) {
    (motion.apply(p), times(motion.rotation, l))
}

/// Joints 3, 4 and 5, each with the link after it.
fn middle(links: &[Motion; 6], angles: [f64; 3]) -> Motion {
    joint(angles[0]) * links[2] * (joint(angles[1]) * links[3]) * (joint(angles[2]) * links[4])
}

/// The side of joints 1 and 2, factored: the constant term, and reflectors with the triangle above them for the terms
/// `(1, cos, sin) ⊗ (1, cos, sin)` without the first.
struct FarSide {
    constant: Functions,
    columns: [Functions; 8],
    scales: [f64; 8],
    pivots: [f64; 8],
}

impl FarSide {
    fn new(links: &[Motion; 6]) -> Self {
        let (tool, turns) = (links[5].inverse(), sample_angles(0.0).map(|angle| joint(-angle)));
        let [first, second] = [0, 1].map(|k| turns.map(|turn| links[k].inverse() * turn));
        let mut terms: [Functions; 9] =
            from_fn(|at| functions(carried(&second[at % 3], carried(&first[at / 3], (tool.shift, tool.z_axis())))));
        for (start, stride) in [(0, 1), (3, 1), (6, 1), (0, 3), (1, 3), (2, 3)] {
            let [zero, quarter, half] = from_fn(|k| terms[start + k * stride]);
            terms[start] = from_fn(|i| zero[i].midpoint(half[i]));
            (terms[start + stride], terms[start + 2 * stride]) =
                (from_fn(|i| zero[i] - terms[start][i]), from_fn(|i| quarter[i] - terms[start][i]));
        }
        let mut side =
            Self { constant: terms[0], columns: from_fn(|k| terms[k + 1]), scales: [0.0; 8], pivots: [0.0; 8] };
        for k in 0..8 {
            let (own, later) = side.columns.split_at_mut(k + 1);
            (side.scales[k], side.pivots[k]) = make_reflector(&mut own[k][k..]);
            later.iter_mut().for_each(|column| reflect(&own[k][k..], side.scales[k], &mut column[k..]));
        }
        side
    }

    /// The near side's functions in the factors' basis. The last six are free of joints 1 and 2.
    fn reduced(&self, axis: (Vector, Vector)) -> Functions {
        let near = functions(axis);
        let mut values = from_fn(|i| near[i] - self.constant[i]);
        (0..8).for_each(|k| reflect(&self.columns[k][k..], self.scales[k], &mut values[k..]));
        values
    }

    /// All six angles of the cut loop, from the middle three.
    fn complete(&self, links: &[Motion; 6], angles: [f64; 3]) -> [f64; 6] {
        let near = middle(links, angles);
        let mut terms = self.reduced((near.shift, near.z_axis()));
        for k in (0..8).rev() {
            terms[k] = (terms[k] - (k + 1..8).map(|j| self.columns[j][k] * terms[j]).sum::<f64>()) / self.pivots[k];
        }
        let (first, second) = (terms[5].atan2(terms[2]), terms[1].atan2(terms[0]));
        let rest = (links[5] * (joint(first) * links[0]) * (joint(second) * links[1]) * near).rotation;
        [first, second, angles[0], angles[1], angles[2], rest[0][1].atan2(rest[0][0])]
    }
}

pub struct Elimination {
    matrix: SquareMatrix,
    pairs: Vec<Vec<ColumnPair>>,
    rotations: Angles,
    options: SolveOptions,
    complement: Complement<f64>,
    lapack: Lapack<f64>,
    trailing: Vec<Complex64>,
    vector: Vec<Complex64>,
}

/// The imaginary part of `2 atan t`, to first order. A rotation of the tangent leaves it as it is.
fn angle_off_axis(t: Complex64) -> f64 {
    2.0 * t.im / (1.0 + t.squared_modulus())
}

impl Elimination {
    pub fn new() -> Result<Self> {
        let support: Vec<Vec<i32>> = (0..27).map(|k| vec![k / 9, k / 3 % 3, k % 3]).collect();
        let matrix = dialytic_matrix(&Shape::new(&vec![support; 6], 3, false), 0)?;
        let Some(Recovery::Ratios { pairs, .. }) = matrix.recovery.clone() else {
            return Err(error!(NoMatrix, "the matrix does not determine the joints"));
        };
        let (options, complement, lapack, trailing, vector) = Default::default();
        Ok(Self { matrix, pairs, rotations: angles(0), options, complement, lapack, trailing, vector })
    }

    /// The starts from one cut of a loop, and the worst condition number of its matrices.
    pub fn starts(&mut self, links: &[Motion; 6], cut: &Cut) -> Option<(Vec<Start>, f64)> {
        let links = cut.links(links);
        let (far, mut coefficients) = (FarSide::new(&links), [0.0; 6 * 27]);
        let steps: [[Motion; 3]; 3] =
            from_fn(|k| sample_angles(cut.offsets[k]).map(|angle| joint(angle) * links[2 + k]));
        for at in 0..27 {
            let last = &steps[2][at % 3];
            let values =
                far.reduced(carried(&steps[0][at / 9], carried(&steps[1][at / 3 % 3], (last.shift, last.z_axis()))));
            (0..6).for_each(|i| coefficients[27 * i + at] = values[8 + i]);
        }
        [1, 3, 9].into_iter().for_each(|stride| to_half_angles(&mut coefficients, stride));

        self.complement
            .reduce(&self.matrix, &coefficients, &self.options, &mut self.lapack, &mut Report::default())
            .ok()?;
        let wanted: fn(Complex64) -> bool = |t| angle_off_axis(t).abs() <= NEARLY_REAL;
        let request =
            Request { angles: &self.rotations, companion_limit: self.options.companion_limit, wanted: Some(wanted) };
        self.complement.polynomial.solve(request, &mut self.lapack).ok()?;
        let mut starts = Vec::new();
        for position in 0..self.complement.polynomial.spectrum.chosen.len() {
            let polynomial = &self.complement.polynomial;
            let value = polynomial.value(polynomial.spectrum.chosen[position]);
            if !wanted(value) {
                continue;
            }
            self.trailing.clear();
            polynomial.append_vector(position, &mut self.trailing);
            self.complement.extend(value, &self.trailing, |_| true, &mut self.vector);
            let tangents = [value, ratio(&self.pairs[0], &self.vector), ratio(&self.pairs[1], &self.vector)];
            // A pair just off the axis may stand for two real solutions, one on each side.
            for side in [1.0, -1.0].into_iter().take(if value.im == 0.0 { 1 } else { 2 }) {
                let angles = far.complete(
                    &links,
                    from_fn(|k| cut.offsets[k] + 2.0 * (tangents[k].re + side * tangents[k].im).atan()),
                );
                let mut joints = [0.0; 6];
                (0..6).for_each(|place| {
                    joints[cut.joint_at(place)] = if cut.way < 6 { angles[place] } else { -angles[place] }
                });
                starts.push(Start { joints, is_real: angle_off_axis(value).abs() <= REAL });
            }
        }
        let spread = largest(&far.pivots) * largest(&far.pivots.map(Field::inverse));
        Some((starts, largest(&[spread, self.complement.polynomial.leading_condition])))
    }
}
