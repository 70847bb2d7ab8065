//! What an arm is, before it is solved: a chain of any number of named joints, from a table, from axes or from a URDF file.

use super::chain::joint;
use crate::apps::geometry::{Motion, Vector, frame_along, unit};
use crate::math::base::error::{Result, ensure, ensure_finite, ensure_length, error};
use crate::math::base::number::largest;
use std::f64::consts::TAU;

/// In a table in radians no angle is much past a whole turn, and in one in degrees some twist is far past this.
const MOST_RADIANS: f64 = TAU + 0.1;
/// A twist below this is small in either unit.
const CLEAR_TWIST: f64 = 0.5;

/// The unit of all of a robot's angles: in its table, its limits and locks, and the joints that its [`Arm`](crate::Arm) takes and gives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum AngleUnit {
    /// A whole turn is 360.
    #[default]
    Degrees,
    /// A whole turn is 2π.
    Radians,
}

impl AngleUnit {
    /// An angle in this unit, in radians.
    pub(crate) fn radians(self, angle: f64) -> f64 {
        if self == Self::Degrees { angle.to_radians() } else { angle }
    }

    /// An angle in radians, in this unit.
    pub(crate) fn of_radians(self, angle: f64) -> f64 {
        if self == Self::Degrees { angle.to_degrees() } else { angle }
    }
}

/// What a row of a Denavit-Hartenberg table means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Convention {
    /// `Rz(q + theta) Tz(d) Tx(a) Rx(alpha)`.
    #[default]
    Standard,
    /// Craig's: `Rx(alpha) Tx(a) Rz(q + theta) Tz(d)`.
    Modified,
}

/// One row of a Denavit-Hartenberg table. For [`Arm::new`](crate::Arm::new) it is in the standard form, and in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    a: f64,
    alpha: f64,
    d: f64,
    theta: f64,
    limits: Option<[f64; 2]>,
}

impl Link {
    /// A link whose joint turns freely.
    pub fn new(a: f64, alpha: f64, d: f64, theta: f64) -> Self {
        Self { a, alpha, d, theta, limits: None }
    }

    /// Limits the joint angle.
    pub fn limits(self, lower: f64, upper: f64) -> Self {
        Self { limits: Some([lower, upper]), ..self }
    }
}

/// How a joint moves.
#[derive(Clone, Debug, PartialEq)]
pub enum Freedom {
    Turns,
    Slides,
    /// A joint that the solver cannot move, and that must be locked.
    Other {
        kind: String,
        is_locked_by_angle: bool,
    },
}

#[derive(Clone, Debug)]
pub struct Joint {
    pub name: String,
    pub freedom: Freedom,
    /// From the previous joint's frame to this one's, whose z is the axis.
    pub before: Motion,
    /// In the robot's unit.
    pub limits: [f64; 2],
    pub lock: Option<f64>,
}

/// A chain of joints. [`Arm::from_robot`](crate::Arm::from_robot) solves it if six revolute joints are left unlocked.
#[derive(Clone, Debug)]
pub struct Robot {
    joints: Vec<Joint>,
    /// From the last joint to the flange.
    tail: Motion,
    base: Motion,
    tool: Motion,
    pub(crate) unit: AngleUnit,
    warning: Option<String>,
}

fn ensure_interval(lower: f64, upper: f64) -> Result<()> {
    ensure!(
        lower <= upper && lower < f64::INFINITY && upper > f64::NEG_INFINITY,
        InvalidArgument,
        "the joint limits are no interval"
    );
    Ok(())
}

/// A warning, if a table's angles look like the other unit.
fn doubt_about_unit(links: &[Link], unit: AngleUnit) -> Option<String> {
    let twist = links.iter().map(|link| link.alpha.abs()).fold(0.0, f64::max);
    let are_small = links.iter().all(|link| link.alpha.abs().max(link.theta.abs()) <= MOST_RADIANS);
    match unit {
        AngleUnit::Degrees if are_small && twist >= CLEAR_TWIST => {
            Some(format!("the table looks like radians, but is read as degrees: its largest alpha is {twist}"))
        }
        AngleUnit::Radians if twist > MOST_RADIANS => {
            Some(format!("the table looks like degrees, but is read as radians: its largest alpha is {twist}"))
        }
        _ => None,
    }
}

