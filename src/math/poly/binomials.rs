//! Solves `x^(d_k) = v_k` for x. Integer row operations bring the exponents to triangular form; the product of its
//! diagonal is the index of their lattice, and the number of solutions.

use super::monomial::Monomial;
use num_complex::Complex64;
use std::collections::BTreeMap;

/// Exponents past this would leave no correct digit in a product of powers.
const MOST_POWER: i64 = 1 << 40;

/// The equation that a monomial in the unknowns equals a product of powers of the given values.
#[derive(Clone, Debug)]
struct Binomial {
    exponents: Vec<i64>,
    /// The power of each given value on the right side.
    powers: BTreeMap<usize, i64>,
}

impl Binomial {
    /// Divides the equation by a power of another. `None` if an exponent gets too large.
    fn subtract(&mut self, times: i64, other: &Self) -> Option<()> {
        let less = |own: i64, theirs: i64| own.checked_sub(times.checked_mul(theirs)?).filter(|v| v.abs() < MOST_POWER);
        for (own, &theirs) in self.exponents.iter_mut().zip(&other.exponents) {
            *own = less(*own, theirs)?;
        }
        for (&k, &theirs) in &other.powers {
            let own = self.powers.entry(k).or_default();
            *own = less(*own, theirs)?;
        }
        Some(())
    }
}

/// The equations in triangular form: equation j has no exponent before position j.
#[derive(Clone, Debug)]
pub struct Binomials(Vec<Binomial>);

impl Binomials {
    /// `None` unless the exponents span the space.
    pub fn new(exponents: &[Monomial], unknowns: usize) -> Option<Self> {
        let mut triangle: Vec<Option<Binomial>> = vec![None; unknowns];
        for (k, row) in exponents.iter().enumerate() {
            let mut new = Binomial { exponents: row.iter().map(|&e| e.into()).collect(), powers: [(k, 1)].into() };
            for (j, place) in triangle.iter_mut().enumerate() {
                if new.exponents[j] != 0 && place.is_none() {
                    *place = Some(new);
                    break;
                }
                // Euclid's algorithm on position j.
                while new.exponents[j] != 0
                    && let Some(old) = place.as_mut()
                {
                    new.subtract(new.exponents[j] / old.exponents[j], old)?;
                    if new.exponents[j] != 0 {
                        std::mem::swap(old, &mut new);
                    }
                }
            }
        }
        triangle.into_iter().collect::<Option<_>>().map(Self)
    }

    /// The number of solutions.
    pub fn count(&self) -> usize {
        let diagonal = self.0.iter().enumerate().map(|(j, equation)| equation.exponents[j].unsigned_abs() as usize);
        diagonal.fold(1, usize::saturating_mul)
    }

    /// Writes solution number `which`, given each value. It solves for the logarithms by back substitution, and `which` picks the
    /// branch of each root that this takes.
    pub fn solution(&self, mut which: usize, value: impl Fn(usize) -> Complex64, x: &mut [Complex64]) {
        for (j, equation) in self.0.iter().enumerate().rev() {
            let known: Complex64 = (j + 1..x.len()).map(|l| x[l] * equation.exponents[l] as f64).sum();
            let right: Complex64 = equation.powers.iter().map(|(&k, &power)| value(k).ln() * power as f64).sum();
            let branches = equation.exponents[j].unsigned_abs() as usize;
            let turn = Complex64::new(0.0, std::f64::consts::TAU * (which % branches) as f64);
            x[j] = (right - known + turn) / equation.exponents[j] as f64;
            which /= branches;
        }
        for logarithm in x {
            *logarithm = logarithm.exp();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_solutions_are_as_many_as_the_determinant_and_distinct() {
        let (exponents, values) = ([vec![4, 6], vec![6, -2]], [Complex64::new(2.0, 1.0), Complex64::new(-3.0, 0.0)]);
        let binomials = Binomials::new(&exponents, 2).unwrap();
        let mut found: Vec<[Complex64; 2]> = Vec::new();
        for which in 0..binomials.count() {
            let mut x = [Complex64::ZERO; 2];
            binomials.solution(which, |k| values[k], &mut x);
            assert!(
                (0..2).all(|k| (x[0].powi(exponents[k][0]) * x[1].powi(exponents[k][1]) - values[k]).norm() < 1e-12)
            );
            assert!(found.iter().all(|other| crate::math::base::number::distance(other, &x) > 1e-3));
            found.push(x);
        }
        assert_eq!(found.len(), 44);
        assert!(Binomials::new(&[vec![1, 2], vec![2, 4]], 2).is_none());
    }
}
