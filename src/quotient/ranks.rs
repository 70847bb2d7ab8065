//! Runs the closure modulo the prime, which counts the roots exactly, and again in floating point, which finds them.

use super::closure::Closure;
use super::staircase::deflate;
use crate::base::control::{Budget, Monitor};
use crate::base::error::Result;
use crate::base::number::Field;
use crate::base::residue::Residue;
use crate::linalg::eliminator::{Eliminator, ExactEliminator, FloatEliminator, Ranks, StepRank};
use crate::linalg::lapack::{Lapack, Scalar};
use crate::linalg::matrix::Matrix;
use crate::poly::monomial::{Monomial, MonomialSet, degree, divides, stepped};
use crate::poly::shape::Shape;

/// What the exact run found.
#[derive(Clone, Debug)]
pub struct RankProfile {
    /// Whether the roots are finitely many. If not, there is a curve of them or more.
    pub finite: bool,
    /// The number of roots with multiplicity. Beside a curve: the order of the deflated pencil, which holds the isolated
    /// roots that show by this degree, and perhaps points on the curve.
    pub count: usize,
    degree: i32,
    outcomes: Vec<StepRank>,
}

/// Multiplication matrices, one for each unknown.
#[derive(Clone, Debug)]
pub struct Tables<T> {
    /// The monomials that column k of each matrix multiplies, where the quotient ring is finite.
    pub basis: Option<Vec<Monomial>>,
    pub matrices: Vec<Matrix<T>>,
}

fn tables<T: Field + PartialEq>(
    closure: &Closure<T>,
    unknowns: usize,
    eliminator: &mut impl Eliminator<Value = T>,
) -> Option<Tables<T>> {
    if closure.basis.is_empty() {
        return Some(Tables { basis: Some(Vec::new()), matrices: vec![Matrix::default(); unknowns] });
    }
    let all = (0..unknowns).map(|j| closure.table(j));
    if closure.is_finite() {
        return Some(Tables { basis: Some(closure.basis.clone()), matrices: all.collect() });
    }
    let pencil = [closure.inclusion()].into_iter().chain(all).map(|table| table.transposed()).collect();
    Some(Tables { basis: None, matrices: deflate(pencil, eliminator)? })
}

/// Whether the relations so far are a Gröbner basis that leaves infinitely many monomials. By Buchberger's criteria a
/// pair of leading monomials needs no check if they are coprime, or if a third divides their multiple more tightly.
fn has_curve(closure: &Closure<Residue>, budget: &mut Budget) -> bool {
    let standard: MonomialSet = closure.basis.iter().collect();
    let is_standard = |monomial: &[i32]| standard.find(monomial).is_some();
    let lower = closure.basis.iter().filter(|b| degree(b) < closure.degree);
    let border: MonomialSet = lower.flat_map(|b| closure.active.iter().map(|&j| stepped(b, j, 1))).collect();
    let is_minimal =
        |m: &&Monomial| !is_standard(m) && (0..m.len()).all(|j| m[j] == 0 || is_standard(&stepped(m, j, -1)));
    let leading: Vec<_> = border.iter().filter(is_minimal).collect();
    budget.spend(300 * border.len());
    if closure.active.iter().all(|&j| leading.iter().any(|m| m[j] == degree(m))) {
        return false;
    }
    let multiple_degree = |a: &[i32], b: &[i32]| a.iter().zip(b).map(|(a, b)| *a.max(b)).sum::<i32>();
    let mut is_settled = |a: &Monomial, b: &Monomial| {
        let total = multiple_degree(a, b);
        let mut has_chain = || {
            let multiple: Monomial = a.iter().zip(b).map(|(a, b)| *a.max(b)).collect();
            let links =
                |c: &&Monomial| divides(c, &multiple) && multiple_degree(a, c).max(multiple_degree(b, c)) < total;
            budget.spend(4 * leading.len()).is_some() && leading.iter().any(links)
        };
        total <= closure.degree || total == degree(a) + degree(b) || has_chain()
    };
    leading.iter().enumerate().all(|(k, a)| leading[..k].iter().all(|b| is_settled(a, b)))
}

impl RankProfile {
    /// `None` if the budget or the limit on columns is reached first.
    pub fn new(
        shape: &Shape,
        residues: &[Residue],
        most_columns: usize,
        monitor: &Monitor,
        budget: &mut Budget,
    ) -> Result<Option<Self>> {
        let mut closure = Closure::new(shape, residues, most_columns);
        let mut eliminator = ExactEliminator { outcomes: Vec::new(), budget };
        let mut last: Option<Self> = None;
        while closure.advance(&mut eliminator).is_some() {
            monitor.report("degree of the rectangular matrix", closure.degree as u64)?;
            let finite = closure.is_finite();
            if !(finite || (closure.has_every_equation() && has_curve(&closure, eliminator.budget))) {
                last = None;
                continue;
            }
            let mut deflation = ExactEliminator { outcomes: eliminator.outcomes.clone(), budget: eliminator.budget };
            let Some(found) = tables(&closure, shape.unknowns(), &mut deflation) else { break };
            let profile =
                Self { finite, count: found.matrices[0].rows(), degree: closure.degree, outcomes: deflation.outcomes };
            // Beside a curve, isolated roots may show only at a higher degree: go on until their count stands still.
            match &last {
                _ if finite => return Ok(Some(profile)),
                Some(previous) if previous.count == profile.count && profile.count > 0 => break,
                Some(previous) if previous.count == profile.count && profile.degree >= previous.degree + 2 => break,
                Some(previous) if previous.count == profile.count => {}
                _ => last = Some(profile),
            }
        }
        Ok(last)
    }

    /// The floating-point run with the exact ranks or, given a tolerance, with the ranks that the numbers suggest. The
    /// second serves input that is a rounded copy of a special system.
    pub fn tables<T: Scalar + PartialEq>(
        &self,
        shape: &Shape,
        coefficients: &[T],
        tolerance: Option<f64>,
        lapack: &mut Lapack<T>,
        budget: &mut Budget,
    ) -> Option<Tables<T>> {
        let ranks = tolerance.map_or(Ranks::Recorded(self.outcomes.iter()), Ranks::Tolerance);
        let mut eliminator = FloatEliminator { ranks, lapack, budget };
        let mut closure = Closure::new(shape, coefficients, usize::MAX);
        while closure.degree < self.degree && !closure.is_finite() {
            closure.advance(&mut eliminator)?;
        }
        tables(&closure, shape.unknowns(), &mut eliminator)
    }
}
