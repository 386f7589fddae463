//! Every parameter, declared once. Hosts, the editor, the command line, presets and the manual read this.
//!
//! IDs, ranges and variant names are a public contract, and so is the order: add new ones at the end.

pub(crate) use super::choices::{CurveRate, LfoRate, LfoShape, ResidualMode, Solo, TargetSource};
use super::spec::{Group, Kind, Spec, Unit};
pub(crate) use crate::analysis::Resolution;
pub(crate) use crate::analysis::tracking::MAX_TRACKS;
pub(crate) use crate::engine::transform::PhaseMode;
pub(crate) use crate::math::Scale;
pub(crate) use crate::swarm::{Collisions, Follow, MAX_SWARM};
pub(crate) use crate::synthesis::noise_window::{MAX_OFFSETS, NoiseWindow, OffsetSpacing};
pub(crate) use crate::synthesis::sines::SineEngine;

/// Gives each variant of the DSP's enums its ID and its index.
macro_rules! choices {
    ($($name:ident { $($variant:ident = $id:literal),+ })+) => {$(
        impl $name {
            pub(crate) const ALL: &[Self] = &[$(Self::$variant),+];
            const KIND: Kind = Kind::Choice(&[$($id),+]);
        }

        impl From<f32> for $name {
            fn from(index: f32) -> Self {
                Self::ALL[(index as usize).min(Self::ALL.len() - 1)]
            }
        }
    )+};
}

choices! {
    Solo { Off = "off", Sines = "sines", Noise = "noise", Transients = "transients", Swarm = "swarm" }
    Resolution { Live = "live", Balanced = "balanced", Fine = "fine" }
    SineEngine { Ifft = "ifft", Oscillators = "oscillators" }
    PhaseMode { Locked = "locked", Free = "free" }
    ResidualMode { Stochastic = "stochastic", Original = "original" }
    NoiseWindow { Sine = "sine", Hann = "hann", Hamming = "hamming", Bartlett = "bartlett", Rectangular = "rectangular" }
    OffsetSpacing { Even = "even", Random = "random" }
    Follow { Level = "level", Count = "count", Off = "off" }
    Collisions { Nudge = "nudge", Scatter = "scatter" }
    LfoRate {
        Bars8 = "8/1", Bars4 = "4/1", Bars2 = "2/1", Bar = "1/1",
        HalfDotted = "1/2d", Half = "1/2", HalfTriplet = "1/2t",
        QuarterDotted = "1/4d", Quarter = "1/4", QuarterTriplet = "1/4t",
        EighthDotted = "1/8d", Eighth = "1/8", EighthTriplet = "1/8t",
        Sixteenth = "1/16", SixteenthTriplet = "1/16t", ThirtySecond = "1/32"
    }
    CurveRate {
        Bars16 = "16/1", Bars8 = "8/1", Bars4 = "4/1", Bars2 = "2/1", Bar = "1/1",
        HalfDotted = "1/2d", Half = "1/2", HalfTriplet = "1/2t",
        QuarterDotted = "1/4d", Quarter = "1/4", QuarterTriplet = "1/4t",
        EighthDotted = "1/8d", Eighth = "1/8", EighthTriplet = "1/8t", Sixteenth = "1/16"
    }
    LfoShape { Sine = "sine", Triangle = "triangle", RampUp = "ramp_up", RampDown = "ramp_down", Square = "square", Random = "random" }
    TargetSource { Sidechain = "sidechain", Sound = "sound" }
    Scale {
        Major = "major", Minor = "minor", MajorPentatonic = "major_pentatonic", MinorPentatonic = "minor_pentatonic",
        Chromatic = "chromatic", Held = "held", HarmonicMinor = "harmonic_minor", Dorian = "dorian",
        Phrygian = "phrygian", Lydian = "lydian", Mixolydian = "mixolydian", Blues = "blues", WholeTone = "whole_tone",
        MajorTriad = "major_triad", MinorTriad = "minor_triad", Fifths = "fifths"
    }
}

/// A function that is generic over a parameter's index, for code that needs a type for each parameter.
pub(crate) trait ConstIndexFn {
    type Output;

    fn call<const PARAM: usize>() -> Self::Output;
}

