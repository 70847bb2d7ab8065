//! Multiplies a problem out in any arithmetic, which gives its polynomials modulo a prime or with rounded coefficients.

use super::graph::{Node, NodeId, needed_by};
use super::written::Written;
use crate::math::base::control::Work;
use crate::math::base::error::{Error, Result, ensure, error};
use crate::math::base::limits;
use crate::math::numbers::arithmetic::Arithmetic;
use crate::math::poly::monomial_table::{MonomialId, MonomialTable, Terms};

/// The work of finding the monomial of a product, besides that on its coefficient.
pub const WORK_PER_PRODUCT: usize = 50;

/// While they are multiplied out, polynomials may pass the limits on degrees and terms by this factor, since terms may
/// still cancel.
const INTERMEDIATE_SLACK: u16 = 4;

/// The error for a number that has no value in the arithmetic, such as the reciprocal of a multiple of the prime.
fn no_image() -> Error {
    error!(Limit, "a divisor cannot be told from zero in this arithmetic")
}

/// Sums and products of polynomials. Terms that may be zero are dropped, so the arithmetic must be able to tell.
pub struct Expansion<'a, 'm, A: Arithmetic> {
    arithmetic: &'a A,
    table: &'a mut MonomialTable,
    work: &'a mut Work<'m>,
    /// For each monomial, its place among the terms that are being collected.
    places: Vec<Option<u32>>,
    /// The node that is being multiplied out, which after a failure is its cause.
    pub node: NodeId,
}

impl<'a, 'm, A: Arithmetic> Expansion<'a, 'm, A> {
    pub fn new(arithmetic: &'a A, table: &'a mut MonomialTable, work: &'a mut Work<'m>) -> Self {
        Self { arithmetic, table, work, places: Vec::new(), node: 0 }
    }

    /// Adds one term to a polynomial that is being collected. Only one can be at a time.
    fn collect(&mut self, total: &mut Terms<A::Value>, monomial: MonomialId, value: A::Value) {
        self.places.resize(self.table.len(), None);
        match self.places[monomial as usize] {
            Some(place) => total[place as usize].1 = self.arithmetic.add(&total[place as usize].1, &value),
            None => {
                self.places[monomial as usize] = Some(total.len() as u32);
                total.push((monomial, value));
            }
        }
    }

    /// Ends the collecting. Degrees are limited, since those of a problem from a damaged file could overflow.
    fn collected(&mut self, mut total: Terms<A::Value>) -> Result<Terms<A::Value>> {
        for &(monomial, _) in &total {
            self.places[monomial as usize] = None;
        }
        total.retain(|term| !self.arithmetic.may_be_zero(&term.1));
        let highest = i32::from(INTERMEDIATE_SLACK) * limits::DEGREE;
        let fits = |monomial| self.table.exponents(monomial).iter().all(|power| power.abs() <= highest);
        ensure!(total.iter().all(|term| fits(term.0)), Limit, "a degree is past the limit of {}", limits::DEGREE);
        Ok(total)
    }

    /// The sum of terms that may share monomials.
    pub fn sum(&mut self, terms: impl IntoIterator<Item = (MonomialId, A::Value)>) -> Result<Terms<A::Value>> {
        let mut total = Vec::new();
        for (monomial, value) in terms {
            self.work.spend(self.arithmetic.cost())?;
            self.collect(&mut total, monomial, value);
        }
        self.collected(total)
    }

    pub fn product(&mut self, a: &Terms<A::Value>, b: &Terms<A::Value>) -> Result<Terms<A::Value>> {
        self.work.spend(a.len() * b.len() * (WORK_PER_PRODUCT + self.arithmetic.cost()))?;
        let mut total = Vec::new();
        for (first, first_value) in a {
            for (second, second_value) in b {
                let monomial = self.table.product(*first, *second);
                self.collect(&mut total, monomial, self.arithmetic.multiply(first_value, second_value));
            }
            ensure!(
                total.len() <= usize::from(INTERMEDIATE_SLACK) * limits::TERMS,
                Limit,
                "there are more terms than the limit of {}",
                limits::TERMS
            );
        }
        self.collected(total)
    }

