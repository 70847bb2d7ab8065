//! From the tree of an expression to nodes of the graph. Nothing is multiplied out, and what is named is shared.

use super::lexer::{lowered, stem};
use super::scope::{NamedConstant, Scope};
use super::source::{Source, Span};
use super::syntax::{
    Binding, Call, Construct, Expression, Indexed, List, Loop, Operation, Operator, OperatorChain, Range, Subscript,
};
use super::value::{AxisSelection, Value};
use super::{functions, operators};
use crate::math::base::error::{Result, error};
use crate::math::base::limits;
use crate::problem::expressions::Expressions;
use crate::problem::files::number::{exact_decimal, signed_decimal};
use num_traits::Signed;
use rustc_hash::FxHashMap;
use std::ops::RangeInclusive;

/// Evaluation recurses, and moves to a new stack when fewer bytes than this are left.
const STACK_NEEDED: usize = 64 << 10;
/// The size of such a new stack.
pub const STACK_ADDED: usize = 1 << 20;
/// Indices stay below this size, so that the difference of two cannot overflow.
const INDEX_BOUND: u64 = 1 << 62;

pub struct Interpreter<'a> {
    pub source: Source<'a>,
    pub graph: Expressions,
    pub scope: Scope<'a>,
    /// The functions that the text has defined so far.
    pub functions: FxHashMap<&'a str, &'a Binding>,
    /// The value of each call so far, so that a function that calls another twice takes no more than twice as long.
    calls: FxHashMap<(&'a str, Vec<Value>), Value>,
    /// The number of expressions that are being evaluated, one within another.
    depth: usize,
    /// Each doubt with the first place that raised it.
    pub doubts: Vec<(Span, &'static str)>,
    /// The first place of an `i` or `I` that was read as the imaginary unit.
    pub imaginary_unit: Option<Span>,
}

impl<'a> Interpreter<'a> {
    pub fn new(source: Source<'a>, more_steps: u64, constants: &[NamedConstant]) -> Self {
        Self {
            source,
            graph: Expressions::new(more_steps),
            scope: Scope::new(constants),
            functions: FxHashMap::default(),
            calls: FxHashMap::default(),
            depth: 0,
            doubts: Vec::new(),
            imaginary_unit: None,
        }
    }

    /// Takes steps from the graph's allowance, for the text at a place.
    fn spend(&mut self, span: Span, steps: u64) -> Result<()> {
        self.source.at(span, self.graph.spend(steps))
    }

    pub fn doubt(&mut self, span: Span, doubt: &'static str) {
        if self.doubts.iter().all(|&(_, known)| known != doubt) {
            self.doubts.push((span, doubt));
        }
    }

    pub fn value(&mut self, expression: &'a Expression) -> Result<Value> {
        let source = self.source;
        let span = expression.span;
        self.spend(span, 1)?;
        if self.depth == limits::CALL_DEPTH {
            let cause = format!("calls and brackets are nested past the limit of {}", limits::CALL_DEPTH);
            return source.exceed(span, cause);
        }
        self.depth += 1;
        let value = stacker::maybe_grow(STACK_NEEDED, STACK_ADDED, || match &expression.construct {
            Construct::Number | Construct::Superscript => source.at(span, self.number(expression)),
            Construct::Name => self.name(span, source.text(span)),
            Construct::Negated(operand) => {
                let operand = self.value(operand)?;
                source.at(span, operators::each(&mut self.graph, &operand, Expressions::negated))
            }
            Construct::Chain(chain) if matches!(chain.operations[0].operator, Operator::Plus | Operator::Minus) => {
                self.sum(chain)
            }
            Construct::Chain(chain) => self.product(chain),
            Construct::Call(call) => self.call(call),
            Construct::Indexed(indexed) => self.indexed(indexed),
            Construct::List(list) => self.list(list, span),
        });
        self.depth -= 1;
        value
    }

    fn number(&mut self, expression: &Expression) -> Result<Value> {
        let text = self.source.text(expression.span);
        let number = match expression.construct {
            Construct::Number => exact_decimal(text)?,
            _ => signed_decimal(&lowered(text)).ok_or_else(|| error!(Parse, "this exponent is no whole number"))?,
        };
        self.graph.spend(number.words() - 1)?;
        Ok(Value::Scalar(self.graph.constant(number)?))
    }

    fn name(&mut self, span: Span, name: &str) -> Result<Value> {
        if self.functions.contains_key(stem(name)) && self.scope.find(stem(name)).is_none() {
            let cause = format!("`{}` is a function, so it needs its arguments in round brackets", stem(name));
            return self.source.fail(span, cause);
        }
        let value = self.source.at(span, self.scope.value_of(&mut self.graph, name))?;
        if std::mem::take(&mut self.scope.has_read_i_as_unit) {
            self.imaginary_unit.get_or_insert(span);
        }
        self.spend(span, value.entries().len() as u64 / 8)?;
        Ok(value)
    }

    fn sum(&mut self, chain: &'a OperatorChain) -> Result<Value> {
        let mut sum = operators::Sum::new(self.value(&chain.first)?);
        for &Operation { operator, start, ref operand } in &chain.operations {
            let term = self.value(operand)?;
            self.source.at(Span::at(start), sum.add(&mut self.graph, &term, operator == Operator::Minus))?;
        }
        self.source.at(chain.first.span, sum.total(&mut self.graph))
    }

    /// A chain of products and quotients, or a power.
    fn product(&mut self, chain: &'a OperatorChain) -> Result<Value> {
        let mut total = self.value(&chain.first)?;
        for &Operation { operator, start, ref operand } in &chain.operations {
            let right = self.value(operand)?;
            let mut span = Span::at(start);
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
        self.spend(call.name, arguments.iter().map(|own| 1 + own.entries().len() as u64 / 4).sum())?;
        let key = (name, arguments);
        if let Some(known) = self.calls.get(&key) {
            return Ok(known.clone());
        }
        let locals = names.iter().map(|&name| self.source.text(name)).zip(key.1.iter().cloned()).collect();
        // The body sees its own arguments, and none of the caller's local names.
        let outer = std::mem::replace(&mut self.scope.locals, locals);
        let value = self.value(&definition.body)?;
        self.scope.locals = outer;
        self.calls.insert(key, value.clone());
        Ok(value)
    }

    fn whole_number(&mut self, expression: &'a Expression) -> Result<i64> {
        let value = self.value(expression)?;
        match value.as_scalar().and_then(|node| self.graph.number(node)?.as_integer()) {
            Some(number) if number.unsigned_abs() < INDEX_BOUND => Ok(number),
            _ => {
                let quoted = self.source.quoted(expression.span);
                self.source.fail(expression.span, format!("an index must be a known whole number, but {quoted} is not"))
            }
        }
    }

    pub fn range(&mut self, range: &'a Range) -> Result<RangeInclusive<i64>> {
        Ok(self.whole_number(&range.first)?..=self.whole_number(&range.last)?)
    }

    fn selection(&mut self, subscript: &'a Subscript) -> Result<AxisSelection> {
        match subscript {
            Subscript::One(index) => Ok(AxisSelection::One(self.whole_number(index)?)),
            Subscript::Slice(range) => Ok(AxisSelection::Slice(self.range(range)?)),
        }
    }

    /// `x[k]` where there is no array `x`, but `x[1]`, `x[2]`, ... are names of their own.
    fn numbered_name(&mut self, mut name: String, brackets: &[Vec<AxisSelection>], span: Span) -> Result<Value> {
        let selections: Vec<&AxisSelection> = brackets.iter().flatten().collect();
        for (k, selection) in selections.iter().enumerate() {
            match selection {
                AxisSelection::One(index) => name += &format!("[{index}]"),
                AxisSelection::Slice(range) if k + 1 == selections.len() => {
                    let entry = |index: i64| self.name(span, &format!("{name}[{index}]"));
                    let entries = range.clone().map(entry).collect::<Result<Vec<_>>>()?;
                    return self.source.at(span, Value::stacked(&entries));
                }
                AxisSelection::Slice(_) => {
                    return self.source.fail(span, format!("declare `{name}` as an array to take such a slice"));
                }
            }
        }
        self.name(span, &name)
    }

    /// What each pair of brackets chooses.
    fn selections(&mut self, indexed: &'a Indexed) -> Result<Vec<Vec<AxisSelection>>> {
        let mut brackets = Vec::new();
        for subscripts in &indexed.brackets {
            brackets.push(subscripts.iter().map(|subscript| self.selection(subscript)).collect::<Result<Vec<_>>>()?);
        }
        Ok(brackets)
    }

    fn indexed(&mut self, indexed: &'a Indexed) -> Result<Value> {
        let span = indexed.array.span;
        if matches!(indexed.array.construct, Construct::Name) {
            let name = self.source.text(span);
            let is_array = self.scope.find(stem(name)).is_some_and(|value| !value.axes().is_empty());
            if !is_array {
                let brackets = self.selections(indexed)?;
                return self.numbered_name(name.into(), &brackets, span);
            }
        }
        let mut value = self.value(&indexed.array)?;
        let brackets = self.selections(indexed)?;
        for (k, selections) in brackets.iter().enumerate() {
            if k > 0 && matches!(brackets[k - 1][..], [AxisSelection::Slice(_)]) && value.axes().len() > 1 {
                self.doubt(
                    span,
                    "brackets after a slice of rows choose among those rows; for columns write `A[1..2, 1..2]`",
                );
            }
            value = self.source.at(span, value.selected(selections))?;
            self.spend(span, 1 + value.entries().len() as u64 / 4)?;
        }
        Ok(value)
    }

    /// Runs the body once for each value of the indices, the last changing fastest.
    pub fn repeat(&mut self, loops: &'a [Loop], body: &mut dyn FnMut(&mut Self) -> Result<()>) -> Result<()> {
        let Some((outer, inner)) = loops.split_first() else { return body(self) };
        let range = self.range(&outer.range)?;
        let turns = (range.end() - range.start() + 1).max(0) as u64;
        self.spend(outer.range.first.span, turns)?;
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
        self.repeat(&list.loops, &mut |interpreter| {
            for item in &list.items {
                let value = interpreter.value(item)?;
                interpreter.spend(span, value.entries().len() as u64)?;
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
