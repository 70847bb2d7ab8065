//! Traces the way from the parameters to the action matrix in Hessenberg form. `c/attempt.c` runs these blocks.

use super::code::{Code, Width};
use super::loops::Loops;
use super::part::Part;
use crate::math::base::number::{Field, Lanes};
use crate::math::linalg::lanes::traced::{Branches, Traced, TracedMask, skipped};
use crate::problem::formulas::LaneEstimate;
use crate::problem::inputs::WORST_ERROR;
use crate::solve::routes::lanes::Spectra;

pub fn parameters<const TWOFOLD: bool>(part: &Part, code: &mut Code<TWOFOLD>) -> Vec<Traced<TWOFOLD>> {
    (0..part.plan.compiled.family.parameters.len()).map(|k| code.fixed(&format!("parameters[{k}]"))).collect()
}

/// The parameters and what is derived from them, and whether the plan serves them.
fn inputs<const TWOFOLD: bool>(part: &Part, code: &mut Code<TWOFOLD>) -> (Vec<Traced<TWOFOLD>>, TracedMask) {
    let mut inputs = parameters(part, code);
    let mut values = Vec::new();
    let mut is_served = part.assumptions.vanish(&inputs, &mut values);
    part.derived.set_parameters(&inputs, &mut values);
    for &output in part.derived.outputs() {
        let LaneEstimate { value, error } = values[output as usize];
        is_served = is_served & error.spoilt_by(value).at_most(value.magnitude() * Traced::splat(WORST_ERROR));
        inputs.push(value);
    }
    (inputs, is_served)
}

/// The blocks that compute the coefficients and scale them.
fn load<const TWOFOLD: bool>(part: &Part, code: &mut Code<TWOFOLD>, spectra: &mut Spectra<Traced<TWOFOLD>>) {
    let tapes = &part.plan.coefficients;
    let scaler = &part.plan.model.scaler;
    let unknowns = part.unknowns();
    code.block("load", Width::One, Branches::Taken);
    let (inputs, is_served) = inputs(part, code);
    tapes.tape.evaluate(&inputs, &mut Vec::new(), &mut spectra.coefficients);
    scaler.start(&spectra.coefficients, &mut spectra.scales);
    let has_zero = scaler.fit(&spectra.coefficients, &mut spectra.scales);
    code.write_mask("is_served", is_served);
    code.write_mask("has_zero", has_zero);
    code.write_list("logarithms", &spectra.scales.logarithms);

    code.block("refit", Width::One, Branches::Taken);
    spectra.scales.logarithms = code.read_list("logarithms", unknowns);
    scaler.refit(&spectra.coefficients, TracedMask::of(true), &mut spectra.scales);
    code.write_list("logarithms", &spectra.scales.logarithms);

    // The branch that is skipped is for scales past the range of doubles.
    code.block("scale", Width::One, Branches::Skipped);
    spectra.scales.logarithms = code.read_list("logarithms", unknowns);
    scaler.rescale(&mut spectra.coefficients, &mut spectra.scales);
    code.write_mask("is_served", !skipped());
    if let Some(tape) = &tapes.magnitude_tape {
        spectra.cancellation.measure(tape, &inputs, &spectra.scales);
    }
}

/// Hands the template's coefficients to the loop that eliminates, and starts a block with its results.
fn eliminate_in_loops<const TWOFOLD: bool>(
    part: &Part,
    code: &mut Code<TWOFOLD>,
    spectra: &mut Spectra<Traced<TWOFOLD>>,
) {
    let kernel = part.kernel;
    let sources = if kernel.rewriting.is_some() { &spectra.rewritten.coefficients } else { &spectra.coefficients };
    code.write_list("sources", sources);
    code.block("assess", Width::One, Branches::Taken);
    spectra.pivots = code.fixed("pivots");
    let place = |k: usize| format!("solved[{}][{}]", k / kernel.order, k % kernel.order);
    spectra.solved = (0..kernel.wanted * kernel.order).map(|k| code.fixed(&place(k))).collect();
}

/// The estimate of the eigenvalues' error.
fn error<const TWOFOLD: bool>(
    part: &Part,
    code: &mut Code<TWOFOLD>,
    spectra: &mut Spectra<Traced<TWOFOLD>>,
) -> Traced<TWOFOLD> {
    if part.loops == Loops::None {
        return spectra.error(Traced::zero());
    }
    // It depends on the largest entry of the result alone, and the loop has found that.
    let solved = std::mem::replace(&mut spectra.solved, vec![code.fixed("largest_solved")]);
    let error = spectra.error(Traced::zero());
    spectra.solved = solved;
    error
}

/// Traces these blocks, and returns what the later ones know of the instance.
pub fn trace<const TWOFOLD: bool>(part: &Part, code: &mut Code<TWOFOLD>) -> Spectra<Traced<TWOFOLD>> {
    let kernel = part.kernel;
    let mut spectra = Spectra::default();
    spectra.input_error = if part.plan.coefficients.have_exact_inputs { 0.0 } else { f64::EPSILON };
    spectra.relies_on_inexact_relations = !part.plan.compiled.family.problem.assumptions.is_empty();
    load(part, code, &mut spectra);

    code.block("reduce", Width::One, Branches::Taken);
    spectra.rewrite(kernel);
    if part.loops == Loops::None {
        spectra.eliminate(kernel);
    } else {
        eliminate_in_loops(part, code, &mut spectra);
    }
    spectra.fill_action(kernel);
    if part.loops != Loops::All {
        spectra.form.reduce();
    }
    // Later blocks read the Hessenberg form from the workspace, whether this block or the loops put it there.
    for i in 0..kernel.order {
        for j in i.saturating_sub(1)..kernel.order {
            let field = format!("hessenberg[{i}][{j}]");
            let entry = &mut spectra.form.matrix[(i, j)];
            *entry = if part.loops == Loops::All { code.fixed(&field) } else { code.settle(&field, *entry) };
        }
    }
    let error = error(part, code, &mut spectra);
    code.write("error", error);
    code.write_mask("is_usable", spectra.is_usable());
    spectra
}
