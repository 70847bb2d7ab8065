//! One step of Jensen's tropical homotopy with regeneration, in exact integer arithmetic.
//!
//! A mixed cell takes an edge `(a, b)` from each lifted support. It exists while every other point `c` has a positive
//! slack above the cell's hyperplane. As the lifting moves along a line `h + t τ`, the first slack to reach zero makes
//! `c` enter the edge of its support: the cell turns, splits in two, or merges with a neighbour.
//!
//! The start is the one cell of n standard simplices. Stage k enlarges simplex k until it contains support k, and then
//! lifts it out of the way. A last stage may lift added origins, for the stable mixed volume.
//!
//! The position of a support in the list is its *slot*. A cell carries the adjugate of the matrix of its edges, so that normals
//! and slacks, times its volume, are integers.
//!
//! Ties are broken as if point j had an extra lift `ε^j`, so any lifting acts as a generic one.

use crate::math::base::error::{Error, Result, error};
use crate::math::base::number::refill;
use crate::math::base::random::Random;
use crate::math::poly::monomial::{Support, degree, difference, simplex};
use num_bigint::BigInt;
use std::cmp::Ordering;
use std::collections::BTreeMap;

/// Lifts that the library draws are below this. Ties are harmless, and merely slow.
pub const LIFT_RANGE: usize = 1 << 20;

#[derive(Clone, Debug)]
struct LiftedPoint {
    /// The coordinates that are not zero.
    entries: Vec<(usize, i64)>,
    lift: i64,
}

impl LiftedPoint {
    /// The point and its lift, both multiplied by `scale`.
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

/// What stands in one slot during the homotopy.
#[derive(Clone, Debug)]
struct HomotopySupport {
    /// The standard simplex, which stands there before the slot's own stage.
    standard: Vec<LiftedPoint>,
    /// The n + 1 corners of the enlarged simplex, then the support.
    points: Vec<LiftedPoint>,
    /// The factor by which the simplex must grow to contain the support.
    enlargement: i64,
    /// The index in `points` of an origin that the last stage lifts.
    origin: Option<usize>,
}

impl HomotopySupport {
    /// Moves the support into the positive orthant, which changes no mixed cell.
    fn new(support: &Support, lifts: &[i32], slot: usize, dimension: usize, random: &mut Random) -> Self {
        let lowest: Vec<i32> =
            (0..dimension).map(|j| support.iter().map(|point| point[j]).min().unwrap_or(0)).collect();
        let shifted: Vec<_> = support.iter().map(|point| difference(point, &lowest)).collect();
        let enlargement = shifted.iter().map(|point| degree(point)).fold(1, i32::max).into();
        // Only the edge along axis `slot` is left low, so that the first cell is the unit cube.
        let lift = |k: usize| if k == 0 || k == slot + 1 { 0 } else { 1 + random.below(LIFT_RANGE) as i64 };
        let corners: Vec<_> = simplex(dimension).into_iter().zip((0..=dimension).map(lift)).collect();
        let scaled = |scale| corners.iter().map(move |(corner, lift)| LiftedPoint::new(corner, *lift, scale));
        let given = shifted.iter().zip(lifts).map(|(point, &lift)| LiftedPoint::new(point, lift.into(), 1));
        let points = scaled(enlargement).chain(given).collect();
        Self { standard: scaled(1).collect(), points, enlargement, origin: None }
    }
}

/// A mixed cell at some stage of the homotopy.
#[derive(Clone, Debug)]
pub struct Cell {
    stage: usize,
    /// For each slot, the indices of the two points of its edge.
    edges: Vec<[usize; 2]>,
    /// Holds n vectors, one after another. Vector k has the product `volume` with edge k, and zero with the others.
    adjugate: Vec<i64>,
    pub volume: i64,
}

/// A point whose slack `start - rate * t` falls, and so reaches zero at the time `start / rate`.
#[derive(Clone, Copy)]
struct Crossing {
    slot: usize,
    point: usize,
    start: i128,
    rate: i64,
}

pub struct Homotopy {
    supports: Vec<HomotopySupport>,
    /// The dimension, which is also the number of supports.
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
        let supports: Vec<_> = (0..n)
            .map(|slot| {
                let mut support = HomotopySupport::new(&supports[slot], &lifts[slot], slot, n, random);
                support.origin = lifted_origins[slot].then_some(support.points.len() - 1);
                support
            })
            .collect();
        let widest = supports.iter().map(|support| support.enlargement as u64).max().unwrap_or(1);
        let stages = n + usize::from(lifted_origins.contains(&true));
        Self { supports, n, stages, entry_limit: i64::MAX as u64 / 4 / widest }
    }

