//! Programs that every back end must run, with their inputs and the outputs that plain Rust computes.

use super::recipes;
use crate::kernel::program::Program;
use crate::kernel::program::builder::{Array, Builder, Position};
use crate::kernel::program::complex::Complex;
use crate::kernel::program::instruction::Function;
use crate::kernel::program::loops::{Lines, Link, Loops, Reflector};
use crate::kernel::program::real::Real;
use crate::kernel::program::statement::CHAIN;
use crate::kernel::program::statement::Frequency;
use crate::math::base::random::Random;
use num_complex::Complex64;
use std::ops::Range;
use std::sync::Arc;

/// More than the widest batch, and a multiple of no width.
const ROWS: usize = 37;

pub struct Case {
    pub name: String,
    pub program: Arc<Program>,
    /// For each row, the first cells.
    pub inputs: Vec<Vec<f64>>,
    pub outputs: Range<usize>,
    pub expected: Vec<Vec<f64>>,
    /// The error allowed in an output of size one. Where it is zero, an output must equal the expected one or be NaN like it.
    pub tolerance: f64,
    /// Double-double makes NaN of an infinity, and does not round where doubles do.
    pub is_only_for_doubles: bool,
}

impl Case {
    /// `build` gets the inputs and the array of the outputs, and `plain` computes the same from one row.
    pub fn new(
        name: impl Into<String>,
        most_roots: usize,
        inputs: Vec<Vec<f64>>,
        build: impl for<'b> FnOnce(&'b Builder, &[Real<'b>], Array),
        plain: impl Fn(&[f64]) -> Vec<f64>,
    ) -> Self {
        let expected: Vec<Vec<f64>> = inputs.iter().map(|row| plain(row)).collect();
        let builder = Builder::new(most_roots);
        let (input, output) = (builder.array(inputs[0].len()), builder.output(expected[0].len()));
        let given: Vec<Real> = (0..inputs[0].len()).map(|cell| builder.load(input, cell)).collect();
        build(&builder, &given, output);
        let (name, outputs) = (name.into(), output.offset..output.offset + expected[0].len());
        let program = Arc::new(builder.finish().unwrap());
        Self { name, program, inputs, outputs, expected, tolerance: 0.0, is_only_for_doubles: false }
    }

    fn rounding(self) -> Self {
        Self { tolerance: 1e-12, ..self }
    }

    fn only_for_doubles(self) -> Self {
        Self { is_only_for_doubles: true, ..self }
    }

    /// Panics unless these are the outputs of all rows.
    pub fn check(&self, outputs: &[Vec<f64>], back_end: &str) {
        assert_eq!(outputs.len(), self.expected.len());
        for (row, (found, expected)) in outputs.iter().zip(&self.expected).enumerate() {
            assert_eq!(found.len(), expected.len());
            for (cell, (&found, &expected)) in found.iter().zip(expected).enumerate() {
                let is_close =
                    expected.is_finite() && (found - expected).abs() <= self.tolerance * expected.abs().max(1.0);
                assert!(
                    found == expected || is_close || (found.is_nan() && expected.is_nan()),
                    "{}, {back_end}: output {cell} of row {row} is {found:e} and not {expected:e}",
                    self.name,
                );
            }
        }
    }
}

pub fn random_rows(seed: u64, length: usize, number: impl Fn(&mut Random) -> f64) -> Vec<Vec<f64>> {
    let mut random = Random::new(seed);
    (0..ROWS).map(|_| (0..length).map(|_| number(&mut random)).collect()).collect()
}

pub fn store_all<'b>(builder: &'b Builder, array: Array, values: impl IntoIterator<Item = Real<'b>>) {
    values.into_iter().enumerate().for_each(|(cell, value)| builder.store(array, cell, value));
}

const FUNCTIONS: [Function; 4] = [Function::Exp, Function::Log, Function::Cos, Function::Sin];

