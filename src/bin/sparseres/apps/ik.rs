//! `ik`: the joints that reach a pose, or the pose of some joints, for a table or a URDF file.

use super::tables::{exactly, fixed, has_extension, read_table};
use crate::arguments::{Numbers, positive};
use crate::output::{Failure, Output, about, counted, headed_table, table, warn};
use clap::{ArgGroup, Args};
use serde_json::{Value, json};
use sparseres::{AngleUnit, Arm, ArmSolution, Convention, Link, Robot, pose_from_quaternion};
use std::array::from_fn;
use std::path::PathBuf;

const ALIASES: &[(&str, &str)] =
    &[("α", "alpha"), ("θ", "theta"), ("offset", "theta"), ("theta_offset", "theta"), ("r", "a")];
/// An error below this share of the arm's size, or so many radians, is rounding, and is not printed.
const NOTABLE_ERROR: f64 = 1e-9;

#[derive(Args)]
#[command(group(ArgGroup::new("task").required(true).args(["pose", "forward"])))]
pub struct IkCommand {
    /// A URDF file, or the rows `a alpha d theta` of a Denavit-Hartenberg table; or - for standard input
    file: PathBuf,
    /// The tool's pose: "r11 r12 r13 x r21 r22 r23 y r31 r32 r33 z", or "x y z qx qy qz qw"
    #[arg(long, value_name = "NUMBERS", allow_hyphen_values = true)]
    pose: Option<String>,
    /// Print the pose at these six joint angles instead
    #[arg(long, value_name = "NUMBERS", allow_hyphen_values = true, conflicts_with_all = ["near", "tolerance"])]
    forward: Option<Numbers>,
    /// Six angles: list the nearest solution first, and take the nearest member of each family
    #[arg(long, value_name = "NUMBERS", allow_hyphen_values = true)]
    near: Option<Numbers>,
    /// The lower and upper limit of each joint: twelve angles
    #[arg(long, value_name = "NUMBERS", allow_hyphen_values = true)]
    limits: Option<Numbers>,
    /// Hold a joint at an angle, or a prismatic one at a length. A table's joints are named 1, 2, ...
    #[arg(long, value_name = "JOINT=VALUE")]
    lock: Vec<String>,
    /// The URDF link in whose frame the pose is [default: the root]
    #[arg(long, value_name = "LINK")]
    base: Option<String>,
    /// The URDF link that takes the pose [default: the only one without a child]
    #[arg(long, value_name = "LINK")]
    tip: Option<String>,
    /// The table is in Craig's modified form
    #[arg(long, conflicts_with_all = ["base", "tip"])]
    modified: bool,
    /// All angles are in radians: in the table, the flags and the answer
    #[arg(long)]
    radians: bool,
    /// The pose of the arm's base, written as --pose is
    #[arg(long, value_name = "NUMBERS", allow_hyphen_values = true)]
    base_frame: Option<String>,
    /// The pose of the tool at the end of the chain, written as --pose is
    #[arg(long, value_name = "NUMBERS", allow_hyphen_values = true)]
    tool_frame: Option<String>,
    /// Accept joints that miss the pose by this distance [default: as the pose is rounded]
    #[arg(long, value_name = "DISTANCE", value_parser = positive)]
    tolerance: Option<f64>,
}

/// Reads the value of a flag as a pose `[rotation | position]`.
fn pose_of(flag: &str, text: &str) -> Result<[[f64; 4]; 3], Failure> {
    let in_flag = |error: sparseres::Error| Failure::Input(format!("--{flag}: {error}"));
    let Numbers(numbers) = text.parse().map_err(in_flag)?;
    match numbers[..] {
        [x, y, z, qx, qy, qz, qw] => pose_from_quaternion([x, y, z], [qx, qy, qz, qw]).map_err(in_flag),
        // The last row of a homogeneous matrix may follow.
        _ if numbers.len() == 12 || numbers.get(12..) == Some(&[0.0, 0.0, 0.0, 1.0]) => {
            Ok(from_fn(|i| from_fn(|j| numbers[4 * i + j])))
        }
        _ => Err(Failure::Usage(format!(
            "--{flag} takes 12 numbers, three rows of [R | position], or 7, a position and a quaternion; not {}",
            numbers.len()
        ))),
    }
}

fn solutions_json(solutions: &[ArmSolution], robot: &Robot, warning: Option<&str>) -> Value {
    let each = |field: fn(&ArmSolution) -> Value| solutions.iter().map(field).collect::<Vec<_>>();
    json!({
        "solutions": each(|own| json!(own.joints)),
        "singular": solutions.iter().any(|own| own.singular),
        "singular_solutions": each(|own| own.singular.into()),
        "position_errors": each(|own| own.position_error.into()),
        "rotation_errors": each(|own| own.rotation_error.into()),
        "joints": robot.joint_names(),
        "warning": warning,
    })
}

