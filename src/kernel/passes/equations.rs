//! The equations of the given family at a point: either as they are written, or multiplied out, whichever takes fewer operations.
//!
//! Both are the problem itself. The magnitudes of the coefficients cover what was lost in multiplying out.

use super::bounded::Bounded;
use super::compensated;
use super::monomials::{self, monomial};
use super::row::Row;
use super::setting::{Pass, Setting};
use super::tolerances::Precision;
use super::written::{Jet, WrittenRow, degree_of};
use crate::kernel::program::builder::{Builder, Position};
use crate::kernel::program::complex::Complex;
use crate::kernel::program::real::Real;
use crate::math::poly::monomial::{Monomial, highest_degree};
use crate::math::poly::shape::Shape;
use crate::plan::inspect::offset;
use crate::problem::graph::{Node, needed_by};

/// Compensated values take some tens of operations for each operand. Past so many, the rare rows that need them go on to the next pass.
const MOST_COMPENSATED_OPERANDS: usize = 1_500;
/// The last pass in doubles allows more, since the next costs ten times as much.
const MOST_COMPENSATED_OPERANDS_AT_LAST: usize = 6_000;

/// The full pass takes the written form at up to this many times the cost, since less cancels in it at far roots.
const WRITTEN_ALLOWANCE: usize = 3;

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Written,
    Expanded,
    /// The values as written, and the Jacobian multiplied out.
    Mixed,
}

/// What the magnitudes at a point must cover.
#[derive(Clone, Copy, PartialEq)]
pub enum Bound {
    /// The rounding errors of the values.
    Noise,
    /// The equations' curvature too, which makes them coarser.
    Curvature,
}

pub struct Equations<'a, 'b> {
    pub row: &'a WrittenRow<'a, 'b>,
    shape: &'a Shape,
    coefficients: Vec<Bounded<'b>>,
    form: Form,
    /// The bound that the pass has the last word by.
    pub bound: Bound,
    /// The monomial by which each expanded polynomial differs from its equation as written.
    offsets: Vec<Monomial>,
    /// The highest degree in the unknowns.
    pub degree: f64,
    /// The relative error of an operation or of an input, whichever is larger.
    pub rounding: f64,
    pub can_compensate: bool,
}

/// The equations at a point.
pub struct Linearised<'b> {
    /// Each gradient, followed by the value.
    pub rows: Vec<Vec<Complex<'b>>>,
    pub magnitudes: Vec<Real<'b>>,
}

impl Form {
    /// The form for a pass. It records both in programs of their own, and counts.
    pub fn cheaper(setting: &Setting) -> Self {
        let cost = |form: Self| {
            let builder = Builder::new(1);
            builder.round_constants(true);
            {
                let setting =
                    Setting { builder: &builder, family: setting.family, request: setting.request, pass: setting.pass };
                let row = Row::new(&setting)?;
                // Only the work at a root counts, and for that any numbers will do for coefficients.
                let stand_ins = builder.array(setting.family.shape.terms());
                let coefficients = (0..setting.family.shape.terms())
                    .map(|k| Bounded::rounded(builder.load(stand_ins, k).into()))
                    .collect();
                let equations = Equations::new(&setting, &row.written, coefficients, form);
                let (points, sink) = (builder.array(builder.root_room()), builder.output(builder.root_room()));
                let mut is_defined = false;
                builder.for_each_root(1.into(), || {
                    let x: Vec<Complex> = (0..equations.shape.unknowns())
                        .map(|_| builder.load(points, Position::OfRoot(0)).into())
                        .collect();
                    let sizes: Vec<Real> = x.iter().map(|own| own.size()).collect();
                    let Some(at) = equations.at(&x, &sizes, Bound::Curvature) else {
                        return;
                    };
                    let numbers = at.rows.iter().flatten().map(|own| own.re).chain(at.magnitudes);
                    numbers.for_each(|own| builder.store(sink, Position::OfRoot(0), own));
                    is_defined = true;
                });
                is_defined.then_some(())?;
            }
            Some(builder.finish().ok()?.counts().values().map(|count| count.per_root).sum::<usize>())
        };
        let family = setting.family;
        let is_real_pass = setting.pass == Pass::Real;
        let allowance = if is_real_pass { 1 } else { WRITTEN_ALLOWANCE };
        if setting.pass.precision() == Precision::DoubleDouble {
            // Only the graph has the constants to more digits than a double.
            Self::Written
        } else if !family.origin.is_empty() || (is_real_pass && !family.template.flipped().is_empty()) {
            // A moved origin cancels only in multiplying out, and the signs of a symmetry go by terms.
            Self::Expanded
        } else {
            // The two halves of the mixed form must be of the same polynomials. Only the coarser magnitudes cover its Jacobian.
            let may_mix = is_real_pass
                && (0..family.shape.equations())
                    .all(|i| offset(&family.definition.supports, family.shape, i).iter().all(|&power| power == 0));
            let forms = [(Self::Written, 1), (Self::Expanded, allowance)].into_iter();
            let forms = forms.chain(may_mix.then_some((Self::Mixed, 1)));
            let costs = forms.filter_map(|(form, weight)| Some((form, weight * cost(form)?)));
            costs.min_by_key(|&(_, cost)| cost).map_or(Self::Expanded, |(form, _)| form)
        }
    }
}

