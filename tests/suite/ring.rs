//! Ring closure, against planted atoms and known molecules.

use crate::support::random::Random;
use crate::support::scenes::{bonds_of, dihedrals_of, has_ring, ring};
use crate::support::space::{angle_gap, gap};
use sparseres::{Conformation, Conformations, Ring};

fn assert_closed(answer: &Conformations, bonds: &[[f64; 2]; 6]) {
    for found in answer.rigid.iter().chain(&answer.members) {
        let measured = bonds_of(&found.atoms);
        let [lengths, angles] = [0, 1].map(|k| gap(&measured.map(|own| own[k]), &bonds.map(|own| own[k])));
        assert!((lengths - found.length_error).abs().max((angles - found.angle_error).abs()) < 1e-7);
        // The default tolerance is in root mean square, so one number may take all of it.
        let longest = bonds.iter().map(|own| own[0]).fold(0.0, f64::max);
        assert!((lengths / longest / 4e-4).max(angles / 0.05) <= if found.approximate { 3.6 } else { 1e-4 });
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
        assert_eq!(missed, 0, "pucker {pucker}");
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

fn rounded(bonds: [[f64; 2]; 6]) -> [[f64; 2]; 6] {
    bonds.map(|[length, angle]| [(length * 1e3).round() / 1e3, (angle * 10.0).round() / 10.0])
}

#[test]
fn planar_rings_come_back_after_rounding_unless_they_are_far_from_closing() {
    let (mut solver, mut random) = (Ring::new().unwrap(), Random::new(4));
    let is_planar = |found: &Conformation| gap(&found.dihedrals, &[0.0; 6]) < 0.2;
    for _ in 0..1000 {
        let bonds = rounded(bonds_of(&ring(0.1, &mut random).map(|[x, y, _]| [x, y, 0.0])));
        let answer = solver.solve(&bonds).unwrap();
        assert!(answer.rigid.iter().any(is_planar), "{bonds:?}");
        assert_closed(&answer, &bonds);
        assert_eq!(
            solver.solve(&bonds.map(|[length, angle]| [length, angle + 0.3])).unwrap(),
            Conformations::default()
        );
    }
    let wide = [[1.39, 120.1]; 6];
    solver.set_tolerance(0.001, 0.1).unwrap();
    assert!(solver.solve(&wide).unwrap().rigid.iter().any(|found| found.approximate && is_planar(found)));
    solver.set_tolerance(0.0, 0.0).unwrap();
    assert!(solver.solve(&[[1.39, 120.01]; 6]).unwrap().rigid.is_empty() && solver.set_tolerance(0.0, 0.1).is_err());
}

#[test]
fn puckered_rings_come_back_after_rounding() {
    let (mut solver, mut random) = (Ring::new().unwrap(), Random::new(5));
    let (planted, mut approximate) = ((0..5000).map(|_| ring(0.4, &mut random)), 0);
    for atoms in planted {
        let bonds = rounded(bonds_of(&atoms));
        let answer = solver.solve(&bonds).unwrap();
        assert_closed(&answer, &bonds);
        // Where two conformations nearly meet, or the ring is nearly flexible, rounding moves them far.
        let distance = |found: &Conformation| angle_gap(&found.dihedrals, &dihedrals_of(&atoms));
        let nearest = answer.rigid.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        assert!(nearest.is_some_and(|found| distance(found) < 30.0), "{bonds:?}");
        approximate += usize::from(nearest.is_some_and(|found| found.approximate));
    }
    assert!(approximate > 0);
}

#[test]
fn members_of_a_family_go_once_round_it() {
    let (mut solver, ideal) = (Ring::new().unwrap(), [[1.53, 111.0]; 6]);
    solver.set_members(24).unwrap();
    let mut nearly = ideal;
    nearly[2] = [1.5302, 111.02];
    for bonds in [ideal, nearly] {
        let answer = solver.solve(&bonds).unwrap();
        assert_closed(&answer, &bonds);
        assert_eq!((answer.members.len(), answer.flexible), (24, bonds == ideal));
        for (k, member) in answer.members.iter().enumerate() {
            // In a boat or a twist-boat, opposite dihedrals are equal.
            assert!(
                gap(&member.dihedrals[..3], &member.dihedrals[3..]) < 1.0 && member.approximate == (bonds != ideal)
            );
            assert!((5.0..30.0).contains(&angle_gap(&member.dihedrals, &answer.members[(k + 1) % 24].dihedrals)));
        }
    }
}

#[test]
fn a_ring_is_found_in_a_molecule() {
    let atoms = ring(0.1, &mut Random::new(6)).map(|atom| atom.map(|x| (x * 1e4).round() / 1e4));
    // A hydrogen comes first, and the ring's atoms are out of order.
    let listed = [[0.0, 0.0, 0.9], atoms[0], atoms[3], atoms[1], atoms[2], atoms[4], atoms[5]];
    let rows = |row: fn(usize, &str, [f64; 3]) -> String| {
        (0..7).map(|k| row(k + 1, if k == 0 { "H" } else { "C" }, listed[k])).collect::<String>()
    };
    let bonds = [[2, 4], [4, 5], [5, 3], [3, 6], [6, 7], [7, 2]];
    let xyz = format!("7\na comment\n{}", rows(|_, name, [x, y, z]| format!("{name} {x} {y} {z}\n")));
    let v2000 = format!(
        "name\n\n\n  7  6  0  0  0  0  0  0  0  0999 V2000\n{}{}M  END\n$$$$\n",
        rows(|_, name, [x, y, z]| format!("{x:10.4}{y:10.4}{z:10.4} {name}   0  0\n")),
        bonds.map(|[i, j]| format!("{i:3}{j:3}  1  0\n")).concat()
    );
    let v3000 = format!(
        "name\n\n\n  0  0  0     0  0            999 V3000\nM  V30 BEGIN ATOM\n{}M  V30 END ATOM\nM  V30 BEGIN BOND\n{}M  V30 END BOND\n",
        rows(|k, name, [x, y, z]| format!("M  V30 {k} {name} {x} {y} {z} 0\n")),
        bonds.map(|[i, j]| format!("M  V30 1 1 {i} {j}\n")).concat()
    );
    let folder = tempfile::tempdir().unwrap();
    let read = |text: &str, numbers| {
        std::fs::write(folder.path().join("molecule"), text).unwrap();
        Ring::read_atoms(folder.path().join("molecule"), numbers).map_err(|error| error.to_string())
    };
    for text in [&xyz, &v2000, &v3000] {
        assert_eq!(
            [read(text, None), read(&text.replace('\n', "\r\n"), Some([2, 4, 5, 3, 6, 7]))],
            [Ok(atoms), Ok(atoms)]
        );
        assert!(read(text, Some([2, 4, 5, 3, 6, 8])).unwrap_err().contains("no atom 8"));
        assert!((0..text.len() / 2).all(|end| read(&text[..end], None).is_err()));
    }
    assert!(read(&xyz.replace("0.9", "O.9"), None).unwrap_err().contains("line 3"));
    assert!(gap(Ring::bonds_of(&atoms).as_flattened(), bonds_of(&atoms).as_flattened()) < 1e-12);
}
