//! All the matches of a pair of images in vector lanes, and their Sampson errors.
//!
//! With unit bearings a and b, and `c = R a`, that error is `b·(t × c)` over the root of `|t × c|² + |t × b|²`. It is the least
//! angle, to first order, by which the two bearings must move to lie in a plane with t.

use crate::apps::geometry::{
    Motion, Rotation, Vector, cross, dot, moved, scaled, splat, splat_matrix, times, transposed,
};
use crate::math::base::number::{Lanes, compiled};
use crate::math::linalg::lanes::{InstructionSet, LaneTask};

/// A point is behind a camera only if its rays part by this many thresholds. Noise may put a far one on either side.
const CLEAR_PARALLAX: f64 = 2.0;
/// So many matches are scored between two looks at whether a matrix can still win.
const STRETCH: usize = 64;

/// A count varies by its root. A matrix is given up when its score is so many such deviations behind, which is seldom chance.
const HOPELESS_DEVIATIONS: f64 = 3.0;

/// Three unknowns turn the rotation, and two the translation.
pub const FREEDOMS: usize = 5;

/// The rows `[JᵀWJ | JᵀWe]`, of which only the upper triangle is filled in.
pub type NormalEquations<L = f64> = [[L; FREEDOMS + 1]; FREEDOMS];

/// Cauchy's loss, for errors up to a cut.
#[derive(Clone, Copy)]
pub struct Loss {
    /// The error at which a match has half its weight.
    pub scale: f64,
    /// A match with a larger error has no weight.
    pub cut: f64,
}

/// The arithmetic on one instruction set, behind an interface that names no lanes.
pub trait Matches: Send {
    /// Takes the unit bearings of each camera.
    fn load(&mut self, first: &[Vector], second: &[Vector]);
    /// The sum of `1 - (error / threshold)²` over the inliers of an essential matrix. It gives up, with zero, where that falls far
    /// behind its share of `rival`. So the matches must be in random order.
    fn score(&self, essential: &Rotation, threshold: f64, rival: f64) -> f64;
    /// The size of each match's error under a motion. It is infinite where the point is behind a camera.
    fn errors(&self, motion: &Motion, threshold: f64) -> Vec<f64>;
    /// The equations of a Gauss-Newton step. `tangents` are the directions in which the translation moves.
    fn normal_equations(&self, motion: &Motion, tangents: &[Vector; 2], loss: Loss) -> NormalEquations;
}

/// The matches, one in each lane. Spare lanes hold zeros, whose error is NaN.
struct LaneMatches<L> {
    pairs: Vec<[Vector<L>; 2]>,
    count: usize,
}

#[inline(always)]
fn total<L: Lanes>(values: L) -> f64 {
    (0..L::WIDTH).map(|lane| values.lane(lane)).sum()
}

/// One match under a motion.
struct Residual<L: Lanes> {
    /// The first bearing in the second camera's frame.
    turned: Vector<L>,
    /// The normal of the plane of the two rays.
    normal: Vector<L>,
    error: L,
    /// The reciprocal of the error's denominator.
    scale: L,
    is_behind: L::Mask,
}

impl<L: Lanes> Residual<L> {
    #[inline(always)]
    fn new(motion: &Motion<L>, [a, b]: [Vector<L>; 2], threshold: f64) -> Self {
        let t = motion.shift;
        let turned = times(motion.rotation, a);
        let normal = cross(turned, b);
        let across_first = cross(turned, t);
        let across_second = cross(b, t);
        let scale = (dot(across_first, across_first) + dot(across_second, across_second)).root().inverse();
        // The depths in `depth' b = depth c + t`, up to a positive factor.
        let least_depth = dot(across_first, normal).smaller(dot(across_second, normal));
        let is_clear = L::splat((CLEAR_PARALLAX * threshold).powi(2)).below(dot(normal, normal));
        Self {
            turned,
            normal,
            error: dot(t, normal) * scale,
            scale,
            is_behind: is_clear & least_depth.below(L::zero()),
        }
    }
}

