//! From a draft to a program: drops what no output needs, and gives each value a cell for as long as it lives.

use super::Program;
use super::draft::{ArrayId, Definition, Draft, Head, Item, NodeId, Operand, ScopeId};
use super::instruction::{Instruction, Opcode, Place, Region, Shift, Stage};
use super::statement::{IndexSource, Statement};
use rustc_hash::FxHashMap;

/// The nodes and the arrays that the outputs and the control flow depend on.
struct Needs {
    nodes: Vec<bool>,
    arrays: Vec<bool>,
}

impl Needs {
    fn new(draft: &Draft) -> Self {
        let mut stored: Vec<Vec<Operand>> = vec![Vec::new(); draft.is_output.len()];
        let mut operands = Vec::new();
        let mut arrays: Vec<ArrayId> = (0..stored.len()).filter(|&array| draft.is_output[array]).collect();
        for scope in &draft.scopes {
            if let Head::IfAny { condition, .. } = scope.head {
                operands.push(condition);
            }
            for item in &scope.items {
                match *item {
                    Item::Store { array, value, .. } => stored[array].push(value),
                    Item::Largest { value, .. } | Item::Again { condition: value, .. } => operands.push(value),
                    Item::Reflect(_, touched) => arrays.extend(touched),
                    Item::Node(_) | Item::SetIndex { .. } | Item::Scope(_) => {}
                }
            }
        }

        let mut needs = Self { nodes: vec![false; draft.nodes.len()], arrays: vec![false; stored.len()] };
        while !(arrays.is_empty() && operands.is_empty()) {
            for array in arrays.drain(..) {
                needs.arrays[array] = true;
                operands.append(&mut stored[array]);
            }
            while let Some(operand) = operands.pop() {
                if let Operand::Node(id) = operand
                    && !std::mem::replace(&mut needs.nodes[id as usize], true)
                {
                    match draft.nodes[id as usize].definition {
                        Definition::Load(array, _) => arrays.extend(array),
                        Definition::Operation(..) => operands.extend(draft.nodes[id as usize].operands()),
                    }
                }
            }
        }
        needs
    }

    fn has(&self, item: &Item) -> bool {
        match *item {
            Item::Node(id) => self.nodes[id as usize],
            Item::Store { array, .. } => self.arrays[array],
            _ => true,
        }
    }
}

/// When each value lives and each array is written. Time counts the items in the order of the text, and the ends of the scopes.
struct Timeline<'a> {
    draft: &'a Draft,
    /// The items of each scope, in the order in which they are to run.
    items: &'a [&'a [Item]],
    now: u32,
    born: Vec<u32>,
    last_read: Vec<u32>,
    /// The open scopes, each with the values from outside that it reads. Those live until it ends.
    open: Vec<(ScopeId, Vec<NodeId>)>,
    /// The times at which each cell of an array is written. `None` stands for a cell that is not known beforehand.
    writes: FxHashMap<(ArrayId, Option<i32>), Vec<u32>>,
}

