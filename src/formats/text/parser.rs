//! Expressions, by recursive descent. What could be read in two ways is an error, never a guess.

use super::lexer::{Kind, Lexer, Token};
use super::source::{Source, Span};
use super::syntax::{Call, Chain, Expression, Form, Indexed, List, Loop, Operation, Operator, Range, Subscript};
use super::vocabulary::{Vocabulary, is_elementary};
use crate::base::error::{Result, error};
use crate::base::limits;

pub struct Parser<'a> {
    pub source: Source<'a>,
    pub lexer: Lexer<'a>,
    pub vocabulary: Vocabulary<'a>,
    /// Whether a line end outside brackets ends a statement.
    pub lines_separate: bool,
    /// The function whose body is being read.
    pub defining: Option<&'a str>,
    depth: usize,
}

fn chained(first: Expression, mut operations: Vec<Operation>) -> Expression {
    let Some(last) = operations.last() else { return first };
    let span = first.span.to(last.operand.span);
    operations.shrink_to_fit();
    Expression { span, form: Form::Chain(Box::new(Chain { first, operations })) }
}

/// The whole number that ends just before a comma, and the text before it, if a digit follows the comma too.
pub fn digits_round_comma<'a>(source: Source<'a>, comma: Span) -> Option<(&'a str, &'a str)> {
    let before = source.before(comma);
    let stem = before.trim_end_matches(|letter: char| letter.is_ascii_digit());
    let is_whole_number = stem.len() < before.len()
        && !stem.ends_with(|letter: char| letter.is_alphabetic() || "._^".contains(letter))
        && !stem.ends_with("**");
    let has_digit_after = source.after(comma).starts_with(|letter: char| letter.is_ascii_digit());
    (is_whole_number && has_digit_after).then(|| (&before[stem.len()..], stem.trim_end()))
}

pub const DECIMAL_COMMA: &str =
    "a comma between digits is ambiguous: write a decimal with a point, or a space after the comma";

impl<'a> Parser<'a> {
    pub fn new(lexer: Lexer<'a>, vocabulary: Vocabulary<'a>) -> Self {
        Self { source: lexer.source, lexer, vocabulary, lines_separate: false, defining: None, depth: 0 }
    }

    /// Whether the next token may continue the expression. A line that starts with `*` or `/` can do nothing else.
    fn goes_on(&self) -> bool {
        let next = &self.lexer.token;
        !(self.lines_separate && self.depth == 0 && next.starts_line)
            || next.is("*/")
            || matches!(next.kind, Kind::Entrywise(_))
    }

    fn next_is(&self, symbols: &str) -> bool {
        self.goes_on() && self.lexer.token.is(symbols)
    }

    fn starts_loop(&self) -> bool {
        self.lexer.token.is_word("for")
            && self.lexer.skipped(1).token.kind == Kind::Name
            && self.lexer.skipped(2).token.is_word("in")
    }