fn opcodes<'b>(a: Real<'b>, b: Real<'b>, c: Real<'b>) -> Vec<Real<'b>> {
    let mut values = vec![a, -a, a.abs(), a.sqrt(), a.exponent(), a.max(-1022.0).min(1023.0).power_of_two()];
    values.extend([a + b, a - b, a * b, a / b, a.max(b), a.min(b), a.with_sign_of(b)]);
    values.extend([a * b + c, a * b - c, c - a * b, a.is_below(b).select(c, a), a.is_at_most(b).select(c, b)]);
    values.extend([a.is_below(b).select(c, 0.0), a.is_below(b).select(0.0, a), b.is_at_most(0.0).number()]);
    values.push(a.builder().constant(2.0).with_sign_of(b));
    values.extend([a, -a, a * b].map(|own| own.without_negative_zero().reciprocal().max(-1.0).min(1.0)));
    values.extend(FUNCTIONS.map(|function| a.call(function)));
    values
}

fn plain_opcodes(a: f64, b: f64, c: f64) -> Vec<f64> {
    let exponent = match a.abs() {
        size if size < f64::MIN_POSITIVE => -1023.0,
        size if size.is_finite() => size.log2().floor(),
        _ => 1024.0,
    };
    let power = if a.is_nan() { -1022.0 } else { (a.clamp(-1022.0, 1023.0) + 1023.0).round_ties_even() - 1023.0 };
    let pick = |holds: bool, yes: f64, no: f64| if holds { yes } else { no };
    let mut values = vec![a, -a, a.abs(), a.sqrt(), exponent, power.exp2()];
    values.extend([a + b, a - b, a * b, a / b, pick(a > b, a, b), pick(a < b, a, b), a.copysign(b)]);
    values.extend([a * b + c, a * b - c, c - a * b, pick(a < b, c, a), pick(a <= b, c, b)]);
    values.extend([pick(a < b, c, 0.0), pick(a < b, 0.0, a), pick(b <= 0.0, 1.0, 0.0), 2f64.copysign(b)]);
    values.extend(
        [a, -a, a * b].map(|own| (own + 0.0).recip().clamp(-1.0, 1.0)).map(|own| pick(own.is_nan(), -1.0, own)),
    );
    values.extend([a.exp(), a.ln(), a.cos(), a.sin()]);
    values
}

fn every_opcode(name: &str, inputs: Vec<Vec<f64>>) -> Case {
    let plain = |x: &[f64]| plain_opcodes(x[0], x[1], x[2]);
    Case::new(name, 1, inputs, |builder, x, output| store_all(builder, output, opcodes(x[0], x[1], x[2])), plain)
}

/// The same within a loop over the roots, where a single row has vectors. Root `r` takes the inputs from `r` on.
fn every_opcode_per_root(roots: usize, inputs: Vec<Vec<f64>>) -> Case {
    let count = plain_opcodes(0.0, 0.0, 0.0).len();
    let plain = |x: &[f64]| {
        let of_root = |root: usize| plain_opcodes(x[root % 3], x[(root + 1) % 3], x[2]);
        (0..count * roots).map(|cell| of_root(cell % roots)[cell / roots]).collect()
    };
    Case::new(
        format!("every opcode for {roots} roots"),
        roots,
        inputs,
        |builder, x, output| {
            let given = builder.array(roots + 1);
            store_all(builder, given, (0..=roots).map(|root| x[root % 3]));
            builder.for_each_root(roots.into(), || {
                let [a, b] = [0, 1].map(|offset| builder.load(given, Position::OfRoot(offset)));
                for (position, value) in opcodes(a, b, x[2]).into_iter().enumerate() {
                    builder.store(output, Position::OfRoot(position * roots), value);
                }
            });
        },
        plain,
    )
}

/// All triples of some unusual numbers. Their products are exact or vanish, so fusing changes nothing.
fn special_rows() -> Vec<Vec<f64>> {
    let numbers = [0.0, -0.0, 1.0, -2.5, 3.0, f64::MIN_POSITIVE / 4.0, f64::INFINITY, f64::NEG_INFINITY, f64::NAN];
    numbers.iter().flat_map(|&a| numbers.iter().flat_map(move |&b| numbers.map(|c| vec![a, b, c]))).collect()
}

