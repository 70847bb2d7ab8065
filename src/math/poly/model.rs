//! Everything that the numerical steps need to know about a set of supports.

use super::evaluate::Evaluator;
use super::scaling::Scaler;
use super::shape::Shape;

#[derive(Clone, Debug)]
pub struct Model {
    pub shape: Shape,
    pub evaluator: Evaluator,
    pub scaler: Scaler,
}

impl Model {
    pub fn new(shape: Shape) -> Self {
        Self { evaluator: Evaluator::new(&shape), scaler: Scaler::new(&shape), shape }
    }
}
