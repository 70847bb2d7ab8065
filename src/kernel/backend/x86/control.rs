//! Writes a whole program as one function: its entry and exit, its jumps and its calls. Vector registers hold nothing from
//! one step to the next.

use super::addresses::{Addresses, INDICES, LASTING_WINDOWS, MEMORY, TABLES, index_address};
use super::arithmetic::{LESS, write_run};
use super::assembler::Operand::{Byte, Memory, Named, Signed, Vector, Word};
use super::assembler::{Address, Assembler, Shape};
use super::{Design, codes};
use crate::kernel::backend::reflect::indices_of;
use crate::kernel::backend::steps::Step;
use crate::kernel::program::Program;
use crate::kernel::program::index::Index;
use crate::kernel::program::instruction::{Function, Instruction, Opcode, Place};
use crate::kernel::program::statement::{IndexSource, Reflection};
use iced_x86::Code;
use iced_x86::Register::{self, EAX, K1, R14, R15, RAX, RBP, RCX, RDI, RDX, RSI, RSP, XMM0, XMM1};

/// The registers that a function must give back as it got them.
const SAVED: [Register; 6] = [MEMORY, INDICES, TABLES, RBP, R14, R15];

/// Room for the extent of a reflection. With the return address and the saved registers, it aligns the stack for calls.
const FRAME_BYTES: i32 = 24;

/// Replaces some doubles by their images.
unsafe extern "C" fn apply(function: &Function, first: *mut f64, count: usize) {
    // SAFETY: the machine code passes a cell of its workspace, and the number of doubles in that.
    for value in unsafe { std::slice::from_raw_parts_mut(first, count) } {
        *value = function.apply(*value);
    }
}

struct Writer<'a> {
    design: &'a Design,
    assembler: Assembler,
    addresses: Addresses<'a>,
    /// Where each jump ends, and the step that it goes to.
    jumps: Vec<(usize, usize)>,
}

