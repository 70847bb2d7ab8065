//! The files of Emiris's C package: supports (`.sites`, `.exps`) and coefficients (`.coef`).

use super::file::{decode, name_of, read_with};
use super::number::{quoted, signed_decimal};
use crate::math::base::error::{Result, ensure, error};
use crate::math::base::limits;
use crate::math::numbers::exact::Exact;
use crate::math::poly::monomial::{MonomialSet, Support};
use crate::math::poly::sizes::{ensure_points, ensure_sizes, term_count};
use crate::problem::system::System;
use std::path::{Path, PathBuf};

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

/// Whether a path has one of the package's extensions for a system.
pub fn is_original(path: &Path) -> bool {
    ["sites", "exps", "coef"].iter().any(|extension| has_extension(path, extension))
}

/// The file of the same name with another extension, in lower, title or upper case.
fn sibling(path: &Path, extension: &str) -> Option<PathBuf> {
    let spellings = [extension.into(), extension[..1].to_uppercase() + &extension[1..], extension.to_uppercase()];
    spellings.into_iter().map(|spelling| path.with_extension(spelling)).find(|path| path.exists())
}

/// The lines that are neither blank nor comments, with their numbers.
pub fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let separator = if text.contains('\n') { '\n' } else { '\r' };
    let has_content = |line: &str| !line.trim().is_empty() && !line.trim_start().starts_with('#');
    (1..).zip(text.split(separator)).filter(move |&(_, line)| has_content(line))
}

/// Each word with the number of its line.
pub fn words<'a>(lines: impl Iterator<Item = (usize, &'a str)>) -> impl Iterator<Item = (usize, &'a str)> {
    lines.flat_map(|(number, line)| line.split_whitespace().map(move |word| (number, word)))
}

/// Reads the next word with `parse`; `what` names it in errors.
pub fn take<'a, T>(
    words: &mut impl Iterator<Item = (usize, &'a str)>,
    what: impl Fn() -> String,
    parse: impl Fn(&str) -> Option<T>,
) -> Result<T> {
    let (line, word) = words.next().ok_or_else(|| error!(Parse, "the file ends before {}", what()))?;
    parse(word).ok_or_else(|| error!(Parse, "line {line}: expected {}, but found {}", what(), quoted(word)))
}

/// Reads a whole number above zero.
fn take_count<'a>(words: &mut impl Iterator<Item = (usize, &'a str)>, what: impl Fn() -> String) -> Result<usize> {
    let count = take(words, what, |word| word.parse::<u32>().ok().filter(|&count| count > 0))?;
    Ok(count as usize)
}

/// Any text may follow the supports. But numbers for whole points there suggest that a size was too small.
fn surplus_warning<'a>(
    words: impl Iterator<Item = (usize, &'a str)>,
    dimension: usize,
    declared: usize,
) -> Option<String> {
    let mut numbers = words.take_while(|(_, word)| word.parse::<i32>().is_ok());
    let (line, _) = numbers.next()?;
    let count = 1 + numbers.count();
    if !count.is_multiple_of(dimension) {
        return None;
    }
    let more = count / dimension;
    Some(format!(
        "line {line}: numbers for {more} more points follow the {declared} that the sizes declare, and are ignored"
    ))
}

/// The supports of a file, as they stand in it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Supports {
    /// The points of each support.
    pub points: Vec<Vec<Vec<i32>>>,
    /// What the reader found odd, but could use.
    pub warnings: Vec<String>,
}

impl Supports {
    /// Reads the text of a `.sites` or `.exps` file.
    pub fn parse(text: &str) -> Result<Self> {
        let mut words = words(lines(text));
        let dimension = take_count(&mut words, || "the number of variables".into())?;
        let supports = take_count(&mut words, || "the number of supports".into())?;
        ensure_sizes(dimension, supports, 0)?;
        let size_of = |i: usize| take_count(&mut words, || format!("the size of support {i}"));
        let sizes = (1..=supports).map(size_of).collect::<Result<Vec<_>>>()?;
        ensure_sizes(0, 0, sizes.iter().sum())?;
        let mut points: Vec<Support> = Vec::new();
        for (size, i) in sizes.into_iter().zip(1..) {
            let mut support = Support::new();
            for k in 1..=size {
                let what = || format!("a whole exponent of point {k} of support {i}");
                let exponents = (0..dimension).map(|_| take(&mut words, what, |word| word.parse().ok()));
                support.push(exponents.collect::<Result<_>>()?);
            }
            points.push(support);
        }
        ensure_points(&points, dimension, limits::COORDINATE)?;
        let warning = surplus_warning(words, dimension, term_count(&points));
        Ok(Self { points, warnings: warning.into_iter().collect() })
    }

