//! The functions that every text may call.

use super::determinant::determinant;
use super::operators::{each, entrywise, identity, order_of};
use super::value::{Axis, Value, size_of};
use crate::math::base::error::{Result, ensure, error};
use crate::math::numbers::arithmetic::Elementary;
use crate::problem::algebraic::linear_form::LinearForm;
use crate::problem::expressions::Expressions;
use crate::problem::graph::{Node, NodeId, Summand};

/// The entries of a vector, or of a matrix of one row or column.
fn vector<'a>(value: &'a Value, name: &str) -> Result<&'a [NodeId]> {
    let is_vector = !value.axes().is_empty() && value.axes().iter().filter(|axis| axis.length != 1).count() <= 1;
    ensure!(is_vector || value.as_scalar().is_some(), Parse, "`{name}` needs a vector, but got {}", value.described());
    Ok(value.entries())
}

fn triple(value: &Value, name: &str) -> Result<[NodeId; 3]> {
    vector(value, name)?
        .try_into()
        .map_err(|_| error!(Parse, "`{name}` needs a vector of length 3, but got {}", value.described()))
}

fn total(graph: &mut Expressions, entries: impl Iterator<Item = NodeId>) -> Result<Value> {
    Ok(Value::Scalar(graph.sum(entries.map(Summand::plus).collect())?))
}

fn elementary(graph: &mut Expressions, name: &str, argument: NodeId) -> Result<NodeId> {
    let function = match name {
        "tan" => {
            let sin = elementary(graph, "sin", argument)?;
            let cos = elementary(graph, "cos", argument)?;
            return graph.quotient(sin, cos);
        }
        "sin" | "cos" => {
            // The argument is checked here already, where an error can name its place.
            LinearForm::new(graph, argument)?;
            return graph.function(if name == "sin" { Elementary::Sin } else { Elementary::Cos }, argument);
        }
        "sqrt" => Elementary::Root(2),
        "exp" => Elementary::Exp,
        _ => Elementary::Log,
    };
    let advice = match function {
        Elementary::Root(_) => "add an unknown `r`, with `r^2 = …;` and `r >= 0;`",
        _ => "make the whole function the unknown, if it can be",
    };
    ensure!(
        !graph.dependence(argument).on_unknown,
        Parse,
        "the function `{name}` of an unknown is no polynomial: {advice}"
    );
    graph.function(function, argument)
}

/// The derivative of each entry of `function` by each entry of `by`, which gives a gradient or a Jacobian.
fn derivatives(graph: &mut Expressions, function: &Value, by: &Value) -> Result<Value> {
    let is_name = |&id: &NodeId| matches!(graph.nodes()[id as usize], Node::Unknown(_) | Node::Parameter(_));
    ensure!(
        by.entries().iter().all(is_name),
        Parse,
        "`diff` needs an unknown or a parameter, or an array of them, after the comma"
    );
    let axes = [if function.as_scalar().is_some() { &[] } else { function.axes() }, by.axes()].concat();
    let mut entries = Vec::with_capacity(size_of(&axes)?);
    for &entry in function.entries() {
        for &name in by.entries() {
            graph.spend(1)?;
            entries.push(graph.derivative(entry, name)?);
        }
    }
    Ok(Value::new(axes, entries))
}

fn transposed(a: &Value) -> Result<Value> {
    match a.lengths()[..] {
        [] => Ok(a.clone()),
        [length] => Ok(Value::new(vec![Axis::from_one(1), Axis::from_one(length)], a.entries().to_vec())),
        [rows, columns] => Value::matrix(columns, rows, |i, j| Ok(a.entries()[j * columns + i])),
        _ => Err(error!(Parse, "`transpose` needs a vector or a matrix, but got {}", a.described())),
    }
}

