//! `notes`: the harmonics of the held keys take the place of the sound, and take its colour.

use super::colour::{Colour, Place, powers};
use crate::engine::frame::{Frame, NOTE_HARMONICS, NOTE_IDS, Sine};
use crate::engine::keyboard::{HeldNote, MAX_NOTES};
use crate::math::{Bands, Clock, NoiseBin, push_bounded, smoothstep};

/// The harmonics of all keys together.
const MOST_HARMONICS: usize = 512;
/// Between these, noise stays noise, or a sung S would be a buzz.
const SIBILANTS_HZ: [f32; 2] = [4500.0, 9000.0];
/// What lies under this ratio of the lowest key goes to the keys' fundamentals, so that high keys sound over a bass.
const UNDER_RATIO: f32 = 0.8;
const FLOOR_SHARE: f32 = 1e-7;
/// The most that the harmonics are raised to make up for power that lies where there are none.
const MOST_MAKE_UP: f32 = 16.0;

pub(in crate::engine) struct Notes {
    bands: Bands,
    noise_places: Vec<Place>,
    /// The harmonics, before they have a colour: each one's ID, frequency and power.
    harmonics: Vec<(u16, f32, f32)>,
    /// How many each key's slot had at the last frame.
    sounded: [usize; MAX_NOTES],
    /// Whether the sound's own sines were left out of it, so that later stages have lost track of them.
    was_alone: bool,
}

impl Notes {
    pub(in crate::engine) fn new(clock: Clock) -> Self {
        Self {
            bands: Bands::new(clock),
            noise_places: Place::of_noise(clock),
            harmonics: Vec::with_capacity(MOST_HARMONICS),
            sounded: [0; MAX_NOTES],
            was_alone: false,
        }
    }

    pub(in crate::engine) fn reset(&mut self) {
        self.sounded = [0; MAX_NOTES];
        self.was_alone = false;
    }

    pub(in crate::engine) fn apply(
        &mut self,
        frame: &mut Frame,
        notes: impl ExactSizeIterator<Item = HeldNote>,
        share: f32,
    ) {
        let sounded = std::mem::take(&mut self.sounded);
        if std::mem::take(&mut self.was_alone) {
            frame.sines.iter_mut().for_each(|sine| sine.is_new = true);
        }
        if share == 0.0 || notes.len() == 0 {
            return;
        }
        let top_hz = self.gather(notes);
        let noise_share = |hz: f32| {
            smoothstep((hz - SIBILANTS_HZ[0]) / (SIBILANTS_HZ[1] - SIBILANTS_HZ[0])).max(f32::from(hz > top_hz))
        };
        let [left, right] = frame.power();
        let stereo = [left, right].map(|power| power / (left + right + 1e-30));

        let is_fundamental = |id: u16| usize::from(id - NOTE_IDS).is_multiple_of(NOTE_HARMONICS);
        let (lowest_hz, fundamentals_power) = (self.harmonics.iter().filter(|(id, ..)| is_fundamental(*id)))
            .fold((f32::MAX, 1e-30), |(lowest, sum), &(_, hz, power)| (lowest.min(hz), sum + power));
        let tones = frame.sines.iter().map(|sine| (sine.hz, f32::from(sine.hz <= top_hz)));
        let bands = (0..).map(|band| self.bands.middle_hz(band)).map(|hz| (hz, 1.0 - noise_share(hz)));
        let mut under = 0.0;
        let wanted = Colour::of(powers(frame, &self.noise_places).zip(tones.chain(bands)).map(
            |((place, power), (hz, taken))| {
                let under_share = 1.0 - smoothstep((hz / lowest_hz - UNDER_RATIO) / (1.0 - UNDER_RATIO) + 0.5);
                under += power * taken * under_share;
                (place, power * taken * (1.0 - under_share))
            },
        ));
        for (band, bin) in frame.noise.iter_mut().enumerate() {
            *bin = bin.scaled(1.0 - share * (1.0 - noise_share(self.bands.middle_hz(band))));
        }
        for sine in frame.sines.iter_mut() {
            if sine.hz > top_hz {
                let bin = &mut frame.noise[self.bands.band_at(sine.hz)];
                *bin = NoiseBin::sum(&[*bin, NoiseBin::coherent(sine.power()).scaled(share)]);
            }
            sine.gain *= (1.0 - share).sqrt();
        }
        if share == 1.0 {
            frame.sines.clear();
            self.was_alone = true;
        }

        let plain = self.harmonics.iter().map(|&(_, hz, power)| (Place::of(hz), power));
        let gains = wanted.gains_for(plain.clone(), FLOOR_SHARE);
        let shaped = plain.map(|(place, power)| power * gains.at(place) * gains.at(place));
        let scale = share * (wanted.total() / (shaped.clone().sum::<f32>() + 1e-30)).min(MOST_MAKE_UP);
        for (&(id, hz, plain), power) in self.harmonics.iter().zip(shaped) {
            let power = scale * power + f32::from(is_fundamental(id)) * share * under * (plain / fundamentals_power);
            let slot = usize::from(id - NOTE_IDS) / NOTE_HARMONICS;
            let harmonic = usize::from(id - NOTE_IDS) % NOTE_HARMONICS;
            push_bounded(
                &mut frame.sines,
                Sine::made(id, hz, stereo.map(|side| side * power), harmonic >= sounded[slot]),
            );
        }
    }

    /// Lists the keys' harmonics, and returns the highest frequency among them.
    fn gather(&mut self, notes: impl ExactSizeIterator<Item = HeldNote>) -> f32 {
        let most = (MOST_HARMONICS / notes.len()).min(NOTE_HARMONICS);
        let limit_hz = self.bands.edge_hz(self.bands.count() - 1).min(16_000.0);
        let mut top_hz = 0.0f32;
        self.harmonics.clear();
        for HeldNote { note, slot } in notes {
            self.sounded[slot] = ((limit_hz / note.hz) as usize).min(most);
            for harmonic in 0..self.sounded[slot] {
                // Within a band, a harder note has the greater share.
                let hz = note.hz * (harmonic + 1) as f32;
                let number = (harmonic + 1) as f32;
                let id = NOTE_IDS + (slot * NOTE_HARMONICS + harmonic) as u16;
                push_bounded(&mut self.harmonics, (id, hz, note.velocity * note.velocity / number));
                top_hz = top_hz.max(hz + note.hz / 2.0);
            }
        }
        top_hz
    }
}
