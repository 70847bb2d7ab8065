//! Lanes that compute nothing, and write down each operation instead. Running a kernel on them gives its straight-line code.
//!
//! Constants are folded, so zeros and ones that the structure gives cost nothing. The operators of a number take no context, so the
//! list of operations belongs to the thread for as long as [`record`] runs, and no longer.

use crate::math::base::number::{Field, Lanes, Mask};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::mem::ManuallyDrop;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

/// The position of an operation in the list. Each refers only to earlier ones.
pub type OperationId = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    PlusProduct,
    MinusProduct,
    /// A method of [`Lanes`] that gives a number.
    Method(&'static str),
    /// A function of C's standard library.
    Library(&'static str),
    Below,
    AtMost,
    And,
    Or,
    Not,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// The bits of a double.
    Constant(u64),
    Truth(bool),
    /// A number or a mask from outside, by an index that the caller gives.
    Input(usize),
    Applied(Operator, Vec<OperationId>),
}

/// What [`Mask::any`] answers, where the mask is no constant. Kernels ask only to skip work that the mask would discard.
#[derive(Clone, Copy, PartialEq)]
pub enum Branches {
    Taken,
    /// The results are right only where [`skipped`] is false.
    Skipped,
}

struct Recording {
    operations: Vec<Operation>,
    /// Those of the block at hand.
    known: FxHashMap<Operation, OperationId>,
    branches: Branches,
    skipped: Vec<TracedMask>,
}

thread_local! {
    // It has no destructor, so nothing is left behind on a thread that Rust did not start.
    static RECORDING: ManuallyDrop<RefCell<Option<Recording>>> = const { ManuallyDrop::new(RefCell::new(None)) };
}

fn with_recording<R>(work: impl FnOnce(&mut Recording) -> R) -> R {
    RECORDING.with(|own| work(own.borrow_mut().as_mut().expect("traced numbers exist only within `record`")))
}

/// Runs work on traced numbers. Returns its result and all its operations.
pub fn record<R>(work: impl FnOnce() -> R) -> (R, Vec<Operation>) {
    let operations = vec![Operation::Constant(0)];
    let fresh = Recording { operations, known: FxHashMap::default(), branches: Branches::Taken, skipped: Vec::new() };
    RECORDING.with(|own| own.replace(Some(fresh)));
    let result = work();
    (result, RECORDING.with(|own| own.take()).map_or_else(Vec::new, |own| own.operations))
}

/// Starts a block, which shares no operation with earlier ones unless it is handed their results. Returns its first position.
pub fn start_block(branches: Branches) -> usize {
    with_recording(|recording| {
        recording.known.clear();
        recording.skipped.clear();
        recording.branches = branches;
        recording.operations.len()
    })
}

/// The lanes that would have taken a branch that this block skipped.
pub fn skipped() -> TracedMask {
    with_recording(|recording| recording.skipped.clone()).into_iter().fold(TracedMask::of(false), BitOr::bitor)
}

fn push(operation: Operation) -> OperationId {
    with_recording(|Recording { operations, known, .. }| {
        *known.entry(operation).or_insert_with_key(|operation| {
            operations.push(operation.clone());
            (operations.len() - 1) as OperationId
        })
    })
}

fn applied(operator: Operator, operands: &[OperationId]) -> OperationId {
    push(Operation::Applied(operator, operands.to_vec()))
}

/// It stands for a double, or for a [`TWOFOLD`](super::twofold) number. Tolerances follow from that.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(transparent)]
pub struct Traced<const TWOFOLD: bool>(pub OperationId);

// SAFETY: it is a transparent integer. Zero is the position of the constant zero.
unsafe impl<const TWOFOLD: bool> bytemuck::Zeroable for Traced<TWOFOLD> {}
// SAFETY: it is a transparent integer, and every use of it as a position is checked.
unsafe impl<const TWOFOLD: bool> bytemuck::Pod for Traced<TWOFOLD> {}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TracedMask(pub OperationId);

pub fn input(index: usize) -> OperationId {
    push(Operation::Input(index))
}

impl<const TWOFOLD: bool> Traced<TWOFOLD> {
    pub fn constant(self) -> Option<f64> {
        with_recording(|recording| match recording.operations[self.0 as usize] {
            Operation::Constant(bits) => Some(f64::from_bits(bits)),
            _ => None,
        })
    }

    /// Whether constants may be folded. In twice the precision, that must not round.
    fn may_fold(operator: Operator, [left, right]: [f64; 2], result: f64) -> bool {
        !TWOFOLD
            || match operator {
                Operator::Add => result - left == right && result - right == left,
                Operator::Subtract => result + right == left && left - result == right,
                Operator::Multiply => left.mul_add(right, -result) == 0.0,
                Operator::Divide => result.mul_add(right, -left) == 0.0,
                Operator::Method("root") => result.mul_add(result, -left) == 0.0,
                _ => true,
            }
    }

    fn unary(self, operator: Operator, fold: fn(f64) -> f64) -> Self {
        match self.constant() {
            Some(value) if Self::may_fold(operator, [value; 2], fold(value)) => Self::splat(fold(value)),
            _ => Self(applied(operator, &[self.0])),
        }
    }

    fn binary(self, other: Self, operator: Operator, fold: fn(f64, f64) -> f64) -> Self {
        match self.constant().zip(other.constant()) {
            Some((left, right)) if Self::may_fold(operator, [left, right], fold(left, right)) => {
                Self::splat(fold(left, right))
            }
            _ => Self(applied(operator, &[self.0, other.0])),
        }
    }

    fn compared(self, other: Self, operator: Operator, fold: fn(f64, f64) -> bool) -> TracedMask {
        match self.constant().zip(other.constant()) {
            Some((left, right)) => Self::everywhere(fold(left, right)),
            None => TracedMask(applied(operator, &[self.0, other.0])),
        }
    }

    /// Whether a product with it takes no multiplication.
    fn is_trivial_factor(self) -> bool {
        self.constant().is_some_and(|value| value == 0.0 || value.abs() == 1.0)
    }

    /// Whether adding the product to it takes both a multiplication and an addition.
    fn fuses_with(self, a: Self, b: Self) -> bool {
        let is_constant = a.constant().is_some() && b.constant().is_some();
        !(self.constant() == Some(0.0) || is_constant || a.is_trivial_factor() || b.is_trivial_factor())
    }
}

impl<const TWOFOLD: bool> Add for Traced<TWOFOLD> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        match (self.constant(), other.constant()) {
            (Some(0.0), _) => other,
            (_, Some(0.0)) => self,
            _ => self.binary(other, Operator::Add, f64::add),
        }
    }
}

