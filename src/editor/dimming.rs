//! Which controls are dimmed because they have no effect with the present settings, and the remedy for each. A control
//! that has an effect is called awake. A test renders audio to prove these rules.
//!
//! It goes by the settings alone. Whether the sidechain or any notes arrive is left to the display's hints.

use crate::engine::REMAINDER_REACH;
use crate::engine::dissolve::{dissolved, overrules, via_noise_share};
use crate::engine::settings::{
    Group, LfoShape, NoiseWindow, Param, ResidualMode, RouteSource, Scale, Settings, Solo, SourceValues, TargetSource,
};

/// From this much `blur` up, in percent, the sound comes wholly from memory.
const FULL_BLUR: f32 = 20.0;
/// From this much `clarity` up, in percent, the keys can take the place of all of the swarm's sound.
const FULLY_SHAPED: f32 = 20.0;
/// From this much `pitch` up, in semitones, nothing is left of the true remainder.
const FULL_PITCH: f32 = 0.5;

/// The error tells the user what to do, and completes "No effect now: …".
type Awake = Result<(), &'static str>;

/// A placeholder remedy, for a check whose failure the user never sees, as on the left of an `or`.
const UNSAID: &str = "";

fn need(is_met: bool, remedy: &'static str) -> Awake {
    if is_met { Ok(()) } else { Err(remedy) }
}

/// For each parameter, what would wake its control if it has no effect.
pub(super) type Remedies = [Option<&'static str>; Param::ALL.len()];

/// A control is awake if the routes can take the others to where it has an effect. That is tried with each source
/// alone and with all of them together, at the ends and part of the way.
pub(super) fn remedies(settings: &Settings) -> Remedies {
    let at_rest = settings.at_rest();
    let mut remedies = std::array::from_fn(|index| remedy(Param::ALL[index], &at_rest));
    let is_moving = |source: &RouteSource| source.knob().is_none() && settings.routing.uses(*source);
    let moving: Vec<_> = RouteSource::ALL.iter().copied().filter(is_moving).collect();
    for group in moving.chunks(1).chain((moving.len() > 1).then_some(&moving[..])) {
        for share in [0.0, 0.25, 1.0] {
            let mut values = SourceValues::default();
            group.iter().for_each(|&source| values[source] = source.span()[0] + share);
            let routed = settings.routed(values);
            for (&param, known) in Param::ALL.iter().zip(&mut remedies) {
                known.take_if(|_| remedy(param, &routed).is_none());
            }
        }
    }
    remedies
}

/// For settings that the routes have moved already.
fn remedy(param: Param, settings: &Settings) -> Option<&'static str> {
    // The layers' faders still set how loud the dissolved sound is, so they are judged by the settings before Dissolve.
    if matches!(param, Param::Sines | Param::Noise | Param::Transients) {
        return Mode(settings).wakes(param).err();
    }
    if param == Param::Dissolve && via_noise_share(settings) == 1.0 {
        return Some("turn Via noise down");
    }
    let remedy = Mode(&dissolved(settings)).wakes(param).err();
    // The undissolved settings may have what is needed already, and then Dissolve is the cause.
    let is_overruled = remedy.is_some() && Mode(settings).wakes(param).is_ok() || overrules(settings, param);
    let is_by_dissolve = settings.get(Param::Dissolve) > 0.0;
    if is_overruled { Some(if is_by_dissolve { "turn Dissolve down" } else { "turn Via noise down" }) } else { remedy }
}

struct Mode<'a>(&'a Settings);

