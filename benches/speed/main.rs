//! Speed, with misses beside times. `cargo bench -- NAME` runs the parts whose name contains NAME.
//!
//! The machine may be noisy, so the contenders of a comparison take turns, each keeps its best time, and the results to
//! quote are their ratios.

mod apps;
mod families;
mod program;
#[path = "../../tests/suite/support/mod.rs"]
#[allow(dead_code)]
mod support;
mod univariate;

use std::time::Instant;

const ROUNDS: usize = 7;

/// The best time of each contender, in microseconds for each of `count` items.
fn race<const N: usize>(count: usize, mut contenders: [&mut dyn FnMut(); N]) -> [f64; N] {
    let mut best = [f64::INFINITY; N];
    for _ in 0..ROUNDS {
        for (contender, best) in contenders.iter_mut().zip(&mut best) {
            let start = Instant::now();
            contender();
            *best = best.min(start.elapsed().as_secs_f64() * 1e6 / count as f64);
        }
    }
    best
}

fn main() {
    let filter = std::env::args().skip(1).find(|word| !word.starts_with('-')).unwrap_or_default();
    println!(
        "Times are in microseconds. Instruction sets: {:?}",
        sparseres::InstructionSet::available().collect::<Vec<_>>()
    );
    for (name, text, _) in
        support::families::FAMILIES.into_iter().filter(|family| format!("families {}", family.0).contains(&filter))
    {
        families::run(name, text);
    }
    let parts: [(&str, fn()); 5] = [
        ("program batch", program::batch),
        ("apps relpose", apps::relpose),
        ("apps closure", apps::ring),
        ("apps arm", apps::arm),
        ("gcd", univariate::gcd),
    ];
    parts.into_iter().filter(|part| part.0.contains(&filter)).for_each(|part| part.1());
}
