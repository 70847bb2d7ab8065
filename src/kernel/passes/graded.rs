//! The action matrix of the full pass, in a basis that keeps its digits.
//!
//! The template's last rows say `R a + B b = 0` of the acted monomials a and the basis b. If some combination of the basis is as
//! small as σ at all roots, then R is that near to singular, and `R⁻¹ B` has a part of rank one and of size 1/σ. Rounding its
//! entries would move the eigenvalues by ε/σ². But that combination is about the last row of B. So a few reflectors first turn the
//! last rows of B onto the first axes. Only those columns of the action matrix are then large, balancing scales them, and the
//! error is ε/σ.
//!
//! An unknown is the ratio of many pairs of monomials, and so of any weighted sum of those pairs. A few such sums go through each
//! change of the basis as further rows of the matrix, so no eigenvector has to be taken back.

use super::elimination::Eliminated;
use super::hessenberg::Hessenberg;
use super::householder::reflector;
use super::recovery::ratio;
use super::scaling::normaliser;
use super::setting::{MOST_RELIABLE_DEGREE, Pass, Setting};
use crate::kernel::program::builder::Builder;
use crate::kernel::program::complex::Complex;
use crate::kernel::program::index::Index;
use crate::kernel::program::instruction::Stage;
use crate::kernel::program::loops::{Lines, Loops, Reflector, Vector};
use crate::kernel::program::real::Real;
use crate::math::base::random::Random;
use crate::plan::matrix::recovery::ColumnPair;
use crate::plan::template::lanes::LaneTemplate;

/// The rows of B that are turned onto axes. Each costs four products for an entry of the matrix. Nearly always a small combination
/// shows in the last two, which is enough for a pass that has another in doubles behind it.
const FEW_TURNS: usize = 2;
const MANY_TURNS: usize = 8;

/// A column of B counts as at least this share of the largest. One that is zero but for rounding says nothing of its monomial.
const LEAST_COLUMN: f64 = 1e-6;

/// The sums from which an unknown is read. One alone nearly vanishes at some real roots.
const SUMS_PER_UNKNOWN: usize = 2;

/// Columns of the template, each with its weight.
type Sum<'b> = Vec<(usize, Real<'b>)>;

/// For each monomial of the basis, about the size at which it matters in the last rows as much as the others do.
fn units<'b>(builder: &'b Builder, template: &LaneTemplate, eliminated: &Eliminated<'b>) -> Vec<Real<'b>> {
    let rows = template.rows();
    let size = |j: usize| builder.sum((template.first_acted..rows).map(|i| eliminated.entry(i, rows + j).size()));
    let sizes: Vec<Real> = (0..template.order).map(size).collect();
    let least = builder.max_of(sizes.iter().copied()) * LEAST_COLUMN;
    sizes.into_iter().map(|size| normaliser(size + least)).collect()
}

/// The sums whose ratio is an unknown, each below before above. Takes the unknown's pairs, and a weight for each column.
fn sums_of_pairs<'b>(pairs: &[ColumnPair], weights: &[Real<'b>], random: &mut Random) -> Vec<Sum<'b>> {
    if pairs.len() <= SUMS_PER_UNKNOWN {
        return pairs.iter().flat_map(|pair| pair.map(|column| vec![(column, weights[pair[0]])])).collect();
    }
    let sums = |_| {
        let own: Vec<Real> = pairs.iter().map(|pair| weights[pair[0]] * random.weight()).collect();
        [0, 1].map(|side| pairs.iter().zip(&own).map(|(pair, &weight)| (pair[side], weight)).collect())
    };
    (0..SUMS_PER_UNKNOWN).flat_map(sums).collect()
}

/// The readers of all unknowns, and for each unknown the pairs of readers whose ratio it is.
fn readers<'b>(template: &LaneTemplate, inverse_units: &[Real<'b>]) -> (Vec<Sum<'b>>, Vec<Vec<ColumnPair>>) {
    let (rows, mut random) = (template.rows(), Random::new(0));
    let weights = [&vec![inverse_units[0].builder().constant(1.0); rows], inverse_units].concat();
    let mut readers = Vec::new();
    let of_unknown = |pairs: &Vec<ColumnPair>| {
        let first = readers.len();
        readers.extend(sums_of_pairs(pairs, &weights, &mut random));
        (first..readers.len()).step_by(2).map(|below| [below, below + 1]).collect()
    };
    let pairs = template.pairs.iter().map(of_unknown).collect();
    (readers, pairs)
}