impl Mode<'_> {
    fn wakes(&self, param: Param) -> Awake {
        use Param::*;
        let settings = self.0;
        let unsoloed = need(self.0.get(Solo) == 0.0, "turn the solo off");
        match param {
            // They switch the effect off and set its latency, whatever it does.
            Bypass | Resolution => Ok(()),
            Solo => self.engaged(),
            Output => self
                .engaged()
                .and(unsoloed.and(need(settings.get(Mix) < 100.0 || self.has_range(), UNSAID)).or(self.any_layer())),
            Mix => {
                self.engaged().and(unsoloed).and(self.moved(&[Sines, Transition, KeyGate], UNSAID).or(self.splits()))
            }
            RangeLow | RangeHigh => {
                let changes = self.moved(&[Sines, Transition, KeyGate], UNSAID).or(self.splits());
                self.wet().and(unsoloed.or(self.any_layer())).and(changes)
            }
            Dissolve => {
                let layer_is_dissolved = self.swarm().or(self.unpitched().and(self.has_attacks())).or(self.snaps());
                layer_is_dissolved.or(self.any_layer().and(unsoloed))
            }
            Swarm => self.wet().and(unsoloed),
            Sines => self.fader(self::Solo::Sines),
            Noise => self.fader(self::Solo::Noise),
            Transients => self.fader(self::Solo::Transients).and(self.has_attacks()),

            Freeze => self.any_layer().and(self.has_input()),
            Blur => self.any_layer().and(self.thawed()),
            Sensitivity => {
                self.analysis().or_else(|remedy| self.has_input().and(self.shapes_by_target()).map_err(|_| remedy))
            }
            Partials => self.pitched().and(self.splits()).or(self.wakes(Sensitivity)),

            Engine => self.sines().and(self.splits()),
            Phase => self.locks(),
            Pitch => self.pitched().or(self.unpitched().and(self.moves_noise())),
            Shift | Snap => self.pitched(),
            Formant => self.synthetic_noise().or(self.pitched()),
            FormantLock => {
                let holds_noise =
                    self.unpitched().and(self.moved(&[Pitch], UNSAID)).and(self.moved(&[PitchNoise], UNSAID));
                holds_noise.or(self.wakes(Formant).and(self.moved(&[Pitch, Shift], "move Pitch or Shift")))
            }
            PitchNoise => {
                self.unpitched().and(self.moved(&[Pitch], "move Pitch"))?;
                need(!settings.is_on(FormantLock), "turn Formant lock off")
            }

            Residual => self.noise().and(self.has_remainder()),
            Window | Offsets | Density => self.synthetic_noise(),
            Compensation => {
                let is_flat = settings.choice::<NoiseWindow>(Window) == NoiseWindow::Sine;
                self.synthetic_noise().and(need(!is_flat, "choose another Window, as the sine has no flutter"))
            }
            OffsetSpacing => self.synthetic_noise().and(need(settings.get(Offsets) > 1.0, "raise Offsets")),

            Count | Low | High | Follow | Scatter | Width | Clarity => self.swarm(),
            Repulsion | LfoRepulsion | EnvRepulsion => self.answers(),
            Notes => self.swarm().and(self.moved(&[Clarity, Timbre, Snap], UNSAID).or(self.free().and(self.pulls()))),
            Attraction | LfoAttraction | EnvAttraction => self.attracts(),
            Resistance => self.snaps().or(self.swarm()),
            Inertia => self.snaps().or(self.swarm()).and(self.free()),
            Reach => self.answers().and(self.pulls()),
            Collisions | Magnet => self.swarm().and(self.free()),
            MagnetHz => self.wakes(Magnet).and(self.moved(&[Magnet], "move Magnet, or press in the display")),
            Seed => {
                let is_random = settings.choice::<self::LfoShape>(LfoShape) == self::LfoShape::Random;
                self.lfo().and(need(is_random, UNSAID)).or(self.synthetic_noise()).or(self.swarm())
            }

            Transition => self.any_layer(),
            ViaNoise => {
                self.moved(&[Transition], "raise Transition")
                    .and(need(settings.get(Transition) < 100.0, "turn Transition below 100%"))?;
                self.wakes(Dissolve).and(need(settings.get(Dissolve) < 100.0, "turn Dissolve down"))
            }
            TargetBeats => self.wakes(Target).and(need(self.has_sound(), "set Target to Sound")),
            Timbre => self.any_layer().and(self.has_input()),
            TimbreMatch => self.wakes(Timbre).and(self.moved(&[Timbre], "raise Timbre")),
            Morph => {
                self.has_input()?;
                self.any_layer().and(self.moved(&[MorphSines], UNSAID)).or(self.noise()).or(self.swarm())
            }
            MorphSines => self.any_layer().and(self.has_input()).and(self.moved(&[Morph], "raise Morph")),
            Target => self.moves_something(RouteSource::TargetEnvelope).or(self.shapes_by_target()),
            Scale => self.pitched().and(self.moved(&[Snap], "raise Snap")),
            Key => {
                let has_key = !matches!(self.scale(), self::Scale::Chromatic | self::Scale::Held);
                self.wakes(Scale).and(need(has_key, "choose a Scale that has a key"))
            }
            Tuning => {
                let plays_notes = self.wakes(Notes).and(self.moved(&[Notes], UNSAID));
                plays_notes.or(self.pitched().and(self.moved(&[Snap], "raise Snap or Notes")))
            }
            KeyGate => self.any_layer(),
            KeyAttack | KeyRelease => self.any_layer().and(self.moved(&[KeyGate], "turn Key gate on")),

            LfoShape | LfoSync | LfoPhase => self.lfo(),
            LfoRate => self.lfo().and(need(settings.is_on(LfoSync), "turn LFO sync on")),
            LfoHz => self.lfo().and(need(!settings.is_on(LfoSync), "turn LFO sync off")),
            CurveRate => self.moves_something(RouteSource::Curve),
            HitDecay => self.moves_something(RouteSource::Hit),
            EnvAttack | EnvRelease => self
                .plays_forces(EnvAttraction, EnvRepulsion)
                .or(self.moves_something(RouteSource::TargetEnvelope))
                .or(self.moves_something(RouteSource::Envelope)),
            Macro1 => self.moves_something(RouteSource::Macro1),
            Macro2 => self.moves_something(RouteSource::Macro2),
            Macro3 => self.moves_something(RouteSource::Macro3),
            Macro4 => self.moves_something(RouteSource::Macro4),
        }
    }

    /// Whether a source has a route to a control that is awake. The sources' own controls count as awake, since they
    /// may be routed in a circle.
    fn moves_something(&self, source: RouteSource) -> Awake {
        self.engaged().and(need(self.0.routing.uses(source), "assign its source to a knob"))?;
        let is_of_a_source = |param: Param| param.spec().group == Group::Motion;
        let mut params = self.0.routing.active().filter(|route| route.source == source).map(|route| route.param);
        need(
            params.any(|param| is_of_a_source(param) || self.wakes(param).is_ok()),
            "wake a control that its source moves",
        )
    }

    fn shapes_by_target(&self) -> Awake {
        use Param::*;
        let morphs = self.wakes(Morph).and(self.moved(&[Morph], UNSAID));
        morphs.or(self.any_layer().and(self.moved(&[Transition, Timbre], "raise Transition, Morph or Timbre")))
    }

    fn scale(&self) -> Scale {
        self.0.choice(Param::Scale)
    }

    fn moved(&self, params: &[Param], remedy: &'static str) -> Awake {
        need(params.iter().any(|&param| self.0.get(param) != 0.0), remedy)
    }

    fn has_range(&self) -> bool {
        Param::RANGE.into_iter().any(|edge| edge.limits_range(self.0.get(edge)))
    }

    fn engaged(&self) -> Awake {
        need(!self.0.is_on(Param::Bypass), "turn Bypass off")
    }

    /// A solo is heard wherever Mix stands.
    fn wet(&self) -> Awake {
        self.engaged().and(self.moved(&[Param::Mix, Param::Solo], "raise Mix"))
    }

    /// Whether the way from a layer's fader to the output is open.
    fn fader(&self, layer: Solo) -> Awake {
        let swarm = self.0.share(Param::Swarm);
        self.wet().and(match (self.0.choice(Param::Solo), layer) {
            (Solo::Off, Solo::Sines | Solo::Noise) => need(swarm < 1.0, "turn Swarm below 100%"),
            (Solo::Off, Solo::Swarm) => need(swarm > 0.0, "raise Swarm, on the page Balance"),
            (Solo::Off, _) => Ok(()),
            (solo, _) => need(solo == layer, "turn the solo off"),
        })
    }

    fn sines(&self) -> Awake {
        self.fader(Solo::Sines).and(need(self.0.get(Param::Sines).is_finite(), "raise Sines"))
    }

    fn noise(&self) -> Awake {
        self.fader(Solo::Noise).and(need(self.0.get(Param::Noise).is_finite(), "raise Noise"))
    }

    fn transients(&self) -> Awake {
        self.fader(Solo::Transients).and(need(self.0.get(Param::Transients).is_finite(), "raise Transients"))
    }

    fn swarm(&self) -> Awake {
        self.fader(Solo::Swarm)
    }

    fn pitched(&self) -> Awake {
        self.sines().or(self.swarm())
    }

    fn unpitched(&self) -> Awake {
        self.transients().and(self.has_attacks()).or(self.noise())
    }

    fn any_layer(&self) -> Awake {
        self.transients().or(self.noise()).or(self.pitched())
    }

    fn thawed(&self) -> Awake {
        need(!self.0.is_on(Param::Freeze) || self.hears_target(), "turn Freeze off")
    }

    fn has_sound(&self) -> bool {
        self.0.choice::<TargetSource>(Param::Target) == TargetSource::Sound
    }

    /// Freeze, Morph and Timbre act on the input alone, so the target keeps its phases and its waveform under them.
    fn hears_target(&self) -> bool {
        self.0.get(Param::Transition) > 0.0
    }

    fn has_input(&self) -> Awake {
        need(!self.is_full(Param::Transition), "turn Transition below 100%")
    }

    fn analysis(&self) -> Awake {
        self.any_layer().and(self.thawed()).and(self.splits())
    }

    /// Untouched layers at one level add up to the input, however it was divided among them.
    fn splits(&self) -> Awake {
        use Param::*;
        let is_level = [Noise, Transients].iter().all(|&layer| self.0.get(layer) == self.0.get(Sines));
        let changes = [Swarm, Solo, Phase, Pitch, Shift, Formant, Blur, Snap];
        let is_one_sound = self.has_input().and(self.moved(&[Freeze, Morph, Timbre, Transition], UNSAID)).is_err();
        let is_whole = is_level && is_one_sound && !self.is_stochastic() && self.moved(&changes, UNSAID).is_err();
        need(!is_whole, "change or solo a layer, as they add up to the input")
    }

    fn free(&self) -> Awake {
        need(self.0.get(Param::Resistance) < 100.0, "turn Resistance below 100%")
    }

    fn pulls(&self) -> Awake {
        use Param::*;
        self.moved(&[Attraction, LfoAttraction, EnvAttraction, Magnet], "raise Attraction")
    }

    /// Partials that cannot move can still change their weight.
    fn answers(&self) -> Awake {
        self.swarm().and(self.moved(&[Param::Clarity], UNSAID).or(self.free()))
    }

    /// Whether Snap is moving the sines, which the swarm's forces then act on too.
    fn snaps(&self) -> Awake {
        self.sines().and(self.moved(&[Param::Snap], UNSAID))
    }

    fn attracts(&self) -> Awake {
        self.snaps().and(self.free()).or(self.answers())
    }

    fn plays_forces(&self, attraction_depth: Param, repulsion_depth: Param) -> Awake {
        let repels = self.answers().and(self.moved(&[repulsion_depth], UNSAID));
        repels.or(self.attracts().and(self.moved(&[attraction_depth], UNSAID)))
    }

    fn lfo(&self) -> Awake {
        self.plays_forces(Param::LfoAttraction, Param::LfoRepulsion).or(self.moves_something(RouteSource::Lfo))
    }

    /// Whether anything that is heard can keep the input's phases.
    fn locks(&self) -> Awake {
        use Param::*;
        let unmorphed = need(!self.is_full(Morph) || self.hears_target(), "turn Morph below 100%");
        let in_swarm = self.swarm().and(self.moved(&[Clarity], UNSAID)).and(self.free()).and(self.pulls());
        let is_only_keys = self.0.is_on(KeyGate) && self.0.get(Notes) == 100.0 && self.0.get(Clarity) >= FULLY_SHAPED;
        let in_swarm = in_swarm.and(need(!is_only_keys, UNSAID));
        in_swarm.and(unmorphed).or(self.sines().and(need(!self.0.is_on(MorphSines), UNSAID).or(unmorphed)))?;
        self.thawed().and(need(self.0.get(Blur) == 0.0, "turn Blur to 0%"))?;
        need(self.0.get(Snap) == 0.0 || self.scale() == self::Scale::Held, "turn Snap to 0%")
    }

    fn moves_noise(&self) -> Awake {
        need(self.0.is_on(Param::PitchNoise), "turn Pitch noise on")?;
        need(!self.0.is_on(Param::FormantLock), "turn Formant lock off")
    }

    /// A sidechain may never have sounded, and then Transition, Morph and Timbre leave everything be.
    fn is_full(&self, shaping: Param) -> bool {
        self.0.get(shaping) == 100.0 && self.has_sound()
    }

    /// The transients and the true remainder are waveforms, which cannot be held or reshaped. Synthetic noise then
    /// takes their place.
    fn has_waveform(&self) -> Awake {
        self.thawed().and(need(self.0.get(Param::Blur) < FULL_BLUR, "turn Blur below 20%"))?;
        need(!self.is_full(Param::Timbre) || self.hears_target(), "turn Timbre below 100%")
    }

    fn has_attacks(&self) -> Awake {
        let is_morphed = self.is_full(Param::Morph) && self.0.is_on(Param::MorphSines) && !self.hears_target();
        self.has_waveform().and(need(!is_morphed, "turn Morph below 100%"))
    }

    fn has_remainder(&self) -> Awake {
        let transition = self.0.share(Param::Transition);
        let is_on_the_way = self.has_sound() && transition.min(1.0 - transition) >= REMAINDER_REACH - 1e-6;
        need(!is_on_the_way, "turn Transition to either end")?;
        self.has_waveform().and(need(!self.is_full(Param::Morph) || transition > 0.5, "turn Morph below 100%"))?;
        need(self.0.get(Param::Pitch).abs() < FULL_PITCH || self.moves_noise().is_err(), "turn Pitch noise off")
    }

    fn is_stochastic(&self) -> bool {
        self.0.choice::<ResidualMode>(Param::Residual) == ResidualMode::Stochastic
    }

    fn synthetic_noise(&self) -> Awake {
        use Param::*;
        let reshaped = self
            .has_input()
            .and(self.moved(&[Freeze, Morph, Timbre, Transition], UNSAID))
            .or(self.moved(&[Blur], UNSAID))
            .or(self.moved(&[Pitch], UNSAID).and(self.moves_noise()));
        self.noise().and(need(self.is_stochastic() || reshaped.is_ok(), "set Residual to Stochastic"))
    }
}
