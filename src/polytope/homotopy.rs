//! One step of Jensen's tropical homotopy with regeneration, in exact integer arithmetic.
//!
//! A mixed cell takes an edge `(a, b)` from each lifted support. It exists while every other point `c` has a positive
//! slack above the cell's hyperplane. As the lifting moves along a line `h + t τ`, the first slack to reach zero makes
//! `c` enter the edge of its support: the cell turns, splits in two, or merges with a neighbour.
//!
//! The start is the one cell of n standard simplices. Stage k enlarges simplex k until it contains support k, and then
//! lifts it out of the way. A last stage may lift added origins, for the stable mixed volume.
//!
//! Ties are broken as if point j had an extra lift `ε^j`, so any lifting acts as a generic one.

use crate::base::error::{Error, Result, error};
use crate::base::random::Random;
use crate::poly::monomial::{Support, degree, difference, simplex};
use num_bigint::BigInt;
use std::cmp::Ordering;

/// Lifts that the library draws are below this. Ties are harmless, and merely slow.
pub const LIFT_RANGE: usize = 1 << 20;

#[derive(Clone, Debug)]
struct Point {
    /// The coordinates that are not zero.
    entries: Vec<(usize, i64)>,
    lift: i64,
}

impl Point {
    fn new(coordinates: &[i32], lift: i64, scale: i64) -> Self {
        let entries = coordinates.iter().enumerate().filter(|entry| *entry.1 != 0);
        Self { entries: entries.map(|(j, &value)| (j, scale * i64::from(value))).collect(), lift: scale * lift }
    }

    fn dot(&self, vector: &[i64]) -> i64 {
        self.entries.iter().map(|&(j, value)| value * vector[j]).sum()
    }

    /// The point's height under a hyperplane, times the cell's volume.
    fn height(&self, normal: &[i128], volume: i64) -> i128 {
        let along: i128 = self.entries.iter().map(|&(j, value)| i128::from(value) * normal[j]).sum();
        along + i128::from(volume) * i128::from(self.lift)
    }
}

/// One position in the list of supports.
#[derive(Clone, Debug)]
struct Slot {
    standard: Vec<Point>,
    /// The enlarged simplex, then the support.
    points: Vec<Point>,
    enlargement: i64,
    /// The index in `points` of an origin that the last stage lifts.
    origin: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct Cell {
    stage: usize,
    edges: Vec<[usize; 2]>,
    /// Vector k has the product `volume` with edge k, and zero with the others.
    adjugate: Vec<i64>,
    pub volume: i64,
}

/// A point whose slack `start - rate * t` falls.
#[derive(Clone, Copy)]
struct Crossing {
    slot: usize,
    point: usize,
    start: i128,
    rate: i64,
}

pub struct Homotopy {
    slots: Vec<Slot>,
    n: usize,
    stages: usize,
    /// Entries of the adjugate up to this size keep every product with a point within 64 bits.
    entry_limit: u64,
}

pub fn overflow() -> Error {
    error!(Overflow, "the mixed volume, or a step on the way to it, does not fit in 64 bits")
}

impl Homotopy {
    /// Takes n non-empty supports in n dimensions, their lifts, and which of them end in an origin to be lifted.
    pub fn new(supports: &[Support], lifts: &[Vec<i32>], lifted_origins: &[bool], random: &mut Random) -> Self {
        let n = supports.len();
        let slot = |i: usize| {
            let lowest: Vec<i32> = (0..n).map(|j| supports[i].iter().map(|p| p[j]).min().unwrap_or(0)).collect();
            let shifted: Vec<_> = supports[i].iter().map(|point| difference(point, &lowest)).collect();
            let enlargement = shifted.iter().map(|point| degree(point)).fold(1, i32::max).into();
            let lift = |k: usize| if k == 0 || k == i + 1 { 0 } else { 1 + random.below(LIFT_RANGE) as i64 };
            let corners: Vec<_> = simplex(n).into_iter().zip((0..=n).map(lift)).collect();
            let scaled = |scale| corners.iter().map(move |(corner, lift)| Point::new(corner, *lift, scale));
            let own = shifted.iter().zip(&lifts[i]).map(|(point, &lift)| Point::new(point, lift.into(), 1));
            let points: Vec<_> = scaled(enlargement).chain(own).collect();
            let origin = lifted_origins[i].then_some(points.len() - 1);
            Slot { standard: scaled(1).collect(), points, enlargement, origin }
        };
        let slots: Vec<_> = (0..n).map(slot).collect();
        let widest = slots.iter().map(|slot| slot.enlargement as u64).max().unwrap_or(1);
        let stages = n + usize::from(lifted_origins.contains(&true));
        Self { slots, n, stages, entry_limit: i64::MAX as u64 / 4 / widest }
    }

