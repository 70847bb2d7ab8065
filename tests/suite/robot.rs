//! The ways to describe an arm, against poses worked out by hand and against each other.

use crate::support::random::Random;
use crate::support::scenes::{SPECIAL_ARMS, general_arm, joints, links, pose};
use crate::support::space::gap;
use sparseres::{AngleUnit, Arm, Convention, Link, Robot, pose_from_quaternion};
use std::array::from_fn;

const URDF: &str = include_str!("../fixtures/arm.urdf");
type Pose = [[f64; 4]; 3];

fn product(a: &Pose, b: &Pose) -> Pose {
    a.map(|row| from_fn(|j| (0..3).map(|k| row[k] * b[k][j]).sum::<f64>() + if j == 3 { row[3] } else { 0.0 }))
}

#[track_caller]
fn assert_same(a: &Pose, b: &Pose) {
    assert!(gap(a.as_flattened(), b.as_flattened()) < 1e-12, "{a:?} {b:?}");
}

fn locked(base: &str, tip: &str) -> Robot {
    let mut robot = Robot::from_urdf(URDF, Some(base), Some(tip), AngleUnit::Degrees).unwrap();
    robot.lock("swivel", 0.0).unwrap();
    robot
}

#[test]
fn a_urdf_chain_has_its_fixed_and_locked_joints_and_its_limits() {
    let mut robot = locked("floor", "tool");
    robot.lock("lift", 0.5).unwrap();
    assert_eq!(robot.joint_names(), ["waist", "shoulder", "elbow", "forearm", "wrist", "hand"]);
    let mut arm = Arm::from_robot(&robot).unwrap();
    assert_same(&arm.forward(&[0.0; 6]), &[[0.0, 0.0, 1.0, 0.47], [1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 1.2]]);
    assert_same(
        &arm.forward(&[90.0, 0.0, 90.0, 0.0, 0.0, 0.0]),
        &[[-1.0, 0.0, 0.0, 0.0], [0.0, -1.0, 0.0, 0.05], [0.0, 0.0, 1.0, 1.62]],
    );
    let planted = [20.0, 30.0, 40.0, 50.0, 60.0, 70.0];
    let solutions = arm.solve(&arm.forward(&planted)).unwrap();
    assert!(solutions.iter().any(|own| gap(&own.joints, &planted) < 1e-9));
    assert!(solutions.iter().all(|own| (0.0..=2.5f64.to_degrees()).contains(&own.joints[2])));
}

#[test]
fn a_chain_may_run_towards_the_root() {
    let [down, up] = [locked("base", "tool"), locked("tool", "base")].map(|robot| Arm::from_robot(&robot).unwrap());
    let angles = joints(&mut Random::new(1));
    let identity = from_fn(|i| from_fn(|j| f64::from(i == j)));
    assert_same(&product(&down.forward(&angles), &up.forward(&from_fn(|k| angles[5 - k]))), &identity);
}

#[test]
fn a_bad_urdf_or_chain_gets_its_cause_and_its_place() {
    let error = |text: &str, tip: Option<&str>| {
        Robot::from_urdf(text, None, tip, AngleUnit::Degrees)
            .and_then(|robot| Arm::from_robot(&robot))
            .unwrap_err()
            .to_string()
    };
    let cases = [
        (URDF.into(), None, "the chains end at fingertip, tool"),
        (URDF.into(), Some("tool"), "lift (prismatic), waist (revolute), shoulder (revolute), swivel"),
        (URDF.into(), Some("fingertip"), "finger (mimics lift)"),
        (URDF.into(), Some("tool0"), "the links are base, fingertip, floor"),
        (URDF.replace("0 0 0.3", "0 0 ${height}"), Some("tool"), "line 9: xyz=\"0 0 ${height}\" is not 3 numbers"),
        (URDF.replace("0 0 2", "0 0 0"), Some("tool"), "line 14: joint swivel: the axis is zero"),
        (URDF.replace("<parent link=\"floor\"/>", "<parent link=\"l7\"/>"), Some("tool"), "circle"),
        (URDF.replace("</robot>", ""), Some("tool"), "ends before </robot>"),
        (format!("<robot>{}", "<a>".repeat(1_000_000)), None, "ends before </robot>"),
    ];
    for (text, tip, message) in cases {
        assert!(error(&text, tip).contains(message), "{}", error(&text, tip));
    }
    for end in 0..URDF.len() - 1 {
        assert!(Robot::from_urdf(&URDF[..end], None, Some("tool"), AngleUnit::Degrees).is_err());
    }
    assert!(locked("base", "tool").lock("knee", 0.0).unwrap_err().to_string().contains("swivel (revolute, locked)"));
}

#[test]
fn a_modified_table_in_radians_with_a_base_and_a_tool_is_the_same_arm() {
    let mut random = Random::new(2);
    let (mut table, angles) = (general_arm(&mut random), joints(&mut random));
    (table[5][0], table[5][1]) = (0.0, 0.0);
    let modified: [Link; 6] = from_fn(|k| {
        let [a, alpha, ..] = table[(k + 5) % 6];
        Link::new(a, alpha.to_radians(), table[k][2], table[k][3].to_radians())
    });
    let base = pose_from_quaternion([1.0, 2.0, 3.0], [0.0, 0.0, 0.5f64.sqrt(), 0.5f64.sqrt()]).unwrap();
    assert_same(&base, &[[0.0, -1.0, 0.0, 1.0], [1.0, 0.0, 0.0, 2.0], [0.0, 0.0, 1.0, 3.0]]);
    let tool = pose_from_quaternion([0.1, 0.0, 0.2], [0.5, 0.5, -0.5, 0.5]).unwrap();
    let mut robot = Robot::from_table(&modified, Convention::Modified, AngleUnit::Radians).unwrap();
    robot.set_base(&base).and(robot.set_tool(&tool)).unwrap();
    let (mut arm, target) = (Arm::from_robot(&robot).unwrap(), product(&product(&base, &pose(&table, &angles)), &tool));
    let radians = angles.map(f64::to_radians);
    assert_same(&arm.forward(&radians), &target);
    assert!(
        robot.warning().is_none() && arm.solve(&target).unwrap().iter().any(|own| gap(&own.joints, &radians) < 1e-9)
    );

    let as_degrees = Robot::from_table(&modified, Convention::Modified, AngleUnit::Degrees).unwrap();
    assert!(as_degrees.warning().unwrap().contains("looks like radians"));
    assert!(pose_from_quaternion([0.0; 3], [1.0, 2.0, 3.0, 4.0]).is_err());
}

#[test]
fn axes_and_points_give_the_same_arm_as_their_table() {
    let table = SPECIAL_ARMS[4].1;
    let frames: [Pose; 6] = from_fn(|joint| pose(&from_fn(|k| if k < joint { table[k] } else { [0.0; 4] }), &[0.0; 6]));
    let [directions, points] = [2, 3].map(|column| frames.map(|frame| frame.map(|row| row[column])));
    let robot = Robot::from_axes(&points, &directions, &pose(&table, &[0.0; 6]), AngleUnit::Degrees).unwrap();
    let angles = joints(&mut Random::new(3));
    assert_same(&Arm::from_robot(&robot).unwrap().forward(&angles), &pose(&table, &angles));
    let five = Robot::from_table(&links(&table)[..5], Convention::Standard, AngleUnit::Degrees).unwrap();
    assert!(Arm::from_robot(&five).unwrap_err().to_string().ends_with("4 (revolute), 5 (revolute)"));
}
