//! What a caller may fix about a plan. Whatever is left open, the planner chooses.

use crate::math::base::control::Monitor;
use crate::math::base::error::{Result, ensure, ensure_finite};
use crate::math::base::limits;

/// How the rows of the matrix are chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Construction {
    /// Whichever gives the cheapest matrix.
    #[default]
    Automatic,
    /// Rows in the order of their distance along a direction, until the rank is full (Emiris and Canny).
    Incremental,
    /// The rows of a mixed subdivision that one seed point needs (the greedy variant).
    Subdivision,
    /// A row for every lattice point of a mixed subdivision (Canny and Emiris).
    FullSubdivision,
    /// A fixed elimination that uses the family's own ranks, with an eigenproblem of the order of its root count.
    Template,
    /// Rows given by the caller, with [`PlanOptions::rows`].
    Given,
}

impl Construction {
    /// The name used on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Automatic => "automatic",
            Self::Incremental => "incremental",
            Self::Subdivision => "subdivision",
            Self::FullSubdivision => "full-subdivision",
            Self::Template => "template",
            Self::Given => "given",
        }
    }
}

/// How n equations in n unknowns become one more equation than unknowns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reduction {
    /// Whichever gives the cheapest matrix.
    #[default]
    Automatic,
    /// The unknown with this index joins the coefficients, and is the eigenvalue.
    Hide(usize),
    /// The polynomial `c·x - u` is added, and `u` is the eigenvalue.
    UResultant,
    /// None is needed: there are n + 1 equations, and the matrix is that of their resultant.
    Resultant,
}

/// One row of a matrix: a polynomial times a monomial.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Row {
    /// The polynomial's index. An added u-polynomial comes after the system's own.
    pub polynomial: usize,
    /// The exponents of the monomial, without a hidden unknown.
    pub shift: Vec<i32>,
}

impl Row {
    /// The row of a polynomial times a monomial.
    pub fn new(polynomial: usize, shift: Vec<i32>) -> Self {
        Self { polynomial, shift }
    }
}

/// Options of [`Plan::new`](crate::Plan::new).
#[derive(Clone, Debug)]
pub struct PlanOptions {
    pub(crate) construction: Construction,
    pub(crate) reduction: Reduction,
    pub(crate) torus: bool,
    pub(crate) seed: u64,
    pub(crate) direction: Option<Vec<f64>>,
    pub(crate) distinguished: Option<usize>,
    pub(crate) rows: Vec<Row>,
    pub(crate) max_columns: usize,
    pub(crate) effort: f64,
    pub(crate) samples: Vec<f64>,
    pub(crate) monitor: Monitor,
}

impl Default for PlanOptions {
    fn default() -> Self {
        Self {
            construction: Construction::Automatic,
            reduction: Reduction::Automatic,
            torus: false,
            seed: 0,
            direction: None,
            distinguished: None,
            rows: Vec::new(),
            max_columns: limits::DEFAULT_COLUMNS,
            effort: 1.0,
            samples: Vec::new(),
            monitor: Monitor::default(),
        }
    }
}

impl PlanOptions {
    /// Leaves every choice to the planner.
    pub fn new() -> Self {
        Self::default()
    }

    /// Fixes the construction.
    pub fn construction(self, construction: Construction) -> Self {
        Self { construction, ..self }
    }

    /// Fixes the reduction.
    pub fn reduction(self, reduction: Reduction) -> Self {
        Self { reduction, ..self }
    }

    /// Asks only for the roots with no zero coordinate.
    pub fn torus(self, torus: bool) -> Self {
        Self { torus, ..self }
    }

    /// Seeds every random choice, of the plan and of the solves that use it.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Fixes the direction v of the incremental construction: one entry for each unknown that is not hidden.
    pub fn direction(self, direction: &[f64]) -> Self {
        Self { direction: Some(direction.to_vec()), ..self }
    }

    /// Gives this polynomial the fewest rows possible: the mixed volume of the others.
    pub fn distinguished(self, polynomial: usize) -> Self {
        Self { distinguished: Some(polynomial), ..self }
    }

    /// Takes the matrix from these rows instead of building one. The first independent ones form the square matrix.
    pub fn rows(self, rows: Vec<Row>) -> Self {
        Self { rows, construction: Construction::Given, ..self }
    }

    /// The most columns, and the largest eigenproblem, that a matrix may have. The default is 3000.
    pub fn max_columns(self, max_columns: usize) -> Self {
        Self { max_columns, ..self }
    }

    /// Multiplies every budget of work. At the default of 1, the search for a small family takes a second or so.
    pub fn effort(self, effort: f64) -> Self {
        Self { effort, ..self }
    }

    /// Gives the parameters of some instances like those that will be solved, one instance after another. Some hundreds are
    /// enough. The plan then suits such instances, and [shows](crate::Plan::sample_relations) the linear relations that it saw in
    /// them. An instance that meets those to within rounding is solved as if they were assumed; any other as usual.
    pub fn samples(self, parameters: &[f64]) -> Self {
        Self { samples: parameters.to_vec(), ..self }
    }

    /// Calls back on the calling thread with a stage's name and its count so far. Returning `false` cancels.
    pub fn progress(self, callback: impl Fn(&str, u64) -> bool + Send + Sync + 'static) -> Self {
        Self { monitor: Monitor::new(callback), ..self }
    }

    /// Whether the caller fixed anything about the matrix. A failure to find one is then an error.
    pub(crate) fn fixes_matrix(&self) -> bool {
        self.construction != Construction::Automatic
            || self.reduction != Reduction::Automatic
            || self.direction.is_some()
            || self.distinguished.is_some()
    }

    /// Fails unless the options suit each other, and a system of this size.
    pub(crate) fn validate(&self, unknowns: usize, equations: usize) -> Result<()> {
        let Self { max_columns: columns, effort, .. } = *self;
        let most = limits::COLUMNS;
        ensure!(
            (1..=most).contains(&columns),
            InvalidArgument,
            "the limit of {columns} columns is not from 1 to {most}"
        );
        ensure!(effort > 0.0 && effort.is_finite(), InvalidArgument, "the effort {effort} is not a positive number");
        if let Reduction::Hide(index) = self.reduction {
            ensure!(index < unknowns, InvalidArgument, "there is no unknown of index {index} to hide among {unknowns}");
        }
        if let Some(index) = self.distinguished {
            ensure!(index <= equations, InvalidArgument, "there is no polynomial of index {index} among {equations}");
        }
        if let Some(direction) = &self.direction {
            ensure_finite(direction, "entry of the direction")?;
            let is_usable = direction.is_empty() || direction.iter().any(|&entry| entry != 0.0);
            ensure!(is_usable, InvalidArgument, "the direction is zero");
            let is_used = matches!(self.construction, Construction::Automatic | Construction::Incremental);
            ensure!(is_used, InvalidArgument, "only the incremental construction takes a direction");
        }
        let has_rows = self.construction != Construction::Given || !self.rows.is_empty();
        ensure!(has_rows, InvalidArgument, "no rows were given for the matrix");
        Ok(())
    }
}
