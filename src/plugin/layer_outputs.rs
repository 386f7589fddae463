//! The four outputs for the layers, on their way from a guard to the engine. Only the audio thread uses them.
//!
//! Framework fault: the wrappers look for an extra output at the wrong index under VST3, and past the end of the host's
//! array under CLAP, and skip a block in which one is missing. So the guards offer these outputs themselves.

use std::ptr::null_mut;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicPtr, AtomicUsize};

use crate::editor::caught;
use crate::engine::{LAYERS, Rendered};
use crate::math::MAX_CHANNELS;

/// In the order of the engine's stems. They follow the main output.
pub(super) const LAYER_NAMES: [&str; LAYERS] = ["Sines", "Noise", "Transients", "Swarm"];

/// A layer's channels in the host. A mono output has only the first, and one that is off has none.
pub(super) type ChannelPointers = [*mut f32; MAX_CHANNELS];

#[derive(Default)]
pub(super) struct LayerOutputs {
    channels: [[AtomicPtr<f32>; MAX_CHANNELS]; LAYERS],
    /// The length of the host's block, or 0 while every output is off.
    frames: AtomicUsize,
    /// A wrapper may pass the block in pieces, so each write follows the last.
    written_frames: AtomicUsize,
}

impl LayerOutputs {
    /// Has the plugin fill these channels during `process`. What it leaves out is silent. `None` after a panic.
    ///
    /// # Safety
    /// Each pointer is null, or can take `frames` samples until this returns.
    pub(super) unsafe fn lend<T>(
        &self,
        layers: [ChannelPointers; LAYERS],
        frames: usize,
        process: impl FnOnce() -> T,
    ) -> Option<T> {
        let pairs = self.channels.as_flattened().iter().zip(layers.as_flattened());
        pairs.for_each(|(kept, &channel)| kept.store(channel, Relaxed));
        self.frames.store(if layers == [[null_mut(); MAX_CHANNELS]; LAYERS] { 0 } else { frames }, Relaxed);
        self.written_frames.store(0, Relaxed);
        let result = caught(process);
        self.silence(self.written_frames(), frames);
        self.frames.store(0, Relaxed);
        result
    }

    pub(super) fn written_frames(&self) -> usize {
        self.written_frames.load(Relaxed)
    }

    /// Appends the stems of an engine with this many channels.
    pub(super) fn write(&self, rendered: &Rendered, engine_channels: usize) {
        let Some((start, frames)) = self.reserve(self.written_frames(), rendered.output[0].len()) else { return };
        for (channels, stem) in self.channels.iter().zip(rendered.stems) {
            let channels = channels.each_ref().map(|it| it.load(Relaxed));
            let sides = [stem[0], stem[engine_channels - 1]];
            for (side, channel) in channels.into_iter().enumerate().filter(|(_, channel)| !channel.is_null()) {
                let [one, other] = if channels[1].is_null() { sides } else { [sides[side]; 2] };
                let samples = one.iter().zip(other).zip(rendered.bypass_fade());
                for (n, ((one, other), fade)) in samples.enumerate().take(frames) {
                    // SAFETY: the frame lies in the block that is lent. Channels may be shared, so there is no slice.
                    unsafe { channel.add(start + n).write(0.5 * (one + other) * fade) };
                }
            }
        }
    }

    /// Writes silence from `start` on. The next write follows it.
    pub(super) fn silence(&self, start: usize, frames: usize) {
        let Some((start, frames)) = self.reserve(start, frames) else { return };
        for channel in self.channels.as_flattened().iter().map(|it| it.load(Relaxed)).filter(|it| !it.is_null()) {
            // SAFETY: the frames lie in the block that is lent.
            unsafe { channel.add(start).write_bytes(0, frames) };
        }
    }

    /// The start and the length of the part of these frames that lies in the block, if any does.
    fn reserve(&self, start: usize, frames: usize) -> Option<(usize, usize)> {
        let frames = frames.min(self.frames.load(Relaxed).checked_sub(start).filter(|&room| room > 0)?);
        self.written_frames.store(start + frames, Relaxed);
        Some((start, frames))
    }
}
