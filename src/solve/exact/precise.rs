//! The exact route for a problem with irrational numbers, which have no images modulo a prime.
//!
//! The same algebra runs on balls of thousands of bits, where a sum that cancels to hundreds of digits counts as zero. The
//! bits are doubled until two precisions in a row find the same numbers of roots.

use super::aberth::enclose_roots;
use super::parametrisation::{FormValues, Parametrisation, separating_form};
use super::quotient::Quotient;
use super::variety::Variety;
use crate::math::base::control::Work;
use crate::math::base::error::Result;
use crate::math::numbers::arithmetic::Arithmetic;
use crate::math::numbers::big_ball::{BigBall, Bits};
use crate::math::numbers::precise_field::PreciseField;
use crate::problem::written::Written;
use crate::solve::verify::refined::RefinedRoot;

/// A third of these bits, about 150 digits, must cancel before a sum counts as zero.
const FIRST_BITS: i64 = 1536;
/// The units that the algebra counts for each product that it takes, its bookkeeping included.
const UNITS_PER_PRODUCT: usize = 40;

/// The isolated roots of a problem, and whether it has a curve beside them.
pub struct PreciseSolutions {
    pub has_curve: bool,
    /// One for each multiplicity.
    pub classes: Vec<Parametrisation<BigBall>>,
}

/// What two precisions must agree on.
#[derive(PartialEq)]
struct Counts {
    has_curve: bool,
    /// Each multiplicity, with the number of distinct roots that have it.
    classes: Vec<(usize, usize)>,
}

impl PreciseSolutions {
    /// `None` if these bits were too few.
    fn with_bits(written: &Written, bits: Bits, work: &mut Work) -> Result<Option<Self>> {
        let field = PreciseField::new(bits);
        let mut random = written.random(0);
        let mut variety = Variety::new(written, std::slice::from_ref(&field), random.clone(), work)?;
        let mut found = Self { has_curve: !variety.is_finite(), classes: Vec::new() };
        variety.isolate(work)?;
        if !field.is_exhausted() && variety.count(work)? > 0 {
            let quotient = Quotient::new(&mut variety, work)?;
            let form = separating_form(&quotient, written.unknowns(), &mut random, work)?;
            let values = FormValues::new(&quotient, &form, work)?;
            if !field.is_exhausted() {
                found.classes = values.parametrisations(&quotient, work)?;
            }
        }
        Ok((!field.is_exhausted()).then_some(found))
    }

    fn counts(&self) -> Counts {
        let classes = self.classes.iter().map(|class| (class.multiplicity, class.degree())).collect();
        Counts { has_curve: self.has_curve, classes }
    }

    pub fn new(written: &Written, work: &mut Work) -> Result<Self> {
        let mut bits = Bits(FIRST_BITS);
        let mut earlier_counts = None;
        loop {
            let found = work.weighted(bits.cost() / UNITS_PER_PRODUCT, |work| Self::with_bits(written, bits, work))?;
            match found {
                Some(found) if earlier_counts == Some(found.counts()) => return Ok(found),
                _ => earlier_counts = found.map(|found| found.counts()),
            }
            bits = Bits(2 * bits.0);
        }
    }

    /// The number of isolated roots, with multiplicity.
    pub fn count(&self) -> usize {
        self.classes.iter().map(|class| class.multiplicity * class.degree()).sum()
    }

    /// The roots of one class, to the last digit. Since zeros were presumed on the way, they are not proved.
    pub fn roots(&self, class: usize, written: &Written, work: &mut Work) -> Result<Vec<RefinedRoot>> {
        let roots = enclose_roots(&self.classes[class], written, work)?;
        Ok(roots.into_iter().map(|root| RefinedRoot { is_proved: false, ..root }).collect())
    }
}
