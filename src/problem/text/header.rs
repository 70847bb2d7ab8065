//! The first lines by which PHCpack's and msolve's files are recognised.

use super::lexer::{Lexer, Token, TokenKind};
use super::source::Span;
use crate::math::base::error::Result;
use crate::math::base::limits;

/// A whole number in a header, with its place.
pub struct Count {
    pub value: usize,
    pub span: Span,
}

impl Count {
    fn of(token: &Token) -> Option<Self> {
        Some(Self { value: token.text.parse().ok()?, span: token.span })
    }
}

pub enum Header<'a> {
    None,
    /// PHCpack's number of polynomials and perhaps of unknowns.
    Counts(Vec<Count>),
    /// msolve's unknowns.
    Names(Vec<Token<'a>>),
}

/// The tokens up to the end of the line, as far as a header can reach.
fn line<'a>(lexer: &Lexer<'a>) -> Vec<Token<'a>> {
    let tokens = lexer.ahead().enumerate().take_while(|(k, token)| *k == 0 || !token.starts_line);
    tokens.map(|(_, token)| token).take(2 * limits::UNKNOWNS + 4).collect()
}

impl<'a> Header<'a> {
    /// Moves past the header, if there is one.
    pub fn read(lexer: &mut Lexer<'a>) -> Result<Self> {
        let first = line(lexer);
        let rest = lexer.skipped(first.len());
        if let Some(counts) = first.iter().map(Count::of).collect::<Option<Vec<_>>>()
            && matches!(counts.len(), 1 | 2)
            && rest.token.kind != TokenKind::End
        {
            *lexer = rest;
            return Ok(Self::Counts(counts));
        }
        // msolve has names with commas between them, and then a line with only the characteristic of the field.
        let fits = |(k, token): (usize, &Token)| if k % 2 == 0 { token.kind == TokenKind::Name } else { token.is(",") };
        match line(&rest)[..] {
            [field] if first.iter().enumerate().all(fits) && Count::of(&field).is_some() => {
                if field.text != "0" {
                    let cause = format!(
                        "this msolve file is over a field of characteristic {}, but only 0 can be solved",
                        field.text
                    );
                    return lexer.source.fail(field.span, cause);
                }
                *lexer = rest.skipped(1);
                Ok(Self::Names(first.into_iter().step_by(2).collect()))
            }
            _ => Ok(Self::None),
        }
    }
}
