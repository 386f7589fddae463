//! The settings, the keys and the song at one time. The engine delays these with the audio.

use super::keyboard::Keyboard;
use super::settings::{Param, Settings, TargetSource};
use crate::math::{PitchClasses, Scale};

/// What the user and the host are doing at one time.
#[derive(Clone)]
pub(super) struct Moment {
    pub(super) settings: Settings,
    pub(super) keyboard: Keyboard,
    /// The notes of `scale=held`.
    pub(super) held_classes: PitchClasses,
    /// The song position in quarter notes: as the host gives it, and corrected for a host whose position lags the
    /// input.
    pub(super) beat: f64,
    pub(super) input_beat: f64,
    /// Whether `scatter` was turned on since the last moment, for however short a time.
    pub(super) is_scattered: bool,
    /// Whether the sidechain has ever sounded, and whether there is a stored sound.
    pub(super) has_sources: [bool; 2],
    /// Whether that sound is the built-in chords.
    pub(super) has_stand_in: bool,
    /// Whether the song has played, and has been stopped since.
    pub(super) has_stopped: bool,
}

impl Moment {
    pub(super) fn new(settings: &Settings) -> Self {
        Self {
            settings: settings.clone(),
            keyboard: Keyboard::default(),
            held_classes: PitchClasses::default(),
            beat: 0.0,
            input_beat: 0.0,
            is_scattered: false,
            has_sources: [false; 2],
            has_stand_in: false,
            has_stopped: false,
        }
    }

    pub(super) fn plays_sound(&self) -> bool {
        self.settings.choice::<TargetSource>(Param::Target) == TargetSource::Sound
    }

    pub(super) fn has_target(&self) -> bool {
        self.has_sources[usize::from(self.plays_sound())]
    }

    /// Whether `morph` plays the built-in chords in place of keys, none of which has been played yet.
    fn stands_in_for_keys(&self) -> bool {
        let is_up = |param| self.settings.get(param) > 0.0;
        self.has_stand_in
            && self.plays_sound()
            && !self.keyboard.is_played
            && is_up(Param::Morph)
            && is_up(Param::Notes)
    }

    /// Whether `key_gate` silences the layers while no key sounds.
    pub(super) fn waits_for_keys(&self) -> bool {
        self.settings.is_on(Param::KeyGate) && !self.stands_in_for_keys()
    }

    /// Once a key has been played, `notes` turns the built-in chords down even while no key is held.
    pub(super) fn clears_rests(&self) -> bool {
        self.has_stand_in && self.plays_sound() && self.keyboard.is_played
    }

    /// The notes that `snap` draws to.
    pub(super) fn scale(&self) -> PitchClasses {
        let scale = self.settings.choice::<Scale>(Param::Scale);
        let tonic = self.settings.get(Param::Key) as i32;
        scale.classes(tonic, self.held_classes)
    }
}
