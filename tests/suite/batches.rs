//! Batches into flat arrays, hard rows in the lanes, and the limit on work.

use crate::support::families::QUADRICS;
use crate::support::random::Random;
use crate::support::systems::{has, saved_plan};
use sparseres::{ErrorKind, PlanOptions, RowStatus, SolveOptions, Solver};

const CIRCLE: &str = "parameters r, c\n x^2 + y^2 = r^2; x*y = c;";

#[test]
fn flat_arrays_hold_the_same_roots_as_solutions() {
    const ROWS: usize = 1300;
    let plan = saved_plan(QUADRICS, &PlanOptions::new().effort(0.2));
    let mut table = Random::new(1).normals(ROWS * plan.parameters().len());
    table[0] = f64::NAN;
    for (real_only, threads) in [(true, 1), (true, 3), (false, 2)] {
        let mut solver = Solver::new(&plan, &SolveOptions::new().real_only(real_only).threads(threads)).unwrap();
        let (answers, width) = (solver.solve_batch(&table).unwrap().to_vec(), solver.root_width());
        let (mut roots, mut counts, mut statuses) =
            (vec![0.0; ROWS * 8 * width], [9; ROWS], [RowStatus::default(); ROWS]);
        solver.solve_batch_into(&table, &mut roots, &mut counts, &mut statuses).unwrap();
        assert!(
            statuses[0] == RowStatus::Failed(ErrorKind::NotFinite) && statuses[1..] == [RowStatus::Complete; ROWS - 1]
        );
        for ((answer, room), count) in answers.iter().zip(roots.chunks(8 * width)).zip(counts) {
            let parts = answer.roots().flat_map(|root| root.x).flat_map(|x| [x.re, x.im].into_iter().take(width / 3));
            assert!(
                parts.eq(room[..count * width].iter().copied()) && room[count * width..].iter().all(|x| x.is_nan())
            );
        }
    }
}

#[test]
fn mirror_images_are_chosen_and_ties_are_ordered_in_packs_and_alone() {
    const ROWS: usize = 21;
    // The roots are (±3, ±4) and (±4, ±3) with equal signs, times a scale.
    let circle = |conditions: &str| format!("{CIRCLE} {conditions}");
    let on_circle = [5.0, 12.0];
    let tied = "parameters a, c\n variables x, y\n x = a; y^2 = c;";
    let cases: [(String, [f64; 2], &[f64]); 5] = [
        (circle(""), on_circle, &[-4.0, -3.0, -3.0, -4.0, 3.0, 4.0, 4.0, 3.0]),
        (circle("x > 0;"), on_circle, &[3.0, 4.0, 4.0, 3.0]),
        (circle("y < 0; x > y;"), on_circle, &[-3.0, -4.0]),
        (circle("x^2 > y^2;"), on_circle, &[-4.0, -3.0, 4.0, 3.0]),
        (tied.into(), [1.0, 4.0], &[1.0, -2.0, 1.0, 2.0]),
    ];
    for (text, [length, area], expected) in cases {
        let plan = saved_plan(&text, &PlanOptions::new().effort(0.2));
        let mut solver = Solver::new(&plan, &SolveOptions::new().real_only(true)).unwrap();
        for rows in [1, ROWS] {
            let table: Vec<f64> =
                (1..=rows).flat_map(|scale| [length * scale as f64, area * (scale * scale) as f64]).collect();
            let (mut roots, mut counts) = (vec![0.0; rows * 8], vec![0; rows]);
            let mut statuses = vec![RowStatus::default(); rows];
            solver.solve_batch_into(&table, &mut roots, &mut counts, &mut statuses).unwrap();
            assert!(statuses.iter().all(|&own| own == RowStatus::Complete), "{text}");
            assert_eq!(counts, vec![expected.len() / 2; rows], "{text}");
            for (scale, room) in (1..).zip(roots.chunks(8)) {
                let is_near = |(found, unit): (&f64, &f64)| (found / f64::from(scale) - unit).abs() < 1e-9;
                assert!(room.iter().zip(expected).all(is_near), "{text}: {room:?}");
                assert!(room[expected.len()..].iter().all(|own| own.is_nan()), "{text}: {room:?}");
            }
        }
    }
}

#[test]
fn a_row_with_too_little_room_is_incomplete() {
    let mut solver =
        Solver::new(&saved_plan(CIRCLE, &PlanOptions::new()), &SolveOptions::new().real_only(true)).unwrap();
    let (mut roots, mut counts, mut statuses) = ([0.0; 4], [0; 2], [RowStatus::default(); 2]);
    solver.solve_batch_into(&[5.0, 12.0, 1.0, 12.0], &mut roots, &mut counts, &mut statuses).unwrap();
    assert_eq!((counts, statuses), ([1, 0], [RowStatus::Incomplete, RowStatus::Complete]));
    assert!((roots[0] + 4.0).abs() + (roots[1] + 3.0).abs() < 1e-9);
    let refused = solver.solve_batch_into(&[5.0, 12.0, 1.0, 12.0], &mut roots[..3], &mut counts, &mut statuses);
    assert_eq!(refused.unwrap_err().kind(), ErrorKind::InvalidArgument);
}

#[test]
fn close_roots_are_parted_in_the_lanes() {
    // Two of the roots are (1 ± gap, 2). Every coefficient is exact.
    let plan = saved_plan(
        "parameters a, b, c\n x^2 - 2*x + a + b*(y - 2); y^2 - y + c*(x^2 - 2*x + a) - 2",
        &PlanOptions::new(),
    );
    let gaps: Vec<f64> = (8..=22).map(|bits| 0.5f64.powi(bits)).collect();
    let table: Vec<f64> = gaps.iter().flat_map(|gap| [1.0 - gap * gap, -1.5, 0.25]).collect();
    for real_only in [true, false] {
        let mut solver = Solver::new(&plan, &SolveOptions::new().real_only(real_only)).unwrap();
        for (answer, gap) in solver.solve_batch(&table).unwrap().iter().zip(&gaps) {
            assert!(has(answer, &[1.0 - gap, 2.0]) && has(answer, &[1.0 + gap, 2.0]), "{gap} {answer:?}");
            assert!(!answer.has_left_lanes(), "{gap}");
        }
    }
}

#[test]
fn the_limit_on_work_ends_only_hard_rows_and_says_so() {
    let plan = saved_plan(CIRCLE, &PlanOptions::new());
    // The second row has two double roots.
    let answers = |limit: f64| {
        let mut solver = Solver::new(&plan, &SolveOptions::new().work_limit(limit)).unwrap();
        solver.solve_batch(&[5.0, 12.0, 2.0, 2.0]).unwrap().to_vec()
    };
    let root = [std::f64::consts::SQRT_2; 2];
    for limit in [0.0, 1e1, 1e2, 1.5e2, 2e2, 5e2, 1e3, 1e4, 1e5, 1e6] {
        let [easy, hard] = &answers(limit)[..] else { panic!() };
        assert!(has(easy, &[3.0, 4.0]) && hard.error().is_none(), "{limit}");
        assert!(has(hard, &root) || hard.warning().unwrap().contains("limit for an instance"), "{limit} {hard:?}");
        assert!(hard.roots().all(|found| (found.x[0].norm() - root[0]).abs() < 1e-9), "{limit} {hard:?}");
    }
    assert!(!answers(10.0)[1].is_complete() && answers(1e6)[1].is_complete());
    assert!(Solver::new(&plan, &SolveOptions::new().work_limit(f64::NAN)).is_err());
}
