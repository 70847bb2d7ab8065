//! Gaussian elimination on the pivots of a template that are the same numbers in every row, before any Householder step.
//!
//! Equations such as `cos² + sin² = 1` have constant coefficients. Dividing by those is safe in every lane, keeps the matrix sparse,
//! and leaves most of the work to be done once, while the program is built. The magnitudes follow the errors through it.

use super::bounded::Bounded;
use super::monomials::monomial;
use crate::kernel::program::complex::Complex;
use crate::kernel::program::real::Real;
use crate::math::base::random::Random;
use crate::math::poly::monomial::difference;
use crate::math::poly::shape::Shape;
use crate::plan::template::lanes::LaneTemplate;
use crate::plan::template::steps::Steps;
use std::collections::BTreeMap;

/// An entry whose probe is below this share of its terms is zero in every row, but for rounding.
const CANCELLED: f64 = 1e-13;

/// A pivot must be at least this share of the largest constant in its row, so that errors grow little.
const LEAST_PIVOT: f64 = 0.1;

#[derive(Clone, Copy)]
struct Entry<'b> {
    number: Bounded<'b>,
    /// Its value for one random row, and the sum of the sizes of the terms that made that.
    probe: f64,
    probe_size: f64,
}

impl Entry<'_> {
    fn constant(&self) -> Option<f64> {
        self.number.value.re.known().filter(|_| self.number.magnitude.known().is_some())
    }

    fn has_cancelled(&self) -> bool {
        self.probe.abs() <= CANCELLED * self.probe_size
    }
}

type Row<'b> = BTreeMap<usize, Entry<'b>>;

/// The constant pivot that changes the fewest entries, among the open rows and so many first columns: its row and its column.
fn best_pivot(rows: &[Row], is_open: &[bool], columns: usize) -> Option<(usize, usize)> {
    let open = || rows.iter().enumerate().filter(|&(i, _)| is_open[i]);
    let mut heights = vec![0; columns];
    open().flat_map(|(_, row)| row.range(..columns)).for_each(|(&column, _)| heights[column] += 1);
    let mut best = None;
    for (i, row) in open() {
        let largest = row.values().filter_map(Entry::constant).fold(0.0, |most, own| own.abs().max(most));
        let varying = row.values().filter(|entry| entry.constant().is_none()).count();
        for (&column, entry) in row.range(..columns) {
            if entry.constant().is_some_and(|own| own.abs() >= LEAST_PIVOT * largest) {
                let candidate = ((heights[column] - 1) * (row.len() + 4 * varying), i, column);
                best = Some(best.map_or(candidate, |known| candidate.min(known)));
            }
        }
    }
    best.map(|(_, row, column)| (row, column))
}

/// The coefficients in the given units of the unknowns. An equation that has a constant coefficient is scaled so that it keeps it.
pub fn in_units<'b>(shape: &Shape, coefficients: &[Bounded<'b>], units: &[Real<'b>]) -> Vec<Bounded<'b>> {
    let units: Vec<Complex> = units.iter().copied().map(Complex::from).collect();
    let mut all = Vec::new();
    for (support, range) in shape.supports.iter().zip(shape.ranges()) {
        let terms = || support.iter().zip(&coefficients[range.clone()]);
        let kept = terms().find(|(_, own)| own.value.re.known().is_some()).map_or(&support[0], |term| term.0);
        all.extend(terms().map(|(powers, own)| own.scaled(monomial(&units, &difference(powers, kept)).re)));
    }
    all
}

/// The steps that are left of a template, and the sources of their entries. An eliminated column keeps a row
/// with a lone one, so that all other columns keep their numbers. `None` if no pivot is constant.
pub fn reduced<'b>(template: &LaneTemplate, coefficients: &[Bounded<'b>]) -> Option<(Steps, Vec<Bounded<'b>>)> {
    let builder = coefficients[0].value.builder();
    let mut random = Random::new(0);
    let entry_of = |&number: &Bounded<'b>| {
        let probe = number.value.re.known().unwrap_or_else(|| random.weight());
        Entry { number, probe, probe_size: number.magnitude.known().unwrap_or(probe.abs()) }
    };
    let sources: Vec<Entry> = coefficients.iter().map(entry_of).collect();
    let mut rows = vec![Row::new(); template.rows()];
    for &[row, column, source] in &template.steps.entries {
        rows[row].insert(column, sources[source]);
    }

    let mut is_open = vec![true; rows.len()];
    while let Some((i, column)) = best_pivot(&rows, &is_open, template.first_read).filter(|_| !builder.is_full()) {
        let one = Entry { number: Bounded::whole(builder, 1.0), probe: 1.0, probe_size: 1.0 };
        let mut pivot_row = std::mem::replace(&mut rows[i], Row::from([(column, one)]));
        let pivot = pivot_row.remove(&column)?;
        is_open[i] = false;
        for row in rows.iter_mut().zip(&is_open).filter_map(|(row, &is_open)| is_open.then_some(row)) {
            let Some(own) = row.remove(&column) else { continue };
            let factor = -own.number * pivot.number.reciprocal();
            for (&j, other) in &pivot_row {
                let entry =
                    row.entry(j).or_insert(Entry { number: Bounded::whole(builder, 0.0), probe: 0.0, probe_size: 0.0 });
                entry.number = entry.number.plus_product(factor, other.number.coarse());
                entry.probe -= own.probe / pivot.probe * other.probe;
                entry.probe_size += (own.probe / pivot.probe * other.probe).abs();
            }
            row.retain(|_, entry| !entry.has_cancelled());
        }
    }

    let entries =
        rows.iter().enumerate().flat_map(|(i, row)| row.iter().map(move |(&column, entry)| (i, column, entry.number)));
    let (places, numbers): (Vec<[usize; 3]>, Vec<Bounded>) =
        entries.enumerate().map(|(k, (row, column, number))| ([row, column, k], number)).unzip();
    let (free, fixed): (Vec<usize>, Vec<usize>) =
        (0..template.rows()).partition(|&column| column < template.first_read);
    let steps = Steps::new(&places, template.steps.columns, &free, &fixed).filter(|_| is_open.contains(&false))?;
    Some((steps, numbers))
}
