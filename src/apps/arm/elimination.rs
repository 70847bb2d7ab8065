//! From a closed loop of six joints in each lane to an eigenproblem of order 16 (Raghavan and Roth; Kohli and Osvatic).
//!
//! The sixth axis is reached in two ways: through joints 4 and 5, and backwards through 1 and 2. Joint 3 turns one into the other.
//! Fourteen functions of the axis's point and direction are linear in each joint's sine and cosine, so three samples of each joint
//! give their coefficients. Twelve of them form four vectors, so all fourteen equations can be written linear in the half-angle
//! tangent t of joint 3. Six are free of it, and are also multiplied by it. Eliminating the sixteen terms in joints 1 and 2 leaves
//! four equations, quadratic in the tangents u and v of joints 4 and 5. Their products with 1, u, v and uv are a pencil in t.

use super::chain::{Angles, Loop};
use crate::apps::geometry::{Motion, Turn, Vector, cross, dot, moved, scaled, times, to_half_angles, to_waves};
use crate::math::base::number::{Lanes, Pair, compiled, largest};
use crate::math::linalg::lanes::angle::angle;
use crate::math::linalg::lanes::francis;
use crate::math::linalg::lanes::hessenberg::Hessenberg;
use crate::math::linalg::lanes::reflector::{make_reflector, reflect_strip};
use crate::math::linalg::matrix::Matrix;
use std::array::from_fn;

/// The functions of the sixth axis: the coordinates of four vectors, and two scalars.
const FUNCTIONS: usize = 14;
/// Those that joint 3 leaves as they are: the z of each vector, and the two scalars.
const UNTURNED: [usize; 6] = [2, 5, 8, 11, 12, 13];
/// One equation for each function, and the six that are free of t once more, times t.
const EQUATIONS: usize = 20;
/// The far terms are `(1, cos, sin) ⊗ (1, cos, sin)` of joints 1 and 2, without the constant.
const FAR: usize = 8;
/// The near terms are `(1, u, u²) ⊗ (1, v, v²)`.
const NEAR: usize = 9;
/// The order of the pencil.
const ORDER: usize = 16;
/// Past this, the eigenvalues may have lost solutions.
const WORST_CONDITION: f64 = 1e8;

/// What one loop's eigenvalues propose.
pub struct Proposal {
    /// The imaginary part up to which an angle is nearly real.
    margin: f64,
    /// From the real eigenvalues. Each must lead to a solution of its own.
    pub real: Vec<Angles>,
    /// From pairs just off the axis, each of which may stand for two real solutions or a double one.
    pub nearly_real: Vec<Angles>,
    /// The least imaginary part of an angle that is not real.
    pub least_imaginary: f64,
    /// The ratio of the largest pivot to the smallest. It is NaN or infinite where the eigenvalues mean nothing.
    pub condition: f64,
}

impl Proposal {
    /// An empty proposal, which will take the eigenvalues within `margin` of the real axis.
    pub fn within(margin: f64) -> Self {
        Self {
            margin,
            real: Vec::with_capacity(ORDER),
            nearly_real: Vec::new(),
            least_imaginary: f64::INFINITY,
            condition: f64::NAN,
        }
    }

    pub fn starts(&self) -> impl Iterator<Item = Angles> {
        self.real.iter().chain(&self.nearly_real).copied()
    }

    pub fn is_regular(&self) -> bool {
        self.condition <= WORST_CONDITION
    }
}

/// A line, as a point and a direction.
type Line<L> = (Vector<L>, Vector<L>);

#[inline(always)]
fn carried<L: Lanes>(link: &Motion<L>, turn: Turn<L>, (point, direction): Line<L>) -> Line<L> {
    (link.apply(turn.apply(point)), times(link.rotation, turn.apply(direction)))
}

