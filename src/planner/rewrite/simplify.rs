//! Reduces the equations of a form by each other. The unknowns and the roots stay as they are, but templates may get smaller.

use super::form::Form;
use super::pivots::Pivots;
use super::polynomial::Polynomial;

/// The other equations modulo the simplest one that is not linear, such as a sphere. `None` unless that lowers the degree of
/// some equation, or removes more than a quarter of its terms.
pub fn modulo_simplest(form: &Form) -> Option<Form> {
    let simplest = form.equations.iter().position(|equation| equation.degree() > 1)?;
    let mut next = form.clone();
    let divisor = next.recorder.divisor(&form.equations[simplest])?;
    for equation in &mut next.equations[simplest + 1..] {
        *equation = next.recorder.divide(equation, &divisor)?.remainder;
    }
    next.steps.push("reduced the equations modulo the simplest".into());
    let is_simpler = |(new, old): (&Polynomial, &Polynomial)| {
        new.degree() < old.degree() || 4 * new.terms.len() < 3 * old.terms.len()
    };
    next.equations.iter().zip(&form.equations).any(is_simpler).then_some(next)
}

/// The equations in reduced echelon form. Each then has a leading monomial of its own, and their multiples overlap less. `None`
/// if that fills them in by more than a quarter.
pub fn in_echelon_form(form: &Form) -> Option<Form> {
    let mut next = form.clone();
    let rules = Pivots::new(&form.equations, &form.recorder).reduce(&form.equations, &mut next.recorder)?;
    next.equations = rules.iter().map(|rule| next.recorder.equation(rule)).collect::<Option<_>>()?;
    next.steps.push("reduced the equations among themselves".into());
    (4 * next.terms() <= 5 * form.terms()).then_some(next)
}
