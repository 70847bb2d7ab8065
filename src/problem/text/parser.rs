//! Expressions, by recursive descent. What could be read in two ways is an error, never a guess.
//!
//! From the loosest to the tightest, the levels are sums, products, signs, powers, subscripts and atoms.

use super::lexer::{Lexer, Token, TokenKind, stem};
use super::source::{Source, Span};
use super::syntax::{
    Call, Construct, Expression, Indexed, List, Loop, Operation, Operator, OperatorChain, Range, Subscript,
};
use super::vocabulary::{Vocabulary, is_elementary};
use crate::math::base::error::{Result, error};
use crate::math::base::limits;

pub struct Parser<'a> {
    pub source: Source<'a>,
    pub lexer: Lexer<'a>,
    pub vocabulary: Vocabulary<'a>,
    /// Whether a line end outside brackets ends a statement.
    pub lines_separate: bool,
    /// The function whose body is being read.
    pub defining: Option<&'a str>,
    /// The number of brackets that are open.
    depth: usize,
}

/// The chain of the operations, or just the first operand if there are none.
fn chained(first: Expression, mut operations: Vec<Operation>) -> Expression {
    let Some(last) = operations.last() else { return first };
    let span = first.span.to(last.operand.span);
    operations.shrink_to_fit();
    Expression { span, construct: Construct::Chain(Box::new(OperatorChain { first, operations })) }
}

/// What stands before a comma that could be a decimal one, as in `x - 0,5`.
pub struct WholePart<'a> {
    pub digits: &'a str,
    /// The text before the digits, without white space at its end.
    pub before: &'a str,
}

