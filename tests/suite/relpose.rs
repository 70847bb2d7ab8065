//! Camera motion, against planted scenes.

use crate::support::random::Random;
use crate::support::scenes::{MOTIONS, Motion, Scene};
use crate::support::space::{Vector, direction, gap, plus, rotation, scaled, unit};
use sparseres::{EstimateOptions, InstructionSet, Pose, RelativePose, Verdict};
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
        assert_eq!((missed, differing), (0, 0), "{set:?} {motion:?}");
    }
}

#[test]
fn crowded_roots_are_not_lost_in_a_million_scenes() {
    let (mut solver, mut random, mut missed, mut doubted) = (RelativePose::new().unwrap(), Random::new(1), 0, 0);
    for motion in [Motion::Planar, Motion::Forward].repeat(50) {
        let scenes: Vec<_> = (0..10_000).map(|_| Scene::new(motion, &mut random)).collect();
        let (essentials, found) = solve(&mut solver, &scenes);
        missed +=
            (0..scenes.len()).filter(|&k| !scenes[k].is_among(&essentials[k][..found[k].max(0) as usize])).count();
        doubted += solver.incomplete().len();
    }
    // Rounding the bearings turns a nearly double root into a complex pair, as the manual says.
    assert!(missed <= 2 && doubted <= 10, "{missed} {doubted}");
}

