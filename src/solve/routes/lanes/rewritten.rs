//! Runs a plan's rewriting in the lanes: to the smaller family's coefficients, and between its unknowns and the given ones.

use crate::math::base::number::{Field, Lanes, MaskOf, Number, compiled, largest};
use crate::math::linalg::lanes::lu;
use crate::math::linalg::lanes::null_space::null_space;
use crate::math::poly::evaluate::Evaluation;
use crate::plan::rewriting::{Change, CompiledChange, CompiledRewriting, CompiledStage};

/// The numbers of a rewriting that depend only on the instance.
pub struct Rewritten<T: Number> {
    values: Vec<T>,
    /// The smaller family's coefficients. The largest of each polynomial is near one.
    pub coefficients: Vec<T>,
    /// For each change, the values that it needs.
    of_changes: Vec<Vec<T>>,
    /// An estimate of how much the stages have magnified the rounding errors.
    pub condition: T::Real,
    /// For each stage, so that none has to fill its room anew.
    outputs: Vec<Vec<T>>,
    work: Vec<[Vec<T>; 2]>,
}

impl<T: Number> Default for Rewritten<T> {
    fn default() -> Self {
        let (values, coefficients, of_changes, outputs, work) = Default::default();
        Self { values, coefficients, of_changes, condition: T::Real::one(), outputs, work }
    }
}

fn gather<T: Number>(values: &[T], ids: &[u32], out: &mut Vec<T>) {
    out.clear();
    compiled!(T::Real, { out.extend(ids.iter().map(|&id| values[id as usize])) })
}

impl<T: Number> Rewritten<T> {
    /// Fills in the outputs, and returns the ratio of the smallest pivot to the largest if there are any.
    fn run_stage(&mut self, index: usize, stage: &CompiledStage) -> Option<T::Real> {
        let values = &self.values;
        let work = &mut self.work[index];
        let outputs = &mut self.outputs[index];
        match stage {
            CompiledStage::Sums { inputs, tape } => {
                gather(values, inputs, &mut work[0]);
                let [inputs, slots] = work;
                tape.evaluate(inputs, slots, outputs);
                None
            }
            CompiledStage::Elimination(schedule) => Some(schedule.run(values, work, outputs)),
            CompiledStage::NullSpace { entries, rows, turn } => {
                let [matrix, scales] = work;
                matrix.clear();
                matrix.extend(entries.iter().map(|entry| entry.map_or(T::zero(), |id| values[id as usize])));
                scales.resize(*rows, T::zero());
                outputs.resize(turn.len() * (rows + turn.len()), T::zero());
                Some(null_space(matrix, scales, turn, outputs))
            }
        }
    }

    /// Takes the scaled coefficients of the given family.
    pub fn compute(&mut self, rewriting: &CompiledRewriting, given: &[T]) {
        self.values.clear();
        self.values.push(T::one());
        self.values.extend_from_slice(given);
        self.work.resize_with(rewriting.stages.len(), Default::default);
        self.outputs.resize_with(rewriting.stages.len(), Vec::new);
        self.condition = T::Real::one();
        for (index, stage) in rewriting.stages.iter().enumerate() {
            if let Some(pivots) = self.run_stage(index, stage) {
                self.condition = compiled!(T::Real, {
                    let own = largest(&self.outputs[index]).larger(pivots.inverse());
                    // The larger of the two might drop a NaN.
                    self.condition.larger(own).spoilt_by(own + pivots)
                });
            }
            self.values.extend_from_slice(&self.outputs[index]);
        }
        self.of_changes.resize_with(rewriting.changes.len(), Vec::new);
        for (change, own) in rewriting.changes.iter().zip(&mut self.of_changes) {
            gather(&self.values, &change.values, own);
        }
        gather(&self.values, &rewriting.coefficients, &mut self.coefficients);
        compiled!(T::Real, {
            let mut rest = &mut self.coefficients[..];
            for support in &rewriting.shape.supports {
                let polynomial;
                (polynomial, rest) = rest.split_at_mut(support.len());
                let mut size = T::Real::zero();
                for coefficient in polynomial.iter() {
                    size = size.larger(coefficient.abs1());
                }
                let scale = (-size.exponent()).power_of_two();
                for coefficient in polynomial {
                    *coefficient = coefficient.scaled(scale);
                }
            }
        })
    }
}

/// The principal square root. A real type gives that of the size.
#[inline(always)]
fn square_root<V: Number>(z: V) -> V {
    if !V::COMPLEX {
        return V::from_real(z.re().magnitude().root());
    }
    let larger = ((z.squared_modulus().root() + z.re().magnitude()) * V::Real::splat(0.5)).root();
    let smaller = z.im() / (larger + larger);
    V::select(z.re().below(V::Real::zero()), V::from_parts(smaller, larger), V::from_parts(larger, smaller))
}

