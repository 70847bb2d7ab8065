//! Keeps the values of a straight run in vector registers. When they run out, the value that is needed last gives way.

use super::addresses::Addresses;
use super::assembler::{Address, Assembler, Operand, VEX_REGISTERS, Vector};
use super::codes;
use crate::kernel::program::flow::Flow;
use crate::kernel::program::instruction::Region;

/// One register's part of a value of the [`Flow`]: its number there times the number of parts, plus the part. All parts of a
/// constant are the first.
pub type Value = usize;

const MOST_REGISTERS: usize = 2 * VEX_REGISTERS as usize;

/// The time of the next read of a value that has none.
pub const NEVER: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct State {
    register: Option<Vector>,
    is_in_place: bool,
    /// How many of its readers have begun.
    reads: u32,
}

pub struct Registers<'r, 'a> {
    pub assembler: &'r mut Assembler,
    addresses: &'r mut Addresses<'a>,
    flow: &'r Flow,
    /// Each cell has two to this power of parts.
    part_bits: u32,
    states: Vec<State>,
    holders: [Value; MOST_REGISTERS],
    /// When the value in each register is next read.
    next_reads: [u32; MOST_REGISTERS],
    /// One bit for each register.
    free: u32,
    /// Those that the instruction at hand needs.
    pinned: u32,
    usable: u32,
}

impl<'r, 'a> Registers<'r, 'a> {
    pub fn new(assembler: &'r mut Assembler, addresses: &'r mut Addresses<'a>, flow: &'r Flow, parts: usize) -> Self {
        let usable = if assembler.has_evex { u32::MAX } else { (1 << VEX_REGISTERS) - 1 };
        let state = |is_computed: bool| State { register: None, is_in_place: !is_computed, reads: 0 };
        let states =
            flow.values.iter().flat_map(|value| std::iter::repeat_n(state(value.is_computed), parts)).collect();
        Self {
            assembler,
            addresses,
            flow,
            part_bits: parts.ilog2(),
            states,
            holders: [0; MOST_REGISTERS],
            next_reads: [NEVER; MOST_REGISTERS],
            free: usable,
            pinned: 0,
            usable,
        }
    }

    fn is_shared(&self, id: usize) -> bool {
        self.flow.values[id].place.region == Region::Constant
    }

    /// One part of a value of the flow.
    pub fn value(&self, id: usize, part: usize) -> Value {
        (id << self.part_bits) + if self.is_shared(id) { 0 } else { part }
    }

    /// The number that a value is, if that is always the same.
    pub fn constant(&self, value: Value) -> Option<f64> {
        self.addresses.constant(self.flow.values[value >> self.part_bits].place)
    }

    /// The instructions that read a value, after the one at hand.
    fn later_readers(&self, value: Value) -> &[usize] {
        let id = value >> self.part_bits;
        let done = self.states[value].reads >> if self.is_shared(id) { self.part_bits } else { 0 };
        &self.flow.values[id].readers[done as usize..]
    }

    /// When a value is next read, after the instruction at hand.
    pub fn next_read(&self, value: Value) -> u32 {
        self.later_readers(value).first().map_or(NEVER, |&reader| reader as u32)
    }

    pub fn register_of(&self, value: Value) -> Option<Vector> {
        self.states[value].register
    }

    fn address(&mut self, value: Value) -> Address {
        let part = value & ((1 << self.part_bits) - 1);
        self.addresses.of(self.assembler, self.flow.values[value >> self.part_bits].place, part)
    }

    /// Begins an instruction. Its operands stay in whatever registers they have.
    pub fn begin(&mut self, operands: &[Value]) {
        self.pinned = 0;
        for &value in operands {
            self.states[value].reads += 1;
            if let Some(register) = self.register_of(value) {
                self.pinned |= 1 << register;
                self.next_reads[register as usize] = self.next_read(value);
            }
        }
    }

