//! `export`: a saved plan as a solver in C.

use crate::output::{Failure, Output, about, is_same_file, labelled};
use clap::Args;
use serde_json::json;
use sparseres::Plan;
use std::path::PathBuf;

#[derive(Args)]
pub struct ExportCommand {
    /// A saved plan
    plan: PathBuf,
    /// Where to write the solver. NAME.h goes beside it, and the function is NAME_solve
    #[arg(short, long, value_name = "NAME.c")]
    output: PathBuf,
}

impl ExportCommand {
    pub fn run(&self, out: &Output) -> Result<(), Failure> {
        let plan = Plan::load(&self.plan)?;
        let header = self.output.with_extension("h");
        if is_same_file(&self.plan, &self.output) || is_same_file(&self.plan, &header) {
            return Err(Failure::Usage("the solver would overwrite the plan that it is made from".into()));
        }
        let solver = plan.export_to(&self.output).map_err(about(&self.plan))?;
        let function = format!("{}_solve", self.output.file_stem().unwrap_or_default().display());
        let [source, header] = [&self.output, &header].map(|path| path.display().to_string());
        let as_json = || {
            json!({
                "source": source,
                "header": header,
                "function": function,
                "most_roots": solver.most_roots(),
                "stack_bytes": solver.stack_bytes(),
            })
        };
        let as_text = || {
            labelled(&[
                ("source", source.clone()),
                ("header", header.clone()),
                ("function", function.clone()),
                ("most roots", solver.most_roots().to_string()),
                ("stack", format!("at most {} bytes", solver.stack_bytes())),
            ])
        };
        out.print(as_json, as_text)
    }
}
