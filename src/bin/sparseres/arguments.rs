//! The commands, and the flags that several share.

use crate::output::{Failure, warn};
use crate::progress::Progress;
use crate::{apps, batch, export, joint, plan, solve, univariate, volume};
use clap::{Args, Parser, Subcommand, ValueEnum};
use sparseres::internal::numbers_in;
use sparseres::{Construction, Method, PlanOptions, Reduction, Row, SolveOptions, System};
use std::path::{Path, PathBuf};

/// Finds every isolated root of a polynomial system through sparse resultants.
#[derive(Parser)]
#[command(name = "sparseres", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Print JSON instead of a table
    #[arg(long, global = true)]
    pub json: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Find every isolated root of a system
    Solve(solve::SolveCommand),
    /// Build the matrix for a family of systems, and save it
    Plan(plan::PlanCommand),
    /// Show a saved plan
    Inspect(plan::InspectCommand),
    /// Solve a plan for each row of a table of parameters
    Batch(batch::BatchCommand),
    /// Write a plan as one C file that needs no library
    Export(export::ExportCommand),
    /// Bound the number of roots by the mixed volume
    MixedVolume(volume::VolumeCommand),
    /// Build the resultant matrix of n + 1 polynomials in n unknowns, and look for a common root
    Resultant(plan::ResultantCommand),
    /// Print a monomial basis of the quotient ring, and multiplication matrices
    Quotient(solve::QuotientCommand),
    /// Find the joint eigenvalues of commuting matrices
    JointEigen(joint::JointEigenCommand),
    /// Find the roots of one polynomial, in any basis
    Roots(univariate::RootsCommand),
    /// Find the approximate greatest common divisor of two inexact polynomials
    Gcd(univariate::GcdCommand),
    /// Find the motion between two calibrated cameras from five or more matches
    Relpose(apps::RelposeCommand),
    /// Find every conformation of a six-membered ring
    Ring(apps::RingCommand),
    /// Find every way for a six-joint arm to reach a pose, from a table or a URDF file
    Ik(apps::IkCommand),
}

/// Reads a system, and passes on what the reader found odd.
pub fn read_system(path: &Path) -> Result<System, Failure> {
    let system = System::read(path)?;
    for warning in system.warnings() {
        warn("warning", warning);
    }
    Ok(system)
}

/// A list of numbers in one argument.
#[derive(Clone)]
pub struct Numbers(pub Vec<f64>);

impl std::str::FromStr for Numbers {
    type Err = sparseres::Error;
    fn from_str(text: &str) -> sparseres::Result<Self> {
        numbers_in(text).map(Self)
    }
}

pub fn positive(text: &str) -> Result<f64, String> {
    match text.parse::<f64>() {
        Ok(value) if value > 0.0 && value.is_finite() => Ok(value),
        _ => Err("not a positive number".into()),
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum ConstructionFlag {
    Incremental,
    Subdivision,
    FullSubdivision,
    Template,
}

#[derive(Args)]
#[command(next_help_heading = "Plan flags")]
pub struct PlanFlags {
    /// How the rows of the matrix are chosen [default: the cheapest]
    #[arg(long, value_enum)]
    construction: Option<ConstructionFlag>,
    /// Hide this unknown among the coefficients
    #[arg(long, value_name = "VARIABLE")]
    hide: Option<String>,
    /// Add a u-polynomial instead
    #[arg(long, conflicts_with = "hide")]
    u_resultant: bool,
    /// Only roots with no zero coordinate
    #[arg(long)]
    pub torus: bool,
    /// Seed of every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The direction v of the incremental construction, as in "1 2 -3"
    #[arg(long, value_name = "NUMBERS", allow_hyphen_values = true)]
    direction: Option<Numbers>,
    /// Give this polynomial, counted from 1, its optimal number of rows; 0 is the u-polynomial
    #[arg(long, value_name = "K")]
    distinguished: Option<usize>,
    /// Take the rows of the matrix from an .indx file
    #[arg(long, value_name = "FILE", conflicts_with_all = ["construction", "direction", "distinguished"])]
    indx: Option<PathBuf>,
    /// The most columns that a matrix may have
    #[arg(long, value_name = "N", default_value_t = 3000, value_parser = clap::value_parser!(u16).range(1..=30_000))]
    max_columns: u16,
    /// Multiply every budget of work
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0, value_parser = positive)]
    effort: f64,
}

