//! A system of Laurent polynomials, as the caller gave it.

use super::coefficients::program_of;
use super::graph::{Builder, Node};
use super::inputs::Inputs;
use super::statement::Problem;
use crate::math::base::error::{Error, ErrorKind, Result, ensure, ensure_finite, ensure_length};
use crate::math::base::limits;
use crate::math::numbers::exact::Exact;
use crate::math::poly::monomial::{MonomialSet, Support};
use crate::math::poly::program::Program;
use crate::math::poly::sizes::{ensure_points, term_count};
use num_complex::Complex64;
use std::sync::OnceLock;

/// Equations in named unknowns and parameters, with any inequalities, exclusions and assumptions that go with them.
///
/// Make one from text with [`System::parse`], from a file with [`System::read`], or from arrays with [`System::new`].
#[derive(Clone, Debug)]
pub struct System {
    pub(crate) definition: Definition,
    /// The program of the coefficients. It is made on first use, since a single solve never needs it.
    pub(crate) program: OnceLock<Result<Program>>,
    /// A direction for the incremental construction that came with the file.
    pub(crate) direction: Option<Vec<f64>>,
    pub(crate) warnings: Vec<String>,
    /// What the reader of the text suspects to be wrong, for the message if the equations are too few.
    pub(crate) advice: Option<String>,
    /// What it was read from.
    pub(crate) text: Option<String>,
}

/// The part of a system that a plan keeps.
#[derive(Clone, Debug)]
pub struct Definition {
    /// The caller's unknowns.
    pub variables: Vec<String>,
    pub parameters: Vec<String>,
    pub problem: Problem,
    /// The monomials of each equation, in all the unknowns of the problem.
    pub supports: Vec<Support>,
}

/// Names such as `x1`, `x2`, and so on.
pub fn numbered_names(prefix: &str, count: usize) -> Vec<String> {
    (1..=count).map(|number| format!("{prefix}{number}")).collect()
}

impl Definition {
    /// The number of the problem's unknowns.
    pub fn unknowns(&self) -> usize {
        self.variables.len().saturating_add(self.problem.extra_unknowns())
    }

    /// The names of the problem's unknowns: a cosine in place of each angle, then the sines, then any hidden unknown.
    pub fn unknown_names(&self) -> Vec<String> {
        let mut names = self.variables.clone();
        for &angle in &self.problem.angles {
            names[angle] = format!("cos({})", self.variables[angle]);
            names.push(format!("sin({})", self.variables[angle]));
        }
        names.resize(self.unknowns(), "1/excluded".into());
        names
    }

    /// Fails unless the supports are within the limits, and fit the problem, the unknowns and the parameters.
    pub fn validate(&self) -> Result<()> {
        ensure!(!self.supports.is_empty(), InvalidArgument, "the system has no polynomials");
        ensure!(!self.variables.is_empty(), InvalidArgument, "the system has no unknowns");
        ensure_points(&self.supports, self.unknowns(), limits::DEGREE)?;
        for (i, support) in self.supports.iter().enumerate() {
            let distinct = support.iter().collect::<MonomialSet>().len() == support.len();
            ensure!(distinct, InvalidArgument, "polynomial {} lists a monomial twice", i + 1);
        }
        let fits = self.problem.is_valid(self.variables.len(), self.parameters.len())
            && self.problem.equations.len() == self.supports.len();
        ensure!(fits, InvalidArgument, "the equations as written do not fit the unknowns and the parameters");
        Ok(())
    }

    /// From the parameters and the [derived](Problem::derived) numbers to the coefficients, in the order of the supports.
    pub fn program(&self) -> Result<Program> {
        program_of(&self.problem, self.parameters.len(), &self.supports)
    }

    /// The family of all coefficients on these supports.
    pub fn with_free_coefficients(&self) -> Self {
        let terms = term_count(&self.supports);
        let mut graph = Builder::after(&self.problem.nodes);
        let coefficients: Vec<_> = (0..terms).map(|index| graph.node(Node::Parameter(index))).collect();
        let equations = graph.polynomials(&self.supports, coefficients);
        let problem = Problem { equations, assumptions: Vec::new(), ..self.problem.clone() }.with_graph(graph);
        Self { parameters: numbered_names("c", terms), problem, ..self.clone() }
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
        Ok(Self {
            definition,
            program: OnceLock::new(),
            direction: None,
            warnings: Vec::new(),
            advice: None,
            text: None,
        })
    }

