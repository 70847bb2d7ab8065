//! `joint-eigen`: the joint eigenvalues of commuting matrices.

use crate::arguments::positive;
use crate::output::{Failure, Output, about, complex_json, complex_text, headed_table};
use clap::{Args, ValueEnum};
use serde_json::json;
use sparseres::internal::{name_of, read_loose_rows};
use sparseres::{Complex64, JointMethod, JointOptions, joint_eigen};
use std::path::PathBuf;

#[derive(Clone, Copy, ValueEnum)]
enum JointMethodFlag {
    /// The best separated of several random combinations
    Random,
    /// Refine the eigenspaces of each matrix by the next
    MoellerTenberg,
    /// Intersect the eigenspaces of all matrices
    Intersection,
}

#[derive(Args)]
pub struct JointEigenCommand {
    /// Square matrices with a blank line between them, or - for standard input
    file: PathBuf,
    /// How the common eigenvectors are found
    #[arg(long, value_enum, default_value_t = JointMethodFlag::Random)]
    method: JointMethodFlag,
    /// The largest |AB - BA| / (|A| |B|) for which two matrices commute
    #[arg(long, default_value_t = 1e-6, value_parser = positive)]
    tolerance: f64,
    /// Seed of the random combinations
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

impl JointEigenCommand {
    /// The order of the matrices, and their entries. Blank lines may stand anywhere, since each matrix is square.
    fn read(&self) -> Result<(usize, Vec<Complex64>), Failure> {
        let rows = read_loose_rows(&self.file)?;
        let order = rows.first().map_or(1, |row| row.values.len().max(1));
        let fail =
            |line: usize, cause: String| Err(Failure::Input(format!("{}: line {line}: {cause}", name_of(&self.file))));
        if let Some(row) = rows.iter().find(|row| row.values.len() != order) {
            return fail(row.line, format!("the row has {} entries, but the first has {order}", row.values.len()));
        }
        // Blocks that together are square but straddle two matrices are a mistake, not stray blank lines.
        let mut filled = 0;
        let mut rows_left = rows.len();
        for block in rows.chunk_by(|_, row| !row.follows_gap) {
            rows_left -= block.len();
            let straddles = filled > 0 && filled + block.len() > order;
            let must_end_a_matrix = rows_left == 0 || block.len() > order;
            if straddles || (must_end_a_matrix && (filled + block.len()) % order != 0) {
                let cause = "those up to here do not make square matrices";
                return fail(block[0].line, format!("a matrix with {order} columns needs {order} rows; {cause}"));
            }
            filled = (filled + block.len()) % order;
        }
        Ok((order, rows.into_iter().flat_map(|row| row.values).collect()))
    }

    pub fn run(&self, out: &Output) -> Result<(), Failure> {
        let method = match self.method {
            JointMethodFlag::Random => JointMethod::RandomCombination,
            JointMethodFlag::MoellerTenberg => JointMethod::MoellerTenberg,
            JointMethodFlag::Intersection => JointMethod::Intersection,
        };
        let (order, entries) = self.read()?;
        let options = JointOptions::new().method(method).commutator_tolerance(self.tolerance).seed(self.seed);
        let found = joint_eigen(order, &entries, &options).map_err(about(&self.file))?;
        let lists = |lists: &[Vec<Complex64>]| lists.iter().map(|list| complex_json(list)).collect::<Vec<_>>();
        let header = (1..=entries.len() / (order * order)).map(|k| format!("matrix {k}"));
        let rows = found.points.iter().map(|point| point.iter().map(|&value| complex_text(value)).collect());
        out.print(
            || json!({"points": lists(&found.points), "vectors": lists(&found.vectors)}),
            || headed_table(header, rows),
        )
    }
}