    pub fn name(&mut self, what: &str) -> Result<Token<'a>> {
        if self.lexer.token.kind == Kind::Name { Ok(self.lexer.advance()) } else { self.lexer.expected(what) }
    }

    pub fn expression(&mut self) -> Result<Expression> {
        let (first, mut operations) = (self.product()?, Vec::new());
        while self.next_is("+-") {
            let sign = self.lexer.advance();
            let operator = if sign.is("+") { Operator::Plus } else { Operator::Minus };
            operations.push(Operation { operator, start: sign.span.start, operand: self.product()? });
        }
        Ok(chained(first, operations))
    }

    /// Fails where a missing `*` is doubtful.
    fn check_implied_product(&self, earlier: &[Operation]) -> Result<()> {
        let next = self.lexer.token;
        if next.starts_line {
            self.source.fail(next.span, format!("a `;` or an operator is missing before {}", next.described()))
        } else if next.kind == Kind::Number {
            let advice = if self.depth > 0 { "an operator or a comma" } else { "an operator" };
            self.source.fail(next.span, format!("{advice} is missing before the number {}", next.described()))
        } else if earlier.last().is_some_and(|last| matches!(last.operator, Operator::Over | Operator::OverEntrywise)) {
            self.source.fail(next.span, "a product without `*` after a division is ambiguous: write (1/2)*x or 1/(2*x)")
        } else {
            Ok(())
        }
    }

    fn product(&mut self) -> Result<Expression> {
        let (first, mut operations) = (self.signed(Self::power)?, Vec::new());
        while self.goes_on() && !self.starts_loop() {
            let next = self.lexer.token;
            let operator = match next.kind {
                Kind::Symbol('*') => Operator::Times,
                Kind::Symbol('/') => Operator::Over,
                Kind::Entrywise('*') => Operator::TimesEntrywise,
                Kind::Entrywise('/') => Operator::OverEntrywise,
                Kind::Name | Kind::Number | Kind::Symbol('(') => Operator::Beside,
                _ => break,
            };
            if operator == Operator::Beside {
                self.check_implied_product(&operations)?;
            } else {
                self.lexer.advance();
            }
            operations.push(Operation { operator, start: next.span.start, operand: self.signed(Self::power)? });
        }
        Ok(chained(first, operations))
    }

    fn signed(&mut self, operand: fn(&mut Self) -> Result<Expression>) -> Result<Expression> {
        let (first, mut is_negative) = (self.lexer.token.span, false);
        while self.lexer.token.is("+-") {
            is_negative ^= self.lexer.advance().is("-");
        }
        let value = operand(self)?;
        Ok(if is_negative {
            Expression { span: first.to(value.span), form: Form::Negated(Box::new(value)) }
        } else {
            value
        })
    }

    fn is_at_power(&self) -> bool {
        self.goes_on() && matches!(self.lexer.token.kind, Kind::Symbol('^') | Kind::Entrywise('^') | Kind::Superscript)
    }

    fn power(&mut self) -> Result<Expression> {
        let base = self.indexed()?;
        if !self.is_at_power() {
            return Ok(base);
        }
        let sign = self.lexer.advance();
        let operand = match sign.kind {
            Kind::Superscript => Expression { span: sign.span, form: Form::Superscript },
            _ => self.signed(Self::indexed)?,
        };
        if self.is_at_power() {
            return self
                .source
                .fail(self.lexer.token.span, "a power of a power is ambiguous: write (x^2)^3 or x^(2^3)");
        }
        let operator = if sign.kind == Kind::Entrywise('^') { Operator::PowerEntrywise } else { Operator::Power };
        Ok(chained(base, vec![Operation { operator, start: sign.span.start, operand }]))
    }

    /// What stands between the next token, which opens a bracket, and its partner.
    pub fn bracketed<T>(&mut self, content: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let open = self.lexer.advance();
        if self.depth == limits::NESTING {
            return self.source.exceed(open.span, format!("brackets are nested past the limit of {}", limits::NESTING));
        }
        self.depth += 1;
        let inner = content(self)?;
        self.depth -= 1;
        let close = match open.text {
            "(" => ")",
            "[" => "]",
            _ => "}",
        };
        let next = self.lexer.token;
        if self.lexer.skip(close) {
            Ok(inner)
        } else if next.is(";") && close == "]" {
            self.source.fail(open.span, "this bracket is never closed before `;`; a matrix is written [[a, b], [c, d]]")
        } else if next.kind == Kind::End || next.is(";") {
            self.source.fail(open.span, "this bracket is never closed")
        } else if next.is(",") {
            self.source
                .fail(next.span, "a comma within brackets: a decimal needs a point, as in 0.5, and a list needs [ ]")
        } else if next.is("=≠<>≤≥") {
            let cause = "an equation cannot stand within brackets here: write each on its own, with no name, and end it with `;`";
            self.source.fail(next.span, cause)
        } else {
            self.lexer.expected(&format!("`{close}`"))
        }
    }

    /// One or more items with commas between them.
    pub fn separated<T>(&mut self, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.lexer.token.is(",") {
            // Nobody adds a zero or multiplies by one on purpose, so `x - 0,5` holds a decimal.
            let digits = digits_round_comma(self.source, self.lexer.token.span);
            if digits.is_some_and(|(number, before)| number == "0" && before.ends_with(['+', '-', '−', '*', '/'])) {
                return self.source.fail(self.lexer.token.span, DECIMAL_COMMA);
            }
            self.lexer.advance();
            items.push(item(self)?);
        }
        Ok(items)
    }

    pub fn range(&mut self) -> Result<Range> {
        let first = self.expression()?;
        if self.lexer.token.kind != Kind::Range {
            return self.lexer.expected("`..`, as in the range 1..3");
        }
        self.lexer.advance();
        Ok(Range { first, last: self.expression()? })
    }

    pub fn loops(&mut self) -> Result<Vec<Loop>> {
        let mut loops = Vec::new();
        while self.starts_loop() {
            let keyword = self.lexer.advance();
            if loops.len() == limits::NESTING {
                return self
                    .source
                    .exceed(keyword.span, format!("loops are nested past the limit of {}", limits::NESTING));
            }
            let index = self.name("the name of an index")?.span;
            self.lexer.advance();
            loops.push(Loop { index, range: self.range()? });
        }
        Ok(loops)
    }

    fn subscript(&mut self) -> Result<Subscript> {
        let first = self.expression()?;
        if self.lexer.token.kind != Kind::Range {
            return Ok(Subscript::One(first));
        }
        self.lexer.advance();
        Ok(Subscript::Slice(Range { first, last: self.expression()? }))
    }

    fn indexed(&mut self) -> Result<Expression> {
        let (array, mut brackets) = (self.atom()?, Vec::new());
        while self.lexer.token.is("[") && self.lexer.token.is_attached && !matches!(array.form, Form::Number) {
            brackets.push(self.bracketed(|parser| parser.separated(Self::subscript))?);
        }
        if brackets.is_empty() {
            return Ok(array);
        }
        let span = array.span.to(self.lexer.previous);
        Ok(Expression { span, form: Form::Indexed(Box::new(Indexed { array, brackets })) })
    }

    fn atom(&mut self) -> Result<Expression> {
        let token = self.lexer.token;
        let form = match token.kind {
            Kind::Number => self.number()?,
            Kind::Name if self.starts_loop() => {
                return self.source.fail(token.span, "`for` follows what it repeats, as in `x[k] = k for k in 1..3;`");
            }
            Kind::Name => self.name_or_call()?,
            Kind::Symbol('(') => return self.bracketed(Self::expression),
            Kind::Symbol('[' | '{') => Form::List(Box::new(self.bracketed(|parser| {
                Ok(List { items: parser.separated(Self::expression)?, loops: parser.loops()? })
            })?)),
            _ => return self.lexer.expected("a number, a name or `(`"),
        };
        Ok(Expression { span: token.span.to(self.lexer.previous), form })
    }

    /// `2d1` or `2d-1` may be twice an unknown. `2e-1` is a number to everyone.
    fn number(&mut self) -> Result<Form> {
        let token = self.lexer.advance();
        let exponent =
            token.text.find(['e', 'E', 'd', 'D']).and_then(|at| token.text[at..].split(['+', '-', '−']).next());
        match exponent.filter(|name| !name.eq_ignore_ascii_case("e") && self.vocabulary.is_plain(name)) {
            Some(name) => self.source.fail(
                token.span,
                format!(
                    "{} may be one number or a product with `{name}`; write `*`, or another letter",
                    token.described()
                ),
            ),
            None => Ok(Form::Number),
        }
    }

    fn name_or_call(&mut self) -> Result<Form> {
        let token = self.lexer.advance();
        let (name, quoted) = (token.text, || token.described());
        let is_declared = self.vocabulary.values.contains(name);
        let is_solver =
            ["solve", "nsolve", "vpasolve", "nonlinsolve"].iter().any(|known| known.eq_ignore_ascii_case(name));
        if self.goes_on() && self.vocabulary.is_call(name, &self.lexer.token) {
            if self.defining == Some(name) {
                return self
                    .source
                    .fail(token.span, format!("the function {} calls itself, so it would never end", quoted()));
            }
            let arguments = self.bracketed(|parser| parser.separated(Self::expression))?;
            Ok(Form::Call(Box::new(Call { name: token.span, arguments })))
        } else if is_solver
            && !is_declared
            && (self.next_is("[") || (self.next_is("(") && !self.vocabulary.is_plain(name)))
        {
            let cause = "write only the equations, as in `x^2 + y^2 = 1; x = y;`, and name any unknowns in a first line \
                         such as `variables x, y`";
            self.source.fail(token.span, format!("a whole call of {} is not read: {cause}", quoted()))
        } else if is_elementary(name) && !is_declared {
            self.source.fail(
                token.span,
                format!("the function {} needs its argument in brackets, as in `{name}(2)`", quoted()),
            )
        } else if !is_declared && ["nan", "inf", "infinity"].iter().any(|known| known.eq_ignore_ascii_case(name)) {
            Err(self.source.place(token.span, error!(NotFinite, "{} is not a finite number", quoted())))
        } else if self.next_is("(") && !matches!(name, "i" | "I") {
            self.check_name_before_bracket(token)
        } else {
            Ok(Form::Name)
        }
    }

    /// A bracket after a name that is no function makes a product.
    fn check_name_before_bracket(&self, token: Token) -> Result<Form> {
        let (name, inside): (_, Vec<_>) = (token.text, self.lexer.ahead().take(3).collect());
        if !self.vocabulary.is_plain(name) && !self.vocabulary.is_plain(super::lexer::stem(name)) {
            let advice = match name {
                "norm" => "write `dot(v, v)` for the square of a length",
                "inv" | "inverse" => "multiply the equation by the matrix instead",
                "symbols" | "Symbol" => "declare unknowns as in `variables x, y`",
                "range" => "write a range as in `for k in 1..3`",
                "Matrix" | "array" => "write a matrix as in [[a, b], [c, d]]",
                _ => &format!("define it first, as in `let {name}(u) = …;`, or write `{name}*(` for a product"),
            };
            let index = inside
                .get(1)
                .filter(|index| index.kind == Kind::Number && inside.get(2).is_some_and(|own| own.is(")")));
            let entry = index.map(|index| format!(", or `{name}[{}]` for a name", index.text)).unwrap_or_default();
            return self
                .source
                .fail(token.span, format!("there is no function {}: {advice}{entry}", token.described()));
        }
        match inside[..] {
            [_, index, close] if index.text.bytes().all(|byte| byte.is_ascii_digit()) && close.is(")") => {
                self.source.fail(
                    token.span,
                    format!(
                        "`{name}({})` is ambiguous: write {name}[{0}] for an entry or a name, or {0}*{name}",
                        index.text
                    ),
                )
            }
            _ => Ok(Form::Name),
        }
    }
}
