//! Audio files, read and written as streams so that memory does not grow with their length.

mod aiff_out;
mod bytes;
mod channels;
mod chunks;
mod conform;
mod excerpt;
mod formats;
mod input;
mod quantise;
mod reader;
mod tags;
#[cfg(test)]
mod tests;
mod wav_out;
mod writer;

use std::io;

pub(crate) use excerpt::Excerpt;
pub(crate) use quantise::Bits;
pub(crate) use reader::Reader;
pub(crate) use tags::Tags;
pub(crate) use writer::{Container, Writer};

/// How the names of the files that can be read usually end. Reading itself goes by the content.
pub(crate) const EXTENSIONS: &[&str] = &[
    "wav", "wave", "bwf", "rf64", "w64", "aif", "aiff", "aifc", "caf", "flac", "mp3", "ogg", "oga", "m4a", "m4b", "mp4",
];

/// The sample rate and the channels of some audio.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct AudioShape {
    pub(crate) rate_hz: u32,
    pub(crate) channels: usize,
    /// Which loudspeaker each channel feeds, as WAV's channel mask, or 0 if the file does not say.
    pub(crate) speakers: u32,
}

impl AudioShape {
    fn checked(self) -> io::Result<Self> {
        if !(1000..=768_000).contains(&self.rate_hz) {
            Err(io::Error::other(format!("its sample rate of {} Hz is outside 1000 to 768000 Hz", self.rate_hz)))
        } else if !(1..=64).contains(&self.channels) {
            Err(io::Error::other(format!("it has {} channels, and 1 to 64 can be processed", self.channels)))
        } else {
            Ok(self)
        }
    }
}

/// Audio that comes a piece at a time.
trait AudioStream {
    /// The shape of the latest piece. Files that were joined end to end may change it.
    fn shape(&self) -> AudioShape;

    /// The length that the file declares, if it does.
    fn frames(&self) -> Option<u64>;

    /// Whether no audio can follow the declared length.
    fn ends_as_declared(&self) -> bool {
        false
    }

    /// Appends whole interleaved frames, or returns false at the end.
    fn append(&mut self, samples: &mut Vec<f32>) -> io::Result<bool>;

    /// What was wrong with the part read so far.
    fn damage(&self) -> Option<&'static str>;
}

/// A file whose header has been read.
type Opened = (Box<dyn AudioStream>, Tags);

const CUT_SHORT: &str = "is cut short; the audio that is there was used";
const DAMAGED: &str = "has damaged parts, which were passed over";
const LOST_START: &str = "is damaged or cut at its start, so the audio may begin early";
const STRAY_END: &str = "goes on after the end of its audio, as if files were joined; that part was not read";
