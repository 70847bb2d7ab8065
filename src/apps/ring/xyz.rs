//! Ring conformations in the XYZ format of molecule viewers, one frame for each.

use super::Conformation;

/// The atoms are written as carbon, since a ring's geometry names no elements.
pub fn xyz_text(conformations: &[Conformation]) -> String {
    let frame = |(conformation, number): (&Conformation, usize)| {
        let dihedrals: String = conformation.dihedrals.iter().map(|angle| format!(" {angle:.2}")).collect();
        let atoms: String =
            conformation.atoms.iter().map(|[x, y, z]| format!("C {x:14.9} {y:14.9} {z:14.9}\n")).collect();
        let flag = if conformation.approximate { " (approximate)" } else { "" };
        format!("6\nconformation {number}{flag}, dihedrals{dihedrals}\n{atoms}")
    };
    conformations.iter().zip(1..).map(frame).collect()
}
