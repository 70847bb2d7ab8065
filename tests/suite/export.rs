//! Exported solvers, compiled under the sanitizers, against planted roots and the library's answers.

use crate::support::families::{FIVE_POINT, QUADRICS, RING, SIX_POINT};
use crate::support::planted::planted;
use crate::support::random::Random;
use crate::support::systems::saved_plan;
use sparseres::{ErrorKind, Plan, PlanOptions, SolveOptions, Solver, System};
use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::fs::{self, File};
use std::process::Command;
use tempfile::TempDir;

/// The manual's bounds on a root's relative error: in a complete answer, and in any.
const COMPLETE_ERROR: f64 = 1e-8;
const LISTED_ERROR: f64 = 1e-6;
const STRICT: [&str; 5] = ["-std=c99", "-Wall", "-Wextra", "-Werror", "-pedantic"];
const SANITIZERS: [&str; 3] =
    ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all", "-no-pie"];
/// A source of more bytes takes minutes to compile with several checks inlined at each access. So its addresses are checked by calls,
/// and what only a pointer's own value shows is left to the smaller solvers, which the same code prints.
const LONG_SOURCE: usize = 500_000;
const FOR_LONG_SOURCES: [&str; 3] = [
    "-fno-sanitize=null,alignment,pointer-overflow,object-size",
    "--param=asan-instrumentation-with-call-threshold=0",
    "-Wno-unused-command-line-argument",
];
/// With one lane, and with the vectors that this processor has.
const TARGETS: [&[&str]; 2] = [&[], &["-march=native", "-ffp-contract=fast"]];

#[derive(Debug)]
struct Answer {
    is_complete: bool,
    roots: Vec<Vec<f64>>,
}

/// A plan's solver with `tests/export/driver.c`, compiled for each target.
struct Compiled<'a> {
    plan: &'a Plan,
    folder: TempDir,
}

#[track_caller]
fn printed(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn is_near(root: &[f64], known: &[f64], error: f64) -> bool {
    let allowed = error * known.iter().fold(0.0, |most: f64, x| most.max(x.abs()));
    // Half a turn may be rounded to either end of the range.
    let is_same = |(x, known): (&f64, &f64)| {
        (x - known).abs() <= allowed || (PI - known.abs()).abs().max(((x - known).abs() - TAU).abs()) <= allowed
    };
    root.iter().zip(known).all(is_same)
}

impl Answer {
    fn has(&self, known: &[f64]) -> bool {
        self.roots.iter().any(|root| is_near(root, known, LISTED_ERROR))
    }
}

impl<'a> Compiled<'a> {
    fn new(plan: &'a Plan) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let is_long = plan.export_to(folder.path().join("solver.c")).unwrap().source().len() > LONG_SOURCE;
        let checks = [&SANITIZERS[..], if is_long { &FOR_LONG_SOURCES } else { &[] }].concat();
        let driver = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/export/driver.c");
        for (k, flags) in TARGETS.iter().enumerate() {
            let files = ["-I.", driver, "solver.c", "-lm", "-o", &k.to_string()];
            printed(Command::new("cc").current_dir(&folder).args(STRICT).args(&checks).args(*flags).args(files));
        }
        Self { plan, folder }
    }

    /// For each target, the answer to each row.
    fn answers(&self, table: &[f64]) -> [Vec<Answer>; 2] {
        let rows = self.folder.path().join("rows");
        fs::write(&rows, table.iter().flat_map(|value| value.to_ne_bytes()).collect::<Vec<_>>()).unwrap();
        let answer = |line: &str| {
            let numbers: Vec<f64> = line.split(' ').map(|word| word.parse().unwrap()).collect();
            let roots = numbers[1..].chunks(self.plan.variables().len()).map(<[f64]>::to_vec).collect();
            Answer { is_complete: numbers[0] == 1.0, roots }
        };
        ["0", "1"].map(|program| {
            let mut command = Command::new(self.folder.path().join(program));
            let text = printed(command.env("ASAN_OPTIONS", "detect_leaks=0").stdin(File::open(&rows).unwrap()));
            assert_eq!(text.lines().count() * self.plan.parameters().len(), table.len());
            text.lines().map(answer).collect()
        })
    }

    /// The answers, after asserting that each lists only roots of the library's, and all of them if it is complete.
    #[track_caller]
    fn honest_answers(&self, table: &[f64]) -> [Vec<Answer>; 2] {
        let mut solver = Solver::new(self.plan, &SolveOptions::new().real_only(true)).unwrap();
        let (truths, answers) = (solver.solve_batch(table).unwrap(), self.answers(table));
        let rows = table.chunks(self.plan.parameters().len());
        for (answer, (truth, row)) in answers.iter().flat_map(|own| own.iter().zip(truths.iter().zip(rows.clone()))) {
            let mut known: Vec<Vec<f64>> = truth.roots().map(|root| root.x.iter().map(|x| x.re).collect()).collect();
            let error = if answer.is_complete { COMPLETE_ERROR } else { LISTED_ERROR };
            for root in &answer.roots {
                match known.iter().position(|known| is_near(root, known, error)) {
                    Some(place) => drop(known.swap_remove(place)),
                    None => assert!(!truth.is_complete(), "{root:?} is no root of {row:?}: {truth:?}"),
                }
            }
            assert!(!answer.is_complete || known.is_empty(), "{answer:?} lacks {known:?} of {row:?}");
        }
        answers
    }

    /// Asserts that nearly all of the rows are complete, and that a complete one has its planted root.
    #[track_caller]
    fn assert_solves(&self, table: &[f64], planted: &[Vec<f64>]) {
        for answers in self.honest_answers(table) {
            assert!(answers.iter().zip(planted).all(|(answer, root)| !answer.is_complete || answer.has(root)));
            let incomplete = answers.iter().filter(|answer| !answer.is_complete).count();
            assert!(incomplete * 100 <= 3 * answers.len(), "{incomplete} of {} are incomplete", answers.len());
        }
    }

    /// Rows that are not finite, rows of small integers, and badly scaled rows.
    #[track_caller]
    fn assert_honest_on_odd_rows(&self, rows: usize, random: &mut Random) {
        let width = self.plan.parameters().len();
        for value in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
            let mut table = random.normals(width * width);
            table.iter_mut().step_by(width + 1).for_each(|own| *own = value);
            assert!(self.answers(&table).iter().flatten().all(|answer| !answer.is_complete && answer.roots.is_empty()));
        }
        let extremes = [0.0, f64::MAX, f64::MIN_POSITIVE, 5e-324, -1e200].map(|value| vec![value; width]).concat();
        assert!(self.answers(&extremes).iter().flatten().flat_map(|own| own.roots.concat()).all(f64::is_finite));
        let mut table: Vec<f64> = (0..rows * width).map(|_| random.whole(0, 4) as f64 - 2.0).collect();
        table.extend((0..rows * width).map(|_| random.normal() * 10f64.powf(random.between(-4.0, 4.0))));
        self.honest_answers(&table);
    }
}

