//! Roots of one polynomial as the eigenvalues of multiplication by x, in the basis that the polynomial came in (Sauer,
//! "Companion matrices and joint eigenvectors"). Nothing is converted to powers, which would lose digits.

mod aberth;
mod cluster;
mod form;
mod iterated;
mod power;

pub use form::leja_order;
pub use iterated::{Interpolation, iterate_roots};

use crate::math::base::control::{Monitor, unless_cancelled};
use crate::math::base::error::{Result, ensure, ensure_finite, ensure_length};
use crate::math::base::limits;
use crate::math::base::number::{Number, compare_points, largest};
use crate::math::base::order::StableOrder;
use crate::math::linalg::lanes::hessenberg::balance;
use crate::math::linalg::lapack::{Lapack, Scalar, Spectrum};
use crate::math::linalg::matrix::Matrix;
use crate::math::numbers::exact::Exact;
use crate::math::poly::bernstein::lowered;
use form::{BasisForm, Recurrence};
use num_complex::Complex64;
use std::sync::OnceLock;

/// In the Lagrange and Bernstein bases the leading coefficient is a sum. It counts as zero when it is this small beside its
/// terms, times a factor that grows with their number.
const CANCELLED: f64 = 8.0 * f64::EPSILON;
/// A companion matrix is graded, so balancing takes many sweeps to carry a scale from one end to the other.
const BALANCE_SWEEPS: usize = 40;

/// A polynomial in one unknown, in some basis. Coefficients are real or complex, and come lowest index first; zero
/// leading ones lower the degree.
///
/// ```
/// // The nodes of two-point Gauss quadrature are the roots of the Legendre polynomial of degree 2.
/// let nodes = sparseres::Companion::legendre(&[0.0, 0.0, 1.0])?.roots()?;
/// assert!((nodes[1].re - 1.0 / 3f64.sqrt()).abs() < 1e-15);
/// # Ok::<(), sparseres::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Companion {
    form: BasisForm,
    /// The coefficients in the power basis, if they came in that.
    exact: Option<Vec<Exact>>,
    /// The roots, which are computed when they are first needed.
    found: OnceLock<Result<FoundRoots>>,
}

#[derive(Clone, Debug)]
struct FoundRoots {
    roots: Vec<Complex64>,
    /// Whether exact coefficients took too much work, so that the roots are those of their doubles.
    is_short_of_digits: bool,
}

/// The numbers as complex ones, if they are finite and not too many. `what` names one of them in errors.
fn checked<T: Copy + Into<Complex64>>(values: &[T], what: &str) -> Result<Vec<Complex64>> {
    let values: Vec<Complex64> = values.iter().map(|&value| value.into()).collect();
    let limit = limits::UNIVARIATE_DEGREE;
    ensure!(values.len() <= limit + 1, Limit, "the degree {} is past the limit of {limit}", values.len() - 1);
    ensure_finite(&values, what)?;
    Ok(values)
}

/// As [`checked`], for numbers that must not all be zero.
fn checked_polynomial<T: Copy + Into<Complex64>>(values: &[T], what: &str) -> Result<Vec<Complex64>> {
    let values = checked(values, what)?;
    ensure!(largest(&values) > 0.0, InvalidArgument, "the polynomial is zero, so every number is a root");
    Ok(values)
}

fn ensure_distinct(nodes: &[Complex64]) -> Result<()> {
    for (k, node) in nodes.iter().enumerate() {
        ensure!(!nodes[..k].contains(node), InvalidArgument, "the node at index {k} repeats an earlier one");
    }
    Ok(())
}

/// The eigenvalues, after a balancing that ignores the diagonal. LAPACK's own balancing counts the diagonal in, and so loses
/// the small corrections to a diagonal of good approximations.
fn eigenvalues(matrix: &Matrix<Complex64>, monitor: &Monitor) -> Result<Vec<Complex64>> {
    fn solve<T: Scalar>(mut matrix: Matrix<T>, monitor: &Monitor) -> Result<Vec<Complex64>> {
        let mut spectrum = Spectrum::default();
        balance(&mut matrix, BALANCE_SWEEPS, &mut Vec::new());
        Lapack::watched(monitor).eigenvalues(&mut matrix, false, &mut spectrum).map(|()| spectrum.values)
    }
    if matrix.data().iter().all(|entry| entry.im == 0.0) {
        solve(matrix.map(Number::re), monitor)
    } else {
        solve(matrix.clone(), monitor)
    }
}

fn sorted(mut roots: Vec<Complex64>) -> Vec<Complex64> {
    roots.order_by(|a, b| compare_points(&[*a], &[*b]));
    roots
}

