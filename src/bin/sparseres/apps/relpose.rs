//! `relpose`: every pose of five matches, or the one that most of many fit.

use super::tables::{exactly, fixed, read_table};
use crate::arguments::{Numbers, positive};
use crate::output::{Failure, Output, about, counted, table, warn};
use clap::Args;
use serde_json::{Value, json};
use sparseres::{Estimate, EstimateOptions, Pose, Poses, RelativePose, Verdict};
use std::path::PathBuf;

/// A normalised coordinate past this is more than 84 degrees off the axis, and so is most likely in pixels.
const WIDEST_COORDINATE: f64 = 10.0;

#[derive(Args)]
pub struct Relpose {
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

/// One number for each column, from a flag that repeats its numbers.
fn per_column(flag: &str, given: Option<&Numbers>, default: f64) -> Result<[f64; 4], Failure> {
    match given {
        None => Ok([default; 4]),
        Some(Numbers(own)) if own.len() == 2 || (own.len() == 1 && flag == "focal") => {
            Ok(std::array::from_fn(|k| own[k % own.len()]))
        }
        Some(numbers) => exactly(flag, numbers),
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
    out.print(
        || json!({"degenerate": answer.degenerate, "poses": answer.poses.iter().map(as_json).collect::<Value>(), "complete": !answer.incomplete}),
        || format!("{}\n{}", counted(answer.poses.len(), "pose"), as_text(&answer.poses)),
    )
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
    let (count, threshold) =
        (estimate.inliers.iter().filter(|&&is_inlier| is_inlier).count(), estimate.threshold / unit);
    let text = || {
        let rotation = estimate
            .rotation
            .filter(|_| poses.is_empty())
            .map(|own| format!("\nrotation\n{}", table(own.map(|row| fixed(&row, 9)))));
        let summary =
            format!("{}; {count} of {} matches are inliers", counted(poses.len(), "pose"), estimate.inliers.len());
        format!("{summary}, within {threshold:.2e}\n{}{}", as_text(&poses), rotation.unwrap_or_default())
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

impl Relpose {
    pub fn run(&self, out: &Output) -> Result<(), Failure> {
        let (focal, centre) =
            (per_column("focal", self.focal.as_ref(), 1.0)?, per_column("principal", self.principal.as_ref(), 0.0)?);
        if !focal.iter().all(|&length| length > 0.0) {
            return Err(Failure::Usage("--focal must be positive".into()));
        }
        let rows = read_table(
            &self.file,
            &["x1", "y1", "x2", "y2"],
            &[("u1", "x1"), ("v1", "y1"), ("u2", "x2"), ("v2", "y2")],
        )?;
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
        let unit = 4.0 / focal.iter().sum::<f64>();
        let options = EstimateOptions::new().threshold(self.threshold.unwrap_or(0.0) * unit).seed(self.seed);
        print_estimate(&solver.estimate(&first, &second, &options).map_err(about(&self.file))?, unit, out)
    }
}
