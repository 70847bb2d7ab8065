//! Readings that are valid, but may not be what was meant. Each gets a warning with its place.

use super::scope::NamedConstant;
use super::source::{Source, Span};
use super::syntax::{Comparison, Form, Statement};
use crate::poly::system::Definition;

/// No more warnings of one kind are given.
const MOST_OF_A_KIND: usize = 3;

/// A system, with what is known of how it was written.
pub struct Reading<'a> {
    pub source: Source<'a>,
    pub definition: &'a Definition,
    pub statements: &'a [Statement],
    /// The statement behind each equation.
    pub spans: &'a [Span],
    pub lines_separate: bool,
    pub imaginary_unit: Option<Span>,
    pub doubtful_comments: &'a [Span],
}

impl Reading<'_> {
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
        let spans = self.spans.iter().zip(&self.definition.supports).filter(|own| is_constant(own.1)).map(|own| *own.0);
        let advice = if self.definition.parameters.is_empty() {
            ""
        } else {
            "; for a relation among parameters, write `assume`"
        };
        self.warn(spans, &format!("this equation has no unknown in it, so it holds everywhere or nowhere{advice}"))
    }

    /// Lines that start as a continuation would: with `+`, or, where the equations are too many, with `-` or further in.
    fn wrapped_lines(&self) -> Vec<String> {
        let has_extra = self.has_extra_equations();
        let looks_wrapped = |pair: &&[Span]| {
            let (text, gap) = (
                self.source.text(pair[1]),
                self.source.text(Span { start: pair[0].end.min(pair[1].start), end: pair[1].start }),
            );
            if !gap.contains(['\n', '\r']) || gap.trim_start().starts_with([',', '&']) {
                return false;
            }
            let is_further_in = self.source.column(pair[1]) > self.source.column(pair[0]) + 1;
            let is_negative = text.starts_with(['-', '−', '–']);
            text.starts_with('+') || (is_negative && is_further_in) || (has_extra && (is_negative || is_further_in))
        };
        let spans = self.spans.windows(2).filter(|_| self.lines_separate).filter(looks_wrapped).map(|pair| pair[1]);
        self.warn(
            spans,
            "this line is read as an equation of its own; if it continues the line before, end each equation with `;`",
        )
    }

    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.wrapped_lines();
        if let Some(span) = self.imaginary_unit.filter(|_| self.has_extra_equations()) {
            let name = self.source.text(span);
            let doubt = format!(
                "`{name}` is read as the imaginary unit, which leaves more equations than unknowns; if it is an unknown, \
                 begin with the line `variables {}, {name}`",
                crate::poly::system::abridged(&self.definition.variables)
            );
            warnings.extend(self.warn([span].into_iter(), &doubt));
        }
        warnings.extend(self.equations_without_unknown());
        let comments = self.doubtful_comments.iter().copied();
        warnings.extend(
            self.warn(comments, "`//` starts a comment here; for a division write `/`, and for a sure comment `#`"),
        );
        let is_declared = self
            .statements
            .iter()
            .any(|statement| matches!(statement, Statement::Declare(own) if own.role == super::syntax::Role::Variable));
        for name in self
            .definition
            .variables
            .iter()
            .filter(|name| !is_declared && NamedConstant::Pi.spellings().contains(&name.as_str()))
        {
            warnings.push(format!(
                "`{name}` is read as an unknown, since there are equations enough for it; for the constant, declare the unknowns with `variables`"
            ));
        }
        warnings
    }

    /// A statement such as `eq1 = …` whose name stands nowhere else.
    fn named_equation(&self) -> Option<Span> {
        let mut names = self.statements.iter().filter_map(|statement| match statement {
            Statement::Relation(relation) if matches!(relation.comparisons[..], [(Comparison::Equal, ..)]) => {
                matches!(relation.first.form, Form::Name).then_some(relation.first.span)
            }
            _ => None,
        });
        names.find(|&span| {
            let index = self.definition.variables.iter().position(|name| name == self.source.text(span));
            let holds = |index: usize| {
                self.definition.supports.iter().filter(move |own| own.iter().any(|term| term[index] != 0))
            };
            index.is_some_and(|index| holds(index).count() == 1)
        })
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
            let (name, position) = (self.source.text(span), self.source.position(span));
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