impl Companion {
    fn new(form: BasisForm) -> Self {
        Self { form, exact: None, found: OnceLock::new() }
    }

    /// In the basis whose k-th recurrence is `step(k)`.
    fn graded<T: Copy + Into<Complex64>>(coefficients: &[T], step: impl Fn(usize) -> Recurrence) -> Result<Self> {
        let mut coefficients = checked_polynomial(coefficients, "coefficient")?;
        while coefficients.last() == Some(&Complex64::ZERO) {
            coefficients.pop();
        }
        Ok(Self::new(BasisForm::Graded { steps: (0..coefficients.len() - 1).map(step).collect(), coefficients }))
    }

    /// In powers of x, for coefficients whose last digits mean nothing.
    pub(crate) fn inexact_power<T: Copy + Into<Complex64>>(coefficients: &[T]) -> Result<Self> {
        Self::graded(coefficients, |_| [1.0, 0.0, 0.0].map(Complex64::from))
    }

    /// In powers of x, from the same coefficients twice: rounded to doubles, and exact.
    pub(crate) fn exact_power(values: &[Complex64], mut exact: Vec<Exact>) -> Result<Self> {
        let companion = Self::inexact_power(values)?;
        exact.truncate(companion.degree() + 1);
        Ok(Self { exact: Some(exact), ..companion })
    }

    /// In powers of x, with the Frobenius matrix. The coefficients are exactly the doubles given; [`Companion::parse`] takes
    /// longer ones.
    pub fn power<T: Copy + Into<Complex64>>(coefficients: &[T]) -> Result<Self> {
        let values = checked(coefficients, "coefficient")?;
        Self::exact_power(&values, values.iter().map(|&value| Exact::from_complex(value)).collect())
    }

    /// In Chebyshev polynomials of the first kind.
    pub fn chebyshev<T: Copy + Into<Complex64>>(coefficients: &[T]) -> Result<Self> {
        Self::graded(coefficients, |k| [if k == 0 { 1.0 } else { 0.5 }, 0.0, 0.5].map(Complex64::from))
    }

    /// In Legendre polynomials.
    pub fn legendre<T: Copy + Into<Complex64>>(coefficients: &[T]) -> Result<Self> {
        Self::graded(coefficients, |k| [k + 1, 0, k].map(|above| (above as f64 / (2 * k + 1) as f64).into()))
    }

    /// In the basis with `p_0 = 1` and `x p_k = a_k p_(k+1) + b_k p_k + c_k p_(k-1)`. `steps` holds `[a_k, b_k, c_k]` for
    /// each k below the degree.
    pub fn recurrence<T: Copy + Into<Complex64>>(coefficients: &[T], steps: &[[T; 3]]) -> Result<Self> {
        ensure_length(steps.len(), coefficients.len().saturating_sub(1), "the list of recurrence steps")?;
        for (k, step) in steps.iter().enumerate() {
            let step = checked(step, "recurrence coefficient").map_err(|error| error.within(format!("step {k}")))?;
            ensure!(
                step[0] != Complex64::ZERO,
                InvalidArgument,
                "step {k} of the recurrence does not raise the degree: its a is zero"
            );
        }
        Self::graded(coefficients, |k| steps[k].map(Into::into))
    }

    /// In the Newton basis `1, (x - x_0), (x - x_0)(x - x_1), ...`, with a node for each coefficient but the last. A node
    /// for that one too is ignored.
    pub fn newton<T: Copy + Into<Complex64>>(coefficients: &[T], nodes: &[T]) -> Result<Self> {
        if nodes.len() != coefficients.len() {
            ensure_length(nodes.len(), coefficients.len().saturating_sub(1), "the list of nodes")?;
        }
        let nodes = checked(nodes, "node")?;
        Self::graded(coefficients, |k| [Complex64::ONE, nodes[k], Complex64::ZERO])
    }

    /// By its values at distinct nodes. The degree is the lowest that fits them to within rounding.
    pub fn lagrange<T: Copy + Into<Complex64>>(values: &[T], nodes: &[T]) -> Result<Self> {
        ensure_length(nodes.len(), values.len(), "the list of nodes")?;
        let values = checked_polynomial(values, "value")?;
        let nodes = checked(nodes, "node")?;
        ensure_distinct(&nodes)?;
        // In Leja's order the nodes stay well spread as the last ones are dropped.
        let (mut nodes, mut values): (Vec<_>, Vec<_>) =
            leja_order(&nodes).into_iter().map(|k| (nodes[k], values[k])).unzip();
        loop {
            let weights = form::barycentric_weights(&nodes, &values);
            let size: f64 = weights.iter().map(|weight| weight.abs1()).sum();
            let leading: Complex64 = weights.iter().sum();
            if nodes.len() == 1 || leading.abs1() > CANCELLED * size * (nodes.len() as f64).sqrt() {
                ensure!(size.is_finite(), Numerical, "the nodes are too close together for their number");
                return Ok(Self::new(BasisForm::Lagrange { nodes, weights }));
            }
            nodes.pop();
            values.pop();
        }
    }

