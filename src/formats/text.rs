//! A system as text: declarations, the ways of separating polynomials, and the headers of PHCpack and msolve.

use super::file::{decode, ensure_size, read_with};
use super::lexer::{Kind, Lexer, Token};
use super::original;
use super::parser::Parser;
use crate::base::error::{Result, error};
use crate::base::limits;
use crate::poly::monomial::Support;
use crate::poly::system::{Definition, System, ensure_sizes};
use rustc_hash::FxHashSet;
use std::path::Path;

#[derive(Default)]
struct Header<'a> {
    variables: Vec<&'a str>,
    parameters: Vec<&'a str>,
    /// PHCpack's numbers of polynomials and of unknowns.
    counts: Vec<(usize, Token<'a>)>,
    is_msolve: bool,
}

/// The tokens up to the end of the line, as far as a header can reach.
fn line<'a>(lexer: &Lexer<'a>) -> Vec<Token<'a>> {
    let tokens = lexer.ahead().enumerate().take_while(|(k, token)| *k == 0 || !token.starts_line);
    tokens.map(|(_, token)| token).take(2 * limits::UNKNOWNS + 4).collect()
}

fn skipped<'a>(lexer: &Lexer<'a>, count: usize) -> Lexer<'a> {
    let mut lexer = lexer.clone();
    (0..count).for_each(|_| _ = lexer.advance());
    lexer
}

impl<'a> Header<'a> {
    fn declare(&mut self, lexer: &mut Lexer<'a>, is_variable: bool, seen: &mut FxHashSet<&'a str>) -> Result<()> {
        loop {
            let name = lexer.advance();
            let (names, limit) = if is_variable {
                (&mut self.variables, limits::UNKNOWNS)
            } else {
                (&mut self.parameters, limits::PARAMETERS)
            };
            if name.kind != Kind::Name {
                return lexer.fail(name, format!("expected a name to declare, but found {}", name.described()));
            } else if !seen.insert(name.text) {
                return lexer.fail(name, format!("{} is declared twice", name.described()));
            } else if names.len() == limit {
                return Err(lexer.place(name, error!(Limit, "more than the limit of {limit} names are declared")));
            }
            names.push(name.text);
            if !lexer.skip(",") && (lexer.skip(";") || lexer.token.starts_line || lexer.token.kind == Kind::End) {
                return Ok(());
            }
        }
    }

    fn read(lexer: &mut Lexer<'a>) -> Result<Self> {
        let (mut header, mut seen, first) = (Self::default(), FxHashSet::default(), line(lexer));
        let whole = |token: &Token<'a>| token.text.parse::<usize>().ok().map(|count| (count, *token));
        let (rest, counts) = (skipped(lexer, first.len()), first.iter().map(whole).collect::<Option<Vec<_>>>());
        if let Some(counts) = counts.filter(|counts| matches!(counts.len(), 1 | 2) && rest.token.kind != Kind::End) {
            (*lexer, header.counts) = (rest, counts);
            return Ok(header);
        }
        let is_list_of_names = first
            .iter()
            .enumerate()
            .all(|(k, token)| if k % 2 == 0 { token.kind == Kind::Name } else { token.is(",") });
        if let (true, [field]) = (is_list_of_names, &line(&rest)[..]) {
            if field.text == "0" {
                header.declare(&mut lexer.clone(), true, &mut seen)?;
                (*lexer, header.is_msolve) = (skipped(&rest, 1), true);
                return Ok(header);
            } else if whole(field).is_some() {
                return lexer.fail(
                    *field,
                    format!(
                        "this msolve file is over a field of characteristic {}, but only 0 can be solved",
                        field.text
                    ),
                );
            }
        }
        loop {
            let (word, next) = (lexer.token.text.to_lowercase(), skipped(lexer, 1).token);
            let is_variable = matches!(word.as_str(), "variables" | "variable" | "unknowns");
            if !((is_variable || matches!(word.as_str(), "parameters" | "parameter"))
                && (next.kind == Kind::Name || next.is(":")))
            {
                return Ok(header);
            }
            lexer.advance();
            lexer.skip(":");
            header.declare(lexer, is_variable, &mut seen)?;
        }
    }
}

/// The bracket that closes a list of polynomials, if the text is one.
fn list_bracket(lexer: &Lexer) -> Option<&'static str> {
    let close = if lexer.token.is("[") { "]" } else { lexer.token.is("{").then_some("}")? };
    let mut depth = 0usize;
    let mut after = lexer.ahead().skip_while(|token| {
        depth = (depth + usize::from(token.is("([{"))).saturating_sub(usize::from(token.is(")]}")));
        depth > 0
    });
    after.nth(1).is_none_or(|next| next.is(";") && after.next().is_none()).then_some(close)
}

