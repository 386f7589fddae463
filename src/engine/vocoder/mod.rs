//! Plays a sound at any speed and its own pitch: a phase vocoder with a long window for the bass and a short one for
//! the rest.
//!
//! Around each hit the sound plays at its own speed and with its own phases, so the hit stays sharp and on its beat.

mod band;
pub(super) mod hits;
mod time_map;

use crate::math::{Complex, MAX_CHANNELS, RealFft, hann, smoothstep};
use band::Band;
use std::ops::RangeInclusive;
use time_map::TimeMap;

/// The short window's length is the power of two nearest to this time. The long window is twice as long.
const SHORT_SECONDS: f64 = 0.045;
const LEAST_SHORT_FRAMES: usize = 256;
/// The bins of the short window over which it takes over from the long one: about 470 to 780 Hz.
const CROSSOVER_BINS: [usize; 2] = [21, 35];
/// Only the middle half of the short window is played, and this many such grains overlap.
const OVERLAP: usize = 4;
/// As shares of the short window: how long the sound keeps its own speed each side of a hit, and the fade that hides a
/// coming hit from earlier windows.
const HIT_REACH: f64 = 0.34;
const HIT_FADE: f64 = 1.0 / 16.0;
/// Under half speed, `HIT_REACH` grows by up to this factor, since the rest of an attack would ring if it were
/// stretched.
const MOST_SLOW_REACHES: f64 = 2.5;

/// What a vocoder plays. Its frames go on without end both ways.
pub(super) trait Source {
    fn channels(&self) -> usize;
    fn rate_hz(&self) -> f64;
    fn read(&self, channel: usize, first: i64, output: &mut [f32]);
    /// The last hit at or before a frame, and the first after it. A missing one is at infinity.
    fn hits_around(&self, frame: f64) -> [f64; 2];
}

struct Plan {
    fft: RealFft,
    window: Vec<f32>,
}

pub(super) struct Vocoder {
    /// Each is twice as long as the one before.
    plans: Vec<Plan>,
    /// The short window's plan. The long one's is the next.
    plan: usize,
    bass: Band,
    treble: Band,
    /// Where in the source the last grain was centred.
    centre: i64,
    /// The grains so far, summed. The first step of them is complete, and `taken` samples of that have been read.
    sums: [Vec<f32>; MAX_CHANNELS],
    taken: Option<usize>,
}

fn short_frames(rate_hz: f64) -> usize {
    (1 << (SHORT_SECONDS * rate_hz).log2().round() as u32).max(LEAST_SHORT_FRAMES)
}

impl Vocoder {
    /// A source at another rate gets the windows of the nearest of these.
    pub(super) fn new(rates_hz: RangeInclusive<f64>) -> Self {
        let [least, most] = [*rates_hz.start(), *rates_hz.end()].map(short_frames);
        let sizes = (least.ilog2()..=most.ilog2() + 1).map(|power| 1 << power);
        Self {
            plans: sizes.map(|size| Plan { fft: RealFft::new(size), window: hann(size) }).collect(),
            plan: 0,
            bass: Band::new(2 * CROSSOVER_BINS[1] + 2),
            treble: Band::new(most / 2 + 1),
            centre: 0,
            sums: [(); 2].map(|()| vec![0.0; most / 2]),
            taken: None,
        }
    }

    /// How far from the place that is due it may read a source or depend on its hits, either way.
    pub(super) fn reach_frames(rate_hz: f64, speed: f64) -> usize {
        let short = short_frames(rate_hz) as f64;
        (2.0 * Self::time_map(short, speed).widest_span_frames() + short * (1.5 + speed)) as usize
    }

    fn time_map(short_frames: f64, speed: f64) -> TimeMap {
        TimeMap { speed, reach_frames: HIT_REACH * short_frames * (0.5 / speed).clamp(1.0, MOST_SLOW_REACHES) }
    }

    /// The frame of the source that is played when `place` is due.
    pub(super) fn played_frame(source: &impl Source, place: f64, speed: f64) -> f64 {
        Self::time_map(short_frames(source.rate_hz()) as f64, speed).frame(place, source.hits_around(place))
    }

    /// Call it after a jump: the next samples do not continue the last.
    pub(super) fn restart(&mut self) {
        self.taken = None;
    }

    fn grain_frames(&self) -> usize {
        self.plans[self.plan].window.len() / 2
    }

    /// Writes the next samples, at the source's own rate. The first is due at frame `place`, and each moves on by
    /// `speed`.
    pub(super) fn write(&mut self, source: &impl Source, place: f64, speed: f64, mut output: [&mut [f32]; 2]) {
        let mut taken = self.taken.unwrap_or_else(|| self.begin(source, place, speed));
        let grain = self.grain_frames();
        let step = grain / OVERLAP;
        let channels = source.channels();
        let mut done = 0;
        while done < output[0].len() {
            if taken == step {
                for sum in &mut self.sums[..channels] {
                    sum.copy_within(step..grain, 0);
                    sum[grain - step..grain].fill(0.0);
                }
                self.add_grain(source, self.centre_at(source, place + (done + grain / 2) as f64 * speed, speed), speed);
                taken = 0;
            }
            let count = (step - taken).min(output[0].len() - done);
            for (channel, output) in output.iter_mut().enumerate() {
                output[done..][..count].copy_from_slice(&self.sums[channel.min(channels - 1)][taken..][..count]);
            }
            taken += count;
            done += count;
        }
        self.taken = Some(taken);
    }

