//! Turns the user's settings into each stage's own, and glides those that would click if they jumped.

use super::dissolve::{Dissolve, dissolved};
use super::frame::Frame;
use super::mixer::MixSettings;
use super::modulation::edges_moved_by;
use super::moment::Moment;
use super::settings::{ResidualMode, Solo};
use super::target::Target;
use super::transform::{
    FormantSettings, HoldSettings, MorphSettings, PhaseMode, Shape, SnapSettings, TimbreSettings, TransitionSettings,
};
use super::{Param, RouteSource, Settings, paper_blend};
use crate::analysis::AnalysisSettings;
use crate::math::{Clock, PitchClasses, RangeSettings, Tuning, Warp, db_to_gain, glide, ordered, semitones_to_ratio};
use crate::swarm::{Follow, Forces, Magnet, SwarmSettings, pull_per_second};
use crate::synthesis::noise::NoiseSettings;
use crate::synthesis::noise_window::Overlap;
use crate::synthesis::sines::SineEngine;
use std::f32::consts::FRAC_PI_2;

/// How many of the controls glide.
const GLIDING: usize = 36;
const GLIDE_SECONDS: f32 = 0.012;
/// The glide of the controls that the `hit` source moves. With the usual one, the attack would be over before they
/// arrived.
const STRIKE_GLIDE_SECONDS: f32 = 0.003;
/// The most by which `count` grows in a hop. A new partial costs as much as three others, so a jump to the largest
/// swarm would make one slow block.
const MOST_NEW_PARTIALS: usize = 2048;
/// The sines fly to the scale at least this fast, so that `snap` works with no attraction too.
const LEAST_SNAP_PER_SECOND: f32 = 6.0;

pub(super) struct Controls {
    /// The settings as `dissolve` has moved them.
    pub(super) settings: Settings,
    pub(super) analysis: AnalysisSettings,
    pub(super) engine: SineEngine,
    pub(super) hold: HoldSettings,
    pub(super) formant: FormantSettings,
    pub(super) warp: Warp,
    /// Shares from 0 to 1.
    morph: f32,
    morph_sines: f32,
    timbre: TimbreSettings,
    pub(super) transition: TransitionSettings,
    notes: f32,
    clears_rests: bool,
    snap: f32,
    pitch_noise: f32,
    scale: PitchClasses,
    tuning: Tuning,
    phase: PhaseMode,
    pub(super) noise: NoiseSettings,
    pub(super) swarm: SwarmSettings,
    pub(super) dissolve: Dissolve,
    pub(super) mix: MixSettings,
}

impl Controls {
    pub(super) fn new(moment: &Moment) -> Self {
        let dissolved = dissolved(&moment.settings);
        let settings = &dissolved;
        let dissolve = Dissolve::new(&moment.settings, mix(&moment.settings).swarm_gain());
        let scale = moment.scale();
        let most_tracks = settings.get(Param::Partials) as usize;
        let formant_ratio = semitones_to_ratio(settings.get(Param::Formant));
        let warp = Warp { ratio: semitones_to_ratio(settings.get(Param::Pitch)), shift_hz: settings.get(Param::Shift) };
        let seed = settings.get(Param::Seed) as u32;
        Self {
            analysis: AnalysisSettings {
                sensitivity: settings.share(Param::Sensitivity),
                most_tracks,
                range: range(settings),
                edges_open_to_hits: edges_moved_by(RouteSource::Hit, settings),
            },
            engine: settings.choice(Param::Engine),
            hold: HoldSettings {
                freeze: settings.is_on(Param::Freeze),
                blur_seconds: blur_seconds(settings.share(Param::Blur)),
            },
            formant: FormantSettings { ratio: formant_ratio, lock: settings.get(Param::FormantLock) },
            warp,
            morph: settings.share(Param::Morph),
            morph_sines: settings.get(Param::MorphSines),
            timbre: TimbreSettings { share: settings.share(Param::Timbre), matching: settings.get(Param::TimbreMatch) },
            transition: TransitionSettings { share: settings.share(Param::Transition), presence: 1.0 },
            notes: settings.share(Param::Notes),
            clears_rests: moment.clears_rests(),
            snap: if scale.is_empty() { 0.0 } else { settings.share(Param::Snap) },
            scale,
            tuning: settings.tuning(),
            pitch_noise: settings.get(Param::PitchNoise),
            phase: settings.choice(Param::Phase),
            noise: NoiseSettings { overlap: overlap(settings), density: settings.share(Param::Density) },
            swarm: SwarmSettings {
                count: settings.get(Param::Count) as usize,
                clarity: settings.share(Param::Clarity),
                resistance: settings.share(Param::Resistance),
                inertia: settings.share(Param::Inertia),
                reach: settings.share(Param::Reach),
                edges_hz: [settings.get(Param::Low), settings.get(Param::High)],
                follow: settings.choice(Param::Follow),
                collisions: settings.choice(Param::Collisions),
                width: settings.share(Param::Width),
                seed,
                magnet: Magnet { strength: settings.share(Param::Magnet), hz: settings.get(Param::MagnetHz) },
                flatness: dissolve.flatness,
                flock_pull_per_second: dissolve.flock_pull_per_second(),
                thinning: 1.0 - dissolve.takeover,
                morph: 0.0,
                notes: 0.0,
                gate_kept_share: 1.0,
            },
            dissolve,
            mix: mix(settings),
            settings: dissolved,
        }
    }

