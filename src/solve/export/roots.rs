//! Traces the way from eigenvalues to the roots that are listed. `c/follow.c` runs these blocks.

use super::code::{Code, Width};
use super::loops::Loops;
use super::matrix::parameters;
use super::newton::Tracer;
use super::part::Part;
use crate::math::base::number::{Field, Lanes, Number, Pair};
use crate::math::linalg::lanes::traced::{Branches, Traced, TracedMask, skipped};
use crate::plan::prepared::Offset;
use crate::solve::answer::solution::MOST_CANCELLATION;
use crate::solve::routes::lanes::{Finisher, Follower, Roots, Spectra};
use crate::solve::verify::newton::NewtonLimits;
use crate::solve::verify::sharpen::WORST_ERROR;

/// Past this estimate of a root's error, an attempt's answer is incomplete.
const COMPLETE_ERROR: f64 = 1e-8;

fn kind<V: Number>() -> &'static str {
    if V::COMPLEX { "complex" } else { "real" }
}

fn eigenvalue<const TWOFOLD: bool, V: Number<Real = Traced<TWOFOLD>>>(code: &mut Code<TWOFOLD>) -> V {
    V::from_parts(code.read("value[0]"), code.read("value[1]"))
}

fn tracer<'a, V: Number>(part: &'a Part, follower: &'a mut Follower<V>) -> Tracer<'a, V> {
    Tracer { kind: kind::<V>(), evaluator: &part.plan.model.evaluator, newton: &mut follower.newton }
}

/// The block that gives Newton's method its starts.
fn propose<const TWOFOLD: bool, V: Number<Real = Traced<TWOFOLD>>>(
    part: &Part,
    code: &mut Code<TWOFOLD>,
    spectra: &Spectra<Traced<TWOFOLD>>,
    follower: &mut Follower<V>,
) {
    code.block(&format!("{}_propose", kind::<V>()), Width::Lanes, Branches::Taken);
    let value = eigenvalue::<TWOFOLD, V>(code);
    let wanted = code.read_mask("wanted");
    if part.loops == Loops::All {
        follower.vector = code.read_numbers("vector", part.kernel.order);
    } else {
        spectra.form.eigenvector(value, &mut follower.vector);
    }
    let imaginary = wanted & follower.recover(part.kernel, spectra, value);
    code.write_numbers("x", &follower.newton.x);
    code.write_mask("imaginary", imaginary);
    code.write_mask("wanted", wanted & !imaginary);
}

/// The block that counts the roots that belong to their eigenvalues, and keeps the real ones.
fn accept<const TWOFOLD: bool, V: Number<Real = Traced<TWOFOLD>>>(
    part: &Part,
    code: &mut Code<TWOFOLD>,
    spectra: &Spectra<Traced<TWOFOLD>>,
    follower: &mut Follower<V>,
) {
    // The branch that is skipped weighs the cancellation in the coefficients.
    tracer(part, follower).block(code, "accept", Branches::Skipped);
    let total = code.read("total");
    let worst_start = code.read("worst_start");
    let failed = code.read_mask("failed");
    let mut roots = Roots { total, worst_start, failed, ..Roots::new() };
    let candidate = (eigenvalue(code), code.read_mask("converged"));
    let residual = code.read("residual");
    let plan = (&part.plan.model, part.kernel);
    let found = follower.accept(plan, spectra, candidate, (residual, NewtonLimits::ISOLATED), &mut roots);
    let slot = roots.slots[0];
    // A real root of a complex eigenvalue would not be listed.
    let is_lost = code.read_mask("wanted") & (!found | (slot.real & TracedMask::of(V::COMPLEX)));
    code.write("total", roots.total);
    code.write("worst_start", roots.worst_start);
    code.write_mask("failed", roots.failed | is_lost);
    if V::COMPLEX {
        return;
    }
    code.write_list("point", &roots.points.iter().map(|point| point.re).collect::<Vec<_>>());
    code.write("condition", slot.condition);
    code.write("root_error", slot.error);
    code.write_mask("found", found);
    code.write_mask("doubtful", skipped());
}

