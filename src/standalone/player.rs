//! The audio thread's work: the chosen source, through the engine, to the output.

use std::sync::Arc;

use crossbeam::queue::ArrayQueue;
use fixed_resample::ResamplingCons;

use super::app_state::{AppState, SoundSource};
use super::clip::Clip;
use crate::demo;
use crate::editor::Tap;
use crate::engine::{Engine, NoteEvent, Settings};
use crate::files::{Fault, Result};
use crate::store::{SongPosition, StoreLink};

pub(super) const BLOCK_FRAMES: usize = 256;
/// Muting and changing the source take this long, so that neither clicks.
const FADE_SECONDS: f64 = 0.01;

pub(super) struct AppPlayer {
    app_state: Arc<AppState>,
    rate_hz: f64,
    settings: Settings,
    engine: Engine,
    store_link: StoreLink,
    pub(super) tap: Tap,
    /// Stereo frames from the input device.
    pub(super) input: Option<ResamplingCons<f32>>,
    pub(super) notes: Arc<ArrayQueue<NoteEvent>>,
    voice: Clip,
    beat: Clip,
    file: Box<Clip>,
    next_file: Option<Box<Clip>>,
    source: SoundSource,
    position: u64,
    source_gain: f32,
    output_gain: f32,
}

impl AppPlayer {
    pub(super) fn new(app_state: Arc<AppState>, rate_hz: u32) -> Result<Self> {
        app_state.rate_hz.store(rate_hz);
        let rate_hz = f64::from(rate_hz);
        let mut store_link = StoreLink::new(app_state.store.clone());
        store_link.activate(rate_hz);
        let mut settings = Settings::default();
        app_state.refresh(&mut settings);
        Ok(Self {
            engine: Engine::new(rate_hz, 2, &settings).map_err(Fault::new)?,
            settings,
            store_link,
            source: app_state.source(),
            app_state,
            rate_hz,
            tap: Tap::default(),
            input: None,
            notes: Arc::new(ArrayQueue::new(1024)),
            voice: Clip::from_mono(demo::phrase(rate_hz)),
            beat: Clip::from_mono(demo::beat(rate_hz)),
            file: Box::default(),
            next_file: None,
            position: 0,
            source_gain: 0.0,
            output_gain: 0.0,
        })
    }

    /// Goes over to a device's rate, with the same settings, frozen sound and target. It allocates and reads files.
    pub(super) fn set_rate(&mut self, rate_hz: u32) -> Result<()> {
        if rate_hz == self.app_state.rate_hz.load() {
            return Ok(());
        }
        self.engine = Engine::new(rate_hz.into(), 2, &self.settings).map_err(Fault::new)?;
        self.app_state.rate_hz.store(rate_hz);
        self.rate_hz = rate_hz.into();
        self.store_link.activate(self.rate_hz);
        self.voice = Clip::from_mono(demo::phrase(self.rate_hz));
        self.beat = Clip::from_mono(demo::beat(self.rate_hz));
        self.input = None;
        self.position = 0;

        if let Some(newest) = self.app_state.new_file.take().or(self.next_file.take()) {
            self.file = newest;
        }
        if let Some(path) = self.file.path_to_reload(rate_hz) {
            let reloaded = Clip::load(&path, rate_hz);
            self.app_state.device_errors().lost_file = reloaded.as_ref().err().cloned();
            *self.file = reloaded.map(|(clip, _)| clip).unwrap_or_default();
        }
        Ok(())
    }

    /// Fills at most [`BLOCK_FRAMES`].
    pub(super) fn render(&mut self, output: &mut [[f32; 2]]) {
        let frames = output.len();
        let fade_step = (1.0 / (FADE_SECONDS * self.rate_hz)) as f32;
        let source_goal = f32::from(self.follow_source());
        output.fill([0.0; 2]);
        if let Some(input) = &mut self.input {
            input.read_interleaved(output.as_flattened_mut(), true);
        }

        let [mut left, mut right, mut side] = [[0.0; BLOCK_FRAMES]; 3];
        let on_sidechain = self.app_state.demo_on_sidechain.load();
        for (index, live) in output.iter().enumerate() {
            let at = self.position + index as u64;
            let (frame, other) = match self.source {
                SoundSource::Input => (*live, &self.voice),
                SoundSource::Voice => (self.voice.at(at), &self.beat),
                SoundSource::Beat => (self.beat.at(at), &self.voice),
                SoundSource::File => (self.file.at(at), &self.voice),
            };
            self.source_gain += (source_goal - self.source_gain).clamp(-fade_step, fade_step);
            [left[index], right[index]] = frame.map(|sample| sample * self.source_gain);
            side[index] = if on_sidechain { other.at(at)[0] } else { 0.0 };
        }

        let seconds = self.position as f64 / self.rate_hz;
        let song = SongPosition { bpm: demo::BPM, seconds, beat: seconds * demo::BPM / 60.0, bar_beats: 4.0 };
        self.engine.set_transport(song.bpm, Some(song.seconds * song.bpm / 60.0));
        while let Some(event) = self.notes.pop() {
            self.engine.note(event);
        }
        let audio = &mut [&mut left[..frames], &mut right[..frames]];
        // Only the demos keep to the tempo.
        let song = matches!(self.source, SoundSource::Voice | SoundSource::Beat).then_some(song);
        self.store_link.before_block(&mut self.engine, audio, &[&mut side[..frames]], song);
        self.app_state.refresh(&mut self.settings);
        self.engine.set_settings(&self.settings);
        self.store_link.restore(&mut self.engine);
        self.tap.before(audio);
        self.engine.process(audio, &[&side[..frames]]);
        self.store_link.after_block(&self.engine);
        self.tap.after(audio, &mut self.engine, self.rate_hz);
        self.position += frames as u64;

        let output_goal = f32::from(!self.app_state.muted.load());
        for (index, frame) in output.iter_mut().enumerate() {
            self.output_gain += (output_goal - self.output_gain).clamp(-fade_step, fade_step);
            *frame = [left[index], right[index]].map(|sample| (sample * self.output_gain).clamp(-1.0, 1.0));
        }
    }

    /// Goes over to a new source once the old one has faded out. Returns whether the one that plays is wanted.
    fn follow_source(&mut self) -> bool {
        if self.next_file.is_none() {
            self.next_file = self.app_state.new_file.take();
        }
        let wanted = self.app_state.source();
        let settled = wanted == self.source && self.next_file.is_none();
        if settled || self.source_gain > 0.0 {
            return settled;
        }
        if let Some(file) = self.next_file.take() {
            // The window empties this place before it sends a file. Should it be full, leaking beats freeing here.
            std::mem::forget(self.app_state.old_file.swap(Some(std::mem::replace(&mut self.file, file))));
        }
        (self.source, self.position) = (wanted, 0);
        true
    }
}
