//! Runs the same [`cases`] on every back end that this processor has.

pub mod cases;
mod recipes;

use super::{Executable, Occupancy, Precision, Target};
use crate::kernel::program::builder::{Builder, Position};
use crate::kernel::program::loops::{Lines, Link, Loops, Reflector};
use crate::kernel::program::statement::CHAIN;
use crate::math::base::error::ErrorKind;
use crate::math::base::random::Random;
use crate::math::linalg::lanes::InstructionSet;
use cases::{Case, Reflected, random_rows, store_all};
use std::sync::LazyLock;

static CASES: LazyLock<Vec<Case>> = LazyLock::new(cases::all);

fn targets_on(instruction_set: InstructionSet, precision: Precision) -> impl Iterator<Item = Target> {
    [Occupancy::Rows, Occupancy::Roots].into_iter().flat_map(move |occupancy| {
        [false, true].map(|allows_machine_code| Target { instruction_set, occupancy, precision, allows_machine_code })
    })
}

fn targets(precision: Precision) -> impl Iterator<Item = Target> {
    InstructionSet::available().flat_map(move |set| targets_on(set, precision))
}

/// One workspace serves all rows, so each run finds what the one before has left.
fn outputs_for(case: &Case, target: Target, inputs: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let executable = Executable::new(&case.program, target);
    let may_be_compiled = target.precision == Precision::Double && target.instruction_set != InstructionSet::Portable;
    assert_eq!(
        executable.is_machine_code(),
        cfg!(unix) && may_be_compiled && target.allows_machine_code,
        "{}",
        case.name
    );
    let (mut workspace, stride) = (executable.workspace(), executable.stride());
    let mut outputs = Vec::new();
    for rows in inputs.chunks(executable.width()) {
        for (lane, row) in rows.iter().enumerate() {
            row.iter().enumerate().for_each(|(cell, &input)| workspace.cells_mut()[cell * stride + lane] = input);
        }
        executable.run(&mut workspace);
        let of_lane = |lane| case.outputs.clone().map(|cell| workspace.cells()[cell * stride + lane]).collect();
        outputs.extend((0..rows.len()).map(of_lane));
    }
    outputs
}

/// All NaNs count as one.
fn bits(outputs: &[Vec<f64>]) -> Vec<u64> {
    outputs.iter().flatten().map(|value| if value.is_nan() { u64::MAX } else { value.to_bits() }).collect()
}

/// The inputs of a case, changed so that arithmetic on them rounds.
fn rough_inputs(case: &Case) -> Vec<Vec<f64>> {
    let mut random = Random::new(5);
    case.inputs.iter().map(|row| row.iter().map(|input| input * (1.0 + 0.1 * random.uniform())).collect()).collect()
}

#[test]
fn every_back_end_agrees_with_plain_arithmetic() {
    for case in CASES.iter() {
        let finer = targets(Precision::DoubleDouble).filter(|own| own.allows_machine_code && !case.is_only_for_doubles);
        for target in targets(Precision::Double).chain(finer) {
            case.check(&outputs_for(case, target, &case.inputs), &format!("{target:?}"));
        }
    }
}

#[test]
fn bits_depend_only_on_whether_products_are_fused() {
    for case in CASES.iter() {
        let inputs = rough_inputs(case);
        let mut firsts = [None, None];
        for target in targets(Precision::Double) {
            let own = bits(&outputs_for(case, target, &inputs));
            let first = &mut firsts[usize::from(target.instruction_set == InstructionSet::Portable)];
            assert!(*first.get_or_insert_with(|| own.clone()) == own, "{}, {target:?}", case.name);
        }
    }
}

#[test]
fn portable_products_are_not_fused() {
    let inputs = random_rows(6, 3, Random::uniform);
    let plain = |x: &[f64]| vec![x[0] * x[1] + x[2]];
    let case =
        Case::new("unfused", 1, inputs, |builder, x, output| builder.store(output, 0, x[0] * x[1] + x[2]), plain);
    for target in targets_on(InstructionSet::Portable, Precision::Double) {
        case.check(&outputs_for(&case, target, &case.inputs), &format!("{target:?}"));
    }
}

#[test]
fn a_row_does_not_depend_on_its_neighbours() {
    for case in CASES.iter().step_by(3) {
        let inputs = rough_inputs(case);
        let neighbours = [f64::NAN, f64::INFINITY].map(|input| vec![input; inputs[0].len()]);
        let mixed: Vec<_> = inputs.iter().flat_map(|row| [row, &neighbours[0], &neighbours[1]]).cloned().collect();
        for target in targets(Precision::Double).filter(|target| target.occupancy == Occupancy::Rows) {
            let among: Vec<_> = outputs_for(case, target, &mixed).into_iter().step_by(3).collect();
            assert!(bits(&among) == bits(&outputs_for(case, target, &inputs)), "{}, {target:?}", case.name);
        }
    }
}

#[test]
fn reflections_round_alike_in_loops_and_unrolled() {
    let pairs = Reflected::all().into_iter().map(|own| (own.case(false), own.case(true)));
    for cases in pairs.chain(cases::chains(false).into_iter().zip(cases::chains(true))).map(<[Case; 2]>::from) {
        for target in targets(Precision::Double).filter(|target| target.allows_machine_code) {
            let [looped, unrolled] = cases.each_ref().map(|case| outputs_for(case, target, &case.inputs[..3]));
            assert!(looped == unrolled, "{}, {target:?}", cases[0].name);
        }
    }
}

