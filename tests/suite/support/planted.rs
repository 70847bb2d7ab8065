//! Rows of a family with a root planted in each.

use super::random::Random;
use sparseres::{Plan, PlanOptions, SolveOptions, Solver, System};

/// A family's text gives each equation a side of its own, `side[k]`, as its last parameters. Solving for those at a random point
/// plants a root there. The other parameters of a row share a size, within so many decades of one. Returns the table and the roots.
pub fn planted(
    text: &str,
    plan: &Plan,
    (rows, decades): (usize, f64),
    random: &mut Random,
) -> (Vec<f64>, Vec<Vec<f64>>) {
    let (sides, others): (Vec<_>, Vec<_>) =
        plan.parameters().iter().cloned().partition(|name| name.starts_with("side"));
    let statements = text.splitn(3, '\n').nth(2).unwrap();
    let declared = |line: usize| text.lines().nth(line).unwrap().trim().split_once(' ').unwrap().1;
    let (given, unknown) = declared(1).rsplit_once(", ").unwrap();
    let inverse = format!("variables {unknown}\n parameters {given}, {}\n{statements}", declared(0));
    let inverse = Plan::new(&System::parse(&inverse).unwrap(), &PlanOptions::new().effort(0.1)).unwrap();
    let mut solver = Solver::new(&inverse, &SolveOptions::new()).unwrap();
    let (mut table, mut roots) = (Vec::new(), Vec::new());
    for _ in 0..rows {
        let size = 10f64.powf(random.between(-decades, decades));
        let values: Vec<f64> = random.normals(others.len()).iter().map(|value| value * size).collect();
        let root = random.normals(plan.variables().len());
        let solution = solver.solve(&[&values[..], &root].concat()).unwrap();
        table.extend(values.into_iter().chain((0..sides.len()).map(|k| solution.root(0).unwrap().x[k].re)));
        roots.push(root);
    }
    (table, roots)
}
