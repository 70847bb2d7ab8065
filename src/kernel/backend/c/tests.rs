//! Compiles printed programs, and compares their answers with plain arithmetic.

mod shared;

use super::{Printed, Rung, Signature, print};
use crate::kernel::passes::ports::{Outcome, Ports};
use crate::kernel::program::Program;
use crate::kernel::program::builder::Builder;
use crate::kernel::program::real::Real;
use crate::kernel::program::statement::Frequency;
use std::path::Path;
use std::process::Command;

const INPUTS: usize = 5;
const STRICT: &str = "-std=c99 -Wall -Wextra -Werror -pedantic";
const UNOPTIMISED: &str = "-O0";
const FASTEST: &str = "-O3 -march=native -ffp-contract=fast";
const SMALLEST: &str = "-Os -DSPARSERES_DOUBLES_ONLY";

/// What a pass leaves in its ports. Each entry is a position and some coordinates.
struct Ending<'b> {
    outcome: Real<'b>,
    count: Real<'b>,
    rounds: Real<'b>,
    images: usize,
    entries: Vec<Vec<Real<'b>>>,
}

struct Pass {
    program: Program,
    ports: Ports,
}

impl Pass {
    fn new(record: impl for<'b> Fn(&'b Builder, [Real<'b>; INPUTS]) -> Ending<'b>) -> Self {
        let builder = Builder::new(1);
        let inputs = builder.array(INPUTS);
        let Ending { outcome, count, rounds, images, entries } =
            record(&builder, std::array::from_fn(|k| builder.load(inputs, k)));
        let (room, fields) = (entries.len() / images, entries[0].len());
        let [outcome, count, rounds] = [outcome, count, rounds].map(|value| {
            let cell = builder.output(1);
            builder.store(cell, 0, value);
            cell.offset
        });
        let cells = builder.output(entries.len() * fields);
        let (inputs, table) = (inputs.offset, cells.offset);
        let ports = Ports { inputs, outcome, count, total: count, rounds, table, room, images, fields };
        for (k, entry) in entries.iter().enumerate() {
            for (field, &value) in entry.iter().enumerate() {
                builder.store(cells, ports.cell(k / images, k % images, field) - table, value);
            }
        }
        Self { program: builder.finish().unwrap(), ports }
    }

    /// A pass whose one root is the given numbers.
    fn of_numbers(record: impl for<'b> Fn(&'b Builder, [Real<'b>; INPUTS]) -> Vec<Real<'b>>) -> Self {
        Self::new(|builder, inputs| {
            let [position, one, outcome] = [0, 1, Outcome::Complete as u8].map(|k| builder.constant(k.into()));
            let entries = vec![[vec![position], record(builder, inputs)].concat()];
            Ending { outcome, count: one, rounds: one, images: 1, entries }
        })
    }

    fn rung(&self) -> Rung<'_> {
        let Self { ref program, ports } = *self;
        Rung { program, ports, group: 0, is_double_double: false, builds: super::Builds::Both, takes_batches: true }
    }

    fn double_double(&self) -> Rung<'_> {
        Rung { is_double_double: true, builds: super::Builds::Full, takes_batches: false, ..self.rung() }
    }
}

fn printed(ladder: &[Rung]) -> Printed {
    let Ports { room, images, fields, .. } = ladder[0].ports;
    let signature = Signature { name: "solver", parameters: INPUTS, unknowns: fields - 1, most_roots: room * images };
    print(signature, ladder).unwrap()
}

/// Compiles some files to one program, or returns the compiler's complaints.
fn compile_files(files: &[(&str, &str)], flags: &str, folder: &Path) -> Result<(), String> {
    files.iter().for_each(|(name, text)| std::fs::write(folder.join(name), text).unwrap());
    let mut compiler = Command::new(std::env::var_os("CC").unwrap_or("cc".into()));
    compiler.current_dir(folder).args(STRICT.split(' ')).args(flags.split(' '));
    compiler.args(files.iter().map(|(name, _)| name).filter(|name| name.ends_with(".c")));
    let output = compiler.args(["-lm", "-o", "caller"]).output().unwrap();
    if output.status.success() { Ok(()) } else { Err(String::from_utf8_lossy(&output.stderr).into()) }
}