impl<L: Lanes> Matches for LaneMatches<L> {
    fn load(&mut self, first: &[Vector], second: &[Vector]) {
        let gathered =
            |bearings: &[Vector]| [0, 1, 2].map(|k| L::from_fn(|lane| bearings.get(lane).map_or(0.0, |own| own[k])));
        self.count = first.len();
        self.pairs.clear();
        self.pairs.extend(first.chunks(L::WIDTH).zip(second.chunks(L::WIDTH)).map(|(a, b)| [gathered(a), gathered(b)]));
    }

    fn score(&self, essential: &Rotation, threshold: f64, rival: f64) -> f64 {
        compiled!(L, {
            let matrix = splat_matrix::<L>(essential);
            let mut sums = L::zero();
            let mut seen = 0;
            for stretch in self.pairs.chunks(STRETCH / L::WIDTH) {
                for &[a, b] in stretch {
                    // The epipolar line of each bearing in the other camera.
                    let line = times(matrix, a);
                    let back = times(transposed(matrix), b);
                    let product = dot(b, line);
                    let limit = (dot(line, line) + dot(back, back)) * L::splat(threshold * threshold);
                    sums = sums
                        + L::blend((product * product).below(limit), L::one() - product * product / limit, L::zero());
                }
                seen = self.count.min(seen + STRETCH);
                let expected = rival * seen as f64 / self.count as f64;
                if total(sums) < expected - HOPELESS_DEVIATIONS * expected.sqrt() {
                    return 0.0;
                }
            }
            total(sums)
        })
    }

    fn errors(&self, motion: &Motion, threshold: f64) -> Vec<f64> {
        let mut errors = vec![0.0; self.pairs.len() * L::WIDTH];
        compiled!(L, {
            let motion = motion.splat::<L>();
            for (&pair, out) in self.pairs.iter().zip(errors.chunks_exact_mut(L::WIDTH)) {
                let own = Residual::new(&motion, pair, threshold);
                let is_valid = own.error.magnitude().at_most(L::one()) & !own.is_behind;
                let error = L::blend(is_valid, own.error.magnitude(), L::splat(f64::INFINITY));
                for (lane, out) in out.iter_mut().enumerate() {
                    *out = error.lane(lane);
                }
            }
        });
        errors.truncate(self.count);
        errors
    }

    fn normal_equations(&self, motion: &Motion, tangents: &[Vector; 2], loss: Loss) -> NormalEquations {
        compiled!(L, {
            let motion = motion.splat::<L>();
            let t = motion.shift;
            let mut sums = [[L::zero(); FREEDOMS + 1]; FREEDOMS];
            for &[a, b] in &self.pairs {
                let Residual { turned, normal, error, scale, is_behind } = Residual::new(&motion, [a, b], loss.cut);
                // The error is a quotient. The terms with `pull` come from the derivative of its denominator.
                let pull = error * scale;
                let along_first = dot(t, turned);
                let along_second = dot(t, b);
                let [x, y, z] = scaled(cross(turned, moved(cross(b, t), pull * along_first, t)), scale);
                let by_shift = scaled(moved(moved(normal, pull * along_first, turned), pull * along_second, b), scale);
                let mut row = [x, y, z, dot(by_shift, splat(tangents[0])), dot(by_shift, splat(tangents[1])), error];
                let is_used = error.magnitude().below(L::splat(loss.cut)) & !is_behind;
                for entry in &mut row {
                    *entry = L::blend(is_used, *entry, L::zero());
                }
                let weight =
                    L::one().plus_product(row[FREEDOMS] * row[FREEDOMS], L::splat(loss.scale.powi(-2))).inverse();
                for i in 0..FREEDOMS {
                    for j in i..=FREEDOMS {
                        sums[i][j] = sums[i][j].plus_product(weight * row[i], row[j]);
                    }
                }
            }
            sums.map(|row| row.map(total))
        })
    }
}

pub fn new_matches(set: InstructionSet) -> Box<dyn Matches> {
    struct NewMatches;
    impl LaneTask for NewMatches {
        type Output = Box<dyn Matches>;
        fn run<Wide: Lanes, Single: Lanes>(self) -> Self::Output {
            Box::new(LaneMatches::<Wide> { pairs: Vec::new(), count: 0 })
        }
    }
    set.dispatch(NewMatches)
}
