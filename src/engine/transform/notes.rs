//! `notes`: the harmonics of the held keys take the place of the sound, and take its colour.

use super::colour::{Colour, Place, powers};
use super::key_colour::KeyColour;
use crate::engine::frame::{Frame, HELD_KEY_IDS, NOTE_HARMONICS, Sine};
use crate::engine::keyboard::MAX_NOTES;
use crate::engine::voices::{VoicedNote, Voices};
use crate::math::{Bands, Clock, NoiseBin, push_bounded, smoothstep};

/// The harmonics of all keys together.
const MOST_HARMONICS: usize = 512;
/// From the first to the second, more and more of the noise stays noise, or a sung S would be a buzz.
const SIBILANTS_HZ: [f32; 2] = [4500.0, 9000.0];
/// What lies under this ratio of the lowest key goes to the keys' fundamentals, so that high keys sound over a bass.
const UNDER_RATIO: f32 = 0.8;
/// -70 dB. Bounds the gain of a band in which the keys have next to no harmonics.
const FLOOR_SHARE: f32 = 1e-7;
/// The most that the harmonics are raised to make up for power that lies where there are none.
const MOST_MAKE_UP: f32 = 16.0;
/// A key has no harmonics above this.
const HIGHEST_HARMONIC_HZ: f32 = 16_000.0;

struct KeyHarmonic {
    id: u16,
    /// It counts from 1.
    number: usize,
    hz: f32,
    power: f32,
    is_new: bool,
}

pub(in crate::engine) struct Notes {
    bands: Bands,
    noise_places: Vec<Place>,
    /// Key by key.
    harmonics: Vec<KeyHarmonic>,
    key_colour: KeyColour,
    /// How many harmonics each key's slot had at the last frame.
    sounded: [usize; MAX_NOTES],
    /// Whether the last frame had only the keys' harmonics. The sound's own sines must then come back as new, since
    /// later stages have lost track of them.
    was_alone: bool,
}

impl Notes {
    pub(in crate::engine) fn new(clock: Clock) -> Self {
        Self {
            bands: Bands::new(clock),
            noise_places: Place::of_noise(clock),
            harmonics: Vec::with_capacity(MOST_HARMONICS),
            key_colour: KeyColour::new(clock),
            sounded: [0; MAX_NOTES],
            was_alone: false,
        }
    }

    pub(in crate::engine) fn reset(&mut self) {
        self.sounded = [0; MAX_NOTES];
        self.was_alone = false;
        self.key_colour.reset();
    }

    pub(in crate::engine) fn apply(&mut self, frame: &mut Frame, voices: &Voices, share: f32) {
        let sounded = std::mem::take(&mut self.sounded);
        if std::mem::take(&mut self.was_alone) {
            frame.sines.iter_mut().for_each(|sine| sine.is_new = true);
        }
        if share == 0.0 || voices.is_empty() {
            return self.key_colour.reset();
        }
        let top_hz = self.gather(voices, sounded);
        let [left, right] = frame.power();
        let stereo = [left, right].map(|power| power / (left + right + 1e-30));

        let tones = frame.sines.iter().map(|sine| (sine.hz, f32::from(sine.hz <= top_hz)));
        let bands = (0..).map(|band| self.bands.middle_hz(band)).map(|hz| (hz, 1.0 - noise_share(hz, top_hz)));
        let taken = powers(frame, &self.noise_places).zip(tones.chain(bands));
        let taken = taken.map(|((place, power), (hz, share))| (place, hz, power * share));
        if voices.is_gated() {
            let colour = Colour::of(taken.map(|(place, _, power)| (place, power)));
            self.key_colour.update(&frame.sines, &colour);
            colour_each_key(&mut self.harmonics, &self.key_colour, colour.total());
        } else {
            colour_the_chord(&mut self.harmonics, taken);
        }

        self.make_room(frame, share, top_hz);
        for &KeyHarmonic { id, hz, power, is_new, .. } in &self.harmonics {
            push_bounded(&mut frame.sines, Sine::made(id, hz, stereo.map(|side| side * share * power), is_new));
        }
    }