macro_rules! parameters {
    ($($variant:ident $id:literal $name:literal $group:ident, $kind:expr, $default:expr, $help:literal;)+) => {
        /// One control of the engine.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Param { $(#[doc = $help] $variant),+ }

        impl Param {
            /// Every parameter, in the order that hosts list them.
            pub const ALL: &[Param] = &[$(Param::$variant),+];

            /// Calls `F` with this parameter's place in [`Param::ALL`] as a constant.
            pub(crate) fn with_const_index<F: ConstIndexFn>(self) -> F::Output {
                match self { $(Self::$variant => F::call::<{ Self::$variant as usize }>()),+ }
            }
        }

        pub(super) const SPECS: &[Spec] = &[$(
            Spec { id: $id, name: $name, group: Group::$group, kind: $kind, default: $default as f32, help: $help }
        ),+];
    };
}

const fn linear(min: f32, max: f32, unit: Unit) -> Kind {
    Kind::Linear { min, max, unit }
}

const fn whole(min: usize, max: usize, logarithmic: bool) -> Kind {
    Kind::Whole { min: min as f32, max: max as f32, logarithmic }
}

pub(crate) const MAX_TARGET_BEATS: usize = 128;

/// The value counts semitones from C.
pub(super) const KEYS: Kind = Kind::Choice(&["c", "c#", "d", "d#", "e", "f", "f#", "g", "g#", "a", "a#", "b"]);
const PERCENT: Kind = linear(0.0, 100.0, Unit::Percent);
const DEPTH: Kind = linear(-100.0, 100.0, Unit::Percent);

