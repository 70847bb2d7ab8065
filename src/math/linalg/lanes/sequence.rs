//! The Sturm sequence of a real polynomial.
//!
//! With monic members it is `f[k+1] = (x - shift[k]) f[k] - weight[k] f[k-1]`. The roots above `x` number the sum of
//! `sign[k]` over those `k` where `f[k+1]` and `f[k]` differ in sign.

use crate::math::base::number::Lanes;

#[derive(Clone, Copy)]
pub struct Quotient<L> {
    pub shift: L,
    pub weight: L,
    pub sign: L,
}

pub struct Sequence<L> {
    pub links: Vec<Quotient<L>>,
    members: [Vec<L>; 2],
}

impl<L: Lanes> Sequence<L> {
    pub fn new() -> Self {
        Self { links: Vec::new(), members: Default::default() }
    }

    /// Room for the coefficients of the next polynomial, lowest power first.
    #[inline(always)]
    pub fn polynomial(&mut self, degree: usize) -> &mut [L] {
        self.links.resize(degree, Quotient { shift: L::zero(), weight: L::zero(), sign: L::zero() });
        self.members[1].resize(degree + 1, L::zero());
        self.members[0].resize(degree + 1, L::zero());
        &mut self.members[0]
    }

    /// Builds the sequence of that polynomial. Returns its number of real roots, or NaN at a breakdown.
    #[inline(always)]
    pub fn build(&mut self) -> L {
        let [upper, lower] = &mut self.members;
        let n = self.links.len();
        let mut upper = &mut upper[..];
        let mut lower = &mut lower[..];
        let scale = upper[n].inverse();
        for k in (0..=n).rev() {
            upper[k] = upper[k] * scale;
        }
        // The derivative must be as precise as the lanes are: its sign at an ill-conditioned root decides the count.
        let share = L::splat(n as f64).inverse();
        for k in 0..n {
            lower[k] = upper[k + 1] * (L::splat((k + 1) as f64) * share);
        }
        let mut sign = L::one();
        let mut count = L::zero();
        for k in (1..n).rev() {
            let shift = lower[k - 1] - upper[k];
            let mut shifted = L::zero();
            for (entry, &own) in upper[..k].iter_mut().zip(&lower[..k]) {
                *entry = (shifted - *entry).minus_product(shift, own);
                shifted = own;
            }
            let weight = upper[k - 1];
            let scale = upper[k - 1].inverse();
            for entry in &mut upper[..k] {
                *entry = *entry * scale;
            }
            self.links[k] = Quotient { shift, weight, sign };
            count = (count + sign).spoilt_by(weight + scale);
            sign = sign.times_sign(weight);
            std::mem::swap(&mut upper, &mut lower);
        }
        self.links[0] = Quotient { shift: -upper[0], weight: L::zero(), sign };
        (count + sign).spoilt_by(upper[0])
    }
}
