//! One form of a family: its equations after some rewrites, with the recording that leads to them.

use super::polynomial::{Pivots, Polynomial, exponents_of, listed};
use super::recorder::Recorder;
use crate::base::number::Field;
use crate::base::random::Random;
use crate::base::residue::Residue;
use crate::plan::rewriting::{Change, Rewriting};
use crate::poly::monomial::difference;
use crate::poly::shape::Shape;

#[derive(Clone)]
pub struct Form {
    pub recorder: Recorder,
    pub equations: Vec<Polynomial>,
    /// What is zero at no root, and so may be divided out.
    pub excluded: Vec<Polynomial>,
    pub names: Vec<String>,
    pub nonzero: Vec<bool>,
    pub changes: Vec<Change>,
    pub steps: Vec<String>,
}

impl Form {
    /// The lanes scale each unknown and each equation, so the member is scaled too: two equal coefficients will not stay so.
    pub fn new(shape: &Shape, residues: &[Residue], names: Vec<String>, random: &mut Random) -> Self {
        let units: Vec<Residue> = (0..shape.unknowns()).map(|_| random.residue()).collect();
        let (mut scaled, mut equations) = (Vec::new(), Vec::new());
        for support in &shape.supports {
            let (scale, mut terms) = (random.residue(), Vec::new());
            for monomial in support {
                let factor = units
                    .iter()
                    .zip(monomial)
                    .fold(scale, |product, (unit, &power)| product * unit.power(power as u32));
                scaled.push(residues[scaled.len()] * factor);
                terms.extend(
                    (scaled[scaled.len() - 1] != Residue::zero()).then(|| (monomial.clone(), scaled.len() as u32)),
                );
            }
            equations.push(Polynomial::new(terms));
        }
        let (excluded, changes, steps) = Default::default();
        Self {
            recorder: Recorder::new(&scaled),
            equations,
            excluded,
            names,
            nonzero: shape.nonzero.clone(),
            changes,
            steps,
        }
    }

    pub fn unknowns(&self) -> usize {
        self.names.len()
    }

    pub fn names_of(&self, unknowns: &[usize]) -> String {
        unknowns.iter().map(|&j| &self.names[j][..]).collect::<Vec<_>>().join(", ")
    }

    pub fn has_symmetry(&self) -> bool {
        matches!(self.changes.first(), Some(Change::Symmetry { .. }))
    }

    /// Takes on a change that drops unknowns, with the equations in those that it keeps and in any new ones.
    pub fn apply(&mut self, change: Change, new_names: Vec<String>, equations: Vec<Polynomial>, step: String) {
        let kept = change.kept(self.unknowns());
        let widened = |monomial: &Vec<i32>| Some([exponents_of(monomial, &kept), vec![0; new_names.len()]].concat());
        self.excluded = self
            .excluded
            .iter()
            .filter(|own| own.degree_in(change.unknowns()) == 0)
            .map(|own| own.mapped(widened))
            .collect();
        self.nonzero = kept.iter().map(|&j| self.nonzero[j]).chain(new_names.iter().map(|_| false)).collect();
        self.names = kept.iter().map(|&j| self.names[j].clone()).chain(new_names).collect();
        self.equations = equations;
        self.changes.push(change);
        self.steps.push(step);
    }

    /// Divides each equation by all that may not be zero, and drops those that are combinations of simpler ones.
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
            let lowest = |j: usize| {
                equation.monomials().map(|monomial| monomial[j]).min().filter(|_| self.nonzero[j]).unwrap_or(0)
            };
            let factor: Vec<i32> = (0..self.nonzero.len()).map(lowest).collect();
            *equation = equation.mapped(|monomial| Some(difference(monomial, &factor)));
        }
        self.equations.sort_by_key(|own| (own.degree(), own.0.len()));
        self.equations = Pivots::new(&self.equations, |_| 0, &self.recorder)
            .rows
            .iter()
            .map(|&row| self.equations[row].clone())
            .collect();
        (self.unknowns() > 0 && self.equations.len() >= self.unknowns()).then_some(())
    }

    pub fn shape(&self) -> Shape {
        Shape { supports: listed(&self.equations).supports, nonzero: self.nonzero.clone() }
    }

    pub fn residues(&self) -> Vec<Residue> {
        listed(&self.equations).coefficients.iter().map(|&id| self.recorder.residue(id)).collect()
    }

    pub fn rewriting(&self) -> Rewriting {
        let (mut equations, mut changes) = (listed(&self.equations), self.changes.clone());
        let mut wanted: Vec<&mut u32> = equations.coefficients.iter_mut().collect();
        for change in &mut changes {
            match change {
                Change::Substitution { values: own, .. } | Change::Linear { matrix: own, .. } => {
                    wanted.extend(&mut own.coefficients)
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