    /// The one mixed cell of the standard simplices.
    pub fn start(&self) -> Result<Cell> {
        let n = self.n;
        let adjugate = (0..n * n).map(|at| i64::from(at % (n + 1) == 0)).collect();
        self.begin_stage(Cell { stage: 0, edges: (1..=n).map(|k| [0, k]).collect(), adjugate, volume: 1 })
    }

    /// Work units of one step.
    pub fn step_cost(&self) -> usize {
        let entries: usize =
            self.supports.iter().flat_map(|support| &support.points).map(|p| 3 + p.entries.len()).sum();
        100 + 10 * self.n * self.n + 3 * entries
    }

    /// Fails unless the number may be an entry of an adjugate.
    fn checked(&self, entry: i128) -> Result<i64> {
        if entry.unsigned_abs() <= self.entry_limit.into() { Ok(entry as i64) } else { Err(overflow()) }
    }

    /// Enlarges the simplex of the cell's stage. That stretches one edge, and with it the volume and the other edges' vectors.
    fn begin_stage(&self, mut cell: Cell) -> Result<Cell> {
        let enlargement = self.supports.get(cell.stage).map_or(1, |support| support.enlargement);
        if enlargement > 1 {
            cell.volume = cell.volume.checked_mul(enlargement).ok_or_else(overflow)?;
            for (_, vector) in cell.adjugate.chunks_mut(self.n).enumerate().filter(|(k, _)| *k != cell.stage) {
                for entry in vector {
                    *entry = self.checked(i128::from(*entry) * i128::from(enlargement))?;
                }
            }
        }
        Ok(cell)
    }

    /// The points that stand in a slot during a stage.
    fn points(&self, stage: usize, slot: usize) -> &[LiftedPoint] {
        if slot > stage { &self.supports[slot].standard } else { &self.supports[slot].points }
    }

    /// τ at a point: 1 where the lift rises in this stage.
    fn rises(&self, stage: usize, slot: usize, point: usize) -> i64 {
        i64::from(if stage < self.n {
            slot == stage && point <= self.n
        } else {
            self.supports[slot].origin == Some(point)
        })
    }

    /// The cell's inner normal for the given difference of lifts along each edge, times its volume.
    fn normal_for(&self, cell: &Cell, lift: impl Fn(usize, usize) -> i64, normal: &mut Vec<i128>) {
        refill(normal, self.n, 0);
        for (k, (&[a, b], vector)) in cell.edges.iter().zip(cell.adjugate.chunks(self.n)).enumerate() {
            let drop = i128::from(lift(k, a) - lift(k, b));
            if drop != 0 {
                for (sum, &entry) in normal.iter_mut().zip(vector) {
                    *sum += drop * i128::from(entry);
                }
            }
        }
    }

    /// The edges of a finished cell, as indices into the given supports.
    pub fn edges(&self, cell: &Cell) -> Vec<[usize; 2]> {
        cell.edges.iter().map(|&[a, b]| [a.min(b), a.max(b)].map(|point| point - self.n - 1)).collect()
    }

    /// The inner normal of a finished cell, times its volume.
    pub fn normal(&self, cell: &Cell) -> Vec<i128> {
        let mut normal = Vec::new();
        self.normal_for(cell, |slot, point| self.supports[slot].points[point].lift, &mut normal);
        normal
    }

