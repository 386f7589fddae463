//! The system's default output and input, and its MIDI keyboards.

use std::sync::{Arc, Mutex};

use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{BufferSize, Device, ErrorKind, FromSample, SampleFormat, SizedSample, Stream, StreamConfig};
use crossbeam::queue::ArrayQueue;
use fixed_resample::{ResamplingChannelConfig, ResamplingCons, ResamplingProd};
use midir::{MidiInput, MidiInputConnection, MidiInputPort};

use super::device_manager::{Connection, Devices, ErrorSink};
use super::player::{AppPlayer, BLOCK_FRAMES};
use crate::engine::NoteEvent;
use crate::files::{Fault, Result};

/// Short enough for a smooth display. A device that refuses it gets its own default.
const BUFFER_SIZES: [BufferSize; 2] = [BufferSize::Fixed(512), BufferSize::Default];
/// The slack between the input's clock and the output's.
const INPUT_SLACK_SECONDS: f64 = 0.05;
/// Input beyond this is dropped, so that a burst after a stall never fills the queue.
const INPUT_BACKLOG_SECONDS: f64 = 0.5;

pub(super) struct SystemDevices;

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

impl Devices for SystemDevices {
    fn play(
        &self,
        player_at: &dyn Fn(u32) -> Result<Arc<Mutex<AppPlayer>>>,
        error_sink: &ErrorSink,
    ) -> Result<Connection> {
        let device = cpal::default_host().default_output_device().ok_or_else(|| Fault::new("there is no device"))?;
        let supported = device.default_output_config().map_err(Fault::new)?;
        let player = player_at(supported.sample_rate())?;
        with_any_buffer(|buffer_size| {
            let config = StreamConfig { buffer_size, ..supported.config() };
            in_format!(supported.sample_format(), play(&device, config, player.clone(), error_sink.clone()))
        })
    }

    fn record(&self, rate_hz: u32, error_sink: &ErrorSink) -> Result<(Connection, ResamplingCons<f32>)> {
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
            Ok((in_format!(supported.sample_format(), record(&device, config, sender, error_sink.clone()))?, frames))
        })
    }
}

fn started(stream: Result<Stream, cpal::Error>) -> Result<Connection> {
    let stream = stream.map_err(Fault::new)?;
    match stream.play() {
        Err(error) if error.kind() != ErrorKind::RealtimeDenied => Err(Fault::new(error)),
        _ => Ok(Box::new(stream)),
    }
}

fn play<T: SizedSample + FromSample<f32>>(
    device: &Device,
    config: StreamConfig,
    player: Arc<Mutex<AppPlayer>>,
    error_sink: ErrorSink,
) -> Result<Connection> {
    let channels = usize::from(config.channels.max(1));
    let fill = move |samples: &mut [T], _: &_| {
        // Another thread holds it only to connect the input, while the output is muted.
        let Ok(mut player) = player.try_lock() else { return samples.fill(T::EQUILIBRIUM) };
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
    started(device.build_output_stream(config, fill, move |error| error_sink.report(error.kind()), None))
}

/// Takes the first two channels. A mono microphone feeds both.
fn record<T: SizedSample>(
    device: &Device,
    config: StreamConfig,
    mut sender: ResamplingProd<f32>,
    error_sink: ErrorSink,
) -> Result<Connection>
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
    started(device.build_input_stream(config, take, move |error| error_sink.report(error.kind()), None))
}

/// Connects every MIDI input there is. One that is busy is left out.
pub(super) fn keyboards(notes: &Arc<ArrayQueue<NoteEvent>>) -> Vec<MidiInputConnection<Arc<ArrayQueue<NoteEvent>>>> {
    let client = || MidiInput::new("Sineswarm").ok();
    let connect = |port: &MidiInputPort| {
        let on_message = |_, message: &[u8], notes: &mut Arc<ArrayQueue<NoteEvent>>| {
            // Channel pressure has only two bytes.
            let bytes = std::array::from_fn(|at| message.get(at).copied().unwrap_or(0));
            if let Some(event) = NoteEvent::from_midi(bytes) {
                notes.force_push(event);
            }
        };
        client()?.connect(port, "Notes", on_message, notes.clone()).ok()
    };
    client().map(|client| client.ports()).unwrap_or_default().iter().filter_map(connect).collect()
}
