//! Balls that know when they are exactly zero.
//!
//! A ball cannot tell a sum that cancels exactly from one that is merely small. The same sum modulo a random prime can.

use super::arithmetic::{Arithmetic, Elementary};
use super::exact::Exact;
use super::prime_field::{Element, PrimeField};

/// Computes in some arithmetic and in a field at once. A value is zero just if it is so in the field.
pub struct KnownZero<A>(pub A, pub PrimeField);

impl<A: Arithmetic> Arithmetic for KnownZero<A> {
    type Value = (A::Value, Element);

    fn integer(&self, value: i32) -> Self::Value {
        (self.0.integer(value), self.1.integer(value))
    }

    fn constant(&self, value: &Exact) -> Option<Self::Value> {
        self.0.constant(value).zip(self.1.constant(value))
    }

    fn add(&self, a: &Self::Value, b: &Self::Value) -> Self::Value {
        (self.0.add(&a.0, &b.0), self.1.add(&a.1, &b.1))
    }

    fn negate(&self, a: &Self::Value) -> Self::Value {
        (self.0.negate(&a.0), self.1.negate(&a.1))
    }

    fn multiply(&self, a: &Self::Value, b: &Self::Value) -> Self::Value {
        (self.0.multiply(&a.0, &b.0), self.1.multiply(&a.1, &b.1))
    }

    fn invert(&self, a: &Self::Value) -> Option<Self::Value> {
        self.0.invert(&a.0).zip(self.1.invert(&a.1))
    }

    fn apply(&self, function: Elementary, a: &Self::Value) -> Option<Self::Value> {
        self.0.apply(function, &a.0).zip(self.1.apply(function, &a.1))
    }

    fn may_be_zero(&self, a: &Self::Value) -> bool {
        a.1.is_zero()
    }

    fn cost(&self) -> usize {
        self.0.cost() + self.1.cost()
    }
}
