//! `roots` and `gcd`: polynomials in one unknown, each a line of coefficients with the lowest index first.

use crate::arguments::positive;
use crate::output::{
    Failure, Output, about, complex_json, complex_text, counted, full_complex_text, headed_table, joined, labelled,
    real_text, table, warn,
};
use clap::{Args, ValueEnum};
use serde_json::json;
use sparseres::internal::{LooseRow, name_of, read_loose_rows};
use sparseres::{Basis, Companion, GcdMethod, GcdOptions, approximate_gcd, distinct_roots, low_rank_sylvester};
use std::path::{Path, PathBuf};

fn read_lines(path: &Path, count: usize, what: &str) -> Result<Vec<LooseRow>, Failure> {
    let rows = read_loose_rows(path)?;
    if let Some(row) = rows.iter().find(|row| row.has_label).filter(|_| rows.iter().any(|row| !row.has_label)) {
        let cause = "a word stands where another line has its first number; give every line a label, or none";
        return Err(Failure::Input(format!("{}: line {}, column 1: {cause}", name_of(path), row.line)));
    }
    let place = rows.get(count).map_or(String::new(), |row| format!("line {}: ", row.line));
    let wrong = || {
        Failure::Input(format!(
            "{}: {place}expected {} of numbers ({what}), but found {}",
            name_of(path),
            counted(count, "line"),
            rows.len()
        ))
    };
    if rows.len() == count { Ok(rows) } else { Err(wrong()) }
}

/// The name that `--basis` takes for a basis.
fn basis_name(basis: impl ValueEnum) -> String {
    basis.to_possible_value().map_or_else(String::new, |value| value.get_name().into())
}

#[derive(Args)]
struct NoiseFlags {
    /// The relative error of the coefficients, if it is known
    #[arg(long, value_name = "EPS", value_parser = |text: &str| if text.parse() == Ok(0.0) { Ok(0.0) } else { positive(text) })]
    noise: Option<f64>,
    /// Each coefficient's error is relative to itself, not to the norm of all
    #[arg(long)]
    componentwise: bool,
}

impl NoiseFlags {
    fn options(&self, basis: Basis) -> GcdOptions {
        self.noise.into_iter().fold(GcdOptions::new().basis(basis).componentwise(self.componentwise), GcdOptions::noise)
    }
}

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
pub struct Roots {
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

impl Roots {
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
                let steps =
                    lines[1].values.iter().zip(&lines[2].values).zip(&lines[3].values).map(|((&a, &b), &c)| [a, b, c]);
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
        let (values, multiplicities): (Vec<_>, Vec<_>) =
            found.roots.iter().map(|root| (root.value, root.multiplicity)).unzip();
        let errors: Vec<f64> = found.roots.iter().map(|root| root.error).collect();
        let rows = found
            .roots
            .iter()
            .map(|root| vec![complex_text(root.value), root.multiplicity.to_string(), format!("{:.0e}", root.error)]);
        out.print(
            || json!({"basis": basis_name(self.basis), "roots": complex_json(&values), "multiplicities": multiplicities, "errors": errors, "backward_error": found.backward_error}),
            || format!("{} in the {} basis; backward error {:.1e}\n{}", counted(values.len(), "distinct root"), basis_name(self.basis), found.backward_error, headed_table(["root", "multiplicity", "error"], rows)),
        )
    }

