//! A plan that suits the caller's samples.
//!
//! Data can be special for their family in two ways. Their parameters may satisfy relations, as those of a circle among the conics
//! do, and then roots go to infinity. Or their roots may lie close together far from the origin, as map coordinates do. The cure for
//! both is a second plan, of the family with the relations assumed and the origin moved. The first plan serves all other instances.

mod origin;
mod relations;

use crate::math::base::error::{ErrorKind, Result, ensure, ensure_finite};
use crate::plan::options::PlanOptions;
use crate::plan::prepared::{Offset, Plan, Special};
use crate::planner::build::Built;
use crate::problem::system::{Definition, System};
use relations::SampleRelation;

/// More samples than this would add time and no knowledge. Those that are used are spread over all.
const MOST_SAMPLES: usize = 1024;
/// The share of the effort that the first plan gets, if the second is to serve the samples.
const GENERAL_SHARE: f64 = 0.5;

/// Checks the samples, each of `width` values, and keeps at most [`MOST_SAMPLES`] of them.
fn thinned(samples: &[f64], width: usize) -> Result<Vec<f64>> {
    ensure!(
        samples.len().is_multiple_of(width),
        InvalidArgument,
        "wrong length: the samples have {} values, which is no multiple of the {width} parameters",
        samples.len()
    );
    ensure_finite(samples, "value of the samples")?;
    Ok(samples.chunks(width).step_by((samples.len() / width).div_ceil(MOST_SAMPLES)).flatten().copied().collect())
}

/// Plans for the family with the relations assumed and the origin moved. `None` if that fails or gives no template, which is
/// harmless: the first plan then serves the samples too.
fn special_plan(
    family: &Definition,
    relations: &[SampleRelation],
    origin: &[Offset],
    options: &PlanOptions,
) -> Result<Option<Built>> {
    let problem = relations::assumed(&origin::moved(&family.problem, origin), relations);
    let built = origin::with_supports(Definition { problem, ..family.clone() }, origin)
        .and_then(System::from_definition)
        .and_then(|system| Built::new(&system, options, true));
    match built {
        Err(error) if error.kind() == ErrorKind::Cancelled => Err(error),
        built => Ok(built.ok().filter(|built| built.compiled.template.is_some())),
    }
}

/// The general plan, with a second one inside it if the samples are special.
fn for_samples(system: &System, options: &PlanOptions) -> Result<Plan> {
    let family = system.family();
    let options = &options.clone().samples(&thinned(&options.samples, family.parameters.len())?);
    let relations = relations::among(&options.samples, family.parameters.len());
    // Samples that satisfy relations would mislead the choice of the general plan's template.
    let general_options = if relations.is_empty() {
        options.clone()
    } else {
        options.clone().samples(&[]).effort(options.effort * GENERAL_SHARE)
    };
    let Built { compiled: mut general, cost } = Built::new(system, &general_options, true)?;
    general.sample_relations = relations.iter().map(|relation| relation.text(&family.parameters)).collect();

    let origin = origin::near_roots(&Plan::from_compiled(general.clone())?, &options.samples, options)?;
    if relations.is_empty() && origin.is_empty() {
        return Plan::from_compiled(general);
    }
    let special = special_plan(&family, &relations, &origin, options)?;
    // A moved origin alone must earn its plan by a lower cost on the samples.
    if let Some(built) = special.filter(|built| !relations.is_empty() || built.cost < cost) {
        let special = Special { plan: Plan::from_compiled(built.compiled)?, origin };
        general.special = Some(special).filter(|special| special.suits(&general));
    }
    Plan::from_compiled(general)
}

impl Plan {
    /// Plans for the family of a system: over its parameters or, if it has none, over all coefficients on its supports.
    pub fn new(system: &System, options: &PlanOptions) -> Result<Self> {
        if options.samples.is_empty() {
            Self::from_compiled(Built::new(system, options, true)?.compiled)
        } else {
            for_samples(system, options)
        }
    }
}
