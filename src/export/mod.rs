//! A plan as one C file with no dependency.
//!
//! The arithmetic is not written here. The kernels of the lanes run on [traced](crate::linalg::lanes::traced) numbers, and the
//! [`printer`] makes C functions of what they did. The files in `c/` hold what a trace cannot: the loops that run those functions,
//! the QR algorithm, and the [`loops`] that stand in for traces that would be too long.

mod code;
mod comment;
mod eigenvalues;
mod header;
mod loops;
mod matrix;
mod newton;
mod part;
mod printer;
mod roots;

use crate::base::error::{Result, ensure, error};
use crate::formats::file::write_atomically;
use crate::linalg::lanes::bracket::{MOST_CUTS, MOST_STEPS};
use crate::linalg::lanes::francis::{DEFLATION, SWEEPS_PER_ORDER};
use crate::linalg::lanes::hessenberg::SMALL_START;
use crate::plan::prepared::Plan;
use crate::poly::scaling::ROUNDS_WITH_ZEROS;
use crate::routes::square::{REAL_MARGIN, SMALL_EIGENVALUE, TRUSTED_ERROR};
use crate::verify::newton::NewtonLimits;
use part::{Part, Written};
use std::path::Path;

/// A compiler takes some minutes for so many statements.
const MOST_OPERATIONS: usize = 400_000;

/// The two files of a solver in C. See [`Plan::export`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExportedSolver {
    source: String,
    header: String,
    most_roots: usize,
    stack_bytes: usize,
}

impl ExportedSolver {
    /// The text of `name.c`, which compiles by itself.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// The text of `name.h`.
    pub fn header(&self) -> &str {
        &self.header
    }

    /// The number of roots that the caller must have room for.
    pub fn most_roots(&self) -> usize {
        self.most_roots
    }

    /// The most stack that a call needs, if it is compiled with optimisation.
    pub fn stack_bytes(&self) -> usize {
        self.stack_bytes
    }
}

fn ensure_name(name: &str) -> Result<()> {
    let fits = |letter: char| letter.is_ascii_alphanumeric() || letter == '_';
    let starts_well = name.starts_with(|letter: char| letter.is_ascii_alphabetic());
    let mended = format!("{}{}", if starts_well { "" } else { "solver_" }, name.replace(|letter| !fits(letter), "_"));
    ensure!(
        mended == name,
        InvalidArgument,
        "the name {name:?} cannot start a function's name in C: it must be a letter and then letters, digits and underscores, such as \
         {mended}"
    );
    Ok(())
}

/// The sizes of the arrays, and the library's own limits and tolerances.
fn constants(plan: &Plan, most_roots: usize) -> String {
    let counts = [
        ("PARAMETERS", plan.parameters().len()),
        ("ROOT_LENGTH", plan.variables().len()),
        ("ROOM", most_roots),
        ("STRIP", loops::STRIP),
        ("ROUNDS_WITH_ZEROS", ROUNDS_WITH_ZEROS),
        ("MOST_CUTS", MOST_CUTS),
        ("MOST_STEPS", MOST_STEPS),
        ("MOST_ITERATIONS", NewtonLimits::ISOLATED.iterations),
        ("SWEEPS_PER_ORDER", SWEEPS_PER_ORDER),
    ];
    let tolerances = [
        ("DEFLATION", DEFLATION),
        ("SMALL_START", SMALL_START),
        ("REAL_MARGIN", REAL_MARGIN),
        ("SMALL_EIGENVALUE", SMALL_EIGENVALUE),
        ("TRUSTED_ERROR", TRUSTED_ERROR),
    ];
    let values = counts.map(|(name, count)| (name, count.to_string())).into_iter();
    let values = values.chain(tolerances.map(|(name, value)| (name, printer::literal(value))));
    values.map(|(name, value)| format!("#define {name} {value}\n")).collect::<String>() + "\n"
}

/// The body of the function that the user calls. It tries the plan for the samples first.
fn entry(name: &str, parts: &[(&str, Written)]) -> String {
    let attempt = if let [(only, _)] = parts { format!("{only}_attempt") } else { "both_attempts".into() };
    let both = if parts.len() > 1 { include_str!("c/both_attempts.c") } else { "" };
    let entry = include_str!("c/entry.c.in").replace("@ATTEMPT@", &attempt);
    both.to_owned() + &entry.replace("@PROTOTYPE@", &header::prototype(name))
}

impl Plan {
    /// The parts that can be exported, with their names. The error is that of the general one, if there is none.
    fn parts(&self) -> Result<Vec<(&'static str, Part<'_>)>> {
        let special = self.0.compiled.special.as_ref().and_then(|own| Part::new(&own.plan.0, &own.origin).ok());
        let mut parts: Vec<_> = special.into_iter().map(|part| ("special", part)).collect();
        match Part::new(&self.0, &[]) {
            Ok(general) => parts.push(("general", general)),
            Err(error) if parts.is_empty() => return Err(error),
            Err(_) => {}
        }
        Ok(parts)
    }

    /// A solver in C99 for the real roots of the family, which needs only `<math.h>`. Its one function is
    /// `int name_solve(const double *parameters, double *roots, int *complete)`. The same plan and name give the same text.
    ///
    /// It fails if the family is not real or the plan has no template, and the message says what to try.
    pub fn export(&self, name: &str) -> Result<ExportedSolver> {
        ensure_name(name)?;
        let parts = self.parts()?;
        let most_roots = parts.iter().filter_map(|(_, part)| part.plan.compiled.root_bound).max().unwrap_or(0);
        let parts: Vec<_> = parts.iter().map(|(name, part)| (*name, part.write(name))).collect();
        let operations: usize = parts.iter().map(|(_, part)| part.operations).sum();
        ensure!(
            operations <= MOST_OPERATIONS,
            Limit,
            "the plan cannot be exported: its solver would have {operations} statements, past the limit of {MOST_OPERATIONS}; compute \
             long expressions of the parameters outside, and pass their values as parameters"
        );
        // A second attempt has its own room for roots.
        let room = (parts.len() - 1) * most_roots * self.variables().len() * size_of::<f64>();
        let stack = [0, 1].map(|k| room + parts.iter().map(|(_, part)| part.stack[k]).max().unwrap_or(0));

        let mut source =
            comment::comment(&format!("{}\nIts header, {name}.h, says how to call it.", header::notice(name)));
        source += include_str!("c/lanes.c");
        source += &format!("\n{}", constants(self, most_roots));
        source.extend(parts.iter().map(|(_, part)| part.source.as_str()));
        source += &entry(name, &parts);
        Ok(ExportedSolver {
            source,
            header: header::header(self, name, most_roots, stack),
            most_roots,
            stack_bytes: stack[1],
        })
    }

    /// Writes the [exported](Plan::export) solver to a path such as `folder/name.c`, and its header to `folder/name.h`.
    pub fn export_to(&self, path: impl AsRef<Path>) -> Result<ExportedSolver> {
        let path = path.as_ref();
        let name = path.file_stem().filter(|_| path.extension().is_some_and(|own| own == "c")).ok_or_else(|| {
            error!(InvalidArgument, "{}: the file of an exported solver must end in .c, as name.c does", path.display())
        })?;
        let solver = self.export(&name.to_string_lossy())?;
        write_atomically(path, solver.source.as_bytes())?;
        write_atomically(&path.with_extension("h"), solver.header.as_bytes())?;
        Ok(solver)
    }
}