/// `None` unless a whole number ends just before the comma, and a digit follows it.
pub fn whole_part<'a>(source: Source<'a>, comma: Span) -> Option<WholePart<'a>> {
    let text = source.before(comma);
    let before = text.trim_end_matches(|letter: char| letter.is_ascii_digit());
    let digits = &text[before.len()..];
    // The digits may also end a name, a decimal or an exponent.
    let is_whole_number = !digits.is_empty()
        && !before.ends_with(|letter: char| letter.is_alphabetic() || "._^".contains(letter))
        && !before.ends_with("**");
    let has_digit_after = source.after(comma).starts_with(|letter: char| letter.is_ascii_digit());
    (is_whole_number && has_digit_after).then(|| WholePart { digits, before: before.trim_end() })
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
        let is_cut_off = self.lines_separate && self.depth == 0 && next.starts_line;
        !is_cut_off || next.is("*/") || matches!(next.kind, TokenKind::Entrywise(_))
    }

    fn next_is(&self, symbols: &str) -> bool {
        self.goes_on() && self.lexer.token.is(symbols)
    }

    fn starts_loop(&self) -> bool {
        self.lexer.token.is_word("for")
            && self.lexer.skipped(1).token.kind == TokenKind::Name
            && self.lexer.skipped(2).token.is_word("in")
    }

    /// Takes a name. `what` describes it in the error if there is none.
    pub fn name(&mut self, what: &str) -> Result<Token<'a>> {
        if self.lexer.token.kind == TokenKind::Name { Ok(self.lexer.advance()) } else { self.lexer.expected(what) }
    }

    pub fn expression(&mut self) -> Result<Expression> {
        let first = self.product()?;
        let mut operations = Vec::new();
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
        } else if next.kind == TokenKind::Number {
            let advice = if self.depth > 0 { "an operator or a comma" } else { "an operator" };
            self.source.fail(next.span, format!("{advice} is missing before the number {}", next.described()))
        } else if earlier.last().is_some_and(|last| matches!(last.operator, Operator::Over | Operator::OverEntrywise)) {
            self.source.fail(next.span, "a product without `*` after a division is ambiguous: write (1/2)*x or 1/(2*x)")
        } else {
            Ok(())
        }
    }

    fn product(&mut self) -> Result<Expression> {
        let first = self.signed(Self::power)?;
        let mut operations = Vec::new();
        while self.goes_on() && !self.starts_loop() {
            let next = self.lexer.token;
            let operator = match next.kind {
                TokenKind::Symbol('*') => Operator::Times,
                TokenKind::Symbol('/') => Operator::Over,
                TokenKind::Entrywise('*') => Operator::TimesEntrywise,
                TokenKind::Entrywise('/') => Operator::OverEntrywise,
                TokenKind::Name | TokenKind::Number | TokenKind::Symbol('(') => Operator::Beside,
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

    /// Any number of signs, and then what `operand` reads.
    fn signed(&mut self, operand: fn(&mut Self) -> Result<Expression>) -> Result<Expression> {
        let first = self.lexer.token.span;
        let mut is_negative = false;
        while self.lexer.token.is("+-") {
            is_negative ^= self.lexer.advance().is("-");
        }
        let value = operand(self)?;
        Ok(if is_negative {
            Expression { span: first.to(value.span), construct: Construct::Negated(Box::new(value)) }
        } else {
            value
        })
    }

    fn is_at_power(&self) -> bool {
        self.goes_on()
            && matches!(
                self.lexer.token.kind,
                TokenKind::Symbol('^') | TokenKind::Entrywise('^') | TokenKind::Superscript
            )
    }

    fn power(&mut self) -> Result<Expression> {
        let base = self.indexed()?;
        if !self.is_at_power() {
            return Ok(base);
        }
        let sign = self.lexer.advance();
        let operand = match sign.kind {
            TokenKind::Superscript => Expression { span: sign.span, construct: Construct::Superscript },
            _ => self.signed(Self::indexed)?,
        };
        if self.is_at_power() {
            let cause = "a power of a power is ambiguous: write (x^2)^3 or x^(2^3)";
            return self.source.fail(self.lexer.token.span, cause);
        }
        let operator = if sign.kind == TokenKind::Entrywise('^') { Operator::PowerEntrywise } else { Operator::Power };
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
        if self.lexer.skip(close) { Ok(inner) } else { self.unclosed(open, close) }
    }

    /// The error for a bracket whose partner should be next, but is not.
    fn unclosed<T>(&self, open: Token, close: &str) -> Result<T> {
        let next = self.lexer.token;
        if next.is(";") && close == "]" {
            self.source.fail(open.span, "this bracket is never closed before `;`; a matrix is written [[a, b], [c, d]]")
        } else if next.kind == TokenKind::End || next.is(";") {
            self.source.fail(open.span, "this bracket is never closed")
        } else if next.is(",") {
            let cause = "a comma within brackets: a decimal needs a point, as in 0.5, and a list needs [ ]";
            self.source.fail(next.span, cause)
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
            // Nobody adds a zero or multiplies by zero on purpose, so `x - 0,5` holds a decimal.
            if let Some(WholePart { digits: "0", before }) = whole_part(self.source, self.lexer.token.span)
                && before.ends_with(['+', '-', '−', '*', '/'])
            {
                return self.source.fail(self.lexer.token.span, DECIMAL_COMMA);
            }
            self.lexer.advance();
            items.push(item(self)?);
        }
        Ok(items)
    }

    pub fn range(&mut self) -> Result<Range> {
        let first = self.expression()?;
        if self.lexer.token.kind != TokenKind::Range {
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
                let cause = format!("loops are nested past the limit of {}", limits::NESTING);
                return self.source.exceed(keyword.span, cause);
            }
            let index = self.name("the name of an index")?.span;
            // The word `in`, which `starts_loop` has seen.
            self.lexer.advance();
            loops.push(Loop { index, range: self.range()? });
        }
        Ok(loops)
    }

    fn subscript(&mut self) -> Result<Subscript> {
        let first = self.expression()?;
        if self.lexer.token.kind != TokenKind::Range {
            return Ok(Subscript::One(first));
        }
        self.lexer.advance();
        Ok(Subscript::Slice(Range { first, last: self.expression()? }))
    }

    fn indexed(&mut self) -> Result<Expression> {
        let array = self.atom()?;
        let mut brackets = Vec::new();
        while self.lexer.token.is("[") && self.lexer.token.is_attached && !matches!(array.construct, Construct::Number)
        {
            brackets.push(self.bracketed(|parser| parser.separated(Self::subscript))?);
        }
        if brackets.is_empty() {
            return Ok(array);
        }
        let span = array.span.to(self.lexer.previous);
        Ok(Expression { span, construct: Construct::Indexed(Box::new(Indexed { array, brackets })) })
    }

    fn atom(&mut self) -> Result<Expression> {
        let token = self.lexer.token;
        let construct = match token.kind {
            TokenKind::Number => self.number()?,
            TokenKind::Name if self.starts_loop() => {
                return self.source.fail(token.span, "`for` follows what it repeats, as in `x[k] = k for k in 1..3;`");
            }
            TokenKind::Name => self.name_or_call()?,
            TokenKind::Symbol('(') => return self.bracketed(Self::expression),
            TokenKind::Symbol('[' | '{') => Construct::List(Box::new(self.bracketed(Self::list)?)),
            _ => return self.lexer.expected("a number, a name or `(`"),
        };
        Ok(Expression { span: token.span.to(self.lexer.previous), construct })
    }

    fn list(&mut self) -> Result<List> {
        Ok(List { items: self.separated(Self::expression)?, loops: self.loops()? })
    }

    /// Refuses `2d1` if `d1` is also a name, and `2d-1` if `d` is. `2e-1` is a number to everyone.
    fn number(&mut self) -> Result<Construct> {
        let token = self.lexer.advance();
        if let Some(at) = token.text.find(['e', 'E', 'd', 'D'])
            && let Some(name) = token.text[at..].split(['+', '-', '−']).next()
            && !name.eq_ignore_ascii_case("e")
            && self.vocabulary.is_plain(name)
        {
            let number = token.described();
            let cause = format!("{number} may be one number or a product with `{name}`; write `*`, or another letter");
            return self.source.fail(token.span, cause);
        }
        Ok(Construct::Number)
    }

    fn name_or_call(&mut self) -> Result<Construct> {
        let token = self.lexer.advance();
        if self.goes_on() && self.vocabulary.is_call(token.text, &self.lexer.token) {
            return self.call(token);
        }
        if !self.vocabulary.values.contains(token.text) {
            self.check_undeclared_name(token)?;
        }
        if self.next_is("(") && !matches!(token.text, "i" | "I") {
            self.check_name_before_bracket(token)?;
        }
        Ok(Construct::Name)
    }

    /// The arguments that follow the name of a function.
    fn call(&mut self, name: Token) -> Result<Construct> {
        if self.defining == Some(name.text) {
            let cause = format!("the function {} calls itself, so it would never end", name.described());
            return self.source.fail(name.span, cause);
        }
        let arguments = self.bracketed(|parser| parser.separated(Self::expression))?;
        Ok(Construct::Call(Box::new(Call { name: name.span, arguments })))
    }

    /// Fails on a word that was hardly meant as an unknown: another program's solver, a function, or NaN.
    fn check_undeclared_name(&self, token: Token) -> Result<()> {
        let name = token.text;
        let is_one_of = |words: &[&str]| words.iter().any(|known| known.eq_ignore_ascii_case(name));
        let is_solver = is_one_of(&["solve", "nsolve", "vpasolve", "nonlinsolve"]);
        if is_solver && (self.next_is("[") || (self.next_is("(") && !self.vocabulary.is_plain(name))) {
            let advice = "write only the equations, as in `x^2 + y^2 = 1; x = y;`, and name any unknowns in a first line \
                          such as `variables x, y`";
            self.source.fail(token.span, format!("a whole call of {} is not read: {advice}", token.described()))
        } else if is_elementary(name) {
            let cause = format!("the function {} needs its argument in brackets, as in `{name}(2)`", token.described());
            self.source.fail(token.span, cause)
        } else if is_one_of(&["nan", "inf", "infinity"]) {
            Err(self.source.place(token.span, error!(NotFinite, "{} is not a finite number", token.described())))
        } else {
            Ok(())
        }
    }

    /// A bracket after a name that is no function makes a product. This fails where a call or an index is more likely meant.
    fn check_name_before_bracket(&self, token: Token) -> Result<()> {
        let name = token.text;
        // What the brackets hold, if that is a single token.
        let content = match self.lexer.ahead().take(3).collect::<Vec<_>>()[..] {
            [_, only, close] if close.is(")") => Some(only),
            _ => None,
        };
        if !self.vocabulary.is_plain(name) && !self.vocabulary.is_plain(stem(name)) {
            let advice = match name {
                "norm" => "write `dot(v, v)` for the square of a length",
                "inv" | "inverse" => "multiply the equation by the matrix instead",
                "symbols" | "Symbol" => "declare unknowns as in `variables x, y`",
                "range" => "write a range as in `for k in 1..3`",
                "Matrix" | "array" => "write a matrix as in [[a, b], [c, d]]",
                _ => &format!("define it first, as in `let {name}(u) = …;`, or write `{name}*(` for a product"),
            };
            let index = content.filter(|index| index.kind == TokenKind::Number);
            let entry = index.map(|index| format!(", or `{name}[{}]` for a name", index.text)).unwrap_or_default();
            let cause = format!("there is no function {}: {advice}{entry}", token.described());
            return self.source.fail(token.span, cause);
        }
        if let Some(Token { text: index, .. }) = content
            && index.bytes().all(|byte| byte.is_ascii_digit())
        {
            let cause = format!(
                "`{name}({index})` is ambiguous: write {name}[{index}] for an entry or a name, or {index}*{name}"
            );
            return self.source.fail(token.span, cause);
        }
        Ok(())
    }
}
