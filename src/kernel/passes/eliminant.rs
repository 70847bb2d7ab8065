//! One polynomial that vanishes at every root, with a bound on its error, and the way from its roots to the other unknowns.
//!
//! There are four ways to it. The first that suits the family is taken, which is also the cheapest.
//!
//! 1. A family in one unknown is its own.
//! 2. Two equations in two unknowns have Sylvester's resultant.
//! 3. If the basis of the template falls into a few [chains](LaneTemplate::chains), the rows that are left after the other
//!    columns have been eliminated are a small matrix of polynomials in the hidden unknown. Its determinant is expanded.
//! 4. Any template has the characteristic polynomial of its action matrix.

use super::action::Action;
use super::bounded::Bounded;
use super::elimination::Eliminated;
use super::householder::{irregular, reflect};
use super::minors::{Minors, Polynomial, trimmed, value_at};
use super::recovery::unknowns_from_columns;
use super::reduction;
use super::scaling::{self, Sizes};
use super::setting::{MOST_RELIABLE_DEGREE, Setting};
use super::tolerances::COUNT;
use crate::kernel::program::complex::Complex;
use crate::kernel::program::instruction::Stage;
use crate::kernel::program::real::Real;
use crate::math::poly::shape::Shape;
use crate::plan::rewriting::Change;
use crate::plan::template::lanes::LaneTemplate;

/// The number of minors doubles with each row, so past these orders a Hessenberg form is cheaper.
const MOST_SYLVESTER_ROWS: usize = 8;
const MOST_CHAINS: usize = 4;

/// Past this order a polynomial in doubles is too seldom accurate enough to pay.
const MOST_DEGREE: usize = 24;

/// Gives the unknowns of the family at a root of the polynomial.
type Recovery<'a, 'b> = Box<dyn Fn(Real<'b>) -> Vec<Complex<'b>> + 'a>;

pub struct Eliminant<'a, 'b> {
    /// The lowest power first.
    pub coefficients: Vec<Real<'b>>,
    /// A bound on the error of each, if the family's coefficients are wrong by a few rounding errors of their magnitudes.
    pub noise: Vec<Real<'b>>,
    pub recover: Recovery<'a, 'b>,
}

/// Whether the real pass can settle the rows of a template. A spurious eigenvalue would fail it.
pub fn suits(template: &LaneTemplate) -> bool {
    // With one unknown there is no elimination to lose digits in.
    let most = if template.pairs.len() == 1 { MOST_DEGREE } else { MOST_RELIABLE_DEGREE };
    template.is_exact() && template.order <= most
}

/// The chains of a template, if they are few enough to expand its determinant.
fn few_chains(template: &LaneTemplate) -> Option<Vec<Vec<usize>>> {
    template.chains().filter(|chains| chains.len() <= MOST_CHAINS)
}

/// A rough count of the operations that lead from the coefficients of a template to the unknowns of its roots.
pub fn rough_cost(template: &LaneTemplate) -> usize {
    let n = template.order;
    match few_chains(template).filter(|_| suits(template)) {
        Some(chains) => template.steps.cost(template.first_acted) + n * n * (1 << chains.len()) / 2,
        None => template.steps.cost(template.rows()) + n * n * (3 * n + 40),
    }
}

/// Whether the unknowns of the template's family are about one in any row, as cosines, sines and the coordinates of a chart are.
fn has_own_units(setting: &Setting) -> bool {
    let unknowns = setting.family.shape.unknowns();
    let mut is_about_one = vec![setting.request.adapter.is_some(); unknowns];
    setting
        .problem()
        .cosines_and_sines(unknowns)
        .for_each(|(cos, sin)| [is_about_one[cos], is_about_one[sin]] = [true; 2]);
    for change in setting.family.template.changes() {
        let is_symmetry = matches!(change, Change::Symmetry { .. });
        let kept = change.kept(is_about_one.len()).into_iter().map(|j| is_about_one[j] && !is_symmetry);
        is_about_one = kept.chain(std::iter::repeat(true)).take(change.unknowns_after(is_about_one.len())).collect();
    }
    !is_about_one.contains(&false)
}

fn real_value<'b>(polynomial: &[Bounded<'b>], x: Real<'b>) -> Real<'b> {
    value_at(polynomial.iter().map(|own| own.value.re), x)
}

