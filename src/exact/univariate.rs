//! Dense polynomials in one unknown modulo a prime.

use crate::numbers::arithmetic::Arithmetic;
use crate::numbers::prime_field::{Element, PrimeField};

/// Coefficients from the constant one up, without zeros at the end.
pub type Dense = Vec<Element>;

fn trimmed(mut polynomial: Dense) -> Dense {
    while polynomial.pop_if(|last| last.is_zero()).is_some() {}
    polynomial
}

/// The arithmetic of such polynomials. Their degrees are below the prime.
pub struct Univariate(pub PrimeField);

impl Univariate {
    pub fn scaled(&self, a: &[Element], factor: Element) -> Dense {
        trimmed(a.iter().map(|value| self.0.multiply(value, &factor)).collect())
    }

    fn leading_inverse(&self, a: &[Element]) -> Element {
        a.last().and_then(|leading| self.0.invert(leading)).unwrap_or(Element::ZERO)
    }

    fn difference(&self, a: &[Element], b: &[Element]) -> Dense {
        let at = |own: &[Element], k: usize| own.get(k).copied().unwrap_or(Element::ZERO);
        trimmed((0..a.len().max(b.len())).map(|k| self.0.subtract(&at(a, k), &at(b, k))).collect())
    }

    pub fn product(&self, a: &[Element], b: &[Element]) -> Dense {
        let coefficient = |k: usize| {
            let first = (k + 1).saturating_sub(a.len());
            self.0.dot(a[..=k - first].iter().rev(), &b[first..])
        };
        if a.is_empty() || b.is_empty() {
            Vec::new()
        } else {
            trimmed((0..a.len() + b.len() - 1).map(coefficient).collect())
        }
    }

    fn derivative(&self, a: &[Element]) -> Dense {
        a.iter().zip(0..).skip(1).map(|(value, k)| self.0.multiply(value, &self.0.element(k))).collect()
    }

    /// The quotient and the remainder, for a divisor that is not zero.
    pub fn divide(&self, a: &[Element], divisor: &[Element]) -> (Dense, Dense) {
        let (field, scale) = (&self.0, self.leading_inverse(divisor));
        let mut remainder = a.to_vec();
        let mut quotient = vec![Element::ZERO; (a.len() + 1).saturating_sub(divisor.len())];
        for k in (0..quotient.len()).rev() {
            quotient[k] = field.multiply(&remainder[k + divisor.len() - 1], &scale);
            for (entry, value) in remainder[k..].iter_mut().zip(divisor) {
                *entry = field.subtract(entry, &field.multiply(&quotient[k], value));
            }
        }
        (trimmed(quotient), trimmed(remainder))
    }

    /// The monic greatest common divisor g, and the factor f for which `f a = g` modulo b.
    pub fn gcd(&self, a: &[Element], b: &[Element]) -> (Dense, Dense) {
        let mut current = (a.to_vec(), vec![self.0.integer(1)]);
        let mut next = (b.to_vec(), Vec::new());
        while !next.0.is_empty() {
            let (quotient, remainder) = self.divide(&current.0, &next.0);
            let factor = self.difference(&current.1, &self.product(&quotient, &next.1));
            current = std::mem::replace(&mut next, (remainder, factor));
        }
        let scale = self.leading_inverse(&current.0);
        (self.scaled(&current.0, scale), self.scaled(&current.1, scale))
    }

    /// For a monic polynomial, each multiplicity that occurs, with the monic polynomial of the roots that have it (Yun).
    pub fn square_free_factors(&self, a: &[Element]) -> Vec<(usize, Dense)> {
        let (mut rest, mut slope) = (a.to_vec(), self.derivative(a));
        let mut factors = Vec::new();
        for multiplicity in 0.. {
            let factor = self.gcd(&rest, &slope).0;
            rest = self.divide(&rest, &factor).0;
            slope = self.difference(&self.divide(&slope, &factor).0, &self.derivative(&rest));
            if multiplicity > 0 && factor.len() > 1 {
                factors.push((multiplicity, factor));
            }
            if rest.len() <= 1 {
                break;
            }
        }
        factors
    }

    /// The monic polynomial whose roots have the given sums of powers 0, 1, ..., up to its degree (Newton's identities).
    pub fn with_power_sums(&self, sums: &[Element]) -> Dense {
        let field = &self.0;
        let mut falling = vec![field.integer(1)];
        for k in 1..sums.len() {
            let scale = field.invert(&field.integer(-(k as i32))).unwrap_or(Element::ZERO);
            falling.push(field.multiply(&field.dot(falling.iter().rev(), &sums[1..]), &scale));
        }
        falling.reverse();
        falling
    }
}
