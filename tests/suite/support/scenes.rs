//! Camera motions, rings and arms with planted answers.

use super::random::Random;
use super::space::{Matrix, Vector, angle_gap, cross, direction, dot, from_to, gap, plus, rotation, scaled, unit};
use sparseres::{Conformations, Link};
use std::array::from_fn;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Motion {
    General,
    /// A short step along the optical axis.
    Forward,
    /// The points lie in a plane.
    Planar,
    /// Turning about the vertical, and moving in the horizontal plane.
    Driving,
    /// No rotation at all.
    Sliding,
}

pub const MOTIONS: [Motion; 5] = [Motion::General, Motion::Forward, Motion::Planar, Motion::Driving, Motion::Sliding];

pub struct Scene<const N: usize> {
    pub first: [Vector; N],
    pub second: [Vector; N],
    pub rotation: Matrix,
    pub translation: Vector,
}

impl<const N: usize> Scene<N> {
    pub fn new(motion: Motion, random: &mut Random) -> Self {
        let (axis, step, angle) = (direction(random), direction(random), random.between(-0.6, 0.6));
        let (rotation, translation) = match motion {
            Motion::Forward => (rotation(axis, angle / 30.0), [0.001 * step[0], 0.001 * step[1], 0.1]),
            Motion::Driving => (rotation([0.0, 1.0, 0.0], angle), unit([step[0], 0.0, step[2]])),
            Motion::Sliding => (rotation(axis, 0.0), step),
            _ => (rotation(axis, angle), step),
        };
        let normal = [0.3 * random.normal(), 0.3 * random.normal(), 1.0];
        let points: [Vector; N] = from_fn(|_| {
            let ray = [random.between(-0.6, 0.6), random.between(-0.6, 0.6), 1.0];
            scaled(ray, if motion == Motion::Planar { 5.0 / dot(normal, ray) } else { random.between(2.0, 8.0) })
        });
        Self::of_points(points, rotation, translation)
    }

    pub fn of_points(points: [Vector; N], rotation: Matrix, translation: Vector) -> Self {
        let second = points.map(|point| unit(plus(rotation.map(|row| dot(row, point)), translation)));
        Self { first: points.map(unit), second, rotation, translation }
    }

    /// Whether one of the matrices, each of norm one, is the true one to 1e-6.
    pub fn is_among(&self, essentials: &[[f64; 9]]) -> bool {
        let column = |j: usize| cross(unit(self.translation), self.rotation.map(|row| row[j]));
        let truth: [f64; 9] = from_fn(|at| column(at % 3)[at / 3] / 2f64.sqrt());
        let distance =
            |found: &[f64; 9], sign: f64| super::polynomials::norm(&from_fn::<_, 9, _>(|k| found[k] - sign * truth[k]));
        essentials.iter().any(|found| distance(found, 1.0).min(distance(found, -1.0)) < 1e-6)
    }
}

/// The length of each atom's bond to the next, and its angle.
pub fn bonds_of(atoms: &[Vector; 6]) -> [[f64; 2]; 6] {
    from_fn(|k| {
        let (back, ahead) = (from_to(atoms[k], atoms[(k + 5) % 6]), from_to(atoms[k], atoms[(k + 1) % 6]));
        [
            dot(ahead, ahead).sqrt(),
            dot(cross(back, ahead), cross(back, ahead)).sqrt().atan2(dot(back, ahead)).to_degrees(),
        ]
    })
}

pub fn dihedrals_of(atoms: &[Vector; 6]) -> [f64; 6] {
    from_fn(|k| {
        let [a, b, c] = from_fn(|step| from_to(atoms[(k + step) % 6], atoms[(k + step + 1) % 6]));
        dot(cross(cross(a, b), cross(b, c)), unit(b)).atan2(dot(cross(a, b), cross(b, c))).to_degrees()
    })
}

/// A hexagon with bonds near 1.5, with each atom moved at random by about `pucker`.
pub fn ring(pucker: f64, random: &mut Random) -> [Vector; 6] {
    from_fn(|k| {
        let (sine, cosine) = (60.0 * k as f64).to_radians().sin_cos();
        plus([1.4 * cosine, 1.4 * sine, 0.0], [0.3, 0.3, 1.0].map(|share| share * pucker * random.normal()))
    })
}

/// Whether a planted ring is among the answers, with every dihedral right to 1e-7 radians.
pub fn has_ring(answer: &Conformations, atoms: &[Vector; 6]) -> bool {
    answer.rigid.iter().any(|found| angle_gap(&found.dihedrals, &dihedrals_of(atoms)) <= 1e-7f64.to_degrees())
}

/// Rows `a alpha d theta`.
pub type Table = [[f64; 4]; 6];

