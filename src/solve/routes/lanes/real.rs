//! The pass that finds only the real eigenvalues, as the roots of the characteristic polynomial.
//!
//! An instance passes when each of them leads to a simple root of its own, and no other eigenvalue is so near the axis
//! that the errors seen could have moved it off.

use super::follow::{Follower, Roots};
use super::spectra::Spectra;
use crate::math::base::number::{Lanes, Mask, Number, Pair, compiled};
use crate::math::linalg::lanes::sturm::Sturm;
use crate::math::poly::model::Model;
use crate::plan::template::kernel::Kernel;
use crate::solve::routes::square::{REAL_MARGIN, SMALL_EIGENVALUE};
use crate::solve::verify::newton::NewtonLimits;

/// Past this order a characteristic polynomial in doubles is too seldom accurate enough to pay.
const MOST_POLYNOMIAL_ORDER: usize = 24;
/// An error `e` can turn two real eigenvalues into a pair `e^½` off the axis. The margin allows for errors this many
/// times those estimated and observed.
const ERROR_ALLOWANCE: f64 = 1e3;
/// The square of the widest margin. A wider one would no longer be small beside the gaps between eigenvalues.
const WIDEST_MARGIN: f64 = 1e-3;

/// Whether the real pass can settle a family. A spurious eigenvalue would fail it.
pub fn suits_real_pass(kernel: &Kernel, is_twofold: bool) -> bool {
    kernel.order == kernel.roots && (is_twofold || kernel.order <= MOST_POLYNOMIAL_ORDER)
}

/// The square of the distance from the axis that no complex eigenvalue may be within, given their relative error. And whether that
/// margin is narrow enough.
#[inline(always)]
pub fn squared_margin<L: Lanes>(error: L) -> (L, L::Mask) {
    let margin = (error * L::splat(ERROR_ALLOWANCE)).larger(L::splat(REAL_MARGIN.powi(2) * L::FINENESS.sqrt()));
    (margin, margin.at_most(L::splat(WIDEST_MARGIN)))
}

/// Instances in the lanes of `L`, and their roots in those of `V`, which may hold several roots of each.
pub struct RealPass<L: Lanes, V: Lanes> {
    limits: NewtonLimits,
    blocks: Vec<[L; 2]>,
    sturm: Sturm<L, V>,
    follower: Follower<V>,
    /// For a real eigenvalue that stands for two imaginary roots, by a symmetry.
    complex: Follower<Pair<V>>,
    pub roots: Roots<V>,
}

impl<L: Lanes, V: Lanes> RealPass<L, V> {
    /// The limits may take each start as isolated, since the pass itself checks that.
    pub fn new(limits: NewtonLimits) -> Self {
        let (blocks, sturm) = Default::default();
        Self { limits, blocks, sturm, follower: Follower::new(), complex: Follower::new(), roots: Roots::new() }
    }

    /// Solves for the coefficients in `spectra`, which must be real. Returns the lanes that pass.
    pub fn run<T: Number<Real = L>>(&mut self, plan: (&Model, &Kernel), spectra: &mut Spectra<T>) -> L::Mask {
        let sturm = &mut self.sturm;
        let roots = &mut self.roots;
        spectra.reduce(plan.1);
        spectra.form.characteristic(&mut self.blocks, &mut sturm.polynomial);
        let count = sturm.count();
        spectra.values.clear();
        spectra.values.reserve(plan.1.order + V::WIDTH);
        compiled!(V, {
            roots.reset(plan);
            sturm.find(L::blend(spectra.is_usable(), count, L::zero()));
            for bracket in &sturm.brackets {
                for &value in V::blend(bracket.lanes, bracket.root, V::splat(f64::MAX)).parts() {
                    spectra.values.push(Pair::from_real(value));
                }
            }
            for bracket in &sturm.brackets {
                let left = self.follower.follow(plan, spectra, (bracket.root, bracket.lanes), self.limits, roots);
                if left.any() {
                    self.complex.follow(plan, spectra, (Pair::from_real(bracket.root), left), self.limits, roots);
                }
            }
            let mut observed = L::zero();
            for &part in V::blend(roots.failed, V::one(), roots.worst_start).parts() {
                observed = observed.larger(part);
            }
            let (margin, is_narrow) = squared_margin(spectra.error(observed));
            spectra.is_usable() & is_narrow & sturm.is_sure(count, margin, SMALL_EIGENVALUE)
        })
    }
}
