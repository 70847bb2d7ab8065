//! The program `sparseres`: arguments and printing only.

mod apps;
mod arguments;
mod batch;
mod export;
mod joint;
mod output;
mod plan;
mod progress;
mod solution;
mod solve;
mod univariate;
mod volume;

use arguments::{Arguments, Command};
use clap::Parser;
use output::{Failure, Output, warn};
use std::process::ExitCode;

fn run(arguments: Arguments) -> Result<(), Failure> {
    let out = &Output { json: arguments.json };
    match arguments.command {
        Command::Solve(command) => command.run(out),
        Command::Plan(command) => command.run(out),
        Command::Inspect(command) => command.run(out),
        Command::Batch(command) => command.run(out),
        Command::Export(command) => command.run(out),
        Command::MixedVolume(command) => command.run(out),
        Command::Resultant(command) => command.run(out),
        Command::Quotient(command) => command.run(out),
        Command::JointEigen(command) => command.run(out),
        Command::Roots(command) => command.run(out),
        Command::Gcd(command) => command.run(out),
        Command::Relpose(command) => command.run(out),
        Command::Ring(command) => command.run(out),
        Command::Ik(command) => command.run(out),
    }
}

fn main() -> ExitCode {
    sparseres::internal::stop_blas_threads();
    match run(Arguments::parse()) {
        // The reader has seen all that it wants.
        Ok(()) | Err(Failure::ClosedPipe) => ExitCode::SUCCESS,
        Err(Failure::Input(message)) => {
            warn("error", message);
            ExitCode::from(1)
        }
        Err(Failure::Usage(message)) => {
            warn("error", message);
            ExitCode::from(2)
        }
    }
}
