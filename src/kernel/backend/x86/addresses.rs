//! The general registers: how a place becomes an address, and an index a number.
//!
//! Index registers live in memory, and are written there at once. A few general registers remember multiples of them.

use super::assembler::Operand::{Memory, Named, Signed};
use super::assembler::{Address, Assembler, Shape};
use crate::kernel::backend::steps::shift_register;
use crate::kernel::backend::workspace::Layout;
use crate::kernel::program::Program;
use crate::kernel::program::index::IndexId;
use crate::kernel::program::instruction::{Instruction, Place, Region, Shift};
use crate::kernel::program::statement::{Frequency, Statement};
use iced_x86::Code;
use iced_x86::Register::{self, *};
use rustc_hash::FxHashSet;
use std::cmp::Reverse;

/// These three hold the arguments, and survive calls. `RAX` is for whatever is being computed.
pub const MEMORY: Register = RBX;
pub const INDICES: Register = R12;
pub const TABLES: Register = R13;

/// Each points into the middle of a window of busy cells, which then need a displacement of one byte instead of four. Large
/// programs run as fast as their code can be fetched.
const WINDOW_BASES: [Register; 7] = [RBP, R14, R15, R8, R9, R10, R11];
/// So many of the first survive calls.
pub const LASTING_WINDOWS: usize = 3;

/// The bytes that a short displacement spans in VEX. EVEX multiplies it by the size of the access.
const SHORT_SPAN: usize = 256;

/// A result that is last read within so many instructions will hardly leave its register.
const SHORT_LIFETIME: u32 = 16;
/// How many times a loop is taken to run.
const USUAL_ROUNDS: usize = 3;

const MULTIPLES: [Register; 4] = [RCX, RDX, RSI, RDI];

const DOUBLE: i64 = size_of::<f64>() as i64;

pub struct Addresses<'a> {
    program: &'a Program,
    layout: &'a Layout,
    has_evex: bool,
    /// The doubles in a register that holds rows, or 1 for a single row.
    row_lanes: usize,
    /// The bytes from the start of the workspace to each base.
    bases: Vec<i64>,
    /// For each region and each of its windows, the position of its base.
    windows: [Vec<Option<u8>>; 3],
    /// The index register and the factor that each of [`MULTIPLES`] holds.
    multiples: [Option<(IndexId, i32)>; MULTIPLES.len()],
    next_multiple: usize,
}

pub fn index_address(id: IndexId) -> Address {
    Address::at(INDICES, i64::from(id) * size_of::<i32>() as i64)
}

impl<'a> Addresses<'a> {
    pub fn new(program: &'a Program, layout: &'a Layout, assembler: &Assembler) -> Self {
        let mut own = Self {
            program,
            layout,
            has_evex: assembler.has_evex,
            row_lanes: assembler.shape as usize,
            bases: Vec::new(),
            windows: Default::default(),
            multiples: Default::default(),
            next_multiple: 0,
        };
        own.choose_windows();
        own
    }

    /// The window that a place lies in, and the middle of that in bytes from the start of the workspace.
    fn window(&self, place: Place) -> (usize, i64) {
        let area = self.layout.area(place.region);
        let access = if self.layout.rows > 1 { area.stride.min(self.row_lanes) } else { area.stride };
        let span = if self.has_evex { SHORT_SPAN * access } else { SHORT_SPAN / size_of::<f64>() };
        // Strides and spans are powers of two, and a shift is much quicker than a division.
        let window = (place.offset.max(0) as usize * area.stride) >> span.trailing_zeros();
        (window, (area.start + window * span + span / 2) as i64 * DOUBLE)
    }

    /// Adds the likely accesses of a body that runs so many times to the count of each window, which stands beside its middle.
    fn count_accesses(&self, body: &[Statement], times: usize, uses: &mut [Vec<(usize, i64)>; 3]) {
        for statement in body {
            match statement {
                Statement::Block(block) => self.count_in_block(block, times, uses),
                Statement::For { body, .. } | Statement::EachRoot { body, .. } | Statement::Repeat { body, .. } => {
                    self.count_accesses(body, times.saturating_mul(USUAL_ROUNDS), uses);
                }
                Statement::IfAny { frequency: Frequency::Usual, body, .. } => self.count_accesses(body, times, uses),
                _ => {}
            }
        }
    }

    fn count_in_block(&self, block: &[Instruction], times: usize, uses: &mut [Vec<(usize, i64)>; 3]) {
        let mut stays_in_register = FxHashSet::default();
        for instruction in block {
            let is_stored = instruction.lifetime > SHORT_LIFETIME;
            let read = instruction.operands().iter().filter(|&place| !stays_in_register.contains(place));
            for &place in read.chain(is_stored.then_some(&instruction.result)).filter(|own| own.shift == Shift::None) {
                let (window, middle) = self.window(place);
                let uses = &mut uses[place.region as usize];
                uses.resize(uses.len().max(window + 1), (0, 0));
                uses[window] = (uses[window].0.saturating_add(times), middle);
            }
            if is_stored {
                stays_in_register.remove(&instruction.result);
            } else {
                stays_in_register.insert(instruction.result);
            }
        }
    }

