//! Runs the closure modulo the prime, which counts the roots exactly, and again in floating point, which finds them.

use super::closure::Closure;
use super::staircase::deflate;
use crate::math::base::control::{Budget, Monitor};
use crate::math::base::error::Result;
use crate::math::base::number::Field;
use crate::math::base::residue::Residue;
use crate::math::linalg::eliminator::{Eliminator, ExactEliminator, FloatEliminator, Ranks, StepRank};
use crate::math::linalg::lapack::{Lapack, Scalar};
use crate::math::linalg::matrix::Matrix;
use crate::math::poly::monomial::{Monomial, MonomialSet, degree, divides, stepped};
use crate::math::poly::shape::Shape;

/// Beside a curve, a count of zero is believed only once it has stood for so many more degrees.
const DEGREES_WITHOUT_ROOTS: i32 = 2;

/// What the exact run found.
#[derive(Clone, Debug)]
pub struct RankProfile {
    /// Whether the roots are finitely many. If not, there is a curve of them or more.
    pub finite: bool,
    /// The number of roots with multiplicity. Beside a curve: the order of the deflated pencil, which holds the isolated
    /// roots that show by this degree, and perhaps points on the curve.
    pub count: usize,
    /// The degree at which the run ended.
    degree: i32,
    /// The rank of each elimination, for the floating-point run to take as given.
    outcomes: Vec<StepRank>,
}

/// Multiplication matrices, one for each unknown.
#[derive(Clone, Debug)]
pub struct Tables<T> {
    /// The monomials that column k of each matrix multiplies, where the quotient ring is finite.
    pub basis: Option<Vec<Monomial>>,
    pub matrices: Vec<Matrix<T>>,
}

/// The closure's own tables if its quotient ring is finite, and otherwise what deflation leaves of them.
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

/// The leading monomials of the relations so far: those that are not in the basis, although all their divisors are.
fn leading_monomials(closure: &Closure<Residue>, budget: &mut Budget) -> Vec<Monomial> {
    let standard: MonomialSet = closure.basis.iter().collect();
    let is_standard = |monomial: &[i32]| standard.find(monomial).is_some();
    let lower = closure.basis.iter().filter(|b| degree(b) < closure.degree);
    let products: MonomialSet = lower.flat_map(|b| closure.active.iter().map(|&j| stepped(b, j, 1))).collect();
    budget.spend(300 * products.len());
    let is_minimal =
        |m: &&Monomial| !is_standard(m) && (0..m.len()).all(|j| m[j] == 0 || is_standard(&stepped(m, j, -1)));
    products.iter().filter(is_minimal).cloned().collect()
}

/// Whether relations with these leading monomials, which are closed up to a degree, are a Gröbner basis. By Buchberger's
/// criteria a pair whose least common multiple is above that degree needs no check if the two are coprime, or if a third
/// divides the multiple and has a lower one with each of them.
fn is_groebner_basis(leading: &[Monomial], closed_degree: i32, budget: &mut Budget) -> bool {
    let multiple_degree = |a: &[i32], b: &[i32]| a.iter().zip(b).map(|(a, b)| *a.max(b)).sum::<i32>();
    for (k, a) in leading.iter().enumerate() {
        for b in &leading[..k] {
            let total = multiple_degree(a, b);
            let are_coprime = || total == degree(a) + degree(b);
            if total <= closed_degree || are_coprime() {
                continue;
            }
            let multiple: Monomial = a.iter().zip(b).map(|(a, b)| *a.max(b)).collect();
            let links =
                |c: &Monomial| divides(c, &multiple) && multiple_degree(a, c).max(multiple_degree(b, c)) < total;
            if budget.spend(4 * leading.len()).is_none() || !leading.iter().any(links) {
                return false;
            }
        }
    }
    true
}

/// Whether the relations so far are a Gröbner basis that leaves infinitely many monomials, so that no higher degree can make
/// the roots finitely many.
fn has_curve(closure: &Closure<Residue>, budget: &mut Budget) -> bool {
    let leading = leading_monomials(closure, budget);
    // Finitely many monomials are left just if some power of every unknown is a leading monomial.
    let has_pure_power = |&j: &usize| leading.iter().any(|m| m[j] == degree(m));
    !closure.active.iter().all(has_pure_power) && is_groebner_basis(&leading, closure.degree, budget)
}

impl RankProfile {
    /// Raises the degree until the roots are counted. `None` if the budget or the limit on columns is reached first.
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
            if finite {
                return Ok(Some(profile));
            }
            // Beside a curve, isolated roots may show only at a higher degree: go on until their count stands still.
            match &last {
                Some(previous) if previous.count == profile.count => {
                    if profile.count > 0 || profile.degree >= previous.degree + DEGREES_WITHOUT_ROOTS {
                        break;
                    }
                }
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