fn exact_product() -> Case {
    Case::new(
        "exact product",
        1,
        random_rows(2, 2, Random::weight),
        |builder, x, output| store_all(builder, output, <[Real; 2]>::from(x[0].exact_product(x[1]))),
        |x| vec![x[0] * x[1], x[0].mul_add(x[1], -(x[0] * x[1]))],
    )
}

/// Far more values live at once than there are registers, and more cells than short displacements reach.
fn spills(count: usize) -> Case {
    Case::new(
        format!("{count} live values"),
        1,
        random_rows(3, 2, Random::uniform),
        |builder, x, output| {
            let values: Vec<Real> = (1..=count).map(|k| (x[0] + k as f64) / (x[1] + 2.0)).collect();
            // A call overwrites all vector registers, and some of the general ones.
            builder.store(output, count, x[0].call(Function::Sin));
            store_all(builder, output, (0..count).map(|k| values[k] * values[count - 1 - k] - values[7 * k % count]));
        },
        |x| {
            let value = |k: usize| (x[0] + (k + 1) as f64) / (x[1] + 2.0);
            (0..count).map(|k| value(k) * value(count - 1 - k) - value(7 * k % count)).chain([x[0].sin()]).collect()
        },
    )
}

/// More comparisons are in use at once than there are registers for their outcomes.
fn shared_comparisons() -> Case {
    const COUNT: usize = 40;
    let limit = |k: usize| (7 * k % COUNT) as f64 / COUNT as f64 - 0.5;
    Case::new(
        "shared comparisons",
        1,
        random_rows(8, 2, Random::uniform),
        |builder, x, output| {
            let step = |value, k: usize| (x[k % 2] * 2.0).is_below(limit(k)).select(x[1] - value, value);
            let mut value = x[0];
            for k in 0..3 * COUNT {
                value = step(value, k) + 1.0;
                builder.store(output, k, value);
            }
        },
        |x| {
            let step = |value: &mut f64, k: usize| {
                *value = if x[k % 2] * 2.0 < limit(k) { x[1] - *value } else { *value } + 1.0;
                Some(*value)
            };
            (0..3 * COUNT).scan(x[0], step).collect()
        },
    )
}

/// Loads and stores that may meet in a cell, and that a new order would like to swap: the stored numbers take long to compute.
fn meeting_accesses() -> Case {
    Case::new(
        "accesses that meet",
        1,
        random_rows(9, 2, Random::weight),
        |builder, x, output| {
            let cells = builder.array(2);
            store_all(builder, cells, [x[0], x[1]]);
            builder.for_each(0, 2, |k| {
                let before = builder.load(cells, 1);
                builder.store(cells, k, x[0] / x[1] / x[1] / before);
                builder.store(output, k, builder.load(cells, 0) / x[0] / before);
                builder.store(cells, 0, x[1]);
                builder.store(output, k + 2, builder.load(cells, k));
            });
        },
        |x| {
            let slow = x[0] / x[1] / x[1] / x[1];
            vec![slow / x[0] / x[1], x[1] / x[0] / x[1], x[1], slow]
        },
    )
}

/// Halves a number until it is below one, but at most five times. NaN asks for no round.
fn bounded_repetition() -> Case {
    let inputs = [0.5, 1.5, 7.0, 1e9, f64::NAN, -3.0, 20.0].map(|x| vec![x]).into();
    Case::new(
        "bounded repetition",
        1,
        inputs,
        |builder, x, output| {
            let value = builder.variable(x[0]);
            builder.repeat(1..5, |repetition| {
                value.set(value.get().is_above(1.0).select(value.get() * 0.5, value.get()));
                builder.again(repetition, value.get().is_above(1.0));
            });
            builder.store(output, 0, 0.0);
            builder.if_any(x[0].is_above(1e6), Frequency::Rare, || builder.store(output, 0, x[0].is_above(1e6)));
            builder.store(output, 1, value.get());
        },
        |x| vec![f64::from(x[0] > 1e6), (0..5).fold(x[0], |value, _| if value > 1.0 { value * 0.5 } else { value })],
    )
}

