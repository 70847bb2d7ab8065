//! Records the passes as programs.

use super::eliminant;
use super::equations::{Equations, Form};
use super::ports::Ports;
use super::recorder::Recorder;
use super::row::Row;
use super::setting::{Family, Pass, Request, Setting, Wanted, has_polynomial_pass};
use super::tolerances::Precision;
use crate::kernel::program::Program;
use crate::kernel::program::builder::Builder;
use crate::math::base::error::{Result, error};
use std::sync::Arc;

/// The program of one pass.
#[derive(Debug)]
pub struct Attempt {
    pub program: Arc<Program>,
    pub ports: Ports,
    /// The operations that were recorded for it, needed or not. They measure the work of compiling it.
    pub recorded: usize,
}

/// The passes that a row may take, in their order.
pub fn ladder(family: Family, wanted: Wanted) -> Vec<Pass> {
    let has_real_pass = !matches!(wanted, Wanted::AllRoots { .. }) && eliminant::suits(family.template);
    let full = [Precision::Double, Precision::DoubleDouble].map(Pass::Full);
    let first = [has_real_pass.then_some(Pass::Real), has_polynomial_pass(family, wanted).then_some(Pass::Polynomial)];
    first.into_iter().flatten().chain(full).collect()
}

/// Fails if the program would be too large, or the problem has numbers that its rows cannot hold.
pub fn record(family: Family, request: Request, pass: Pass) -> Result<Attempt> {
    let builder = Builder::new(family.template.order);
    let ports = {
        let setting = Setting { builder: &builder, family, request, pass };
        builder.round_constants(pass.precision() == Precision::Double);
        Row::new(&setting).and_then(|row| {
            let coefficients = row.coefficients(&setting)?;
            let equations = Equations::new(&setting, &row.written, coefficients.clone(), Form::cheaper(&setting));
            let recorder =
                Recorder { setting: &setting, row: &row, coefficients: &coefficients, equations: &equations };
            if pass == Pass::Real { recorder.real_pass() } else { recorder.full_pass() }
        })
    };
    let ports = ports.ok_or_else(|| error!(InvalidArgument, "its problem has numbers that are not real"))?;
    Ok(Attempt { recorded: builder.recorded(), program: Arc::new(builder.finish()?), ports })
}
