//! Expands expressions in the unknowns, and leaves their coefficients unexpanded as a program in the parameters.

use super::monomial::{Monomial, Support, grevlex};
use super::program::{Constant, Product, Program};
use crate::base::error::{Result, ensure, error};
use crate::base::limits;
use crate::base::number::Field;
use crate::base::random::Random;
use crate::base::residue::Residue;
use crate::numbers::exact::Exact;
use num_complex::Complex64;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

/// A coefficient whose residue vanishes at a random point is taken for zero only if its value there is also this small
/// beside its terms, so that a multiple of the prime is not.
const CANCELLED: f64 = 1e-9;

/// A linear combination of products of two slots. The key `(0, 0)` is the constant term.
type Coefficient = BTreeMap<(u32, u32), Exact>;

/// A Laurent polynomial. Monomials have no trailing zeros, since unknowns may still be found while it is read.
#[derive(Clone, Debug, Default)]
pub struct Expanded(BTreeMap<Monomial, Coefficient>);

impl Expanded {
    pub fn term(monomial: Monomial, slot: u32, scale: Exact) -> Self {
        if scale.is_zero() { Self::default() } else { Self([(monomial, [((0, slot), scale)].into())].into()) }
    }

    pub fn constant(value: Exact) -> Self {
        Self::term(Vec::new(), 0, value)
    }

    pub fn unknown(index: usize) -> Self {
        Self::term(super::monomial::unit(index + 1, index), 0, Exact::gaussian(1, 0))
    }

    pub fn parameter(index: usize) -> Self {
        Self::term(Vec::new(), index as u32 + 1, Exact::gaussian(1, 0))
    }

    /// The coefficient and the monomial of the reciprocal, which only a single term has.
    pub fn reciprocal(&self) -> Result<(Exact, Monomial)> {
        let (monomial, coefficient) = self.0.first_key_value().ok_or_else(|| error!(Parse, "division by zero"))?;
        ensure!(self.0.len() == 1, Parse, "division by a sum is not a polynomial; multiply the equation by it");
        let scale = constant_of(coefficient)
            .ok_or_else(|| error!(Parse, "division by a parameter is not a polynomial; multiply the equation by it"))?;
        Ok((scale.reciprocal(), monomial.iter().map(|power| -power).collect()))
    }
}

fn constant_of(coefficient: &Coefficient) -> Option<&Exact> {
    coefficient.get(&(0, 0)).filter(|_| coefficient.len() == 1)
}

/// A slot's value at one random point, exactly and approximately, and the size of its terms.
#[derive(Clone, Copy)]
struct Probe(Residue, Complex64, f64);

pub struct Expander {
    program: Program,
    probes: Vec<Probe>,
    /// Slots by their value at the random point, so that a subexpression is shared however it was written.
    slots: FxHashMap<Residue, u32>,
    work_left: u64,
}

impl Expander {
    pub fn new(parameters: usize) -> Self {
        let mut random = Random::new(0);
        let mut probes = vec![Probe(Residue::one(), Complex64::ONE, 1.0)];
        probes.extend((0..parameters).map(|_| Probe(random.residue(), random.on_unit_circle(), 1.0)));
        Self {
            program: Program { inputs: parameters, nodes: Vec::new(), outputs: Vec::new() },
            slots: probes.iter().zip(0..).map(|(probe, slot)| (probe.0, slot)).collect(),
            probes,
            work_left: limits::EXPANSION,
        }
    }

    /// Gives back the work that reading a number or a name may fairly take. A long, flat text thus never runs out, but
    /// no padding lets one product or power go on for longer.
    pub fn allow(&mut self, text_bytes: usize) {
        self.work_left = limits::EXPANSION.min(self.work_left + 8 + 2 * text_bytes as u64);
    }

    /// Counts operations on numbers of the given sizes in words.
    fn spend(&mut self, words: u64, other_words: u64) -> Result<()> {
        const WORD_PRODUCTS_PER_OPERATION: u64 = 32;
        let units = 1 + words * other_words / WORD_PRODUCTS_PER_OPERATION;
        self.work_left = self.work_left.checked_sub(units).ok_or_else(|| {
            error!(Limit, "expanding this takes more than the limit of {} operations", limits::EXPANSION)
        })?;
        Ok(())
    }

    pub fn negated(&mut self, mut polynomial: Expanded) -> Result<Expanded> {
        for scale in polynomial.0.values_mut().flat_map(BTreeMap::values_mut) {
            self.spend(1, 1)?;
            scale.negate();
        }
        Ok(polynomial)
    }

    fn add_coefficient(&mut self, total: &mut Expanded, monomial: Monomial, addend: Coefficient) -> Result<()> {
        // Finding a long monomial costs as much as arithmetic on it.
        self.spend(monomial.len() as u64, 2)?;
        let mut entry = match total.0.entry(monomial) {
            Entry::Occupied(entry) => entry,
            Entry::Vacant(entry) => entry.insert_entry(Coefficient::new()),
        };
        for (key, scale) in addend {
            let sum = match entry.get_mut().remove(&key) {
                Some(old) => self.spend(old.words(), 16 * scale.words() - 15).map(|()| old.plus(&scale))?,
                None => scale,
            };
            if !sum.is_zero() {
                entry.get_mut().insert(key, sum);
            }
        }
        if entry.get().is_empty() {
            entry.remove();
        }
        ensure!(total.0.len() <= limits::TERMS, Limit, "more than the limit of {} terms", limits::TERMS);
        Ok(())
    }

    pub fn sum(&mut self, a: Expanded, b: Expanded) -> Result<Expanded> {
        let (mut total, addend) = if a.0.len() >= b.0.len() { (a, b) } else { (b, a) };
        for (monomial, coefficient) in addend.0 {
            self.add_coefficient(&mut total, monomial, coefficient)?;
        }
        Ok(total)
    }

