//! `--stretch`: the input and the target are stretched first, and the signal flow hears them at their new length.
//!
//! Only the command line stretches, so this allocates and looks far ahead.

mod lane;
mod slow_noise;
mod tape;

use super::moment::Moment;
use super::{Flow, Param, Rendered};
use crate::analysis::Resolution;
use crate::math::{Clock, Hop};
use fearless_simd::Level;
use lane::Lane;
use std::collections::VecDeque;

pub(super) struct Stretch {
    clock: Clock,
    channels: usize,
    factor: f64,
    level: Level,
    /// The input and the target.
    lanes: [Lane; 2],
    heard_hops: usize,
    played_hops: usize,
    /// The `Moment` of each recent hop of input, oldest first. The first is the one that was played last.
    moments: VecDeque<Moment>,
}

impl Stretch {
    pub(super) fn new(clock: Clock, channels: usize, factor: f64, level: Level) -> Self {
        // The seeds lie beyond those of `seed`, so that no two noises are the same.
        let lanes = [u32::MAX, u32::MAX - 1].map(|seed| Lane::new(clock, channels, factor, seed, level));
        Self { clock, channels, factor, level, lanes, heard_hops: 0, played_hops: 0, moments: VecDeque::new() }
    }

    pub(super) fn reset(&mut self) {
        *self = Self::new(self.clock, self.channels, self.factor, self.level);
    }

    pub(super) fn scale(&self, samples: usize) -> usize {
        (samples as f64 * self.factor).round() as usize
    }

    /// As `Flow::tick`, but hands `sink` any number of hops. The moment is `behind_hops` older than the sounds.
    pub(super) fn tick(
        &mut self,
        flow: &mut Flow,
        sounds: [&Hop; 2],
        (moment, behind_hops): (&Moment, usize),
        resolution: Resolution,
        sink: &mut dyn FnMut(Rendered),
    ) {
        self.lanes.iter_mut().zip(sounds).for_each(|(lane, hop)| lane.hear(hop));
        self.heard_hops += 1;
        self.moments.push_back(all_wet(moment));
        let hop = self.clock.hop;
        let ready_frames = (self.heard_hops * hop) as f64 - self.lanes[0].lookahead_frames() as f64;
        while ((self.played_hops + 1) * hop) as f64 / self.factor <= ready_frames {
            self.lanes.iter_mut().for_each(|lane| lane.play((self.played_hops * hop) as f64 / self.factor));
            self.played_hops += 1;
            let due_hops = ((self.played_hops as f64 - behind_hops as f64) / self.factor).ceil() + behind_hops as f64;
            let due = Moment { has_sources: moment.has_sources, ..self.moment_after(due_hops as usize) };
            flow.tick(self.lanes.each_ref().map(|lane| &lane.output), &due, resolution);
            sink(flow.output(0..hop));
        }
    }

    /// The `Moment` that came with this hop of input. A scatter or a new key in it acts exactly once, even if the
    /// stretch skips or repeats the moment.
    fn moment_after(&mut self, heard_hops: usize) -> Moment {
        let passed = (heard_hops + self.moments.len()).saturating_sub(self.heard_hops + 1).min(self.moments.len() - 1);
        let mut moment = self.moments[passed].clone();
        let since = || self.moments.range(passed.min(1)..=passed);
        moment.is_scattered = since().any(|moment| moment.is_scattered);
        if let Some(struck) = since().max_by_key(|moment| moment.keyboard.held().map(|key| key.serial).max()) {
            moment.keyboard = struck.keyboard.clone();
        }
        self.moments.drain(..passed);
        self.moments[0].is_scattered = false;
        self.moments[0].keyboard.end_hop(moment.settings.is_on(Param::KeyGate));
        moment
    }
}

/// Turns `mix` fully wet and `bypass` and the range off, since there is no dry sound of the stretched length.
fn all_wet(moment: &Moment) -> Moment {
    let mut moment = moment.clone();
    moment.settings.pin(Param::Mix, 100.0);
    moment.settings.set_clamped(Param::Bypass, 0.0);
    for edge in Param::RANGE {
        moment.settings.pin(edge, edge.spec().default);
    }
    moment
}