impl<'a, 'b> Equations<'a, 'b> {
    pub fn new(
        setting: &Setting<'a, 'b>,
        row: &'a WrittenRow<'a, 'b>,
        coefficients: Vec<Bounded<'b>>,
        form: Form,
    ) -> Self {
        let (family, problem) = (setting.family, setting.problem());
        let is_needed = needed_by(&problem.nodes, problem.equations.iter().copied());
        let nodes = || problem.nodes.iter().zip(&is_needed).filter(|own| *own.1).map(|own| own.0);
        let is_exact = !problem.is_rounded && !nodes().any(|node| matches!(node, Node::Function(..)));
        let most_operands =
            if setting.is_frequent() { MOST_COMPENSATED_OPERANDS } else { MOST_COMPENSATED_OPERANDS_AT_LAST };
        let is_small = nodes().flat_map(Node::operands).count() <= most_operands;
        let degree = match form {
            Form::Written | Form::Mixed => {
                degree_of(&problem.nodes, problem.equations.iter().copied(), |node| matches!(node, Node::Unknown(_)))
            }
            Form::Expanded => {
                family.shape.supports.iter().map(|support| highest_degree(support)).fold(1, i32::max).into()
            }
        };
        Self {
            row,
            shape: family.shape,
            coefficients,
            form,
            bound: if setting.pass == Pass::Real { Bound::Curvature } else { Bound::Noise },
            offsets: (0..family.shape.equations())
                .map(|i| offset(&family.definition.supports, family.shape, i))
                .collect(),
            degree,
            rounding: if is_exact { setting.rounding() } else { f64::EPSILON },
            can_compensate: is_exact && is_small && setting.pass.precision() == Precision::Double,
        }
    }

    /// The equations whose real roots stand for imaginary ones, in the lanes where `sign` is -1: each of the flipped unknowns is
    /// taken times i. They must be expanded.
    pub fn turned(&self, flipped: &[usize], sign: Real<'b>) -> Self {
        let turn = |(powers, &own): (&Monomial, &Bounded<'b>)| {
            let is_negated = flipped.iter().map(|&j| powers[j]).sum::<i32>() / 2 % 2 == 1;
            if is_negated { Bounded::new(own.value * sign, own.magnitude) } else { own }
        };
        let coefficients = self.shape.supports.iter().flatten().zip(&self.coefficients).map(turn).collect();
        Self { coefficients, offsets: self.offsets.clone(), ..*self }
    }

