//! Prints traced blocks as C functions, with one statement for each operation that some result needs.
//!
//! A compiler's time grows faster than the length of a function, so a long block is cut into pieces. A value that outlives its piece
//! goes to an array of the workspace: `kept` if another block reads it, and otherwise `spare`, whose places are used again.

use super::code::{Type, Width};
use super::trace::{Statement, Trace};
use crate::math::linalg::lanes::traced::{Operation, Operator};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// The most statements that compute a value in one function.
pub const PIECE: usize = 500;

/// The statements of one C function: a whole block, or a stretch of it.
struct Piece<'a> {
    block: usize,
    statements: Vec<Statement<'a>>,
}

/// The life of a value, by the indices of pieces.
struct Span {
    defined: usize,
    last_used: usize,
}

/// An array of the workspace, for values that outlive their piece.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Array {
    pub kind: Type,
    is_kept: bool,
}

/// The blocks of a trace as C.
pub struct Printed {
    pub functions: String,
    /// The arrays that the functions need, with their lengths.
    pub arrays: BTreeMap<Array, usize>,
    /// The number of statements that compute a value.
    pub operations: usize,
}

impl Width {
    /// What the names of its helpers in C start with.
    fn prefix(self) -> &'static str {
        if self == Self::One { "one" } else { "lanes" }
    }
}

impl Type {
    pub fn name(self) -> &'static str {
        match (self.width, self.is_mask) {
            (Width::One, false) => "double",
            (Width::One, true) => "int",
            (Width::Lanes, false) => "lanes",
            (Width::Lanes, true) => "mask",
        }
    }
}

impl Array {
    pub fn name(self) -> String {
        format!("{}_{}", if self.is_kept { "kept" } else { "spare" }, self.kind.name())
    }
}

impl Printed {
    /// The arrays, as fields of the workspace.
    pub fn fields(&self) -> String {
        let field =
            |(array, length): (&Array, &usize)| format!("    {} {}[{length}];\n", array.kind.name(), array.name());
        self.arrays.iter().map(field).collect()
    }
}

/// The shortest text that gives the double back.
pub fn literal(value: f64) -> String {
    match value {
        _ if value.is_nan() => "((double)NAN)".into(),
        _ if value < 0.0 => format!("(-{})", literal(-value)),
        f64::INFINITY => "HUGE_VAL".into(),
        _ => format!("{value:?}"),
    }
}

struct Printer<'a> {
    trace: &'a Trace,
    pieces: Vec<Piece<'a>>,
    /// By the position of each operation that has a statement.
    spans: FxHashMap<usize, Span>,
    /// Where in the workspace each value stands that outlives its piece, as an expression in C.
    places: FxHashMap<usize, String>,
}

