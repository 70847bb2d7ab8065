//! Readings that are valid, but may not be what was meant. Each gets a warning with its place.

use super::scope::NamedConstant;
use super::source::{Source, Span};
use super::syntax::{Comparison, Construct, RightSide, Role, Statement};
use crate::problem::system::{Definition, abridged};

/// No more warnings of one kind are given.
const MOST_OF_A_KIND: usize = 3;

/// A system, with what is known of how it was written.
pub struct Reading<'a> {
    pub source: Source<'a>,
    pub definition: &'a Definition,
    pub statements: &'a [Statement],
    /// The statement behind each equation.
    pub spans: &'a [Span],
    /// Whether line ends separated the statements, for want of semicolons.
    pub lines_separate: bool,
    /// The first `i` or `I` that was read as the imaginary unit.
    pub imaginary_unit: Option<Span>,
    /// Each `//` that may have been meant as a division.
    pub doubtful_comments: &'a [Span],
}

impl Reading<'_> {
    /// The number of equations other than `0 = 0`.
    fn equations(&self) -> usize {
        self.definition.supports.iter().filter(|support| !support.is_empty()).count()
    }

    fn has_extra_equations(&self) -> bool {
        self.equations() > self.definition.unknowns()
    }

    fn warn(&self, spans: impl Iterator<Item = Span>, doubt: &str) -> Vec<String> {
        spans.take(MOST_OF_A_KIND).map(|span| format!("{}: {doubt}", self.source.position(span))).collect()
    }

    fn equations_without_unknown(&self) -> Vec<String> {
        let is_constant = |support: &[Vec<i32>]| support.iter().flatten().all(|&power| power == 0);
        let equations = self.spans.iter().zip(&self.definition.supports);
        let spans = equations.filter(|(_, support)| is_constant(support)).map(|(&span, _)| span);
        let advice = if self.definition.parameters.is_empty() {
            ""
        } else {
            "; for a relation among parameters, write `assume`"
        };
        self.warn(spans, &format!("this equation has no unknown in it, so it holds everywhere or nowhere{advice}"))
    }

    /// Equations on lines that start as a continuation would. A `+` is enough to raise the doubt. Otherwise it takes two of
    /// these: a `-`, a deeper indentation, and more equations than unknowns.
    fn wrapped_lines(&self) -> Vec<String> {
        if !self.lines_separate {
            return Vec::new();
        }
        let has_extra = self.has_extra_equations();
        let looks_wrapped = |before: Span, own: Span| {
            // The equations of one statement share a span, and then have no gap.
            let gap = self.source.text(Span { start: before.end.min(own.start), end: own.start });
            if !gap.contains(['\n', '\r']) || gap.trim_start().starts_with([',', '&']) {
                return false;
            }
            let text = self.source.text(own);
            let is_further_in = self.source.column(own) > self.source.column(before) + 1;
            let is_negative = text.starts_with(['-', '−', '–']);
            text.starts_with('+') || (is_negative && is_further_in) || (has_extra && (is_negative || is_further_in))
        };
        self.warn(
            self.spans.windows(2).filter(|pair| looks_wrapped(pair[0], pair[1])).map(|pair| pair[1]),
            "this line is read as an equation of its own; if it continues the line before, end each equation with `;`",
        )
    }

    fn i_read_as_unit(&self) -> Vec<String> {
        let Some(span) = self.imaginary_unit.filter(|_| self.has_extra_equations()) else { return Vec::new() };
        let name = self.source.text(span);
        let doubt = format!(
            "`{name}` is read as the imaginary unit, which leaves more equations than unknowns; if it is an unknown, \
             begin with the line `variables {}, {name}`",
            abridged(&self.definition.variables)
        );
        self.warn([span].into_iter(), &doubt)
    }

    fn slashes_read_as_comments(&self) -> Vec<String> {
        let doubt = "`//` starts a comment here; for a division write `/`, and for a sure comment `#`";
        self.warn(self.doubtful_comments.iter().copied(), doubt)
    }

    fn pi_read_as_unknown(&self) -> Vec<String> {
        let declares =
            |statement: &Statement| matches!(statement, Statement::Declare(own) if own.role == Role::Variable);
        if self.statements.iter().any(declares) {
            return Vec::new();
        }
        let warning = |name: &String| {
            format!(
                "`{name}` is read as an unknown, since there are equations enough for it; for the constant, declare the \
                 unknowns with `variables`"
            )
        };
        self.definition.variables.iter().filter(|name| NamedConstant::Pi.is_spelt(name)).map(warning).collect()
    }

    pub fn warnings(&self) -> Vec<String> {
        [
            self.wrapped_lines(),
            self.i_read_as_unit(),
            self.equations_without_unknown(),
            self.slashes_read_as_comments(),
            self.pi_read_as_unknown(),
        ]
        .concat()
    }

    /// Whether a name is an unknown that stands in just one equation.
    fn is_in_one_equation(&self, name: &str) -> bool {
        let Some(index) = self.definition.variables.iter().position(|own| own == name) else { return false };
        self.definition.supports.iter().filter(|support| support.iter().any(|term| term[index] != 0)).count() == 1
    }

    /// The name in a statement such as `eq1 = …`, if it stands nowhere else.
    fn named_equation(&self) -> Option<Span> {
        for statement in self.statements {
            if let Statement::Relation(relation) = statement
                && matches!(relation.comparisons[..], [RightSide { comparison: Comparison::Equal, .. }])
                && matches!(relation.first.construct, Construct::Name)
                && self.is_in_one_equation(self.source.text(relation.first.span))
            {
                return Some(relation.first.span);
            }
        }
        None
    }

    /// What may have gone wrong, if the equations are too few.
    pub fn advice(&self) -> Option<String> {
        if self.equations() >= self.definition.unknowns() {
            return None;
        }
        let has = |names: &[&str]| self.definition.variables.iter().any(|name| names.contains(&name.as_str()));
        if has(&["var", "vars"]) {
            Some("declare unknowns as in `variables x, y`".into())
        } else if let Some(span) = self.named_equation() {
            let name = self.source.text(span);
            let position = self.source.position(span);
            Some(format!(
                "{position}: `{name}` is read as an unknown, so leave out `{name} =` if it only names the equation, or write `let {name} = …;`"
            ))
        } else if has(&["e", "E"]) {
            Some("Euler's number is `exp(1)`".into())
        } else {
            has(&["j"]).then(|| "the imaginary unit is `i`".into())
        }
    }
}
