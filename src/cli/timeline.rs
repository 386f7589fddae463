//! Plays settings, notes and tempo to the engines, at frames that do not depend on the block size.

use std::sync::Arc;

use super::automation::AutomationLane;
use super::midi::MidiCue;
use crate::engine::{Engine, Frozen, NoteEvent, Param, Settings, Sound};

pub(super) const DEFAULT_BPM: f64 = 120.0;
/// Automation is read this often, and at each of its rows. The engine smooths the steps.
const AUTOMATION_FRAMES: u64 = 32;

#[derive(Clone, Default)]
pub(super) struct Timeline {
    pub(super) settings: Settings,
    pub(super) lanes: Vec<AutomationLane>,
    /// In order of time, which is in seconds.
    pub(super) cues: Vec<(f64, MidiCue)>,
    /// Holds throughout if given. Otherwise the cues set the tempo.
    pub(super) bpm: Option<f64>,
    /// What `target=sound` plays.
    pub(super) target: Option<Arc<Sound>>,
    /// What `freeze` holds from the start.
    pub(super) frozen: Option<Arc<Frozen>>,
}

impl Timeline {
    /// The lowest and the highest value that the automation and the routes may give a parameter.
    pub(super) fn span(&self, param: Param) -> [f32; 2] {
        self.settings.span_with(param, |param| match self.lanes.iter().find(|lane| lane.param == param) {
            Some(lane) => [f32::min, f32::max].map(|pick| lane.values.iter().copied().fold(f32::NAN, pick)),
            None => [self.settings.get(param); 2],
        })
    }

    /// A parameter's value, if it is the same throughout.
    pub(super) fn steady(&self, param: Param) -> Option<f32> {
        let [lowest, highest] = self.span(param);
        (lowest == highest).then_some(lowest)
    }

    /// When the last MIDI note has ended, with its release.
    pub(super) fn notes_end_seconds(&self) -> f64 {
        let [is_gated, release_ms] = [Param::KeyGate, Param::KeyRelease].map(|param| self.span(param)[1]);
        self.last_note_seconds() + f64::from(is_gated * release_ms) / 1000.0
    }

    fn last_note_seconds(&self) -> f64 {
        self.cues.iter().rfind(|(_, cue)| cue.note().is_some()).map_or(0.0, |cue| cue.0)
    }

    /// Lifts the keys and pedals that the MIDI file leaves down, at its last note or controller.
    pub(super) fn lift_keys_at_the_end(&mut self) {
        let seconds = self.last_note_seconds();
        let lift = |&(_, cue): &(f64, MidiCue)| match cue.note()? {
            NoteEvent::On { channel, key, .. } => Some(NoteEvent::Off { channel, key }),
            NoteEvent::Sustain { channel, .. } => Some(NoteEvent::Sustain { channel, down: false }),
            _ => None,
        };
        let lifts: Vec<_> = self.cues.iter().filter_map(lift).map(|event| (seconds, MidiCue::Note(event))).collect();
        let at = self.cues.partition_point(|cue| cue.0 <= seconds);
        self.cues.splice(at..at, lifts);
    }

    /// Whether anything can sound with no input: a frozen sound, the target or a drone.
    pub(super) fn sounds_alone(&self) -> bool {
        let reaches = |param: Param, text| param.parse(text).is_ok_and(|value| self.span(param)[1] >= value);
        // The frozen sound is let go for good once `freeze` is off.
        let starts_thawed = self.lanes.iter().any(|lane| lane.param == Param::Freeze && lane.at(0, 1000.0).0 == 0.0);
        self.frozen.is_some() && reaches(Param::Freeze, "on") && !starts_thawed
            || self.span(Param::Transition)[1] > 0.0
            || reaches(Param::Follow, "off")
    }

    /// Whether some of the input is ever outside the range.
    pub(super) fn has_range(&self) -> bool {
        Param::RANGE.into_iter().any(|edge| self.span(edge).into_iter().any(|hz| edge.limits_range(hz)))
    }
}

pub(super) struct Playhead {
    timeline: Timeline,
    rate_hz: f64,
    cues_played: usize,
    next_automation: Option<u64>,
    /// The tempo, and the frame and the beat at which it began.
    tempo: (f64, u64, f64),
}

impl Playhead {
    pub(super) fn new(timeline: Timeline, rate_hz: f64) -> Self {
        let tempo = (timeline.bpm.unwrap_or(DEFAULT_BPM), 0, 0.0);
        let mut playhead = Self { timeline, rate_hz, cues_played: 0, next_automation: None, tempo };
        playhead.automate(0);
        playhead
    }

    pub(super) fn settings(&self) -> &Settings {
        &self.timeline.settings
    }

    fn automate(&mut self, frame: u64) {
        self.next_automation = None;
        for lane in &self.timeline.lanes {
            let (value, next_point) = lane.at(frame, self.rate_hz);
            self.timeline.settings.set_clamped(lane.param, value);
            let next = next_point.map(|point| point.min((frame + 1).next_multiple_of(AUTOMATION_FRAMES)));
            self.next_automation = self.next_automation.into_iter().chain(next).min();
        }
    }

    fn next_cue(&self) -> Option<(u64, MidiCue)> {
        let (seconds, cue) = self.timeline.cues.get(self.cues_played)?;
        Some(((seconds * self.rate_hz).round() as u64, *cue))
    }

    /// Gives the engines what happens at `frame`, and returns the next frame at which anything does.
    pub(super) fn play(&mut self, frame: u64, engines: &mut [Engine]) -> u64 {
        if self.next_automation == Some(frame) {
            self.automate(frame);
            engines.iter_mut().for_each(|engine| engine.set_settings(self.settings()));
        }
        while let Some((_, cue)) = self.next_cue().filter(|(due, _)| *due <= frame) {
            self.cues_played += 1;
            match cue {
                MidiCue::Note(note) => engines.iter_mut().for_each(|engine| engine.note(note)),
                MidiCue::Tempo { microseconds_per_beat } if self.timeline.bpm.is_none() => {
                    let (bpm, since, beat) = self.tempo;
                    let beat = beat + (frame - since) as f64 / self.rate_hz * bpm / 60.0;
                    self.tempo = (60e6 / f64::from(microseconds_per_beat), frame, beat);
                }
                MidiCue::Tempo { .. } => {}
            }
        }
        if let (bpm, since, beat) = self.tempo
            && since == frame
        {
            engines.iter_mut().for_each(|engine| engine.set_transport(bpm, Some(beat)));
        }
        self.next_automation.into_iter().chain(self.next_cue().map(|(due, _)| due)).min().unwrap_or(u64::MAX)
    }
}
