//! The interpreter's loop, which is compiled once for each type of cell.

use super::Interpreter;
use super::decode::{FUNCTIONS, Form, Operation};
use crate::kernel::backend::reflect::indices_of;
use crate::kernel::backend::steps::Step;
use crate::kernel::program::instruction::Place;
use crate::kernel::program::statement::IndexSource;
use crate::math::base::number::{Lanes, Mask, compiled};

/// Adding this puts a whole number, with the bias of an exponent, into the low bits of a double.
const TO_BIASED_BITS: f64 = ((1u64 << 52) + 1023) as f64;

/// # Safety
///
/// The block must be decoded for this memory, and the index registers must hold what the program gave them.
#[inline(always)]
unsafe fn run_block<L: Lanes>(block: &[Operation], memory: *mut f64, indices: &[i32]) {
    let mut last = L::zero();
    for operation in block {
        // SAFETY: the program's bounds are proved, and each form reads only the operands that were decoded for it.
        unsafe {
            let cell = |position: u32| memory.add(position as usize).cast::<L>();
            let [a, b, c, d] = &operation.operands;
            let shifted = || {
                let shift = *indices.get_unchecked(*b as usize) as u32;
                cell(a.wrapping_add(shift.wrapping_mul((size_of::<L>() / size_of::<f64>()) as u32)))
            };
            macro_rules! at {
                ($operand:ident) => {
                    *cell(*$operand)
                };
            }
            last = match operation.form {
                Form::Load => at!(a),
                Form::LoadShifted => *shifted(),
                Form::Last => last,
                Form::StoreShifted => {
                    *shifted() = last;
                    continue;
                }
                Form::Negate => -at!(a),
                Form::NegateLast => -last,
                Form::Abs => at!(a).magnitude(),
                Form::AbsLast => last.magnitude(),
                Form::Sqrt => at!(a).root(),
                Form::Exponent => at!(a).exponent(),
                Form::PowerOfTwo => L::from_fn(
                    #[inline(always)]
                    |lane| f64::from_bits((at!(a).lane(lane) + TO_BIASED_BITS).to_bits() << 52),
                ),
                Form::Call => {
                    *cell(operation.result) = at!(a);
                    call(*b as usize, &mut *cell(operation.result));
                    *cell(operation.result)
                }
                Form::Add => at!(a) + at!(b),
                Form::AddLast => last + at!(b),
                Form::Subtract => at!(a) - at!(b),
                Form::SubtractFromLast => last - at!(b),
                Form::SubtractLast => at!(b) - last,
                Form::Multiply => at!(a) * at!(b),
                Form::MultiplyLast => last * at!(b),
                Form::Divide => at!(a) / at!(b),
                Form::Max => at!(a).larger(at!(b)),
                Form::MaxLastFirst => last.larger(at!(b)),
                Form::MaxLastSecond => at!(b).larger(last),
                Form::Min => L::blend(at!(a).below(at!(b)), at!(a), at!(b)),
                Form::CopySign => at!(a).with_sign_bit_of(at!(b)),
                Form::MultiplyAdd => at!(c).plus_product(at!(a), at!(b)),
                Form::MultiplyLastAdd => at!(c).plus_product(last, at!(b)),
                Form::MultiplyAddLast => last.plus_product(at!(a), at!(b)),
                Form::MultiplySubtract => (-at!(c)).plus_product(at!(a), at!(b)),
                Form::MultiplyLastSubtract => (-at!(c)).plus_product(last, at!(b)),
                Form::MultiplySubtractLast => (-last).plus_product(at!(a), at!(b)),
                Form::NegatedMultiplyAdd => at!(c).minus_product(at!(a), at!(b)),
                Form::NegatedMultiplyLastAdd => at!(c).minus_product(last, at!(b)),
                Form::NegatedMultiplyAddLast => last.minus_product(at!(a), at!(b)),
                Form::ProductError => at!(a).product_error(at!(b), at!(c)),
                Form::SelectLess => L::blend(at!(a).below(at!(b)), at!(c), at!(d)),
                Form::SelectAtMost => L::blend(at!(a).at_most(at!(b)), at!(c), at!(d)),
            };
            if operation.is_stored {
                *cell(operation.result) = last;
            }
        }
    }
}

/// It works in place: if it returned its result, the compiler would pass the results of all operations through the stack.
#[inline(never)]
fn call<L: Lanes>(function: usize, cell: &mut L) {
    *cell = L::from_fn(|lane| FUNCTIONS[function].apply(cell.lane(lane)));
}

/// # Safety
///
/// See [`Interpreter::run`]. The cells must be of type `L`.
pub unsafe fn run<L: Lanes>(interpreter: &Interpreter, tables: &[u32], memory: *mut f64, indices: &mut [i32]) {
    compiled!(L, {
        let Interpreter { steps, layout, reflect, .. } = interpreter;
        // SAFETY: the program's bounds are proved, and nothing writes while a step looks at a cell.
        let cell = |place: Place| unsafe { &*memory.offset(layout.position(place) as isize).cast::<L>() };
        macro_rules! holds_anywhere {
            ($condition:expr) => {
                // A single row in double-double leaves lanes unused, and those have no say.
                if layout.rows == 1 { cell($condition).lane(0) > 0.0 } else { L::zero().below(*cell($condition)).any() }
            };
        }
        let mut next = 0;
        while let Some(step) = steps.get(next) {
            next += 1;
            match *step {
                // SAFETY: the caller gives the memory that the block was decoded for, and only these steps set registers.
                Step::Block(ref block) => unsafe { run_block::<L>(block, memory, indices) },
                Step::SetIndex(index, ref source) => {
                    indices[index as usize] = match *source {
                        IndexSource::Sum(ref sum) => sum.value(indices),
                        IndexSource::Table(ref position) => tables[position.value(indices) as usize] as i32,
                        IndexSource::Largest { cell: place, most } => {
                            let lanes = (0..layout.rows).map(|lane| cell(place).lane(lane));
                            (lanes.fold(0.0, f64::max) as u32).min(most) as i32
                        }
                    };
                }
                Step::MarkIfAny(index, condition) => indices[index as usize] |= i32::from(holds_anywhere!(condition)),
                Step::JumpUnlessAny { condition, target } => {
                    if !holds_anywhere!(condition) {
                        next = target;
                    }
                }
                Step::JumpIfBelow { ref left, ref right, target } => {
                    if left.value(indices) < right.value(indices) {
                        next = target;
                    }
                }
                Step::Reflect(ref reflection) => {
                    let extent = indices_of(reflection).map(|index| index.value(indices));
                    // SAFETY: these are the program's cells, tables and index values, and `reflect` was chosen with `L`.
                    unsafe { reflect(memory, tables.as_ptr(), reflection, &extent) };
                }
                Step::PerRoot(_) => {}
            }
        }
    })
}
