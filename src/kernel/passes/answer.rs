//! From polished roots to the answer of a row: which are distinct, how many they count for, and in what order they are listed.
//!
//! Roots are told apart by a *key*: an irregular sum of their coordinates that is the same for mirror images. Two roots whose keys
//! differ by more than their errors are not the same.

use super::equations::Equations;
use super::householder::irregular;
use super::newton::Polished;
use super::ports::{Outcome, Ports};
use super::presentation::{Presented, present};
use super::setting::{Setting, Wanted};
use crate::kernel::program::builder::{Array, Position};
use crate::kernel::program::complex::Complex;
use crate::kernel::program::index::Index;
use crate::kernel::program::loops::Loops;
use crate::kernel::program::real::{Flag, Real};
use crate::kernel::program::statement::Frequency;
use std::cell::Cell;

/// Up to so many rounds, all are taken and their loops are unrolled. That is cheaper than finding out how many are needed.
pub const MOST_FIXED_ROUNDS: usize = 4;

/// Up to so many rounds, the roots are compared in straight code, as if all rounds were taken. Such short loops would cost more than
/// the rounds that they leave out.
const MOST_UNROLLED_ROUNDS: usize = 10;

/// First coordinates this close, beside their size or one, may be equal in single precision. Later ones then give the order.
const TIE: f64 = 4.0 * f32::EPSILON as f64;

const OWN: Position = Position::OfRoot(0);

/// What a pass knows of a root besides its coordinates.
pub struct Kind<'b> {
    pub is_real: Flag<'b>,
    /// Whether its conjugate is another root, and not its mirror image.
    pub has_conjugate: Flag<'b>,
    /// Whether it counts towards the number that makes the row complete.
    pub counts: Flag<'b>,
}

/// The cells in which the roots of a row are gathered. Each array has one for each round.
pub struct Answer<'a, 'b> {
    setting: &'a Setting<'a, 'b>,
    rounds: Index,
    /// The rounds that the comparisons and the sums go through. Those past `rounds` hold no root.
    compared_rounds: Index,
    /// The images of each root that may be listed. It is known once the roots have been added.
    images: Cell<usize>,
    fields: usize,
    table: Array,
    /// The real and the imaginary part of each key, and its error. A root that is not verified has an infinite key, and no error.
    keys: [Array; 3],
    /// The eigenvalues that each root accounts for, and the real roots that it stands for.
    weights: [Array; 2],
    /// For each image, its first coordinate if it is listed, and else infinity.
    firsts: Vec<Array>,
}

/// The sums over the roots of a row.
pub struct Totals<'b> {
    /// The eigenvalues that have led to distinct roots.
    pub accounted: Real<'b>,
    real: Real<'b>,
    listed: Real<'b>,
    has_tie: Flag<'b>,
}

impl<'a, 'b> Answer<'a, 'b> {
    /// Takes the number of rounds that the row needs, and that of the fields after the position.
    pub fn new(setting: &'a Setting<'a, 'b>, count: Real<'b>, fields: usize) -> Self {
        let (builder, template) = (setting.builder, setting.family.template);
        let rounds = if template.order <= MOST_FIXED_ROUNDS {
            template.order.into()
        } else {
            builder.largest(count, template.order)
        };
        let images = if setting.wants_all_roots() || template.flipped().is_empty() { 1 } else { 2 };
        let array = || builder.array(builder.root_room());
        Self {
            setting,
            rounds,
            compared_rounds: if template.order <= MOST_UNROLLED_ROUNDS { template.order.into() } else { rounds },
            images: Cell::new(images),
            fields: fields + 1,
            table: builder.output(images * (fields + 1) * builder.root_room()),
            keys: [array(), array(), array()],
            weights: [array(), array()],
            firsts: (0..images).map(|_| array()).collect(),
        }
    }

    /// The first cell of a field of the table.
    fn field(&self, image: usize, field: usize) -> usize {
        (image * self.fields + field) * self.setting.builder.root_room()
    }

