//! The matrices that satisfy five epipolar equations, in a basis that keeps the ten cubics well conditioned.
//!
//! With little parallax, every `[t]× R` nearly satisfies the equations, and the roots crowd towards that hyperplane of
//! the null space. The basis is shortened across it, which spreads them out again and gains about three digits. The
//! hyperplane is found without `R`: on it, `second[k]ᵀ E first[l] + second[l]ᵀ E first[k]` nearly vanishes.

use crate::apps::geometry::{Vector, dot};
use crate::math::base::number::{Lanes, largest};
use crate::math::linalg::lanes::reflector::{make_reflector, reflect_strip};
use crate::math::linalg::matrix::inner;

/// The epipolar equations are dependent when a pivot is below this times the square of the field of view. Data rounded
/// to six digits still shows it.
const DEPENDENT: f64 = 3e-6;
/// The rounding error of a pivot, which counts where the field of view is tiny.
const PIVOT_ROUNDING: f64 = 64.0 * f64::EPSILON;
/// Two pivots below this times the square of the field of view also show dependence.
/// Collinear points make two pivots small, which chance does far more seldom.
const TWICE_DEPENDENT: f64 = 3e-4;
/// There is no translation when the cosines between bearings agree this well in both cameras, relative to the field of
/// view: about a hundredth of a pixel.
const NO_PARALLAX: f64 = 1e-5;
/// The matches `k` and `l` that locate the hyperplane.
const PAIRS: [[usize; 2]; 3] = [[0, 1], [2, 3], [4, 1]];
/// The basis is shortened by no more than this, so that it stays a basis.
const SHORTEST: f64 = 1e-5;

/// Each camera's bearings, by problem.
pub type Quintuples<'a> = [&'a [[Vector; 5]]; 2];

/// For each of the nine entries, its value in A, B, C and D.
pub type NullBasis<L> = [[L; 4]; 9];

/// A unit vector that reflects the null space's basis into a position which no motion prefers.
pub type Chart = [f64; 4];

/// From three nearly parallel normals of the hyperplane, the longest `w` and a `c` such that `I - c w wᵀ` shortens by
/// about the angle between them.
#[inline(always)]
fn shortening<L: Lanes>(normals: [[L; 4]; 3]) -> ([L; 4], L) {
    let mut longest = normals[0];
    let mut squared = L::splat(f64::MIN_POSITIVE);
    let mut total = L::zero();
    for normal in &normals {
        let own = inner(normal, normal);
        for j in 0..4 {
            longest[j] = L::blend(squared.below(own), normal[j], longest[j]);
        }
        squared = squared.larger(own);
        total = total + own;
    }
    let scale = squared.inverse();
    let mut along = L::zero();
    for normal in &normals {
        along = along.plus_product(inner(normal, &longest), inner(normal, &longest));
    }
    let angle = (total.minus_product(along, scale) * scale).larger(L::splat(SHORTEST * SHORTEST)).root();
    (longest, (L::one() - (angle + angle).smaller(L::one())) * scale)
}

/// The bearings of each problem as unit vectors, by camera.
#[inline(always)]
fn unit_bearings<L: Lanes>(inputs: Quintuples, problems: &[usize]) -> [[[L; 3]; 5]; 2] {
    let mut bearings = [[[L::zero(); 3]; 5]; 2];
    for (camera, input) in bearings.iter_mut().zip(inputs) {
        let entries: &mut [f64] = bytemuck::cast_slice_mut(camera.as_flattened_mut());
        for lane in 0..L::WIDTH {
            // Spare lanes repeat the last problem.
            for (k, &value) in input[problems[lane.min(problems.len() - 1)]].as_flattened().iter().enumerate() {
                entries[k * L::WIDTH + lane] = value;
            }
        }
    }
    for bearing in bearings.as_flattened_mut() {
        let shrink = largest(bearing).inverse();
        *bearing = [bearing[0] * shrink, bearing[1] * shrink, bearing[2] * shrink];
        let scale = dot(*bearing, *bearing).root().inverse();
        *bearing = [bearing[0] * scale, bearing[1] * scale, bearing[2] * scale];
    }
    bearings
}

/// The basis of the null space, and whether the matches are in general position.
#[inline(always)]
pub fn null_space<L: Lanes>(inputs: Quintuples, problems: &[usize], chart: &Chart) -> (NullBasis<L>, L::Mask) {
    let [first, second] = unit_bearings::<L>(inputs, problems);
    // About the square of the field of view, and the most that the cosine between two bearings differs between the cameras.
    let mut field = L::zero();
    let mut parallax = L::zero();
    for k in 0..5 {
        for other in 0..k {
            let before = dot(first[k], first[other]);
            let after = dot(second[k], second[other]);
            field = field.larger(L::one() - before.magnitude());
            parallax = parallax.larger((before - after).magnitude());
        }
    }
    // A column for each epipolar equation, then one for each pair.
    let mut equations = [[L::zero(); 5 + PAIRS.len()]; 9];
    for (at, row) in equations.iter_mut().enumerate() {
        let (i, j) = (at / 3, at % 3);
        for k in 0..5 {
            row[k] = second[k][i] * first[k][j];
        }
        for (entry, [k, l]) in row[5..].iter_mut().zip(PAIRS) {
            *entry = (second[k][i] * first[l][j]).plus_product(second[l][i], first[k][j]);
        }
    }
    // The QR factors of the five epipolar columns. The last four columns of Q span the null space.
    let mut is_general = (field * L::splat(NO_PARALLAX)).below(parallax);
    let mut small_pivots = L::zero();
    let mut reflectors = [([L::zero(); 9], L::zero()); 5];
    for (k, (v, scale)) in reflectors.iter_mut().enumerate() {
        for at in k..9 {
            v[at] = equations[at][k];
        }
        let pivot;
        (*scale, pivot) = make_reflector(&mut v[k..]);
        is_general = is_general & (field * L::splat(DEPENDENT) + L::splat(PIVOT_ROUNDING)).below(pivot.magnitude());
        small_pivots = small_pivots + L::count(pivot.magnitude().below(field * L::splat(TWICE_DEPENDENT)));
        reflect_strip(&v[k..], *scale, &mut equations[k..]);
    }
    // In the coordinates of Q, the basis is the chart's reflection, shortened across the hyperplane.
    let mut normals = [[L::zero(); 4]; 3];
    let mut basis = [[L::zero(); 4]; 9];
    for i in 0..4 {
        for k in 0..3 {
            normals[k][i] = equations[5 + i][5 + k];
        }
        for j in 0..4 {
            basis[5 + i][j] = L::splat(f64::from(i == j) - 2.0 * chart[i] * chart[j]);
        }
    }
    let (normal, share) = shortening(normals);
    reflect_strip(&normal, share, &mut basis[5..]);
    for (k, (v, scale)) in reflectors.iter().enumerate().rev() {
        reflect_strip(&v[k..], *scale, &mut basis[k..]);
    }
    (basis, is_general & small_pivots.at_most(L::one()))
}

/// The matrix of norm one at a root.
#[inline(always)]
pub fn essential<L: Lanes, V: Lanes>(basis: &NullBasis<L>, x: [V; 3]) -> [V; 9] {
    let mut matrix = [V::zero(); 9];
    for (entry, &[a, b, c, d]) in matrix.iter_mut().zip(basis) {
        *entry = d.repeated::<V>().plus_multiple(a, x[0]).plus_multiple(b, x[1]).plus_multiple(c, x[2]);
    }
    let scale = inner(&matrix, &matrix).root().inverse();
    for entry in &mut matrix {
        *entry = *entry * scale;
    }
    matrix
}
