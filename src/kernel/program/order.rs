//! Orders each straight run so that values are read while they are in registers, and independent chains overlap.
//!
//! It is a greedy list scheduler on a rough model of a processor. Of the tasks that could come next, it weighs the first few that
//! were recorded, the one with the longest chain after it, and those that read what was used lately. No order changes a result.
//!
//! Time is counted in the starts of operations, of which a processor makes about two in a cycle.

use super::dependence::{Dependences, TaskId, Work};
use super::draft::{Draft, Head, Item};
use super::instruction::Opcode;
use super::statement::Frequency;
use std::borrow::Cow;
use std::collections::BinaryHeap;

/// The values that stay in registers. A back end has more registers, but needs some for masks or for a second vector of rows.
const REGISTERS: usize = 10;
/// The operations that a processor holds while they wait for their operands.
const WAITING_ROOM: usize = 48;
/// An operation may wait so long for its operands before that counts against it, since the processor runs ahead of the wait.
const FREE_WAIT: i32 = 24;

/// How many tasks are weighed of those that were recorded first, and of those that were noted lately. More gain nothing.
const FIRST_CANDIDATES: usize = 3;
const RECENT_CANDIDATES: usize = 6;
/// The first are sought within so many words of the set, so that the work stays in proportion to the length of a run.
const SOUGHT_WORDS: usize = 8;

// What speaks against a task, in the same unit as its wait. The weights were tuned on small and middling families.
/// For each operand that must be loaded.
const LOAD_COST: i32 = 10;
/// For each register that it frees: of a value that is in its cell too, and of one that would else have to be stored.
const FREED_GAIN: i32 = 5;
const UNSPILLED_GAIN: i32 = 50;
/// For the register of its result, if the first reader can follow at once, and if not.
const RESULT_COST: i32 = 10;
const IDLE_RESULT_COST: i32 = 15;
/// For each doubling of its distance from the first task that is ready. What was recorded together tends to share operands.
const DISTANCE_COST: i32 = 2;
/// The most that it counts for a task that its chain would outlast all other work.
const MOST_URGENCY: i32 = 60;

