//! Packs statements into functions that are short enough to compile quickly, and finds each index register a home.

use super::number::{MOST_LANES, Number};
use super::text::indented;
use crate::kernel::program::index::IndexId;
use std::collections::BTreeMap;

/// The most statements in one function. Shorter ones compile no faster, and pass more numbers through memory. Longer ones
/// gain little, and take more stack.
pub const PIECE: usize = 800;
/// Bytes of a frame for its return address, its saved registers and its alignment.
const FRAME_BYTES: usize = 128;
/// Encloses the number of a register until it is known where that lives.
const MARK: char = '$';

/// Stands for an index register in the text of a fragment.
pub fn register(id: IndexId) -> String {
    format!("{MARK}{id}{MARK}")
}

/// Bytes of stack, on a processor without vectors and on one with the longest.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bytes {
    pub scalar: usize,
    pub vector: usize,
}

impl Bytes {
    pub fn fixed(bytes: usize) -> Self {
        Self { scalar: bytes, vector: bytes }
    }

    pub fn of(count: usize, number: Number) -> Self {
        Self { scalar: count * number.bytes(1), vector: count * number.bytes(MOST_LANES) }
    }

    pub fn plus(self, other: Self) -> Self {
        Self { scalar: self.scalar + other.scalar, vector: self.vector + other.vector }
    }

    pub fn max(self, other: Self) -> Self {
        Self { scalar: self.scalar.max(other.scalar), vector: self.vector.max(other.vector) }
    }
}

/// Whole statements of C.
#[derive(Default)]
pub struct Fragment {
    pub text: String,
    pub statements: usize,
    /// The stack for its own numbers, and that for the functions that it calls.
    pub spills: Bytes,
    pub callees: Bytes,
}

impl Fragment {
    pub fn statement(text: String) -> Self {
        Self { text, statements: 1, ..Self::default() }
    }

    fn append(&mut self, other: Self) {
        self.text += &other.text;
        self.statements += other.statements;
        self.spills = self.spills.plus(other.spills);
        self.callees = self.callees.max(other.callees);
    }

    /// The body of a loop or a condition.
    pub fn under(self, head: &str) -> Self {
        Self { text: format!("{head} {{\n{}}}\n", indented(&self.text)), statements: self.statements + 1, ..self }
    }

    /// The stack of a function with this body.
    pub fn stack(&self) -> Bytes {
        self.spills.plus(self.callees).plus(Bytes::fixed(FRAME_BYTES))
    }
}

/// The functions of one form.
pub struct Functions {
    prefix: String,
    /// Each name with its body. A function comes after those that it calls.
    bodies: Vec<(String, String)>,
    /// The position in the workspace's `indices` of each register that is no local variable.
    slots: BTreeMap<IndexId, usize>,
    pub statements: usize,
}

impl Functions {
    pub fn new(prefix: String) -> Self {
        Self { prefix, bodies: Vec::new(), slots: BTreeMap::new(), statements: 0 }
    }

    /// Puts a register into the workspace.
    pub fn slot(&mut self, id: IndexId) -> usize {
        let next = self.slots.len();
        *self.slots.entry(id).or_insert(next)
    }

    pub fn slots(&self) -> usize {
        self.slots.len()
    }

    /// Defines a function, and returns its call.
    pub fn define(&mut self, suffix: &str, body: Fragment) -> Fragment {
        let name = format!("{}_{suffix}", self.prefix);
        let call = Fragment { callees: body.stack(), ..Fragment::statement(format!("{name}(w);\n")) };
        self.statements += body.statements;
        self.bodies.push((name, body.text));
        call
    }

    pub fn outline(&mut self, body: Fragment) -> Fragment {
        self.define(&self.bodies.len().to_string(), body)
    }

    /// One fragment that runs the given ones in turn, and is no longer than a piece.
    pub fn join(&mut self, fragments: Vec<Fragment>) -> Fragment {
        let mut pieces = vec![Fragment::default()];
        for fragment in fragments {
            match pieces.last_mut() {
                Some(last) if last.statements == 0 || last.statements + fragment.statements <= PIECE => {
                    last.append(fragment);
                }
                _ => pieces.push(fragment),
            }
        }
        if pieces.len() == 1 {
            return pieces.remove(0);
        }
        let calls = pieces.into_iter().map(|piece| self.outline(piece)).collect();
        self.join(calls)
    }

    /// Their text. A register that only one function names is a local variable of that function.
    pub fn print(&mut self) -> String {
        let bodies = std::mem::take(&mut self.bodies);
        let mut owners = BTreeMap::new();
        for (name, body) in &bodies {
            for id in mentions(body).into_keys() {
                if owners.insert(id, name).is_some() {
                    self.slot(id);
                }
            }
        }
        bodies.iter().map(|(name, body)| self.function(name, body)).collect()
    }

    fn function(&self, name: &str, body: &str) -> String {
        let mut text = String::new();
        for (id, count) in mentions(body).into_iter().filter(|(id, _)| !self.slots.contains_key(id)) {
            // The program may set a register that it never reads.
            text += &if count == 1 { format!("int i{id} = 0; (void)i{id};\n") } else { format!("int i{id};\n") };
        }
        for (position, part) in body.split(MARK).enumerate() {
            match part.parse().ok().filter(|_| position % 2 == 1) {
                None => text += part,
                Some(id) => text += &self.slots.get(&id).map_or(format!("i{id}"), |slot| format!("w->indices[{slot}]")),
            }
        }
        if !text.contains("w->") {
            text += "(void)w;\n";
        }
        format!("APART void {name}({}_work *w) {{\n{}}}\n\n", self.prefix, indented(&text))
    }
}

/// How often a text names each register.
fn mentions(text: &str) -> BTreeMap<IndexId, usize> {
    let mut counts = BTreeMap::new();
    for id in text.split(MARK).skip(1).step_by(2).flat_map(str::parse) {
        *counts.entry(id).or_default() += 1;
    }
    counts
}