    /// Reads a `.sites` or `.exps` file, without any coefficients beside it.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let mut supports = read_with(path.as_ref(), |bytes| Self::parse(&decode(bytes)))?;
        for warning in &mut supports.warnings {
            *warning = format!("{}: {warning}", name_of(path.as_ref()));
        }
        Ok(supports)
    }
}

/// The three lines that open a `.coef` file. The first holds mixed volumes, which are not needed.
struct CoefficientHeader {
    /// `None` if it is zero or not finite.
    direction: Option<Vec<f64>>,
    /// The degree of every coefficient in the hidden unknown.
    degree: i32,
}

impl CoefficientHeader {
    fn read<'a>(lines: &mut impl Iterator<Item = (usize, &'a str)>, dimension: usize) -> Result<Self> {
        let mut line_with =
            |what: &str| lines.next().ok_or_else(|| error!(Parse, "the file ends before the line with {what}"));
        line_with("the mixed volumes")?;
        let (_, direction_line) = line_with("the direction")?;
        let degree_line = line_with("the degree")?;

        let direction: Vec<f64> =
            direction_line.split_whitespace().map_while(|word| word.parse().ok()).take(dimension).collect();
        let is_usable = direction.iter().all(|entry| entry.is_finite()) && direction.iter().any(|&entry| entry != 0.0);
        // A remark may follow the degree without a space.
        let degree_in = |word: &str| {
            let degree = word.split([':', ';', '#']).next()?.parse::<i32>().ok()?;
            (0..=limits::DEGREE).contains(&degree).then_some(degree)
        };
        let what = || "the degree in the hidden variable".into();
        let degree = take(&mut words([degree_line].into_iter()), what, degree_in)?;
        Ok(Self { direction: is_usable.then_some(direction), degree })
    }
}

/// Joins a `.coef` file to its supports. The hidden unknown comes last, if any term has it.
pub fn with_coefficients(points: &[Support], text: &str) -> Result<System> {
    let mut lines = lines(text);
    let CoefficientHeader { direction, degree } = CoefficientHeader::read(&mut lines, points[0][0].len())?;
    let mut words = words(lines);
    let mut supports = Vec::new();
    let mut constants = Vec::new();
    for (support, i) in points.iter().zip(1..) {
        // A point may be listed twice, and its coefficients are then added.
        let mut monomials = MonomialSet::default();
        let mut sums: Vec<Exact> = Vec::new();
        for (point, k) in support.iter().zip(1..) {
            for power in (0..=degree).rev() {
                let value = take(&mut words, || format!("a coefficient of point {k} of support {i}"), signed_decimal)?;
                if value.is_zero() {
                    continue;
                }
                let mut monomial = point.clone();
                if degree > 0 {
                    monomial.push(power);
                }
                match sums.get_mut(monomials.insert(&monomial)) {
                    Some(sum) => *sum = value.plus(sum),
                    None => sums.push(value),
                }
                ensure_sizes(0, 0, constants.len() + sums.len())?;
            }
        }
        ensure!(
            sums.iter().all(|sum| sum.rounded().is_some()),
            Limit,
            "a coefficient of support {i} is past the range of a double"
        );
        constants.extend(sums);
        supports.push(monomials.into_list());
    }
    let mut system = System::from_constants(supports, constants)?;
    system.direction = direction;
    Ok(system)
}

/// The coefficient file that belongs to a path, if there is one.
pub fn coefficients_of(path: &Path) -> Option<PathBuf> {
    if has_extension(path, "coef") {
        Some(path.into())
    } else {
        sibling(path, "coef").filter(|_| has_extension(path, "exps"))
    }
}

/// The support file that belongs to a path.
pub fn supports_of(path: &Path) -> PathBuf {
    if has_extension(path, "coef") { sibling(path, "exps").unwrap_or(path.with_extension("exps")) } else { path.into() }
}

/// Reads a system from the files that belong to a path. Supports without coefficients give the family of all systems on them.
pub fn read_system(path: &Path) -> Result<System> {
    let Supports { points, warnings } = Supports::read(supports_of(path))?;
    let system = match coefficients_of(path) {
        Some(path) => read_with(&path, |bytes| with_coefficients(&points, &decode(bytes)))?,
        None => {
            let distinct: Vec<Support> =
                points.iter().map(|support| support.iter().collect::<MonomialSet>().into_list()).collect();
            System::from_supports(&distinct).map_err(|error| error.within(name_of(path)))?
        }
    };
    Ok(System { warnings, ..system })
}
