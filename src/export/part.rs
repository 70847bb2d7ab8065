//! The solver of one plan: its traced blocks, between the C that declares their workspace and the C that runs them.
//!
//! A plan with samples has two such parts. In the C files `part_` and `PART_` stand for a part's name.

use super::code::{Code, Width};
use super::loops::{Loops, STRIP, table};
use super::printer::{PIECE, Printed, literal, print};
use crate::base::error::{Result, ensure, error};
use crate::linalg::lanes::sturm::CHANGES;
use crate::linalg::lanes::traced::record;
use crate::plan::prepared::{Offset, Prepared};
use crate::plan::template::kernel::{Kernel, MOST_ORDER};
use crate::problem::formulas::Formulas;
use crate::routes::lanes::suits_real_pass;

/// The lanes of `c/lanes.c` where it has vectors.
pub const VECTOR_LANES: usize = 4;
/// Bytes for the workspace's fields of fixed size, for saved registers, and for the C library's functions.
const FIXED_STACK: usize = 1536;
const FIXED_LANES: usize = 32;

pub struct Part<'a> {
    pub plan: &'a Prepared,
    pub kernel: &'a Kernel,
    pub origin: &'a [Offset],
    pub loops: Loops,
    pub assumptions: &'a Formulas,
    pub selection: &'a Formulas,
    /// The functions and the quotients of parameters that the coefficients need.
    pub derived: Formulas,
}

/// A part in C.
pub struct Written {
    pub source: String,
    /// Its bytes of stack: without vectors, and with them.
    pub stack: [usize; 2],
    pub operations: usize,
}

impl<'a> Part<'a> {
    pub fn new(plan: &'a Prepared, origin: &'a [Offset]) -> Result<Self> {
        let not_real = || {
            error!(
                InvalidArgument,
                "the plan cannot be exported: its problem has numbers that are not real, and an exported solver finds the real roots \
                 of a real one; write the real and the imaginary parts as equations of their own"
            )
        };
        let problem = &plan.compiled.family.problem;
        let derived = Formulas::new(problem, &problem.derived()).filter(|_| plan.is_real).ok_or_else(not_real)?;
        let (assumptions, selection) =
            plan.tests.assumptions.as_ref().zip(plan.tests.selection.as_ref()).ok_or_else(not_real)?;
        let bound = plan.compiled.root_bound;
        ensure!(
            bound != Some(0),
            NoMatrix,
            "the plan cannot be exported: a generic member of its family has no isolated root; if the parameters are related, say \
             how with `assume`, and if the solutions form a curve, add an equation"
        );
        let kernel = plan.kernel.as_ref().ok_or_else(|| match bound {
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
        })?;
        Ok(Self { plan, kernel, origin, loops: Loops::of(kernel), assumptions, selection, derived })
    }

    /// Those of the problem, sines and hidden ones included.
    pub fn unknowns(&self) -> usize {
        self.plan.model.shape.unknowns()
    }

    fn has_real_pass(&self) -> bool {
        suits_real_pass(self.kernel, false)
    }

    /// The coefficients of the template's family.
    fn sources(&self) -> usize {
        self.kernel.rewriting.as_ref().map_or(&self.plan.model.shape, |own| &own.shape).terms()
    }

    fn sizes(&self) -> String {
        let kernel = self.kernel;
        let sizes = [
            ("UNKNOWNS", self.unknowns()),
            ("SOURCES", self.sources()),
            ("ROWS", kernel.schedule.rows),
            ("WANTED", kernel.wanted),
            ("ORDER", kernel.order),
            ("ROOTS", kernel.roots),
            ("HAS_SYMMETRY", usize::from(!kernel.flipped().is_empty())),
            ("HAS_REAL_PASS", usize::from(self.has_real_pass())),
            ("ELIMINATES_IN_LOOPS", usize::from(self.loops != Loops::None)),
            ("REDUCES_IN_LOOPS", usize::from(self.loops == Loops::All)),
            ("SHOWS_FINITE", usize::from(kernel.shows_finite)),
        ];
        sizes.iter().map(|(name, size)| format!("#define PART_{name} {size}\n")).collect::<String>() + "\n"
    }

    /// It follows `c/work.c`. The compiler may also put each value of a piece on the stack.
    fn stack(&self, printed: &Printed, lanes: usize) -> usize {
        let (kernel, unknowns) = (self.kernel, self.unknowns());
        let (order, rows, padded) = (kernel.order, kernel.schedule.rows, kernel.order.next_multiple_of(STRIP));
        let mut doubles = self.plan.compiled.family.parameters.len() + unknowns + (order + 8) * padded;
        let (mut in_lanes, mut largest_local) = (7 * unknowns + FIXED_LANES, (order + 2) * (order + 2));
        if self.loops != Loops::None {
            doubles += self.sources() + kernel.wanted * padded;
            largest_local = largest_local.max(rows * (rows.next_multiple_of(STRIP) + padded + 1));
        }
        if self.loops == Loops::All {
            doubles += order * padded;
            in_lanes += 2 * order;
        }
        for (array, length) in &printed.arrays {
            *if array.kind.width == Width::One { &mut doubles } else { &mut in_lanes } += length;
        }
        let spilt = PIECE.min(printed.operations / 8);
        let bytes = FIXED_STACK + size_of::<f64>() * (doubles + largest_local + (in_lanes + spilt) * lanes);
        bytes.next_multiple_of(1024)
    }

    pub fn write(&self, name: &str) -> Written {
        let (code, operations) = record(|| {
            let mut code = Code::default();
            let mut spectra = super::matrix::trace(self, &mut code);
            if self.has_real_pass() {
                super::eigenvalues::trace(&mut code, &spectra);
            }
            super::roots::trace(self, &mut code, &mut spectra);
            code
        });
        let printed = print(&code, &operations);
        let fields: String = printed
            .arrays
            .iter()
            .map(|(array, length)| format!("    {} {}[{length}];\n", array.kind.name(), array.name()))
            .collect();
        let mut files = vec![
            self.sizes(),
            include_str!("c/work.c").replace("    /* ARRAYS */\n", &fields),
            printed.functions.clone(),
            self.loops.source(self.kernel),
            include_str!("c/polish.c").replace("kind_", "real_"),
            include_str!("c/polish.c").replace("kind_", "complex_"),
            include_str!("c/follow.c").into(),
        ];
        if self.has_real_pass() {
            files.push(table("double", "sides", CHANGES.map(|change| literal(change[0]))));
            files.push(table("double", "bends", CHANGES.map(|change| literal(change[1]))));
            files.push(include_str!("c/real_pass.c").into());
        }
        files.extend(
            [include_str!("c/francis.c"), include_str!("c/full_pass.c"), include_str!("c/attempt.c")].map(Into::into),
        );
        let files: Vec<&str> = files.iter().map(|file| file.trim_end()).filter(|file| !file.is_empty()).collect();
        let source = files.join("\n\n").replace("part_", &format!("{name}_"));
        Written {
            source: source.replace("PART_", &format!("{}_", name.to_uppercase())) + "\n\n",
            stack: [1, VECTOR_LANES].map(|lanes| self.stack(&printed, lanes)),
            operations: printed.operations,
        }
    }
}
