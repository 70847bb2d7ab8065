//! A plan's rewriting: to the coefficients of the smaller family, and from its roots back to the given one's.

use super::bounded::{self, Bounded};
use super::elimination::Eliminated;
use super::householder::{Factors, irregular, reflect};
use super::linear::{self, Squares};
use super::monomials;
use super::scaling::{Sizes, normaliser};
use super::setting::Setting;
use crate::kernel::program::complex::Complex;
use crate::kernel::program::real::Real;
use crate::plan::rewriting::{Change, Polynomials, Stage, ValueId, steps_of};

/// The values of a rewriting for the row at hand.
pub struct Rewritten<'b> {
    values: Vec<Bounded<'b>>,
    /// The coefficients of the last family.
    pub coefficients: Vec<Bounded<'b>>,
    /// How many times the stages may have magnified the errors, beyond what the magnitudes show.
    pub loss: Real<'b>,
}

impl<'b> Rewritten<'b> {
    pub fn new(setting: &Setting<'_, 'b>, given: &[Bounded<'b>]) -> Self {
        let builder = setting.builder;
        let values = [&[Bounded::whole(builder, 1.0)], given].concat();
        let mut own = Self { values, coefficients: given.to_vec(), loss: builder.constant(1.0) };
        let Some(rewriting) = &setting.family.template.rewriting else { return own };
        for stage in &rewriting.stages {
            let outputs = match *stage {
                Stage::Sums { ref inputs, ref program } => bounded::run(builder, program, &own.gathered(inputs)),
                Stage::Elimination { ref entries, rows, others } => {
                    own.elimination(setting, entries, [rows, others], &rewriting.is_read[own.values.len()..])
                }
                Stage::NullSpace { ref entries, columns } => own.null_space(setting, entries, columns),
            };
            own.values.extend(outputs);
        }
        own.coefficients = own.gathered(&rewriting.coefficients);
        own
    }

    fn gathered(&self, ids: &[ValueId]) -> Vec<Bounded<'b>> {
        ids.iter().map(|&id| self.values[id as usize]).collect()
    }

    /// The columns with pivots are brought to one size, and then the rows, so that no choice of units does harm.
    fn elimination(
        &mut self,
        setting: &Setting<'_, 'b>,
        entries: &[[usize; 3]],
        [rows, others]: [usize; 2],
        is_read: &[bool],
    ) -> Vec<Bounded<'b>> {
        let builder = setting.builder;
        let zero = Bounded::whole(builder, 0.0);
        let Some((mut steps, first)) = steps_of(entries, rows, others, is_read) else {
            return vec![zero; rows * others];
        };
        let sizes = setting.sizes();
        let mut numbers: Vec<Bounded> = entries.iter().map(|&[_, _, value]| self.values[value]).collect();
        // The largest size in each row or column, among the entries in so many first columns.
        let largest = |numbers: &[Bounded<'b>], axis: usize, columns: usize| {
            let mut largest = vec![builder.constant(0.0); rows + others];
            for (entry, &number) in entries.iter().zip(numbers).filter(|(entry, _)| entry[1] < columns) {
                largest[entry[axis]] = largest[entry[axis]].max(sizes.of(number));
            }
            largest
        };
        let mut normalise = |axis: usize| {
            let scales: Vec<Real> = largest(&numbers, axis, rows).into_iter().map(normaliser).collect();
            entries.iter().zip(&mut numbers).for_each(|(entry, number)| *number = number.scaled(scales[entry[axis]]));
            scales
        };
        let column_scales = normalise(1);
        if rows > 1 {
            normalise(0);
        }