    /// Of the registers that the instruction at hand does not need, the one whose value is needed last.
    fn needed_last(&self) -> Vector {
        let candidates = self.usable & !self.pinned;
        let lateness = |register: usize| u64::from(self.next_reads[register]) * u64::from(candidates >> register & 1);
        let count = self.usable.count_ones() as usize;
        (0..count).map(|register| lateness(register) << 8 | register as u64).max().unwrap_or(0) as Vector
    }

    /// A register that holds nothing. The low ones come first, since their encodings are shorter.
    pub fn fresh(&mut self) -> Vector {
        if self.free == 0 {
            self.evict(self.needed_last());
        }
        let register = self.free.trailing_zeros() as Vector;
        self.free &= !(1 << register);
        self.pinned |= 1 << register;
        register
    }

    fn evict(&mut self, register: Vector) {
        let value = self.holders[register as usize];
        if !self.states[value].is_in_place {
            self.store(value, register);
        }
        self.states[value].register = None;
        self.free |= 1 << register;
    }

    pub fn hold(&mut self, value: Value, register: Vector) {
        self.states[value].register = Some(register);
        self.holders[register as usize] = value;
        self.next_reads[register as usize] = self.next_read(value);
        self.free &= !(1 << register);
    }

    /// Writes a register to the place of a value.
    pub fn store(&mut self, value: Value, register: Vector) {
        let address = self.address(value);
        self.assembler.store(address, register);
        self.states[value].is_in_place = true;
    }

    /// A fresh register with a copy of a value, which may be overwritten.
    pub fn copy_of(&mut self, value: Value) -> Vector {
        let copy = self.fresh();
        if let Some(register) = self.register_of(value) {
            self.assembler.vector(&codes::MOVE, &[Operand::Vector(copy), Operand::Vector(register)]);
        } else {
            let address = self.address(value);
            self.assembler.load(copy, address);
        }
        copy
    }

    pub fn loaded(&mut self, value: Value) -> Vector {
        self.register_of(value).unwrap_or_else(|| {
            let register = self.copy_of(value);
            self.hold(value, register);
            register
        })
    }

    /// Whether a value is read twice more before the one that it would displace is read at all.
    fn is_worth_a_register(&self, value: Value) -> bool {
        self.later_readers(value)
            .get(1)
            .is_some_and(|&reader| self.free != 0 || (reader as u32) < self.next_reads[self.needed_last() as usize])
    }

    /// A value where an instruction may read memory. That is shorter than a load, unless the value is soon read again.
    pub fn anywhere(&mut self, value: Value) -> Operand {
        if self.register_of(value).is_none() && !self.is_worth_a_register(value) {
            let address = self.address(value);
            if self.assembler.has_evex || !address.is_broadcast {
                return Operand::Memory(address);
            }
        }
        Operand::Vector(self.loaded(value))
    }

    /// Whether, of two operands of which only one may stay in memory, that should be the first.
    pub fn prefers_in_memory(&self, first: Value, second: Value) -> bool {
        self.register_of(first).is_none()
            && (self.register_of(second).is_some() || self.next_read(first) > self.next_read(second))
    }

    /// Frees the registers of those operands that nothing reads later.
    pub fn release(&mut self, operands: &[Value]) {
        for &value in operands {
            if self.next_read(value) == NEVER
                && let Some(register) = self.states[value].register.take()
            {
                self.free |= 1 << register;
            }
        }
    }

    /// A register for a result that is written after all operands are read, and so may be that of one of them.
    pub fn result_after(&mut self, operands: &[Value]) -> Vector {
        self.release(operands);
        self.fresh()
    }

    /// Ends an instruction that has left its result in a register.
    pub fn end(&mut self, operands: &[Value], result: Value, register: Vector) {
        self.release(operands);
        if self.flow.values[result >> self.part_bits].is_kept {
            self.store(result, register);
        }
        self.hold(result, register);
        self.release(&[result]);
    }
}