/// The change from the monomials to the graded basis.
struct Turns<'b> {
    /// A column for each vector of the new basis, and a row for each of the template's columns from the first that is read. The
    /// rows of the monomial basis express it in the new one. The others hold B in the new one.
    table: Vector<'b>,
    /// Reflector k has its entries from k on in row k.
    reflectors: Vector<'b>,
    scales: Vector<'b>,
}

impl<'b> Turns<'b> {
    fn new(
        loops: Loops<'b>,
        template: &LaneTemplate,
        eliminated: &Eliminated<'b>,
        units: &[Real<'b>],
        count: usize,
    ) -> Self {
        let (first, rows, n) = (template.first_read, template.rows(), template.order);
        let (height, zero) = (rows - first, loops.builder.complex(0.0));
        let table = loops.zeros((height + n) * n);
        for (j, &unit) in units.iter().enumerate() {
            (0..height).for_each(|i| table.set(i * n + j, eliminated.entry(first + i, rows + j) * unit));
            table.set((height + j) * n + j, unit.into());
        }
        let (reflectors, scales) = (loops.vector(count * n), loops.vector(count));
        if count > 0 {
            let conjugates = loops.vector(n);
            loops.for_each(0, count, |k| {
                let row = Index::from(height - 1) - k;
                let (own, head) = reflector(loops, k..n.into(), |j| table.get(row * n + j), (&conjugates, 0.into()));
                loops.reflect(own, &table, &Lines::new(k, n, 1), &Lines::new(0, height + n, n));
                loops.for_each(k, n, |j| {
                    table.set(row * n + j, zero);
                    reflectors.set(k * n + j, conjugates.get(j).conjugate());
                });
                table.set(row * n + k, head);
                scales.set(k, own.scale.into());
            });
        }
        Self { table, reflectors, scales }
    }
}

pub struct GradedAction<'b> {
    pub form: Hessenberg<'b>,
    /// For each unknown, the pairs of the form's readers whose ratio it is; none for the one that is the eigenvalue.
    pairs: Vec<Vec<ColumnPair>>,
}

impl<'b> GradedAction<'b> {
    /// Takes the template after all its steps.
    pub fn new(setting: &Setting<'_, 'b>, eliminated: &Eliminated<'b>) -> Self {
        let (builder, template) = (setting.builder, setting.family.template);
        let (first, n) = (template.first_read, template.order);
        let loops = setting.loops(2 * n * n * n);
        let most_turns = match setting.pass {
            // Few rows of a small family come this far, and its program is to stay short.
            _ if n <= MOST_RELIABLE_DEGREE => 0,
            Pass::Polynomial => FEW_TURNS,
            _ => MANY_TURNS,
        };
        let count = most_turns.min(template.rows() - template.first_acted).min(n - 1);
        let units = if count > 0 { units(builder, template, eliminated) } else { vec![builder.constant(1.0); n] };
        let inverse_units: Vec<Real> = units.iter().map(|unit| unit.reciprocal()).collect();
        let turns = Turns::new(loops, template, eliminated, &units, count);

        let mut rows = vec![Sum::new(); n];
        template.action.iter().for_each(|&(row, column, weight)| rows[row].push((column, inverse_units[row] * weight)));
        let (readers, pairs) = readers(template, &inverse_units);
        rows.extend(readers);
        let matrix = loops.vector(rows.len() * (n + 1));
        let substitute = eliminated.back_substitution(first);
        loops.for_each(0, n, |j| {
            let mut values: Vec<Complex> =
                (0..template.steps.columns - first).map(|i| turns.table.get(j + i * n)).collect();
            substitute(&mut values);
            for (i, sum) in rows.iter().enumerate() {
                let entry = builder.dot(sum.iter().map(|&(column, weight)| (values[column - first], weight.into())));
                matrix.set(j + (i * (n + 1) + 1), entry);
            }
        });
        if count > 0 {
            loops.for_each(0, count, |k| {
                let own = Reflector { vector: &turns.reflectors, first: k * (n + 1), scale: turns.scales.get(k).re };
                loops.reflect(own, &matrix, &Lines::new(k, n, n + 1), &Lines::new(1, n + 1, 1));
            });
        }
        builder.enter(Stage::Eigenvalues);
        Self { form: Hessenberg::balanced(loops, matrix, n, rows.len() - n), pairs }
    }

    /// The unknowns of the template's family at an eigenvalue.
    pub fn unknowns(&self, eigenvalue: Complex<'b>) -> Vec<Complex<'b>> {
        let readings = self.form.readings(eigenvalue);
        self.pairs.iter().map(|pairs| if pairs.is_empty() { eigenvalue } else { ratio(pairs, &readings) }).collect()
    }
}
