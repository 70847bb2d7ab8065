//! A solution as JSON, as a line of CSV, and as a table for people. The first two are written straight into bytes, since
//! printing is a large share of a batch's time.

use crate::output::{complex_json, complex_text, counted, full_complex_text, headed_table};
use serde_json::json;
use sparseres::{Complex64, Root, Route, Solution};

fn push(out: &mut Vec<u8>, text: &str) {
    out.extend_from_slice(text.as_bytes());
}

/// Appends a number as JSON has it: with the fewest digits that give it back, and `null` if it is not finite.
fn push_number(out: &mut Vec<u8>, value: f64) {
    match value {
        0.0 => push(out, "0.0"),
        _ if value.is_finite() => push(out, zmij::Buffer::new().format_finite(value)),
        _ => push(out, "null"),
    }
}

pub fn push_count(out: &mut Vec<u8>, count: usize) {
    if count >= 10 {
        push_count(out, count / 10);
    }
    out.push(b'0' + (count % 10) as u8);
}

/// Ends a list whose items were each followed by a comma.
fn close_list(out: &mut Vec<u8>) {
    out.pop_if(|last| *last == b',');
    out.push(b']');
}

fn push_root_json(out: &mut Vec<u8>, root: &Root) {
    push(out, "{\"x\":[");
    for value in root.x {
        out.push(b'[');
        push_number(out, value.re);
        out.push(b',');
        push_number(out, value.im);
        push(out, "],");
    }
    close_list(out);
    push(out, if root.real { ",\"real\":true,\"multiplicity\":" } else { ",\"real\":false,\"multiplicity\":" });
    push_count(out, root.multiplicity);
    push(out, if root.singular { ",\"singular\":true,\"residual\":" } else { ",\"singular\":false,\"residual\":" });
    push_number(out, root.residual);
    push(out, ",\"condition\":");
    push_number(out, root.condition);
    if let Some(radius) = root.radius {
        push(out, ",\"radius\":[");
        for &distance in radius {
            push_number(out, distance);
            out.push(b',');
        }
        close_list(out);
    } else {
        push(out, ",\"radius\":null");
    }
    out.push(b'}');
}

/// Appends the fields of a solution's JSON object, without its braces. `variables` is their list as JSON.
pub fn push_json_fields(out: &mut Vec<u8>, variables: &str, solution: &Solution) {
    push(out, "\"variables\":");
    push(out, variables);
    push(out, if solution.is_complete() { ",\"complete\":true" } else { ",\"complete\":false" });
    push(out, if solution.is_certified() { ",\"certified\":true" } else { ",\"certified\":false" });
    push(out, ",\"evidence\":\"");
    push(out, solution.evidence().name());
    push(out, "\",\"method\":\"");
    push(out, if solution.route() == Route::Continuation { "continuation" } else { "resultant" });
    push(out, "\",\"route\":\"");
    push(out, solution.route().name());
    push(out, if solution.has_curve() { "\",\"curve\":true" } else { "\",\"curve\":false" });
    if let Some(warning) = solution.warning() {
        push(out, &format!(",\"warning\":{}", json!(warning)));
    }
    push(out, ",\"roots\":[");
    for root in solution.roots() {
        push_root_json(out, &root);
        out.push(b',');
    }
    close_list(out);
}

/// The JSON of a single solve, with what it met on its way.
pub fn full_json(variables: &[String], solution: &Solution, with_candidates: bool) -> Vec<u8> {
    let mut out = b"{".to_vec();
    push_json_fields(&mut out, &json!(variables).to_string(), solution);
    let report = solution.report();
    let report = json!({
        "routines": report.routines().collect::<Vec<_>>(),
        "eliminated": report.eliminated,
        "block_condition": report.block_condition,
        "error_bound": report.error_bound(),
        "eigenproblem": report.eigenproblem,
        "leading_condition": report.leading_condition,
    });
    push(&mut out, &format!(",\"root_bound\":{},\"report\":{report}", json!(solution.root_bound())));
    if with_candidates {
        let candidates: Vec<_> =
            solution.candidates().iter().map(|c| json!({"x": complex_json(&c.x), "residual": c.residual})).collect();
        push(&mut out, &format!(",\"candidates\":{}", json!(candidates)));
    }
    push(&mut out, "}\n");
    out
}

