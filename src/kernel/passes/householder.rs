//! Householder reflectors `I - scale v vᴴ`, which take a vector to a multiple of its first axis.
//!
//! They need no pivoting, so every lane takes the same steps.

use crate::kernel::program::builder::Builder;
use crate::kernel::program::complex::Complex;
use crate::kernel::program::index::Index;
use crate::kernel::program::loops::{Lines, Loops, Reflector, Vector};
use crate::kernel::program::real::Real;
use crate::math::base::number::norm;
use crate::math::base::random::Random;
use std::ops::Range;

/// The part of a reflector that is not a copy of its vector.
pub struct Pivot<'b> {
    /// The first entry of `v`.
    pub first: Complex<'b>,
    /// It is zero for a vector of zeros.
    pub scale: Real<'b>,
    /// What the vector's first entry becomes.
    pub head: Complex<'b>,
}

/// Takes the first entry of a vector, and the square of its length.
pub fn pivot<'b>(first: Complex<'b>, squared_length: Real<'b>) -> Pivot<'b> {
    let length = squared_length.sqrt();
    // The first entry moves away from zero, so that nothing cancels.
    let (shift, size) = if first.is_real() {
        (length.with_sign_of(first.re).into(), first.re.abs())
    } else {
        let size = first.squared_modulus().sqrt();
        (Complex::select(size.is_above(0.0), first * (length / size), length.into()), size)
    };
    let scale = squared_length.is_above(f64::MIN_POSITIVE).select((squared_length + length * size).reciprocal(), 0.0);
    Pivot { first: first + shift, scale, head: -shift }
}

/// The reflector of the vector that has `entry(i)` for each `i` in a range. Entry `i` of its `v` goes to `offset + i` of a vector.
/// Also returns what the first entry becomes.
pub fn reflector<'a, 'b>(
    loops: Loops<'b>,
    range: Range<Index>,
    entry: impl Fn(Index) -> Complex<'b>,
    (vector, offset): (&'a Vector<'b>, Index),
) -> (Reflector<'a, 'b>, Complex<'b>) {
    let squared = loops.fold(range.clone(), &[loops.builder.complex(0.0)], |i, sum| {
        let own = entry(i);
        vector.set(offset + i, own);
        sum[0].re = sum[0].re + own.re.square() + own.im.square();
    });
    let first = offset + range.start;
    let pivot = pivot(vector.get(first), squared[0].re);
    vector.set(first, pivot.first);
    (Reflector { vector, first, scale: pivot.scale }, pivot.head)
}

/// Reflects a vector that is held in recorded numbers.
pub fn reflect<'b>(v: &[Complex<'b>], scale: Real<'b>, x: &mut [Complex<'b>]) {
    let loops = Loops { builder: scale.builder(), is_unrolled: true, is_complex: true };
    let (vector, matrix) = (loops.vector_of(v), loops.vector_of(x));
    loops.reflect(
        Reflector { vector: &vector, first: 0.into(), scale },
        &matrix,
        &Lines::new(0, x.len(), 1),
        &Lines::new(0, 1, 0),
    );
    x.iter_mut().enumerate().for_each(|(k, entry)| *entry = matrix.get(k));
}

/// A vector of length one with no small entry and no pattern, the same in every run. No special data prefer its direction.
pub fn irregular(builder: &Builder, length: usize) -> Vec<Complex<'_>> {
    let mut random = Random::new(0);
    let vector: Vec<f64> = (0..length).map(|_| random.weight()).collect();
    vector.iter().map(|entry| builder.complex(entry / norm(&vector))).collect()
}

/// The QR factors of a few columns, with Q as reflectors.
pub struct Factors<'b> {
    reflectors: Vec<(Vec<Complex<'b>>, Real<'b>)>,
    /// The diagonal of R.
    pub pivots: Vec<Complex<'b>>,
}

impl<'b> Factors<'b> {
    /// Factors so many first columns, and multiplies the others by `Qᴴ`.
    pub fn new(columns: &mut [Vec<Complex<'b>>], count: usize) -> Self {
        let mut factors = Self { reflectors: Vec::new(), pivots: Vec::new() };
        for k in 0..count {
            let mut v = columns[k][k..].to_vec();
            let own = pivot(v[0], v[0].builder().sum(v.iter().flat_map(|own| [own.re.square(), own.im.square()])));
            v[0] = own.first;
            columns[k + 1..].iter_mut().for_each(|column| reflect(&v, own.scale, &mut column[k..]));
            factors.reflectors.push((v, own.scale));
            factors.pivots.push(own.head);
        }
        factors
    }

    /// The combination of the last columns of Q with the given weights. It is orthogonal to the columns that were factored.
    pub fn orthogonal(&self, weights: &[Complex<'b>]) -> Vec<Complex<'b>> {
        let mut x = vec![weights[0].builder().complex(0.0); self.reflectors.len()];
        x.extend_from_slice(weights);
        for (k, (v, scale)) in self.reflectors.iter().enumerate().rev() {
            reflect(v, *scale, &mut x[k..]);
        }
        x
    }
}
