//! The six atoms of a ring, from the first molecule of an XYZ file or of an SDF or MOL file.

use super::Ring;
use crate::apps::geometry::{Vector, length, minus};
use crate::math::base::error::{Result, ensure, error};
use crate::problem::files::file::{decode, read_with};
use std::collections::BTreeSet;
use std::path::Path;

/// Atoms are bonded if they are within this multiple of the sum of their covalent radii.
const BOND_STRETCH: f64 = 1.2;
/// The search for rings takes at most so many atoms, since it compares every pair.
const MOST_ATOMS: usize = 5000;
/// More neighbours than this suggest that the unit is not Å, and would make the search slow.
const MOST_NEIGHBOURS: usize = 8;
/// The search stops once it has found more rings than this, which are enough for the message.
const MOST_LISTED: usize = 10;

struct Atom {
    position: Vector,
    /// In Å. It is zero for hydrogen, which is in no ring.
    radius: f64,
}

struct Molecule {
    atoms: Vec<Atom>,
    /// Pairs of atoms, counted from one, if the file lists them.
    bonds: Option<Vec<[usize; 2]>>,
}

/// In Å, from an atomic number, a symbol, or a label such as `C12`.
fn covalent_radius(element: &str) -> f64 {
    let symbol = if element.parse::<u8>().is_ok() {
        element
    } else {
        element.trim_end_matches(|letter: char| !letter.is_alphabetic())
    };
    match symbol.to_lowercase().as_str() {
        "h" | "d" | "1" => 0.0,
        "b" | "5" => 0.84,
        "c" | "6" => 0.76,
        "n" | "7" => 0.71,
        "o" | "8" | "f" | "9" => 0.66,
        "si" | "14" | "p" | "15" | "s" | "16" | "cl" | "17" => 1.07,
        _ => 1.25,
    }
}

#[derive(Clone, Copy)]
struct Line<'a> {
    text: &'a str,
    /// Counted from one.
    number: usize,
}

impl Line<'_> {
    fn word(&self, index: usize) -> &str {
        self.text.split_whitespace().nth(index).unwrap_or("")
    }

    /// A field of fixed columns, without the spaces round it.
    fn columns(&self, start: usize, width: usize) -> &str {
        self.text.get(start..self.text.len().min(start + width)).unwrap_or("").trim()
    }

    /// A field of this line as a whole number. `what` names it in the error.
    fn whole(&self, field: &str, what: &str) -> Result<usize> {
        field.parse().map_err(|_| error!(Parse, "line {}: expected {what}, but found {field:?}", self.number))
    }

    fn coordinate(&self, field: &str) -> Result<f64> {
        match field.replace('\u{2212}', "-").replace(['d', 'D'], "e").parse::<f64>() {
            Ok(value) if value.is_finite() => Ok(value),
            _ => Err(error!(Parse, "line {}: expected a coordinate, but found {field:?}", self.number)),
        }
    }

    fn atom(&self, element: &str, [x, y, z]: [&str; 3]) -> Result<Atom> {
        let position = [self.coordinate(x)?, self.coordinate(y)?, self.coordinate(z)?];
        Ok(Atom { position, radius: covalent_radius(element) })
    }

    fn bond(&self, first: &str, second: &str) -> Result<[usize; 2]> {
        Ok([self.whole(first, "an atom's number")?, self.whole(second, "an atom's number")?])
    }
}

/// The first lines, as many as the file has announced. `what` names them in the error.
fn counted<'a, 'b>(lines: &'a [Line<'b>], count: usize, what: &str) -> Result<&'a [Line<'b>]> {
    lines.get(..count).ok_or_else(|| error!(Parse, "the file announces {count} {what}, but ends after {}", lines.len()))
}

impl Molecule {
    /// The number of atoms, a line of comment, and then an element and three coordinates on each line.
    fn from_xyz(lines: &[Line]) -> Result<Self> {
        let start = lines.iter().position(|line| !line.text.trim().is_empty());
        let start = start.ok_or_else(|| error!(Parse, "the file is empty"))?;
        let count = lines[start].whole(lines[start].text.trim(), "the number of atoms of an XYZ file")?;
        let rows = counted(lines.get(start + 2..).unwrap_or_default(), count, "atoms")?;
        let atom = |line: &Line| line.atom(line.word(0), [1, 2, 3].map(|k| line.word(k)));
        Ok(Self { atoms: rows.iter().map(atom).collect::<Result<_>>()?, bonds: None })
    }

    /// The lines start at the one with the counts. Fields have fixed columns, and may touch.
    fn from_v2000(lines: &[Line]) -> Result<Self> {
        let count_at = |start: usize| lines[0].whole(lines[0].columns(start, 3), "the numbers of atoms and bonds");
        let atom = |line: &Line| line.atom(line.columns(30, 4), [0, 10, 20].map(|k| line.columns(k, 10)));
        let bond = |line: &Line| line.bond(line.columns(0, 3), line.columns(3, 3));
        let atoms: Vec<Atom> = counted(&lines[1..], count_at(0)?, "atoms")?.iter().map(atom).collect::<Result<_>>()?;
        let bonds =
            counted(&lines[1 + atoms.len()..], count_at(3)?, "bonds")?.iter().map(bond).collect::<Result<_>>()?;
        Ok(Self { atoms, bonds: Some(bonds) })
    }