    pub fn run(&self, out: &Output) -> Result<(), Failure> {
        if self.distinct || self.noise.noise.is_some() {
            return self.run_distinct(out);
        }
        let companion = self.companion()?;
        let (roots, matrix) =
            (companion.roots().map_err(about(&self.file))?, if self.matrix { companion.matrix()? } else { Vec::new() });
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
            let shown = table(rows().map(|row| row.iter().map(|&value| complex_text(value)).collect()));
            let list = table(roots.iter().map(|&root| vec![root_text(root)]));
            format!(
                "{} in the {} basis\n{list}{}{shown}",
                counted(roots.len(), "root"),
                basis_name(self.basis),
                if self.matrix { "\ncompanion matrix\n" } else { "" }
            )
        };
        out.print(as_json, as_text)
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum GcdBasis {
    Bernstein,
    ScaledBernstein,
    Power,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum MethodFlag {
    /// Multiplicities where both polynomials have few distinct roots, else subresultants
    Auto,
    /// The highest degree that fits the noise
    Subresultants,
    /// The roots that the two polynomials share
    Multiplicities,
    /// Winkler and Allan's structured total least norm, with its certificates
    Stln,
}

#[derive(Args)]
pub struct Gcd {
    /// Two lines of coefficients, lowest index first, or - for standard input
    file: PathBuf,
    /// The basis of the coefficients
    #[arg(long, value_enum, default_value_t = GcdBasis::Bernstein)]
    basis: GcdBasis,
    #[command(flatten)]
    noise: NoiseFlags,
    /// The degree of the divisor [default: found from the data]
    #[arg(long, value_name = "K")]
    degree: Option<usize>,
    /// How the divisor is found
    #[arg(long, value_enum, default_value_t = MethodFlag::Auto)]
    method: MethodFlag,
    /// With stln: the weight of the second polynomial [default: the best of a scan]
    #[arg(long, value_parser = positive)]
    alpha: Option<f64>,
}

impl Gcd {
    fn options(&self) -> GcdOptions {
        let basis = match self.basis {
            GcdBasis::Bernstein => Basis::Bernstein,
            GcdBasis::ScaledBernstein => Basis::ScaledBernstein,
            GcdBasis::Power => Basis::Power,
        };
        let options = self.noise.options(basis).method(match self.method {
            MethodFlag::Subresultants => GcdMethod::Subresultants,
            MethodFlag::Multiplicities => GcdMethod::Multiplicities,
            MethodFlag::Auto | MethodFlag::Stln => GcdMethod::Automatic,
        });
        self.alpha.into_iter().fold(self.degree.into_iter().fold(options, GcdOptions::degree), GcdOptions::alpha)
    }

    pub fn run(&self, out: &Output) -> Result<(), Failure> {
        let (lines, options) = (read_lines(&self.file, 2, "one for each polynomial")?, self.options());
        let [f, g] = [&lines[0], &lines[1]].map(|line| line.real().map_err(about(&self.file)));
        let (f, g) = (f?, g?);
        let gcd = approximate_gcd(&f, &g, &options).map_err(about(&self.file))?;
        let low_rank = (self.method == MethodFlag::Stln && gcd.degree > 0)
            .then(|| low_rank_sylvester(&f, &g, gcd.degree, &options));
        let low_rank = low_rank.transpose().map_err(about(&self.file))?;
        if !gcd.fits {
            warn(
                "warning",
                format!(
                    "no divisor of degree {} fits the noise: the best found needs a change of {:.1e}",
                    gcd.degree, gcd.backward_error
                ),
            );
        }
        let as_json = || {
            let mut value = json!({
                "basis": basis_name(self.basis),
                "status": if gcd.fits { "ok" } else { "does-not-fit" },
                "degree": gcd.fits.then_some(gcd.degree),
                "gcd": gcd.fits.then_some(&gcd.divisor),
                "cofactors": gcd.fits.then_some(&gcd.cofactors),
                "backward_error": gcd.backward_error,
            });
            if let Some(found) = &low_rank {
                value["stln"] = json!({
                    "alpha": found.alpha,
                    "within_bounds": found.within_bounds,
                    "changes": found.changes,
                    "residual": found.residual,
                    "singular_value_ratio": found.singular_value_ratio,
                    "corrected": found.corrected,
                    "matrix": found.matrix,
                });
            }
            value
        };
        let list = |values: &[f64]| joined(values.iter().map(|&value| real_text(value)), " ");
        let mut lines = vec![
            ("basis", basis_name(self.basis)),
            ("degree", if gcd.fits { gcd.degree.to_string() } else { format!("{} does not fit", gcd.degree) }),
        ];
        let polynomials = [("gcd", &gcd.divisor), ("cofactor 1", &gcd.cofactors[0]), ("cofactor 2", &gcd.cofactors[1])];
        lines.extend(polynomials.into_iter().filter(|_| gcd.fits).map(|(name, values)| (name, list(values))));
        lines.push(("backward error", format!("{:.1e}", gcd.backward_error)));
        lines.extend(low_rank.iter().flat_map(|found| {
            let bounds = if found.within_bounds { "within" } else { "not within" };
            let changes = format!("{:.1e} and {:.1e}, {bounds} the bounds", found.changes[0], found.changes[1]);
            let certificates =
                format!("residual {:.1e}, singular-value ratio {:.1e}", found.residual, found.singular_value_ratio);
            [
                ("alpha", real_text(found.alpha)),
                ("changes", changes),
                ("certificates", certificates),
                ("corrected 1", list(&found.corrected[0])),
                ("corrected 2", list(&found.corrected[1])),
            ]
        }));
        out.print(as_json, || labelled(&lines))
    }
}
