//! Leads each note of one sound to a note of the other, and takes its harmonics along, so that it is still a note on
//! the way.
//!
//! Two melodies meet across any interval. The notes of chords move to the nearest in any octave, and common ones stay.

use super::chord::{Chord, DetectedNote, MOST_NOTES};
use crate::engine::frame::{Sine, TRANSITION_IDS};
use crate::math::{Clock, flushed, glide, lerp, smoothstep};

/// A chord's note goes at most about a major third, besides whole octaves.
const FURTHEST_OCTAVES: f32 = 0.36;
/// What each octave between two notes, and each 3 dB that they are weaker, add to their distance.
const OCTAVE_COST: f32 = 0.03;
const WEAKNESS_COST: f32 = 0.012;
/// Time constants of a note's interval: to follow its counterpart in a melody and in a chord, and to return to zero
/// while the other sound has no notes.
const MELODY_SECONDS: f32 = 0.012;
const CHORD_SECONDS: f32 = 0.07;
const HOMING_SECONDS: f32 = 0.4;
/// The time constant with which a sine glides to its new interval when it is assigned to another note.
const SETTLING_SECONDS: f32 = 0.06;
/// A sine stays with its note while it is within this share of a harmonic.
const KEPT_MISS: f32 = 0.035;
/// A cost for each harmonic number. Of two notes with a harmonic near a sine, it favours the stronger, or the one of
/// which the sine is a lower harmonic.
const MISS_PER_HARMONIC: f32 = 0.0006;
/// A note with half the power counts as much against it as this many harmonics.
const HARMONICS_PER_HALVING: f32 = 3.0;
/// A sine counts as held once it has lasted this long, while it is over this share of its highest power.
const HELD_SECONDS: f32 = 0.07;
const HELD_SHARE: f32 = 0.25;
/// As held sines go from the first to the second share of its power, a sound goes from drums to notes. Drums must not
/// bend a chord's pitches.
const TONAL_SHARES: [f32; 2] = [0.2, 0.35];
const TONAL_SECONDS: f32 = 2.0;
/// A sound is taken to have notes until it has sounded for long enough to tell.
const TELLING_SECONDS: f32 = 0.15;

/// What is kept for each sine from one frame to the next.
#[derive(Clone, Copy, Default)]
struct SineState {
    /// Its note's slot and number.
    note: Option<(u8, u32)>,
    /// That note's interval, and a decaying offset that hides the jump when the sine changes its note.
    note_octaves: f32,
    slip_octaves: f32,
    age_seconds: f32,
    loudest_power: f32,
}

#[derive(Clone, Copy, Default)]
struct Side {
    chord: Chord,
    /// The mean power of the held sines, and of the whole sound.
    held_moments: [f32; 2],
    sounded_seconds: f32,
    /// From 0 for drums to 1 for a sound that has notes.
    tonal_share: f32,
}

pub(super) struct VoiceLeading {
    clock: Clock,
    sides: [Side; 2],
    /// By the sines' IDs.
    partials: [Vec<SineState>; 2],
    is_new: bool,
}

impl VoiceLeading {
    pub(super) fn new(clock: Clock) -> Self {
        let partials = [TRANSITION_IDS, TRANSITION_IDS / 2].map(|ids| vec![SineState::default(); ids.into()]);
        Self { clock, sides: Default::default(), partials, is_new: true }
    }

    pub(super) fn reset(&mut self) {
        self.sides = Default::default();
        self.partials.iter_mut().for_each(|partials| partials.fill(SineState::default()));
        self.is_new = true;
    }

    pub(super) fn copy_from(&mut self, other: &Self) {
        self.sides = other.sides;
        self.partials.iter_mut().zip(&other.partials).for_each(|(own, other)| own.copy_from_slice(other));
        self.is_new = other.is_new;
    }

    /// From a sine of the input (side 0) or of the target (side 1) to its place in the other sound.
    pub(super) fn interval_octaves(&self, side: usize, id: u16) -> f32 {
        let partial = &self.partials[side][usize::from(id)];
        self.sides[0].tonal_share.min(self.sides[1].tonal_share) * (partial.note_octaves + partial.slip_octaves)
    }

