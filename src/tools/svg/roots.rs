//! The roots in the complex plane and, for two unknowns, the real curves with their crossings.

use super::{Outline, Panel, Point, colour, document};
use crate::math::poly::evaluate::{Evaluation, Evaluator};
use crate::math::poly::shape::Shape;
use crate::math::poly::sizes::term_count;
use crate::problem::system::System;
use crate::solve::answer::solution::Solution;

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
        let radius = 2.5 + 2.0 * (j % 4) as f64;
        let style = format!("fill=\"none\" stroke=\"{}\" stroke-width=\"1.6\"", colour(j));
        for root in solution.roots() {
            panel.dot([root.x[j].re, root.x[j].im], radius, &style);
        }
        panel.legend.push((colour(j), name.clone()));
    }
    panel
}

/// The pieces of the zero set within one cell, from the points on its sides where the sign changes.
fn crossings(corners: [(Point, f64); 4]) -> Vec<Vec<Point>> {
    let on_side = |k: usize| {
        let (a, from) = corners[k];
        let (b, to) = corners[(k + 1) % 4];
        let changes_sign = (from < 0.0) != (to < 0.0) && (from - to).is_finite();
        changes_sign.then(|| [0, 1].map(|j| a[j] + (b[j] - a[j]) * from / (from - to)))
    };
    (0..4).filter_map(on_side).collect::<Vec<_>>().chunks_exact(2).map(<[Point]>::to_vec).collect()
}

/// A point of the grid, with the value there of each polynomial that is drawn.
struct GridPoint {
    point: Point,
    values: Vec<f64>,
}

/// The corners of the cells that cover a panel, row by row.
fn grid_points(panel: &Panel, evaluator: &Evaluator, coefficients: &[f64], curves: usize) -> Vec<Vec<GridPoint>> {
    let coordinate = |axis: usize, k: usize| panel.centre[axis] + panel.width * (k as f64 / CELLS as f64 - 0.5);
    let mut at = Evaluation::default();
    let mut grid_point = |row: usize, column: usize| {
        let point = [coordinate(0, column), coordinate(1, row)];
        evaluator.values(coefficients, &point, &mut at);
        GridPoint { point, values: at.values[..curves].to_vec() }
    };
    (0..=CELLS).map(|row| (0..=CELLS).map(|column| grid_point(row, column)).collect()).collect()
}

/// The zero set of one polynomial as short lines, by marching squares.
fn zero_set(grid: &[Vec<GridPoint>], polynomial: usize) -> Vec<Vec<Point>> {
    let mut pieces = Vec::new();
    for i in 0..CELLS {
        for j in 0..CELLS {
            let corners = [&grid[i][j], &grid[i][j + 1], &grid[i + 1][j + 1], &grid[i + 1][j]];
            pieces.extend(crossings(corners.map(|corner| (corner.point, corner.values[polynomial]))));
        }
    }
    pieces
}

fn real_curves(system: &System, coefficients: &[f64], solution: &Solution) -> Panel {
    let names = system.variables();
    let real = solution.roots().filter(|root| root.real);
    let points: Vec<Point> = real.map(|root| [root.x[0].re, root.x[1].re]).collect();
    // Where few roots are real, the others still show the scale at which the curves come close.
    let hints = solution
        .roots()
        .filter(|_| points.len() < 2)
        .flat_map(|root| [-1.0, 1.0].map(|side| [0, 1].map(|j| root.x[j].re + side * root.x[j].norm())));
    let title = format!("Real curves, {} across and {} up; crossings: {}", names[0], names[1], points.len());
    let mut panel = Panel::around(title, &points.iter().copied().chain(hints).collect::<Vec<_>>(), 2.0);
    panel.grid(0.0);
    let evaluator = Evaluator::new(&Shape::new(system.supports(), 2, false));
    let curves = evaluator.equations.min(MOST_CURVES);
    let grid = grid_points(&panel, &evaluator, coefficients, curves);
    for i in 0..curves {
        let style = format!("fill=\"none\" stroke=\"{}\" stroke-width=\"1.8\" stroke-linecap=\"round\"", colour(i));
        panel.path(zero_set(&grid, i), Outline::Open, &style);
        panel.legend.push((colour(i), format!("f{} = 0", i + 1)));
    }
    for point in points {
        panel.dot(point, 4.0, "fill=\"black\"");
    }
    panel
}

/// The picture of the solution of a system without parameters.
pub fn roots_picture(system: &System, solution: &Solution) -> String {
    let mut panels = vec![complex_plane(system.variables(), solution)];
    let is_planar = system.variables().len() == 2 && system.definition.unknowns() == 2;
    if is_planar
        && term_count(system.supports()) <= MOST_TERMS
        && let Ok(coefficients) = system.coefficients(&[])
        && coefficients.iter().all(|value| value.im == 0.0)
    {
        panels.push(real_curves(system, &coefficients.iter().map(|value| value.re).collect::<Vec<_>>(), solution));
    }
    document(&panels)
}
