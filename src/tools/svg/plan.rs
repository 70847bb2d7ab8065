//! A plan's matrix with its blocks and, for two unknowns, the Newton polygons and their mixed subdivision.

use super::{Outline, Panel, Point, colour, document};
use crate::math::base::order::StableOrder;
use crate::math::poly::monomial::{Monomial, Support, sum};
use crate::math::polytope::vertices::newton_polytope;
use crate::math::polytope::volume::{VolumeOptions, mixed_volume};
use crate::plan::prepared::Plan;

/// The slope of the second polygon's lifting. No edge of moderate size is perpendicular to it.
const SLOPE: [i32; 2] = [9_973, 6_151];

fn point(monomial: &Monomial) -> Point {
    [monomial[0].into(), monomial[1].into()]
}

/// The entries of the matrix, in the colour of their row's polynomial, with lines round the constant block.
fn pattern(plan: &Plan) -> Panel {
    let size = plan.matrix_size() as f64;
    let constant = plan.constant_block() as f64;
    let rows = plan.rows();
    let entries = plan.entries();
    let title =
        format!("{size} × {size} matrix; M11 of order {constant}, eigenproblem of {}", plan.eigenproblem_order());
    let mut panel = Panel::around(title, &[[0.0; 2], [size, -size]], 1.0);
    let square = |x: f64, y: f64, side: f64| vec![[x, -y], [x + side, -y], [x + side, -y - side], [x, -y - side]];
    panel.path([square(0.0, 0.0, constant)], Outline::Closed, "fill=\"#eee\"");
    // Small cells keep a gap between them only while that is visible.
    let gap = if size <= 100.0 { 0.08 } else { 0.0 };
    let cell = |row: usize, column: usize, gap: f64| square(column as f64 + gap, row as f64 + gap, 1.0 - 2.0 * gap);
    for (polynomial, count) in plan.row_counts().into_iter().enumerate().filter(|&(_, count)| count > 0) {
        let own = entries.iter().filter(|entry| rows[entry.row].polynomial == polynomial);
        let style = format!("fill=\"{}\"", colour(polynomial));
        panel.path(own.map(|entry| cell(entry.row, entry.column, gap)), Outline::Closed, &style);
        let label = format!("f{}: {count} rows", plan.polynomial_number(polynomial));
        panel.legend.push((colour(polynomial), label));
    }
    let varying = entries.iter().filter(|entry| entry.power > 0);
    panel.path(varying.map(|entry| cell(entry.row, entry.column, 3.0 * gap)), Outline::Closed, "fill=\"black\"");
    panel.legend.insert(0, ("black", format!("depends on {}", plan.matrix_names().1)));
    let lines = [vec![[constant, 0.0], [constant, -size]], vec![[0.0, -constant], [size, -constant]]];
    panel.path(lines, Outline::Open, "stroke=\"black\"");
    panel
}

/// The vertices of a Newton polygon, anticlockwise.
fn polygon(support: &Support) -> Support {
    let mut vertices: Support =
        newton_polytope(support).unwrap_or_default().into_iter().map(|k| support[k].clone()).collect();
    let centre = [0, 1].map(|j| vertices.iter().map(|vertex| point(vertex)[j]).sum::<f64>() / vertices.len() as f64);
    let angle = |vertex: &Monomial| (point(vertex)[1] - centre[1]).atan2(point(vertex)[0] - centre[0]);
    vertices.order_by(|a, b| angle(a).total_cmp(&angle(b)));
    vertices
}

fn filled(colour: &str) -> String {
    format!("fill=\"{colour}\" fill-opacity=\"0.3\" stroke=\"{colour}\" stroke-width=\"2\" stroke-linejoin=\"round\"")
}

fn polygons(supports: &[Support], names: &[String]) -> Panel {
    let points: Vec<Point> = supports.iter().flatten().map(point).collect();
    let mut panel =
        Panel::around(format!("Newton polygons: powers of {} across, of {} up", names[0], names[1]), &points, 1.2);
    panel.grid(1.0);
    for (i, support) in supports.iter().enumerate() {
        panel.path([polygon(support).iter().map(point).collect()], Outline::Closed, &filled(colour(i)));
        panel.legend.push((colour(i), format!("f{}", i + 1)));
    }
    for (i, support) in supports.iter().enumerate() {
        // Later dots are smaller, so that those below them still show.
        let radius = (6.0 - 2.5 * i as f64).max(2.0);
        for monomial in support {
            panel.dot(point(monomial), radius, &format!("fill=\"{}\"", colour(i)));
        }
    }
    panel
}

/// With one polygon flat and the other lifted linearly, the cells are one copy of each and the mixed parallelograms.
fn subdivision(supports: &[Support]) -> Option<Panel> {
    let hulls = [polygon(&supports[0]), polygon(&supports[1])];
    let height = |vertex: &Monomial| SLOPE[0] * vertex[0] + SLOPE[1] * vertex[1];
    let lifts: Vec<i32> = hulls[0].iter().map(|_| 0).chain(hulls[1].iter().map(height)).collect();
    let found = mixed_volume(&hulls, &VolumeOptions::new().cells(true).lifting(&lifts)).ok()?;
    // The copy of each polygon is shifted by one vertex of the other.
    let shifts = [hulls[1].iter().min_by_key(|v| height(v))?, hulls[0].iter().max_by_key(|v| height(v))?];
    let corners: Vec<Point> = hulls[0].iter().flat_map(|a| hulls[1].iter().map(|b| point(&sum(a, b)))).collect();
    let mut panel =
        Panel::around(format!("Mixed subdivision: the mixed cells have area {}", found.volume), &corners, 1.2);
    panel.grid(1.0);
    for i in 0..2 {
        panel.path(
            [hulls[i].iter().map(|vertex| point(&sum(vertex, shifts[i]))).collect()],
            Outline::Closed,
            &filled(colour(i)),
        );
        panel.legend.push((colour(i), format!("f{}", i + 1)));
    }
    let parallelogram = |edges: &[[usize; 2]]| {
        [[0, 0], [1, 0], [1, 1], [0, 1]]
            .map(|[a, b]| point(&sum(&hulls[0][edges[0][a]], &hulls[1][edges[1][b]])))
            .to_vec()
    };
    for cell in &found.cells {
        panel.path([parallelogram(&cell.edges)], Outline::Closed, &filled(colour(2)));
    }
    panel.legend.push((colour(2), "mixed cells".into()));
    Some(panel)
}

/// The picture of a plan.
pub fn plan_picture(plan: &Plan) -> String {
    let mut panels = vec![pattern(plan)];
    let names = plan.polynomial_variables();
    if names.len() == 2 {
        panels.push(polygons(plan.supports(), &names));
        panels.extend(subdivision(plan.supports()));
    }
    document(&panels)
}