fn compile(printed: &Printed, flags: &str, folder: &Path) -> Result<(), String> {
    let caller = include_str!("tests/caller.c");
    compile_files(
        &[("solver.c", &printed.source), ("solver.h", &printed.declarations), ("caller.c", caller)],
        flags,
        folder,
    )
}

/// Gives the program in a folder its file `rows`, and returns its file `answers`.
fn run(rows: &[f64], folder: &Path) -> Vec<f64> {
    let bytes: Vec<u8> = rows.iter().flat_map(|value| value.to_ne_bytes()).collect();
    std::fs::write(folder.join("rows"), bytes).unwrap();
    assert_eq!(Command::new(folder.join("caller")).current_dir(folder).status().unwrap().code(), Some(0));
    let answers = std::fs::read(folder.join("answers")).unwrap();
    answers.as_chunks().0.iter().map(|&bytes| f64::from_ne_bytes(bytes)).collect()
}

/// For each row in turn: its count, whether it is complete, and its roots.
fn answers(printed: &Printed, flags: &str, rows: &[[f64; INPUTS]]) -> Vec<f64> {
    let folder = tempfile::tempdir().unwrap();
    compile(printed, flags, folder.path()).unwrap_or_else(|complaints| panic!("{flags}: {complaints}"));
    run(rows.as_flattened(), folder.path())
}

/// Their number leaves some lanes of the last vector spare.
fn rows() -> Vec<[f64; INPUTS]> {
    (0..29).map(|row| std::array::from_fn(|k| 2.0 * ((row * INPUTS + k + 1).pow(2) as f64).sin())).collect()
}

/// The answers of a pass with one root.
fn expected(compute: impl Fn([f64; INPUTS]) -> Vec<f64>) -> Vec<f64> {
    rows().into_iter().flat_map(|row| [vec![1.0, 1.0], compute(row)].concat()).collect()
}

fn assert_close(found: &[f64], wanted: &[f64], tolerance: f64) {
    assert_eq!(found.len(), wanted.len());
    for (k, (found, wanted)) in found.iter().zip(wanted).enumerate() {
        assert!((found - wanted).abs() <= tolerance * (1.0 + wanted.abs()), "number {k} is {found}, not {wanted}");
    }
}

#[test]
fn double_double_has_twice_the_digits() {
    let pass = Pass::of_numbers(|_, [a, b, c, ..]| {
        vec![
            a * b - c,
            ((a / b) * b - a) * 1e18,
            (a.abs().sqrt().square() - a.abs()) * 1e18,
            (a + b * 1e-18 - a) * 1e18,
        ]
    });
    let rows: Vec<_> = rows().into_iter().map(|[a, b, _, d, e]| [a, b, a * b, d, e]).collect();
    let printed = printed(&[pass.double_double()]);
    for flags in [UNOPTIMISED, FASTEST] {
        for (found, &[a, b, product, ..]) in answers(&printed, flags, &rows).chunks(6).zip(&rows) {
            assert_eq!(found[2], a.mul_add(b, -product));
            assert_close(&found[3..], &[0.0, 0.0, b], 1e-12);
        }
    }
}

/// The errors of a product and of a sum that it enters, in optional work.
fn exact_errors() -> Printed {
    let pass = Pass::of_numbers(|builder, [a, b, c, ..]| {
        let errors = [builder.variable(0.0), builder.variable(0.0)];
        builder.if_any(a.is_below(9.0), Frequency::Optional, || {
            let (product, error) = a.exact_product(b);
            let sum = product + c;
            errors[0].set(error);
            errors[1].set((product - (sum - (sum - product))) + (c - (sum - product)));
        });
        vec![errors[0].get(), errors[1].get(), (-a.abs()).sqrt().is_at_most(9.0).select(1.0, 2.0), a / 3.0]
    });
    printed(&[pass.rung()])
}

