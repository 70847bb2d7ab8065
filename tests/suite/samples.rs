//! Plans from samples keep such rows in the lanes, and still solve all others.

use crate::support::random::Random;
use crate::support::systems::{has, saved_plan};
use sparseres::{ErrorKind, Plan, PlanOptions, Solution, SolveOptions, Solver, System};

const CONICS: &str = "variables x, y\n parameters p[1..2][1..6]\n p*[x^2, x*y, y^2, x, y, 1] = 0;";
const RANGES: &str =
    "variables x[1..2]\n parameters a[1..2][1..2], r[1..2]\n dot(x - a[k], x - a[k]) = r[k] for k in 1..2;";

/// Each row with its planted root.
type Rows = Vec<(Vec<f64>, Vec<f64>)>;

fn table(rows: &Rows) -> Vec<f64> {
    rows.iter().flat_map(|row| row.0.clone()).collect()
}

/// Asserts the planted roots, in a batch and alone.
#[track_caller]
fn solved(plan: &Plan, rows: &Rows, options: &SolveOptions) -> Vec<Solution> {
    let mut solver = Solver::new(plan, options).unwrap();
    let answers = solver.solve_batch(&table(rows)).unwrap().to_vec();
    for (answer, (parameters, root)) in answers.iter().zip(rows) {
        assert!(has(answer, root) && has(solver.solve(parameters).unwrap(), root), "{root:?} in {answer:?}");
    }
    answers
}

/// Pairs of conics that differ from circles by so much.
fn conics(count: usize, distortion: f64, random: &mut Random) -> Rows {
    let mut row = || {
        let (x, y, mut parameters) = (random.normal(), random.normal(), Vec::new());
        for _ in 0..2 {
            let (a, b, d, e) =
                (1.0 + random.between(0.0, 1.0), distortion * random.normal(), random.normal(), random.normal());
            let c = a + distortion * random.normal();
            parameters.extend([a, b, c, d, e, -(a * x * x + b * x * y + c * y * y + d * x + e * y)]);
        }
        (parameters, vec![x, y])
    };
    (0..count).map(|_| row()).collect()
}

/// Two anchors and a position within some metres of a place. All are multiples of 1/64, so the squared ranges are exact.
fn ranges(count: usize, place: [f64; 2], random: &mut Random) -> Rows {
    let mut row = || {
        let [a, b, x] = [0.0, 10.0, 3.0]
            .map(|east| [place[0] + east, place[1] + east * (10.0 - east) / 3.0])
            .map(|corner| corner.map(|own| own.round() + random.whole(0, 128) as f64 / 64.0));
        let range = |anchor: [f64; 2]| (x[0] - anchor[0]).powi(2) + (x[1] - anchor[1]).powi(2);
        ([a, b, [range(a), range(b)]].concat(), x.to_vec())
    };
    (0..count).map(|_| row()).collect()
}

#[test]
fn circles_among_conics_stay_in_the_lanes_and_other_conics_keep_all_their_roots() {
    let mut random = Random::new(1);
    let plan = saved_plan(CONICS, &PlanOptions::new().samples(&table(&conics(50, 0.0, &mut random))));
    assert_eq!(plan.root_bound(), Some(4));
    assert_eq!(plan.sample_relations(), ["p[1][2] = 0", "p[1][3] = p[1][1]", "p[2][2] = 0", "p[2][3] = p[2][1]"]);
    let circles = conics(64, 0.0, &mut random);
    let answers = solved(&plan, &circles, &SolveOptions::new());
    assert!(answers.iter().all(|answer| !answer.has_left_lanes() && answer.roots().len() == 2));
    assert!(
        solved(&plan, &circles[..2].to_vec(), &SolveOptions::new().certify(true)).iter().all(Solution::is_certified)
    );
    for distortion in [1.0, 1e-4, 1e-10] {
        let answers = solved(&plan, &conics(8, distortion, &mut random), &SolveOptions::new());
        assert!(answers.iter().all(|answer| answer.roots().len() == 4), "{distortion}");
    }
    let general = saved_plan(CONICS, &PlanOptions::new());
    assert!(solved(&general, &circles, &SolveOptions::new()).iter().all(Solution::has_left_lanes));
}

#[test]
fn map_coordinates_stay_in_the_lanes_wherever_they_lie() {
    let mut random = Random::new(2);
    let plan = saved_plan(RANGES, &PlanOptions::new().samples(&table(&ranges(50, [4e5, 6e6], &mut random))));
    assert!(plan.explanation().contains("It measures x[1] from a["), "{}", plan.explanation());
    for place in [[4e5, 6e6], [-7e5, 2e6], [0.0, 0.0]] {
        let rows = ranges(64, place, &mut random);
        for (answer, (_, planted)) in solved(&plan, &rows, &SolveOptions::new().real_only(true)).iter().zip(&rows) {
            let error = |root: sparseres::Root| (root.x[0] - planted[0]).norm() + (root.x[1] - planted[1]).norm();
            assert!(!answer.has_left_lanes() && answer.roots().any(|root| error(root) < 1e-8), "{answer:?}");
        }
        let boxed = SolveOptions::new().within(&[place[0], place[1] + 5.0], &[f64::INFINITY; 2]);
        assert!(solved(&plan, &rows[..4].to_vec(), &boxed).iter().all(|answer| answer.roots().len() == 1));
    }
}

#[test]
fn bad_samples_are_refused_and_few_do_no_harm() {
    let system = System::parse(RANGES).unwrap();
    let plan = |samples: &[f64]| Plan::new(&system, &PlanOptions::new().samples(samples));
    assert!(plan(&[1.0; 7]).unwrap_err().to_string().contains("no multiple of the 6 parameters"));
    assert_eq!(plan(&[f64::NAN; 6]).unwrap_err().kind(), ErrorKind::NotFinite);
    for samples in [&[1.0; 6][..], &[0.0; 600], &[1e300; 600], &[3.0; 600]] {
        solved(&plan(samples).unwrap(), &ranges(8, [0.0; 2], &mut Random::new(3)), &SolveOptions::new());
    }
}