/// Each equation as a polynomial in the unknown that is not hidden, whose coefficients are polynomials in the hidden one.
fn by_powers<'b>(shape: &Shape, coefficients: &[Bounded<'b>], hidden: usize) -> Option<Vec<Vec<Polynomial<'b>>>> {
    let zero = Bounded::whole(coefficients[0].value.builder(), 0.0);
    let mut coefficients = coefficients.iter();
    let mut equations = Vec::new();
    for support in &shape.supports {
        let mut equation: Vec<Polynomial> = Vec::new();
        for (powers, &coefficient) in support.iter().zip(&mut coefficients).filter(|term| !term.1.is_zero()) {
            let (own, other) = (powers[hidden] as usize, (powers.iter().sum::<i32>() - powers[hidden]) as usize);
            if own > MOST_DEGREE || other > MOST_SYLVESTER_ROWS {
                return None;
            }
            equation.resize(equation.len().max(other + 1), Vec::new());
            let polynomial = &mut equation[other];
            polynomial.resize(polynomial.len().max(own + 1), zero);
            polynomial[own] = coefficient;
        }
        equations.push(equation);
    }
    Some(equations)
}

/// The resultant of two polynomials in y, and their first subresultant `constant + slope y`, which vanishes where both do.
fn resultant<'b>(setting: &Setting<'_, 'b>, f: &[Polynomial<'b>], g: &[Polynomial<'b>]) -> Option<[Polynomial<'b>; 3]> {
    let (m, n) = (f.len().checked_sub(1)?, g.len().checked_sub(1)?);
    let order = m + n;
    if order > MOST_SYLVESTER_ROWS || (m.min(n) == 0 && order != 1) {
        return None;
    }
    // The columns are the powers of y from the highest down. Each polynomial's last row is itself.
    let row = |own: &[Polynomial<'b>], shift: usize| -> Vec<Polynomial<'b>> {
        (0..order)
            .rev()
            .map(|power| power.checked_sub(shift).and_then(|k| own.get(k)).cloned().unwrap_or_default())
            .collect()
    };
    let rows = (0..n).rev().map(|shift| row(f, shift)).chain((0..m).rev().map(|shift| row(g, shift)));
    let mut minors = Minors::new(setting.builder, rows.collect());
    let all = minors.all();
    let [constant, slope] = match [f, g].into_iter().find(|own| own.len() == 2) {
        Some(linear) => [linear[0].clone(), linear[1].clone()],
        None => {
            let (rows, high) = (all ^ 1 << (n - 1) ^ 1 << (order - 1), (1 << (order - 3)) - 1);
            [order - 2, order - 3].map(|column| minors.minor(rows, high | 1 << column))
        }
    };
    Some([minors.minor(all, all), constant, slope])
}

impl<'a, 'b: 'a> Eliminant<'a, 'b> {
    /// Takes the coefficients of the template's family.
    pub fn new(setting: &Setting<'a, 'b>, shape: &Shape, coefficients: &[Bounded<'b>]) -> Self {
        setting.builder.enter(Stage::Polynomial);
        Self::without_template(setting, shape, coefficients)
            .unwrap_or_else(|| Self::of_template(setting, shape, coefficients))
    }

    /// The first two ways. They take no division, so the magnitudes bound the errors, in any units.
    fn without_template(setting: &Setting<'a, 'b>, shape: &Shape, coefficients: &[Bounded<'b>]) -> Option<Self> {
        let template = setting.family.template;
        let hidden = template.hidden.filter(|_| shape.is_square() && shape.unknowns() <= 2)?;
        let (polynomial, recover): (Polynomial, Recovery) = match &by_powers(shape, coefficients, hidden)?[..] {
            [only] => (only.first()?.clone(), Box::new(|x| vec![x.into()])),
            [f, g] => {
                let [polynomial, constant, slope] = resultant(setting, f, g)?;
                let recover = move |x: Real<'b>| {
                    let mut unknowns = vec![(-real_value(&constant, x) / real_value(&slope, x)).into()];
                    unknowns.insert(hidden, x.into());
                    unknowns
                };
                (polynomial, Box::new(recover))
            }
            _ => return None,
        };
        let zeros = if shape.nonzero[hidden] { polynomial.iter().take_while(|own| own.is_zero()).count() } else { 0 };
        let polynomial = &polynomial[zeros..];
        // With a higher degree, it would have roots that belong to no solution.
        (polynomial.len() == template.order + 1).then(|| Self {
            coefficients: polynomial.iter().map(|own| own.value.re).collect(),
            noise: polynomial.iter().map(|own| own.magnitude * (COUNT.coefficient_roundings * f64::EPSILON)).collect(),
            recover,
        })
    }

    /// The last two ways. An elimination spreads each error over all entries, so they need good units.
    fn of_template(setting: &Setting<'a, 'b>, shape: &Shape, coefficients: &[Bounded<'b>]) -> Self {
        let (builder, template) = (setting.builder, setting.family.template);
        builder.enter(Stage::Elimination);
        let units = if has_own_units(setting) {
            vec![builder.constant(1.0); shape.unknowns()]
        } else {
            scaling::units(shape, coefficients, Sizes::Magnitudes)
        };
        let (steps, sources) = match reduction::reduced(template, &reduction::in_units(shape, coefficients, &units)) {
            Some((steps, entries)) => {
                let sources = scaling::by_rows(&steps, &entries);
                (steps, sources)
            }
            None => (template.steps.clone(), scaling::scaled(shape, coefficients, &units, Sizes::Magnitudes)),
        };
        let sources: Vec<Complex> = sources.iter().map(|own| own.value).collect();

        let chains = few_chains(template);
        let count = if chains.is_some() { template.first_acted } else { template.rows() };
        let eliminated = Eliminated::new(setting.loops(steps.cost(count)), steps, &sources, count);
        // At a root, the rows that are left miss zero by rounding errors of all monomials, those of the other columns too.
        let error = (eliminated.growth(template.first_acted) + 1.0) * (COUNT.elimination_roundings * f64::EPSILON);
        let scaled = match chains {
            Some(chains) => Self::by_determinant(setting, eliminated, chains, error),
            None => Self::by_action(setting, eliminated, error),
        };
        let recover = move |x| (scaled.recover)(x).into_iter().zip(&units).map(|(own, &unit)| own * unit).collect();
        Self { recover: Box::new(recover), ..scaled }
    }

    /// Takes the error of each entry.
    fn by_determinant(
        setting: &Setting<'a, 'b>,
        eliminated: Eliminated<'b>,
        chains: Vec<Vec<usize>>,
        error: Real<'b>,
    ) -> Self {
        let (builder, template) = (setting.builder, setting.family.template);
        builder.enter(Stage::Polynomial);
        // A change of one equation moves the determinant by its cofactors. Once the equations are mixed, the last stands for all.
        let turn = irregular(builder, chains.len());
        let mixed = |&column: &usize| {
            let mut entries: Vec<Complex> =
                (template.first_acted..template.rows()).map(|k| eliminated.entry(k, column)).collect();
            if entries.len() > 1 {
                reflect(&turn, builder.constant(2.0), &mut entries);
            }
            entries
        };
        let row_of = |chain: &Vec<usize>| {
            let by_power: Vec<Vec<Complex>> = chain.iter().map(mixed).collect();
            (0..chains.len()).map(|k| trimmed(by_power.iter().map(|own| Bounded::rounded(own[k])).collect())).collect()
        };
        let mut minors = Minors::new(builder, chains.iter().map(row_of).collect());
        let all = minors.all();
        let mut determinant = minors.minor(all, all);
        determinant.resize(template.order + 1, Bounded::whole(builder, 0.0));
        let cofactors: Vec<Polynomial> = (0..chains.len()).map(|j| minors.minor(all ^ 1 << j, all >> 1)).collect();

        let mut reach = vec![builder.constant(0.0); template.order + 1];
        for (chain, cofactor) in chains.iter().zip(&cofactors) {
            for (i, entry) in cofactor.iter().enumerate() {
                reach[i..i + chain.len()].iter_mut().for_each(|sum| *sum = *sum + entry.value.size());
            }
        }
        let own_rounding = COUNT.coefficient_roundings * f64::EPSILON;
        let noise =
            determinant.iter().zip(reach).map(|(own, reach)| own.magnitude * own_rounding + reach * error).collect();

        // The cofactors are also a null vector, and so the values of the first monomials of the chains.
        let recover = move |x: Real<'b>| {
            let mut values = vec![builder.complex(0.0); template.steps.columns];
            for (j, (chain, cofactor)) in chains.iter().zip(&cofactors).enumerate() {
                let mut value = real_value(cofactor, x) * if j % 2 == 0 { 1.0 } else { -1.0 };
                for &column in chain {
                    values[column] = value.into();
                    value = value * x;
                }
            }
            unknowns_from_columns(template, &eliminated, x.into(), values, &chains)
        };
        Self { coefficients: determinant.iter().map(|own| own.value.re).collect(), noise, recover: Box::new(recover) }
    }

    /// Takes the error of each entry.
    fn by_action(setting: &Setting<'a, 'b>, eliminated: Eliminated<'b>, error: Real<'b>) -> Self {
        let action = Action::new(setting, eliminated);
        setting.builder.enter(Stage::Polynomial);
        let origin = action.form.centre();
        let (polynomial, reach) = action.form.characteristic(origin);
        let own_rounding = COUNT.coefficient_roundings * f64::EPSILON;
        Self {
            coefficients: polynomial.iter().map(|own| own.value.re).collect(),
            noise: polynomial
                .iter()
                .zip(reach)
                .map(|(own, reach)| own.magnitude * own_rounding + reach * error)
                .collect(),
            recover: Box::new(move |x| action.unknowns((x + origin).into())),
        }
    }
}
