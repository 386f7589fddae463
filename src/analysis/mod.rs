//! Takes a sound apart: peaks at three window lengths, the choice between them, tracks and onsets.

mod derivative_method;
mod floor;
pub(crate) mod history;
mod onsets;
pub(crate) mod peaks;
pub(crate) mod residual;
mod selection;
pub(crate) mod sidechain;
mod stft;
pub(crate) mod tracking;

use crate::math::{Clock, TOP_HZ, db_to_gain, fft_size_at_most, interpolate};
use fearless_simd::Level;
use history::History;
use onsets::OnsetDetector;
use peaks::{Peak, PeakFinder};
use selection::{Selection, WINDOWS};
use tracking::{Track, Tracker};

/// How far above the noise floor a sine stands at no, half and full sensitivity.
const THRESHOLDS_DB: [f32; 3] = [35.0, 9.0, -3.0];
/// The transients' share of the residual at each frame around an onset, from the one that starts its hop.
/// It stays whole for longer than a noise frame, so that the noise cannot smear back before the attack.
const GATE: [f32; 7] = [1.0, 1.0, 1.0, 1.0, 0.85, 0.6, 0.3];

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
            Self::Balanced => [0.0727, 0.04, 0.023],
            Self::Fine => [0.175, 0.066, 0.026],
        }
    }

    /// A noise frame ends a hop after the sines that it belongs with. The other layers wait for it,
    /// except in `Live`, which cannot spare the time and lets the noise come late.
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
    selection: Selection,
    peaks: Vec<Peak>,
    tracker: Tracker,
    onsets: OnsetDetector,
    /// A bit for each frame from the oldest that the gate remembers, set if an onset lies in the hop that it starts.
    onset_frames: u64,
    /// The same from this frame on, for the onsets that begin an attack.
    attack_frames: u64,
    /// How far into its hop the latest onset lies.
    pub(crate) onset_fraction: f32,
}

impl Analyser {
    const THIS_FRAME: usize = GATE.len() - 1;

    pub(crate) fn new(clock: Clock, channels: usize, level: Level) -> Self {
        let finders = [Resolution::Live, Resolution::Balanced, Resolution::Fine].map(|resolution| {
            resolution.windows_seconds().map(|seconds| {
                PeakFinder::new(clock, fft_size_at_most((seconds * clock.rate_hz) as usize), TOP_HZ, channels, level)
            })
        });
        let most_peaks = finders[Resolution::Fine as usize][0].peaks.capacity();
        Self {
            clock,
            resolution: Resolution::Balanced,
            finders,
            selection: Selection::new(clock, TOP_HZ, channels, level),
            peaks: Vec::with_capacity(most_peaks),
            tracker: Tracker::new(clock, most_peaks),
            onsets: OnsetDetector::new(clock),
            onset_frames: 0,
            attack_frames: 0,
            onset_fraction: 0.0,
        }
    }

    /// The most history that any resolution reads.
    pub(crate) fn history_samples(&self) -> usize {
        Resolution::Fine.latency_samples(self.clock) + self.finders[Resolution::Fine as usize][0].stft.size
    }

    pub(crate) fn reset(&mut self, resolution: Resolution) {
        self.resolution = resolution;
        self.finders[resolution as usize].iter_mut().for_each(PeakFinder::reset);
        self.selection.reset();
        self.tracker.reset();
        self.onsets.reset();
        (self.onset_frames, self.attack_frames) = (0, 0);
    }

    /// Moves on to the frame that lies the lookahead behind the newest input.
    pub(crate) fn analyse(&mut self, history: &History, settings: AnalysisSettings) {
        let age = self.resolution.lookahead_samples(self.clock);
        (self.onset_frames, self.attack_frames) = (self.onset_frames >> 1, self.attack_frames >> 1);
        if let Some(onset) = self.onsets.detect(history) {
            let (ahead, hop) = (age - onset.age_samples, self.clock.hop);
            self.onset_frames |= 1 << (Self::THIS_FRAME + ahead / hop);
            if onset.is_first {
                self.attack_frames |= 1 << (ahead / hop);
                self.onset_fraction = (ahead % hop) as f32 / hop as f32;
            }
        }
        let finders = &mut self.finders[self.resolution as usize];
        for finder in finders.iter_mut() {
            finder.find(history, age, threshold(settings.sensitivity));
        }
        self.selection.select(history, age, finders, &mut self.peaks);
        let is_before_onset = self.attack_frames & 0b11 != 0;
        self.tracker.update(&mut self.peaks, settings.most_tracks, is_before_onset);
    }

    pub(crate) fn tracks(&self) -> &[Track] {
        &self.tracker.tracks
    }

    /// The sines at this frame, in order of frequency.
    pub(crate) fn peaks(&self) -> &[Peak] {
        &self.peaks
    }

    /// The transients' share of the residual at this frame.
    pub(crate) fn transient_gate(&self) -> f32 {
        let is_open = |frames_ago: &usize| self.onset_frames >> (Self::THIS_FRAME - frames_ago) & 1 == 1;
        (0..GATE.len()).find(is_open).map_or(0.0, |frames_ago| GATE[frames_ago])
    }

    /// The longest window's power spectrum, and the width of its bins.
    pub(crate) fn spectrum(&self) -> (&[f32], f32) {
        let stft = &self.finders[self.resolution as usize][0].stft;
        (&stft.power[..stft.bins], stft.bin_hz)
    }
}
