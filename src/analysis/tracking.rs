//! Joins each frame's peaks to the last frame's, and keeps the strongest.

use super::peak::Peak;
use crate::math::{Breakpoint, Clock, MAX_CHANNELS, push_bounded, wrap_turns};

/// The most tracks of one sound at a frame. `morph`, `transition` and `snap` add sines of their own.
pub(crate) const MAX_TRACKS: usize = 512;
/// How far two peaks may miss each other, once their chirps are allowed for, and still be one track.
const TOLERANCE_HZ: f32 = 40.0;
const TOLERANCE_SHARE: f32 = 0.01;
/// When there are too many peaks, a new one needs this many times a track's power to replace it.
const INCUMBENCY: f32 = 2.0;
/// A track that `partials` lets in or drops may be at full level, so it fades over this many hops.
const FADE_HOPS: f32 = 4.0;

/// A partial at one frame.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Partial {
    pub(crate) hz: f32,
    pub(crate) amplitude: [f32; MAX_CHANNELS],
    pub(crate) phase_turns: [f32; MAX_CHANNELS],
}

/// A partial over the hop from the last frame to this one. It is born from silence and dies into it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Track {
    pub(crate) start: Partial,
    pub(crate) end: Partial,
}

impl Track {
    /// One channel, as a synthesiser takes it.
    #[inline]
    pub(crate) fn breakpoints(&self, channel: usize, clock: Clock) -> [Breakpoint; 2] {
        [self.start, self.end].map(|partial| Breakpoint {
            turns_per_hop: partial.hz * clock.hop_seconds(),
            phase_turns: partial.phase_turns[channel],
            amplitude: partial.amplitude[channel],
        })
    }
}

pub(crate) struct Tracker {
    hop_seconds: f32,
    /// The last frame's peaks, in the order of its tracks.
    living: Vec<Peak>,
    /// For each new peak, the index in `living` of the peak that it continues.
    links: Vec<Option<u16>>,
    is_continued: Vec<bool>,
    strengths: Vec<f32>,
    /// The tracks that sound at this frame, in order of frequency, and then those that fade out in this hop.
    pub(crate) tracks: Vec<Track>,
}

impl Tracker {
    pub(crate) fn new(clock: Clock, most_peaks: usize) -> Self {
        Self {
            hop_seconds: clock.hop_seconds(),
            living: Vec::with_capacity(MAX_TRACKS),
            links: Vec::with_capacity(most_peaks),
            is_continued: vec![false; MAX_TRACKS],
            strengths: Vec::with_capacity(most_peaks),
            tracks: Vec::with_capacity(2 * MAX_TRACKS),
        }
    }

    pub(crate) fn reset(&mut self) {
        self.living.clear();
        self.tracks.clear();
    }

    /// The windows see an onset before it comes. So if the frame `is_before_onset`, no track may start or grow.
    pub(crate) fn update(&mut self, peaks: &mut Vec<Peak>, most: usize, is_before_onset: bool) {
        self.link(peaks);
        let weakest = self.weakest_kept(peaks, most);
        self.is_continued.fill(false);
        self.tracks.clear();
        let mut links = self.links.iter();
        peaks.retain_mut(|peak| {
            let previous = links.next().copied().flatten();
            peak.previous = previous;
            let standing = previous.map_or(0.0, |index| self.living[usize::from(index)].standing);
            peak.standing = match weakest {
                Some(weakest) if strength(peak, previous) < weakest => standing - FADE_HOPS.recip(),
                Some(_) => (standing + FADE_HOPS.recip()).min(1.0),
                None => 1.0,
            };
            if peak.standing <= 0.0 || self.tracks.len() == MAX_TRACKS || (is_before_onset && previous.is_none()) {
                return false;
            }
            peak.amplitude = peak.amplitude.map(|amplitude| amplitude * peak.standing);
            let start = previous.map(usize::from).map_or_else(
                || peak.partial().faded(-self.hop_seconds),
                |index| {
                    self.is_continued[index] = true;
                    self.living[index].partial()
                },
            );
            if is_before_onset {
                peak.amplitude = [0, 1].map(|channel| peak.amplitude[channel].min(start.amplitude[channel]));
            }
            push_bounded(&mut self.tracks, Track { start, end: peak.partial() });
            true
        });
        for (peak, _) in self.living.iter().zip(&self.is_continued).filter(|&(_, is_continued)| !is_continued) {
            let track = Track { start: peak.partial(), end: peak.partial().faded(self.hop_seconds) };
            push_bounded(&mut self.tracks, track);
        }
        self.follow(peaks.iter().copied());
    }

