//! Plays a loop at any speed and its own pitch: a phase vocoder with the identity phase locking of Laroche and Dolson.
//!
//! Around each hit the loop plays at its own speed and with its own phases, so the hit stays sharp and on its beat.

use crate::engine::Sound;
use crate::math::{Complex, MAX_CHANNELS, RealFft, hann};

/// The windows that are planned. A sound gets the one nearest to `WINDOW_SECONDS` at its own rate.
const SIZES: [usize; 3] = [1024, 3072, 6144];
const WINDOW_SECONDS: f64 = 0.064;
const OVERLAP: usize = 4;
/// The squares of Hann windows at that overlap sum to this.
const WINDOW_SUM: f32 = 1.5;
/// The loop keeps its own speed for this share of a window each side of a hit. The window is faint beyond it.
const HIT_REACH: f64 = 0.42;
/// Those stretches take at most this share of the time between two hits, each.
const MOST_GAP_SHARE: f64 = 0.45;
/// A peak whose power grows by this much in a step belongs to the hit. The others are held notes, which run on through
/// it.
const STRUCK_RATIO: f32 = 2.0;

struct Plan {
    fft: RealFft,
    window: Vec<f32>,
}

pub(super) struct Vocoder {
    plans: [Plan; SIZES.len()],
    plan: usize,
    /// Each channel's spectrum at the last frame, and where in the loop that was centred.
    spectra: [Vec<Complex>; MAX_CHANNELS],
    centre: Option<i64>,
    /// For each bin: how far the phase is turned from the loop's own, and how much further it must turn.
    rotations: Vec<Complex>,
    slips: Vec<Complex>,
    /// Each bin's power a step before this frame, and at it.
    powers: [Vec<f32>; 2],
    /// The frames so far, summed. The first step of them is complete, and `taken` samples of that have been read.
    sums: [Vec<f32>; MAX_CHANNELS],
    taken: Option<usize>,
}

impl Vocoder {
    pub(super) fn new() -> Self {
        let size = SIZES[SIZES.len() - 1];
        let bins = vec![Complex::ZERO; size / 2 + 1];
        Self {
            plans: SIZES.map(|size| Plan { fft: RealFft::new(size), window: hann(size) }),
            plan: 0,
            spectra: [bins.clone(), bins.clone()],
            centre: None,
            rotations: bins.clone(),
            powers: [(); 2].map(|()| vec![0.0; bins.len()]),
            slips: bins,
            sums: [(); 2].map(|()| vec![0.0; size]),
            taken: None,
        }
    }

    /// The next samples have nothing to do with the last.
    pub(super) fn restart(&mut self) {
        self.taken = None;
    }

