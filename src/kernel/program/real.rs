//! Real numbers and truth values whose arithmetic is recorded.
//!
//! Zeros and ones are folded away, signs are carried along until an operation can take them in, and a product is fused into the
//! sum that it enters. Constants are folded where that rounds nothing, or [is allowed to](Builder::round_constants).

use super::builder::{Array, Builder, Position, Repetition};
use super::draft::{Definition, Head, NodeId, Operand};
use super::index::Index;
use super::instruction::{Function, Opcode};
use super::statement::Frequency;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Term {
    Constant(f64),
    Node { id: NodeId, is_negated: bool, may_fuse: bool },
}

#[derive(Clone, Copy)]
pub struct Real<'b> {
    builder: &'b Builder,
    term: Term,
}

/// A truth value in each lane: that `left` is less than `right`, or the opposite. A comparison with NaN is false.
#[derive(Clone, Copy)]
pub struct Flag<'b> {
    left: Real<'b>,
    right: Real<'b>,
    /// [`Opcode::SelectLess`] or [`Opcode::SelectAtMost`].
    comparison: Opcode,
    is_inverted: bool,
    /// Whether `left` is zero and `right` is the flag as a number.
    is_number: bool,
}

/// Either a recorded number or a plain one.
pub trait IntoReal<'b> {
    fn into_real(self, builder: &'b Builder) -> Real<'b>;
}

impl<'b> IntoReal<'b> for Real<'b> {
    fn into_real(self, _: &'b Builder) -> Self {
        self
    }
}

impl<'b> IntoReal<'b> for f64 {
    fn into_real(self, builder: &'b Builder) -> Real<'b> {
        builder.constant(self)
    }
}

impl<'b> IntoReal<'b> for Flag<'b> {
    fn into_real(self, _: &'b Builder) -> Real<'b> {
        self.number()
    }
}

impl Builder {
    pub fn constant(&self, value: f64) -> Real<'_> {
        Real { builder: self, term: Term::Constant(value) }
    }

    pub fn flag(&self, truth: bool) -> Flag<'_> {
        self.constant(f64::from(truth)).as_flag()
    }

    fn node(&self, id: NodeId) -> Real<'_> {
        Real { builder: self, term: Term::Node { id, is_negated: false, may_fuse: true } }
    }

    pub fn load(&self, array: Array, position: impl Into<Position>) -> Real<'_> {
        self.node(self.load_node(array, position.into()))
    }

    pub fn store<'b>(&'b self, array: Array, position: impl Into<Position>, value: impl IntoReal<'b>) {
        self.store_operand(array, position.into(), value.into_real(self).operand());
    }

    /// A cell that starts with the given number.
    pub fn variable<'b>(&'b self, first: impl IntoReal<'b>) -> Variable<'b> {
        let variable = Variable { builder: self, array: self.array(1) };
        variable.set(first);
        variable
    }

    /// The rank of the root at hand.
    pub fn rank(&self) -> Real<'_> {
        self.node(self.natural_node(Position::OfRoot(0)))
    }

    /// An index below [`Builder::root_room`], as a number.
    pub fn number_of(&self, index: Index) -> Real<'_> {
        match index.known() {
            Some(known) => self.constant(known as f64),
            None => self.node(self.natural_node(index.into())),
        }
    }

    /// See [`IndexSource::Largest`](super::statement::IndexSource::Largest).
    pub fn largest(&self, value: Real, most: usize) -> Index {
        match value.known() {
            Some(known) => most.min(known as usize).into(),
            None => self.largest_operand(value.operand(), most),
        }
    }

    /// Asks for another round of a loop, if the flag holds in any lane.
    pub fn again(&self, repetition: Repetition, flag: Flag) {
        self.again_operand(repetition, flag.number().operand());
    }

    /// See [`Statement::IfAny`](super::statement::Statement::IfAny).
    pub fn if_any(&self, flag: Flag, frequency: Frequency, body: impl FnOnce()) {
        match flag.number().known() {
            Some(0.0) => {}
            Some(_) if frequency == Frequency::Usual => body(),
            _ => self.scope(Head::IfAny { condition: flag.number().operand(), frequency }, body),
        }
    }

    pub fn sum<'b>(&'b self, terms: impl IntoIterator<Item = Real<'b>>) -> Real<'b> {
        terms.into_iter().fold(self.constant(0.0), Add::add)
    }

    /// The largest of some numbers that are not negative. A NaN among them may be lost.
    pub fn max_of<'b>(&'b self, sizes: impl IntoIterator<Item = Real<'b>>) -> Real<'b> {
        sizes.into_iter().fold(self.constant(0.0), Real::max)
    }

    pub fn all<'b>(&'b self, flags: impl IntoIterator<Item = Flag<'b>>) -> Flag<'b> {
        flags.into_iter().fold(self.flag(true), BitAnd::bitand)
    }
}