    /// The last frame's peaks.
    pub(super) fn living(&self) -> &[Peak] {
        &self.living
    }

    /// Takes these as the last frame's peaks.
    pub(crate) fn follow(&mut self, peaks: impl Iterator<Item = Peak>) {
        self.living.clear();
        self.living.extend(peaks.take(MAX_TRACKS));
    }

    /// Both lists are in order, so one walk finds the pairs that are each other's nearest. Each peak is
    /// first carried along its chirp to the middle of the hop.
    fn link(&mut self, peaks: &[Peak]) {
        self.links.clear();
        self.links.resize(peaks.len().min(self.links.capacity()), None);
        let half_hop = self.hop_seconds / 2.0;
        let miss_hz = |old: usize, new: usize| match (self.living.get(old), peaks.get(new)) {
            (Some(old), Some(new)) => new.hz - old.hz - half_hop * (old.hz_per_second + new.hz_per_second),
            _ => f32::INFINITY,
        };
        let (mut old, mut new) = (0, 0);
        while old < self.living.len() && new < self.links.len() {
            let miss = miss_hz(old, new);
            let is_too_far = miss.abs() > TOLERANCE_HZ + TOLERANCE_SHARE * peaks[new].hz;
            if miss > 0.0 && (is_too_far || miss_hz(old + 1, new).abs() < miss) {
                old += 1;
            } else if is_too_far || miss_hz(old, new + 1).abs() < -miss {
                new += 1;
            } else {
                self.links[new] = Some(old as u16);
                (old, new) = (old + 1, new + 1);
            }
        }
    }

    /// The strength that a peak needs, if there are too many.
    fn weakest_kept(&mut self, peaks: &[Peak], most: usize) -> Option<f32> {
        if self.links.len() <= most {
            return None;
        }
        self.strengths.clear();
        self.strengths.extend(peaks.iter().zip(&self.links).map(|(peak, &link)| strength(peak, link)));
        Some(*self.strengths.select_nth_unstable_by(most - 1, |a, b| b.total_cmp(a)).1)
    }
}

fn strength(peak: &Peak, previous: Option<u16>) -> f32 {
    peak.power() * if previous.is_some() { INCUMBENCY } else { 1.0 }
}

impl Peak {
    /// This sine's track over the next hop, if its chirp and growth stay as they are.
    pub(crate) fn extrapolated(&self, clock: Clock) -> Track {
        let seconds = clock.hop_seconds();
        let glide_hz = self.hz_per_second * seconds;
        let swell = (1.0 + self.growth_per_second * seconds).clamp(0.0, 2.0);
        let end = Partial {
            hz: self.hz + glide_hz,
            amplitude: self.amplitude.map(|amplitude| amplitude * swell),
            phase_turns: self.phase_turns.map(|turns| turns + (self.hz + glide_hz / 2.0) * seconds),
        };
        Track { start: self.partial(), end }
    }

    #[inline]
    pub(crate) fn partial(&self) -> Partial {
        Partial { hz: self.hz, amplitude: self.amplitude, phase_turns: self.phase_turns }
    }
}

impl Partial {
    /// The mean square, summed over the channels.
    #[inline]
    pub(crate) fn power(&self) -> f32 {
        (self.amplitude[0].powi(2) + self.amplitude[1].powi(2)) / 2.0
    }