/// The block that estimates the error of a real root again, with the cancellation in the coefficients that [`accept`] skips.
fn weigh<const TWOFOLD: bool, V: Number<Real = Traced<TWOFOLD>>>(
    part: &Part,
    code: &mut Code<TWOFOLD>,
    spectra: &Spectra<Traced<TWOFOLD>>,
    follower: &mut Follower<V>,
) {
    tracer(part, follower).block(code, "weigh", Branches::Taken);
    let noise = (code.read("residual"), spectra.input_error);
    let found = code.read_mask("found");
    let error = follower.newton.relative_error(&part.plan.model.evaluator, Some(&spectra.cancellation), noise, found);
    code.write("root_error", error);
}

/// All the blocks that lead from a real eigenvalue, or from a complex one, to its root.
fn follow<const TWOFOLD: bool, V: Number<Real = Traced<TWOFOLD>>>(
    part: &Part,
    code: &mut Code<TWOFOLD>,
    spectra: &Spectra<Traced<TWOFOLD>>,
) {
    let mut follower = Follower::<V>::new();
    propose(part, code, spectra, &mut follower);
    tracer(part, &mut follower).trace(code, &spectra.coefficients);
    accept(part, code, spectra, &mut follower);
    if !V::COMPLEX {
        weigh(part, code, spectra, &mut follower);
    }
}

/// The blocks that test the exclusions and the inequalities, and give the caller's unknowns.
fn finish<const TWOFOLD: bool>(part: &Part, code: &mut Code<TWOFOLD>) {
    let family = &part.plan.compiled.family;
    let mut finisher = Finisher::new();
    code.block("prepare_conditions", Width::One, Branches::Taken);
    let parameters = parameters(part, code);
    finisher.set_parameters(part.selection, &parameters);

    code.block("finish", Width::Lanes, Branches::Taken);
    let point = code.read_list("point", part.unknowns());
    let found = code.read_mask("found");
    let condition = code.read("condition");
    let error = code.read("root_error");
    let mut finished = finisher.finish(&family.problem, part.selection, &point, [condition, error]);
    finished.x.resize(family.variables.len(), Traced::zero());
    let mut is_decided = finished.is_decided & error.at_most(Traced::splat(WORST_ERROR));
    for (x, offset) in finished.x.iter_mut().zip(part.origin).filter(|own| *own.1 != Offset::NONE) {
        let from_origin = *x;
        let origin = match *offset {
            Offset::Constant(value) => Traced::splat(value),
            Offset::Parameter(index) => parameters[index],
        };
        *x = from_origin + origin;
        // A sum that cancels has lost the digits that the error estimate promises.
        is_decided = is_decided & from_origin.magnitude().at_most(x.magnitude() * Traced::splat(MOST_CANCELLATION));
    }
    for x in &finished.x {
        is_decided = is_decided & x.magnitude().at_most(Traced::splat(f64::MAX));
    }
    let is_sure = is_decided & (!finished.is_shown | error.at_most(Traced::splat(COMPLETE_ERROR)));
    let unsure = code.read_mask("unsure") | (found & !is_sure);
    code.write_list("answer", &finished.x);
    code.write("shown", Traced::count(found & is_decided & finished.is_shown));
    code.write_mask("unsure", unsure);
}

/// The block that turns a root into its image under the family's symmetry.
fn mirror<const TWOFOLD: bool>(part: &Part, code: &mut Code<TWOFOLD>) {
    code.block("mirror", Width::Lanes, Branches::Taken);
    for j in part.kernel.flipped() {
        let x = code.read(&format!("point[{j}]"));
        code.write(&format!("point[{j}]"), -x);
    }
}

pub fn trace<const TWOFOLD: bool>(part: &Part, code: &mut Code<TWOFOLD>, spectra: &mut Spectra<Traced<TWOFOLD>>) {
    let value = |k: usize| Pair { re: code.fixed(&format!("re[{k}]")), im: code.fixed(&format!("im[{k}]")) };
    spectra.values = (0..part.kernel.order).map(value).collect();
    follow::<TWOFOLD, Traced<TWOFOLD>>(part, code, spectra);
    follow::<TWOFOLD, Pair<Traced<TWOFOLD>>>(part, code, spectra);
    finish(part, code);
    mirror(part, code);
}
