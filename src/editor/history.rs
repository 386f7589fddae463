//! Undo, redo and the A/B slots. They outlast the window, but are not saved with the project.

use std::collections::VecDeque;

use super::locks::Lock;
use super::shown_route::ShownRoute;
use crate::engine::settings::Routing;
use crate::engine::{Param, RouteSource, Settings};
use crate::presets::StoredSound;

const MAX_STEPS: usize = 500;
/// A sound takes up to 6 MB.
const MAX_STEPS_WITH_SOUNDS: usize = 20;

/// One thing that the user did. It holds only what changed, so undoing it leaves automation alone.
#[derive(Debug, Default)]
pub(super) struct Step {
    /// Each parameter, with its value before and after.
    pub(super) values: Vec<(Param, [f32; 2])>,
    /// The preset's name before and after.
    pub(super) preset: Option<[String; 2]>,
    pub(super) sound: Option<[StoredSound; 2]>,
    pub(super) routing: Option<Box<[Routing; 2]>>,
    /// What Freeze held on the side of the step that is not playing.
    pub(super) frozen: Option<Vec<f32>>,
    /// A lock that came or went with a sound, and whether it was closed before and after.
    pub(super) lock: Option<(Lock, [bool; 2])>,
}

#[derive(Debug, Default)]
pub(super) struct UndoHistory {
    pub(super) done: VecDeque<Step>,
    pub(super) undone: Vec<Step>,
}

impl UndoHistory {
    pub(super) fn record(&mut self, mut step: Step) {
        step.values.retain(|(_, [before, after])| before != after);
        step.preset.take_if(|[before, after]| before == after);
        step.sound.take_if(|[before, after]| before == after);
        step.routing.take_if(|sides| sides[0] == sides[1]);
        let changes_store = step.sound.is_some() || step.routing.is_some() || step.frozen.is_some();
        if step.values.is_empty() && step.preset.is_none() && !changes_store {
            return;
        }
        self.done.push_back(step);
        let has_samples = |step: &&Step| {
            step.sound.as_ref().is_some_and(|[before, after]| {
                !(before.is_same_recording(after) || before.is_built_in() && after.is_built_in())
            })
        };
        while self.done.len() > MAX_STEPS || self.done.iter().filter(has_samples).count() > MAX_STEPS_WITH_SOUNDS {
            self.done.pop_front();
        }
        self.undone.clear();
    }
}

/// The side of the A/B comparison that is not playing.
#[derive(Debug)]
pub(super) struct CompareSlot {
    pub(super) settings: Settings,
    pub(super) preset: String,
    pub(super) sound: StoredSound,
    pub(super) frozen: Option<Vec<f32>>,
    pub(super) history: UndoHistory,
}

#[derive(Debug)]
pub(super) struct EditorMemory {
    pub(super) history: UndoHistory,
    pub(super) other: Option<CompareSlot>,
    pub(super) on_b: bool,
    /// The preset that was last loaded or saved with a sound, and that sound. Its name would not do, as captures share
    /// one.
    pub(super) preset_sound: Option<(String, StoredSound)>,
    /// The source that the page Modulate shows, and the columns of the curve's grid.
    pub(super) source: RouteSource,
    pub(super) grid_columns: u8,
    pub(super) newest_route: Option<ShownRoute>,
}

impl Default for EditorMemory {
    fn default() -> Self {
        Self {
            history: UndoHistory::default(),
            other: None,
            on_b: false,
            preset_sound: None,
            source: RouteSource::Lfo,
            grid_columns: 16,
            newest_route: None,
        }
    }
}
