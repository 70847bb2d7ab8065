//! The polynomials up to a degree, modulo all multiples of the equations that fit in that degree.
//!
//! This is the null space of Macaulay's matrix, kept in reduced form as the degree grows. The state is a basis of
//! monomials and, for each unknown, the table that multiplies the basis's lower part by it. A new degree brings the
//! products of the top monomials, and two kinds of relation: the equations of that degree, and `x (y b) = y (x b)`.
//! A relation whose top terms cancel belongs to a lower degree, so its own multiples are imposed in turn.
//!
//! When no monomial of the top two degrees is left, the tables are square and commute: they are the multiplication
//! matrices of the whole quotient ring (Mourrain's criterion).

use super::staircase::Kernel;
use crate::base::number::Field;
use crate::linalg::eliminator::{Elimination, Eliminator};
use crate::linalg::matrix::{Matrix, add_multiple};
use crate::poly::monomial::{Monomial, MonomialSet, degree, grevlex, highest_degree, stepped};
use crate::poly::shape::Shape;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// Entries of the largest matrix of relations, which keeps the whole route within about a gigabyte.
const MOST_ENTRIES: usize = 20_000_000;

pub struct Closure<'a, T> {
    shape: &'a Shape,
    coefficients: &'a [T],
    most_columns: usize,
    pub degree: i32,
    /// In falling graded reverse lexicographic order.
    pub basis: Vec<Monomial>,
    /// The unknowns that linear equations do not determine.
    pub active: Vec<usize>,
    /// For each active unknown: column k is its product with the k-th basis monomial below the top degree.
    tables: Vec<Matrix<T>>,
    /// Each unknown in terms of the active ones and of 1.
    linear_forms: Vec<Vec<T>>,
}

impl<'a, T: Field + PartialEq> Closure<'a, T> {
    pub fn new(shape: &'a Shape, coefficients: &'a [T], most_columns: usize) -> Self {
        let n = shape.unknowns();
        let (basis, active, tables) = (vec![vec![0; n]], (0..n).collect(), vec![Matrix::zeros(1, 0); n]);
        Self { shape, coefficients, most_columns, degree: 0, basis, active, tables, linear_forms: Vec::new() }
    }

    fn level(&self, level: i32) -> Range<usize> {
        self.basis.partition_point(|m| degree(m) > level)..self.basis.partition_point(|m| degree(m) >= level)
    }

    /// The number of basis monomials of the top degree.
    fn top(&self) -> usize {
        self.level(self.degree).end
    }

    pub fn has_every_equation(&self) -> bool {
        self.shape.supports.iter().all(|support| highest_degree(support).max(1) <= self.degree)
    }

    pub fn is_finite(&self) -> bool {
        self.basis.is_empty() || (self.level(self.degree - 1).end == 0 && self.has_every_equation())
    }

    /// The table that multiplies by one.
    pub fn inclusion(&self) -> Matrix<T> {
        let (size, top) = (self.basis.len(), self.top());
        Matrix::from_fn(size, size - top, |i, j| if i == j + top { T::one() } else { T::zero() })
    }

    /// The table of any unknown.
    pub fn table(&self, unknown: usize) -> Matrix<T> {
        if let Some(k) = self.active.iter().position(|&active| active == unknown) {
            return self.tables[k].clone();
        }
        let form = &self.linear_forms[unknown];
        let mut table = self.inclusion().map(|entry| entry * form[self.active.len()]);
        self.tables.iter().zip(form).for_each(|(active, &weight)| table.add_multiple(weight, active));
        table
    }

