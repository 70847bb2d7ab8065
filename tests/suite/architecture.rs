//! The folders import only in the direction that the architecture page gives.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// Each file below a folder with its code, without comments and unit tests.
fn code_files(folder: &Path) -> Vec<(PathBuf, String)> {
    let mut found = Vec::new();
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            found.extend(code_files(&path));
        } else if !path.ends_with("tests.rs") {
            let text = std::fs::read_to_string(&path).unwrap();
            let code =
                text.lines().take_while(|line| *line != "#[cfg(test)]").filter_map(|line| line.split("//").next());
            found.push((path, code.collect::<Vec<_>>().join("\n")));
        }
    }
    found
}

#[test]
fn each_folder_imports_only_from_those_above_it() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let section = include_str!("../../docs/architecture.md").split("\n## ").find(|own| own.starts_with("The folders"));
    let rows = section.unwrap().lines().filter_map(|line| line.strip_prefix("| `"));
    let order: Vec<_> = rows.filter_map(|row| row.split('`').next()).collect();
    let folders = std::fs::read_dir(&source).unwrap().filter(|entry| entry.as_ref().unwrap().path().is_dir());
    assert_eq!(folders.count(), order.len());
    // The C ABI and the program stand last, and use the crate's public names.
    for (place, folder) in order.iter().enumerate().take_while(|row| *row.1 != "capi") {
        for (file, code) in code_files(&source.join(folder)) {
            for rest in code.split("crate::").skip(1) {
                let name: String = rest.chars().take_while(|letter| letter.is_alphanumeric()).collect();
                assert!(order[..=place].contains(&name.as_str()), "{} imports crate::{name}", file.display());
            }
        }
    }
}

/// The file of the longest leading part of a module path, below a folder.
fn file_of<'a>(folder: &Path, names: impl Iterator<Item = &'a str>) -> Option<PathBuf> {
    let (mut path, mut file) = (folder.to_path_buf(), None);
    for name in names {
        path.push(name);
        file = [path.with_extension("rs"), path.join("mod.rs")].into_iter().find(|own| own.is_file()).or(file);
    }
    file
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut imports: BTreeMap<PathBuf, Vec<PathBuf>> = BTreeMap::new();
    // A `mod.rs` and the files that it declares share its items, and so may name each other.
    for (path, code) in code_files(&source).into_iter().filter(|file| !file.0.ends_with("mod.rs")) {
        let used = code.lines().filter_map(|line| line.strip_prefix("use ")).filter_map(|line| {
            let mut names = line.split("::");
            match names.next()? {
                "crate" => file_of(&source, names),
                "super" => file_of(path.parent()?, names),
                _ => None,
            }
        });
        imports.insert(path.clone(), used.collect());
    }
    assert!(imports.values().map(Vec::len).sum::<usize>() > imports.len());
    while let Some(leaf) = imports.iter().find(|file| file.1.iter().all(|used| !imports.contains_key(used))) {
        imports.remove(&leaf.0.clone());
    }
    assert!(imports.is_empty(), "these files are in a circle, or import one: {:?}", imports.keys());
}
