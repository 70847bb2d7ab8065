//! The rows of one run of a program: how they get into its lanes, and how their answers get out.

use super::backend::transfer::{TOGETHER, Transposer, nonnegative_bits};
use super::passes::ports::{Outcome, Ports};
use crate::plan::template::lanes::MOST_ORDER;
use std::hint::select_unpredictable;

/// Writing so many short entries of a single row costs less than one wrong guess of how many are listed.
const MOST_BLIND_ENTRIES: usize = 8;

/// One bit for each lane. A cell has fewer doubles than this has bits, and their number is a power of two.
pub type LaneSet = u64;

/// The positions of the bits that are set, from the lowest on.
#[inline]
pub fn members(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        lowest
    })
}

/// Rows that are loaded and answered a pack at a time.
pub trait Packs {
    fn load_pack(&self, inputs: PackInputs);

    /// Takes the answers of a pass. Returns the lanes whose rows stay open.
    fn take_pack(&mut self, answers: &Answers) -> LaneSet;
}

/// Rows that are loaded and answered one by one. That is simpler, and slower.
pub trait Rows {
    fn load(&self, row: usize, inputs: Inputs);

    /// Takes the answer of a pass. Returns whether the row is done with.
    fn take(&mut self, row: usize, answer: &Lane) -> bool;
}

impl<R: Rows> Packs for R {
    fn load_pack(&self, inputs: PackInputs) {
        for lane in 0..inputs.width {
            self.load(inputs.row(lane), Inputs { cells: &mut inputs.cells[lane..], stride: inputs.stride });
        }
    }

    fn take_pack(&mut self, answers: &Answers) -> LaneSet {
        answers.lanes().map(|(lane, row, answer)| LaneSet::from(!self.take(row, &answer)) << lane).sum()
    }
}

/// Where the inputs of a pack go.
pub struct PackInputs<'a> {
    /// From the first input on.
    pub(super) cells: &'a mut [f64],
    pub(super) stride: usize,
    /// The number of lanes.
    pub(super) width: usize,
    pub(super) rows: &'a [usize],
    pub(super) transposer: Transposer,
}

impl PackInputs<'_> {
    /// Spare lanes repeat the last row, so that they keep no loop running.
    #[inline(always)]
    fn row(&self, lane: usize) -> usize {
        self.rows[lane.min(self.rows.len() - 1)]
    }

    /// Writes the inputs from the given one on. They come from a table whose rows have the given length.
    #[inline(always)]
    pub fn copy<P: Copy>(&mut self, first: usize, table: &[P], length: usize, number: impl Fn(P) -> f64 + Copy) {
        let (start, stride) = (first * self.stride, self.stride);
        let entries = |row: usize| &table[row * length..][..length];
        let together = self.width - self.width % TOGETHER;
        for group in 0..self.width / TOGETHER {
            let lane = group * TOGETHER;
            let rows = [
                entries(self.row(lane)),
                entries(self.row(lane + 1)),
                entries(self.row(lane + 2)),
                entries(self.row(lane + 3)),
            ];
            self.transposer.write(rows, number, &mut self.cells[start + lane..], stride);
        }
        for lane in together..self.width {
            let row = entries(self.row(lane));
            if stride == 1 {
                let cells = &mut self.cells[start..][..length];
                (0..length).for_each(|k| cells[k] = number(row[k]));
            } else {
                (0..length).for_each(|k| self.cells[start + k * stride + lane] = number(row[k]));
            }
        }
    }

    /// Writes inputs that are the same in all lanes, from the given one on.
    #[inline(always)]
    pub fn spread(&mut self, first: usize, values: &[f64]) {
        for (k, &value) in values.iter().enumerate() {
            self.cells[(first + k) * self.stride..][..self.width].fill(value);
        }
    }
}

/// Where the inputs of one row go.
pub struct Inputs<'a> {
    /// From the row's lane of the first input on.
    cells: &'a mut [f64],
    stride: usize,
}

impl Inputs<'_> {
    /// Writes the inputs from the given one on.
    #[inline(always)]
    pub fn write(&mut self, first: usize, values: impl Iterator<Item = f64>) {
        for (k, value) in values.enumerate() {
            self.cells[(first + k) * self.stride] = value;
        }
    }
}

/// A small whole number, read from the last bits of its sum with a large one. That is quicker than a conversion, which must saturate.
/// -1 becomes large.
#[inline]
fn whole_number(value: f64) -> usize {
    const OFFSET: f64 = 1.5 * (1u64 << 52) as f64;
    (value + OFFSET).to_bits() as u32 as usize
}

/// The answers of a pack.
pub struct Answers<'a> {
    cells: &'a [f64],
    stride: usize,
    ports: &'a Ports,
    rows: &'a [usize],
    /// The most rounds of any lane. Those past a lane's own list nothing.
    rounds: usize,
}

impl<'a> Answers<'a> {
    #[inline(always)]
    pub(super) fn new(cells: &'a [f64], stride: usize, ports: &'a Ports, rows: &'a [usize]) -> Self {
        debug_assert!(stride.is_power_of_two() && stride < LaneSet::BITS as usize);
        let mut most = 0.0;
        for &own in &cells[ports.rounds * stride..][..rows.len()] {
            most = if own > most { own } else { most };
        }
        let rounds = whole_number(most).min(ports.room);
        Self { cells, stride, ports, rows, rounds }
    }

