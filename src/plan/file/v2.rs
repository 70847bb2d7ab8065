//! The payload of format version 2: that of version 1, then the problem as written, what the root bound rests on, and the
//! rewriting. A second such plan may follow, for instances like the samples.
//!
//! These types are frozen, as those of version 1 are.

use super::v1;
use super::v2_rewriting::Rewriting;
use crate::math::base::error::{Result, ensure};
use crate::math::numbers::arithmetic::Elementary;
use crate::math::numbers::exact::Exact;
use crate::plan::prepared::{self, CompiledPlan, Special};
use crate::problem::graph::{self, Summand};
use crate::problem::statement::{Condition, Problem};
use num_bigint::BigInt;
use num_traits::Signed;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Plan {
    general: Part,
    sample_relations: Vec<String>,
    /// The plan for instances like the samples, with the origin of its unknowns.
    special: Option<(Part, Vec<Offset>)>,
    text: Option<String>,
}

#[derive(Serialize, Deserialize)]
enum Offset {
    Constant(f64),
    Parameter(usize),
}

/// One plan: what version 1 kept of it, and what this version adds.
#[derive(Serialize, Deserialize)]
struct Part {
    matrices: v1::Plan,
    nodes: Vec<Node>,
    equations: Vec<u32>,
    exclusions: Vec<u32>,
    /// Each node, and whether it must be more than zero.
    conditions: Vec<(u32, bool)>,
    assumptions: Vec<u32>,
    angles: Vec<usize>,
    hidden: usize,
    is_rounded: bool,
    is_bound_a_volume: bool,
    has_curve: bool,
    rewriting: Option<Rewriting>,
    unsettled_share: Option<f64>,
}

#[derive(Serialize, Deserialize)]
enum Node {
    Unknown(usize),
    Parameter(usize),
    /// The real and imaginary numerators and the denominator, each in two's complement with the lowest byte first.
    Constant([Vec<u8>; 3]),
    /// Each node, and whether it is subtracted.
    Sum(Vec<(u32, bool)>),
    Product(u32, u32),
    Power(u32, i32),
    Angle(usize),
    Pi(u32),
    Exp(u32),
    Log(u32),
    Cos(u32),
    Sin(u32),
    /// The radicand and the index.
    Root(u32, u32),
}

impl Plan {
    pub fn encode(plan: &CompiledPlan) -> Self {
        let offset = |offset: &prepared::Offset| match *offset {
            prepared::Offset::Constant(value) => Offset::Constant(value),
            prepared::Offset::Parameter(index) => Offset::Parameter(index),
        };
        let special = |own: &Special| (Part::encode(&own.plan.0.compiled), own.origin.iter().map(offset).collect());
        Self {
            general: Part::encode(plan),
            sample_relations: plan.sample_relations.clone(),
            special: plan.special.as_ref().map(special),
            text: plan.text.clone(),
        }
    }

    pub fn decode(self) -> Result<CompiledPlan> {
        let offset = |offset: Offset| match offset {
            Offset::Constant(value) => prepared::Offset::Constant(value),
            Offset::Parameter(index) => prepared::Offset::Parameter(index),
        };
        let mut plan =
            CompiledPlan { sample_relations: self.sample_relations, text: self.text, ..self.general.decode()? };
        if let Some((part, origin)) = self.special {
            let origin = origin.into_iter().map(offset).collect();
            plan.special = Some(Special { plan: prepared::Plan::from_compiled(part.decode()?)?, origin });
        }
        Ok(plan)
    }
}

