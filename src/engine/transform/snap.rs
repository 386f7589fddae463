//! `snap`: each sine flies to the nearest note of a scale.
//!
//! Several sines on one note would add with arbitrary phases, and could cancel. So each note has a sine of its own, and
//! a sine that lands on the note hands its power to that one. In the swarm's frame the noise does the same.

use crate::engine::frame::{Frame, KEYS, SINE_IDS, SNAP_IDS, Sine};
use crate::math::{
    Bands, Clock, MAX_CHANNELS, PitchClasses, SILENT_POWER, Tuning, Warp, flushed, lerp, push_bounded, smoothstep,
};

/// A sine leaves its note when it is this far past halfway to the next: the first for its mean pitch, and the second
/// for its present one.
const HYSTERESIS_SEMITONES: [f32; 2] = [0.3, 1.2];
const MEAN_SECONDS: f32 = 0.08;
/// Within this distance of its note, a sine begins to hand its power over.
const LANDING_SEMITONES: f32 = 0.25;
/// Sines hand their power over only from this `snap` up. Under it they are never near enough to the note for long.
const LANDING_FROM: f32 = 0.7;
/// After a sine has left it, a note keeps this share of its power in each hop. So it ends without a click, and rings
/// long enough for a drum to have a pitch.
const RELEASE_SHARE: f32 = 0.66;
/// Noise rings on a note for this long, which also keeps its ragged level from blurring the pitch.
const RING_SECONDS: f32 = 0.02;
/// From the first to the second, more and more of the noise stays noise, so that an S and a hi-hat still hiss.
const HISS_HZ: [f32; 2] = [5000.0, 10_000.0];

#[derive(Clone, Copy, Debug)]
pub(in crate::engine) struct SnapSettings {
    /// From 0 to 1.
    pub(in crate::engine) share: f32,
    pub(in crate::engine) scale: PitchClasses,
    pub(in crate::engine) tuning: Tuning,
    /// The share of the way to its note that a sine aims to cover in a hop, and the share by which its speed follows
    /// that aim, which `inertia` lowers.
    pub(in crate::engine) flight_step: f32,
    pub(in crate::engine) response: f32,
}

/// Pitches are MIDI keys, and speeds are semitones in a hop.
#[derive(Clone, Copy, Default)]
struct Approach {
    mean_key: f32,
    note: usize,
    /// The part of the glide to its note that is still to go.
    lag: f32,
    speed: f32,
    /// The share of its power that it has handed to a note's own sine.
    lent_share: f32,
}

pub(in crate::engine) struct Snap {
    clock: Clock,
    bands: Bands,
    /// By the sines' IDs.
    approaches: Vec<Approach>,
    was_on: bool,
    scale: PitchClasses,
    tuning: Option<Tuning>,
    /// For each key, the scale's notes at or below it and above it.
    neighbours: [[usize; 2]; KEYS],
    /// Where each key's share of the spectrum ends.
    edges_hz: [f32; KEYS],
    notes_hz: [f32; KEYS],
    landed: [[f32; MAX_CHANNELS]; KEYS],
    ringing: [[f32; MAX_CHANNELS]; KEYS],
    sounded: [bool; KEYS],
}

impl Snap {
    pub(in crate::engine) fn new(clock: Clock) -> Self {
        Self {
            clock,
            bands: Bands::new(clock),
            approaches: vec![Approach::default(); SINE_IDS],
            was_on: false,
            scale: PitchClasses::default(),
            tuning: None,
            neighbours: [[0; 2]; KEYS],
            edges_hz: [0.0; KEYS],
            notes_hz: [0.0; KEYS],
            landed: [[0.0; MAX_CHANNELS]; KEYS],
            ringing: [[0.0; MAX_CHANNELS]; KEYS],
            sounded: [false; KEYS],
        }
    }

    pub(in crate::engine) fn reset(&mut self) {
        if std::mem::take(&mut self.was_on) {
            self.landed.fill([0.0; MAX_CHANNELS]);
            self.ringing.fill([0.0; MAX_CHANNELS]);
            self.sounded.fill(false);
            self.scale = PitchClasses::default();
        }
    }

