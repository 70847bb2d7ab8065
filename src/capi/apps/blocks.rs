//! The outputs of a batch of problems, with one block for each.

use crate::capi::pointers::slice_mut;
use crate::capi::status::Outcome;

/// The count of a ring or a pose in a batch that is itself invalid, such as one with a NaN.
pub const SPARSERES_INVALID: i32 = -2;

/// An output of `count` blocks, or none if the caller declines it with a null pointer.
pub unsafe fn optional<'a, T: bytemuck::Pod>(pointer: *mut T, count: usize, name: &str) -> Outcome<&'a mut [T]> {
    // SAFETY: passed on from the caller.
    unsafe { slice_mut(pointer, if pointer.is_null() { 0 } else { count }, name) }
}

/// Writes the values of one problem into its block of an optional output.
pub fn write_block<T, const N: usize>(blocks: &mut [[T; N]], problem: usize, values: impl Iterator<Item = T>) {
    let Some(block) = blocks.get_mut(problem) else { return };
    for (place, value) in block.iter_mut().zip(values) {
        *place = value;
    }
}

/// The count of one problem's answer. An invalid problem is the call's failure only if it is the only one.
pub fn count_of<T>(answer: &crate::Result<T>, problems: usize, count: impl Fn(&T) -> usize) -> Outcome<i32> {
    match answer {
        Ok(answer) => Ok(count(answer) as i32),
        Err(error) if problems == 1 => Err(error.clone().into()),
        Err(_) => Ok(SPARSERES_INVALID),
    }
}
