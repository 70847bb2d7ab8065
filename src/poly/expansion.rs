//! Expands expressions in the unknowns, and leaves their coefficients unexpanded as a program in the parameters.

use super::monomial::{Monomial, Support};
use super::program::{Constant, Product, Program};
use crate::base::error::{Result, ensure, error};
use crate::base::limits;
use crate::base::number::Field;
use crate::base::random::Random;
use crate::base::residue::Residue;
use crate::numbers::exact::Exact;
use crate::problem::graph::{Node, NodeId};
use crate::problem::statement::Problem;
use num_complex::Complex64;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

/// A coefficient whose residue vanishes at a random point is taken for zero only if its value there is also this small
/// beside its terms, so that a multiple of the prime is not.
const CANCELLED: f64 = 1e-9;

/// A linear combination of products of two slots. The key `(0, 0)` is the constant term.
type Coefficient = BTreeMap<(u32, u32), Exact>;

/// A Laurent polynomial. Monomials have no trailing zeros, which keeps most of them short.
#[derive(Clone, Debug, Default)]
struct Expanded(BTreeMap<Monomial, Coefficient>);

impl Expanded {
    fn term(monomial: Monomial, slot: u32, scale: Exact) -> Self {
        if scale.is_zero() { Self::default() } else { Self([(monomial, [((0, slot), scale)].into())].into()) }
    }

    fn constant(value: Exact) -> Self {
        Self::term(Vec::new(), 0, value)
    }

    fn power_of_unknown(index: usize, exponent: i32) -> Self {
        Self::term(super::monomial::stepped(&vec![0; index + 1], index, exponent), 0, Exact::gaussian(1, 0))
    }

    fn parameter(index: usize) -> Self {
        Self::term(Vec::new(), index as u32 + 1, Exact::gaussian(1, 0))
    }
}

fn constant_of(coefficient: &Coefficient) -> Option<&Exact> {
    coefficient.get(&(0, 0)).filter(|_| coefficient.len() == 1)
}

/// A slot's value at one random point, exactly and approximately, and the size of its terms.
#[derive(Clone, Copy)]
struct Probe(Residue, Complex64, f64);

struct Expander {
    program: Program,
    probes: Vec<Probe>,
    /// Slots by their value at the random point, so that a subexpression is shared however it was written.
    slots: FxHashMap<Residue, u32>,
    work_left: u64,
}

impl Expander {
    fn new(parameters: usize, more_work: u64) -> Self {
        let mut random = Random::new(0);
        let mut probes = vec![Probe(Residue::one(), Complex64::ONE, 1.0)];
        probes.extend((0..parameters).map(|_| Probe(random.residue(), random.on_unit_circle(), 1.0)));
        Self {
            program: Program { inputs: parameters, nodes: Vec::new(), outputs: Vec::new() },
            slots: probes.iter().zip(0..).map(|(probe, slot)| (probe.0, slot)).collect(),
            probes,
            work_left: limits::COEFFICIENT_OPERATIONS + more_work,
        }
    }

    /// Counts operations on numbers of the given sizes in words.
    fn spend(&mut self, words: u64, other_words: u64) -> Result<()> {
        const WORD_PRODUCTS_PER_OPERATION: u64 = 32;
        let units = 1 + words * other_words / WORD_PRODUCTS_PER_OPERATION;
        self.work_left = self.work_left.checked_sub(units).ok_or_else(|| {
            error!(
                Limit,
                "computing the coefficients takes more than the limit of {} operations",
                limits::COEFFICIENT_OPERATIONS
            )
        })?;
        Ok(())
    }