    /// With a `noise_warp`, the noise is moved to the notes too, from the frequencies that the warp will give it.
    pub(in crate::engine) fn apply(&mut self, frame: &mut Frame, settings: SnapSettings, noise_warp: Option<Warp>) {
        // With no key held, the last scale serves while `snap` fades out.
        let scale = if settings.scale.is_empty() { self.scale } else { settings.scale };
        if settings.share == 0.0 || scale.is_empty() {
            return self.reset();
        }
        let tuning = settings.tuning;
        if scale != self.scale || Some(tuning) != self.tuning {
            self.tune(scale, tuning);
        }
        let released = std::mem::replace(&mut self.landed, [[0.0; MAX_CHANNELS]; KEYS]);
        let was_on = std::mem::replace(&mut self.was_on, true);
        let mean_step = self.clock.smoothing_step(MEAN_SECONDS);
        let landing_share = smoothstep((settings.share - LANDING_FROM) / (1.0 - LANDING_FROM));
        for sine in &mut frame.sines {
            let key = tuning.key_at(sine.hz).clamp(0.0, KEYS as f32 - 1.0);
            let approach = self.fly(usize::from(sine.id), key, sine.is_new || !was_on, mean_step, &settings);
            let played_key = lerp(key, approach.note as f32 + approach.lag, settings.share);
            let landed_share =
                landing_share * smoothstep(1.5 - (played_key - approach.note as f32).abs() / LANDING_SEMITONES * 1.5);
            let landed = &mut self.landed[approach.note];
            let power = sine.power();
            *landed = [0, 1].map(|channel| landed[channel] + landed_share * power[channel]);
            sine.hz = tuning.key_hz(played_key).min(self.clock.nyquist_hz());
            let lent_share = landed_share.max(flushed(RELEASE_SHARE * approach.lent_share));
            self.approaches[usize::from(sine.id)].lent_share = lent_share;
            sine.gain *= (1.0 - lent_share).sqrt();
            sine.is_free = true;
        }
        if let Some(warp) = noise_warp {
            self.ring(frame, warp, settings.share * settings.share);
        }
        for (landed, last) in self.landed.as_flattened_mut().iter_mut().zip(released.as_flattened()) {
            *landed = landed.max(flushed(RELEASE_SHARE * last));
        }
        for key in 0..KEYS {
            let power = [0, 1].map(|channel| self.landed[key][channel] + self.ringing[key][channel]);
            let sounds = power[0] + power[1] > SILENT_POWER && self.notes_hz[key] < self.clock.nyquist_hz();
            let is_new = !std::mem::replace(&mut self.sounded[key], sounds);
            if sounds {
                push_bounded(&mut frame.sines, Sine::made(SNAP_IDS + key as u16, self.notes_hz[key], power, is_new));
            }
        }
    }

    fn tune(&mut self, scale: PitchClasses, tuning: Tuning) {
        self.scale = scale;
        self.tuning = Some(tuning);
        let is_note = |key: &usize| scale.has(*key as i32);
        for key in 0..KEYS {
            let below = (0..=key).rev().find(is_note);
            let above = (key + 1..KEYS).find(is_note);
            self.neighbours[key] = [below.or(above), above.or(below)].map(Option::unwrap_or_default);
            self.edges_hz[key] = above.map_or(f32::MAX, |above| tuning.key_hz((key + above) as f32 / 2.0));
            self.notes_hz[key] = tuning.key_hz(key as f32);
        }
    }

    fn nearest(&self, key: f32) -> usize {
        let [below, above] = self.neighbours[(key as usize).min(KEYS - 1)];
        if 2.0 * key < (below + above) as f32 { below } else { above }
    }

    fn fly(&mut self, id: usize, key: f32, is_new: bool, mean_step: f32, settings: &SnapSettings) -> Approach {
        let mut approach = if is_new {
            Approach { mean_key: key, note: self.nearest(key), ..Approach::default() }
        } else {
            self.approaches[id]
        };
        approach.mean_key = lerp(approach.mean_key, key, mean_step);
        let own = approach.note as f32;
        let next = self.nearest(key);
        let past_halfway = |key: f32| ((key - own).abs() - (key - next as f32).abs()) / 2.0;
        let has_left =
            past_halfway(approach.mean_key) > HYSTERESIS_SEMITONES[0] || past_halfway(key) > HYSTERESIS_SEMITONES[1];
        if has_left || !self.scale.has(approach.note as i32) {
            approach.note = next;
            approach.lag = approach.lag + own - next as f32;
            approach.mean_key = key;
        }
        approach.speed = flushed(lerp(approach.speed, -approach.lag * settings.flight_step, settings.response));
        approach.lag = flushed(approach.lag + approach.speed);
        self.approaches[id] = approach;
        approach
    }

    /// Moves this share of the noise to the nearest notes.
    fn ring(&mut self, frame: &mut Frame, warp: Warp, share: f32) {
        let mut fed = [[0.0; MAX_CHANNELS]; KEYS];
        let mut notes = (0..KEYS).filter(|&key| self.scale.has(key as i32)).peekable();
        for (band, bin) in frame.noise.iter_mut().enumerate() {
            let mut from_hz = warp.hz(self.bands.edge_hz(band));
            let to_hz = warp.hz(self.bands.edge_hz(band + 1));
            let taken = share * (1.0 - smoothstep((from_hz - HISS_HZ[0]) / (HISS_HZ[1] - HISS_HZ[0])));
            if taken == 0.0 {
                break;
            }
            let taken_per_hz = taken / (to_hz - from_hz);
            while let Some(&key) = notes.peek() {
                let width_hz = (self.edges_hz[key].min(to_hz) - from_hz).max(0.0);
                fed[key] = [0, 1].map(|channel| fed[key][channel] + bin.power[channel] * taken_per_hz * width_hz);
                from_hz += width_hz;
                if notes.next_if(|_| self.edges_hz[key] < to_hz).is_none() {
                    break;
                }
            }
            *bin = bin.scaled(1.0 - taken);
        }
        let step = self.clock.smoothing_step(RING_SECONDS);
        for (ringing, fed) in self.ringing.as_flattened_mut().iter_mut().zip(fed.as_flattened()) {
            *ringing = flushed(lerp(*ringing, *fed, step));
        }
    }
}
