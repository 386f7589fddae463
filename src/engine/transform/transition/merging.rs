//! Merges a sine of the input with one of the target at nearly the same frequency, so that they cannot beat.
//!
//! The stronger, the leader, plays the power of both. When the other takes over, it goes on from the leader's phase.

use crate::analysis::tracking::MAX_TRACKS;
use crate::engine::frame::{SNAP_IDS, Sine, TRANSITION_IDS};
use crate::math::{Clock, Sorter, lerp, push_bounded};

/// Two sines merge within this distance plus this share of their frequency. They part at `PARTING_RATIO` times that.
const MEETING_HZ: f32 = 12.0;
const MEETING_SHARE: f32 = 0.012;
const PARTING_RATIO: f32 = 1.6;
/// The silent one of a pair takes over once it has this many times the other's power.
const TAKEOVER_RATIO: f32 = 2.0;
/// A sine that takes over inherits the phase only if what was heard had at least this share of its power. So a loud new
/// note over a faint one keeps its own phase.
const INHERITED_SHARE: f32 = 0.2;
/// How long a sine that was heard takes to hand its power over. Their phases differ, so a sudden change would click.
const YIELDING_SECONDS: f32 = 0.03;

/// What is kept for each sine from one frame to the next.
#[derive(Clone, Copy, Default)]
struct MergeState {
    partner: Option<u16>,
    /// The share of its power that it played itself. It is 0 for one that was not heard.
    own_share: f32,
    is_leader: bool,
    /// The power that was played for it: its own, or its pair's if it was merged.
    heard_power: f32,
    /// The last frame that it was in.
    frame: u32,
}

/// 0 for a sine of the input, and 1 for one of the target.
fn side_of(id: u16) -> usize {
    usize::from(id >= TRANSITION_IDS)
}

pub(super) struct Merging {
    nyquist_hz: f32,
    yielding_step: f32,
    /// The input's sines and the target's, and for each the index of the nearest on the other side.
    sines: [Vec<(Sine, Option<u16>)>; 2],
    /// By the sines' IDs.
    voices: Vec<MergeState>,
    frame: u32,
    sorter: Sorter,
}

impl Merging {
    pub(super) fn new(clock: Clock) -> Self {
        Self {
            nyquist_hz: clock.nyquist_hz(),
            yielding_step: clock.hop_seconds() / YIELDING_SECONDS,
            // After `morph`, the input has the sines of both sounds.
            sines: [2 * MAX_TRACKS, MAX_TRACKS].map(Vec::with_capacity),
            voices: vec![MergeState::default(); SNAP_IDS.into()],
            frame: 1,
            sorter: Sorter::new(3 * MAX_TRACKS),
        }
    }

    /// Starts afresh, with these sines taken to have been sounding unmerged.
    pub(super) fn reset(&mut self, sines: &[Sine]) {
        self.voices.fill(MergeState::default());
        self.frame = 1;
        for sine in sines {
            self.voices[usize::from(sine.id)] =
                MergeState { own_share: 1.0, heard_power: sine.total_power(), frame: 1, ..MergeState::default() };
        }
    }

    pub(super) fn copy_from(&mut self, other: &Self) {
        self.voices.copy_from_slice(&other.voices);
        self.frame = other.frame;
    }

    pub(super) fn begin(&mut self) {
        self.sines.iter_mut().for_each(Vec::clear);
        self.frame = self.frame.wrapping_add(1);
    }

    pub(super) fn add(&mut self, sine: Sine) {
        if sine.total_power() > 0.0 && sine.hz < self.nyquist_hz {
            push_bounded(&mut self.sines[side_of(sine.id)], (sine, None));
        }
    }

    /// Writes the sines that are heard, in order of frequency.
    pub(super) fn finish(&mut self, played: &mut Vec<Sine>) {
        self.sines.iter_mut().for_each(|sines| self.sorter.sort(sines, |(sine, _)| sine.hz));
        (0..2).for_each(|side| self.find_nearest(side));
        played.clear();
        for side in 0..2 {
            for index in 0..self.sines[side].len() {
                let (sine, nearest) = self.sines[side][index];
                let partner = nearest.map(|other| self.sines[1 - side][usize::from(other)]);
                match partner.filter(|(_, nearest)| *nearest == Some(index as u16)) {
                    Some((partner, _)) if side == 0 => self.play_pair([sine, partner], played),
                    Some(_) => {}
                    None => self.play_alone(sine, played),
                }
            }
        }
        self.sorter.sort(played, |sine| sine.hz);
    }

