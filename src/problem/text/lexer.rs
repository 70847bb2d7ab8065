//! The tokens of a system in text form, with their places.

use super::source::{Source, Span};
use crate::math::base::error::Result;
use crate::problem::files::number::{decimal_length, quoted};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TokenKind {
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
    pub kind: TokenKind,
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
    /// Whether it is one of the symbols.
    pub fn is(&self, symbols: &str) -> bool {
        matches!(self.kind, TokenKind::Symbol(symbol) if symbols.contains(symbol))
    }

    pub fn is_word(&self, word: &str) -> bool {
        self.kind == TokenKind::Name && self.text == word
    }

    pub fn ends_operand(&self) -> bool {
        matches!(self.kind, TokenKind::Number | TokenKind::Name | TokenKind::Superscript) || self.is(")]}")
    }

    pub fn described(&self) -> String {
        if self.kind == TokenKind::End { "the end of the text".into() } else { quoted(self.text) }
    }
}

const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻";
/// Word processors and web pages add these.
const INVISIBLE: &str = "\u{feff}\u{200b}\u{2060}\u{2062}\u{1a}";
/// Python puts these before its functions and constants.
const MODULES: [&str; 6] = ["math.", "np.", "numpy.", "sp.", "sym.", "sympy."];
/// The tokens of two characters.
const PAIRS: [(&str, TokenKind); 12] = [
    ("**", TokenKind::Symbol('^')),
    ("//", TokenKind::Symbol('/')),
    ("==", TokenKind::Symbol('=')),
    ("!=", TokenKind::Symbol('≠')),
    ("~=", TokenKind::Symbol('≠')),
    ("<=", TokenKind::Symbol('≤')),
    (">=", TokenKind::Symbol('≥')),
    (".*", TokenKind::Entrywise('*')),
    ("./", TokenKind::Entrywise('/')),
    (".^", TokenKind::Entrywise('^')),
    ("..", TokenKind::Range),
    ("&&", TokenKind::And),
];

/// Superscripts in plain characters.
pub fn lowered(text: &str) -> String {
    let plain = |raised: char| SUPERSCRIPTS.chars().zip("0123456789+-".chars()).find(|pair| pair.0 == raised);
    text.chars().filter_map(plain).map(|(_, plain)| plain).collect()
}

/// The length in bytes of the longest start of a text whose characters all belong.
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

/// A name has letters, digits, subscripts, underscores and primes, and may end in indices such as `[1]`.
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
    let starts_operator = rest.starts_with(['.', '*', '/', '^']) && !rest.starts_with("**") && !rest.starts_with("//");
    if number.ends_with('.') && starts_operator { length - 1 } else { length }
}

/// Whether a text starts with a number that an operator, a separator or the end of the line follows.
fn starts_with_divisor(text: &str) -> bool {
    let length = decimal_length(text);
    let next = text[length..].trim_start_matches([' ', '\t']).chars().next();
    length > 0 && next.is_none_or(|next| "+-−*/^=<>!&,;)]}#\n\r".contains(next))
}

/// The kind and the length of the token that starts a text.
fn first_token(text: &str) -> (TokenKind, usize) {
    let Some(first) = text.chars().next() else { return (TokenKind::End, 0) };
    if decimal_length(text) > 0 {
        return (TokenKind::Number, number_length(text));
    }
    if first.is_alphabetic() || first == '_' {
        return (TokenKind::Name, name_length(text));
    }
    // The lexer has skipped every comment that is closed, so this one takes the rest of the text.
    if text.starts_with("(*") {
        return (TokenKind::Unexpected, text.len());
    }
    if let Some(&(pair, kind)) = PAIRS.iter().find(|pair| text.starts_with(pair.0)) {
        return (kind, pair.len());
    }
    let kind = match first {
        _ if "+-*/^=()[]{},;:<>≤≥≠".contains(first) => TokenKind::Symbol(first),
        '−' | '–' | '‐' | '‑' => TokenKind::Symbol('-'),
        '·' | '×' | '⋅' | '∗' | '∙' => TokenKind::Symbol('*'),
        '÷' | '∕' | '⁄' => TokenKind::Symbol('/'),
        _ if SUPERSCRIPTS.contains(first) => {
            return (TokenKind::Superscript, prefix_length(text, |c| SUPERSCRIPTS.contains(c)));
        }
        _ => TokenKind::Unexpected,
    };
    (kind, first.len_utf8())
}