/// One cell, for a number that changes within a loop.
#[derive(Clone, Copy)]
pub struct Variable<'b> {
    builder: &'b Builder,
    array: Array,
}

impl<'b> Variable<'b> {
    pub fn get(self) -> Real<'b> {
        self.builder.load(self.array, 0)
    }

    pub fn set(self, value: impl IntoReal<'b>) {
        self.builder.store(self.array, 0, value);
    }
}

impl<'b> Real<'b> {
    pub fn builder(self) -> &'b Builder {
        self.builder
    }

    /// Its value, if that is known while the program is built.
    pub fn known(self) -> Option<f64> {
        if let Term::Constant(value) = self.term { Some(value) } else { None }
    }

    pub fn is_zero(self) -> bool {
        self.known() == Some(0.0)
    }

    /// The same number, but if it is a product, no sum will take it in before it is rounded.
    pub fn rounded(mut self) -> Self {
        if let Term::Node { may_fuse, .. } = &mut self.term {
            *may_fuse = false;
        }
        self
    }

    /// Whether it is known to be zero or more, unless it is NaN.
    fn is_nonnegative(self) -> bool {
        match self.term {
            Term::Constant(value) => value >= 0.0,
            Term::Node { id, is_negated, .. } => !is_negated && self.builder.is_nonnegative(id),
        }
    }

    /// An operand, and whether this number is its negative.
    fn signed(self) -> (Operand, bool) {
        match self.term {
            Term::Constant(value) => (Operand::Constant(value.abs().to_bits()), value < 0.0),
            Term::Node { id, is_negated, .. } => (Operand::Node(id), is_negated),
        }
    }

    fn operand(self) -> Operand {
        match self.term {
            // Adding zero turns -0 into 0.
            Term::Constant(value) => Operand::Constant((value + 0.0).to_bits()),
            Term::Node { id, is_negated: false, .. } => Operand::Node(id),
            Term::Node { id, .. } => Operand::Node(self.builder.operation(Opcode::Negate, &[Operand::Node(id)], false)),
        }
    }

    fn record(self, opcode: Opcode, operands: &[Operand], is_nonnegative: bool) -> Self {
        self.builder.node(self.builder.operation(opcode, operands, is_nonnegative))
    }

    fn negated_if(self, is_negated: bool) -> Self {
        if is_negated { -self } else { self }
    }

    /// Whether the two are known to be equal while the program is built.
    pub fn is_same(self, other: Self) -> bool {
        self.signed() == other.signed()
    }

    /// The same number, but 0 for -0.
    pub fn without_negative_zero(self) -> Self {
        let zero = Operand::Constant(0);
        match self.signed() {
            (Operand::Constant(_), _) => self,
            (own, true) => self.record(Opcode::Subtract, &[zero, own], false),
            (own, false) => match self.factors_beside(self) {
                Some([a, b]) => self.record(Opcode::MultiplyAdd, &[a, b, zero], false),
                None => self.record(Opcode::Add, &[zero, own], false),
            },
        }
    }

    pub fn abs(self) -> Self {
        match self.term {
            Term::Constant(value) => self.builder.constant(value.abs()),
            Term::Node { id, .. } if self.builder.is_nonnegative(id) => self.builder.node(id),
            Term::Node { id, .. } => self.record(Opcode::Abs, &[Operand::Node(id)], true),
        }
    }

    pub fn square(self) -> Self {
        self * self
    }

    pub fn sqrt(self) -> Self {
        match self.known() {
            Some(value) if self.builder.folds(value.sqrt().mul_add(value.sqrt(), -value) == 0.0) => {
                self.builder.constant(value.sqrt())
            }
            _ => self.record(Opcode::Sqrt, &[self.operand()], true),
        }
    }

    pub fn reciprocal(self) -> Self {
        self.builder.constant(1.0) / self
    }

    /// See [`Opcode::Exponent`].
    pub fn exponent(self) -> Self {
        match self.known() {
            Some(value) => self.builder.constant((value.abs().to_bits() >> 52) as f64 - 1023.0),
            None => self.record(Opcode::Exponent, &[self.signed().0], false),
        }
    }

    /// Two to the nearest whole power, which must lie from -1022 to 1023.
    pub fn power_of_two(self) -> Self {
        match self.known() {
            // A tie goes to the even biased exponent, as it does when the program runs.
            Some(value) => self.builder.constant(2f64.powi((value + 1023.0).round_ties_even() as i32 - 1023)),
            None => self.record(Opcode::PowerOfTwo, &[self.operand()], true),
        }
    }

    pub fn call(self, function: Function) -> Self {
        self.record(Opcode::Call(function), &[self.operand()], false)
    }

    /// The larger number, and `other` if either is NaN.
    pub fn max(self, other: impl IntoReal<'b>) -> Self {
        let other = other.into_real(self.builder);
        match (self.known(), other.known()) {
            (Some(a), Some(b)) => self.builder.constant(a.max(b)),
            _ if self.is_same(other) || (self.is_zero() && other.is_nonnegative()) => other,
            _ => {
                let is_nonnegative = self.is_nonnegative() || other.is_nonnegative();
                self.record(Opcode::Max, &[self.operand(), other.operand()], is_nonnegative)
            }
        }
    }

    /// The smaller number, and `other` if either is NaN.
    pub fn min(self, other: impl IntoReal<'b>) -> Self {
        let other = other.into_real(self.builder);
        match (self.known(), other.known()) {
            (Some(a), Some(b)) => self.builder.constant(a.min(b)),
            _ if self.is_same(other) => other,
            _ => {
                let is_nonnegative = self.is_nonnegative() && other.is_nonnegative();
                self.record(Opcode::Min, &[self.operand(), other.operand()], is_nonnegative)
            }
        }
    }

    /// The size of this number, with the sign of another.
    pub fn with_sign_of(self, other: Self) -> Self {
        match other.signed() {
            (Operand::Constant(_), is_negative) => self.abs().negated_if(is_negative),
            (sign, is_negated) => self.record(Opcode::CopySign, &[self.signed().0, sign], false).negated_if(is_negated),
        }
    }

    /// The rounded product, and what it lacks of the true one.
    pub fn exact_product(self, other: Self) -> (Self, Self) {
        let product = (self * other).rounded();
        let is_exact = |factor: Self| factor.known().is_some_and(|value| value.to_bits() << 12 == 0);
        if product.known().is_some() || is_exact(self) || is_exact(other) {
            return (product, self.builder.constant(0.0));
        }
        let (rounded, is_negated) = product.signed();
        let error = self.record(Opcode::ProductError, &[self.signed().0, other.signed().0, rounded], false);
        (product, error.negated_if(is_negated))
    }

    fn compared(self, comparison: Opcode, other: impl IntoReal<'b>) -> Flag<'b> {
        Flag { left: self, right: other.into_real(self.builder), comparison, is_inverted: false, is_number: false }
    }

    pub fn is_below(self, other: impl IntoReal<'b>) -> Flag<'b> {
        self.compared(Opcode::SelectLess, other)
    }

    pub fn is_at_most(self, other: impl IntoReal<'b>) -> Flag<'b> {
        self.compared(Opcode::SelectAtMost, other)
    }

    pub fn is_above(self, other: impl IntoReal<'b>) -> Flag<'b> {
        other.into_real(self.builder).is_below(self)
    }

    /// The flag that this number stands for. It must be 0 or 1.
    pub fn as_flag(self) -> Flag<'b> {
        Flag { is_number: true, ..self.is_above(0.0) }
    }

    /// The factors of this number, if it is a product that may be fused into a sum with another. Fusing must not move it into a loop.
    fn factors_beside(self, other: Self) -> Option<[Operand; 2]> {
        let Term::Node { id, may_fuse: true, .. } = self.term else { return None };
        let Definition::Operation(Opcode::Multiply, [a, b, ..]) = self.builder.definition(id) else { return None };
        (self.builder.scope_of(Operand::Node(id)) >= self.builder.scope_of(other.signed().0)).then_some([a, b])
    }

    /// The sum of this product, which has the given factors, and an addend.
    fn fused(self, [a, b]: [Operand; 2], addend: Self) -> Self {
        let ((_, is_negated), (c, is_addend_negated)) = (self.signed(), addend.signed());
        let opcode = match (is_negated, is_addend_negated) {
            (false, true) => Opcode::MultiplySubtract,
            (true, false) => Opcode::NegatedMultiplyAdd,
            _ => Opcode::MultiplyAdd,
        };
        let is_nonnegative = self.is_nonnegative() && addend.is_nonnegative();
        self.record(opcode, &[a, b, c], is_nonnegative).negated_if(is_negated && is_addend_negated)
    }
}

impl Neg for Real<'_> {
    type Output = Self;

    fn neg(mut self) -> Self {
        match &mut self.term {
            Term::Constant(value) => *value = 0.0 - *value,
            Term::Node { is_negated, .. } => *is_negated = !*is_negated,
        }
        self
    }
}

impl<'b, Other: IntoReal<'b>> Add<Other> for Real<'b> {
    type Output = Self;

    fn add(self, other: Other) -> Self {
        let other = other.into_real(self.builder);
        match (self.known(), other.known()) {
            (Some(0.0), _) => return other,
            (_, Some(0.0)) => return self,
            (Some(a), Some(b)) if self.builder.folds((a + b) - a == b && (a + b) - b == a) => {
                return self.builder.constant(a + b);
            }
            _ if self.is_same(-other) => return self.builder.constant(0.0),
            _ => {}
        }
        for (product, addend) in [(other, self), (self, other)] {
            if let Some(factors) = product.factors_beside(addend) {
                return product.fused(factors, addend);
            }
        }
        let mut terms = [self.signed(), other.signed()];
        terms.sort_unstable();
        let [(a, is_a_negated), (b, is_b_negated)] = terms;
        if is_a_negated == is_b_negated {
            self.record(Opcode::Add, &[a, b], self.is_nonnegative() && other.is_nonnegative()).negated_if(is_a_negated)
        } else {
            self.record(Opcode::Subtract, &[a, b], false).negated_if(is_a_negated)
        }
    }
}

