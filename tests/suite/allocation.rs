//! A warm solver allocates nothing.

use crate::support::families::RING;
use crate::support::random::Random;
use sparseres::{Plan, PlanOptions, Reduction, RowStatus, Solution, SolveOptions, Solver, System};
use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;

struct Counting;

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

// SAFETY: every call goes on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: passed on from the caller.
        unsafe { std::alloc::System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: passed on from the caller.
        unsafe { std::alloc::System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

const PARAMETERS: usize = 15;
const ROWS: usize = 64;
const TABLES: usize = 50;

/// The allocations for solving new rows: one at a time, as a batch, and into flat arrays.
fn allocations(solver: &mut Solver, random: &mut Random) -> usize {
    let table = random.normals(PARAMETERS * ROWS);
    let mut roots = vec![0.0; ROWS * solver.plan().root_bound().unwrap() * solver.root_width()];
    let mut counts = [0; ROWS];
    let mut statuses = [RowStatus::Incomplete; ROWS];
    let before = ALLOCATIONS.get();
    assert!(table.chunks(PARAMETERS).all(|row| solver.solve(row).unwrap().is_complete()));
    assert!(solver.solve_batch(&table).unwrap().iter().all(Solution::is_complete));
    solver.solve_batch_into(&table, &mut roots, &mut counts, &mut statuses).unwrap();
    assert_eq!(statuses, [RowStatus::Complete; ROWS]);
    ALLOCATIONS.get() - before
}

#[test]
fn a_warm_solver_allocates_nothing_on_rows_that_it_has_not_seen() {
    for (reduction, real_only) in
        [(Reduction::Automatic, false), (Reduction::Hide(2), false), (Reduction::Hide(2), true)]
    {
        let options = PlanOptions::new().reduction(reduction).effort(0.1);
        let plan = Plan::new(&System::parse(RING).unwrap(), &options).unwrap();
        let mut solver = Solver::new(&plan, &SolveOptions::new().real_only(real_only)).unwrap();
        let mut random = Random::new(1);
        assert!(allocations(&mut solver, &mut random) > 0);
        // The manual lets about one row in 500 be a hard one, which may allocate. The other tables must be free of allocations.
        let allocating_tables = (0..TABLES).filter(|_| allocations(&mut solver, &mut random) > 0).count();
        assert!(allocating_tables <= TABLES * ROWS / 500, "{reduction:?} {real_only}: {allocating_tables}");
    }
}