impl Part {
    fn encode(plan: &CompiledPlan) -> Self {
        let problem = &plan.family.problem;
        Self {
            matrices: v1::Plan::encode(plan),
            nodes: problem.nodes.iter().map(Node::encode).collect(),
            equations: problem.equations.clone(),
            exclusions: problem.exclusions.clone(),
            conditions: problem.conditions.iter().map(|own| (own.node, own.is_strict)).collect(),
            assumptions: problem.assumptions.clone(),
            angles: problem.angles.clone(),
            hidden: problem.hidden,
            is_rounded: problem.is_rounded,
            is_bound_a_volume: plan.is_bound_a_volume,
            has_curve: plan.has_curve,
            rewriting: plan.rewriting.as_ref().map(Rewriting::encode),
            unsettled_share: plan.unsettled_share,
        }
    }

    fn decode(self) -> Result<CompiledPlan> {
        let nodes = self.nodes.into_iter().map(Node::decode).collect::<Result<_>>()?;
        let problem = Problem {
            nodes,
            equations: self.equations,
            exclusions: self.exclusions,
            conditions: self.conditions.into_iter().map(|(node, is_strict)| Condition { node, is_strict }).collect(),
            assumptions: self.assumptions,
            angles: self.angles,
            hidden: self.hidden,
            is_rounded: self.is_rounded,
        };
        let plan = self.matrices.decode(|_, _| Ok(problem))?;
        Ok(CompiledPlan {
            is_bound_a_volume: self.is_bound_a_volume,
            has_curve: self.has_curve,
            rewriting: self.rewriting.map(Rewriting::decode),
            unsettled_share: self.unsettled_share,
            ..plan
        })
    }
}

impl Node {
    fn encode(node: &graph::Node) -> Self {
        match node {
            graph::Node::Unknown(index) => Self::Unknown(*index),
            graph::Node::Parameter(index) => Self::Parameter(*index),
            graph::Node::Constant(value) => {
                let (re, im, denominator) = value.parts();
                Self::Constant([re, im, denominator].map(BigInt::to_signed_bytes_le))
            }
            graph::Node::Sum(summands) => Self::Sum(summands.iter().map(|own| (own.node, own.is_negative)).collect()),
            graph::Node::Product(left, right) => Self::Product(*left, *right),
            graph::Node::Power(base, exponent) => Self::Power(*base, *exponent),
            graph::Node::Angle(index) => Self::Angle(*index),
            &graph::Node::Function(function, argument) => match function {
                Elementary::Pi => Self::Pi(argument),
                Elementary::Exp => Self::Exp(argument),
                Elementary::Log => Self::Log(argument),
                Elementary::Cos => Self::Cos(argument),
                Elementary::Sin => Self::Sin(argument),
                Elementary::Root(index) => Self::Root(argument, index),
            },
        }
    }

    fn decode(self) -> Result<graph::Node> {
        Ok(match self {
            Self::Unknown(index) => graph::Node::Unknown(index),
            Self::Parameter(index) => graph::Node::Parameter(index),
            Self::Constant(parts) => {
                let [re, im, denominator] = parts.map(|bytes| BigInt::from_signed_bytes_le(&bytes));
                ensure!(denominator.is_positive(), DamagedPlan, "a denominator is not positive");
                graph::Node::Constant(Box::new(Exact::fraction(re, im, denominator)))
            }
            Self::Sum(summands) => graph::Node::Sum(
                summands.into_iter().map(|(node, is_negative)| Summand { node, is_negative }).collect(),
            ),
            Self::Product(left, right) => graph::Node::Product(left, right),
            Self::Power(base, exponent) => graph::Node::Power(base, exponent),
            Self::Angle(index) => graph::Node::Angle(index),
            Self::Pi(argument) => graph::Node::Function(Elementary::Pi, argument),
            Self::Exp(argument) => graph::Node::Function(Elementary::Exp, argument),
            Self::Log(argument) => graph::Node::Function(Elementary::Log, argument),
            Self::Cos(argument) => graph::Node::Function(Elementary::Cos, argument),
            Self::Sin(argument) => graph::Node::Function(Elementary::Sin, argument),
            Self::Root(argument, index) => graph::Node::Function(Elementary::Root(index), argument),
        })
    }
}
