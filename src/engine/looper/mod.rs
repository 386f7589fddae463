//! Plays the target sound in a loop, at the engine's rate and in step with the song.

mod head;

use super::Sound;
use crate::math::{Clock, Hop, lerp, silence, silent_hop, smoothstep};
use fearless_simd::Level;
use head::{LoopReader, PlayPosition};
use std::sync::Arc;

/// The cross-fade between the sidechain and the stored sound.
const FADE_SECONDS: f32 = 0.05;
/// A fitted loop that is further than this from where it was going has jumped. Anything less is a change of tempo.
const JUMP_SECONDS: f64 = 0.004;

/// The song at the start of a hop.
#[derive(Clone, Copy)]
pub(super) struct Cue {
    pub(super) is_on: bool,
    /// The beats that the loop is fitted to, or 0.
    pub(super) loop_beats: f64,
    pub(super) beat: f64,
    pub(super) bpm: f64,
}

pub(super) struct Looper {
    clock: Clock,
    channels: usize,
    head: LoopReader,
    sound: Option<Arc<Sound>>,
    /// The song's time at the start of the next hop.
    seconds: f64,
    played: Hop,
    /// How the loop will go on in the next hop, if it played in the last.
    course: Option<PlayPosition>,
    /// The hop that would have played without a jump or a new sound. It is faded out over the hop after one.
    left_behind: Hop,
    has_jumped: bool,
    /// How far the sound has replaced the sidechain. `None` until the first hop, which does not fade.
    share: Option<f32>,
}

impl Looper {
    pub(super) fn new(clock: Clock, channels: usize, level: Level) -> Self {
        Self {
            clock,
            channels,
            head: LoopReader::new(clock, level),
            sound: None,
            seconds: 0.0,
            played: silent_hop(clock.hop),
            course: None,
            left_behind: silent_hop(clock.hop),
            has_jumped: false,
            share: None,
        }
    }

    pub(super) fn has_sound(&self) -> bool {
        self.sound.is_some()
    }

    pub(super) fn has_stand_in(&self) -> bool {
        self.sound.as_ref().is_some_and(|sound| sound.stands_in_for_keys)
    }

    /// Where the sound is playing, from its very beginning.
    pub(super) fn position_seconds(&self) -> Option<f32> {
        let sound = self.sound.as_ref()?;
        let frame = self.course?.place.rem_euclid(sound.looped().len() as f64) + sound.looped().start as f64;
        Some((frame / sound.rate_hz()) as f32)
    }

    pub(super) fn replace(&mut self, sound: Option<Arc<Sound>>) -> Option<Arc<Sound>> {
        if self.sound.as_ref().map(Arc::as_ptr) != sound.as_ref().map(Arc::as_ptr) {
            self.leave_course();
        }
        std::mem::replace(&mut self.sound, sound)
    }

    pub(super) fn seek(&mut self, seconds: f64) {
        self.seconds = seconds;
    }

    pub(super) fn reset(&mut self) {
        self.seconds = 0.0;
        self.share = None;
        self.course = None;
        self.has_jumped = false;
    }

    /// Moves on by a hop. While it is on, the sound takes the sidechain's place, with a fade at each change.
    pub(super) fn play(&mut self, cue: Cue, sidechain: &mut Hop) {
        let goal = f32::from(cue.is_on);
        let from = self.share.unwrap_or(goal);
        let most = self.clock.hop_seconds() / FADE_SECONDS;
        let to = goal.clamp(from - most, from + most);
        if from + to > 0.0 {
            self.write(cue);
            fade(sidechain, &self.played, [from, to]);
        } else {
            self.course = None;
            self.has_jumped = false;
        }
        self.share = Some(to);
        self.seconds += self.clock.hop as f64 / f64::from(self.clock.rate_hz);
    }

