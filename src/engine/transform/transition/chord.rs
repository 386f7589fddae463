//! The notes of a sound, followed from frame to frame: one for a voice, several for a chord, and none to speak of for
//! drums.

use super::super::fundamental::Fundamental;
use crate::engine::frame::Sine;
use crate::math::{Clock, SILENT_POWER, flushed, lerp};

pub(super) const MOST_NOTES: usize = 12;
/// A note may move this far in a frame: about three quarters of a semitone.
const SAME_OCTAVES: f32 = 0.06;
/// The power that a sine needs to start a note of a chord, and to continue one, as shares of the strongest sine's.
const NOTE_SHARES: [f32; 2] = [0.03, 0.003];
const LOWEST_HZ: f32 = 38.0;
const HIGHEST_HZ: f32 = 1400.0;
/// A sine within this share of a lower note's harmonic is that harmonic.
const HARMONIC_TOLERANCE: f32 = 0.018;
/// How long a note must be heard before it counts: in a chord, and in a melody. Until then a short gap ends it.
const PROVING_SECONDS: [f32; 2] = [0.09, 0.025];
const SHORT_GAP_SECONDS: f32 = 0.02;
/// -24 dB. What lies further under the sound's recent peak is a breath or a tail, and must not pull the other sound's
/// pitch.
const AUDIBLE_SHARE: f32 = 0.004;
const LOUDEST_SECONDS: f32 = 2.0;
const POWER_SECONDS: f32 = 0.1;
/// A note is kept through a gap this long. A melody's last note is kept through a breath, so that the other sound does
/// not slide back to its own pitch.
const LINGERING_SECONDS: f32 = 0.25;
const BREATH_SECONDS: f32 = 1.2;
/// Hysteresis: a sound becomes a melody when its mean harmonic fit rises over the second, and stops being one under the
/// first.
const MELODY_FITS: [f32; 2] = [0.66, 0.76];
const LEAST_FIT: f32 = 0.6;
const FIT_SECONDS: f32 = 1.5;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct DetectedNote {
    /// A serial number, which tells it from earlier notes in the same slot.
    pub(super) number: u32,
    pub(super) hz: f32,
    /// The mean power of its fundamental, as a share of the sound's strongest sine.
    pub(super) strength: f32,
    pub(super) is_proven: bool,
    heard_seconds: f32,
    silent_seconds: f32,
    /// The interval to its counterpart in the other sound, and that note's number.
    pub(super) interval_octaves: f32,
    pub(super) partner: Option<u32>,
}

impl DetectedNote {
    pub(super) fn is_new(&self) -> bool {
        self.heard_seconds == 0.0
    }

    pub(super) fn is_sounding(&self) -> bool {
        self.silent_seconds == 0.0
    }

    pub(super) fn silent_share(&self) -> f32 {
        self.silent_seconds / LINGERING_SECONDS
    }