fn latency(work: Work) -> i32 {
    let Work::Operation(opcode) = work else { return 0 };
    match opcode {
        Opcode::Copy | Opcode::Negate | Opcode::Abs | Opcode::Max | Opcode::Min => 2,
        Opcode::SelectLess | Opcode::SelectAtMost | Opcode::CopySign => 4,
        Opcode::Add | Opcode::Subtract | Opcode::Multiply => 6,
        Opcode::Divide => 26,
        Opcode::Sqrt | Opcode::Call(_) => 40,
        _ => 8,
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Residence {
    #[default]
    Memory,
    /// It was loaded, or stored before, and so can give way at no cost.
    Both,
    Register,
}

#[derive(Clone, Copy, Default)]
struct State {
    /// The earlier tasks that are not done yet.
    waits_for: u32,
    /// The readers of its value that are not done yet.
    readers_left: u32,
    /// So many of the tasks that wait for it are known to be done.
    passed: u32,
    /// The time of the longest chain that starts with it.
    height: i32,
    finish: i32,
    residence: Residence,
    is_done: bool,
    is_recent: bool,
    is_listed: bool,
}

struct Scheduler<'a> {
    graph: &'a Dependences,
    states: Vec<State>,
    /// One bit for each task that could come next. None is set before the first word.
    ready: Vec<u64>,
    first_word: usize,
    /// The same tasks by their heights, among some that are done.
    highest: BinaryHeap<(i32, TaskId)>,
    /// Those that became ready lately, or whose operands were used lately.
    recent: Vec<TaskId>,
    /// The values in registers, from the one that was used longest ago.
    held: Vec<TaskId>,
    now: i32,
    /// When each task so far could start.
    starts: Vec<i32>,
    order: Vec<TaskId>,
}

impl<'a> Scheduler<'a> {
    fn new(graph: &'a Dependences) -> Self {
        let length = graph.work.len();
        let mut states = vec![State::default(); graph.task_count];
        for task in (0..length).rev() {
            states[task].height += latency(graph.work[task]);
            for &earlier in graph.earlier.of(task as TaskId) {
                states[earlier as usize].height = states[earlier as usize].height.max(states[task].height);
                states[task].waits_for += u32::from((earlier as usize) < length);
            }
            graph.operands.of(task as TaskId).iter().for_each(|&operand| states[operand as usize].readers_left += 1);
        }
        states[length..].iter_mut().for_each(|outside| outside.is_listed = true);
        Self {
            graph,
            states,
            ready: vec![0; length.div_ceil(64)],
            first_word: 0,
            highest: BinaryHeap::new(),
            recent: Vec::new(),
            held: Vec::new(),
            now: 0,
            starts: Vec::with_capacity(length),
            order: Vec::with_capacity(length),
        }
    }

    fn note_as_recent(&mut self, task: TaskId) {
        if !std::mem::replace(&mut self.states[task as usize].is_recent, true) {
            self.recent.push(task);
            if self.recent.len() > RECENT_CANDIDATES {
                self.states[self.recent.remove(0) as usize].is_recent = false;
            }
        }
    }

    /// A load counts as done at once, but is listed only when something needs it.
    fn make_ready(&mut self, task: TaskId) {
        if self.graph.work[task as usize] == Work::Load {
            return self.mark_done(task);
        }
        self.ready[task as usize / 64] |= 1 << (task % 64);
        self.first_word = self.first_word.min(task as usize / 64);
        self.highest.push((self.states[task as usize].height, task));
        self.note_as_recent(task);
    }

    fn mark_done(&mut self, task: TaskId) {
        self.states[task as usize].is_done = true;
        for &later in self.graph.later.of(task) {
            self.states[later as usize].waits_for -= 1;
            if self.states[later as usize].waits_for == 0 {
                self.make_ready(later);
            }
        }
    }

    /// Keeps a value that was just used in a register, for as long as it has readers.
    fn touch(&mut self, value: TaskId, if_new: Residence) {
        let state = &mut self.states[value as usize];
        let is_new = state.residence == Residence::Memory;
        if !is_new && let Some(position) = self.held.iter().position(|&own| own == value) {
            self.held.remove(position);
        }
        if state.readers_left == 0 {
            return;
        }
        self.held.push(value);
        if is_new {
            state.residence = if_new;
            if self.held.len() > REGISTERS {
                self.states[self.held.remove(0) as usize].residence = Residence::Memory;
            }
            self.note_readers(value);
        }
    }

    fn note_readers(&mut self, value: TaskId) {
        let (later, mut passed) = (self.graph.later.of(value), self.states[value as usize].passed as usize);
        while passed < later.len() && self.states[later[passed] as usize].is_done {
            passed += 1;
        }
        self.states[value as usize].passed = passed as u32;
        for &reader in &later[passed..later.len().min(passed + RECENT_CANDIDATES)] {
            if !self.states[reader as usize].is_done && self.states[reader as usize].waits_for == 0 {
                self.note_as_recent(reader);
            }
        }
    }

    /// What speaks against taking a task next. `first` is the first that could be taken.
    #[inline(always)]
    fn cost(&self, task: TaskId, first: TaskId) -> i32 {
        let (mut cost, mut start) = (0, 0);
        for &operand in self.graph.operands.of(task) {
            let state = &self.states[operand as usize];
            start = start.max(state.finish);
            cost += match (state.residence, state.readers_left == 1) {
                (Residence::Memory, _) => LOAD_COST,
                (Residence::Both, true) => -FREED_GAIN,
                (Residence::Register, true) => -UNSPILLED_GAIN,
                (_, false) => 0,
            };
        }
        if self.graph.work[task as usize] != Work::Store {
            let reader = self.graph.later.of(task).first();
            let is_read_soon = reader.is_some_and(|&reader| self.states[reader as usize].waits_for == 1);
            cost += if is_read_soon { RESULT_COST } else { IDLE_RESULT_COST };
        }
        let tasks_left = (self.graph.work.len() - self.order.len()) as i32;
        let urgency = (self.states[task as usize].height - tasks_left).clamp(0, MOST_URGENCY);
        cost + (start - self.now - FREE_WAIT).max(0) + (task - first + 1).ilog2() as i32 * DISTANCE_COST - urgency
    }

    fn choose(&mut self) -> Option<TaskId> {
        while self.states[self.highest.peek()?.1 as usize].is_done {
            self.highest.pop();
        }
        while self.ready[self.first_word] == 0 {
            self.first_word += 1;
        }
        let first = self.first_word as TaskId * 64 + self.ready[self.first_word].trailing_zeros();
        let highest = self.highest.peek()?.1;
        let mut best = (self.cost(highest, first), highest);
        let (mut position, mut word, mut seen) = (self.first_word, self.ready[self.first_word], 0);
        let end = self.ready.len().min(position + SOUGHT_WORDS);
        while seen < FIRST_CANDIDATES {
            if word != 0 {
                let task = position as TaskId * 64 + word.trailing_zeros();
                best = best.min((self.cost(task, first), task));
                (word, seen) = (word & (word - 1), seen + 1);
            } else if position + 1 < end {
                position += 1;
                word = self.ready[position];
            } else {
                break;
            }
        }
        for &task in &self.recent {
            best = best.min((self.cost(task, first), task));
        }
        Some(best.1)
    }

    /// Adds a task to the order, after the loads that it waits for. All else that it waits for is there.
    fn list(&mut self, task: TaskId) {
        for &earlier in self.graph.earlier.of(task).iter().chain([&task]) {
            if !std::mem::replace(&mut self.states[earlier as usize].is_listed, true) {
                self.order.push(earlier);
            }
        }
    }

    fn take(&mut self, task: TaskId) {
        self.ready[task as usize / 64] &= !(1 << (task % 64));
        if let Some(position) = self.recent.iter().position(|&own| own == task) {
            self.recent.remove(position);
        }
        self.list(task);
        self.states[task as usize].is_done = true;
        let mut start = self.now;
        for &operand in self.graph.operands.of(task) {
            start = start.max(self.states[operand as usize].finish);
            self.states[operand as usize].readers_left -= 1;
            self.touch(operand, Residence::Both);
        }
        self.starts.push(start);
        let oldest_waiting = self.starts.len().checked_sub(WAITING_ROOM).map_or(0, |position| self.starts[position]);
        self.now = oldest_waiting.max(self.now + 1);
        self.states[task as usize].finish = start + latency(self.graph.work[task as usize]);
        self.touch(task, Residence::Register);
        self.mark_done(task);
    }

    fn order(mut self) -> Vec<TaskId> {
        let tasks = 0..self.graph.work.len() as TaskId;
        let free: Vec<TaskId> = tasks.clone().filter(|&task| self.states[task as usize].waits_for == 0).collect();
        free.into_iter().for_each(|task| self.make_ready(task));
        while let Some(task) = self.choose() {
            self.take(task);
        }
        // Some loads are read only after the run.
        tasks.for_each(|task| self.list(task));
        self.order
    }
}

fn reordered_items(draft: &Draft, recorded: &[Item]) -> Vec<Item> {
    let is_task = |item: &Item| matches!(item, Item::Node(_) | Item::Store { .. });
    // An index register depends on no cell, so it can be set ahead of its run.
    let is_straight = |item: &Item| is_task(item) || matches!(item, Item::SetIndex { .. });
    let mut items = Vec::with_capacity(recorded.len());
    for run in recorded.chunk_by(|a, b| is_straight(a) && is_straight(b)) {
        items.extend(run.iter().filter(|item| !is_task(item)).cloned());
        let tasks: Vec<Item> = run.iter().filter(|item| is_task(item)).cloned().collect();
        let order = Scheduler::new(&Dependences::new(draft, &tasks)).order();
        items.extend(order.into_iter().map(|task| tasks[task as usize].clone()));
    }
    items
}

/// The items of each scope in their new order. Rare work keeps its order, since it would not repay the time.
pub fn reordered(draft: &Draft) -> Vec<Cow<'_, [Item]>> {
    let mut is_rare = vec![false; draft.scopes.len()];
    let mut items = Vec::with_capacity(draft.scopes.len());
    for (id, scope) in draft.scopes.iter().enumerate() {
        is_rare[id] |= matches!(scope.head, Head::IfAny { frequency, .. } if frequency != Frequency::Usual);
        for item in &scope.items {
            if let Item::Scope(inner) = *item {
                is_rare[inner] = is_rare[id];
            }
        }
        items.push(if is_rare[id] { scope.items[..].into() } else { reordered_items(draft, &scope.items).into() });
    }
    items
}
