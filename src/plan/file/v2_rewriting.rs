//! The rewriting of a plan in format version 2. These types are frozen too.

use crate::math::poly::program::{Product, Program};
use crate::plan::rewriting;
use num_complex::Complex64;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Rewriting {
    stages: Vec<Stage>,
    changes: Vec<Change>,
    equations: Polynomials,
    nonzero: Vec<bool>,
    steps: Vec<String>,
}

#[derive(Serialize, Deserialize)]
enum Stage {
    /// Each product is two slots, and whether it is subtracted.
    Sums {
        inputs: Vec<u32>,
        nodes: Vec<Vec<(u32, u32, bool)>>,
        outputs: Vec<u32>,
    },
    Elimination {
        entries: Vec<[usize; 3]>,
        rows: usize,
        others: usize,
    },
    NullSpace {
        entries: Vec<Option<u32>>,
        columns: usize,
    },
}

#[derive(Serialize, Deserialize)]
struct Polynomials {
    supports: Vec<Vec<Vec<i32>>>,
    coefficients: Vec<u32>,
}

#[derive(Serialize, Deserialize)]
enum Change {
    Substitution(Vec<usize>, Polynomials),
    Linear(Vec<usize>, Polynomials),
    Chart { replaced: Vec<usize>, new: usize, basis: u32 },
    Symmetry(Vec<usize>),
}

impl Rewriting {
    pub fn encode(own: &rewriting::Rewriting) -> Self {
        Self {
            stages: own.stages.iter().cloned().map(Stage::encode).collect(),
            changes: own.changes.iter().cloned().map(Change::encode).collect(),
            equations: Polynomials::encode(own.equations.clone()),
            nonzero: own.nonzero.clone(),
            steps: own.steps.clone(),
        }
    }

    pub fn decode(self) -> rewriting::Rewriting {
        rewriting::Rewriting {
            stages: self.stages.into_iter().map(Stage::decode).collect(),
            changes: self.changes.into_iter().map(Change::decode).collect(),
            equations: self.equations.decode(),
            nonzero: self.nonzero,
            steps: self.steps,
        }
    }
}

impl Stage {
    fn encode(stage: rewriting::Stage) -> Self {
        match stage {
            rewriting::Stage::Sums { inputs, program } => {
                let product = |own: &Product| (own.left, own.right, own.scale.value.re < 0.0);
                let nodes = program.nodes.iter().map(|node| node.iter().map(product).collect()).collect();
                Self::Sums { inputs, nodes, outputs: program.outputs }
            }
            rewriting::Stage::Elimination { entries, rows, others } => Self::Elimination { entries, rows, others },
            rewriting::Stage::NullSpace { entries, columns } => Self::NullSpace { entries, columns },
        }
    }

    fn decode(self) -> rewriting::Stage {
        match self {
            Self::Sums { inputs, nodes, outputs } => {
                let product = |(left, right, is_negative)| Product {
                    scale: Complex64::from(if is_negative { -1.0 } else { 1.0 }).into(),
                    left,
                    right,
                };
                let nodes = nodes.into_iter().map(|node| node.into_iter().map(product).collect()).collect();
                rewriting::Stage::Sums { program: Program { inputs: inputs.len(), nodes, outputs }, inputs }
            }
            Self::Elimination { entries, rows, others } => rewriting::Stage::Elimination { entries, rows, others },
            Self::NullSpace { entries, columns } => rewriting::Stage::NullSpace { entries, columns },
        }
    }
}

impl Polynomials {
    fn encode(own: rewriting::Polynomials) -> Self {
        Self { supports: own.supports, coefficients: own.coefficients }
    }

    fn decode(self) -> rewriting::Polynomials {
        rewriting::Polynomials { supports: self.supports, coefficients: self.coefficients }
    }
}

impl Change {
    fn encode(change: rewriting::Change) -> Self {
        match change {
            rewriting::Change::Substitution { eliminated, values } => {
                Self::Substitution(eliminated, Polynomials::encode(values))
            }
            rewriting::Change::Linear { eliminated, matrix } => Self::Linear(eliminated, Polynomials::encode(matrix)),
            rewriting::Change::Chart { replaced, new, basis } => Self::Chart { replaced, new, basis },
            rewriting::Change::Symmetry { flipped } => Self::Symmetry(flipped),
        }
    }

    fn decode(self) -> rewriting::Change {
        match self {
            Self::Substitution(eliminated, values) => {
                rewriting::Change::Substitution { eliminated, values: values.decode() }
            }
            Self::Linear(eliminated, matrix) => rewriting::Change::Linear { eliminated, matrix: matrix.decode() },
            Self::Chart { replaced, new, basis } => rewriting::Change::Chart { replaced, new, basis },
            Self::Symmetry(flipped) => rewriting::Change::Symmetry { flipped },
        }
    }
}