/// Marks the ranks below a count that the row gives, which may be out of all range.
fn counted_roots() -> Case {
    const MOST: usize = 13;
    let counts = [0.0, 1.0, 4.9, 8.0, 9.0, 13.0, 1e300, f64::INFINITY, -7.0, f64::NEG_INFINITY, f64::NAN];
    Case::new(
        "counted roots",
        MOST,
        counts.map(|count| vec![count]).into(),
        |builder, x, output| {
            let marks = builder.array(builder.root_room());
            builder.for_each(0, builder.root_room(), |rank| builder.store(marks, rank, 0.0));
            builder.for_each_root(builder.largest(x[0], MOST), || {
                let number = builder.rank() + 1.0;
                builder.store(marks, Position::OfRoot(0), number.is_at_most(x[0]).select(number, 0.0));
            });
            builder.for_each_descending(0, MOST, |rank| builder.store(output, rank, builder.load(marks, rank)));
        },
        |x| (1..=MOST).map(|number| if number as f64 <= x[0] { number as f64 } else { 0.0 }).collect(),
    )
}

/// A reflection of some vectors of a matrix, which leaves a margin on every side.
#[derive(Clone, Copy, Debug)]
pub struct Reflected {
    pub entries: usize,
    pub vectors: usize,
    pub has_table: bool,
    pub is_transposed: bool,
    pub is_complex: bool,
}

impl Reflected {
    pub fn all() -> Vec<Self> {
        let real =
            [0, 1, 2, 3, 4, 7].into_iter().flat_map(|e| [0, 1, 3, 5, 8, 11, 13, 18, 35, 43, 51].map(|v| (e, v, false)));
        let sizes = real.chain([(1, 2, true), (2, 9, true), (5, 3, true), (4, 10, true)]);
        let variant = |(k, (entries, vectors, is_complex)): (usize, _)| {
            [false, true].map(|is_transposed| Self {
                entries,
                vectors,
                has_table: k % 2 == 1,
                is_transposed,
                is_complex,
            })
        };
        sizes.enumerate().flat_map(variant).collect()
    }

    pub fn case(self, is_unrolled: bool) -> Case {
        let Self { entries, vectors, has_table, is_transposed, is_complex } = self;
        let size = (entries + 2) * (vectors + 2);
        let (entry_stride, vector_stride) = if is_transposed { (1, entries + 2) } else { (vectors + 2, 1) };
        let line = move |entry: usize| if has_table { entries - entry } else { entry + 1 };
        // The scale comes first, then the real and imaginary parts of the matrix and of the reflector.
        let inputs = random_rows(4, 1 + 2 * (size + entries), Random::uniform);
        let plain = |x: &[f64]| {
            let number = |parts: &[f64]| Complex64::new(parts[0], if is_complex { parts[1] } else { 0.0 });
            let mut matrix: Vec<Complex64> = x[1..].chunks(2).map(number).collect();
            let v = matrix.split_off(size);
            for j in 1..=vectors {
                let cell = |i: usize| line(i) * entry_stride + j * vector_stride;
                let weight = x[0] * (0..entries).map(|i| v[i].conj() * matrix[cell(i)]).sum::<Complex64>();
                (0..entries).for_each(|i| matrix[cell(i)] -= weight * v[i]);
            }
            matrix.iter().flat_map(|entry| [entry.re, entry.im]).collect()
        };
        Case::new(
            format!("{self:?}, unrolled: {is_unrolled}"),
            1,
            inputs,
            |builder, x, output| {
                let loops = Loops { builder, is_unrolled, is_complex };
                let number = |k: usize| match is_complex {
                    true => Complex { re: x[1 + 2 * k], im: x[2 + 2 * k] },
                    false => x[1 + 2 * k].into(),
                };
                let matrix = loops.vector_of(&(0..size).map(number).collect::<Vec<_>>());
                let vector = loops.vector_of(&(size - 1..size + entries).map(number).collect::<Vec<_>>());
                builder.table([0]);
                let first = if has_table { builder.table((0..=entries).map(line)) } else { 1.into() };
                let lines = Lines { has_table, ..Lines::new(first, first + entries, entry_stride) };
                // A loop of one round makes the range depend on a register.
                loops.for_each(1, 2, |one| {
                    let reflector = Reflector { vector: &vector, first: (entries.min(1)).into(), scale: x[0] };
                    loops.reflect(reflector, &matrix, &lines, &Lines::new(one, one + vectors, vector_stride));
                });
                store_all(builder, output, (0..size).map(|k| matrix.get(k)).flat_map(|entry| [entry.re, entry.im]));
            },
            plain,
        )
        .rounding()
    }
}

