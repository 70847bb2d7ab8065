//! `plan`, `inspect` and `resultant`: building a matrix, and showing it.

use crate::arguments::{Numbers, PlanFlags, read_system};
use crate::output::{
    Failure, Output, about, complex_json, complex_text, is_same_file, joined, labelled, warn, write_document,
};
use crate::progress::Progress;
use clap::Args;
use serde_json::{Value, json};
use sparseres::internal::{Columns, name_of, plan_picture, read_rows};
use sparseres::{Complex64, Plan, Reduction, Solution, SolveOptions, System, VolumeOptions, partial_mixed_volumes};
use std::fmt::Display;
use std::path::{Path, PathBuf};

#[derive(Args)]
#[command(next_help_heading = "Matrix flags")]
struct MatrixFlags {
    /// Print the rows, the columns and the symbolic matrix
    #[arg(long)]
    symbolic: bool,
    /// Write the rows as an .indx file
    #[arg(long, value_name = "FILE")]
    write_indx: Option<PathBuf>,
    /// Write the numeric matrix in Matrix Market form
    #[arg(long, value_name = "FILE")]
    matrix_market: Option<PathBuf>,
    /// The parameters of the numeric matrix, where the system has any
    #[arg(long, value_name = "NUMBERS", allow_hyphen_values = true, requires = "matrix_market")]
    at: Option<Numbers>,
    /// Draw the matrix and, for two unknowns, the Newton polygons [default FILE: standard output]
    #[arg(long, value_name = "FILE", num_args = 0..=1, default_missing_value = "-")]
    svg: Option<PathBuf>,
}

fn reduction_name(plan: &Plan) -> String {
    match plan.reduction() {
        Reduction::Hide(index) => format!("hide {}", plan.polynomial_variables()[index]),
        Reduction::UResultant => "u-resultant".into(),
        Reduction::Resultant => "resultant".into(),
        _ => "none".into(),
    }
}

impl MatrixFlags {
    /// The values at which the numeric matrix is written: those of `--at`, or else the system's own coefficients.
    fn values(&self, system: Option<&System>) -> Result<Vec<Complex64>, Failure> {
        if let Some(Numbers(values)) = &self.at {
            return Ok(values.iter().map(Complex64::from).collect());
        }
        match system {
            Some(system) if system.parameters().is_empty() => Ok(system.coefficients(&[])?),
            _ => Err(Failure::Usage("--matrix-market needs the values of the parameters: give them with --at".into())),
        }
    }

    /// Writes the files that were asked for. Returns whether one of them took standard output.
    fn write_files(&self, plan: &Plan, system: Option<&System>) -> Result<bool, Failure> {
        // The texts that can fail are made first, so that no file is written then.
        let indx = if self.write_indx.is_some() { plan.to_indx()? } else { String::new() };
        let numeric =
            if self.matrix_market.is_some() { plan.matrix_market(&self.values(system)?)? } else { String::new() };
        let mut has_printed = write_document(self.write_indx.as_ref(), || indx)?;
        has_printed |= write_document(self.matrix_market.as_ref(), || numeric)?;
        has_printed |= write_document(self.svg.as_ref(), || plan_picture(plan))?;
        Ok(has_printed)
    }

    fn show(&self, plan: &Plan, system: Option<&System>, out: &Output) -> Result<(), Failure> {
        if self.write_files(plan, system)? {
            return Ok(());
        }
        out.print(|| self.json(plan), || self.text(plan))
    }

