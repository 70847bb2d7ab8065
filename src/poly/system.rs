//! A system of Laurent polynomials, as the caller gave it.

use super::monomial::{MonomialSet, Support};
use super::program::{Constant, Program};
use crate::base::error::{Result, ensure, ensure_finite, ensure_length};
use crate::base::limits;
use crate::numbers::exact::Exact;
use crate::problem::graph::{Builder, Node, Problem};
use num_complex::Complex64;

/// Laurent polynomials in named unknowns, whose coefficients are numbers or polynomials in named parameters.
///
/// Make one from text with [`System::parse`], from a file with [`System::read`], or from arrays with [`System::new`].
#[derive(Clone, Debug)]
pub struct System {
    pub(crate) definition: Definition,
    /// A direction for the incremental construction that came with the file.
    pub(crate) direction: Option<Vec<f64>>,
    pub(crate) warnings: Vec<String>,
}

/// The part of a system that a plan keeps.
#[derive(Clone, Debug)]
pub struct Definition {
    pub variables: Vec<String>,
    pub parameters: Vec<String>,
    /// The equations as written. The supports and the program are what they give when multiplied out and rounded.
    pub problem: Problem,
    pub supports: Vec<Support>,
    /// From the parameters to the coefficients, in the order of the supports.
    pub program: Program,
}

pub fn numbered_names(prefix: &str, count: usize) -> Vec<String> {
    (1..=count).map(|number| format!("{prefix}{number}")).collect()
}

pub fn term_count(supports: &[Support]) -> usize {
    supports.iter().map(Vec::len).sum()
}

/// Fails unless the counts of a system are within the limits.
pub fn ensure_sizes(unknowns: usize, equations: usize, terms: usize) -> Result<()> {
    for (count, limit, what) in [
        (unknowns, limits::UNKNOWNS, "unknowns"),
        (equations, limits::EQUATIONS, "equations"),
        (terms, limits::TERMS, "terms"),
    ] {
        ensure!(count <= limit, Limit, "{count} {what} are past the limit of {limit}");
    }
    Ok(())
}

/// Fails unless every point has the given dimension and coordinates of at most the given size.
pub fn ensure_points(supports: &[Support], dimension: usize, limit: i32) -> Result<()> {
    ensure_sizes(dimension, supports.len(), term_count(supports))?;
    for (i, support) in supports.iter().enumerate() {
        for (k, point) in support.iter().enumerate() {
            let place = || format!("term {} of polynomial {}", k + 1, i + 1);
            ensure!(point.len() == dimension, InvalidArgument, "{} needs {dimension} exponents", place());
            let fits = point.iter().all(|power| (-limit..=limit).contains(power));
            ensure!(fits, Limit, "{} has an exponent past the limit of {limit}", place());
        }
    }
    Ok(())
}

impl Definition {
    pub fn validate(&self) -> Result<()> {
        ensure!(!self.supports.is_empty(), InvalidArgument, "the system has no polynomials");
        ensure!(!self.variables.is_empty(), InvalidArgument, "the system has no unknowns");
        ensure_points(&self.supports, self.variables.len(), limits::DEGREE)?;
        for (i, support) in self.supports.iter().enumerate() {
            let distinct = support.iter().collect::<MonomialSet>().len() == support.len();
            ensure!(distinct, InvalidArgument, "polynomial {} lists a monomial twice", i + 1);
        }
        ensure_length(self.program.outputs.len(), term_count(&self.supports), "the list of coefficients")?;
        let fits = self.program.inputs == self.parameters.len() && self.program.is_valid();
        ensure!(fits, InvalidArgument, "the coefficients do not fit the parameters");
        let fits = self.problem.is_valid(self.variables.len(), self.parameters.len())
            && self.problem.equations.len() == self.supports.len();
        ensure!(fits, InvalidArgument, "the equations as written do not fit the unknowns and the parameters");
        Ok(())
    }