impl<const TWOFOLD: bool> Sub for Traced<TWOFOLD> {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        match (self.constant(), other.constant()) {
            (_, Some(0.0)) => self,
            (Some(0.0), _) => -other,
            _ => self.binary(other, Operator::Subtract, f64::sub),
        }
    }
}

impl<const TWOFOLD: bool> Mul for Traced<TWOFOLD> {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        match (self.constant(), other.constant()) {
            (Some(0.0), _) | (_, Some(0.0)) => Self::zero(),
            (Some(1.0), _) => other,
            (_, Some(1.0)) => self,
            (Some(-1.0), _) => -other,
            (_, Some(-1.0)) => -self,
            _ => self.binary(other, Operator::Multiply, f64::mul),
        }
    }
}

impl<const TWOFOLD: bool> Div for Traced<TWOFOLD> {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        if other.constant() == Some(1.0) { self } else { self.binary(other, Operator::Divide, f64::div) }
    }
}

impl<const TWOFOLD: bool> Neg for Traced<TWOFOLD> {
    type Output = Self;
    fn neg(self) -> Self {
        self.unary(Operator::Negate, |value| 0.0 - value)
    }
}

impl<const TWOFOLD: bool> Field for Traced<TWOFOLD> {
    fn zero() -> Self {
        Self(0)
    }

    fn one() -> Self {
        Self::splat(1.0)
    }

    fn inverse(self) -> Self {
        Self::one() / self
    }

    fn plus_product(self, a: Self, b: Self) -> Self {
        if self.fuses_with(a, b) { Self(applied(Operator::PlusProduct, &[self.0, a.0, b.0])) } else { self + a * b }
    }

    fn minus_product(self, a: Self, b: Self) -> Self {
        if self.fuses_with(a, b) { Self(applied(Operator::MinusProduct, &[self.0, a.0, b.0])) } else { self - a * b }
    }
}

