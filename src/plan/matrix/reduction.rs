//! A system seen as polynomials in fewer unknowns than equations, with an eigenvalue in their coefficients.

use crate::base::number::Field;
use crate::base::residue::Residue;
use crate::plan::options::Row;
use crate::poly::monomial::{Monomial, MonomialSet, Support, add_origin, sum, unit};
use crate::poly::shape::Shape;

/// What the eigenvalue of a matrix is.
#[derive(Clone, Debug, PartialEq)]
pub enum Eigenvalue {
    Unknown(usize),
    /// The value of a linear form with these weights.
    Form(Vec<f64>),
    /// The matrix is constant.
    Absent,
}

impl Eigenvalue {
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
pub struct Term {
    /// An index into the reduced support.
    pub point: usize,
    pub power: usize,
    /// An index into the system's coefficients, followed by [`Eigenvalue::extra_coefficients`].
    pub source: usize,
}

#[derive(Clone, Debug)]
pub struct Reduced {
    pub eigenvalue: Eigenvalue,
    pub dimension: usize,
    pub supports: Vec<Support>,
    pub terms: Vec<Vec<Term>>,
}

impl Reduced {
    pub fn new(shape: &Shape, eigenvalue: Eigenvalue) -> Self {
        let (n, total) = (shape.unknowns(), shape.terms());
        let own = |(support, range): (&Support, _)| support.iter().map(|m| eigenvalue.split(m)).zip(range).collect();
        let mut polynomials: Vec<Vec<_>> = shape.supports.iter().zip(shape.ranges()).map(own).collect();
        if let Eigenvalue::Form(weights) = &eigenvalue {
            let linear = (0..n).filter(|&j| weights[j] != 0.0).map(|j| ((unit(n, j), 0), total + j));
            polynomials.push([((vec![0; n], 1), total + n)].into_iter().chain(linear).collect());
        }
        let gather = |polynomial: Vec<((Monomial, usize), usize)>| {
            let mut points = MonomialSet::default();
            let term =
                |((visible, power), source): ((Monomial, _), _)| Term { point: points.insert(&visible), power, source };
            let terms: Vec<_> = polynomial.into_iter().map(term).collect();
            (points.into_list(), terms)
        };
        let (supports, terms) = polynomials.into_iter().map(gather).unzip();
        Self { dimension: n - usize::from(matches!(eigenvalue, Eigenvalue::Unknown(_))), eigenvalue, supports, terms }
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

    pub fn columns_of(&self, row: &Row) -> impl Iterator<Item = Monomial> {
        self.supports[row.polynomial].iter().map(|point| sum(point, &row.shift))
    }

    /// The coefficient at each point of each support, for given coefficients and a given eigenvalue.
    pub fn residues(&self, coefficients: &[Residue], eigenvalue: Residue) -> Vec<Vec<Residue>> {
        let extra = self.eigenvalue.extra_coefficients().map(Residue::from_double);
        let all: Vec<_> = coefficients.iter().copied().chain(extra).collect();
        let polynomial = |(support, terms): (&Support, &Vec<Term>)| {
            let mut values = vec![Residue::zero(); support.len()];
            terms
                .iter()
                .for_each(|t| values[t.point] = values[t.point] + all[t.source] * eigenvalue.power(t.power as u32));
            values
        };
        self.supports.iter().zip(&self.terms).map(polynomial).collect()
    }
}
