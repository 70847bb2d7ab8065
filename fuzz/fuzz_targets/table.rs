//! Any bytes are a table or an error, and each line gives a whole row or nothing.
#![no_main]

use sparseres::internal::{Block, Columns, Table, numbers_in};
use std::io::Cursor;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = numbers_in(&String::from_utf8_lossy(bytes));
    for (names, is_strict) in [(&["a", "b", "c"][..], true), (&["a", "A"], false), (&["a"], true)] {
        let columns =
            Columns { names: names.iter().map(|&name| name.into()).collect(), aliases: &[("x", "a")], is_strict };
        let Ok(mut table) = Table::new(Box::new(Cursor::new(bytes.to_vec())), &columns) else { continue };
        let (mut reader, mut block) = (table.row_reader(), Block::default());
        while table.read_block(&mut block, 3).unwrap_or(false) {
            for (number, line) in block.lines() {
                let mut values = Vec::new();
                let is_row = reader.read(number, line, &mut values).unwrap_or(false);
                assert_eq!(values.len(), if is_row { names.len() } else { 0 });
                assert!(values.iter().all(|value| value.is_finite()));
            }
        }
    }
});