    fn leave_course(&mut self) {
        match (self.course.take(), &self.sound) {
            (Some(course), Some(sound)) => self.head.write(sound, course, self.channels, &mut self.left_behind),
            _ if self.has_jumped => {}
            _ => silence(&mut self.left_behind),
        }
        self.has_jumped = self.share.is_some();
    }

    fn write(&mut self, cue: Cue) {
        let wanted = self.sound.as_deref().map(|sound| self.wanted_course(sound, cue));
        if self
            .course
            .zip(wanted)
            .zip(self.sound.as_deref())
            .is_some_and(|((due, wanted), sound)| is_jump(due, wanted, sound))
        {
            self.leave_course();
        }
        match self.sound.as_deref().zip(wanted) {
            Some((sound, wanted)) => {
                if self.course.is_none() {
                    self.head.restart();
                }
                self.head.write(sound, wanted, self.channels, &mut self.played);
                let frames = self.clock.hop as f64 * sound.rate_hz() / f64::from(self.clock.rate_hz);
                self.course =
                    Some(PlayPosition { place: wanted.place + frames * wanted.speed.unwrap_or(1.0), ..wanted });
            }
            None => silence(&mut self.played),
        }
        if std::mem::take(&mut self.has_jumped) {
            fade(&mut self.played, &self.left_behind, [1.0, 0.0]);
        }
    }

    fn wanted_course(&self, sound: &Sound, cue: Cue) -> PlayPosition {
        if cue.loop_beats == 0.0 {
            return PlayPosition { place: self.seconds.rem_euclid(sound.seconds()) * sound.rate_hz(), speed: None };
        }
        let place = (cue.beat / cue.loop_beats).rem_euclid(1.0) * sound.looped().len() as f64;
        PlayPosition { place, speed: Some((sound.seconds() * cue.bpm / (60.0 * cue.loop_beats)).max(1e-9)) }
    }
}

/// Positions are compared modulo the loop's length, so a host that jumps back by whole loops causes no jump.
fn is_jump(due: PlayPosition, wanted: PlayPosition, sound: &Sound) -> bool {
    let length = sound.looped().len() as f64;
    let miss_frames = ((wanted.place - due.place + length / 2.0).rem_euclid(length) - length / 2.0).abs();
    let allowed_frames = wanted.speed.map_or(0.01, |speed| JUMP_SECONDS * sound.rate_hz() * speed);
    due.speed.is_some() != wanted.speed.is_some() || miss_frames > allowed_frames
}

/// Blends `other` in, by a share that moves between these two over the hop.
fn fade(own: &mut Hop, other: &Hop, [from, to]: [f32; 2]) {
    for (own, other) in own.iter_mut().zip(other) {
        let hop = own.len() as f32;
        for (n, (own, other)) in own.iter_mut().zip(other).enumerate() {
            let share = smoothstep(lerp(from, to, n as f32 / hop));
            *own = *own * (1.0 - share) + other * share;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::TAU;

    #[test]
    fn a_sine_loops_at_its_own_pitch_and_in_step_at_every_rate() {
        let sine = |seconds: f64| 0.3 * (TAU * 3000.0 * seconds).sin() as f32;
        for sound_hz in [22_050.0, 48_000.0, 96_000.0] {
            let samples: Vec<f32> = (0..sound_hz as usize / 10).map(|n| sine(n as f64 / sound_hz)).collect();
            let mut looper = Looper::new(Clock::new(48_000.0), 2, Level::new());
            let mut hop = silent_hop(256);
            looper.replace(Some(Arc::new(Sound::new(sound_hz, &[samples]).unwrap())));
            looper.seek(-7.003);
            looper.play(Cue { is_on: true, loop_beats: 0.0, beat: 0.0, bpm: 120.0 }, &mut hop);
            let errors = hop[1].iter().enumerate().map(|(n, got)| (got - sine(n as f64 / 48_000.0 - 7.003)).abs());
            assert!(errors.fold(0.0, f32::max) < 0.003, "{sound_hz}");
        }
    }
}