    /// Goes up one degree.
    pub fn advance(&mut self, eliminator: &mut impl Eliminator<Value = T>) -> Option<()> {
        let (size, top, below_top) = (self.basis.len(), self.top(), self.level(self.degree - 1).len());
        let mut products: Vec<_> =
            self.basis[..top].iter().flat_map(|b| self.active.iter().map(|&j| stepped(b, j, 1))).collect();
        products.sort_by(|a, b| grevlex(b, a));
        let products: MonomialSet = products.into_iter().collect();
        let place = |&j: &usize| self.basis[..top].iter().filter_map(|b| products.find(&stepped(b, j, 1))).collect();
        let places: Vec<Vec<usize>> = self.active.iter().map(place).collect();
        let (added, n) = (products.len(), self.active.len());
        let entries = (added + size) * (below_top * n * n.saturating_sub(1) / 2).max(n * size);
        (added + size <= self.most_columns && entries <= MOST_ENTRIES).then_some(())?;
        eliminator.budget().spend(2000 + 10 * entries + 300 * n * top)?;

        let mut relations = Matrix::zeros(added + size, 0);
        for (i, j) in (0..n).flat_map(|j| (0..j).map(move |i| (i, j))) {
            let mut commutator = Matrix::zeros(added + size, below_top);
            for (outer, inner, sign) in [(i, j, T::one()), (j, i, -T::one())] {
                let lower =
                    eliminator.multiply(&self.tables[outer], &self.tables[inner].block(top..size, 0..below_top))?;
                for k in 0..below_top {
                    let column = commutator.column_mut(k);
                    add_multiple(&mut column[added..], sign, lower.column(k));
                    for (&place, &value) in places[outer].iter().zip(self.tables[inner].column(k)) {
                        column[place] = column[place].plus_product(sign, value);
                    }
                }
            }
            relations.append_columns(&commutator);
        }
        for (table, places) in self.tables.iter_mut().zip(&places) {
            let mut grown = Matrix::zeros(added + size, size);
            places.iter().enumerate().for_each(|(k, &place)| grown[(place, k)] = T::one());
            (top..size).for_each(|k| grown.column_mut(k)[added..].copy_from_slice(table.column(k - top)));
            *table = grown;
        }
        self.basis.splice(0..0, products.into_list());
        self.degree += 1;
        self.append_equations(&mut relations, eliminator)?;
        self.impose(relations, eliminator)?;
        if self.degree == 1 {
            self.drop_determined_unknowns();
        }
        self.saturate(eliminator)
    }

    /// Appends the equations of the top degree, written in the basis.
    fn append_equations(&self, relations: &mut Matrix<T>, eliminator: &mut impl Eliminator<Value = T>) -> Option<()> {
        let (size, top, n) = (self.basis.len(), self.top(), self.shape.unknowns());
        let equations = self.shape.supports.iter().zip(self.shape.ranges());
        let mut due = equations.filter(|(support, _)| highest_degree(support).max(1) == self.degree).peekable();
        let tables: Vec<_> = due.peek().into_iter().flat_map(|_| (0..n).map(|j| self.table(j))).collect();
        let one = Matrix::from_fn(size, 1, |i, _| if i + 1 == size { T::one() } else { T::zero() });
        let mut known = FxHashMap::from_iter([(vec![0; n], one)]);
        for (support, range) in due {
            let mut sum = Matrix::zeros(size, 1);
            for (monomial, &coefficient) in support.iter().zip(&self.coefficients[range]) {
                let mut reached = vec![0; n];
                for j in (0..n).flat_map(|j| std::iter::repeat_n(j, monomial[j] as usize)) {
                    let next = stepped(&reached, j, 1);
                    if !known.contains_key(&next) {
                        let product = eliminator.multiply(&tables[j], &known[&reached].block(top..size, 0..1))?;
                        known.insert(next.clone(), product);
                    }
                    reached = next;
                }
                sum.add_multiple(coefficient, &known[&reached]);
            }
            relations.append_columns(&sum);
        }
        Some(())
    }