    /// How far a frequency is from the nearest harmonic, as a share of itself, and that harmonic's number.
    #[inline]
    pub(super) fn miss(&self, hz: f32) -> (f32, f32) {
        let harmonic = ((hz / self.hz + 0.5) as i32).max(1) as f32;
        ((1.0 - harmonic * self.hz / hz).abs(), harmonic)
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Chord {
    pub(super) notes: [Option<DetectedNote>; MOST_NOTES],
    pub(super) is_melody: bool,
    fundamental: Fundamental,
    /// The mean of the fit times the amplitude, and of the amplitude.
    fit_moments: [f32; 2],
    loudest_power: f32,
    notes_made: u32,
}

impl Chord {
    /// The sines are in order of frequency. The first frame's notes count at once, since they may have begun long
    /// before.
    pub(super) fn update(&mut self, sines: &[Sine], is_first: bool, clock: Clock) {
        self.listen(sines, clock);
        let proving_seconds = PROVING_SECONDS[usize::from(self.is_melody)];
        for note in self.notes.iter_mut().flatten() {
            note.is_proven |= is_first || note.heard_seconds >= proving_seconds;
        }
    }

    /// The proven note that sounded last.
    pub(super) fn latest(&self) -> Option<&DetectedNote> {
        self.notes
            .iter()
            .flatten()
            .filter(|note| note.is_proven)
            .min_by(|a, b| a.silent_seconds.total_cmp(&b.silent_seconds))
    }

    fn listen(&mut self, sines: &[Sine], clock: Clock) {
        self.loudest_power = flushed(self.loudest_power * (1.0 - clock.smoothing_step(LOUDEST_SECONDS)));
        let breathing = self.latest().filter(|_| self.is_melody).map(|note| note.number);
        for slot in &mut self.notes {
            slot.iter_mut().for_each(|note| note.silent_seconds += clock.hop_seconds());
            slot.take_if(|note| {
                let lingering_seconds = if breathing == Some(note.number) { BREATH_SECONDS } else { LINGERING_SECONDS };
                note.silent_seconds > if note.is_proven { lingering_seconds } else { SHORT_GAP_SECONDS }
            });
        }
        let Some(strongest) = sines.iter().max_by(|a, b| a.total_power().total_cmp(&b.total_power())) else { return };
        let power = strongest.total_power();
        self.loudest_power = self.loudest_power.max(power);
        if power < SILENT_POWER.max(AUDIBLE_SHARE * self.loudest_power) {
            return;
        }
        self.follow_fit(sines, power.sqrt(), clock);
        if self.is_melody {
            if self.fundamental.fit > LEAST_FIT {
                self.hear(self.fundamental.hz, 1.0, clock);
            }
            return;
        }
        let top_hz = HIGHEST_HZ.max(strongest.hz);
        let loud = sines.iter().filter(|sine| sine.total_power() > NOTE_SHARES[1] * power);
        for sine in loud.filter(|sine| (LOWEST_HZ..=top_hz).contains(&sine.hz)) {
            let is_loud = sine.total_power() > NOTE_SHARES[0] * power || self.slot_near(sine.hz).is_some();
            let explains = |note: &DetectedNote| note.is_sounding() && note.miss(sine.hz).0 < HARMONIC_TOLERANCE;
            if is_loud && !self.notes.iter().flatten().any(explains) {
                self.hear(sine.hz, sine.total_power() / power, clock);
            }
        }
    }

    fn follow_fit(&mut self, sines: &[Sine], amplitude: f32, clock: Clock) {
        self.fundamental.update(sines);
        let now = [self.fundamental.fit * amplitude, amplitude];
        self.fit_moments =
            [0, 1].map(|at| flushed(lerp(self.fit_moments[at], now[at], clock.smoothing_step(FIT_SECONDS))));
        self.is_melody = self.fit_moments[0] > MELODY_FITS[usize::from(!self.is_melody)] * self.fit_moments[1];
    }

    fn slot_near(&self, hz: f32) -> Option<usize> {
        let distances = self
            .notes
            .iter()
            .enumerate()
            .filter_map(|(slot, note)| Some((slot, (hz / note.as_ref()?.hz).log2().abs())));
        distances
            .filter(|&(_, octaves)| octaves < SAME_OCTAVES)
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(slot, _)| slot)
    }

    fn hear(&mut self, hz: f32, strength: f32, clock: Clock) {
        if let Some(note) = self.slot_near(hz).and_then(|slot| self.notes[slot].as_mut()) {
            if !note.is_sounding() {
                let strength = lerp(note.strength, strength, clock.smoothing_step(POWER_SECONDS));
                *note = DetectedNote {
                    hz,
                    strength,
                    heard_seconds: note.heard_seconds + clock.hop_seconds(),
                    silent_seconds: 0.0,
                    ..*note
                };
            }
            return;
        }
        let idleness = |slot: &Option<DetectedNote>| slot.map_or(f32::MAX, |note| note.silent_seconds);
        let idlest = self.notes.iter_mut().max_by(|a, b| idleness(a).total_cmp(&idleness(b)));
        if let Some(slot) = idlest.filter(|slot| idleness(slot) > 0.0) {
            self.notes_made = self.notes_made.wrapping_add(1);
            *slot = Some(DetectedNote { number: self.notes_made, hz, strength, ..DetectedNote::default() });
        }
    }
}
