//! Text as people type it, the limits on it, and the original package's formats.

use crate::support::families::{RING, have_same_roots};
use crate::support::systems::assert_roots;
use sparseres::{ErrorKind, Method, Plan, PlanOptions, Reduction, Row, SolveOptions, Solver, Supports, System};

#[test]
fn every_way_of_typing_a_system_reads_alike() {
    let content =
        |system: System| (system.variables().to_vec(), system.supports().to_vec(), system.coefficients(&[]).unwrap());
    let clean = content(System::parse("u^2 + 9*v^2 - 9; 3*v^2 - 0.25*u;").unwrap());
    let utf16: Vec<u8> =
        "\u{feff}u^2 + 9*v^2 - 9\r\n3*v^2 - u/4\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [
        "# one; two\nu^2 + 9v^2 = 9 # first\n\n3 v^2 == (1/4)u",
        "2\n u**2 + 9.0D+00*v**2 - 9.E0;\n 3.*v**2\n - .25*u;\nTITLE: what $ follows; is free",
        "u² + 9·v² − 9 = 0\r3×v² −\u{a0}0.25 u = 0",
        "{u^2 + 9 v^2 == 9, 3 v^2 - u/4 == 0}",
        "[u**2 + 9*v**2 - 9,\n 3*v**2 - 1/4*u]",
        "u, v\n0\nu^2+9*v^2-9,\n3*v^2-1/4*u",
        "\u{feff}variables u, v\n(u - 3)(u + 3) + (3v)^2; v(3v) - u*v^-1*v/4 + (0.1 + 0.2 - 0.3)*u^5;",
    ];
    for bytes in
        texts.map(str::as_bytes).into_iter().chain([&utf16[..], b"# caf\xe9\nu\xb2 + 9\xb7v\xb2 - 9\n3*v^2 - u/4"])
    {
        assert_eq!(content(System::parse_bytes(bytes).unwrap()), clean, "{}", String::from_utf8_lossy(bytes));
    }
}

#[test]
fn ambiguous_text_gets_its_place_and_cause() {
    for (text, column, cause) in [
        ("0,5*x", 2, "comma"),
        ("1/2x", 4, "ambiguous"),
        ("x^2^3", 4, "power of a power"),
        ("exp(x)", 1, "function"),
        ("x^0.5", 3, "whole number"),
        ("x/(1 - 1)", 2, "division by zero"),
        ("(x + 1", 1, "never closed"),
        ("2 3", 3, "operator"),
        ("x - NaN", 5, "finite"),
    ] {
        let message = System::parse(&format!("y - 1\n{text}")).unwrap_err().to_string();
        assert!(message.starts_with(&format!("line 2, column {column}: ")) && message.contains(cause), "{message}");
    }
    let error = Plan::new(&System::parse("xy - 1; x + y").unwrap(), &PlanOptions::new()).unwrap_err();
    assert!(
        error.kind() == ErrorKind::Underdetermined
            && error.to_string().contains("xy, x, y")
            && error.to_string().contains("x*y")
    );
}

#[test]
fn input_past_a_limit_is_refused() {
    let unknowns: String = (0..65).map(|k| format!("+x{k}")).collect();
    for text in [
        "(x+y+z+w)^900",
        "x^99999999999",
        "(x^9000)^2",
        "((9^9999)^9999)^9999*x",
        "1e999999*x",
        &"(".repeat(200_000),
        &unknowns,
        &format!("{}(x+y+z+w)^900", "# Padding buys no time.\n".repeat(600_000)),
        &format!("({})^2 * ({0})^2", &unknowns[..220]),
        &"x;".repeat(1001),
        &" ".repeat(17 << 20),
    ] {
        assert_eq!(System::parse(text).unwrap_err().kind(), ErrorKind::Limit, "{}", &text[..text.len().min(30)]);
    }
    let error = Plan::new(&System::parse("x^100 + y; y^100 + x + 1").unwrap(), &PlanOptions::new()).unwrap_err();
    assert!(error.kind() == ErrorKind::Limit && error.to_string().contains("10000 columns"));
}

#[test]
fn a_long_flat_text_is_within_the_limits() {
    let terms: Vec<_> = (0..90_000).map(|k| format!("{k}.5e-3*a*b*x^{}*y^{}*z", k % 300, k / 300)).collect();
    let system = System::parse(&format!("parameters a, b\n{}", terms.join(" - "))).unwrap();
    assert_eq!(system.supports()[0].len(), terms.len());
}

#[test]
fn a_seed_gives_one_plan_and_its_indx_file_gives_the_same_matrix() {
    let (system, options) =
        (System::parse(RING).unwrap(), PlanOptions::new().reduction(Reduction::Hide(2)).effort(0.05));
    let [plan, again] = [(); 2].map(|()| Plan::new(&system, &options).unwrap());
    assert_eq!(plan.to_bytes().unwrap(), again.to_bytes().unwrap());
    let read =
        Plan::new(&system, &PlanOptions::new().effort(0.05).rows(Row::parse_indx(&plan.to_indx().unwrap()).unwrap()))
            .unwrap();
    assert!(read.rows().len() == 16 && plan.rows().iter().all(|row| read.rows().contains(row)));
    let values = crate::support::random::Random::new(1).normals(15);
    let [a, b] = [&plan, &read].map(|plan| {
        Solver::new(plan, &SolveOptions::new().method(Method::Square)).unwrap().solve(&values).unwrap().clone()
    });
    assert!(a.is_complete() && have_same_roots(&a, &b));
    assert!(Row::parse_indx("2\n0 1 0 0\n1 x\n").unwrap_err().to_string().contains("line 3"));
}

#[test]
fn the_original_packages_files_are_read() {
    let folder = tempfile::tempdir().unwrap();
    // x1^2 + (x2^2 - 25) and x2 x1 - 12, with x2 hidden.
    std::fs::write(folder.path().join("a.exps"), "1\n2\n2 2\n2\n0\n\n1\n0\nfree text").unwrap();
    std::fs::write(folder.path().join("a.coef"), "0 0\n5 v\n\n2 : degree\n0 0 1\n1 0 -25\n\n0 1 0\n0 0 -12\nthe end")
        .unwrap();
    let solution = sparseres::solve(
        &System::read(folder.path().join("a.exps")).unwrap(),
        &PlanOptions::new(),
        &SolveOptions::new().within(&[0.0; 2], &[9.0; 2]),
    );
    assert_roots(&solution.unwrap(), &[(&[3.0, 4.0], 1), (&[4.0, 3.0], 1)]);
    assert!(Supports::parse("2 2 1 1\n0 0\n1 1\n2 2\n").unwrap().warnings[0].contains("1 more points"));
    assert!(Supports::parse("2 2 1 2\n0 0\n1 1\n").unwrap_err().to_string().contains("point 2 of support 2"));
}

#[test]
fn the_committed_header_is_current() {
    let generated = include_str!(concat!(env!("OUT_DIR"), "/sparseres.h"));
    assert!(generated == include_str!("../../include/sparseres.h"), "run `make header`");
}