#[test]
fn poses_have_the_points_in_front_and_more_matches_rank_the_true_one_first() {
    let (mut solver, mut random) = (RelativePose::new().unwrap(), Random::new(2));
    for motion in [Motion::General, Motion::Driving, Motion::Sliding].repeat(50) {
        let scene = Scene::<8>::new(motion, &mut random);
        let is_true = |pose: &Pose| {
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

/// About half a pixel.
const NOISE: f64 = 5e-4;

/// Adds noise, and makes the first so many matches wrong.
fn spoil<const N: usize>(scene: &mut Scene<N>, wrong: usize, random: &mut Random) {
    for bearing in &mut scene.second[..wrong] {
        *bearing = [random.between(-0.6, 0.6), random.between(-0.6, 0.6), 1.0];
    }
    for bearing in scene.first.iter_mut().chain(&mut scene.second) {
        *bearing = plus(unit(*bearing), from_fn(|_| NOISE * random.normal()));
    }
}

/// How many of 301 matches are wrong, and the threshold that is given.
const SPOILED_CASES: [(usize, f64); 4] = [(0, 0.0), (100, 0.0), (100, 3.0 * NOISE), (180, 3.0 * NOISE)];

/// Whether a pose is as near to a scene's as a hundred noisy matches should bring it.
fn is_near_truth<const N: usize>(pose: &Pose, scene: &Scene<N>) -> bool {
    gap(pose.rotation.as_flattened(), scene.rotation.as_flattened()) < 0.01
        && gap(&pose.translation, &unit(scene.translation)) < 0.05
}

#[test]
fn a_motion_is_estimated_from_noisy_and_wrong_matches() {
    for set in InstructionSet::available() {
        let (mut solver, mut random) = (RelativePose::with_instruction_set(set).unwrap(), Random::new(4));
        // Three scenes of each kind.
        let motions = MOTIONS.repeat(3).into_iter();
        for (motion, (wrong, threshold)) in motions.flat_map(|motion| SPOILED_CASES.map(|case| (motion, case))) {
            let mut scene = Scene::<301>::new(motion, &mut random);
            spoil(&mut scene, wrong, &mut random);
            let options = EstimateOptions::new().threshold(threshold);
            let estimate = solver.estimate(&scene.first, &scene.second, &options).unwrap();
            // The points of a plane may fit two motions.
            let rival = estimate.rival.filter(|_| motion == Motion::Planar);
            assert!(
                estimate.pose.iter().chain(&rival).any(|pose| is_near_truth(pose, &scene)),
                "{set:?} {motion:?} {wrong}"
            );
            let count = |flags: &[bool]| flags.iter().filter(|&&is_inlier| is_inlier).count();
            assert!(
                count(&estimate.inliers[..wrong]) * 10 <= wrong
                    && count(&estimate.inliers[wrong..]) * 10 >= 9 * (301 - wrong)
            );
            assert!((2.0..4.5).contains(&(estimate.threshold / NOISE)));
            assert_eq!(estimate, solver.estimate(&scene.first, &scene.second, &options).unwrap());
        }
    }
}

#[test]
fn the_true_motion_of_a_noisy_plane_is_the_pose_or_its_rival() {
    for set in InstructionSet::available() {
        let (mut solver, mut random) = (RelativePose::with_instruction_set(set).unwrap(), Random::new(7));
        for (index, (wrong, threshold)) in SPOILED_CASES.repeat(150).into_iter().enumerate() {
            let mut scene = Scene::<301>::new(Motion::Planar, &mut random);
            spoil(&mut scene, wrong, &mut random);
            let options = EstimateOptions::new().threshold(threshold);
            let estimate = solver.estimate(&scene.first, &scene.second, &options).unwrap();
            let mut poses = estimate.pose.iter().chain(&estimate.rival);
            assert!(poses.any(|pose| is_near_truth(pose, &scene)), "{set:?} {index}");
        }
    }
}

#[test]
fn the_exact_motion_of_an_exact_plane_is_the_pose_or_its_rival() {
    let (mut solver, mut random) = (RelativePose::new().unwrap(), Random::new(8));
    for index in 0..300 {
        let scene = Scene::<100>::new(Motion::Planar, &mut random);
        let estimate = solver.estimate(&scene.first, &scene.second, &EstimateOptions::new()).unwrap();
        let mut poses = estimate.pose.iter().chain(&estimate.rival);
        assert!(poses.any(|pose| gap(&pose.translation, &scene.translation) < 1e-6), "{index}");
    }
}

#[test]
fn points_off_a_plane_leave_no_rival() {
    let (mut solver, mut random) = (RelativePose::new().unwrap(), Random::new(9));
    // A wall with a few points before it, and a short step into a deep scene, which shows little parallax.
    for (index, has_wall) in [true, false].repeat(150).into_iter().enumerate() {
        let mut scene = Scene::<301>::new(if has_wall { Motion::General } else { Motion::Forward }, &mut random);
        if has_wall {
            let points = from_fn(|k| scaled(scene.first[k], if k % 10 == 0 { 3.0 } else { 5.0 } / scene.first[k][2]));
            scene = Scene::of_points(points, scene.rotation, scene.translation);
        }
        spoil(&mut scene, 100, &mut random);
        let estimate = solver.estimate(&scene.first, &scene.second, &EstimateOptions::new()).unwrap();
        assert!(estimate.pose.is_some() && estimate.rival.is_none(), "{index}");
        assert!(!has_wall || estimate.pose.is_some_and(|pose| is_near_truth(&pose, &scene)), "{index}");
    }
}

#[test]
fn few_exact_matches_give_the_exact_motion() {
    let (mut solver, mut random) = (RelativePose::new().unwrap(), Random::new(5));
    for count in (6..12).cycle().take(120) {
        let scene = Scene::<12>::new(Motion::General, &mut random);
        let estimate = solver.estimate(&scene.first[..count], &scene.second[..count], &EstimateOptions::new()).unwrap();
        assert!(
            estimate.pose.is_some_and(|pose| gap(&pose.translation, &scene.translation) < 1e-6),
            "{count} {estimate:?}"
        );
    }
}

#[test]
fn no_translation_and_no_support_are_said_and_no_pose_is_invented() {
    let (mut solver, mut random) = (RelativePose::new().unwrap(), Random::new(6));
    for (threshold, wrong) in [(0.0, 0), (0.0, 60), (NOISE, 60), (10.0 * NOISE, 20)].repeat(5) {
        let points = from_fn(|_| [random.between(-3.0, 3.0), random.between(-3.0, 3.0), 5.0]);
        let mut scene = Scene::<200>::of_points(points, rotation(direction(&mut random), 0.2), [0.0; 3]);
        let options = EstimateOptions::new().threshold(threshold).most_samples(3000);
        // First exact, and then noisy.
        for _ in 0..2 {
            let estimate = solver.estimate(&scene.first, &scene.second, &options).unwrap();
            assert_eq!((estimate.verdict, estimate.pose), (Verdict::NoTranslation, None));
            assert!(gap(estimate.rotation.unwrap().as_flattened(), scene.rotation.as_flattened()) < 2.0 * NOISE);
            spoil(&mut scene, wrong, &mut random);
        }
        spoil(&mut scene, 200, &mut random);
        // Repeating a match adds no support.
        let [first, second] = [scene.first, scene.second].map(|own| [&own[..], &own[..8].repeat(10)].concat());
        let estimate = solver.estimate(&first, &second, &options).unwrap();
        assert!(estimate.verdict == Verdict::NoSupport && !estimate.inliers.contains(&true), "{:?}", estimate.verdict);
    }
    let same = [[0.1, 0.2, 1.0]; 9];
    assert_eq!(solver.estimate(&same, &same, &EstimateOptions::new()).unwrap().verdict, Verdict::Degenerate);
    assert!(
        solver
            .estimate(&same, &same, &EstimateOptions::new().threshold(1.0))
            .unwrap_err()
            .to_string()
            .contains("focal length")
    );
}
