//! `gcd`: the approximate greatest common divisor of two polynomials.

use super::{NoiseFlags, basis_name, read_lines};
use crate::arguments::positive;
use crate::output::{Failure, Output, about, joined, labelled, real_text, warn};
use clap::{Args, ValueEnum};
use serde_json::{Value, json};
use sparseres::{Basis, Gcd, GcdMethod, GcdOptions, LowRank, approximate_gcd, low_rank_sylvester};
use std::path::PathBuf;

#[derive(Clone, Copy, ValueEnum)]
enum GcdBasis {
    Bernstein,
    ScaledBernstein,
    Power,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum GcdMethodFlag {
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
pub struct GcdCommand {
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
    #[arg(long, value_enum, default_value_t = GcdMethodFlag::Auto)]
    method: GcdMethodFlag,
    /// With stln: the weight of the second polynomial [default: the best of a scan]
    #[arg(long, value_parser = positive)]
    alpha: Option<f64>,
}

impl GcdCommand {
    fn options(&self) -> GcdOptions {
        let basis = match self.basis {
            GcdBasis::Bernstein => Basis::Bernstein,
            GcdBasis::ScaledBernstein => Basis::ScaledBernstein,
            GcdBasis::Power => Basis::Power,
        };
        let method = match self.method {
            GcdMethodFlag::Subresultants => GcdMethod::Subresultants,
            GcdMethodFlag::Multiplicities => GcdMethod::Multiplicities,
            GcdMethodFlag::Auto | GcdMethodFlag::Stln => GcdMethod::Automatic,
        };
        let mut options = self.noise.options(basis).method(method);
        if let Some(degree) = self.degree {
            options = options.degree(degree);
        }
        if let Some(alpha) = self.alpha {
            options = options.alpha(alpha);
        }
        options
    }

    fn json(&self, gcd: &Gcd, low_rank: Option<&LowRank>) -> Value {
        let mut value = json!({
            "basis": basis_name(self.basis),
            "status": if gcd.fits { "ok" } else { "does-not-fit" },
            "degree": gcd.fits.then_some(gcd.degree),
            "gcd": gcd.fits.then_some(&gcd.divisor),
            "cofactors": gcd.fits.then_some(&gcd.cofactors),
            "backward_error": gcd.backward_error,
        });
        if let Some(found) = low_rank {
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
    }

    fn text(&self, gcd: &Gcd, low_rank: Option<&LowRank>) -> String {
        let list = |values: &[f64]| joined(values.iter().map(|&value| real_text(value)), " ");
        let mut lines = vec![("basis", basis_name(self.basis))];
        if gcd.fits {
            lines.extend([
                ("degree", gcd.degree.to_string()),
                ("gcd", list(&gcd.divisor)),
                ("cofactor 1", list(&gcd.cofactors[0])),
                ("cofactor 2", list(&gcd.cofactors[1])),
            ]);
        } else {
            lines.push(("degree", format!("{} does not fit", gcd.degree)));
        }
        lines.push(("backward error", format!("{:.1e}", gcd.backward_error)));
        if let Some(found) = low_rank {
            let bounds = if found.within_bounds { "within" } else { "not within" };
            let changes = format!("{:.1e} and {:.1e}, {bounds} the bounds", found.changes[0], found.changes[1]);
            let certificates =
                format!("residual {:.1e}, singular-value ratio {:.1e}", found.residual, found.singular_value_ratio);
            lines.extend([
                ("alpha", real_text(found.alpha)),
                ("changes", changes),
                ("certificates", certificates),
                ("corrected 1", list(&found.corrected[0])),
                ("corrected 2", list(&found.corrected[1])),
            ]);
        }
        labelled(&lines)
    }

    pub fn run(&self, out: &Output) -> Result<(), Failure> {
        let lines = read_lines(&self.file, 2, "one for each polynomial")?;
        let f = lines[0].real().map_err(about(&self.file))?;
        let g = lines[1].real().map_err(about(&self.file))?;
        let options = self.options();
        let gcd = approximate_gcd(&f, &g, &options).map_err(about(&self.file))?;
        let low_rank = if self.method == GcdMethodFlag::Stln && gcd.degree > 0 {
            Some(low_rank_sylvester(&f, &g, gcd.degree, &options).map_err(about(&self.file))?)
        } else {
            None
        };
        if !gcd.fits {
            let message = format!(
                "no divisor of degree {} fits the noise: the best found needs a change of {:.1e}",
                gcd.degree, gcd.backward_error
            );
            warn("warning", message);
        }
        out.print(|| self.json(&gcd, low_rank.as_ref()), || self.text(&gcd, low_rank.as_ref()))
    }
}