    /// Moves one hop towards the settings. `without_hit` are the settings without the `hit` source, and the controls that
    /// differ from them glide faster.
    pub(super) fn follow(
        &mut self,
        moment: &Moment,
        clock: Clock,
        target: &Target,
        is_input_quiet: bool,
        without_hit: Option<&Settings>,
    ) {
        let mut next = Self::new(moment);
        let mut is_struck = [false; GLIDING];
        if let Some(settings) = without_hit {
            let mut without = Self::new(&Moment { settings: settings.clone(), ..moment.clone() });
            let pairs = next.gliding().into_iter().zip(without.gliding());
            is_struck.iter_mut().zip(pairs).for_each(|(is_struck, (with, without))| *is_struck = with != without);
        }
        // A stored sound would otherwise play on alone after the user has pressed stop.
        let is_unattended = moment.has_stopped && is_input_quiet && !moment.waits_for_keys();
        next.transition.presence = f32::from(!(is_unattended && moment.plays_sound()));
        if !target.has_kept() {
            self.morph = 0.0;
            next.morph = 0.0;
        }
        if !target.has_sounded() {
            self.timbre.share = 0.0;
            next.timbre.share = 0.0;
        }
        next.swarm.count = next.swarm.count.min(self.swarm.count + MOST_NEW_PARTIALS);
        let shares = [GLIDE_SECONDS, STRIKE_GLIDE_SECONDS].map(|seconds| clock.smoothing_step(seconds));
        for ((value, target), is_struck) in self.gliding().into_iter().zip(next.gliding()).zip(is_struck) {
            glide(value, *target, shares[usize::from(is_struck)]);
            *target = *value;
        }
        *self = next;
        let paper_share = 1.0 - self.shaped_share();
        self.swarm.morph = self.morph * paper_share * (1.0 - self.transition.share);
        if self.clears_rests && moment.keyboard.held().len() == 0 {
            self.swarm.morph *= 1.0 - self.notes;
        }
        self.swarm.notes = self.notes * paper_share;
    }

    /// The transients are a waveform, which cannot be shaped. So this share of an attack is left to the noise.
    pub(super) fn shaped_attack_share(&self) -> f32 {
        1.0 - (1.0 - self.timbre.share) * (1.0 - self.morph * self.morph_sines)
    }

    /// Whether the target itself is heard.
    pub(super) fn plays_target(&self) -> bool {
        self.transition.share > 0.0 && self.transition.presence > 0.0
    }

    /// The share of the target's attacks that is kept as a waveform. `morph` and `timbre` need them in its noise.
    pub(super) fn target_attack_share(&self) -> f32 {
        let heard = self.transition.share;
        heard / (heard + (1.0 - heard) * self.morph.max(self.timbre.share)).max(f32::MIN_POSITIVE)
    }

    pub(super) fn layers_shape(&self, forces: Forces, clock: Clock) -> Shape {
        let per_second = pull_per_second(forces.attraction).max(LEAST_SNAP_PER_SECOND) * self.swarm.freedom();
        let flight_step = clock.smoothing_step(per_second.recip());
        let response = self.swarm.response(clock);
        Shape {
            morph: MorphSettings { sines: self.morph * self.morph_sines, noise: self.morph },
            timbre: self.timbre,
            transition: self.transition,
            notes: 0.0,
            clears_rests: self.clears_rests,
            warp: self.warp,
            pitch_noise: self.pitch_noise * (1.0 - self.formant.lock),
            snap: SnapSettings { share: self.snap, scale: self.scale, tuning: self.tuning, flight_step, response },
            air_warp: None,
            phase: self.phase,
        }
    }

    pub(super) fn swarm_shape(&self, forces: Forces, clock: Clock) -> Shape {
        let share = self.shaped_share();
        Shape {
            morph: MorphSettings { sines: self.morph * share, noise: self.morph * share },
            notes: self.notes * share,
            pitch_noise: 0.0,
            air_warp: Some(Warp { ratio: self.warp.ratio.powf(1.0 - self.formant.lock * share), ..self.warp }),
            ..self.layers_shape(forces, clock)
        }
    }

