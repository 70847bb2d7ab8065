//! The quotient ring of a system with finitely many roots: a basis of monomials, and multiplication matrices.

use crate::math::base::control::{Budget, Work};
use crate::math::base::error::{Result, ensure, ensure_finite, ensure_length, error};
use crate::math::base::limits;
use crate::math::base::residue::Residue;
use crate::math::linalg::lapack::Lapack;
use crate::math::linalg::matrix::Matrix;
use crate::math::poly::shape::Shape;
use crate::math::poly::sizes::ensure_points;
use crate::math::quotient::ranks::RankProfile;
use crate::plan::options::PlanOptions;
use crate::problem::system::System;
use crate::problem::written::Written;
use crate::solve::exact::solver::ExactSolver;
use crate::solve::routes::instance::Instance;
use num_complex::Complex64;

/// Work allowed at effort 1 for each of the exact and the floating-point run.
const WORK: f64 = 4e10;

/// The polynomials modulo a system's equations. Its dimension is the number of roots, with multiplicity.
#[derive(Clone, Debug)]
pub struct QuotientRing {
    basis: Vec<Vec<i32>>,
    unknowns: Vec<Matrix<Complex64>>,
}

impl QuotientRing {
    /// Computes the ring of a system without parameters. Of the options, those for the torus, the limit on columns, the
    /// effort and progress apply. It is an error if the roots are infinitely many.
    pub fn new(system: &System, options: &PlanOptions) -> Result<Self> {
        let shape = Shape::determined(&system.definition, options.torus).map_err(|error| system.advised(error))?;
        system.ensure_no_parameters()?;
        options.validate(shape.unknowns(), shape.equations())?;
        let problem = &system.definition.problem;
        ensure!(
            problem.excluded().next().is_none() && problem.conditions.is_empty(),
            InvalidArgument,
            "a quotient ring is that of equations alone: leave out the inequalities, and write `s*f = 1` for `f != 0` or `1/f`"
        );
        let written = Written::new(problem, &[], &shape.nonzero).examined()?;
        let budget = Budget::new(WORK * options.effort);
        let mut work = Work::new("the quotient ring", budget.left(), &options.monitor);
        let mut exact = ExactSolver::new(&written, options.seed);
        ensure!(
            !exact.has_curve(&mut work)?,
            NoMatrix,
            "the system has a curve of solutions, so its quotient ring is not finite"
        );
        let dimension = exact.count(&mut work)?;
        let instance = Instance::<Complex64>::new(&written, Vec::new(), &mut written.random(!options.seed), &mut work)?;
        let problem = instance.system();
        let shape = &instance.model.shape;
        let too_large = || error!(Limit, "the quotient ring needs more columns or effort than allowed");
        // The ranks come from the fixed prime. Should that divide a minor, the rounded coefficients have other minors.
        let rounded: Vec<_> =
            instance.values.iter().map(|&value| Residue::from_complex(value * std::f64::consts::E)).collect();
        let mut profile = None;
        for residues in [&instance.residues, &rounded] {
            if profile.is_none() {
                let found = RankProfile::new(shape, residues, options.max_columns, &options.monitor, &mut { budget })?;
                profile = Some(found.ok_or_else(too_large)?).filter(|found| found.finite && found.count == dimension);
            }
        }
        let profile = profile.ok_or_else(|| error!(Numerical, "the ranks of the quotient ring could not be found"))?;
        let tables = profile
            .tables(shape, problem.coefficients, None, &mut Lapack::default(), &mut { budget })
            .ok_or_else(too_large)?;
        // The tables are those of the scaled unknowns, with the highest monomial first.
        let basis: Vec<_> = tables.basis.into_iter().flatten().rev().collect();
        let size =
            |k: usize| basis[k].iter().zip(problem.factors).map(|(&power, factor)| factor.powi(power)).product::<f64>();
        let order = basis.len();
        let sizes = (0..basis.len()).map(size).collect::<Vec<_>>();
        let unscaled = |(table, factor): (&Matrix<Complex64>, &f64)| {
            Matrix::from_fn(order, order, |i, j| table[(order - 1 - i, order - 1 - j)] * (factor * sizes[j] / sizes[i]))
        };
        Ok(Self { unknowns: tables.matrices.iter().zip(problem.factors).map(unscaled).collect(), basis })
    }

    /// The exponents of the basis monomials, by rising degree.
    pub fn basis(&self) -> &[Vec<i32>] {
        &self.basis
    }

    /// The matrix of multiplication by a polynomial, row by row: column j holds its product with basis monomial j. The
    /// eigenvalues are the polynomial's values at the roots.
    pub fn multiplication_matrix<T: Copy + Into<Complex64>>(
        &self,
        support: &[Vec<i32>],
        coefficients: &[T],
    ) -> Result<Vec<Complex64>> {
        let order = self.basis.len();
        let mut lapack = Lapack::default();
        let coefficients: Vec<Complex64> = coefficients.iter().map(|&value| value.into()).collect();
        ensure_points(&[support.to_vec()], self.unknowns.len(), limits::DEGREE)?;
        ensure_length(coefficients.len(), support.len(), "the list of coefficients")?;
        ensure_finite(&coefficients, "coefficient")?;
        let mut sum = Matrix::zeros(order, order);
        for (monomial, &coefficient) in support.iter().zip(&coefficients) {
            let mut term = Matrix::identity(order);
            for (matrix, &power) in self.unknowns.iter().zip(monomial) {
                for _ in 0..power.abs() {
                    term = if power > 0 { lapack.product(matrix, &term) } else { lapack.divide(matrix, term)? };
                }
            }
            sum.add_multiple(coefficient, &term);
        }
        Ok(sum.to_row_major())
    }
}
