//! The roots in the complex plane and, for two unknowns, the real curves with their crossings.

use super::{Panel, Point, colour, document};
use crate::answer::solution::Solution;
use crate::poly::evaluate::{Evaluation, Evaluator};
use crate::poly::shape::Shape;
use crate::poly::system::System;

/// Cells along each side of the grid on which curves are traced.
const CELLS: usize = 250;
/// Curves are drawn for this many polynomials, and not at all past this many terms.
const MOST_CURVES: usize = 7;
const MOST_TERMS: usize = 5_000;

fn complex_plane(names: &[String], solution: &Solution) -> Panel {
    let points: Vec<Point> = solution.roots().flat_map(|root| root.x).map(|value| [value.re, value.im]).collect();
    let verdict = if solution.is_complete() { "" } else { " (incomplete)" };
    let mut panel =
        Panel::around(format!("Roots in the complex plane: {}{verdict}", solution.roots().len()), &points, 1.25);
    panel.grid(0.0);
    for (j, name) in names.iter().enumerate() {
        // Rings of different sizes stay visible where the values of two unknowns coincide.
        let (radius, style) =
            (2.5 + 2.0 * (j % 4) as f64, format!("fill=\"none\" stroke=\"{}\" stroke-width=\"1.6\"", colour(j)));
        solution.roots().for_each(|root| panel.dot([root.x[j].re, root.x[j].im], radius, &style));
        panel.legend.push((colour(j), name.clone()));
    }
    panel
}

/// The pieces of the zero set within one cell, from the points on its sides where the sign changes.
fn crossings(corners: [(Point, f64); 4]) -> Vec<Vec<Point>> {
    let on_side = |k: usize| {
        let ((a, from), (b, to)) = (corners[k], corners[(k + 1) % 4]);
        ((from < 0.0) != (to < 0.0) && (from - to).is_finite())
            .then(|| [0, 1].map(|j| a[j] + (b[j] - a[j]) * from / (from - to)))
    };
    (0..4).filter_map(on_side).collect::<Vec<_>>().chunks_exact(2).map(<[Point]>::to_vec).collect()
}

fn real_curves(system: &System, coefficients: &[f64], solution: &Solution) -> Panel {
    let (names, real) = (system.variables(), solution.roots().filter(|root| root.real));
    let points: Vec<Point> = real.map(|root| [root.x[0].re, root.x[1].re]).collect();
    // Where few roots are real, the others still show the scale at which the curves come close.
    let hints = solution
        .roots()
        .filter(|_| points.len() < 2)
        .flat_map(|root| [-1.0, 1.0].map(|side| [0, 1].map(|j| root.x[j].re + side * root.x[j].norm())));
    let title = format!("Real curves, {} across and {} up; crossings: {}", names[0], names[1], points.len());
    let mut panel = Panel::around(title, &points.iter().copied().chain(hints).collect::<Vec<_>>(), 2.0);
    panel.grid(0.0);
    let (evaluator, mut at) = (Evaluator::new(&Shape::new(system.supports(), 2, false)), Evaluation::default());
    let curves = evaluator.equations.min(MOST_CURVES);
    let sample = |index: usize| {
        let point = [0, 1].map(|j| {
            panel.centre[j] + panel.width * ([index % (CELLS + 1), index / (CELLS + 1)][j] as f64 / CELLS as f64 - 0.5)
        });
        evaluator.values(coefficients, &point, &mut at);
        (point, at.values[..curves].to_vec())
    };
    let samples: Vec<_> = (0..(CELLS + 1) * (CELLS + 1)).map(sample).collect();
    for i in 0..curves {
        let cells = (0..CELLS * CELLS).map(|cell| cell + cell / CELLS);
        let pieces = cells.flat_map(|first| {
            crossings([0, 1, CELLS + 2, CELLS + 1].map(|step| (samples[first + step].0, samples[first + step].1[i])))
        });
        panel.path(
            pieces,
            false,
            &format!("fill=\"none\" stroke=\"{}\" stroke-width=\"1.8\" stroke-linecap=\"round\"", colour(i)),
        );
        panel.legend.push((colour(i), format!("f{} = 0", i + 1)));
    }
    points.into_iter().for_each(|point| panel.dot(point, 4.0, "fill=\"black\""));
    panel
}

/// The picture of the solution of a system without parameters.
pub fn roots_picture(system: &System, solution: &Solution) -> String {
    let mut panels = vec![complex_plane(system.variables(), solution)];
    let is_planar = system.variables().len() == 2 && system.definition.unknowns() == 2;
    if is_planar
        && crate::poly::system::term_count(system.supports()) <= MOST_TERMS
        && let Ok(coefficients) = system.coefficients(&[])
        && coefficients.iter().all(|value| value.im == 0.0)
    {
        panels.push(real_curves(system, &coefficients.iter().map(|value| value.re).collect::<Vec<_>>(), solution));
    }
    document(&panels)
}
