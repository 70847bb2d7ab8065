//! The tokens of a system in text form, with their places.

use super::source::{Source, Span};
use crate::base::error::Result;
use crate::formats::number::{decimal_length, quoted};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Number,
    Name,
    /// A run of superscript digits and signs.
    Superscript,
    /// An operator, bracket or separator, in its plain spelling.
    Symbol(char),
    /// MATLAB's `.*`, `./` or `.^`.
    Entrywise(char),
    /// `..`
    Range,
    /// `&&`
    And,
    Unexpected,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
    /// Whether a line ends between the token before and this one.
    pub starts_line: bool,
    /// Whether nothing at all stands between them.
    pub is_attached: bool,
    /// The start of a comment between them that may have been meant as Julia's division.
    pub doubtful_comment: Option<Span>,
}

impl Token<'_> {
    pub fn is(&self, symbols: &str) -> bool {
        matches!(self.kind, Kind::Symbol(symbol) if symbols.contains(symbol))
    }

    pub fn is_word(&self, word: &str) -> bool {
        self.kind == Kind::Name && self.text == word
    }

    pub fn ends_operand(&self) -> bool {
        matches!(self.kind, Kind::Number | Kind::Name | Kind::Superscript) || self.is(")]}")
    }

    pub fn described(&self) -> String {
        if self.kind == Kind::End { "the end of the text".into() } else { quoted(self.text) }
    }
}

const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻";
/// Word processors and web pages add these.
const INVISIBLE: &str = "\u{feff}\u{200b}\u{2060}\u{2062}\u{1a}";
/// Python puts these before its functions and constants.
const MODULES: [&str; 6] = ["math.", "np.", "numpy.", "sp.", "sym.", "sympy."];
const PAIRS: [(&str, Kind); 12] = [
    ("**", Kind::Symbol('^')),
    ("//", Kind::Symbol('/')),
    ("==", Kind::Symbol('=')),
    ("!=", Kind::Symbol('≠')),
    ("~=", Kind::Symbol('≠')),
    ("<=", Kind::Symbol('≤')),
    (">=", Kind::Symbol('≥')),
    (".*", Kind::Entrywise('*')),
    ("./", Kind::Entrywise('/')),
    (".^", Kind::Entrywise('^')),
    ("..", Kind::Range),
    ("&&", Kind::And),
];

/// Superscripts in plain characters.
pub fn lowered(text: &str) -> String {
    text.chars()
        .filter_map(|raised| "0123456789+-".chars().nth(SUPERSCRIPTS.chars().position(|known| known == raised)?))
        .collect()
}

fn prefix_length(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|letter| !belongs(letter)).unwrap_or(text.len())
}

fn after_line(text: &str) -> &str {
    &text[prefix_length(text, |letter| letter != '\n' && letter != '\r')..]
}

/// The name without the indices that it ends in.
pub fn stem(name: &str) -> &str {
    &name[..prefix_length(name, |letter| letter != '[')]
}

/// Mathematica's names for the functions, which take square brackets.
pub fn is_mathematica_function(name: &str) -> bool {
    matches!(name, "Sqrt" | "Exp" | "Log" | "Sin" | "Cos" | "Tan")
}

/// Letters, digits, subscripts, underscores and primes, and indices such as `[1]`.
fn name_length(text: &str) -> usize {
    let is_part = |c: char| c.is_alphabetic() || c.is_ascii_digit() || ('₀'..='₉').contains(&c) || "_'′".contains(c);
    let mut length = prefix_length(text, is_part);
    if is_mathematica_function(&text[..length]) {
        return length;
    }
    while let Some(index) = text[length..].strip_prefix('[') {
        match prefix_length(index, |letter| letter.is_ascii_digit()) {
            digits if digits > 0 && index[digits..].starts_with(']') => length += digits + 2,
            _ => break,
        }
    }
    length
}

/// A last point belongs to what follows in `1..3` and `1./v`.
fn number_length(text: &str) -> usize {
    let length = decimal_length(text);
    let (number, rest) = text.split_at(length);
    length
        - usize::from(
            number.ends_with('.')
                && rest.starts_with(['.', '*', '/', '^'])
                && !rest.starts_with("**")
                && !rest.starts_with("//"),
        )
}

/// Whether a text starts with a number that an operator, a separator or the end of the line follows.
fn starts_with_divisor(text: &str) -> bool {
    let length = decimal_length(text);
    let next = text[length..].trim_start_matches([' ', '\t']).chars().next();
    length > 0 && next.is_none_or(|next| "+-−*/^=<>!&,;)]}#\n\r".contains(next))
}

/// The kind and the length of the token that starts a text.
fn first_token(text: &str) -> (Kind, usize) {
    let Some(first) = text.chars().next() else { return (Kind::End, 0) };
    if decimal_length(text) > 0 {
        return (Kind::Number, number_length(text));
    }
    if first.is_alphabetic() || first == '_' {
        return (Kind::Name, name_length(text));
    }
    if text.starts_with("(*") {
        return (Kind::Unexpected, text.len());
    }
    if let Some(&(pair, kind)) = PAIRS.iter().find(|pair| text.starts_with(pair.0)) {
        return (kind, pair.len());
    }
    let kind = match first {
        _ if "+-*/^=()[]{},;:<>≤≥≠".contains(first) => Kind::Symbol(first),
        '−' | '–' | '‐' | '‑' => Kind::Symbol('-'),
        '·' | '×' | '⋅' | '∗' | '∙' => Kind::Symbol('*'),
        '÷' | '∕' | '⁄' => Kind::Symbol('/'),
        _ if SUPERSCRIPTS.contains(first) => {
            return (Kind::Superscript, prefix_length(text, |c| SUPERSCRIPTS.contains(c)));
        }
        _ => Kind::Unexpected,
    };
    (kind, first.len_utf8())
}

