//! The tokens of a system in text form, with their places.

use super::number::{decimal_length, quoted};
use crate::base::error::{Error, Result, error};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Number,
    Name,
    /// A run of superscript digits and signs.
    Superscript,
    /// An operator, bracket or separator, in its plain spelling.
    Symbol(char),
    Unexpected,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    /// The position in bytes.
    pub start: usize,
    /// Whether a line ends between the token before and this one.
    pub starts_line: bool,
}

impl Token<'_> {
    pub fn is(&self, symbols: &str) -> bool {
        matches!(self.kind, Kind::Symbol(symbol) if symbols.contains(symbol))
    }

    pub fn described(&self) -> String {
        if self.kind == Kind::End { "the end of the text".into() } else { quoted(self.text) }
    }
}

const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻";

/// Superscripts in plain characters.
pub fn lowered(text: &str) -> String {
    text.chars()
        .filter_map(|raised| "0123456789+-".chars().nth(SUPERSCRIPTS.chars().position(|known| known == raised)?))
        .collect()
}

fn prefix_length(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|letter| !belongs(letter)).unwrap_or(text.len())
}

/// Letters, digits, subscripts, underscores and primes, and indices such as `[1]`.
fn name_length(text: &str) -> usize {
    let is_part = |c: char| c.is_alphabetic() || c.is_ascii_digit() || ('₀'..='₉').contains(&c) || "_'′".contains(c);
    let mut length = prefix_length(text, is_part);
    while let Some(index) = text[length..].strip_prefix('[') {
        match prefix_length(index, |letter| letter.is_ascii_digit()) {
            digits if digits > 0 && index[digits..].starts_with(']') => length += digits + 2,
            _ => break,
        }
    }
    length
}

/// Reads on demand, so that whatever follows the polynomials of a PHCpack file is never looked at.
#[derive(Clone)]
pub struct Lexer<'a> {
    source: &'a str,
    pub token: Token<'a>,
}

impl<'a> Lexer<'a> {
    pub fn new(source: &'a str) -> Self {
        let mut lexer = Self { source, token: Token { kind: Kind::End, text: "", start: 0, starts_line: true } };
        lexer.advance();
        lexer
    }

    /// Moves to the next token, and returns the one that it leaves.
    pub fn advance(&mut self) -> Token<'a> {
        let (mut rest, mut starts_line) = (&self.source[self.token.start + self.token.text.len()..], false);
        loop {
            // Word processors and web pages add the invisible characters.
            let blank = prefix_length(rest, |letter| {
                letter.is_whitespace() || "\u{feff}\u{200b}\u{2060}\u{2062}\u{1a}".contains(letter)
            });
            starts_line |= rest[..blank].contains(['\n', '\r']);
            rest = &rest[blank..];
            if !(rest.starts_with('#') || rest.starts_with("//")) {
                break;
            }
            rest = &rest[prefix_length(rest, |letter| letter != '\n' && letter != '\r')..];
        }
        let (kind, length) = match rest.chars().next() {
            None => (Kind::End, 0),
            _ if decimal_length(rest) > 0 => (Kind::Number, decimal_length(rest)),
            _ if rest.starts_with("**") => (Kind::Symbol('^'), 2),
            _ if rest.starts_with("==") => (Kind::Symbol('='), 2),
            Some(first) if first.is_alphabetic() || first == '_' => (Kind::Name, name_length(rest)),
            Some(first) if SUPERSCRIPTS.contains(first) => {
                (Kind::Superscript, prefix_length(rest, |c| SUPERSCRIPTS.contains(c)))
            }
            Some(first) => {
                let kind = match first {
                    '−' | '–' | '‐' | '‑' => Kind::Symbol('-'),
                    '·' | '×' | '⋅' | '∗' | '∙' => Kind::Symbol('*'),
                    '÷' | '∕' | '⁄' => Kind::Symbol('/'),
                    _ if "+-*/^=()[]{},;:".contains(first) => Kind::Symbol(first),
                    _ => Kind::Unexpected,
                };
                (kind, first.len_utf8())
            }
        };
        let next = Token { kind, text: &rest[..length], start: self.source.len() - rest.len(), starts_line };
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
        std::iter::from_fn(move || Some(lexer.advance()).filter(|token| token.kind != Kind::End))
    }

    /// The text on either side of a token.
    pub fn around(&self, token: Token) -> (&'a str, &'a str) {
        (&self.source[..token.start], &self.source[token.start + token.text.len()..])
    }

    /// Puts a token's line and column before an error.
    pub fn place(&self, token: Token, error: Error) -> Error {
        let before = &self.source[..token.start];
        let before = if token.kind == Kind::End { before.trim_end() } else { before };
        let line = 1 + before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
        let column = 1 + before.chars().rev().take_while(|&letter| letter != '\n' && letter != '\r').count();
        error.within(format!("line {line}, column {column}"))
    }

    pub fn fail<T>(&self, token: Token, cause: impl std::fmt::Display) -> Result<T> {
        Err(self.place(token, error!(Parse, "{cause}")))
    }
}