    fn centre_at(&self, source: &impl Source, place: f64, speed: f64) -> i64 {
        let frame = Self::time_map(2.0 * self.grain_frames() as f64, speed).frame(place, source.hits_around(place));
        // A hit is often due exactly between two samples, and all its grains must round the same way.
        (frame + 0.501).floor() as i64
    }

    /// Fills in what earlier grains would have left, had the source been playing at its own speed. Returns a whole step.
    fn begin(&mut self, source: &impl Source, place: f64, speed: f64) -> usize {
        let wanted = short_frames(source.rate_hz());
        self.plan = self.plans.partition_point(|plan| plan.window.len() < wanted).min(self.plans.len() - 2);
        let grain = self.grain_frames();
        let step = grain / OVERLAP;
        let first = self.centre_at(source, place, speed) - step as i64;
        let [short, long, ..] = &mut self.plans[self.plan..] else { return step };
        for (channel, sum) in self.sums.iter_mut().enumerate().take(source.channels()) {
            source.read(channel, first, &mut sum[..grain]);
            for (at, sample) in sum[..grain].iter_mut().enumerate() {
                *sample *= (at..grain).step_by(step).map(|at| grain_gain(&short.window, at)).sum::<f32>();
            }
        }
        self.centre = first + grain as i64 / 2;
        for (band, plan) in [(&mut self.bass, long), (&mut self.treble, short)] {
            band.restart(plan.fft.bins.len());
            (0..source.channels())
                .for_each(|channel| band.hear(channel, plan.analyse(source, channel, self.centre, grain)));
        }
        step
    }

    fn add_grain(&mut self, source: &impl Source, centre: i64, speed: f64) {
        let grain = self.grain_frames();
        let before = centre - (grain / OVERLAP) as i64;
        let runs_on = std::mem::replace(&mut self.centre, centre) == before;
        let is_at_hit = source.hits_around(before as f64)[1] - (centre as f64) < hidden_from_frames(grain);
        let channels = source.channels();
        let [short, long, ..] = &mut self.plans[self.plan..] else { return };
        for (band, plan) in [(&mut self.bass, &mut *long), (&mut self.treble, &mut *short)] {
            band.begin_grain(is_at_hit);
            for channel in 0..channels {
                band.compare(channel, (!runs_on).then(|| plan.analyse(source, channel, before, grain)));
                band.hear(channel, plan.analyse(source, channel, centre, grain));
            }
        }
        self.bass.turn(is_at_hit, speed, std::iter::empty());
        self.treble.turn(is_at_hit, speed, (0..=CROSSOVER_BINS[1]).map(|bin| self.bass.rotation_around(2 * bin)));

        // The bands add only what their turning changes, so a grain that is not turned is the source's own.
        let [low, high] = CROSSOVER_BINS.map(|bin| bin as f32);
        let treble_share = |bin: f32| smoothstep((bin - low) / (high - low));
        for (channel, sum) in self.sums.iter_mut().enumerate().take(channels) {
            self.bass.write_change(channel, |bin| 1.0 - treble_share(bin / 2.0), &mut long.fft.bins);
            self.treble.write_change(channel, treble_share, &mut short.fft.bins);
            long.resynthesise(grain);
            short.resynthesise(grain);
            let (own, rest) = long.fft.samples.split_at_mut(grain);
            source.read(channel, centre - grain as i64 / 2, own);
            let changes = rest[grain / 2..].iter().zip(&short.fft.samples[grain / 2..]);
            for (at, (sum, (own, (bass, treble)))) in sum.iter_mut().zip(own.iter().zip(changes)).enumerate() {
                *sum += (own + bass + treble) * grain_gain(&short.window, at);
            }
        }
    }
}

/// A Hann window half as long as this one, scaled so that its overlaps add up to one.
fn grain_gain(short_window: &[f32], at: usize) -> f32 {
    short_window[2 * at] * (2.0 / OVERLAP as f32)
}

/// A hit at least this far after a grain's middle is hidden from its windows, or rotating their phases would smear it
/// backwards.
fn hidden_from_frames(grain_frames: usize) -> f64 {
    grain_frames as f64 * (0.5 + 2.0 * HIT_FADE)
}

impl Plan {
    fn analyse(&mut self, source: &impl Source, channel: usize, centre: i64, grain_frames: usize) -> &[Complex] {
        let first = centre - self.window.len() as i64 / 2;
        let samples = &mut self.fft.samples;
        source.read(channel, first, samples);
        samples.iter_mut().zip(&self.window).for_each(|(sample, gain)| *sample *= gain);
        let hit = source.hits_around(centre as f64 + hidden_from_frames(grain_frames) - 1.0)[1] - first as f64;
        let fade = 2.0 * HIT_FADE * grain_frames as f64;
        for (at, sample) in samples.iter_mut().enumerate().skip((hit - fade) as usize) {
            *sample *= smoothstep(((hit - at as f64) / fade) as f32);
        }
        self.fft.forward();
        &self.fft.bins
    }

    /// Undoes `analyse` for the grain in the middle of the window.
    fn resynthesise(&mut self, grain_frames: usize) {
        self.fft.inverse();
        let size = self.window.len();
        let middle = (size - grain_frames) / 2..(size + grain_frames) / 2;
        for (sample, gain) in self.fft.samples[middle.clone()].iter_mut().zip(&self.window[middle]) {
            *sample /= gain * size as f32;
        }
    }
}