parameters! {
    Sines "sines" "Sines" Mix, Kind::Level, 0, "Level of the sines: the steady tones that carry the pitch.";
    Noise "noise" "Noise" Mix, Kind::Level, 0, "Level of the noise: the hiss, air and room left when the sines are taken out.";
    Transients "transients" "Transients" Mix, Kind::Level, 0, "Level of the transients: the first moments of each hit, pluck or consonant.";
    Swarm "swarm" "Swarm" Mix, PERCENT, 50, "Fades from the sines and noise of your sound to the swarm.";
    Mix "mix" "Mix" Mix, PERCENT, 100, "Blends the untouched sound with the effect, in time with each other.";
    Output "output" "Output" Mix, linear(-24.0, 12.0, Unit::Decibels), 0, "Makes everything that leaves the plugin louder or quieter.";
    Bypass "bypass" "Bypass" Mix, Kind::Switch, 0, "Passes the sound through untouched, with the same delay.";
    Solo "solo" "Solo" Mix, Solo::KIND, 0, "Lets you hear one layer alone.";

    Resolution "resolution" "Resolution" Analysis, Resolution::KIND, 1, "Trades delay for detail: live for playing, fine for deep bass and dense chords.";
    Sensitivity "sensitivity" "Sensitivity" Analysis, PERCENT, 50, "Decides how much of the sound counts as sines rather than noise.";
    Partials "partials" "Max sines" Analysis, whole(1, MAX_TRACKS, true), 256, "Keeps only this many of the strongest sines.";
    Freeze "freeze" "Freeze" Analysis, Kind::Switch, 0, "Holds the sound of this moment for as long as it is on.";
    Blur "blur" "Blur" Analysis, PERCENT, 0, "Smears the sound in time, so that notes swell and linger.";

    Engine "engine" "Engine" Sines, SineEngine::KIND, 0, "Plays the sines with the light IFFT synthesiser or with a classic oscillator bank.";
    Phase "phase" "Phase" Sines, PhaseMode::KIND, 0, "Locked keeps the original waveform, and free lets the sines drift for a softer, chorused sound.";
    Pitch "pitch" "Pitch" Sines, linear(-24.0, 24.0, Unit::Semitones), 0, "Transposes the sound.";
    Shift "shift" "Shift" Sines, linear(-1000.0, 1000.0, Unit::Hertz), 0, "Moves the sines and the swarm by the same number of hertz, which turns harmonies into bells.";
    Formant "formant" "Formant" Sines, linear(-12.0, 12.0, Unit::Semitones), 0, "Makes the voice or instrument seem smaller or larger without changing its note.";
    FormantLock "formant_lock" "Formant lock" Sines, Kind::Switch, 0, "Keeps the character of a voice in place while Pitch moves.";

    Residual "residual" "Residual" Noise, ResidualMode::KIND, 0, "Plays the noise as fresh synthetic noise or as the true remainder of the sound.";
    Window "window" "Window" Noise, NoiseWindow::KIND, 0, "Shapes the grains of noise: sine is smooth, and the others flutter or click.";
    Compensation "compensation" "Compensation" Noise, Kind::Switch, 0, "Evens out the flutter that the window leaves in the noise.";
    Offsets "offsets" "Offsets" Noise, whole(1, MAX_OFFSETS, false), 1, "Staggers the grains of noise in this many groups, which smooths their flutter.";
    OffsetSpacing "offset_spacing" "Offset spacing" Noise, OffsetSpacing::KIND, 0, "Staggers the groups of grains evenly or at random.";
    Density "density" "Density" Noise, PERCENT, 100, "Thins the noise from a smooth hiss down to a few bubbling tones.";

    Count "count" "Count" Swarm, whole(16, MAX_SWARM, true), 2048, "Sets how many partials fly: a few whistle, and thousands make a cloud.";
    Attraction "attraction" "Attraction" Swarm, PERCENT, 80, "Pulls the swarm onto the notes of your sound, from a cloud to a clear tone.";
    Repulsion "repulsion" "Repulsion" Swarm, PERCENT, 25, "Pushes the partials apart, which widens each note into a band of noise.";
    Resistance "resistance" "Resistance" Swarm, PERCENT, 20, "Slows the swarm's glides, and stops them at the top.";
    Inertia "inertia" "Inertia" Swarm, PERCENT, 15, "Gives the partials weight, so that they overshoot and circle each note.";
    Reach "reach" "Reach" Swarm, PERCENT, 85, "Sets how far a partial will fly: to the nearest note only, or to wherever the sound is.";
    Low "low" "Swarm floor" Swarm, Kind::Frequency, 20, "Keeps the swarm above this frequency; to spare the lows of your sound, use Range low.";
    High "high" "Swarm ceiling" Swarm, Kind::Frequency, 16_000, "Keeps the swarm under this frequency; to spare the highs of your sound, use Range high.";
    Follow "follow" "Follow" Swarm, Follow::KIND, 0, "Makes the swarm follow your sound's loudness by level or by thinning out, or lets it drone.";
    Collisions "collisions" "Collisions" Swarm, Collisions::KIND, 0, "Parts two partials that meet with a nudge, or throws one of them far away.";
    Scatter "scatter" "Scatter" Swarm, Kind::Switch, 0, "Throws the swarm back into noise each time you turn it on.";
    Width "width" "Width" Swarm, PERCENT, 60, "Spreads the swarm across the stereo field.";
    Seed "seed" "Seed" Swarm, whole(0, 9999, false), 0, "Picks another take of everything that is random.";

    Morph "morph" "Morph" Morph, PERCENT, 0, "Glides your sound's notes and colour to the target's.";
    Notes "notes" "Notes" Morph, PERCENT, 0, "Draws the swarm to the MIDI notes that you hold.";

    LfoRate "lfo_rate" "LFO rate" Motion, LfoRate::KIND, 3, "Sets the length of one LFO cycle as a note value, in time with the song.";
    LfoShape "lfo_shape" "LFO shape" Motion, LfoShape::KIND, 0, "Sets the shape of the LFO's movement.";
    LfoAttraction "lfo_attraction" "LFO to attraction" Motion, DEPTH, 0, "Lets the LFO tighten and loosen the swarm in rhythm.";
    LfoRepulsion "lfo_repulsion" "LFO to repulsion" Motion, DEPTH, 0, "Lets the LFO push the partials apart in rhythm.";
    EnvAttraction "env_attraction" "Envelope to attraction" Motion, DEPTH, 0, "Makes loud moments pull the swarm tighter, or looser below zero.";
    EnvRepulsion "env_repulsion" "Envelope to repulsion" Motion, DEPTH, 0, "Makes loud moments blow the swarm apart, or calm it below zero.";

    Clarity "clarity" "Clarity" Swarm, PERCENT, 90, "Lets the swarm take the weight, the place and at last the phase of your sound, from a wash to the sound itself.";
    Timbre "timbre" "Timbre" Morph, PERCENT, 0, "Makes your sound's notes speak with the target's words and rhythm.";
    PitchNoise "pitch_noise" "Pitch noise" Sines, Kind::Switch, 1, "Lets Pitch move the noise and the transients too, unless Formant lock is on.";
    MorphSines "morph_sines" "Morph sines" Morph, Kind::Switch, 1, "Lets Morph glide the sines too, and not only the swarm and the noise.";
    Target "target" "Target" Morph, TargetSource::KIND, 0, "Sets what Transition, Morph and Timbre move towards: the sidechain, or a stored sound.";
    Snap "snap" "Snap" Morph, PERCENT, 0, "Draws the sines and the swarm to the notes of a scale, so that any sound rings in key.";
    Key "key" "Key" Morph, KEYS, 0, "Sets the first note of the scale.";
    Scale "scale" "Scale" Morph, Scale::KIND, 0, "Sets the notes that Snap draws to; held takes them from the MIDI keys that are down.";
    Magnet "magnet" "Magnet" Swarm, DEPTH, 0, "Gathers the swarm at one frequency, or drives it away below zero.";
    MagnetHz "magnet_hz" "Magnet frequency" Swarm, Kind::Frequency, 1000, "Sets where the magnet lies.";
    LfoSync "lfo_sync" "LFO sync" Motion, Kind::Switch, 1, "Keeps the LFO in time with the song, or lets it run at its own frequency.";
    LfoHz "lfo_hz" "LFO frequency" Motion, Kind::Rate, 1, "Sets the LFO's speed while it is not in time with the song.";

    Dissolve "dissolve" "Dissolve" Mix, PERCENT, 0, "Turns your sound into a whisper halfway, and into noise at the top, at the same loudness.";
    RangeLow "range_low" "Range low" Analysis, Kind::Frequency, 20, "Leaves everything under this frequency untouched, such as a kick or a bass.";
    RangeHigh "range_high" "Range high" Analysis, Kind::Frequency, 20_000, "Leaves everything above this frequency untouched.";
    Transition "transition" "Transition" Morph, PERCENT, 0, "Turns your sound all the way into the target: its notes, rhythm and loudness.";
    ViaNoise "via_noise" "Via noise" Morph, PERCENT, 0, "Dissolves the sound in the middle of the transition, so that the target condenses out of noise.";
    TimbreMatch "timbre_match" "Timbre match" Morph, Kind::Switch, 1, "Keeps your sound's loudness while Timbre is up.";
    TargetBeats "target_beats" "Target beats" Morph, whole(0, MAX_TARGET_BEATS, false), 0, "Fits the target sound to this many beats of the song, at its own pitch; at 0 it keeps its own speed.";
    Macro1 "macro_1" "Macro 1" Motion, PERCENT, 0, "Moves all the controls that you route the first macro to.";
    Macro2 "macro_2" "Macro 2" Motion, PERCENT, 0, "Moves all the controls that you route the second macro to.";
    Macro3 "macro_3" "Macro 3" Motion, PERCENT, 0, "Moves all the controls that you route the third macro to.";
    Macro4 "macro_4" "Macro 4" Motion, PERCENT, 0, "Moves all the controls that you route the fourth macro to.";
    LfoPhase "lfo_phase" "LFO phase" Motion, linear(0.0, 360.0, Unit::Degrees), 0, "Starts the LFO this far into its cycle.";
    CurveRate "curve_rate" "Curve rate" Motion, CurveRate::KIND, 9, "Sets the length of the drawn curve as a note value, from a sixteenth to 16 bars.";
    EnvAttack "env_attack" "Envelope attack" Motion, Kind::Time { min_ms: 1.0, max_ms: 1000.0 }, 5, "Sets how slowly both envelopes rise with the sound.";
    EnvRelease "env_release" "Envelope release" Motion, Kind::Time { min_ms: 10.0, max_ms: 5000.0 }, 120, "Sets how slowly both envelopes fall after the sound.";
    HitDecay "hit_decay" "Hit decay" Motion, Kind::Time { min_ms: 20.0, max_ms: 2000.0 }, 250, "Sets how long a hit takes to fall back to zero.";
    KeyGate "key_gate" "Key gate" Morph, Kind::Switch, 0, "Lets the effect sound only while keys are down, as loudly as you strike them.";
    KeyAttack "key_attack" "Key attack" Morph, Kind::Time { min_ms: 1.0, max_ms: 5000.0 }, 15, "Sets how long each key takes to rise under the key gate.";
    KeyRelease "key_release" "Key release" Morph, Kind::Time { min_ms: 10.0, max_ms: 10_000.0 }, 200, "Sets how long each key takes to fall silent under the key gate.";
    Tuning "tuning" "Tuning" Morph, linear(400.0, 480.0, Unit::Hertz), 440, "Sets the pitch of A4 for Snap, Notes and the display.";
}
