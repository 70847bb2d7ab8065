//! The payload of format version 1, and its conversions.
//!
//! These types are frozen. Postcard stores fields and variants by position, so none may be added, removed or moved.
//! They repeat types of the library on purpose: those are then free to change.

use crate::math::base::error::Result;
use crate::math::base::residue::Residue;
use crate::math::poly::monomial::Support;
use crate::math::poly::program;
use crate::plan::matrix::{layout, reduction};
use crate::plan::{options, prepared};
use crate::problem::statement::Problem;
use crate::problem::system;
use num_complex::Complex64;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Plan {
    family: Family,
    torus: bool,
    seed: u64,
    max_columns: usize,
    root_bound: Option<usize>,
    matrix: Option<Layout>,
    template: Option<Layout>,
}

#[derive(Serialize, Deserialize)]
struct Family {
    variables: Vec<String>,
    parameters: Vec<String>,
    supports: Vec<Vec<Vec<i32>>>,
    inputs: usize,
    nodes: Vec<Vec<Product>>,
    outputs: Vec<u32>,
}

/// A constant times two slots. The constant is given as the nearest double, and modulo the prime 1073734813.
#[derive(Serialize, Deserialize)]
struct Product {
    re: f64,
    im: f64,
    residue: u64,
    left: u32,
    right: u32,
}

#[derive(Serialize, Deserialize)]
struct Layout {
    construction: Construction,
    eigenvalue: Eigenvalue,
    /// Each row's polynomial and shift.
    rows: Vec<(usize, Vec<i32>)>,
    columns: Vec<Vec<i32>>,
    constant: usize,
    excess: usize,
    verified: bool,
}

#[derive(Serialize, Deserialize)]
enum Construction {
    Automatic,
    Incremental,
    Subdivision,
    FullSubdivision,
    Template,
    Given,
}

#[derive(Serialize, Deserialize)]
enum Eigenvalue {
    Unknown(usize),
    Form(Vec<f64>),
    Absent,
}

impl Plan {
    pub fn encode(plan: &prepared::CompiledPlan) -> Self {
        Self {
            family: Family::encode(&plan.family, &plan.program),
            torus: plan.torus,
            seed: plan.seed,
            max_columns: plan.max_columns,
            root_bound: plan.root_bound,
            matrix: plan.matrix.as_ref().map(Layout::encode),
            template: plan.template.as_ref().map(Layout::encode),
        }
    }

    /// This version did not keep the problem as written, so `problem` supplies it, given the supports and the program.
    pub fn decode(
        self,
        problem: impl FnOnce(&[Support], &program::Program) -> Result<Problem>,
    ) -> Result<prepared::CompiledPlan> {
        let (family, program) = self.family.decode(problem)?;
        Ok(prepared::CompiledPlan {
            family,
            program,
            is_bound_a_volume: false,
            has_curve: false,
            rewriting: None,
            unsettled_share: None,
            sample_relations: Vec::new(),
            special: None,
            text: None,
            torus: self.torus,
            seed: self.seed,
            max_columns: self.max_columns,
            root_bound: self.root_bound,
            matrix: self.matrix.map(Layout::decode),
            template: self.template.map(Layout::decode),
        })
    }
}

impl Family {
    fn encode(family: &system::Definition, program: &program::Program) -> Self {
        Self {
            variables: family.variables.clone(),
            parameters: family.parameters.clone(),
            supports: family.supports.clone(),
            inputs: program.inputs,
            nodes: program.nodes.iter().map(|node| node.iter().map(Product::encode).collect()).collect(),
            outputs: program.outputs.clone(),
        }
    }

    fn decode(
        self,
        problem: impl FnOnce(&[Support], &program::Program) -> Result<Problem>,
    ) -> Result<(system::Definition, program::Program)> {
        let nodes = self.nodes.iter().map(|node| node.iter().map(Product::decode).collect()).collect();
        let program = program::Program { inputs: self.inputs, nodes, outputs: self.outputs };
        let problem = problem(&self.supports, &program)?;
        let Self { variables, parameters, supports, .. } = self;
        Ok((system::Definition { variables, parameters, problem, supports }, program))
    }
}

impl Product {
    fn encode(product: &program::Product) -> Self {
        let program::Constant { value, residue } = product.scale;
        Self { re: value.re, im: value.im, residue: residue.value().into(), left: product.left, right: product.right }
    }

    fn decode(&self) -> program::Product {
        let scale = program::Constant { value: Complex64::new(self.re, self.im), residue: Residue::new(self.residue) };
        program::Product { scale, left: self.left, right: self.right }
    }
}

impl Layout {
    fn encode(layout: &layout::Layout) -> Self {
        Self {
            construction: match layout.construction {
                options::Construction::Automatic => Construction::Automatic,
                options::Construction::Incremental => Construction::Incremental,
                options::Construction::Subdivision => Construction::Subdivision,
                options::Construction::FullSubdivision => Construction::FullSubdivision,
                options::Construction::Template => Construction::Template,
                options::Construction::Given => Construction::Given,
            },
            eigenvalue: match &layout.eigenvalue {
                reduction::Eigenvalue::Unknown(index) => Eigenvalue::Unknown(*index),
                reduction::Eigenvalue::Form(weights) => Eigenvalue::Form(weights.clone()),
                reduction::Eigenvalue::Absent => Eigenvalue::Absent,
            },
            rows: layout.rows.iter().map(|row| (row.polynomial, row.shift.clone())).collect(),
            columns: layout.columns.clone(),
            constant: layout.constant,
            excess: layout.excess,
            verified: layout.verified,
        }
    }

    fn decode(self) -> layout::Layout {
        layout::Layout {
            construction: match self.construction {
                Construction::Automatic => options::Construction::Automatic,
                Construction::Incremental => options::Construction::Incremental,
                Construction::Subdivision => options::Construction::Subdivision,
                Construction::FullSubdivision => options::Construction::FullSubdivision,
                Construction::Template => options::Construction::Template,
                Construction::Given => options::Construction::Given,
            },
            eigenvalue: match self.eigenvalue {
                Eigenvalue::Unknown(index) => reduction::Eigenvalue::Unknown(index),
                Eigenvalue::Form(weights) => reduction::Eigenvalue::Form(weights),
                Eigenvalue::Absent => reduction::Eigenvalue::Absent,
            },
            rows: self.rows.into_iter().map(|(polynomial, shift)| options::Row::new(polynomial, shift)).collect(),
            columns: self.columns,
            constant: self.constant,
            excess: self.excess,
            verified: self.verified,
        }
    }
}
