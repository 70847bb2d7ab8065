//! One form of a family: its equations after some rewrites, with the recording that leads to them.

use super::pivots::Pivots;
use super::polynomial::{Polynomial, listed};
use super::recorder::Recorder;
use crate::math::base::number::Field;
use crate::math::base::order::StableOrder;
use crate::math::base::random::Random;
use crate::math::base::residue::Residue;
use crate::math::poly::monomial::difference;
use crate::math::poly::shape::Shape;
use crate::plan::rewriting::{Change, Rewriting, ValueId};

#[derive(Clone)]
pub struct Form {
    pub recorder: Recorder,
    pub equations: Vec<Polynomial>,
    /// What is zero at no root, and so may be divided out.
    pub excluded: Vec<Polynomial>,
    /// The name of each unknown, for the words of the steps.
    pub names: Vec<String>,
    /// For each unknown, whether roots where it is zero are left out.
    pub nonzero: Vec<bool>,
    /// The changes of unknowns that lead here from the given family.
    pub changes: Vec<Change>,
    /// What was done, in words.
    pub steps: Vec<String>,
}

impl Form {
    /// The given family, with the coefficients of one random member. The lanes scale each unknown and each equation, so the
    /// member is scaled at random too. Otherwise a rewrite could rely on two coefficients being equal that will not stay so.
    pub fn new(shape: &Shape, residues: &[Residue], names: Vec<String>, random: &mut Random) -> Self {
        let units: Vec<Residue> = (0..shape.unknowns()).map(|_| random.residue()).collect();
        let mut scaled = Vec::new();
        let mut equations = Vec::new();
        for support in &shape.supports {
            let scale = random.residue();
            let mut terms = Vec::new();
            for monomial in support {
                let powers = units.iter().zip(monomial).map(|(unit, &power)| unit.power(power as u32));
                let coefficient = residues[scaled.len()] * powers.fold(scale, |product, power| product * power);
                scaled.push(coefficient);
                if coefficient != Residue::zero() {
                    // Value 0 is one, so the coefficients count from 1.
                    terms.push((monomial.clone(), scaled.len() as ValueId));
                }
            }
            equations.push(Polynomial::new(terms));
        }
        Self {
            recorder: Recorder::new(&scaled),
            equations,
            excluded: Vec::new(),
            names,
            nonzero: shape.nonzero.clone(),
            changes: Vec::new(),
            steps: Vec::new(),
        }
    }

    pub fn unknowns(&self) -> usize {
        self.names.len()
    }

    /// The unknowns other than the given ones.
    pub fn other_unknowns(&self, unknowns: &[usize]) -> Vec<usize> {
        (0..self.unknowns()).filter(|j| !unknowns.contains(j)).collect()
    }

    /// The highest degree of an equation.
    pub fn degree(&self) -> i32 {
        self.equations.iter().map(Polynomial::degree).max().unwrap_or(0)
    }

    /// The number of terms of all equations together.
    pub fn terms(&self) -> usize {
        self.equations.iter().map(|equation| equation.terms.len()).sum()
    }

    /// What is excluded and holds none of the given unknowns, as polynomials in the others.
    pub fn excluded_without(&self, unknowns: &[usize]) -> Vec<Polynomial> {
        let kept = self.other_unknowns(unknowns);
        let free = self.excluded.iter().filter(|factor| factor.degree_in(unknowns) == 0);
        free.map(|factor| factor.in_unknowns(&kept)).collect()
    }

    /// A list of some unknowns, for the words of a step.
    pub fn names_of(&self, unknowns: &[usize]) -> String {
        unknowns.iter().map(|&j| &self.names[j][..]).collect::<Vec<_>>().join(", ")
    }

    pub fn has_symmetry(&self) -> bool {
        matches!(self.changes.first(), Some(Change::Symmetry { .. }))
    }

    /// Takes on a change that drops unknowns, with the equations in those that it keeps and in any new ones.
    pub fn apply(&mut self, change: Change, new_names: Vec<String>, equations: Vec<Polynomial>, step: String) {
        let kept = change.kept(self.unknowns());
        let widened = |monomial: &Vec<i32>| [monomial.clone(), vec![0; new_names.len()]].concat();
        self.excluded = self.excluded_without(change.unknowns()).iter().map(|factor| factor.mapped(widened)).collect();
        self.nonzero = kept.iter().map(|&j| self.nonzero[j]).chain(new_names.iter().map(|_| false)).collect();
        self.names = kept.iter().map(|&j| self.names[j].clone()).chain(new_names).collect();
        self.equations = equations;
        self.changes.push(change);
        self.steps.push(step);
    }

    /// Divides each equation by all that may not be zero, sorts the equations with the simplest first, and drops those that are
    /// combinations of simpler ones. `None` if too few are left for isolated roots.
    pub fn tidy(&mut self) -> Option<()> {
        let mut has_divided = false;
        for excluded in &self.excluded {
            for equation in self.equations.chunks_mut(1) {
                has_divided |= self.recorder.divide_out(equation, excluded)?;
            }
        }
        if has_divided {
            self.steps.push("divided by what is excluded".into());
        }
        for equation in &mut self.equations {
            let lowest = |j: usize| equation.monomials().map(|monomial| monomial[j]).min().unwrap_or(0);
            let factor: Vec<i32> =
                (0..self.nonzero.len()).map(|j| if self.nonzero[j] { lowest(j) } else { 0 }).collect();
            *equation = equation.mapped(|monomial| difference(monomial, &factor));
        }
        self.equations.order_by_key(|equation| (equation.degree(), equation.terms.len()));
        let independent = Pivots::new(&self.equations, &self.recorder).rows;
        self.equations = independent.into_iter().map(|row| self.equations[row].clone()).collect();
        (self.unknowns() > 0 && self.equations.len() >= self.unknowns()).then_some(())
    }

    pub fn shape(&self) -> Shape {
        Shape { supports: listed(&self.equations).supports, nonzero: self.nonzero.clone() }
    }

    /// The coefficients of the random member, in the order of [`Form::shape`].
    pub fn residues(&self) -> Vec<Residue> {
        listed(&self.equations).coefficients.iter().map(|&id| self.recorder.residue(id)).collect()
    }

    /// The form as a plan stores it: only the part of the recording that it needs, with the values numbered anew.
    pub fn rewriting(&self) -> Rewriting {
        let mut equations = listed(&self.equations);
        let mut changes = self.changes.clone();
        let mut wanted: Vec<&mut ValueId> = equations.coefficients.iter_mut().collect();
        for change in &mut changes {
            match change {
                Change::Substitution { values: polynomials, .. } | Change::Linear { matrix: polynomials, .. } => {
                    wanted.extend(&mut polynomials.coefficients)
                }
                Change::Chart { basis, .. } => wanted.push(basis),
                Change::Symmetry { .. } => {}
            }
        }
        let (stages, positions) = self.recorder.stages(wanted.iter().map(|id| **id));
        for id in wanted {
            *id = positions[*id as usize];
        }
        Rewriting { stages, changes, equations, nonzero: self.nonzero.clone(), steps: self.steps.clone() }
    }
}
