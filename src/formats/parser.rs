//! One polynomial or equation, by recursive descent. What could be read in two ways is an error, never a guess.

use super::lexer::{Kind, Lexer, Token, lowered};
use super::number::exact_decimal;
use crate::base::error::{Result, error};
use crate::base::limits;
use crate::numbers::exact::Exact;
use crate::poly::expression::{Expression, Expressions};
use rustc_hash::{FxHashMap, FxHashSet};

const FUNCTIONS: [&str; 12] = ["sin", "cos", "tan", "exp", "log", "ln", "sqrt", "abs", "sinh", "cosh", "tanh", "conj"];

pub struct Parser<'a> {
    pub lexer: Lexer<'a>,
    pub expressions: Expressions,
    pub variables: Vec<&'a str>,
    parameters: FxHashMap<&'a str, usize>,
    are_declared: bool,
    /// Whether a line end outside brackets ends a polynomial.
    pub lines_separate: bool,
    depth: usize,
    /// Names that are declared, or stand somewhere without a bracket after them.
    plain_names: FxHashSet<&'a str>,
    /// The first place where each name stands before a bracket, and where it could be the exponent of a number.
    before_bracket: FxHashMap<&'a str, Token<'a>>,
    in_number: FxHashMap<&'a str, Token<'a>>,
}

