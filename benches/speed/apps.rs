//! The ready solvers on planted problems: the time to make one, the time of a solve, and the share missed.

use crate::race;
use crate::support::random::Random;
use crate::support::scenes::{self, MOTIONS, SPECIAL_ARMS, Scene};
use crate::support::space::angle_gap;
use sparseres::{Arm, InstructionSet, RelativePose, Ring};
use std::hint::black_box;

const COUNT: usize = 10_000;

fn percent(missed: usize) -> f64 {
    100.0 * missed as f64 / COUNT as f64
}

fn milliseconds<T>(make: impl Fn() -> T) -> f64 {
    race(1000, [&mut || _ = black_box(make())])[0]
}

pub fn relpose() {
    println!("\nfive-point pose: ready in {:.1} ms", milliseconds(RelativePose::new));
    let ([mut batch, mut single], mut random) = ([(); 2].map(|()| RelativePose::new().unwrap()), Random::new(1));
    for motion in MOTIONS {
        let scenes: Vec<Scene<5>> = (0..COUNT).map(|_| Scene::new(motion, &mut random)).collect();
        let (first, second): (Vec<_>, Vec<_>) = scenes.iter().map(|scene| (scene.first, scene.second)).unzip();
        let (mut essentials, mut found) = (vec![[[0.0; 9]; 10]; COUNT], vec![0; COUNT]);
        let mut one_by_one = || {
            (0..COUNT).for_each(|k| {
                single.essentials(&first[k..=k], &second[k..=k], &mut [[[0.0; 9]; 10]], &mut [0]).unwrap()
            })
        };
        let [together, alone] = race(
            COUNT,
            [&mut || batch.essentials(&first, &second, &mut essentials, &mut found).unwrap(), &mut one_by_one],
        );
        let missed = (0..COUNT).filter(|&k| !scenes[k].is_among(&essentials[k][..found[k].max(0) as usize])).count();
        println!(
            "  {:10} batch {together:6.2}  single {alone:6.2}  missed {:.2}%",
            format!("{motion:?}"),
            percent(missed)
        );
        for set in InstructionSet::available().skip(1).filter(|_| motion == MOTIONS[0]) {
            let mut other = RelativePose::with_instruction_set(set).unwrap();
            let (mut more, mut counts) = (essentials.clone(), found.clone());
            let [best, time] = race(
                COUNT,
                [&mut || batch.essentials(&first, &second, &mut essentials, &mut found).unwrap(), &mut || {
                    other.essentials(&first, &second, &mut more, &mut counts).unwrap()
                }],
            );
            println!("  {:10} batch on {set:?} takes {:.2} times as long", "", time / best);
        }
    }
}

pub fn ring() {
    println!("\nring closure: ready in {:.1} ms", milliseconds(Ring::new));
    let ([mut batch, mut single], mut random, mut answers) =
        ([(); 2].map(|()| Ring::new().unwrap()), Random::new(1), Vec::new());
    let planted: Vec<_> = (0..COUNT).map(|_| scenes::ring(0.4, &mut random)).collect();
    let bonds: Vec<_> = planted.iter().map(scenes::bonds_of).collect();
    let [together, alone] = race(
        COUNT,
        [&mut || answers = batch.solve_batch(&bonds), &mut || {
            bonds.iter().for_each(|ring| _ = black_box(single.solve(ring)))
        }],
    );
    let missed = answers
        .iter()
        .zip(&planted)
        .filter(|(answer, atoms)| !answer.as_ref().is_ok_and(|answer| scenes::has_ring(answer, atoms)))
        .count();
    println!("  batch {together:6.2}  single {alone:6.2}  missed {:.2}%", percent(missed));
}

pub fn arm() {
    println!("\ninverse kinematics");
    let mut random = Random::new(1);
    for (name, table) in [("general", scenes::general_arm(&mut random))].into_iter().chain(SPECIAL_ARMS) {
        let (links, planted): (_, Vec<_>) =
            (scenes::links(&table), (0..COUNT).map(|_| scenes::joints(&mut random)).collect());
        let (mut arm, poses): (_, Vec<_>) =
            (Arm::new(&links).unwrap(), planted.iter().map(|joints| scenes::pose(&table, joints)).collect());
        let (mut single, some) = (Arm::new(&links).unwrap(), &poses[..COUNT / 10]);
        let [together, alone] = race(
            some.len(),
            [&mut || _ = black_box(arm.solve_batch(some)), &mut || {
                some.iter().for_each(|pose| _ = black_box(single.solve(pose)))
            }],
        );
        let answers: Vec<_> = arm.solve_batch(&poses).into_iter().map(Result::unwrap).collect();
        let is_missed = |&k: &usize| answers[k].iter().all(|found| angle_gap(&found.joints, &planted[k]) > 1e-5);
        let missed = (0..COUNT).filter(is_missed).filter(|&k| scenes::regularity(&table, &planted[k]) >= 1e-3).count();
        let worst = answers
            .iter()
            .zip(&poses)
            .flat_map(|(answer, pose)| answer.iter().map(|found| scenes::pose_error(&table, &found.joints, pose)))
            .fold(0.0, f64::max);
        println!(
            "  {name:38} ready in {:4.1} ms  batch {together:5.1}  single {alone:5.1}  missed {:.2}%  worst pose error {worst:.0e}",
            milliseconds(|| Arm::new(&links)),
            percent(missed)
        );
    }
}
