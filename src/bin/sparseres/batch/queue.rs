//! Prints the blocks in the order of the table, whichever thread is done first.

use crate::output::{Failure, warn, write};
use std::collections::BTreeMap;

/// A line for standard error.
pub enum RowMessage {
    Warning(String),
    /// The row could not be used.
    Error(String),
}

/// What a block prints.
#[derive(Default)]
pub struct BlockText {
    pub bytes: Vec<u8>,
    pub messages: Vec<RowMessage>,
}

/// The blocks that are done, until their turn.
#[derive(Default)]
pub struct Queue {
    /// The number of the block whose turn it is.
    next: usize,
    waiting: BTreeMap<usize, BlockText>,
    pub bad_rows: usize,
    /// Once this is set, nothing more is printed, and the threads stop.
    pub failure: Option<Failure>,
}

impl Queue {
    pub fn waiting_blocks(&self) -> usize {
        self.waiting.len()
    }

    fn print(&mut self, text: &BlockText) {
        for message in &text.messages {
            match message {
                RowMessage::Warning(message) => warn("warning", message),
                RowMessage::Error(message) => {
                    warn("error", message);
                    self.bad_rows += 1;
                }
            }
        }
        self.failure = write(&text.bytes).err();
    }

    /// Takes a block, and prints every one whose turn has come. Returns an empty text, with the memory of one of those.
    pub fn deliver(&mut self, number: usize, text: BlockText) -> BlockText {
        self.waiting.insert(number, text);
        let mut spare = BlockText::default();
        while let Some(text) = self.waiting.remove(&self.next) {
            if self.failure.is_none() {
                self.print(&text);
            }
            self.next += 1;
            spare = text;
        }
        spare.bytes.clear();
        spare.messages.clear();
        spare
    }
}