impl<'a> Parser<'a> {
    pub fn new(lexer: Lexer<'a>, variables: Vec<&'a str>, parameters: &[&'a str]) -> Self {
        Self {
            lexer,
            expressions: Expressions::new(parameters.len()),
            parameters: parameters.iter().copied().zip(0..).collect(),
            are_declared: !variables.is_empty(),
            lines_separate: false,
            depth: 0,
            plain_names: variables.iter().chain(parameters).copied().collect(),
            variables,
            before_bracket: FxHashMap::default(),
            in_number: FxHashMap::default(),
        }
    }

    fn at<T>(&self, token: Token, result: Result<T>) -> Result<T> {
        result.map_err(|error| self.lexer.place(token, error))
    }

    /// Whether the next token may continue the polynomial.
    fn goes_on(&self) -> bool {
        !(self.lines_separate && self.depth == 0 && self.lexer.token.starts_line)
    }

    fn next_is(&self, symbols: &str) -> bool {
        self.goes_on() && self.lexer.token.is(symbols)
    }

    /// A polynomial, or the difference of the two sides of an equation.
    pub fn equation(&mut self) -> Result<Expression> {
        let left = self.sum()?;
        // No polynomial starts with `=`, so one at the start of a line continues the line before.
        if !self.lexer.token.is("=") {
            return Ok(left);
        }
        let (sign, right) = (self.lexer.advance(), self.sum()?);
        let difference = self.expressions.negated(right).and_then(|right| self.expressions.sum(left, right));
        self.at(sign, difference)
    }

    fn sum(&mut self) -> Result<Expression> {
        let mut total = self.product()?;
        while self.next_is("+-") {
            let (sign, term) = (self.lexer.token, self.product()?);
            let sum = self.expressions.sum(total, term);
            total = self.at(sign, sum)?;
        }
        Ok(total)
    }

    fn product(&mut self) -> Result<Expression> {
        let (mut total, mut has_divided) = (self.signed()?, false);
        loop {
            let next = self.lexer.token;
            let is_implied = self.goes_on() && (matches!(next.kind, Kind::Name | Kind::Number) || next.is("("));
            if is_implied && next.starts_line {
                return self.lexer.fail(next, format!("a `;` or an operator is missing before {}", next.described()));
            } else if is_implied && next.kind == Kind::Number {
                return self.lexer.fail(next, format!("an operator is missing before the number {}", next.described()));
            } else if is_implied && has_divided {
                return self
                    .lexer
                    .fail(next, "a product without `*` after a division is ambiguous: write (1/2)*x or 1/(2*x)");
            } else if !is_implied && !self.next_is("*/") {
                return Ok(total);
            }
            has_divided = next.is("/");
            self.lexer.skip("*/");
            let factor = self.signed()?;
            let factor = if has_divided { self.expressions.reciprocal(factor) } else { Ok(factor) };
            let product = factor.and_then(|factor| self.expressions.product(total, factor));
            total = self.at(next, product)?;
        }
    }

    fn signed(&mut self) -> Result<Expression> {
        let (first, mut is_negative) = (self.lexer.token, false);
        while self.lexer.token.is("+-") {
            is_negative ^= self.lexer.advance().is("-");
        }
        let value = self.power()?;
        let value = if is_negative { self.expressions.negated(value) } else { Ok(value) };
        self.at(first, value)
    }

    fn power(&mut self) -> Result<Expression> {
        let base = self.atom()?;
        let is_power =
            |parser: &Self| parser.next_is("^") || (parser.goes_on() && parser.lexer.token.kind == Kind::Superscript);
        if !is_power(self) {
            return Ok(base);
        }
        let (sign, exponent) = (self.lexer.token, self.exponent()?);
        if is_power(self) {
            return self.lexer.fail(self.lexer.token, "a power of a power is ambiguous: write (x^2)^3 or x^8");
        }
        let power = self.expressions.power(base, exponent);
        self.at(sign, power)
    }

    fn exponent(&mut self) -> Result<i32> {
        let mut token = self.lexer.advance();
        let mut digits = lowered(token.text);
        let mut is_closed = true;
        if token.kind != Kind::Superscript {
            let is_bracketed = self.lexer.skip("({");
            let sign = if self.lexer.token.is("+-") && self.lexer.advance().is("-") { "-" } else { "" };
            token = self.lexer.advance();
            digits = format!("{sign}{}", if token.kind == Kind::Number { token.text } else { "" });
            is_closed = !is_bracketed || self.lexer.skip(")}");
        }
        match digits.parse::<f64>() {
            Ok(value) if value.abs() > f64::from(limits::DEGREE) => self.at(
                token,
                Err(error!(Limit, "the degree {} is past the limit of {}", token.described(), limits::DEGREE)),
            ),
            Ok(value) if value.fract() == 0.0 && is_closed => Ok(value as i32),
            _ => self.lexer.fail(token, "an exponent must be a whole number, or this is no polynomial"),
        }
    }

    fn atom(&mut self) -> Result<Expression> {
        let token = self.lexer.advance();
        self.expressions.allow(token.text.len());
        match token.kind {
            Kind::Number => {
                // `2d1` or `2d-1` may be twice an unknown. `2e-1` is a number to everyone.
                if let Some(at) = token.text.find(['e', 'E', 'd', 'D']) {
                    let name =
                        token.text[at..].split(['+', '-', '−']).next().filter(|name| !name.eq_ignore_ascii_case("e"));
                    name.map(|name| self.in_number.entry(name).or_insert(token));
                }
                let value = self.at(token, exact_decimal(token.text))?;
                Ok(self.expressions.constant(value))
            }
            Kind::Name => self.name(token),
            Kind::Symbol(open @ ('(' | '[' | '{')) => {
                if self.depth == limits::NESTING {
                    return self
                        .at(token, Err(error!(Limit, "brackets are nested past the limit of {}", limits::NESTING)));
                }
                self.depth += 1;
                let (inner, close) = (
                    self.sum()?,
                    if open == '(' {
                        ")"
                    } else if open == '[' {
                        "]"
                    } else {
                        "}"
                    },
                );
                self.depth -= 1;
                let next = self.lexer.token;
                match self.lexer.skip(close) {
                    true => Ok(inner),
                    false if next.kind == Kind::End || next.is(";") => {
                        self.lexer.fail(token, "this bracket is never closed")
                    }
                    false if next.is(",") => {
                        self.lexer.fail(next, "a comma within brackets: a decimal needs a point, as in 0.5")
                    }
                    false => self.lexer.fail(next, format!("expected `{close}`, but found {}", next.described())),
                }
            }
            _ => self.lexer.fail(token, format!("expected a number, a name or `(`, but found {}", token.described())),
        }
    }

    fn name(&mut self, token: Token<'a>) -> Result<Expression> {
        let name = token.text;
        let is_known = self.plain_names.contains(name);
        if !is_known && (name == "i" || name == "I") {
            return Ok(self.expressions.constant(Exact::gaussian(0, 1)));
        }
        if !is_known && FUNCTIONS.contains(&name.to_lowercase().as_str()) {
            return self.lexer.fail(token, format!("the function {} is no polynomial", token.described()));
        }
        if !is_known && ["nan", "inf", "infinity"].contains(&name.to_lowercase().as_str()) {
            return self.at(token, Err(error!(NotFinite, "{} is not a finite number", token.described())));
        }
        if self.next_is("(") {
            let inside: Vec<_> = self.lexer.ahead().take(3).collect();
            if matches!(inside[..], [_, index, close] if index.text.bytes().all(|b| b.is_ascii_digit()) && close.is(")"))
            {
                return self.lexer.fail(
                    token,
                    format!("`{name}({})` is ambiguous: write {name}{0} for a name, or {0}*{name}", inside[1].text),
                );
            }
            self.before_bracket.entry(name).or_insert(token);
        } else {
            self.plain_names.insert(name);
        }
        if let Some(&index) = self.parameters.get(name) {
            return Ok(self.expressions.parameter(index));
        }
        let index = self.variables.iter().position(|&known| known == name).unwrap_or(self.variables.len());
        if index == self.variables.len() {
            if self.are_declared {
                return self.lexer.fail(
                    token,
                    format!("{} is not declared as a variable or a parameter; a product needs `*`", token.described()),
                );
            } else if index == limits::UNKNOWNS {
                return self.at(token, Err(error!(Limit, "more than the limit of {} unknowns", limits::UNKNOWNS)));
            }
            self.variables.push(name);
        }
        Ok(self.expressions.unknown(index))
    }

    /// Fails on what only the whole text shows to be ambiguous.
    pub fn check_names(&self) -> Result<()> {
        let first = |places: &FxHashMap<&'a str, Token<'a>>, is_plain: bool| {
            places
                .iter()
                .filter(|place| self.plain_names.contains(place.0) == is_plain)
                .map(|(&name, &token)| (name, token))
                .min_by_key(|place| place.1.start)
        };
        if let Some((name, token)) = first(&self.before_bracket, false) {
            return self.lexer.fail(
                token,
                format!("`{name}(` looks like a function, which is no polynomial; for a product write `{name}*(`"),
            );
        }
        match first(&self.in_number, true) {
            Some((name, token)) => self.lexer.fail(
                token,
                format!(
                    "{} may be one number or a product with `{name}`; write `*`, or another letter",
                    token.described()
                ),
            ),
            None => Ok(()),
        }
    }
}
