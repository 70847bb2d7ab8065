//! `roots`: the roots of one polynomial in any basis, or its distinct roots and their multiplicities.

use super::{NoiseFlags, basis_name, read_lines};
use crate::output::{
    Failure, Output, about, complex_json, complex_text, counted, full_complex_text, headed_table, table, warn,
};
use clap::{Args, ValueEnum};
use serde_json::json;
use sparseres::{Basis, Companion, MultipleRoot, distinct_roots};
use std::path::PathBuf;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum RootsBasis {
    Power,
    Bernstein,
    Chebyshev,
    Legendre,
    /// A second line holds the nodes
    Newton,
    /// The first line holds values, and a second their nodes
    Lagrange,
    /// Three more lines hold a, b and c of x p_k = a_k p_(k+1) + b_k p_k + c_k p_(k-1)
    Recurrence,
}

#[derive(Args)]
pub struct RootsCommand {
    /// A line of coefficients, lowest index first, or - for standard input
    file: PathBuf,
    /// The basis of the coefficients
    #[arg(long, value_enum, default_value_t = RootsBasis::Power)]
    basis: RootsBasis,
    /// Also print the companion matrix
    #[arg(long)]
    matrix: bool,
    /// Give the distinct roots and multiplicities of an inexact polynomial; --noise implies it
    #[arg(long, conflicts_with = "matrix")]
    distinct: bool,
    #[command(flatten)]
    noise: NoiseFlags,
}

impl RootsCommand {
    fn companion(&self) -> Result<Companion, Failure> {
        let (count, what) = match self.basis {
            RootsBasis::Newton | RootsBasis::Lagrange => (2, "the polynomial, then the nodes"),
            RootsBasis::Recurrence => (4, "the coefficients, then a, b and c"),
            _ => (1, "the coefficients"),
        };
        let lines = read_lines(&self.file, count, what)?;
        let coefficients = &lines[0].values;
        let companion = match self.basis {
            RootsBasis::Power => Companion::parse(&lines[0].words.join(" ")),
            RootsBasis::Bernstein => Companion::bernstein(coefficients),
            RootsBasis::Chebyshev => Companion::chebyshev(coefficients),
            RootsBasis::Legendre => Companion::legendre(coefficients),
            RootsBasis::Newton => Companion::newton(coefficients, &lines[1].values),
            RootsBasis::Lagrange => Companion::lagrange(coefficients, &lines[1].values),
            RootsBasis::Recurrence => {
                let [a, b, c] = [1, 2, 3].map(|line| &lines[line].values);
                if b.len() != a.len() || c.len() != a.len() {
                    let lengths = format!("{}, {} and {}", a.len(), b.len(), c.len());
                    let message = format!("the lines of a, b and c must be equally long, but have {lengths} values");
                    return Err(Failure::Input(format!("{}: {message}", sparseres::internal::name_of(&self.file))));
                }
                let steps = (0..a.len()).map(|k| [a[k], b[k], c[k]]);
                Companion::recurrence(coefficients, &steps.collect::<Vec<_>>())
            }
        };
        companion.map_err(about(&self.file))
    }

    fn run_distinct(&self, out: &Output) -> Result<(), Failure> {
        let basis = match self.basis {
            RootsBasis::Power => Basis::Power,
            RootsBasis::Bernstein => Basis::Bernstein,
            _ => return Err(Failure::Usage("multiplicities need the power or the Bernstein basis".into())),
        };
        let line = read_lines(&self.file, 1, "the coefficients")?.remove(0);
        let found = line
            .real()
            .and_then(|values| distinct_roots(&values, &self.noise.options(basis)))
            .map_err(about(&self.file))?;
        let name = basis_name(self.basis);
        let as_json = || {
            let values: Vec<_> = found.roots.iter().map(|root| root.value).collect();
            json!({
                "basis": name,
                "roots": complex_json(&values),
                "multiplicities": found.roots.iter().map(|root| root.multiplicity).collect::<Vec<_>>(),
                "errors": found.roots.iter().map(|root| root.error).collect::<Vec<_>>(),
                "backward_error": found.backward_error,
            })
        };
        let as_text = || {
            let count = counted(found.roots.len(), "distinct root");
            let row = |root: &MultipleRoot| {
                vec![complex_text(root.value), root.multiplicity.to_string(), format!("{:.0e}", root.error)]
            };
            let list = headed_table(["root", "multiplicity", "error"], found.roots.iter().map(row));
            format!("{count} in the {name} basis; backward error {:.1e}\n{list}", found.backward_error)
        };
        out.print(as_json, as_text)
    }

    pub fn run(&self, out: &Output) -> Result<(), Failure> {
        if self.distinct || self.noise.noise.is_some() {
            return self.run_distinct(out);
        }
        let companion = self.companion()?;
        let roots = companion.roots().map_err(about(&self.file))?;
        let matrix = if self.matrix { companion.matrix()? } else { Vec::new() };
        if let Some(warning) = companion.warning()? {
            warn("warning", warning);
        }
        if companion.has_cluster()? {
            warn(
                "hint",
                "some roots are repeated, or may be one multiple root that rounding has split; try --distinct",
            );
        }
        let root_text = if self.basis == RootsBasis::Power { full_complex_text } else { complex_text };
        let rows = || matrix.chunks(companion.degree().max(1));
        let as_json = || {
            let mut value = json!({"basis": basis_name(self.basis), "roots": complex_json(&roots)});
            if self.matrix {
                value["matrix"] = rows().map(complex_json).collect();
            }
            value
        };
        let as_text = || {
            let mut text = format!("{} in the {} basis\n", counted(roots.len(), "root"), basis_name(self.basis));
            text += &table(roots.iter().map(|&root| vec![root_text(root)]));
            if self.matrix {
                text += "\ncompanion matrix\n";
                text += &table(rows().map(|row| row.iter().map(|&value| complex_text(value)).collect()));
            }
            text
        };
        out.print(as_json, as_text)
    }
}
