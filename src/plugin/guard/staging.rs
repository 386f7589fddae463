//! Copies the input channels that share memory with an output, which a wrapper would overwrite before it read them.
//!
//! Framework fault: the wrappers copy the input to the output, and only then read the sidechain. From mono to stereo,
//! JUCE hosts keep the sidechain's left where the output's right goes.

use std::slice;
use std::sync::Mutex;

use super::bus::Bus;

/// For each channel of the input and of the sidechain. Hosts never set up while they process, so nobody waits for it.
#[derive(Default)]
pub(super) struct Staging(Mutex<[[Vec<f32>; 2]; 2]>);

impl Staging {
    pub(super) fn set_up(&self, max_frames: usize) {
        if let Ok(mut copies) = self.0.lock() {
            copies.as_flattened_mut().iter_mut().for_each(|copy| copy.resize(max_frames, 0.0));
        }
    }

    /// Calls `process` with the input and the sidechain as wide as `output`, and out of its way.
    ///
    /// # Safety
    /// Each channel of `inputs` holds `frames` samples.
    pub(super) unsafe fn with_inputs<T>(
        &self,
        mut inputs: [Bus; 2],
        output: Bus,
        frames: usize,
        process: impl FnOnce([Bus; 2]) -> T,
    ) -> T {
        let mut copies = self.0.try_lock().ok().filter(|copies| frames <= copies[0][0].len());
        let main = inputs[0].into_input(output.count, frames).pointers;
        let is_overwritten =
            |channel| (0..output.count).any(|at| output.pointers[at] == channel && main[at] != channel);
        // SAFETY: the caller vouches for the channels, and nothing writes to them until `process` is called.
        let samples = |channel: *mut f32| unsafe { slice::from_raw_parts(channel, frames) };
        for (input, copies) in inputs.iter_mut().zip(copies.iter_mut().flat_map(|copies| copies.iter_mut())) {
            if input.count > output.count {
                let [left, right] = input.pointers.map(samples);
                (0..frames).for_each(|frame| copies[0][frame] = 0.5 * (left[frame] + right[frame]));
                *input = Bus { pointers: [copies[0].as_mut_ptr(); 2], count: 1 };
                continue;
            }
            for (channel, copy) in input.pointers[..input.count].iter_mut().zip(copies) {
                if is_overwritten(*channel) {
                    copy[..frames].copy_from_slice(samples(*channel));
                    *channel = copy.as_mut_ptr();
                }
            }
        }
        process(inputs.map(|input| input.into_input(output.count, frames)))
    }
}
