//! Computations that are written twice: for the builder, and in plain doubles.

use crate::kernel::program::builder::{Builder, Position};
use crate::kernel::program::index::Index;
use crate::kernel::program::instruction::Function;
use crate::kernel::program::loops::{Lines, Loops, Reflector};
use crate::kernel::program::real::Real;
use crate::kernel::program::statement::Frequency;

/// Each sample takes so many numbers, from -2 to 2.
pub const INPUTS: usize = 5;
pub const MOST_ROOTS: usize = 11;

pub struct Sample {
    pub record: for<'b> fn(&'b Builder, [Real<'b>; INPUTS]) -> Vec<Real<'b>>,
    pub compute: fn([f64; INPUTS]) -> Vec<f64>,
}

pub const ALL: [Sample; 5] = [OPCODES, LONG_BLOCK, LOOPS, ROOTS, REFLECTIONS];

const FUNCTIONS: [Function; 4] = [Function::Exp, Function::Log, Function::Cos, Function::Sin];

const OPCODES: Sample = Sample {
    record: |_, [a, b, c, d, _]| {
        let (nan, infinity) = ((-a.abs()).sqrt(), a.abs() / 0.0);
        let mut all = vec![-a, a.abs().sqrt(), a.exponent(), (b * 9.0).power_of_two(), a + b, a - b, a * b, a / b];
        all.extend([a.max(b), a.min(b), nan.max(b), nan.min(b), a.with_sign_of(b), (infinity + b).min(c)]);
        all.extend([a * b + c, a * b - c, c - a * b, nan.exponent(), nan.is_at_most(b).select(c, d)]);
        all.extend([a.is_below(b).select(c, d), a.is_below(a).select(c, d), a.is_at_most(a).select(c, d)]);
        all.extend(FUNCTIONS.map(|function| a.abs().call(function)));
        all
    },
    compute: |[a, b, c, d, _]| {
        let (exponent, power) = (a.abs().log2().floor(), (b * 9.0).round_ties_even().exp2());
        let mut all = vec![-a, a.abs().sqrt(), exponent, power, a + b, a - b, a * b, a / b];
        all.extend([a.max(b), a.min(b), b, b, a.copysign(b), c]);
        all.extend([a * b + c, a * b - c, c - a * b, 1024.0, d]);
        all.extend([if a < b { c } else { d }, d, c]);
        all.extend(FUNCTIONS.map(|function| function.apply(a.abs())));
        all
    },
};

/// More numbers are alive than any processor has registers, in more statements than one function takes.
fn mixed<T: Copy>(inputs: [T; INPUTS], mix: impl Fn(T, T, f64) -> T) -> Vec<T> {
    const ALIVE: usize = 47;
    let mut alive: Vec<T> = (0..ALIVE).map(|k| inputs[k % INPUTS]).collect();
    for k in 0..6 * ALIVE {
        alive[k % ALIVE] = mix(alive[k % ALIVE], alive[(7 * k + 3) % ALIVE], 1.0 / (k + 3) as f64);
    }
    alive
}

const LONG_BLOCK: Sample = Sample {
    record: |_, inputs| mixed(inputs, |a, b, share| a + (b - a) * share),
    compute: |inputs| mixed(inputs, |a, b, share| a + (b - a) * share),
};

const ORDER: [usize; INPUTS] = [3, 0, 4, 1, 2];

const LOOPS: Sample = Sample {
    record: |builder, inputs| {
        let (cells, table, sum) = (builder.array(INPUTS), builder.table(ORDER), builder.variable(0.0));
        (0..INPUTS).for_each(|k| builder.store(cells, k, inputs[k]));
        builder.for_each_descending(1, INPUTS, |i| {
            builder.for_each(i, INPUTS - 1, |j| {
                let entry = builder.load(cells, builder.look_up(table + j));
                builder.store(cells, i - 1, builder.load(cells, i - 1) * 0.5 + entry * builder.number_of(j));
            });
            // The body of this loop takes several functions, which share its register.
            let now = [0, 1, 2, 3, 4].map(|k| builder.load(cells, k));
            let mixture = builder.sum(mixed(now, |a, b, share| a + (b - a) * share));
            sum.set(sum.get() * 0.5 + mixture * builder.load(cells, i));
        });
        vec![sum.get()]
    },
    compute: |mut cells| {
        let mut sum = 0.0;
        for i in (1..INPUTS).rev() {
            for j in i..INPUTS - 1 {
                cells[i - 1] = cells[i - 1] * 0.5 + cells[ORDER[j]] * j as f64;
            }
            sum = sum * 0.5 + mixed(cells, |a, b, share| a + (b - a) * share).iter().sum::<f64>() * cells[i];
        }
        vec![sum]
    },
};

/// Each row has its own number of roots, and each root its own number of rounds.
const ROOTS: Sample = Sample {
    record: |builder, [a, b, ..]| {
        let (count, results) = (a.abs() * 6.0, builder.array(builder.root_room()));
        builder.for_each_root(builder.largest(count, MOST_ROOTS), || {
            let x = builder.variable(builder.rank() * 3.0 + b);
            builder.repeat(1..4, |repetition| {
                x.set(x.get().is_above(1.0).select(x.get() * 0.5, x.get()));
                builder.again(repetition, x.get().is_above(1.0));
            });
            let is_negative = x.get().is_below(0.0);
            builder.if_any(is_negative, Frequency::Rare, || x.set(is_negative.select(x.get() * a, x.get())));
            builder.store(results, Position::OfRoot(0), x.get());
        });
        (0..MOST_ROOTS).map(|k| count.is_below((k + 1) as f64).select(0.0, builder.load(results, k))).collect()
    },
    compute: |[a, b, ..]| {
        let result = |k: usize| {
            let x = (0..4).fold(k as f64 * 3.0 + b, |x, _| if x > 1.0 { x * 0.5 } else { x });
            if x < 0.0 { x * a } else { x }
        };
        (0..MOST_ROOTS).map(|k| if k < (a.abs() * 6.0) as usize { result(k) } else { 0.0 }).collect()
    },
};

/// The matrix has enough columns for every length of strip, with some left over.
const COLUMNS: usize = 63;
const SCALE: f64 = 0.125;

fn weight(cell: usize) -> f64 {
    (cell % 13) as f64 / 8.0 - 0.7
}

/// Reflects the columns with reflectors of each length, with and without a table, and then the rows.
const REFLECTIONS: Sample = Sample {
    record: |builder, inputs| {
        let loops = Loops { builder, is_unrolled: false, is_complex: false };
        let entries: Vec<_> = (0..INPUTS * COLUMNS).map(|k| (inputs[k % INPUTS] * weight(k)).into()).collect();
        let (matrix, vector) = (loops.vector_of(&entries), loops.vector_of(&inputs.map(Into::into)));
        let table = builder.table(ORDER);
        builder.for_each(0, INPUTS, |first| {
            let reflector = Reflector { vector: &vector, first, scale: builder.constant(SCALE) };
            let listed = Lines { has_table: true, ..Lines::new(table + first, table + INPUTS, COLUMNS) };
            let rows = Lines::new(first, INPUTS, COLUMNS);
            loops.reflect(reflector, &matrix, &rows, &Lines::new(first, COLUMNS, 1));
            loops.reflect(reflector, &matrix, &listed, &Lines::new(0, Index::from(COLUMNS) - first, 1));
            loops.reflect(reflector, &matrix, &Lines::new(first, INPUTS, 1), &rows);
        });
        (0..INPUTS * COLUMNS).map(|k| matrix.get(k).re).collect()
    },
    compute: |v| {
        let mut matrix: Vec<f64> = (0..INPUTS * COLUMNS).map(|k| v[k % INPUTS] * weight(k)).collect();
        for first in 0..INPUTS {
            let mut reflect = |cell: &dyn Fn(usize) -> usize| {
                let sum: f64 = (first..INPUTS).map(|i| v[i] * matrix[cell(i)]).sum();
                (first..INPUTS).for_each(|i| matrix[cell(i)] -= SCALE * sum * v[i]);
            };
            (first..COLUMNS).for_each(|j| reflect(&|i| i * COLUMNS + j));
            (0..COLUMNS - first).for_each(|j| reflect(&|i| ORDER[i] * COLUMNS + j));
            (first..INPUTS).for_each(|j| reflect(&|i| j * COLUMNS + i));
        }
        matrix
    },
};
