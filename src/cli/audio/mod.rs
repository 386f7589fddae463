//! Audio files, read and written as streams so that memory does not grow with their length.

mod coded;
mod reader;
mod resample;
#[cfg(test)]
mod tests;
mod wav_in;
mod wav_out;
mod writer;

pub(crate) use reader::Reader;
pub(super) use writer::{Bits, Writer};

/// What a file's samples are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Shape {
    pub(crate) rate_hz: u32,
    pub(crate) channels: usize,
    /// Which loudspeaker each channel feeds, as WAV's channel mask, or 0 if the file does not say.
    pub(crate) speakers: u32,
}

impl Shape {
    fn checked(self) -> Result<Self, String> {
        if !(1000..=768_000).contains(&self.rate_hz) {
            Err(format!("its sample rate of {} Hz is outside 1000 to 768000 Hz", self.rate_hz))
        } else if !(1..=64).contains(&self.channels) {
            Err(format!("it has {} channels, and 1 to 64 can be processed", self.channels))
        } else {
            Ok(self)
        }
    }
}

/// Audio that comes a piece at a time.
trait Source {
    fn shape(&self) -> Shape;

    /// The length that the file declares, if it does.
    fn frames(&self) -> Option<u64>;

    /// Appends whole interleaved frames, or returns false at the end.
    fn append(&mut self, samples: &mut Vec<f32>) -> std::io::Result<bool>;

    /// What was wrong with the part read so far.
    fn damage(&self) -> Option<&'static str>;
}

const CUT_SHORT: &str = "is cut short; the audio that is there was used";