    /// The slot that holds a coefficient; `None` if that is identically zero.
    fn slot_of(&mut self, coefficient: &Coefficient) -> Result<Option<u32>> {
        let mut node = Vec::new();
        let mut probe = Probe(Residue::zero(), Complex64::ZERO, 0.0);
        for (&(left, right), scale) in coefficient {
            self.spend(4 * scale.words(), 8)?;
            let scale =
                Constant::nearest(scale).ok_or_else(|| error!(Limit, "a coefficient is past the range of a double"))?;
            let (a, b) = (self.probes[left as usize], self.probes[right as usize]);
            let size = scale.value.l1_norm() * a.2 * b.2;
            probe = Probe(probe.0 + scale.residue * a.0 * b.0, probe.1 + scale.value * a.1 * b.1, probe.2 + size);
            node.push(Product { scale, left, right });
        }
        let agrees = |value: Complex64| (value - probe.1).l1_norm() <= CANCELLED * probe.2;
        if probe.0.is_zero() && agrees(Complex64::ZERO) {
            return Ok(None);
        }
        // Constants may agree in residue and nearly in value, and sharing them would save nothing.
        let known = self.slots.get(&probe.0).filter(|&&slot| agrees(self.probes[slot as usize].1));
        if let (Some(&slot), None) = (known, constant_of(coefficient)) {
            return Ok(Some(slot));
        }
        let slot = self.probes.len() as u32;
        self.slots.insert(probe.0, slot);
        self.probes.push(probe);
        self.program.nodes.push(node);
        Ok(Some(slot))
    }

    /// Writes each coefficient as a number times one slot.
    fn factored<'a>(&mut self, polynomial: &'a Expanded) -> Result<Vec<(&'a Monomial, u32, Exact)>> {
        let one = Exact::gaussian(1, 0);
        let mut terms = Vec::new();
        for (monomial, coefficient) in &polynomial.0 {
            let (slot, scale) = match coefficient.first_key_value() {
                Some((&(0, slot), scale)) if coefficient.len() == 1 => (Some(slot), scale),
                Some((&key, scale)) if coefficient.len() == 1 => (self.slot_of(&[(key, one.clone())].into())?, scale),
                _ => (self.slot_of(coefficient)?, &one),
            };
            terms.extend(slot.map(|slot| (monomial, slot, scale.clone())));
        }
        Ok(terms)
    }

    pub fn product(&mut self, a: &Expanded, b: &Expanded) -> Result<Expanded> {
        let (left, right) = (self.factored(a)?, self.factored(b)?);
        let mut total = Expanded::default();
        for (first, first_slot, first_scale) in &left {
            for (second, second_slot, second_scale) in &right {
                self.spend(first_scale.words(), second_scale.words())?;
                let key = (*first_slot.min(second_slot), *first_slot.max(second_slot));
                let term = [(key, first_scale.times(second_scale))].into();
                self.add_coefficient(&mut total, monomial_product(first, second)?, term)?;
            }
        }
        Ok(total)
    }

    pub fn power(&mut self, base: Expanded, count: u32) -> Result<Expanded> {
        let Some(top_bit) = count.checked_ilog2() else { return Ok(Expanded::constant(Exact::gaussian(1, 0))) };
        if let Some((monomial, _)) =
            base.0.first_key_value().filter(|term| base.0.len() == 1 && constant_of(term.1).is_some_and(Exact::is_one))
        {
            let raised: Monomial = monomial.iter().map(|power| power * count as i32).collect();
            return Ok(Expanded::term(within_limit(raised)?, 0, Exact::gaussian(1, 0)));
        }
        let mut result = base.clone();
        for bit in (0..top_bit).rev() {
            result = self.product(&result, &result)?;
            if count >> bit & 1 == 1 {
                result = self.product(&result, &base)?;
            }
        }
        Ok(result)
    }

    /// Appends a polynomial's coefficients to the program's outputs, and returns its monomials, highest first.
    pub fn emit(&mut self, polynomial: Expanded) -> Result<Support> {
        let width = polynomial.0.keys().map(Vec::len).max().unwrap_or(0);
        let mut terms: Vec<_> = polynomial.0.into_iter().collect();
        terms.iter_mut().for_each(|term| term.0.resize(width, 0));
        terms.sort_by(|a, b| grevlex(&b.0, &a.0));
        let mut support = Support::new();
        for (monomial, coefficient) in terms {
            // The work of making these terms was counted already.
            self.allow(coefficient.len());
            if let Some(slot) = self.slot_of(&coefficient)? {
                self.program.outputs.push(slot);
                support.push(monomial);
            }
        }
        ensure!(self.program.outputs.len() <= limits::TERMS, Limit, "more than the limit of {} terms", limits::TERMS);
        Ok(support)
    }

    pub fn finish(self) -> Program {
        self.program.without_dead_nodes()
    }
}

fn monomial_product(a: &[i32], b: &[i32]) -> Result<Monomial> {
    let (mut result, short) = if a.len() >= b.len() { (a.to_vec(), b) } else { (b.to_vec(), a) };
    result.iter_mut().zip(short).for_each(|(power, more)| *power += more);
    result.truncate(result.iter().rposition(|&power| power != 0).map_or(0, |last| last + 1));
    within_limit(result)
}

fn within_limit(monomial: Monomial) -> Result<Monomial> {
    for power in &monomial {
        ensure!(power.abs() <= limits::DEGREE, Limit, "the degree {power} is past the limit of {}", limits::DEGREE);
    }
    Ok(monomial)
}
