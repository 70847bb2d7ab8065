//! The polynomials up to a degree, modulo all multiples of the equations that fit in that degree.
//!
//! This is the null space of Macaulay's matrix, kept in reduced form as the degree grows. The state is a basis of
//! monomials and, for each unknown, the table that multiplies the basis's lower part by it. A new degree brings the
//! products of the top monomials, and two kinds of relation: the equations of that degree, and `x (y b) = y (x b)`.
//! A relation whose top terms cancel belongs to a lower degree, so its own multiples are imposed in turn.
//!
//! When no monomial of the top two degrees is left, the tables are square and commute: they are the multiplication
//! matrices of the whole quotient ring (Mourrain's criterion).

use super::staircase::NullSpace;
use crate::math::base::number::Field;
use crate::math::base::order::StableOrder;
use crate::math::linalg::eliminator::{Elimination, Eliminator};
use crate::math::linalg::matrix::{Matrix, add_multiple};
use crate::math::poly::monomial::{Monomial, MonomialSet, Support, degree, grevlex, highest_degree, stepped};
use crate::math::poly::shape::Shape;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// A matrix of relations may have so many entries, which keeps the whole route within about a gigabyte.
const MOST_ENTRIES: usize = 20_000_000;

/// The degree at which an equation is imposed. A constant one waits for the first step.
fn entry_degree(support: &Support) -> i32 {
    highest_degree(support).max(1)
}

/// The quotient up to one degree. Every method that takes an eliminator gives `None` if that does.
pub struct Closure<'a, T> {
    shape: &'a Shape,
    coefficients: &'a [T],
    most_columns: usize,
    /// The top degree, which is the one reached so far.
    pub degree: i32,
    /// In falling graded reverse lexicographic order, so the monomials of the top degree come first and 1 comes last.
    pub basis: Vec<Monomial>,
    /// The unknowns that linear equations do not determine.
    pub active: Vec<usize>,
    /// For each active unknown: column k is its product with the k-th basis monomial below the top degree.
    tables: Vec<Matrix<T>>,
    /// Each unknown in terms of the active ones and of 1.
    linear_forms: Vec<Vec<T>>,
}

impl<'a, T: Field + PartialEq> Closure<'a, T> {
    /// The quotient up to degree zero, which holds only the constants.
    pub fn new(shape: &'a Shape, coefficients: &'a [T], most_columns: usize) -> Self {
        let n = shape.unknowns();
        Self {
            shape,
            coefficients,
            most_columns,
            degree: 0,
            basis: vec![vec![0; n]],
            active: (0..n).collect(),
            tables: vec![Matrix::zeros(1, 0); n],
            linear_forms: Vec::new(),
        }
    }

    /// Where the monomials of one degree stand in the basis.
    fn level(&self, level: i32) -> Range<usize> {
        self.basis.partition_point(|m| degree(m) > level)..self.basis.partition_point(|m| degree(m) >= level)
    }

    /// The number of basis monomials of the top degree.
    fn top(&self) -> usize {
        self.level(self.degree).end
    }

    pub fn has_every_equation(&self) -> bool {
        self.shape.supports.iter().all(|support| entry_degree(support) <= self.degree)
    }

    /// Whether the basis is that of the whole quotient ring.
    pub fn is_finite(&self) -> bool {
        self.basis.is_empty() || (self.level(self.degree - 1).end == 0 && self.has_every_equation())
    }

    /// The table that multiplies by one.
    pub fn inclusion(&self) -> Matrix<T> {
        let size = self.basis.len();
        let top = self.top();
        Matrix::from_fn(size, size - top, |i, j| if i == j + top { T::one() } else { T::zero() })
    }

    /// The table of any unknown. For one that is not active, it is a combination of the others.
    pub fn table(&self, unknown: usize) -> Matrix<T> {
        if let Some(k) = self.active.iter().position(|&active| active == unknown) {
            return self.tables[k].clone();
        }
        let form = &self.linear_forms[unknown];
        let mut table = self.inclusion().map(|entry| entry * form[self.active.len()]);
        for (active, &weight) in self.tables.iter().zip(form) {
            table.add_multiple(weight, active);
        }
        table
    }

