//! Carries display data from the audio thread to the editor. Neither side ever waits for the other.

use std::mem;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize};
use std::sync::{Arc, OnceLock};

use crossbeam::atomic::AtomicCell;
use nice_plug_egui::RepaintNotifier;

use super::output::{OutputSpectrum, SampleRing};
use crate::engine::snapshot::{CURVE_POINTS, Snapshot};
use crate::engine::{Engine, RouteSource};

const FRAMES_PER_SECOND: f64 = 60.0;
/// Below -100 dBFS there is nothing to draw.
const QUIET: f32 = 1e-5;

/// One of three that circulate: the audio thread fills one, the editor draws one, and one lies between them.
#[derive(Default)]
struct DisplayFrame {
    number: u64,
    snapshot: Snapshot,
}

const _: () = assert!(AtomicCell::<Option<Box<DisplayFrame>>>::is_lock_free());

#[derive(Default)]
pub(crate) struct Feed {
    watchers: AtomicUsize,
    between: AtomicCell<Option<Box<DisplayFrame>>>,
    newest: AtomicU64,
    /// Input left and right, then output, since the editor last looked. Positive floats order as their bits do.
    peak_bits: [AtomicU32; 4],
    latency_ms: AtomicCell<f32>,
    rate_hz: AtomicCell<f32>,
    /// Allocated when an editor first opens, so that other instances save the memory.
    output: OnceLock<SampleRing>,
    pub(crate) repaint: RepaintNotifier,
}

/// The audio thread's end.
pub(crate) struct Tap {
    feed: Arc<Feed>,
    frame: Option<Box<DisplayFrame>>,
    pub(super) frames_sent: u64,
    samples_due: f64,
    heard: bool,
    /// The wheel, the pressure and the velocity that the editor was last sent.
    midi_values: [f32; 3],
    had_keys: bool,
}

impl Default for Tap {
    fn default() -> Self {
        let feed = Feed { between: AtomicCell::new(Some(Box::default())), ..Feed::default() };
        Self {
            feed: Arc::new(feed),
            frame: Some(Box::default()),
            frames_sent: 0,
            samples_due: 0.0,
            heard: false,
            midi_values: [0.0; 3],
            had_keys: false,
        }
    }
}

impl Tap {
    pub(crate) fn feed(&self) -> Arc<Feed> {
        Arc::clone(&self.feed)
    }

    fn is_watched(&self) -> bool {
        self.feed.watchers.load(Relaxed) > 0
    }

    /// Call with each block before the engine has it.
    pub(crate) fn before(&mut self, input: &[&mut [f32]]) {
        if self.is_watched() {
            self.meter(input, 0);
        }
    }

    /// Call with each block after the engine has had it.
    pub(crate) fn after(&mut self, output: &[&mut [f32]], engine: &mut Engine, rate_hz: f64) {
        self.note_latency(engine, rate_hz);
        if !self.is_watched() {
            return;
        }
        self.meter(output, 2);
        self.feed.rate_hz.store(rate_hz as f32);
        self.feed.output.get().inspect(|ring| ring.write(output));
        self.samples_due -= output.first().map_or(0, |channel| channel.len()) as f64;
        if self.samples_due <= 0.0 {
            self.samples_due = (self.samples_due + rate_hz / FRAMES_PER_SECOND).max(0.0);
            self.publish(|snapshot| engine.snapshot(snapshot));
        }
    }

    /// Kept up while the editor is closed too, since a stopped host may send no block after it opens.
    pub(crate) fn note_latency(&self, engine: &Engine, rate_hz: f64) {
        let latency_ms = (engine.latency_samples() as f64 * 1000.0 / rate_hz) as f32;
        self.feed.repaint.request_repaint_with(self.feed.latency_ms.swap(latency_ms) != latency_ms);
    }

    fn meter(&mut self, audio: &[&mut [f32]], first_meter: usize) {
        for (side, channel) in [audio.first(), audio.last()].into_iter().flatten().enumerate() {
            let peak = channel.iter().fold(0.0f32, |peak, sample| peak.max(sample.abs()));
            if peak > QUIET {
                self.feed.peak_bits[first_meter + side].fetch_max(peak.to_bits(), Relaxed);
                self.heard = true;
            }
        }
    }

    /// Sends a frame, unless all is quiet: then the editor may come to rest.
    pub(super) fn publish(&mut self, fill: impl FnOnce(&mut Snapshot)) {
        let Some(frame) = &mut self.frame else { return };
        fill(&mut frame.snapshot);
        let Snapshot { swarm_rms, sidechain_sounds, target_seconds, .. } = frame.snapshot;
        let midi_values = RouteSource::MIDI.map(|source| frame.snapshot.sources.values[source]);
        let has_midi_moved = mem::replace(&mut self.midi_values, midi_values) != midi_values;
        let has_keys = !frame.snapshot.keys.is_empty();
        let shows_keys = mem::replace(&mut self.had_keys, has_keys) || has_keys;
        if mem::take(&mut self.heard)
            || has_midi_moved
            || swarm_rms > QUIET
            || sidechain_sounds
            || target_seconds.is_some()
            || shows_keys
        {
            self.frames_sent += 1;
            frame.number = self.frames_sent;
            self.frame = self.feed.between.swap(self.frame.take());
            self.feed.newest.store(self.frames_sent, Release);
            self.feed.repaint.request_repaint();
        }
    }
}

/// The editor's end. Data flows only while it exists.
pub(super) struct FeedReader {
    feed: Arc<Feed>,
    frame: Option<Box<DisplayFrame>>,
    seen: u64,
    output: OutputSpectrum,
}

impl FeedReader {
    pub(super) fn new(feed: Arc<Feed>) -> Self {
        let seen = feed.newest.load(Acquire);
        feed.peak_bits.iter().for_each(|peak| peak.store(0, Relaxed));
        feed.output.get_or_init(SampleRing::default);
        feed.watchers.fetch_add(1, Relaxed);
        Self { feed, frame: Some(Box::default()), seen, output: OutputSpectrum::default() }
    }

    /// Takes the newest frame, and says whether there was one.
    pub(super) fn poll(&mut self) -> bool {
        let newest = self.feed.newest.load(Acquire);
        let fresh = newest > self.seen;
        if fresh {
            self.frame = self.feed.between.swap(self.frame.take());
            self.seen = self.frame.as_ref().map_or(newest, |frame| frame.number.max(newest));
            if let Some((ring, frame)) = self.feed.output.get().zip(self.frame.as_ref()) {
                self.output.measure(ring, self.feed.rate_hz.load(), frame.snapshot.input_bin_hz);
            }
        }
        fresh
    }

    /// The output's spectrum when the last frame came.
    pub(super) fn output_db(&self) -> &[f32; CURVE_POINTS] {
        &self.output.levels_db
    }

    pub(super) fn snapshot(&self) -> Option<&Snapshot> {
        self.frame.as_ref().map(|frame| &frame.snapshot)
    }

    pub(super) fn take_peaks(&self) -> [f32; 4] {
        self.feed.peak_bits.each_ref().map(|peak| f32::from_bits(peak.swap(0, Relaxed)))
    }

    /// Unknown until the host has activated the plugin.
    pub(super) fn latency_ms(&self) -> Option<f32> {
        Some(self.feed.latency_ms.load()).filter(|&latency_ms| latency_ms > 0.0)
    }
}

impl Drop for FeedReader {
    fn drop(&mut self) {
        self.feed.watchers.fetch_sub(1, Relaxed);
    }
}
