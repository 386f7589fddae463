//! `dissolve`: one control that moves many others, from the present sound through a whisper to pink noise.
//!
//! First the swarm takes over from the other layers, and whatever would keep it from being a whisper is eased off. Then
//! its pull falls to nothing, and last its spectrum is flattened. A gain keeps the loudness all the way.
//! Equal power would not do: a bass that turns to pink noise would gain 3 LU.

use super::frame::Frame;
use super::{Param, Settings};
use crate::math::{Bands, Loudness, TOP_HZ, db_to_gain, lerp, ordered};
use crate::swarm::{SHAKING_EXPONENT, pull_per_second};

/// The parts of the control's travel over which each thing happens.
const TAKING_OVER: [f32; 2] = [0.0, 0.35];
const LETTING_GO: [f32; 2] = [0.0, 0.6];
const SCATTERING: [f32; 2] = [0.2, 1.0];
const SOFTENING_ATTACKS: [f32; 2] = [0.2, 0.7];
/// Flattening starts here. It starts sooner if the settings are already a whisper, or the first half of the travel
/// would do nothing.
const FLATTENING_FROM: f32 = 0.48;
/// Even a little flattening is heard as hiss, so it starts gently, or the top of the travel would add nothing.
const FLATTENING_EXPONENT: f32 = 1.7;
/// A whisper needs many partials with weight, which keep up with the words.
const WHISPER: [(Param, f32); 4] =
    [(Param::Clarity, 90.0), (Param::Reach, 85.0), (Param::Resistance, 5.0), (Param::Inertia, 15.0)];
const FEWEST_PARTIALS: f32 = 2048.0;
/// These go to zero, since each would make tones of the noise. For `collisions`, zero is `nudge`.
const TONAL: [Param; 7] = [
    Param::Attraction,
    Param::Magnet,
    Param::Collisions,
    Param::LfoAttraction,
    Param::LfoRepulsion,
    Param::EnvAttraction,
    Param::EnvRepulsion,
];
/// 18 dB: enough for faders at their top. It bounds the gain where the swarm has next to no K-weighted power.
const MOST_GAIN: f32 = 8.0;
/// -60 dB. A muted layer keeps this much power in the swarm's frame, which must not be empty.
const FAINTEST_FACTOR: f32 = 1e-6;

/// What `dissolve` does besides moving other controls. Shares run from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Dissolve {
    /// How far the swarm has taken over.
    pub(super) takeover: f32,
    /// The swarm's gain in the mix without `dissolve`.
    pub(super) own_gain: f32,
    /// The share of each attack that the swarm takes from the transients.
    pub(super) attack_share: f32,
    /// How far the air's spectrum has become pink.
    pub(super) flatness: f32,
    /// The faders of the sines, the noise and the transients, as gains.
    pub(super) faders: [f32; 3],
    /// The user's `low` and `high`, in order.
    fence_hz: [f32; 2],
}

/// How far `via_noise` dissolves the sound, from 0 to 1. That is most in the middle of a transition, as in section 3.2
/// of Kobayashi's paper.
pub(crate) fn via_noise_share(settings: &Settings) -> f32 {
    settings.share(Param::ViaNoise) * (1.0 - (2.0 * settings.share(Param::Transition) - 1.0).abs())
}

/// How far the sound is dissolved, from 0 to 1: by `dissolve`, and by `via_noise` over the rest of the way.
pub(crate) fn amount(settings: &Settings) -> f32 {
    let via_noise = via_noise_share(settings);
    if via_noise == 1.0 { 1.0 } else { lerp(settings.share(Param::Dissolve), 1.0, via_noise) }
}

fn progress(dissolve: f32, [from, to]: [f32; 2]) -> f32 {
    ((dissolve - from) / (to - from)).clamp(0.0, 1.0)
}

fn fence_hz(settings: &Settings) -> [f32; 2] {
    ordered([Param::Low, Param::High].map(|edge| settings.get(edge)))
}

/// The settings as `dissolve` has moved them.
pub(crate) fn dissolved(settings: &Settings) -> Settings {
    let mut moved = settings.clone();
    let dissolve = amount(settings);
    if dissolve == 0.0 {
        return moved;
    }
    let mut turn = |param: Param, from: f32, to: f32, part: [f32; 2]| {
        let [from, to] = [from, to].map(|value| param.spec().travel_of(value));
        moved.set_clamped(param, param.spec().value_at(lerp(from, to, progress(dissolve, part))));
    };
    let count = settings.get(Param::Count).max(FEWEST_PARTIALS);
    for (param, value) in WHISPER.into_iter().chain([(Param::Swarm, 100.0), (Param::Count, count)]) {
        turn(param, settings.get(param), value, TAKING_OVER);
    }
    let [low_hz, high_hz] = fence_hz(settings);
    turn(Param::Low, low_hz, Param::Low.spec().default, TAKING_OVER);
    turn(Param::High, high_hz, TOP_HZ, TAKING_OVER);
    for param in TONAL {
        turn(param, settings.get(param), 0.0, LETTING_GO);
    }
    turn(Param::Repulsion, settings.get(Param::Repulsion), 100.0, SCATTERING);
    moved
}

