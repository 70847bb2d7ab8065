//! A real root as the caller sees it: its angles, its origin, and whether it is excluded or fails an inequality.

use super::bounded::{Bounded, floored};
use super::setting::Setting;
use super::tolerances::ROOT;
use super::written::WrittenRow;
use crate::kernel::program::builder::Builder;
use crate::kernel::program::real::{Flag, Real};
use crate::math::linalg::lanes::angle::{TERMS, WIDEST_TANGENT};
use crate::plan::prepared::{MOST_CANCELLATION, Offset};
use crate::problem::graph::NodeId;
use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

pub struct Presented<'b> {
    pub coordinates: Vec<Real<'b>>,
    pub meets_conditions: Flag<'b>,
    /// Whether the exclusions and the inequalities are far enough from their edges, and the origin has cost no digits.
    pub is_decided: Flag<'b>,
}

/// A point before its inequalities are judged.
struct Candidate<'b> {
    coordinates: Vec<Real<'b>>,
    /// Each value that should be positive, and the margin within which its sign is not known.
    conditions: Vec<[Real<'b>; 2]>,
    /// Whether the exclusions are far enough from their edges, and the origin has cost no digits.
    is_clear: Flag<'b>,
}

impl<'b> Candidate<'b> {
    /// Whether all conditions clearly hold, and whether one clearly fails.
    fn verdicts(&self, builder: &'b Builder) -> [Flag<'b>; 2] {
        let holds = builder.all(self.conditions.iter().map(|&[value, margin]| value.is_above(margin)));
        let least = self.conditions.iter().map(|&[value, margin]| value + margin).reduce(Real::min);
        [holds, least.map_or(builder.flag(false), |least| least.is_below(0.0))]
    }
}

/// The angle of a point, above -π and up to π, from the series of the arctangent.
fn angle<'b>(cos: Real<'b>, sin: Real<'b>) -> Real<'b> {
    let (long, short) = (cos.abs().max(sin.abs()), cos.abs().min(sin.abs()));
    // A wider angle is measured from the diagonal.
    let is_wide = short.is_above(long * WIDEST_TANGENT);
    let tangent = is_wide.select(short - long, short) / is_wide.select(short + long, long);
    // The added and the subtracted terms are summed apart, so that the two chains overlap in the processor.
    let square = tangent.square();
    let [subtracted, added] = [3, 5].map(|first| {
        (0..TERMS / 2)
            .rev()
            .fold(cos.builder().constant(0.0), |sum, k| sum * square.square() + 1.0 / (4 * k + first) as f64)
    });
    let mut angle = tangent - tangent * square * (subtracted - added * square);
    angle = is_wide.select(angle + FRAC_PI_4, angle);
    angle = cos.abs().is_below(sin.abs()).select(-angle + FRAC_PI_2, angle);
    angle = cos.is_below(0.0).select(-angle + PI, angle);
    (sin.is_below(0.0) & angle.is_below(PI)).select(-angle, angle)
}

