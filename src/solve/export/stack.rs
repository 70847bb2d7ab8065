//! A bound on the stack of an exported solver. It follows the workspace of `c/work.c` and the arrays of the loops.

use super::code::Width;
use super::loops::{Loops, STRIP};
use super::part::Part;
use super::printer::{PIECE, Printed};

/// The lanes of `c/lanes.c` where it has vectors.
const VECTOR_LANES: usize = 4;
/// Bytes for the workspace's fields of fixed size, for saved registers, and for the C library's functions.
const FIXED_BYTES: usize = 1536;
/// A bound on the workspace's fields in lanes whose number does not depend on the problem.
const FIXED_LANES: usize = 32;
const DOUBLE: usize = size_of::<f64>();

/// The stack in bytes: in doubles without and with vectors, and in twice the precision.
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

/// The numbers that do not depend on how the traced blocks are printed.
fn numbers(part: &Part) -> Numbers {
    let kernel = part.kernel;
    let unknowns = part.unknowns();
    let order = kernel.order;
    let rows = kernel.schedule.rows;
    let padded = order.next_multiple_of(STRIP);
    // The parameters, the logarithms of the scales, the Hessenberg form, and a few lists as long as one of its rows.
    let mut once = part.plan.compiled.family.parameters.len() + unknowns + (order + 8) * padded;
    // `x` and `change` have two rows each, and `sensitivity`, `point` and `answer` one.
    let mut in_lanes = 7 * unknowns + FIXED_LANES;
    // The matrix of the QR algorithm and that of the elimination are never on the stack together.
    let mut largest_local = (order + 2) * (order + 2);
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
    /// `slots` is the number that the steps in twice the precision need. `room` is the number of doubles in which a later attempt
    /// keeps its roots.
    pub fn of(part: &Part, printed: &Printed, slots: usize, room: usize) -> Self {
        let bytes = |doubles: usize| (FIXED_BYTES + DOUBLE * (doubles + room)).next_multiple_of(1024);
        let Numbers { mut once, mut in_lanes } = numbers(part);
        let twofold = bytes(2 * (once + in_lanes + slots));
        for (array, length) in &printed.arrays {
            match array.kind.width {
                Width::One => once += length,
                Width::Lanes => in_lanes += length,
            }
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

    /// The stack that is enough however the solver is compiled.
    pub fn most(self) -> usize {
        self.vector.max(self.twofold)
    }
}
