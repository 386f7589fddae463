//! The sines as they are played: transposed, reshaped, and with phases that run on without a break.
//!
//! A voice's phase is its measured phase plus an offset that both channels share, so the stereo image
//! survives every transformation. With none in use the offsets glide home, and the waveform is the input's again.

use super::envelope::Envelope;
use super::memory::Memory;
use crate::analysis::peaks::Peak;
use crate::analysis::tracking::{MAX_TRACKS, Partial, Track, Tracker};
use crate::math::{Clock, Hop, Line, MAX_CHANNELS, Warp, glide, lerp, push_bounded, wrap_turns};
use crate::synthesis::sines::{SineEngine, SineSynth};

/// A voice that is moved towards Nyquist fades out from this share of it, and one moved towards 0 Hz from here.
const FADE_FROM_NYQUIST: f32 = 0.9;
const FADE_FROM_HZ: f32 = 20.0;
/// How far a voice is detuned while its phase returns to the measured one.
const HOMING_HZ: f32 = 3.0;
/// 24 dB: the most that the envelope may lift a voice, which might be little more than noise.
const MOST_LIFT_LOG2: f32 = 4.0;
const RESHAPE_SECONDS: f32 = 0.015;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PhaseMode {
    Locked,
    Free,
}

#[derive(Clone, Copy, Debug)]
pub(in crate::engine) struct VoiceSettings {
    pub(in crate::engine) most_tracks: usize,
    pub(in crate::engine) phase: PhaseMode,
    pub(in crate::engine) warp: Warp,
    pub(in crate::engine) formant_ratio: f32,
    /// From 0 to 1.
    pub(in crate::engine) formant_lock: f32,
}

#[derive(Clone, Copy)]
struct Voice {
    played: Track,
    offset_turns: f32,
    /// What the envelope does to its amplitude.
    gain: f32,
}

pub(in crate::engine) struct Voices {
    clock: Clock,
    channels: usize,
    peaks: Vec<Peak>,
    tracker: Tracker,
    envelope: Envelope,
    gains: Vec<f32>,
    /// In the order of the tracker's tracks, at this frame and the last.
    voices: Vec<Voice>,
    last_voices: Vec<Voice>,
    /// Whether the voices were the measured sines, at the last frame and at this one.
    is_plain: [bool; 2],
    lines: Vec<Line>,
    /// The mean square of each channel.
    pub(in crate::engine) power: [f32; MAX_CHANNELS],
}

impl Voices {
    pub(in crate::engine) fn new(clock: Clock, channels: usize) -> Self {
        Self {
            clock,
            channels,
            peaks: Vec::with_capacity(4 * MAX_TRACKS),
            tracker: Tracker::new(clock, 4 * MAX_TRACKS),
            envelope: Envelope::new(),
            gains: Vec::with_capacity(MAX_TRACKS),
            voices: Vec::with_capacity(2 * MAX_TRACKS),
            last_voices: Vec::with_capacity(2 * MAX_TRACKS),
            is_plain: [true; 2],
            lines: Vec::with_capacity(MAX_TRACKS),
            power: [0.0; MAX_CHANNELS],
        }
    }

    pub(in crate::engine) fn reset(&mut self) {
        self.tracker.reset();
        self.voices.clear();
        self.lines.clear();
        (self.is_plain, self.power) = ([true; 2], [0.0; MAX_CHANNELS]);
    }

    /// The voices before they are transposed, in order of frequency.
    pub(in crate::engine) fn lines(&self) -> &[Line] {
        &self.lines
    }

    /// `is_in_step` says that the analysis has moved on exactly one hop since the last call.
    pub(in crate::engine) fn update(&mut self, memory: &Memory, settings: VoiceSettings, is_in_step: bool) {
        self.peaks.clear();
        self.peaks.extend_from_slice(&memory.peaks);
        // The analysis has thinned its own peaks already.
        let most_tracks = if memory.is_holding() { settings.most_tracks } else { MAX_TRACKS };
        self.tracker.update(&mut self.peaks, most_tracks, false);
        self.reshape(settings);
        std::mem::swap(&mut self.voices, &mut self.last_voices);
        self.voices.clear();
        self.lines.clear();
        self.power = [0.0; MAX_CHANNELS];

        let is_locked = is_in_step && !memory.is_holding() && settings.phase == PhaseMode::Locked;
        let mut is_plain = is_locked && settings.warp == Warp::NONE;
        let gain_share = self.clock.lag(RESHAPE_SECONDS);
        for (index, track) in self.tracker.tracks.iter().enumerate() {
            let last = track.previous.map(|index| &self.last_voices[usize::from(index)]);
            let wanted_gain = self.gains.get(index).copied().unwrap_or(1.0);
            let mut gain = last.map_or(wanted_gain, |last| last.gain);
            glide(&mut gain, wanted_gain, gain_share);
            let voice = self.next_voice(track, last, gain, settings.warp, is_locked);
            is_plain &= voice.offset_turns == 0.0 && gain == 1.0;
            if index < self.peaks.len() {
                let power = track.end.amplitude.map(|amplitude| (amplitude * gain).powi(2) / 2.0);
                self.power = [self.power[0] + power[0], self.power[1] + power[1]];
                push_bounded(&mut self.lines, Line { hz: track.end.hz, power: power[0] + power[1] });
            }
            push_bounded(&mut self.voices, voice);
        }
        self.is_plain = [self.is_plain[1], is_plain];
    }

