//! Expands expressions in the unknowns, and leaves their coefficients unexpanded as a program in the parameters.
//!
//! Expanding in the parameters too could give exponentially many terms. So a coefficient is kept as a linear combination of
//! products of two slots of the program, and gets a slot of its own before it is multiplied again. Each slot is evaluated at one
//! random point, which shows the coefficients that are zero and those that are equal.

use super::graph::{Node, NodeId};
use super::statement::Problem;
use crate::math::base::error::{Result, ensure, error};
use crate::math::base::limits;
use crate::math::base::number::Field;
use crate::math::base::random::Random;
use crate::math::base::residue::Residue;
use crate::math::numbers::exact::Exact;
use crate::math::poly::monomial::{Monomial, Support, stepped};
use crate::math::poly::program::{Constant, Product, Program};
use num_complex::Complex64;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

/// A coefficient whose residue vanishes at a random point is taken for zero only if its value there is also this small
/// beside its terms, so that a multiple of the prime is not.
const CANCELLED: f64 = 1e-9;

/// A linear combination of products of two slots. The key `(0, 0)` is the constant term.
type SlotCombination = BTreeMap<(u32, u32), Exact>;

/// A Laurent polynomial. Monomials have no trailing zeros, which keeps most of them short.
#[derive(Clone, Debug, Default)]
struct SlotPolynomial(BTreeMap<Monomial, SlotCombination>);

impl SlotPolynomial {
    /// The monomial times a number and a slot.
    fn term(monomial: Monomial, slot: u32, scale: Exact) -> Self {
        if scale.is_zero() { Self::default() } else { Self([(monomial, [((0, slot), scale)].into())].into()) }
    }

    fn constant(value: Exact) -> Self {
        Self::term(Vec::new(), 0, value)
    }

    fn power_of_unknown(index: usize, exponent: i32) -> Self {
        Self::term(stepped(&vec![0; index + 1], index, exponent), 0, Exact::gaussian(1, 0))
    }

    fn parameter(index: usize) -> Self {
        Self::term(Vec::new(), index as u32 + 1, Exact::gaussian(1, 0))
    }
}

/// The number that a coefficient is, if it depends on no parameter.
fn constant_of(coefficient: &SlotCombination) -> Option<&Exact> {
    coefficient.get(&(0, 0)).filter(|_| coefficient.len() == 1)
}

/// A slot's value at one random point.
#[derive(Clone, Copy)]
struct SlotProbe {
    /// The exact value modulo the prime.
    residue: Residue,
    value: Complex64,
    /// The sum of the sizes of its terms, beside which `value` is accurate.
    size: f64,
}

impl SlotProbe {
    fn zero() -> Self {
        Self { residue: Residue::zero(), value: Complex64::ZERO, size: 0.0 }
    }

    /// Whether the value is the given one, but for rounding.
    fn agrees_with(&self, value: Complex64) -> bool {
        (value - self.value).l1_norm() <= CANCELLED * self.size
    }
}

/// Does arithmetic on polynomials, and adds to the program the nodes that their coefficients need.
struct ProgramWriter {
    program: Program,
    /// One for each slot.
    probes: Vec<SlotProbe>,
    /// Slots by their value at the random point, so that a subexpression is shared however it was written.
    slots: FxHashMap<Residue, u32>,
    work_left: u64,
}

