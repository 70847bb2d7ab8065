//! Places in a text, and errors that name them.

use crate::math::base::error::{Error, Result, error};
use crate::problem::files::number::quoted;
use std::fmt::Display;

/// Some bytes of the text. The limit on its size keeps the positions small.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The place just before a byte.
    pub fn at(start: u32) -> Self {
        Self { start, end: start }
    }

    /// From the start of this span to the end of a later one.
    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }
}

#[derive(Clone, Copy)]
pub struct Source<'a>(pub &'a str);

impl<'a> Source<'a> {
    pub fn text(self, span: Span) -> &'a str {
        &self.0[span.start as usize..span.end as usize]
    }

    pub fn before(self, span: Span) -> &'a str {
        &self.0[..span.start as usize]
    }

    pub fn after(self, span: Span) -> &'a str {
        &self.0[span.end as usize..]
    }

    pub fn quoted(self, span: Span) -> String {
        quoted(self.text(span))
    }

    /// The column at which a span starts, counted in characters from 1.
    pub fn column(self, span: Span) -> usize {
        1 + self.before(span).chars().rev().take_while(|&letter| letter != '\n' && letter != '\r').count()
    }

    /// The line and the column. The end of the text is where its last word ends.
    pub fn position(self, mut span: Span) -> String {
        if span.start as usize == self.0.len() {
            span.start = self.0.trim_end().len() as u32;
        }
        let before = self.before(span);
        let line = 1 + before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
        format!("line {line}, column {}", self.column(span))
    }

    /// Puts the position before an error's message.
    pub fn place(self, span: Span, error: Error) -> Error {
        error.within(self.position(span))
    }

    /// The same, for the error in a result.
    pub fn at<T>(self, span: Span, result: Result<T>) -> Result<T> {
        result.map_err(|error| self.place(span, error))
    }

    /// A mistake in the text.
    pub fn fail<T>(self, span: Span, cause: impl Display) -> Result<T> {
        Err(self.place(span, error!(Parse, "{cause}")))
    }

    /// A limit that the text passes.
    pub fn exceed<T>(self, span: Span, cause: impl Display) -> Result<T> {
        Err(self.place(span, error!(Limit, "{cause}")))
    }
}
