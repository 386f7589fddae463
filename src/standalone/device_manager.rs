//! Keeps the player connected as devices come and go, with the input open only while it is the source.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use cpal::ErrorKind;
use crossbeam::atomic::AtomicCell;
use crossbeam::queue::ArrayQueue;
use fixed_resample::ResamplingCons;

use super::app_state::{AppState, SoundSource};
use super::player::{AppPlayer, BLOCK_FRAMES};
use super::ticker::Ticker;
use crate::editor::Feed;
use crate::engine::NoteEvent;
use crate::files::{Fault, Result};

const CHECK_EVERY: Duration = Duration::from_millis(100);
/// How long a device that did not open is left alone.
pub(super) const RETRY_AFTER: Duration = Duration::from_secs(2);
/// The sample rate until an output device has given its own.
const FIRST_RATE_HZ: u32 = 48_000;

/// Audio flows for as long as this lives.
pub(super) type Connection = Box<dyn Send>;

/// Opens whichever devices are the default ones now.
pub(super) trait Devices: Send + 'static {
    /// `player_at` gives the player, made ready for the output's rate in hertz.
    fn play(
        &self,
        player_at: &dyn Fn(u32) -> Result<Arc<Mutex<AppPlayer>>>,
        error_sink: &ErrorSink,
    ) -> Result<Connection>;
    /// Gives stereo frames at `rate_hz`.
    fn record(&self, rate_hz: u32, error_sink: &ErrorSink) -> Result<(Connection, ResamplingCons<f32>)>;
}

/// Takes one stream's errors, on any thread.
#[derive(Clone)]
pub(super) struct ErrorSink {
    app_state: Arc<AppState>,
    is_broken: Arc<AtomicCell<bool>>,
}

impl ErrorSink {
    fn new(app_state: &Arc<AppState>) -> Self {
        Self { app_state: app_state.clone(), is_broken: Arc::default() }
    }

    pub(super) fn report(&self, error: ErrorKind) {
        match error {
            ErrorKind::DeviceNotAvailable | ErrorKind::StreamInvalidated => self.is_broken.store(true),
            // The system has moved the stream by itself.
            ErrorKind::DeviceChanged => self.app_state.mute_microphone(),
            _ => {}
        }
    }
}

/// The state of the output, or of the input.
enum Port {
    Closed,
    Open { _connection: Connection, error_sink: ErrorSink },
    Failed { fault: Fault, at: Instant },
}

impl Port {
    fn is_due(&self, now: Instant) -> bool {
        match self {
            Self::Closed => true,
            Self::Open { error_sink, .. } => error_sink.is_broken.load(),
            Self::Failed { at, .. } => now >= *at + RETRY_AFTER,
        }
    }

    fn fault(&self) -> Option<Fault> {
        if let Self::Failed { fault, .. } = self { Some(fault.clone()) } else { None }
    }
}

pub(super) struct DeviceManager {
    pub(super) feed: Arc<Feed>,
    pub(super) notes: Arc<ArrayQueue<NoteEvent>>,
    app_state: Arc<AppState>,
    devices: Option<Box<dyn Devices>>,
    /// It outlasts the streams, and so do a frozen sound and the file.
    player: Arc<Mutex<AppPlayer>>,
    output: Port,
    input: Port,
    /// Runs the player while there is no output, so that the display still moves.
    clock: Option<Ticker>,
}

fn lock(player: &Mutex<AppPlayer>) -> MutexGuard<'_, AppPlayer> {
    player.lock().unwrap_or_else(PoisonError::into_inner)
}

impl DeviceManager {
    /// Opens only the output, since the source is yet to be chosen.
    pub(super) fn new(app_state: Arc<AppState>, devices: Option<Box<dyn Devices>>) -> Result<Self> {
        let player = AppPlayer::new(app_state.clone(), FIRST_RATE_HZ)?;
        let mut device_manager = Self {
            feed: player.tap.feed(),
            notes: player.notes.clone(),
            app_state,
            devices,
            player: Arc::new(Mutex::new(player)),
            output: Port::Closed,
            input: Port::Closed,
            clock: None,
        };
        device_manager.open_output(Instant::now());
        device_manager.tell_window();
        Ok(device_manager)
    }

    /// Goes on updating on a thread of its own, since a hidden window gets no frames.
    pub(super) fn keep_up(mut self) -> Ticker {
        Ticker::start(CHECK_EVERY, move || self.update(Instant::now()))
    }

    pub(super) fn update(&mut self, now: Instant) {
        if self.output.is_due(now) {
            self.open_output(now);
        }
        if self.app_state.source() != SoundSource::Input || self.output.fault().is_some() {
            self.input = Port::Closed;
        } else if self.input.is_due(now) {
            self.open_input(now);
        }
        self.tell_window();
    }

    fn devices(&self) -> Result<&dyn Devices> {
        self.devices.as_deref().ok_or_else(|| Fault::new("no audio device is in use"))
    }

    fn open_output(&mut self, now: Instant) {
        // A device may take only one stream at a time. The input is converted to the output's rate, so it goes too.
        self.output = Port::Closed;
        self.input = Port::Closed;
        self.clock = None;
        let player_at = |rate_hz| {
            self.app_state.mute_microphone();
            lock(&self.player).set_rate(rate_hz).map(|()| self.player.clone())
        };
        let error_sink = ErrorSink::new(&self.app_state);
        match self.devices().and_then(|devices| devices.play(&player_at, &error_sink)) {
            Ok(connection) => self.output = Port::Open { _connection: connection, error_sink },
            Err(fault) => {
                self.output = Port::Failed { fault, at: now };
                let player = self.player.clone();
                let block = Duration::from_secs(BLOCK_FRAMES as u64) / self.app_state.rate_hz.load();
                self.clock = Some(Ticker::start(block, move || lock(&player).render(&mut [[0.0; 2]; BLOCK_FRAMES])));
            }
        }
    }

    fn open_input(&mut self, now: Instant) {
        self.input = Port::Closed;
        let error_sink = ErrorSink::new(&self.app_state);
        self.input = match self.devices().and_then(|devices| devices.record(self.app_state.rate_hz.load(), &error_sink))
        {
            Ok((connection, frames)) => {
                self.app_state.mute_microphone();
                self.feed.repaint.request_repaint();
                lock(&self.player).input = Some(frames);
                Port::Open { _connection: connection, error_sink }
            }
            Err(fault) => Port::Failed { fault, at: now },
        };
    }

    fn tell_window(&self) {
        let mut device_errors = self.app_state.device_errors();
        let before = device_errors.clone();
        device_errors.no_output = self.output.fault();
        device_errors.no_input = self.input.fault();
        self.feed.repaint.request_repaint_with(*device_errors != before || device_errors.lost_file.is_some());
    }
}
