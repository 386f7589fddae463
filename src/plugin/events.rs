//! The host's notes and song position, in the engine's terms.

use nice_plug::prelude::{NoteEvent as HostEvent, Transport};

use crate::engine::{Engine, NoteEvent};

const CHANNELS: u8 = 16;
const FREE_BPM: f64 = 120.0;
/// Hosts round the song position. A smaller step than this is their rounding, and not a jump.
const JUMP_BEATS: f64 = 1e-4;

pub(super) fn play(event: &HostEvent<()>, engine: &mut Engine) {
    let mut midi = |message| NoteEvent::from_midi(message).into_iter().for_each(|note| engine.note(note));
    match *event {
        HostEvent::NoteOn { channel, key, velocity, .. } => {
            if let Some(key) = key.number().filter(|_| velocity.is_finite()) {
                let (channel, velocity) = (channel.number().unwrap_or(0), velocity.clamp(0.0, 1.0));
                // Some hosts pass on MIDI's habit of ending a note with a velocity of zero.
                let on = velocity > 0.0;
                engine.note(if on {
                    NoteEvent::On { channel, key, velocity }
                } else {
                    NoteEvent::Off { channel, key }
                });
            }
        }
        HostEvent::NoteOff { channel, key, .. } | HostEvent::Choke { channel, key, .. } => {
            for channel in channel.number().map_or(0..=CHANNELS - 1, |channel| channel..=channel) {
                engine.note(key.number().map_or(NoteEvent::AllOff { channel }, |key| NoteEvent::Off { channel, key }));
            }
        }
        HostEvent::MidiCC { channel, cc, value, .. } => midi([0xb0 | channel, cc, (value * 127.0).round() as u8]),
        HostEvent::MidiPitchBend { channel, value, .. } => {
            let wheel = (value.clamp(0.0, 1.0) * 16_383.0).round() as u16;
            midi([0xe0 | channel, (wheel & 0x7f) as u8, (wheel >> 7) as u8]);
        }
        _ => {}
    }
}

/// Tells the engine of the song position only when it jumps, so that the LFO does not depend on the block size.
#[derive(Default)]
pub(super) struct SongClock {
    /// The tempo, and the position that the next block should have.
    expected: Option<(f64, Option<f64>)>,
}

impl SongClock {
    pub(super) fn follow(&mut self, transport: &Transport, frames: usize, engine: &mut Engine) {
        let bpm = transport.tempo.filter(|bpm| bpm.is_finite() && *bpm > 0.0).unwrap_or(FREE_BPM);
        let mut beats = transport.pos_beats().filter(|beats| transport.playing && beats.is_finite());
        match (self.expected, beats) {
            (Some((old_bpm, None)), None) if old_bpm == bpm => {}
            (Some((old_bpm, Some(due))), Some(now)) if old_bpm == bpm && (now - due).abs() < JUMP_BEATS => {
                beats = Some(due);
            }
            _ => engine.set_transport(bpm, beats),
        }
        let block_beats = frames as f64 / f64::from(transport.sample_rate) * bpm / 60.0;
        self.expected = Some((bpm, beats.map(|beats| beats + block_beats)));
    }
}
