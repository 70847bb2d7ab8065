//! The program's `batch` on three quadrics, with reading and printing: beside `dgeev`, and as the table grows.

use crate::families::eigenvalues;
use crate::race;
use crate::support::families::QUADRICS;
use crate::support::random::Random;
use sparseres::{Plan, PlanOptions, System};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

const ROWS: usize = 100_000;

fn write_table(path: &Path, names: &[String], rows: usize) {
    let (mut out, mut random) = (BufWriter::new(std::fs::File::create(path).unwrap()), Random::new(1));
    writeln!(out, "{}", names.join(",")).unwrap();
    for _ in 0..rows {
        writeln!(out, "{}", names.iter().map(|_| random.normal().to_string()).collect::<Vec<_>>().join(",")).unwrap();
    }
}

/// Linux's record of the most memory that a child has held, in kilobytes.
fn peak_memory(mut child: Child) -> usize {
    let (status, mut peak) = (format!("/proc/{}/status", child.id()), 0);
    while child.try_wait().unwrap().is_none() {
        let text = std::fs::read_to_string(&status).unwrap_or_default();
        let word = text.split_whitespace().skip_while(|&word| word != "VmHWM:").nth(1);
        peak = word.map_or(peak, |word| word.parse().unwrap());
        std::thread::sleep(Duration::from_millis(5));
    }
    peak
}

pub fn batch() {
    let folder = tempfile::tempdir().unwrap();
    let [saved, small, large] = ["quadrics.plan", "small.csv", "large.csv"].map(|name| folder.path().join(name));
    let plan = Plan::new(&System::parse(QUADRICS).unwrap(), &PlanOptions::new()).unwrap();
    plan.save(&saved).unwrap();
    write_table(&small, plan.parameters(), ROWS);
    write_table(&large, plan.parameters(), 10 * ROWS);
    let start = |table: &Path, flags: &[&str]| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_sparseres"));
        command.arg("batch").args([&saved, table]).arg("--real").args(flags).stdout(Stdio::null()).spawn().unwrap()
    };
    let run = |table: &Path, flags: &[&str]| assert!(start(table, flags).wait().unwrap().success());
    let (one, matrices) = (["--json", "--threads=1"], Random::new(2).normals(ROWS * 64));
    let [dgeev, json, csv, two, longer] = race(
        ROWS,
        [
            &mut || eigenvalues(8, &matrices),
            &mut || run(&small, &one),
            &mut || run(&small, &one[1..]),
            &mut || run(&small, &["--json", "--threads=2"]),
            &mut || run(&large, &one),
        ],
    );
    println!("\nbatch --real on three quadrics, as a process; dgeev at order 8 takes {dgeev:.2}");
    println!("  JSON {json:.2} a row, {:.1} times as fast; CSV {csv:.2}, {:.1} times", dgeev / json, dgeev / csv);
    println!(
        "  two threads give {:.2} times one; ten times the rows take {:.1} times as long",
        json / two,
        longer / json
    );
    println!("  peak memory {} kB, and {} kB", peak_memory(start(&small, &one)), peak_memory(start(&large, &one)));
}
