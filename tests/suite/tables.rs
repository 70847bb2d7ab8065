//! Tables give the same numbers however their other columns and characters were saved.

use sparseres::internal::{Block, Columns, Table};

/// Each row's line and numbers, or its error.
fn rows(text: &str) -> Vec<Result<(usize, Vec<f64>), String>> {
    let columns = Columns { names: vec!["a[1][2]".into(), "b".into()], aliases: &[], is_strict: true };
    let mut table = Table::new(Box::new(std::io::Cursor::new(text.to_owned())), &columns).unwrap();
    let (mut reader, mut block, mut rows) = (table.row_reader(), Block::default(), Vec::new());
    while table.read_block(&mut block, 2).unwrap() {
        for (number, line) in block.lines() {
            let mut values = Vec::new();
            match reader.read(number, line, &mut values) {
                Ok(false) => {}
                Ok(true) => rows.push(Ok((number, values.iter().map(|value| value.re).collect()))),
                Err(error) => rows.push(Err(error.to_string())),
            }
        }
    }
    rows
}

#[test]
fn a_typeset_minus_or_quotes_change_nothing() {
    for row in
        ["-1.5 2", "-1.5\t\t2", "\t-1.5\t2", "-1.5 \t2", "-1.5 2;", "-1.5, 2 # note", "-1.5,2#", "-1,5;2", "-1.5,\t2"]
    {
        for spelt in [
            row.to_owned(),
            row.replace('-', "−"),
            row.replace('2', "\"2\"").replace("\"#", "\" #"),
            row.replace(' ', "\u{a0}"),
        ] {
            assert_eq!(rows(&spelt), [Ok((1, vec![-1.5, 2.0]))], "{spelt:?}");
        }
    }
}

#[test]
fn an_ignored_text_spoils_no_row() {
    for separator in [",", ";", "\t"] {
        let others = ["x\ty", "x;y", "x,y"].into_iter().filter(|text| !text.contains(separator));
        for text in others.chain(["\"x\r\n\r\ny, \"\"z\"\"; #1\"", "5\" pipe", "\"stray", "café"]) {
            let table = format!("b|note|A[1][2] (mm)\n2|{text}|1\n4|{text}|3\n").replace('|', separator);
            let second_line = 3 + text.matches('\n').count();
            assert_eq!(rows(&table), [Ok((2, vec![1.0, 2.0])), Ok((second_line, vec![3.0, 4.0]))], "{table:?}");
        }
    }
}

#[test]
fn a_quote_that_is_never_closed_takes_no_other_row_with_it() {
    let found = rows(&format!("a[1][2],b\n\"1,2\n{}", "3,4\n".repeat(150)));
    assert!(found[0].as_ref().is_err_and(|error| error.starts_with("line 2")));
    assert!(found[1..].iter().cloned().eq((3..153).map(|line| Ok((line, vec![3.0, 4.0])))));
}