impl Robot {
    pub(crate) fn empty(unit: AngleUnit) -> Self {
        Self {
            joints: Vec::new(),
            tail: Motion::IDENTITY,
            base: Motion::IDENTITY,
            tool: Motion::IDENTITY,
            unit,
            warning: None,
        }
    }

    pub(crate) fn push_motion(&mut self, motion: Motion) {
        self.tail = self.tail * motion;
    }

    /// Appends a joint whose axis passes through the origin of the frame so far.
    pub(crate) fn push_joint(
        &mut self,
        name: String,
        freedom: Freedom,
        axis: Vector,
        limits: Option<[f64; 2]>,
    ) -> Result<()> {
        let limits = limits.unwrap_or([f64::NEG_INFINITY, f64::INFINITY]);
        ensure_interval(limits[0], limits[1])?;
        ensure_finite(&axis, "coordinate of the axis")?;
        ensure!(largest(&axis) > 0.0, InvalidArgument, "the axis is zero");
        // Dividing by the largest entry first keeps the length from overflowing.
        let direction = unit(axis.map(|entry| entry / largest(&axis)));
        let onto_axis = Motion::rotating(frame_along(direction));
        self.joints.push(Joint { name, freedom, before: self.tail * onto_axis, limits, lock: None });
        self.tail = onto_axis.inverse();
        Ok(())
    }

    fn push_link(&mut self, name: String, link: &Link, convention: Convention) -> Result<()> {
        ensure_finite(&[link.a, link.alpha, link.d, link.theta], "value")?;
        let about_z = joint(self.unit.radians(link.theta)) * Motion::by([0.0, 0.0, link.d]);
        let about_x = Motion::by([link.a, 0.0, 0.0]) * Motion::turn(0, self.unit.radians(link.alpha));
        let (before, after) =
            if convention == Convention::Modified { (about_x, about_z) } else { (Motion::IDENTITY, about_z * about_x) };
        self.push_motion(before);
        self.push_joint(name, Freedom::Turns, [0.0, 0.0, 1.0], link.limits)?;
        self.push_motion(after);
        Ok(())
    }

    /// From a Denavit-Hartenberg table. Its joints are named "1", "2" and so on.
    pub fn from_table(links: &[Link], convention: Convention, unit: AngleUnit) -> Result<Self> {
        let mut robot = Self { warning: doubt_about_unit(links, unit), ..Self::empty(unit) };
        for (link, number) in links.iter().zip(1..) {
            robot
                .push_link(format!("{number}"), link, convention)
                .map_err(|error| error.within(format!("link {number}")))?;
        }
        Ok(robot)
    }

    /// From a point on each axis, its direction, and the tool's pose `[rotation | position]`, all in the base's frame with the joints
    /// at zero. The joints are named "1", "2" and so on.
    pub fn from_axes(
        points: &[[f64; 3]],
        directions: &[[f64; 3]],
        home: &[[f64; 4]; 3],
        unit: AngleUnit,
    ) -> Result<Self> {
        ensure_length(directions.len(), points.len(), "the list of directions")?;
        ensure_finite(points.as_flattened(), "coordinate of the points")?;
        let mut robot = Self::empty(unit);
        for ((&point, &direction), number) in points.iter().zip(directions).zip(1..) {
            robot.push_motion(Motion::by(point));
            robot
                .push_joint(format!("{number}"), Freedom::Turns, direction, None)
                .map_err(|error| error.within(format!("joint {number}")))?;
            robot.push_motion(Motion::by(point).inverse());
        }
        robot.push_motion(Motion::nearest(home)?.0);
        Ok(robot)
    }

