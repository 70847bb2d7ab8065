//! `solve` and `quotient`: one system with numbers for coefficients.

use crate::arguments::{PlanFlags, SolveFlags, read_system};
use crate::output::{Failure, Output, about, complex_json, complex_text, joined, table, warn, write, write_document};
use crate::progress::Progress;
use crate::roots;
use clap::Args;
use serde_json::json;
use sparseres::internal::{format_monomial, roots_picture};
use sparseres::{Complex64, QuotientRing, System};
use std::path::PathBuf;

#[derive(Args)]
pub struct Solve {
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

impl Solve {
    pub fn run(&self, out: &Output) -> Result<(), Failure> {
        let (system, progress) = (read_system(&self.file)?, Progress::default());
        let options =
            self.solve.options(system.variables().len())?.candidates(self.candidates).progress(progress.callback());
        let solution =
            sparseres::solve(&system, &self.plan.options(&system, &progress)?, &options).map_err(about(&self.file))?;
        drop(progress);
        solution.warning().inspect(|warning| warn("warning", warning));
        if write_document(self.svg.as_ref(), || roots_picture(&system, &solution))? {
            return Ok(());
        } else if out.json {
            return write(&roots::full_json(system.variables(), &solution, self.candidates));
        }
        let report = if self.report { roots::report_text(&solution) } else { String::new() };
        write((roots::text(system.variables(), &solution) + &report).as_bytes())
    }
}

#[derive(Args)]
pub struct Quotient {
    /// The system, or - for standard input
    file: PathBuf,
    /// The polynomial to multiply by; may be repeated [default: each unknown]
    #[arg(long, value_name = "POLYNOMIAL", allow_hyphen_values = true)]
    multiply: Vec<String>,
    #[command(flatten)]
    plan: PlanFlags,
}

impl Quotient {
    pub fn run(&self, out: &Output) -> Result<(), Failure> {
        let (system, progress) = (read_system(&self.file)?, Progress::default());
        let ring = QuotientRing::new(&system, &self.plan.options(&system, &progress)?).map_err(about(&self.file))?;
        drop(progress);
        let (names, order) = (&system.polynomial_variables()[..], ring.basis().len().max(1));
        let factors = if self.multiply.is_empty() { names } else { &self.multiply };
        let matrix = |text: &String| {
            let factor = System::parse(&format!("variables {}\n{text}", names.join(", ")))?;
            ring.multiplication_matrix(&factor.supports()[0], &factor.coefficients(&[])?)
        };
        let named =
            |text: &String| matrix(text).map_err(|error| Failure::Input(format!("the polynomial `{text}`: {error}")));
        let matrices: Vec<Vec<Complex64>> = factors.iter().map(named).collect::<Result<_, _>>()?;
        let as_json = |(factor, matrix): (&String, &Vec<Complex64>)| json!({"polynomial": factor, "matrix": matrix.chunks(order).map(complex_json).collect::<Vec<_>>()});
        let as_text = |(factor, matrix): (&String, &Vec<Complex64>)| {
            format!(
                "\n# times {factor}\n{}",
                table(matrix.chunks(order).map(|row| row.iter().map(|&v| complex_text(v).replace(' ', "")).collect()))
            )
        };
        let basis = joined(ring.basis().iter().map(|monomial| format_monomial(monomial, names)), ", ");
        out.print(
            || json!({"variables": names, "basis": ring.basis(), "matrices": factors.iter().zip(&matrices).map(as_json).collect::<Vec<_>>()}),
            || format!("# basis: {basis}\n{}", factors.iter().zip(&matrices).map(as_text).collect::<String>()),
        )
    }
}