impl<const TWOFOLD: bool> Lanes for Traced<TWOFOLD> {
    type Mask = TracedMask;
    /// More than one, so that the kernels select by masks and do not branch.
    const WIDTH: usize = 2;
    const FINENESS: f64 = if TWOFOLD { super::twofold::FINENESS } else { 1.0 };

    fn compiled<R>(kernel: impl FnOnce() -> R) -> R {
        kernel()
    }

    fn splat(value: f64) -> Self {
        if value == 0.0 { Self::zero() } else { Self(push(Operation::Constant(value.to_bits()))) }
    }

    fn from_fn(_: impl FnMut(usize) -> f64) -> Self {
        unreachable!("a kernel that looks at single lanes cannot be traced")
    }

    fn lane(&self, _: usize) -> f64 {
        unreachable!("a kernel that looks at single lanes cannot be traced")
    }

    fn magnitude(self) -> Self {
        self.unary(Operator::Method("magnitude"), f64::abs)
    }

    fn root(self) -> Self {
        self.unary(Operator::Method("root"), f64::sqrt)
    }

    fn exponent(self) -> Self {
        self.unary(Operator::Method("exponent"), Lanes::exponent)
    }

    fn rounded(self) -> Self {
        self.unary(Operator::Method("rounded"), Lanes::rounded)
    }

    fn power_of_two(self) -> Self {
        self.unary(Operator::Method("power_of_two"), Lanes::power_of_two)
    }

    fn applied(self, name: &'static str, _: fn(f64) -> f64) -> Self {
        Self(applied(Operator::Library(name), &[self.0]))
    }

    fn larger(self, other: Self) -> Self {
        self.binary(other, Operator::Method("larger"), Lanes::larger)
    }

    fn smaller(self, other: Self) -> Self {
        self.binary(other, Operator::Method("smaller"), Lanes::smaller)
    }

    fn times_sign(self, sign: Self) -> Self {
        match sign.constant() {
            Some(sign) => self * Self::splat(1.0.times_sign(sign)),
            None => Self(applied(Operator::Method("times_sign"), &[self.0, sign.0])),
        }
    }

    fn spoilt_by(self, other: Self) -> Self {
        match other.constant() {
            Some(value) => self + Self::splat(0.0.spoilt_by(value)),
            None => Self(applied(Operator::PlusProduct, &[self.0, other.0, Self::zero().0])),
        }
    }

    fn below(self, other: Self) -> TracedMask {
        self.compared(other, Operator::Below, Lanes::below)
    }

    fn at_most(self, other: Self) -> TracedMask {
        self.compared(other, Operator::AtMost, Lanes::at_most)
    }

    fn everywhere(truth: bool) -> TracedMask {
        TracedMask::of(truth)
    }

    fn blend(mask: TracedMask, yes: Self, no: Self) -> Self {
        match mask.constant() {
            Some(false) => no,
            None if yes != no => Self(applied(Operator::Method("blend"), &[mask.0, yes.0, no.0])),
            _ => yes,
        }
    }
}

impl TracedMask {
    pub fn of(truth: bool) -> Self {
        Self(push(Operation::Truth(truth)))
    }

    pub fn constant(self) -> Option<bool> {
        with_recording(|recording| match recording.operations[self.0 as usize] {
            Operation::Truth(truth) => Some(truth),
            _ => None,
        })
    }

    /// `neutral` is the truth that leaves the other mask as it is.
    fn joined(self, other: Self, operator: Operator, neutral: bool) -> Self {
        match (self.constant(), other.constant()) {
            (Some(truth), _) if truth == neutral => other,
            (_, Some(truth)) if truth == neutral => self,
            (None, None) => Self(applied(operator, &[self.0, other.0])),
            _ => TracedMask::of(!neutral),
        }
    }
}

impl BitAnd for TracedMask {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        self.joined(other, Operator::And, true)
    }
}

impl BitOr for TracedMask {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        self.joined(other, Operator::Or, false)
    }
}

impl Not for TracedMask {
    type Output = Self;
    fn not(self) -> Self {
        self.constant().map_or_else(|| Self(applied(Operator::Not, &[self.0])), |truth| TracedMask::of(!truth))
    }
}

impl Mask for TracedMask {
    fn any(self) -> bool {
        self.constant().unwrap_or_else(|| {
            with_recording(|recording| {
                if recording.branches == Branches::Skipped {
                    recording.skipped.push(self);
                }
                recording.branches == Branches::Taken
            })
        })
    }
}
