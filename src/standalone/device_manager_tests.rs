//! The app's start and its routing, on devices that the tests plug in and out.

use std::sync::{Arc, Mutex, MutexGuard, Weak};
use std::time::{Duration, Instant};

use clap::Parser;
use cpal::ErrorKind;
use fixed_resample::{ResamplingCons, ResamplingProd};

use super::app_state::{AppState, SoundSource};
use super::device_manager::{Connection, DeviceManager, Devices, ErrorSink, RETRY_AFTER};
use super::player::{AppPlayer, BLOCK_FRAMES};
use super::tests::{peak, write_ramp};
use super::{Arguments, connect};
use crate::editor::{Host, Shared};
use crate::engine::{Param, Settings};
use crate::files::{Fault, Result};

const MICROPHONE_LEVEL: f32 = 0.25;

struct Stream<T> {
    end: T,
    error_sink: ErrorSink,
    connection: Weak<()>,
}

#[derive(Default)]
struct Hardware {
    /// `None` while nothing is plugged in.
    rate_hz: Option<u32>,
    /// Every stream that was ever opened.
    outputs: Vec<Stream<Arc<Mutex<AppPlayer>>>>,
    inputs: Vec<Stream<ResamplingProd<f32>>>,
}

fn open<T>(streams: &mut Vec<Stream<T>>, end: T, error_sink: &ErrorSink) -> Connection {
    assert!(live(streams).is_none(), "the device is busy");
    let connection = Arc::new(());
    streams.push(Stream { end, error_sink: error_sink.clone(), connection: Arc::downgrade(&connection) });
    Box::new(connection)
}

fn live<T>(streams: &mut [Stream<T>]) -> Option<&mut Stream<T>> {
    streams.iter_mut().find(|stream| stream.connection.strong_count() > 0)
}

impl Devices for Arc<Mutex<Hardware>> {
    fn play(
        &self,
        player_at: &dyn Fn(u32) -> Result<Arc<Mutex<AppPlayer>>>,
        error_sink: &ErrorSink,
    ) -> Result<Connection> {
        let mut hardware = self.lock().unwrap();
        let player = player_at(hardware.rate_hz.ok_or_else(|| Fault::new("unplugged"))?)?;
        Ok(open(&mut hardware.outputs, player, error_sink))
    }

    fn record(&self, rate_hz: u32, error_sink: &ErrorSink) -> Result<(Connection, ResamplingCons<f32>)> {
        let (sender, frames) = fixed_resample::resampling_channel(2, rate_hz, rate_hz, true, Default::default());
        Ok((open(&mut self.lock().unwrap().inputs, sender, error_sink), frames))
    }
}

struct Rig {
    hardware: Arc<Mutex<Hardware>>,
    app_state: Arc<AppState>,
    device_manager: DeviceManager,
}

impl Rig {
    /// The sound is dry.
    fn started_with(arguments: &[&str]) -> Self {
        let hardware = Arc::new(Mutex::new(Hardware { rate_hz: Some(48_000), ..Hardware::default() }));
        let app_state = Arc::new(AppState::new(&Settings::of(&[("mix", "0")]), Arc::default()));
        let arguments = Arguments::parse_from(["sineswarm-app"].iter().chain(arguments));
        let mut device_manager = connect(&arguments, &app_state, &Shared::default(), hardware.clone()).unwrap();
        device_manager.update(Instant::now());
        Self { hardware, app_state, device_manager }
    }

    fn hardware(&self) -> MutexGuard<'_, Hardware> {
        self.hardware.lock().unwrap()
    }

    fn change_output(&mut self, rate_hz: Option<u32>, error: ErrorKind) {
        self.hardware().rate_hz = rate_hz;
        live(&mut self.hardware().outputs).unwrap().error_sink.report(error);
        self.device_manager.update(Instant::now());
    }

    /// The left channel of the open output, once the latency and any fade have passed.
    fn listen(&self) -> Vec<f32> {
        let Hardware { outputs, inputs, .. } = &mut *self.hardware();
        let mut frames = vec![[MICROPHONE_LEVEL; 2]; 100 * BLOCK_FRAMES];
        for block in frames.chunks_mut(BLOCK_FRAMES) {
            if let Some(microphone) = live(inputs) {
                microphone.end.push_interleaved(block.as_flattened());
            }
            live(outputs).unwrap().end.lock().unwrap().render(block);
        }
        frames[60 * BLOCK_FRAMES..].iter().map(|frame| frame[0]).collect()
    }
}

