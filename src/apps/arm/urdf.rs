//! The chain between two links of a URDF file. Only the names of links, and the joints, are read.

use super::robot::{AngleUnit, Freedom, Robot};
use crate::apps::geometry::{Motion, Vector, rotation_of, scaled};
use crate::math::base::error::{Result, ensure, error};
use crate::problem::files::file::{decode, read_with};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// A message lists at most so many links.
const MOST_LISTED: usize = 40;

/// An element's attributes, and its line.
struct XmlElement {
    attributes: BTreeMap<String, String>,
    line: usize,
}

/// A `<joint>` with its children, by their tags. Its numbers are read only if it is on the chain.
struct JointElement {
    own: XmlElement,
    children: BTreeMap<String, XmlElement>,
}

/// The way in which the chain passes a joint.
#[derive(Clone, Copy, PartialEq)]
enum Passage {
    ParentToChild,
    ChildToParent,
}

/// The links of a robot, and the joints between them.
struct Tree {
    links: BTreeSet<String>,
    /// Each under the name of its child link.
    joints: BTreeMap<String, JointElement>,
}

impl XmlElement {
    fn new(start: &BytesStart, line: usize) -> Result<Self> {
        let mut attributes = BTreeMap::new();
        for attribute in start.attributes() {
            let attribute = attribute.map_err(|cause| error!(Parse, "line {line}: {cause}"))?;
            let value = attribute
                .normalized_value(XmlVersion::Implicit1_0)
                .map_err(|cause| error!(Parse, "line {line}: {cause}"))?;
            attributes.insert(attribute.key.as_ref().to_owned(), value.into_owned());
        }
        Ok(Self { attributes, line })
    }

    fn text(&self, key: &str) -> Result<&str> {
        let missing = || error!(Parse, "line {}: the attribute `{key}` is missing", self.line);
        self.attributes.get(key).map(String::as_str).ok_or_else(missing)
    }

    /// The numbers of an attribute, or `None` if it is missing.
    fn numbers<const N: usize>(&self, key: &str) -> Result<Option<[f64; N]>> {
        let Some(text) = self.attributes.get(key) else { return Ok(None) };
        let numbers: Option<Vec<f64>> =
            text.split_whitespace().map(|word| word.parse().ok().filter(|own: &f64| !own.is_nan())).collect();
        let advice = if text.contains('$') { "; run xacro on the file first" } else { "" };
        let wanted = if N == 1 { "a number".into() } else { format!("{N} numbers with spaces between them") };
        let wrong = || error!(Parse, "line {}: {key}=\"{text}\" is not {wanted}{advice}", self.line);
        numbers.and_then(|numbers| numbers.try_into().ok()).map(Some).ok_or_else(wrong)
    }
}

impl JointElement {
    /// The link that the `parent` or the `child` tag names.
    fn link(&self, tag: &str) -> Result<&str> {
        let missing = || error!(Parse, "line {}: the joint has no <{tag}>", self.own.line);
        self.children.get(tag).ok_or_else(missing)?.text("link")
    }

    fn numbers<const N: usize>(&self, tag: &str, key: &str) -> Result<Option<[f64; N]>> {
        self.children.get(tag).map_or(Ok(None), |child| child.numbers(key))
    }

    /// The joint's frame in that of its parent link.
    fn origin(&self) -> Result<Motion> {
        let [roll, pitch, yaw] = self.numbers("origin", "rpy")?.unwrap_or_default();
        let mut motion = Motion::turn(2, yaw) * Motion::turn(1, pitch) * Motion::turn(0, roll);
        if let Some([x, y, z, w]) = self.numbers("origin", "quat_xyzw")? {
            motion.rotation = rotation_of(w, [x, y, z]);
        }
        motion.shift = self.numbers("origin", "xyz")?.unwrap_or_default();
        let is_finite = motion.matrix().as_flattened().iter().all(|entry| entry.is_finite());
        ensure!(is_finite, NotFinite, "line {}: the joint's origin is not finite", self.own.line);
        Ok(motion)
    }