    /// By repeated squaring. Only a single term may have a negative exponent.
    fn power(&mut self, base: &Terms<A::Value>, exponent: i32) -> Result<Terms<A::Value>> {
        if let [(monomial, value)] = &base[..] {
            let exponents = self.table.exponents(*monomial).to_vec();
            let raised = self.table.insert(|j| exponents[j] * exponent);
            return self.sum([(raised, self.arithmetic.power(value, exponent).ok_or_else(no_image)?)]);
        }
        let mut result = vec![(MonomialTable::ONE, self.arithmetic.integer(1))];
        let count = u32::try_from(exponent).map_err(|_| no_image())?;
        for bit in (0..u32::BITS - count.leading_zeros()).rev() {
            result = self.product(&result, &result)?;
            if count >> bit & 1 == 1 {
                result = self.product(&result, base)?;
            }
        }
        Ok(result)
    }

    /// The constant polynomial of a number, which is `None` if it has no value in this arithmetic.
    fn constant(&mut self, value: Option<A::Value>) -> Result<Terms<A::Value>> {
        self.sum([(MonomialTable::ONE, value.ok_or_else(no_image)?)])
    }

    /// The polynomial of one node, from those of the earlier ones.
    fn polynomial(
        &mut self,
        node: &Node,
        earlier: &[Terms<A::Value>],
        written: &Written,
        centre: &[A::Value],
    ) -> Result<Terms<A::Value>> {
        let arithmetic = self.arithmetic;
        let of = |operand: NodeId| &earlier[operand as usize];
        match *node {
            Node::Unknown(index) => {
                let own = (self.table.unknown(index), arithmetic.integer(1));
                let shift = centre.get(index).map(|value| (MonomialTable::ONE, value.clone()));
                self.sum([own].into_iter().chain(shift))
            }
            Node::Parameter(index) => self.constant(arithmetic.constant(&written.parameters[index])),
            Node::Constant(ref value) => self.constant(arithmetic.constant(value)),
            Node::Sum(ref summands) => self.sum(summands.iter().flat_map(|summand| {
                of(summand.node).iter().map(|(monomial, value)| {
                    (*monomial, if summand.is_negative { arithmetic.negate(value) } else { value.clone() })
                })
            })),
            Node::Product(left, right) => self.product(of(left), of(right)),
            Node::Power(base, exponent) => self.power(of(base), exponent),
            Node::Function(function, argument) => {
                // The argument holds no unknown, so it is one constant term, or none if it is zero.
                let argument = of(argument).first().map_or(arithmetic.integer(0), |(_, value)| value.clone());
                self.constant(arithmetic.apply(function, &argument))
            }
            Node::Angle(_) => Err(no_image()),
        }
    }

    /// The polynomial of each output, in the unknowns `x - centre`. Unknowns past the end of `centre` are not shifted.
    pub fn polynomials(
        &mut self,
        written: &Written,
        outputs: &[NodeId],
        centre: &[A::Value],
    ) -> Result<Vec<Terms<A::Value>>> {
        let nodes = &written.problem.nodes;
        let is_needed = needed_by(nodes, outputs.iter().copied());
        let needed = || nodes.iter().zip(0..).filter(|&(_, id)| is_needed[id as usize]);
        // Uses are counted so that each polynomial can be freed after its last.
        let mut uses = vec![0u32; nodes.len()];
        for id in needed().flat_map(|(node, _)| node.operands()).chain(outputs.iter().copied()) {
            uses[id as usize] += 1;
        }
        let mut expanded: Vec<Terms<A::Value>> = vec![Vec::new(); nodes.len()];
        for (node, id) in needed() {
            self.node = id;
            expanded[id as usize] = self.polynomial(node, &expanded, written, centre)?;
            for operand in node.operands() {
                uses[operand as usize] -= 1;
                if uses[operand as usize] == 0 {
                    expanded[operand as usize] = Vec::new();
                }
            }
        }
        Ok(outputs.iter().map(|&id| expanded[id as usize].clone()).collect())
    }
}
