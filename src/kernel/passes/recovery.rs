//! The unknowns at a root, from the values of a template's monomials there.

use super::elimination::Eliminated;
use crate::kernel::program::complex::Complex;
use crate::plan::matrix::recovery::ColumnPair;
use crate::plan::template::lanes::LaneTemplate;

/// The least-squares ratio of the pairs' values, in which the largest and most accurate count most.
pub fn ratio<'b>(pairs: &[ColumnPair], values: &[Complex<'b>]) -> Complex<'b> {
    if let [[low, high]] = *pairs {
        return if values[low].is_real() && values[high].is_real() {
            (values[high].re / values[low].re).into()
        } else {
            values[high] * values[low].reciprocal()
        };
    }
    let builder = values[0].builder();
    let above = builder.dot(pairs.iter().map(|&[low, high]| (values[low].conjugate(), values[high])));
    let below = builder.dot(pairs.iter().map(|&[low, _]| (values[low].conjugate(), values[low]))).re;
    above * below.reciprocal()
}

/// Takes the values of the acted columns and the basis. Where those came from `chains`, two pairs between the same chains
/// say the same, and only one is used.
pub fn unknowns_from_columns<'b>(
    template: &LaneTemplate,
    eliminated: &Eliminated<'b>,
    eigenvalue: Complex<'b>,
    mut values: Vec<Complex<'b>>,
    chains: &[Vec<usize>],
) -> Vec<Complex<'b>> {
    eliminated.substitute(template.first_read..template.first_acted, &mut values);
    let head = |column: usize| chains.iter().find(|chain| chain.contains(&column)).map_or(column, |chain| chain[0]);
    let unknown = |pairs: &Vec<ColumnPair>| {
        let mut distinct: Vec<ColumnPair> = Vec::new();
        for &pair in pairs.iter().rev() {
            if distinct.iter().all(|known| known.map(head) != pair.map(head)) {
                distinct.push(pair);
            }
        }
        if distinct.is_empty() { eigenvalue } else { ratio(&distinct, &values) }
    };
    template.pairs.iter().map(unknown).collect()
}
