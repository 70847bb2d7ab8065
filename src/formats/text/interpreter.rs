//! From the tree of an expression to nodes of the graph. Nothing is multiplied out, and what is named is shared.

use super::lexer::{lowered, stem};
use super::scope::{NamedConstant, Scope};
use super::source::{Source, Span};
use super::syntax::{
    Call, Chain, Definition, Expression, Form, Indexed, List, Loop, Operation, Operator, Range, Subscript,
};
use super::value::{Choice, Value};
use super::{functions, operators};
use crate::base::error::{Result, error};
use crate::base::limits;
use crate::formats::number::{exact_decimal, signed_decimal};
use crate::problem::expressions::Expressions;
use num_traits::Signed;
use rustc_hash::FxHashMap;
use std::ops::RangeInclusive;

/// Evaluation recurses. With less than the first of these left on the stack, it goes on in a new one of the second size.
const STACK_NEEDED: usize = 64 << 10;
const STACK_ADDED: usize = 1 << 20;

pub struct Evaluator<'a> {
    pub source: Source<'a>,
    pub graph: Expressions,
    pub scope: Scope<'a>,
    pub functions: FxHashMap<&'a str, &'a Definition>,
    /// The value of each call so far, so that a function that calls another twice takes no more than twice as long.
    calls: FxHashMap<(&'a str, Vec<Value>), Value>,
    depth: usize,
    /// Each doubt with the first place that raised it.
    pub doubts: Vec<(Span, &'static str)>,
    /// The first place of an `i` or `I` that was read as the imaginary unit.
    pub imaginary_unit: Option<Span>,
}

impl<'a> Evaluator<'a> {
    pub fn new(source: Source<'a>, more_steps: u64, constants: &[NamedConstant]) -> Self {
        let (graph, scope) = (Expressions::new(more_steps), Scope::new(constants));
        let (functions, calls, doubts) = Default::default();
        Self { source, graph, scope, functions, calls, depth: 0, doubts, imaginary_unit: None }
    }

    pub fn doubt(&mut self, span: Span, doubt: &'static str) {
        if self.doubts.iter().all(|known| known.1 != doubt) {
            self.doubts.push((span, doubt));
        }
    }

    pub fn value(&mut self, expression: &'a Expression) -> Result<Value> {
        let (source, span) = (self.source, expression.span);
        source.at(span, self.graph.spend(1))?;
        if self.depth == limits::CALL_DEPTH {
            return source
                .exceed(span, format!("calls and brackets are nested past the limit of {}", limits::CALL_DEPTH));
        }
        self.depth += 1;
        let value = stacker::maybe_grow(STACK_NEEDED, STACK_ADDED, || match &expression.form {
            Form::Number | Form::Superscript => source.at(span, self.number(expression)),
            Form::Name => self.name(span, source.text(span)),
            Form::Negated(operand) => {
                let operand = self.value(operand)?;
                source.at(span, operators::each(&mut self.graph, &operand, Expressions::negated))
            }
            Form::Chain(chain) if matches!(chain.operations[0].operator, Operator::Plus | Operator::Minus) => {
                self.sum(chain)
            }
            Form::Chain(chain) => self.product(chain),
            Form::Call(call) => self.call(call),
            Form::Indexed(indexed) => self.indexed(indexed),
            Form::List(list) => self.list(list, span),
        });
        self.depth -= 1;
        value
    }

    fn number(&mut self, expression: &Expression) -> Result<Value> {
        let text = self.source.text(expression.span);
        let number = match expression.form {
            Form::Number => exact_decimal(text)?,
            _ => signed_decimal(&lowered(text)).ok_or_else(|| error!(Parse, "this exponent is no whole number"))?,
        };
        self.graph.spend(number.words() - 1)?;
        Ok(Value::Scalar(self.graph.constant(number)?))
    }

    fn name(&mut self, span: Span, name: &str) -> Result<Value> {
        if self.functions.contains_key(stem(name)) && self.scope.find(stem(name)).is_none() {
            return self
                .source
                .fail(span, format!("`{}` is a function, so it needs its arguments in round brackets", stem(name)));
        }
        let value = self.source.at(span, self.scope.value_of(&mut self.graph, name))?;
        if self.scope.imaginary_unit.take().is_some() {
            self.imaginary_unit.get_or_insert(span);
        }
        self.source.at(span, self.graph.spend(value.entries().len() as u64 / 8))?;
        Ok(value)
    }

    fn sum(&mut self, chain: &'a Chain) -> Result<Value> {
        let mut sum = operators::Sum::new(self.value(&chain.first)?);
        for &Operation { operator, start, ref operand } in &chain.operations {
            let term = self.value(operand)?;
            self.source.at(Span { start, end: start }, sum.add(&mut self.graph, &term, operator == Operator::Minus))?;
        }
        self.source.at(chain.first.span, sum.total(&mut self.graph))
    }

    fn product(&mut self, chain: &'a Chain) -> Result<Value> {
        let mut total = self.value(&chain.first)?;
        for &Operation { operator, start, ref operand } in &chain.operations {
            let (right, mut span) = (self.value(operand)?, Span { start, end: start });
            let number = |value: &Value| self.graph.number(value.as_scalar()?);
            let is_whole = number(&right).is_some_and(|own| own.as_integer().is_some());
            if operator == Operator::Beside && is_whole && !total.axes().is_empty() {
                return self.source.fail(span, "an index needs square brackets, as in `v[k]`, and a product needs `*`");
            }
            if matches!(operator, Operator::Power | Operator::PowerEntrywise) {
                span = operand.span;
                if !is_whole && number(&total).is_some_and(|base| base.is_real() && base.parts().0.is_negative()) {
                    self.doubt(span, "this power of a negative number is its principal value, which is complex");
                }
            }
            let graph = &mut self.graph;
            let result = match operator {
                Operator::Over => operators::quotient(graph, &total, &right),
                Operator::Power => operators::power(graph, &total, &right),
                Operator::TimesEntrywise => operators::entrywise(graph, &total, &right, Expressions::product),
                Operator::OverEntrywise => operators::entrywise(graph, &total, &right, Expressions::quotient),
                Operator::PowerEntrywise => operators::entrywise(graph, &total, &right, operators::scalar_power),
                _ => operators::product(graph, &total, &right),
            };
            total = self.source.at(span, result)?;
        }
        Ok(total)
    }

    fn call(&mut self, call: &'a Call) -> Result<Value> {
        let name = self.source.text(call.name);
        let arguments = call.arguments.iter().map(|argument| self.value(argument)).collect::<Result<Vec<_>>>()?;
        let Some(&definition) = self.functions.get(name) else {
            return self.source.at(call.name, functions::call(&mut self.graph, name, &arguments));
        };
        let names = definition.arguments.as_deref().unwrap_or_default();
        if names.len() != arguments.len() {
            let cause =
                format!("`{name}` was defined with {} arguments, but is given {}", names.len(), arguments.len());
            return self.source.fail(call.name, cause);
        }
        self.source
            .at(call.name, self.graph.spend(arguments.iter().map(|own| 1 + own.entries().len() as u64 / 4).sum()))?;
        let key = (name, arguments);
        if let Some(known) = self.calls.get(&key) {
            return Ok(known.clone());
        }
        let locals = names.iter().map(|&name| self.source.text(name)).zip(key.1.iter().cloned()).collect();
        let outer = std::mem::replace(&mut self.scope.locals, locals);
        let value = self.value(&definition.body)?;
        self.scope.locals = outer;
        self.calls.insert(key, value.clone());
        Ok(value)
    }

    fn whole_number(&mut self, expression: &'a Expression) -> Result<i64> {
        let value = self.value(expression)?;
        // Half the range leaves room for the differences of indices.
        match value
            .as_scalar()
            .and_then(|node| self.graph.number(node)?.as_integer())
            .filter(|own| own.unsigned_abs() < 1 << 62)
        {
            Some(number) => Ok(number),
            None => {
                let quoted = self.source.quoted(expression.span);
                self.source.fail(expression.span, format!("an index must be a known whole number, but {quoted} is not"))
            }
        }
    }

    pub fn range(&mut self, range: &'a Range) -> Result<RangeInclusive<i64>> {
        Ok(self.whole_number(&range.first)?..=self.whole_number(&range.last)?)
    }

    fn choice(&mut self, subscript: &'a Subscript) -> Result<Choice> {
        match subscript {
            Subscript::One(index) => Ok(Choice::One(self.whole_number(index)?)),
            Subscript::Slice(range) => Ok(Choice::Slice(self.range(range)?)),
        }
    }

    /// `x[k]` where there is no array `x`, but `x[1]`, `x[2]`, ... are names of their own.
    fn numbered_name(&mut self, mut name: String, brackets: &[Vec<Choice>], span: Span) -> Result<Value> {
        let choices: Vec<&Choice> = brackets.iter().flatten().collect();
        for (k, choice) in choices.iter().enumerate() {
            match choice {
                Choice::One(index) => name += &format!("[{index}]"),
                Choice::Slice(range) if k + 1 == choices.len() => {
                    let entries = range
                        .clone()
                        .map(|index| self.name(span, &format!("{name}[{index}]")))
                        .collect::<Result<Vec<_>>>()?;
                    return self.source.at(span, Value::stacked(&entries));
                }
                Choice::Slice(_) => {
                    return self.source.fail(span, format!("declare `{name}` as an array to take such a slice"));
                }
            }
        }
        self.name(span, &name)
    }

    fn indexed(&mut self, indexed: &'a Indexed) -> Result<Value> {
        let span = indexed.array.span;
        let name = matches!(indexed.array.form, Form::Name).then(|| self.source.text(span));
        let name = name.filter(|name| self.scope.find(stem(name)).is_none_or(|value| value.axes().is_empty()));
        let array = if name.is_none() { Some(self.value(&indexed.array)?) } else { None };
        let mut brackets = Vec::new();
        for subscripts in &indexed.brackets {
            brackets.push(subscripts.iter().map(|subscript| self.choice(subscript)).collect::<Result<Vec<_>>>()?);
        }
        let Some(mut value) = array else {
            return self.numbered_name(name.unwrap_or_default().into(), &brackets, span);
        };
        for (k, choices) in brackets.iter().enumerate() {
            if k > 0 && matches!(brackets[k - 1][..], [Choice::Slice(_)]) && value.axes().len() > 1 {
                self.doubt(
                    span,
                    "brackets after a slice of rows choose among those rows; for columns write `A[1..2, 1..2]`",
                );
            }
            value = self.source.at(span, value.chosen(choices))?;
            self.source.at(span, self.graph.spend(1 + value.entries().len() as u64 / 4))?;
        }
        Ok(value)
    }

    /// Runs the body once for each value of the indices, the last changing fastest.
    pub fn repeat(&mut self, loops: &'a [Loop], body: &mut dyn FnMut(&mut Self) -> Result<()>) -> Result<()> {
        let Some((outer, inner)) = loops.split_first() else { return body(self) };
        let range = self.range(&outer.range)?;
        let turns = (range.end() - range.start() + 1).max(0) as u64;
        self.source.at(outer.range.first.span, self.graph.spend(turns))?;
        for index in range {
            let value = self.source.at(outer.index, self.graph.integer(index))?;
            self.scope.locals.push((self.source.text(outer.index), Value::Scalar(value)));
            stacker::maybe_grow(STACK_NEEDED, STACK_ADDED, || self.repeat(inner, body))?;
            self.scope.locals.pop();
        }
        Ok(())
    }

    fn list(&mut self, list: &'a List, span: Span) -> Result<Value> {
        let mut items = Vec::new();
        self.repeat(&list.loops, &mut |evaluator| {
            for item in &list.items {
                let value = evaluator.value(item)?;
                evaluator.source.at(span, evaluator.graph.spend(value.entries().len() as u64))?;
                items.push(value);
            }
            Ok(())
        })?;
        match items[..] {
            // Square brackets round one number are just brackets.
            [Value::Scalar(only)] if list.loops.is_empty() => Ok(Value::Scalar(only)),
            _ => self.source.at(span, Value::stacked(&items)),
        }
    }
}
