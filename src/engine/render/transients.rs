//! The transients: the true residual around each onset, read faster or slower when it is transposed.
//!
//! The read head reaches each onset on time, and then drifts at its own speed. When it has caught up with the newest
//! sample, or has fallen too far behind, it cross-fades to a new head.

use crate::engine::frame::Frame;
use crate::math::{Clock, Hop, lanes, silence, silent_hop};
use crate::synthesis::resampler::Resampler;
use fearless_simd::{Level, dispatch};
use std::f32::consts::FRAC_PI_2;

const KEPT_HOPS: usize = 6;

#[derive(Clone, Copy)]
struct ReadHead {
    delay_samples: f32,
    speed: f32,
}

pub(in crate::engine) struct TransientLayer {
    level: Level,
    hop: usize,
    channels: usize,
    resampler: Resampler,
    recent: Hop,
    silent_hops: usize,
    head: ReadHead,
    /// The head that is fading out, and how many samples it has left.
    old_head: ReadHead,
    fade_samples: usize,
    /// How long ago the latest onset came in, until the head has met it.
    onset_age_samples: Option<f32>,
}

impl TransientLayer {
    pub(in crate::engine) fn new(clock: Clock, channels: usize, level: Level) -> Self {
        let head = ReadHead { delay_samples: 0.0, speed: 1.0 };
        Self {
            level,
            hop: clock.hop,
            channels,
            resampler: Resampler::new(),
            recent: silent_hop(KEPT_HOPS * clock.hop),
            silent_hops: KEPT_HOPS,
            head,
            old_head: head,
            fade_samples: 0,
            onset_age_samples: None,
        }
    }

    pub(in crate::engine) fn silence(&mut self) {
        silence(&mut self.recent);
        self.silent_hops = KEPT_HOPS;
        self.onset_age_samples = None;
    }

    /// If it `waits`, the output is a hop late, as the noise is.
    pub(in crate::engine) fn render(&mut self, frame: &Frame, is_heard: bool, waits: bool, output: &mut Hop) {
        let hop = self.hop;
        let speed = frame.transient_speed;
        // Reading faster needs a delay to catch up from. `live` has none to spare, so there the transients come late.
        let start = Resampler::reach_samples(speed) + hop as f32 * (2.0 * (speed - 1.0)).clamp(0.0, 0.875);
        let delay_samples = if speed == 1.0 { 0.0 } else { start }.max(if waits { hop as f32 } else { 0.0 });
        let home = ReadHead { delay_samples, speed };
        if self.silent_hops >= KEPT_HOPS {
            self.head = home;
            self.fade_samples = 0;
        }
        self.take(frame);
        silence(output);
        if self.silent_hops >= KEPT_HOPS || !is_heard {
            self.head = home;
            self.fade_samples = 0;
            self.onset_age_samples = None;
            return;
        }
        let newest = (KEPT_HOPS - 1) * hop;
        if speed == 1.0 && self.head.delay_samples == delay_samples && self.fade_samples == 0 {
            self.head = home;
            self.onset_age_samples = None;
            for (output, recent) in output.iter_mut().zip(&self.recent) {
                output.copy_from_slice(&recent[newest - delay_samples as usize..][..hop]);
            }
            return;
        }
        for n in 0..hop {
            self.steer(home);
            let fade_radians = FRAC_PI_2 * self.fade_samples as f32 / self.fade_length() as f32;
            let (old, new) = if self.fade_samples == 0 { (0.0, 1.0) } else { fade_radians.sin_cos() };
            for (head, gain) in [(&mut self.head, new), (&mut self.old_head, old)] {
                if gain > 0.0 {
                    let position = (newest + n) as f64 - f64::from(head.delay_samples);
                    let samples =
                        dispatch!(self.level, simd => self.resampler.read(simd, &self.recent, position, head.speed));
                    output.iter_mut().zip(samples).for_each(|(output, sample)| output[n] += gain * sample);
                }
                head.delay_samples += 1.0 - head.speed;
            }
            self.fade_samples = self.fade_samples.saturating_sub(1);
        }
    }

    fn take(&mut self, frame: &Frame) {
        let transients = &frame.waveform.transients[..self.channels];
        let sounds = transients.iter().any(|samples| lanes::peak(samples) > 0.0);
        self.silent_hops = if sounds { 0 } else { self.silent_hops.saturating_add(1) };
        if self.silent_hops <= KEPT_HOPS {
            for (recent, samples) in self.recent.iter_mut().zip(transients) {
                recent.copy_within(self.hop.., 0);
                recent[(KEPT_HOPS - 1) * self.hop..].copy_from_slice(samples);
            }
        }
        if let Some(fraction) = frame.onset.filter(|_| sounds) {
            self.onset_age_samples = Some(-fraction * self.hop as f32);
        }
    }

    fn fade_length(&self) -> usize {
        self.hop / 8
    }

    /// Decides, at each sample, whether a new head takes over.
    fn steer(&mut self, home: ReadHead) {
        let fade = self.fade_length() as f32;
        let drift = fade * (home.speed - 1.0);
        let next = match &mut self.onset_age_samples {
            // Until the onset the head moves at normal speed, so that it cannot reach the onset early.
            Some(age) if *age < home.delay_samples => {
                *age += 1.0;
                let is_home = self.head.speed == 1.0 && self.head.delay_samples == home.delay_samples;
                (!is_home).then_some(ReadHead { speed: 1.0, ..home })
            }
            _ => {
                self.onset_age_samples = None;
                self.head.speed = home.speed;
                let nearest = (Resampler::reach_samples(home.speed) + drift).min(home.delay_samples / 2.0);
                let furthest = home.delay_samples + self.hop as f32;
                let has_strayed = if home.speed == 1.0 {
                    self.head.delay_samples != home.delay_samples
                } else {
                    !(nearest..furthest).contains(&self.head.delay_samples)
                };
                has_strayed.then_some(home)
            }
        };
        if let Some(next) = next.filter(|_| self.fade_samples == 0) {
            self.old_head = self.head;
            self.head = next;
            self.fade_samples = self.fade_length();
        }
    }
}