    /// Every line starts with the two words `M  V30`. Atoms and bonds each stand between a `BEGIN` and an `END`.
    fn from_v3000(lines: &[Line]) -> Result<Self> {
        let block = |name: &'static str| {
            let inside = lines.iter().skip_while(move |line| (line.word(2), line.word(3)) != ("BEGIN", name)).skip(1);
            inside.take_while(|line| line.word(2) != "END")
        };
        let atom = |line: &Line| line.atom(line.word(3), [4, 5, 6].map(|k| line.word(k)));
        let bond = |line: &Line| line.bond(line.word(4), line.word(5));
        let atoms = block("ATOM").map(atom).collect::<Result<_>>()?;
        let bonds = block("BOND").map(bond).collect::<Result<_>>()?;
        Ok(Self { atoms, bonds: Some(bonds) })
    }

    /// A MOL file shows its version at the end of its line of counts. In an SDF file, `$$$$` ends the first molecule.
    fn parse(text: &str) -> Result<Self> {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let lines: Vec<Line> = text.lines().zip(1..).map(|(text, number)| Line { text, number }).collect();
        let ends_with = |version: &str| {
            lines.iter().take_while(|line| line.text != "$$$$").position(|line| line.text.trim_end().ends_with(version))
        };
        match (ends_with("V2000"), ends_with("V3000")) {
            (Some(start), _) => Self::from_v2000(&lines[start..]),
            (_, Some(start)) => Self::from_v3000(&lines[start..]),
            _ => Self::from_xyz(&lines),
        }
    }

    /// The atoms bonded to each. Atoms count from one, so the first set is empty.
    fn neighbours(&self) -> Result<Vec<BTreeSet<usize>>> {
        let count = self.atoms.len();
        ensure!(
            count <= MOST_ATOMS,
            Limit,
            "name the ring's atoms: the search for it takes at most {MOST_ATOMS}, and there are {count}"
        );
        let are_close = |&[i, j]: &[usize; 2]| {
            let (a, b) = (&self.atoms[i - 1], &self.atoms[j - 1]);
            a.radius * b.radius > 0.0 && length(minus(a.position, b.position)) <= BOND_STRETCH * (a.radius + b.radius)
        };
        let by_distance = (1..=count).flat_map(|i| (1..i).map(move |j| [i, j])).filter(are_close);
        let bonds: Box<dyn Iterator<Item = [usize; 2]>> = match &self.bonds {
            Some(listed) => Box::new(listed.iter().copied()),
            None => Box::new(by_distance),
        };
        let mut neighbours = vec![BTreeSet::new(); count + 1];
        for [i, j] in bonds {
            ensure!(
                [i, j].iter().all(|atom| (1..=count).contains(atom)),
                Parse,
                "a bond joins atoms {i} and {j}, but there are {count}"
            );
            neighbours[i].insert(j);
            neighbours[j].insert(i);
            let most = neighbours[i].len().max(neighbours[j].len());
            ensure!(
                most <= MOST_NEIGHBOURS,
                InvalidArgument,
                "name the ring's atoms: atom {i} or {j} has too many neighbours, as if the unit were not Å"
            );
        }
        Ok(neighbours)
    }

    /// The six-membered rings, by a depth-first search. Each is found once: from its lowest atom, towards the lower of that
    /// one's two neighbours.
    fn rings(&self) -> Result<Vec<[usize; 6]>> {
        let neighbours = self.neighbours()?;
        let mut rings = Vec::new();
        let mut paths: Vec<Vec<usize>> = (1..neighbours.len()).rev().map(|atom| vec![atom]).collect();
        while rings.len() <= MOST_LISTED
            && let Some(path) = paths.pop()
        {
            let last = path[path.len() - 1];
            if let Ok(ring) = <[usize; 6]>::try_from(&path[..]) {
                if neighbours[last].contains(&ring[0]) && ring[1] < last {
                    rings.push(ring);
                }
                continue;
            }
            let onward = neighbours[last].iter().filter(|&&next| next > path[0] && !path.contains(&next));
            paths.extend(onward.map(|&next| [&path[..], &[next]].concat()));
        }
        Ok(rings)
    }

    /// The only six-membered ring. Six atoms without listed bonds are taken for a ring even if their distances show none.
    fn only_ring(&self) -> Result<[usize; 6]> {
        let rings = self.rings()?;
        let named: Vec<String> =
            rings.iter().map(|ring| format!("\"{}\"", ring.map(|atom| atom.to_string()).join(" "))).collect();
        match rings[..] {
            [ring] => Ok(ring),
            [] if self.atoms.len() == 6 && self.bonds.is_none() => Ok([1, 2, 3, 4, 5, 6]),
            [] => Err(error!(InvalidArgument, "no six-membered ring was found; name its atoms")),
            _ => Err(error!(
                InvalidArgument,
                "there are several six-membered rings; name the atoms of one: {}",
                named.join(", ")
            )),
        }
    }
}

impl Ring {
    /// The positions of a ring's atoms in an XYZ, SDF or MOL file. `atoms` numbers them from one, in their order round the ring.
    /// Without it, the molecule must have just one six-membered ring.
    pub fn read_atoms(path: impl AsRef<Path>, atoms: Option<[usize; 6]>) -> Result<[[f64; 3]; 6]> {
        read_with(path.as_ref(), |bytes| {
            let molecule = Molecule::parse(&decode(bytes))?;
            let ring = atoms.map_or_else(|| molecule.only_ring(), Ok)?;
            let count = molecule.atoms.len();
            for (place, atom) in ring.iter().enumerate() {
                ensure!(
                    (1..=count).contains(atom),
                    InvalidArgument,
                    "there is no atom {atom}; they are numbered from 1 to {count}"
                );
                ensure!(!ring[..place].contains(atom), InvalidArgument, "atom {atom} is named twice");
            }
            Ok(ring.map(|atom| molecule.atoms[atom - 1].position))
        })
    }
}
