//! Joins the sines that are to be played to the last frame's, and gives each an ID for life.

use crate::analysis::peak::Peak;
use crate::analysis::tracking::{MAX_TRACKS, Tracker};
use crate::engine::frame::{Frame, MAX_SINES, MORPH_IDS};
use crate::math::{Clock, push_bounded};

/// An ID is not reused in the frame in which its sine ends, so twice as many are needed as there can be sines.
const INPUT_IDS: usize = MORPH_IDS as usize;

pub(in crate::engine) struct SineIds {
    peaks: Vec<Peak>,
    tracker: Tracker,
    /// The IDs of the last frame's sines, in their order. Each is taken out when a sine of this frame continues it.
    last_ids: Vec<Option<u16>>,
    free_ids: Vec<u16>,
    was_as_analysed: bool,
}

impl SineIds {
    pub(in crate::engine) fn new(clock: Clock) -> Self {
        Self {
            peaks: Vec::with_capacity(MAX_SINES),
            tracker: Tracker::new(clock, MAX_SINES),
            last_ids: Vec::with_capacity(MAX_TRACKS),
            free_ids: (0..INPUT_IDS as u16).rev().collect(),
            was_as_analysed: false,
        }
    }

    pub(in crate::engine) fn reset(&mut self) {
        self.tracker.reset();
        self.last_ids.clear();
        self.was_as_analysed = false;
        self.free_ids.clear();
        self.free_ids.extend((0..INPUT_IDS as u16).rev());
    }

    /// `most` limits the number of sines under `freeze` and `blur`. The analysis has limited its own already.
    pub(in crate::engine) fn assign(&mut self, frame: &mut Frame, most: Option<usize>) {
        let is_as_analysed = frame.has_true_phases && most.is_none();
        let peaks = frame.sines.iter().map(|sine| sine.peak);
        if std::mem::replace(&mut self.was_as_analysed, is_as_analysed) && is_as_analysed {
            // The analysis has joined these two frames already.
            self.tracker.follow(peaks);
        } else {
            self.peaks.clear();
            self.peaks.extend(peaks);
            self.tracker.update(&mut self.peaks, most.unwrap_or(MAX_TRACKS), false);
            frame.set_peaks(&self.peaks);
        }
        for sine in &mut frame.sines {
            let id = sine.peak.previous.and_then(|index| self.last_ids.get_mut(usize::from(index))?.take());
            sine.id = id.or_else(|| self.free_ids.pop()).unwrap_or_default();
            sine.is_new = id.is_none();
        }
        self.last_ids.drain(..).flatten().for_each(|id| push_bounded(&mut self.free_ids, id));
        self.last_ids.extend(frame.sines.iter().take(MAX_TRACKS).map(|sine| Some(sine.id)));
    }
}
