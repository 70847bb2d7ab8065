//! Ring closure, against planted atoms and known molecules.

use crate::support::random::Random;
use crate::support::scenes::{bonds_of, dihedrals_of, has_ring, ring};
use crate::support::space::{angle_gap, gap};
use sparseres::{Conformations, Ring};

fn assert_closed(answer: &Conformations, bonds: &[[f64; 2]; 6]) {
    for found in &answer.rigid {
        assert!(gap(bonds_of(&found.atoms).as_flattened(), bonds.as_flattened()) < 1e-7);
        assert!(angle_gap(&dihedrals_of(&found.atoms), &found.dihedrals) < 1e-7);
    }
}

#[test]
fn planted_rings_come_back() {
    let (mut solver, mut random) = (Ring::new().unwrap(), Random::new(1));
    for pucker in [0.1, 0.4, 2.0] {
        let planted: Vec<_> = (0..10_000).map(|_| ring(pucker, &mut random)).collect();
        let bonds: Vec<_> = planted.iter().map(bonds_of).collect();
        let answers: Vec<_> = solver.solve_batch(&bonds).into_iter().map(Result::unwrap).collect();
        answers.iter().zip(&bonds).for_each(|(answer, bonds)| assert_closed(answer, bonds));
        let missed = answers.iter().zip(&planted).filter(|(answer, atoms)| !has_ring(answer, atoms)).count();
        println!("pucker {pucker}: {missed} of 10000 missed");
        assert!(missed <= 10);
        assert!((0..200).all(|k| solver.solve(&bonds[k]).unwrap().rigid.len() == answers[k].rigid.len()));
    }
}

#[test]
fn flaps_at_0_and_180_degrees_are_not_lost() {
    let (mut solver, mut random) = (Ring::new().unwrap(), Random::new(2));
    for inward in [1.0, 0.1].repeat(100) {
        let mut atoms = ring(0.4, &mut random);
        [0, 1, 3, 5].into_iter().for_each(|k| atoms[k][2] = 0.0);
        atoms[0][0] *= inward;
        let answer = solver.solve(&bonds_of(&atoms)).unwrap();
        assert!(has_ring(&answer, &atoms));
        assert!(
            answer
                .rigid
                .iter()
                .any(|found| angle_gap(&found.flaps[..1], &[if inward < 1.0 { 180.0 } else { 0.0 }]) < 1e-6)
        );
    }
}

#[test]
fn ideal_cyclohexane_has_two_chairs_and_a_flexible_family() {
    let mut solver = Ring::new().unwrap();
    for (length, angle) in
        [(1.54, (-1.0f64 / 3.0).acos().to_degrees()), (1.526, 109.47), (154.0, 111.4), (1.0, 119.9), (1.0, 100.0)]
    {
        let answer = solver.solve(&[[length, angle]; 6]).unwrap();
        assert!(answer.flexible && answer.rigid.len() == 2, "{angle}: {answer:?}");
        assert_closed(&answer, &[[length, angle]; 6]);
        let cosine = angle.to_radians().cos();
        let chair = (-cosine / (1.0 + cosine)).acos().to_degrees();
        assert!(answer.rigid.iter().all(|found| gap(&found.dihedrals.map(f64::abs), &[chair; 6]) < 1e-7
            && found.dihedrals[0] * found.dihedrals[1] < 0.0));
    }
}

#[test]
fn a_planar_ring_is_one_singular_conformation() {
    let answer = Ring::new().unwrap().solve(&[[1.39, 120.0]; 6]).unwrap();
    assert!(!answer.flexible && answer.rigid.len() == 1 && answer.rigid[0].singular, "{answer:?}");
    assert!(gap(&answer.rigid[0].dihedrals, &[0.0; 6]) < 1e-4);
}

#[test]
fn rings_that_cannot_close_give_nothing_and_bad_ones_an_error() {
    let (mut solver, mut long, mut negative) = (Ring::new().unwrap(), [[1.0, 110.0]; 6], [[1.0, 110.0]; 6]);
    (long[0][0], negative[3][0]) = (9.0, -1.0);
    let answers = solver.solve_batch(&[[[1.5, 130.0]; 6], negative, long, [[1.0, 180.0]; 6]]);
    assert!([0, 2].iter().all(|&k| answers[k] == Ok(Conformations::default())), "{answers:?}");
    assert!(answers[1].as_ref().is_err_and(|error| error.to_string().contains("atom 4")) && answers[3].is_err());
}