impl Printer<'_> {
    fn cut_into_pieces(&mut self) {
        let is_needed = self.trace.needed();
        for block in 0..self.trace.blocks.len() {
            let mut length = 0;
            self.pieces.push(Piece { block, statements: Vec::new() });
            for statement in self.trace.statements(block, &is_needed) {
                if let Statement::Define(id) = statement {
                    if length == PIECE {
                        self.pieces.push(Piece { block, statements: Vec::new() });
                        length = 0;
                    }
                    length += 1;
                    let piece = self.pieces.len() - 1;
                    self.spans.insert(id, Span { defined: piece, last_used: piece });
                }
                let piece = self.pieces.len() - 1;
                for id in self.trace.used_by(&statement) {
                    if let Some(span) = self.spans.get_mut(&id) {
                        span.last_used = piece;
                    }
                }
                self.pieces[piece].statements.push(statement);
            }
        }
    }

    fn width_of_piece(&self, piece: usize) -> Width {
        self.trace.blocks[self.pieces[piece].block].width
    }

    fn type_of(&self, id: usize) -> Type {
        if let Operation::Input(index) = self.trace.operations[id] {
            return self.trace.inputs[index].kind;
        }
        let width = self.spans.get(&id).map_or(Width::One, |span| self.width_of_piece(span.defined));
        Type { width, is_mask: self.trace.is_mask(id) }
    }

    /// Gives a place to each value that outlives its piece. Returns the lengths of the arrays.
    fn place_values(&mut self) -> BTreeMap<Array, usize> {
        let mut lengths = BTreeMap::new();
        let mut free: BTreeMap<Array, Vec<usize>> = BTreeMap::new();
        let mut freed_after = vec![Vec::new(); self.pieces.len()];
        for (index, piece) in self.pieces.iter().enumerate() {
            for statement in &piece.statements {
                let &Statement::Define(id) = statement else { continue };
                let last = self.spans[&id].last_used;
                if last == index {
                    continue;
                }
                let array = Array { kind: self.type_of(id), is_kept: self.pieces[last].block != piece.block };
                let length = lengths.entry(array).or_insert(0);
                let place = free.entry(array).or_default().pop().unwrap_or(*length);
                *length = (*length).max(place + 1);
                self.places.insert(id, format!("w->{}[{place}]", array.name()));
                if !array.is_kept {
                    freed_after[last].push((array, place));
                }
            }
            for &(array, place) in &freed_after[index] {
                free.entry(array).or_default().push(place);
            }
        }
        lengths
    }

    /// How a piece names a value. One that belongs to the instance is spread over the lanes if the piece works on lanes.
    fn operand(&self, id: usize, piece: usize) -> String {
        let text = match self.trace.operations[id] {
            Operation::Constant(bits) => literal(f64::from_bits(bits)),
            Operation::Truth(truth) => u8::from(truth).to_string(),
            Operation::Input(index) if !self.trace.needs_statement(id) => {
                format!("w->{}", self.trace.inputs[index].field)
            }
            _ if self.spans[&id].defined == piece => format!("t{id}"),
            _ => self.places[&id].clone(),
        };
        match self.type_of(id) {
            own if own.width == self.width_of_piece(piece) => text,
            Type { is_mask: true, .. } => format!("mask_of({text})"),
            Type { is_mask: false, .. } => format!("lanes_of({text})"),
        }
    }

    fn expression(&self, id: usize, piece: usize) -> String {
        let prefix = self.type_of(id).width.prefix();
        let x: Vec<String> = self.trace.operands(id).iter().map(|&own| self.operand(own as usize, piece)).collect();
        let call = |helper: &str| format!("{prefix}_{helper}({})", x.join(", "));
        let operator = match self.trace.operations[id] {
            Operation::Applied(operator, _) => operator,
            Operation::Input(index) => return format!("w->{}", self.trace.inputs[index].field),
            _ => return self.operand(id, piece),
        };
        match operator {
            Operator::Add => x.join(" + "),
            Operator::Subtract => x.join(" - "),
            Operator::Multiply => x.join(" * "),
            Operator::Divide => x.join(" / "),
            Operator::And => x.join(" & "),
            Operator::Or => x.join(" | "),
            Operator::Negate => format!("-{}", x[0]),
            Operator::PlusProduct => format!("{} + {} * {}", x[0], x[1], x[2]),
            Operator::MinusProduct => format!("{} - {} * {}", x[0], x[1], x[2]),
            Operator::Library(function) => format!("{function}({})", x[0]),
            Operator::Method(method) => call(method),
            Operator::Below => call("below"),
            Operator::AtMost => call("at_most"),
            Operator::Not => call("not"),
        }
    }

    fn body(&self, piece: usize) -> String {
        let mut text = String::new();
        for statement in &self.pieces[piece].statements {
            match *statement {
                Statement::Write(field, id) => text += &format!("    w->{field} = {};\n", self.operand(id, piece)),
                Statement::Define(id) => {
                    text += &format!("    const {} t{id} = {};\n", self.type_of(id).name(), self.expression(id, piece));
                    if let Some(place) = self.places.get(&id) {
                        text += &format!("    {place} = t{id};\n");
                    }
                }
            }
        }
        if text.is_empty() { "    (void)w;\n".into() } else { text }
    }

    /// The C function of a block, after those of its pieces if it has several.
    fn function(&self, block: usize) -> String {
        let name = &self.trace.blocks[block].name;
        let pieces: Vec<usize> = (0..self.pieces.len()).filter(|&k| self.pieces[k].block == block).collect();
        if let [only] = pieces[..] {
            return format!("static void part_{name}(part_work *w) {{\n{}}}\n\n", self.body(only));
        }
        let mut text = String::new();
        let mut calls = String::new();
        for (number, piece) in (1..).zip(pieces) {
            text += &format!("APART void part_{name}_{number}(part_work *w) {{\n{}}}\n\n", self.body(piece));
            calls += &format!("    part_{name}_{number}(w);\n");
        }
        format!("{text}static void part_{name}(part_work *w) {{\n{calls}}}\n\n")
    }
}

pub fn print(trace: &Trace) -> Printed {
    let mut printer = Printer { trace, pieces: Vec::new(), spans: FxHashMap::default(), places: FxHashMap::default() };
    printer.cut_into_pieces();
    let arrays = printer.place_values();
    let functions = (0..trace.blocks.len()).map(|block| printer.function(block)).collect();
    Printed { functions, arrays, operations: printer.spans.len() }
}