    fn json(&self, plan: &Plan) -> Value {
        let mut value = json!({
            "rows": plan.matrix_size(),
            "columns": plan.matrix_size(),
            "eigenproblem": plan.eigenproblem_order(),
            "root_bound": plan.root_bound(),
            "variables": plan.variables(),
            "parameters": plan.parameters(),
            "polynomial_variables": plan.polynomial_variables(),
            "supports": plan.supports(),
            "construction": plan.construction().name(),
            "reduction": reduction_name(plan),
            "row_counts": plan.row_counts(),
            "constant_block": plan.constant_block(),
            "template": plan.template_size().map(|(rows, columns)| json!({"rows": rows, "columns": columns})),
            "rewriting": plan.rewriting_steps(),
            "unsettled_share": plan.unsettled_share(),
            "sample_relations": plan.sample_relations(),
            "explanation": plan.explanation(),
            "operations": plan.operation_counts().iter().map(|own| json!({"stage": own.stage, "per_row": own.per_row, "per_root": own.per_root})).collect::<Value>(),
            "machine_code": plan.runs_as_machine_code(),
        });
        if self.symbolic {
            value["row_monomials"] =
                plan.rows().iter().map(|row| json!({"polynomial": row.polynomial, "shift": row.shift})).collect();
            value["column_monomials"] = json!(plan.columns());
            let entries = plan.entries().into_iter();
            value["entries"] = entries
                .map(|e| json!({"row": e.row, "column": e.column, "power": e.power, "coefficient": e.coefficient}))
                .collect();
        }
        value
    }

    fn text(&self, plan: &Plan) -> String {
        let size = plan.matrix_size();
        let lines = [
            ("unknowns", plan.variables().join(", ")),
            ("parameters", plan.parameters().join(", ")),
            ("root bound", plan.root_bound().map_or("unknown".into(), |bound| bound.to_string())),
            ("matrix", format!("{size} x {size}; {}, {}", plan.construction().name(), reduction_name(plan))),
            ("row counts", joined(plan.row_counts(), ", ")),
            ("constant block", plan.constant_block().to_string()),
            ("eigenproblem", plan.eigenproblem_order().to_string()),
            (
                "batch template",
                plan.template_size().map_or("none".into(), |(rows, columns)| format!("{rows} x {columns}")),
            ),
        ];
        let symbolic = if self.symbolic { format!("\n{}", plan.symbolic_matrix()) } else { String::new() };
        labelled(&lines) + "\n" + &plan.explanation() + &operations(plan) + &symbolic
    }
}

/// A table of the operations of the plan's program, and what runs it. Empty if there is none.
fn operations(plan: &Plan) -> String {
    let counts = plan.operation_counts();
    if counts.is_empty() {
        return String::new();
    }
    let line =
        |stage: &str, per_row: &dyn Display, per_root: &dyn Display| format!("{stage:14}{per_row:>10}{per_root:>11}\n");
    let stages: String = counts.iter().map(|own| line(own.stage, &own.per_row, &own.per_root)).collect();
    let (per_row, per_root) = counts.iter().fold((0, 0), |sums, own| (sums.0 + own.per_row, sums.1 + own.per_root));
    let engine = if plan.runs_as_machine_code() { "as machine code" } else { "in the interpreter" };
    let (head, total) = (line("operations", &"for a row", &"for a root"), line("all", &per_row, &per_root));
    format!("\n{head}{stages}{total}Here the program runs {engine}.\n")
}

#[derive(Args)]
pub struct PlanCommand {
    /// The system or its supports, or - for standard input
    file: PathBuf,
    /// Where to save the plan
    #[arg(short, long, value_name = "PLAN")]
    output: Option<PathBuf>,
    /// A table of parameters like those that will be solved, for a plan that suits such rows
    #[arg(long, value_name = "TABLE")]
    samples: Option<PathBuf>,
    #[command(flatten)]
    plan: PlanFlags,
    #[command(flatten)]
    matrix: MatrixFlags,
}

/// The rows of the table, one after another.
fn read_samples(path: &Path, system: &System) -> Result<Vec<f64>, Failure> {
    let mut names = system.parameters().to_vec();
    if names.is_empty() {
        // Without parameters, a row holds the coefficients themselves.
        names.extend((1..=system.supports().iter().flatten().count()).map(|number| format!("c{number}")));
    }
    let rows = read_rows(path, &Columns { names, aliases: &[], is_strict: true })?;
    if rows.is_empty() {
        return Err(Failure::Input(format!("{}: the table of samples has no rows", name_of(path))));
    }
    Ok(rows.concat())
}