/// Arms with the special geometries that industry builds, in metres or millimetres.
pub const SPECIAL_ARMS: [(&str, Table); 5] = [
    (
        "spherical wrist",
        [
            [0.0, 90.0, 0.0, 0.0],
            [0.4318, 0.0, 0.0, 0.0],
            [0.0203, -90.0, 0.15, 0.0],
            [0.0, 90.0, 0.4318, 0.0],
            [0.0, -90.0, 0.0, 0.0],
            [0.0; 4],
        ],
    ),
    (
        "spherical wrist, shoulder offset, mm",
        [
            [150.0, -90.0, 450.0, 0.0],
            [600.0, 0.0, 0.0, -90.0],
            [120.0, -90.0, 0.0, 0.0],
            [0.0, 90.0, 720.0, 0.0],
            [0.0, -90.0, 0.0, 0.0],
            [0.0, 0.0, 85.0, 180.0],
        ],
    ),
    (
        "three parallel axes",
        [
            [0.0, 90.0, 0.089, 0.0],
            [-0.425, 0.0, 0.0, 0.0],
            [-0.392, 0.0, 0.0, 0.0],
            [0.0, 90.0, 0.109, 0.0],
            [0.0, -90.0, 0.095, 0.0],
            [0.0, 0.0, 0.082, 0.0],
        ],
    ),
    (
        "offset wrist, mm",
        [
            [0.0, 90.0, 245.0, 0.0],
            [710.0, 0.0, 0.0, 90.0],
            [0.0, 90.0, 0.0, 0.0],
            [0.0, -90.0, 540.0, 0.0],
            [0.0, 90.0, 150.0, 0.0],
            [0.0, 0.0, 160.0, 0.0],
        ],
    ),
    (
        "offset wrist at 60 degrees",
        [
            [0.0, 90.0, 0.276, 0.0],
            [0.41, 180.0, 0.0, 0.0],
            [0.0, 90.0, -0.01, 0.0],
            [0.0, 60.0, -0.25, 0.0],
            [0.0, 60.0, -0.086, 0.0],
            [0.0, 180.0, -0.203, 0.0],
        ],
    ),
];

/// An estimate of the least singular value of the Jacobian, with lengths in shares of the arm's. It is never too high, and at least 0.4 of it.
pub fn regularity(table: &Table, joints: &[f64; 6]) -> f64 {
    const STEP: f64 = 1e-3;
    let size: f64 = table.iter().map(|row| row[0].hypot(row[2])).sum::<f64>().max(1e-9);
    let slope = |joint: usize| -> [f64; 12] {
        let [ahead, behind] =
            [STEP, -STEP].map(|step| pose(table, &from_fn(|k| joints[k] + if k == joint { step } else { 0.0 })));
        from_fn(|k| {
            (ahead[k / 4][k % 4] - behind[k / 4][k % 4])
                / (2.0 * STEP).to_radians()
                / if k % 4 == 3 { size } else { 1.0 }
        })
    };
    // The least distance of a column from the span of the others.
    let distance = |last: usize| {
        let mut columns: [[f64; 12]; 6] = from_fn(|k| slope((last + 1 + k) % 6));
        let product = |a: &[f64; 12], b: &[f64; 12]| (0..12).map(|k| a[k] * b[k]).sum::<f64>();
        for (i, j) in (0..6).flat_map(|i| (0..i).map(move |j| (i, j))) {
            let share = product(&columns[i], &columns[j]) / product(&columns[j], &columns[j]).max(1e-30);
            columns[i] = from_fn(|k| columns[i][k] - share * columns[j][k]);
        }
        product(&columns[5], &columns[5]).sqrt()
    };
    (0..6).map(distance).fold(f64::INFINITY, f64::min) / 6f64.sqrt()
}

pub fn general_arm(random: &mut Random) -> Table {
    from_fn(|_| {
        [
            random.between(0.1, 1.0),
            random.between(-180.0, 180.0),
            random.between(-1.0, 1.0),
            random.between(-180.0, 180.0),
        ]
    })
}

pub fn links(table: &Table) -> [Link; 6] {
    table.map(|[a, alpha, d, theta]| Link::new(a, alpha, d, theta))
}

pub fn joints(random: &mut Random) -> [f64; 6] {
    from_fn(|_| random.between(-180.0, 180.0))
}

/// The product of the textbook Denavit-Hartenberg matrices.
pub fn pose(table: &Table, joints: &[f64; 6]) -> [[f64; 4]; 3] {
    table.iter().zip(joints).fold(from_fn(|i| from_fn(|j| f64::from(i == j))), |pose, ([a, alpha, d, theta], joint)| {
        let ((s, c), (sa, ca)) = ((theta + joint).to_radians().sin_cos(), alpha.to_radians().sin_cos());
        let link = [[c, -s * ca, s * sa, a * c], [s, c * ca, -c * sa, a * s], [0.0, sa, ca, *d], [0.0, 0.0, 0.0, 1.0]];
        pose.map(|row| from_fn(|j| (0..4).map(|k| row[k] * link[k][j]).sum()))
    })
}

pub fn pose_error(table: &Table, joints: &[f64; 6], target: &[[f64; 4]; 3]) -> f64 {
    gap(pose(table, joints).as_flattened(), target.as_flattened())
}