/// Appends a comma and a cell such as `1.5` or `1.5-2.0i`.
pub fn push_csv_cell(out: &mut Vec<u8>, value: Complex64) {
    out.push(b',');
    push_number(out, value.re);
    if value.im != 0.0 {
        push(out, if value.im > 0.0 { "+" } else { "" });
        push_number(out, value.im);
        out.push(b'i');
    }
}

/// The largest of a root's radii, rounded up to one digit.
fn radius_text(root: &Root) -> String {
    let Some(radii) = root.radius else { return "-".into() };
    let largest = radii.iter().copied().fold(0.0, f64::max);
    let shown = format!("{largest:.0e}");
    if shown.parse().is_ok_and(|value: f64| value >= largest) {
        return shown;
    }
    // It was rounded down, so its digit goes up by one.
    let Some((digit, exponent)) = shown.split_once('e') else { return shown };
    match (digit.parse::<u32>(), exponent.parse::<i32>()) {
        (Ok(9), Ok(exponent)) => format!("1e{}", exponent + 1),
        (Ok(digit), Ok(exponent)) => format!("{}e{exponent}", digit + 1),
        _ => shown,
    }
}

fn verdict(solution: &Solution) -> String {
    match (solution.is_complete(), solution.is_certified()) {
        (false, _) => "INCOMPLETE".into(),
        (true, false) => format!("complete, not certified ({})", solution.evidence().name()),
        (true, true) => format!("complete, certified ({})", solution.evidence().name()),
    }
}

pub fn solution_text(variables: &[String], solution: &Solution) -> String {
    let count = solution.roots().len();
    let real = solution.roots().filter(|root| root.real).count();
    let mut text = format!("{}, {real} real; {}\n", counted(count, "root"), verdict(solution));
    let has_multiple = solution.roots().any(|root| root.singular);
    let rows = solution.roots().map(|root| {
        let mut cells: Vec<_> = root.x.iter().copied().map(full_complex_text).collect();
        cells.extend([radius_text(&root), format!("{:.0e}", root.residual), format!("{:.1e}", root.condition)]);
        cells.extend(has_multiple.then(|| root.multiplicity.to_string()));
        cells
    });
    let names = || variables.iter().map(String::as_str);
    text += &headed_table(
        names().chain(["radius", "residual", "condition"]).chain(has_multiple.then_some("multiplicity")),
        rows,
    );
    if !solution.candidates().is_empty() {
        text += &format!("\n{} before Newton's method\n", counted(solution.candidates().len(), "candidate"));
        let rows = solution.candidates().iter().map(|candidate| {
            candidate.x.iter().copied().map(complex_text).chain([format!("{:.0e}", candidate.residual)]).collect()
        });
        text += &headed_table(names().chain(["residual"]), rows);
    }
    text
}

pub fn report_text(solution: &Solution) -> String {
    let report = solution.report();
    let mut text = format!(
        "\nroute: {}\nroutines: {}\n",
        solution.route().name(),
        report.routines().collect::<Vec<_>>().join(" ")
    );
    if report.eigenproblem > 0 {
        let order = report.eliminated;
        let condition = report.block_condition;
        let bound = report.error_bound();
        text += &format!("M11: order {order}, condition {condition:.1e}, error bound {bound:.1e}\n");
        text += &format!(
            "eigenproblem: order {}, leading coefficient of condition {:.1e}\n",
            report.eigenproblem, report.leading_condition
        );
    }
    text
}
