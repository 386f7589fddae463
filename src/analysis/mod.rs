//! Takes a sound apart: peaks at three window lengths, the choice between them, tracks and onsets.

mod attacks;
pub(crate) mod crossover;
mod dc_offset;
mod derivative_method;
mod floor;
mod held_notes;
pub(crate) mod history;
pub(crate) mod hit_end;
mod low_note;
mod onsets;
pub(crate) mod peak;
mod peak_finder;
mod probe;
mod refinement;
pub(crate) mod residual;
mod selection;
mod stft;
#[cfg(test)]
mod tests;
mod tonality;
pub(crate) mod tracking;

use crate::math::{
    Clock, MAX_CHANNELS, RangeSettings, TOP_HZ, WorkingRange, db_to_gain, fft_size_at_most, interpolate,
};
use attacks::Attacks;
use dc_offset::DcOffset;
use fearless_simd::Level;
use held_notes::HeldNotes;
use history::History;
use low_note::LowNote;
use onsets::OnsetDetector;
use peak::Peak;
use peak_finder::PeakFinder;
use refinement::Refinement;
use selection::{Candidates, Selection, WINDOWS};
use tonality::Tonality;
use tracking::{Track, Tracker};

/// How far above the noise floor a sine stands at no, half and full sensitivity.
const THRESHOLDS_DB: [f32; 3] = [35.0, 9.0, -3.0];
/// -60 dB. A peak with less of its amplitude inside the range is dropped, so that it does not use up a track.
const LEAST_INSIDE_SHARE: f32 = 1e-3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Resolution {
    Live,
    Balanced,
    Fine,
}

impl Resolution {
    /// The longest window first.
    fn windows_seconds(self) -> [f32; WINDOWS] {
        match self {
            Self::Live => [0.066, 0.028, 0.018],
            Self::Balanced => [0.0727, 0.04, 0.0233],
            Self::Fine => [0.175, 0.066, 0.026],
        }
    }

    /// Whether a window is analysed only at every other frame, since a long one changes little in a hop. `Fine` needs
    /// its middle one at every frame, since only that follows a fast bass line.
    fn takes_turns(self, window: usize) -> bool {
        window == 0 || (window == 1 && self != Self::Fine)
    }

    /// A noise frame ends a hop after the sines that it belongs with. The other layers wait for it,
    /// except in `Live`, which cannot spare the time and guesses that hop's sines.
    pub(crate) fn waits_for_noise(self) -> bool {
        self != Self::Live
    }

    /// How far the newest input is ahead of the frame's time.
    pub(crate) fn lookahead_samples(self, clock: Clock) -> usize {
        let limit_ms = [20.0, 48.0, 100.0][self as usize];
        let limit = (f64::from(clock.rate_hz) * limit_ms / 1000.0) as usize;
        limit.saturating_sub((1 + usize::from(self.waits_for_noise())) * clock.hop).max(2 * clock.hop)
    }

