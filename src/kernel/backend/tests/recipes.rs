//! Seeded random programs. Each follows a recipe, which plain Rust can follow too.
//!
//! From small whole inputs, every value is a whole number that nothing rounds. So all back ends must agree exactly with plain
//! Rust, however the builder has rearranged the arithmetic.

use super::cases::{Case, random_rows, store_all};
use crate::kernel::program::builder::{Array, Builder, Position};
use crate::kernel::program::index::Index;
use crate::kernel::program::instruction::Function;
use crate::kernel::program::loops::{Lines, Loops, Reflector};
use crate::kernel::program::real::{Flag, Real};
use crate::kernel::program::statement::Frequency;
use crate::math::base::random::Random;

const RECIPES: u64 = 60;

/// The first values are the inputs, and so are the first contents of the cells.
const CELLS: usize = 12;
/// The counters of loops stay below this.
const ROUNDS: usize = 4;
const TABLE: [usize; ROUNDS] = [2, 0, 3, 1];
const FORMULAS: usize = 17;

/// A value that may pass this size is checked, so that its products stay exact. Beyond `TAME`, an input replaces it.
const WILD: f64 = 1e6;
const TAME: f64 = 100.0;

/// An offset, and whether the innermost counter is added (1), or its entry of the table (2).
type Cell = (usize, usize);

/// Each number is a position among the values so far. Those of a body are forgotten at its end.
enum Action {
    Compute {
        formula: usize,
        operands: [usize; 4],
        is_tamed: bool,
    },
    Load(Cell),
    Store(Cell, usize),
    /// From the enclosing counter on, or from one after it, which may leave no round.
    For {
        skip: usize,
        is_descending: bool,
        body: Vec<Action>,
    },
    If(usize, Frequency, Vec<Action>),
    /// As many rounds as the size of the value, and at most [`ROUNDS`].
    Repeat(usize, Vec<Action>),
    /// Each root has cells of its own, and adds their sum to its output.
    EachRoot(Vec<Action>),
}

/// The same text serves recorded numbers and plain ones.
macro_rules! formula {
    ($formula:expr, $operands:expr, $less:expr, $at_most:expr, $with_sign:ident, $exp:expr) => {{
        let [a, b, c, d] = $operands;
        match $formula {
            0 => a + b,
            1 => a - b,
            2 => a * b,
            3 => a * b + c,
            4 => a * b - c,
            5 => c - a * b,
            6 => a * 3.0 - 2.0,
            7 => -a,
            8 => a.abs(),
            9 => a.max(b),
            10 => a.min(b),
            11 => $less(a, b, c, d) - $less(a, b, d, a),
            12 => $at_most(a, b, c, d),
            13 => a.$with_sign(b + 0.5),
            14 => (a * a).sqrt(),
            15 => a * (b.abs() + 1.0) / (b.abs() + 1.0),
            _ => b + $exp(a.abs().min(0.0)),
        }
    }};
}

/// Takes a bound on the size of each value so far.
fn invent(random: &mut Random, mut bounds: Vec<f64>, length: usize, depth: usize) -> Vec<Action> {
    let mut actions = Vec::new();
    // Some recipes are mostly straight and make no calls, and so run out of registers.
    let is_straight = random.below(3) == 0;
    let kinds = if is_straight { 400 } else { 40 };
    for _ in 0..length {
        let count = bounds.len();
        let operands = [(); 4].map(|()| {
            let reach = [2, 8, count, count][random.below(4)];
            count - 1 - random.below(reach)
        });
        let cell = (random.below(CELLS - ROUNDS), random.below(3));
        let body = |random: &mut Random| invent(random, bounds.clone(), 5 + length / 8, depth + 1);
        let action = match random.below(kinds) {
            0 if depth < 3 => {
                Action::For { skip: random.below(2), is_descending: random.below(2) == 0, body: body(random) }
            }
            1 if depth < 3 => {
                Action::If(operands[0], [Frequency::Usual, Frequency::Rare][random.below(2)], body(random))
            }
            2 if depth < 3 => Action::Repeat(operands[0], body(random)),
            3 if depth == 0 => Action::EachRoot(body(random)),
            kind if kind % 10 == 4 => Action::Load(cell),
            kind if kind % 10 > 7 => Action::Store(cell, operands[0]),
            _ => {
                let (formula, [a, b, c, d]) =
                    (random.below(FORMULAS - usize::from(is_straight)), operands.map(|operand| bounds[operand]));
                let bound = if (2..6).contains(&formula) { a * b + c } else { 3.0 * a.max(b).max(c).max(d) + 2.0 };
                bounds.push(if bound > WILD { TAME } else { bound });
                Action::Compute { formula, operands, is_tamed: bound > WILD }
            }
        };
        if let Action::Load(_) = action {
            bounds.push(WILD);
        }
        actions.push(action);
    }
    actions
}

