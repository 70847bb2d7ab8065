//! The six atoms of a ring, from the first molecule of an XYZ file or of an SDF or MOL file.

use super::file::{decode, read_with};
use crate::apps::geometry::{Vector, length, minus};
use crate::apps::ring::Ring;
use crate::base::error::{Result, ensure, error};
use std::collections::BTreeSet;
use std::path::Path;

/// Atoms are bonded if they are within this multiple of the sum of their covalent radii.
const BOND_STRETCH: f64 = 1.2;
/// The search for rings takes so many atoms, of which none may have more than so many neighbours.
const MOST_ATOMS: usize = 5000;
const MOST_NEIGHBOURS: usize = 8;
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

/// A line with its number, from one.
#[derive(Clone, Copy)]
struct Line<'a>(&'a str, usize);

impl Line<'_> {
    fn word(&self, index: usize) -> &str {
        self.0.split_whitespace().nth(index).unwrap_or("")
    }

    fn columns(&self, start: usize, width: usize) -> &str {
        self.0.get(start..self.0.len().min(start + width)).unwrap_or("").trim()
    }

    fn whole(&self, text: &str, what: &str) -> Result<usize> {
        text.parse().map_err(|_| error!(Parse, "line {}: expected {what}, but found {text:?}", self.1))
    }

    fn atom(&self, element: &str, coordinates: [&str; 3]) -> Result<Atom> {
        let mut position = [0.0; 3];
        for (value, text) in position.iter_mut().zip(coordinates) {
            let number =
                text.replace('\u{2212}', "-").replace(['d', 'D'], "e").parse().ok().filter(|own: &f64| own.is_finite());
            *value =
                number.ok_or_else(|| error!(Parse, "line {}: expected a coordinate, but found {text:?}", self.1))?;
        }
        Ok(Atom { position, radius: covalent_radius(element) })
    }
}

/// So many lines after a count, which names their kind.
fn counted<'a, 'b>(lines: &'a [Line<'b>], count: usize, what: &str) -> Result<&'a [Line<'b>]> {
    lines.get(..count).ok_or_else(|| error!(Parse, "the file announces {count} {what}, but ends after {}", lines.len()))
}

impl Molecule {
    fn from_xyz(lines: &[Line]) -> Result<Self> {
        let start = lines
            .iter()
            .position(|line| !line.0.trim().is_empty())
            .ok_or_else(|| error!(Parse, "the file is empty"))?;
        let count = lines[start].whole(lines[start].0.trim(), "the number of atoms of an XYZ file")?;
        let rows = counted(lines.get(start + 2..).unwrap_or_default(), count, "atoms")?;
        let atoms =
            rows.iter().map(|line| line.atom(line.word(0), [1, 2, 3].map(|k| line.word(k)))).collect::<Result<_>>()?;
        Ok(Self { atoms, bonds: None })
    }

    /// The lines start at the one with the counts. Its fields have fixed columns, and may touch.
    fn from_v2000(lines: &[Line]) -> Result<Self> {
        let [atoms, bonds] =
            [0, 3].map(|start| lines[0].whole(lines[0].columns(start, 3), "the numbers of atoms and bonds"));
        let rows = counted(&lines[1..], atoms?, "atoms")?;
        let pair = |line: &Line| {
            Ok([
                line.whole(line.columns(0, 3), "an atom's number")?,
                line.whole(line.columns(3, 3), "an atom's number")?,
            ])
        };
        Ok(Self {
            atoms: rows
                .iter()
                .map(|line| line.atom(line.columns(30, 4), [0, 10, 20].map(|k| line.columns(k, 10))))
                .collect::<Result<_>>()?,
            bonds: Some(counted(&lines[1 + rows.len()..], bonds?, "bonds")?.iter().map(pair).collect::<Result<_>>()?),
        })
    }

    fn from_v3000(lines: &[Line]) -> Result<Self> {
        let block = |name: &'static str| {
            let inside = lines.iter().skip_while(move |line| (line.word(2), line.word(3)) != ("BEGIN", name)).skip(1);
            inside.take_while(|line| line.word(2) != "END")
        };
        let pair = |line: &Line| {
            Ok([line.whole(line.word(4), "an atom's number")?, line.whole(line.word(5), "an atom's number")?])
        };
        Ok(Self {
            atoms: block("ATOM")
                .map(|line| line.atom(line.word(3), [4, 5, 6].map(|k| line.word(k))))
                .collect::<Result<_>>()?,
            bonds: Some(block("BOND").map(pair).collect::<Result<_>>()?),
        })
    }

    fn parse(text: &str) -> Result<Self> {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let lines: Vec<Line> = text.lines().zip(1..).map(|(line, number)| Line(line, number)).collect();
        let ends_with = |version: &str| {
            lines.iter().take_while(|line| line.0 != "$$$$").position(|line| line.0.trim_end().ends_with(version))
        };
        match (ends_with("V2000"), ends_with("V3000")) {
            (Some(start), _) => Self::from_v2000(&lines[start..]),
            (_, Some(start)) => Self::from_v3000(&lines[start..]),
            _ => Self::from_xyz(&lines),
        }
    }

    fn neighbours(&self) -> Result<Vec<BTreeSet<usize>>> {
        let (atoms, count) = (&self.atoms, self.atoms.len());
        ensure!(
            count <= MOST_ATOMS,
            Limit,
            "name the ring's atoms: the search for it takes at most {MOST_ATOMS}, and there are {count}"
        );
        let are_close = |&[i, j]: &[usize; 2]| {
            let (a, b) = (&atoms[i - 1], &atoms[j - 1]);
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

    /// Its only six-membered ring, from the lowest atom towards the lower of that one's neighbours.
    fn only_ring(&self) -> Result<[usize; 6]> {
        let (neighbours, mut rings) = (self.neighbours()?, Vec::new());
        let mut paths: Vec<Vec<usize>> = (1..neighbours.len()).rev().map(|atom| vec![atom]).collect();
        while let Some(path) = paths.pop().filter(|_| rings.len() <= MOST_LISTED) {
            let last = path[path.len() - 1];
            if let Ok(ring) = <[usize; 6]>::try_from(&path[..]) {
                rings.extend((neighbours[last].contains(&ring[0]) && ring[1] < last).then_some(ring));
                continue;
            }
            let onward = neighbours[last].iter().filter(|&&next| next > path[0] && !path.contains(&next));
            paths.extend(onward.map(|&next| [&path[..], &[next]].concat()));
        }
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
            let (ring, count) = (atoms.map_or_else(|| molecule.only_ring(), Ok)?, molecule.atoms.len());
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