/// The functions of `outer Z inner Z start`'s axis at each pair of samples.
#[inline(always)]
fn sampled<L: Lanes>([outer, inner, start]: [Motion<L>; 3], is_backwards: bool) -> [[L; 9]; FUNCTIONS] {
    let mut turns = Turn::<L>::samples();
    let mut table = [[L::zero(); 9]; FUNCTIONS];
    if is_backwards {
        turns[1] = turns[1].back();
    }
    for i in 0..3 {
        let middle = carried(&inner, turns[i], (start.shift, start.z_axis()));
        for j in 0..3 {
            let (p, l) = carried(&outer, turns[j], middle);
            // Raghavan and Roth's p, l, p × l, (p·p) l - 2 (p·l) p, p·p and p·l.
            let square = dot(p, p);
            let along = dot(p, l);
            let vectors =
                [p, l, cross(p, l), moved(scaled(l, square), -(along + along), p), [square, along, L::zero()]];
            for (row, &value) in table.iter_mut().zip(vectors.as_flattened()) {
                row[3 * i + j] = value;
            }
        }
    }
    table
}

/// Equations whose first block of columns is made a triangle by reflectors.
struct BlockSystem<L, const ROWS: usize, const LEFT: usize, const RIGHT: usize> {
    left: [[L; LEFT]; ROWS],
    right: [[L; RIGHT]; ROWS],
}

impl<L: Lanes, const ROWS: usize, const LEFT: usize, const RIGHT: usize> BlockSystem<L, ROWS, LEFT, RIGHT> {
    #[inline(always)]
    fn zero() -> Self {
        Self { left: [[L::zero(); LEFT]; ROWS], right: [[L::zero(); RIGHT]; ROWS] }
    }

    /// Leaves the reciprocals of the pivots on the diagonal, and returns the ratio of the largest pivot to the smallest.
    #[inline(always)]
    fn triangulate(&mut self) -> L {
        let mut pivots = [L::zero(); LEFT];
        let mut reciprocals = [L::zero(); LEFT];
        let mut v = [L::zero(); ROWS];
        for k in 0..LEFT {
            for i in k..ROWS {
                v[i] = self.left[i][k];
            }
            let (scale, pivot) = make_reflector(&mut v[k..]);
            reflect_strip(&v[k..], scale, &mut self.left[k..]);
            reflect_strip(&v[k..], scale, &mut self.right[k..]);
            pivots[k] = pivot;
            reciprocals[k] = pivot.inverse();
            self.left[k][k] = reciprocals[k];
        }
        largest(&pivots) * largest(&reciprocals)
    }

    /// Overwrites the right block's rows from `first` on, so that they give the left block's unknowns.
    #[inline(always)]
    fn substitute(&mut self, first: usize) {
        for k in (first..LEFT).rev() {
            let mut sums = self.right[k];
            for later in k + 1..LEFT {
                for j in 0..RIGHT {
                    sums[j] = sums[j].plus_product(self.left[k][later], self.right[later][j]);
                }
            }
            for j in 0..RIGHT {
                self.right[k][j] = -sums[j] * self.left[k][k];
            }
        }
    }
}

/// On the left the far terms times t, and the far terms. On the right the near terms, and those times t.
type Equations<L> = BlockSystem<L, EQUATIONS, { 2 * FAR }, { 2 * NEAR }>;

impl<L: Lanes> Equations<L> {
    /// Gives a row one function of the far side and of the near one, each with a sign.
    #[inline(always)]
    fn put(&mut self, row: usize, power_of_t: usize, [far, near]: [[L; 9]; 2], [far_sign, near_sign]: [f64; 2]) {
        for k in 0..FAR {
            self.left[row][(1 - power_of_t) * FAR + k] = far[1 + k] * L::splat(far_sign);
        }
        for k in 0..NEAR {
            // The far constant is multiplied by (1 + u²) (1 + v²), as everything is.
            let share = if k / 3 != 1 && k % 3 != 1 { far_sign } else { 0.0 };
            self.right[row][power_of_t * NEAR + k] =
                (near[k] * L::splat(near_sign)).plus_product(far[0], L::splat(share));
        }
    }
}

