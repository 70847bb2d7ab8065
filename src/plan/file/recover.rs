//! The problem of a plan of version 1, which kept each constant only as a double and as a residue.
//!
//! Nearly every constant is a double, a short decimal or a short fraction, and its residue tells which.

use crate::math::base::error::{Result, ensure};
use crate::math::base::limits;
use crate::math::numbers::exact::Exact;
use crate::math::poly::monomial::Support;
use crate::math::poly::program::{Constant, Program};
use crate::problem::graph::{Builder, Node, Summand};
use crate::problem::statement::Problem;
use num_bigint::BigInt;

/// A double tells a fraction from its neighbours only while the denominator is below about this.
const MOST_DENOMINATOR: f64 = 1e8;

/// The first convergent of a number's continued fraction that rounds to it.
fn short_fraction(value: f64) -> Option<Exact> {
    // The last two convergents, each as its numerator and its denominator.
    let mut previous = (1.0, 0.0);
    let mut current = (value.floor(), 1.0);
    let mut rest = value - value.floor();
    while current.0 / current.1 != value {
        let quotient = rest.recip().floor();
        rest = rest.recip() - quotient;
        let next = (quotient * current.0 + previous.0, quotient * current.1 + previous.1);
        previous = std::mem::replace(&mut current, next);
        if !(1.0..MOST_DENOMINATOR).contains(&current.1) {
            return None;
        }
    }
    Some(Exact::fraction(BigInt::from(current.0 as i64), BigInt::ZERO, BigInt::from(current.1 as i64)))
}

/// What a double may have been written as: itself, its shortest decimal, or a short fraction.
fn readings(value: f64) -> Vec<Exact> {
    let mut readings = vec![Exact::from_complex(value.into()), Exact::shortest_decimal(value)];
    readings.extend(short_fraction(value));
    readings
}

/// The number that a constant stands for, if one of its readings has the right residue.
fn exact_value(constant: Constant) -> Option<Exact> {
    let real_parts = readings(constant.value.re);
    let imaginary_parts = readings(constant.value.im);
    let mut all = real_parts.iter().flat_map(|re| imaginary_parts.iter().map(|im| Exact::from_parts(re.clone(), im)));
    all.find(|reading| reading.residue() == constant.residue)
}

/// The expanded equations. They are marked as rounded if a constant had to be taken as its double.
pub fn problem_of(supports: &[Support], program: &Program) -> Result<Problem> {
    ensure!(
        program.inputs <= limits::TERMS && program.is_valid(),
        DamagedPlan,
        "the coefficients do not fit the parameters"
    );
    let mut graph = Builder::default();
    let mut is_exact = true;
    // The node for each of the program's slots: the number one, the parameters, and then its sums of products.
    let mut slots = vec![graph.constant(Exact::gaussian(1, 0))];
    slots.extend((0..program.inputs).map(|index| graph.node(Node::Parameter(index))));
    for products in &program.nodes {
        let mut summands = Vec::new();
        for product in products {
            let scale = exact_value(product.scale);
            is_exact &= scale.is_some();
            let scale = graph.constant(scale.unwrap_or_else(|| Exact::from_complex(product.scale.value)));
            let factors = graph.product(slots[product.left as usize], slots[product.right as usize]);
            summands.push(Summand::plus(graph.product(scale, factors)));
        }
        slots.push(graph.sum(summands));
    }
    let coefficients = program.outputs.iter().map(|&slot| slots[slot as usize]);
    let equations = graph.polynomials(supports, coefficients);
    Ok(Problem { is_rounded: !is_exact, ..Problem::new(graph, equations) })
}
