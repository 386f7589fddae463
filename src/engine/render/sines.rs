//! The sines: each plays from where it was at the last frame to where it is now.

use crate::analysis::tracking::{Partial, Track};
use crate::engine::frame::{Frame, MAX_SINES, SINE_IDS, Sine};
use crate::math::{Clock, Hop, copy_hop, push_bounded, silence};
use crate::synthesis::sines::{SineEngine, SineSynth};
use fearless_simd::Level;

pub(in crate::engine) struct SineLayer {
    clock: Clock,
    channels: usize,
    synth: SineSynth,
    /// The sines that sounded at the last frame: their IDs, and how each was played by its ID.
    ids: Vec<u16>,
    played: Vec<Option<Partial>>,
    tracks: Vec<Track>,
    was_plain: bool,
}

impl SineLayer {
    pub(in crate::engine) fn new(clock: Clock, channels: usize, level: Level) -> Self {
        Self {
            clock,
            channels,
            synth: SineSynth::new(clock, 2 * MAX_SINES, level),
            ids: Vec::with_capacity(MAX_SINES),
            played: vec![None; SINE_IDS],
            tracks: Vec::with_capacity(2 * MAX_SINES),
            was_plain: true,
        }
    }

    pub(in crate::engine) fn silence(&mut self) {
        self.ids.drain(..).for_each(|id| self.played[usize::from(id)] = None);
        self.was_plain = true;
    }

    /// `engine` is `None` while the layer is not heard. Its sines fade in as new ones when it comes back.
    pub(in crate::engine) fn render(&mut self, frame: &Frame, engine: Option<SineEngine>, output: &mut Hop) {
        let Some(engine) = engine else {
            self.silence();
            self.was_plain = false;
            return silence(output);
        };
        let is_plain = frame.has_plain_sines();
        if std::mem::replace(&mut self.was_plain, is_plain) && is_plain {
            self.silence();
            self.remember(frame);
            return copy_hop(&frame.waveform.sines, output);
        }
        self.join(frame);
        self.remember(frame);
        for (channel, output) in output.iter_mut().enumerate().take(self.channels) {
            self.synth.render_around(
                frame.onset,
                engine,
                self.tracks.iter().map(|track| track.breakpoints(channel, self.clock)),
                output,
            );
        }
    }

    /// Makes each sine's track from the last frame to this one. New sines fade in from silence, and ended ones fade
    /// out.
    fn join(&mut self, frame: &Frame) {
        let hop_seconds = self.clock.hop_seconds();
        self.tracks.clear();
        for sine in heard(frame) {
            let end = sine.played();
            let start = self.played[usize::from(sine.id)].take_if(|_| !sine.is_new);
            let start = start.unwrap_or_else(|| end.faded(-hop_seconds));
            push_bounded(&mut self.tracks, Track { start, end });
        }
        for start in self.ids.drain(..).filter_map(|id| self.played[usize::from(id)].take()) {
            push_bounded(&mut self.tracks, Track { start, end: start.faded(hop_seconds) });
        }
    }

    fn remember(&mut self, frame: &Frame) {
        for sine in heard(frame) {
            self.played[usize::from(sine.id)] = Some(sine.played());
            push_bounded(&mut self.ids, sine.id);
        }
    }
}

fn heard(frame: &Frame) -> impl Iterator<Item = &Sine> {
    frame.sines.iter().filter(|sine| sine.gain > 0.0)
}