/// Chains on a few and on many vectors, along rows and along columns. Their matrices have a margin on every side.
pub fn chains(is_unrolled: bool) -> Vec<Case> {
    let case = |(vectors, is_transposed): (usize, bool)| {
        let size = (CHAIN + 4) * (vectors + 2);
        let (entry_stride, vector_stride) = if is_transposed { (1, CHAIN + 4) } else { (vectors + 2, 1) };
        let plain = |x: &[f64]| {
            let mut matrix = x[..size].to_vec();
            for j in 1..=vectors {
                for (k, link) in x[size..].chunks(5).enumerate() {
                    let cells = [1, 2, 3].map(|i| (k + i) * entry_stride + j * vector_stride);
                    let sum = matrix[cells[0]] + link[0] * matrix[cells[1]] + link[1] * matrix[cells[2]];
                    cells.iter().zip(&link[2..]).for_each(|(&cell, t)| matrix[cell] -= sum * t);
                }
            }
            matrix
        };
        Case::new(
            format!("chain on {vectors} vectors, transposed: {is_transposed}, unrolled: {is_unrolled}"),
            1,
            random_rows(4, size + 5 * CHAIN, Random::uniform),
            |builder, x, output| {
                let loops = Loops { builder, is_unrolled, is_complex: false };
                let x: Vec<Complex> = x.iter().copied().map(Complex::from).collect();
                let matrix = loops.vector_of(&x[..size]);
                let links = x[size..].chunks(5).map(|own| Link { v: [own[0], own[1]], t: [own[2], own[3], own[4]] });
                let chain = loops.chain(links.collect());
                // A loop of one round makes the ranges depend on a register.
                loops.for_each(1, 2, |one| {
                    let lines = Lines::new(one, one + vectors, vector_stride);
                    loops.reflect_chain(&chain, &matrix, (one, entry_stride), &lines);
                });
                store_all(builder, output, (0..size).map(|k| matrix.get(k).re));
            },
            plain,
        )
        .rounding()
    };
    [(0, false), (3, false), (11, false), (9, true)].map(case).into()
}

pub fn all() -> Vec<Case> {
    let ordinary = || random_rows(1, 3, |random| 10.0 * random.uniform());
    let mut cases = vec![
        every_opcode("every opcode", ordinary()).rounding(),
        every_opcode("every opcode on special numbers", special_rows()).only_for_doubles(),
        every_opcode_per_root(4, special_rows()).only_for_doubles(),
        every_opcode_per_root(16, ordinary()).rounding(),
        exact_product().only_for_doubles(),
        spills(100).rounding(),
        spills(2500).rounding(),
        shared_comparisons().rounding(),
        meeting_accesses().rounding(),
        bounded_repetition(),
        counted_roots(),
    ];
    cases.extend(Reflected::all().into_iter().map(|reflected| reflected.case(false)));
    cases.extend(chains(false));
    cases.extend(recipes::cases());
    cases
}