    /// The same for the lifting that is 1 on the lifted origins and 0 elsewhere.
    pub fn normal_by_origins(&self, cell: &Cell) -> Vec<i128> {
        let mut normal = Vec::new();
        self.normal_for(cell, |slot, point| self.rises(self.n, slot, point), &mut normal);
        normal
    }

    /// The weight of each point's lift in the slack of a crossing point. A point is given by its slot and its index.
    fn circuit(&self, cell: &Cell, crossing: &Crossing) -> Vec<((usize, usize), i128)> {
        let points = self.points(cell.stage, crossing.slot);
        let base = cell.edges[crossing.slot][0];
        let volume = i128::from(cell.volume);
        let mut weights = vec![((crossing.slot, crossing.point), volume), ((crossing.slot, base), -volume)];
        for (k, (&[a, b], vector)) in cell.edges.iter().zip(cell.adjugate.chunks(self.n)).enumerate() {
            let along = i128::from(points[crossing.point].dot(vector) - points[base].dot(vector));
            weights.extend([((k, a), along), ((k, b), -along)]);
        }
        weights
    }

    /// Compares the times of two crossings. In a tie, the first point whose extra lift changes them unequally decides.
    fn is_earlier(&self, cell: &Cell, first: &Crossing, second: &Crossing) -> bool {
        let order = match (i64::try_from(first.start), i64::try_from(second.start)) {
            (Ok(a), Ok(b)) => (i128::from(a) * i128::from(second.rate)).cmp(&(i128::from(b) * i128::from(first.rate))),
            _ => (BigInt::from(first.start) * second.rate).cmp(&(BigInt::from(second.start) * first.rate)),
        };
        let by_perturbation = || {
            let mut gaps = BTreeMap::<_, BigInt>::new();
            for (crossing, factor) in [(first, second.rate), (second, -first.rate)] {
                for (place, weight) in self.circuit(cell, crossing) {
                    *gaps.entry(place).or_default() += BigInt::from(weight) * factor;
                }
            }
            gaps.values().map(|gap| gap.cmp(&BigInt::ZERO)).find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
        };
        order.then_with(by_perturbation).is_lt()
    }

    /// The point whose slack reaches zero first, or `None` if the cell lasts to the end of its stage.
    fn first_crossing(&self, cell: &Cell, buffers: &mut StepBuffers) -> Result<Option<Crossing>> {
        let stage = cell.stage;
        // The normal at time t is `normal + t * drift`.
        self.normal_for(cell, |k, point| self.rises(stage, k, point), &mut buffers.normal);
        buffers.drift.clear();
        for &entry in &buffers.normal {
            buffers.drift.push(self.checked(entry)?);
        }
        self.normal_for(cell, |k, point| self.points(stage, k)[point].lift, &mut buffers.normal);
        // If the normal stands still, only a slot whose own lifts rise can have a crossing.
        let is_still = buffers.drift.iter().all(|&entry| entry == 0);
        let mut best: Option<Crossing> = None;
        for slot in (0..self.n).filter(|&slot| !is_still || slot == stage || stage == self.n) {
            let points = self.points(stage, slot);
            let base = cell.edges[slot][0];
            let speed = |point: usize| points[point].dot(&buffers.drift) + cell.volume * self.rises(stage, slot, point);
            let base_speed = speed(base);
            let base_height = points[base].height(&buffers.normal, cell.volume);
            // The simplex of an earlier stage has been lifted out of the way for good.
            let first = if slot < stage { self.n + 1 } else { 0 };
            for point in first..points.len() {
                let rate = base_speed.checked_sub(speed(point)).ok_or_else(overflow)?;
                if rate > 0 {
                    let start = points[point].height(&buffers.normal, cell.volume) - base_height;
                    let crossing = Crossing { slot, point, start, rate };
                    if best.is_none_or(|best| self.is_earlier(cell, &crossing, &best)) {
                        best = Some(crossing);
                    }
                }
            }
        }
        Ok(best)
    }

