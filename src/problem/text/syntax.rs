//! The statements of a text as trees. Names and numbers are only their places in it.

use super::source::Span;

pub struct Expression {
    pub span: Span,
    pub construct: Construct,
}

/// Every variant with parts is boxed, so that the leaves of a long text take little room.
pub enum Construct {
    Number,
    Superscript,
    Name,
    Negated(Box<Expression>),
    Chain(Box<OperatorChain>),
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
pub struct OperatorChain {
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

/// `first..last`, which includes both ends.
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

/// `for index in range`.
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

impl Comparison {
    /// Whether it is one of `<`, `<=`, `>` and `>=`.
    pub fn is_order(self) -> bool {
        !matches!(self, Self::Equal | Self::Unequal)
    }
}

/// An expression alone is equal to zero. Inequalities may be chained, as in `0 <= s <= 1`.
pub struct Relation {
    pub span: Span,
    pub is_assumed: bool,
    pub first: Expression,
    pub comparisons: Vec<RightSide>,
    pub loops: Vec<Loop>,
}

/// A comparison, with the expression on its right.
pub struct RightSide {
    pub comparison: Comparison,
    /// The place of the comparison.
    pub sign: Span,
    pub expression: Expression,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Variable,
    Parameter,
}

pub struct Declaration {
    pub role: Role,
    pub name: Span,
    /// The range of each index. It is empty for a single number.
    pub axes: Vec<Range>,
}

/// `let name = body` or `let name(arguments) = body`.
pub struct Binding {
    pub name: Span,
    /// `None` unless it is a function.
    pub arguments: Option<Vec<Span>>,
    pub body: Expression,
}

pub enum Statement {
    Declare(Declaration),
    Let(Binding),
    Relation(Relation),
}
