//! A plan as one C file with no dependency.
//!
//! It holds the same programs that the library runs, as the [C back end](super::backend::c) prints them.

mod comment;
mod header;

use super::backend::Precision;
use super::backend::c::{self, Builds, Rung, Signature};
use super::compiled::Source;
use super::passes::record::{Attempt, ladder, record};
use super::passes::setting::{Pass, Request, Wanted};
use super::passes::tolerances::EXPORT_ERROR;
use crate::math::base::error::{Error, ErrorKind, Result, ensure, error};
use crate::plan::prepared::{Offset, Plan, Prepared};
use crate::plan::template::lanes::MOST_ORDER;
use crate::problem::files::file::write_atomically;
use std::path::Path;

/// Up to this order the real pass has a closed form and nearly never fails, so a small build does without the full pass. It
/// gets a compact real pass of its own.
const MOST_SELF_SUFFICIENT_ORDER: usize = 4;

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

/// A pass of one of the plan's parts.
struct Recorded {
    attempt: Attempt,
    pass: Pass,
    is_first: bool,
    builds: Builds,
}

fn not_real() -> Error {
    error!(
        InvalidArgument,
        "the plan cannot be exported: its problem has numbers that are not real, and an exported solver finds the real roots \
         of a real one; write the real and the imaginary parts as equations of their own"
    )
}

/// Why a plan has no template.
fn no_template(bound: Option<usize>) -> Error {
    match bound {
        Some(0) => error!(
            NoMatrix,
            "the plan cannot be exported: a generic member of its family has no isolated root; if the parameters are related, say \
             how with `assume`, and if the solutions form a curve, add an equation"
        ),
        Some(roots) if roots > MOST_ORDER => error!(
            NoMatrix,
            "the plan cannot be exported: it has no template for its {roots} roots, and a template holds at most {MOST_ORDER}; \
             exclude false solutions with `!=`, split the problem, or use the library"
        ),
        _ => error!(
            NoMatrix,
            "the plan cannot be exported: it has no template; plan again with more effort or another seed and without fixing \
             the matrix, or exclude false solutions with `!=`"
        ),
    }
}

/// The passes of one plan, which may be the second plan of another.
fn passes_of(plan: &Prepared, origin: &[Offset]) -> Result<Vec<Recorded>> {
    if !plan.is_real {
        return Err(not_real());
    }
    let family = Source::of(plan, origin).ok_or_else(|| no_template(plan.compiled.root_bound))?.family;
    let recorded = |pass: Pass, is_first: bool, builds: Builds| {
        let is_compact = builds == Builds::Small;
        let request = Request { tolerance: EXPORT_ERROR, is_compact, ..Request::new(Wanted::RealRoots) };
        let attempt = record(family, request, pass).map_err(|cause| match cause.kind() {
            ErrorKind::InvalidArgument => not_real(),
            _ => cause.within("the plan cannot be exported"),
        })?;
        Ok(Recorded { attempt, pass, is_first, builds })
    };
    let passes = ladder(family, Wanted::RealRoots);
    let is_self_sufficient = family.template.order <= MOST_SELF_SUFFICIENT_ORDER;
    let of_full_build = passes.iter().enumerate().map(|(position, &pass)| {
        let is_spare = is_self_sufficient || pass.precision() == Precision::DoubleDouble;
        recorded(pass, position == 0, if is_spare { Builds::Full } else { Builds::Both })
    });
    of_full_build.chain(is_self_sufficient.then(|| recorded(passes[0], true, Builds::Small))).collect()
}

impl Plan {
    /// The passes for special data and the general ones, as far as they can be exported, and the most roots of any. If neither can,
    /// the error says why the general ones cannot.
    fn exported_passes(&self) -> Result<(Vec<Vec<Recorded>>, usize)> {
        let special = self.0.compiled.special.iter().map(|own| (&*own.plan.0, &own.origin[..]));
        let (mut groups, mut most_roots) = (Vec::new(), 0);
        let mut failure = None;
        for (plan, origin) in special.chain([(&*self.0, &[][..])]) {
            match passes_of(plan, origin) {
                Ok(passes) => {
                    groups.push(passes);
                    most_roots = most_roots.max(plan.compiled.root_bound.unwrap_or(0));
                }
                Err(error) => failure = Some(error),
            }
        }
        failure.filter(|_| groups.is_empty()).map_or(Ok((groups, most_roots)), Err)
    }

    /// A solver in C99 for the real roots of the family, which needs only the standard library. Its functions are
    /// `int name_solve(const double *parameters, double *roots, int *complete)` and `name_solve_batch`. The same plan and name give the same text.
    ///
    /// It fails if the family is not real or the plan has no template, and the message says what to try.
    pub fn export(&self, name: &str) -> Result<ExportedSolver> {
        ensure_name(name)?;
        let (groups, most_roots) = self.exported_passes()?;
        let mut rungs = Vec::new();
        for (group, passes) in groups.iter().enumerate() {
            rungs.extend(passes.iter().map(|own| Rung {
                program: &own.attempt.program,
                ports: own.attempt.ports,
                group,
                is_double_double: own.pass.precision() == Precision::DoubleDouble,
                builds: own.builds,
                takes_batches: own.is_first,
            }));
        }
        let signature =
            Signature { name, parameters: self.parameters().len(), unknowns: self.variables().len(), most_roots };
        let printed = c::print(signature, &rungs)?;
        let opening =
            comment::comment(&format!("{}\nIts header, {name}.h, says how to call it.", header::notice(name)));
        Ok(ExportedSolver {
            source: opening + &printed.source,
            header: header::opening(self, name) + &printed.declarations,
            most_roots,
            stack_bytes: printed.stack_bytes,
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
