//! One way for a ring to close, and the measures of six atoms.

use super::closure::{Bonds, Closure};
use crate::apps::geometry::{Vector, cross, degrees, dot, length, minus};
use std::array::from_fn;

/// One way for the ring to close.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Conformation {
    /// How far atoms 1, 3 and 5 are turned out of the plane of the others, in degrees: 0 points away from that triangle,
    /// and 90 along +z.
    pub flaps: [f64; 3],
    /// For each k, the dihedral angle of atoms k to k + 3, in degrees with IUPAC's sign.
    pub dihedrals: [f64; 6],
    /// The atoms, in the unit of the lengths. Atoms 2, 4 and 6 lie anticlockwise in the plane z = 0, about the origin.
    pub atoms: [[f64; 3]; 6],
    /// Whether several conformations meet here, as in a planar ring.
    pub singular: bool,
    /// Whether it closes only with lengths and angles that differ from the given ones, within the tolerance.
    pub approximate: bool,
    /// For an approximate one, the largest difference of a bond's length from the given one. Otherwise zero.
    pub length_error: f64,
    /// The same for the bond angles, in degrees.
    pub angle_error: f64,
}

fn dihedral([a, b, c, d]: [Vector; 4]) -> f64 {
    let first = minus(b, a);
    let axis = minus(c, b);
    let last = minus(d, c);
    degrees((length(axis) * dot(first, cross(axis, last))).atan2(dot(cross(first, axis), cross(axis, last))))
}

/// The bond lengths and angles of six atoms.
pub fn measure(atoms: &[Vector; 6]) -> Bonds {
    from_fn(|k| {
        let back = minus(atoms[(k + 5) % 6], atoms[k]);
        let ahead = minus(atoms[(k + 1) % 6], atoms[k]);
        [length(ahead), length(cross(back, ahead)).atan2(dot(back, ahead)).to_degrees()]
    })
}

/// A conformation with its flap angles in radians, as the descents and traces need them.
pub struct Located {
    pub angles: [f64; 3],
    pub conformation: Conformation,
}

impl Conformation {
    /// `flaps` are in radians.
    pub(super) fn new(closure: &Closure, flaps: &[f64; 3], singular: bool) -> Self {
        let atoms = closure.atoms(flaps);
        Self {
            flaps: flaps.map(degrees),
            dihedrals: from_fn(|k| dihedral(from_fn(|step| atoms[(k + step) % 6]))),
            // Adding zero turns -0 into 0.
            atoms: atoms.map(|atom| atom.map(|coordinate| coordinate * closure.unit + 0.0)),
            singular,
            approximate: false,
            length_error: 0.0,
            angle_error: 0.0,
        }
    }
}
