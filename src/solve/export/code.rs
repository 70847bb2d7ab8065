//! Blocks of straight-line code, as they are traced. Each becomes one C function of the workspace `w`.
//!
//! What the C around the blocks needs, and what a loop changes, stands in named fields of the workspace. Any other value may simply
//! be used by a later block, which must then run only after the block that made it.

use crate::math::base::number::Number;
use crate::math::linalg::lanes::traced::{self, Branches, OperationId, Traced, TracedMask};

/// Whether a value belongs to the instance, or to each of several roots.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Width {
    One,
    Lanes,
}

/// The type of a value in C: a number or a truth, alone or in lanes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Type {
    pub width: Width,
    pub is_mask: bool,
}

/// A field of the workspace that a block reads.
pub struct Input {
    pub field: String,
    pub kind: Type,
    /// Whether it never changes again, so that it can be named wherever it is used.
    pub is_fixed: bool,
}

pub struct Block {
    pub name: String,
    pub width: Width,
    /// The position of its first operation.
    pub start: usize,
    /// Each field with its new value.
    pub writes: Vec<(String, OperationId)>,
}

/// The blocks of a solver in doubles, or in twice their precision.
#[derive(Default)]
pub struct Code<const TWOFOLD: bool> {
    pub inputs: Vec<Input>,
    pub blocks: Vec<Block>,
}

impl<const TWOFOLD: bool> Code<TWOFOLD> {
    /// Ends the last block, and starts one.
    pub fn block(&mut self, name: &str, width: Width, branches: Branches) {
        self.blocks.push(Block { name: name.into(), width, start: traced::start_block(branches), writes: Vec::new() });
    }

    fn width(&self) -> Width {
        self.blocks.last().map_or(Width::One, |block| block.width)
    }

    fn input(&mut self, field: &str, kind: Type, is_fixed: bool) -> OperationId {
        self.inputs.push(Input { field: field.into(), kind, is_fixed });
        traced::input(self.inputs.len() - 1)
    }

    /// The value that a field of this block's width has when the block starts.
    pub fn read(&mut self, field: &str) -> Traced<TWOFOLD> {
        Traced(self.input(field, Type { width: self.width(), is_mask: false }, false))
    }

    pub fn read_mask(&mut self, field: &str) -> TracedMask {
        TracedMask(self.input(field, Type { width: self.width(), is_mask: true }, false))
    }

    /// A number that no block changes while it is in use.
    pub fn fixed(&mut self, field: &str) -> Traced<TWOFOLD> {
        Traced(self.input(field, Type { width: Width::One, is_mask: false }, true))
    }

    pub fn write(&mut self, field: &str, value: Traced<TWOFOLD>) {
        if let Some(block) = self.blocks.last_mut() {
            block.writes.push((field.into(), value.0));
        }
    }

    pub fn write_mask(&mut self, field: &str, mask: TracedMask) {
        self.write(field, Traced(mask.0));
    }

    /// Writes a field that will not change again, and returns the number by which later blocks should refer to it. The block
    /// at hand must go on using the old value.
    pub fn settle(&mut self, field: &str, value: Traced<TWOFOLD>) -> Traced<TWOFOLD> {
        self.write(field, value);
        if value.constant().is_some() { value } else { self.fixed(field) }
    }

    pub fn read_list(&mut self, field: &str, length: usize) -> Vec<Traced<TWOFOLD>> {
        (0..length).map(|k| self.read(&format!("{field}[{k}]"))).collect()
    }

    pub fn write_list(&mut self, field: &str, values: &[Traced<TWOFOLD>]) {
        for (k, &value) in values.iter().enumerate() {
            self.write(&format!("{field}[{k}]"), value);
        }
    }

    /// Reads real or complex numbers from a field of two rows: the real parts and the imaginary ones.
    pub fn read_numbers<V: Number<Real = Traced<TWOFOLD>>>(&mut self, field: &str, length: usize) -> Vec<V> {
        let [re, im] = [0, 1].map(|part| self.read_list(&format!("{field}[{part}]"), length));
        re.into_iter().zip(im).map(|(re, im)| V::from_parts(re, im)).collect()
    }

    pub fn write_numbers<V: Number<Real = Traced<TWOFOLD>>>(&mut self, field: &str, values: &[V]) {
        for (k, value) in values.iter().enumerate() {
            self.write(&format!("{field}[0][{k}]"), value.re());
            if V::COMPLEX {
                self.write(&format!("{field}[1][{k}]"), value.im());
            }
        }
    }
}