/// The twenty equations of a loop.
#[inline(always)]
fn equations<L: Lanes>(links: &[Motion<L>; 6]) -> Equations<L> {
    let mut far = sampled([links[1].inverse(), links[0].inverse(), links[5].inverse()], true);
    let mut near = sampled([links[2], links[3], links[4]], false);
    for stride in [1, 3] {
        to_waves(far.as_flattened_mut(), stride);
        to_half_angles(near.as_flattened_mut(), stride);
    }
    let mut rows = Equations::zero();
    for (k, function) in UNTURNED.into_iter().enumerate() {
        rows.put(k, 1, [far[function], near[function]], [1.0, -1.0]);
        rows.put(UNTURNED.len() + k, 0, [far[function], near[function]], [1.0, -1.0]);
    }
    for vector in 0..4 {
        // If a turn takes n to f, then f_y - n_y = t (f_x + n_x) and n_x - f_x = t (f_y + n_y).
        let x = [far[3 * vector], near[3 * vector]];
        let y = [far[3 * vector + 1], near[3 * vector + 1]];
        let row = 2 * (UNTURNED.len() + vector);
        rows.put(row, 0, y, [-1.0, 1.0]);
        rows.put(row, 1, x, [1.0, 1.0]);
        rows.put(row + 1, 0, x, [1.0, -1.0]);
        rows.put(row + 1, 1, y, [1.0, 1.0]);
    }
    rows
}

/// The matrix whose eigenvalues are t, and whose eigenvectors are `(1, v, v², v³) ⊗ (1, u, u², u³)`. Returns the condition.
#[inline(always)]
fn action<L: Lanes>(equations: &Equations<L>, matrix: &mut Matrix<L>) -> L {
    let mut pencil = BlockSystem::<L, ORDER, ORDER, ORDER>::zero();
    for row in 0..ORDER {
        // One of the four equations that are free of the far terms, times 1, u, v or uv.
        let terms = &equations.right[2 * FAR + row % 4];
        let shift = [0, 1, 4, 5][row / 4];
        for k in 0..NEAR {
            let column = 4 * (k / 3) + k % 3 + shift;
            pencil.right[row][column] = terms[k];
            pencil.left[row][column] = terms[NEAR + k];
        }
    }
    let condition = pencil.triangulate();
    pencil.substitute(0);
    matrix.reset(ORDER, ORDER);
    for i in 0..ORDER {
        for j in 0..ORDER {
            matrix[(i, j)] = pencil.right[i][j];
        }
    }
    condition
}

/// `[cos², cos sin, sin²]` of half a joint's angle, from an eigenvector. Entries that are `stride` apart differ by one
/// factor of its tangent, and summing over all such pairs keeps the result accurate however large that is.
#[inline(always)]
fn half_angle<L: Lanes>(vector: &[L], stride: usize) -> Vector<L> {
    let mut sums = [L::zero(); 3];
    for k in (0..ORDER).filter(|k| k / stride % 4 < 3) {
        let (lower, upper) = (vector[k], vector[k + stride]);
        sums = [
            sums[0].plus_product(lower, lower),
            sums[1].plus_product(lower, upper),
            sums[2].plus_product(upper, upper),
        ];
    }
    scaled(sums, (sums[0] + sums[2]).inverse())
}

/// All six angles, from an eigenvalue and its vector.
#[inline(always)]
fn recover<L: Lanes>(links: &[Motion<L>; 6], equations: &Equations<L>, t: L, vector: &[L]) -> [L; 6] {
    let fourth = half_angle(vector, 1);
    let fifth = half_angle(vector, 4);
    // The cosine and the sine of joint 1, and those of joint 2.
    let mut far = [L::zero(); 4];
    for (term, place) in far.iter_mut().zip([2, 5, 0, 1]) {
        let row = &equations.right[FAR + place];
        for k in 0..NEAR {
            *term = term.plus_product(row[k].plus_product(row[NEAR + k], t), fifth[k / 3] * fourth[k % 3]);
        }
    }
    let turns = [
        Turn::towards(far[0], far[1]),
        Turn::towards(far[2], far[3]),
        Turn::towards(L::one() - t * t, t + t),
        Turn::towards(fourth[0] - fourth[2], fourth[1] + fourth[1]),
        Turn::towards(fifth[0] - fifth[2], fifth[1] + fifth[1]),
    ];
    // The sixth joint is the turn that closes the loop.
    let mut angles = [L::zero(); 6];
    let mut rest = links[5];
    for k in 0..5 {
        angles[k] = angle(turns[k].cos, turns[k].sin);
        rest = rest.turned(turns[k]) * links[k];
    }
    angles[5] = angle(rest.rotation[0][0], rest.rotation[0][1]);
    angles
}

