//! A plan as one C file with no dependency.
//!
//! The arithmetic is not written here. The kernels of the lanes run on [traced](crate::math::linalg::lanes::traced) numbers, which record
//! their operations as blocks of straight-line [`code`]. [`matrix`], [`eigenvalues`], [`roots`] and [`newton`] trace the stages of a
//! solve in that way. The [`printer`] then makes a C function of each block, or in twice the precision [`steps`] makes a table.
//!
//! The files in `c/` hold what a trace cannot: the loops that run the blocks, the QR algorithm, and the [`loops`] that stand in for
//! traces that would be too long. [`part`] puts all this together for one plan.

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
mod stack;
mod steps;
mod trace;

use crate::math::base::error::{Result, ensure, error};
use crate::math::linalg::lanes::bracket::{MOST_CUTS, MOST_STEPS};
use crate::math::linalg::lanes::francis::SWEEPS_PER_ORDER;
use crate::math::linalg::lanes::hessenberg::SMALL_START;
use crate::math::linalg::lanes::traced::record;
use crate::math::poly::scaling::ROUNDS_WITH_ZEROS;
use crate::plan::prepared::Plan;
use crate::problem::files::file::write_atomically;
use crate::solve::routes::lanes::suits_real_pass;
use crate::solve::routes::square::{CLUSTER_ALLOWANCE, REAL_MARGIN, SMALL_EIGENVALUE, TRUSTED_ERROR};
use crate::solve::verify::newton::NewtonLimits;
use code::Code;
use part::Part;
use stack::Stack;
use std::path::Path;
use trace::Trace;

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
        ("SMALL_START", SMALL_START),
        ("CLUSTER_ALLOWANCE", CLUSTER_ALLOWANCE),
        ("REAL_MARGIN", REAL_MARGIN),
        ("SMALL_EIGENVALUE", SMALL_EIGENVALUE),
        ("TRUSTED_ERROR", TRUSTED_ERROR),
    ];
    let mut text = String::new();
    for (name, count) in counts {
        text += &format!("#define {name} {count}\n");
    }
    for (name, value) in tolerances {
        text += &format!("#define {name} {}\n", printer::literal(value));
    }
    text + "\n"
}

/// Runs the kernels of the lanes on traced numbers.
fn traced<const TWOFOLD: bool>(part: &Part) -> Trace {
    let (Code { inputs, blocks }, operations) = record(|| {
        let mut code = Code::<TWOFOLD>::default();
        let mut spectra = matrix::trace(part, &mut code);
        if suits_real_pass(part.kernel, TWOFOLD) {
            eigenvalues::trace(&mut code, &spectra);
        }
        roots::trace(part, &mut code, &mut spectra);
        code
    });
    Trace { inputs, blocks, operations }
}

fn unless_doubles_only(code: &str) -> String {
    format!("#ifndef SPARSERES_DOUBLES_ONLY\n{code}#endif\n")
}

/// The function that the user calls. It tries the parts in their order.
fn entry(name: &str, parts: &[(&str, Part)]) -> String {
    let mut attempts = String::new();
    for (part, _) in parts {
        attempts += &if attempts.is_empty() {
            format!("    int count = {part}_attempt(parameters, roots, &result);\n")
        } else {
            format!("    if (result != COMPLETE) RETRY({part}_attempt);\n")
        };
        attempts += &unless_doubles_only(&format!("    if (result == IMPRECISE) RETRY({part}_twofold_attempt);\n"));
    }
    include_str!("c/entry.c.in").replace("@ATTEMPTS@", &attempts).replace("@PROTOTYPE@", &header::prototype(name))
}

/// The code of all the parts, and the stack that the largest needs. `room` is the number of doubles that the roots may take.
fn attempts(parts: &[(&str, Part)], room: usize) -> Result<(String, Stack)> {
    let mut in_doubles = String::new();
    let mut in_twofold = String::new();
    let mut all_steps = Vec::new();
    let mut stack = Stack::default();
    let mut operations = 0;
    for (name, part) in parts {
        let printed = printer::print(&traced::<false>(part));
        operations += printed.operations;
        ensure!(
            operations <= MOST_OPERATIONS,
            Limit,
            "the plan cannot be exported: its solver would have {operations} statements, past the limit of {MOST_OPERATIONS}; compute \
             long expressions of the parameters outside, and pass their values as parameters"
        );
        in_doubles += &part.source::<false>(name, &printed.functions, &printed.fields());
        let steps = steps::assemble(&traced::<true>(part));
        let fields = format!("    twofold slots[{}];\n", steps.slots);
        in_twofold += &part.source::<true>(&format!("{name}_twofold"), &steps.source, &fields);
        stack = stack.larger(Stack::of(part, &printed, steps.slots, room));
        all_steps.push(steps);
    }
    let in_twofold = format!("{}\n{in_twofold}", steps::interpreter(&all_steps));
    Ok((format!("{in_doubles}{}\n", unless_doubles_only(&in_twofold)), stack))
}

impl Plan {
    /// The parts that can be exported, with their names: the one for special data, and the general one. If neither can, the
    /// error says why the general one cannot.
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
        let (attempts, stack) = attempts(&parts, most_roots * self.variables().len())?;

        let mut source =
            comment::comment(&format!("{}\nIts header, {name}.h, says how to call it.", header::notice(name)));
        source += include_str!("c/lanes.c");
        source += &format!("\n{}", constants(self, most_roots));
        source += &attempts;
        source += &entry(name, &parts);
        Ok(ExportedSolver {
            source,
            header: header::header(self, name, most_roots, stack),
            most_roots,
            stack_bytes: stack.most(),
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
