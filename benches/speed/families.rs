//! A planned family on Gaussian parameters: single solves beside their own LAPACK calls, and batches beside both.

use crate::race;
use crate::support::families::have_same_roots;
use crate::support::random::Random;
use sparseres::{InstructionSet, Plan, PlanOptions, Route, SolveOptions, Solver, System};
use std::hint::black_box;
use std::time::Instant;

const SINGLES: usize = 1_000;
const CERTIFIED: usize = 16;
const BATCH: usize = 16_000;

/// Bare `dgeev`, for the eigenvalues alone, on matrices that stand one after another.
pub fn eigenvalues(order: usize, matrices: &[f64]) {
    let (n, mut work, mut matrix, mut re, mut im) =
        (order as i32, vec![0.0; 8192], vec![0.0; order * order], vec![0.0; order], vec![0.0; order]);
    for entries in matrices.chunks(order * order) {
        matrix.copy_from_slice(entries);
        // SAFETY: the matrix is finite and of order n, there are n eigenvalues, and the workspace holds more than 3n.
        unsafe {
            lapack::dgeev(
                b'N',
                b'N',
                n,
                &mut matrix,
                n,
                &mut re,
                &mut im,
                &mut [0.0],
                1,
                &mut [0.0],
                1,
                &mut work,
                8192,
                &mut 0,
            )
        };
    }
}

fn solve_each(solver: &mut Solver, table: &[f64]) {
    table.chunks(solver.plan().parameters().len()).take(SINGLES).for_each(|row| _ = black_box(solver.solve(row)));
}

pub fn run(name: &str, text: &str) {
    let start = Instant::now();
    let plan = Plan::new(&System::parse(text).unwrap(), &PlanOptions::new()).unwrap();
    let (width, order, mut random) = (plan.parameters().len(), plan.eigenproblem_order(), Random::new(1));
    let (size, seconds, template) =
        (plan.matrix_size(), start.elapsed().as_secs_f64(), plan.template_size().unwrap_or_default());
    println!(
        "\n{name}: planned in {seconds:.2} s; matrix {size}, eigenproblem {order}, template {} x {}",
        template.0, template.1
    );
    let (table, matrices) = (random.normals(BATCH * width), random.normals(SINGLES * order * order));
    let (all, real) = (SolveOptions::new(), SolveOptions::new().real_only(true));
    let solver = |options: &SolveOptions| Solver::new(&plan, options).unwrap();

    let (mut timed, mut share) = (solver(&all.clone().timed(true)), f64::INFINITY);
    let mut with_clock = || {
        let start = Instant::now();
        let inside: f64 = table
            .chunks(width)
            .take(SINGLES)
            .filter_map(|row| timed.solve(row).unwrap().report().lapack_seconds())
            .sum();
        share = share.min(start.elapsed().as_secs_f64() / inside);
    };
    let [mut single, mut single_real, mut own, mut own_real] =
        [all.clone(), real.clone(), all.clone().lapack(false), real.clone().lapack(false)]
            .map(|options| solver(&options));
    let [mut batch, mut batch_real, mut two] =
        [all.clone(), real.clone(), real.clone().threads(2)].map(|options| solver(&options));
    let times = race(
        SINGLES,
        [
            &mut with_clock,
            &mut || eigenvalues(order, &matrices),
            &mut || solve_each(&mut single, &table),
            &mut || solve_each(&mut single_real, &table),
            &mut || solve_each(&mut own, &table),
            &mut || solve_each(&mut own_real, &table),
            &mut || _ = black_box(batch.solve_batch(&table)),
            &mut || _ = black_box(batch_real.solve_batch(&table)),
            &mut || _ = black_box(two.solve_batch(&table)),
        ],
    );
    let [_, dgeev, one, one_real, kernel, kernel_real, ..] = times;
    let [lanes, lanes_real, threaded] = [6, 7, 8].map(|k| times[k] * SINGLES as f64 / BATCH as f64);
    println!("  dgeev, eigenvalues only  {dgeev:7.2}");
    println!("  single through LAPACK    {one:7.2}  real roots {one_real:7.2}  {share:.2} times its own LAPACK calls");
    println!("  single without LAPACK    {kernel:7.2}  real roots {kernel_real:7.2}");
    println!(
        "  batch                    {lanes:7.2}  real roots {lanes_real:7.2}  {:.1} times as fast as single solves",
        one / lanes
    );
    println!(
        "  batch of real roots: {:.1} times as fast as dgeev; two threads give {:.2} times one",
        dgeev / lanes_real,
        lanes_real / threaded
    );
    let mut certifier = solver(&all.clone().certify(true));
    let [certified] = race(CERTIFIED, [&mut || _ = black_box(certifier.solve_batch(&table[..CERTIFIED * width]))]);
    let proved = certifier.solutions().iter().filter(|solution| solution.is_certified()).count();
    println!("  certified batch          {certified:7.0}  {proved} of {CERTIFIED} certified");
    for set in InstructionSet::available().skip(1) {
        let mut other = solver(&real.clone().instruction_set(set));
        println!(
            "  batch of real roots on {set:?}: {:.2}",
            race(BATCH, [&mut || _ = black_box(other.solve_batch(&table))])[0]
        );
    }
    for (what, batch, single) in [("all", &batch, &mut single), ("real", &batch_real, &mut single_real)] {
        let solutions = batch.solutions();
        let differing = table
            .chunks(width)
            .zip(solutions)
            .filter(|(row, solution)| !have_same_roots(single.solve(row).unwrap(), solution))
            .count();
        let incomplete = solutions.iter().filter(|solution| !solution.is_complete()).count();
        let [square, slower] = [Route::Square, Route::Rectangular]
            .map(|route| solutions.iter().filter(|solution| solution.route() >= route).count());
        let worst =
            solutions.iter().flat_map(|solution| solution.roots()).map(|root| root.residual).fold(0.0, f64::max);
        println!(
            "  {what} roots of {BATCH}: {differing} differ from single solves, {incomplete} incomplete, {square} left the lanes, {slower} left the square matrix; worst residual {worst:.0e}"
        );
    }
}