    /// `None` for a fixed joint.
    fn freedom(&self) -> Result<Option<Freedom>> {
        let kind = self.own.text("type")?;
        let turns = matches!(kind, "revolute" | "continuous");
        Ok(match (kind, self.children.get("mimic")) {
            ("fixed", _) => None,
            (_, Some(mimic)) => {
                Some(Freedom::Other { kind: format!("mimics {}", mimic.text("joint")?), is_locked_by_angle: turns })
            }
            ("prismatic", _) => Some(Freedom::Slides),
            _ if turns => Some(Freedom::Turns),
            _ => Some(Freedom::Other { kind: kind.into(), is_locked_by_angle: false }),
        })
    }

    /// In radians. A joint that states neither limit turns freely.
    fn limits(&self) -> Result<Option<[f64; 2]>> {
        let [lower, upper] = [self.numbers::<1>("limit", "lower")?, self.numbers("limit", "upper")?];
        let is_limited = self.own.text("type")? == "revolute" && (lower.is_some() || upper.is_some());
        Ok(is_limited.then(|| [lower, upper].map(|end| end.unwrap_or_default()[0])))
    }

    /// Appends the joint to a robot's chain.
    fn push(&self, robot: &mut Robot, passage: Passage) -> Result<()> {
        let is_backwards = passage == Passage::ChildToParent;
        let origin = self.origin()?;
        if !is_backwards {
            robot.push_motion(origin);
        }
        if let Some(freedom) = self.freedom()? {
            let axis: Vector = self.numbers("axis", "xyz")?.unwrap_or([1.0, 0.0, 0.0]);
            let axis = scaled(axis, if is_backwards { -1.0 } else { 1.0 });
            let name = self.own.text("name")?;
            let limits = self.limits()?.map(|ends| ends.map(|end| robot.unit.of_radians(end)));
            let pushed = robot.push_joint(name.into(), freedom, axis, limits);
            pushed.map_err(|error| error.within(format!("line {}: joint {name}", self.own.line)))?;
        }
        if is_backwards {
            robot.push_motion(origin.inverse());
        }
        Ok(())
    }
}

fn listed<'a>(links: impl Iterator<Item = &'a String>) -> String {
    let names: Vec<&str> = links.map(String::as_str).take(MOST_LISTED + 1).collect();
    if names.len() > MOST_LISTED { names[..MOST_LISTED].join(", ") + " and more" } else { names.join(", ") }
}

/// The names of the `<link>` elements directly within `<robot>`, and the `<joint>` elements there.
fn links_and_joints(text: &str) -> Result<(BTreeSet<String>, Vec<JointElement>)> {
    let mut reader = Reader::from_str(text);
    let mut links = BTreeSet::new();
    let mut joints: Vec<JointElement> = Vec::new();
    // The number of open elements, and whether the one at depth 1 is a joint.
    let mut depth = 0usize;
    let mut is_in_joint = false;
    // The line of the byte up to which line ends have been counted.
    let mut line = 1;
    let mut counted = 0;
    loop {
        let position = (reader.buffer_position() as usize).clamp(counted, text.len());
        line += text.as_bytes()[counted..position].iter().filter(|&&byte| byte == b'\n').count();
        counted = position;
        let event = reader.read_event().map_err(|cause| error!(Parse, "line {line}: {cause}"))?;
        let start = match &event {
            Event::Start(start) | Event::Empty(start) => start,
            Event::End(_) => {
                depth = depth.saturating_sub(1);
                continue;
            }
            Event::Eof => break,
            _ => continue,
        };
        let tag: String = start.name().as_ref().to_owned();
        ensure!(depth > 0 || tag == "robot", Parse, "line {line}: a URDF file has <robot> at its top, not <{tag}>");
        ensure!(!tag.starts_with("xacro:"), Parse, "line {line}: <{tag}> is a macro; run xacro on the file first");
        if depth == 1 {
            is_in_joint = tag == "joint";
        }
        match (depth, tag.as_str(), joints.last_mut()) {
            (1, "link", _) => {
                links.insert(XmlElement::new(start, line)?.text("name")?.into());
            }
            (1, "joint", _) => {
                joints.push(JointElement { own: XmlElement::new(start, line)?, children: BTreeMap::new() })
            }
            (2, _, Some(joint)) if is_in_joint => {
                joint.children.entry(tag).or_insert(XmlElement::new(start, line)?);
            }
            _ => {}
        }
        if matches!(event, Event::Start(_)) {
            depth += 1;
        }
    }
    ensure!(depth == 0, Parse, "line {line}: the file ends before </robot>");
    Ok((links, joints))
}

