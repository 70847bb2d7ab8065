//! Dense polynomials in one unknown over a field: division, common divisors, square-free factors, and roots modulo a prime.

use crate::math::base::random::Random;
use crate::math::numbers::arithmetic::{Arithmetic, ExactField};
use crate::math::numbers::prime_field::{Element, PrimeField};

/// Coefficients from the constant one up, without zeros at the end.
pub type Dense<F> = Vec<<F as Arithmetic>::Value>;

/// The arithmetic of such polynomials. Modulo a prime, their degrees are below it.
pub struct Univariate<'a, F>(pub &'a F);

impl<F: ExactField> Univariate<'_, F> {
    fn trimmed(&self, mut polynomial: Dense<F>) -> Dense<F> {
        while polynomial.pop_if(|last| self.0.may_be_zero(last)).is_some() {}
        polynomial
    }

    pub fn scaled(&self, a: &[F::Value], factor: &F::Value) -> Dense<F> {
        self.trimmed(a.iter().map(|value| self.0.multiply(value, factor)).collect())
    }

    fn leading_inverse(&self, a: &[F::Value]) -> F::Value {
        a.last().and_then(|leading| self.0.invert(leading)).unwrap_or_else(|| self.0.zero())
    }

    fn difference(&self, a: &[F::Value], b: &[F::Value]) -> Dense<F> {
        let at = |own: &[F::Value], k: usize| own.get(k).cloned().unwrap_or_else(|| self.0.zero());
        self.trimmed((0..a.len().max(b.len())).map(|k| self.0.subtract(&at(a, k), &at(b, k))).collect())
    }

    pub fn product(&self, a: &[F::Value], b: &[F::Value]) -> Dense<F> {
        if a.is_empty() || b.is_empty() {
            return Vec::new();
        }
        let coefficient = |k: usize| {
            let first = (k + 1).saturating_sub(a.len());
            self.0.dot(a[..=k - first].iter().rev(), &b[first..])
        };
        self.trimmed((0..a.len() + b.len() - 1).map(coefficient).collect())
    }

    pub fn derivative(&self, a: &[F::Value]) -> Dense<F> {
        a.iter().zip(0..).skip(1).map(|(value, k)| self.0.multiply(value, &self.0.integer(k))).collect()
    }

    /// The quotient and the remainder, for a divisor that is not zero.
    pub fn divide(&self, a: &[F::Value], divisor: &[F::Value]) -> (Dense<F>, Dense<F>) {
        let field = self.0;
        let scale = self.leading_inverse(divisor);
        let mut remainder = a.to_vec();
        let mut quotient = vec![self.0.zero(); (a.len() + 1).saturating_sub(divisor.len())];
        for k in (0..quotient.len()).rev() {
            quotient[k] = field.multiply(&remainder[k + divisor.len() - 1], &scale);
            for (entry, value) in remainder[k..].iter_mut().zip(divisor) {
                *entry = field.subtract(entry, &field.multiply(&quotient[k], value));
            }
        }
        (self.trimmed(quotient), self.trimmed(remainder))
    }

    /// The monic greatest common divisor g, and the factor f for which `f a = g` modulo b.
    pub fn gcd(&self, a: &[F::Value], b: &[F::Value]) -> (Dense<F>, Dense<F>) {
        // Each pair is a remainder of Euclid's algorithm, and the factor by which it is a multiple of a, modulo b.
        let mut current = (a.to_vec(), vec![self.0.integer(1)]);
        let mut next = (b.to_vec(), Vec::new());
        while !next.0.is_empty() {
            let (quotient, remainder) = self.divide(&current.0, &next.0);
            let factor = self.difference(&current.1, &self.product(&quotient, &next.1));
            current = std::mem::replace(&mut next, (remainder, factor));
        }
        let scale = self.leading_inverse(&current.0);
        (self.scaled(&current.0, &scale), self.scaled(&current.1, &scale))
    }

    /// For a monic polynomial, each multiplicity that occurs, with the monic polynomial of the roots that have it (Yun).
    pub fn square_free_factors(&self, a: &[F::Value]) -> Vec<(usize, Dense<F>)> {
        // Round 0 leaves each root once in `rest`. Each later round takes out the roots of its multiplicity.
        let mut rest = a.to_vec();
        let mut slope = self.derivative(a);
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
    pub fn with_power_sums(&self, sums: &[F::Value]) -> Dense<F> {
        let field = self.0;
        let mut falling = vec![field.integer(1)];
        for k in 1..sums.len() {
            let scale = field.invert(&field.integer(-(k as i32))).unwrap_or_else(|| self.0.zero());
            falling.push(field.multiply(&field.dot(falling.iter().rev(), &sums[1..]), &scale));
        }
        falling.reverse();
        falling
    }
}

impl Univariate<'_, PrimeField> {
    /// `(T + shift)^exponent` modulo a polynomial.
    fn power_of_linear(&self, shift: Element, exponent: u64, modulus: &[Element]) -> Vec<Element> {
        let one = self.0.integer(1);
        let mut result = vec![one];
        for bit in (0..u64::BITS - exponent.leading_zeros()).rev() {
            result = self.product(&result, &result);
            if exponent >> bit & 1 == 1 {
                result = self.product(&result, &[shift, one]);
            }
            result = self.divide(&result, modulus).1;
        }
        result
    }

    /// A random one of the roots that lie in the field (Cantor and Zassenhaus). They are those shared with `T^p - T`, and
    /// `(T + shift)^((p - 1)/2) - 1` has about half of them.
    pub fn random_root(&self, a: &[Element], random: &mut Random) -> Option<Element> {
        let field = self.0;
        let one = field.integer(1);
        let every_element =
            self.difference(&self.power_of_linear(Element::ZERO, field.prime(), a), &[Element::ZERO, one]);
        let mut roots = self.gcd(a, &every_element).0;
        while roots.len() > 2 {
            let power = self.power_of_linear(field.random_element(random), field.prime() / 2, &roots);
            let half = self.gcd(&roots, &self.difference(&power, &[one])).0;
            if half.len() > 1 {
                roots = half;
            }
        }
        (roots.len() == 2).then(|| field.negate(&roots[0]))
    }

    pub fn value(&self, a: &[Element], at: Element) -> Element {
        a.iter().rev().fold(Element::ZERO, |sum, value| self.0.add(&self.0.multiply(&sum, &at), value))
    }
}