/// The text without a module's name, such as `np.`, at its start.
fn without_module(text: &str) -> &str {
    let after = |module: &&str| text.strip_prefix(module).filter(|name| name.starts_with(char::is_alphabetic));
    MODULES.iter().find_map(after).unwrap_or(text)
}

/// The white space and the comments between two tokens.
struct Gap<'a> {
    /// The text that follows them.
    rest: &'a str,
    has_line_end: bool,
    doubtful_comment: Option<Span>,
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
        // An empty token stands before the first.
        let span = Span::default();
        let token = Token {
            kind: TokenKind::End,
            text: "",
            span,
            starts_line: true,
            is_attached: false,
            doubtful_comment: None,
        };
        let mut lexer = Self { source, token, previous: span, has_percent_comments: false };
        lexer.advance();
        lexer
    }

    /// The place of the first bytes of `rest`, which must be an end of the text.
    fn span_of(&self, rest: &str, length: usize) -> Span {
        let start = self.source.0.len() - rest.len();
        Span { start: start as u32, end: (start + length) as u32 }
    }

    /// The gap after the current token.
    fn gap(&self) -> Gap<'a> {
        let all = self.source.after(self.token.span);
        let is_blank =
            |letter: char| letter.is_whitespace() || (!letter.is_ascii_graphic() && INVISIBLE.contains(letter));
        let mut rest = all;
        let mut has_line_end = false;
        let mut doubtful_comment = None;
        loop {
            let blank = prefix_length(rest, is_blank);
            has_line_end |= rest[..blank].contains(['\n', '\r']);
            rest = &rest[blank..];
            let is_between_statements = has_line_end || self.token.kind == TokenKind::End || self.token.is(";");
            let percent_is_comment = self.has_percent_comments || (is_between_statements && !rest.starts_with("%pi"));
            if let Some(comment) = rest.strip_prefix("//") {
                // This is Julia's division in `1//2`, and otherwise a comment. `x//y` and `1 // 2` raise a doubt.
                let follows_operand = !has_line_end && self.token.ends_operand();
                let is_attached = follows_operand && rest.len() == all.len();
                if is_attached && starts_with_divisor(comment) {
                    break;
                }
                let is_tight = is_attached && comment.starts_with(|next: char| !next.is_whitespace());
                if is_tight || (follows_operand && starts_with_divisor(comment.trim_start_matches(' '))) {
                    doubtful_comment = Some(self.span_of(rest, 2));
                }
                rest = after_line(rest);
            } else if rest.starts_with('#') || (rest.starts_with('%') && percent_is_comment) {
                rest = after_line(rest);
            } else if let Some((_, after)) = rest.strip_prefix("(*").and_then(|comment| comment.split_once("*)")) {
                rest = after;
            } else {
                break;
            }
        }
        Gap { rest, has_line_end, doubtful_comment }
    }

    /// Moves to the next token, and returns the one that it leaves.
    pub fn advance(&mut self) -> Token<'a> {
        let gap = self.gap();
        let rest = without_module(gap.rest);
        let (kind, length) = first_token(rest);
        let next = Token {
            kind,
            text: &rest[..length],
            span: self.span_of(rest, length),
            starts_line: gap.has_line_end,
            is_attached: gap.rest.len() == self.source.after(self.token.span).len(),
            doubtful_comment: gap.doubtful_comment,
        };
        self.previous = self.token.span;
        std::mem::replace(&mut self.token, next)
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
        std::iter::from_fn(move || Some(lexer.advance()).filter(|token| token.kind != TokenKind::End))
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
