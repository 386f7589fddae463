//! The swarm: hands it the peaks and the noise of a frame to fly to.

use crate::engine::frame::{Frame, MAX_SINES, SINE_IDS};
use crate::engine::snapshot::{Particle, Snapshot};
use crate::math::{Clock, Hop, Loudness, Sorter, Warp, WorkingRange, push_bounded};
use crate::swarm::{Attractor, Blend, Forces, MAX_TONES, Sounding, Swarm, SwarmSettings, Tone};
use fearless_simd::Level;

const _: () = assert!(SINE_IDS <= MAX_TONES);

/// What the swarm flies to, and what plays beside it.
pub(in crate::engine) struct SwarmInput<'a> {
    pub(in crate::engine) frame: &'a Frame,
    /// The swarm moves the frame's noise by itself.
    pub(in crate::engine) noise_warp: Warp,
    pub(in crate::engine) blend: Blend<'a>,
    /// The frame that the sines' layer plays.
    pub(in crate::engine) layers: &'a Frame,
    pub(in crate::engine) range: &'a WorkingRange,
    /// The gains of that layer and of the input outside the range, over the swarm's.
    pub(in crate::engine) gain_ratios: [f32; 2],
    /// Whether the swarm is heard a hop later than the sines.
    pub(in crate::engine) is_late: bool,
    /// The gain that the keys' gate gives it at the end of the hop.
    pub(in crate::engine) gate_gain: f32,
}

pub(in crate::engine) struct SwarmLayer {
    hop_seconds: f32,
    tones: Vec<Tone>,
    sorter: Sorter,
    /// Each sine's index in the layers' frame, by its ID.
    twins: Vec<u16>,
    gate_gain: f32,
    /// The share of its power that the range leaves it.
    room_share: f32,
    swarm: Swarm,
}

impl SwarmLayer {
    pub(in crate::engine) fn new(clock: Clock, channels: usize, level: Level) -> Self {
        Self {
            hop_seconds: clock.hop_seconds(),
            tones: Vec::with_capacity(MAX_SINES),
            sorter: Sorter::new(MAX_SINES),
            twins: vec![0; SINE_IDS],
            gate_gain: 0.0,
            room_share: 1.0,
            swarm: Swarm::new(clock, channels, level),
        }
    }

    pub(in crate::engine) fn reset(&mut self) {
        self.swarm.reset();
    }

    pub(in crate::engine) fn silence(&mut self) {
        self.swarm.silence();
        self.gate_gain = 0.0;
    }

    pub(in crate::engine) fn note_triggers(&mut self, seed: u32, is_scattered: bool) {
        self.swarm.note_triggers(seed, is_scattered);
    }

    pub(in crate::engine) fn rms(&self) -> f32 {
        self.swarm.rms()
    }

    pub(in crate::engine) fn fly_flocks(&mut self, scene: &SwarmInput, forces: Forces, settings: &SwarmSettings) {
        let last_gain = std::mem::replace(&mut self.gate_gain, scene.gate_gain);
        if last_gain == 0.0 && scene.gate_gain == 0.0 {
            return self.swarm.wait(settings.follow);
        }
        let gate_kept_share = if scene.gate_gain > last_gain { (last_gain / scene.gate_gain).powi(2) } else { 1.0 };
        self.gather_tones(scene);
        let sound = Attractor {
            tones: &self.tones,
            noise: &scene.frame.noise,
            noise_warp: scene.noise_warp,
            power: scene.frame.power(),
            blend: scene.blend,
        };
        let edges_hz = settings.edges_hz.map(|hz| scene.range.fenced_hz(hz));
        self.swarm.fly_flocks(&sound, forces, &SwarmSettings { edges_hz, gate_kept_share, ..*settings });
        self.room_share = scene.range.room_share(settings.edges_hz);
    }

    pub(in crate::engine) fn move_cloud(&mut self) {
        self.swarm.move_cloud();
    }

    pub(in crate::engine) fn voice_cloud(&mut self) {
        self.swarm.voice_cloud();
        self.swarm.amplify(self.room_share.sqrt());
    }

    pub(in crate::engine) fn loudness(&self) -> Loudness {
        self.swarm.loudness()
    }

    pub(in crate::engine) fn amplify(&mut self, gain: f32) {
        self.swarm.amplify(gain);
    }

    pub(in crate::engine) fn start_render(&mut self) {
        self.swarm.amplify(self.gate_gain);
        self.swarm.start_render();
    }

    /// If an attack starts `onset` of the way into the hop, the gains step there.
    pub(in crate::engine) fn finish_render(&mut self, onset: Option<f32>, output: &mut Hop) {
        self.swarm.finish_render(onset, output);
    }

    /// Where the sines' layer plays the same sine, the swarm takes its phase, so that the two cannot cancel.
    fn gather_tones(&mut self, scene: &SwarmInput) {
        scene.layers.sines.iter().zip(0..).for_each(|(sine, index)| self.twins[usize::from(sine.id)] = index);
        let lead_seconds = if scene.is_late { self.hop_seconds } else { 0.0 };
        let [layer_ratio, outside_ratio] = scene.gain_ratios;
        self.tones.clear();
        self.tones.extend(scene.frame.sines.iter().filter(|sine| sine.total_power() > 0.0).map(|sine| {
            let twin = scene.layers.sines.get(usize::from(self.twins[usize::from(sine.id)]));
            let twin = twin.filter(|twin| twin.id == sine.id && twin.hz == sine.hz);
            let offset_turns = twin.unwrap_or(sine).offset_turns + sine.hz * lead_seconds;
            let twin_amplitude = twin.map_or(0.0, |twin| layer_ratio * twin.total_power().sqrt());
            // At an edge of the range, the untouched input plays a part of the same sine.
            let is_shared = scene.range.is_limited() && scene.frame.has_true_phases && sine.is_in_place();
            let outside_share = if is_shared { scene.range.inside_share(sine.hz).max(1e-3).recip() - 1.0 } else { 0.0 };
            let outside_amplitude = outside_ratio * outside_share * sine.peak.power().sqrt();
            Tone {
                id: sine.id,
                is_new: sine.is_new,
                hz: sine.hz,
                power: sine.power(),
                phase_turns: sine.peak.phase_turns.map(|turns| turns + offset_turns),
                layer_ratio: ((twin_amplitude + outside_amplitude) / sine.total_power().sqrt()).min(1e3),
            }
        }));
        self.sorter.sort(&mut self.tones, |tone| tone.hz);
    }

    pub(in crate::engine) fn show(&self, snapshot: &mut Snapshot) {
        snapshot.swarm.clear();
        for Sounding { id, hz, octaves_per_second, weight } in self.swarm.sounding() {
            push_bounded(&mut snapshot.swarm, Particle { hz, octaves_per_second, weight, id: id as u16 });
        }
        snapshot.swarm_rms = self.rms();
    }
}
