//! A system seen as polynomials in fewer unknowns than equations, with an eigenvalue in their coefficients.
//!
//! A resultant needs one more polynomial than unknowns. A square system gets there by hiding an unknown in the coefficients,
//! or by adding the polynomial `c·x - u`. The hidden unknown, or u, is then the eigenvalue of the resultant matrix.

use crate::math::base::number::Field;
use crate::math::base::residue::Residue;
use crate::math::poly::monomial::{Monomial, MonomialSet, Support, add_origin, sum, unit};
use crate::math::poly::shape::Shape;
use crate::plan::options::Row;

/// What the eigenvalue of a matrix is.
#[derive(Clone, Debug)]
pub enum Eigenvalue {
    /// The hidden unknown with this index.
    Unknown(usize),
    /// The value of a linear form with these weights.
    Form(Vec<f64>),
    /// The matrix is constant.
    Absent,
}

impl PartialEq for Eigenvalue {
    /// Inlined into a loop, this would test the length of the weights before the loop, also for a variant that has none. That
    /// changes no result, but Valgrind reports it to the host as a use of uninitialised memory.
    #[inline(never)]
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Unknown(own), Self::Unknown(other)) => own == other,
            (Self::Form(own), Self::Form(other)) => own == other,
            (Self::Absent, Self::Absent) => true,
            _ => false,
        }
    }
}

impl Eigenvalue {
    /// Whether it makes sense for a system of so many unknowns.
    pub fn fits(&self, unknowns: usize) -> bool {
        match self {
            Self::Unknown(index) => *index < unknowns,
            Self::Form(weights) => weights.len() == unknowns && weights.iter().all(|weight| weight.is_finite()),
            Self::Absent => true,
        }
    }

    /// The coefficients that follow the system's own: the weights of a form, then the -1 before u.
    pub fn extra_coefficients(&self) -> impl Iterator<Item = f64> {
        let weights = if let Self::Form(weights) = self { &weights[..] } else { &[] };
        weights.iter().copied().chain([-1.0])
    }

    /// The unknown that the eigenvalue is, if it is one.
    pub fn unknown(&self) -> Option<usize> {
        match self {
            Self::Unknown(index) => Some(*index),
            Self::Form(weights) if weights.iter().filter(|&&w| w != 0.0).count() == 1 => {
                weights.iter().position(|&w| w == 1.0)
            }
            _ => None,
        }
    }

    /// The exponents that the matrix sees, and the power of the eigenvalue.
    pub fn split(&self, monomial: &[i32]) -> (Monomial, usize) {
        let mut visible = monomial.to_vec();
        let power = if let Self::Unknown(index) = self { visible.remove(*index) } else { 0 };
        (visible, power.max(0) as usize)
    }

    /// The inverse of [`Eigenvalue::split`].
    pub fn join(&self, visible: &[i32], power: usize) -> Monomial {
        let mut monomial = visible.to_vec();
        if let Self::Unknown(index) = self {
            monomial.insert(*index, power as i32);
        }
        monomial
    }
}

/// One coefficient of the system in a reduced polynomial.
#[derive(Clone, Copy, Debug)]
pub struct ReducedTerm {
    /// An index into the reduced support.
    pub point: usize,
    /// The power of the eigenvalue.
    pub power: usize,
    /// An index into the system's coefficients, followed by [`Eigenvalue::extra_coefficients`].
    pub source: usize,
}

/// The polynomials that the rows of a matrix multiply.
#[derive(Clone, Debug)]
pub struct Reduced {
    pub eigenvalue: Eigenvalue,
    /// The number of unknowns that are not hidden.
    pub dimension: usize,
    /// The monomials of each polynomial in those unknowns. Several terms may share one, with different powers of the eigenvalue.
    pub supports: Vec<Support>,
    pub terms: Vec<Vec<ReducedTerm>>,
}

impl Reduced {
    pub fn new(shape: &Shape, eigenvalue: Eigenvalue) -> Self {
        let n = shape.unknowns();
        let mut supports = Vec::new();
        let mut terms = Vec::new();
        for (support, sources) in shape.supports.iter().zip(shape.ranges()) {
            let mut points = MonomialSet::default();
            let mut own_terms = Vec::new();
            for (monomial, source) in support.iter().zip(sources) {
                let (visible, power) = eigenvalue.split(monomial);
                own_terms.push(ReducedTerm { point: points.insert(&visible), power, source });
            }
            supports.push(points.into_list());
            terms.push(own_terms);
        }
        if let Eigenvalue::Form(weights) = &eigenvalue {
            // The polynomial `c·x - u`, whose coefficients follow the system's own.
            let first_weight = shape.terms();
            let mut support = vec![vec![0; n]];
            let mut own_terms = vec![ReducedTerm { point: 0, power: 1, source: first_weight + n }];
            for j in (0..n).filter(|&j| weights[j] != 0.0) {
                own_terms.push(ReducedTerm { point: support.len(), power: 0, source: first_weight + j });
                support.push(unit(n, j));
            }
            supports.push(support);
            terms.push(own_terms);
        }
        let dimension = n - usize::from(matches!(eigenvalue, Eigenvalue::Unknown(_)));
        Self { eigenvalue, dimension, supports, terms }
    }

    /// Adds the origin, with a zero coefficient, to each support that lacks it.
    pub fn with_origin(mut self) -> Self {
        add_origin(&mut self.supports, self.dimension);
        self
    }

    /// A polynomial's degree in the eigenvalue.
    pub fn degree(&self, polynomial: usize) -> usize {
        self.terms[polynomial].iter().map(|term| term.power).max().unwrap_or(0)
    }

    /// The monomials that a row reaches, in the order of its polynomial's support.
    pub fn columns_of(&self, row: &Row) -> impl Iterator<Item = Monomial> {
        self.supports[row.polynomial].iter().map(|point| sum(point, &row.shift))
    }

    /// The coefficient at each point of each support, for given coefficients and a given eigenvalue.
    pub fn residues(&self, coefficients: &[Residue], eigenvalue: Residue) -> Vec<Vec<Residue>> {
        let extra = self.eigenvalue.extra_coefficients().map(Residue::from_double);
        let all: Vec<_> = coefficients.iter().copied().chain(extra).collect();
        let polynomial = |(support, terms): (&Support, &Vec<ReducedTerm>)| {
            let mut values = vec![Residue::zero(); support.len()];
            for term in terms {
                values[term.point] = values[term.point] + all[term.source] * eigenvalue.power(term.power as u32);
            }
            values
        };
        self.supports.iter().zip(&self.terms).map(polynomial).collect()
    }
}
