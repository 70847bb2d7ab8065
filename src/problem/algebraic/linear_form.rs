//! The argument of a sine or cosine, as a sum of rational multiples of its simplest parts.

use crate::base::error::{Result, ensure};
use crate::base::limits;
use crate::numbers::exact::Exact;
use crate::problem::expressions::Expressions;
use crate::problem::graph::{Node, NodeId};
use std::collections::BTreeMap;

pub struct LinearForm {
    /// Unknowns, by their index, with their whole multiples.
    pub angles: Vec<(usize, i64)>,
    /// Nodes that hold no unknown, with their weights. A rational number is a multiple of the node for one.
    pub offsets: Vec<(NodeId, Exact)>,
}

impl LinearForm {
    /// Fails unless the argument is a sum of whole multiples of unknowns and a known offset.
    pub fn new(expressions: &mut Expressions, argument: NodeId) -> Result<Self> {
        let mut form = Self { angles: Vec::new(), offsets: Vec::new() };
        // The latest node goes first, so that each has its whole weight when it passes that on to its operands.
        let mut weights = BTreeMap::from([(argument, Exact::gaussian(1, 0))]);
        while let Some((id, weight)) = weights.pop_last() {
            let number = |id: NodeId| expressions.number(id).cloned();
            let parts: Vec<(NodeId, Exact)> = match (&expressions.nodes()[id as usize], number(id)) {
                _ if weight.is_zero() => Vec::new(),
                (_, Some(value)) if id != Expressions::ONE && !value.is_zero() => vec![(Expressions::ONE, value)],
                (_, Some(value)) if value.is_zero() => Vec::new(),
                (Node::Sum(summands), _) => summands
                    .iter()
                    .map(|own| (own.node, Exact::gaussian(if own.is_negative { -1 } else { 1 }, 0)))
                    .collect(),
                (&Node::Product(left, right), _) if number(left).is_some() || number(right).is_some() => {
                    [(right, left), (left, right)]
                        .into_iter()
                        .find_map(|(part, factor)| Some((part, number(factor)?)))
                        .into_iter()
                        .collect()
                }
                _ => {
                    form.add(expressions, id, weight)?;
                    continue;
                }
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

    fn add(&mut self, expressions: &Expressions, id: NodeId, weight: Exact) -> Result<()> {
        if !expressions.dependence(id).on_unknown {
            self.offsets.push((id, weight));
            return Ok(());
        }
        let angle = match expressions.nodes()[id as usize] {
            Node::Unknown(index) => weight.as_integer().map(|multiple| (index, multiple)),
            _ => None,
        };
        ensure!(
            angle.is_some(),
            Parse,
            "within `sin` and `cos` an unknown may only be added, in whole multiples and in radians; for `t/2` or \
             `t*pi/180`, make that the unknown"
        );
        let fits = angle.is_some_and(|angle| angle.1.unsigned_abs() <= limits::DEGREE as u64);
        ensure!(fits, Limit, "the multiple of an angle is past the limit of {}", limits::DEGREE);
        self.angles.extend(angle);
        Ok(())
    }
}
