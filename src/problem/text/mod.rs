//! A system as text.
//!
//! The [`lexer`] and the [`parser`] give a tree for each statement ([`syntax`]). The [`interpreter`] runs these, which builds
//! an expression graph and a list of [`claims`] on its nodes. [`polynomials`] makes a problem of them, and [`doubts`] warns
//! of what may have been meant otherwise.

mod bertini;
mod claims;
mod determinant;
mod doubts;
mod functions;
mod header;
mod interpreter;
mod lexer;
mod operators;
mod parser;
mod polynomials;
mod scope;
mod source;
mod statements;
mod syntax;
mod value;
mod vocabulary;

use super::algebraic::Claim;
use super::algebraic::linear_form::LinearForm;
use super::expressions::Expressions;
use super::files::file::{decode, ensure_size, read_with};
use super::files::original;
use super::graph::{Node, NodeId};
use super::system::System;
use crate::math::base::error::{ErrorKind, Result};
use crate::math::base::limits;
use crate::math::numbers::arithmetic::Elementary;
use claims::PlacedClaim;
use header::{Count, Header};
use interpreter::Interpreter;
use lexer::Lexer;
use parser::Parser;
use scope::NamedConstant;
use source::Source;
use statements::Dialect;
use std::path::Path;
use syntax::{Declaration, Role, Statement};
use vocabulary::Vocabulary;

/// A text without loops or calls takes fewer steps than this for each token.
const STEPS_PER_TOKEN: u64 = 6;

/// A text, parsed.
struct Text<'a> {
    parser: Parser<'a>,
    statements: Vec<Statement>,
    /// The numbers of polynomials and of unknowns that a header promises.
    counts: Vec<Count>,
}

/// Whether an unknown stands within a sine or a cosine.
fn is_angle(graph: &mut Expressions, variable: usize) -> bool {
    let argument_of = |node: &Node| match *node {
        Node::Function(Elementary::Cos | Elementary::Sin, argument) => Some(argument),
        _ => None,
    };
    let arguments: Vec<NodeId> = graph.nodes().iter().filter_map(argument_of).collect();
    let holds_variable = |form: LinearForm| form.angles.iter().any(|&(index, _)| index == variable);
    arguments.into_iter().any(|argument| LinearForm::new(graph, argument).is_ok_and(holds_variable))
}

/// Whether a reading has equations enough for its unknowns, and does not make an unknown angle of `pi`.
fn is_plausible(interpreter: &mut Interpreter, claims: &[PlacedClaim]) -> bool {
    let variables = &interpreter.scope.variables;
    let equations = claims.iter().filter(|own| own.claim == Claim::Zero).count();
    let pi = variables.iter().position(|name| NamedConstant::Pi.is_spelt(name));
    equations >= variables.len() && !pi.is_some_and(|pi| is_angle(&mut interpreter.graph, pi))
}

impl<'a> Text<'a> {
    fn parse(source: Source<'a>) -> Result<Self> {
        let mut lexer = Lexer::new(source);
        let is_bertini = bertini::is_bertini(&lexer);
        lexer.has_percent_comments = is_bertini;
        let header = Header::read(&mut lexer)?;
        // Any text may follow the polynomials of a PHCpack file, and its words must not count.
        let semicolons = if let Header::Counts(counts) = &header { counts[0].value } else { usize::MAX };
        let vocabulary = Vocabulary::new(lexer.clone(), semicolons);
        let mut parser = Parser::new(lexer, vocabulary);
        let mut statements = Vec::new();
        match &header {
            Header::None if is_bertini => parser.bertini_statements(&mut statements)?,
            Header::None => parser.statements(Dialect::Free, &mut statements)?,
            Header::Counts(counts) => parser.statements(Dialect::Counted(counts[0].value), &mut statements)?,
            Header::Names(names) => {
                for name in names {
                    parser.vocabulary.values.insert(name.text);
                    statements.push(Statement::Declare(Declaration {
                        role: Role::Variable,
                        name: name.span,
                        axes: Vec::new(),
                    }));
                }
                parser.statements(Dialect::Commas, &mut statements)?;
            }
        }
        let counts = if let Header::Counts(counts) = header { counts } else { Vec::new() };
        Ok(Self { parser, statements, counts })
    }