/// Whether `dissolve` has moved a control all the way, so that its own value no longer counts.
pub(crate) fn overrules(settings: &Settings, param: Param) -> bool {
    let dissolve = amount(settings);
    match param {
        // These two also set where the flattening starts.
        Param::Attraction | Param::Repulsion => dissolve == 1.0,
        _ if TONAL.contains(&param) => progress(dissolve, LETTING_GO) == 1.0,
        _ => WHISPER.iter().any(|&(own, _)| own == param) && progress(dissolve, TAKING_OVER) == 1.0,
    }
}

impl Dissolve {
    pub(super) fn new(settings: &Settings, own_gain: f32) -> Self {
        let dissolve = amount(settings);
        let pull = (settings.get(Param::Attraction) / Param::Attraction.spec().default).min(1.0);
        let tonal_share =
            lerp(1.0, pull * (1.0 - settings.share(Param::Repulsion).powi(SHAKING_EXPONENT)), own_gain * own_gain);
        Self {
            takeover: progress(dissolve, TAKING_OVER),
            own_gain,
            attack_share: progress(dissolve, SOFTENING_ATTACKS),
            flatness: progress(dissolve, [FLATTENING_FROM * tonal_share, 1.0]).powf(FLATTENING_EXPONENT),
            faders: [Param::Sines, Param::Noise, Param::Transients].map(|fader| db_to_gain(settings.get(fader))),
            fence_hz: fence_hz(settings),
        }
    }

    /// The flocks keep up with their peaks as the pull falls, or what is left of a melody would slide out of tune.
    pub(super) fn flock_pull_per_second(&self) -> f32 {
        self.takeover * pull_per_second(Param::Attraction.spec().default / 100.0)
    }

    /// The share of the swarm's power that stands in for the sines and the noise, when it has this gain in the mix.
    fn stand_in_share(&self, mix_gain: f32) -> f32 {
        (1.0 - (self.own_gain / mix_gain).powi(2)).max(0.0)
    }

    /// Gives the swarm's frame the balance of the faders that it stands in for, and keeps its power. Otherwise muted
    /// sines would come back in the swarm.
    pub(super) fn balance(&self, frame: &mut Frame, attack_share: f32, mix_gain: f32) {
        let [sines_fader, noise_fader, transients_fader] = self.faders.map(|gain| gain * gain);
        if self.takeover == 0.0 || sines_fader == noise_fader {
            return;
        }
        let [sines_factor, noise_factor] = [sines_fader, lerp(noise_fader, transients_fader, attack_share)]
            .map(|fader| lerp(1.0, fader, self.stand_in_share(mix_gain)).max(FAINTEST_FACTOR));
        let power: f32 = frame.power().iter().sum();
        let noise_share = frame.noise_power().iter().sum::<f32>() / power.max(f32::MIN_POSITIVE);
        let mean_factor = lerp(sines_factor, noise_factor, noise_share).max(FAINTEST_FACTOR);
        frame.sines.iter_mut().for_each(|sine| sine.gain *= (sines_factor / mean_factor).sqrt());
        frame.noise.iter_mut().for_each(|bin| *bin = bin.scaled(noise_factor / mean_factor));
    }

    /// The swarm's gain that keeps the loudness of the undissolved sound, as ITU-R BS.1770 weighs it.
    ///
    /// The frames are the layers' and the swarm's.
    pub(super) fn swarm_gain(&self, [layers, goal]: [&Frame; 2], bands: &Bands, mix_gain: f32, swarm: Loudness) -> f32 {
        let [sines, noise] = loudness(layers, bands, [0.0, f32::MAX]).map(|part| part.weighted_power);
        let attack = layers.dissolved_attack_share * noise;
        let [sines_fader, noise_fader, transients_fader] = self.faders.map(|gain| gain * gain);
        let model = sines_fader * sines + noise_fader * (noise - attack);

        // Undissolved, the swarm would have the colour of its frame between `low` and `high`.
        let [goal_sines, goal_noise] = loudness(goal, bands, self.fence_hz);
        let own_weight = (goal_sines + goal_noise).mean_weight().unwrap_or(1.0);
        let own = (lerp(swarm.weighted_power, own_weight * swarm.power, self.takeover) - attack).max(0.0);

        let wanted = lerp(own, model, self.stand_in_share(mix_gain)) + transients_fader * attack;
        (wanted / swarm.weighted_power.max(f32::MIN_POSITIVE)).sqrt().min(MOST_GAIN)
    }
}

/// The loudness of a frame's sines and that of its noise, between two frequencies.
fn loudness(frame: &Frame, bands: &Bands, [low_hz, high_hz]: [f32; 2]) -> [Loudness; 2] {
    let add = |sum: Loudness, (hz, power): (f32, f32)| {
        if (low_hz..=high_hz).contains(&hz) { sum + Loudness::of(hz, power) } else { sum }
    };
    let sines = frame.sines.iter().map(|sine| (sine.hz, sine.total_power()));
    let middle_hz = |band: usize| (bands.edge_hz(band) + bands.edge_hz(band + 1)) / 2.0;
    let noise = frame.noise.iter().enumerate().map(|(band, bin)| (middle_hz(band), bin.total_power()));
    [sines.fold(Loudness::default(), add), noise.fold(Loudness::default(), add)]
}
