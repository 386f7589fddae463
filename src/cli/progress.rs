//! One progress bar, for one file or for many at once. It shows only on a terminal.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// The bar counts this many steps for each unit of weight.
const STEPS: u64 = 1000;

pub(super) struct Progress(ProgressBar);

/// One file's part of the bar. It counts as done once it is dropped.
pub(super) struct Share<'a> {
    bar: &'a ProgressBar,
    steps: u64,
    steps_done: u64,
}

impl Progress {
    /// Without the sum of the shares' weights, it shows only the time that has passed.
    pub(super) fn new(weight: Option<u64>) -> Self {
        let (bar, template) = match weight {
            Some(weight) => (ProgressBar::new(weight * STEPS), "{wide_bar} {percent:>3}%  {eta} left{msg}"),
            None => (ProgressBar::new_spinner(), "{spinner} {elapsed}"),
        };
        let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        Self(bar.with_style(style).with_finish(ProgressFinish::AndClear))
    }

    pub(super) fn share(&self, weight: u64) -> Share<'_> {
        Share { bar: &self.0, steps: weight * STEPS, steps_done: 0 }
    }

    pub(super) fn count_files(&self, done: usize, all: usize) {
        self.0.set_message(format!("  {done} of {all} files"));
    }

    /// Takes the bar away while something is printed.
    pub(super) fn aside(&self, print: impl FnOnce()) {
        self.0.suspend(print);
    }
}

impl Share<'_> {
    /// `done` runs from 0 to 1.
    pub(super) fn reach(&mut self, done: f64) {
        let steps = ((done * self.steps as f64) as u64).clamp(self.steps_done, self.steps);
        self.bar.inc(steps - std::mem::replace(&mut self.steps_done, steps));
    }
}

impl Drop for Share<'_> {
    fn drop(&mut self) {
        self.reach(1.0);
    }
}