    /// What a sine was at the last frame. One that was not there is blank.
    fn last(&self, sine: &Sine) -> MergeState {
        let voice = self.voices[usize::from(sine.id)];
        if sine.is_new || voice.frame != self.frame.wrapping_sub(1) { MergeState::default() } else { voice }
    }

    fn find_nearest(&mut self, side: usize) {
        let mut above = 0;
        for index in 0..self.sines[side].len() {
            let sine = &self.sines[side][index].0;
            let others = &self.sines[1 - side];
            above += others[above..].iter().take_while(|(other, _)| other.hz < sine.hz).count();
            let last_partner = self.last(sine).partner;
            let distance = |at: usize| {
                let other = &others[at].0;
                let reach_hz = MEETING_HZ + MEETING_SHARE * other.hz.max(sine.hz);
                (other.hz - sine.hz).abs()
                    / (reach_hz * if last_partner == Some(other.id) { PARTING_RATIO } else { 1.0 })
            };
            let near = (above.saturating_sub(1)..others.len().min(above + 1)).map(|at| (at, distance(at)));
            let nearest = near.filter(|&(_, distance)| distance < 1.0).min_by(|a, b| a.1.total_cmp(&b.1));
            self.sines[side][index].1 = nearest.map(|(at, _)| at as u16);
        }
    }

    fn play_alone(&mut self, mut sine: Sine, played: &mut Vec<Sine>) {
        let last = self.last(&sine);
        sine.is_new = last.own_share == 0.0;
        // A sine that was merged inherits its old leader's phase, but only if that leader has ended.
        let has_ended = |id: &u16| self.sines[side_of(*id)].iter().all(|(other, _)| other.id != *id || other.is_new);
        sine.predecessor = last
            .partner
            .filter(|_| sine.is_new && last.heard_power > INHERITED_SHARE * sine.total_power())
            .filter(has_ended);
        self.voices[usize::from(sine.id)] = MergeState {
            partner: None,
            own_share: 1.0,
            is_leader: false,
            heard_power: sine.total_power(),
            frame: self.frame,
        };
        push_bounded(played, sine);
    }

    fn play_pair(&mut self, pair: [Sine; 2], played: &mut Vec<Sine>) {
        let lasts = pair.each_ref().map(|sine| self.last(sine));
        let powers = pair.each_ref().map(Sine::total_power);
        let standing = [0, 1].map(|side| powers[side] * if lasts[side].is_leader { TAKEOVER_RATIO } else { 1.0 });
        let leader = usize::from(standing[1] > standing[0]);
        let follower = 1 - leader;
        let takes_over = lasts[leader].own_share == 0.0
            && lasts[follower].own_share > 0.0
            && lasts[follower].heard_power > INHERITED_SHARE * powers[leader];
        let own_share = if takes_over { 0.0 } else { (lasts[follower].own_share - self.yielding_step).max(0.0) };

        let mut lead = pair[leader];
        let lent = pair[follower].power().map(|power| power * (1.0 - own_share * own_share));
        let power = [0, 1].map(|channel| lead.power()[channel] + lent[channel]);
        let total = power[0] + power[1];
        lead.hz = lerp(lead.hz, pair[follower].hz, (lent[0] + lent[1]) / total);
        // The peak's measured power is kept, since `Phase` detects a struck sine by its rise.
        let measured_power = lead.peak.power();
        lead.peak.amplitude = power.map(|power| (2.0 * measured_power * (power / total)).sqrt());
        lead.gain *= (total / powers[leader]).sqrt().min(1e6);
        lead.is_new = lasts[leader].own_share == 0.0;
        lead.predecessor = takes_over.then_some(pair[follower].id);
        push_bounded(played, lead);
        if own_share > 0.0 {
            push_bounded(played, Sine { gain: pair[follower].gain * own_share, ..pair[follower] });
        }
        for (side, own_share) in [(leader, 1.0), (follower, own_share)] {
            self.voices[usize::from(pair[side].id)] = MergeState {
                partner: Some(pair[1 - side].id),
                own_share,
                is_leader: side == leader,
                heard_power: total,
                frame: self.frame,
            };
        }
    }
}