    pub(crate) fn latency_samples(self, clock: Clock) -> usize {
        self.lookahead_samples(clock) + (1 + usize::from(self.waits_for_noise())) * clock.hop
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct AnalysisSettings {
    /// From 0 to 1.
    pub(crate) sensitivity: f32,
    pub(crate) most_tracks: usize,
    pub(crate) range: RangeSettings,
    /// The edges of the range that the `hit` source moves. Onsets beyond them count too, since the edge may have moved
    /// past them by the time of their frame.
    pub(crate) edges_open_to_hits: [bool; 2],
}

/// How many times the noise floor's power a peak needs to count as a sine.
fn threshold(sensitivity: f32) -> f32 {
    db_to_gain(interpolate(&THRESHOLDS_DB, 2.0 * sensitivity)).powi(2)
}

pub(crate) struct Analyser {
    clock: Clock,
    resolution: Resolution,
    /// Every resolution's windows are planned up front.
    finders: [[PeakFinder; WINDOWS]; 3],
    dc_offset: DcOffset,
    low_note: LowNote,
    /// How far up the longest window's peaks are the harmonics of a very low note.
    low_note_top_hz: f32,
    selection: Selection,
    tonality: Tonality,
    refinement: Refinement,
    peaks: Vec<Peak>,
    held_notes: HeldNotes,
    tracker: Tracker,
    onsets: OnsetDetector,
    attacks: Attacks,
    hit_ahead_samples: Option<i32>,
    /// The threshold at the last frame. Every window uses this one, so that `work_ahead` cannot change the result.
    last_threshold: Option<f32>,
    /// Which windows have been brought to the next frame already.
    is_advanced: [bool; WINDOWS],
    /// Which of the two longer windows is skipped at the next frame, if it takes turns. Its sines are extrapolated
    /// instead.
    resting: usize,
}

impl Analyser {
    pub(crate) fn new(clock: Clock, channels: usize, level: Level) -> Self {
        let finders: [[PeakFinder; WINDOWS]; 3] =
            [Resolution::Live, Resolution::Balanced, Resolution::Fine].map(|resolution| {
                std::array::from_fn(|window| {
                    let size = fft_size_at_most((resolution.windows_seconds()[window] * clock.rate_hz) as usize);
                    let hop = if resolution.takes_turns(window) { 2 * clock.hop } else { clock.hop };
                    PeakFinder::new(Clock { hop, ..clock }, size, TOP_HZ, channels, level)
                })
            });
        let most_peaks = finders[Resolution::Fine as usize][0].peaks.capacity();
        let most_short_bins = finders[Resolution::Fine as usize][WINDOWS - 1].stft.bins;
        let dc_offset = DcOffset::new(clock, finders[Resolution::Fine as usize][0].stft.size);
        Self {
            clock,
            resolution: Resolution::Balanced,
            finders,
            dc_offset,
            low_note: LowNote::new(),
            low_note_top_hz: 0.0,
            selection: Selection::new(clock, channels, level),
            refinement: Refinement::new(most_short_bins, level),
            peaks: Vec::with_capacity(most_peaks),
            held_notes: HeldNotes::new(clock, level),
            tracker: Tracker::new(clock, most_peaks),
            onsets: OnsetDetector::new(clock, level),
            tonality: Tonality::new(clock),
            attacks: Attacks::new(clock, Resolution::Fine.lookahead_samples(clock)),
            hit_ahead_samples: None,
            last_threshold: None,
            is_advanced: [false; WINDOWS],
            resting: 1,
        }
    }

    /// The most history that any resolution reads.
    pub(crate) fn history_samples(&self) -> usize {
        Resolution::Fine.latency_samples(self.clock) + self.finders[Resolution::Fine as usize][0].stft.size
    }

    pub(crate) fn reset(&mut self, resolution: Resolution) {
        self.resolution = resolution;
        self.finders[resolution as usize].iter_mut().for_each(PeakFinder::reset);
        self.dc_offset.reset();
        self.set_offsets([0.0; MAX_CHANNELS]);
        self.low_note.reset();
        self.low_note_top_hz = 0.0;
        self.selection.reset();
        self.refinement.reset();
        self.tracker.reset();
        self.onsets.reset();
        self.tonality.reset();
        self.attacks.reset();
        self.hit_ahead_samples = None;
        // No work can be done ahead of the first frame, so there the costliest window rests.
        self.resting = usize::from(resolution != Resolution::Fine);
        self.last_threshold = None;
        self.is_advanced = [false; WINDOWS];
    }

    fn set_offsets(&mut self, offsets: [f32; MAX_CHANNELS]) {
        self.finders[self.resolution as usize].iter_mut().for_each(|finder| finder.stft.offsets = offsets);
        self.selection.stft.offsets = offsets;
    }

    fn resting_window(&self) -> Option<usize> {
        self.resolution.takes_turns(self.resting).then_some(self.resting)
    }

    /// Analyses the windows of the next frame whose input is all in, so that the end of the hop has less to do.
    ///
    /// The longest window of `Fine` is too costly to wait for its last few milliseconds. It is centred that much
    /// earlier, which is a fortieth of its length.
    pub(crate) fn work_ahead(&mut self, history: &History) {
        let Some(threshold) = self.last_threshold else { return };
        let age = self.resolution.lookahead_samples(self.clock) - self.clock.hop;
        for window in 0..WINDOWS {
            let size = self.finders[self.resolution as usize][window].stft.size;
            if self.resting_window() == Some(window) || size / 2 <= age || self.resolution == Resolution::Fine {
                self.advance_window(window, history, age, threshold);
            }
        }
    }

    /// Brings one window's sines to the frame that lies `age` samples ago, unless that has been done.
    fn advance_window(&mut self, window: usize, history: &History, age: usize, threshold: f32) {
        if std::mem::replace(&mut self.is_advanced[window], true) {
            return;
        }
        let is_resting = self.resting_window() == Some(window);
        let finder = &mut self.finders[self.resolution as usize][window];
        if is_resting {
            finder.extrapolate(self.clock.hop_seconds());
        } else {
            finder.find(history, age, threshold, &self.tonality.relief());
        }
    }

    /// Analyses the next frame, which is one lookahead older than the newest input. Only what is inside the range is
    /// kept.
    pub(crate) fn analyse(&mut self, history: &History, settings: AnalysisSettings, range: &WorkingRange) {
        let age = self.resolution.lookahead_samples(self.clock);
        let onset = self.onsets.detect(history, &range.without(settings.edges_open_to_hits));
        let first = onset.as_ref().filter(|onset| onset.is_first);
        self.hit_ahead_samples = first.map(|onset| age as i32 - onset.age_samples as i32);
        self.attacks.advance(onset, age, range.ringing_seconds() * self.clock.rate_hz);
        let threshold = threshold(settings.sensitivity);
        let last_threshold = self.last_threshold.replace(threshold).unwrap_or(threshold);
        (0..WINDOWS).for_each(|window| self.advance_window(window, history, age, last_threshold));
        self.is_advanced = [false; WINDOWS];
        let resting = self.resting_window();
        let finders = &mut self.finders[self.resolution as usize];
        if resting != Some(0) {
            let PeakFinder { stft, peaks, lag_samples, .. } = &mut finders[0];
            let step_frames = 2.0 * self.clock.hop as f32 / stft.size as f32;
            let lag_seconds = *lag_samples as f32 / self.clock.rate_hz;
            self.low_note_top_hz = self.low_note.resolve(stft, step_frames, lag_seconds, peaks);
        }
        self.resting = 1 - self.resting;
        let held = self.held_notes.carry(self.tracker.living(), &self.attacks);
        let candidates = Candidates {
            found: finders.each_ref().map(|finder| &finder.peaks[..]),
            held,
            longest_to_hz: self.low_note_top_hz,
        };
        self.selection.select(history, age, candidates, &mut self.peaks);
        self.tonality.update(&finders[WINDOWS - 1].stft, &self.peaks);
        self.refinement.refine(&finders[WINDOWS - 1].stft, &finders[0], threshold, &mut self.peaks);
        if range.is_limited() {
            self.peaks.retain_mut(|peak| {
                let share = range.inside_share(peak.hz);
                peak.amplitude = peak.amplitude.map(|amplitude| amplitude * share);
                share > LEAST_INSIDE_SHARE
            });
        }
        self.tracker.update(&mut self.peaks, settings.most_tracks, self.attacks.is_imminent());
        // The offsets are set for the next frame, so that `work_ahead` cannot change the result.
        let longest = &self.finders[self.resolution as usize][0].stft;
        let offsets = self.dc_offset.update(longest.means, longest.size);
        self.set_offsets(offsets);
    }

    /// How far into the hop that ends at this frame an attack starts, if one does.
    pub(crate) fn onset(&self) -> Option<f32> {
        self.attacks.onset()
    }

    /// If this hop's detection found the start of an attack, how far that lies after the frame's time.
    pub(crate) fn hit_ahead_samples(&self) -> Option<i32> {
        self.hit_ahead_samples
    }

    pub(crate) fn tracks(&self) -> &[Track] {
        &self.tracker.tracks
    }

    /// The sines at this frame, in order of frequency.
    pub(crate) fn peaks(&self) -> &[Peak] {
        &self.peaks
    }

    /// Writes the transients' share of the residual for each sample of the hop. Returns whether they have any.
    pub(crate) fn transient_gate(&self, hops_ahead: f32, gate: &mut [f32]) -> bool {
        self.attacks.gate(hops_ahead, gate)
    }

    /// The longest window's power spectrum, and the width of its bins.
    pub(crate) fn spectrum(&self) -> (&[f32], f32) {
        let stft = &self.finders[self.resolution as usize][0].stft;
        (&stft.power[..stft.bins], stft.bin_hz)
    }
}
