//! Which flock follows which peak, and how much of the sound's weight each carries.
//!
//! A flock's weight is its share of the peaks' power, and a peak's owner is the flock that plays it. A new peak gets a
//! silent flock at once. A flock whose peak has ended flies on to a peak whose owner is still too light, and takes it
//! over if that peak is new. So a new note is reached by a glide, as far as `resistance` has kept the old weight from
//! fading.

use super::attractor::{MAX_TONES, Tone};
use super::clarity::Clarity;
use super::settings::MAX_FLOCKS;
use crate::math::{flushed, lanes, lerp, mapped_zeros, push_bounded};

const NONE: u16 = u16::MAX;
/// A flock that has lost its peak ends when this share of its weight is left.
const SPENT_SHARE: f32 = 0.02;
/// A flock whose weight is this many times its peak's share looks for another peak.
const OVERWEIGHT: f32 = 16.0;
/// A flock that looks for a peak tries this many on each side, up to this ratio of frequencies away.
const NEIGHBOURS: usize = 4;
const FURTHEST_RATIO: f32 = 4.1;
/// A flock is settled once it has owned a peak for this long. It may then take over a peak from an unsettled owner, if
/// it has this share of that peak's weight and is within this ratio of frequencies. Any other flock would grow loud on
/// its way, and be heard as a stray whistle.
const SETTLED_HOPS: u8 = 12;
const LIGHTEST_SHARE: f32 = 0.05;
const WIDEST_LEAP_RATIO: f32 = 1.6;
/// One flock in this many is kept for those that are fading, or a new note would cut the last one's glide short.
const FLOCKS_PER_SPARE: usize = 8;
/// Hysteresis: an owner keeps its peak down to this share of the power that a new peak needs to get a flock.
const KEEPING_SHARE: f32 = 0.5;
/// A peak's score is divided by (frequency ratio - this)². It is under 1, so that the score stays finite at a unison.
const APPEAL_ORIGIN_RATIO: f32 = 0.9;
/// Added to every peak's score, so that the nearest wins at the lowest `reach`.
const LEAST_APPEAL: f32 = 1e-3;
/// A flock flies only to a peak whose owner is short by this share of the flock's own weight. Otherwise it fades where
/// it is.
const LEAST_LACK: f32 = 0.25;
/// An owner with this share of its peak's weight does not count as short, or each flutter of a held chord would draw a
/// stray glide.
const SERVED_SHARE: f32 = 0.5;
/// A flock gives up a peak that it has taken over if, within this many hops, the peak grows to this many times the
/// weight that the flock brought. The flock would otherwise grow loud while it is still gliding.
const ARRIVAL_HOPS: u8 = 36;
const MOST_GROWTH: f32 = 6.0;
/// -120 dB. A fainter peak gets no flock, even if there are flocks to spare.
const FAINTEST_PEAK_SHARE: f32 = 1e-12;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Role {
    /// Silent, and free to start anywhere.
    #[default]
    Resting,
    /// It starts in this hop, and is an owner from the next.
    Starting,
    /// It carries its peak's weight, and may lock to its phase.
    Owner,
    /// It is fading, perhaps on its way to a peak.
    Fading,
    /// It falls silent in this hop.
    Ending,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Flock {
    pub(super) role: Role,
    /// Its share of the peaks' power.
    pub(super) weight: f32,
    /// Its peak's index in this frame.
    pub(super) peak: Option<u16>,
    /// Whether it followed the same peak at the last frame.
    pub(super) is_following: bool,
    peak_id: u16,
    owned_hops: u8,
    /// The frequency at which it was last settled, or zero if it never was.
    home_hz: f32,
    /// The frequency of the last peak that it followed.
    pub(super) hz: f32,
    /// While it fades, the weight at which it ends.
    spent_weight: f32,
    /// Its weight when it took its peak over, if it did.
    brought_weight: Option<f32>,
}

impl Flock {
    fn is_settled(&self) -> bool {
        self.owned_hops >= SETTLED_HOPS
    }

    fn is_outgrown(&self, share: f32) -> bool {
        self.owned_hops < ARRIVAL_HOPS && self.brought_weight.is_some_and(|weight| share > MOST_GROWTH * weight)
    }

    fn leave_peak(&mut self) {
        self.role = Role::Fading;
        self.spent_weight = SPENT_SHARE * self.weight;
    }

    /// Moves on from the last hop's role. A flock that `has_room` no more ends.
    #[inline(always)]
    fn begin_hop(&mut self, has_room: bool) {
        match self.role {
            Role::Ending | Role::Resting => *self = Self::default(),
            _ if !has_room => self.end(),
            Role::Starting => self.role = Role::Owner,
            _ => {}
        }
    }

    fn end(&mut self) {
        self.role = Role::Ending;
        self.weight = 0.0;
        self.peak = None;
    }
}

pub(super) struct Flocks {
    flocks: Vec<Flock>,
    /// `indices` maps a peak's ID to its index, and `owners` maps its index to the flock that owns it.
    indices: Vec<u16>,
    owners: Vec<u16>,
    /// Each peak's share of the peaks' power.
    shares: Vec<f32>,
    ranked: Vec<i32>,
    /// The peaks' power at the last frame.
    power: f32,
}

impl Flocks {
    pub(super) fn new() -> Self {
        Self {
            flocks: Vec::with_capacity(MAX_FLOCKS),
            indices: vec![NONE; MAX_TONES],
            owners: Vec::with_capacity(MAX_TONES),
            shares: Vec::with_capacity(MAX_TONES),
            ranked: mapped_zeros(MAX_TONES),
            power: 0.0,
        }
    }

    pub(super) fn forget(&mut self) {
        self.flocks.clear();
        self.power = 0.0;
    }

    /// The flocks up to the last one that sounds. Some of them may be resting.
    pub(super) fn all(&self) -> &[Flock] {
        &self.flocks
    }

    pub(super) fn is_served(&self, peak: usize) -> bool {
        self.owners[peak] != NONE
    }

    /// Keeps the flocks as they are while there is no sound to go by, up to `most` of them.
    pub(super) fn hold(&mut self, most: usize) {
        for (index, flock) in self.flocks.iter_mut().enumerate() {
            flock.begin_hop(index < most);
            flock.peak = None;
        }
        self.drop_resting();
    }

    #[inline(always)]
    pub(super) fn assign(&mut self, tones: &[Tone], most: usize, clarity: &Clarity) {
        self.shares.clear();
        self.shares.extend(tones.iter().map(Tone::total_power));
        let power = lanes::sum(&self.shares).max(f32::MIN_POSITIVE);
        let scale = power.recip();
        self.shares.iter_mut().for_each(|share| *share *= scale);
        let kept_share = clarity.kept_share(std::mem::replace(&mut self.power, power), power);
        let shares = self.shares.iter().map(|&share| (share, true));
        let weakest_share = nth_highest(&mut self.ranked, shares, most - most / FLOCKS_PER_SPARE);
        let is_fresh = self.flocks.iter().take(most).all(|flock| flock.weight == 0.0);
        let step = if is_fresh { 1.0 } else { clarity.flock_weight_step };

        self.follow_peaks(tones, most, weakest_share, [kept_share, step]);
        self.drop_resting();
        for index in 0..self.flocks.len() {
            // A flock whose peak lasted only a few hops fades where it is, since that peak was probably noise.
            if self.flocks[index].home_hz > 0.0 && self.flocks[index].weight > 0.0 {
                self.move_on(index, tones, clarity.long_range_share);
            }
        }
        self.start_flocks(tones, most, weakest_share, step);
        for flock in &mut self.flocks {
            if let Some(tone) = flock.peak.map(|peak| &tones[usize::from(peak)]) {
                flock.peak_id = tone.id;
                flock.hz = tone.hz;
            }
        }
    }

    fn drop_resting(&mut self) {
        while self.flocks.pop_if(|flock| flock.role == Role::Resting).is_some() {}
    }

    /// Finds each flock's peak in this frame, and moves its weight `step` of the way to that peak's share. An owner
    /// lets go of a peak that has gone or has become too weak.
    ///
    /// It is one pass, since the processor often guesses a flock's role wrongly, and would do so again in each.
    #[inline(always)]
    fn follow_peaks(&mut self, tones: &[Tone], most: usize, weakest_share: f32, [kept_share, step]: [f32; 2]) {
        tones.iter().zip(0..).for_each(|(tone, index)| self.indices[usize::from(tone.id)] = index);
        self.owners.clear();
        self.owners.resize(tones.len(), NONE);
        for (flock, index) in self.flocks.iter_mut().zip(0..) {
            flock.begin_hop(usize::from(index) < most);
            if !matches!(flock.role, Role::Owner | Role::Fading) {
                flock.is_following = false;
                continue;
            }
            let peak = self.indices[usize::from(flock.peak_id)];
            let is_same = |tone: &Tone| tone.id == flock.peak_id && !tone.is_new;
            let lives = flock.peak.is_some() && tones.get(usize::from(peak)).is_some_and(is_same);
            flock.peak = lives.then_some(peak);
            flock.is_following = lives;
            let share = if lives { self.shares[usize::from(peak)] } else { 0.0 };
            if flock.role == Role::Owner {
                if lives && share >= KEEPING_SHARE * weakest_share && !flock.is_outgrown(share) {
                    self.owners[usize::from(peak)] = index;
                    flock.owned_hops = flock.owned_hops.saturating_add(1);
                    flock.home_hz = if flock.is_settled() { flock.hz } else { flock.home_hz };
                    flock.weight = flushed(lerp(flock.weight * kept_share, share, step));
                    continue;
                }
                flock.leave_peak();
            }
            flock.weight = flushed(lerp(flock.weight * kept_share, 0.0, step));
            if flock.weight <= flock.spent_weight {
                flock.end();
            }
        }
    }

    /// Sends a flock that has no peak, or is far too heavy for its own, to the best peak nearby.
    fn move_on(&mut self, index: usize, tones: &[Tone], long_range_share: f32) {
        let flock = self.flocks[index];
        let own_peak = flock.peak.map(usize::from);
        let is_overweight =
            own_peak.is_some_and(|peak| long_range_share * flock.weight > OVERWEIGHT * self.shares[peak]);
        if own_peak.is_some() && !is_overweight {
            return;
        }
        let carried = |peak: usize| self.flocks.get(usize::from(self.owners[peak])).map_or(0.0, |owner| owner.weight);
        let lack = |peak: usize| {
            let is_served = carried(peak) > SERVED_SHARE * self.shares[peak];
            if is_served { 0.0 } else { (self.shares[peak] - carried(peak)).min(flock.weight) / flock.weight }
        };
        let above = tones.partition_point(|tone| tone.hz < flock.hz);
        let ratio = |hz: f32, peak: usize| tones[peak].hz.max(hz) / tones[peak].hz.min(hz);
        let appeals = (above.saturating_sub(NEIGHBOURS)..(above + NEIGHBOURS).min(tones.len())).filter_map(|peak| {
            let ratio = ratio(flock.hz, peak);
            (ratio < FURTHEST_RATIO)
                .then(|| (peak, (long_range_share * lack(peak) + LEAST_APPEAL) / (ratio - APPEAL_ORIGIN_RATIO).powi(2)))
        });
        let best = appeals.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(peak, _)| peak);
        let Some(peak) = best.filter(|&peak| lack(peak) > LEAST_LACK) else { return };
        let takes_over = ratio(flock.home_hz, peak) < WIDEST_LEAP_RATIO
            && !self.flocks.get(usize::from(self.owners[peak])).is_some_and(Flock::is_settled)
            && carried(peak).max(LIGHTEST_SHARE * self.shares[peak]) < flock.weight;
        if let (Some(own), Role::Owner) = (own_peak, flock.role) {
            self.owners[own] = NONE;
            self.flocks[index].leave_peak();
        }
        self.flocks[index].peak = Some(peak as u16);
        self.flocks[index].is_following = false;
        if takes_over {
            let owner = std::mem::replace(&mut self.owners[peak], index as u16);
            self.flocks.get_mut(usize::from(owner)).map(Flock::leave_peak);
            self.flocks[index].role = Role::Owner;
            self.flocks[index].owned_hops = 0;
            self.flocks[index].brought_weight = Some(flock.weight);
        }
    }

    /// Gives each peak that is strong enough a flock. If there are too few, the lightest of the fading ones make room for the next hop.
    #[inline(always)]
    fn start_flocks(&mut self, tones: &[Tone], most: usize, weakest_share: f32, step: f32) {
        let least_share = weakest_share.max(FAINTEST_PEAK_SHARE);
        let is_waiting = |owner: u16, share: f32| (owner == NONE) & (share >= least_share);
        let sounding = self.flocks.iter().take(most).filter(|flock| flock.role != Role::Resting).count();
        let shares = self.shares.iter().zip(&self.owners).map(|(&share, &owner)| (share, is_waiting(owner, share)));
        let first_share = nth_highest(&mut self.ranked, shares, most - sounding);
        let mut next = 0;
        let mut refused = 0;
        for peak in 0..tones.len() {
            if !is_waiting(self.owners[peak], self.shares[peak]) {
                continue;
            }
            next += self.flocks[next..].iter().take_while(|flock| flock.role != Role::Resting).count();
            if next >= most || self.shares[peak] < first_share {
                refused += 1;
                continue;
            }
            if next == self.flocks.len() {
                push_bounded(&mut self.flocks, Flock::default());
            }
            let weight = step * self.shares[peak];
            self.flocks[next] = Flock { role: Role::Starting, weight, peak: Some(peak as u16), ..Flock::default() };
            self.owners[peak] = next as u16;
        }
        if refused > 0 {
            let fading = self.flocks.iter().map(|flock| (-flock.weight, flock.role == Role::Fading));
            let heaviest = -nth_highest(&mut self.ranked, fading, refused);
            // A heavy fading flock is an audible glide, so it is not ended to make room for a far fainter peak.
            let unserved = self.shares.iter().zip(&self.owners).filter(|(_, owner)| **owner == NONE);
            let heaviest = heaviest.min(OVERWEIGHT * step * unserved.fold(0.0, |most, (share, _)| share.max(most)));
            self.flocks
                .iter_mut()
                .filter(|flock| (flock.role == Role::Fading) & (flock.weight <= heaviest))
                .for_each(Flock::end);
        }
    }
}

/// The least of the `count` highest values that are marked `true`: infinite for none, and minus infinity if there are no
/// more than that.
#[inline(always)]
fn nth_highest(scratch: &mut [i32], values: impl Iterator<Item = (f32, bool)>, count: usize) -> f32 {
    // Integers compare faster. Flipping a negative number's lower bits gives them the order of the floats.
    let ordered = |bits: i32| bits ^ (bits >> 31 & i32::MAX);
    let mut marked = 0;
    // Each value is written, and an unmarked one overwritten, since the processor could not predict a branch.
    for (value, is_marked) in values.take(scratch.len()) {
        scratch[marked] = ordered(value.to_bits() as i32);
        marked += usize::from(is_marked);
    }
    match count {
        0 => f32::INFINITY,
        _ if marked <= count => f32::NEG_INFINITY,
        _ => f32::from_bits(ordered(*scratch[..marked].select_nth_unstable(marked - count).1) as u32),
    }
}
