//! Runs the cases that all back ends share. They have no ports, so their programs are called without the driver.

use super::super::functions::PIECE;
use super::super::{QUICK_STATEMENTS, Rung, Signature, print_within};
use super::{FASTEST, UNOPTIMISED, compile_files, run};
use crate::kernel::backend::c::Builds;
use crate::kernel::backend::tests::cases::{self, Case, random_rows};
use crate::kernel::passes::ports::Ports;
use crate::math::base::random::Random;
use std::sync::LazyLock;

/// Compiling takes far longer than running. So one in so many of the reflections and recipes is taken, and no large program.
const THINNING: usize = 23;
const MOST_CELLS: usize = 1000;

static CASES: LazyLock<Vec<Case>> = LazyLock::new(|| {
    let is_of_series = |case: &Case| case.name.starts_with("Reflected") || case.name.starts_with("recipe");
    let suits = |case: &Case| !case.name.contains("is_complex: true") && case.program.row_cells() <= MOST_CELLS;
    let (series, others): (Vec<_>, Vec<_>) = cases::all().into_iter().filter(suits).partition(is_of_series);
    others.into_iter().chain(series.into_iter().step_by(THINNING)).chain([long_loop()]).collect()
});

/// The body of its loop is cut into functions, which share the counter.
fn long_loop() -> Case {
    let inputs = random_rows(8, 1, |random: &mut Random| random.below(9) as f64);
    Case::new(
        "long loop",
        1,
        inputs,
        |builder, x, output| {
            builder.for_each(0, 3, |round| {
                let sum = (0..PIECE).fold(builder.number_of(round), |sum, _| sum + x[0]);
                builder.store(output, round, sum);
            });
        },
        |x| (0..3).map(|round| f64::from(round) + PIECE as f64 * x[0]).collect(),
    )
}

fn check(is_double_double: bool, quick_statements: usize) {
    let cases: Vec<&Case> = CASES.iter().filter(|case| !(is_double_double && case.is_only_for_doubles)).collect();
    let ports = Ports { inputs: 0, outcome: 0, count: 0, total: 0, rounds: 0, table: 0, room: 1, images: 1, fields: 2 };
    let rung = |program| Rung { program, ports, group: 0, is_double_double, builds: Builds::Full, takes_batches: true };
    let ladder: Vec<Rung> = cases.iter().map(|case| rung(&case.program)).collect();
    let signature = Signature { name: "solver", parameters: 1, unknowns: 1, most_roots: 1 };
    let source = print_within(signature, &ladder, quick_statements).unwrap().source;

    let (number, ways) =
        if is_double_double { ("twofold", &["ALONE"][..]) } else { ("one", &["ALONE", "TOGETHER"][..]) };
    let (mut runs, mut rows) = (String::new(), Vec::new());
    for (position, Case { inputs, outputs, .. }) in cases.iter().enumerate() {
        for way in ways {
            let sizes = format!("{}, {}, {}, {}", inputs.len(), inputs[0].len(), outputs.start, outputs.len());
            runs += &format!("    {way}(rung{position}, {number}, {sizes})\n");
            rows.extend(inputs.iter().flatten());
        }
    }
    // Without the two entries, nothing calls the drivers, and an optimiser spends no time on them.
    let entries = source.rfind("#ifdef __cplusplus\nextern").unwrap();
    let source = source[..entries].to_owned() + &include_str!("shared.c").replace("@RUNS@", &runs);

    for flags in [UNOPTIMISED, FASTEST] {
        let folder = tempfile::tempdir().unwrap();
        compile_files(&[("cases.c", &source)], flags, folder.path())
            .unwrap_or_else(|complaints| panic!("{complaints}"));
        let mut answers = run(&rows, folder.path()).into_iter();
        for case in &cases {
            let mut row = || answers.by_ref().take(case.outputs.len()).collect::<Vec<f64>>();
            let outputs: Vec<Vec<_>> = ways.iter().map(|_| case.inputs.iter().map(|_| row()).collect()).collect();
            ways.iter().zip(&outputs).for_each(|(way, own)| case.check(own, &format!("C, {flags}, {way}")));
            let is_same = |(a, b): (&f64, &f64)| a.to_bits() == b.to_bits() || (a.is_nan() && b.is_nan());
            assert!(
                outputs[0].iter().flatten().zip(outputs[ways.len() - 1].iter().flatten()).all(is_same),
                "{}",
                case.name
            );
        }
    }
}

#[test]
fn statements_agree_with_plain_arithmetic() {
    check(false, QUICK_STATEMENTS);
}

#[test]
fn tables_agree_with_plain_arithmetic() {
    check(false, 0);
}

#[test]
fn double_double_agrees_with_plain_arithmetic() {
    check(true, QUICK_STATEMENTS);
}
