//! `solve` and `quotient`: one system with numbers for coefficients.

use crate::arguments::{PlanFlags, SolveFlags, read_system};
use crate::output::{Failure, Output, about, complex_json, complex_text, joined, table, warn, write, write_document};
use crate::progress::Progress;
use crate::solution::{full_json, report_text, solution_text};
use clap::Args;
use serde_json::{Value, json};
use sparseres::internal::{format_monomial, roots_picture};
use sparseres::{Complex64, QuotientRing, System};
use std::error::Error;
use std::path::PathBuf;

#[derive(Args)]
pub struct SolveCommand {
    /// The system, or - for standard input
    file: PathBuf,
    /// Also print the square matrix's candidates before Newton's method
    #[arg(long)]
    candidates: bool,
    /// Also print the route, the LAPACK routines and the condition numbers met
    #[arg(long)]
    report: bool,
    /// Draw the roots and, for two unknowns, the real curves [default FILE: standard output]
    #[arg(long, value_name = "FILE", num_args = 0..=1, default_missing_value = "-")]
    svg: Option<PathBuf>,
    #[command(flatten)]
    solve: SolveFlags,
    #[command(flatten)]
    plan: PlanFlags,
}

impl SolveCommand {
    pub fn run(&self, out: &Output) -> Result<(), Failure> {
        let system = read_system(&self.file)?;
        let progress = Progress::default();
        let options =
            self.solve.options(system.variables().len())?.candidates(self.candidates).progress(progress.callback());
        let solution =
            sparseres::solve(&system, &self.plan.options(&system, &progress)?, &options).map_err(about(&self.file))?;
        drop(progress);
        if let Some(warning) = solution.warning() {
            warn("warning", warning);
        }
        if write_document(self.svg.as_ref(), || roots_picture(&system, &solution))? {
            return Ok(());
        }
        if out.json {
            return write(&full_json(system.variables(), &solution, self.candidates));
        }
        let mut text = solution_text(system.variables(), &solution);
        if self.report {
            text += &report_text(&solution);
        }
        write(text.as_bytes())
    }
}

#[derive(Args)]
pub struct QuotientCommand {
    /// The system, or - for standard input
    file: PathBuf,
    /// The polynomial to multiply by; may be repeated [default: each unknown]
    #[arg(long, value_name = "POLYNOMIAL", allow_hyphen_values = true)]
    multiply: Vec<String>,
    #[command(flatten)]
    plan: PlanFlags,
}

/// The matrix of multiplication by a polynomial in the given unknowns, row by row.
fn multiplication_matrix(ring: &QuotientRing, names: &[String], text: &str) -> Result<Vec<Complex64>, Box<dyn Error>> {
    let factor = System::parse(&format!("variables {}\n{text}", names.join(", ")))?;
    let [support] = factor.supports() else {
        return Err("give one polynomial for each --multiply".into());
    };
    Ok(ring.multiplication_matrix(support, &factor.coefficients(&[])?)?)
}

impl QuotientCommand {
    pub fn run(&self, out: &Output) -> Result<(), Failure> {
        let system = read_system(&self.file)?;
        let progress = Progress::default();
        let ring = QuotientRing::new(&system, &self.plan.options(&system, &progress)?).map_err(about(&self.file))?;
        drop(progress);
        let names = &system.polynomial_variables()[..];
        let factors = if self.multiply.is_empty() { names } else { &self.multiply };
        let mut matrices = Vec::new();
        for factor in factors {
            let failure = |error| Failure::Input(format!("the polynomial `{factor}`: {error}"));
            matrices.push(multiplication_matrix(&ring, names, factor).map_err(failure)?);
        }
        let order = ring.basis().len().max(1);
        let as_json = || {
            let entry = |(factor, matrix): (&String, &Vec<Complex64>)| {
                let rows: Value = matrix.chunks(order).map(complex_json).collect();
                json!({"polynomial": factor, "matrix": rows})
            };
            let entries: Value = factors.iter().zip(&matrices).map(entry).collect();
            json!({"variables": names, "basis": ring.basis(), "matrices": entries})
        };
        let as_text = || {
            let basis = joined(ring.basis().iter().map(|monomial| format_monomial(monomial, names)), ", ");
            let mut text = format!("# basis: {basis}\n");
            // Without spaces in its numbers, `joint-eigen` can read this text.
            let cell = |&value: &Complex64| complex_text(value).replace(' ', "");
            for (factor, matrix) in factors.iter().zip(&matrices) {
                text += &format!("\n# times {factor}\n");
                text += &table(matrix.chunks(order).map(|row| row.iter().map(cell).collect()));
            }
            text
        };
        out.print(as_json, as_text)
    }
}