impl<'a> Timeline<'a> {
    fn new(draft: &'a Draft, items: &'a [&'a [Item]]) -> Self {
        let never = vec![0; draft.nodes.len()];
        let mut timeline = Self {
            draft,
            items,
            now: 0,
            born: never.clone(),
            last_read: never,
            open: Vec::new(),
            writes: FxHashMap::default(),
        };
        timeline.walk(0);
        timeline
    }

    fn read(&mut self, operand: Operand) {
        let Operand::Node(id) = operand else { return };
        self.last_read[id as usize] = self.now;
        let own = self.draft.nodes[id as usize].scope;
        if let Some((_, held)) = self.open.iter_mut().find(|(scope, _)| *scope > own) {
            held.push(id);
        }
    }

    fn walk(&mut self, scope: ScopeId) {
        let draft = self.draft;
        self.open.push((scope, Vec::new()));
        for item in self.items[scope] {
            self.now += 1;
            match *item {
                Item::Node(id) => {
                    self.born[id as usize] = self.now;
                    draft.nodes[id as usize].operands().iter().for_each(|&operand| self.read(operand));
                }
                Item::Store { array, place, value, .. } => {
                    self.read(value);
                    let cell = (place.shift == Shift::None).then_some(place.offset);
                    self.writes.entry((array, cell)).or_default().push(self.now);
                }
                Item::Largest { value, .. } | Item::Again { condition: value, .. } => self.read(value),
                Item::Reflect(_, [matrix, ..]) => self.writes.entry((matrix, None)).or_default().push(self.now),
                Item::SetIndex { .. } => {}
                Item::Scope(inner) => {
                    if let Head::IfAny { condition, .. } = draft.scopes[inner].head {
                        self.read(condition);
                    }
                    self.walk(inner);
                }
            }
        }
        self.now += 1;
        for id in self.open.pop().into_iter().flat_map(|(_, held)| held) {
            self.last_read[id as usize] = self.now;
        }
    }

    /// The cell that a load reads, if that keeps its number for as long as the value lives. The load then needs no instruction.
    fn alias(&self, id: NodeId) -> Option<Place> {
        let Definition::Load(Some(array), place) = self.draft.nodes[id as usize].definition else { return None };
        let is_overwritten = |cell: Option<i32>| {
            let times = self.writes.get(&(array, cell)).map_or(&[][..], Vec::as_slice);
            let next = times.get(times.partition_point(|&time| time < self.born[id as usize]));
            next.is_some_and(|&time| time < self.last_read[id as usize])
        };
        (place.shift == Shift::None && !is_overwritten(Some(place.offset)) && !is_overwritten(None)).then_some(place)
    }
}

/// The cells of one region.
struct Cells {
    count: usize,
    /// The last to become free is the first to be used again, since it is still in the cache.
    free: Vec<Place>,
}

struct Scheduler<'a> {
    timeline: Timeline<'a>,
    now: u32,
    places: Vec<Place>,
    /// The cells that become free at each time.
    releases: Vec<Vec<Place>>,
    row: Cells,
    root: Cells,
    constants: Vec<f64>,
    constant_places: FxHashMap<u64, Place>,
}

/// The instructions of a block so far, each with its time and the time of its result's last reader.
type OpenBlock = Vec<(Instruction, u32, u32)>;

/// Ends a block, and gives each result its lifetime.
fn close(block: &mut OpenBlock, body: &mut Vec<Statement>) {
    let with_lifetime = |(position, &(instruction, _, last_read)): (usize, &(Instruction, u32, u32))| {
        let reader = block.binary_search_by_key(&last_read, |&(_, time, _)| time);
        Instruction { lifetime: reader.map_or(Instruction::KEPT, |reader| (reader - position) as u32), ..instruction }
    };
    if !block.is_empty() {
        body.push(Statement::Block(block.iter().enumerate().map(with_lifetime).collect()));
        block.clear();
    }
}

fn instruction(opcode: Opcode, result: Place, operands: [Place; 4], stage: Stage) -> Instruction {
    Instruction { opcode, result, operands, lifetime: Instruction::KEPT, stage }
}

