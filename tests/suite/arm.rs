//! Inverse kinematics, against planted joint angles and the textbook forward kinematics.

use crate::support::random::Random;
use crate::support::scenes::{SPECIAL_ARMS, Table, general_arm, joints, links, pose, pose_error, regularity};
use crate::support::space::{angle_gap, gap};
use sparseres::{AngleUnit, Arm, ArmSolution, Convention, InstructionSet, Robot};
use std::array::from_fn;

/// The manual's figures: the error of a solution, in shares of the arm's size, for a pose in doubles and in single precision; and
/// the least singular value from which a solution is regular.
const ERROR: f64 = 1e-9;
const ROUNDED_ERROR: f64 = 1e-6;
const REGULAR: f64 = 1e-3;

fn new_arm(table: &Table) -> Arm {
    Arm::new(&links(table)).unwrap()
}

/// Solves a planted pose. Checks that it is reached, by every answer, and that no two answers are the same.
#[track_caller]
fn solve(arm: &mut Arm, table: &Table, planted: &[f64; 6]) -> Vec<ArmSolution> {
    let target = pose(table, planted);
    let solutions = arm.solve(&target).unwrap();
    assert!(!solutions.is_empty(), "{table:?} {planted:?}");
    for (k, solution) in solutions.iter().enumerate() {
        // A pose whose entries happen to be those of single precision is taken as rounded.
        let is_short = target.as_flattened().iter().all(|&entry| f64::from(entry as f32) == entry);
        let allowed = if is_short { ROUNDED_ERROR } else { ERROR } * arm.size().max(1.0);
        assert!(pose_error(table, &solution.joints, &target) <= allowed, "{table:?} {planted:?} {solution:?}");
        assert!(
            solutions[..k].iter().all(|other| angle_gap(&other.joints, &solution.joints) > 1e-6),
            "{table:?} {planted:?}"
        );
    }
    solutions
}

fn has(solutions: &[ArmSolution], planted: &[f64; 6]) -> bool {
    solutions.iter().any(|solution| angle_gap(&solution.joints, planted) <= 1e-5)
}

#[track_caller]
fn assert_found_if_regular(arm: &mut Arm, table: &Table, planted: &[f64; 6]) {
    assert!(has(&solve(arm, table, planted), planted) || regularity(table, planted) < REGULAR, "{table:?} {planted:?}");
}

fn right_angles(random: &mut Random) -> [f64; 6] {
    from_fn(|_| [0.0, 90.0, -90.0, 180.0, random.between(-180.0, 180.0)][random.whole(0, 4)])
}

/// The table with each length and angle changed a little, as a calibration does.
fn calibrated(table: &Table, random: &mut Random) -> Table {
    table.map(|row| from_fn(|k| row[k] + [1e-4, 1e-2][k % 2] * random.normal()))
}

#[test]
fn planted_joints_come_back_on_general_and_special_arms() {
    let mut random = Random::new(1);
    let general = (0..100).map(|_| (general_arm(&mut random), 100));
    let mut tables: Vec<_> = general.chain(SPECIAL_ARMS.map(|(_, table)| (table, 10_000))).collect();
    tables.push((calibrated(&SPECIAL_ARMS[2].1, &mut random), 10_000));
    for (table, count) in tables {
        let mut arm = new_arm(&table);
        for planted in (0..count).map(|_| joints(&mut random)) {
            assert_found_if_regular(&mut arm, &table, &planted);
        }
    }
}

#[test]
fn every_instruction_set_gives_a_batch_the_answers_of_single_calls() {
    for set in InstructionSet::available() {
        let mut random = Random::new(7);
        for (_, table) in SPECIAL_ARMS {
            let robot = Robot::from_table(&links(&table), Convention::Standard, AngleUnit::Degrees).unwrap();
            let mut arm = Arm::with_instruction_set(&robot, set).unwrap();
            let planted: Vec<_> = (0..101).map(|_| joints(&mut random)).collect();
            let poses: Vec<_> = planted.iter().map(|own| pose(&table, own)).collect();
            for (answer, planted) in arm.solve_batch(&poses).into_iter().map(Result::unwrap).zip(&planted) {
                let single = solve(&mut arm, &table, planted);
                assert!(
                    has(&answer, planted)
                        && answer.len() == single.len()
                        && single.iter().all(|own| has(&answer, &own.joints))
                );
            }
        }
    }
}

#[test]
fn arms_of_right_angles_and_zero_lengths_work() {
    let mut random = Random::new(2);
    for _ in 0..150 {
        let length = |random: &mut Random| random.between(0.1, 1.0) * random.whole(0, 1) as f64;
        let table: Table =
            from_fn(|_| [length(&mut random), [0.0, 90.0, 90.0, -90.0][random.whole(0, 3)], length(&mut random), 0.0]);
        let mut arm = new_arm(&table);
        // Some of these arms have fewer than six freedoms, and are singular everywhere.
        for planted in (0..20).map(|_| joints(&mut random)) {
            assert_found_if_regular(&mut arm, &table, &planted);
        }
    }
}

