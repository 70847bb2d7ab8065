//! Prints the statements of a program in one form: its workspace, and the functions that work on that.

use super::block;
use super::form::{Form, Tabled};
use super::functions::{Bytes, Fragment, Functions, register};
use super::steps::{Assembler, Repertoire};
use crate::kernel::program::index::{Index, IndexId};
use crate::kernel::program::instruction::{Instruction, Place};
use crate::kernel::program::statement::{Frequency, IndexSource, Reflection, Statement};

/// A shorter block gains little from being a table.
const SHORTEST_TABLE: usize = 32;
/// Rare work of more statements gets its own function, so that it does not split the usual work around it.
const MOST_RARE_STATEMENTS: usize = 16;
/// A compiler reads about so many words of a table in the time that it takes for a statement.
const WORDS_PER_STATEMENT: usize = 100;

/// A program in one form. Its function `run` does all of it.
pub struct Routine<'a> {
    pub form: Form<'a>,
    pub text: String,
    /// The table of its steps, which the text names but does not define.
    pub steps: Vec<i32>,
    /// The registers in its workspace.
    pub slots: usize,
    pub has_reflections: bool,
    /// What it costs to compile.
    pub statements: usize,
    /// With the workspace.
    pub stack: Bytes,
}

#[derive(Clone, Copy, Default)]
struct Scope {
    /// The register that counts the roots, within a loop over those.
    rank: Option<IndexId>,
    is_in_loop: bool,
}

struct Printer<'a> {
    form: Form<'a>,
    repertoire: &'a mut Repertoire,
    functions: Functions,
    steps: Vec<i32>,
    /// The loops over the roots get registers after the program's own.
    next_register: IndexId,
    has_reflections: bool,
}

fn sum(index: Index) -> String {
    let term = |(id, factor)| if factor == 1 { register(id) } else { format!("{factor} * {}", register(id)) };
    let mut terms: Vec<String> = index.terms().map(term).collect();
    if index.constant != 0 || terms.is_empty() {
        terms.push(index.constant.to_string());
    }
    if terms.len() == 1 { terms.remove(0) } else { format!("({})", terms.join(" + ")) }
}

