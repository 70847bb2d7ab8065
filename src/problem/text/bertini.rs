//! Bertini's input files: settings, declarations, and an assignment for each constant, subfunction and function.

use super::lexer::{Lexer, Token, TokenKind};
use super::parser::Parser;
use super::syntax::{Construct, Expression, Relation, Role, Statement};
use crate::math::base::error::Result;

/// Whether a text opens as Bertini's files do, and declares its unknowns in their way.
pub fn is_bertini(lexer: &Lexer) -> bool {
    const OPENINGS: [&str; 7] =
        ["CONFIG", "INPUT", "variable_group", "hom_variable_group", "function", "constant", "subfunction"];
    OPENINGS.contains(&lexer.token.text) && lexer.source.0.contains("variable_group")
}

impl<'a> Parser<'a> {
    fn names(&mut self) -> Result<Vec<Token<'a>>> {
        self.separated(|parser| parser.name("a name to declare"))
    }

    /// Moves past `CONFIG … END;` and the word `INPUT`, where they stand.
    fn skip_settings(&mut self) {
        if self.lexer.token.is_word("CONFIG") {
            while self.lexer.token.kind != TokenKind::End && !self.lexer.advance().is_word("END") {}
            self.lexer.skip(";");
        }
        if self.lexer.token.is_word("INPUT") {
            self.lexer.advance();
        }
    }

    /// Each assignment is a definition, and each declared function is an equation.
    pub fn bertini_statements(&mut self, statements: &mut Vec<Statement>) -> Result<()> {
        self.skip_settings();
        let mut functions = Vec::new();
        while self.lexer.token.kind != TokenKind::End && !self.lexer.token.is_word("END") {
            // A keyword has a name after it, and an assignment does not.
            if self.lexer.skipped(1).token.kind != TokenKind::Name {
                let definition = self.definition()?;
                self.push(statements, Statement::Let(definition))?;
            } else {
                let keyword = self.lexer.advance();
                match keyword.text {
                    "variable_group" | "variable" => {
                        // This takes its own semicolon.
                        self.declarations(Role::Variable, statements)?;
                        continue;
                    }
                    "function" => functions.extend(self.names()?),
                    "constant" | "subfunction" => drop(self.names()?),
                    _ => {
                        let advice = "give each constant a value, and name the unknowns in a `variable_group`, with one \
                                      more equation to fix the scale of a homogeneous group";
                        let cause = format!("Bertini's {} is not read: {advice}", keyword.described());
                        return self.source.fail(keyword.span, cause);
                    }
                }
            }
            if !self.lexer.skip(";") {
                return self.lexer.expected("an operator or `;`");
            }
        }
        for name in functions {
            if !self.vocabulary.values.contains(name.text) {
                let cause = format!("the function {} is never given a value", name.described());
                return self.source.fail(name.span, cause);
            }
            let first = Expression { span: name.span, construct: Construct::Name };
            let relation =
                Relation { span: name.span, is_assumed: false, first, comparisons: Vec::new(), loops: Vec::new() };
            self.push(statements, Statement::Relation(relation))?;
        }
        Ok(())
    }
}