    /// Lists the keys' harmonics with no colour yet, and returns the highest frequency among them.
    fn gather(&mut self, voices: &Voices, sounded: [usize; MAX_NOTES]) -> f32 {
        let most = (MOST_HARMONICS / voices.notes().count()).min(NOTE_HARMONICS);
        let limit_hz = self.bands.edge_hz(self.bands.count() - 1).min(HIGHEST_HARMONIC_HZ);
        let mut top_hz = 0.0f32;
        self.harmonics.clear();
        for VoicedNote { note, slot, is_new } in voices.notes() {
            self.sounded[slot] = ((limit_hz / note.hz) as usize).min(most);
            for number in 1..=self.sounded[slot] {
                let harmonic = KeyHarmonic {
                    id: HELD_KEY_IDS + (slot * NOTE_HARMONICS + number - 1) as u16,
                    number,
                    hz: note.hz * number as f32,
                    // Within a band, a louder key gets the greater share.
                    power: note.gain * note.gain / number as f32,
                    is_new: is_new || number > sounded[slot],
                };
                top_hz = top_hz.max(harmonic.hz + note.hz / 2.0);
                push_bounded(&mut self.harmonics, harmonic);
            }
        }
        top_hz
    }

    /// Takes `share` of the sound away. Its sines above the keys' harmonics turn to noise.
    fn make_room(&mut self, frame: &mut Frame, share: f32, top_hz: f32) {
        for (band, bin) in frame.noise.iter_mut().enumerate() {
            *bin = bin.scaled(1.0 - share * (1.0 - noise_share(self.bands.middle_hz(band), top_hz)));
        }
        for sine in frame.sines.iter_mut() {
            if sine.hz > top_hz {
                let bin = &mut frame.noise[self.bands.band_at(sine.hz)];
                *bin = *bin + NoiseBin::coherent(sine.power()).scaled(share);
            }
            sine.gain *= (1.0 - share).sqrt();
        }
        if share == 1.0 {
            frame.sines.clear();
            self.was_alone = true;
        }
    }
}

/// The share of the noise that stays noise.
fn noise_share(hz: f32, top_hz: f32) -> f32 {
    smoothstep((hz - SIBILANTS_HZ[0]) / (SIBILANTS_HZ[1] - SIBILANTS_HZ[0])).max(f32::from(hz > top_hz))
}

/// Gives all the harmonics together the sound's power in each band. The sound comes as places, frequencies and powers.
fn colour_the_chord(harmonics: &mut [KeyHarmonic], sound: impl Iterator<Item = (Place, f32, f32)>) {
    let (lowest_hz, fundamentals_power) = (harmonics.iter().filter(|harmonic| harmonic.number == 1))
        .fold((f32::MAX, 1e-30), |(lowest, sum), harmonic| (lowest.min(harmonic.hz), sum + harmonic.power));
    let mut under = 0.0;
    let wanted = Colour::of(sound.map(|(place, hz, power)| {
        let under_share = 1.0 - smoothstep((hz / lowest_hz - UNDER_RATIO) / (1.0 - UNDER_RATIO) + 0.5);
        under += power * under_share;
        (place, power * (1.0 - under_share))
    }));
    let gains = wanted.gains_for(harmonics.iter().map(|plain| (Place::of(plain.hz), plain.power)), FLOOR_SHARE);
    let shaped = |plain: &KeyHarmonic| {
        let gain = gains.at(Place::of(plain.hz));
        plain.power * gain * gain
    };
    let scale = (wanted.total() / (harmonics.iter().map(shaped).sum::<f32>() + 1e-30)).min(MOST_MAKE_UP);
    for plain in harmonics {
        plain.power = scale * shaped(plain) + f32::from(plain.number == 1) * under * (plain.power / fundamentals_power);
    }
}

/// Gives each key the sound's colour by itself, and a share of `power` by its gain.
fn colour_each_key(harmonics: &mut [KeyHarmonic], colour: &KeyColour, power: f32) {
    let fundamentals = harmonics.iter().filter(|harmonic| harmonic.number == 1);
    let keys_power = fundamentals.map(|fundamental| fundamental.power).sum::<f32>() + 1e-30;
    for key in harmonics.chunk_by_mut(|_, next| next.number > 1) {
        let key_hz = key[0].hz;
        let key_power = power * (key[0].power / keys_power);
        key.iter_mut().for_each(|harmonic| harmonic.power = colour.weight(key_hz, harmonic.number));
        let weights = key.iter().map(|harmonic| harmonic.power).sum::<f32>() + 1e-30;
        key.iter_mut().for_each(|harmonic| harmonic.power = key_power * (harmonic.power / weights));
    }
}