    pub fn start(&self) -> Result<Cell> {
        let n = self.n;
        let adjugate = (0..n * n).map(|at| i64::from(at % (n + 1) == 0)).collect();
        self.begin_stage(Cell { stage: 0, edges: (1..=n).map(|k| [0, k]).collect(), adjugate, volume: 1 })
    }

    /// Work units of one step.
    pub fn step_cost(&self) -> usize {
        let entries: usize = self.slots.iter().flat_map(|slot| &slot.points).map(|p| 3 + p.entries.len()).sum();
        100 + 10 * self.n * self.n + 3 * entries
    }

    fn checked(&self, entry: i128) -> Result<i64> {
        if entry.unsigned_abs() <= self.entry_limit.into() { Ok(entry as i64) } else { Err(overflow()) }
    }

    fn begin_stage(&self, mut cell: Cell) -> Result<Cell> {
        if let Some(slot) = self.slots.get(cell.stage).filter(|slot| slot.enlargement > 1) {
            cell.volume = cell.volume.checked_mul(slot.enlargement).ok_or_else(overflow)?;
            for (_, vector) in cell.adjugate.chunks_mut(self.n).enumerate().filter(|(k, _)| *k != cell.stage) {
                for entry in vector {
                    *entry = self.checked(i128::from(*entry) * i128::from(slot.enlargement))?;
                }
            }
        }
        Ok(cell)
    }

    fn points(&self, stage: usize, slot: usize) -> &[Point] {
        if slot > stage { &self.slots[slot].standard } else { &self.slots[slot].points }
    }

    /// τ at a point: 1 where the lift rises in this stage.
    fn rises(&self, stage: usize, slot: usize, point: usize) -> i64 {
        i64::from(if stage < self.n {
            slot == stage && point <= self.n
        } else {
            self.slots[slot].origin == Some(point)
        })
    }

    /// The cell's inner normal for the given difference of lifts along each edge, times its volume.
    fn normal_for(&self, cell: &Cell, lift: impl Fn(usize, usize) -> i64, normal: &mut Vec<i128>) {
        crate::base::number::refill(normal, self.n, 0);
        for (k, (&[a, b], vector)) in cell.edges.iter().zip(cell.adjugate.chunks(self.n)).enumerate() {
            let drop = i128::from(lift(k, a) - lift(k, b));
            if drop != 0 {
                normal.iter_mut().zip(vector).for_each(|(sum, &entry)| *sum += drop * i128::from(entry));
            }
        }
    }

    /// The edges of a finished cell, as indices into the supports, and its inner normal times its volume. After a stage
    /// that lifts origins, the normal is that of the lifting which is 1 on them and 0 elsewhere.
    pub fn describe(&self, cell: &Cell, by_origins: bool) -> (Vec<[usize; 2]>, Vec<i128>) {
        let mut normal = Vec::new();
        let lift =
            |k: usize, p: usize| if by_origins { self.rises(self.n, k, p) } else { self.slots[k].points[p].lift };
        self.normal_for(cell, lift, &mut normal);
        (cell.edges.iter().map(|&[a, b]| [a.min(b), a.max(b)].map(|point| point - self.n - 1)).collect(), normal)
    }

    /// The weight of each point's lift in the slack of a crossing point.
    fn circuit(&self, cell: &Cell, crossing: &Crossing) -> Vec<((usize, usize), i128)> {
        let (points, base) = (self.points(cell.stage, crossing.slot), cell.edges[crossing.slot][0]);
        let volume = i128::from(cell.volume);
        let mut weights = vec![((crossing.slot, crossing.point), volume), ((crossing.slot, base), -volume)];
        for (k, (&[a, b], vector)) in cell.edges.iter().zip(cell.adjugate.chunks(self.n)).enumerate() {
            let along = i128::from(points[crossing.point].dot(vector) - points[base].dot(vector));
            weights.extend([((k, a), along), ((k, b), -along)]);
        }
        weights
    }

    fn is_earlier(&self, cell: &Cell, first: &Crossing, second: &Crossing) -> bool {
        let order = match (i64::try_from(first.start), i64::try_from(second.start)) {
            (Ok(a), Ok(b)) => (i128::from(a) * i128::from(second.rate)).cmp(&(i128::from(b) * i128::from(first.rate))),
            _ => (BigInt::from(first.start) * second.rate).cmp(&(BigInt::from(second.start) * first.rate)),
        };
        let by_perturbation = || {
            let mut gaps = std::collections::BTreeMap::<_, BigInt>::new();
            for (crossing, factor) in [(first, second.rate), (second, -first.rate)] {
                for (place, weight) in self.circuit(cell, crossing) {
                    *gaps.entry(place).or_default() += BigInt::from(weight) * factor;
                }
            }
            gaps.values().map(|gap| gap.cmp(&BigInt::ZERO)).find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
        };
        order.then_with(by_perturbation).is_lt()
    }

