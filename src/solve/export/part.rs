//! The solver of one plan: its traced blocks, between the C that declares their workspace and the C that runs them.
//!
//! A plan with samples has two such parts, and each is written twice: in doubles, and in twice their precision. In the C files
//! `part_` and `PART_` stand for a part's name.

use super::loops::{Loops, table};
use super::printer::literal;
use crate::math::base::error::{Result, ensure, error};
use crate::math::base::number::Lanes;
use crate::math::linalg::lanes::francis::DEFLATION;
use crate::math::linalg::lanes::sturm::CHANGES;
use crate::math::linalg::lanes::traced::Traced;
use crate::plan::prepared::{Offset, Prepared};
use crate::plan::template::kernel::{Kernel, MOST_ORDER};
use crate::problem::formulas::Formulas;
use crate::solve::routes::lanes::suits_real_pass;

pub struct Part<'a> {
    pub plan: &'a Prepared,
    pub kernel: &'a Kernel,
    /// What is added to each of the plan's unknowns to give the caller's. Empty if they are the same.
    pub origin: &'a [Offset],
    pub loops: Loops,
    /// What must vanish at parameters that the plan serves.
    pub assumptions: &'a Formulas,
    /// The exclusions and the inequalities.
    pub selection: &'a Formulas,
    /// The functions and the quotients of parameters that the coefficients need.
    pub derived: Formulas,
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

    /// The number of the problem's unknowns, sines and hidden ones included.
    pub fn unknowns(&self) -> usize {
        self.plan.model.shape.unknowns()
    }

    /// The number of coefficients that fill the template: those of the rewritten family, if there is one.
    pub fn sources(&self) -> usize {
        self.kernel.rewriting.as_ref().map_or(&self.plan.model.shape, |own| &own.shape).terms()
    }

    fn constants<const TWOFOLD: bool>(&self) -> String {
        let kernel = self.kernel;
        let sizes = [
            ("UNKNOWNS", self.unknowns()),
            ("SOURCES", self.sources()),
            ("ROWS", kernel.schedule.rows),
            ("WANTED", kernel.wanted),
            ("ORDER", kernel.order),
            ("ROOTS", kernel.roots),
            ("HAS_SYMMETRY", usize::from(!kernel.flipped().is_empty())),
            ("HAS_REAL_PASS", usize::from(suits_real_pass(kernel, TWOFOLD))),
            ("ELIMINATES_IN_LOOPS", usize::from(self.loops != Loops::None)),
            ("REDUCES_IN_LOOPS", usize::from(self.loops == Loops::All)),
            ("SHOWS_FINITE", usize::from(kernel.shows_finite)),
        ];
        let sizes: String = sizes.iter().map(|(name, size)| format!("#define PART_{name} {size}\n")).collect();
        format!("{sizes}#define PART_DEFLATION {}\n", literal(DEFLATION * Traced::<TWOFOLD>::FINENESS))
    }

    /// The C of the part, given the code of its traced blocks and the declarations of what they keep in the workspace.
    pub fn source<const TWOFOLD: bool>(&self, name: &str, blocks: &str, fields: &str) -> String {
        let mut files = vec![
            self.constants::<TWOFOLD>(),
            include_str!("c/work.c").replace("    /* ARRAYS */\n", fields),
            blocks.into(),
            include_str!("c/reflector.c").into(),
            self.loops.source(self.kernel),
            include_str!("c/polish.c").replace("kind_", "real_"),
            include_str!("c/polish.c").replace("kind_", "complex_"),
            include_str!("c/follow.c").into(),
        ];
        if suits_real_pass(self.kernel, TWOFOLD) {
            let number = |value: f64| if TWOFOLD { format!("{{{}, 0.0}}", literal(value)) } else { literal(value) };
            files.push(table("number", "sides", CHANGES.map(|change| number(change[0]))));
            files.push(table("number", "bends", CHANGES.map(|change| number(change[1]))));
            files.push(include_str!("c/real_pass.c").into());
        }
        files.extend(
            [include_str!("c/francis.c"), include_str!("c/full_pass.c"), include_str!("c/attempt.c")].map(Into::into),
        );
        let files: Vec<&str> = files.iter().map(|file| file.trim_end()).filter(|file| !file.is_empty()).collect();
        let source = files.join("\n\n").replace("part_", &format!("{name}_"));
        source.replace("PART_", &format!("{}_", name.to_uppercase())) + "\n\n"
    }
}
