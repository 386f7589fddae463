//! The tempo, the length and the level that the built-in sounds share.

pub(crate) const BPM: f64 = 120.0;
pub(super) const BEAT_SECONDS: f64 = 60.0 / BPM;
pub(crate) const BEATS: u32 = 16;
pub(crate) const SECONDS: f64 = BEATS as f64 * BEAT_SECONDS;

pub(super) fn frames(rate_hz: f64) -> usize {
    (SECONDS * rate_hz).round() as usize
}

/// Leaves room for the swarm, whose peaks are higher than a steady tone's.
pub(super) fn normalised(samples: Vec<f64>, peak: f64) -> Vec<f32> {
    let gain = peak / samples.iter().fold(f64::MIN_POSITIVE, |most, sample| sample.abs().max(most));
    samples.iter().map(|sample| (sample * gain) as f32).collect()
}