    /// The lanes that hold a row.
    #[inline(always)]
    pub fn all_lanes(&self) -> LaneSet {
        (1 << self.rows.len()) - 1
    }

    /// Each lane that holds a row, with that row and its answer.
    #[inline(always)]
    pub fn lanes(&self) -> impl Iterator<Item = (usize, usize, Lane<'_>)> {
        (0..self.rows.len()).map(
            #[inline(always)]
            move |lane| {
                let outcome = whole_number(self.cells[self.ports.outcome * self.stride + lane]);
                let count = whole_number(self.cells[self.ports.count * self.stride + lane]);
                (lane, self.rows[lane], Lane { answers: self, lane, outcome, count })
            },
        )
    }

    /// Writes all entries of a single row: those that are not listed go to a spare root.
    #[inline(always)]
    fn write_blindly<const WIDTH: usize>(&self, out: &mut [f64]) {
        let mut spare = [0.0; WIDTH];
        let Some(last) = out.len().checked_sub(WIDTH) else { return };
        for image in 0..self.ports.images {
            for round in 0..self.rounds {
                let fields = &self.cells[self.ports.cell(round, image, 0)..];
                let start = whole_number(fields[0]).saturating_mul(WIDTH);
                let root = select_unpredictable(start <= last, &mut out[start.min(last)..][..WIDTH], &mut spare);
                for j in 0..WIDTH {
                    root[j] = fields[(j + 1) * self.ports.room];
                }
            }
        }
    }

    /// Writes the first `WIDTH` fields of the roots that some lanes list, or `width` of them if that is zero. Each row has `room`
    /// doubles of `out`, which must hold its roots.
    ///
    /// Whether an entry is listed is hard to predict. So the listed ones of all lanes are found first, and then taken in one loop.
    #[inline(always)]
    pub fn write_roots<const WIDTH: usize>(&self, lanes: LaneSet, out: &mut [f64], room: usize, width: usize) {
        const WORD: usize = LaneSet::BITS as usize;
        let (width, stride) = (if WIDTH == 0 { width } else { WIDTH }, self.stride);
        let between_fields = self.ports.room * stride;
        if WIDTH != 0 && stride == 1 && self.rounds * self.ports.images <= MOST_BLIND_ENTRIES {
            if lanes != 0 {
                self.write_blindly::<WIDTH>(&mut out[self.rows[0] * room..][..room]);
            }
            return;
        }
        let (mut in_each_round, mut covered) = (lanes, stride);
        while covered < WORD.min(self.rounds * stride) {
            in_each_round |= in_each_round << covered;
            covered *= 2;
        }
        for image in 0..self.ports.images {
            let entries = &self.cells[self.ports.cell(0, image, 0) * stride..];
            let length = self.rounds * stride;
            for word in 0..length.div_ceil(WORD) {
                let positions = &entries[word * WORD..length.min((word + 1) * WORD)];
                for bit in members(nonnegative_bits(positions) & in_each_round) {
                    let fields = &entries[word * WORD + bit..];
                    let start = self.rows[bit & (stride - 1)] * room + whole_number(fields[0]) * width;
                    let root = &mut out[start..start + width];
                    for j in 0..width {
                        root[j] = fields[(j + 1) * between_fields];
                    }
                }
            }
        }
    }
}

/// The answer of one row.
pub struct Lane<'a> {
    answers: &'a Answers<'a>,
    lane: usize,
    outcome: usize,
    count: usize,
}

/// The fields of one listed root.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    cells: &'a [f64],
    stride: usize,
}

impl Entry<'_> {
    /// The coordinates come first.
    #[inline(always)]
    pub fn field(&self, index: usize) -> f64 {
        self.cells[(index + 1) * self.stride]
    }
}

impl<'a> Lane<'a> {
    #[inline(always)]
    pub fn outcome(&self) -> Outcome {
        Outcome::of(self.outcome)
    }

    /// The number of listed roots.
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.count.min(2 * MOST_ORDER)
    }

    /// The number of real roots, those that fail an inequality included. It is known only where measures are wanted.
    pub fn total(&self) -> usize {
        let Answers { cells, stride, ports, .. } = *self.answers;
        whole_number(cells[ports.total * stride + self.lane])
    }

    /// Visits the listed roots in their order, each with its position.
    pub fn for_each_root(&self, mut visit: impl FnMut(usize, Entry<'a>)) {
        let Answers { cells, stride, ports, rounds, .. } = *self.answers;
        let count = self.count();
        let mut listed = [None; 2 * MOST_ORDER + 1];
        for image in 0..ports.images {
            for round in 0..rounds {
                let cells = &cells[ports.cell(round, image, 0) * stride + self.lane..];
                listed[whole_number(cells[0]).min(count)] = Some(Entry { cells, stride: ports.room * stride });
            }
        }
        listed[..count].iter().flatten().enumerate().for_each(|(position, &entry)| visit(position, entry));
    }
}