    /// In the Bernstein basis on `[0, 1]`. The degree is the lowest that fits to within rounding.
    pub fn bernstein<T: Copy + Into<Complex64>>(coefficients: &[T]) -> Result<Self> {
        let mut coefficients = checked_polynomial(coefficients, "coefficient")?;
        let tolerance = CANCELLED * coefficients.len() as f64;
        while let Some(lower) = lowered(&coefficients, tolerance) {
            coefficients = lower;
        }
        Ok(Self::new(BasisForm::bernstein(coefficients)))
    }

    /// The degree, which is the order of the matrix.
    pub fn degree(&self) -> usize {
        self.form.degree()
    }

    /// The companion matrix, row by row.
    pub fn matrix(&self) -> Result<Vec<Complex64>> {
        let matrix = self.form.matrix()?;
        ensure!(matrix.is_finite(), Numerical, "the companion matrix overflows the range of doubles");
        Ok(matrix.to_row_major())
    }

    /// The eigenvalues start Aberth's iteration, whose results in turn start the exact refinement, if there is one.
    fn compute_roots(&self, monitor: &Monitor) -> Result<FoundRoots> {
        // Where the matrix fails, as by overflow, points on the unit circle serve instead.
        let circle = || (0..self.degree()).map(|k| Complex64::cis(k as f64 + 0.5)).collect();
        let starts = unless_cancelled(self.form.matrix().and_then(|matrix| eigenvalues(&matrix, monitor)))?
            .unwrap_or_else(circle);
        let in_doubles = aberth::refine(&self.form, starts);
        let Some(exact) = &self.exact else {
            return Ok(FoundRoots { roots: sorted(in_doubles?), is_short_of_digits: false });
        };
        match power::exact_roots(exact, in_doubles.as_deref().unwrap_or_default(), monitor)? {
            Some(roots) => Ok(FoundRoots { roots: sorted(roots), is_short_of_digits: false }),
            None => Ok(FoundRoots { roots: sorted(in_doubles?), is_short_of_digits: true }),
        }
    }

    /// Computes the roots, unless they are known. A cancelled search leaves them to a later one.
    pub(crate) fn find_roots(&self, monitor: &Monitor) -> Result<()> {
        if self.found.get().is_none() {
            let found = self.compute_roots(monitor);
            unless_cancelled(found.as_ref().map_err(Clone::clone))?;
            // Another thread may have been first, with the same result.
            let _ = self.found.set(found);
        }
        Ok(())
    }

    fn found(&self) -> Result<&FoundRoots> {
        self.found.get_or_init(|| self.compute_roots(&Monitor::default())).as_ref().map_err(Clone::clone)
    }

    /// Every root, a multiple one repeated, in order of their real parts. The eigenvalues are refined on the polynomial
    /// in its own basis, so that small roots are accurate beside large ones. In the power basis each root is right to its
    /// last digit, unless [`Companion::warning`] says otherwise.
    pub fn roots(&self) -> Result<Vec<Complex64>> {
        Ok(self.found()?.roots.clone())
    }

    /// As [`Companion::roots`], and calls back during the work with a stage's name and its count so far. Returning `false` cancels.
    pub fn roots_with_progress(
        &self,
        callback: impl Fn(&str, u64) -> bool + Send + Sync + 'static,
    ) -> Result<Vec<Complex64>> {
        self.find_roots(&Monitor::new(callback))?;
        self.roots()
    }

    /// Whether roots in the power or the Bernstein basis are repeated, or so close that they may be one multiple root which
    /// the rounding of the coefficients has split. [`distinct_roots`](crate::distinct_roots) then tells.
    pub fn has_cluster(&self) -> Result<bool> {
        let coefficients = match &self.form {
            BasisForm::Graded { coefficients, .. } if self.exact.is_some() => coefficients,
            BasisForm::Bernstein { coefficients, .. } => coefficients,
            _ => return Ok(false),
        };
        Ok(cluster::has_cluster(&self.form, coefficients, &self.found()?.roots))
    }

    /// Says so if the last digits of roots in the power basis were past the limit on work.
    pub fn warning(&self) -> Result<Option<&'static str>> {
        let warning = "refining the roots exactly takes too much work, so they are only as accurate as doubles allow";
        Ok(self.found()?.is_short_of_digits.then_some(warning))
    }
}
