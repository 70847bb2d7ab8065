//! The first lines by which PHCpack's and msolve's files are recognised.

use super::lexer::{Kind, Lexer, Token};
use super::source::Span;
use crate::base::error::Result;
use crate::base::limits;

pub enum Header<'a> {
    None,
    /// PHCpack's number of polynomials and perhaps of unknowns.
    Counts(Vec<(usize, Span)>),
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
        let whole = |token: &Token| Some((token.text.parse::<usize>().ok()?, token.span));
        let (rest, counts) = (lexer.skipped(first.len()), first.iter().map(whole).collect::<Option<Vec<_>>>());
        if let Some(counts) = counts.filter(|counts| matches!(counts.len(), 1 | 2) && rest.token.kind != Kind::End) {
            *lexer = rest;
            return Ok(Self::Counts(counts));
        }
        let fits = |(k, token): (usize, &Token)| if k % 2 == 0 { token.kind == Kind::Name } else { token.is(",") };
        match line(&rest)[..] {
            [field] if first.iter().enumerate().all(fits) && whole(&field).is_some() => {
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