    fn loops(&self) -> Loops<'b> {
        Loops { builder: self.setting.builder, is_unrolled: self.compared_rounds.known().is_some(), is_complex: false }
    }

    fn listed_firsts(&self) -> &[Array] {
        &self.firsts[..self.images.get()]
    }

    /// Records that the round at hand has no root.
    fn clear(&self) {
        let builder = self.setting.builder;
        self.firsts.iter().chain(&self.keys[..1]).for_each(|&array| builder.store(array, OWN, f64::INFINITY));
        self.weights.iter().chain(&self.keys[1..]).for_each(|&array| builder.store(array, OWN, 0.0));
    }

    /// Records the loop over the roots. `follow` is given the lanes that have a root of this rank, and must [add](Answer::add) it.
    pub fn for_each_root(&self, count: Real<'b>, follow: impl FnOnce(Flag<'b>)) {
        let builder = self.setting.builder;
        if self.rounds != self.compared_rounds {
            builder.for_each_root(self.compared_rounds, || {
                self.clear();
                for image in 0..self.firsts.len() {
                    builder.store(self.table, Position::OfRoot(self.field(image, 0)), -1.0);
                }
            });
        }
        builder.for_each_root(self.rounds, || {
            let is_active = builder.rank().is_below(count);
            if self.rounds.known().is_none() {
                return follow(is_active);
            }
            self.clear();
            builder.if_any(is_active, Frequency::Usual, || follow(is_active));
        });
    }

    /// The key of a root, and its error.
    fn key(&self, root: &Polished<'b>, square_sign: Real<'b>) -> (Complex<'b>, Real<'b>) {
        let builder = self.setting.builder;
        let flipped = self.setting.family.template.flipped();
        let weights = irregular(builder, root.x.len());
        if root.x.iter().all(|own| own.is_real()) {
            let sum = |is_flipped: bool| {
                let chosen = (0..root.x.len()).filter(|j| flipped.contains(j) == is_flipped);
                builder.sum(chosen.map(|j| root.x[j].re * weights[j].re))
            };
            return ((sum(false) + sum(true).abs() * square_sign).into(), builder.sum(root.errors.iter().copied()));
        }
        let (mut key, mut error) = (builder.complex(0.0), builder.constant(0.0));
        for (j, weight) in weights.into_iter().enumerate() {
            let (term, own_error) = match flipped.first().filter(|_| flipped.contains(&j)) {
                Some(&first) => {
                    let error = root.errors[j] * (root.x[first].size() + root.errors[first])
                        + root.errors[first] * root.x[j].size();
                    (root.x[j] * (root.x[first] * square_sign), error)
                }
                None => (root.x[j], root.errors[j]),
            };
            key = key.plus_product(weight, term);
            error = error + own_error;
        }
        (key, error)
    }

    /// Adds the root at hand. Where `square_sign` is -1, it stands for the one whose flipped unknowns are imaginary. `None` if the
    /// problem cannot be evaluated in a program.
    pub fn add(
        &self,
        equations: &Equations<'_, 'b>,
        root: &Polished<'b>,
        kind: Kind<'b>,
        square_sign: Real<'b>,
    ) -> Option<()> {
        let (setting, builder) = (self.setting, self.setting.builder);
        let flipped = setting.family.template.flipped();
        let (key, key_error) = self.key(root, square_sign);
        // A root must differ from its conjugate and from its mirror image too.
        let may_not_vanish =
            (0..root.x.len()).filter(|j| setting.family.shape.nonzero[*j] || flipped.first() == Some(j));
        let is_root = root.is_verified
            & builder.all(may_not_vanish.map(|j| root.x[j].size().is_above(root.errors[j])))
            & (!kind.has_conjugate | key.im.abs().is_above(key_error));
        let imaginary = if setting.has_complex_rows() { key.im } else { key.im.abs() };
        let keys = [is_root.select(key.re, f64::INFINITY), imaginary, is_root.select(key_error, 0.0)];
        for (array, value) in self.keys.into_iter().zip(keys) {
            builder.store(array, OWN, value);
        }

        let mut measures = Vec::new();
        if setting.request.wanted != Wanted::RealRoots {
            let [residual, share] = equations.measures(&root.x)?;
            let size = builder.max_of(root.x.iter().map(|own| own.size()));
            let error = builder.max_of(root.errors.iter().copied()) / (size + f64::MIN_POSITIVE);
            let condition = root.sensitivity * share / size.max(1.0);
            // A root of twice the precision is rounded on its way out.
            let least_residual = if setting.rounding() < f64::EPSILON { f64::EPSILON / 2.0 } else { 0.0 };
            measures = vec![
                residual.max(least_residual),
                condition,
                error,
                kind.is_real.number(),
                kind.has_conjugate.number(),
            ];
        }

        let mut is_decided = builder.flag(true);
        let entries: Vec<(Vec<Real>, Flag)> = if setting.wants_all_roots() {
            vec![(root.x.iter().map(|own| own.re).chain(root.x.iter().map(|own| own.im)).collect(), is_root)]
        } else {
            let x: Vec<Real> = root.x.iter().map(|own| own.re).collect();
            let images = present(setting, equations.row, &x, &root.errors)?;
            is_decided = builder.all(images.iter().map(|own| own.is_decided));
            let entry =
                |own: Presented<'b>| (own.coordinates, is_root & kind.is_real & own.is_decided & own.meets_conditions);
            images.into_iter().map(entry).collect()
        };
        self.images.set(entries.len());
        for (image, (coordinates, is_listed)) in entries.iter().enumerate() {
            builder.store(self.firsts[image], OWN, is_listed.select(coordinates[0], f64::INFINITY));
            for (field, &value) in coordinates.iter().chain(&measures).enumerate() {
                builder.store(self.table, Position::OfRoot(self.field(image, field + 1)), value);
            }
        }
        let counts = is_root & kind.counts & (is_decided | !kind.is_real);
        builder.store(self.weights[0], OWN, counts.select(kind.has_conjugate.select(2.0, 1.0), 0.0));
        builder.store(self.weights[1], OWN, (is_root & kind.is_real).select(self.firsts.len() as f64, 0.0));
        Some(())
    }

    /// The lanes that may have a root twice, among so many rounds. It is a cheap test that misses none.
    fn may_repeat(&self, rounds: usize) -> Flag<'b> {
        let builder = self.setting.builder;
        let [keys, _, errors] =
            self.keys.map(|array| (0..rounds).map(|round| builder.load(array, round)).collect::<Vec<_>>());
        // Two infinite keys give NaN, which a minimum drops from its first operand.
        let least = |least: Real<'b>, own: Real<'b>| own.min(least);
        let far = builder.constant(f64::INFINITY);
        let nearest = |k: usize| keys[..k].iter().map(|&other| (keys[k] - other).abs()).fold(far, least);
        let distance = (1..rounds).map(nearest).reduce(least).unwrap_or(far);
        !distance.is_above(builder.sum(errors) * 2.0)
    }

    /// Drops each root that may be one of a lower rank. `are_real` says that no key has an imaginary part.
    fn drop_repeats(&self, are_real: bool) {
        let builder = self.setting.builder;
        builder.for_each_root(self.rounds, || {
            let own = self.keys.map(|array| builder.load(array, OWN));
            let rank = builder.rank();
            let loops = Loops { is_unrolled: false, ..self.loops() };
            let repeats = loops.fold(0.into()..self.rounds - 1, &[builder.complex(0.0)], |round, repeats| {
                let other = self.keys.map(|array| builder.load(array, round));
                let distance = (own[0] - other[0]).abs();
                let distance = if are_real { distance } else { (own[1] - other[1]).abs().max(distance) };
                let is_earlier = builder.number_of(round).is_below(rank);
                repeats[0].re =
                    distance.is_at_most(own[2] + other[2]).select(is_earlier.select(1.0, repeats[0].re), repeats[0].re);
            });
            let is_repeat = repeats[0].re.as_flag();
            for (arrays, nothing) in [(&self.weights[..], 0.0), (self.listed_firsts(), f64::INFINITY)] {
                arrays
                    .iter()
                    .for_each(|&array| builder.store(array, OWN, is_repeat.select(nothing, builder.load(array, OWN))));
            }
        });
    }

    /// Gives each listed entry the number of those whose first coordinate is clearly lower.
    fn sort(&self) {
        let (builder, firsts) = (self.setting.builder, self.listed_firsts());
        builder.for_each_root(self.rounds, || {
            let own: Vec<Real> = firsts.iter().map(|&array| builder.load(array, OWN)).collect();
            let none = vec![builder.complex(0.0); own.len()];
            let lower = self.loops().fold(0.into()..self.compared_rounds, &none, |round, lower| {
                for other in firsts.iter().map(|&array| builder.load(array, round)) {
                    for (count, &first) in lower.iter_mut().zip(&own) {
                        count.re = count.re + other.is_below(first - (first.abs() + 1.0) * TIE);
                    }
                }
            });
            for (image, (first, lower)) in own.into_iter().zip(lower).enumerate() {
                let position = first.is_below(f64::INFINITY).select(lower.re, -1.0);
                builder.store(self.table, Position::OfRoot(self.field(image, 0)), position);
            }
        });
    }

    /// Numbers the listed entries as they come, in the given lanes. Returns how many they are.
    fn number_in_turn(&self, loops: Loops<'b>, lanes: Flag<'b>) -> Real<'b> {
        let builder = self.setting.builder;
        let counts = loops.fold(0.into()..self.compared_rounds, &[builder.complex(0.0)], |round, next| {
            for (image, &firsts) in self.listed_firsts().iter().enumerate() {
                let is_listed = builder.load(firsts, round).is_below(f64::INFINITY);
                let cell = round + self.field(image, 0);
                let position = lanes.select(is_listed.select(next[0].re, -1.0), builder.load(self.table, cell));
                builder.store(self.table, cell, position);
                next[0].re = next[0].re + is_listed;
            }
        });
        counts[0].re
    }

    /// Gives the listed entries their positions. Returns how many they are, and whether two have nearly the same first coordinate.
    fn number(&self) -> (Real<'b>, Flag<'b>) {
        let builder = self.setting.builder;
        if self.setting.wants_all_roots() || self.setting.request.adapter.is_some() {
            return (self.number_in_turn(self.loops(), builder.flag(true)), builder.flag(false));
        }
        self.sort();
        let sums = self.loops().fold(0.into()..self.compared_rounds, &[builder.complex(0.0); 2], |round, sums| {
            for image in 0..self.images.get() {
                let from_one = builder.load(self.table, round + self.field(image, 0)) + 1.0;
                sums[0].re = sums[0].re + from_one.min(1.0);
                sums[1].re = sums[1].re + from_one;
            }
        });
        let listed = sums[0].re;
        // A tie lowers the sum of the positions.
        let has_tie = (sums[1].re * 2.0).is_below(listed * listed + listed);
        builder.if_any(has_tie, Frequency::Rare, || {
            self.number_in_turn(Loops { is_unrolled: false, ..self.loops() }, has_tie);
        });
        (listed, has_tie)
    }

    /// The last steps, once all roots have been added.
    pub fn totals(&self, are_real: bool) -> Totals<'b> {
        let builder = self.setting.builder;
        match self.compared_rounds.known() {
            Some(0 | 1) => {}
            Some(rounds) => builder.if_any(self.may_repeat(rounds), Frequency::Rare, || self.drop_repeats(are_real)),
            None => self.drop_repeats(are_real),
        }
        let (listed, has_tie) = self.number();
        let sums = self.loops().fold(0.into()..self.compared_rounds, &[builder.complex(0.0); 2], |round, sums| {
            (0..2).for_each(|k| sums[k].re = sums[k].re + builder.load(self.weights[k], round));
        });
        Totals { accounted: sums[0].re, real: sums[1].re, listed, has_tie }
    }

    /// Writes the verdict. Takes the number of rounds that the row needed.
    pub fn finish(
        &self,
        inputs: Array,
        totals: &Totals<'b>,
        [is_served, is_complete]: [Flag<'b>; 2],
        count: Real<'b>,
    ) -> Ports {
        let builder = self.setting.builder;
        let number = |outcome: Outcome| f64::from(outcome as u8);
        let complete = totals.has_tie.select(number(Outcome::CompleteWithTie), number(Outcome::Complete));
        let outcome =
            is_served.select(is_complete.select(complete, number(Outcome::Unsettled)), number(Outcome::NotServed));
        let rounds = self.rounds.known().map_or(count, |fixed| builder.constant(fixed as f64));
        let total = if self.setting.request.wanted == Wanted::RealRoots { builder.constant(0.0) } else { totals.real };
        let cells = builder.output(4);
        for (k, value) in [outcome, totals.listed, total, rounds].into_iter().enumerate() {
            builder.store(cells, k, value);
        }
        Ports {
            inputs: inputs.offset,
            outcome: cells.offset,
            count: cells.offset + 1,
            total: cells.offset + 2,
            rounds: cells.offset + 3,
            table: self.table.offset,
            room: builder.root_room(),
            images: self.images.get(),
            fields: self.fields,
        }
    }
}