    fn first_crossing(&self, cell: &Cell, room: &mut Room) -> Result<Option<Crossing>> {
        let stage = cell.stage;
        self.normal_for(cell, |k, point| self.rises(stage, k, point), &mut room.normal);
        room.drift.clear();
        for &entry in &room.normal {
            room.drift.push(self.checked(entry)?);
        }
        self.normal_for(cell, |k, point| self.points(stage, k)[point].lift, &mut room.normal);
        let is_still = room.drift.iter().all(|&entry| entry == 0);
        let mut best: Option<Crossing> = None;
        for slot in (0..self.n).filter(|&slot| !is_still || slot == stage || stage == self.n) {
            let (points, base) = (self.points(stage, slot), cell.edges[slot][0]);
            let speed = |point: usize| points[point].dot(&room.drift) + cell.volume * self.rises(stage, slot, point);
            let (base_speed, base_height) = (speed(base), points[base].height(&room.normal, cell.volume));
            for point in if slot < stage { self.n + 1 } else { 0 }..points.len() {
                let rate = base_speed.checked_sub(speed(point)).ok_or_else(overflow)?;
                if rate > 0 {
                    let start = points[point].height(&room.normal, cell.volume) - base_height;
                    let crossing = Crossing { slot, point, start, rate };
                    if best.is_none_or(|best| self.is_earlier(cell, &crossing, &best)) {
                        best = Some(crossing);
                    }
                }
            }
        }
        Ok(best)
    }

    /// Makes the edge of one support run from `kept` to the crossing point.
    fn pivot(&self, mut cell: Cell, crossing: &Crossing, kept: usize, room: &mut Room) -> Result<Cell> {
        let points = self.points(cell.stage, crossing.slot);
        let along = |vector: &[i64]| points[crossing.point].dot(vector) - points[kept].dot(vector);
        room.drift.clear();
        room.drift.extend_from_slice(&cell.adjugate[crossing.slot * self.n..][..self.n]);
        let signed = along(&room.drift);
        room.drift.iter_mut().for_each(|entry| *entry *= signed.signum());
        let (old, new) = (cell.volume, signed.abs());
        for (k, vector) in cell.adjugate.chunks_mut(self.n).enumerate() {
            let factor = along(vector);
            if k == crossing.slot {
                vector.copy_from_slice(&room.drift);
            } else if factor != 0 || new != old {
                for (entry, &pivot) in vector.iter_mut().zip(&room.drift) {
                    // The division is exact, since the result is again a minor.
                    let minor = i128::from(new) * i128::from(*entry) - i128::from(factor) * i128::from(pivot);
                    *entry = self.checked(match i64::try_from(minor) {
                        _ if old == 1 => minor,
                        Ok(small) => (small / old).into(),
                        Err(_) => minor / i128::from(old),
                    })?;
                }
            }
        }
        (cell.edges[crossing.slot], cell.volume) = ([kept, crossing.point], new);
        Ok(cell)
    }

    /// Moves a cell to its next event. Gives its successors to `push`, or returns it if it is finished.
    pub fn step(&self, mut cell: Cell, room: &mut Room, mut push: impl FnMut(Cell)) -> Result<Option<Cell>> {
        let rising = |cell: &Cell| cell.edges.get(cell.stage).map(|edge| edge.iter().any(|&point| point <= self.n));
        let crossing = if rising(&cell) == Some(false) { None } else { self.first_crossing(&cell, room)? };
        let Some(crossing) = crossing else {
            if rising(&cell) != Some(true) {
                cell.stage += 1;
                if cell.stage == self.stages {
                    return Ok(Some(cell));
                }
                push(self.begin_stage(cell)?);
            }
            return Ok(None);
        };
        // Along the line that the other edges leave free, a has slope 0, b has `volume`, and c has `slope`. Of two cells
        // that merge, the one whose outer point has the lower index goes on.
        let ([a, b], c) = (cell.edges[crossing.slot], crossing.point);
        let (points, vector) = (self.points(cell.stage, crossing.slot), &cell.adjugate[crossing.slot * self.n..]);
        let slope = points[c].dot(vector) - points[a].dot(vector);
        let keeps_a = slope > 0 && (slope <= cell.volume || a < c);
        let keeps_b = slope < cell.volume && (slope >= 0 || b < c);
        if keeps_a && keeps_b {
            push(self.pivot(cell.clone(), &crossing, b, room)?);
        }
        if keeps_a || keeps_b {
            push(self.pivot(cell, &crossing, if keeps_a { a } else { b }, room)?);
        }
        Ok(None)
    }
}

/// One thread's scratch space.
#[derive(Default)]
pub struct Room {
    normal: Vec<i128>,
    drift: Vec<i64>,
}
