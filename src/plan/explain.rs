//! What batches do with a plan, in words.

use super::prepared::{Offset, Plan, Special};
use crate::problem::system::abridged;

impl Plan {
    /// What the planner did to the equations before it made the template of batches, one step in each phrase.
    pub fn rewriting_steps(&self) -> &[String] {
        self.0.compiled.rewriting.as_ref().map_or(&[], |rewriting| &rewriting.steps)
    }

    /// The share of the planner's trial instances that left the vector lanes for slower routes. `None` without a template, and
    /// for a plan of format 1.
    pub fn unsettled_share(&self) -> Option<f64> {
        self.0.compiled.unsettled_share
    }

    /// The relations that the parameters of all [samples](crate::PlanOptions::samples) satisfy, each as an equation.
    pub fn sample_relations(&self) -> &[String] {
        &self.0.compiled.sample_relations
    }

    /// The sentences on the rewriting, the template and its trials.
    fn lane_lines(&self) -> Vec<String> {
        let Some((template, (rows, columns))) = self.0.lanes.as_ref().zip(self.template_size()) else {
            return vec!["There is no template, so no instance is solved in vector lanes.".into()];
        };
        let mut lines: Vec<String> = self.rewriting_steps().iter().map(|step| format!("The planner {step}.")).collect();
        if template.flipped().is_empty() {
            lines.push("No symmetry is divided out.".into());
        }
        let spurious = match template.order - template.roots {
            0 => String::new(),
            count => format!(", {count} of whose eigenvalues are no roots"),
        };
        lines.push(format!(
            "A template of {rows} x {columns} gives an eigenproblem of order {}{spurious}.",
            template.order
        ));
        lines.extend(
            self.unsettled_share().map(|share| format!("{:.1}% of the trial rows left the lanes.", 100.0 * share)),
        );
        lines
    }

    /// The sentences on the second plan, which serves instances like the samples.
    fn special_lines(&self, Special { plan, origin }: &Special) -> Vec<String> {
        let mut lines = vec![format!(
            "Rows like the samples have a plan of their own, with at most {} roots:",
            plan.root_bound().unwrap_or(0)
        )];
        let moved = |(name, offset): (&String, &Offset)| match *offset {
            Offset::Constant(value) => (value != 0.0).then(|| format!("{name} from {value}")),
            Offset::Parameter(index) => Some(format!("{name} from {}", self.parameters()[index])),
        };
        let moved: Vec<String> = self.variables().iter().zip(origin).filter_map(moved).collect();
        if !moved.is_empty() {
            lines.push(format!("  It measures {}.", abridged(&moved)));
        }
        lines.extend(plan.lane_lines().iter().map(|line| format!("  {line}")));
        lines
    }

    /// How batches are solved, one sentence on each line: what was eliminated, the symmetry, the template, how the trial instances
    /// fared, and what the samples showed. The wording may change.
    pub fn explanation(&self) -> String {
        let mut lines = self.lane_lines();
        if !self.sample_relations().is_empty() {
            lines.push(format!("The samples satisfy {}.", self.sample_relations().join("; ")));
        }
        lines.extend(self.0.compiled.special.iter().flat_map(|special| self.special_lines(special)));
        lines.iter().map(|line| format!("{line}\n")).collect()
    }
}
