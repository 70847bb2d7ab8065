//! Linear relations that the parameters of all samples satisfy.
//!
//! Each parameter's column of values is taken in turn, after a column of ones. If Gram-Schmidt leaves nothing of it, it is a
//! combination of the earlier columns.

use crate::math::base::number::norm;
use crate::math::base::order::StableOrder;
use crate::math::numbers::exact::Exact;
use crate::problem::graph::{Builder, Node, Summand};
use crate::problem::statement::Problem;
use num_bigint::BigInt;

/// What is left of a column is rounding error below this share of its length.
const ROUNDING: f64 = 1e-12;
/// A term counts for nothing below this share of the column.
const NEGLIGIBLE: f64 = 1e-9;
/// A weight within this share of a simple fraction is that fraction, whose denominator is at most the largest.
const FRACTION_TOLERANCE: f64 = ROUNDING * 10.0;
const LARGEST_DENOMINATOR: u32 = 100;
/// A sample meets a relation to within this share of its terms. That is well within what an assumption allows.
const TOLERANCE: f64 = 500.0 * f64::EPSILON;
/// A relation is believed only if the samples outnumber the independent columns by so many.
const SPARE_SAMPLES: usize = 8;

/// A fraction whose numerator is read as its shortest decimal.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Weight {
    numerator: f64,
    denominator: u32,
}

impl Weight {
    /// The simplest fraction that the value is but for rounding, or else the value itself.
    fn near(value: f64) -> Self {
        let with = |denominator: u32| Self { numerator: (value * f64::from(denominator)).round(), denominator };
        let simple = (1..=LARGEST_DENOMINATOR)
            .map(with)
            .find(|fraction| (fraction.value() - value).abs() <= FRACTION_TOLERANCE * value.abs());
        simple.unwrap_or(Self { numerator: value, denominator: 1 })
    }

    fn value(self) -> f64 {
        self.numerator / f64::from(self.denominator)
    }

    fn exact(self) -> Exact {
        let share = Exact::fraction(BigInt::from(1), BigInt::from(0), self.denominator.into());
        Exact::shortest_decimal(self.numerator).times(&share)
    }
}

/// One parameter in terms of earlier ones.
#[derive(Debug, PartialEq)]
pub struct SampleRelation {
    parameter: usize,
    /// Each weight with the parameter that it multiplies, or with none for the constant term.
    terms: Vec<(Weight, Option<usize>)>,
}

impl SampleRelation {
    fn holds_for(&self, sample: &[f64]) -> bool {
        let terms = || self.terms.iter().map(|&(weight, index)| weight.value() * index.map_or(1.0, |k| sample[k]));
        let own = sample[self.parameter];
        (own - terms().sum::<f64>()).abs() <= TOLERANCE * (own.abs() + terms().map(f64::abs).sum::<f64>())
    }

    /// The relation as an equation, as it would stand after `assume`.
    pub fn text(&self, names: &[String]) -> String {
        let mut side = String::new();
        for &(Weight { numerator, denominator }, index) in &self.terms {
            side += match (side.is_empty(), numerator < 0.0) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            side += &match index {
                Some(k) if numerator.abs() == 1.0 => names[k].clone(),
                Some(k) => format!("{}*{}", numerator.abs(), names[k]),
                None => numerator.abs().to_string(),
            };
            if denominator > 1 {
                side += &format!("/{denominator}");
            }
        }
        format!("{} = {}", names[self.parameter], if side.is_empty() { "0" } else { &side })
    }
}

/// An orthonormal basis of the independent columns so far.
#[derive(Default)]
struct ColumnBasis {
    vectors: Vec<Vec<f64>>,
    /// The parameter of each column, and its coordinates in the vectors up to its own.
    columns: Vec<(Option<usize>, Vec<f64>)>,
}

impl ColumnBasis {
    /// Adds a column that is independent. Of any other it returns the terms that make it.
    fn add(&mut self, parameter: Option<usize>, mut column: Vec<f64>) -> Option<Vec<(Weight, Option<usize>)>> {
        let length = norm(&column);
        let mut coordinates = vec![0.0; self.vectors.len()];
        // The second round removes what the rounding errors of the first have left.
        for _ in 0..2 {
            for (vector, coordinate) in self.vectors.iter().zip(&mut coordinates) {
                let share: f64 = vector.iter().zip(&column).map(|(a, b)| a * b).sum();
                *coordinate += share;
                for (entry, along) in column.iter_mut().zip(vector) {
                    *entry -= share * along;
                }
            }
        }
        let rest = norm(&column);
        if rest > ROUNDING * length {
            coordinates.push(rest);
            self.vectors.push(column.iter().map(|entry| entry / rest).collect());
            self.columns.push((parameter, coordinates));
            return None;
        }
        Some(self.terms_of(coordinates, length))
    }