impl Scheduler<'_> {
    fn cells(&mut self, region: Region) -> &mut Cells {
        if region == Region::Root { &mut self.root } else { &mut self.row }
    }

    fn tick(&mut self) {
        self.now += 1;
        for place in std::mem::take(&mut self.releases[self.now as usize]) {
            self.cells(place.region).free.push(place);
        }
    }

    fn place(&mut self, operand: Operand) -> Place {
        match operand {
            Operand::Node(id) => self.places[id as usize],
            Operand::Constant(bits) => *self.constant_places.entry(bits).or_insert_with(|| {
                self.constants.push(f64::from_bits(bits));
                Place::fixed(Region::Constant, self.constants.len() - 1)
            }),
        }
    }

    fn node(&mut self, id: NodeId, block: &mut OpenBlock) {
        if let Some(place) = self.timeline.alias(id) {
            self.places[id as usize] = place;
            return;
        }
        let draft = self.timeline.draft;
        let node = &draft.nodes[id as usize];
        let (opcode, operands) = match node.definition {
            Definition::Load(_, place) => (Opcode::Copy, [place; 4]),
            Definition::Operation(opcode, operands) => (opcode, operands.map(|operand| self.place(operand))),
        };
        let region = draft.scopes[node.scope].region;
        let cells = self.cells(region);
        let result = cells.free.pop().unwrap_or_else(|| {
            cells.count += 1;
            Place::fixed(region, cells.count - 1)
        });
        let last_read = self.timeline.last_read[id as usize];
        self.places[id as usize] = result;
        self.releases[last_read as usize].push(result);
        block.push((instruction(opcode, result, operands, node.stage), self.now, last_read));
    }

    fn nested(&mut self, scope: ScopeId) -> Statement {
        match self.timeline.draft.scopes[scope].head.clone() {
            Head::For { index, range, is_descending } => {
                Statement::For { index, range, is_descending, body: self.body(scope) }
            }
            Head::EachRoot { count } => Statement::EachRoot { count, body: self.body(scope) },
            Head::Repeat { again, round, most_rounds, usual_rounds } => {
                Statement::Repeat { again, round, most_rounds, usual_rounds, body: self.body(scope) }
            }
            Head::IfAny { condition, frequency } => {
                Statement::IfAny { condition: self.place(condition), frequency, body: self.body(scope) }
            }
            Head::Program => unreachable!("the whole program stands in no scope"),
        }
    }

    fn body(&mut self, scope: ScopeId) -> Vec<Statement> {
        let mut body = Vec::new();
        let mut block = OpenBlock::new();
        for item in self.timeline.items[scope] {
            self.tick();
            let statement = match *item {
                Item::Node(id) => {
                    self.node(id, &mut block);
                    continue;
                }
                Item::Store { place, value, stage, .. } => {
                    block.push((instruction(Opcode::Copy, place, [self.place(value); 4], stage), self.now, u32::MAX));
                    continue;
                }
                // A register depends on no cell, so it can be set ahead of the block that it would split.
                Item::SetIndex { index, ref source } => {
                    body.push(Statement::SetIndex { index, source: source.clone() });
                    continue;
                }
                Item::Largest { index, value, most } => {
                    Statement::SetIndex { index, source: IndexSource::Largest { cell: self.place(value), most } }
                }
                Item::Again { again, condition } => Statement::Again { again, condition: self.place(condition) },
                Item::Reflect(ref reflection, _) => Statement::Reflect((**reflection).clone()),
                Item::Scope(inner) => self.nested(inner),
            };
            close(&mut block, &mut body);
            body.push(statement);
        }
        close(&mut block, &mut body);
        self.tick();
        body
    }
}

pub fn drop_unneeded(draft: &mut Draft) {
    let needs = Needs::new(draft);
    for scope in &mut draft.scopes {
        scope.items.retain(|item| needs.has(item));
    }
}

/// Takes the items of each scope, in the order in which they are to run. The bounds of the program are yet to be proved.
pub fn program_of(draft: &Draft, items: &[&[Item]]) -> Program {
    let timeline = Timeline::new(draft, items);
    let constants: Vec<f64> = (0..draft.naturals).map(|natural| natural as f64).collect();
    let places = constants.iter().enumerate().map(|(k, value)| (value.to_bits(), Place::fixed(Region::Constant, k)));
    let mut scheduler = Scheduler {
        now: 0,
        places: vec![Place::fixed(Region::Constant, 0); draft.nodes.len()],
        releases: vec![Vec::new(); timeline.now as usize + 1],
        timeline,
        row: Cells { count: draft.row_cells, free: Vec::new() },
        root: Cells { count: draft.root_cells, free: Vec::new() },
        constant_places: places.collect(),
        constants,
    };
    Program {
        body: scheduler.body(0),
        constants: scheduler.constants,
        row_cells: scheduler.row.count,
        root_cells: scheduler.root.count,
        indices: draft.indices as usize,
        root_lanes: draft.root_lanes,
        tables: draft.tables.clone(),
        draft: None,
    }
}