impl IkCommand {
    /// The robot as its file describes it.
    fn described(&self) -> Result<Robot, Failure> {
        let unit = if self.radians { AngleUnit::Radians } else { AngleUnit::Degrees };
        if self.base.is_some() || self.tip.is_some() || has_extension(&self.file, &["urdf", "xml", "xacro"]) {
            return Ok(Robot::read_urdf(&self.file, self.base.as_deref(), self.tip.as_deref(), unit)?);
        }
        let rows = read_table(&self.file, &["a", "alpha", "d", "theta"], ALIASES)?;
        let links: Vec<Link> = rows.iter().map(|row| Link::new(row[0], row[1], row[2], row[3])).collect();
        let convention = if self.modified { Convention::Modified } else { Convention::Standard };
        Robot::from_table(&links, convention, unit).map_err(about(&self.file))
    }

    /// The robot with the locks, limits and frames of the flags.
    fn robot(&self) -> Result<Robot, Failure> {
        let mut robot = self.described()?;
        for lock in &self.lock {
            let wrong = || Failure::Usage(format!("--lock takes a joint and one number, as in wrist=45, not {lock:?}"));
            let (joint, value) = lock.rsplit_once('=').ok_or_else(wrong)?;
            let [value] = exactly("lock", &value.parse().map_err(|_| wrong())?).map_err(|_| wrong())?;
            robot.lock(joint.trim(), value).map_err(about(&self.file))?;
        }
        if let Some(limits) = &self.limits {
            let names: Vec<String> = robot.joint_names().into_iter().map(Into::into).collect();
            for (name, ends) in names.iter().zip(exactly::<12>("limits", limits)?.chunks(2)) {
                robot.set_limits(name, ends[0], ends[1])?;
            }
        }
        if let Some(text) = &self.base_frame {
            robot.set_base(&pose_of("base-frame", text)?)?;
        }
        if let Some(text) = &self.tool_frame {
            robot.set_tool(&pose_of("tool-frame", text)?)?;
        }
        Ok(robot)
    }

    fn row(&self, solution: &ArmSolution, size: f64) -> Vec<String> {
        let mut cells = fixed(&solution.joints, if self.radians { 8 } else { 6 });
        let turn = if self.radians { solution.rotation_error } else { solution.rotation_error.to_radians() };
        cells.extend(solution.singular.then(|| "singular".into()));
        if (solution.position_error / size).max(turn) > NOTABLE_ERROR {
            let unit = if self.radians { "radians" } else { "degrees" };
            cells.push(format!("off by {:.1e} and {:.1e} {unit}", solution.position_error, solution.rotation_error));
        }
        cells
    }

    fn text(&self, solutions: &[ArmSolution], robot: &Robot, size: f64) -> String {
        // A table's joints are named by bare numbers.
        let heading = |name: &str| if name.parse::<usize>().is_ok() { format!("joint {name}") } else { name.into() };
        let header = robot.joint_names().into_iter().map(heading);
        let rows = solutions.iter().map(|solution| self.row(solution, size));
        format!("{}\n{}", counted(solutions.len(), "solution"), headed_table(header, rows))
    }

    pub fn run(&self, out: &Output) -> Result<(), Failure> {
        let pose = self.pose.as_ref().map(|text| pose_of("pose", text)).transpose()?;
        let robot = self.robot()?;
        let advice = if self.radians { "leave out --radians if so" } else { "give --radians if so" };
        let warning = robot.warning().map(|warning| format!("{warning}; {advice}"));
        if let Some(warning) = &warning {
            warn("warning", warning);
        }
        let mut arm = Arm::from_robot(&robot).map_err(about(&self.file))?;
        if let Some(joints) = &self.forward {
            let pose = arm.forward(&exactly("forward", joints)?);
            return out.print(
                || json!({"pose": pose, "joints": robot.joint_names()}),
                || table(pose.map(|row| fixed(&row, 12))),
            );
        }
        arm.set_tolerance(self.tolerance.unwrap_or(0.0))?;
        // Without --forward, the parser has required a pose.
        let pose = pose.unwrap_or_default();
        let solutions = match &self.near {
            Some(near) => arm.solve_near(&pose, &exactly("near", near)?)?,
            None => arm.solve(&pose)?,
        };
        if solutions.iter().any(|solution| solution.singular) {
            warn("warning", "the pose is singular: a solution marked so may be one of a continuous family");
        }
        out.print(
            || solutions_json(&solutions, &robot, warning.as_deref()),
            || self.text(&solutions, &robot, arm.size()),
        )
    }
}