    fn shaped_share(&self) -> f32 {
        paper_blend::shaped_share(self.swarm.clarity, self.timbre.share * (1.0 - self.transition.share), self.snap)
    }

    /// The mix for this frame. Synthetic noise replaces the true remainder as far as the frame's noise has been
    /// transformed.
    pub(super) fn mix_of(&self, frame: &Frame) -> MixSettings {
        self.mix.with_remainder_share(frame.remainder_share)
    }

    pub(super) fn drones(&self) -> bool {
        self.swarm.follow == Follow::Off && self.mix.needs_swarm()
    }

    fn gliding(&mut self) -> [&mut f32; GLIDING] {
        let Self {
            formant,
            morph,
            morph_sines,
            timbre,
            transition,
            notes,
            snap,
            warp,
            pitch_noise,
            mix,
            swarm,
            dissolve,
            analysis,
            ..
        } = self;
        let [sines_fader, noise_fader, transients_fader] = &mut dissolve.faders;
        let [low_edge, high_edge] = &mut analysis.range.edges_log2_hz;
        let [low_weight, high_weight] = &mut analysis.range.weights;
        let [sines, noise, transients, swarm_gain] = &mut mix.gains;
        [
            sines,
            noise,
            transients,
            swarm_gain,
            &mut mix.original,
            &mut mix.wet,
            &mut mix.output,
            &mut mix.bypass,
            &mut warp.ratio,
            &mut warp.shift_hz,
            &mut formant.ratio,
            &mut formant.lock,
            pitch_noise,
            morph,
            morph_sines,
            &mut timbre.share,
            &mut timbre.matching,
            &mut transition.share,
            &mut transition.presence,
            notes,
            snap,
            &mut swarm.clarity,
            &mut swarm.magnet.strength,
            &mut swarm.width,
            &mut swarm.flatness,
            &mut dissolve.takeover,
            &mut dissolve.own_gain,
            &mut dissolve.attack_share,
            sines_fader,
            noise_fader,
            transients_fader,
            low_edge,
            high_edge,
            low_weight,
            high_weight,
            &mut mix.outside,
        ]
    }
}

/// The time constant of the smear's power, up to a second.
pub(super) fn blur_seconds(blur: f32) -> f32 {
    blur * blur
}

pub(super) fn overlap(settings: &Settings) -> Overlap {
    Overlap {
        window: settings.choice(Param::Window),
        compensation: settings.is_on(Param::Compensation),
        groups: settings.get(Param::Offsets) as usize,
        spacing: settings.choice(Param::OffsetSpacing),
        seed: settings.get(Param::Seed) as u32,
    }
}

/// The edges may come in either order.
fn range(settings: &Settings) -> RangeSettings {
    let edges_hz = ordered(Param::RANGE.map(|edge| settings.get(edge)));
    RangeSettings {
        edges_log2_hz: edges_hz.map(f32::log2),
        weights: [0, 1].map(|side| f32::from(Param::RANGE[side].limits_range(edges_hz[side]))),
    }
}

/// The gain of the dry sound in the output.
pub(crate) fn dry_gain(settings: &Settings) -> f32 {
    mix(&settings.at_rest()).dry_gain()
}

fn mix(settings: &Settings) -> MixSettings {
    let level = |param| db_to_gain(settings.get(param));
    let fade = |share: f32| (share * FRAC_PI_2).sin();
    let swarm = fade(settings.share(Param::Swarm));
    let model = fade(1.0 - settings.share(Param::Swarm));
    let sines = level(Param::Sines);
    let noise = level(Param::Noise);
    let transients = level(Param::Transients);
    // A soloed layer is heard alone wherever the swarm's fade and the mix stand.
    let (gains, wet) = match settings.choice(Param::Solo) {
        Solo::Off => ([sines * model, noise * model, transients, swarm], settings.share(Param::Mix)),
        Solo::Sines => ([sines, 0.0, 0.0, 0.0], 1.0),
        Solo::Noise => ([0.0, noise, 0.0, 0.0], 1.0),
        Solo::Transients => ([0.0, 0.0, transients, 0.0], 1.0),
        Solo::Swarm => ([0.0, 0.0, 0.0, 1.0], 1.0),
    };
    let original = f32::from(settings.choice::<ResidualMode>(Param::Residual) == ResidualMode::Original);
    let outside = f32::from(settings.choice::<Solo>(Param::Solo) == Solo::Off);
    MixSettings {
        gains,
        outside,
        original,
        sub: 1.0,
        wet,
        output: level(Param::Output),
        bypass: settings.get(Param::Bypass),
    }
}
