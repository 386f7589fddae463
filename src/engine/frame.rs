//! One hop of a sound, taken apart. The listener makes it, transformations change it, and renderers read it.

use super::keyboard::MAX_NOTES;
use crate::analysis::peak::Peak;
use crate::analysis::tracking::{MAX_TRACKS, Partial};
use crate::math::{Bands, Clock, Detail, Hop, MAX_CHANNELS, NoiseBin, silence, silent_hop};

/// The most sines in a frame.
pub(crate) const MAX_SINES: usize = 4 * MAX_TRACKS;
/// The input's sines have the lowest IDs. The other ranges start at these, in order: the target's sines in `morph`, the
/// target's in `transition`, the notes of `snap`'s scale, and the held keys' harmonics.
pub(super) const MORPH_IDS: u16 = 2 * MAX_TRACKS as u16;
pub(super) const TRANSITION_IDS: u16 = 2 * MORPH_IDS;
pub(super) const SNAP_IDS: u16 = 3 * MORPH_IDS;
pub(super) const HELD_KEY_IDS: u16 = SNAP_IDS + KEYS as u16;
/// One more than the highest ID.
pub(super) const SINE_IDS: usize = HELD_KEY_IDS as usize + MAX_NOTES * NOTE_HARMONICS;
/// MIDI's keys, carried on to 20 kHz.
pub(super) const KEYS: usize = 136;
pub(super) const NOTE_HARMONICS: usize = 56;
/// Spreads the start phases of made sines, so that their sum has a low crest factor.
const GOLDEN_TURNS: f32 = 0.618_034;

/// A sine at the end of the hop.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sine {
    /// As it was measured.
    pub(crate) peak: Peak,
    /// The same for as long as the sine lasts, so that a stage can keep state for it in a table.
    pub(crate) id: u16,
    pub(crate) is_new: bool,
    /// For a new sine, the ID of one that has just ended and whose phase it goes on from.
    pub(crate) predecessor: Option<u16>,
    /// The frequency at which it is played, the gain on its measured amplitude, and the offset to its measured phase in
    /// both channels.
    pub(crate) hz: f32,
    pub(crate) gain: f32,
    pub(crate) offset_turns: f32,
    /// Whether its phase follows its frequency alone, and not the measured one.
    pub(crate) is_free: bool,
}

impl Sine {
    pub(crate) fn new(peak: Peak) -> Self {
        Self { peak, id: 0, is_new: true, predecessor: None, hz: peak.hz, gain: 1.0, offset_turns: 0.0, is_free: false }
    }

    /// A sine that a transformation adds, with this mean square in each channel.
    pub(crate) fn made(id: u16, hz: f32, power: [f32; MAX_CHANNELS], is_new: bool) -> Self {
        let phase_turns = [(f32::from(id % 256).powi(2) * GOLDEN_TURNS).fract(); MAX_CHANNELS];
        let peak = Peak { hz, amplitude: power.map(|power| (2.0 * power).sqrt()), phase_turns, ..Peak::default() };
        Self { id, is_new, is_free: true, ..Self::new(peak) }
    }

    /// As the sines' layer plays it.
    pub(crate) fn played(&self) -> Partial {
        Partial {
            hz: self.hz,
            amplitude: self.peak.amplitude.map(|amplitude| amplitude * self.gain),
            phase_turns: self.peak.phase_turns.map(|turns| turns + self.offset_turns),
        }
    }

    /// The mean square of each channel, as it is played.
    pub(crate) fn power(&self) -> [f32; MAX_CHANNELS] {
        self.peak.amplitude.map(|amplitude| (amplitude * self.gain).powi(2) / 2.0)
    }

    pub(crate) fn total_power(&self) -> f32 {
        self.power()[0] + self.power()[1]
    }

    /// Whether it is played at the frequency of a sine in the input.
    pub(crate) fn is_in_place(&self) -> bool {
        self.hz == self.peak.hz && !self.is_free
    }

    pub(crate) fn is_as_measured(&self) -> bool {
        self.is_in_place() && self.gain == 1.0 && self.offset_turns == 0.0
    }
}

/// The hop's own samples. The first three sum to the input.
pub(crate) struct Waveform {
    pub(crate) sines: Hop,
    pub(crate) transients: Hop,
    pub(crate) remainder: Hop,
    /// The remainder's lowest part, which the noise's spectrum leaves out.
    pub(crate) sub: Hop,
    /// Whether these are the sum of two sounds. The frame's sines have then been merged, and are not these.
    pub(crate) is_blend: bool,
}