    /// The joints with their kinds, for a message.
    fn listed(&self) -> String {
        let described = |joint: &Joint| {
            let kind = match &joint.freedom {
                Freedom::Turns => "revolute",
                Freedom::Slides => "prismatic",
                Freedom::Other { kind, .. } => kind,
            };
            format!("{} ({kind}{})", joint.name, if joint.lock.is_some() { ", locked" } else { "" })
        };
        if self.joints.is_empty() {
            "none".into()
        } else {
            self.joints.iter().map(described).collect::<Vec<_>>().join(", ")
        }
    }

    fn position(&self, name: &str) -> Result<usize> {
        let missing =
            || error!(InvalidArgument, "the chain has no joint {name:?} that moves; its joints are {}", self.listed());
        self.joints.iter().position(|joint| joint.name == name).ok_or_else(missing)
    }

    /// Holds a joint at an angle, or a prismatic one at a length.
    pub fn lock(&mut self, joint: &str, value: f64) -> Result<()> {
        let position = self.position(joint)?;
        ensure!(value.is_finite(), NotFinite, "joint {joint} cannot be locked at {value}");
        self.joints[position].lock = Some(value);
        Ok(())
    }

    /// Replaces the limits of a joint. They may be infinite.
    pub fn set_limits(&mut self, joint: &str, lower: f64, upper: f64) -> Result<()> {
        let position = self.position(joint)?;
        ensure_interval(lower, upper).map_err(|error| error.within(format!("joint {joint}")))?;
        self.joints[position].limits = [lower, upper];
        Ok(())
    }

    /// Places the chain's base in the frame that poses are given in, by `[rotation | position]`.
    pub fn set_base(&mut self, pose: &[[f64; 4]; 3]) -> Result<()> {
        self.base = Motion::nearest(pose).map_err(|error| error.within("the base"))?.0;
        Ok(())
    }

    /// Places the tool in the frame at the end of the chain, by `[rotation | position]`.
    pub fn set_tool(&mut self, pose: &[[f64; 4]; 3]) -> Result<()> {
        self.tool = Motion::nearest(pose).map_err(|error| error.within("the tool"))?.0;
        Ok(())
    }

    /// The joints that are not locked, from the base on.
    pub fn joint_names(&self) -> Vec<&str> {
        self.free_joints().map(|joint| joint.name.as_str()).collect()
    }

    /// What is doubtful about the description, such as a table that looks like radians.
    pub fn warning(&self) -> Option<&str> {
        self.warning.as_deref()
    }

    pub(crate) fn free_joints(&self) -> impl Iterator<Item = &Joint> {
        self.joints.iter().filter(|joint| joint.lock.is_none())
    }

    /// A frame along each of the six axes and then that of the tool, with those joints at zero.
    pub(crate) fn frames(&self) -> Result<[Motion; 7]> {
        let mut frame = self.base;
        let mut frames = Vec::new();
        for own in &self.joints {
            frame = frame * own.before;
            match (own.lock, &own.freedom) {
                (None, _) => frames.push(frame),
                (Some(angle), Freedom::Turns | Freedom::Other { is_locked_by_angle: true, .. }) => {
                    frame = frame * joint(self.unit.radians(angle))
                }
                (Some(length), _) => frame = frame * Motion::by([0.0, 0.0, length]),
            }
        }
        frames.push(frame * self.tail * self.tool);
        let do_all_turn = self.free_joints().all(|joint| joint.freedom == Freedom::Turns);
        let advice = if frames.len() > 7 || !do_all_turn { "; lock the others" } else { "" };
        ensure!(
            frames.len() == 7 && do_all_turn,
            InvalidArgument,
            "an arm needs six revolute joints that move, but the chain's joints are {}{advice}",
            self.listed()
        );
        Ok(std::array::from_fn(|k| frames[k]))
    }
}
