//! The swarm: gives it a frame to fly to. It has its own copy, since `notes`, `morph_sines` and `snap` treat it apart.

use crate::engine::frame::{Frame, MAX_SINES, SINE_IDS};
use crate::engine::keyboard::{Keyboard, MAX_NOTES};
use crate::engine::snapshot::{Particle, Snapshot};
use crate::engine::target::Target;
use crate::engine::transform::{Shape, Shaper};
use crate::math::{Clock, Hop, Line, SILENT_POWER, Warp, push_bounded};
use crate::swarm::{Attractor, Follow, Forces, MAX_TONES, Note, Sounding, Spectrum, Swarm, SwarmSettings, Tone};
use fearless_simd::Level;

const _: () = assert!(SINE_IDS <= MAX_TONES);

/// What lies around the swarm.
pub(in crate::engine) struct Scene<'a> {
    pub(in crate::engine) target: &'a Target,
    pub(in crate::engine) keyboard: &'a Keyboard,
    /// The frame that the sines' layer plays, and its fader over the swarm's.
    pub(in crate::engine) layers: &'a Frame,
    pub(in crate::engine) layer_ratio: f32,
    /// Whether the swarm is heard a hop later than the sines.
    pub(in crate::engine) is_late: bool,
}

pub(in crate::engine) struct SwarmLayer {
    hop_seconds: f32,
    channels: usize,
    frame: Frame,
    is_blended: bool,
    shaper: Shaper,
    tones: Vec<Tone>,
    target_lines: Vec<Line>,
    notes: Vec<Note>,
    /// Each sine's index in the layers' frame, by its ID.
    twins: Vec<u16>,
    swarm: Swarm,
}

impl SwarmLayer {
    pub(in crate::engine) fn new(clock: Clock, channels: usize, level: Level) -> Self {
        Self {
            hop_seconds: clock.hop_seconds(),
            channels,
            frame: Frame::new(clock),
            is_blended: false,
            shaper: Shaper::new(clock),
            tones: Vec::with_capacity(MAX_SINES),
            target_lines: Vec::with_capacity(MAX_SINES),
            notes: Vec::with_capacity(MAX_NOTES),
            twins: vec![0; SINE_IDS],
            swarm: Swarm::new(clock, channels, level),
        }
    }

    pub(in crate::engine) fn reset(&mut self) {
        self.swarm.reset();
    }

    pub(in crate::engine) fn silence(&mut self) {
        self.shaper.reset();
        self.swarm.silence();
    }

    pub(in crate::engine) fn note_triggers(&mut self, seed: u32, is_scattered: bool) {
        self.swarm.note_triggers(seed, is_scattered);
    }

    pub(in crate::engine) fn rms(&self) -> f32 {
        self.swarm.rms()
    }

    /// Copies the frame before the other layers' is tuned.
    pub(in crate::engine) fn take(&mut self, frame: &Frame, is_blended: bool) {
        self.is_blended = is_blended;
        self.frame.copy_spectrum(frame);
    }

    pub(in crate::engine) fn fly(&mut self, scene: &Scene, shape: &Shape, forces: Forces, settings: &SwarmSettings) {
        let has_goal = shape.morph.sines > 0.0 || shape.notes > 0.0 && scene.keyboard.notes().len() > 0;
        if settings.follow == Follow::Off && has_goal && self.frame.power().iter().sum::<f32>() < SILENT_POWER {
            self.frame.fill_with_breath(self.channels);
        }
        if self.is_blended {
            self.shaper.skip_blend();
        } else {
            self.shaper.blend(&mut self.frame, scene.target, scene.keyboard, shape);
        }
        self.shaper.tune(&mut self.frame, scene.keyboard, shape);
        self.gather_tones(scene);
        self.target_lines.clear();
        let target = scene.target.kept().sines.iter().filter(|_| settings.morph > 0.0);
        self.target_lines.extend(target.map(|sine| Line { hz: shape.warp.hz(sine.hz), power: sine.total_power() }));
        self.notes.clear();
        self.notes.extend(scene.keyboard.notes().map(|held| held.note));
        let sound = Attractor {
            tones: &self.tones,
            noise: &self.frame.noise,
            noise_warp: shape.air_warp.unwrap_or(Warp::NONE),
            power: self.frame.power(),
            target: Spectrum { lines: &self.target_lines, noise: &scene.target.kept().noise },
            notes: &self.notes,
            warp: shape.warp,
        };
        self.swarm.fly(&sound, forces, settings);
    }

    pub(in crate::engine) fn sing(&mut self, output: &mut Hop) {
        self.swarm.sing(self.frame.onset, output);
    }

    /// Where the sines' layer plays the same sine, the swarm takes its phase, so that the two cannot cancel.
    fn gather_tones(&mut self, scene: &Scene) {
        scene.layers.sines.iter().zip(0..).for_each(|(sine, index)| self.twins[usize::from(sine.id)] = index);
        let lead_seconds = if scene.is_late { self.hop_seconds } else { 0.0 };
        self.tones.clear();
        self.tones.extend(self.frame.sines.iter().filter(|sine| sine.total_power() > 0.0).map(|sine| {
            let twin = scene.layers.sines.get(usize::from(self.twins[usize::from(sine.id)]));
            let twin = twin.filter(|twin| twin.id == sine.id && twin.hz == sine.hz);
            let offset_turns = twin.unwrap_or(sine).offset_turns + sine.hz * lead_seconds;
            Tone {
                id: sine.id,
                is_new: sine.is_new,
                hz: sine.hz,
                power: sine.power(),
                phase_turns: sine.peak.phase_turns.map(|turns| turns + offset_turns),
                layer_ratio: twin.map_or(0.0, |twin| {
                    (scene.layer_ratio * (twin.total_power() / sine.total_power()).sqrt()).min(1e3)
                }),
            }
        }));
        if !self.tones.is_sorted_by_key(|tone| tone.hz) {
            self.tones.sort_unstable_by(|a, b| a.hz.total_cmp(&b.hz));
        }
    }

    pub(in crate::engine) fn show(&self, snapshot: &mut Snapshot) {
        snapshot.swarm.clear();
        for Sounding { id, hz, octaves_per_second, weight } in self.swarm.sounding() {
            push_bounded(&mut snapshot.swarm, Particle { hz, octaves_per_second, weight, id: id as u16 });
        }
        snapshot.swarm_rms = self.rms();
    }
}