fn plan(text: &str) -> Plan {
    saved_plan(text, &PlanOptions::new().effort(0.3))
}

#[test]
fn rewritten_families_give_their_planted_roots() {
    let minors = "variables x, y, t[1..2]
        parameters A[1..4][1..3], B[1..4][1..3], C[1..4][1..2], side[1..4]
        dot(A[k], [x, y, 1])*t[1] + dot(B[k], [x, y, 1])*t[2] + dot(C[k], [x, y]) = side[k] for k in 1..4;";
    let symmetric = "variables x, y
        parameters w[1..2], side[1..2]
        x^2 + w[1]*x*y + y^2 = side[1]; x^4 + w[2]*x*y - y^2 = side[2];";
    let linear = "variables x[1..3]
        parameters A[1..3][1..3], side[1..3]
        A*x = side;";
    let mut random = Random::new(1);
    for text in [minors, symmetric, linear] {
        let plan = plan(text);
        let (compiled, (table, roots)) = (Compiled::new(&plan), planted(text, &plan, (300, 0.0), &mut random));
        compiled.assert_solves(&table, &roots);
        compiled.assert_honest_on_odd_rows(100, &mut random);
    }
}

#[test]
fn small_and_large_templates_agree_with_the_library() {
    let mut random = Random::new(2);
    for text in [QUADRICS, RING, FIVE_POINT, SIX_POINT] {
        let plan = plan(text);
        let compiled = Compiled::new(&plan);
        compiled.assert_solves(&random.normals(300 * plan.parameters().len()), &[]);
        compiled.assert_honest_on_odd_rows(6, &mut random);
    }
}