impl Printer<'_> {
    fn any(&self, condition: Place, scope: Scope) -> String {
        format!("{}_any({})", self.form.number(scope.rank), self.form.read(condition, scope.rank))
    }

    fn block(&mut self, block: &[Instruction], scope: Scope) -> Vec<Fragment> {
        let Self { form, repertoire, functions, steps, .. } = self;
        let is_tabled = match form.tabled {
            Tabled::Nothing => false,
            Tabled::OutsideLoops => !scope.is_in_loop && block.len() >= SHORTEST_TABLE,
            Tabled::Everything => true,
        };
        if !is_tabled {
            return block::fragments(form, block, scope.rank);
        }
        let first = steps.len();
        let mut assembler = Assembler { form, rank: scope.rank, repertoire, functions, words: steps };
        block.iter().for_each(|instruction| assembler.instruction(instruction));
        let (number, name, length, constants) = (form.row, form.name(), steps.len() - first, form.constants());
        let call = format!("{number}_run_steps({name}_steps + {first}, {length}, w->row, w->indices, {constants});\n");
        vec![Fragment::statement(call)]
    }

    fn index(&self, source: &IndexSource) -> String {
        match *source {
            IndexSource::Sum(index) => sum(index),
            IndexSource::Table(position) => format!("(int){}[{}]", self.form.tables(), sum(position)),
            IndexSource::Largest { cell, most } => {
                format!("{}_largest({}, {most})", self.form.row, self.form.read(cell, None))
            }
        }
    }

    fn reflection(&mut self, reflection: &Reflection) -> Fragment {
        let Reflection { matrix, entries, entry_stride, vectors, vector_stride, scale, .. } = reflection;
        assert!(reflection.imaginary.is_none(), "an exported program has a complex reflection");
        self.has_reflections = true;
        let [first, end, first_vector, end_vector, reflector] =
            [entries.start, entries.end, vectors.start, vectors.end, reflection.reflector].map(sum);
        let mut start = format!("{matrix} + {first_vector} * {vector_stride}");
        let mut lines = "NULL".into();
        if reflection.has_table {
            lines = format!("{} + {first}", self.form.tables());
        } else {
            start += &format!(" + {first} * {entry_stride}");
        }
        let (function, entries) = if reflection.is_chain {
            ("chain", String::new())
        } else {
            ("reflect", format!("{lines}, {end} - {first}, "))
        };
        let call = format!(
            "{}_{function}(w->row + ({start}), {entries}{entry_stride}, {end_vector} - {first_vector}, \
             {vector_stride}, w->row + {reflector}, w->row + {scale});\n",
            self.form.row
        );
        Fragment::statement(call).under(&format!("if ({end} - {first} > 0 && {end_vector} - {first_vector} > 0)"))
    }

    fn condition(&mut self, test: String, frequency: Frequency, mut body: Fragment) -> Fragment {
        if frequency != Frequency::Usual && body.statements > MOST_RARE_STATEMENTS {
            body = self.functions.outline(body);
        }
        body.under(&match frequency {
            Frequency::Usual => format!("if ({test})"),
            Frequency::Rare => format!("if (RARELY({test}))"),
            Frequency::Optional => format!("if (WITH_OPTIONAL_WORK && RARELY({test}))"),
        })
    }

    fn statement(&mut self, statement: &Statement, scope: Scope) -> Vec<Fragment> {
        let in_loop = Scope { is_in_loop: true, ..scope };
        vec![match statement {
            Statement::Block(block) => return self.block(block, scope),
            Statement::SetIndex { index, source } => {
                Fragment::statement(format!("{} = {};\n", register(*index), self.index(source)))
            }
            Statement::For { index, range, is_descending, body } => {
                let (i, start, end) = (register(*index), sum(range.start), sum(range.end));
                self.body(body, in_loop).under(&if *is_descending {
                    format!("for ({i} = {end} - 1; {i} >= {start}; {i}--)")
                } else {
                    format!("for ({i} = {start}; {i} < {end}; {i}++)")
                })
            }
            Statement::EachRoot { count, body } => {
                let rank = self.next_register;
                self.next_register += 1;
                let (i, count) = (register(rank), sum(*count));
                let step =
                    if self.form.has_roots_in_lanes() { format!("{}_lanes", self.form.root()) } else { "1".into() };
                self.body(body, Scope { rank: Some(rank), ..in_loop })
                    .under(&format!("for ({i} = 0; {i} < {count}; {i} += {step})"))
            }
            Statement::Repeat { again, round, most_rounds, body, .. } => {
                let (again, round) = (register(*again), register(*round));
                let mut body = self.body(body, in_loop);
                body.text.insert_str(0, &format!("{again} = 0;\n"));
                body.under(&format!("for ({round} = 0, {again} = 1; {again} && {round} < {most_rounds}; {round}++)"))
            }
            Statement::Again { again, condition } => {
                Fragment::statement(format!("{} |= {};\n", register(*again), self.any(*condition, scope)))
            }
            Statement::IfAny { condition, frequency, body } => {
                let body = self.body(body, scope);
                self.condition(self.any(*condition, scope), *frequency, body)
            }
            Statement::Reflect(reflection) => self.reflection(reflection),
        }]
    }

    fn body(&mut self, body: &[Statement], scope: Scope) -> Fragment {
        let fragments = body.iter().flat_map(|statement| self.statement(statement, scope)).collect();
        self.functions.join(fragments)
    }
}

pub fn routine<'a>(form: Form<'a>, repertoire: &mut Repertoire) -> Routine<'a> {
    let mut printer = Printer {
        form,
        repertoire,
        functions: Functions::new(form.name()),
        steps: Vec::new(),
        next_register: form.program.indices() as IndexId,
        has_reflections: false,
    };
    let body = printer.body(form.program.body(), Scope::default());
    let Printer { mut functions, steps, has_reflections, .. } = printer;
    let frames = functions.define("run", body).callees;
    let definitions = functions.print();

    // C has no empty arrays.
    let (slots, [row_cells, root_cells]) = (functions.slots().max(1), form.lengths().map(|length| length.max(1)));
    let (name, row, root) = (form.name(), form.row, form.root());
    let fields = format!("    {root} root[{root_cells}];\n    {row} row[{row_cells}];\n    int indices[{slots}];\n");
    let cells = Bytes::of(row_cells, row).plus(Bytes::of(root_cells, root));
    Routine {
        form,
        text: format!("typedef struct {{\n{fields}}} {name}_work;\n\n{definitions}"),
        statements: functions.statements + steps.len() / WORDS_PER_STATEMENT,
        steps,
        slots,
        has_reflections,
        stack: frames.plus(cells).plus(Bytes::fixed(slots * size_of::<i32>())),
    }
}
