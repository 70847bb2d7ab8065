//! Whole numbers that are known only when a program runs, such as the counters of its loops.

use std::ops::{Add, Mul, Sub};

/// An index register. One statement defines it, and it is read only after that and within the same body.
pub type IndexId = u32;

/// A position in a matrix takes a row and a column, and one of them may be a sum of two registers.
const MOST_TERMS: usize = 3;

/// A constant plus multiples of index registers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Index {
    pub constant: i32,
    /// Those with a factor of zero are free.
    terms: [(IndexId, i32); MOST_TERMS],
}

impl Index {
    pub fn register(id: IndexId) -> Self {
        let mut index = Self::default();
        index.terms[0] = (id, 1);
        index
    }

    /// Each register with its factor.
    pub fn terms(&self) -> impl Iterator<Item = (IndexId, i32)> + use<> {
        self.terms.into_iter().filter(|&(_, factor)| factor != 0)
    }

    /// Its value, if that depends on no register.
    pub fn known(&self) -> Option<usize> {
        self.terms().next().is_none().then_some(self.constant as usize)
    }

    #[inline]
    pub fn value(&self, registers: &[i32]) -> i32 {
        self.terms().fold(self.constant, |sum, (id, factor)| sum + factor * registers[id as usize])
    }

    fn scaled(self, scale: i32) -> Self {
        Self { constant: self.constant * scale, terms: self.terms.map(|(id, factor)| (id, factor * scale)) }
    }
}

impl From<usize> for Index {
    fn from(constant: usize) -> Self {
        Self { constant: constant as i32, ..Self::default() }
    }
}

impl<Other: Into<Index>> Add<Other> for Index {
    type Output = Self;

    fn add(mut self, other: Other) -> Self {
        let other = other.into();
        self.constant += other.constant;
        for (id, factor) in other.terms() {
            let same = self.terms.iter().position(|term| term.0 == id && term.1 != 0);
            let free = self.terms.iter().position(|term| term.1 == 0);
            let term = &mut self.terms[same.or(free).expect("an index has too many terms")];
            *term = (id, term.1 + factor);
        }
        self
    }
}

impl<Other: Into<Index>> Sub<Other> for Index {
    type Output = Self;

    fn sub(self, other: Other) -> Self {
        self.add(other.into().scaled(-1))
    }
}

impl Mul<usize> for Index {
    type Output = Self;

    fn mul(self, scale: usize) -> Self {
        self.scaled(scale as i32)
    }
}