impl PlanCommand {
    fn overwrites(&self, input: &Path) -> bool {
        self.output.as_ref().is_some_and(|output| is_same_file(output, input))
    }

    pub fn run(&self, out: &Output) -> Result<(), Failure> {
        let system = read_system(&self.file)?;
        let progress = Progress::default();
        if self.overwrites(&self.file) {
            return Err(Failure::Usage("the plan would overwrite the system that it is made from".into()));
        }
        let mut options = self.plan.options(&system, &progress)?;
        if let Some(path) = &self.samples {
            if self.overwrites(path) {
                return Err(Failure::Usage("the plan would overwrite its samples".into()));
            }
            options = options.samples(&read_samples(path, &system)?);
        }
        let plan = Plan::new(&system, &options).map_err(about(&self.file))?;
        drop(progress);
        if plan.eigenproblem_order() == 0 && plan.template_size().is_none() {
            warn("warning", "no square matrix gives this family's roots, so each solve takes the slower routes");
        }
        if let Some(path) = &self.output {
            plan.save(path)?;
        }
        self.matrix.show(&plan, Some(&system), out)
    }
}

#[derive(Args)]
pub struct InspectCommand {
    /// A saved plan
    plan: PathBuf,
    #[command(flatten)]
    matrix: MatrixFlags,
}

impl InspectCommand {
    pub fn run(&self, out: &Output) -> Result<(), Failure> {
        self.matrix.show(&Plan::load(&self.plan)?, None, out)
    }
}

#[derive(Args)]
pub struct ResultantCommand {
    /// The polynomials or their supports, or - for standard input
    file: PathBuf,
    #[command(flatten)]
    plan: PlanFlags,
    #[command(flatten)]
    matrix: MatrixFlags,
}

impl ResultantCommand {
    pub fn run(&self, out: &Output) -> Result<(), Failure> {
        let system = read_system(&self.file)?;
        let progress = Progress::default();
        let options = self.plan.options(&system, &progress)?;
        let plan = Plan::new(&system, &options.clone().reduction(Reduction::Resultant)).map_err(about(&self.file))?;
        let volumes = partial_mixed_volumes(plan.supports(), &VolumeOptions::new().progress(progress.callback()))?;
        let solve = || sparseres::solve(&system, &options, &SolveOptions::new());
        let solution = system.parameters().is_empty().then(solve).transpose()?;
        drop(progress);
        if self.matrix.write_files(&plan, Some(&system))? {
            return Ok(());
        }
        let verdict = solution.as_ref().and_then(Solution::has_root);
        if verdict.is_none()
            && let Some(warning) = solution.as_ref().and_then(Solution::warning)
        {
            warn("warning", warning);
        }
        let degree: f64 = volumes.iter().map(|&volume| volume as f64).sum();
        let roots = || solution.iter().flat_map(|solution| solution.roots());
        let as_json = || {
            let mut value = self.matrix.json(&plan);
            value["partial_mixed_volumes"] = json!(volumes);
            value["degree"] = json!(degree as u64);
            value["common_root"] = json!(verdict);
            value["roots"] = roots().map(|root| json!({"x": complex_json(root.x)})).collect();
            value
        };
        let as_text = || {
            let answer = verdict.map_or("unknown", |has_root| if has_root { "yes" } else { "no" });
            let mut lines =
                vec![("degree", format!("{degree} = {}", joined(&volumes, " + "))), ("common root", answer.into())];
            for root in roots() {
                let coordinates = joined(root.x.iter().copied().map(complex_text), ", ");
                lines.push(("", format!("({coordinates})")));
            }
            labelled(&lines) + &self.matrix.text(&plan)
        };
        out.print(as_json, as_text)
    }
}