    /// A system in the unknowns `x1`, `x2`, ... with an exact coefficient for each term.
    pub(crate) fn from_constants(supports: Vec<Support>, constants: Vec<Exact>) -> Result<Self> {
        let variables = numbered_names("x", supports.iter().flatten().next().map_or(0, Vec::len));
        ensure_points(&supports, variables.len(), limits::DEGREE)?;
        ensure_length(constants.len(), term_count(&supports), "the list of coefficients")?;
        let mut graph = Builder::default();
        let coefficients: Vec<_> = constants.into_iter().map(|constant| graph.constant(constant)).collect();
        let equations = graph.polynomials(&supports, coefficients);
        Self::from_definition(Definition {
            variables,
            parameters: Vec::new(),
            problem: Problem::new(graph, equations),
            supports,
        })
    }

    /// The family that a plan serves: the system's own or, if it has no parameters, that of all coefficients on its supports.
    pub(crate) fn family(&self) -> Definition {
        if self.parameters().is_empty() { self.definition.with_free_coefficients() } else { self.definition.clone() }
    }

    /// Adds the reader's advice to the error of too few equations.
    pub(crate) fn advised(&self, error: Error) -> Error {
        match self.advice.as_ref().filter(|_| error.kind() == ErrorKind::Underdetermined) {
            Some(advice) => Error::new(error.kind(), format!("{error}; {advice}")),
            None => error,
        }
    }

    /// A system in the unknowns `x1`, `x2`, ... from the exponents of each term of each polynomial, and one real or
    /// complex coefficient for each term in the same order. The coefficients are exactly the doubles given.
    pub fn new<T: Copy + Into<Complex64>>(supports: &[Vec<Vec<i32>>], coefficients: &[T]) -> Result<Self> {
        let values: Vec<Complex64> = coefficients.iter().map(|&value| value.into()).collect();
        ensure_finite(&values, "coefficient")?;
        let system =
            Self::from_constants(supports.to_vec(), values.iter().map(|&value| Exact::from_complex(value)).collect())?;
        Ok(Self { program: Ok(Program::constants(values.into_iter().map(Into::into))).into(), ..system })
    }

    /// The family of all systems on these supports. Its parameters `c1`, `c2`, ... are the coefficients.
    pub fn from_supports(supports: &[Vec<Vec<i32>>]) -> Result<Self> {
        Self::from_definition(
            Self::new(supports, &vec![1.0; term_count(supports)])?.definition.with_free_coefficients(),
        )
    }

    /// The names of the unknowns.
    pub fn variables(&self) -> &[String] {
        &self.definition.variables
    }

    /// The names of the parameters.
    pub fn parameters(&self) -> &[String] {
        &self.definition.parameters
    }

    /// The names of the unknowns of the polynomials. They differ from [`System::variables`] only where there are angles:
    /// the cosine then stands in the place of each, and the sines follow.
    pub fn polynomial_variables(&self) -> Vec<String> {
        self.definition.unknown_names()
    }

    /// The exponents of each term of each polynomial, one for each of [`System::polynomial_variables`]. Fractions are
    /// cleared, and each angle adds the polynomial `cos² + sin² - 1`.
    pub fn supports(&self) -> &[Vec<Vec<i32>>] {
        &self.definition.supports
    }

    /// The coefficient of each term, in the order of [`System::supports`], at the given parameter values.
    pub fn coefficients(&self, parameters: &[Complex64]) -> Result<Vec<Complex64>> {
        ensure_length(parameters.len(), self.parameters().len(), "the list of parameters")?;
        ensure_finite(parameters, "parameter")?;
        let program = self.program.get_or_init(|| self.definition.program()).as_ref().map_err(Error::clone)?;
        Ok(program.values(&Inputs::of(&self.definition.problem, parameters)?))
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