    /// Divides by the relations, one in each column, and by their multiples that fit.
    fn impose(&mut self, mut relations: Matrix<T>, eliminator: &mut impl Eliminator<Value = T>) -> Option<()> {
        while relations.columns() > 0 {
            let mut rest = relations.transposed();
            relations = Matrix::zeros(self.basis.len(), 0);
            for level in (0..=self.degree).rev() {
                let (range, top) = (self.level(level), self.top());
                if range.is_empty() || rest.rows() == 0 {
                    continue;
                }
                let Elimination { pivots, kept, solved, rest: lower } = eliminator.eliminate(rest, range.len())?;
                rest = lower;
                if pivots.is_empty() {
                    continue;
                }
                let step = Substitution { start: range.start, pivots, kept, values: solved.transposed() };
                for table in self.tables.iter_mut().filter(|_| level < self.degree) {
                    let columns = |of: &[usize]| of.iter().map(|k| k + step.start - top).collect::<Vec<_>>();
                    let mut multiples =
                        eliminator.multiply(&table.select_columns(columns(&step.kept)), &step.values)?;
                    multiples.add_multiple(-T::one(), &table.select_columns(columns(&step.pivots)));
                    relations.append_columns(&multiples);
                    *table = table.select_columns((0..step.start - top).chain(columns(&step.kept)));
                }
                for matrix in self.tables.iter_mut().chain([&mut relations]) {
                    *matrix = step.apply(matrix, eliminator)?;
                }
                self.basis = step.survivors().map(|k| std::mem::take(&mut self.basis[k])).collect();
            }
        }
        Some(())
    }

    fn drop_determined_unknowns(&mut self) {
        if !self.basis.is_empty() {
            self.linear_forms = self.tables.iter().map(|table| table.column(0).to_vec()).collect();
            self.active =
                self.basis.iter().filter_map(|monomial| monomial.iter().position(|&power| power == 1)).collect();
            self.tables = self.active.iter().map(|&j| self.tables[j].clone()).collect();
        }
    }

    /// Where an unknown may not be zero, whatever it multiplies to zero is itself zero.
    fn saturate(&mut self, eliminator: &mut impl Eliminator<Value = T>) -> Option<()> {
        let nonzero: Vec<_> = (0..self.shape.unknowns()).filter(|&j| self.shape.nonzero[j]).collect();
        let (mut unknowns, mut unchanged) = (nonzero.iter().cycle(), 0);
        while unchanged < nonzero.len() && !self.basis.is_empty() {
            let (kernel, top) = (Kernel::new(self.table(*unknowns.next()?), eliminator)?.basis(), self.top());
            unchanged = if kernel.columns() == 0 { unchanged + 1 } else { 0 };
            let entry = |i: usize, k: usize| if i < top { T::zero() } else { kernel[(i - top, k)] };
            self.impose(Matrix::from_fn(self.basis.len(), kernel.columns(), entry), eliminator)?;
        }
        Some(())
    }
}

/// Some basis monomials in terms of the others. Indices count from `start`.
struct Substitution<T> {
    start: usize,
    pivots: Vec<usize>,
    kept: Vec<usize>,
    /// One column for each pivot.
    values: Matrix<T>,
}

impl<T: Field + PartialEq> Substitution<T> {
    fn survivors(&self) -> impl Iterator<Item = usize> {
        (0..self.start).chain(self.kept.iter().map(|k| k + self.start))
    }

    /// Rewrites each column in the smaller basis.
    fn apply(&self, matrix: &Matrix<T>, eliminator: &mut impl Eliminator<Value = T>) -> Option<Matrix<T>> {
        let mut result = matrix.select_rows(&self.survivors().collect::<Vec<_>>());
        let entry = |k: usize, j: usize| matrix[(self.start + self.pivots[k], j)];
        let touched: Vec<_> =
            (0..matrix.columns()).filter(|&j| (0..self.pivots.len()).any(|k| entry(k, j) != T::zero())).collect();
        let removed = Matrix::from_fn(self.pivots.len(), touched.len(), |k, j| entry(k, touched[j]));
        let added = eliminator.multiply(&self.values, &removed)?;
        for (k, &j) in touched.iter().enumerate() {
            add_multiple(&mut result.column_mut(j)[self.start..], T::one(), added.column(k));
        }
        eliminator.budget().spend(4 * matrix.data().len())?;
        Some(result)
    }
}