/// Takes the problem's unknowns, their sizes and their errors.
fn candidate<'b>(
    setting: &Setting<'_, 'b>,
    row: &WrittenRow<'_, 'b>,
    [x, sizes, errors]: [&[Real<'b>]; 3],
) -> Option<Candidate<'b>> {
    let (builder, problem) = (setting.builder, setting.problem());
    let tested: Vec<NodeId> = problem.excluded().chain(problem.condition_nodes()).collect();
    let degree = super::written::degree_of(&problem.nodes, tested.clone(), |_| true);
    // With these magnitudes, a share of a polynomial's magnitude covers what the errors do to it. Only products need a floor.
    let uncertain = |value: Real<'b>, size: Real<'b>, error: Real<'b>| {
        let magnitude = size + error * (1.0 / ROOT.condition);
        Bounded::spread(value.into(), if degree > 1.0 { floored(magnitude, row.floor) } else { magnitude })
    };
    let mut coordinates = x[..x.len() - problem.extra_unknowns()].to_vec();
    let mut angles = Vec::new();
    for (cos, sin) in problem.cosines_and_sines(x.len()) {
        // A sine that is lost in its error must not decide at which end of its range half a turn falls.
        let is_half_turn = x[cos].is_below(0.0) & x[sin].abs().is_at_most(errors[sin]);
        coordinates[cos] = angle(x[cos], is_half_turn.select(0.0, x[sin]));
        let error = is_half_turn.select(2.0 * PI, errors[cos] + errors[sin]);
        angles.push(uncertain(coordinates[cos], coordinates[cos].abs(), error));
    }

    let unknowns: Vec<Bounded> = (0..x.len()).map(|j| uncertain(x[j], sizes[j], errors[j])).collect();
    let values =
        row.values(&tested, &unknowns, &angles).filter(|values| values.iter().all(|own| own.value.is_real()))?;
    let (excluded, conditions) = values.split_at(tested.len() - problem.conditions.len());
    let margin = |own: &Bounded<'b>| own.magnitude * (ROOT.condition * degree);
    let conditions = conditions.iter().map(|own| [own.value.re, margin(own)]).collect();
    let mut is_clear = builder.all(excluded.iter().map(|own| own.value.size().is_above(margin(own))));

    for (coordinate, &offset) in coordinates.iter_mut().zip(setting.family.origin).filter(|own| *own.1 != Offset::NONE)
    {
        let moved = *coordinate
            + match offset {
                Offset::Constant(value) => builder.constant(value),
                Offset::Parameter(index) => row.parameters[index].value.re,
            };
        is_clear = is_clear
            & coordinate.abs().is_at_most(moved.abs() * MOST_CANCELLATION)
            & moved.abs().is_below(f64::INFINITY);
        *coordinate = moved;
    }
    if let Some(adapter) = setting.request.adapter {
        coordinates = adapter.outputs(&row.parameters, &coordinates);
    }
    Some(Candidate { coordinates, conditions, is_clear })
}

/// Those of a root and its mirror image that may be listed. Takes the problem's unknowns and their errors. `None` if a condition holds
/// a number that is not real.
pub fn present<'b>(
    setting: &Setting<'_, 'b>,
    row: &WrittenRow<'_, 'b>,
    x: &[Real<'b>],
    errors: &[Real<'b>],
) -> Option<Vec<Presented<'b>>> {
    let (builder, flipped) = (setting.builder, setting.family.template.flipped());
    let judged = |own: Candidate<'b>| {
        let [meets_conditions, fails] = own.verdicts(builder);
        let is_decided = own.is_clear & (meets_conditions | fails);
        Presented { coordinates: own.coordinates, meets_conditions, is_decided }
    };
    let sizes: Vec<Real> = x.iter().map(|own| own.abs()).collect();
    let plain = candidate(setting, row, [x, &sizes, errors])?;
    if flipped.is_empty() {
        return Some(vec![judged(plain)]);
    }
    let turned = |sign: Real<'b>| {
        let x: Vec<Real> = (0..x.len()).map(|j| if flipped.contains(&j) { x[j] * sign } else { x[j] }).collect();
        let mut own = candidate(setting, row, [&x, &sizes, errors])?;
        for (coordinate, &unturned) in own.coordinates.iter_mut().zip(&plain.coordinates) {
            if !coordinate.is_same(unturned) {
                *coordinate = coordinate.without_negative_zero();
            }
        }
        Some(own)
    };
    let mirrored = turned(builder.constant(-1.0))?;
    let is_odd = |(own, other): &(&[Real<'b>; 2], &[Real<'b>; 2])| own[0].is_same(-other[0]);
    let Some((&[value, margin], _)) = plain.conditions.iter().zip(&mirrored.conditions).find(is_odd) else {
        return Some(vec![judged(plain), judged(mirrored)]);
    };
    // A condition that changes sign with the image, such as a positive depth, leaves only one of the two.
    let chosen = turned(builder.constant(1.0).with_sign_of(value))?;
    let is_clear = plain.is_clear & mirrored.is_clear & value.abs().is_above(margin);
    Some(vec![judged(Candidate { is_clear, ..chosen })])
}
