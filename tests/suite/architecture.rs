//! The folders import only in the direction that the architecture page gives.

use std::path::Path;

/// The names after `crate::` in a folder's code, outside comments and unit tests.
fn imports(folder: &Path) -> Vec<(String, String)> {
    let mut found = Vec::new();
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            found.extend(imports(&path));
            continue;
        }
        let text = std::fs::read_to_string(&path).unwrap();
        let code = text.lines().take_while(|line| *line != "#[cfg(test)]").filter_map(|line| line.split("//").next());
        for rest in code.flat_map(|line| line.split("crate::").skip(1)) {
            found.push((
                rest.chars().take_while(|letter| letter.is_alphanumeric()).collect(),
                path.display().to_string(),
            ));
        }
    }
    found
}

#[test]
fn each_folder_imports_only_from_those_above_it() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let rows = include_str!("../../docs/architecture.md").lines().filter_map(|line| line.strip_prefix("| `"));
    let order: Vec<_> = rows.filter_map(|row| row.split('`').next()).collect();
    let folders = std::fs::read_dir(&source).unwrap().filter(|entry| entry.as_ref().unwrap().path().is_dir());
    assert_eq!(folders.count(), order.len());
    // The C ABI and the program stand last, and use the crate's public names.
    for (place, folder) in order.iter().enumerate().take_while(|row| *row.1 != "capi") {
        for (name, file) in imports(&source.join(folder)) {
            assert!(order[..=place].contains(&name.as_str()), "{file} imports crate::{name}");
        }
    }
}