#[test]
fn double_double_keeps_twice_the_digits() {
    const TINY: f64 = 1e-20;
    let mut case = Case::new(
        "identities",
        1,
        random_rows(7, 3, Random::weight),
        |builder, x, output| {
            let (a, b, third) = (x[0], x[1], x[2] / 3.0);
            let loops = Loops { builder, is_unrolled: false, is_complex: false };
            let (vector, matrix) = (loops.vector_of(&[a.into(), b.into()]), loops.vector_of(&[third.into(), a.into()]));
            let reflector = Reflector { vector: &vector, first: 0.into(), scale: (a * a + b * b).reciprocal() * 2.0 };
            for _ in 0..2 {
                loops.reflect(reflector, &matrix, &Lines::new(0, 2, 1), &Lines::new(0, 1, 1));
            }
            let (product, error) = third.exact_product(b);
            let zeros = [
                (a + TINY) - a - TINY,
                a / b * b - a,
                third.abs().sqrt().square() - third.abs(),
                third.with_sign_of(a) * 3.0 - x[2].with_sign_of(a),
                third.max(-9.0).min(9.0) * 3.0 - x[2],
                (product + error) / b - third,
                matrix.get(0).re - third,
            ];
            store_all(builder, output, zeros);
        },
        |_| vec![0.0; 7],
    );
    case.tolerance = 1e-29;
    for target in targets(Precision::DoubleDouble) {
        case.check(&outputs_for(&case, target, &case.inputs), &format!("{target:?}"));
    }
}

#[test]
fn a_workspace_is_aligned_and_zeroed_and_serves_only_its_program() {
    for target in targets(Precision::Double).chain(targets(Precision::DoubleDouble)) {
        let [own, other] = [0, 1].map(|case| Executable::new(&CASES[case].program, target));
        let mut workspace = own.workspace();
        assert!(workspace.cells().as_ptr().addr().is_multiple_of(64));
        assert_eq!(workspace.cells(), vec![0.0; own.program.row_cells() * own.stride()]);
        assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| other.run(&mut workspace))).is_err());
        std::thread::scope(|scope| _ = scope.spawn(|| own.run(&mut workspace)));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn no_memory_is_both_writable_and_executable() {
    let _alive: Vec<_> = targets(Precision::Double).map(|target| Executable::new(&CASES[0].program, target)).collect();
    for mapping in std::fs::read_to_string("/proc/self/maps").unwrap().lines() {
        assert!(!mapping.split(' ').nth(1).unwrap().contains("wx"), "{mapping}");
    }
}

#[test]
fn programs_that_would_leave_their_memory_are_refused() {
    // Each builds a program that just fits its eight cells, or reaches one cell farther.
    let programs: [fn(&Builder, usize); 7] = [
        |builder, excess| builder.store(builder.output(8), 7 + excess, 1.0),
        |builder, excess| builder.for_each(0, 8 + excess, |k| builder.store(builder.output(8), k, 1.0)),
        |builder, excess| builder.for_each_descending(0, 8, |k| builder.store(builder.output(8), k - excess, 1.0)),
        |builder, excess| {
            let (cells, table) = (builder.output(8), builder.table([0, 7 + excess]));
            builder.for_each(0, 2, |k| builder.store(cells, builder.look_up(table + k), 1.0));
        },
        |builder, excess| {
            let (cells, table) = (builder.output(8), builder.table([0, 1]));
            builder.for_each(0, 2 + excess, |k| builder.store(cells, builder.look_up(table + k), 1.0));
        },
        |builder, excess| {
            let cells = builder.output(8);
            builder.store(cells, builder.largest(builder.load(cells, 0), 7 + excess), 1.0);
        },
        |builder, excess| {
            // The count is rounded up to that of the lanes.
            let cells = builder.output(8);
            builder.for_each_root(5.into(), || builder.store(cells, Position::OfRoot(excess), 1.0));
        },
    ];
    let reflection: fn(&Builder, usize) = |builder, excess| {
        let loops = Loops { builder, is_unrolled: false, is_complex: false };
        let (vector, matrix) = (loops.vector(2), loops.vector(6));
        let reflector = Reflector { vector: &vector, first: 0.into(), scale: builder.constant(1.0) };
        // The cell of the scale follows the matrix.
        loops.reflect(reflector, &matrix, &Lines::new(0, 2, 3), &Lines::new(0, 4 + excess, 1));
    };
    let chain: fn(&Builder, usize) = |builder, excess| {
        let loops = Loops { builder, is_unrolled: false, is_complex: false };
        let one = builder.complex(1.0);
        let chain = loops.chain(vec![Link { v: [one; 2], t: [one; 3] }; CHAIN]);
        loops.reflect_chain(&chain, &loops.vector(CHAIN + 2), (excess.into(), 1), &Lines::new(0, 1, 1));
    };
    for (position, build) in programs.into_iter().chain([reflection, chain]).enumerate() {
        let refusals = [0, 1].map(|excess| {
            let builder = Builder::new(8);
            build(&builder, excess);
            builder.finish().err().map(|error| error.kind())
        });
        assert_eq!(refusals, [None, Some(ErrorKind::DamagedPlan)], "program {position}");
    }
}