    /// 1 if both sounds are drums, a half if one is, and 0 if both have notes.
    pub(super) fn percussive_share(&self) -> f32 {
        1.0 - (self.sides[0].tonal_share + self.sides[1].tonal_share) / 2.0
    }

    pub(super) fn update(&mut self, sounds: [&[Sine]; 2]) {
        let clock = self.clock;
        let is_first = std::mem::take(&mut self.is_new);
        self.sides.iter_mut().zip(sounds).for_each(|(side, sines)| side.chord.update(sines, is_first, clock));
        let is_duet = self.sides.iter().all(|side| side.chord.is_melody);
        let goals = if is_duet { self.lead_melodies() } else { self.lead_chords() };
        let [following, homing] = [if is_duet { MELODY_SECONDS } else { CHORD_SECONDS }, HOMING_SECONDS]
            .map(|seconds| clock.smoothing_step(seconds));
        let latest = self.sides.each_ref().map(|side| side.chord.latest().copied());
        for (side, goals) in goals.into_iter().enumerate() {
            let chord = &mut self.sides[side].chord;
            for (note, goal) in chord.notes.iter_mut().zip(goals) {
                let Some(note) = note else { continue };
                if note.is_new() && chord.is_melody {
                    // A melody's new note may be a wrong guess at the old one, whose sines must not leap.
                    note.interval_octaves = latest[side].map_or(0.0, |latest| latest.interval_octaves);
                }
                note.partner = goal.map(|(partner, _)| partner);
                note.interval_octaves = flushed(match goal {
                    Some((_, octaves)) => lerp(note.interval_octaves, octaves, if is_first { 1.0 } else { following }),
                    None if latest[1 - side].is_none() => lerp(note.interval_octaves, 0.0, homing),
                    None => note.interval_octaves,
                });
            }
        }
        for (side, sines) in sounds.into_iter().enumerate() {
            let tonal_share =
                smoothstep((self.follow_notes(side, sines) - TONAL_SHARES[0]) / (TONAL_SHARES[1] - TONAL_SHARES[0]));
            glide(
                &mut self.sides[side].tonal_share,
                tonal_share,
                if is_first { 1.0 } else { clock.smoothing_step(CHORD_SECONDS) },
            );
        }
    }

    /// For each slot of each side, the number of its counterpart and the interval to it.
    fn lead_melodies(&self) -> Goals {
        [0, 1].map(|side| {
            let latest = self.sides[1 - side].chord.latest();
            self.sides[side].chord.notes.map(|note| {
                latest
                    .zip(note.filter(|note| note.is_proven))
                    .map(|(other, own)| (other.number, (other.hz / own.hz).log2()))
            })
        })
    }

    /// The same for chords. A pair lasts as long as both its notes, and the nearest of the others is taken first.
    fn lead_chords(&self) -> Goals {
        let [owns, others] =
            self.sides.each_ref().map(|side| side.chord.notes.map(|note| note.filter(|note| note.is_proven)));
        let mut pairs = [(f32::MAX, 0.0, [0; 2]); MOST_NOTES * MOST_NOTES];
        let mut count = 0;
        for (own_slot, own) in owns.iter().enumerate() {
            for (other_slot, other) in others.iter().enumerate() {
                let (Some(own), Some(other)) = (own, other) else { continue };
                let octaves = (other.hz / own.hz).log2();
                let step_octaves = octaves - octaves.round();
                let weakness = -(own.strength * other.strength).log2();
                let cost = step_octaves.abs() + OCTAVE_COST * octaves.round().abs() + WEAKNESS_COST * weakness;
                let is_pair = own.partner == Some(other.number) && step_octaves.abs() < FURTHEST_OCTAVES;
                let is_fresh = own.is_sounding() && other.is_sounding();
                if is_pair || is_fresh && cost < FURTHEST_OCTAVES {
                    let silent_share = own.silent_share().max(other.silent_share());
                    let cost =
                        if is_pair { 2.0 * FURTHEST_OCTAVES * silent_share - 0.5 * FURTHEST_OCTAVES } else { cost };
                    pairs[count] = (cost, step_octaves, [own_slot, other_slot]);
                    count += 1;
                }
            }
        }
        pairs[..count].sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut goals = Goals::default();
        for &(_, octaves, [own, other]) in &pairs[..count] {
            if goals[0][own].is_none() && goals[1][other].is_none() {
                goals[0][own] = others[other].map(|note| (note.number, octaves));
                goals[1][other] = owns[own].map(|note| (note.number, -octaves));
            }
        }
        goals
    }