#[test]
fn angles_inequalities_and_functions_are_exported() {
    let plan = plan(
        "variables a, b\n parameters p[1..2], mount\n let along(u) = [cos(u + mount), sin(u + mount)];
         2*along(a) + along(a + b) = p; b >= 0;",
    );
    let (compiled, mut random) = (Compiled::new(&plan), Random::new(3));
    let mut joints: Vec<_> = (0..200).map(|_| vec![random.between(-PI, PI), random.between(0.01, 3.13)]).collect();
    joints.push(vec![PI, FRAC_PI_2]);
    let mut tip = |joints: &Vec<f64>| {
        let mount = random.normal();
        let (upper, lower) = (joints[0] + mount, joints[0] + joints[1] + mount);
        [2.0 * upper.cos() + lower.cos(), 2.0 * upper.sin() + lower.sin(), mount]
    };
    compiled.assert_solves(&joints.iter().flat_map(&mut tip).collect::<Vec<_>>(), &joints);
    // A straight arm is a double root, and one out of reach has none.
    for answers in compiled.honest_answers(&[3.0, 0.0, 0.0, 4.0, 1.0, 0.5]) {
        assert!(!answers[0].is_complete && answers[1].is_complete && answers[1].roots.is_empty());
    }
    compiled.assert_honest_on_odd_rows(100, &mut random);
}

#[test]
fn special_rows_are_incomplete_and_invent_nothing() {
    let plan = plan("variables x, y\n parameters a, b, c, d\n (x^2 - a)/(x - b); d*y = sqrt(c)*x;");
    let compiled = Compiled::new(&plan);
    let special = [
        [9.0, 3.0, 1.0, 1.0],  // a root at the pole
        [0.0, 1.0, 1.0, 1.0],  // a double root
        [9.0, 1.0, 0.0, 0.0],  // lines of solutions
        [9.0, 1.0, 1.0, 0.0],  // roots at infinity
        [9.0, 1.0, -1.0, 1.0], // a coefficient that is not real
    ];
    assert!(compiled.honest_answers(&special.concat()).iter().flatten().all(|answer| !answer.is_complete));
    compiled.assert_solves(&[9.0, 1.0, 4.0, 2.0], &[vec![-3.0, -3.0]]);
    compiled.assert_honest_on_odd_rows(200, &mut Random::new(4));
}

#[test]
fn an_eigenvector_whose_last_entry_vanishes_is_not_listed_as_a_far_root() {
    let plan = plan("variables v[1..2], l\n parameters A[1..3][1..3]\n A*[v[1], v[2], 1] = l*[v[1], v[2], 1];");
    // The eigenvalues are -1 and ±i√2. The real one has the eigenvector (1, 0, 0), so no real root is finite.
    let answers = Compiled::new(&plan).answers(&[-1.0, -1.0, 3.0, 0.0, -2.0, -3.0, 0.0, 2.0, 2.0]);
    assert!(answers.iter().flatten().all(|answer| answer.roots.is_empty()), "{answers:?}");
}

#[test]
fn curves_that_meet_at_infinity_have_no_root_on_the_way_there() {
    let plan = plan(
        "variables x, y\n parameters p[1..10], q[1..6]
         dot(p, [x^3, x^2*y, x*y^2, y^3, x^2, x*y, y^2, x, y, 1]); dot(q, [x^2, x*y, y^2, x, y, 1]);",
    );
    // The leading terms of both have the factor y (x + y).
    let mut table = vec![0.0, -3.0, 0.0, 3.0, 1.0, 1.0, -1.0, 3.0, -3.0, 0.0, 0.0, -1.0, -1.0, -1.0, 0.0, 3.0];
    let mut random = Random::new(6);
    for _ in 0..100 {
        let mut row = table[..16].to_vec();
        (4..10).chain(13..16).for_each(|k| row[k] = random.whole(0, 6) as f64 - 3.0);
        table.extend(row);
    }
    Compiled::new(&plan).honest_answers(&table);
}

#[test]
fn roots_that_nearly_meet_are_both_listed_or_the_answer_is_incomplete() {
    let plan = plan("variables x, y\n parameters r, c\n x^2 + y^2 = r; x + 2*y = c;");
    // The line touches the circle at r = 5 and c = 5.
    let gaps = (0..64).flat_map(|k| [-1.0, 1.0].map(|sign| sign * 0.5f64.powi(k)));
    let answers = Compiled::new(&plan).honest_answers(&gaps.flat_map(|gap| [5.0 + gap, 5.0]).collect::<Vec<_>>());
    assert!(answers.iter().all(|own| own[..30].iter().all(|answer| answer.is_complete) && !own[127].is_complete));
}

#[test]
fn rows_that_doubles_cannot_settle_are_solved_in_twice_the_precision() {
    // Multiplied out in doubles, this has errors a hundred times its right side.
    let plan = plan("parameters a, c\n (x - a)^6 = c");
    Compiled::new(&plan).assert_solves(&[1000.5, 1.0, 1000.5, 1.0], &[vec![999.5], vec![1001.5]]);
}

