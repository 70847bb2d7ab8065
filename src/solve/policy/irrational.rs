//! The last resort for an instance with irrational numbers, whose relations may make roots multiple or send them to infinity.

use super::Policy;
use crate::math::base::control::{Work, within_limits};
use crate::math::base::error::Result;
use crate::math::linalg::lapack::Scalar;
use crate::solve::answer::solution::Route;
use crate::solve::exact::precise::PreciseSolutions;
use crate::solve::verify::collector::Proposals;

impl<T: Scalar + PartialEq> Policy<'_, '_, T> {
    /// Gives the ledger the count that was found in high precision, and the roots of each multiplicity that it lacks.
    fn take_precise_roots(&mut self, found: &PreciseSolutions, work: &mut Work) -> Result<()> {
        self.ledger.presume(found.count());
        for (index, class) in found.classes.iter().enumerate() {
            if self.ledger.is_exhausted() || (class.multiplicity == 1 && class.degree() == self.ledger.simple_roots()) {
                continue;
            }
            let roots = found.roots(index, self.written, work)?;
            self.proposer.collector.solution.route = Route::Exact;
            // A simple root can still be proved, by Krawczyk's test.
            if class.multiplicity == 1 {
                self.admit(Proposals::of_roots(roots.iter().map(|root| root.x.clone()).collect()))?;
            }
            if class.multiplicity > 1 || class.degree() != self.ledger.simple_roots() {
                self.ledger.replace(class.multiplicity, roots);
            }
        }
        Ok(())
    }

    /// Counts the roots and finds those that are missing, in balls of thousands of bits.
    pub(super) fn precise_route(&mut self, units: f64) -> Result<()> {
        if self.ledger.is_exhausted() {
            return Ok(());
        }
        let mut work = self.work("solving in high precision", units);
        let found = match self.precise.take() {
            Some(found) => Some(found),
            None => within_limits(PreciseSolutions::new(self.written, &mut work))?,
        };
        if let Some(found) = &found {
            within_limits(self.take_precise_roots(found, &mut work))?;
        }
        self.precise = found;
        Ok(())
    }
}
