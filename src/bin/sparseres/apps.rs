//! `relpose`, `ring` and `ik`: the ready solvers, each from a small table.

use crate::arguments::Numbers;
use crate::output::{Failure, Output, about, counted, headed_table, table, warn, write_document};
use clap::Args;
use serde_json::{Value, json};
use sparseres::internal::{Columns, name_of, read_rows, xyz_text};
use sparseres::{Arm, Conformation, Link, Pose, RelativePose, Ring};
use std::array::from_fn;
use std::path::{Path, PathBuf};

fn read_table(path: &Path, names: &[&str], aliases: &'static [(&str, &str)]) -> Result<Vec<Vec<f64>>, Failure> {
    Ok(read_rows(path, &Columns { names: names.iter().map(|&name| name.into()).collect(), aliases, is_strict: false })?)
}

fn six_rows<const N: usize>(path: &Path, rows: Vec<Vec<f64>>, what: &str) -> Result<[[f64; N]; 6], Failure> {
    let wrong =
        || Failure::Input(format!("{}: expected 6 rows, one for each {what}, but found {}", name_of(path), rows.len()));
    if rows.len() == 6 { Ok(from_fn(|i| from_fn(|j| rows[i][j]))) } else { Err(wrong()) }
}

fn fixed(values: &[f64], digits: usize) -> Vec<String> {
    let scale = 10f64.powi(digits as i32);
    values.iter().map(|value| format!("{:.digits$}", (value * scale).round() / scale + 0.0)).collect()
}

fn with_flag(mut cells: Vec<String>, is_singular: bool) -> Vec<String> {
    cells.extend(is_singular.then(|| "singular".into()));
    cells
}

#[derive(Args)]
pub struct Relpose {
    /// Rows `x1 y1 x2 y2` in normalised image coordinates, or - for standard input
    file: PathBuf,
}

impl Relpose {
    pub fn run(&self, out: &Output) -> Result<(), Failure> {
        let rows = read_table(
            &self.file,
            &["x1", "y1", "x2", "y2"],
            &[("u1", "x1"), ("v1", "y1"), ("u2", "x2"), ("v2", "y2")],
        )?;
        let (first, second): (Vec<_>, Vec<_>) =
            rows.iter().map(|row| ([row[0], row[1], 1.0], [row[2], row[3], 1.0])).unzip();
        let answer = RelativePose::new()?.poses(&first, &second).map_err(about(&self.file))?;
        if answer.degenerate {
            warn("warning", "the matches are degenerate: repeated, collinear, or without translation");
        }
        let as_json = |pose: &Pose| json!({"rotation": pose.rotation, "translation": pose.translation, "essential": pose.essential, "error": pose.error});
        let as_text = |(pose, number): (&Pose, usize)| {
            let rows = (0..3).map(|i| fixed(&[&pose.rotation[i][..], &[pose.translation[i]]].concat(), 9));
            format!("\npose {number}, [R | t], error {:.1e}\n{}", pose.error, table(rows))
        };
        out.print(
            || json!({"degenerate": answer.degenerate, "poses": answer.poses.iter().map(as_json).collect::<Value>()}),
            || {
                format!(
                    "{}\n{}",
                    counted(answer.poses.len(), "pose"),
                    answer.poses.iter().zip(1..).map(as_text).collect::<String>()
                )
            },
        )
    }
}

#[derive(Args)]
pub struct RingClosure {
    /// Six rows `length angle`: the bond from atom k to the next, and the angle at atom k; or - for standard input
    file: PathBuf,
    /// Write the atoms in the XYZ format [default FILE: standard output]
    #[arg(long, value_name = "FILE", num_args = 0..=1, default_missing_value = "-")]
    xyz: Option<PathBuf>,
}