    /// Goes up one degree. `None` also if the matrices would grow past their limits.
    pub fn advance(&mut self, eliminator: &mut impl Eliminator<Value = T>) -> Option<()> {
        let border = self.border();
        let n = self.active.len();
        let grown_size = border.monomials.len() + self.basis.len();
        let commutators = self.level(self.degree - 1).len() * n * n.saturating_sub(1) / 2;
        let entries = grown_size * commutators.max(n * self.basis.len());
        if grown_size > self.most_columns || entries > MOST_ENTRIES {
            return None;
        }
        eliminator.budget().spend(2000 + 10 * entries + 300 * n * self.top())?;

        let mut relations = Matrix::zeros(grown_size, 0);
        for j in 0..n {
            for i in 0..j {
                relations.append_columns(&self.commutator(i, j, &border, eliminator)?);
            }
        }
        self.extend_basis(border);
        self.append_equations(&mut relations, eliminator)?;
        self.impose(relations, eliminator)?;
        if self.degree == 1 {
            self.drop_determined_unknowns();
        }
        self.saturate(eliminator)
    }

    fn border(&self) -> Border {
        let top_monomials = &self.basis[..self.top()];
        let mut products: Vec<_> =
            top_monomials.iter().flat_map(|b| self.active.iter().map(|&j| stepped(b, j, 1))).collect();
        products.order_by(|a, b| grevlex(b, a));
        let monomials: MonomialSet = products.into_iter().collect();
        let places_of = |&j: &usize| top_monomials.iter().filter_map(|b| monomials.find(&stepped(b, j, 1))).collect();
        Border { places: self.active.iter().map(places_of).collect(), monomials }
    }

    /// The relations `x (y b) - y (x b)` of the i-th and j-th active unknowns, with a column for each basis monomial b just
    /// below the top degree. The rows are the border and then the basis.
    fn commutator(
        &self,
        i: usize,
        j: usize,
        border: &Border,
        eliminator: &mut impl Eliminator<Value = T>,
    ) -> Option<Matrix<T>> {
        let size = self.basis.len();
        let added = border.monomials.len();
        let below_top = self.level(self.degree - 1).len();
        let mut commutator = Matrix::zeros(added + size, below_top);
        for (outer, inner, sign) in [(i, j, T::one()), (j, i, -T::one())] {
            // The outer table multiplies the lower terms of the inner product. Its top terms move to the border.
            let lower_terms = self.tables[inner].block(self.top()..size, 0..below_top);
            let lower = eliminator.multiply(&self.tables[outer], &lower_terms)?;
            for k in 0..below_top {
                let column = commutator.column_mut(k);
                add_multiple(&mut column[added..], sign, lower.column(k));
                for (&place, &value) in border.places[outer].iter().zip(self.tables[inner].column(k)) {
                    column[place] = column[place].plus_product(sign, value);
                }
            }
        }
        Some(commutator)
    }

    /// Puts the border in front of the basis, as the new top degree. The tables then multiply all of the old basis.
    fn extend_basis(&mut self, border: Border) {
        let size = self.basis.len();
        let top = self.top();
        let added = border.monomials.len();
        for (table, places) in self.tables.iter_mut().zip(&border.places) {
            let mut grown = Matrix::zeros(added + size, size);
            for (k, &place) in places.iter().enumerate() {
                grown[(place, k)] = T::one();
            }
            for k in top..size {
                grown.column_mut(k)[added..].copy_from_slice(table.column(k - top));
            }
            *table = grown;
        }
        self.basis.splice(0..0, border.monomials.into_list());
        self.degree += 1;
    }