        steps.entries.iter_mut().enumerate().for_each(|(k, entry)| entry[2] = k);
        let step_of = steps.numbers.clone();
        let sources: Vec<Complex> = numbers.iter().map(|number| number.value).collect();
        let eliminated = Eliminated::new(setting.loops(steps.cost(rows)), steps, &sources, rows);
        if sizes == Sizes::Magnitudes {
            self.loss = self.loss * eliminated.inverse_norm(rows).max(1.0);
        }
        let solved = eliminated.solved(first, &vec![zero.value; rows - first]);
        // The errors are even across each column of the solution.
        let given = largest(&numbers, 1, rows + others);
        let magnitude = |j: usize| solved.iter().fold(given[rows + j], |most, row| most.max(row[j].size()));
        let magnitudes: Vec<Real> = (0..others).map(magnitude).collect();
        let output = |k: usize, j: usize| {
            step_of[k]
                .checked_sub(first)
                .map_or(zero, |row| Bounded::new(solved[row][j], magnitudes[j]).scaled(column_scales[k]))
        };
        (0..rows * others).map(|at| output(at / others, at % others)).collect()
    }

    /// The basis is orthonormal once the columns have one size, and is turned into a position that no special data prefer.
    fn null_space(
        &mut self,
        setting: &Setting<'_, 'b>,
        entries: &[Option<ValueId>],
        columns: usize,
    ) -> Vec<Bounded<'b>> {
        let builder = setting.builder;
        let number =
            |entry: &Option<ValueId>| entry.map_or(Bounded::whole(builder, 0.0), |id| self.values[id as usize]);
        let rows: Vec<Vec<Bounded>> = entries.chunks(columns).map(|row| row.iter().map(number).collect()).collect();
        let sizes = setting.sizes();
        let scales: Vec<Real> =
            (0..columns).map(|j| normaliser(builder.max_of(rows.iter().map(|row| sizes.of(row[j]))))).collect();
        let scaled =
            |row: &Vec<Bounded<'b>>| row.iter().zip(&scales).map(|(own, &scale)| own.scaled(scale)).collect::<Vec<_>>();
        let rows: Vec<Vec<Bounded>> = rows.iter().map(scaled).collect();

        let mut adjoint: Vec<Vec<Complex>> =
            rows.iter().map(|row| row.iter().map(|own| own.value.conjugate()).collect()).collect();
        let factors = Factors::new(&mut adjoint, rows.len());
        let lost = |(row, pivot): (&Vec<Bounded<'b>>, &Complex<'b>)| {
            builder.max_of(row.iter().map(|own| own.magnitude)) / pivot.size()
        };
        self.loss = self.loss * builder.sum(rows.iter().zip(&factors.pivots).map(lost));

        let turn = irregular(builder, columns - rows.len());
        let mut basis = Vec::new();
        for k in 0..turn.len() {
            let mut weights: Vec<Complex> = (0..turn.len()).map(|i| builder.complex(f64::from(i == k))).collect();
            reflect(&turn, builder.constant(2.0), &mut weights);
            basis.extend(
                factors
                    .orthogonal(&weights)
                    .into_iter()
                    .zip(&scales)
                    .map(|(own, &scale)| Bounded::spread(own * scale, scale)),
            );
        }
        basis
    }

    fn values_at(&self, polynomials: &Polynomials, point: &[Complex<'b>]) -> Vec<Complex<'b>> {
        let coefficients: Vec<Complex> = self.gathered(&polynomials.coefficients).iter().map(|own| own.value).collect();
        monomials::values(&polynomials.supports, &coefficients, point)
    }

    /// The unknowns that a change dropped or replaced, given those of the next family. The square of a symmetry is left to `root`.
    fn undone(
        &self,
        change: &Change,
        x: &[Complex<'b>],
        method: Squares,
        root: &mut dyn FnMut(Complex<'b>) -> Complex<'b>,
    ) -> Vec<Complex<'b>> {
        let builder = x[0].builder();
        let count = change.unknowns().len();
        match change {
            Change::Substitution { values, .. } => self.values_at(values, x),
            Change::Linear { matrix, .. } => {
                let rows: Vec<Vec<Complex>> = self.values_at(matrix, x).chunks(count + 1).map(<[_]>::to_vec).collect();
                let solved = linear::solve(&rows, &vec![builder.constant(1.0); rows.len()], method);
                solved.x.into_iter().map(|own| -own).collect()
            }
            &Change::Chart { new, basis, .. } => {
                let weights = [&x[x.len() - new..], &[builder.complex(1.0)]].concat();
                let entry = |k: usize, i: usize| self.values[basis as usize + k * (count + 1) + i].value;
                let combination = |i: usize| builder.dot((0..=new).rev().map(|k| (entry(k, i), weights[k])));
                (0..count).map(|i| combination(i) * combination(count).reciprocal()).collect()
            }
            Change::Symmetry { flipped } => {
                let first = root(x[flipped[0]]);
                std::iter::once(first).chain(flipped[1..].iter().map(|&j| x[j] * first)).collect()
            }
        }
    }

    /// From the smaller family's unknowns to the given ones. `root` takes the square root of what a symmetry has squared.
    pub fn way_back(
        &self,
        setting: &Setting<'_, 'b>,
        mut x: Vec<Complex<'b>>,
        mut root: impl FnMut(Complex<'b>) -> Complex<'b>,
    ) -> Vec<Complex<'b>> {
        let changes = setting.family.template.changes();
        let mut unknowns = vec![setting.family.shape.unknowns()];
        for change in changes {
            unknowns.push(change.unknowns_after(unknowns[unknowns.len() - 1]));
        }
        for (change, &before) in changes.iter().zip(&unknowns).rev() {
            let undone = self.undone(change, &x, setting.squares(), &mut root);
            let mut next = vec![setting.builder.complex(0.0); before];
            for (j, value) in
                change.kept(before).into_iter().zip(x).chain(change.unknowns().iter().copied().zip(undone))
            {
                next[j] = value;
            }
            x = next;
        }
        x
    }
}