    fn choose_windows(&mut self) {
        let mut uses: [Vec<(usize, i64)>; 3] = Default::default();
        self.count_accesses(self.program.body(), 1, &mut uses);
        let mut used: Vec<(usize, usize)> =
            (0..uses.len()).flat_map(|region| (0..uses[region].len()).map(move |window| (region, window))).collect();
        used.retain(|&(region, window)| uses[region][window].0 > 0);
        used.sort_by_key(|&(region, window)| Reverse(uses[region][window].0));
        self.windows = uses.each_ref().map(|uses| vec![Option::None; uses.len()]);
        for &(region, window) in used.iter().take(WINDOW_BASES.len()) {
            self.windows[region][window] = Some(self.bases.len() as u8);
            self.bases.push(uses[region][window].1);
        }
    }

    /// Points the bases at their windows, from the given one on.
    pub fn set_bases(&self, assembler: &mut Assembler, first: usize) {
        for (&register, &middle) in WINDOW_BASES.iter().zip(&self.bases).skip(first) {
            assembler.emit(Code::Lea_r64_m, &[Named(register), Memory(Address::at(MEMORY, middle))]);
        }
    }

    /// The number in a place, if that is always the same.
    pub fn constant(&self, place: Place) -> Option<f64> {
        let is_fixed = place.region == Region::Constant && place.shift == Shift::None;
        is_fixed.then(|| self.program.constants()[place.offset as usize])
    }

    /// Whether the lanes of the shape at hand all read one double of a place.
    pub fn is_broadcast(&self, shape: Shape, place: Place) -> bool {
        let is_across_roots = self.layout.rows == 1 && place.shift == Shift::Rank;
        shape != Shape::One && self.layout.area(place.region).stride == 1 && !is_across_roots
    }

    /// The address of one register's part of a place. With a shift, it holds only until the next address is asked for.
    pub fn of(&mut self, assembler: &mut Assembler, place: Place, part: usize) -> Address {
        let stride = self.layout.area(place.region).stride;
        let within = if stride > self.row_lanes { part * self.row_lanes } else { 0 };
        let bytes = (self.layout.position(place) + within as i64) * DOUBLE;
        let mut address = match self.windows[place.region as usize].get(self.window(place).0) {
            Some(&Some(base)) => Address::at(WINDOW_BASES[base as usize], bytes - self.bases[base as usize]),
            _ => Address::at(MEMORY, bytes),
        };
        address.is_broadcast = self.is_broadcast(assembler.shape, place);
        if let Some(id) = shift_register(self.program, place) {
            address.index = (self.multiple(assembler, id, stride as i32), DOUBLE as u32);
        }
        address
    }

    fn remembered(&self, id: IndexId, factor: i32) -> Option<Register> {
        self.multiples.iter().position(|&held| held == Some((id, factor))).map(|position| MULTIPLES[position])
    }

    fn remember(&mut self, id: IndexId, factor: i32) -> Register {
        let position = self.next_multiple;
        self.next_multiple = (position + 1) % MULTIPLES.len();
        self.multiples[position] = Some((id, factor));
        MULTIPLES[position]
    }

    fn multiple(&mut self, assembler: &mut Assembler, id: IndexId, factor: i32) -> Register {
        if let Some(register) = self.remembered(id, factor) {
            return register;
        }
        let plain = self.remembered(id, 1);
        let register = self.remember(id, factor);
        if plain.is_none() {
            assembler.emit(Code::Movsxd_r64_rm32, &[Named(register), Memory(index_address(id))]);
        }
        if factor != 1 {
            let operands = [Named(register), Named(plain.unwrap_or(register)), Signed(factor)];
            assembler.emit(Code::Imul_r64_rm64_imm32, &operands);
        }
        register
    }

    /// Computes a constant plus multiples of index registers in `RAX`.
    pub fn sum(&mut self, assembler: &mut Assembler, constant: i32, mut terms: impl Iterator<Item = (IndexId, i32)>) {
        let Some((id, factor)) = terms.next() else {
            return assembler.emit(Code::Mov_rm64_imm32, &[Named(RAX), Signed(constant)]);
        };
        let first = self.multiple(assembler, id, factor);
        assembler.emit(Code::Lea_r64_m, &[Named(RAX), Memory(Address::at(first, constant.into()))]);
        for (id, factor) in terms {
            let term = self.multiple(assembler, id, factor);
            assembler.emit(Code::Add_r64_rm64, &[Named(RAX), Named(term)]);
        }
    }

    /// Writes `RAX` to an index register.
    pub fn set_index(&mut self, assembler: &mut Assembler, id: IndexId) {
        assembler.emit(Code::Mov_rm32_r32, &[Memory(index_address(id)), Named(EAX)]);
        self.forget(id);
        assembler.emit(Code::Mov_r64_rm64, &[Named(self.remember(id, 1)), Named(RAX)]);
    }

    pub fn forget(&mut self, id: IndexId) {
        self.multiples = self.multiples.map(|held| held.filter(|&(own, _)| own != id));
    }

    /// For where a jump lands, and after a call.
    pub fn forget_all(&mut self) {
        self.multiples = Default::default();
    }
}