    /// Appends the equations of the top degree, written in the basis.
    fn append_equations(&self, relations: &mut Matrix<T>, eliminator: &mut impl Eliminator<Value = T>) -> Option<()> {
        let equations = self.shape.supports.iter().zip(self.shape.ranges());
        let due: Vec<_> = equations.filter(|(support, _)| entry_degree(support) == self.degree).collect();
        if due.is_empty() {
            return Some(());
        }
        let size = self.basis.len();
        let top = self.top();
        let n = self.shape.unknowns();
        let tables: Vec<_> = (0..n).map(|j| self.table(j)).collect();
        // Each monomial is reached from 1 by one table after another, and all those on the way are kept for the next.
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

    /// Divides by the relations, one in each column, and by their multiples that fit. Each pass solves the relations for
    /// monomials of one degree after another, from the top down, and gathers the multiples for the next pass.
    fn impose(&mut self, mut relations: Matrix<T>, eliminator: &mut impl Eliminator<Value = T>) -> Option<()> {
        while relations.columns() > 0 {
            let mut unsolved = relations.transposed();
            let mut multiples = Matrix::zeros(self.basis.len(), 0);
            for level in (0..=self.degree).rev() {
                let range = self.level(level);
                if range.is_empty() || unsolved.rows() == 0 {
                    continue;
                }
                let Elimination { pivots, kept, solved, rest } = eliminator.eliminate(unsolved, range.len())?;
                unsolved = rest;
                if pivots.is_empty() {
                    continue;
                }
                let step = Substitution { start: range.start, pivots, kept, values: solved.transposed() };
                if level < self.degree {
                    self.take_multiples(&step, &mut multiples, eliminator)?;
                }
                for matrix in self.tables.iter_mut().chain([&mut multiples]) {
                    *matrix = step.apply(matrix, eliminator)?;
                }
                self.basis = step.survivors().map(|k| std::mem::take(&mut self.basis[k])).collect();
            }
            relations = multiples;
        }
        Some(())
    }

    /// For a substitution below the top degree: appends its relations times each active unknown, which are relations too,
    /// and drops from the tables the columns of the monomials that it removes.
    fn take_multiples(
        &mut self,
        step: &Substitution<T>,
        multiples: &mut Matrix<T>,
        eliminator: &mut impl Eliminator<Value = T>,
    ) -> Option<()> {
        // The tables have no columns for the top degree.
        let first = step.start - self.top();
        let kept = || step.kept.iter().map(|k| first + k);
        for table in &mut self.tables {
            let mut own = eliminator.multiply(&table.select_columns(kept()), &step.values)?;
            own.add_multiple(-T::one(), &table.select_columns(step.pivots.iter().map(|k| first + k)));
            multiples.append_columns(&own);
            *table = table.select_columns((0..first).chain(kept()));
        }
        Some(())
    }

    /// At degree one, the basis holds 1 and the unknowns that the linear equations leave free. Only those need tables from
    /// here on. The only column of each table is its unknown times 1, which is that unknown in terms of the basis.
    fn drop_determined_unknowns(&mut self) {
        if !self.basis.is_empty() {
            self.linear_forms = self.tables.iter().map(|table| table.column(0).to_vec()).collect();
            self.active =
                self.basis.iter().filter_map(|monomial| monomial.iter().position(|&power| power == 1)).collect();
            self.tables = self.active.iter().map(|&j| self.tables[j].clone()).collect();
        }
    }

    /// Where an unknown may not be zero, whatever it multiplies to zero is itself zero. Such unknowns take turns until none of
    /// them finds more.
    fn saturate(&mut self, eliminator: &mut impl Eliminator<Value = T>) -> Option<()> {
        let nonzero: Vec<_> = (0..self.shape.unknowns()).filter(|&j| self.shape.nonzero[j]).collect();
        let mut unknowns = nonzero.iter().cycle();
        let mut idle_turns = 0;
        while idle_turns < nonzero.len() && !self.basis.is_empty() {
            let kernel = NullSpace::new(self.table(*unknowns.next()?), eliminator)?.basis();
            idle_turns = if kernel.columns() == 0 { idle_turns + 1 } else { 0 };
            let top = self.top();
            let entry = |i: usize, k: usize| if i < top { T::zero() } else { kernel[(i - top, k)] };
            self.impose(Matrix::from_fn(self.basis.len(), kernel.columns(), entry), eliminator)?;
        }
        Some(())
    }
}

/// The monomials that the next degree brings: the products of the top monomials with the active unknowns.
struct Border {
    /// In the order of the basis.
    monomials: MonomialSet,
    /// For each active unknown, where its product with each top monomial stands among them.
    places: Vec<Vec<usize>>,
}

/// Some basis monomials of one degree, in terms of the others of that degree and below. Indices count from `start`.
struct Substitution<T> {
    /// Where that degree starts in the basis.
    start: usize,
    /// The monomials that leave the basis.
    pivots: Vec<usize>,
    /// All others from `start` on.
    kept: Vec<usize>,
    /// Column k is pivot k in terms of the kept monomials.
    values: Matrix<T>,
}

impl<T: Field + PartialEq> Substitution<T> {
    /// The places in the old basis of the monomials that stay.
    fn survivors(&self) -> impl Iterator<Item = usize> {
        (0..self.start).chain(self.kept.iter().map(|k| k + self.start))
    }

    /// Rewrites each column in the smaller basis.
    fn apply(&self, matrix: &Matrix<T>, eliminator: &mut impl Eliminator<Value = T>) -> Option<Matrix<T>> {
        let mut result = matrix.select_rows(&self.survivors().collect::<Vec<_>>());
        let entry = |k: usize, j: usize| matrix[(self.start + self.pivots[k], j)];
        // A column that holds no pivot is done already, and is kept out of the product.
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
