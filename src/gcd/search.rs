//! Finds the degree of an approximate common divisor: the highest that fits a known noise, or else the one after which
//! the change needed jumps most. Both searches bisect, so the time grows little faster than the cube of the degree.

use super::fit::{Fit, Operands};
use super::inexact::{NOISE_MARGIN, Probe, ROUNDING, probe};
use crate::base::error::Result;
use crate::linalg::lapack::Lapack;
use std::collections::BTreeMap;

/// Without a known noise, no divisor is reported that needs a larger relative change than this.
pub const MOST_UNKNOWN_NOISE: f64 = 1e-3;
/// Without a known noise, one more degree must need this many times the change. Chance alone seldom gives that.
const DECISIVE_JUMP: f64 = 1e3;
/// Jumps in the probes that are checked by fitting both sides, and the least that is of interest.
const JUMPS_CHECKED: usize = 3;
const LEAST_PROBE_JUMP: f64 = 30.0;
/// Degrees below the highest plausible one are tried one by one before bisecting again: this over the degree, since a
/// fit at a high degree is dear.
const SINGLE_STEPS: usize = 360;

pub struct Search<'a> {
    pair: Operands<'a>,
    lapack: Lapack<f64>,
    probes: BTreeMap<usize, Probe>,
    fits: BTreeMap<usize, (Fit, f64)>,
}

/// The largest k in `low..high` that passes, given that `low` does and that those which pass come first.
pub fn bisect(mut low: usize, mut high: usize, mut passes: impl FnMut(usize) -> Result<bool>) -> Result<usize> {
    while high - low > 1 {
        let middle = low.midpoint(high);
        (low, high) = if passes(middle)? { (middle, high) } else { (low, middle) };
    }
    Ok(low)
}

impl<'a> Search<'a> {
    pub fn new(pair: Operands<'a>) -> Self {
        Self { pair, lapack: Lapack::default(), probes: BTreeMap::new(), fits: BTreeMap::new() }
    }

    fn most(&self) -> usize {
        self.pair[0].degree().min(self.pair[1].degree())
    }

    /// The rounding errors of the fit itself.
    pub fn floor(&self) -> f64 {
        ROUNDING * (self.pair[0].values.len() + self.pair[1].values.len()) as f64
    }

    fn probed(&mut self, k: usize) -> Result<f64> {
        if k > self.most() {
            return Ok(1.0);
        }
        if !self.probes.contains_key(&k) {
            self.probes.insert(k, probe(self.pair[0], self.pair[1], k, &mut self.lapack)?);
        }
        Ok(self.probes[&k].noise.max(f64::EPSILON))
    }

    /// The backward error of the best fit found of degree k.
    fn fitted(&mut self, k: usize) -> Result<f64> {
        if k > self.most() {
            return Ok(1.0);
        }
        if !self.fits.contains_key(&k) {
            let fit = if k == 0 {
                Fit { divisor: vec![1.0], cofactors: self.pair.map(|polynomial| polynomial.values.clone()) }
            } else {
                self.probed(k)?;
                Fit::from_cofactors(self.pair, self.probes[&k].cofactors.clone(), &mut self.lapack)?
                    .refined(self.pair, &mut self.lapack)?
            };
            let error = fit.backward_error(self.pair);
            self.fits.insert(k, (fit, if error.is_nan() { f64::INFINITY } else { error }));
        }
        Ok(self.fits[&k].1)
    }

    pub fn fit(mut self, k: usize) -> Result<Fit> {
        self.fitted(k).map(|_| self.fits[&k].0.clone())
    }

    pub fn degree_for_noise(&mut self, noise: f64) -> Result<usize> {
        let limit = NOISE_MARGIN * noise + self.floor();
        let top = bisect(0, self.most() + 1, |k| Ok(self.probed(k)? <= limit))?;
        let lowest = top.saturating_sub(SINGLE_STEPS / self.most().max(1));
        for k in (lowest..=top).rev() {
            if self.fitted(k)? <= limit {
                return Ok(k);
            }
        }
        bisect(0, lowest, |k| Ok(self.fitted(k)? <= limit))
    }

    pub fn degree_by_jump(&mut self) -> Result<usize> {
        // Keep halving the interval over which the probes rise most, until that interval is one step.
        let mut intervals = vec![(1, self.most() + 1)];
        let (mut best, mut checked) = ((0, DECISIVE_JUMP), 0);
        while checked < JUMPS_CHECKED && self.most() > 0 {
            let mut rise = |&(low, high): &(usize, usize)| {
                Ok(if self.probed(low)? > MOST_UNKNOWN_NOISE { 0.0 } else { self.probed(high)? / self.probed(low)? })
            };
            let rises = intervals.iter().map(&mut rise).collect::<Result<Vec<f64>>>()?;
            let steepest = (0..rises.len()).max_by(|&a, &b| rises[a].total_cmp(&rises[b]));
            let Some(at) = steepest.filter(|&at| rises[at] >= LEAST_PROBE_JUMP.max(best.1 / DECISIVE_JUMP)) else {
                break;
            };
            let (low, high) = intervals.swap_remove(at);
            if high - low > 1 {
                intervals.extend([(low, low.midpoint(high)), (low.midpoint(high), high)]);
                continue;
            }
            let error = self.fitted(low)?.max(self.floor());
            let jump = if error <= MOST_UNKNOWN_NOISE { self.fitted(high)? / error } else { 0.0 };
            (best, checked) = (if jump > best.1 { (low, jump) } else { best }, checked + 1);
        }
        // Whatever fits to within rounding is a divisor, jump or no jump.
        if best.0 == 0 { self.degree_for_noise(0.0) } else { Ok(best.0) }
    }
}