#[test]
fn the_microphone_is_open_only_while_it_is_the_source() {
    let file = tempfile::tempdir().unwrap();
    let path = file.path().join("ramp.wav");
    write_ramp(&path);
    for argument in ["--demo", path.to_str().unwrap()] {
        let mut rig = Rig::started_with(&[argument]);
        assert!(peak(&rig.listen()) > 0.05 && rig.hardware().inputs.is_empty());
        for (source, is_open) in [(SoundSource::Input, true), (SoundSource::Beat, false)] {
            rig.app_state.choose(source);
            rig.device_manager.update(Instant::now());
            assert_eq!(live(&mut rig.hardware().inputs).is_some(), is_open);
        }
    }
}

#[test]
fn with_no_audio_nothing_is_opened() {
    let rig = Rig::started_with(&["--no-audio"]);
    let hardware = rig.hardware();
    assert!(hardware.outputs.is_empty() && hardware.inputs.is_empty());
}

#[test]
fn a_file_goes_on_at_its_pitch_on_a_device_of_another_rate_or_is_reported() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("ramp.wav");
    write_ramp(&path);
    let mut rig = Rig::started_with(&[path.to_str().unwrap()]);
    for (rate_hz, loop_frames) in [(96_000, 2000), (48_000, 1000)] {
        rig.change_output(Some(rate_hz), ErrorKind::StreamInvalidated);
        let heard = rig.listen();
        let repeats_after = |frames: usize| heard[..frames] == heard[frames..2 * frames];
        assert!(repeats_after(loop_frames) && !repeats_after(loop_frames / 2), "{rate_hz}");
    }
    std::fs::remove_file(path).unwrap();
    rig.change_output(Some(44_100), ErrorKind::StreamInvalidated);
    assert!(rig.app_state.device_errors().lost_file.as_ref().unwrap().to_string().contains("ramp.wav"));
}

#[test]
fn a_frozen_sound_outlasts_its_device() {
    let mut rig = Rig::started_with(&["--demo"]);
    rig.app_state.set(Param::Mix, Param::Mix.spec().range().1);
    rig.listen();
    rig.app_state.set(Param::Freeze, 1.0);
    rig.listen();
    // No file was chosen, so this source is silent.
    rig.app_state.choose(SoundSource::File);
    rig.listen();
    rig.change_output(Some(44_100), ErrorKind::StreamInvalidated);
    assert!(peak(&rig.listen()) > 0.01);
}

#[test]
fn any_change_of_device_mutes_the_microphone_and_a_glitch_does_not() {
    let mut rig = Rig::started_with(&[]);
    let errors = [ErrorKind::Xrun, ErrorKind::DeviceChanged, ErrorKind::StreamInvalidated];
    for (error, level, outputs) in [(errors[0], MICROPHONE_LEVEL, 1), (errors[1], 0.0, 1), (errors[2], 0.0, 2)] {
        rig.app_state.muted.store(false);
        rig.change_output(Some(48_000), error);
        assert_eq!(peak(&rig.listen()), level, "{error:?}");
        assert_eq!(rig.hardware().outputs.len(), outputs);
    }
    rig.app_state.muted.store(false);
    live(&mut rig.hardware().inputs).unwrap().error_sink.report(ErrorKind::StreamInvalidated);
    rig.device_manager.update(Instant::now());
    assert_eq!(peak(&rig.listen()), 0.0);
    rig.app_state.muted.store(false);
    assert_eq!(peak(&rig.listen()), MICROPHONE_LEVEL);
    assert_eq!(rig.hardware().inputs.len(), 3);
}

#[test]
fn an_output_that_has_gone_is_named_and_taken_up_when_it_returns() {
    let mut rig = Rig::started_with(&["--demo", "beat"]);
    rig.change_output(None, ErrorKind::DeviceNotAvailable);
    rig.hardware().rate_hz = Some(44_100);
    rig.device_manager.update(Instant::now());
    assert_eq!(rig.app_state.device_errors().no_output, Some(Fault::new("unplugged")));
    rig.device_manager.update(Instant::now() + RETRY_AFTER);
    assert_eq!(rig.app_state.device_errors().no_output, None);
    assert!(peak(&rig.listen()) > 0.05);
}

#[test]
fn it_reconnects_with_no_window_and_closes_the_devices_at_the_end() {
    let Rig { hardware, device_manager, .. } = Rig::started_with(&[]);
    let audio = device_manager.keep_up();
    hardware.lock().unwrap().outputs[0].error_sink.report(ErrorKind::StreamInvalidated);
    let deadline = Instant::now() + Duration::from_secs(30);
    while hardware.lock().unwrap().outputs.len() < 2 {
        assert!(Instant::now() < deadline);
        std::thread::sleep(Duration::from_millis(10));
    }
    drop(audio);
    let Hardware { outputs, inputs, .. } = &mut *hardware.lock().unwrap();
    assert!(live(outputs).is_none() && live(inputs).is_none());
}
