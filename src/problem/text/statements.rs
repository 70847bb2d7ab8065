//! Declarations, definitions and relations, and the ways of separating them.

use super::lexer::{Lexer, TokenKind};
use super::parser::{DECIMAL_COMMA, Parser, WholePart, whole_part};
use super::syntax::{Binding, Comparison, Construct, Declaration, Relation, RightSide, Role, Statement};
use super::vocabulary::declared_role;
use crate::math::base::error::Result;
use crate::math::base::limits;

/// What a file's header says about the statements that follow it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dialect {
    /// There is no header.
    Free,
    /// PHCpack's: this many polynomials, and then any text.
    Counted(usize),
    /// msolve's: commas between polynomials, and never within a number.
    Commas,
}

/// The bracket that closes a list of statements, if the text is one.
fn list_bracket(lexer: &Lexer) -> Option<&'static str> {
    let close = match lexer.token.kind {
        TokenKind::Symbol('[') => "]",
        TokenKind::Symbol('{') => "}",
        _ => return None,
    };
    let mut depth = 0usize;
    let mut tokens = lexer.ahead();
    for token in &mut tokens {
        if token.is("([{") {
            depth += 1;
        } else if token.is(")]}") {
            depth -= 1;
        }
        if depth == 0 {
            break;
        }
    }
    // At most a semicolon may follow the bracket's partner.
    let ends_text = tokens.next().is_none_or(|next| next.is(";") && tokens.next().is_none());
    ends_text.then_some(close)
}

impl Parser<'_> {
    /// Appends a statement, within the limit on their number.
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
            let name = self.name("a name to declare")?;
            let mut axes = Vec::new();
            self.vocabulary.values.insert(name.text);
            while self.lexer.token.is("[") && self.lexer.token.is_attached {
                axes.extend(self.bracketed(|parser| parser.separated(Self::range))?);
            }
            self.push(statements, Statement::Declare(Declaration { role, name: name.span, axes }))?;
            if self.lexer.token.is("=") {
                let cause = "a declaration gives no value: write `let name = …;` for that";
                return self.source.fail(self.lexer.token.span, cause);
            }
            let next = self.lexer.token;
            if !self.lexer.skip(",") && (self.lexer.skip(";") || next.starts_line || next.kind == TokenKind::End) {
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
    pub fn definition(&mut self) -> Result<Binding> {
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
        Ok(Binding { name: name.span, arguments, body })
    }

    fn comparison(&self) -> Option<Comparison> {
        match self.lexer.token.kind {
            TokenKind::Symbol('=') => Some(Comparison::Equal),
            TokenKind::Symbol('≠') => Some(Comparison::Unequal),
            TokenKind::Symbol('<') => Some(Comparison::Below),
            TokenKind::Symbol('≤') => Some(Comparison::AtMost),
            TokenKind::Symbol('>') => Some(Comparison::Above),
            TokenKind::Symbol('≥') => Some(Comparison::AtLeast),
            _ => None,
        }
    }

    /// A relation with its loops, as it stands without the word `assume`.
    fn relation(&mut self) -> Result<Relation> {
        let start = self.lexer.token.span;
        let mut first = self.expression()?;
        let mut comparisons: Vec<RightSide> = Vec::new();
        // No statement starts with a comparison, so one at the start of a line continues the line before.
        while let Some(comparison) = self.comparison() {
            let sign = self.lexer.advance().span;
            if comparisons.last().is_some_and(|earlier| !earlier.comparison.is_order() || !comparison.is_order()) {
                let cause =
                    "a statement has only one `=`: end each equation with `;`, and leave out a name such as `eq1 =`";
                return self.source.fail(sign, cause);
            }
            comparisons.push(RightSide { comparison, sign, expression: self.expression()? });
        }
        // SymPy's `Eq(a, b)`.
        if let Construct::Call(call) = &mut first.construct
            && self.source.text(call.name) == "Eq"
            && !self.vocabulary.functions.contains("Eq")
            && comparisons.is_empty()
            && call.arguments.len() == 2
        {
            let expression = call.arguments.remove(1);
            comparisons.push(RightSide { comparison: Comparison::Equal, sign: call.name, expression });
            first = call.arguments.remove(0);
        }
        let loops = self.loops()?;
        Ok(Relation { span: start.to(self.lexer.previous), is_assumed: false, first, comparisons, loops })
    }

    /// Moves past what ends a statement. `close` is the bracket of a list of them.
    fn separator(&mut self, dialect: Dialect, close: Option<&str>) -> Result<()> {
        let next = self.lexer.token;
        if next.is(",")
            && dialect != Dialect::Commas
            && let Some(WholePart { digits, before }) = whole_part(self.source, next.span)
        {
            // A list needs its commas, so there only a term that is zero shows a decimal one, as in `[x - 0,5]`.
            let is_term_zero = digits == "0" && !before.ends_with('=');
            if close.is_none() || is_term_zero {
                return self.source.fail(next.span, DECIMAL_COMMA);
            }
        }
        let is_last = close.map_or(next.kind == TokenKind::End, |close| next.is(close));
        if next.is(",;") || next.kind == TokenKind::And {
            self.lexer.advance();
        } else if !(is_last || (self.lines_separate && next.starts_line)) {
            return match close.filter(|_| next.kind == TokenKind::End) {
                Some(close) => self.lexer.expected(&format!("`{close}`")),
                None => self.lexer.expected("an operator or the end of the statement"),
            };
        }
        Ok(())
    }

    /// Reads to the end of the text, or of the polynomials that its header promised.
    pub fn statements(&mut self, dialect: Dialect, statements: &mut Vec<Statement>) -> Result<()> {
        // The first declarations come before any list, and their semicolons say nothing of how equations are separated.
        while dialect == Dialect::Free
            && let Some(role) = declared_role(&self.lexer.token, &self.lexer.skipped(1).token)
        {
            self.keyword_and_declarations(role, statements)?;
        }
        let close = list_bracket(&self.lexer).filter(|_| !matches!(dialect, Dialect::Counted(_)));
        self.lines_separate =
            close.is_none() && dialect != Dialect::Commas && !self.lexer.ahead().any(|token| token.is(";"));
        if close.is_some() {
            self.lexer.advance();
        }
        while dialect != Dialect::Counted(statements.len()) {
            while self.lexer.skip(";") {}
            let word = self.lexer.token;
            let next = self.lexer.skipped(1).token;
            if close.map_or(word.kind == TokenKind::End, |close| word.is(close)) {
                break;
            }
            let statement = if !self.vocabulary.is_keyword(&word, &next) {
                Statement::Relation(self.relation()?)
            } else if let Some(role) = declared_role(&word, &next) {
                self.keyword_and_declarations(role, statements)?;
                continue;
            } else if self.lexer.advance().is_word("let") {
                Statement::Let(self.definition()?)
            } else {
                Statement::Relation(Relation { is_assumed: true, ..self.relation()? })
            };
            self.push(statements, statement)?;
            self.separator(dialect, close)?;
        }
        Ok(())
    }
}
