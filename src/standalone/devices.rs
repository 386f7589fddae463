//! Runs the player on the system's default output, with its default input and every MIDI keyboard.

use std::any::Any;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{BufferSize, Device, ErrorKind, FromSample, SampleFormat, SizedSample, Stream, StreamConfig};
use crossbeam::queue::ArrayQueue;
use fixed_resample::{ResamplingChannelConfig, ResamplingCons, ResamplingProd};

use super::desk::Desk;
use super::player::{BLOCK_FRAMES, Player};
use crate::editor::Feed;
use crate::engine::NoteEvent;
use crate::files::{Fault, Result};

/// Short enough for a smooth display. A device that refuses it gets its own default.
const BUFFER_SIZES: [BufferSize; 2] = [BufferSize::Fixed(512), BufferSize::Default];
/// The slack between the input's clock and the output's.
const INPUT_SLACK_SECONDS: f64 = 0.05;
/// Input beyond this is dropped, so that a burst after a stall never fills the queue.
const INPUT_BACKLOG_SECONDS: f64 = 0.5;
const SILENT_RATE_HZ: u32 = 48_000;

/// Audio flows for as long as this lives.
pub(super) struct Audio {
    pub(super) rate_hz: u32,
    pub(super) feed: Arc<Feed>,
    /// Why there is no input, if there is none.
    pub(super) no_input: Option<Fault>,
    _connections: Vec<Box<dyn Any>>,
}

/// Calls a function that is generic over the type of sample.
macro_rules! in_format {
    ($format:expr, $function:ident $arguments:tt) => {
        match $format {
            SampleFormat::F32 => $function::<f32> $arguments,
            SampleFormat::F64 => $function::<f64> $arguments,
            SampleFormat::I16 => $function::<i16> $arguments,
            SampleFormat::I24 => $function::<cpal::I24> $arguments,
            SampleFormat::I32 => $function::<i32> $arguments,
            SampleFormat::U8 => $function::<u8> $arguments,
            SampleFormat::U16 => $function::<u16> $arguments,
            other => Err(Fault::new(format_args!("its samples are {other}, which is not supported"))),
        }
    };
}

fn with_any_buffer<T>(attempt: impl Fn(BufferSize) -> Result<T>) -> Result<T> {
    attempt(BUFFER_SIZES[0]).or_else(|_| attempt(BUFFER_SIZES[1]))
}

impl Audio {
    pub(super) fn on_default_devices(desk: &Arc<Desk>) -> Result<Self> {
        let device = cpal::default_host().default_output_device().ok_or_else(|| Fault::new("there is no device"))?;
        let supported = device.default_output_config().map_err(Fault::new)?;
        with_any_buffer(|buffer_size| {
            let config = StreamConfig { buffer_size, ..supported.config() };
            let mut player = Player::new(desk.clone(), config.sample_rate)?;
            let (feed, mut connections, mut no_input) = (player.tap.feed(), keyboards(&player.notes), None);
            match open_input(config.sample_rate, desk, &feed) {
                Ok((stream, frames)) => {
                    connections.push(Box::new(stream));
                    player.input = Some(frames);
                }
                Err(fault) => no_input = Some(fault),
            }
            let on_error = on_error(desk, &feed);
            connections.push(Box::new(in_format!(supported.sample_format(), play(&device, config, player, on_error))?));
            Ok(Self { rate_hz: config.sample_rate, feed, no_input, _connections: connections })
        })
    }

    /// Runs by the clock and plays to nowhere, so that the display still moves.
    pub(super) fn silent(desk: &Arc<Desk>) -> Result<Self> {
        let mut player = Player::new(desk.clone(), SILENT_RATE_HZ)?;
        let (feed, running) = (player.tap.feed(), Arc::new(()));
        let is_running = Arc::downgrade(&running);
        thread::spawn(move || {
            let (mut due, block) = (Instant::now(), Duration::from_secs(BLOCK_FRAMES as u64) / SILENT_RATE_HZ);
            while is_running.strong_count() > 0 {
                player.render(&mut [[0.0; 2]; BLOCK_FRAMES]);
                due = (due + block).max(Instant::now() - 20 * block);
                thread::sleep(due.saturating_duration_since(Instant::now()));
            }
        });
        let no_input = Some(Fault::new("no audio device is in use"));
        Ok(Self { rate_hz: SILENT_RATE_HZ, feed, no_input, _connections: vec![Box::new(running)] })
    }
}