pub(crate) struct Frame {
    /// In order of frequency, until the frame is shaped.
    pub(crate) sines: Vec<Sine>,
    /// The spectrum that the noise layer plays, in `Bands`.
    pub(crate) noise: Vec<NoiseBin>,
    /// Its fine structure, which only steers the phases of the noise layer.
    pub(crate) detail: Detail,
    pub(crate) waveform: Waveform,
    /// How far into this hop an attack starts. The last frame holds nothing of it, and this one has it at full level.
    pub(crate) onset: Option<f32>,
    /// The mean square of the transients over the hop, summed over the channels.
    pub(crate) transient_power: f32,
    /// How much faster the transients are to be played.
    pub(crate) transient_speed: f32,
    /// Whether the sines' phases are the input's, at this frame and the last.
    pub(crate) has_true_phases: bool,
    /// From 1 to 0 as the noise is transformed: how far `waveform.remainder` may still be played for it.
    pub(crate) remainder_share: f32,
    /// How much of the noise is attack that `dissolve` took from the transients.
    pub(crate) dissolved_attack_share: f32,
}

impl Frame {
    pub(crate) fn new(clock: Clock) -> Self {
        Self::with_room(clock, MAX_SINES)
    }

    /// For a frame that only keeps one sound's tracked sines, and gains none by a transformation.
    pub(crate) fn for_tracks(clock: Clock) -> Self {
        Self::with_room(clock, MAX_TRACKS)
    }

    fn with_room(clock: Clock, most_sines: usize) -> Self {
        let bands = Bands::new(clock);
        let hop = || silent_hop(clock.hop);
        Self {
            sines: Vec::with_capacity(most_sines),
            noise: bands.silence(),
            detail: Detail::new(clock),
            waveform: Waveform { sines: hop(), transients: hop(), remainder: hop(), sub: hop(), is_blend: false },
            onset: None,
            transient_power: 0.0,
            transient_speed: 1.0,
            has_true_phases: true,
            remainder_share: 1.0,
            dissolved_attack_share: 0.0,
        }
    }

    pub(crate) fn clear(&mut self) {
        self.sines.clear();
        self.noise.fill(NoiseBin::default());
    }

    /// Clears the waveform and the noise's fine structure too.
    pub(crate) fn silence(&mut self) {
        self.clear();
        let Waveform { sines, transients, remainder, sub, .. } = &mut self.waveform;
        [sines, transients, remainder, sub, &mut self.detail.power].into_iter().for_each(silence);
        self.onset = None;
        self.transient_power = 0.0;
    }

    /// Copies all that the swarm reads.
    pub(crate) fn copy_spectrum(&mut self, other: &Self) {
        self.sines.clear();
        self.sines.extend(other.sines.iter().take(self.sines.capacity()));
        self.noise.copy_from_slice(&other.noise);
        self.onset = other.onset;
        self.transient_power = other.transient_power;
        self.has_true_phases = other.has_true_phases;
        self.detail.ratio = 1.0;
        self.detail.share = 0.0;
        self.remainder_share = 0.0;
    }

    /// Multiplies the noise's frequencies, and those of its fine structure, by `ratio`.
    pub(crate) fn slide_noise(&mut self, bands: &Bands, ratio: f32, scratch: &mut [NoiseBin]) {
        bands.slide(&self.noise, ratio, scratch);
        self.noise.copy_from_slice(scratch);
        self.detail.ratio *= ratio;
    }

    pub(crate) fn set_peaks(&mut self, peaks: &[Peak]) {
        self.sines.clear();
        self.sines.extend(peaks.iter().take(self.sines.capacity()).copied().map(Sine::new));
    }

    /// Whether the sines are exactly those of the waveform.
    pub(crate) fn has_plain_sines(&self) -> bool {
        self.has_true_phases && !self.waveform.is_blend && self.sines.iter().all(Sine::is_as_measured)
    }

    /// The mean square of each channel's noise.
    pub(crate) fn noise_power(&self) -> [f32; MAX_CHANNELS] {
        NoiseBin::sum(&self.noise).power
    }

    /// The mean square of each channel's sines and noise.
    pub(crate) fn power(&self) -> [f32; MAX_CHANNELS] {
        let add = |sum: [f32; 2], power: [f32; 2]| [sum[0] + power[0], sum[1] + power[1]];
        add(self.sines.iter().map(Sine::power).fold([0.0; 2], add), self.noise_power())
    }
}
