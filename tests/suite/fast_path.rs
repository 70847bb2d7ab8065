//! A plan's one program: what it costs, that every way of running it agrees, and its roots against planted ones.

use crate::support::families::{FIVE_POINT, QUADRICS, RING, SIX_POINT};
use crate::support::random::Random;
use crate::support::systems::saved_plan;
use sparseres::{Complex64, InstructionSet, Method, Plan, PlanOptions, Solution, SolveOptions, Solver};

/// The manual's bound on the error of a coordinate, relative to the root's largest.
const TOLERANCE: f64 = 1e-10;

const CIRCLES: &str = "variables x, y; parameters a, b, r, c, d, s; (x-a)^2 + (y-b)^2 = r^2; (x-c)^2 + (y-d)^2 = s^2;";
const CONICS: &str = "variables x, y; parameters p[1..2][1..6]; dot(p[k], [x^2, x*y, y^2, x, y, 1]) = 0 for k in 1..2;";
const TWO_LINKS: &str = "variables a, b; parameters p[1..2]; 2*[cos(a), sin(a)] + [cos(a + b), sin(a + b)] = p;";

fn plan_of(text: &str) -> Plan {
    saved_plan(text, &PlanOptions::new().effort(0.2))
}

#[test]
fn programs_take_no_more_operations_than_they_did() {
    // For a row, and for a root. Lower a figure when a change saves operations, so that the saving stays.
    let held = [
        (CIRCLES, [145, 130]),
        (CONICS, [415, 170]),
        (TWO_LINKS, [75, 355]),
        (QUADRICS, [3980, 620]),
        (RING, [10125, 790]),
        (FIVE_POINT, [13575, 1395]),
        (SIX_POINT, [26860, 6625]),
    ];
    for (text, most) in held {
        let stages = plan_of(text).operation_counts();
        let counts = stages.iter().fold([0, 0], |[row, root], stage| [row + stage.per_row, root + stage.per_root]);
        // A count far below its figure means that a stage has gone uncounted, or that the figure holds nothing.
        let is_held = counts.iter().zip(most).all(|(&count, most)| count <= most && 10 * count >= 9 * most);
        assert!(is_held, "{counts:?} against {most:?} for {text}: {stages:?}");
    }
}

/// Ordinary rows, with rows of small integers and badly scaled ones among them. Those climb to the later passes.
fn mixed_rows(plan: &Plan, rows: usize, random: &mut Random) -> Vec<Vec<f64>> {
    let mut value = |row: usize| match row % 8 {
        3 => random.whole(0, 4) as f64 - 2.0,
        6 => random.normal() * 10f64.powf(random.between(-3.0, 3.0)),
        _ => random.normal(),
    };
    (0..rows).map(|row| plan.parameters().iter().map(|_| value(row)).collect()).collect()
}

/// An answer's verdict, and the bits of its roots.
fn bits(answer: &Solution) -> (bool, Vec<u64>) {
    let parts = answer.roots().flat_map(|root| root.x).flat_map(|x| [x.re, x.im]);
    (answer.is_complete(), parts.map(f64::to_bits).collect())
}

#[test]
fn a_row_has_the_same_answer_in_any_back_end_alone_and_among_any_neighbours() {
    let mut random = Random::new(1);
    for text in [CIRCLES, CONICS, TWO_LINKS, QUADRICS, FIVE_POINT, SIX_POINT] {
        let plan = plan_of(text);
        let rows = mixed_rows(&plan, 43, &mut random);
        let reversed: Vec<f64> = rows.iter().rev().flatten().copied().collect();
        for (set, real_only) in InstructionSet::available().flat_map(|set| [(set, true), (set, false)]) {
            let options = SolveOptions::new().instruction_set(set).real_only(real_only).method(Method::Square);
            let answers = |solver: &mut Solver, table: &[f64]| -> Vec<_> {
                solver.solve_batch(table).unwrap().iter().map(bits).collect()
            };
            let expected = answers(&mut Solver::new(&plan, &options).unwrap(), &rows.concat());
            assert!(expected.iter().filter(|answer| answer.0).count() >= rows.len() * 3 / 4);
            for machine_code in [true, false] {
                let context = format!("{text} {set:?}, real only {real_only}, machine code {machine_code}");
                let mut solver = Solver::new(&plan, &options.clone().machine_code(machine_code)).unwrap();
                assert!(answers(&mut solver, &reversed).iter().rev().eq(&expected), "{context}");
                assert!(rows.iter().flat_map(|row| answers(&mut solver, row)).eq(expected.clone()), "{context}");
            }
        }
    }
}

/// Distinct roots on a grid, closed under conjugation. The grid is coarse enough for exact coefficients.
fn roots_on_a_grid(degree: usize, random: &mut Random) -> Vec<Complex64> {
    let pairs = random.whole(0, degree / 2);
    let mut roots = Vec::new();
    while roots.len() < degree {
        let height = if roots.len() < 2 * pairs { random.whole(1, 4) } else { 0 };
        let root = Complex64::new(random.whole(0, 15) as f64 - 7.5, height as f64);
        if !roots.contains(&root) {
            roots.push(root);
            roots.extend((height > 0).then(|| root.conj()));
        }
    }
    roots
}

/// From the constant term on.
fn coefficients(roots: &[Complex64]) -> Vec<f64> {
    let mut product = vec![Complex64::ONE];
    for root in roots {
        product.insert(0, Complex64::ZERO);
        for k in 0..product.len() - 1 {
            product[k] = product[k] - root * product[k + 1];
        }
    }
    product.iter().map(|own| own.re).collect()
}

#[test]
fn polynomials_of_each_degree_give_their_planted_roots_in_the_lanes_at_any_scale() {
    const ROWS: usize = 150;
    let mut random = Random::new(2);
    // Up to degree four the real roots come from radicals, and then from a Sturm sequence. All roots come from the QR algorithm.
    for degree in [1, 2, 3, 4, 5, 6, 9, 12] {
        let plan = plan_of(&format!("variables x; parameters c[0..{degree}]; sum([c[k]*x^k for k in 0..{degree}]);"));
        let planted: Vec<Vec<Complex64>> = (0..ROWS)
            .map(|_| {
                let unit = 2f64.powi(random.whole(0, 20) as i32 - 10);
                roots_on_a_grid(degree, &mut random).iter().map(|root| root * unit).collect()
            })
            .collect();
        let table: Vec<f64> = planted.iter().flat_map(|roots| coefficients(roots)).collect();
        for (set, real_only) in InstructionSet::available().flat_map(|set| [(set, true), (set, false)]) {
            let mut solver =
                Solver::new(&plan, &SolveOptions::new().instruction_set(set).real_only(real_only)).unwrap();
            let answers = solver.solve_batch(&table).unwrap();
            for (answer, roots) in answers.iter().zip(&planted) {
                let wanted: Vec<_> = roots.iter().filter(|root| !real_only || root.im == 0.0).collect();
                let is_listed =
                    |x: &&Complex64| answer.roots().any(|root| (root.x[0] - *x).norm() <= TOLERANCE * x.norm());
                assert!(answer.is_complete() && answer.roots().len() == wanted.len(), "{roots:?} {answer:?}");
                assert!(wanted.iter().all(is_listed), "{roots:?} {answer:?}");
            }
            // A sum of roots is now and then exactly zero, and a row with a vanishing coefficient may leave.
            let left = answers.iter().filter(|answer| answer.has_left_lanes()).count();
            assert!(left <= ROWS / 10, "{left} rows of degree {degree} left the lanes, real only {real_only}");
        }
    }
}