    fn negated(&mut self, mut polynomial: Expanded) -> Result<Expanded> {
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

    fn sum(&mut self, a: Expanded, b: Expanded) -> Result<Expanded> {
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
        Ok(Some(self.push(node, probe)))
    }

    /// Adds a node to the program, and returns its slot.
    fn push(&mut self, node: Vec<Product>, probe: Probe) -> u32 {
        let slot = self.probes.len() as u32;
        self.slots.insert(probe.0, slot);
        self.probes.push(probe);
        self.program.nodes.push(node);
        slot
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

    fn product(&mut self, a: &Expanded, b: &Expanded) -> Result<Expanded> {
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

    fn power(&mut self, base: Expanded, count: u32) -> Result<Expanded> {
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

    /// Appends a polynomial's coefficient at each monomial of its support to the program's outputs.
    fn emit(&mut self, polynomial: &Expanded, support: &Support) -> Result<()> {
        for monomial in support {
            let length = monomial.iter().rposition(|&power| power != 0).map_or(0, |last| last + 1);
            let slot = polynomial
                .0
                .get(&monomial[..length])
                .map(|coefficient| self.slot_of(coefficient))
                .transpose()?
                .flatten();
            let slot = slot.unwrap_or_else(|| self.push(Vec::new(), Probe(Residue::zero(), Complex64::ZERO, 0.0)));
            self.program.outputs.push(slot);
        }
        Ok(())
    }

    /// `operand` gives the expansion of an earlier node.
    fn node(
        &mut self,
        node: &Node,
        nodes: &[Node],
        mut operand: impl FnMut(&mut Self, NodeId) -> Result<Expanded>,
    ) -> Result<Expanded> {
        match *node {
            Node::Unknown(index) => Ok(Expanded::power_of_unknown(index, 1)),
            Node::Parameter(index) => Ok(Expanded::parameter(index)),
            Node::Constant(ref value) => Ok(Expanded::constant((**value).clone())),
            Node::Sum(ref summands) => {
                let mut total = Expanded::default();
                for summand in summands {
                    let term = operand(self, summand.node)?;
                    let term = if summand.is_negative { self.negated(term)? } else { term };
                    total = self.sum(total, term)?;
                }
                Ok(total)
            }
            Node::Product(left, right) => {
                let (left, right) = (operand(self, left)?, operand(self, right)?);
                self.product(&left, &right)
            }
            Node::Power(base, exponent) => match nodes[base as usize] {
                Node::Unknown(index) if exponent != 0 => Ok(Expanded::power_of_unknown(index, exponent)),
                _ => {
                    let base = operand(self, base)?;
                    self.power(base, exponent.unsigned_abs())
                }
            },
            Node::Function(..) | Node::Angle(_) => Err(error!(InvalidArgument, "the equations are no polynomials")),
        }
    }
}

/// The coefficients of a problem's equations at the given monomials. The program's inputs are the parameters, and then the
/// [derived](Problem::derived) numbers.
pub fn program_of(problem: &Problem, parameters: usize, supports: &[Support]) -> Result<Program> {
    /// A text without products of sums takes fewer operations than this for each node.
    const OPERATIONS_PER_NODE: u64 = 32;
    let (nodes, derived) = (&problem.nodes, problem.derived());
    let mut uses = vec![0u32; nodes.len()];
    for &id in &problem.equations {
        uses[id as usize] += 1;
    }
    for (id, node) in nodes.iter().enumerate().rev() {
        if uses[id] > 0 && derived.binary_search(&(id as NodeId)).is_err() {
            for operand in node.operands() {
                uses[operand as usize] += 1;
            }
        }
    }

    let mut expander = Expander::new(parameters + derived.len(), OPERATIONS_PER_NODE * nodes.len() as u64);
    let mut expanded = vec![Expanded::default(); nodes.len()];
    for (id, node) in nodes.iter().enumerate() {
        if let Ok(position) = derived.binary_search(&(id as NodeId)) {
            expanded[id] = Expanded::parameter(parameters + position);
        } else if uses[id] > 0 {
            expanded[id] = expander.node(node, nodes, |expander, operand| {
                let (uses, own) = (&mut uses[operand as usize], &mut expanded[operand as usize]);
                *uses -= 1;
                if *uses == 0 {
                    return Ok(std::mem::take(own));
                }
                expander.spend(own.0.values().flat_map(BTreeMap::values).map(Exact::words).sum(), 8)?;
                Ok(own.clone())
            })?;
        }
    }
    for (&id, support) in problem.equations.iter().zip(supports) {
        expander.emit(&expanded[id as usize], support)?;
    }
    Ok(expander.program.without_dead_nodes())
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
