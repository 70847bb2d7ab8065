//! `+ - * / ^` on numbers, vectors and matrices, as in linear algebra.

use super::value::{Axis, Value};
use crate::math::base::error::{Result, ensure, error};
use crate::math::base::limits;
use crate::math::numbers::arithmetic::Elementary;
use crate::problem::expressions::Expressions;
use crate::problem::graph::{NodeId, Summand};
use num_traits::ToPrimitive;

/// Applies an operation to each entry.
pub fn each(
    graph: &mut Expressions,
    a: &Value,
    mut operation: impl FnMut(&mut Expressions, NodeId) -> Result<NodeId>,
) -> Result<Value> {
    if let Value::Scalar(node) = a {
        return Ok(Value::Scalar(operation(graph, *node)?));
    }
    graph.spend(a.entries().len() as u64)?;
    let entries = a.entries().iter().map(|&entry| operation(graph, entry)).collect::<Result<_>>()?;
    Ok(Value::new(a.axes().to_vec(), entries))
}

/// The axes of a result entry by entry. They keep their numbering only where the operands agree on it.
fn common_axes(a: &[Axis], b: &[Axis]) -> Vec<Axis> {
    if a == b { a.to_vec() } else { a.iter().zip(b).map(|(axis, _)| Axis::from_one(axis.length)).collect() }
}

/// Entry by entry, or with a number for every entry.
pub fn entrywise(
    graph: &mut Expressions,
    a: &Value,
    b: &Value,
    operation: fn(&mut Expressions, NodeId, NodeId) -> Result<NodeId>,
) -> Result<Value> {
    if let Some(right) = b.as_scalar() {
        return each(graph, a, |graph, left| operation(graph, left, right));
    }
    if let Some(left) = a.as_scalar() {
        return each(graph, b, |graph, right| operation(graph, left, right));
    }
    ensure!(a.fits(b), Parse, "the shapes do not fit: {} and {}", a.described(), b.described());
    graph.spend(a.entries().len() as u64)?;
    let entries = a.entries().iter().zip(b.entries()).map(|(&left, &right)| operation(graph, left, right));
    Ok(Value::new(common_axes(a.axes(), b.axes()), entries.collect::<Result<_>>()?))
}

/// A sum that takes its terms one at a time.
pub struct Sum {
    first: Value,
    axes: Vec<Axis>,
    /// The terms so far of each entry.
    summands: Vec<Vec<Summand>>,
}

impl Sum {
    pub fn new(first: Value) -> Self {
        let summands = first.entries().iter().map(|&entry| vec![Summand::plus(entry)]).collect();
        Self { axes: first.axes().to_vec(), first, summands }
    }

    pub fn add(&mut self, graph: &mut Expressions, term: &Value, is_negative: bool) -> Result<()> {
        let has_number = self.first.as_scalar().or(term.as_scalar()).is_some();
        let advice = if has_number { "; write the number as a vector, or times `eye(n)`" } else { "" };
        ensure!(
            self.first.fits(term),
            Parse,
            "the shapes do not fit: {} and {}{advice}",
            self.first.described(),
            term.described()
        );
        graph.spend(term.entries().len() as u64)?;
        self.axes = common_axes(&self.axes, term.axes());
        for (summands, &node) in self.summands.iter_mut().zip(term.entries()) {
            summands.push(Summand { node, is_negative });
        }
        Ok(())
    }

    pub fn total(self, graph: &mut Expressions) -> Result<Value> {
        Ok(Value::new(self.axes, self.summands.into_iter().map(|summands| graph.sum(summands)).collect::<Result<_>>()?))
    }
}