impl Tree {
    fn parse(text: &str) -> Result<Self> {
        let (links, joints) = links_and_joints(text)?;
        ensure!(!joints.is_empty(), Parse, "the file has no <joint>");
        let mut tree = Self { links, joints: BTreeMap::new() };
        for joint in joints {
            let child = joint.link("child")?.to_owned();
            let line = joint.own.line;
            tree.links.extend([child.clone(), joint.link("parent")?.into()]);
            ensure!(
                tree.joints.insert(child.clone(), joint).is_none(),
                Parse,
                "line {line}: the link {child} is the child of two joints"
            );
        }
        Ok(tree)
    }

    /// The joints from the root down to a link, and that root.
    fn path_to<'a>(&'a self, mut link: &'a str) -> Result<(Vec<&'a JointElement>, &'a str)> {
        ensure!(
            self.links.contains(link),
            InvalidArgument,
            "there is no link {link:?}; the links are {}",
            listed(self.links.iter())
        );
        let mut path = Vec::new();
        while let Some(joint) = self.joints.get(link) {
            ensure!(path.len() < self.joints.len(), Parse, "line {}: the joints form a circle", joint.own.line);
            path.push(joint);
            link = joint.link("parent")?;
        }
        path.reverse();
        Ok((path, link))
    }

    fn only_leaf(&self) -> Result<&str> {
        let parents: BTreeSet<&str> = self.joints.values().filter_map(|joint| joint.link("parent").ok()).collect();
        let leaves: Vec<&String> = self.joints.keys().filter(|link| !parents.contains(link.as_str())).collect();
        ensure!(
            leaves.len() == 1,
            InvalidArgument,
            "name the tip link; the chains end at {}",
            listed(leaves.iter().copied())
        );
        Ok(leaves[0])
    }
}

impl Robot {
    /// From the text of a URDF file: the joints between two links, with their limits. Poses are those of `tip` in the frame of
    /// `base`. By default `base` is the root, and `tip` the only link without a child.
    pub fn from_urdf(text: &str, base: Option<&str>, tip: Option<&str>, unit: AngleUnit) -> Result<Self> {
        let tree = Tree::parse(text)?;
        let tip = tip.map_or_else(|| tree.only_leaf(), Ok)?;
        let (down, root) = tree.path_to(tip)?;
        let (up, own_root) = tree.path_to(base.unwrap_or(root))?;
        ensure!(own_root == root, InvalidArgument, "no joints connect the links {} and {tip}", base.unwrap_or(root));
        // The chain climbs from the base to the last link that the two paths share, and descends from there to the tip.
        let shared = up.iter().zip(&down).take_while(|(a, b)| std::ptr::eq(**a, **b)).count();
        let mut robot = Self::empty(unit);
        for joint in up[shared..].iter().rev() {
            joint.push(&mut robot, Passage::ChildToParent)?;
        }
        for joint in &down[shared..] {
            joint.push(&mut robot, Passage::ParentToChild)?;
        }
        Ok(robot)
    }

    /// As [`Robot::from_urdf`], from a file.
    pub fn read_urdf(path: impl AsRef<Path>, base: Option<&str>, tip: Option<&str>, unit: AngleUnit) -> Result<Self> {
        read_with(path.as_ref(), |bytes| Self::from_urdf(&decode(bytes), base, tip, unit))
    }
}
