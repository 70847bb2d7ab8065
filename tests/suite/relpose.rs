//! Camera motion, against planted scenes.

use crate::support::random::Random;
use crate::support::scenes::{MOTIONS, Motion, Scene};
use crate::support::space::{Vector, gap, plus, rotation, scaled, unit};
use sparseres::{InstructionSet, RelativePose};
use std::array::from_fn;

fn solve(solver: &mut RelativePose, scenes: &[Scene<5>]) -> (Vec<[[f64; 9]; 10]>, Vec<i32>) {
    let (first, second): (Vec<_>, Vec<_>) = scenes.iter().map(|scene| (scene.first, scene.second)).unzip();
    let (mut essentials, mut found) = (vec![[[0.0; 9]; 10]; scenes.len()], vec![0; scenes.len()]);
    solver.essentials(&first, &second, &mut essentials, &mut found).unwrap();
    (essentials, found)
}

#[test]
fn true_motions_are_found_on_every_instruction_set() {
    for (set, motion) in InstructionSet::available().flat_map(|set| MOTIONS.map(|motion| (set, motion))) {
        let (mut solver, mut random) = (RelativePose::with_instruction_set(set).unwrap(), Random::new(1));
        let scenes: Vec<_> = (0..4000).map(|_| Scene::new(motion, &mut random)).collect();
        let (essentials, found) = solve(&mut solver, &scenes);
        let missed = (0..4000).filter(|&k| !scenes[k].is_among(&essentials[k][..found[k].max(0) as usize])).count();
        let differing = (0..1000).filter(|&k| solve(&mut solver, &scenes[k..=k]).1[0] != found[k]).count();
        println!("{set:?} {motion:?}: {missed} of 4000 missed; {differing} of 1000 single calls count otherwise");
        assert!(missed <= if motion == Motion::Forward { 20 } else { 4 } && differing <= 5);
    }
}

#[test]
fn crowded_roots_are_not_lost_in_a_million_scenes() {
    let (mut solver, mut random, mut missed) = (RelativePose::new().unwrap(), Random::new(1), 0);
    for motion in [Motion::Planar, Motion::Forward].repeat(50) {
        let scenes: Vec<_> = (0..10_000).map(|_| Scene::new(motion, &mut random)).collect();
        let (essentials, found) = solve(&mut solver, &scenes);
        missed +=
            (0..scenes.len()).filter(|&k| !scenes[k].is_among(&essentials[k][..found[k].max(0) as usize])).count();
    }
    // Rounding the bearings turns a nearly double root into a complex pair about once in two million.
    assert!(missed <= 2, "{missed}");
}

#[test]
fn poses_have_the_points_in_front_and_more_matches_rank_the_true_one_first() {
    let (mut solver, mut random) = (RelativePose::new().unwrap(), Random::new(2));
    for motion in [Motion::General, Motion::Driving, Motion::Sliding].repeat(50) {
        let scene = Scene::<8>::new(motion, &mut random);
        let is_true = |pose: &sparseres::Pose| {
            gap(pose.rotation.as_flattened(), scene.rotation.as_flattened())
                .max(gap(&pose.translation, &scene.translation))
                < 1e-6
        };
        assert!(solver.poses(&scene.first[..5], &scene.second[..5]).unwrap().poses.iter().any(is_true));
        assert!(is_true(&solver.poses(&scene.first, &scene.second).unwrap().poses[0]));
    }
}

#[test]
fn degenerate_matches_are_flagged_even_when_rounded() {
    let (mut solver, mut random) = (RelativePose::new().unwrap(), Random::new(3));
    for digits in [1e6, 1e15].repeat(50) {
        let mut points: [Vector; 5] =
            from_fn(|_| [random.between(-3.0, 3.0), random.between(-3.0, 3.0), random.between(4.0, 6.0)]);
        let (turn, step) = (rotation(unit([1.0, 2.0, 3.0]), 0.3), [0.5, 0.1, -0.2]);
        let turning = Scene::of_points(points, turn, [0.0; 3]);
        let collinear = Scene::of_points(
            from_fn(|k| plus([-2.0, 1.0, 5.0], scaled(unit([1.0, -0.4, points[0][0] / 9.0]), k as f64))),
            turn,
            step,
        );
        points[4] = points[1];
        let mut scenes = [turning, collinear, Scene::of_points(points, turn, step)];
        for value in scenes.iter_mut().flat_map(|scene| scene.first.iter_mut().chain(&mut scene.second)).flatten() {
            *value = (*value * digits).round() / digits;
        }
        assert_eq!(solve(&mut solver, &scenes).1, [RelativePose::DEGENERATE; 3], "{digits}");
        assert!(scenes.iter().all(|scene| solver.poses(&scene.first, &scene.second).unwrap().degenerate));
    }
    assert!(solver.poses(&[[0.0, 0.0, 1.0]; 4], &[[0.0, 0.0, 1.0]; 4]).is_err());
    assert!(solver.poses(&[[f64::NAN, 0.0, 1.0]; 5], &[[0.0, 0.0, 1.0]; 5]).is_err());
}