impl<'b, Other: IntoReal<'b>> Sub<Other> for Real<'b> {
    type Output = Self;

    fn sub(self, other: Other) -> Self {
        self.add(-other.into_real(self.builder))
    }
}

impl<'b, Other: IntoReal<'b>> Mul<Other> for Real<'b> {
    type Output = Self;

    fn mul(self, other: Other) -> Self {
        let other = other.into_real(self.builder);
        match (self.known(), other.known()) {
            (Some(0.0), _) | (_, Some(0.0)) => self.builder.constant(0.0),
            (Some(a), _) if a.abs() == 1.0 => other.negated_if(a < 0.0),
            (_, Some(b)) if b.abs() == 1.0 => self.negated_if(b < 0.0),
            (Some(a), Some(b)) if (a * b).is_normal() && self.builder.folds(a.mul_add(b, -(a * b)) == 0.0) => {
                self.builder.constant(a * b)
            }
            _ => {
                let ((a, is_a_negated), (b, is_b_negated)) = (self.signed(), other.signed());
                let is_size = |own: Self, is_negated| own.negated_if(is_negated).is_nonnegative();
                let is_nonnegative = a == b || (is_size(self, is_a_negated) && is_size(other, is_b_negated));
                self.record(Opcode::Multiply, &[a.min(b), a.max(b)], is_nonnegative)
                    .negated_if(is_a_negated != is_b_negated)
            }
        }
    }
}

