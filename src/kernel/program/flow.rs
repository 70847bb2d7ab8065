//! Which instruction of a straight run reads which value. A back end that keeps values in registers starts from here.

use super::instruction::{Instruction, Place, Shift};
use rustc_hash::FxHashMap;

/// The contents of a place, from one write to the next.
#[derive(Debug)]
pub struct Value {
    /// Until its last reader, nothing else is written here. So the value may be loaded from here or spilled to here.
    pub place: Place,
    /// Whether an instruction of the run computes it. If not, it is in its place from the start.
    pub is_computed: bool,
    /// Whether it must be written to its place as soon as it is computed.
    pub is_kept: bool,
    /// The positions of the instructions that read it, in order.
    pub readers: Vec<usize>,
}

/// The values that one instruction reads and writes.
#[derive(Debug)]
pub struct Step {
    pub result: usize,
    /// Those past the arity mean nothing.
    pub operands: [usize; 4],
}

#[derive(Debug, Default)]
pub struct Flow {
    pub values: Vec<Value>,
    pub steps: Vec<Step>,
}

impl Flow {
    /// Takes a block, or any run of instructions within one.
    pub fn new(run: &[Instruction]) -> Self {
        let mut flow = Self::default();
        let mut contents: FxHashMap<Place, usize> = FxHashMap::default();
        for (position, instruction) in run.iter().enumerate() {
            let mut operands = [0; 4];
            for (operand, &place) in operands.iter_mut().zip(instruction.operands()) {
                *operand = contents.get(&place).copied().unwrap_or_else(|| {
                    if place.shift == Shift::None {
                        contents.insert(place, flow.values.len());
                    }
                    flow.values.push(Value { place, is_computed: false, is_kept: false, readers: Vec::new() });
                    flow.values.len() - 1
                });
                flow.values[*operand].readers.push(position);
            }
            let place = instruction.result;
            let is_kept = instruction.lifetime as usize >= run.len() - position;
            let result = flow.values.len();
            flow.values.push(Value { place, is_computed: true, is_kept, readers: Vec::new() });
            flow.steps.push(Step { result, operands });
            if place.shift == Shift::None {
                contents.insert(place, result);
            } else {
                // It may have hit any cell of an array, and those are always written at once.
                contents.retain(|_, &mut id| flow.values[id].is_computed && !flow.values[id].is_kept);
            }
        }
        flow
    }
}