/// The matrix product, or a multiple. A vector counts as a column, but as a row before a matrix with as many rows as it has
/// entries.
pub fn product(graph: &mut Expressions, a: &Value, b: &Value) -> Result<Value> {
    if matches!(a, Value::Scalar(_)) || matches!(b, Value::Scalar(_)) {
        return entrywise(graph, a, b, Expressions::product);
    }
    let (rows, inner, columns) = match (&a.lengths()[..], &b.lengths()[..]) {
        (&[rows, inner], &[length, columns]) if inner == length => (rows, inner, columns),
        (&[rows, inner], &[length]) if inner == length => (rows, inner, 1),
        (&[rows], &[1, columns]) => (rows, 1, columns),
        (&[inner], &[length, columns]) if inner == length => (1, inner, columns),
        _ if a.as_scalar().or(b.as_scalar()).is_some() => return entrywise(graph, a, b, Expressions::product),
        ([_], [_]) => {
            return Err(error!(
                Parse,
                "a vector times a vector is ambiguous: write dot(u, v), cross(u, v), outer(u, v) or u .* v"
            ));
        }
        _ => return Err(error!(Parse, "the shapes do not fit: {} times {}", a.described(), b.described())),
    };
    let entry =
        |i: usize, j: usize| graph.dot((0..inner).map(|k| (a.entries()[i * inner + k], b.entries()[k * columns + j])));
    let matrix = Value::matrix(rows, columns, entry)?;
    let is_vector = b.axes().len() == 1 || (a.axes().len() == 1 && rows == 1);
    Ok(if is_vector { Value::vector(matrix.entries().to_vec()) } else { matrix })
}

pub fn quotient(graph: &mut Expressions, a: &Value, b: &Value) -> Result<Value> {
    ensure!(
        b.as_scalar().is_some(),
        Parse,
        "nothing can be divided by {}: multiply the equation by it, or write `./` for each entry",
        b.described()
    );
    entrywise(graph, a, b, Expressions::quotient)
}

/// A whole exponent gives a power, a short fraction a power of a root, and any other `exp(exponent * log(base))`.
pub fn scalar_power(graph: &mut Expressions, base: NodeId, exponent: NodeId) -> Result<NodeId> {
    ensure!(
        !graph.dependence(exponent).on_unknown,
        Parse,
        "an unknown cannot stand in an exponent: make the whole power the unknown"
    );
    if let Some(whole) = graph.number(exponent).and_then(|number| number.as_integer()) {
        return graph.power(base, whole);
    }
    // A whole number that comes this far is too large for `as_integer`.
    let fraction = graph.number(exponent).and_then(|number| number.as_rational());
    ensure!(
        !fraction.as_ref().is_some_and(|own| own.is_integer()),
        Limit,
        "the degree is past the limit of {}",
        limits::DEGREE
    );
    ensure!(
        !graph.dependence(base).on_unknown,
        Parse,
        "the exponent of an unknown must be a whole number; for a root, add an unknown `r` and an equation such as `r^2 = x`"
    );
    let small = |part: &num_bigint::BigInt| part.to_i32().filter(|part| part.unsigned_abs() <= limits::DEGREE as u32);
    if let Some((above, below)) = fraction.and_then(|own| small(own.numer()).zip(small(own.denom()))) {
        let root = graph.function(Elementary::Root(below as u32), base)?;
        return graph.power(root, above.into());
    }
    let logarithm = graph.function(Elementary::Log, base)?;
    let scaled = graph.product(exponent, logarithm)?;
    graph.function(Elementary::Exp, scaled)
}

pub fn identity(order: usize) -> Result<Value> {
    Value::matrix(order, order, |i, j| Ok(if i == j { Expressions::ONE } else { Expressions::ZERO }))
}

/// The order of a square matrix. `user` names what needs it, for the error.
pub fn order_of(a: &Value, user: &str) -> Result<usize> {
    match a.lengths()[..] {
        [rows, columns] if rows == columns => Ok(rows),
        _ if a.as_scalar().is_some() => Ok(1),
        _ => Err(error!(Parse, "{user} needs a square matrix, but got {}", a.described())),
    }
}

/// The power of a number, or of a square matrix by repeated squaring.
pub fn power(graph: &mut Expressions, base: &Value, exponent: &Value) -> Result<Value> {
    let exponent =
        exponent.as_scalar().ok_or_else(|| error!(Parse, "an exponent cannot be {}", exponent.described()))?;
    if let Some(base) = base.as_scalar() {
        return Ok(Value::Scalar(scalar_power(graph, base, exponent)?));
    }
    ensure!(base.axes().len() != 1, Parse, "a vector has no power: write dot(v, v), or `.^` for each entry");
    let mut result = identity(order_of(base, "a power")?)?;
    let count = graph.number(exponent).and_then(|number| u64::try_from(number.as_integer()?).ok());
    let count = count.ok_or_else(|| error!(Parse, "the exponent of a matrix must be a whole number of at least 0"))?;
    for bit in (0..u64::BITS - count.leading_zeros()).rev() {
        result = product(graph, &result, &result)?;
        if count >> bit & 1 == 1 {
            result = product(graph, &result, base)?;
        }
    }
    Ok(result)
}