    /// For each polynomial, the sum of its terms with the given size for each coefficient and each unknown.
    fn unsigned(&self, size: impl Fn(&Bounded<'b>) -> Real<'b>, sizes: &[Real<'b>]) -> Vec<Real<'b>> {
        let coefficients: Vec<Complex> = self.coefficients.iter().map(|own| size(own).into()).collect();
        let point: Vec<Complex> = sizes.iter().copied().map(Complex::from).collect();
        monomials::values(&self.shape.supports, &coefficients, &point).into_iter().map(|own| own.re).collect()
    }

    fn coefficient_values(&self) -> Vec<Complex<'b>> {
        self.coefficients.iter().map(|own| own.value).collect()
    }

    fn as_written(&self, x: &[Complex<'b>], sizes: &[Real<'b>], bound: Bound) -> Option<Linearised<'b>> {
        let builder = self.row.builder;
        let unknown = |j: usize| Jet {
            number: if bound == Bound::Curvature {
                Bounded::spread(x[j], sizes[j])
            } else {
                Bounded::sharp(x[j], sizes[j])
            },
            slopes: (0..x.len()).map(|k| builder.complex(f64::from(j == k))).collect(),
        };
        let jets = self.row.jets(&self.row.problem.equations, &(0..x.len()).map(unknown).collect::<Vec<_>>(), &[])?;
        Some(Linearised {
            rows: jets
                .iter()
                .map(|jet| (0..x.len()).map(|j| jet.slope(j)).chain([jet.number.value]).collect())
                .collect(),
            magnitudes: jets.iter().map(|jet| jet.number.magnitude).collect(),
        })
    }

    /// Takes the size at which each unknown counts in the magnitudes. `None` if the equations cannot be evaluated in a program.
    pub fn at(&self, x: &[Complex<'b>], sizes: &[Real<'b>], bound: Bound) -> Option<Linearised<'b>> {
        let (supports, coefficients) = (&self.shape.supports, self.coefficient_values());
        let (values, magnitudes) = if self.form == Form::Expanded {
            (monomials::values(supports, &coefficients, x), self.unsigned(|own| own.magnitude, sizes))
        } else {
            let written = self.as_written(x, sizes, bound).filter(|own| own.rows.len() == supports.len())?;
            if self.form == Form::Written {
                return Some(written);
            }
            (written.rows.iter().map(|row| row[x.len()]).collect(), written.magnitudes)
        };
        let mut rows = monomials::jacobian(supports, &coefficients, x);
        rows.iter_mut().zip(values).for_each(|(row, value)| row.push(value));
        Some(Linearised { rows, magnitudes })
    }

    /// The values to twice the digits, and how many times larger the magnitudes of that way may be than those of [`Equations::at`].
    pub fn compensated(&self, x: &[Complex<'b>], sizes: &[Real<'b>]) -> Option<(Vec<Complex<'b>>, Real<'b>)> {
        let builder = self.row.builder;
        let mut values = compensated::equations(self.row, x).filter(|own| own.len() == self.offsets.len())?;
        let mut growth = builder.constant(1.0);
        if self.form == Form::Expanded {
            let (written, expanded) =
                (self.as_written(x, sizes, self.bound)?.magnitudes, self.unsigned(|own| own.magnitude, sizes));
            for (i, value) in values.iter_mut().enumerate() {
                let factor = monomial(x, &self.offsets[i]);
                *value = *value * factor;
                growth = growth.max(written[i] * factor.size() / (expanded[i] + f64::MIN_POSITIVE));
            }
        }
        Some((values, growth))
    }

    /// The residual of a root as the manual defines it, and the largest share of its magnitude that the terms of an equation have.
    pub fn measures(&self, x: &[Complex<'b>]) -> Option<[Real<'b>; 2]> {
        let builder = self.row.builder;
        let sizes: Vec<Real> = x.iter().map(|own| own.size()).collect();
        let terms = self.unsigned(|own| own.value.size(), &sizes);
        let values = monomials::values(&self.shape.supports, &self.coefficient_values(), x);
        let residual = values.iter().zip(&terms).map(|(value, &size)| value.size() / (size + f64::MIN_POSITIVE));
        let magnitudes = self.at(x, &sizes, self.bound)?.magnitudes;
        let share = |i: usize| {
            let factor =
                if self.form == Form::Written { monomial(x, &self.offsets[i]).size() } else { builder.constant(1.0) };
            terms[i] / (magnitudes[i] * factor + f64::MIN_POSITIVE)
        };
        Some([builder.max_of(residual), builder.max_of((0..terms.len()).map(share))])
    }
}
