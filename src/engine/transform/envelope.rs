//! The spectral envelope: a line over the tops of the sines, which `formant` slides them under.
//!
//! As in a true envelope, the pitch sets how closely the line may follow. It passes through every harmonic of a note,
//! and over whatever lies between them. A chord's notes differ in level for other reasons than resonance, so there it
//! keeps to the strongest.

use super::fundamental::Fundamental;
use crate::engine::frame::{MAX_SINES, Sine};
use crate::math::{Clock, lerp, push_bounded};

/// A sine further than this under a neighbour is not part of the envelope. In a note it is 60 dB at the next harmonic,
/// and 4 dB halfway there. In a chord it is 36 dB an octave.
const NOTE_DROP_LOG2: f32 = 20.0;
const CHORD_DROP_LOG2_PER_OCTAVE: f32 = 12.0;
/// Lower pitches are more often the common root of a chord than a voice.
const LEAST_SPACING_HZ: f32 = 70.0;
/// How long a sound still counts as a note when its pitch has been lost, as in a fast glide.
const PITCHED_SECONDS: f32 = 0.1;
/// The fall where a note's harmonics are missing, and above the last sine: 24 dB a harmonic, and 24 dB an octave.
const GAP_LOG2_PER_HARMONIC: f32 = 8.0;
const TAIL_LOG2_PER_OCTAVE: f32 = 8.0;
/// The corners of a chord's envelope lie about this share of their frequency apart.
const CHORD_SPACING_SHARE: f32 = 0.25;
/// Keeps the rules for a single note from applying to a sound that is only partly one.
const PITCHED_EXPONENT: i32 = 4;

#[derive(Clone, Copy)]
struct Corner {
    hz: f32,
    octaves: f32,
    power_log2: f32,
    /// The power of the weaker sines nearby that were left out of the envelope. It is added to this corner's.
    hidden_power: f32,
}

pub(super) struct SpectralEnvelope {
    forget_share: f32,
    fundamental: Fundamental,
    /// How far the sound has lately been one note, from 0 to 1, and how far apart its harmonics were.
    pitched_share: f32,
    spacing_hz: f32,
    corners: Vec<Corner>,
    strongest_log2: f32,
}

impl SpectralEnvelope {
    pub(super) fn new(clock: Clock) -> Self {
        Self {
            forget_share: clock.smoothing_step(PITCHED_SECONDS),
            fundamental: Fundamental::default(),
            pitched_share: 0.0,
            spacing_hz: LEAST_SPACING_HZ,
            corners: Vec::with_capacity(MAX_SINES),
            strongest_log2: 0.0,
        }
    }

    pub(super) fn reset(&mut self) {
        (self.fundamental, self.pitched_share, self.spacing_hz) = (Fundamental::default(), 0.0, LEAST_SPACING_HZ);
    }

    /// The sines are in order of frequency.
    pub(super) fn fit(&mut self, sines: &[Sine]) {
        self.follow_pitch(sines);
        let Self { pitched_share, spacing_hz, .. } = *self;
        let hides = |corner: Corner, other: Corner| {
            let in_chord = CHORD_DROP_LOG2_PER_OCTAVE * (corner.octaves - other.octaves).abs();
            let in_note = NOTE_DROP_LOG2 * ((corner.hz - other.hz) / spacing_hz).powi(4);
            corner.power_log2 - other.power_log2 > lerp(in_chord, in_note, pitched_share.powi(PITCHED_EXPONENT))
        };
        self.corners.clear();
        for sine in sines {
            let power_log2 = sine.total_power().max(1e-20).log2();
            let mut corner = Corner { hz: sine.hz, octaves: sine.hz.log2(), power_log2, hidden_power: 0.0 };
            while let Some(last) = self.corners.pop_if(|last| hides(corner, *last)) {
                corner.hidden_power += last.power_log2.exp2() + last.hidden_power;
            }
            match self.corners.last_mut().filter(|last| hides(**last, corner)) {
                Some(last) => last.hidden_power += sine.total_power() + corner.hidden_power,
                None => push_bounded(&mut self.corners, corner),
            }
        }
        for corner in &mut self.corners {
            corner.power_log2 = (corner.power_log2.exp2() + corner.hidden_power).log2();
        }
        self.strongest_log2 = self.corners.iter().map(|corner| corner.power_log2).fold(f32::MIN, f32::max);
    }

    fn follow_pitch(&mut self, sines: &[Sine]) {
        self.fundamental.update(sines);
        let share = self.fundamental.pitched_share();
        let remembered = self.pitched_share * (1.0 - self.forget_share);
        if share > 0.5 * remembered {
            self.spacing_hz = self.fundamental.hz.max(LEAST_SPACING_HZ);
        }
        self.pitched_share = share.max(if remembered < 1e-3 { 0.0 } else { remembered });
    }

    pub(super) fn pitched_share(&self) -> f32 {
        self.pitched_share
    }

    /// The width of the spectrum that a sine of the envelope stands for.
    pub(super) fn spacing_hz(&self, hz: f32) -> f32 {
        lerp(CHORD_SPACING_SHARE * hz, self.spacing_hz, self.pitched_share)
    }

