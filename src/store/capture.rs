//! A capture of the input or the sidechain, which the audio thread fills while other threads read it.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize};

use crate::engine::Sound;
use crate::engine::settings::MAX_TARGET_BEATS;
use crate::math::sane;

/// -60 dBFS. The capture waits for a louder sample, so there is time to start the song.
const START_LEVEL: f32 = 1e-3;
/// A capture that was stopped this little before the end of a bar is filled up to it.
const GRACE_BEATS: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum CaptureSource {
    Input,
    Sidechain,
}

impl CaptureSource {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Input => "input",
            Self::Sidechain => "sidechain",
        }
    }
}

/// Where a playing song is at the start of a block.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SongPosition {
    pub(crate) bpm: f64,
    pub(crate) seconds: f64,
    /// Both in quarter notes.
    pub(crate) beat: f64,
    pub(crate) bar_beats: f64,
}

/// A capture as a loop.
pub(super) struct Recording {
    pub(super) channels: [Vec<f32>; 2],
    /// 0 unless it is a whole number that `target_beats` can hold.
    pub(super) beats: u32,
    /// How much later it must start, so that each moment comes round at the place in the song where it was heard.
    pub(super) delay_seconds: f64,
}

/// Numbers are kept as their bits.
pub(crate) struct Capture {
    pub(crate) source: CaptureSource,
    pub(super) rate_hz: u32,
    frames: Box<[[AtomicU32; 2]]>,
    filled: AtomicUsize,
    /// The lengths of a beat and a bar, and the song position of the first frame by the time and by the beats, in
    /// frames.
    /// All 0 if no song played.
    song_frames: [AtomicU64; 4],
}

impl Capture {
    pub(super) fn new(source: CaptureSource, rate_hz: u32) -> Self {
        // Filled with ones: zeroed memory is mapped lazily, and the audio thread would take the page faults.
        let frames = (0..Sound::MAX_SECONDS as u32 * rate_hz).map(|_| [1, 1].map(AtomicU32::new)).collect();
        Self { source, rate_hz, frames, filled: 0.into(), song_frames: Default::default() }
    }

    pub(crate) fn seconds(&self) -> f64 {
        self.filled.load(Acquire) as f64 / f64::from(self.rate_hz)
    }

    pub(crate) fn is_full(&self) -> bool {
        self.filled.load(Acquire) == self.frames.len()
    }

    /// A sidechain that is absent or shorter than the input is silent.
    pub(super) fn record(
        &self,
        input: &[&mut [f32]],
        sidechain: &[&mut [f32]],
        rate_hz: u32,
        song: Option<SongPosition>,
    ) {
        if rate_hz != self.rate_hz {
            return;
        }
        let audio = if self.source == CaptureSource::Input { input } else { sidechain };
        let frame = |at: usize| {
            [audio.first(), audio.last()].map(|side| side.and_then(|it| it.get(at)).map_or(0.0, |&it| sane(it)))
        };
        let filled = self.filled.load(Relaxed);
        let mut block = 0..input.first().map_or(0, |channel| channel.len());
        if filled == 0 {
            let sounds = |&at: &usize| frame(at).iter().any(|sample| sample.abs() > START_LEVEL);
            let Some(first) = block.clone().find(sounds) else { return };
            block.start = first;
            if let Some(SongPosition { bpm, seconds, beat, bar_beats }) = song {
                let beat_frames = 60.0 / bpm * f64::from(rate_hz);
                let frames = [
                    beat_frames,
                    bar_beats * beat_frames,
                    seconds * f64::from(rate_hz) + first as f64,
                    beat * beat_frames + first as f64,
                ];
                self.song_frames.iter().zip(frames).for_each(|(kept, frames)| kept.store(frames.to_bits(), Relaxed));
            }
        }
        let end = self.frames.len().min(filled + block.len());
        for (kept, frame) in self.frames[filled..end].iter().zip(block.map(frame)) {
            kept.iter().zip(frame).for_each(|(kept, sample)| kept.store(sample.to_bits(), Relaxed));
        }
        self.filled.store(end, Release);
    }

    /// What has been recorded, as a loop. From a playing song it is cut to whole bars.
    pub(super) fn looped(&self) -> Recording {
        let filled = self.filled.load(Acquire);
        let [beat_frames, bar_frames, first_by_time, first_by_beats] =
            self.song_frames.each_ref().map(|bits| f64::from_bits(bits.load(Relaxed)));
        let bars = ((filled as f64 + GRACE_BEATS * beat_frames).min(self.frames.len() as f64) / bar_frames).floor();
        let length =
            if bars.is_normal() && bars > 0.0 && filled > 0 { (bars * bar_frames).round() as usize } else { filled };
        let beats = if bars.is_normal() { bars * bar_frames / beat_frames } else { 0.0 };
        let is_whole = (beats - beats.round()).abs() < 1e-6 && beats.round() <= MAX_TARGET_BEATS as f64;
        let beats = if is_whole { beats.round() as u32 } else { 0 };
        // A fitted loop is placed by the song's beats and not by its time. The two differ after a change of tempo.
        let delay_frames = if beats > 0 {
            first_by_beats.rem_euclid(bars * bar_frames)
        } else {
            first_by_time.round().rem_euclid(length as f64)
        };
        let channels = [0, 1].map(|side| {
            let bits = self.frames[..filled].iter().map(|frame| frame[side].load(Relaxed));
            let mut samples: Vec<_> = bits.map(f32::from_bits).collect();
            samples.resize(length, 0.0);
            samples
        });
        Recording { channels, beats, delay_seconds: delay_frames / f64::from(self.rate_hz) }
    }
}
