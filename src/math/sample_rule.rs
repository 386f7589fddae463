//! Silences samples that cannot be audio, wherever a sound enters the engine: from a bus, a file, a capture, a state or
//! a program.

/// +80 dBFS. A sample beyond this is a fault upstream, and is dropped like NaN.
pub(crate) const LOUDEST_SAMPLE: f32 = 1e4;
/// -200 dBFS. A sample below this is dropped before it can be squared into a subnormal number.
const QUIETEST_SAMPLE: f32 = 1e-10;

/// +12 dBFS. Nothing quieter is a spike.
const LEAST_SPIKE: f32 = 4.0;
/// A spike is this many times as loud as the rest of its sound: 18 dB.
const SPIKE_RATIO: f32 = 8.0;
/// With more loud samples than this, they are part of the sound and not spikes.
const MOST_SPIKES: usize = 64;

/// The sample, or silence if it cannot be audio.
#[inline(always)]
pub(crate) fn sane(sample: f32) -> f32 {
    if (sample.abs() >= QUIETEST_SAMPLE) & (sample.abs() <= LOUDEST_SAMPLE) { sample } else { 0.0 }
}

/// Applies [`sane`] to a sound that is to be stored, and silences its spikes too.
///
/// A stored sound is scaled to its peak and kept in 16 bits, so one spike would cost all the rest its resolution.
pub(crate) fn silence_faults(channels: &mut [Vec<f32>]) {
    channels.iter_mut().flatten().for_each(|sample| *sample = sane(*sample));
    if channels.iter().flatten().all(|sample| sample.abs() <= LEAST_SPIKE) {
        return;
    }
    let mut levels: Vec<_> = channels.iter().flatten().map(|sample| sample.abs()).collect();
    let spikes = MOST_SPIKES.min(levels.len() / 100);
    let rest_peak = *levels.select_nth_unstable_by(spikes, |a, b| b.total_cmp(a)).1;
    if rest_peak > 0.0 {
        let limit = LEAST_SPIKE.max(SPIKE_RATIO * rest_peak);
        channels.iter_mut().flatten().filter(|sample| sample.abs() > limit).for_each(|sample| *sample = 0.0);
    }
}

#[cfg(test)]
mod tests {
    use super::silence_faults;

    fn cleaned(mut samples: Vec<f32>) -> Vec<f32> {
        silence_faults(std::slice::from_mut(&mut samples));
        samples
    }

    fn wave(peak: f32) -> Vec<f32> {
        (0..9000).map(|n| peak * (0.05 * n as f32).sin()).collect()
    }

    #[test]
    fn a_spike_of_any_height_is_silence_and_the_rest_is_untouched() {
        for spike in [4.5, -100.0, 9999.0, 1e5, -1e30, f32::INFINITY, f32::NAN] {
            let [mut spiked, mut expected] = [wave(0.5), wave(0.5)];
            (spiked[700], expected[700]) = (spike, 0.0);
            assert_eq!(cleaned(spiked), expected, "{spike}");
        }
    }

    #[test]
    fn a_loud_sound_a_hard_hit_and_a_lone_impulse_are_no_spikes() {
        let [mut hit, mut impulse] = [wave(0.01), wave(0.0)];
        (hit[700], impulse[700]) = (3.0, 50.0);
        for sound in [wave(5000.0), hit, impulse] {
            assert_eq!(cleaned(sound.clone()), sound);
        }
    }
}
