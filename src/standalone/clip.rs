//! Audio that is held in memory and loops.

use std::path::{Path, PathBuf};

use crate::files::audio::{Excerpt, Reader};
use crate::files::{Fault, Result};

const LONGEST_MINUTES: f64 = 10.0;

/// A clip, and a warning if not all of its file is there.
pub(super) type Loaded = (Clip, Option<Fault>);

#[derive(Default)]
pub(super) struct Clip {
    frames: Vec<[f32; 2]>,
    /// The file that it was read from, and the rate that it was converted to.
    origin: Option<(PathBuf, u32)>,
}

impl Clip {
    pub(super) fn from_mono(samples: Vec<f32>) -> Self {
        Self { frames: samples.into_iter().map(|sample| [sample; 2]).collect(), origin: None }
    }

    /// The file in stereo at `rate_hz`.
    pub(super) fn load(path: &Path, rate_hz: u32) -> Result<Loaded> {
        let Excerpt { channels, was_cut, warning, .. } =
            Excerpt::of(Reader::open(path)?.at_rate(rate_hz), 60.0 * LONGEST_MINUTES)?;
        let frames = channels[0].iter().zip(&channels[channels.len() - 1]).map(|(&left, &right)| [left, right]);
        let cut = || Fault::in_file(path, format_args!("only its first {LONGEST_MINUTES} minutes will loop"));
        let clip = Self { frames: frames.collect(), origin: Some((path.to_owned(), rate_hz)) };
        Ok((clip, was_cut.then(cut).or(warning)))
    }

    /// Its file, if that must be read again to play in tune at `rate_hz`.
    pub(super) fn path_to_reload(&self, rate_hz: u32) -> Option<PathBuf> {
        self.origin.clone().filter(|&(_, own_hz)| own_hz != rate_hz).map(|(path, _)| path)
    }

    pub(super) fn at(&self, frame: u64) -> [f32; 2] {
        frame.checked_rem(self.frames.len() as u64).map_or([0.0; 2], |frame| self.frames[frame as usize])
    }
}
