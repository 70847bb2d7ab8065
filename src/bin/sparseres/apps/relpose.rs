//! `relpose`: every pose of five matches, or the one that most of many fit.

use super::tables::{exactly, fixed, read_table};
use crate::arguments::{Numbers, positive};
use crate::output::{Failure, Output, about, counted, table, warn};
use clap::Args;
use serde_json::{Value, json};
use sparseres::{Estimate, EstimateOptions, Pose, Poses, RelativePose, Verdict};
use std::path::PathBuf;

const ALIASES: &[(&str, &str)] = &[("u1", "x1"), ("v1", "y1"), ("u2", "x2"), ("v2", "y2")];
/// A normalised coordinate past this is more than 84 degrees off the axis, and so is most likely in pixels.
const WIDEST_COORDINATE: f64 = 10.0;

#[derive(Args)]
pub struct RelposeCommand {
    /// Rows `x1 y1 x2 y2` in normalised image coordinates, or in pixels with --focal; or - for standard input
    file: PathBuf,
    /// An inlier's largest error: in pixels with --focal, and else in normalised coordinates [default: estimated]
    #[arg(long, value_name = "ERROR", value_parser = positive)]
    threshold: Option<f64>,
    /// The focal length in pixels: "f", "fx fy", or "fx1 fy1 fx2 fy2" for two different cameras
    #[arg(long, value_name = "NUMBERS")]
    focal: Option<Numbers>,
    /// The principal point in pixels: "cx cy", or "cx1 cy1 cx2 cy2" [default: 0 0]
    #[arg(long, value_name = "NUMBERS", allow_hyphen_values = true, requires = "focal", alias = "principal-point")]
    principal: Option<Numbers>,
    /// The seed of the samples
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

/// One number for each column of the table, from a flag that gives two for each camera, or two for both.
fn per_column(flag: &str, given: &Numbers) -> Result<[f64; 4], Failure> {
    match given.0[..] {
        [x, y] => Ok([x, y, x, y]),
        _ => exactly(flag, given),
    }
}

fn as_json(pose: &Pose) -> Value {
    json!({"rotation": pose.rotation, "translation": pose.translation, "essential": pose.essential, "error": pose.error})
}

fn as_text(poses: &[Pose]) -> String {
    let one = |(pose, number): (&Pose, usize)| {
        let rows = (0..3).map(|i| fixed(&[&pose.rotation[i][..], &[pose.translation[i]]].concat(), 9));
        format!("\npose {number}, [R | t], error {:.1e}\n{}", pose.error, table(rows))
    };
    poses.iter().zip(1..).map(one).collect()
}

fn print_poses(answer: &Poses, out: &Output) -> Result<(), Failure> {
    if answer.degenerate {
        warn("warning", "the matches are degenerate: repeated, collinear, or without translation");
    } else if answer.incomplete {
        warn("warning", "the list may be short: not every root could be verified");
    }
    let document = || {
        let poses: Value = answer.poses.iter().map(as_json).collect();
        json!({"degenerate": answer.degenerate, "poses": poses, "complete": !answer.incomplete})
    };
    out.print(document, || format!("{}\n{}", counted(answer.poses.len(), "pose"), as_text(&answer.poses)))
}

/// `unit` is the user's unit of the threshold, in radians.
fn print_estimate(estimate: &Estimate, unit: f64, out: &Output) -> Result<(), Failure> {
    let (verdict, warning) = match estimate.verdict {
        Verdict::Found => (
            "found",
            estimate.rival.map(|_| "two different poses fit the matches about equally well, as those of a plane do"),
        ),
        Verdict::NoTranslation => {
            ("no-translation", Some("the matches show no translation: a rotation alone explains them"))
        }
        Verdict::Degenerate => ("degenerate", Some("the matches are degenerate: repeated or collinear")),
        _ => ("no-support", Some("no pose fits more of the matches than chance would give")),
    };
    if let Some(warning) = warning {
        warn("warning", warning);
    }
    let poses: Vec<Pose> = estimate.pose.into_iter().chain(estimate.rival).collect();
    let count = estimate.inliers.iter().filter(|&&is_inlier| is_inlier).count();
    let threshold = estimate.threshold / unit;
    let text = || {
        let summary =
            format!("{}; {count} of {} matches are inliers", counted(poses.len(), "pose"), estimate.inliers.len());
        let mut text = format!("{summary}, within {threshold:.2e}\n{}", as_text(&poses));
        if poses.is_empty()
            && let Some(rotation) = estimate.rotation
        {
            text += &format!("\nrotation\n{}", table(rotation.map(|row| fixed(&row, 9))));
        }
        text
    };
    let document = || {
        json!({
            "degenerate": matches!(estimate.verdict, Verdict::NoTranslation | Verdict::Degenerate),
            "poses": poses.iter().map(as_json).collect::<Value>(),
            "verdict": verdict,
            "rotation": estimate.rotation,
            "threshold": threshold,
            "inlier_count": count,
            "inliers": estimate.inliers,
        })
    };
    out.print(document, text)
}

impl RelposeCommand {
    pub fn run(&self, out: &Output) -> Result<(), Failure> {
        let focal = match &self.focal {
            None => [1.0; 4],
            Some(Numbers(lengths)) if lengths.len() == 1 => [lengths[0]; 4],
            Some(given) => per_column("focal", given)?,
        };
        let centre = match &self.principal {
            None => [0.0; 4],
            Some(given) => per_column("principal", given)?,
        };
        if !focal.iter().all(|&length| length > 0.0) {
            return Err(Failure::Usage("--focal must be positive".into()));
        }
        let rows = read_table(&self.file, &["x1", "y1", "x2", "y2"], ALIASES)?;
        let bearing =
            |row: &[f64], k: usize| [(row[k] - centre[k]) / focal[k], (row[k + 1] - centre[k + 1]) / focal[k + 1], 1.0];
        let (first, second): (Vec<_>, Vec<_>) = rows.iter().map(|row| (bearing(row, 0), bearing(row, 2))).unzip();
        if 2 * first.iter().filter(|own| own[0].hypot(own[1]) > WIDEST_COORDINATE).count() > first.len() {
            warn("warning", "the coordinates look like pixels: give --focal and --principal");
        }
        let mut solver = RelativePose::new()?;
        if rows.len() <= 5 {
            return print_poses(&solver.poses(&first, &second).map_err(about(&self.file))?, out);
        }
        // A pixel in radians, at the mean focal length.
        let unit = 4.0 / focal.iter().sum::<f64>();
        let options = EstimateOptions::new().threshold(self.threshold.unwrap_or(0.0) * unit).seed(self.seed);
        print_estimate(&solver.estimate(&first, &second, &options).map_err(about(&self.file))?, unit, out)
    }
}