impl Writer<'_> {
    fn enter(&mut self) {
        self.assembler.emit(Code::Endbr64, &[]);
        for register in SAVED {
            self.assembler.emit(Code::Push_r64, &[Named(register)]);
        }
        self.assembler.emit(Code::Sub_rm64_imm32, &[Named(RSP), Signed(FRAME_BYTES)]);
        for (register, argument) in [(MEMORY, RDI), (TABLES, RSI), (INDICES, RDX)] {
            self.assembler.emit(Code::Mov_r64_rm64, &[Named(register), Named(argument)]);
        }
        self.addresses.set_bases(&mut self.assembler, 0);
    }

    fn leave(&mut self) {
        self.assembler.emit(Code::VEX_Vzeroupper, &[]);
        self.assembler.emit(Code::Add_rm64_imm32, &[Named(RSP), Signed(FRAME_BYTES)]);
        for &register in SAVED.iter().rev() {
            self.assembler.emit(Code::Pop_r64, &[Named(register)]);
        }
        self.assembler.emit(Code::Retnq, &[]);
    }

    fn call(&mut self, function: *const ()) {
        // The callee may use SSE, which is slow while the upper lanes are in use.
        self.assembler.emit(Code::VEX_Vzeroupper, &[]);
        self.assembler.emit(Code::Mov_r64_imm64, &[Named(RAX), Word(function as u64)]);
        self.assembler.emit(Code::Call_rm64, &[Named(RAX)]);
        self.addresses.forget_all();
        self.addresses.set_bases(&mut self.assembler, LASTING_WINDOWS);
    }

    fn address(&mut self, place: Place, part: usize) -> Address {
        self.addresses.of(&mut self.assembler, place, part)
    }

    /// Copies the argument to the place of the result, and has it replaced there.
    fn call_function(&mut self, function: Function, argument: Place, result: Place) {
        for part in 0..self.design.parts {
            let (from, to) = (self.address(argument, part), self.address(result, part));
            self.assembler.load(0, from);
            self.assembler.store(to, 0);
        }
        let function: &'static Function = match function {
            Function::Exp => &Function::Exp,
            Function::Log => &Function::Log,
            Function::Cos => &Function::Cos,
            Function::Sin => &Function::Sin,
        };
        let (first, count) = (self.address(result, 0), self.design.layout.area(result.region).stride);
        self.assembler.emit(Code::Mov_r64_imm64, &[Named(RDI), Word(std::ptr::from_ref(function) as u64)]);
        self.assembler.emit(Code::Lea_r64_m, &[Named(RSI), Memory(first)]);
        self.assembler.emit(Code::Mov_rm64_imm32, &[Named(RDX), Signed(count as i32)]);
        self.call(apply as *const ());
    }

    fn block(&mut self, block: &[Instruction]) {
        for run in block.split_inclusive(|instruction| matches!(instruction.opcode, Opcode::Call(_))) {
            if let [before @ .., Instruction { opcode: Opcode::Call(function), result, operands, .. }] = run {
                write_run(&mut self.assembler, &mut self.addresses, before, self.design.parts);
                self.call_function(*function, operands[0], *result);
            } else {
                write_run(&mut self.assembler, &mut self.addresses, run, self.design.parts);
            }
        }
    }

    fn sum(&mut self, index: Index) {
        self.addresses.sum(&mut self.assembler, index.constant, index.terms());
    }

    fn reflect(&mut self, reflection: &Reflection) {
        for (position, index) in indices_of(reflection).into_iter().enumerate() {
            self.sum(index);
            let slot = Address::at(RSP, (position * size_of::<i32>()) as i64);
            self.assembler.emit(Code::Mov_rm32_r32, &[Memory(slot), Named(EAX)]);
        }
        for (argument, register) in [(RDI, MEMORY), (RSI, TABLES), (RCX, RSP)] {
            self.assembler.emit(Code::Mov_r64_rm64, &[Named(argument), Named(register)]);
        }
        self.assembler.emit(Code::Mov_r64_imm64, &[Named(RDX), Word(std::ptr::from_ref(reflection) as u64)]);
        self.call(self.design.reflect as *const ());
    }

    fn clear_first_vector(&mut self) {
        self.assembler.emit(Code::VEX_Vxorpd_xmm_xmm_xmmm128, &[Named(XMM0); 3]);
    }

    /// Computes [`IndexSource::Largest`] in `RAX`. A maximum gives its second operand for NaN, so none gets through.
    fn largest(&mut self, cell: Place, most: u32) {
        let first = Address { is_broadcast: false, ..self.address(cell, 0) };
        self.clear_first_vector();
        for lane in 0..self.design.layout.area(cell.region).stride {
            let address = Address { displacement: first.displacement + (lane * size_of::<f64>()) as i64, ..first };
            self.assembler.emit(Code::VEX_Vmovsd_xmm_m64, &[Named(XMM1), Memory(address)]);
            self.assembler.emit(Code::VEX_Vmaxsd_xmm_xmm_xmmm64, &[XMM0, XMM1, XMM0].map(Named));
        }
        self.assembler.emit(Code::Mov_r64_imm64, &[Named(RAX), Word(f64::from(most).to_bits())]);
        self.assembler.emit(Code::VEX_Vmovq_xmm_rm64, &[Named(XMM1), Named(RAX)]);
        self.assembler.emit(Code::VEX_Vminsd_xmm_xmm_xmmm64, &[XMM0, XMM0, XMM1].map(Named));
        self.assembler.emit(Code::VEX_Vcvttsd2si_r64_xmmm64, &[Named(RAX), Named(XMM0)]);
    }

    /// Makes `EAX` positive if a condition holds in any lane, and else zero.
    fn test(&mut self, condition: Place) {
        self.clear_first_vector();
        for part in 0..self.design.parts {
            let address = self.address(condition, part);
            self.assembler.load(1, address);
            if part + 1 < self.design.parts {
                self.assembler.vector(&codes::MAX, &[Vector(2), Vector(1), Vector(0)]);
            } else if part > 0 {
                self.assembler.vector(&codes::MAX, &[Vector(1), Vector(1), Vector(2)]);
            }
        }
        if self.assembler.shape == Shape::Eight {
            self.assembler.vector(&codes::COMPARE, &[Named(K1), Vector(0), Vector(1), Byte(LESS)]);
            self.assembler.emit(Code::VEX_Kmovw_r32_kr, &[Named(EAX), Named(K1)]);
        } else {
            self.assembler.vector(&codes::COMPARE, &[Vector(1), Vector(0), Vector(1), Byte(LESS)]);
            let is_scalar = self.assembler.shape == Shape::One;
            let code = if is_scalar { Code::VEX_Vmovmskpd_r32_xmm } else { Code::VEX_Vmovmskpd_r32_ymm };
            self.assembler.emit(code, &[Named(EAX), Vector(1)]);
        }
    }

    fn jump(&mut self, code: Code, target: usize) {
        self.jumps.push((self.assembler.jump(code), target));
    }

    fn step(&mut self, step: &Step<&[Instruction]>) {
        match *step {
            Step::Block(block) => self.block(block),
            Step::SetIndex(index, ref source) => {
                match *source {
                    IndexSource::Sum(sum) => self.sum(sum),
                    IndexSource::Table(position) => {
                        self.sum(position);
                        let entry = Address { index: (RAX, size_of::<u32>() as u32), ..Address::at(TABLES, 0) };
                        self.assembler.emit(Code::Mov_r32_rm32, &[Named(EAX), Memory(entry)]);
                    }
                    IndexSource::Largest { cell, most } => self.largest(cell, most),
                }
                self.addresses.set_index(&mut self.assembler, index);
            }
            Step::MarkIfAny(index, condition) => {
                self.test(condition);
                self.assembler.emit(Code::Or_rm32_r32, &[Memory(index_address(index)), Named(EAX)]);
                self.addresses.forget(index);
            }
            Step::JumpUnlessAny { condition, target } => {
                self.test(condition);
                self.assembler.emit(Code::Test_rm32_r32, &[Named(EAX); 2]);
                self.jump(Code::Je_rel32_64, target);
            }
            Step::JumpIfBelow { left, right, target } => {
                let terms = left.terms().chain(right.terms().map(|(id, factor)| (id, factor.wrapping_neg())));
                self.addresses.sum(&mut self.assembler, left.constant - right.constant, terms);
                self.assembler.emit(Code::Test_rm64_r64, &[Named(RAX); 2]);
                self.jump(Code::Js_rel32_64, target);
            }
            Step::Reflect(ref reflection) => self.reflect(reflection),
            Step::PerRoot(true) => self.assembler.shape = self.design.root_shape,
            Step::PerRoot(false) => self.assembler.shape = self.design.row_shape,
        }
    }
}

/// The code holds the addresses of the steps' reflections.
pub fn write_program(program: &Program, design: &Design, steps: &[Step<&[Instruction]>]) -> Option<Vec<u8>> {
    let mut is_target = vec![false; steps.len() + 1];
    for step in steps {
        if let Step::JumpUnlessAny { target, .. } | Step::JumpIfBelow { target, .. } = *step {
            is_target[target] = true;
        }
    }
    let assembler = Assembler::new(design.has_evex, design.row_shape);
    let addresses = Addresses::new(program, &design.layout, &assembler);
    let mut writer = Writer { design, assembler, addresses, jumps: Vec::new() };
    let mut starts = Vec::with_capacity(is_target.len());
    writer.enter();
    for (step, &is_target) in steps.iter().zip(&is_target) {
        if is_target {
            writer.addresses.forget_all();
        }
        starts.push(writer.assembler.length());
        writer.step(step);
    }
    starts.push(writer.assembler.length());
    writer.leave();
    writer.assembler.finish(writer.jumps.into_iter().map(|(end, target)| (end, starts[target])))
}
