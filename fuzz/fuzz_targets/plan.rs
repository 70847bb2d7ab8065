//! A plan that loads saves again and solves. The length and the checksum are mended, so that mutations get past them.
#![no_main]

use sparseres::{Method, Plan, SolveOptions, Solver};

const LENGTH_AT: usize = 16;
const HEADER: usize = 20;
/// Larger plans are valid too, but slow to solve.
const MOST_COLUMNS: usize = 100;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = Plan::from_bytes(bytes);
    let Some(length) = bytes.len().checked_sub(HEADER + 4) else { return };
    let mut mended = bytes[..HEADER + length].to_vec();
    mended[LENGTH_AT..HEADER].copy_from_slice(&(length as u32).to_le_bytes());
    mended.extend(crc32fast::hash(&mended).to_le_bytes());
    let Ok(plan) = Plan::from_bytes(&mended) else { return };
    assert!(Plan::from_bytes(&plan.to_bytes().unwrap()).is_ok());
    if plan.matrix_size().max(plan.eigenproblem_order()) <= MOST_COLUMNS {
        let parameters: Vec<f64> = (0..plan.parameters().len()).map(|k| (k as f64 + 1.0).sin()).collect();
        for real_only in [false, true] {
            let options = SolveOptions::new().method(Method::Square).real_only(real_only).threads(1);
            let mut solver = Solver::new(&plan, &options).unwrap();
            let _ = solver.solve(&parameters);
            let _ = solver.solve_batch(&parameters);
        }
        let _ = Solver::new(&plan, &SolveOptions::new().certify(true).effort(0.01)).unwrap().solve(&parameters);
    }
});
