//! A stack of our own for the calls in which OpenBLAS needs a large one.
//!
//! Its threaded matrix product keeps half a megabyte of job records on the stack, and its threaded LU does so at each level of a
//! recursion. The room that the caller has left cannot be measured, since the caller may be a fibre that no thread knows of.

use super::Scalar;
use corosensei::stack::DefaultStack;
use std::alloc::{Layout, handle_alloc_error};

/// Over twice what the deepest recursion takes. Only the pages that are touched use memory.
const STACK_BYTES: usize = 16 << 20;
/// The least dimension at which OpenBLAS may thread a product of real matrices, and of complex ones.
const THREADED_REAL_SIZE: usize = 48;
const THREADED_COMPLEX_SIZE: usize = 30;

/// It is made when it is first needed, and kept for later calls. A clone starts without one.
#[derive(Default)]
pub struct LargeStack(Option<DefaultStack>);

impl LargeStack {
    /// Runs a call on matrices of dimensions up to `size`.
    pub fn run<T: Scalar>(&mut self, size: usize, call: impl FnOnce()) {
        let threaded_size = if T::COMPLEX { THREADED_COMPLEX_SIZE } else { THREADED_REAL_SIZE };
        if size < threaded_size {
            return call();
        }
        // Running out of address space ends the process here, as it does in any other allocation.
        let out_of_memory = |_| handle_alloc_error(Layout::new::<[u8; STACK_BYTES]>());
        let stack = self.0.get_or_insert_with(|| DefaultStack::new(STACK_BYTES).unwrap_or_else(out_of_memory));
        corosensei::on_stack(stack, call);
    }
}

impl Clone for LargeStack {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl std::fmt::Debug for LargeStack {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("LargeStack")
    }
}
