//! `ring`: the conformations of a six-membered ring, from a table or from a molecule.

use super::tables::{exactly, fixed, has_extension, read_table};
use crate::arguments::Numbers;
use crate::output::{Failure, Output, about, counted, headed_table, warn, write_document};
use clap::Args;
use serde_json::{Value, json};
use sparseres::internal::{name_of, xyz_text};
use sparseres::{Conformation, Conformations, Ring};
use std::path::PathBuf;

const ALIASES: &[(&str, &str)] = &[
    ("bond", "length"),
    ("bond length", "length"),
    ("bond_length", "length"),
    ("bond angle", "angle"),
    ("bond_angle", "angle"),
];

#[derive(Args)]
pub struct RingCommand {
    /// Six rows `length angle`: the bond from atom k to the next, and the angle at atom k. Or an XYZ, SDF or MOL file; or - for
    /// standard input
    file: PathBuf,
    /// Read FILE as a molecule, whatever its name
    #[arg(long)]
    molecule: bool,
    /// The numbers of the ring's six atoms in the molecule, in their order round it [default: its only six-membered ring]
    #[arg(long, value_name = "NUMBERS")]
    atoms: Option<Numbers>,
    /// "LENGTH ANGLE": by how much the data may change for the ring to close, or 0 for not at all [default: 0.04% and 0.05 degrees]
    #[arg(long, value_name = "NUMBERS")]
    tolerance: Option<Numbers>,
    /// List so many evenly spaced members of each flexible family
    #[arg(long, value_name = "N", default_value_t = 0)]
    members: usize,
    /// Write the atoms in the XYZ format [default FILE: standard output]
    #[arg(long, value_name = "FILE", num_args = 0..=1, default_missing_value = "-")]
    xyz: Option<PathBuf>,
}

fn as_json(conformations: &[Conformation]) -> Value {
    let one = |own: &Conformation| {
        json!({
            "atoms": own.atoms,
            "dihedrals": own.dihedrals,
            "flaps": own.flaps,
            "singular": own.singular,
            "approximate": own.approximate,
            "length_error": own.length_error,
            "angle_error": own.angle_error,
        })
    };
    conformations.iter().map(one).collect()
}

fn as_text(conformations: &[Conformation]) -> String {
    let row = |own: &Conformation| {
        let mut cells = fixed(&[&own.flaps[..], &own.dihedrals].concat(), 3);
        if own.approximate {
            cells.push(format!("approximate: off by {:.1e} and {:.3} degrees", own.length_error, own.angle_error));
        } else if own.singular {
            cells.push("singular".into());
        }
        cells
    };
    let header = ["flap 1", "flap 3", "flap 5", "1-2-3-4", "2-3-4-5", "3-4-5-6", "4-5-6-1", "5-6-1-2", "6-1-2-3"];
    headed_table(header, conformations.iter().map(row))
}

fn summary(answer: &Conformations) -> String {
    let mut text = counted(answer.rigid.len(), "rigid conformation");
    let approximate = answer.rigid.iter().filter(|own| own.approximate).count();
    if approximate > 0 {
        text += &format!(", {approximate} of them approximate");
    }
    if answer.flexible && answer.members.is_empty() {
        text += "; there is also a flexible family, whose members --members lists";
    }
    text
}

impl RingCommand {
    fn bonds_of_molecule(&self) -> Result<[[f64; 2]; 6], Failure> {
        let numbers = self.atoms.as_ref().map(|own| exactly::<6>("atoms", own)).transpose()?;
        if numbers.iter().flatten().any(|number| number.fract() != 0.0 || *number < 1.0) {
            return Err(Failure::Usage("--atoms takes whole numbers, from 1".into()));
        }
        let numbers = numbers.map(|own| own.map(|number| number as usize));
        Ok(Ring::bonds_of(&Ring::read_atoms(&self.file, numbers)?))
    }

    fn bonds_of_table(&self) -> Result<[[f64; 2]; 6], Failure> {
        let rows = read_table(&self.file, &["length", "angle"], ALIASES)?;
        if rows.len() != 6 {
            let name = name_of(&self.file);
            return Err(Failure::Input(format!(
                "{name}: expected 6 rows, one for each atom, but found {}",
                rows.len()
            )));
        }
        Ok(std::array::from_fn(|atom| [rows[atom][0], rows[atom][1]]))
    }

    pub fn run(&self, out: &Output) -> Result<(), Failure> {
        let is_molecule =
            self.molecule || self.atoms.is_some() || has_extension(&self.file, &["xyz", "sdf", "sd", "mol"]);
        let bonds = if is_molecule { self.bonds_of_molecule()? } else { self.bonds_of_table()? };
        let mut solver = Ring::new()?;
        if let Some(given) = &self.tolerance {
            let [length, angle] = if given.0 == [0.0] { [0.0; 2] } else { exactly("tolerance", given)? };
            solver.set_tolerance(length, angle)?;
        }
        solver.set_members(self.members)?;
        let answer = solver.solve(&bonds).map_err(about(&self.file))?;
        if write_document(self.xyz.as_ref(), || xyz_text(&[&answer.rigid[..], &answer.members].concat()))? {
            // The atoms alone do not show these cases.
            if answer.flexible || answer.rigid.is_empty() || answer.rigid.iter().any(|own| own.approximate) {
                warn("warning", summary(&answer));
            }
            return Ok(());
        }
        let text = || {
            let mut text = format!("{}\n{}", summary(&answer), as_text(&answer.rigid));
            if self.members > 0 {
                text += &format!("\n{} of flexible families\n", counted(answer.members.len(), "member"));
                text += &as_text(&answer.members);
            }
            text
        };
        let document = || {
            json!({
                "flexible": answer.flexible,
                "conformations": as_json(&answer.rigid),
                "members": as_json(&answer.members),
            })
        };
        out.print(document, text)
    }
}
