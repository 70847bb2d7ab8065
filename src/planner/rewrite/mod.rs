//! The planner's rewrites: what an expert does to a problem before giving it to a generator of templates.
//!
//! Each rewrite takes a [`Form`] of the family and returns those that it can make of it. They are applied in every order, the
//! most reduced forms first. None needs to be sound: a form is kept only if its random member has the right number of roots.

mod arithmetic;
mod form;
mod minors;
mod pivots;
mod polynomial;
mod recorder;
mod saturation;
mod sets;
mod simplify;
mod substitution;
mod symmetry;

pub use form::Form;

use crate::math::base::control::{Work, within_limits};
use crate::math::base::error::Result;
use crate::math::base::order::StableOrder;
use crate::math::base::random::Random;
use crate::math::poly::monomial::count_up_to;
use crate::math::poly::shape::Shape;
use crate::plan::rewriting::Change;
use crate::solve::exact::residues::count_roots;

/// Gives the forms that it can make of one form; none if it does not apply.
type Rewrite = fn(&Form, &mut Random) -> Vec<Form>;

/// The rewrites that remove unknowns or roots. Those that only simplify the equations are applied to the results of these.
const REWRITES: [Rewrite; 7] = [
    symmetry::without_symmetry,
    minors::without_lone_unknown,
    substitution::on_linear_equations,
    substitution::by_substitution,
    minors::by_minors,
    minors::by_minors_and_cramer,
    saturation::by_excluded,
];

/// The most forms to which the rewrites are applied.
const MOST_FORMS: usize = 24;
/// The work of one recorded product.
const PRODUCT_COST: usize = 400;
/// The share of the work that goes into finding forms, and the share of what is left that one count of roots may take.
const FINDING_SHARE: f64 = 0.3;
const COUNTING_SHARE: f64 = 0.2;

/// What tells forms apart. Forms that differ only in the order of their unknowns have the same signature.
#[derive(PartialEq)]
struct Signature {
    unknowns: usize,
    /// The degree and the number of terms of each equation.
    equations: Vec<(i32, usize)>,
    /// A chart is better conditioned than a substitution that gives equations of the same size.
    is_charted: bool,
}

fn signature(form: &Form) -> Signature {
    Signature {
        unknowns: form.unknowns(),
        equations: form.equations.iter().map(|equation| (equation.degree(), equation.terms.len())).collect(),
        is_charted: form.changes.iter().any(|change| matches!(change, Change::Chart { .. })),
    }
}

/// Adds a form, tidied, and its remainders modulo its simplest equation, unless their like is known.
fn add(forms: &mut Vec<Form>, mut form: Form) {
    if form.tidy().is_some() && forms.iter().all(|known| signature(known) != signature(&form)) {
        let reduced = simplify::modulo_simplest(&form);
        forms.push(form);
        if let Some(reduced) = reduced {
            add(forms, reduced);
        }
    }
}

/// The given form and those that the rewrites lead to, as far as the work allows.
fn all_forms(given: Form, random: &mut Random, work: &mut Work) -> Result<Vec<Form>> {
    let mut forms = Vec::new();
    let mut is_done = Vec::new();
    add(&mut forms, given);
    for _ in 0..MOST_FORMS {
        is_done.resize(forms.len(), false);
        // The given form goes first, and then always one of the fewest unknowns.
        let Some(next) = (0..forms.len()).filter(|&k| !is_done[k]).min_by_key(|&k| (k > 0, forms[k].unknowns())) else {
            break;
        };
        is_done[next] = true;
        for rewrite in REWRITES {
            for form in rewrite(&forms[next], random) {
                let is_affordable = within_limits(work.spend(PRODUCT_COST * form.recorder.products))?.is_some();
                add(&mut forms, form);
                if !is_affordable {
                    return Ok(forms);
                }
            }
        }
    }
    Ok(forms)
}

/// A form with all that the search for its template needs.
pub struct CandidateForm {
    pub form: Form,
    pub shape: Shape,
    /// The roots that it must have.
    pub roots: usize,
}

/// Substitution trades unknowns for degree, and may leave many forms of few unknowns that have no small template. So that they
/// do not use up the work, the form with the fewest monomials up to its degree goes second.
fn promote_lowest_degree(candidates: &mut [CandidateForm]) {
    let size = |CandidateForm { form, .. }: &CandidateForm| {
        (!form.has_symmetry(), count_up_to(form.unknowns(), form.degree()) as u64)
    };
    if let Some(best) = (0..candidates.len()).min_by_key(|&k| size(&candidates[k])).filter(|&best| best > 1) {
        candidates[1..=best].rotate_right(1);
    }
}

/// The forms of a family with so many roots, the most promising first.
pub fn candidates(given: Form, roots: usize, random: &mut Random, work: &mut Work) -> Result<Vec<CandidateForm>> {
    let mut forms = work.share(FINDING_SHARE, |work| all_forms(given, random, work))?;
    forms.order_by_key(|form| (!form.has_symmetry(), form.unknowns(), form.terms()));
    let mut candidates = Vec::new();
    for form in forms {
        let roots = if form.has_symmetry() && roots.is_multiple_of(2) { roots / 2 } else { roots };
        let count =
            within_limits(work.share(COUNTING_SHARE, |work| count_roots(&form.shape(), &form.residues(), work)))?;
        // A form that has changed no unknown is kept whatever its count.
        if count == Some(Some(roots)) || form.changes.is_empty() {
            let variants = simplify::in_echelon_form(&form).into_iter().chain([form]);
            candidates.extend(variants.map(|form| CandidateForm { shape: form.shape(), form, roots }));
        }
    }
    promote_lowest_degree(&mut candidates);
    Ok(candidates)
}