    /// The mean square of a sine that lies on the envelope here. Under the first sine it is flat. In a gap and above the
    /// last it falls, but no further than it lies under the strongest sine, so a lone tone keeps its level anywhere.
    ///
    /// `above` is the index of the first corner above the last frequency that was asked for, or 0. The search starts there.
    #[inline]
    pub(super) fn power(&self, hz: f32, above: &mut usize) -> f32 {
        *above -= self.corners[..*above].iter().rev().take_while(|corner| corner.hz >= hz).count();
        *above += self.corners[*above..].iter().take_while(|corner| corner.hz < hz).count();
        let above = *above;
        let power_log2 = match (self.corners[..above].last(), self.corners.get(above)) {
            (Some(low), Some(high)) => {
                let line_log2 = lerp(low.power_log2, high.power_log2, (hz - low.hz) / (high.hz - low.hz));
                let missing = ((hz - low.hz).min(high.hz - hz) / self.spacing_hz - 0.5).max(0.0);
                line_log2
                    - (GAP_LOG2_PER_HARMONIC * missing).min(self.strongest_log2 - line_log2)
                        * self.pitched_share.powi(PITCHED_EXPONENT)
            }
            (Some(last), None) => {
                let fall_log2 = TAIL_LOG2_PER_OCTAVE * (hz / last.hz).log2();
                last.power_log2 - fall_log2.min(self.strongest_log2 - last.power_log2)
            }
            (None, Some(first)) => first.power_log2,
            (None, None) => return 0.0,
        };
        power_log2.exp2()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fitted(lines: impl Iterator<Item = (f32, f32)>) -> SpectralEnvelope {
        let mut sines: Vec<Sine> = lines.map(|(hz, power)| Sine::made(0, hz, [power, 0.0], true)).collect();
        sines.sort_by(|a, b| a.hz.total_cmp(&b.hz));
        let mut envelope = SpectralEnvelope::new(Clock::new(48_000.0));
        envelope.fit(&sines);
        envelope
    }

    fn db(power: f32) -> f32 {
        10.0 * power.log10()
    }

    /// The power gain of four two-pole resonators in series.
    fn vowel(hz: f32) -> f32 {
        let resonance = |(centre, width): (f32, f32)| {
            centre.powi(4) / ((centre.powi(2) - hz.powi(2)).powi(2) + (width * hz).powi(2))
        };
        1e-4 * [(500.0, 130.0), (1500.0, 150.0), (2500.0, 200.0), (3500.0, 250.0)]
            .map(resonance)
            .iter()
            .product::<f32>()
    }

    fn harmonics(pitch_hz: f32) -> impl Iterator<Item = (f32, f32)> {
        (1..(4500.0 / pitch_hz) as u16).map(move |number| pitch_hz * f32::from(number)).map(|hz| (hz, vowel(hz)))
    }

    #[test]
    fn it_follows_the_resonances_of_low_and_high_voices_between_their_harmonics() {
        for (pitch_hz, allowed_db) in [(85.0, 0.4), (150.0, 0.9), (310.0, 2.5)] {
            let envelope = fitted(harmonics(pitch_hz));
            let errors = (320..4000u16).map(f32::from).map(|hz| db(envelope.power(hz, &mut 0) / vowel(hz)).powi(2));
            let rms_db = (errors.sum::<f32>() / 3680.0).sqrt();
            assert!(rms_db < allowed_db, "{pitch_hz} Hz: {rms_db} dB");
        }
    }

    #[test]
    fn it_passes_over_faint_sines_between_the_harmonics() {
        let between = harmonics(200.0).map(|(hz, _)| (hz + 90.0, 0.01 * vowel(hz + 90.0)));
        let clean = fitted(harmonics(200.0));
        let soiled = fitted(harmonics(200.0).chain(between));
        assert!(
            (200..4000u16).map(f32::from).all(|hz| db(clean.power(hz, &mut 0) / soiled.power(hz, &mut 0)).abs() < 0.5)
        );
    }

    #[test]
    fn a_soft_note_in_a_cluster_makes_no_dip() {
        let lines = [(1000.0, 1.0), (1059.0, 0.01), (1189.0, 1.0), (1498.0, 1.0), (1587.0, 1.0), (1888.0, 1.0)];
        assert!(db(fitted(lines.into_iter()).power(1059.0, &mut 0)).abs() < 0.1);
    }

    #[test]
    fn a_lone_tone_has_a_flat_one_and_a_faint_top_falls_away() {
        let lone = fitted([(440.0, 0.1)].into_iter());
        assert!([20.0, 440.0, 9000.0].into_iter().all(|hz| db(lone.power(hz, &mut 0) / 0.1).abs() < 0.01));
        let fading = fitted([(400.0, 1.0), (800.0, 0.03), (1200.0, 1e-3)].into_iter());
        assert!((db(fading.power(2400.0, &mut 0)) + 30.0 + 24.08).abs() < 0.01);
    }
}