fn variable_index(system: &System, name: &str) -> Result<usize, Failure> {
    let missing =
        || Failure::Input(format!("there is no unknown `{name}`; the unknowns are {}", system.variables().join(", ")));
    system.variables().iter().position(|known| known == name).ok_or_else(missing)
}

impl PlanFlags {
    pub fn options(&self, system: &System, progress: &Progress) -> Result<PlanOptions, Failure> {
        let construction = self.construction.map_or(Construction::Automatic, |flag| match flag {
            ConstructionFlag::Incremental => Construction::Incremental,
            ConstructionFlag::Subdivision => Construction::Subdivision,
            ConstructionFlag::FullSubdivision => Construction::FullSubdivision,
            ConstructionFlag::Template => Construction::Template,
        });
        let reduction = match &self.hide {
            Some(name) => Reduction::Hide(variable_index(system, name)?),
            None if self.u_resultant => Reduction::UResultant,
            None => Reduction::Automatic,
        };
        let mut options =
            PlanOptions::new().construction(construction).reduction(reduction).torus(self.torus).seed(self.seed);
        if let Some(direction) = &self.direction {
            options = options.direction(&direction.0);
        }
        if let Some(number) = self.distinguished {
            let count = system.supports().len();
            if number > count || (number == 0 && !self.u_resultant) {
                return Err(Failure::Usage(format!("--distinguished takes 1 to {count}, or 0 with --u-resultant")));
            }
            // The library counts from 0, and has the u-polynomial last.
            options = options.distinguished(number.checked_sub(1).unwrap_or(count));
        }
        if let Some(path) = &self.indx {
            options = options.rows(Row::read_indx(path)?);
        }
        Ok(options.max_columns(self.max_columns.into()).effort(self.effort).progress(progress.callback()))
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum SolveMethodFlag {
    /// Matrices, exact algebra and continuation
    Auto,
    /// All but continuation
    Resultant,
    /// The square matrix only
    Square,
}

#[derive(Args)]
#[command(next_help_heading = "Solve flags")]
pub struct SolveFlags {
    /// Only the real roots
    #[arg(long)]
    pub real: bool,
    /// The routes allowed
    #[arg(long, value_enum, default_value_t = SolveMethodFlag::Auto)]
    method: SolveMethodFlag,
    /// Only roots whose real parts lie in a box or on its edge: "LOW HIGH" for all unknowns, or a pair for each
    #[arg(long = "box", value_name = "NUMBERS", allow_hyphen_values = true)]
    within: Option<Numbers>,
    /// Solve without eliminating the constant block M11
    #[arg(long)]
    no_schur: bool,
    /// Eliminate only as much of M11 as keeps its condition number within this
    #[arg(long, value_name = "LIMIT", value_parser = positive)]
    condition_limit: Option<f64>,
    /// Interpret the plan's programs, so that no memory is made executable
    #[arg(long)]
    no_machine_code: bool,
    /// The number of threads; 0 for one on each core
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = clap::value_parser!(u16).range(..=1024))]
    pub threads: u16,
}

impl SolveFlags {
    pub fn options(&self, unknowns: usize) -> Result<SolveOptions, Failure> {
        let method = match self.method {
            SolveMethodFlag::Auto => Method::Automatic,
            SolveMethodFlag::Resultant => Method::Resultant,
            SolveMethodFlag::Square => Method::Square,
        };
        let mut options = SolveOptions::new()
            .method(method)
            .real_only(self.real)
            .schur(!self.no_schur)
            .machine_code(!self.no_machine_code)
            .threads(self.threads.into());
        if let Some(limit) = self.condition_limit {
            options = options.condition_limit(limit);
        }
        if let Some(Numbers(ends)) = &self.within {
            if ends.len() != 2 && ends.len() != 2 * unknowns {
                return Err(Failure::Usage(format!("--box takes 2 or {} numbers, not {}", 2 * unknowns, ends.len())));
            }
            let side =
                |first: usize| ends.iter().copied().cycle().skip(first).step_by(2).take(unknowns).collect::<Vec<_>>();
            options = options.within(&side(0), &side(1));
        }
        Ok(options)
    }
}