/// Follows a recipe in plain Rust, and returns all values.
fn follow(actions: &[Action], given: &[f64], counter: usize, cells: &mut [f64], roots: &mut [f64]) -> Vec<f64> {
    let mut values = given.to_vec();
    let position = |(offset, shift): Cell| offset + [0, counter, TABLE[counter]][shift];
    for action in actions {
        match *action {
            Action::Compute { formula, operands, is_tamed } => {
                let less = |a: f64, b: f64, c: f64, d: f64| if a < b { c } else { d };
                let at_most = |a: f64, b: f64, c: f64, d: f64| if a <= b { c } else { d };
                let value =
                    formula!(formula, operands.map(|operand| values[operand]), less, at_most, copysign, f64::exp);
                values.push(if is_tamed && value.abs() > TAME { values[operands[3] % CELLS] } else { value });
            }
            Action::Load(cell) => values.push(cells[position(cell)]),
            Action::Store(cell, value) => cells[position(cell)] = values[value],
            Action::For { skip, is_descending, ref body } => {
                for round in counter + skip..ROUNDS {
                    let counter = if is_descending { ROUNDS - 1 + counter + skip - round } else { round };
                    follow(body, &values, counter, cells, roots);
                }
            }
            Action::If(value, _, ref body) if values[value] > 0.0 => _ = follow(body, &values, counter, cells, roots),
            Action::If(..) => {}
            Action::Repeat(value, ref body) => {
                for _ in 0..ROUNDS.min(values[value].abs() as usize) {
                    follow(body, &values, counter, cells, roots);
                }
            }
            Action::EachRoot(ref body) => {
                for (rank, sum) in roots.iter_mut().enumerate() {
                    let mut own: Vec<f64> = cells.iter().map(|cell| cell.min(rank as f64)).collect();
                    follow(body, &values, counter, &mut own, &mut []);
                    *sum += own.iter().sum::<f64>();
                }
            }
        }
    }
    values
}

#[derive(Clone, Copy)]
struct Recorder<'b> {
    builder: &'b Builder,
    counter: Index,
    table: Index,
    cells: Array,
    roots: Array,
    /// The lanes in which stores count.
    is_active: Flag<'b>,
}

impl<'b> Recorder<'b> {
    fn position(self, (offset, shift): Cell) -> Index {
        match shift {
            0 => offset.into(),
            1 => self.counter + offset,
            _ => self.builder.look_up(self.table + self.counter) + offset,
        }
    }

