//! Which items of a straight run must come before which.

use super::draft::{ArrayId, Definition, Draft, Item, Operand};
use super::instruction::{Opcode, Place, Shift};
use rustc_hash::FxHashMap;

/// The position of an item in its run. The constants and the values from before the run are numbered after the items.
pub type TaskId = u32;

#[derive(Clone, Copy, PartialEq)]
pub enum Work {
    Operation(Opcode),
    Store,
    /// As a rule it takes no instruction, since its readers find the number in its cell.
    Load,
}

/// A list for each task, all in one vector.
pub struct Lists {
    starts: Vec<u32>,
    entries: Vec<TaskId>,
}

impl Lists {
    fn new() -> Self {
        Self { starts: vec![0], entries: Vec::new() }
    }

    /// Adds to the list that is being made, unless it is there already.
    fn push_new(&mut self, entry: TaskId) {
        let start = self.starts[self.starts.len() - 1] as usize;
        if !self.entries[start..].contains(&entry) {
            self.entries.push(entry);
        }
    }

    fn end_list(&mut self) {
        self.starts.push(self.entries.len() as u32);
    }

    #[inline]
    pub fn of(&self, task: TaskId) -> &[TaskId] {
        &self.entries[self.starts[task as usize] as usize..self.starts[task as usize + 1] as usize]
    }

    /// For each of so many tasks, those in whose lists it stands, in their order.
    fn inverse(&self, count: usize) -> Self {
        let mut starts = vec![0; count + 1];
        self.entries.iter().for_each(|&entry| starts[entry as usize] += 1);
        (0..count).for_each(|k| starts[k + 1] += starts[k]);
        let mut entries = vec![0; self.entries.len()];
        for task in (0..self.starts.len() as TaskId - 1).rev() {
            for &entry in self.of(task) {
                starts[entry as usize] -= 1;
                entries[starts[entry as usize] as usize] = task;
            }
        }
        Self { starts, entries }
    }
}

pub struct Dependences {
    /// For each item.
    pub work: Vec<Work>,
    pub operands: Lists,
    /// Its operands, and the accesses of cells that it must not pass.
    pub earlier: Lists,
    /// For each item and each value from outside.
    pub later: Lists,
    pub task_count: usize,
}

/// What has been done to a cell, or to all those of an array where they cannot be told apart.
#[derive(Default)]
struct History {
    last_store: Option<TaskId>,
    /// The loads since then, and the readers of what they gave. A store waits for those too, or the load would need a copy.
    readers: Vec<TaskId>,
}

fn access_of(draft: &Draft, item: &Item) -> Option<(ArrayId, Place)> {
    match *item {
        Item::Store { array, place, .. } => Some((array, place)),
        Item::Node(id) => match draft.nodes[id as usize].definition {
            Definition::Load(array, place) => array.map(|array| (array, place)),
            Definition::Operation(..) => None,
        },
        _ => None,
    }
}

/// For each item that reaches a cell, the number of that cell's history. Also gives the number of histories.
fn histories_of(draft: &Draft, run: &[Item]) -> (Vec<Option<usize>>, usize) {
    // Offsets tell the cells of an array apart only if all have the same shift.
    let mut common_shifts: FxHashMap<ArrayId, Option<Shift>> = FxHashMap::default();
    for (array, place) in run.iter().filter_map(|item| access_of(draft, item)) {
        common_shifts.entry(array).or_insert(Some(place.shift)).take_if(|shift| *shift != place.shift);
    }
    let mut numbers = FxHashMap::default();
    let number_of = |item: &Item| {
        let (array, place) = access_of(draft, item)?;
        let next = numbers.len();
        Some(*numbers.entry((array, common_shifts[&array].map(|_| place.offset))).or_insert(next))
    };
    (run.iter().map(number_of).collect(), numbers.len())
}

impl Dependences {
    /// The run must have only nodes and stores.
    pub fn new(draft: &Draft, run: &[Item]) -> Self {
        let (history_numbers, history_count) = histories_of(draft, run);
        let mut histories: Vec<History> = (0..history_count).map(|_| History::default()).collect();
        let mut ids: FxHashMap<Operand, TaskId> = FxHashMap::with_capacity_and_hasher(run.len(), Default::default());
        let (mut work, mut operands, mut earlier) = (Vec::with_capacity(run.len()), Lists::new(), Lists::new());
        let mut task_count = run.len();
        for (task, item) in (0..).zip(run) {
            let (own_work, read) = match *item {
                Item::Node(id) => {
                    ids.insert(Operand::Node(id), task);
                    let node = &draft.nodes[id as usize];
                    match node.definition {
                        Definition::Operation(opcode, _) => (Work::Operation(opcode), node.operands()),
                        Definition::Load(..) => (Work::Load, node.operands()),
                    }
                }
                Item::Store { ref value, .. } => (Work::Store, std::slice::from_ref(value)),
                _ => unreachable!("a run has only nodes and stores"),
            };
            work.push(own_work);
            for &operand in read {
                let id = *ids.entry(operand).or_insert_with(|| {
                    task_count += 1;
                    task_count as TaskId - 1
                });
                operands.push_new(id);
                earlier.push_new(id);
                if let Some(&Some(number)) = history_numbers.get(id as usize) {
                    histories[number].readers.push(task);
                }
            }
            if let Some(number) = history_numbers[task as usize] {
                let history = &mut histories[number];
                earlier.entries.extend(history.last_store);
                if own_work == Work::Store {
                    earlier.entries.extend(history.readers.drain(..).filter(|&reader| reader != task));
                    history.last_store = Some(task);
                } else {
                    history.readers.push(task);
                }
            }
            operands.end_list();
            earlier.end_list();
        }
        Self { work, operands, later: earlier.inverse(task_count), earlier, task_count }
    }
}
