//! What a first look at the whole text tells about its words.
//!
//! No word is reserved. One that is used as a plain unknown is that unknown everywhere, so `dot(x + 1)` is a product if `dot`
//! also stands alone somewhere.

use super::lexer::{Lexer, Token, TokenKind, is_mathematica_function};
use super::source::Span;
use super::syntax::Role;
use rustc_hash::FxHashSet;

/// Functions that every text may call. These names are unknowns only if declared, so that `sin x` is no product.
const ELEMENTARY: [&str; 12] = ["sin", "cos", "tan", "exp", "log", "ln", "sqrt", "abs", "sinh", "cosh", "tanh", "conj"];
/// These names are functions only in a text where they never stand alone.
const OTHER_FUNCTIONS: [&str; 13] =
    ["dot", "cross", "skew", "outer", "det", "trace", "transpose", "diag", "eye", "sum", "diff", "Eq", "Rational"];

pub fn is_elementary(name: &str) -> bool {
    ELEMENTARY.iter().any(|known| known.eq_ignore_ascii_case(name))
}

/// What a word declares, if it starts a declaration.
pub fn declared_role(word: &Token, next: &Token) -> Option<Role> {
    let is_one_of = |words: &[&str]| words.iter().any(|known| known.eq_ignore_ascii_case(word.text));
    if next.kind != TokenKind::Name && !next.is(":") {
        None
    } else if is_one_of(&["variables", "variable", "unknowns", "syms"]) {
        Some(Role::Variable)
    } else {
        is_one_of(&["parameters", "parameter"]).then_some(Role::Parameter)
    }
}

/// Whether a word at the start of a statement could be its keyword.
fn looks_like_keyword(word: &Token, next: &Token) -> bool {
    let starts_operand = matches!(next.kind, TokenKind::Name | TokenKind::Number) || next.is("([");
    declared_role(word, next).is_some()
        || (matches!(word.text, "let" | "assume") && starts_operand && !next.starts_line)
}

#[derive(Default)]
pub struct Vocabulary<'a> {
    /// Names that stand somewhere as neither a keyword nor a call.
    plain: FxHashSet<&'a str>,
    /// Names that the parser has so far seen declared or defined as values.
    pub values: FxHashSet<&'a str>,
    /// Names that it has so far seen defined as functions.
    pub functions: FxHashSet<&'a str>,
    /// Each `//` that starts a comment, but may have been meant as a division.
    pub doubtful_comments: Vec<Span>,
    /// The number of tokens in the text.
    pub tokens: u64,
}

impl<'a> Vocabulary<'a> {
    /// Looks no further than the given number of semicolons.
    pub fn new(mut lexer: Lexer<'a>, mut semicolons: usize) -> Self {
        let mut vocabulary = Self::default();
        let mut starts_statement = true;
        while lexer.token.kind != TokenKind::End && semicolons > 0 {
            let token = lexer.advance();
            let next = lexer.token;
            let is_call = next.is("(") && !next.starts_line;
            if token.kind == TokenKind::Name && !is_call && !(starts_statement && looks_like_keyword(&token, &next)) {
                vocabulary.plain.insert(token.text);
            }
            starts_statement = token.is(";") || next.starts_line;
            semicolons -= usize::from(token.is(";"));
            vocabulary.doubtful_comments.extend(next.doubtful_comment);
            vocabulary.tokens += 1;
        }
        vocabulary
    }

    /// Whether the text uses a name for a value.
    pub fn is_plain(&self, name: &str) -> bool {
        self.plain.contains(name) || self.values.contains(name)
    }

    pub fn is_keyword(&self, word: &Token, next: &Token) -> bool {
        looks_like_keyword(word, next) && !self.is_plain(word.text)
    }

    /// Whether a name and the token after it start a call.
    pub fn is_call(&self, name: &str, next: &Token) -> bool {
        let is_function = self.functions.contains(name)
            || (is_elementary(name) && !self.values.contains(name))
            || (OTHER_FUNCTIONS.contains(&name) && !self.is_plain(name));
        (is_function && next.is("(")) || (is_mathematica_function(name) && next.is("["))
    }
}
