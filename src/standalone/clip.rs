//! Audio that is held in memory and loops.

use std::path::Path;

use crate::cli::audio::Reader;
use crate::files::{Fault, Result};

const LONGEST_MINUTES: usize = 10;
const READ_FRAMES: usize = 8192;

/// A clip, and a warning if not all of its file is there.
pub(super) type Loaded = (Clip, Option<Fault>);

#[derive(Default)]
pub(super) struct Clip(Vec<[f32; 2]>);

impl Clip {
    pub(super) fn from_mono(samples: Vec<f32>) -> Self {
        Self(samples.into_iter().map(|sample| [sample; 2]).collect())
    }

    /// The file's first two channels at `rate_hz`.
    pub(super) fn load(path: &Path, rate_hz: u32) -> Result<Loaded> {
        let mut reader = Reader::open(path)?.at_rate(rate_hz)?;
        let (mut frames, mut channels) = (Vec::new(), Vec::new());
        loop {
            let count = reader.read(READ_FRAMES, &mut channels)?;
            let (left, right) = (&channels[0], channels.get(1).unwrap_or(&channels[0]));
            frames.extend(left.iter().zip(right).take(count).map(|(&left, &right)| [left, right]));
            if frames.is_empty() {
                return Err(Fault::in_file(path, "holds no audio"));
            } else if count < READ_FRAMES {
                return Ok((Self(frames), reader.warning()));
            } else if frames.len() > LONGEST_MINUTES * 60 * rate_hz as usize {
                let warning = Fault::in_file(path, format_args!("only its first {LONGEST_MINUTES} minutes will loop"));
                return Ok((Self(frames), Some(warning)));
            }
        }
    }

    pub(super) fn at(&self, frame: u64) -> [f32; 2] {
        frame.checked_rem(self.0.len() as u64).map_or([0.0; 2], |frame| self.0[frame as usize])
    }
}
