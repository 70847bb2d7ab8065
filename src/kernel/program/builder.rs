//! Records a program as ordinary Rust code computes with [`Real`](super::real::Real) numbers.
//!
//! An operation that was recorded before is not recorded again. Each goes to the outermost loop in which its operands are known,
//! so work that depends only on the row leaves the loops over its roots by itself.

use super::draft::{ArrayId, Definition, Draft, Head, Item, Node, NodeId, Operand, Scope, ScopeId};
use super::index::{Index, IndexId};
use super::instruction::{Opcode, Place, Region, Shift, Stage};
use super::statement::{Frequency, IndexSource, Reflection};
use super::{Program, bounds, schedule};
use crate::math::base::error::{Result, ensure};
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};
use std::ops::Range;

/// The most operations, and the most cells of arrays. They bound the memory that a plan from a file can claim.
pub const MOST_NODES: usize = 1_000_000;
const MOST_CELLS: usize = 2_000_000;

/// A longer program is not [reordered](Program::reordered). It would gain little, and its draft would take much memory.
const MOST_REORDERED_ITEMS: usize = 30_000;

pub struct Builder {
    draft: RefCell<Draft>,
    known: RefCell<FxHashMap<(Opcode, [Operand; 4]), NodeId>>,
    /// The scopes that are open, the outermost first.
    open: RefCell<Vec<ScopeId>>,
    stage: Cell<Stage>,
    rounds_constants: Cell<bool>,
}

/// Cells that keep their numbers from one statement to the next. One that is made within a loop over the roots belongs to the root.
#[derive(Clone, Copy, Debug)]
pub struct Array {
    id: ArrayId,
    region: Region,
    /// Its first cell in its region.
    pub offset: usize,
}

/// A cell of an array.
#[derive(Clone, Copy, Debug)]
pub enum Position {
    At(Index),
    /// So many cells after the first, plus the rank of the root at hand.
    OfRoot(usize),
}

impl<I: Into<Index>> From<I> for Position {
    fn from(index: I) -> Self {
        Self::At(index.into())
    }
}

/// A loop that is being recorded by [`Builder::repeat`].
#[derive(Clone, Copy)]
pub struct Repetition(IndexId);

impl Builder {
    /// A builder for a program whose loops over the roots have at most so many rounds.
    pub fn new(most_roots: usize) -> Self {
        let whole = Scope { head: Head::Program, items: Vec::new(), is_open: true, region: Region::Row };
        let root_lanes = if most_roots <= 4 { 4 } else { 8 };
        let naturals = most_roots.next_multiple_of(root_lanes);
        Self {
            draft: RefCell::new(Draft { scopes: vec![whole], root_lanes, naturals, ..Draft::default() }),
            known: RefCell::default(),
            open: RefCell::new(vec![0]),
            stage: Cell::new(Stage::Coefficients),
            rounds_constants: Cell::new(false),
        }
    }

    /// The length of an array with a cell for each root.
    pub fn root_room(&self) -> usize {
        self.draft.borrow().naturals
    }

    /// The stage that the operations from now on are counted in.
    pub fn enter(&self, stage: Stage) {
        self.stage.set(stage);
    }

    /// From now on, arithmetic on constants is done at once even where it rounds, or else only where it is exact. Only the second
    /// suits a program that is to run in higher precision, or sums that find their own errors.
    pub fn round_constants(&self, rounds: bool) {
        self.rounds_constants.set(rounds);
    }

    /// Whether an operation on constants is done at once.
    pub(super) fn folds(&self, is_exact: bool) -> bool {
        is_exact || self.rounds_constants.get()
    }

    /// The number of operations so far, needed or not.
    pub fn recorded(&self) -> usize {
        self.draft.borrow().nodes.len()
    }

    /// Whether [`Builder::finish`] will fail. Nothing more is recorded then, and long work should stop.
    pub fn is_full(&self) -> bool {
        self.recorded() >= MOST_NODES
    }

    fn current(&self) -> ScopeId {
        self.open.borrow().last().copied().unwrap_or(0)
    }

    fn push(&self, item: Item) {
        if !self.is_full() {
            self.draft.borrow_mut().scopes[self.current()].items.push(item);
        }
    }

    fn push_node(&self, definition: Definition, scope: ScopeId, is_nonnegative: bool) -> NodeId {
        if self.is_full() {
            return 0;
        }
        let mut draft = self.draft.borrow_mut();
        let id = draft.nodes.len() as NodeId;
        draft.nodes.push(Node { definition, scope, stage: self.stage.get(), is_nonnegative });
        draft.scopes[scope].items.push(Item::Node(id));
        id
    }

