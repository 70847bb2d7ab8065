//! The matrices that satisfy five epipolar equations, in a basis that keeps the ten cubics well conditioned.
//!
//! With little parallax, every `[t]× R` nearly satisfies the equations, and the roots crowd towards that hyperplane of
//! the null space. The basis is shortened across it, which spreads them out again and gains about three digits. The
//! hyperplane is found without `R`: on it, `second[k]ᵀ E first[l] + second[l]ᵀ E first[k]` nearly vanishes.

use crate::kernel::passes::bounded::Bounded;
use crate::kernel::passes::householder::{Factors, reflect};
use crate::kernel::passes::setting::Adapter;
use crate::kernel::program::complex::Complex;
use crate::kernel::program::real::{Flag, Real};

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

/// A unit vector that reflects the null space's basis into a position which no motion prefers.
pub type Chart = [f64; 4];

/// The inputs of the program are each camera's five bearings, and then the chart.
pub const BEARING_NUMBERS: usize = 15;

fn dot<'b>(a: &[Real<'b>], b: &[Real<'b>]) -> Real<'b> {
    a[0].builder().sum(a.iter().zip(b).map(|(&a, &b)| a * b))
}

/// A vector of any length as one of length one.
fn unit<'b>(vector: &[Real<'b>]) -> Vec<Real<'b>> {
    let shrink = vector[0].builder().max_of(vector.iter().map(|own| own.abs())).reciprocal();
    let vector: Vec<Real> = vector.iter().map(|&own| own * shrink).collect();
    let scale = dot(&vector, &vector).sqrt().reciprocal();
    vector.into_iter().map(|own| own * scale).collect()
}

/// From three nearly parallel normals of the hyperplane, the longest `w` and a `c` such that `I - c w wᵀ` shortens by
/// about the angle between them.
fn shortening<'b>(normals: &[Vec<Real<'b>>]) -> (Vec<Complex<'b>>, Real<'b>) {
    let builder = normals[0][0].builder();
    let mut longest = normals[0].clone();
    let mut squared = builder.constant(f64::MIN_POSITIVE);
    for normal in normals {
        let own = dot(normal, normal);
        longest.iter_mut().zip(normal).for_each(|(entry, &other)| *entry = squared.is_below(own).select(other, *entry));
        squared = squared.max(own);
    }
    let scale = squared.reciprocal();
    let total = builder.sum(normals.iter().map(|normal| dot(normal, normal)));
    let along = builder.sum(normals.iter().map(|normal| dot(normal, &longest).square()));
    let angle = ((total - along * scale) * scale).max(SHORTEST * SHORTEST).sqrt();
    (longest.into_iter().map(Complex::from).collect(), (-(angle * 2.0).min(1.0) + 1.0) * scale)
}

/// Leads from bearings to the entries of A, B, C and D, and from a root to its essential matrix.
pub struct NullSpace;

impl Adapter for NullSpace {
    fn inputs(&self) -> usize {
        2 * BEARING_NUMBERS + 4
    }

    /// A row is one to solve if its matches are in general position.
    fn parameters<'b>(&self, inputs: &[Real<'b>]) -> (Vec<Bounded<'b>>, Flag<'b>) {
        let builder = inputs[0].builder();
        let (bearings, chart) = inputs.split_at(2 * BEARING_NUMBERS);
        let bearings: Vec<Vec<Real>> = bearings.chunks(3).map(unit).collect();
        let (first, second) = bearings.split_at(5);

        // About the square of the field of view, and the most that the cosine between two bearings differs between the cameras.
        let cosines = || (0..5).flat_map(|k| (0..k).map(move |l| [first, second].map(|own| dot(&own[k], &own[l]))));
        let field = builder.max_of(cosines().map(|[before, _]| -before.abs() + 1.0));
        let parallax = builder.max_of(cosines().map(|[before, after]| (before - after).abs()));

        // A column for each epipolar equation, then one for each pair.
        let product = |k: usize, l: usize, at: usize| second[k][at / 3] * first[l][at % 3];
        let equations = (0..5).map(|k| (0..9).map(|at| product(k, k, at).into()).collect());
        let pairs = PAIRS.map(|[k, l]| (0..9).map(|at| (product(k, l, at) + product(l, k, at)).into()).collect());
        let mut columns: Vec<Vec<Complex>> = equations.chain(pairs).collect();
        let factors = Factors::new(&mut columns, 5);
        let pivots = || factors.pivots.iter().map(|pivot| pivot.size());
        let small_pivots = builder.sum(pivots().map(|pivot| pivot.is_below(field * TWICE_DEPENDENT).number()));
        let is_general = parallax.is_above(field * NO_PARALLAX)
            & builder.all(pivots().map(|pivot| pivot.is_above(field * DEPENDENT + PIVOT_ROUNDING)))
            & small_pivots.is_at_most(1.0);

        // In the coordinates of Q, the basis is the chart's reflection, shortened across the hyperplane.
        let normals: Vec<Vec<Real>> =
            columns[5..].iter().map(|column| column[5..].iter().map(|own| own.re).collect()).collect();
        let (normal, share) = shortening(&normals);
        let vector = |j: usize| {
            let mut weights: Vec<Complex> =
                (0..4).map(|i| (chart[i] * (chart[j] * -2.0) + f64::from(i == j)).into()).collect();
            reflect(&normal, share, &mut weights);
            factors.orthogonal(&weights)
        };
        let basis = [0, 1, 2, 3].map(vector);
        // An entry's four values share one magnitude, so that most of the work on magnitudes is done only once.
        let entry = |at: usize| {
            let magnitude = builder.max_of(basis.iter().map(|own| own[at].size()));
            basis.each_ref().map(|own| Bounded::spread(own[at], magnitude))
        };
        ((0..9).flat_map(entry).collect(), is_general)
    }

    /// The matrix of norm one.
    fn outputs<'b>(&self, parameters: &[Bounded<'b>], root: &[Real<'b>]) -> Vec<Real<'b>> {
        let entry =
            |values: &[Bounded<'b>]| (0..3).fold(values[3].value.re, |sum, k| sum + values[k].value.re * root[k]);
        let matrix: Vec<Real> = parameters.chunks(4).map(entry).collect();
        let scale = dot(&matrix, &matrix).sqrt().reciprocal();
        matrix.into_iter().map(|own| own * scale).collect()
    }
}
