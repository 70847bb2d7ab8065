//! Pieces of C text that know nothing of programs.

use std::fmt::Display;

/// The entries on one line of a table.
const LINE_ENTRIES: usize = 24;

/// The condition for what `SPARSERES_DOUBLES_ONLY` leaves out, and that for what needs vectors.
pub const OPTIONAL: &str = "WITH_OPTIONAL_WORK";
pub const VECTORS: &str = "NATIVE_LANES > 1";

/// Replaces each `@KEY@`.
pub fn filled(template: &str, fields: &[(&str, &dyn Display)]) -> String {
    fields.iter().fold(template.into(), |text, (key, value)| text.replace(&format!("@{key}@"), &value.to_string()))
}

pub fn guarded(condition: &str, text: &str) -> String {
    if text.is_empty() { String::new() } else { format!("#if {condition}\n{text}#endif\n") }
}

pub fn indented(text: &str) -> String {
    text.lines().flat_map(|line| ["    ", line, "\n"]).collect()
}

/// The shortest digits that read back as the same double. C++ has no hexadecimal doubles before 2017.
pub fn literal(value: f64) -> String {
    match value {
        f64::INFINITY => "HUGE_VAL".into(),
        f64::NEG_INFINITY => "-HUGE_VAL".into(),
        _ if value.is_nan() => "(double)NAN".into(),
        _ => format!("{value:?}"),
    }
}

/// An array of constants, which must not be empty.
pub fn table(element: &str, name: &str, entries: &[impl ToString]) -> String {
    let line = |entries: &[_]| entries.iter().map(ToString::to_string).collect::<Vec<_>>().join(",");
    let lines: Vec<String> = entries.chunks(LINE_ENTRIES).map(line).collect();
    format!("static const {element} {name}[] = {{\n    {}\n}};\n\n", lines.join(",\n    "))
}