    pub(super) fn scope_of(&self, operand: Operand) -> ScopeId {
        let Operand::Node(id) = operand else { return 0 };
        let draft = self.draft.borrow();
        let scope = draft.nodes[id as usize].scope;
        assert!(draft.scopes[scope].is_open, "a value is used after the end of its scope");
        scope
    }

    pub(super) fn definition(&self, id: NodeId) -> Definition {
        self.draft.borrow().nodes[id as usize].definition
    }

    pub(super) fn is_nonnegative(&self, id: NodeId) -> bool {
        self.draft.borrow().nodes[id as usize].is_nonnegative
    }

    /// The outermost scope for work on the given operands. Rare work must stay rare, so it never leaves its condition.
    fn outermost_scope(&self, operands: &[Operand]) -> ScopeId {
        let of_operands = operands.iter().map(|&operand| self.scope_of(operand)).max().unwrap_or(0);
        let draft = self.draft.borrow();
        let is_rare = |&&scope: &&ScopeId| matches!(draft.scopes[scope].head, Head::IfAny { frequency, .. } if frequency != Frequency::Usual);
        self.open.borrow().iter().rev().find(is_rare).map_or(of_operands, |&rare| rare.max(of_operands))
    }

    pub(super) fn operation(&self, opcode: Opcode, given: &[Operand], is_nonnegative: bool) -> NodeId {
        let mut operands = [Operand::Constant(0); 4];
        operands[..given.len()].copy_from_slice(given);
        if let Some(&id) = self.known.borrow().get(&(opcode, operands)) {
            let draft = self.draft.borrow();
            if draft.scopes[draft.nodes[id as usize].scope].is_open {
                return id;
            }
        }
        let id = self.push_node(Definition::Operation(opcode, operands), self.outermost_scope(given), is_nonnegative);
        if !self.is_full() {
            self.known.borrow_mut().insert((opcode, operands), id);
        }
        id
    }

    /// Its cells hold no particular numbers until they are written.
    pub fn array(&self, length: usize) -> Array {
        let mut draft = self.draft.borrow_mut();
        let region = draft.scopes[self.current()].region;
        let cells = if region == Region::Root { &mut draft.root_cells } else { &mut draft.row_cells };
        let offset = *cells;
        *cells += length;
        draft.is_output.push(false);
        Array { id: draft.is_output.len() - 1, region, offset }
    }

    /// An array that the caller reads when the program has run.
    pub fn output(&self, length: usize) -> Array {
        let array = self.array(length);
        self.draft.borrow_mut().is_output[array.id] = true;
        array
    }

    fn new_register(&self) -> IndexId {
        let mut draft = self.draft.borrow_mut();
        draft.indices += 1;
        draft.indices - 1
    }

    fn set_index(&self, source: IndexSource) -> IndexId {
        let index = self.new_register();
        self.push(Item::SetIndex { index, source });
        index
    }

    fn place(&self, region: Region, first: usize, position: Position) -> Place {
        let (constant, shift) = match position {
            Position::OfRoot(offset) => (offset as i32, Shift::Rank),
            Position::At(index) => {
                let mut varying = index;
                varying.constant = 0;
                let shift = match index.terms().collect::<Vec<_>>()[..] {
                    [] => Shift::None,
                    [(register, 1)] => Shift::Index(register),
                    _ => Shift::Index(self.register_of(varying)),
                };
                (index.constant, shift)
            }
        };
        Place { region, offset: first as i32 + constant, shift }
    }

    /// A register that holds a sum: one that was set lately in this scope, or else a new one.
    fn register_of(&self, sum: Index) -> IndexId {
        const LOOK_BACK: usize = 256;
        let known =
            self.draft.borrow().scopes[self.current()].items.iter().rev().take(LOOK_BACK).find_map(|item| match item {
                Item::SetIndex { index, source: IndexSource::Sum(own) } if *own == sum => Some(*index),
                _ => None,
            });
        known.unwrap_or_else(|| self.set_index(IndexSource::Sum(sum)))
    }

    pub(super) fn load_node(&self, array: Array, position: Position) -> NodeId {
        let place = self.place(array.region, array.offset, position);
        self.push_node(Definition::Load(Some(array.id), place), self.current(), false)
    }

    /// One of the numbers from 0 to below [`Builder::root_room`].
    pub(super) fn natural_node(&self, position: Position) -> NodeId {
        self.push_node(Definition::Load(None, self.place(Region::Constant, 0, position)), self.current(), true)
    }