/// The diagonal of a matrix, or the matrix that has a vector there.
fn diagonal(a: &Value) -> Result<Value> {
    let Ok(entries) = vector(a, "diag") else {
        return Ok(Value::vector(a.entries().iter().step_by(order_of(a, "`diag`")? + 1).copied().collect()));
    };
    Value::matrix(entries.len(), entries.len(), |i, j| Ok(if i == j { entries[i] } else { Expressions::ZERO }))
}

/// The matrix of the cross product with a vector.
fn skew(graph: &mut Expressions, [x, y, z]: [NodeId; 3]) -> Result<Value> {
    let zero = Expressions::ZERO;
    let rows = [[zero, graph.negated(z)?, y], [z, zero, graph.negated(x)?], [graph.negated(y)?, x, zero]];
    Value::matrix(3, 3, |i, j| Ok(rows[i][j]))
}

/// What to say of a function whose call cannot be evaluated.
fn usage(name: &str) -> &'static str {
    match name {
        "dot" | "cross" | "outer" => "takes two vectors",
        "diff" => "takes an expression and an unknown, as in `diff(f, x)`",
        "rational" => "takes two numbers",
        "diag" | "sum" | "skew" => "takes one vector, such as `[a, b, c]`",
        "eq" => "is a whole equation, as in `Eq(x, 1)`; leave out a name such as `eq1 =`",
        "abs" | "conj" => "is no polynomial; square both sides, or write the real and imaginary parts as unknowns",
        "sinh" | "cosh" | "tanh" => "is not known; write it with `exp`",
        _ => "takes one argument",
    }
}

/// The value of a call. Its name may be in any case.
pub fn call(graph: &mut Expressions, given_name: &str, arguments: &[Value]) -> Result<Value> {
    let name = &given_name.to_lowercase()[..];
    let value = match (name, arguments) {
        ("sin" | "cos" | "tan" | "sqrt" | "exp" | "log" | "ln", [a]) => {
            each(graph, a, |graph, entry| elementary(graph, name, entry))?
        }
        ("dot", [a, b]) => {
            let left = vector(a, name)?;
            let right = vector(b, name)?;
            ensure!(
                left.len() == right.len(),
                Parse,
                "`dot` needs vectors of one length, but got {} and {}",
                left.len(),
                right.len()
            );
            Value::Scalar(graph.dot(left.iter().copied().zip(right.iter().copied()))?)
        }
        ("cross", [a, b]) => {
            let (a, b) = (triple(a, name)?, triple(b, name)?);
            let entries = [(1, 2), (2, 0), (0, 1)].map(|(i, j)| graph.determinant([a[i], b[j]], [a[j], b[i]]));
            Value::vector(entries.into_iter().collect::<Result<_>>()?)
        }
        ("outer", [a, b]) => {
            let (a, b) = (vector(a, name)?, vector(b, name)?);
            Value::matrix(a.len(), b.len(), |i, j| graph.product(a[i], b[j]))?
        }
        ("skew", [a]) => skew(graph, triple(a, name)?)?,
        ("det", [a]) => Value::Scalar(determinant(graph, a.entries(), order_of(a, "`det`")?)?),
        ("trace", [a]) => total(graph, a.entries().iter().step_by(order_of(a, "`trace`")? + 1).copied())?,
        ("sum", [a]) => total(graph, vector(a, name)?.iter().copied())?,
        ("transpose", [a]) => transposed(a)?,
        ("diag", [a]) => diagonal(a)?,
        ("eye", [order]) => {
            let order = order.as_scalar().and_then(|node| usize::try_from(graph.number(node)?.as_integer()?).ok());
            identity(order.ok_or_else(|| error!(Parse, "`eye` needs a whole number, as in `eye(3)`"))?)?
        }
        ("diff", [function, by]) => derivatives(graph, function, by)?,
        ("rational", [above, below]) => entrywise(graph, above, below, Expressions::quotient)?,
        _ => return Err(error!(Parse, "the function `{given_name}` {}", usage(name))),
    };
    graph.spend(arguments.iter().chain([&value]).map(|own| own.entries().len() as u64).sum())?;
    Ok(value)
}