    /// The family that a plan serves: without parameters, that of all coefficients on these supports.
    pub fn family(&self) -> Self {
        if !self.parameters.is_empty() {
            return self.clone();
        }
        let terms = term_count(&self.supports);
        let mut graph = Builder::default();
        let coefficients: Vec<_> = (0..terms).map(|index| graph.node(Node::Parameter(index))).collect();
        Self {
            variables: self.variables.clone(),
            parameters: numbered_names("c", terms),
            problem: Problem::from_terms(graph, &self.supports, coefficients),
            supports: self.supports.clone(),
            program: Program::identity(terms),
        }
    }

    /// The problem without the equations that are identically zero.
    pub fn nonzero_equations(&self) -> Problem {
        let kept = self.problem.equations.iter().zip(&self.supports).filter(|equation| !equation.1.is_empty());
        Problem { equations: kept.map(|equation| *equation.0).collect(), ..self.problem.clone() }
    }
}

impl System {
    pub(crate) fn from_definition(definition: Definition) -> Result<Self> {
        definition.validate()?;
        Ok(Self { definition, direction: None, warnings: Vec::new() })
    }

    /// Takes each coefficient exactly and as rounded.
    pub(crate) fn from_constants(supports: Vec<Support>, constants: Vec<(Exact, Constant)>) -> Result<Self> {
        let variables = numbered_names("x", supports.iter().flatten().next().map_or(0, Vec::len));
        let mut graph = Builder::default();
        let program = Program::constants(constants.iter().map(|constant| constant.1));
        let coefficients: Vec<_> = constants.into_iter().map(|constant| graph.constant(constant.0)).collect();
        let problem = Problem::from_terms(graph, &supports, coefficients);
        Self::from_definition(Definition { variables, parameters: Vec::new(), problem, supports, program })
    }

    /// A system in the unknowns `x1`, `x2`, ... from the exponents of each term of each polynomial, and one real or
    /// complex coefficient for each term in the same order. The coefficients are exactly the doubles given.
    pub fn new<T: Copy + Into<Complex64>>(supports: &[Vec<Vec<i32>>], coefficients: &[T]) -> Result<Self> {
        let values: Vec<Complex64> = coefficients.iter().map(|&value| value.into()).collect();
        ensure_finite(&values, "coefficient")?;
        Self::from_constants(
            supports.to_vec(),
            values.into_iter().map(|value| (Exact::from_complex(value), value.into())).collect(),
        )
    }

    /// The family of all systems on these supports. Its parameters `c1`, `c2`, ... are the coefficients.
    pub fn from_supports(supports: &[Vec<Vec<i32>>]) -> Result<Self> {
        Self::from_definition(Self::new(supports, &vec![1.0; term_count(supports)])?.definition.family())
    }

    /// The names of the unknowns.
    pub fn variables(&self) -> &[String] {
        &self.definition.variables
    }

    /// The names of the parameters.
    pub fn parameters(&self) -> &[String] {
        &self.definition.parameters
    }

    /// The exponents of each term of each polynomial.
    pub fn supports(&self) -> &[Vec<Vec<i32>>] {
        &self.definition.supports
    }

    /// The coefficient of each term, in the order of [`System::supports`], at the given parameter values.
    pub fn coefficients(&self, parameters: &[Complex64]) -> Result<Vec<Complex64>> {
        ensure_length(parameters.len(), self.parameters().len(), "the list of parameters")?;
        ensure_finite(parameters, "parameter")?;
        Ok(self.definition.program.values(parameters))
    }

    /// What the reader found odd, but could use.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Fails if the coefficients are not numbers.
    pub(crate) fn ensure_no_parameters(&self) -> Result<()> {
        ensure!(
            self.parameters().is_empty(),
            InvalidArgument,
            "the coefficients have no values (parameters {}): make a plan, and solve it for each set of values",
            abridged(self.parameters())
        );
        Ok(())
    }
}

/// A list of names for a message.
pub fn abridged(names: &[String]) -> String {
    const MOST_SHOWN: usize = 12;
    let shown = names[..names.len().min(MOST_SHOWN)].join(", ");
    if names.len() > MOST_SHOWN { shown + ", ..." } else { shown }
}
