//! The argument of a sine or cosine, as a sum of rational multiples of its simplest parts.

use crate::math::base::error::{Result, ensure, error};
use crate::math::base::limits;
use crate::math::numbers::exact::Exact;
use crate::problem::expressions::Expressions;
use crate::problem::graph::{Node, NodeId, Summand};
use std::collections::BTreeMap;

pub struct LinearForm {
    /// Unknowns, by their index, with their whole multiples.
    pub angles: Vec<(usize, i64)>,
    /// Nodes that hold no unknown, with their weights. A rational number is a multiple of the node for one.
    pub offsets: Vec<(NodeId, Exact)>,
}

/// A node as a sum of other nodes times rational numbers, or `None` if it cannot be taken apart so.
fn linear_parts(expressions: &Expressions, id: NodeId) -> Option<Vec<(NodeId, Exact)>> {
    if let Some(value) = expressions.number(id) {
        return match id {
            Expressions::ONE => None,
            _ if value.is_zero() => Some(Vec::new()),
            _ => Some(vec![(Expressions::ONE, value.clone())]),
        };
    }
    match expressions.nodes()[id as usize] {
        Node::Sum(ref summands) => {
            let sign = |summand: &Summand| Exact::gaussian(if summand.is_negative { -1 } else { 1 }, 0);
            Some(summands.iter().map(|summand| (summand.node, sign(summand))).collect())
        }
        Node::Product(left, right) => match (expressions.number(left), expressions.number(right)) {
            (Some(factor), _) => Some(vec![(right, factor.clone())]),
            (None, Some(factor)) => Some(vec![(left, factor.clone())]),
            (None, None) => None,
        },
        _ => None,
    }
}

impl LinearForm {
    /// Fails unless the argument is a sum of whole multiples of unknowns and a known offset.
    pub fn new(expressions: &mut Expressions, argument: NodeId) -> Result<Self> {
        let mut form = Self { angles: Vec::new(), offsets: Vec::new() };
        // The latest node goes first, so that each has its whole weight when it passes that on to its operands.
        let mut weights = BTreeMap::from([(argument, Exact::gaussian(1, 0))]);
        while let Some((id, weight)) = weights.pop_last() {
            if weight.is_zero() {
                continue;
            }
            let Some(parts) = linear_parts(expressions, id) else {
                form.add(expressions, id, weight)?;
                continue;
            };
            for (part, factor) in parts {
                expressions.spend_on_numbers(&weight, &factor)?;
                let total = weights.entry(part).or_insert_with(|| Exact::gaussian(0, 0));
                expressions.spend_on_numbers(total, &weight)?;
                *total = total.plus(&weight.times(&factor));
            }
        }
        form.angles.sort_unstable();
        Ok(form)
    }

    /// Adds a multiple of a node that cannot be taken apart.
    fn add(&mut self, expressions: &Expressions, id: NodeId, weight: Exact) -> Result<()> {
        if !expressions.dependence(id).on_unknown {
            self.offsets.push((id, weight));
            return Ok(());
        }
        let angle = match expressions.nodes()[id as usize] {
            Node::Unknown(index) => weight.as_integer().map(|multiple| (index, multiple)),
            _ => None,
        };
        let Some((index, multiple)) = angle else {
            return Err(error!(
                Parse,
                "within `sin` and `cos` an unknown may only be added, in whole multiples and in radians; for `t/2` or \
                 `t*pi/180`, make that the unknown"
            ));
        };
        let fits = multiple.unsigned_abs() <= limits::DEGREE as u64;
        ensure!(fits, Limit, "the multiple of an angle is past the limit of {}", limits::DEGREE);
        self.angles.push((index, multiple));
        Ok(())
    }
}
