//! A line on the terminal that shows long work going on.

use indicatif::ProgressBar;
use std::io::IsTerminal;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

/// Work that ends sooner shows nothing.
const DELAY: Duration = Duration::from_millis(300);

/// Clears its line when dropped.
#[derive(Default)]
pub struct Progress(Arc<OnceLock<ProgressBar>>);

impl Progress {
    /// What the library calls as it works. It never asks the library to stop.
    pub fn callback(&self) -> impl Fn(&str, u64) -> bool + Send + Sync + 'static {
        let bar = self.0.clone();
        let start = Instant::now();
        let is_terminal = std::io::stderr().is_terminal();
        move |stage, done| {
            if is_terminal && start.elapsed() > DELAY {
                bar.get_or_init(ProgressBar::new_spinner).set_message(format!("{stage}: {done}"));
            }
            true
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(bar) = self.0.get() {
            bar.finish_and_clear();
        }
    }
}
