//! Any text as a C comment that it cannot break out of, and that no compiler warns about.

/// Whether a character is plainly visible. The others include those that end a line, or turn the direction of writing.
fn is_plain(letter: char) -> bool {
    let is_mathematical = matches!(letter, '°' | '·' | '×' | '÷' | '\u{2010}'..='\u{2027}' | '\u{2200}'..='\u{22ff}');
    letter.is_ascii_graphic() || letter.is_alphanumeric() || is_mathematical || letter == ' ' || letter == '\t'
}

/// The line with each character spelt out that is not plain, and with a space within each pair that C would act on.
fn harmless(line: &str) -> String {
    let mut text = String::new();
    let mut letters = line.trim_end().chars().peekable();
    while let Some(letter) = letters.next() {
        let next = letters.peek().copied();
        // A backslash at the end would join the next line to this one.
        if is_plain(letter) && (letter, next) != ('\\', None) {
            text.push(letter);
        } else {
            text += &format!("<U+{:04X}>", u32::from(letter));
        }
        // These would end a comment, start one, or start a trigraph.
        if matches!((letter, next), ('*', Some('/')) | ('/', Some('*')) | ('?', Some('?'))) {
            text.push(' ');
        }
    }
    text
}

pub fn comment(text: &str) -> String {
    let lines: String =
        text.lines().map(|line| format!(" * {}", harmless(line)).trim_end().to_owned() + "\n").collect();
    format!("/*\n{lines} */\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_ends_the_comment_early() {
        let text = "a */ b /*/ c\n/ ???/\n*\\\r/\0 \u{202e} θ² − 1 \\ \n";
        let lines = ["a * / b / * / c", "/ ? ? ?/", "*\\<U+000D>/<U+0000> <U+202E> θ² − 1 <U+005C>"];
        assert_eq!(comment(text), format!("/*\n * {}\n */\n", lines.join("\n * ")));
    }
}