/// Fails on a comma between digits, unless it is in a list and does not follow a lone zero.
fn check_comma(lexer: &Lexer, in_list: bool) -> Result<()> {
    let (before, after) = lexer.around(lexer.token);
    let stem = before.trim_end_matches(|letter: char| letter.is_ascii_digit());
    let is_whole_number = stem.len() < before.len()
        && !stem.ends_with(|c: char| c.is_alphabetic() || "._^".contains(c))
        && !stem.ends_with("**");
    let is_term_zero = &before[stem.len()..] == "0" && !stem.trim_end().ends_with('=');
    if is_whole_number && after.starts_with(|letter: char| letter.is_ascii_digit()) && (!in_list || is_term_zero) {
        return lexer.fail(
            lexer.token,
            "a comma between digits is ambiguous: write a decimal with a point, or end a polynomial with `;`",
        );
    }
    Ok(())
}

fn polynomials(parser: &mut Parser, header: &Header) -> Result<Vec<Support>> {
    let close = list_bracket(&parser.lexer).filter(|_| header.counts.is_empty());
    let in_list = close.is_some() || header.is_msolve;
    parser.lines_separate = !in_list && !parser.lexer.ahead().any(|token| token.is(";"));
    close.inspect(|_| _ = parser.lexer.advance());
    let (wanted, mut supports) = (header.counts.first().map(|count| count.0), Vec::new());
    while Some(supports.len()) != wanted {
        while parser.lexer.skip(";") {}
        let first = parser.lexer.token;
        if close.map_or(first.kind == Kind::End, |close| first.is(close)) {
            break;
        }
        let support = parser.equation()?;
        let support = ensure_sizes(0, supports.len() + 1, 0).and_then(|()| parser.expressions.equation(support));
        supports.push(support.map_err(|error| parser.lexer.place(first, error))?);
        let next = parser.lexer.token;
        if next.is(",") {
            check_comma(&parser.lexer, in_list)?;
        }
        let is_last = close.map_or(next.kind == Kind::End, |close| next.is(close));
        if !(parser.lexer.skip(",;") || is_last || (parser.lines_separate && next.starts_line)) {
            let expected = close
                .filter(|_| next.kind == Kind::End)
                .map_or("an operator or the end of the polynomial".into(), |close| format!("`{close}`"));
            return parser.lexer.fail(next, format!("expected {expected}, but found {}", next.described()));
        }
    }
    Ok(supports)
}

impl System {
    /// Reads a system from text, in the plain, PHCpack or msolve form.
    ///
    /// ```
    /// let system = sparseres::System::parse("parameters r\n x^2 + y^2 = r^2; x*y - 1/3;")?;
    /// assert_eq!(system.variables(), ["x", "y"]);
    /// # Ok::<(), sparseres::Error>(())
    /// ```
    pub fn parse(text: &str) -> Result<Self> {
        ensure_size(text.len())?;
        let mut lexer = Lexer::new(text);
        let header = Header::read(&mut lexer)?;
        let mut parser = Parser::new(lexer, header.variables.clone(), &header.parameters);
        let mut supports = polynomials(&mut parser, &header)?;
        parser.check_names()?;
        let found = [(supports.len(), "polynomials"), (parser.variables.len(), "unknowns")];
        if let Some((&(count, token), (found, what))) =
            header.counts.iter().zip(found).find(|(count, found)| count.0 != found.0)
        {
            return parser.lexer.fail(token, format!("the first line promises {count} {what}, but there are {found}"));
        }
        supports.iter_mut().flatten().for_each(|monomial| monomial.resize(parser.variables.len(), 0));
        let owned = |names: &[&str]| names.iter().map(|&name| name.into()).collect();
        let (variables, parameters) = (owned(&parser.variables), owned(&header.parameters));
        let (problem, program) = parser.expressions.finish();
        Self::from_definition(Definition { variables, parameters, problem, supports, program })
    }

    /// As [`System::parse`], for text in UTF-8, UTF-16 or Windows-1252.
    pub fn parse_bytes(bytes: &[u8]) -> Result<Self> {
        Self::parse(&decode(bytes))
    }

    /// Reads a file: the original package's `.sites`, `.exps` and `.coef` by their extension, and any other as text. The
    /// path `-` is standard input.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if original::is_original(path) { original::read_system(path) } else { read_with(path, Self::parse_bytes) }
    }
}