impl ProgramWriter {
    fn new(parameters: usize, more_work: u64) -> Self {
        let mut random = Random::new(0);
        let mut probes = vec![SlotProbe { residue: Residue::one(), value: Complex64::ONE, size: 1.0 }];
        for _ in 0..parameters {
            probes.push(SlotProbe { residue: random.residue(), value: random.on_unit_circle(), size: 1.0 });
        }
        Self {
            program: Program { inputs: parameters, nodes: Vec::new(), outputs: Vec::new() },
            slots: probes.iter().zip(0..).map(|(probe, slot)| (probe.residue, slot)).collect(),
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

    fn negated(&mut self, mut polynomial: SlotPolynomial) -> Result<SlotPolynomial> {
        for scale in polynomial.0.values_mut().flat_map(BTreeMap::values_mut) {
            self.spend(1, 1)?;
            scale.negate();
        }
        Ok(polynomial)
    }

    /// Adds a coefficient times a monomial to the total, and drops whatever cancels.
    fn add_coefficient(
        &mut self,
        total: &mut SlotPolynomial,
        monomial: Monomial,
        addend: SlotCombination,
    ) -> Result<()> {
        // Finding a long monomial costs as much as arithmetic on it.
        self.spend(monomial.len() as u64, 2)?;
        let mut entry = match total.0.entry(monomial) {
            Entry::Occupied(entry) => entry,
            Entry::Vacant(entry) => entry.insert_entry(SlotCombination::new()),
        };
        for (key, scale) in addend {
            let sum = match entry.get_mut().remove(&key) {
                Some(old) => {
                    // A sum of long fractions is far dearer for each word than a sum of short ones.
                    self.spend(old.words(), 16 * scale.words() - 15)?;
                    old.plus(&scale)
                }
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

    fn sum(&mut self, a: SlotPolynomial, b: SlotPolynomial) -> Result<SlotPolynomial> {
        let (mut total, addend) = if a.0.len() >= b.0.len() { (a, b) } else { (b, a) };
        for (monomial, coefficient) in addend.0 {
            self.add_coefficient(&mut total, monomial, coefficient)?;
        }
        Ok(total)
    }

    /// The slot that holds a coefficient; `None` if that is identically zero.
    fn slot_of(&mut self, coefficient: &SlotCombination) -> Result<Option<u32>> {
        let mut node = Vec::new();
        let mut probe = SlotProbe::zero();
        for (&(left, right), scale) in coefficient {
            self.spend(4 * scale.words(), 8)?;
            let scale =
                Constant::nearest(scale).ok_or_else(|| error!(Limit, "a coefficient is past the range of a double"))?;
            let (a, b) = (self.probes[left as usize], self.probes[right as usize]);
            probe.residue = probe.residue + scale.residue * a.residue * b.residue;
            probe.value += scale.value * a.value * b.value;
            probe.size += scale.value.l1_norm() * a.size * b.size;
            node.push(Product { scale, left, right });
        }
        if probe.residue.is_zero() && probe.agrees_with(Complex64::ZERO) {
            return Ok(None);
        }
        // Constants may agree in residue and nearly in value, and sharing them would save nothing.
        if constant_of(coefficient).is_none()
            && let Some(&slot) = self.slots.get(&probe.residue)
            && probe.agrees_with(self.probes[slot as usize].value)
        {
            return Ok(Some(slot));
        }
        Ok(Some(self.push(node, probe)))
    }

    /// Adds a node to the program, and returns its slot.
    fn push(&mut self, node: Vec<Product>, probe: SlotProbe) -> u32 {
        let slot = self.probes.len() as u32;
        self.slots.insert(probe.residue, slot);
        self.probes.push(probe);
        self.program.nodes.push(node);
        slot
    }

    /// Writes each coefficient as a number times one slot.
    fn factored<'a>(&mut self, polynomial: &'a SlotPolynomial) -> Result<Vec<(&'a Monomial, u32, Exact)>> {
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

    fn product(&mut self, a: &SlotPolynomial, b: &SlotPolynomial) -> Result<SlotPolynomial> {
        let (left, right) = (self.factored(a)?, self.factored(b)?);
        let mut total = SlotPolynomial::default();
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

    /// Raises by repeated squaring. A plain monomial needs only its exponents multiplied.
    fn power(&mut self, base: SlotPolynomial, count: u32) -> Result<SlotPolynomial> {
        let Some(top_bit) = count.checked_ilog2() else { return Ok(SlotPolynomial::constant(Exact::gaussian(1, 0))) };
        if base.0.len() == 1
            && let Some((monomial, coefficient)) = base.0.first_key_value()
            && constant_of(coefficient).is_some_and(Exact::is_one)
        {
            let raised: Monomial = monomial.iter().map(|power| power * count as i32).collect();
            return Ok(SlotPolynomial::term(within_limit(raised)?, 0, Exact::gaussian(1, 0)));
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
    fn emit(&mut self, polynomial: &SlotPolynomial, support: &Support) -> Result<()> {
        for monomial in support {
            let slot = match polynomial.0.get(&monomial[..trimmed_length(monomial)]) {
                Some(coefficient) => self.slot_of(coefficient)?,
                None => None,
            };
            // A coefficient that is zero gets a node with no products.
            let slot = slot.unwrap_or_else(|| self.push(Vec::new(), SlotProbe::zero()));
            self.program.outputs.push(slot);
        }
        Ok(())
    }

    /// Expands one node of a problem. `operand` gives the expansion of an earlier node.
    fn node(
        &mut self,
        node: &Node,
        nodes: &[Node],
        mut operand: impl FnMut(&mut Self, NodeId) -> Result<SlotPolynomial>,
    ) -> Result<SlotPolynomial> {
        match *node {
            Node::Unknown(index) => Ok(SlotPolynomial::power_of_unknown(index, 1)),
            Node::Parameter(index) => Ok(SlotPolynomial::parameter(index)),
            Node::Constant(ref value) => Ok(SlotPolynomial::constant((**value).clone())),
            Node::Sum(ref summands) => {
                let mut total = SlotPolynomial::default();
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
                Node::Unknown(index) if exponent != 0 => Ok(SlotPolynomial::power_of_unknown(index, exponent)),
                _ => {
                    let base = operand(self, base)?;
                    self.power(base, exponent.unsigned_abs())
                }
            },
            Node::Function(..) | Node::Angle(_) => Err(error!(InvalidArgument, "the equations are no polynomials")),
        }
    }
}

/// How often the expansion of each node is needed. A derived number is an input, so its operands are not expanded for it.
fn use_counts(problem: &Problem, derived: &[NodeId]) -> Vec<u32> {
    let mut uses = vec![0; problem.nodes.len()];
    for &id in &problem.equations {
        uses[id as usize] += 1;
    }
    for (id, node) in problem.nodes.iter().enumerate().rev() {
        if uses[id] > 0 && derived.binary_search(&(id as NodeId)).is_err() {
            for operand in node.operands() {
                uses[operand as usize] += 1;
            }
        }
    }
    uses
}

/// The coefficients of a problem's equations at the given monomials. The program's inputs are the parameters, and then the
/// [derived](Problem::derived) numbers.
pub fn program_of(problem: &Problem, parameters: usize, supports: &[Support]) -> Result<Program> {
    /// A text without products of sums takes fewer operations than this for each node.
    const OPERATIONS_PER_NODE: u64 = 32;
    let nodes = &problem.nodes;
    let derived = problem.derived();
    let mut uses = use_counts(problem, &derived);
    let mut writer = ProgramWriter::new(parameters + derived.len(), OPERATIONS_PER_NODE * nodes.len() as u64);
    let mut expanded = vec![SlotPolynomial::default(); nodes.len()];
    for (id, node) in nodes.iter().enumerate() {
        if let Ok(position) = derived.binary_search(&(id as NodeId)) {
            expanded[id] = SlotPolynomial::parameter(parameters + position);
        } else if uses[id] > 0 {
            expanded[id] = writer.node(node, nodes, |writer, operand| {
                // The last use takes the expansion, and each earlier one pays for a copy.
                let polynomial = &mut expanded[operand as usize];
                uses[operand as usize] -= 1;
                if uses[operand as usize] == 0 {
                    return Ok(std::mem::take(polynomial));
                }
                writer.spend(polynomial.0.values().flat_map(BTreeMap::values).map(Exact::words).sum(), 8)?;
                Ok(polynomial.clone())
            })?;
        }
    }
    for (&id, support) in problem.equations.iter().zip(supports) {
        writer.emit(&expanded[id as usize], support)?;
    }
    Ok(writer.program.without_dead_nodes())
}

/// The length of a monomial without its trailing zeros.
fn trimmed_length(monomial: &[i32]) -> usize {
    monomial.iter().rposition(|&power| power != 0).map_or(0, |last| last + 1)
}

/// The product of two monomials that have no trailing zeros, in the same form.
fn monomial_product(a: &[i32], b: &[i32]) -> Result<Monomial> {
    let (mut result, short) = if a.len() >= b.len() { (a.to_vec(), b) } else { (b.to_vec(), a) };
    for (power, more) in result.iter_mut().zip(short) {
        *power += more;
    }
    result.truncate(trimmed_length(&result));
    within_limit(result)
}

fn within_limit(monomial: Monomial) -> Result<Monomial> {
    for power in &monomial {
        ensure!(power.abs() <= limits::DEGREE, Limit, "the degree {power} is past the limit of {}", limits::DEGREE);
    }
    Ok(monomial)
}