    /// Runs the statements. Of the named constants, only the given ones are constants where unknowns need no declaration.
    fn evaluate_with(&self, constants: &[NamedConstant]) -> Result<(Interpreter<'_>, Vec<PlacedClaim>)> {
        let more_steps = STEPS_PER_TOKEN * self.parser.vocabulary.tokens;
        let mut interpreter = Interpreter::new(self.parser.source, more_steps, constants);
        let claims = interpreter.claims(&self.statements)?;
        Ok((interpreter, claims))
    }

    /// An undeclared `pi` or `im` is an unknown if the text can be read so, with enough equations. If not, it is the constant.
    fn evaluate(&self) -> Result<(Interpreter<'_>, Vec<PlacedClaim>)> {
        let is_used =
            |constant: &NamedConstant| constant.spellings().iter().any(|name| self.parser.vocabulary.is_plain(name));
        let used: Vec<_> = NamedConstant::ALL.into_iter().filter(is_used).collect();
        // First none of them is a constant, then each alone, and at last all of them.
        let subsets = std::iter::once(&[][..]).chain(used.chunks(1));
        for constants in subsets.filter(|constants| constants.len() < used.len()) {
            match self.evaluate_with(constants) {
                Ok((mut interpreter, claims)) => {
                    if is_plausible(&mut interpreter, &claims) {
                        return Ok((interpreter, claims));
                    }
                }
                Err(error) if error.kind() == ErrorKind::Limit => return Err(error),
                Err(_) => {}
            }
        }
        self.evaluate_with(&used)
    }

    fn system(&self) -> Result<System> {
        let source = self.parser.source;
        let (Interpreter { graph, scope, doubts, imaginary_unit, .. }, claims) = self.evaluate()?;
        let (definition, spans) = polynomials::definition(source, graph, scope, &claims)?;
        let found = [(spans.len(), "polynomials"), (definition.variables.len(), "unknowns")];
        for (&Count { value: count, span }, (found, what)) in self.counts.iter().zip(found) {
            if count != found {
                return source.fail(span, format!("the first line promises {count} {what}, but there are {found}"));
            }
        }
        let reading = doubts::Reading {
            source,
            definition: &definition,
            statements: &self.statements,
            spans: &spans,
            lines_separate: self.parser.lines_separate,
            imaginary_unit,
            doubtful_comments: &self.parser.vocabulary.doubtful_comments,
        };
        let advice = reading.advice();
        let mut warnings = reading.warnings();
        warnings.extend(doubts.into_iter().map(|(span, doubt)| format!("{}: {doubt}", source.position(span))));
        let text = (source.0.len() <= limits::QUOTED_BYTES).then(|| source.0.into());
        Ok(System { warnings, advice, text, ..System::from_definition(definition)? })
    }
}

impl System {
    /// Reads a system from text: as it stands in a paper, or in the form of PHCpack, msolve or Bertini. See
    /// [`System::warnings`] for what may have been meant otherwise.
    ///
    /// ```
    /// let system = sparseres::System::parse("variables x[1..2]\n parameters r\n dot(x, x) = r^2; x[1]*x[2] = 1/3;")?;
    /// assert_eq!(system.variables(), ["x[1]", "x[2]"]);
    /// # Ok::<(), sparseres::Error>(())
    /// ```
    pub fn parse(text: &str) -> Result<Self> {
        ensure_size(text.len())?;
        // The interpreter adds stack as it needs, but can measure only one that was made here: the caller may be a fibre.
        stacker::grow(interpreter::STACK_ADDED, || Text::parse(Source(text))?.system())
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
