//! Finds the degree of an approximate common divisor: the highest that fits a known noise, or else the one after which
//! the change needed jumps most. Both searches bisect, so the time grows little faster than the cube of the degree.

use super::fit::{Fit, Operands};
use super::inexact::{NOISE_MARGIN, ROUNDING};
use super::probe::{RankProbe, probe};
use crate::math::base::control::Monitor;
use crate::math::base::error::Result;
use crate::math::linalg::lapack::Lapack;
use std::collections::BTreeMap;

/// Without a known noise, no divisor is reported that needs a larger relative change than this.
pub const MOST_UNKNOWN_NOISE: f64 = 1e-3;
/// Without a known noise, one more degree must need this many times the change. Chance alone seldom gives that.
const DECISIVE_JUMP: f64 = 1e3;
/// So many of the steepest jumps in the probes are checked, by fitting the degree on each side.
const JUMPS_CHECKED: usize = 3;
/// A smaller jump in the probes is not worth that.
const LEAST_PROBE_JUMP: f64 = 30.0;
/// The degrees just below the highest that the probes allow are fitted one by one, before bisecting again. Their number is
/// this over the polynomials' degree, since a fit at a high degree is dear.
const SINGLE_STEPS: usize = 360;

/// Keeps the probe and the fit of each degree, since the searches come back to them.
pub struct DegreeSearch<'a> {
    pair: Operands<'a>,
    lapack: Lapack<f64>,
    probes: BTreeMap<usize, RankProbe>,
    /// Each with its backward error.
    fits: BTreeMap<usize, (Fit, f64)>,
}

/// The largest k in `low..high` that passes, given that `low` does and that those which pass come first.
pub fn bisect(mut low: usize, mut high: usize, mut passes: impl FnMut(usize) -> Result<bool>) -> Result<usize> {
    while high - low > 1 {
        let middle = low.midpoint(high);
        if passes(middle)? {
            low = middle;
        } else {
            high = middle;
        }
    }
    Ok(low)
}

impl<'a> DegreeSearch<'a> {
    pub fn new(pair: Operands<'a>, monitor: &Monitor) -> Self {
        Self { pair, lapack: Lapack::watched(monitor), probes: BTreeMap::new(), fits: BTreeMap::new() }
    }

    /// The highest degree that a divisor can have.
    fn most(&self) -> usize {
        self.pair[0].degree().min(self.pair[1].degree())
    }

    /// The rounding errors of the fit itself.
    fn floor(&self) -> f64 {
        ROUNDING * (self.pair[0].values.len() + self.pair[1].values.len()) as f64
    }

    /// The largest backward error that a known noise allows.
    pub fn limit(&self, noise: f64) -> f64 {
        NOISE_MARGIN * noise + self.floor()
    }

    /// About the least noise that allows a divisor of degree k. It is cheaper than a fit, but may be too low.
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
        self.fitted(k)?;
        Ok(self.fits[&k].0.clone())
    }

    /// The highest degree that fits a known noise.
    pub fn degree_for_noise(&mut self, noise: f64) -> Result<usize> {
        let limit = self.limit(noise);
        let top = bisect(0, self.most() + 1, |k| Ok(self.probed(k)? <= limit))?;
        let lowest = top.saturating_sub(SINGLE_STEPS / self.most().max(1));
        for k in (lowest..=top).rev() {
            if self.fitted(k)? <= limit {
                return Ok(k);
            }
        }
        bisect(0, lowest, |k| Ok(self.fitted(k)? <= limit))
    }

    /// The factor by which the probes rise from one degree to another, or zero if the first already needs too much noise.
    fn rise(&mut self, low: usize, high: usize) -> Result<f64> {
        if self.probed(low)? > MOST_UNKNOWN_NOISE {
            return Ok(0.0);
        }
        Ok(self.probed(high)? / self.probed(low)?)
    }

    /// The same for the fits, from degree k to the next.
    fn jump_after(&mut self, k: usize) -> Result<f64> {
        let error = self.fitted(k)?.max(self.floor());
        if error > MOST_UNKNOWN_NOISE {
            return Ok(0.0);
        }
        Ok(self.fitted(k + 1)? / error)
    }

    /// The degree after which the change needed jumps most. The interval over which the probes rise most is halved again and
    /// again, until it is one step, which fits then check.
    pub fn degree_by_jump(&mut self) -> Result<usize> {
        let mut intervals = vec![(1, self.most() + 1)];
        let mut best_degree = None;
        let mut best_jump = DECISIVE_JUMP;
        let mut checked = 0;
        while checked < JUMPS_CHECKED && self.most() > 0 {
            let rises = intervals.iter().map(|&(low, high)| self.rise(low, high)).collect::<Result<Vec<f64>>>()?;
            let steepest = (0..rises.len()).max_by(|&a, &b| rises[a].total_cmp(&rises[b]));
            let least_rise = LEAST_PROBE_JUMP.max(best_jump / DECISIVE_JUMP);
            let Some(at) = steepest.filter(|&at| rises[at] >= least_rise) else { break };
            let (low, high) = intervals.swap_remove(at);
            if high - low > 1 {
                intervals.extend([(low, low.midpoint(high)), (low.midpoint(high), high)]);
                continue;
            }
            let jump = self.jump_after(low)?;
            if jump > best_jump {
                best_degree = Some(low);
                best_jump = jump;
            }
            checked += 1;
        }
        match best_degree {
            Some(degree) => Ok(degree),
            // Whatever fits to within rounding is a divisor, jump or no jump.
            None => self.degree_for_noise(0.0),
        }
    }
}