#[test]
fn a_step_from_a_singular_point_invents_no_root() {
    // Cleared of their fractions, these equations are singular where x or y is zero.
    let plan = plan(
        "variables x, y\n parameters P[1..3][1..2][1..3]
         let seen(k) = P[k]*[x, y, 1]; let size(k) = dot(seen(k), seen(k));
         let pull(j) = dot(seen(1), transpose(P[1])[j])*x^-2 + dot(seen(2), transpose(P[2])[j])*y^-2 + dot(seen(3), transpose(P[3])[j]);
         pull(1) = size(1)*x^-3; pull(2) = size(2)*y^-3;",
    );
    Compiled::new(&plan).assert_solves(&Random::new(6).normals(2000 * 18), &[]);
}

#[test]
fn a_row_that_fails_an_assumption_has_no_roots() {
    let plan = plan("parameters n[1..2], c\n assume dot(n, n) = 1; (dot(n, n) - 1)*x^3 + c*x^2 + x - 2");
    for answers in Compiled::new(&plan).honest_answers(&[0.6, 0.8, 1.0, 1.0, 1.0, 1.0]) {
        assert!(answers[0].is_complete && answers[0].has(&[-2.0]) && answers[0].has(&[1.0]));
        assert!(!answers[1].is_complete && answers[1].roots.is_empty());
    }
}

#[test]
fn a_plan_with_samples_serves_them_and_all_other_rows() {
    // The circles of squared radii r[k] round a[k], from samples at map coordinates with a[2][2] = a[1][2].
    let plan = Plan::from_bytes(include_bytes!("../fixtures/format-2-samples.plan")).unwrap();
    let rows = [[4e5, 6e6, 4e5 + 6.0, 6e6, 25.0, 25.0], [1.0, 1.0, 7.0, 2.0, 25.0, 18.0]];
    let compiled = Compiled::new(&plan);
    compiled.assert_solves(&rows.concat(), &[vec![4e5 + 3.0, 6e6 - 4.0], vec![4.0, 5.0]]);
    compiled.assert_honest_on_odd_rows(100, &mut Random::new(5));
}

#[test]
fn plans_of_format_1_are_exported() {
    let plan = Plan::from_bytes(include_bytes!("../fixtures/format-1-no-parameters.plan")).unwrap();
    assert!(plan.export("circle").unwrap().header().contains("The parameters are the coefficients"));
    Compiled::new(&plan).assert_solves(&[1.0, 1.0, -25.0, 1.0, -12.0], &[vec![3.0, 4.0]]);
    // x (x + 2 y - a) and y (3 x + y - b), in the torus.
    let plan = Plan::from_bytes(include_bytes!("../fixtures/format-1-torus.plan")).unwrap();
    Compiled::new(&plan).assert_solves(&[4.0, 7.0], &[vec![2.0, 1.0]]);
}

#[test]
fn the_header_quotes_any_text_harmlessly_and_the_bytes_repeat() {
    let text = "# */ #error one /* ??/\n# *\\\n# / #error two \u{202e} @name@ part_ \\\nparameters b, a\n a*x^2 = b";
    let plan = plan(text);
    let solver = plan.export("solver").unwrap();
    assert!(["a*x^2 = b", "0: b  1: a", "@name@ part_", "any licence"].iter().all(|own| solver.header().contains(own)));
    assert_eq!(solver, Plan::from_bytes(&plan.to_bytes().unwrap()).unwrap().export("solver").unwrap());
    Compiled::new(&plan).assert_solves(&[8.0, 2.0], &[vec![-2.0]]);
}

#[test]
fn what_cannot_be_exported_says_why_and_what_to_try() {
    let refusal = |text: &str| {
        let plan = Plan::new(&System::parse(text).unwrap(), &PlanOptions::new().effort(0.1)).unwrap();
        plan.export("solver").unwrap_err().to_string()
    };
    assert!(refusal("parameters a\n x^2 + i*x = a").contains("write the real and the imaginary parts"));
    assert!(refusal("parameters a\n x^70 + x = a").contains("at most 64"));
    assert!(refusal("parameters a, b\n x^2 = a; x^3 = b").contains("`assume`"));

    let (plan, folder) = (plan("parameters a\n x^2 = a"), tempfile::tempdir().unwrap());
    assert!(plan.export("5-point").unwrap_err().to_string().contains("such as solver_5_point"));
    assert!(plan.export_to(folder.path().join("solver.h")).unwrap_err().to_string().contains("must end in .c"));
    assert_eq!(plan.export_to(folder.path().join("no/solver.c")).unwrap_err().kind(), ErrorKind::Io);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
}
