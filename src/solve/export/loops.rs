//! The steps that run as loops over tables where a template is large. Straight-line code would outgrow the cache and the compiler.

use super::printer::literal;
use crate::plan::template::kernel::Kernel;

/// The columns of a strip in [`Kernel::single_schedule`]. Rows of matrices are padded to a multiple of it.
pub const STRIP: usize = 4;
/// Past so many multiply-adds, and past this order, loops on vectors are faster than straight-line code on doubles.
const MOST_STRAIGHT_ELIMINATION: usize = 6_000;
const MOST_STRAIGHT_ORDER: usize = 10;
const NUMBERS_ON_A_LINE: usize = 16;

/// Which steps run as loops.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Loops {
    None,
    Elimination,
    /// Also the Hessenberg form and its eigenvectors.
    All,
}

/// A constant array. C allows no empty one.
pub fn table(kind: &str, name: &str, values: impl IntoIterator<Item = impl ToString>) -> String {
    let mut values: Vec<String> = values.into_iter().map(|value| value.to_string()).collect();
    if values.is_empty() {
        values.push("0".into());
    }
    let lines: String = values.chunks(NUMBERS_ON_A_LINE).map(|line| format!("    {},\n", line.join(", "))).collect();
    format!("static const {kind} part_{name}[] = {{\n{lines}}};\n\n")
}

/// `c/eliminate.c` after its tables, whose layout it describes.
fn elimination(kernel: &Kernel) -> String {
    let schedule = &kernel.single_schedule;
    let mut steps = Vec::new();
    let mut starts = Vec::new();
    for step in &schedule.steps {
        starts.push(steps.len());
        steps.extend([step.rows.len(), step.strips.len()].iter().chain(&step.rows).chain(&step.strips));
    }
    [
        table("uint32_t", "places", schedule.entries.iter().map(|entry| entry[0])),
        table("uint32_t", "sources", schedule.entries.iter().map(|entry| entry[1])),
        table("uint32_t", "step_starts", starts),
        table("uint16_t", "steps", steps.iter().map(usize::to_string)),
        include_str!("c/eliminate.c").into(),
    ]
    .concat()
}

/// `c/hessenberg.c` after its tables, which list the terms of the action matrix.
fn hessenberg(kernel: &Kernel) -> String {
    [
        table("uint16_t", "action_rows", kernel.action.iter().map(|entry| entry.0)),
        table("uint16_t", "action_columns", kernel.action.iter().map(|entry| entry.1)),
        table("double", "action_weights", kernel.action.iter().map(|entry| literal(entry.2))),
        include_str!("c/hessenberg.c").into(),
    ]
    .concat()
}

impl Loops {
    pub fn of(kernel: &Kernel) -> Self {
        if kernel.wanted == 0 {
            Self::None
        } else if kernel.order > MOST_STRAIGHT_ORDER {
            Self::All
        } else if kernel.schedule.cost() > MOST_STRAIGHT_ELIMINATION {
            Self::Elimination
        } else {
            Self::None
        }
    }

    /// Their tables and their code.
    pub fn source(self, kernel: &Kernel) -> String {
        match self {
            Self::None => String::new(),
            Self::Elimination => elimination(kernel),
            Self::All => elimination(kernel) + "\n" + &hessenberg(kernel),
        }
    }
}
