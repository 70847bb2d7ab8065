//! `mixed-volume`: root bounds, mixed cells, and the degree of a resultant.

use crate::arguments::{Numbers, read_system};
use crate::output::{Failure, Output, about, headed_table, joined, real_text, warn};
use crate::progress::Progress;
use clap::Args;
use serde_json::{Value, json};
use sparseres::internal::{coefficients_of, is_original, supports_of};
use sparseres::{Bound, MixedCell, MixedVolume, Supports, VolumeOptions, mixed_volume, partial_mixed_volumes};
use std::path::PathBuf;

#[derive(Args)]
pub struct VolumeCommand {
    /// A system or its supports, or - for standard input
    file: PathBuf,
    /// Add the origin to each support, which bounds the roots with zero coordinates too
    #[arg(long)]
    with_origin: bool,
    /// The stable mixed volume: a sharper bound on all isolated roots
    #[arg(long, conflicts_with = "with_origin")]
    stable: bool,
    /// Also print the mixed cells
    #[arg(long)]
    cells: bool,
    /// Leave out each of n + 1 supports in turn; of an .exps file, ignore the coefficients
    #[arg(long, conflicts_with_all = ["cells", "lifting"])]
    n_fold: bool,
    /// A whole number for each point, support after support
    #[arg(long, value_name = "NUMBERS", allow_hyphen_values = true)]
    lifting: Option<Numbers>,
    /// Seed of the lifting
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The number of threads; 0 for one on each core
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = clap::value_parser!(u16).range(..=1024))]
    threads: u16,
}

/// The exponents of each polynomial's terms.
type PointSets = Vec<Vec<Vec<i32>>>;

fn dimension(supports: &PointSets) -> usize {
    supports.iter().flatten().next().map_or(0, Vec::len)
}

/// Prints the mixed volume without each support in turn, and their sum.
fn print_partial_volumes(volumes: &[u64], out: &Output) -> Result<(), Failure> {
    let Some(degree) = volumes.iter().try_fold(0u64, |sum, &volume| sum.checked_add(volume)) else {
        return Err(Failure::Input("the degree of the resultant does not fit in 64 bits".into()));
    };
    out.print(
        || json!({"mixed_volume": null, "partial_mixed_volumes": volumes, "degree": degree}),
        || format!("mixed volumes without each support: {}\ndegree of the resultant: {degree}\n", joined(volumes, " ")),
    )
}

fn cell_json(cell: &MixedCell, supports: &PointSets) -> Value {
    // An index past the end of a support stands for the origin that the bound has added.
    let origin = vec![0; dimension(supports)];
    let point = |i: usize, k: usize| supports[i].get(k).unwrap_or(&origin);
    let ends: Vec<_> = cell.edges.iter().enumerate().map(|(i, edge)| edge.map(|k| point(i, k))).collect();
    json!({"edges": ends, "indices": cell.edges, "volume": cell.volume, "normal": cell.normal})
}

fn volume_text(found: &MixedVolume) -> String {
    let row = |cell: &MixedCell| {
        let edges = joined(cell.edges.iter().map(|[a, b]| format!("{}-{}", a + 1, b + 1)), " ");
        vec![cell.volume.to_string(), edges, joined(cell.normal.iter().map(|&entry| real_text(entry)), " ")]
    };
    let cells = headed_table(["volume", "edges", "inner normal"], found.cells.iter().map(row));
    format!("mixed volume: {}\n{cells}", found.volume)
}

impl VolumeCommand {
    fn supports(&self) -> Result<PointSets, Failure> {
        let is_system = !is_original(&self.file) || (coefficients_of(&self.file).is_some() && !self.n_fold);
        if is_system {
            return Ok(read_system(&self.file)?.supports().to_vec());
        }
        let supports = Supports::read(supports_of(&self.file))?;
        for warning in &supports.warnings {
            warn("warning", warning);
        }
        Ok(supports.points)
    }

    fn options(&self, progress: &Progress) -> Result<VolumeOptions, Failure> {
        let bound = if self.stable {
            Bound::Stable
        } else if self.with_origin {
            Bound::WithOrigin
        } else {
            Bound::Torus
        };
        let mut options = VolumeOptions::new()
            .bound(bound)
            .cells(self.cells)
            .seed(self.seed)
            .threads(self.threads.into())
            .progress(progress.callback());
        if let Some(Numbers(lifts)) = &self.lifting {
            if lifts.iter().any(|&lift| f64::from(lift as i32) != lift) {
                return Err(Failure::Usage("--lifting takes whole numbers of at most 32 bits".into()));
            }
            options = options.lifting(&lifts.iter().map(|&lift| lift as i32).collect::<Vec<_>>());
        }
        Ok(options)
    }

    pub fn run(&self, out: &Output) -> Result<(), Failure> {
        let supports = self.supports()?;
        let progress = Progress::default();
        let options = self.options(&progress)?;
        if self.n_fold || (supports.len() == dimension(&supports) + 1 && !self.cells) {
            let volumes = partial_mixed_volumes(&supports, &options).map_err(about(&self.file))?;
            drop(progress);
            return print_partial_volumes(&volumes, out);
        }
        let found = mixed_volume(&supports, &options).map_err(about(&self.file))?;
        drop(progress);
        let as_json = || {
            let mut value = json!({"mixed_volume": found.volume});
            if self.cells {
                value["cells"] = found.cells.iter().map(|cell| cell_json(cell, &supports)).collect();
                value["lifting"] = json!(found.lifting);
            }
            value
        };
        out.print(as_json, || volume_text(&found))
    }
}