/// A value of t from which a start is recovered.
#[derive(Clone, Copy)]
struct Tangent {
    value: f64,
    /// Whether it is a real eigenvalue itself, and does not just lie next to a complex pair.
    is_real: bool,
}

/// The workspace for one loop in each lane.
pub struct LoopSolver<L: Lanes> {
    form: Hessenberg<L>,
    work: Matrix<L>,
    values: Vec<Pair<L>>,
    vector: Vec<L>,
    /// The tangents to follow in each lane.
    tangents: Vec<Vec<Tangent>>,
}

impl<L: Lanes> LoopSolver<L> {
    pub fn new() -> Self {
        let (form, work, values, vector) = Default::default();
        Self { form, work, values, vector, tangents: vec![Vec::new(); L::WIDTH] }
    }

    /// A pair just off the axis gives a tangent on each side of its real part.
    fn choose_tangents(&mut self, proposals: &mut [Proposal]) {
        for (lane, tangents) in self.tangents.iter_mut().enumerate() {
            tangents.clear();
            let Some(proposal) = proposals.get_mut(lane) else { continue };
            for (re, im) in self.values.iter().map(|value| (value.re.lane(lane), value.im.lane(lane))) {
                // The imaginary part of the angle `2 atan t`, to first order.
                let imaginary = 2.0 * im.abs() / (1.0 + re * re + im * im);
                if im != 0.0 {
                    proposal.least_imaginary = proposal.least_imaginary.min(imaginary);
                }
                if imaginary <= proposal.margin {
                    tangents.push(Tangent { value: re + im, is_real: im == 0.0 });
                }
            }
        }
    }

    /// Takes at most one loop for each lane.
    pub fn propose(&mut self, loops: &[Loop], proposals: &mut [Proposal]) {
        // Spare lanes repeat the last loop.
        let gathered = |entry: &dyn Fn(&Loop) -> f64| L::from_fn(|lane| entry(&loops[lane.min(loops.len() - 1)]));
        let links: [Motion<L>; 6] = from_fn(|k| Motion {
            rotation: from_fn(|i| from_fn(|j| gathered(&|own| own[k].rotation[i][j]))),
            shift: from_fn(|i| gathered(&|own| own[k].shift[i])),
        });
        compiled!(L, {
            let mut equations = equations(&links);
            let far_condition = equations.triangulate();
            equations.substitute(FAR);
            let condition = largest(&[far_condition, action(&equations, &mut self.form.matrix)]);
            self.form.reduce();
            self.work.copy_from(&self.form.matrix);
            let has_converged = francis::eigenvalues(&mut self.work, &mut self.values);
            let condition = L::blend(has_converged, condition.spoilt_by(largest(&self.values)), L::splat(f64::NAN));
            self.choose_tangents(proposals);
            for (lane, proposal) in proposals.iter_mut().enumerate() {
                proposal.condition = condition.lane(lane);
            }
            for round in 0..self.tangents.iter().map(Vec::len).max().unwrap_or(0) {
                let t = L::from_fn(|lane| self.tangents[lane].get(round).map_or(0.0, |own| own.value));
                self.form.eigenvector(t, &mut self.vector);
                let scale = largest(&self.vector).inverse();
                for entry in &mut self.vector {
                    *entry = *entry * scale;
                }
                let angles = recover(&links, &equations, t, &self.vector);
                for (lane, proposal) in proposals.iter_mut().enumerate() {
                    if let Some(&Tangent { is_real, .. }) = self.tangents[lane].get(round) {
                        let starts = if is_real { &mut proposal.real } else { &mut proposal.nearly_real };
                        starts.push(from_fn(|k| angles[k].lane(lane)));
                    }
                }
            }
        })
    }
}