    /// The same sine, silent, a moment later or earlier.
    pub(crate) fn faded(&self, seconds: f32) -> Partial {
        let phase_turns = self.phase_turns.map(|turns| wrap_turns(turns + self.hz * seconds));
        Partial { hz: self.hz, amplitude: [0.0; MAX_CHANNELS], phase_turns }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A hop is 16/3 ms.
    fn tracker() -> Tracker {
        Tracker::new(Clock::new(48_000.0), 16)
    }

    fn peak(hz: f32, amplitude: f32) -> Peak {
        Peak { hz, amplitude: [amplitude, 0.0], ..Peak::default() }
    }

    /// Each track's frequency and amplitude at its start, and then at its end.
    fn step(tracker: &mut Tracker, peaks: &[Peak], most: usize, is_before_onset: bool) -> Vec<[f32; 4]> {
        tracker.update(&mut peaks.to_vec(), most, is_before_onset);
        tracker
            .tracks
            .iter()
            .map(|Track { start, end }| [start.hz, start.amplitude[0], end.hz, end.amplitude[0]])
            .collect()
    }

    #[test]
    fn near_peaks_are_joined_and_the_others_are_born_from_silence_and_die_into_it() {
        let mut tracker = tracker();
        step(&mut tracker, &[peak(100.0, 1.0), peak(130.0, 0.5), peak(1000.0, 0.25)], 16, false);
        let tracks = step(&mut tracker, &[peak(120.0, 0.75), peak(1200.0, 0.125)], 16, false);
        let wanted = [
            [130.0, 0.5, 120.0, 0.75],
            [1200.0, 0.0, 1200.0, 0.125],
            [100.0, 1.0, 100.0, 0.0],
            [1000.0, 0.25, 1000.0, 0.0],
        ];
        assert_eq!(tracks, wanted);
        // 1,200 Hz turns 6.4 times in a hop, and 1,000 Hz 5 1/3 times.
        assert!((tracker.tracks[1].start.phase_turns[0] + 0.4).abs() < 1e-4);
        assert!((tracker.tracks[3].end.phase_turns[0] - 1.0 / 3.0).abs() < 1e-4);
    }

    #[test]
    fn harmonics_that_glide_by_their_whole_spacing_in_a_hop_keep_their_tracks() {
        let gliding =
            |from_hz: f32| [0.0, 160.0, 320.0].map(|hz| Peak { hz_per_second: 30_000.0, ..peak(from_hz + hz, 1.0) });
        let mut tracker = tracker();
        step(&mut tracker, &gliding(3000.0), 16, false);
        let tracks = step(&mut tracker, &gliding(3160.0), 16, false);
        assert_eq!(tracks, [3000.0, 3160.0, 3320.0].map(|hz| [hz, 1.0, hz + 160.0, 1.0]));
    }

    #[test]
    fn nothing_starts_or_grows_just_before_an_onset() {
        let mut tracker = tracker();
        step(&mut tracker, &[peak(200.0, 0.5), peak(400.0, 0.5)], 16, false);
        let tracks = step(&mut tracker, &[peak(200.0, 1.0), peak(400.0, 0.25), peak(900.0, 1.0)], 16, true);
        assert_eq!(tracks, [[200.0, 0.5, 200.0, 0.5], [400.0, 0.5, 400.0, 0.25]]);
    }

    #[test]
    fn a_newcomer_needs_twice_the_power_to_unseat_a_track_and_they_change_places_in_four_hops() {
        let mut tracker = tracker();
        step(&mut tracker, &[peak(200.0, 1.0)], 1, false);
        assert_eq!(step(&mut tracker, &[peak(200.0, 1.0), peak(900.0, 1.4)], 1, false), [[200.0, 1.0, 200.0, 1.0]]);
        for share in [0.25, 0.5, 0.75, 1.0] {
            let tracks = step(&mut tracker, &[peak(200.0, 1.0), peak(900.0, 8.0)], 1, false);
            let amplitude = |hz: f32| tracks.iter().find(|track| track[2] == hz).map(|track| track[3]);
            assert_eq!([amplitude(200.0), amplitude(900.0)], [Some(1.0 - share), Some(8.0 * share)]);
        }
    }
}