    /// Writes a column of the given length in terms of the independent ones, by back substitution on its coordinates.
    fn terms_of(&self, mut coordinates: Vec<f64>, length: f64) -> Vec<(Weight, Option<usize>)> {
        let mut terms = Vec::new();
        for (k, (parameter, column)) in self.columns.iter().enumerate().rev() {
            let weight = coordinates[k] / column[k];
            if weight.abs() * norm(column) > NEGLIGIBLE * length {
                let weight = Weight::near(weight);
                for (coordinate, along) in coordinates.iter_mut().zip(column) {
                    *coordinate -= weight.value() * along;
                }
                terms.push((weight, *parameter));
            }
        }
        // The constant term goes last.
        terms.order_by_key(|(_, parameter)| parameter.unwrap_or(usize::MAX));
        terms
    }
}

/// The relations among samples of the given width that stand one after another.
pub fn among(samples: &[f64], width: usize) -> Vec<SampleRelation> {
    let count = samples.len() / width;
    if count <= SPARE_SAMPLES {
        return Vec::new();
    }
    let mut relations = Vec::new();
    let mut basis = ColumnBasis::default();
    basis.add(None, vec![1.0; count]);
    for parameter in 0..width {
        let column: Vec<f64> = samples.iter().skip(parameter).step_by(width).copied().collect();
        let terms = if column.iter().all(|&value| value == column[0]) {
            let constant = (Weight { numerator: column[0], denominator: 1 }, None);
            Some(if column[0] == 0.0 { Vec::new() } else { vec![constant] })
        } else if basis.vectors.len() + SPARE_SAMPLES <= count {
            basis.add(Some(parameter), column)
        } else {
            None
        };
        let relation = terms.map(|terms| SampleRelation { parameter, terms });
        relations.extend(relation.filter(|relation| samples.chunks(width).all(|sample| relation.holds_for(sample))));
    }
    relations
}

/// The problem with the relations among its assumptions.
pub fn assumed(problem: &Problem, relations: &[SampleRelation]) -> Problem {
    let mut graph = Builder::after(&problem.nodes);
    let mut problem = problem.clone();
    // A parameter must keep its one node, since a random member chooses a value for each.
    let node_of = |graph: &mut Builder, index: usize| {
        let known = graph.nodes().iter().position(|node| *node == Node::Parameter(index));
        known.map_or_else(|| graph.node(Node::Parameter(index)), |id| id as u32)
    };
    for relation in relations {
        let mut summands = vec![Summand::plus(node_of(&mut graph, relation.parameter))];
        for &(weight, index) in &relation.terms {
            let mut term = graph.constant(weight.exact());
            if let Some(index) = index {
                let parameter = node_of(&mut graph, index);
                term = graph.product(term, parameter);
            }
            summands.push(Summand::minus(term));
        }
        problem.assumptions.push(graph.sum(summands));
    }
    problem.with_graph(graph)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::base::random::Random;
    use crate::problem::system::numbered_names;

    fn texts(count: usize, sample: impl Fn(f64, f64) -> Vec<f64>) -> Vec<String> {
        let mut random = Random::new(1);
        let samples: Vec<f64> = (0..count).flat_map(|_| sample(random.uniform(), random.uniform())).collect();
        let width = samples.len() / count;
        among(&samples, width).iter().map(|relation| relation.text(&numbered_names("p", width))).collect()
    }

    #[test]
    fn planted_relations_are_found_in_any_units() {
        for unit in [1e-9, 1.0, 1e9] {
            let found =
                texts(50, |a, b| vec![a * unit, 0.0, b * unit, (2.0 * b - a) * unit / 3.0, a * b, 0.1, a * b - 2.0]);
            assert_eq!(found, ["p2 = 0", "p4 = -p1/3 + 2*p3/3", "p6 = 0.1", "p7 = p5 - 2"]);
        }
    }

    #[test]
    fn near_relations_and_too_few_samples_give_none() {
        assert!(texts(50, |a, b| vec![a, a + 1e-10 * b, 5e6 + a * b]).is_empty());
        assert!(texts(3, |a, b| vec![a, b, a * b, a * a, 1.0]).is_empty());
    }
}