    /// `locked` is this hop of the measured sines, which serves as it is while nothing is transformed.
    pub(in crate::engine) fn render(&self, synth: &mut SineSynth, engine: SineEngine, locked: &Hop, output: &mut Hop) {
        for (channel, output) in output.iter_mut().enumerate().take(self.channels) {
            if self.is_plain == [true; 2] {
                output.copy_from_slice(&locked[channel]);
            } else {
                synth.render(engine, self.voices.iter().map(|voice| voice.played.knots(channel, self.clock)), output);
            }
        }
    }

    #[inline]
    fn next_voice(&self, track: &Track, last: Option<&Voice>, gain: f32, warp: Warp, is_locked: bool) -> Voice {
        let (hop_seconds, nyquist_hz, source) = (self.clock.hop_seconds(), self.clock.nyquist_hz(), track.end);
        let (mut end, mut offset_turns) = (source, last.map_or(0.0, |last| last.offset_turns));
        let mut gain_here = gain;
        if warp != Warp::NONE {
            end.hz = warp.hz(source.hz).clamp(0.0, nyquist_hz);
            let headroom_hz = nyquist_hz - source.hz.max(FADE_FROM_NYQUIST * nyquist_hz);
            gain_here *=
                ((nyquist_hz - end.hz) / headroom_hz.max(1e-3)).min(end.hz / source.hz.min(FADE_FROM_HZ)).min(1.0);
        }
        end.amplitude = source.amplitude.map(|amplitude| amplitude * gain_here);
        let Some(start) = last.map(|last| last.played.end) else {
            let played = Track { start: end.faded(-hop_seconds), end, previous: None };
            return Voice { played, offset_turns, gain };
        };
        if is_locked && warp == Warp::NONE {
            offset_turns -= offset_turns.clamp(-HOMING_HZ * hop_seconds, HOMING_HZ * hop_seconds);
        } else {
            let measured_turns = measured_turns(track);
            let expected_turns = (track.start.hz + source.hz) / 2.0 * hop_seconds;
            let drift_turns = if is_locked { warp.ratio * wrap_turns(measured_turns - expected_turns) } else { 0.0 };
            let wanted_turns = (start.hz + end.hz) / 2.0 * hop_seconds + drift_turns;
            offset_turns = wrap_turns(offset_turns + wanted_turns - measured_turns);
        }
        end.phase_turns = source.phase_turns.map(|turns| turns + offset_turns);
        Voice { played: Track { start, end, previous: track.previous }, offset_turns, gain }
    }

    /// Gives each voice the envelope's level at its new place, and keeps their total power.
    fn reshape(&mut self, VoiceSettings { warp, formant_ratio, formant_lock, .. }: VoiceSettings) {
        self.gains.clear();
        if formant_ratio == 1.0 && (formant_lock == 0.0 || warp == Warp::NONE) {
            return;
        }
        self.envelope.fit(&self.tracker.tracks[..self.peaks.len()]);
        let (mut before, mut after) = (0.0, f32::MIN_POSITIVE);
        for peak in &self.peaks {
            let place_hz = lerp(peak.hz, warp.hz(peak.hz), formant_lock) / formant_ratio;
            let lift_log2 = self.envelope.amplitude_log2(place_hz) - self.envelope.amplitude_log2(peak.hz);
            let gain = lift_log2.clamp(-2.5 * MOST_LIFT_LOG2, MOST_LIFT_LOG2).exp2();
            (before, after) = (before + peak.power(), after + peak.power() * gain * gain);
            push_bounded(&mut self.gains, gain);
        }
        let level = (before / after).sqrt();
        self.gains.iter_mut().for_each(|gain| *gain *= level);
    }
}

/// How far a track's phase moved, but for whole turns. The louder channel has the greater say.
fn measured_turns(Track { start, end, .. }: &Track) -> f32 {
    let moved = |channel: usize| end.phase_turns[channel] - start.phase_turns[channel];
    let power = |partial: &Partial, channel: usize| partial.amplitude[channel].powi(2);
    let [left, right] = [0, 1].map(|channel| power(start, channel) + power(end, channel));
    moved(0) + right / (left + right + f32::MIN_POSITIVE) * wrap_turns(moved(1) - moved(0))
}
