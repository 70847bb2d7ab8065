//! One instance of a problem: its graph, with an exact value for each parameter.
//!
//! The parameters may make a division or a function undefined, or make a function of real numbers complex. Both are found by
//! examining the instance, which evaluates in balls every node that holds no unknown.

use super::graph::{Node, NodeId, varying};
use super::statement::Problem;
use crate::math::base::error::{Error, Result, error};
use crate::math::base::random::Random;
use crate::math::numbers::arithmetic::{Arithmetic, Elementary};
use crate::math::numbers::ball::Ball;
use crate::math::numbers::big_ball::Bits;
use crate::math::numbers::exact::Exact;
use num_complex::Complex64;
use std::hash::{DefaultHasher, Hash, Hasher};

/// The precision at which the numbers are examined first.
const FIRST_BITS: Bits = Bits(128);
/// The precision for a second look, where the first leaves a doubt. What this cannot tell from zero is taken for zero.
const LAST_BITS: Bits = Bits(2560);

#[derive(Clone, Debug, Hash)]
pub struct Written<'a> {
    pub problem: &'a Problem,
    pub parameters: Vec<Exact>,
    /// For each unknown, whether roots where it is zero are left out.
    pub nonzero: &'a [bool],
    /// Whether the parameters only stand, to thousands of bits, for numbers that satisfy the assumptions.
    pub is_projected: bool,
    /// Whether [`Written::examined`] found a function whose value is not real.
    has_complex_value: bool,
}

/// What the numbers of an instance come to, at one precision.
enum Examination {
    Real,
    Complex,
    /// The argument of a root is zero or too near it to tell its sign.
    SignUnknown,
    /// The node at this position may be undefined.
    Undefined(NodeId),
}

impl<'a> Written<'a> {
    /// The instance whose parameters are exactly the given doubles, which must be finite.
    pub fn new(problem: &'a Problem, parameters: &[Complex64], nonzero: &'a [bool]) -> Self {
        Self::exact(problem, parameters.iter().map(|&value| Exact::from_complex(value)).collect(), nonzero)
    }

    pub fn exact(problem: &'a Problem, parameters: Vec<Exact>, nonzero: &'a [bool]) -> Self {
        Self { problem, parameters, nonzero, is_projected: false, has_complex_value: false }
    }

    /// The same numbers in another problem, whose functions are among those of this one.
    pub fn in_problem<'b>(&self, problem: &'b Problem) -> Written<'b>
    where
        'a: 'b,
    {
        Written { problem, ..self.clone() }
    }

    fn examination_at(&self, bits: Bits) -> Examination {
        let nodes = &self.problem.nodes;
        let mut values = Vec::with_capacity(nodes.len());
        let mut verdict = Examination::Real;
        for (node, is_varying) in nodes.iter().zip(varying(nodes)) {
            let value = match node {
                _ if is_varying => Some(bits.integer(0)),
                Node::Parameter(index) => bits.constant(&self.parameters[*index]),
                _ => node.value(&values, &bits),
            };
            let Some(value) = value else { return Examination::Undefined(values.len() as NodeId) };
            let is_root = matches!(node, Node::Function(Elementary::Root(_), _));
            if !value.has_real_centre() || matches!(verdict, Examination::Complex) {
                verdict = Examination::Complex;
            } else if is_root && value.holds_zero() && !value.upper().is_zero() {
                verdict = Examination::SignUnknown;
            }
            values.push(value);
        }
        verdict
    }

    fn examination(&self) -> Examination {
        let needs_examining = |node: &Node| match *node {
            Node::Power(base, ..0) => !self.problem.is_unknown(base),
            _ => matches!(node, Node::Function(..)),
        };
        if !self.problem.nodes.iter().any(needs_examining) {
            return Examination::Real;
        }
        match self.examination_at(FIRST_BITS) {
            Examination::SignUnknown | Examination::Undefined(_) => self.examination_at(LAST_BITS),
            verdict => verdict,
        }
    }

    fn why_undefined(&self, id: NodeId) -> Error {
        match self.problem.nodes[id as usize] {
            Node::Function(Elementary::Log | Elementary::Root(_), _) => {
                error!(
                    NotFinite,
                    "a logarithm of zero, or a logarithm or root of a complex number too near the negative axis"
                )
            }
            Node::Function(..) => error!(NotFinite, "the argument of a function is too large"),
            _ => error!(NotFinite, "division by zero"),
        }
    }

    /// The first division or function of the numbers that is undefined, and why.
    pub fn undefined_node(&self) -> Option<(NodeId, Error)> {
        if let Examination::Undefined(id) = self.examination() { Some((id, self.why_undefined(id))) } else { None }
    }

    /// Fails if a division or function of the numbers is undefined, and notes whether one may be complex. An instance with
    /// functions must come this way before it is solved.
    pub fn examined(self) -> Result<Self> {
        match self.examination() {
            Examination::Undefined(id) => Err(self.why_undefined(id)),
            verdict => Ok(Self { has_complex_value: !matches!(verdict, Examination::Real), ..self }),
        }
    }

    pub fn unknowns(&self) -> usize {
        self.nonzero.len()
    }

    pub fn numbers(&self) -> impl Iterator<Item = &Exact> {
        self.problem.constants().chain(&self.parameters)
    }

    /// Whether every number is real, so that the conjugate of a root is a root.
    pub fn is_real(&self) -> bool {
        !self.has_complex_value && self.numbers().all(Exact::is_real)
    }

    /// Whether the instance has true images modulo primes. If not, they are those of a random member of a family that holds it.
    pub fn is_rational(&self) -> bool {
        !self.is_projected && !self.problem.has_functions()
    }

    /// Whether these are exactly the numbers that the caller gave. Only then does a proof about a root hold for the caller.
    pub fn is_as_given(&self) -> bool {
        !self.is_projected && !self.problem.is_rounded
    }

    /// Random numbers that depend on the whole input, so that no input can be made to suit the primes drawn from them.
    pub fn random(&self, seed: u64) -> Random {
        let mut hasher = DefaultHasher::new();
        (self, seed).hash(&mut hasher);
        Random::new(hasher.finish())
    }
}