    fn record_where(self, flag: Flag<'b>, actions: &[Action], given: &[Real<'b>]) {
        Self { is_active: self.is_active & flag, ..self }.record(actions, given);
    }

    fn record(self, actions: &[Action], given: &[Real<'b>]) -> Vec<Real<'b>> {
        let Self { builder, cells, roots, .. } = self;
        let mut values = given.to_vec();
        for action in actions {
            match *action {
                Action::Compute { formula, operands, is_tamed } => {
                    let less = |a: Real<'b>, b, c, d| a.is_below(b).select(c, d);
                    let at_most = |a: Real<'b>, b, c, d| a.is_at_most(b).select(c, d);
                    let exp = |a: Real<'b>| a.call(Function::Exp);
                    let value =
                        formula!(formula, operands.map(|operand| values[operand]), less, at_most, with_sign_of, exp);
                    let is_replaced = builder.flag(is_tamed) & value.abs().is_above(TAME);
                    values.push(is_replaced.select(values[operands[3] % CELLS], value));
                }
                Action::Load(cell) => values.push(builder.load(cells, self.position(cell))),
                Action::Store(cell, value) => {
                    let position = self.position(cell);
                    builder.store(cells, position, self.is_active.select(values[value], builder.load(cells, position)));
                }
                Action::For { skip, is_descending, ref body } => {
                    let round = |counter| _ = Self { counter, ..self }.record(body, &values);
                    if is_descending {
                        builder.for_each_descending(self.counter + skip, ROUNDS, round);
                    } else {
                        builder.for_each(self.counter + skip, ROUNDS, round);
                    }
                }
                Action::If(value, frequency, ref body) => {
                    let flag = values[value].is_above(0.0);
                    builder.if_any(flag, frequency, || self.record_where(flag, body, &values));
                }
                Action::Repeat(value, ref body) => {
                    let left = builder.variable(values[value].abs());
                    builder.repeat(1..ROUNDS as u32, |repetition| {
                        self.record_where(left.get().is_above(0.0), body, &values);
                        left.set(left.get() - 1.0);
                        builder.again(repetition, left.get().is_above(0.0));
                    });
                }
                Action::EachRoot(ref body) => builder.for_each_root(builder.root_room().into(), || {
                    let own = builder.array(CELLS + ROUNDS);
                    builder.for_each(0, CELLS, |k| builder.store(own, k, builder.load(cells, k).min(builder.rank())));
                    Self { cells: own, ..self }.record(body, &values);
                    let sum = builder.sum((0..CELLS).map(|k| builder.load(own, k)));
                    builder.store(roots, Position::OfRoot(0), builder.load(roots, Position::OfRoot(0)) + sum);
                }),
            }
        }
        values
    }
}

/// Machine code takes two registers of rows for a small program, but one for a program with a reflection.
fn reflect_nothing(builder: &Builder) {
    let loops = Loops { builder, is_unrolled: false, is_complex: false };
    let (vector, none) = (loops.vector(1), Lines::new(0, 0, 1));
    loops.reflect(
        Reflector { vector: &vector, first: 0.into(), scale: builder.constant(0.0) },
        &loops.vector(1),
        &none,
        &none,
    );
}

/// The outputs are a sum for each root, the cells, and every seventh value.
fn case(seed: u64) -> Case {
    let mut random = Random::new(seed);
    let (length, roots) = (20 + random.below(400), [4, 8, 16][random.below(3)]);
    let actions = invent(&mut random, vec![9.0; CELLS], length, 0);
    Case::new(
        format!("recipe {seed}"),
        roots,
        random_rows(seed, CELLS, |random| random.below(19) as f64 - 9.0),
        |builder, given, output| {
            // The proof of the bounds supposes that even an empty loop has a round, and needs room for that.
            let (cells, table) = (builder.array(CELLS + ROUNDS), builder.table([TABLE, TABLE].concat()));
            store_all(builder, cells, given.iter().copied());
            store_all(builder, output, vec![builder.constant(0.0); roots]);
            if seed % 2 == 1 {
                reflect_nothing(builder);
            }
            let is_active = builder.flag(true);
            let values =
                Recorder { builder, counter: 0.into(), table, cells, roots: output, is_active }.record(&actions, given);
            let last = (0..CELLS).map(|k| builder.load(cells, k)).chain(values.into_iter().step_by(7));
            last.enumerate().for_each(|(k, value)| builder.store(output, roots + k, value));
        },
        |given| {
            let (mut cells, mut sums) = (given.to_vec(), vec![0.0; roots]);
            let values = follow(&actions, given, 0, &mut cells, &mut sums);
            sums.into_iter().chain(cells).chain(values.into_iter().step_by(7)).collect()
        },
    )
}

pub fn cases() -> impl Iterator<Item = Case> {
    (0..RECIPES).map(case)
}
