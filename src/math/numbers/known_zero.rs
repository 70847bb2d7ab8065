//! Balls that know when they are exactly zero.
//!
//! A ball cannot tell a sum that cancels exactly from one that is merely small. The same sum modulo a random prime can.

use super::arithmetic::{Arithmetic, Elementary};
use super::exact::Exact;
use super::prime_field::{Element, PrimeField};

/// Computes in some arithmetic and in a field at once. A value is a pair of one from each, and is zero just if the second is.
pub struct KnownZero<A> {
    pub arithmetic: A,
    pub field: PrimeField,
}

impl<A: Arithmetic> Arithmetic for KnownZero<A> {
    type Value = (A::Value, Element);

    fn integer(&self, value: i32) -> Self::Value {
        (self.arithmetic.integer(value), self.field.integer(value))
    }

    fn constant(&self, value: &Exact) -> Option<Self::Value> {
        self.arithmetic.constant(value).zip(self.field.constant(value))
    }

    fn add(&self, a: &Self::Value, b: &Self::Value) -> Self::Value {
        (self.arithmetic.add(&a.0, &b.0), self.field.add(&a.1, &b.1))
    }

    fn negate(&self, a: &Self::Value) -> Self::Value {
        (self.arithmetic.negate(&a.0), self.field.negate(&a.1))
    }

    fn multiply(&self, a: &Self::Value, b: &Self::Value) -> Self::Value {
        (self.arithmetic.multiply(&a.0, &b.0), self.field.multiply(&a.1, &b.1))
    }

    fn invert(&self, a: &Self::Value) -> Option<Self::Value> {
        self.arithmetic.invert(&a.0).zip(self.field.invert(&a.1))
    }

    fn apply(&self, function: Elementary, a: &Self::Value) -> Option<Self::Value> {
        self.arithmetic.apply(function, &a.0).zip(self.field.apply(function, &a.1))
    }

    fn may_be_zero(&self, a: &Self::Value) -> bool {
        a.1.is_zero()
    }

    fn cost(&self) -> usize {
        self.arithmetic.cost() + self.field.cost()
    }
}