impl<'b, Other: IntoReal<'b>> Div<Other> for Real<'b> {
    type Output = Self;

    fn div(self, other: Other) -> Self {
        let other = other.into_real(self.builder);
        match other.known() {
            Some(divisor)
                if divisor.is_normal() && self.builder.folds(divisor.recip().mul_add(divisor, -1.0) == 0.0) =>
            {
                self.mul(divisor.recip())
            }
            _ if self.is_zero() => self,
            _ => {
                let ((a, is_a_negated), (b, is_b_negated)) = (self.signed(), other.signed());
                let is_nonnegative = self.is_nonnegative() && other.is_nonnegative();
                self.record(Opcode::Divide, &[a, b], is_nonnegative).negated_if(is_a_negated != is_b_negated)
            }
        }
    }
}

impl<'b> Flag<'b> {
    /// `yes` in the lanes where the flag holds, and `no` in the others.
    pub fn select(self, yes: impl IntoReal<'b>, no: impl IntoReal<'b>) -> Real<'b> {
        let builder = self.left.builder;
        let (yes, no) = (yes.into_real(builder), no.into_real(builder));
        let (yes, no) = if self.is_inverted { (no, yes) } else { (yes, no) };
        if let Some((left, right)) = self.left.known().zip(self.right.known()) {
            let holds = left < right || (left == right && self.comparison == Opcode::SelectAtMost);
            return if holds { yes } else { no };
        }
        if yes.is_same(no) {
            return yes;
        }
        if self.is_number && yes.known() == Some(1.0) && no.is_zero() {
            return self.right;
        }
        let operands = [self.left, self.right, yes, no].map(Real::operand);
        yes.record(self.comparison, &operands, yes.is_nonnegative() && no.is_nonnegative())
    }

    /// 1 where it holds, and 0 elsewhere.
    pub fn number(self) -> Real<'b> {
        self.select(1.0, 0.0)
    }
}

impl Not for Flag<'_> {
    type Output = Self;

    fn not(self) -> Self {
        Self { is_inverted: !self.is_inverted, ..self }
    }
}

impl BitAnd for Flag<'_> {
    type Output = Self;

    #[expect(clippy::suspicious_arithmetic_impl, reason = "a product of zeros and ones is their conjunction")]
    fn bitand(self, other: Self) -> Self {
        let is_plain = |flag: Self| flag.is_number && !flag.is_inverted;
        match (is_plain(self), is_plain(other)) {
            (true, true) => (self.right * other.right).as_flag(),
            (false, true) => self.select(other, 0.0).as_flag(),
            _ => other.select(self, 0.0).as_flag(),
        }
    }
}

impl BitOr for Flag<'_> {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        other.select(1.0, self).as_flag()
    }
}
