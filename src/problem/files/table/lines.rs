//! The lines of a stream, whatever its encoding and line ends.

use super::quotes::{Quoted, quoted_fields};
use crate::math::base::error::{Error, Result};
use crate::problem::files::file::{ensure_size, unmarked_utf16};
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Cursor, Read};
use std::ops::Range;

/// A block ends early at this size, so that long lines do not add up.
const BLOCK_BYTES: usize = 1 << 20;
const BUFFER_BYTES: usize = 1 << 16;
/// A quote that is not closed within so many lines and bytes is a stray one, and takes no other row with it.
const MOST_QUOTED_LINES: usize = 100;
const MOST_QUOTED_BYTES: usize = 1 << 16;

/// Some lines of a table, in UTF-8 or Windows-1252.
#[derive(Clone, Default)]
pub struct Block {
    bytes: Vec<u8>,
    /// The number of each line, and where it stands among the bytes.
    lines: Vec<(usize, Range<usize>)>,
}

impl Block {
    /// Each line with its number.
    pub fn lines(&self) -> impl Iterator<Item = (usize, &[u8])> {
        self.lines.iter().map(|(number, range)| (*number, &self.bytes[range.clone()]))
    }
}

pub struct Lines {
    reader: BufReader<Box<dyn Read + Send>>,
    /// The number of lines that have been handed out.
    count: usize,
    /// Whether the last line ended in a carriage return, to which a line feed may belong.
    after_return: bool,
    /// Lines that were read in the search for a closing quote.
    ahead: VecDeque<Vec<u8>>,
    /// A line that was looked at and put back.
    pub pending: Option<Block>,
}

/// Whether a comment starts before the first quote.
fn has_comment(line: &[u8]) -> bool {
    let before = &line[..memchr::memchr(b'"', line).unwrap_or(0)];
    before.trim_ascii_start().starts_with(b"#") || before.windows(2).any(|pair| pair == b" #")
}

impl Lines {
    pub fn new(mut source: Box<dyn Read + Send>) -> Result<Self> {
        // The first two bytes show UTF-16 that has no byte-order mark. Text in other encodings passes through as it is.
        let mut start = Vec::new();
        source.by_ref().take(2).read_to_end(&mut start).map_err(|cause| Error::io("cannot read", cause))?;
        let mut decoder = DecodeReaderBytesBuilder::new();
        decoder.encoding(unmarked_utf16(&start)).utf8_passthru(true).strip_bom(true);
        let reader =
            BufReader::with_capacity(BUFFER_BYTES, Box::new(decoder.build(Cursor::new(start).chain(source))) as _);
        Ok(Self { reader, count: 0, after_return: false, ahead: VecDeque::new(), pending: None })
    }

    /// Appends one line. Returns `false` at the end.
    fn read_line(&mut self, bytes: &mut Vec<u8>) -> Result<bool> {
        let start = bytes.len();
        let number = self.count + self.ahead.len() + 1;
        loop {
            let buffer = self.reader.fill_buf().map_err(|cause| Error::io(format!("line {number}"), cause))?;
            if buffer.is_empty() {
                return Ok(bytes.len() > start);
            }
            let skip = usize::from(std::mem::take(&mut self.after_return) && buffer[0] == b'\n');
            let end = memchr::memchr2(b'\n', b'\r', &buffer[skip..]).map(|at| at + skip);
            bytes.extend_from_slice(&buffer[skip..end.unwrap_or(buffer.len())]);
            ensure_size(bytes.len() - start).map_err(|error| error.within(format!("line {number}")))?;
            self.after_return = end.is_some_and(|end| buffer[end] == b'\r');
            let used = end.map_or(buffer.len(), |end| end + 1);
            self.reader.consume(used);
            if end.is_some() {
                return Ok(true);
            }
        }
    }

    /// If the line at `start` ends within a quoted field, appends the lines up to the closing quote. Where there is none, the
    /// line stays as it was, and the lines that were searched wait in `ahead`.
    fn join_quoted_lines(&mut self, bytes: &mut Vec<u8>, start: usize) -> Result<()> {
        let own_end = bytes.len();
        for joined in 0..=MOST_QUOTED_LINES {
            let line = &bytes[start..];
            match quoted_fields(line).find(|field| !matches!(field, Quoted::Closed(_))) {
                None => {
                    self.count += self.ahead.drain(..joined).count();
                    return Ok(());
                }
                Some(Quoted::Open) if bytes.len() - own_end < MOST_QUOTED_BYTES && !has_comment(line) => {}
                Some(_) => break,
            }
            if joined == self.ahead.len() {
                let mut next = Vec::new();
                if !self.read_line(&mut next)? {
                    break;
                }
                self.ahead.push_back(next);
            }
            bytes.push(b'\n');
            bytes.extend(&self.ahead[joined]);
        }
        bytes.truncate(own_end);
        Ok(())
    }

    /// Fills the block with the next lines, up to `count`. Returns whether there were any.
    pub fn read_block(&mut self, block: &mut Block, count: usize) -> Result<bool> {
        block.bytes.clear();
        block.lines.clear();
        if let Some(pending) = self.pending.take() {
            *block = pending;
        }
        while block.lines.len() < count && block.bytes.len() < BLOCK_BYTES {
            let start = block.bytes.len();
            match self.ahead.pop_front() {
                Some(line) => block.bytes.extend(line),
                None if self.read_line(&mut block.bytes)? => {}
                None => break,
            }
            self.count += 1;
            let number = self.count;
            self.join_quoted_lines(&mut block.bytes, start)?;
            block.lines.push((number, start..block.bytes.len()));
        }
        Ok(!block.lines.is_empty())
    }
}