    pub(super) fn store_operand(&self, array: Array, position: Position, value: Operand) {
        let place = self.place(array.region, array.offset, position);
        self.push(Item::Store { array: array.id, place, value, stage: self.stage.get() });
    }

    /// Adds whole numbers to the program's tables, and returns the position of the first.
    pub fn table(&self, entries: impl IntoIterator<Item = usize>) -> Index {
        let tables = &mut self.draft.borrow_mut().tables;
        let first = tables.len();
        tables.extend(entries.into_iter().map(|entry| entry as u32));
        first.into()
    }

    /// The entry of the tables at a position.
    pub fn look_up(&self, position: Index) -> Index {
        match position.known() {
            Some(position) => (self.draft.borrow().tables[position] as usize).into(),
            None => Index::register(self.set_index(IndexSource::Table(position))),
        }
    }

    pub(super) fn largest_operand(&self, value: Operand, most: usize) -> Index {
        let index = self.new_register();
        self.push(Item::Largest { index, value, most: most as u32 });
        Index::register(index)
    }

    pub(super) fn scope(&self, head: Head, body: impl FnOnce()) {
        let id = {
            let mut draft = self.draft.borrow_mut();
            let region =
                if matches!(head, Head::EachRoot { .. }) { Region::Root } else { draft.scopes[self.current()].region };
            draft.scopes.push(Scope { head, items: Vec::new(), is_open: true, region });
            draft.scopes.len() - 1
        };
        self.open.borrow_mut().push(id);
        body();
        self.open.borrow_mut().pop();
        self.draft.borrow_mut().scopes[id].is_open = false;
        self.push(Item::Scope(id));
    }

    pub(super) fn counted_loop(&self, range: Range<Index>, is_descending: bool, body: impl FnOnce(Index)) {
        let index = self.new_register();
        self.scope(Head::For { index, range, is_descending }, || body(Index::register(index)));
    }

    /// See [`Statement::For`](super::statement::Statement::For).
    pub fn for_each(&self, from: impl Into<Index>, to: impl Into<Index>, body: impl FnOnce(Index)) {
        self.counted_loop(from.into()..to.into(), false, body);
    }

    /// The same from the last value down to the first.
    pub fn for_each_descending(&self, from: impl Into<Index>, to: impl Into<Index>, body: impl FnOnce(Index)) {
        self.counted_loop(from.into()..to.into(), true, body);
    }

    /// See [`Statement::EachRoot`](super::statement::Statement::EachRoot).
    pub fn for_each_root(&self, count: Index, body: impl FnOnce()) {
        self.scope(Head::EachRoot { count }, body);
    }

    /// Runs the body until no lane asks for it [again](Builder::again). It takes about `rounds.start` rounds, and at most `rounds.end`.
    pub fn repeat(&self, rounds: Range<u32>, body: impl FnOnce(Repetition)) {
        let (again, round) = (self.new_register(), self.new_register());
        let head = Head::Repeat { again, round, most_rounds: rounds.end, usual_rounds: rounds.start };
        self.scope(head, || body(Repetition(again)));
    }

    pub(super) fn again_operand(&self, Repetition(again): Repetition, condition: Operand) {
        self.push(Item::Again { again, condition });
    }

    /// Takes the arrays that the reflection's matrix, reflector and scale lie in.
    pub(super) fn reflect(&self, reflection: Reflection, arrays: [Array; 3]) {
        let reflection = Box::new(Reflection { stage: self.stage.get(), ..reflection });
        self.push(Item::Reflect(reflection, arrays.map(|array| array.id)));
    }

    pub fn finish(self) -> Result<Program> {
        let is_full = self.is_full();
        let mut draft = self.draft.into_inner();
        let fits = !is_full && draft.row_cells.max(draft.root_cells) <= MOST_CELLS;
        ensure!(fits, Limit, "the program would pass the limit of {MOST_NODES} operations or {MOST_CELLS} cells");
        schedule::drop_unneeded(&mut draft);
        let items: Vec<&[Item]> = draft.scopes.iter().map(|scope| &scope.items[..]).collect();
        let mut program = schedule::program_of(&draft, &items);
        ensure!(bounds::are_kept(&program), DamagedPlan, "the program would reach outside its memory");
        if items.iter().map(|own| own.len()).sum::<usize>() <= MOST_REORDERED_ITEMS {
            program.draft = Some(draft);
        }
        Ok(program)
    }
}