#[test]
fn poses_of_right_angles_are_reached_even_in_single_precision() {
    let mut random = Random::new(3);
    let others = [general_arm(&mut random), calibrated(&SPECIAL_ARMS[0].1, &mut random)];
    for table in SPECIAL_ARMS.map(|own| own.1).into_iter().chain(others) {
        let mut arm = new_arm(&table);
        for planted in (0..400).map(|_| right_angles(&mut random)) {
            assert_found_if_regular(&mut arm, &table, &planted);
            let rounded = pose(&table, &planted).map(|row| row.map(|entry| f64::from(entry as f32)));
            let solutions = arm.solve(&rounded).unwrap();
            assert!(!solutions.is_empty(), "{table:?} {planted:?}");
            assert!(
                solutions
                    .iter()
                    .all(|own| pose_error(&table, &own.joints, &rounded) <= ROUNDED_ERROR * arm.size().max(1.0))
            );
        }
    }
}

#[test]
fn a_pose_just_out_of_reach_is_reached_within_the_tolerance_and_its_error_is_told() {
    // Stretched upwards, this arm is at the edge of its reach.
    let (table, upright) = (SPECIAL_ARMS[2].1, [0.0, -90.0, 0.0, -90.0, 90.0, 0.0]);
    let (mut arm, mut target) = (new_arm(&table), pose(&table, &upright));
    target[2][3] += 1e-4;
    assert_eq!(arm.solve(&target), Ok(Vec::new()));
    arm.set_tolerance(2e-4).unwrap();
    let solutions = arm.solve(&target).unwrap();
    assert!(solutions.iter().any(|own| own.singular && angle_gap(&own.joints, &upright) < 3.0), "{solutions:?}");
    for solution in solutions {
        let reached = pose(&table, &solution.joints);
        let distance = (0..3).map(|k| (reached[k][3] - target[k][3]).powi(2)).sum::<f64>().sqrt();
        assert!((solution.position_error - distance).abs() < 1e-12 && distance <= 2e-4);
    }
    assert!(arm.set_tolerance(1.0).is_err() && arm.set_tolerance(f64::NAN).is_err());
}

#[test]
fn nearly_parallel_axes_make_no_solution_singular() {
    // The common normal of the second and third axes is 20 km away.
    let mut table = SPECIAL_ARMS[4].1;
    (table[1], table[2][2]) = ([0.0, 180.0 - (0.41f64 / 2e4).to_degrees(), 2e4, 0.0], 2e4);
    let (mut arm, mut random) = (new_arm(&table), Random::new(5));
    assert!(arm.size() < 2.0);
    let mut singular = 0;
    for planted in (0..500).map(|_| joints(&mut random)) {
        let solutions = arm.solve(&pose(&table, &planted)).unwrap();
        assert!(solutions.iter().any(|own| angle_gap(&own.joints, &planted) <= 1e-3), "{planted:?}");
        singular += solutions.iter().filter(|own| own.singular).count();
    }
    assert_eq!(singular, 0);
}

#[test]
fn near_puts_the_given_joints_first_even_on_a_family() {
    let mut random = Random::new(6);
    for (name, table) in SPECIAL_ARMS {
        let mut arm = Arm::new(&links(&table).map(|link| link.limits(-400.0, 400.0))).unwrap();
        for trial in 0..300 {
            let mut planted =
                if trial % 3 == 0 { right_angles(&mut random) } else { from_fn(|_| random.between(-400.0, 400.0)) };
            planted[4] *= f64::from(trial % 2);
            let solutions = arm.solve_near(&pose(&table, &planted), &planted).unwrap();
            assert!(gap(&solutions[0].joints, &planted) < 1e-2, "{name} {planted:?} {solutions:?}");
            let distances: Vec<f64> =
                solutions.iter().map(|own| (0..6).map(|k| (own.joints[k] - planted[k]).powi(2)).sum()).collect();
            assert!(distances.windows(2).all(|pair| pair[0] <= pair[1] + 1e-6));
        }
    }
}

