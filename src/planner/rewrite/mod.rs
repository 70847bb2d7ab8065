//! The planner's rewrites: what an expert does to a problem before giving it to a generator of templates.
//!
//! Each rewrite takes a [`Form`] of the family and returns those that it can make of it. They are applied in every order, the
//! most reduced forms first. None needs to be sound: a form is kept only if its random member has the right number of roots.

mod form;
mod minors;
mod polynomial;
mod recorder;
mod saturation;
mod sets;
mod substitution;
mod symmetry;

pub use form::Form;

use crate::base::control::{Work, within_limits};
use crate::base::error::Result;
use crate::base::random::Random;
use crate::exact::residues::count_roots;
use crate::poly::monomial::count_up_to;
use crate::poly::shape::Shape;

type Rewrite = fn(&Form, &mut Random) -> Vec<Form>;

/// Those that remove unknowns or roots.
const REWRITES: [Rewrite; 7] = [
    symmetry::without_symmetry,
    minors::without_lone_unknown,
    substitution::on_linear_equations,
    substitution::by_substitution,
    minors::by_minors,
    minors::by_minors_and_cramer,
    saturation::by_excluded,
];

/// The forms that are rewritten further.
const MOST_FORMS: usize = 24;
/// The work of one recorded product.
const PRODUCT_COST: usize = 400;

/// Forms that differ only in the order of their unknowns are alike.
fn signature(form: &Form) -> (usize, Vec<(i32, usize)>, bool) {
    let is_charted = form.changes.iter().any(|change| matches!(change, crate::plan::rewriting::Change::Chart { .. }));
    (form.unknowns(), form.equations.iter().map(|own| (own.degree(), own.0.len())).collect(), is_charted)
}

/// Adds a form, tidied, and its remainders modulo its simplest equation, unless their like is known.
fn add(forms: &mut Vec<Form>, mut form: Form) {
    if form.tidy().is_some() && forms.iter().all(|known| signature(known) != signature(&form)) {
        let reduced = minors::modulo_simplest(&form);
        forms.push(form);
        reduced.into_iter().for_each(|reduced| add(forms, reduced));
    }
}

fn all_forms(given: Form, random: &mut Random, work: &mut Work) -> Result<Vec<Form>> {
    let (mut forms, mut is_done) = (Vec::new(), Vec::new());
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
pub struct Candidate {
    pub form: Form,
    pub shape: Shape,
    /// The roots that it must have.
    pub roots: usize,
}

/// Substitution trades unknowns for degree, and may leave many forms of few unknowns that have no small template. So that they
/// do not use up the work, the form with the fewest monomials up to its degree goes second.
fn promote_lowest_degree(candidates: &mut [Candidate]) {
    let size = |Candidate { form, .. }: &Candidate| {
        let degree = form.equations.iter().map(|own| own.degree()).max().unwrap_or(0);
        (!form.has_symmetry(), count_up_to(form.unknowns(), degree) as u64)
    };
    if let Some(best) = (0..candidates.len()).min_by_key(|&k| size(&candidates[k])).filter(|&best| best > 1) {
        candidates[1..=best].rotate_right(1);
    }
}

/// The forms of a family with so many roots, the most promising first.
pub fn candidates(given: Form, roots: usize, random: &mut Random, work: &mut Work) -> Result<Vec<Candidate>> {
    let mut forms = work.share(0.3, |work| all_forms(given, random, work))?;
    let terms = |form: &Form| form.equations.iter().map(|own| own.0.len()).sum::<usize>();
    forms.sort_by_key(|form| (!form.has_symmetry(), form.unknowns(), terms(form)));
    let mut candidates = Vec::new();
    for form in forms {
        let roots = if form.has_symmetry() && roots.is_multiple_of(2) { roots / 2 } else { roots };
        let count = within_limits(work.share(0.2, |work| count_roots(&form.shape(), &form.residues(), work)))?;
        if count == Some(Some(roots)) || form.changes.is_empty() {
            let reduced = substitution::in_echelon_form(&form);
            let own = reduced.into_iter().chain([form]);
            candidates.extend(own.map(|form| Candidate { shape: form.shape(), form, roots }));
        }
    }
    promote_lowest_degree(&mut candidates);
    Ok(candidates)
}
