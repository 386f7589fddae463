//! Time-scaling: an adaptor between the analysis and the rest, which plays frames from between the analysed ones.
//!
//! An attack plays at its own speed, so that it stays sharp. The time that it owes is made up after it.

use super::controls::Moment;
use super::frame::{Frame, Sine};
use super::listener::Listener;
use super::{Flow, Param, Rendered};
use crate::analysis::Resolution;
use crate::analysis::peaks::Peak;
use crate::analysis::tracking::Track;
use crate::math::{Clock, Hop, lerp, silence, wrap_turns};

/// The share of the debt that each frame makes up.
const REPAYMENT: f64 = 0.25;
/// When squeezed attacks have run this many hops over, the next one is not kept whole.
const MOST_HOPS_LATE: f64 = 4.0;
/// A noise that is slowed by more than this would ring if all of it kept its fine spectrum.
const SLOWEST_DETAIL: f64 = 2.0;

pub(super) struct Stretch {
    clock: Clock,
    factor: f64,
    /// Where the last hop of output ended, in hops of input after the last frame. It is never positive between ticks.
    position: f64,
    /// Hops of output that were due by that position and have not been made.
    debt_hops: f64,
    is_in_attack: bool,
    /// The last frames of the input and of the target.
    last: [Frame; 2],
}

impl Stretch {
    pub(super) fn new(clock: Clock, factor: f64) -> Self {
        Self {
            clock,
            factor,
            position: 0.0,
            debt_hops: 0.0,
            is_in_attack: false,
            last: [(); 2].map(|()| Frame::new(clock)),
        }
    }

    pub(super) fn reset(&mut self) {
        self.position = 0.0;
        self.debt_hops = 0.0;
        self.is_in_attack = false;
    }

    pub(super) fn scale(&self, samples: usize) -> usize {
        (samples as f64 * self.factor).round() as usize
    }

    /// As `Flow::tick`, but hands `sink` any number of hops.
    pub(super) fn tick(
        &mut self,
        flow: &mut Flow,
        sounds: [&Hop; 2],
        moment: &Moment,
        resolution: Resolution,
        sink: &mut dyn FnMut(Rendered),
    ) {
        // A stretched sound has no dry twin.
        let mut moment = moment.clone();
        moment.settings.pin(Param::Mix, 100.0);
        moment.settings.set_clamped(Param::Bypass, 0.0);
        for edge in Param::RANGE {
            moment.settings.pin(edge, edge.spec().default);
        }
        let attack_share = f32::from(self.is_in_attack || self.debt_hops > -MOST_HOPS_LATE);
        match flow.heard_target() {
            Some(listener) => listener.describe(&mut self.last[1]),
            None => self.last[1].silence(),
        }
        flow.begin_hop(sounds, &moment, resolution, attack_share);
        flow.listener().describe(&mut self.last[0]);
        flow.analyse_if_awake(attack_share);

        let input_attack = flow.listener().attack().filter(|_| flow.controls.transition.share < 1.0);
        let attack = input_attack.or(flow.heard_target().and_then(Listener::attack));
        if let Some(onset_hops) = attack {
            // The sound waits at the last frame until the attack is due.
            let due = self.debt_hops - self.factor * self.position + (self.factor - 1.0) * f64::from(onset_hops);
            for _ in 0..if self.is_in_attack { 0 } else { due.round() as usize } {
                self.play(flow, 0.0, false, sink);
            }
            self.play(flow, 1.0, true, sink);
        } else {
            // A squeezed sound runs a little early, so that an attack can wait and need not be late.
            let reserve_hops = 1.5 * (1.0 - self.factor).max(0.0);
            let repaid = ((self.debt_hops - reserve_hops) * REPAYMENT).clamp(-0.75 * self.factor, self.factor);
            let step = (self.factor + repaid).recip();
            while self.position + step <= 1.0 {
                self.play(flow, (self.position + step).max(0.0), false, sink);
            }
        }
        self.is_in_attack = attack.is_some();
        self.position -= 1.0;
    }

    /// Plays the hop that ends at `position`, from 0 at the last frame to 1 at this one.
    fn play(&mut self, flow: &mut Flow, position: f64, is_attack: bool, sink: &mut dyn FnMut(Rendered)) {
        let input_hops = position - std::mem::replace(&mut self.position, position);
        self.debt_hops += self.factor * input_hops - 1.0;
        flow.play(|side, listener, frame| {
            listener.describe(frame);
            if !is_attack {
                self.go_back(frame, &self.last[side], listener.tracks(), position as f32);
            }
            frame.stretched_hops = Some(input_hops as f32);
            // Only synthetic noise can be stretched.
            frame.remainder_share = 0.0;
            frame.detail.share = (SLOWEST_DETAIL / self.factor).min(1.0) as f32;
        });
        sink(flow.output(0..self.clock.hop));
    }

    /// Turns this frame into the one `share` of the way to it from the last.
    fn go_back(&self, frame: &mut Frame, last: &Frame, tracks: &[Track], share: f32) {
        frame.sines.clear();
        let peaks = tracks.iter().map(|track| along(track, share, self.clock.hop_seconds()));
        frame.sines.extend(peaks.filter(|peak| peak.power() > 0.0).map(Sine::new));
        frame.sines.sort_unstable_by(|a, b| a.hz.total_cmp(&b.hz));
        for (bin, last) in frame.noise.iter_mut().zip(&last.noise) {
            *bin = last.towards(*bin, share);
        }
        for (power, last) in frame.detail.power.iter_mut().flatten().zip(last.detail.power.iter().flatten()) {
            *power = lerp(*last, *power, share);
        }
        frame.onset = None;
        frame.transient_power = 0.0;
        silence(&mut frame.waveform.transients);
    }
}

/// A track `share` of the way through its hop.
fn along(Track { start, end }: &Track, share: f32, hop_seconds: f32) -> Peak {
    let hz = lerp(start.hz, end.hz, share);
    let phase_turns = [0, 1].map(|channel| {
        let from = start.phase_turns[channel];
        let to = end.phase_turns[channel];
        let drift_turns = wrap_turns(to - from - (start.hz + end.hz) / 2.0 * hop_seconds);
        wrap_turns(from + share * ((start.hz + hz) / 2.0 * hop_seconds + drift_turns))
    });
    let amplitude = [0, 1].map(|channel| lerp(start.amplitude[channel], end.amplitude[channel], share));
    Peak { hz, amplitude, phase_turns, ..Peak::default() }
}
