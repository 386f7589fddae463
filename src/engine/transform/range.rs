//! Keeps a frame to the range. The listener has left the outside out, and the mixer adds it back untouched.

use crate::engine::frame::Frame;
use crate::math::{Bands, Warp, WorkingRange};

fn scale_noise(frame: &mut Frame, bands: &Bands, factor: impl Fn(f32) -> f32) {
    frame.noise.iter_mut().enumerate().for_each(|(band, bin)| *bin = bin.scaled(factor(bands.middle_hz(band))));
}

/// Raises the noise at the range's edges, where it would otherwise leave a dip. `WorkingRange::make_up` says why.
pub(in crate::engine) fn make_up_noise(frame: &mut Frame, bands: &Bands, range: &WorkingRange) {
    if range.is_limited() {
        scale_noise(frame, bands, |hz| range.make_up(hz));
    }
}

/// The same for the sines of the swarm's frame, since the swarm does not keep the input's phases either.
pub(in crate::engine) fn make_up_sines(frame: &mut Frame, range: &WorkingRange) {
    if range.is_limited() {
        frame.sines.iter_mut().for_each(|sine| sine.gain *= range.make_up(sine.hz).sqrt());
    }
}

/// Fades out the sines that have been moved or raised outside, or were held before the range closed.
pub(in crate::engine) fn confine_sines(frame: &mut Frame, range: &WorkingRange) {
    if range.is_limited() {
        // A sine that is as measured has been split by the crossover already, and must still sum with the outside to
        // the input.
        let moved = frame.sines.iter_mut().filter(|sine| !(frame.has_true_phases && sine.is_as_measured()));
        moved.for_each(|sine| sine.gain *= range.confining_gain(sine.hz));
    }
}

/// The same for the noise, which is still to be moved by `warp`.
pub(in crate::engine) fn confine_noise(frame: &mut Frame, bands: &Bands, range: &WorkingRange, warp: Warp) {
    if range.is_limited() {
        scale_noise(frame, bands, |hz| range.confining_gain(warp.hz(hz)).powi(2));
    }
}
