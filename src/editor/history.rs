//! Undo, redo and the A/B slots. They outlast the window, but are not saved with the project.

use std::collections::VecDeque;

use crate::engine::{Param, Settings};

const MAX_STEPS: usize = 500;

/// One thing that the user did. It holds only what changed, so undoing it leaves automation alone.
#[derive(Debug, Default)]
pub(super) struct Step {
    /// Each parameter, with its value before and after.
    pub(super) values: Vec<(Param, [f32; 2])>,
    /// The preset's name before and after.
    pub(super) preset: Option<[String; 2]>,
}

#[derive(Debug, Default)]
pub(super) struct History {
    pub(super) done: VecDeque<Step>,
    pub(super) undone: Vec<Step>,
}

impl History {
    pub(super) fn record(&mut self, mut step: Step) {
        step.values.retain(|(_, [before, after])| before != after);
        step.preset.take_if(|[before, after]| before == after);
        if step.values.is_empty() && step.preset.is_none() {
            return;
        }
        if self.done.len() == MAX_STEPS {
            self.done.pop_front();
        }
        self.done.push_back(step);
        self.undone.clear();
    }
}

/// The side of the A/B comparison that is not playing.
#[derive(Debug)]
pub(super) struct Slot {
    pub(super) settings: Settings,
    pub(super) preset: String,
    pub(super) history: History,
}

#[derive(Debug, Default)]
pub(super) struct Memory {
    pub(super) history: History,
    pub(super) other: Option<Slot>,
    pub(super) on_b: bool,
}
