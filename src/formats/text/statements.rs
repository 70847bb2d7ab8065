//! Declarations, definitions and relations, and the ways of separating them.

use super::lexer::{Kind, Lexer};
use super::parser::{DECIMAL_COMMA, Parser, digits_round_comma};
use super::syntax::{Comparison, Declaration, Definition, Form, Relation, Role, Statement};
use super::vocabulary::declared_role;
use crate::base::error::Result;
use crate::base::limits;

/// What a file's header says about the statements that follow it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    Free,
    /// PHCpack's: this many polynomials, and then any text.
    Counted(usize),
    /// msolve's: commas between polynomials, and never within a number.
    Commas,
}

/// The bracket that closes a list of statements, if the text is one.
fn list_bracket(lexer: &Lexer) -> Option<&'static str> {
    let close = match lexer.token.kind {
        Kind::Symbol('[') => "]",
        Kind::Symbol('{') => "}",
        _ => return None,
    };
    let mut depth = 0usize;
    let mut after = lexer.ahead().skip_while(|token| {
        depth = (depth + usize::from(token.is("([{"))).saturating_sub(usize::from(token.is(")]}")));
        depth > 0
    });
    after.nth(1).is_none_or(|next| next.is(";") && after.next().is_none()).then_some(close)
}

impl Parser<'_> {
    pub fn push(&self, statements: &mut Vec<Statement>, statement: Statement) -> Result<()> {
        if statements.len() == limits::STATEMENTS {
            let cause =
                format!("there are more than the limit of {} statements and declared names", limits::STATEMENTS);
            return self.source.exceed(self.lexer.previous, cause);
        }
        statements.push(statement);
        Ok(())
    }

    /// Names, up to a semicolon or the end of the line.
    pub fn declarations(&mut self, role: Role, statements: &mut Vec<Statement>) -> Result<()> {
        loop {
            let (name, mut axes) = (self.name("a name to declare")?, Vec::new());
            self.vocabulary.values.insert(name.text);
            while self.lexer.token.is("[") && self.lexer.token.is_attached {
                axes.extend(self.bracketed(|parser| parser.separated(Self::range))?);
            }
            self.push(statements, Statement::Declare(Declaration { role, name: name.span, axes }))?;
            if self.lexer.token.is("=") {
                return self
                    .source
                    .fail(self.lexer.token.span, "a declaration gives no value: write `let name = …;` for that");
            }
            let next = self.lexer.token;
            if !self.lexer.skip(",") && (self.lexer.skip(";") || next.starts_line || next.kind == Kind::End) {
                return Ok(());
            }
        }
    }

    fn keyword_and_declarations(&mut self, role: Role, statements: &mut Vec<Statement>) -> Result<()> {
        self.lexer.advance();
        self.lexer.skip(":");
        self.declarations(role, statements)
    }

    /// What follows `let`.
    pub fn definition(&mut self) -> Result<Definition> {
        let name = self.name("a name to define")?;
        let mut arguments = None;
        if self.lexer.token.is("(") {
            let argument = |parser: &mut Self| Ok(parser.name("the name of an argument")?.span);
            arguments = Some(self.bracketed(|parser| parser.separated(argument))?);
            self.vocabulary.functions.insert(name.text);
            self.defining = Some(name.text);
        } else {
            self.vocabulary.values.insert(name.text);
        }
        if self.lexer.token.is("[") || name.text.ends_with(']') {
            let cause = "`let` names a whole array, as in `let u = [k^2 for k in 1..3];`, or a function, as in `let u(k) = k^2;`";
            return self.source.fail(name.span, cause);
        }
        if !self.lexer.skip("=") {
            return self.lexer.expected("`=`");
        }
        let body = self.expression()?;
        self.defining = None;
        Ok(Definition { name: name.span, arguments, body })
    }

    fn comparison(&self) -> Option<Comparison> {
        match self.lexer.token.kind {
            Kind::Symbol('=') => Some(Comparison::Equal),
            Kind::Symbol('≠') => Some(Comparison::Unequal),
            Kind::Symbol('<') => Some(Comparison::Below),
            Kind::Symbol('≤') => Some(Comparison::AtMost),
            Kind::Symbol('>') => Some(Comparison::Above),
            Kind::Symbol('≥') => Some(Comparison::AtLeast),
            _ => None,
        }
    }

    fn relation(&mut self, is_assumed: bool) -> Result<Relation> {
        let start = self.lexer.token.span;
        let (mut first, mut comparisons) = (self.expression()?, Vec::<(Comparison, _, _)>::new());
        // No statement starts with a comparison, so one at the start of a line continues the line before.
        while let Some(comparison) = self.comparison() {
            let sign = self.lexer.advance().span;
            let is_order = |own: Comparison| !matches!(own, Comparison::Equal | Comparison::Unequal);
            if comparisons.last().is_some_and(|&(earlier, ..)| !is_order(earlier) || !is_order(comparison)) {
                let cause =
                    "a statement has only one `=`: end each equation with `;`, and leave out a name such as `eq1 =`";
                return self.source.fail(sign, cause);
            }
            comparisons.push((comparison, sign, self.expression()?));
        }
        // SymPy's `Eq(a, b)`.
        if let Form::Call(call) = &mut first.form
            && self.source.text(call.name) == "Eq"
            && !self.vocabulary.functions.contains("Eq")
            && comparisons.is_empty()
            && call.arguments.len() == 2
        {
            comparisons.push((Comparison::Equal, call.name, call.arguments.remove(1)));
            first = call.arguments.remove(0);
        }
        let loops = self.loops()?;
        Ok(Relation { span: start.to(self.lexer.previous), is_assumed, first, comparisons, loops })
    }

    /// Moves past what ends a statement. `close` is the bracket of a list of them.
    fn separator(&mut self, layout: Layout, close: Option<&str>) -> Result<()> {
        let next = self.lexer.token;
        if let Some((number, before)) = digits_round_comma(self.source, next.span).filter(|_| next.is(",")) {
            let is_term_zero = number == "0" && !before.ends_with('=');
            if layout != Layout::Commas && (close.is_none() || is_term_zero) {
                return self.source.fail(next.span, DECIMAL_COMMA);
            }
        }
        let is_last = close.map_or(next.kind == Kind::End, |close| next.is(close));
        if next.is(",;") || next.kind == Kind::And {
            self.lexer.advance();
        } else if !(is_last || (self.lines_separate && next.starts_line)) {
            return match close.filter(|_| next.kind == Kind::End) {
                Some(close) => self.lexer.expected(&format!("`{close}`")),
                None => self.lexer.expected("an operator or the end of the statement"),
            };
        }
        Ok(())
    }

    /// Reads to the end of the text, or of the polynomials that its header promised.
    pub fn statements(&mut self, layout: Layout, statements: &mut Vec<Statement>) -> Result<()> {
        while let Some(role) =
            declared_role(&self.lexer.token, &self.lexer.skipped(1).token).filter(|_| layout == Layout::Free)
        {
            self.keyword_and_declarations(role, statements)?;
        }
        let close = list_bracket(&self.lexer).filter(|_| !matches!(layout, Layout::Counted(_)));
        self.lines_separate =
            close.is_none() && layout != Layout::Commas && !self.lexer.ahead().any(|token| token.is(";"));
        if close.is_some() {
            self.lexer.advance();
        }
        while layout != Layout::Counted(statements.len()) {
            while self.lexer.skip(";") {}
            let (word, next) = (self.lexer.token, self.lexer.skipped(1).token);
            if close.map_or(word.kind == Kind::End, |close| word.is(close)) {
                break;
            }
            let statement = if !self.vocabulary.is_keyword(&word, &next) {
                Statement::Relation(self.relation(false)?)
            } else if let Some(role) = declared_role(&word, &next) {
                self.keyword_and_declarations(role, statements)?;
                continue;
            } else if self.lexer.advance().is_word("let") {
                Statement::Let(self.definition()?)
            } else {
                Statement::Relation(self.relation(true)?)
            };
            self.push(statements, statement)?;
            self.separator(layout, close)?;
        }
        Ok(())
    }
}
