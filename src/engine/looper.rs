//! Plays the target sound in a loop, at the engine's rate and in step with the song.

use super::Sound;
use crate::math::{Clock, Hop, interpolate, lerp, silence, silent_hop, smoothstep};
use std::f32::consts::PI;
use std::sync::Arc;

/// The Lanczos kernel's lobes on each side, and its table's entries in each.
const LOBES: usize = 6;
const STEPS_PER_LOBE: usize = 128;
/// The kernel is widened against aliasing up to this ratio of the rates. Its cost grows with it.
const WIDEST_RATIO: f64 = 4.0;
const FADE_SECONDS: f32 = 0.05;

pub(super) struct Looper {
    rate_hz: f64,
    channels: usize,
    kernel: Vec<f32>,
    sound: Option<Arc<Sound>>,
    /// The song's time at the start of the next hop.
    seconds: f64,
    played: Hop,
    /// How far the sound has taken the sidechain's place, after the first hop.
    share: Option<f32>,
}

impl Looper {
    pub(super) fn new(clock: Clock, channels: usize) -> Self {
        let sinc = |x: f32| if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) };
        let lobes = (0..=LOBES * STEPS_PER_LOBE).map(|step| step as f32 / STEPS_PER_LOBE as f32);
        let kernel = lobes.map(|x| sinc(x) * sinc(x / LOBES as f32)).collect();
        Self {
            rate_hz: clock.rate_hz.into(),
            channels,
            kernel,
            sound: None,
            seconds: 0.0,
            played: silent_hop(clock.hop),
            share: None,
        }
    }

    pub(super) fn replace(&mut self, sound: Option<Arc<Sound>>) -> Option<Arc<Sound>> {
        std::mem::replace(&mut self.sound, sound)
    }

    pub(super) fn seek(&mut self, seconds: f64) {
        self.seconds = seconds;
    }

    pub(super) fn reset(&mut self) {
        self.seconds = 0.0;
        self.share = None;
    }

    /// Moves on by a hop. While it `is_on` the sound takes the sidechain's place, with a fade at each change.
    pub(super) fn play(&mut self, is_on: bool, sidechain: &mut Hop) {
        let hop = sidechain[0].len();
        let goal = f32::from(is_on);
        let from = self.share.unwrap_or(goal);
        let most = hop as f32 / self.rate_hz as f32 / FADE_SECONDS;
        let to = goal.clamp(from - most, from + most);
        if from + to > 0.0 {
            let mut played = std::mem::take(&mut self.played);
            self.write(&mut played);
            for (sidechain, played) in sidechain.iter_mut().zip(&played) {
                for (n, (sample, played)) in sidechain.iter_mut().zip(played).enumerate() {
                    let share = smoothstep(lerp(from, to, n as f32 / hop as f32));
                    *sample = *sample * (1.0 - share) + played * share;
                }
            }
            self.played = played;
        }
        self.share = Some(to);
        self.seconds += hop as f64 / self.rate_hz;
    }

    fn write(&self, output: &mut Hop) {
        let Some(sound) = &self.sound else { return silence(output) };
        let (step, channels) = sound.steps();
        let ratio = sound.rate_hz() / self.rate_hz;
        let start = self.seconds.rem_euclid(sound.seconds()) * sound.rate_hz();
        for (output, samples) in output.iter_mut().zip(channels) {
            if ratio == 1.0 {
                let looped = samples.iter().skip(start.round() as usize).chain(samples.iter().cycle());
                output.iter_mut().zip(looped).for_each(|(output, &sample)| *output = step * f32::from(sample));
            } else {
                for (n, output) in output.iter_mut().enumerate() {
                    *output = step * self.read(samples, start + n as f64 * ratio, ratio.clamp(1.0, WIDEST_RATIO));
                }
            }
        }
        let [left, right] = output;
        if channels.len() == 1 {
            right.copy_from_slice(left);
        } else if self.channels == 1 {
            left.iter_mut().zip(right).for_each(|(left, right)| *left = 0.5 * (*left + *right));
        }
    }

    fn read(&self, samples: &[i16], place: f64, width: f64) -> f32 {
        let first = (place - LOBES as f64 * width).ceil();
        let offset = (first - place) as f32;
        let stride = (STEPS_PER_LOBE as f64 / width) as f32;
        let looped =
            samples[(first as i64).rem_euclid(samples.len() as i64) as usize..].iter().chain(samples.iter().cycle());
        let taps = looped.take(((2 * LOBES) as f64 * width) as usize).enumerate();
        let weighted = |(tap, &sample): (usize, &i16)| {
            f32::from(sample) * interpolate(&self.kernel, (offset + tap as f32).abs() * stride)
        };
        taps.map(weighted).sum::<f32>() / width as f32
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
            let mut looper = Looper::new(Clock::new(48_000.0), 2);
            let mut hop = silent_hop(256);
            looper.replace(Some(Arc::new(Sound::new(sound_hz, &[samples]).unwrap())));
            looper.seek(-7.003);
            looper.play(true, &mut hop);
            let errors = hop[1].iter().enumerate().map(|(n, got)| (got - sine(n as f64 / 48_000.0 - 7.003)).abs());
            assert!(errors.fold(0.0, f32::max) < 0.003, "{sound_hz}");
        }
    }
}