    /// Gives each sine its note's interval. Returns the share of the sound's power that is in held sines.
    fn follow_notes(&mut self, side: usize, sines: &[Sine]) -> f32 {
        let clock = self.clock;
        let Side { chord, held_moments, sounded_seconds, .. } = &mut self.sides[side];
        let [settling, homing] = [SETTLING_SECONDS, HOMING_SECONDS].map(|seconds| 1.0 - clock.smoothing_step(seconds));
        let mut powers = [0.0; 2];
        let handicaps = chord.notes.map(|note| note.map_or(0.0, |note| handicap(&note, chord.is_melody)));
        for sine in sines {
            let partial = &mut self.partials[side][usize::from(sine.id)];
            if sine.is_new {
                *partial = SineState::default();
            }
            let kept = partial.note.and_then(|(slot, number)| {
                Some((slot, chord.notes[usize::from(slot)].as_ref().filter(|note| note.number == number)?))
            });
            let kept =
                kept.filter(|(_, note)| note.miss(sine.hz).0 < KEPT_MISS && (note.is_sounding() || !chord.is_melody));
            let found = kept.or_else(|| nearest_note(chord, &handicaps, sine.hz));
            let note = found.map(|(slot, note)| (slot, note.number));
            let note_octaves = found.map_or(partial.note_octaves * homing, |(_, note)| note.interval_octaves);
            let has_changed = note != partial.note && partial.age_seconds > 0.0 && !chord.is_melody;
            let jump_octaves = if has_changed { partial.note_octaves - note_octaves } else { 0.0 };
            let power = sine.total_power();
            *partial = SineState {
                note,
                note_octaves: flushed(note_octaves),
                slip_octaves: flushed((partial.slip_octaves + jump_octaves) * settling),
                age_seconds: partial.age_seconds + clock.hop_seconds(),
                loudest_power: partial.loudest_power.max(power),
            };
            let is_held = partial.age_seconds > HELD_SECONDS && power > HELD_SHARE * partial.loudest_power;
            powers = [powers[0] + f32::from(is_held) * power, powers[1] + power];
        }
        *sounded_seconds += f32::from(!sines.is_empty()) * clock.hop_seconds();
        if *sounded_seconds > HELD_SECONDS {
            *held_moments =
                [0, 1].map(|at| flushed(lerp(held_moments[at], powers[at], clock.smoothing_step(TONAL_SECONDS))));
        }
        if *sounded_seconds < TELLING_SECONDS { 1.0 } else { held_moments[0] / (held_moments[1] + f32::MIN_POSITIVE) }
    }
}

type Goals = [[Option<(u32, f32)>; MOST_NOTES]; 2];

/// What counts against a note as the owner of any sine: its silence, and in a chord its weakness.
fn handicap(note: &DetectedNote, is_melody: bool) -> f32 {
    if is_melody {
        note.silent_share()
    } else {
        KEPT_MISS * note.silent_share() - HARMONICS_PER_HALVING * MISS_PER_HARMONIC * note.strength.log2()
    }
}

/// The note of which a frequency is most likely a harmonic, and its slot. In a melody that is the latest.
fn nearest_note<'a>(chord: &'a Chord, handicaps: &[f32; MOST_NOTES], hz: f32) -> Option<(u8, &'a DetectedNote)> {
    let cost = |note: &DetectedNote| {
        let (miss, harmonic) = note.miss(hz);
        if chord.is_melody { 0.0 } else { miss + MISS_PER_HARMONIC * harmonic }
    };
    let notes = (0..).zip(&chord.notes).zip(handicaps);
    let notes =
        notes.filter_map(|((slot, note), handicap)| note.as_ref().map(|note| (cost(note) + handicap, slot, note)));
    notes.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, slot, note)| (slot, note))
}
