//! Monomials as vectors of exponents, and numbered sets of them.

use rustc_hash::FxHashMap;
use std::cmp::Ordering;

/// The exponent of each variable. Exponents may be negative.
pub type Monomial = Vec<i32>;
/// The monomials of one polynomial.
pub type Support = Vec<Monomial>;

/// The sum of the exponents, which is the product of the monomials.
pub fn sum(a: &[i32], b: &[i32]) -> Monomial {
    a.iter().zip(b).map(|(a, b)| a + b).collect()
}

/// The difference of the exponents, which is the quotient of the monomials.
pub fn difference(a: &[i32], b: &[i32]) -> Monomial {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// The monomial times a power of one variable.
pub fn stepped(monomial: &[i32], variable: usize, step: i32) -> Monomial {
    let mut result = monomial.to_vec();
    result[variable] += step;
    result
}

/// The monomial of one variable. An index past the last gives the constant monomial.
pub fn unit(dimension: usize, variable: usize) -> Monomial {
    (0..dimension).map(|j| i32::from(j == variable)).collect()
}

pub fn degree(monomial: &[i32]) -> i32 {
    monomial.iter().sum()
}

pub fn highest_degree(support: &[Monomial]) -> i32 {
    support.iter().map(|monomial| degree(monomial)).max().unwrap_or(0)
}

/// Whether `a` divides `b`.
pub fn divides(a: &[i32], b: &[i32]) -> bool {
    a.iter().zip(b).all(|(a, b)| a <= b)
}

/// The graded reverse lexicographic order.
pub fn grevlex(a: &[i32], b: &[i32]) -> Ordering {
    degree(a).cmp(&degree(b)).then_with(|| b.iter().rev().cmp(a.iter().rev()))
}

/// The origin and the unit vectors.
pub fn simplex(dimension: usize) -> Support {
    std::iter::once(vec![0; dimension]).chain((0..dimension).map(|j| unit(dimension, j))).collect()
}

/// The number of monomials of at most the given degree.
pub fn count_up_to(dimension: usize, degree: i32) -> f64 {
    if degree < 0 { 0.0 } else { (1..=dimension).map(|j| (f64::from(degree) + j as f64) / j as f64).product() }
}

/// Every monomial of at most the given degree, by rising degree.
pub fn all_up_to(dimension: usize, degree: i32) -> Support {
    let mut all = if degree < 0 { Vec::new() } else { vec![vec![0; dimension]] };
    let mut start = 0;
    for _ in 0..degree {
        let end = all.len();
        for index in start..end {
            // Multiplying only by its last variable and by later ones makes each monomial once.
            let first = all[index].iter().rposition(|&power| power > 0).unwrap_or(0);
            for variable in first..dimension {
                all.push(stepped(&all[index], variable, 1));
            }
        }
        start = end;
    }
    all
}

/// Writes a monomial as `x^2*y`, or `1`.
pub fn format(monomial: &[i32], names: &[String]) -> String {
    let factor = |(&power, name): (&i32, &String)| match power {
        0 => None,
        1 => Some(name.clone()),
        _ => Some(format!("{name}^{power}")),
    };
    let factors: Vec<_> = monomial.iter().zip(names).filter_map(factor).collect();
    if factors.is_empty() { "1".into() } else { factors.join("*") }
}

/// Distinct monomials, numbered in the order of their arrival.
#[derive(Clone, Debug, Default)]
pub struct MonomialSet {
    list: Vec<Monomial>,
    numbers: FxHashMap<Monomial, usize>,
}

impl MonomialSet {
    /// Returns the number of the monomial, whether it is new or not.
    pub fn insert(&mut self, monomial: &[i32]) -> usize {
        self.find(monomial).unwrap_or_else(|| {
            self.numbers.insert(monomial.to_vec(), self.list.len());
            self.list.push(monomial.to_vec());
            self.list.len() - 1
        })
    }

    /// Inserts a monomial, and returns whether it is new.
    pub fn insert_new(&mut self, monomial: &[i32]) -> bool {
        let known = self.list.len();
        self.insert(monomial) == known
    }

    pub fn find(&self, monomial: &[i32]) -> Option<usize> {
        self.numbers.get(monomial).copied()
    }

    pub fn into_list(self) -> Vec<Monomial> {
        self.list
    }
}

impl std::ops::Deref for MonomialSet {
    type Target = [Monomial];
    fn deref(&self) -> &[Monomial] {
        &self.list
    }
}

impl<M: AsRef<[i32]>> FromIterator<M> for MonomialSet {
    fn from_iter<I: IntoIterator<Item = M>>(monomials: I) -> Self {
        let mut set = Self::default();
        for monomial in monomials {
            set.insert(monomial.as_ref());
        }
        set
    }
}

/// Appends the origin to each support that lacks it.
pub fn add_origin(supports: &mut [Support], dimension: usize) {
    let origin = vec![0; dimension];
    for support in supports.iter_mut().filter(|support| !support.contains(&origin)) {
        support.push(origin.clone());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn monomials_up_to_a_degree_are_counted_by_a_binomial() {
        let all: MonomialSet = all_up_to(3, 4).into_iter().collect();
        assert_eq!((all.len(), count_up_to(3, 4).round()), (35, 35.0));
        assert_eq!(grevlex(&[0, 2, 0], &[1, 0, 1]), Ordering::Greater);
    }
}