    /// Makes the edge of one support run from `kept` to the crossing point, and updates the adjugate without fractions.
    fn pivot(&self, mut cell: Cell, crossing: &Crossing, kept: usize, buffers: &mut StepBuffers) -> Result<Cell> {
        let points = self.points(cell.stage, crossing.slot);
        let along = |vector: &[i64]| points[crossing.point].dot(vector) - points[kept].dot(vector);
        let pivot_vector = &mut buffers.pivot_vector;
        pivot_vector.clear();
        pivot_vector.extend_from_slice(&cell.adjugate[crossing.slot * self.n..][..self.n]);
        let signed_volume = along(pivot_vector);
        for entry in pivot_vector.iter_mut() {
            *entry *= signed_volume.signum();
        }
        let (old, new) = (cell.volume, signed_volume.abs());
        for (k, vector) in cell.adjugate.chunks_mut(self.n).enumerate() {
            let factor = along(vector);
            if k == crossing.slot {
                vector.copy_from_slice(pivot_vector);
            } else if factor != 0 || new != old {
                for (entry, &pivot) in vector.iter_mut().zip(pivot_vector.iter()) {
                    // The division is exact, since the result is again a minor. It is far faster in 64 bits.
                    let minor = i128::from(new) * i128::from(*entry) - i128::from(factor) * i128::from(pivot);
                    *entry = self.checked(match i64::try_from(minor) {
                        _ if old == 1 => minor,
                        Ok(small) => (small / old).into(),
                        Err(_) => minor / i128::from(old),
                    })?;
                }
            }
        }
        cell.edges[crossing.slot] = [kept, crossing.point];
        cell.volume = new;
        Ok(cell)
    }

    /// Moves a cell to its next event. Gives its successors to `push`, or returns it if it is finished.
    pub fn step(&self, mut cell: Cell, buffers: &mut StepBuffers, mut push: impl FnMut(Cell)) -> Result<Option<Cell>> {
        // Whether the edge of this stage's slot has a corner of the rising simplex. The stage of the origins has no such slot.
        let is_on_simplex = cell.edges.get(cell.stage).map(|edge| edge.iter().any(|&point| point <= self.n));
        // A cell that has left the simplex no longer moves.
        let crossing = if is_on_simplex == Some(false) { None } else { self.first_crossing(&cell, buffers)? };
        let Some(crossing) = crossing else {
            // A cell that never leaves the simplex goes to infinity with it.
            if is_on_simplex == Some(true) {
                return Ok(None);
            }
            cell.stage += 1;
            if cell.stage == self.stages {
                return Ok(Some(cell));
            }
            push(self.begin_stage(cell)?);
            return Ok(None);
        };
        // Along the line that the other edges leave free, a has slope 0, b has `volume`, and c has `slope`. Of two cells
        // that merge, the one whose outer point has the lower index goes on.
        let [a, b] = cell.edges[crossing.slot];
        let c = crossing.point;
        let points = self.points(cell.stage, crossing.slot);
        let vector = &cell.adjugate[crossing.slot * self.n..];
        let slope = points[c].dot(vector) - points[a].dot(vector);
        let keeps_a = slope > 0 && (slope <= cell.volume || a < c);
        let keeps_b = slope < cell.volume && (slope >= 0 || b < c);
        if keeps_a && keeps_b {
            push(self.pivot(cell.clone(), &crossing, b, buffers)?);
        }
        if keeps_a || keeps_b {
            push(self.pivot(cell, &crossing, if keeps_a { a } else { b }, buffers)?);
        }
        Ok(None)
    }
}

/// One thread's scratch space.
#[derive(Default)]
pub struct StepBuffers {
    normal: Vec<i128>,
    drift: Vec<i64>,
    pivot_vector: Vec<i64>,
}
