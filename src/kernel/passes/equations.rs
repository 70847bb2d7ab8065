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

/// The full pass takes the written form at up to this many times the cost, since less cancels in it at far roots.
const WRITTEN_ALLOWANCE: usize = 3;

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Written,
    Expanded,
}

pub struct Equations<'a, 'b> {
    pub row: &'a WrittenRow<'a, 'b>,
    shape: &'a Shape,
    coefficients: Vec<Bounded<'b>>,
    form: Form,
    /// Whether the magnitudes must also bound the equations' curvature. If not, they can be sharper.
    bounds_curvature: bool,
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
                    let Some(at) = equations.at(&x, &x.iter().map(|own| own.size()).collect::<Vec<_>>()) else {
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
        } else if cost(Self::Written)
            .is_some_and(|written| cost(Self::Expanded).is_none_or(|expanded| written <= allowance * expanded))
        {
            Self::Written
        } else {
            Self::Expanded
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
        let is_small = nodes().flat_map(Node::operands).count() <= MOST_COMPENSATED_OPERANDS;
        let degree = match form {
            Form::Written => {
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
            bounds_curvature: setting.pass == Pass::Real,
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

    fn as_written(&self, x: &[Complex<'b>], sizes: &[Real<'b>]) -> Option<Linearised<'b>> {
        let builder = self.row.builder;
        let unknown = |j: usize| Jet {
            number: if self.bounds_curvature {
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
    pub fn at(&self, x: &[Complex<'b>], sizes: &[Real<'b>]) -> Option<Linearised<'b>> {
        if self.form == Form::Written {
            return self.as_written(x, sizes).filter(|own| own.rows.len() == self.shape.equations());
        }
        let coefficients = self.coefficient_values();
        let mut rows = monomials::jacobian(&self.shape.supports, &coefficients, x);
        rows.iter_mut()
            .zip(monomials::values(&self.shape.supports, &coefficients, x))
            .for_each(|(row, value)| row.push(value));
        Some(Linearised { rows, magnitudes: self.unsigned(|own| own.magnitude, sizes) })
    }

    /// The values to twice the digits, and how many times larger the magnitudes of that way may be than those of [`Equations::at`].
    pub fn compensated(&self, x: &[Complex<'b>], sizes: &[Real<'b>]) -> Option<(Vec<Complex<'b>>, Real<'b>)> {
        let builder = self.row.builder;
        let mut values = compensated::equations(self.row, x).filter(|own| own.len() == self.offsets.len())?;
        let mut growth = builder.constant(1.0);
        if self.form == Form::Expanded {
            let (written, expanded) =
                (self.as_written(x, sizes)?.magnitudes, self.unsigned(|own| own.magnitude, sizes));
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
        let magnitudes = self.at(x, &sizes)?.magnitudes;
        let share = |i: usize| {
            let factor =
                if self.form == Form::Written { monomial(x, &self.offsets[i]).size() } else { builder.constant(1.0) };
            terms[i] / (magnitudes[i] * factor + f64::MIN_POSITIVE)
        };
        Some([builder.max_of(residual), builder.max_of((0..terms.len()).map(share))])
    }
}
