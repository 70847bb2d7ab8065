//! A bound on the stack of an exported solver. It follows the workspace of `c/work.c` and the arrays of the loops.

use super::code::Width;
use super::loops::{Loops, STRIP};
use super::part::Part;
use super::printer::{PIECE, Printed};

/// The lanes of `c/lanes.c` where it has vectors.
const VECTOR_LANES: usize = 4;
/// Bytes for the workspace's fields of fixed size, for saved registers, and for the C library's functions.
const FIXED_BYTES: usize = 1536;
const FIXED_LANES: usize = 32;
const DOUBLE: usize = size_of::<f64>();

/// In bytes.
#[derive(Clone, Copy, Default)]
pub struct Stack {
    pub scalar: usize,
    pub vector: usize,
    pub twofold: usize,
}

/// How many numbers a part keeps: for the instance, and in each lane.
struct Numbers {
    once: usize,
    in_lanes: usize,
}

/// Those that do not depend on how the traced blocks are printed.
fn numbers(part: &Part) -> Numbers {
    let (kernel, unknowns) = (part.kernel, part.unknowns());
    let (order, rows, padded) = (kernel.order, kernel.schedule.rows, kernel.order.next_multiple_of(STRIP));
    let mut once = part.plan.compiled.family.parameters.len() + unknowns + (order + 8) * padded;
    let (mut in_lanes, mut largest_local) = (7 * unknowns + FIXED_LANES, (order + 2) * (order + 2));
    if part.loops != Loops::None {
        once += part.sources() + kernel.wanted * padded;
        largest_local = largest_local.max(rows * (rows.next_multiple_of(STRIP) + padded + 1) + padded);
    }
    if part.loops == Loops::All {
        once += order * padded;
        in_lanes += 2 * order + padded;
    }
    Numbers { once: once + largest_local, in_lanes }
}

impl Stack {
    /// `slots` are those of the steps in twice the precision, and `room` is the doubles of a later attempt's roots.
    pub fn of(part: &Part, printed: &Printed, slots: usize, room: usize) -> Self {
        let bytes = |doubles: usize| (FIXED_BYTES + DOUBLE * (doubles + room)).next_multiple_of(1024);
        let Numbers { mut once, mut in_lanes } = numbers(part);
        let twofold = bytes(2 * (once + in_lanes + slots));
        for (array, length) in &printed.arrays {
            *if array.kind.width == Width::One { &mut once } else { &mut in_lanes } += length;
        }
        // The compiler may also put the values of a piece on the stack.
        in_lanes += PIECE.min(printed.operations / 8);
        Self { scalar: bytes(once + in_lanes), vector: bytes(once + in_lanes * VECTOR_LANES), twofold }
    }

    pub fn larger(self, other: Self) -> Self {
        Self {
            scalar: self.scalar.max(other.scalar),
            vector: self.vector.max(other.vector),
            twofold: self.twofold.max(other.twofold),
        }
    }

    /// However the solver is compiled.
    pub fn most(self) -> usize {
        self.vector.max(self.twofold)
    }
}