/// Room to take points from one family to another.
pub struct Translator<V: Number> {
    next: Vec<V>,
    /// For each change.
    evaluations: Vec<Evaluation<V>>,
    solution: Vec<V>,
}

impl<V: Number> Translator<V> {
    pub fn new() -> Self {
        Self { next: Vec::new(), evaluations: Vec::new(), solution: Vec::new() }
    }

    /// Leaves the unknowns that a change dropped or replaced in `solution`.
    #[inline(always)]
    fn undo<T: Number>(&mut self, index: usize, change: &CompiledChange, values: &[T], x: &[V]) {
        let count = change.change.unknowns().len();
        let at = &mut self.evaluations[index];
        self.solution.resize(count, V::zero());
        if let Some(evaluator) = &change.evaluator {
            evaluator.values(values, x, at);
        }
        match &change.change {
            Change::Substitution { .. } => self.solution.copy_from_slice(&at.values),
            Change::Linear { .. } => {
                lu::factor(&mut at.values, count, count + 1);
                for (k, entry) in self.solution.iter_mut().enumerate() {
                    *entry = -at.values[k * (count + 1) + count];
                }
                lu::solve(&at.values, count + 1, 0, &mut self.solution);
            }
            Change::Chart { .. } => {
                let weights = &x[change.kept.len()..];
                self.solution.clear();
                for i in 0..=count {
                    let mut sum = V::zero().plus_multiple(values[weights.len() * (count + 1) + i], V::one());
                    for (j, &weight) in weights.iter().enumerate() {
                        sum = sum.plus_multiple(values[j * (count + 1) + i], weight);
                    }
                    self.solution.push(sum);
                }
                let scale = self.solution[count].inverse();
                for entry in &mut self.solution {
                    *entry = *entry * scale;
                }
            }
            Change::Symmetry { flipped } => {
                self.solution[0] = square_root(x[flipped[0]]);
                for k in 1..count {
                    self.solution[k] = x[flipped[k]] * self.solution[0];
                }
            }
        }
    }

    /// From the smaller family's unknowns to the given ones. Returns the lanes in which a real point stands for two that are not.
    pub fn undo_changes<T: Number>(
        &mut self,
        rewriting: &CompiledRewriting,
        instance: &Rewritten<T>,
        x: &mut Vec<V>,
    ) -> MaskOf<V> {
        self.evaluations.resize_with(rewriting.changes.len(), Evaluation::default);
        compiled!(V::Real, {
            let mut is_imaginary = V::Real::everywhere(false);
            for (index, change) in rewriting.changes.iter().enumerate().rev() {
                if let Change::Symmetry { flipped } = &change.change {
                    is_imaginary = x[flipped[0]].re().below(V::Real::zero()) & V::Real::everywhere(!V::COMPLEX);
                }
                self.undo(index, change, &instance.of_changes[index], x);
                self.next.resize(change.unknowns, V::zero());
                for (&j, &value) in change.kept.iter().zip(x.iter()) {
                    self.next[j] = value;
                }
                for (&j, &value) in change.change.unknowns().iter().zip(&self.solution) {
                    self.next[j] = value;
                }
                x.clone_from(&self.next);
            }
            is_imaginary
        })
    }

    /// From the given unknowns to the smaller family's.
    pub fn apply_changes<T: Number>(&mut self, rewriting: &CompiledRewriting, instance: &Rewritten<T>, x: &mut Vec<V>) {
        compiled!(V::Real, {
            for (change, basis) in rewriting.changes.iter().zip(&instance.of_changes) {
                self.next.clear();
                for &j in &change.kept {
                    self.next.push(x[j]);
                }
                if let Change::Symmetry { flipped } = &change.change {
                    let scale = x[flipped[0]].inverse();
                    for &j in &flipped[1..] {
                        self.next[j] = x[j] * scale;
                    }
                    self.next[flipped[0]] = x[flipped[0]] * x[flipped[0]];
                } else if let Change::Chart { replaced, .. } = &change.change {
                    for vector in basis.chunks_exact(replaced.len() + 1) {
                        let mut weight = V::zero().plus_multiple(vector[replaced.len()].conjugate(), V::one());
                        for (&entry, &j) in vector.iter().zip(replaced) {
                            weight = weight.plus_multiple(entry.conjugate(), x[j]);
                        }
                        self.next.push(weight);
                    }
                    let scale = self.next.pop().unwrap_or(V::one()).inverse();
                    for weight in &mut self.next[change.kept.len()..] {
                        *weight = *weight * scale;
                    }
                }
                x.clone_from(&self.next);
            }
        })
    }
}
