//! The statements of a text as trees. Names and numbers are only their places in it.

use super::source::Span;

pub struct Expression {
    pub span: Span,
    pub form: Form,
}

/// Every variant is boxed, so that the leaves of a long text take little room.
pub enum Form {
    Number,
    Superscript,
    Name,
    Negated(Box<Expression>),
    Chain(Box<Chain>),
    Call(Box<Call>),
    Indexed(Box<Indexed>),
    List(Box<List>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Plus,
    Minus,
    Times,
    /// A product without a sign.
    Beside,
    Over,
    Power,
    TimesEntrywise,
    OverEntrywise,
    PowerEntrywise,
}

/// Operators of one precedence, which apply from left to right.
pub struct Chain {
    pub first: Expression,
    pub operations: Vec<Operation>,
}

pub struct Operation {
    pub operator: Operator,
    /// The position of the operator.
    pub start: u32,
    pub operand: Expression,
}

pub struct Call {
    pub name: Span,
    pub arguments: Vec<Expression>,
}

/// Both ends belong to it.
pub struct Range {
    pub first: Expression,
    pub last: Expression,
}

pub enum Subscript {
    One(Expression),
    Slice(Range),
}

/// Each pair of brackets holds subscripts for the first axes of what stands before it.
pub struct Indexed {
    pub array: Expression,
    pub brackets: Vec<Vec<Subscript>>,
}

pub struct Loop {
    pub index: Span,
    pub range: Range,
}

/// The items, once for each turn of the loops.
pub struct List {
    pub items: Vec<Expression>,
    pub loops: Vec<Loop>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Comparison {
    Equal,
    Unequal,
    Below,
    AtMost,
    Above,
    AtLeast,
}

/// An expression alone is equal to zero. Inequalities may be chained, as in `0 <= s <= 1`.
pub struct Relation {
    pub span: Span,
    pub is_assumed: bool,
    pub first: Expression,
    pub comparisons: Vec<(Comparison, Span, Expression)>,
    pub loops: Vec<Loop>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Variable,
    Parameter,
}

pub struct Declaration {
    pub role: Role,
    pub name: Span,
    /// None for a single number.
    pub axes: Vec<Range>,
}

pub struct Definition {
    pub name: Span,
    /// `None` unless it is a function.
    pub arguments: Option<Vec<Span>>,
    pub body: Expression,
}

pub enum Statement {
    Declare(Declaration),
    Let(Definition),
    Relation(Relation),
}