#[test]
fn the_family_of_four_parallel_axes_is_listed_by_its_member_nearest_to_zero() {
    let (table, planted) = (SPECIAL_ARMS[2].1, [10.0, -60.0, 40.0, -30.0, 0.0, 20.0]);
    let mut arm = new_arm(&table);
    let solutions = solve(&mut arm, &table, &planted);
    let members: Vec<_> = solutions.iter().filter(|own| own.singular).collect();
    assert_eq!(members.len(), 1, "{solutions:?}");
    let (size, mut random) =
        (|joints: &[f64; 6]| joints.iter().map(|angle| angle * angle).sum::<f64>(), Random::new(8));
    for near in (0..200).map(|_| joints(&mut random)) {
        let others = arm.solve_near(&pose(&table, &planted), &near).unwrap();
        let wrapped = |own: &ArmSolution| own.joints.map(|angle| angle_gap(&[angle], &[0.0]));
        assert!(
            others.iter().filter(|own| own.singular).all(|own| size(&wrapped(own)) >= size(&members[0].joints) - 1e-3)
        );
    }
}

#[test]
fn a_straight_wrist_is_flagged_and_the_other_branches_stay() {
    let table = SPECIAL_ARMS[0].1;
    let solutions = solve(&mut Arm::new(&links(&table)).unwrap(), &table, &[10.0, 20.0, 30.0, 40.0, 0.0, 50.0]);
    let singular: Vec<_> = solutions.iter().filter(|solution| solution.singular).collect();
    assert_eq!((singular.len(), solutions.len()), (1, 7), "{solutions:?}");
    assert!(gap(&singular[0].joints, &[10.0, 20.0, 30.0, 45.0, 0.0, 45.0]) < 1e-5);
}

#[test]
fn an_elbow_that_is_stretched_or_folded_still_gets_a_solution() {
    let (mut random, fold) = (Random::new(4), 90.0 + 0.0203f64.atan2(0.4318).to_degrees());
    for (table, elbow) in [(SPECIAL_ARMS[0].1, fold), (SPECIAL_ARMS[0].1, fold - 180.0), (SPECIAL_ARMS[2].1, 0.0)] {
        let mut arm = Arm::new(&links(&table)).unwrap();
        for _ in 0..100 {
            let planted = from_fn(|k| if k == 2 { elbow } else { random.between(-180.0, 180.0) });
            assert!(solve(&mut arm, &table, &planted).iter().any(|solution| solution.singular), "{planted:?}");
        }
    }
}

#[test]
fn limits_choose_among_solutions_and_along_a_family() {
    let (table, planted) = (SPECIAL_ARMS[0].1, [10.0, 20.0, 30.0, 220.0, 35.0, 50.0]);
    let limited = |planted: [f64; 6]| {
        Arm::new(&from_fn(|k| links(&table)[k].limits(planted[k] - 20.0, planted[k] + 20.0))).unwrap()
    };
    let solutions = solve(&mut limited(planted), &table, &planted);
    assert!(solutions.len() == 1 && gap(&solutions[0].joints, &planted) < 1e-8);
    let straight = [10.0, 20.0, 30.0, 100.0, 0.0, -70.0];
    let solutions = solve(&mut limited(straight), &table, &straight);
    assert!(solutions.len() == 1 && gap(&solutions[0].joints, &straight) <= 20.0, "{solutions:?}");
}

#[test]
fn a_joint_at_its_limit_survives_the_rounding_of_the_pose() {
    let (table, mut random) = (SPECIAL_ARMS[0].1, Random::new(9));
    for planted in (0..50).map(|_| joints(&mut random)) {
        let mut arm = Arm::new(&from_fn(|k| {
            links(&table)[k].limits(planted[k] - if k == 1 { 0.0 } else { 5.0 }, planted[k] + 5.0)
        }))
        .unwrap();
        let solutions = arm.solve(&pose(&table, &planted).map(|row| row.map(|entry| f64::from(entry as f32)))).unwrap();
        assert!(
            solutions.iter().any(|own| gap(&own.joints, &planted) < 0.1 && own.joints[1] >= planted[1]),
            "{planted:?}"
        );
    }
}

#[test]
fn poses_are_checked() {
    let (table, planted) = (SPECIAL_ARMS[2].1, [10.0, -50.0, 70.0, 40.0, 35.0, 50.0]);
    let (mut arm, exact) = (Arm::new(&links(&table)).unwrap(), pose(&table, &planted));
    assert!(gap(arm.forward(&planted).as_flattened(), exact.as_flattened()) < 1e-15);
    let rounded = exact.map(|row| row.map(|entry| (entry * 1e4).round() / 1e4));
    assert!(arm.solve(&rounded).unwrap().iter().any(|solution| angle_gap(&solution.joints, &planted) < 0.1));
    let with = |change: fn(usize, f64) -> f64| exact.map(|row| from_fn(|j| change(j, row[j])));
    let answers = arm.solve_batch(&[
        with(|j, v| if j == 3 { v * 1.7 } else { v }),
        with(|_, v| v * 1.01),
        with(|j, v| if j == 0 { -v } else { v }),
        with(|_, _| f64::NAN),
    ]);
    assert_eq!(answers[0], Ok(Vec::new()));
    assert!(answers[1..].iter().all(Result::is_err));
}