impl RingClosure {
    pub fn run(&self, out: &Output) -> Result<(), Failure> {
        const ALIASES: &[(&str, &str)] = &[
            ("bond", "length"),
            ("bond length", "length"),
            ("bond_length", "length"),
            ("bond angle", "angle"),
            ("bond_angle", "angle"),
        ];
        let bonds = six_rows(&self.file, read_table(&self.file, &["length", "angle"], ALIASES)?, "atom")?;
        let answer = Ring::new()?.solve(&bonds).map_err(about(&self.file))?;
        let family =
            if answer.flexible { "; there is also a flexible family, whose members are not listed" } else { "" };
        let summary = format!("{}{family}", counted(answer.rigid.len(), "rigid conformation"));
        if write_document(self.xyz.as_ref(), || xyz_text(&answer.rigid))? {
            if answer.flexible || answer.rigid.is_empty() {
                warn("warning", summary);
            }
            return Ok(());
        }
        let as_json = |found: &Conformation| json!({"atoms": found.atoms, "dihedrals": found.dihedrals, "flaps": found.flaps, "singular": found.singular});
        let header = ["flap 1", "flap 3", "flap 5", "1-2-3-4", "2-3-4-5", "3-4-5-6", "4-5-6-1", "5-6-1-2", "6-1-2-3"];
        let rows = answer
            .rigid
            .iter()
            .map(|found| with_flag(fixed(&[&found.flaps[..], &found.dihedrals].concat(), 3), found.singular));
        out.print(
            || json!({"flexible": answer.flexible, "conformations": answer.rigid.iter().map(as_json).collect::<Value>()}),
            || format!("{summary}\n{}", headed_table(header, rows)),
        )
    }
}

#[derive(Args)]
pub struct Kinematics {
    /// Six rows `a alpha d theta` in the standard Denavit-Hartenberg form, or - for standard input
    file: PathBuf,
    /// The tool's pose: "r11 r12 r13 x r21 r22 r23 y r31 r32 r33 z"
    #[arg(long, value_name = "NUMBERS", allow_hyphen_values = true)]
    pose: String,
    /// The lower and upper limit of each joint: twelve numbers, in degrees
    #[arg(long, value_name = "NUMBERS", allow_hyphen_values = true)]
    limits: Option<Numbers>,
}

impl Kinematics {
    fn pose(&self) -> Result<[[f64; 4]; 3], Failure> {
        let Numbers(numbers) = self.pose.parse().map_err(|error| Failure::Input(format!("--pose: {error}")))?;
        // The last row of a homogeneous matrix may follow.
        let numbers = numbers.strip_suffix(&[0.0, 0.0, 0.0, 1.0]).filter(|rest| rest.len() == 12).unwrap_or(&numbers);
        let wrong =
            || Failure::Usage(format!("--pose takes 12 numbers, three rows of [R | position], not {}", numbers.len()));
        if numbers.len() == 12 { Ok(from_fn(|i| from_fn(|j| numbers[4 * i + j]))) } else { Err(wrong()) }
    }

    pub fn run(&self, out: &Output) -> Result<(), Failure> {
        const ALIASES: &[(&str, &str)] =
            &[("α", "alpha"), ("θ", "theta"), ("offset", "theta"), ("theta_offset", "theta"), ("r", "a")];
        let pose = self.pose()?;
        let rows = six_rows(&self.file, read_table(&self.file, &["a", "alpha", "d", "theta"], ALIASES)?, "joint")?;
        let mut links = rows.map(|[a, alpha, d, theta]| Link::new(a, alpha, d, theta));
        if let Some(Numbers(limits)) = &self.limits {
            if limits.len() != 12 {
                return Err(Failure::Usage(format!("--limits takes 12 numbers, not {}", limits.len())));
            }
            links = from_fn(|k| links[k].limits(limits[2 * k], limits[2 * k + 1]));
        }
        let solutions = Arm::new(&links).map_err(about(&self.file))?.solve(&pose)?;
        let (joints, flags): (Vec<_>, Vec<_>) =
            solutions.iter().map(|solution| (solution.joints, solution.singular)).unzip();
        if flags.contains(&true) {
            warn("warning", "the pose is singular: a solution marked so may be one of a continuous family");
        }
        let rows = solutions.iter().map(|solution| with_flag(fixed(&solution.joints, 6), solution.singular));
        out.print(
            || json!({"solutions": joints, "singular": flags.contains(&true), "singular_solutions": flags}),
            || {
                format!(
                    "{}\n{}",
                    counted(solutions.len(), "solution"),
                    headed_table((1..=6).map(|k| format!("joint {k}")), rows)
                )
            },
        )
    }
}
