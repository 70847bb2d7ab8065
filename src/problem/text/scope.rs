//! What each name of a text stands for.

use super::lexer::stem;
use super::syntax::Role;
use super::value::{Axis, AxisSelection, Value, size_of};
use crate::math::base::error::{Result, ensure, error};
use crate::math::base::limits;
use crate::math::numbers::exact::Exact;
use crate::problem::expressions::Expressions;
use crate::problem::files::number::quoted;
use crate::problem::graph::Node;
use rustc_hash::FxHashMap;

/// A number that has a name unless that name is an unknown.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NamedConstant {
    Pi,
    /// Julia's name for the imaginary unit.
    Im,
}

impl NamedConstant {
    pub const ALL: [Self; 2] = [Self::Pi, Self::Im];

    pub fn spellings(self) -> &'static [&'static str] {
        match self {
            Self::Pi => &["pi", "Pi", "PI", "π"],
            Self::Im => &["im"],
        }
    }

    pub fn is_spelt(self, name: &str) -> bool {
        self.spellings().contains(&name)
    }
}

#[derive(Default)]
pub struct Scope<'a> {
    pub variables: Vec<String>,
    pub parameters: Vec<String>,
    /// Whether every unknown must be declared.
    are_declared: bool,
    /// The named constants that keep their meaning even where unknowns need no declaration.
    constants: Vec<NamedConstant>,
    globals: FxHashMap<String, Value>,
    /// The arguments of the function that is being evaluated, and the indices of loops. A later one hides an earlier.
    pub locals: Vec<(&'a str, Value)>,
    /// Set when `i` or `I` is read as the imaginary unit. The caller clears it, and notes the place.
    pub has_read_i_as_unit: bool,
}

/// The indices that a name such as `a[2][3]` ends in.
fn indices_in(name: &str) -> impl Iterator<Item = i64> {
    name.split(['[', ']']).skip(1).step_by(2).map(|digits| digits.parse().unwrap_or(i64::MAX))
}

/// The name of the entry at a position of an array, such as `a[2][3]`.
fn entry_name(name: &str, axes: &[Axis], mut position: usize) -> String {
    let mut indices = String::new();
    for axis in axes.iter().rev() {
        indices = format!("[{}]{indices}", axis.first + (position % axis.length) as i64);
        position /= axis.length;
    }
    format!("{name}{indices}")
}

impl Scope<'_> {
    pub fn new(constants: &[NamedConstant]) -> Self {
        Self { constants: constants.to_vec(), ..Self::default() }
    }

    pub fn find(&self, name: &str) -> Option<&Value> {
        let local = self.locals.iter().rev().find(|(own, _)| *own == name);
        local.map(|(_, value)| value).or_else(|| self.globals.get(name))
    }

    pub fn ensure_new(&self, name: &str) -> Result<()> {
        let is_entry = self.globals.get(stem(name)).is_some_and(|value| !value.axes().is_empty());
        ensure!(
            !self.globals.contains_key(name) && !is_entry,
            Parse,
            "{} is declared twice, or was used before; a name has one meaning, given before its first use",
            quoted(name)
        );
        Ok(())
    }

    pub fn define(&mut self, name: &str, value: Value) -> Result<()> {
        self.ensure_new(name)?;
        self.globals.insert(name.into(), value);
        Ok(())
    }

    /// Makes a new unknown or parameter for each entry of an array, or a single one if there are no axes.
    fn add(&mut self, graph: &mut Expressions, role: Role, name: &str, axes: Vec<Axis>) -> Result<Value> {
        let mut entries = Vec::new();
        for position in 0..size_of(&axes)? {
            let own_name = entry_name(name, &axes, position);
            self.ensure_new(&own_name)?;
            graph.spend(own_name.len() as u64 / 16)?;
            let (names, limit, what) = match role {
                Role::Variable => (&mut self.variables, limits::UNKNOWNS, "unknowns"),
                Role::Parameter => (&mut self.parameters, limits::PARAMETERS, "parameters"),
            };
            ensure!(names.len() < limit, Limit, "there are more than the limit of {limit} {what}");
            let node = match role {
                Role::Variable => Node::Unknown(names.len()),
                Role::Parameter => Node::Parameter(names.len()),
            };
            entries.push(graph.node(node)?);
            names.push(own_name);
        }
        let value = Value::new(axes, entries);
        self.define(name, value.clone())?;
        Ok(value)
    }

    pub fn declare(&mut self, graph: &mut Expressions, role: Role, name: &str, axes: Vec<Axis>) -> Result<()> {
        if role == Role::Variable && !self.are_declared {
            if let Some(used) = self.variables.first() {
                return Err(error!(
                    Parse,
                    "declare the unknowns before the first use of one, such as {}",
                    quoted(used)
                ));
            }
            self.are_declared = true;
        }
        self.add(graph, role, name, axes).map(drop)
    }

    fn advice_on_undeclared(&self, name: &str) -> String {
        let without_prime = name.trim_end_matches(['\'', '′']);
        if without_prime != name && self.find(without_prime).is_some() {
            format!("; write `transpose({without_prime})` or `diff({without_prime}, x)`")
        } else if self.globals.keys().any(|known| known != name && stem(known) == stem(name)) {
            format!("; an array is declared with its range, as in `{}[1..3]`", stem(name))
        } else if matches!(name, "e" | "E") {
            "; Euler's number is `exp(1)`".into()
        } else if name.char_indices().skip(1).any(|(at, _)| self.find(&name[..at]).is_some()) {
            "; a product needs `*`, and an entry is written as in `v[1]`".into()
        } else {
            String::new()
        }
    }

    /// The value of a name, which may end in indices. One that has no meaning yet is a constant or a new unknown.
    pub fn value_of(&mut self, graph: &mut Expressions, name: &str) -> Result<Value> {
        graph.spend((self.locals.len() / 8 + name.len() / 64) as u64)?;
        if let Some(value) = self.find(name) {
            return Ok(value.clone());
        }
        if let Some(array) = self.find(stem(name)).filter(|value| !value.axes().is_empty()) {
            return array.selected(&indices_in(name).map(AxisSelection::One).collect::<Vec<_>>());
        }
        let is = |constant: NamedConstant| {
            constant.is_spelt(name) && (self.are_declared || self.constants.contains(&constant))
        };
        if is(NamedConstant::Pi) {
            return Ok(Value::Scalar(graph.pi()?));
        }
        if matches!(name, "i" | "I") || is(NamedConstant::Im) {
            self.has_read_i_as_unit = matches!(name, "i" | "I");
            return Ok(Value::Scalar(graph.constant(Exact::gaussian(0, 1))?));
        }
        // Without declarations, `x` and `x[1]` may be two unknowns.
        let is_local = self.locals.iter().any(|(own, _)| *own == stem(name));
        if self.find(stem(name)).is_some() && (self.are_declared || is_local) {
            return Err(error!(Parse, "{} is a single number, so it takes no index", quoted(stem(name))));
        }
        ensure!(
            !self.are_declared,
            Parse,
            "{} is not declared as a variable or a parameter{}",
            quoted(name),
            self.advice_on_undeclared(name)
        );
        self.add(graph, Role::Variable, name, Vec::new())
    }
}
