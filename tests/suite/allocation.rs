//! A warm solver allocates nothing.

use crate::support::families::RING;
use crate::support::random::Random;
use sparseres::{Plan, PlanOptions, Reduction, SolveOptions, Solver, System};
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

#[test]
fn a_warm_solver_allocates_nothing() {
    for (reduction, real_only) in
        [(Reduction::Automatic, false), (Reduction::Hide(2), false), (Reduction::Hide(2), true)]
    {
        let plan =
            Plan::new(&System::parse(RING).unwrap(), &PlanOptions::new().reduction(reduction).effort(0.1)).unwrap();
        let (mut solver, table) =
            (Solver::new(&plan, &SolveOptions::new().real_only(real_only)).unwrap(), Random::new(1).normals(15 * 64));
        let mut allocations = || {
            let before = ALLOCATIONS.get();
            assert!(table.chunks(15).all(|row| solver.solve(row).unwrap().is_complete()));
            assert_eq!(solver.solve_batch(&table).unwrap().len(), 64);
            ALLOCATIONS.get() - before
        };
        assert!(allocations() > 0);
        assert_eq!(allocations(), 0, "{reduction:?}");
    }
}