    /// Writes the next samples, at the sound's own rate. The first is due at frame `place` of the loop, and each moves
    /// on by `speed`.
    pub(super) fn write(&mut self, sound: &Sound, place: f64, speed: f64, mut output: [&mut [f32]; MAX_CHANNELS]) {
        let mut taken = self.taken.unwrap_or_else(|| self.begin(sound, place, speed));
        let size = SIZES[self.plan];
        let step = size / OVERLAP;
        let channels = sound.steps().1.len();
        let mut done = 0;
        while done < output[0].len() {
            if taken == step {
                for sum in &mut self.sums[..channels] {
                    sum.copy_within(step..size, 0);
                    sum[size - step..size].fill(0.0);
                }
                self.add_frame(sound, place + (done + size / 2) as f64 * speed, speed);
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

    /// Fills in what earlier frames would have left, had the loop been playing at its own speed. Returns a whole step.
    fn begin(&mut self, sound: &Sound, place: f64, speed: f64) -> usize {
        let misfit = |plan: &usize| (SIZES[*plan] as f64 / (WINDOW_SECONDS * sound.rate_hz())).ln().abs();
        self.plan = (0..SIZES.len()).min_by(|a, b| misfit(a).total_cmp(&misfit(b))).unwrap_or(0);
        let size = SIZES[self.plan];
        let step = size / OVERLAP;
        let first = source(sound, place, speed, size).0 - step as i64;
        let Plan { fft, window } = &mut self.plans[self.plan];
        for (channel, (sum, spectrum)) in self.sums.iter_mut().zip(&mut self.spectra).enumerate() {
            sound.read(channel, first, &mut sum[..size]);
            for (at, sample) in sum[..size].iter_mut().enumerate() {
                *sample *= window[at..].iter().step_by(step).map(|gain| gain * gain).sum::<f32>() / WINDOW_SUM;
            }
            spectrum[..=size / 2].copy_from_slice(analyse(fft, window, sound, channel, first + size as i64 / 2));
        }
        self.centre = Some(first + size as i64 / 2);
        self.rotations.fill(Complex::ONE);
        step
    }

    /// Adds the frame whose middle is due at `place`.
    fn add_frame(&mut self, sound: &Sound, place: f64, speed: f64) {
        let size = SIZES[self.plan];
        let bins = size / 2 + 1;
        let (centre, is_at_hit) = source(sound, place, speed, size);
        let before = centre - (size / OVERLAP) as i64;
        let runs_on =
            self.centre.replace(centre).is_some_and(|last| (last - before) % sound.looped().len() as i64 == 0);
        let Plan { fft, window } = &mut self.plans[self.plan];
        let channels = sound.steps().1.len();
        self.slips[..bins].fill(Complex::ZERO);
        self.powers.iter_mut().for_each(|powers| powers[..bins].fill(0.0));
        for (channel, spectrum) in self.spectra.iter_mut().enumerate().take(channels) {
            // The last frame must seem to have been the one a step before this in the loop.
            let wanted = if runs_on { &spectrum[..bins] } else { analyse(fft, window, sound, channel, before) };
            for (((slip, power), last), wanted) in
                self.slips.iter_mut().zip(&mut self.powers[0]).zip(spectrum.iter()).zip(wanted)
            {
                *slip += last * wanted.conj();
                *power += wanted.norm_sqr();
            }
            spectrum[..bins].copy_from_slice(analyse(fft, window, sound, channel, centre));
            self.powers[1].iter_mut().zip(&spectrum[..bins]).for_each(|(power, bin)| *power += bin.norm_sqr());
        }
        self.lock_to_peaks(bins, is_at_hit);
        let Plan { fft, window } = &mut self.plans[self.plan];
        for (sum, spectrum) in self.sums.iter_mut().zip(&self.spectra).take(channels) {
            for ((bin, own), rotation) in fft.bins.iter_mut().zip(spectrum).zip(&self.rotations) {
                *bin = own * rotation;
            }
            fft.inverse();
            let scale = (WINDOW_SUM * size as f32).recip();
            sum.iter_mut()
                .zip(&fft.samples)
                .zip(window.iter())
                .for_each(|((sum, sample), gain)| *sum += sample * gain * scale);
        }
    }

    /// Turns all the bins from one valley to the next as their peak must turn. The channels share this, and keep their
    /// image.
    fn lock_to_peaks(&mut self, bins: usize, is_at_hit: bool) {
        let [earlier, powers] = &self.powers;
        let mut start = 0;
        while start < bins {
            let peak = (start..bins - 1).find(|&bin| powers[bin + 1] < powers[bin]).unwrap_or(bins - 1);
            let end = (peak + 1..bins - 1).find(|&bin| powers[bin + 1] > powers[bin]).unwrap_or(bins);
            let turned = self.rotations[peak] * self.slips[peak];
            let length = turned.norm_sqr().sqrt();
            let is_struck = is_at_hit && powers[peak] > STRUCK_RATIO * earlier[peak];
            self.rotations[start..end].fill(if is_struck || !length.is_normal() {
                Complex::ONE
            } else {
                turned / length
            });
            start = end;
        }
    }
}

fn analyse<'a>(fft: &'a mut RealFft, window: &[f32], sound: &Sound, channel: usize, centre: i64) -> &'a [Complex] {
    sound.read(channel, centre - window.len() as i64 / 2, &mut fft.samples);
    fft.samples.iter_mut().zip(window).for_each(|(sample, gain)| *sample *= gain);
    fft.forward();
    &fft.bins
}

/// The frame of the loop to play when `place` is due, and whether a hit is in the window there.
fn source(sound: &Sound, place: f64, speed: f64, size: usize) -> (i64, bool) {
    let place = place.rem_euclid(sound.looped().len() as f64);
    let [before, after] = sound.hits_around(place);
    let gap = after - before;
    let played_gap = gap / speed;
    let elapsed = (place - before) / speed;
    let reach = (HIT_REACH * size as f64).min(MOST_GAP_SHARE * gap.min(played_gap));
    let between = (elapsed - reach).clamp(0.0, played_gap - 2.0 * reach);
    let frame = before + elapsed + between * ((gap - 2.0 * reach) / (played_gap - 2.0 * reach) - 1.0);
    (frame.round() as i64, (frame - before).min(after - frame) < size as f64 / 2.0)
}