fn plain_errors([a, b, c, ..]: [f64; INPUTS]) -> Vec<f64> {
    let (product, sum) = (a * b, a * b + c);
    vec![a.mul_add(b, -product), (product - (sum - (sum - product))) + (c - (sum - product)), 2.0, a / 3.0]
}

#[test]
fn errors_are_exact_unless_they_are_left_out() {
    let printed = exact_errors();
    for flags in [UNOPTIMISED, FASTEST] {
        assert_eq!(answers(&printed, flags, &rows()), expected(plain_errors));
    }
    assert_eq!(answers(&printed, SMALLEST, &rows()), expected(|row| vec![0.0, 0.0, 2.0, row[0] / 3.0]));
}

#[test]
fn careless_flags_are_refused_or_harmless() {
    let (printed, folder) = (exact_errors(), tempfile::tempdir().unwrap());
    for careless in [
        "-ffast-math",
        "-ffast-math -fno-finite-math-only",
        "-ffinite-math-only",
        "-funsafe-math-optimizations",
        "-fassociative-math -fno-signed-zeros -fno-trapping-math",
        "-freciprocal-math",
    ] {
        match compile(&printed, &format!("{FASTEST} {careless}"), folder.path()) {
            Ok(()) => assert_eq!(run(rows().as_flattened(), folder.path()), expected(plain_errors), "{careless}"),
            Err(complaints) => assert!(complaints.contains("exact rounding"), "{complaints}"),
        }
    }
}

/// The outcome of each rung is an input. It lists so many roots, in reverse, and has entries that must be ignored.
fn scripted(rung: usize, count: usize) -> Pass {
    Pass::new(|builder, inputs| {
        let rounds = count.div_ceil(2);
        let entry = |k: usize| {
            let position = if k >= 2 * rounds { 0.0 } else { count as f64 - 1.0 - k as f64 };
            vec![builder.constant(position), inputs[INPUTS - 1], builder.constant((10 * rung + k) as f64)]
        };
        let [count, rounds] = [count, rounds].map(|whole| builder.constant(whole as f64));
        Ending { outcome: inputs[rung], count, rounds, images: 2, entries: (0..4).map(entry).collect() }
    })
}

#[test]
fn rows_climb_a_ladder_of_two_groups() {
    const COUNTS: [usize; 4] = [2, 1, 4, 3];
    let passes: Vec<Pass> = COUNTS.iter().enumerate().map(|(rung, &count)| scripted(rung, count)).collect();
    let ladder = [
        passes[0].rung(),
        passes[1].double_double(),
        Rung { group: 1, ..passes[2].rung() },
        Rung { group: 1, takes_batches: false, ..passes[3].rung() },
    ];
    // Every series of outcomes, in more rows than climb together.
    let row = |row: usize| std::array::from_fn(|k| if k < 4 { (row >> (2 * k) & 3) as f64 } else { row as f64 });
    let rows: Vec<[f64; INPUTS]> = (0..1101).map(row).collect();
    let (printed, again) = (printed(&ladder), printed(&ladder));
    assert_eq!(printed.source, again.source);
    for flags in [UNOPTIMISED, FASTEST, SMALLEST] {
        let answer = |row: &[f64; INPUTS]| {
            let (mut best, mut count, mut is_complete, mut skipped) = (0, 0, false, None);
            for (k, rung) in ladder.iter().enumerate() {
                if is_complete
                    || skipped == Some(rung.group)
                    || (rung.builds == super::Builds::Full && flags == SMALLEST)
                {
                    continue;
                }
                is_complete = row[k] >= f64::from(Outcome::Complete as u8);
                if row[k] == f64::from(Outcome::NotServed as u8) {
                    skipped = Some(rung.group);
                } else if is_complete || COUNTS[k] > count {
                    (best, count) = (k, COUNTS[k]);
                }
            }
            let roots = (0..count).rev().flat_map(|k| [row[INPUTS - 1], (10 * best + k) as f64]);
            [count as f64, is_complete.into()].into_iter().chain(roots).collect::<Vec<_>>()
        };
        assert_eq!(answers(&printed, flags, &rows), rows.iter().flat_map(answer).collect::<Vec<_>>(), "{flags}");
    }
}
