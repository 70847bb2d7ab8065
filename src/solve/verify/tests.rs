//! The certifier refuses what is false.

use super::collector::Proposals;
use super::krawczyk::NewtonStep;
use super::ledger::Ledger;
use super::refined::{Reality, RefinedRoot};
use crate::math::base::control::Monitor;
use crate::math::numbers::ball::{Ball, Precision};
use crate::math::numbers::big_ball::Bits;
use crate::math::numbers::small_ball::Doubles;
use crate::problem::function::Function;
use crate::problem::system::System;
use crate::problem::written::Written;
use crate::solve::answer::evidence::Evidence;
use num_complex::Complex64;

fn passes_at<P: Precision>(precision: P, written: &Written, point: Complex64) -> bool {
    let mut function = Function::new(written, &[0], &precision).unwrap();
    let x = [P::Value::point(point)];
    NewtonStep::new(&mut function, &precision, &x)
        .and_then(|step| step.enclose(&mut function, &precision, &x))
        .is_some()
}

/// Whether Krawczyk's test passes round a point, in doubles or with many bits.
fn passes(text: &str, point: f64) -> bool {
    let problem = System::parse(text).unwrap().definition.problem;
    let written = Written::new(&problem, &[], &[false]);
    passes_at(Doubles::Compensated, &written, point.into()) || passes_at(Bits(1000), &written, point.into())
}

/// The roots that a ledger keeps of proposals for a quadratic, and whether it calls them all.
fn admitted(text: &str, proposals: &[Complex64]) -> (Vec<RefinedRoot>, bool) {
    let problem = System::parse(text).unwrap().definition.problem;
    let written = Written::new(&problem, &[], &[false]);
    let mut ledger = Ledger::new(&written);
    ledger.tighten(2, Evidence::MixedVolume);
    let roots = proposals.iter().map(|&value| vec![value]).collect();
    ledger.admit(Proposals::of_roots(roots), 1.0, &Monitor::default()).unwrap();
    (ledger.roots().to_vec(), ledger.is_complete())
}

#[test]
fn a_wrong_root_is_refused() {
    assert!(passes("x^115 - 365^115", 365.000_000_1));
    assert!(!passes("x^115 - 365^115", 394.75));
    // The expanded terms of this polynomial cancel to rounding at 20, a whole unit from every root.
    assert!(!passes("(x - 20)^10 - 1", 20.0) && !passes("(x - 20)^10 - 1", 20.1));
    assert!(admitted("(x - 20)^2 - 1", &[20.0.into()]).0.is_empty());
}

#[test]
fn two_roots_in_one_ball_are_refused() {
    let close = "(x - 1)*(x - 1 - 1e-12)";
    assert!(passes(close, 1.0));
    assert!([1.0 + 4e-13, 1.0 + 1e-9, 1.0 - 1e-11].iter().all(|&point| !passes(close, point)));
    assert!([1.0, 1.0 + 1e-15, 1.0 - 1e-8].iter().all(|&point| !passes("(x - 1)^2", point)));
}

#[test]
fn one_root_proposed_twice_counts_once() {
    let (roots, is_complete) =
        admitted("x^2 - 3", &[1.732_050_7.into(), 1.732_050_9.into(), Complex64::new(1.732_050_7, 1e-9)]);
    assert!(roots.len() == 1 && roots[0].x == [3f64.sqrt().into()] && !is_complete);
}

#[test]
fn a_nearly_real_root_is_not_called_real() {
    let text = "(x - 1)^2 + 1e-40";
    assert!(
        [1.0, 1.0 + 1e-15].iter().all(|&point| !passes(text, point) && admitted(text, &[point.into()]).0.is_empty())
    );
    let (roots, is_complete) = admitted(text, &[Complex64::new(1.0, 1.001e-20)]);
    assert!(is_complete && roots.iter().all(|root| root.reality == Reality::NotReal && root.x[0].im.abs() == 1e-20));
}
