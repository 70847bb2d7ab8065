//! Determinants without division.

use crate::math::base::error::Result;
use crate::problem::expressions::Expressions;
use crate::problem::graph::{NodeId, Summand};

/// Up to this order a determinant is built from its minors, in which no term cancels. Their number doubles with each order.
const LARGEST_BY_MINORS: usize = 10;

/// Laplace's expansion, which computes the minor of the first rows on each set of columns once.
fn by_minors(graph: &mut Expressions, entries: &[NodeId], order: usize) -> Result<NodeId> {
    // A set of columns is a number with a bit for each, and is the index of its minor.
    let mut minors = vec![Expressions::ONE];
    for columns in 1usize..1 << order {
        let row = columns.count_ones() as usize - 1;
        let mut summands = Vec::new();
        for (place, column) in (0..order).filter(|column| columns >> column & 1 == 1).enumerate() {
            graph.spend(1)?;
            let node = graph.product(minors[columns ^ (1 << column)], entries[row * order + column])?;
            summands.push(Summand { node, is_negative: (row + place) % 2 == 1 });
        }
        minors.push(graph.sum(summands)?);
    }
    Ok(minors[minors.len() - 1])
}

/// Bird's iteration `X → μ(X) A`, where μ keeps what is above the diagonal, and puts on it minus the sum of the later
/// diagonal entries. After `order - 1` steps from A, the first entry is the determinant, up to sign.
fn by_iteration(graph: &mut Expressions, entries: &[NodeId], order: usize) -> Result<NodeId> {
    let mut current = entries.to_vec();
    for _ in 1..order {
        let mut next = vec![Expressions::ZERO; entries.len()];
        let mut diagonal = Expressions::ZERO;
        for i in (0..order).rev() {
            for j in i..order {
                let left = |k: usize| if k == i { diagonal } else { current[i * order + k] };
                next[i * order + j] = graph.dot((i..order).map(|k| (left(k), entries[k * order + j])))?;
            }
            diagonal = graph.difference(diagonal, current[i * order + i])?;
        }
        current = next;
    }
    if order.is_multiple_of(2) { graph.negated(current[0]) } else { Ok(current[0]) }
}

/// Takes the entries row by row.
pub fn determinant(graph: &mut Expressions, entries: &[NodeId], order: usize) -> Result<NodeId> {
    if order <= LARGEST_BY_MINORS { by_minors(graph, entries, order) } else { by_iteration(graph, entries, order) }
}