/// Reads on demand, so that whatever follows the polynomials of a PHCpack file is never looked at.
#[derive(Clone)]
pub struct Lexer<'a> {
    pub source: Source<'a>,
    pub token: Token<'a>,
    /// The place of the token before.
    pub previous: Span,
    /// Whether `%` starts a comment anywhere, as in Bertini's files. If not, it does so only between statements.
    pub has_percent_comments: bool,
}

impl<'a> Lexer<'a> {
    pub fn new(source: Source<'a>) -> Self {
        let (kind, span) = (Kind::End, Span::default());
        let token = Token { kind, text: "", span, starts_line: true, is_attached: false, doubtful_comment: None };
        let mut lexer = Self { source, token, previous: span, has_percent_comments: false };
        lexer.advance();
        lexer
    }

    fn span_of(&self, rest: &str, length: usize) -> Span {
        let start = self.source.0.len() - rest.len();
        Span { start: start as u32, end: (start + length) as u32 }
    }

    /// Moves to the next token, and returns the one that it leaves.
    pub fn advance(&mut self) -> Token<'a> {
        let all = self.source.after(self.token.span);
        let (mut rest, mut starts_line, mut doubtful_comment) = (all, false, None);
        loop {
            let blank = prefix_length(rest, |letter| {
                letter.is_whitespace() || (!letter.is_ascii_graphic() && INVISIBLE.contains(letter))
            });
            starts_line |= rest[..blank].contains(['\n', '\r']);
            rest = &rest[blank..];
            let follows_operand = !starts_line && self.token.ends_operand();
            let is_between_statements = starts_line || self.token.kind == Kind::End || self.token.is(";");
            if let Some(comment) = rest.strip_prefix("//") {
                let is_attached = follows_operand && rest.len() == all.len();
                if is_attached && starts_with_divisor(comment) {
                    break;
                }
                let is_tight = is_attached && comment.starts_with(|next: char| !next.is_whitespace());
                if is_tight || (follows_operand && starts_with_divisor(comment.trim_start_matches(' '))) {
                    doubtful_comment = Some(self.span_of(rest, 2));
                }
                rest = after_line(rest);
            } else if rest.starts_with('#')
                || (rest.starts_with('%')
                    && (self.has_percent_comments || (is_between_statements && !rest.starts_with("%pi"))))
            {
                rest = after_line(rest);
            } else if let Some((_, after)) = rest.strip_prefix("(*").and_then(|comment| comment.split_once("*)")) {
                rest = after;
            } else {
                break;
            }
        }
        let is_attached = rest.len() == all.len();
        let without_module =
            |module: &&str| rest.strip_prefix(module).filter(|name| name.starts_with(char::is_alphabetic));
        rest = MODULES.iter().find_map(without_module).unwrap_or(rest);
        let (kind, length) = first_token(rest);
        let span = self.span_of(rest, length);
        self.previous = self.token.span;
        std::mem::replace(
            &mut self.token,
            Token { kind, text: &rest[..length], span, starts_line, is_attached, doubtful_comment },
        )
    }

    /// Moves past one of the symbols, if it is next.
    pub fn skip(&mut self, symbols: &str) -> bool {
        let is_next = self.token.is(symbols);
        if is_next {
            self.advance();
        }
        is_next
    }

    /// The tokens from here on.
    pub fn ahead(&self) -> impl Iterator<Item = Token<'a>> + use<'a> {
        let mut lexer = self.clone();
        std::iter::from_fn(move || Some(lexer.advance()).filter(|token| token.kind != Kind::End))
    }

    /// A lexer that is so many tokens further on.
    pub fn skipped(&self, count: usize) -> Self {
        let mut lexer = self.clone();
        for _ in 0..count {
            lexer.advance();
        }
        lexer
    }

    /// The error for a token that cannot stand here, with advice if it is a usual mistake.
    pub fn expected<T>(&self, what: &str) -> Result<T> {
        let advice = match self.token.text {
            "|" => "; there is no absolute value and no `or`: square both sides, or multiply the equations",
            "&" => "; write `;` or `&&` between equations",
            "%" => "; a comment starts with `#`, and a percentage is written `/100`",
            "°" => "; angles are in radians, so write `*pi/180`",
            "√" => "; write `sqrt(…)`",
            "'" | "′" => "; write `transpose(…)` or `diff(…, x)`",
            "\\" | "$" => "; write plain text, not LaTeX",
            "!" => "; write `!=` for unequal, and a factorial as a number",
            "@" => "; write `*` for a matrix product, and `variables x, y` to declare unknowns",
            ":" => "; a range is written `1..3`, a definition `let name = …`, and an equation has no label",
            "\"" => "; leave out the quotes",
            text if text.starts_with("(*") => "; this comment is never closed by `*)`",
            _ => "",
        };
        self.source.fail(self.token.span, format!("expected {what}, but found {}{advice}", self.token.described()))
    }
}
