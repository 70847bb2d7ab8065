//! A polynomial in one unknown as a line of exact coefficients.

use super::companion::Companion;
use crate::math::base::error::Result;
use crate::math::numbers::exact::Exact;
use crate::problem::files::number::{exact_cell, finite_value};
use num_complex::Complex64;

impl Companion {
    /// In powers of x, from coefficients that white space separates, lowest first. Each is an integer, a decimal, a
    /// fraction or a complex number such as `1-2i`, and is taken exactly, however many digits it has.
    ///
    /// ```
    /// let roots = sparseres::Companion::parse("1/9 -2/3 1")?.roots()?;
    /// assert!(roots.iter().all(|root| root.re == 1.0 / 3.0 && root.im == 0.0));
    /// # Ok::<(), sparseres::Error>(())
    /// ```
    pub fn parse(text: &str) -> Result<Self> {
        let mut values = Vec::new();
        let mut exact = Vec::new();
        for (word, position) in text.split_whitespace().zip(1..) {
            let value = finite_value(word).map_err(|error| error.within(format!("coefficient {position}")))?;
            // What is too small for a double counts as zero, so that both forms have the same degree.
            let own = exact_cell(word).filter(|_| value != Complex64::ZERO);
            exact.push(own.unwrap_or_else(|| Exact::from_complex(value)));
            values.push(value);
        }
        Self::exact_power(&values, exact)
    }
}