fn on_error(desk: &Arc<Desk>, feed: &Feed) -> impl FnMut(cpal::Error) + Send + use<> {
    let (desk, repaint) = (desk.clone(), feed.repaint.clone());
    move |error| {
        if matches!(error.kind(), ErrorKind::DeviceNotAvailable | ErrorKind::StreamInvalidated) {
            desk.device_lost.store(true);
            repaint.request_repaint();
        }
    }
}

fn started(stream: Result<Stream, cpal::Error>) -> Result<Stream> {
    let stream = stream.map_err(Fault::new)?;
    match stream.play() {
        Err(error) if error.kind() != ErrorKind::RealtimeDenied => Err(Fault::new(error)),
        _ => Ok(stream),
    }
}

fn play<T: SizedSample + FromSample<f32>>(
    device: &Device,
    config: StreamConfig,
    mut player: Player,
    on_error: impl FnMut(cpal::Error) + Send + 'static,
) -> Result<Stream> {
    let channels = usize::from(config.channels.max(1));
    let fill = move |samples: &mut [T], _: &_| {
        for samples in samples.chunks_mut(BLOCK_FRAMES * channels) {
            let block = &mut [[0.0; 2]; BLOCK_FRAMES][..samples.len() / channels];
            player.render(block);
            for (slots, &[left, right]) in samples.chunks_mut(channels).zip(&*block) {
                let front = if channels == 1 { [(left + right) / 2.0; 2] } else { [left, right] };
                for (channel, slot) in slots.iter_mut().enumerate() {
                    *slot = T::from_sample(front.get(channel).copied().unwrap_or(0.0));
                }
            }
        }
    };
    started(device.build_output_stream(config, fill, on_error, None))
}

fn open_input(rate_hz: u32, desk: &Arc<Desk>, feed: &Feed) -> Result<(Stream, ResamplingCons<f32>)> {
    let device = cpal::default_host().default_input_device().ok_or_else(|| Fault::new("there is no device"))?;
    let supported = device.default_input_config().map_err(Fault::new)?;
    with_any_buffer(|buffer_size| {
        let config = StreamConfig { buffer_size, ..supported.config() };
        let latency_seconds = INPUT_SLACK_SECONDS * if buffer_size == BufferSize::Default { 3.0 } else { 1.0 };
        let slack = ResamplingChannelConfig {
            latency_seconds,
            // The queue counts its capacity at the input's rate, but holds frames at the output's.
            capacity_seconds: 2.0 * INPUT_BACKLOG_SECONDS * f64::from(rate_hz) / f64::from(config.sample_rate),
            overflow_autocorrect_percent_threshold: Some(15.0),
            ..Default::default()
        };
        let (sender, frames) = fixed_resample::resampling_channel(2, config.sample_rate, rate_hz, true, slack);
        Ok((in_format!(supported.sample_format(), record(&device, config, sender, on_error(desk, feed)))?, frames))
    })
}

/// Takes the first two channels. A mono microphone feeds both.
fn record<T: SizedSample>(
    device: &Device,
    config: StreamConfig,
    mut sender: ResamplingProd<f32>,
    on_error: impl FnMut(cpal::Error) + Send + 'static,
) -> Result<Stream>
where
    f32: FromSample<T>,
{
    let channels = usize::from(config.channels.max(1));
    let take = move |samples: &[T], _: &_| {
        for samples in samples.chunks(BLOCK_FRAMES * channels) {
            let block = &mut [[0.0; 2]; BLOCK_FRAMES][..samples.len() / channels];
            for (frame, slots) in block.iter_mut().zip(samples.chunks(channels)) {
                *frame = [slots[0], slots[1 % channels]].map(T::to_sample);
            }
            if sender.occupied_seconds() < INPUT_BACKLOG_SECONDS {
                sender.push_interleaved(block.as_flattened());
            }
        }
    };
    started(device.build_input_stream(config, take, on_error, None))
}

/// Connects every MIDI input there is. One that is busy is left out.
fn keyboards(notes: &Arc<ArrayQueue<NoteEvent>>) -> Vec<Box<dyn Any>> {
    let client = || midir::MidiInput::new("Sineswarm").ok();
    let connect = |port: &midir::MidiInputPort| {
        let on_message = |_, message: &[u8], notes: &mut Arc<ArrayQueue<NoteEvent>>| {
            if let Some(event) = message.try_into().ok().and_then(NoteEvent::from_midi) {
                notes.force_push(event);
            }
        };
        Some(Box::new(client()?.connect(port, "Notes", on_message, notes.clone()).ok()?) as Box<dyn Any>)
    };
    client().map(|client| client.ports()).unwrap_or_default().iter().filter_map(connect).collect()
}
