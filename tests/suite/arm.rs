//! Inverse kinematics, against planted joint angles and the textbook forward kinematics.

use crate::support::random::Random;
use crate::support::scenes::{SPECIAL_ARMS, Table, general_arm, joints, links, pose, pose_error};
use crate::support::space::{angle_gap, gap};
use sparseres::{Arm, ArmSolution};
use std::array::from_fn;

/// Solves a planted pose, and checks that every answer reaches it.
fn solve(arm: &mut Arm, table: &Table, planted: &[f64; 6]) -> Vec<ArmSolution> {
    let target = pose(table, planted);
    let solutions = arm.solve(&target).unwrap();
    assert!(solutions.len() <= 16);
    assert!(
        solutions.iter().all(|solution| pose_error(table, &solution.joints, &target) <= 1e-8),
        "{table:?} {planted:?}"
    );
    solutions
}

fn has(solutions: &[ArmSolution], planted: &[f64; 6]) -> bool {
    solutions.iter().any(|solution| angle_gap(&solution.joints, planted) <= 1e-5)
}

fn misses(table: &Table, count: usize, random: &mut Random) -> usize {
    let mut arm = Arm::new(&links(table)).unwrap();
    (0..count).map(|_| joints(random)).filter(|planted| !has(&solve(&mut arm, table, planted), planted)).count()
}

#[test]
fn planted_joints_come_back_on_general_and_special_arms() {
    let mut random = Random::new(1);
    let general: usize = (0..100).map(|_| misses(&general_arm(&mut random), 100, &mut random)).sum();
    let special = SPECIAL_ARMS.map(|(_, table)| misses(&table, 10_000, &mut random));
    println!("missed of 10000: general {general}, special {special:?}");
    assert!(general <= 10 && special.iter().all(|&missed| missed <= 10));
}

#[test]
fn arms_of_right_angles_and_zero_lengths_work() {
    let (mut random, mut missed) = (Random::new(2), 0);
    for _ in 0..150 {
        let length = |random: &mut Random| random.between(0.1, 1.0) * random.whole(0, 1) as f64;
        let table: Table =
            from_fn(|_| [length(&mut random), [0.0, 90.0, 90.0, -90.0][random.whole(0, 3)], length(&mut random), 0.0]);
        let mut arm = Arm::new(&links(&table)).unwrap();
        for _ in 0..20 {
            // Some of these arms have fewer than six freedoms, and are singular everywhere.
            let planted = joints(&mut random);
            let solutions = solve(&mut arm, &table, &planted);
            missed += usize::from(!has(&solutions, &planted) && !solutions.iter().any(|solution| solution.singular));
        }
    }
    println!("missed of 3000: {missed}");
    assert!(missed <= 3);
}

#[test]
fn joints_at_right_angles_are_found_or_flagged_singular() {
    let mut random = Random::new(3);
    for (name, table) in SPECIAL_ARMS.into_iter().chain([("general", general_arm(&mut random))]) {
        let mut arm = Arm::new(&links(&table)).unwrap();
        for _ in 0..400 {
            let planted = from_fn(|_| [0.0, 90.0, -90.0, 180.0, random.between(-180.0, 180.0)][random.whole(0, 4)]);
            let solutions = solve(&mut arm, &table, &planted);
            assert!(
                has(&solutions, &planted) || solutions.iter().any(|solution| solution.singular),
                "{name} {planted:?}"
            );
        }
    }
}

#[test]
fn a_straight_wrist_is_flagged_and_the_other_branches_stay() {
    let table = SPECIAL_ARMS[0].1;
    let solutions = solve(&mut Arm::new(&links(&table)).unwrap(), &table, &[10.0, 20.0, 30.0, 40.0, 0.0, 50.0]);
    let singular: Vec<_> = solutions.iter().filter(|solution| solution.singular).collect();
    assert_eq!((singular.len(), solutions.len()), (1, 7), "{solutions:?}");
    assert!(angle_gap(&singular[0].joints[..3], &[10.0, 20.0, 30.0]) < 1e-5);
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
