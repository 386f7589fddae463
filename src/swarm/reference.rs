//! The reference that attracts the swarm: how a sound's power is spread along the axis.
//!
//! It is kept as quantiles. Blending two sounds' quantiles glides each peak to its counterpart, where
//! blending their spectra would only fade one into the other.

use super::SwarmSettings;
use super::axis::{Span, position_of};
use crate::math::{Clock, Line, NoiseBin, lerp, push_bounded};

const NOTE_HARMONICS: usize = 12;
const MOST_LINES: usize = 4096;
/// -140 dB. With less than this to go by, the last reference is held.
const FAINTEST_POWER: f32 = 1e-14;

#[derive(Clone, Copy)]
pub(crate) struct Sound<'a> {
    /// In order of frequency.
    pub(crate) lines: &'a [Line],
    pub(crate) noise: &'a [NoiseBin],
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Note {
    pub(crate) hz: f32,
    pub(crate) velocity: f32,
}

/// A share of the power, spread evenly between two positions. A line's two are the same.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    pub(super) share: f32,
    pub(super) from: f32,
    pub(super) to: f32,
}

pub(super) struct Reference {
    noise_bin_hz: f32,
    harmonics: Vec<Line>,
    lines: Vec<Line>,
    /// The input's pieces and the sidechain's.
    sources: [Vec<Piece>; 2],
    /// In order, with shares that sum to one. Empty until there has been a sound.
    pub(super) pieces: Vec<Piece>,
}

impl Reference {
    pub(super) fn new(clock: Clock) -> Self {
        let most_pieces = 2 * MOST_LINES + clock.hop + 1;
        Self {
            noise_bin_hz: clock.noise_bin_hz(),
            harmonics: Vec::with_capacity(MOST_LINES / 8),
            lines: Vec::with_capacity(MOST_LINES),
            sources: std::array::from_fn(|_| Vec::with_capacity(most_pieces)),
            pieces: Vec::with_capacity(2 * most_pieces),
        }
    }

    pub(super) fn reset(&mut self) {
        self.sources.iter_mut().chain([&mut self.pieces]).for_each(Vec::clear);
    }

    pub(super) fn update(
        &mut self,
        sounds: [Sound; 2],
        notes: impl Iterator<Item = Note>,
        span: Span,
        settings: &SwarmSettings,
    ) {
        self.harmonics.clear();
        for Note { hz, velocity } in notes.filter(|_| settings.notes > 0.0) {
            // A harder note is louder and brighter.
            let line =
                |number: f32| Line { hz: hz * number, power: velocity * velocity * number.powf(2.0 * velocity - 4.0) };
            (1..=NOTE_HARMONICS).for_each(|number| push_bounded(&mut self.harmonics, line(number as f32)));
        }
        self.measure(0, sounds[0], span, settings);
        if settings.morph > 0.0 {
            self.measure(1, sounds[1], span, settings);
        }
        let [input, sidechain] = &self.sources;
        self.pieces.clear();
        if settings.morph == 0.0 || sidechain.is_empty() {
            self.pieces.extend_from_slice(input);
        } else {
            blend(if input.is_empty() { sidechain } else { input }, sidechain, settings.morph, &mut self.pieces);
        }
    }

    /// Cuts a sound, with the notes mixed in, into pieces. What lies outside the span does not attract.
    fn measure(&mut self, source: usize, sound: Sound, span: Span, settings: &SwarmSettings) {
        let (warp, bin_hz) = (settings.warp, self.noise_bin_hz);
        let within = |line: &Line| {
            Some(Line { hz: warp.hz(line.hz), ..*line }).filter(|line| (span.low_hz..=span.high_hz).contains(&line.hz))
        };
        let edge_hz = |bin: usize| warp.hz((bin as f32 - 0.5).max(0.0) * bin_hz).clamp(span.low_hz, span.high_hz);
        let density = |bin: &NoiseBin| bin.total_power() / (bin_hz * warp.ratio);
        let total = |lines: &[Line]| lines.iter().filter_map(within).map(|line| line.power).sum::<f32>();
        let bands = sound.noise.iter().enumerate().map(|(at, bin)| (density(bin), edge_hz(at), edge_hz(at + 1)));
        let bands = bands.take_while(|&(_, from_hz, _)| from_hz < span.high_hz);
        let sound_power =
            total(sound.lines) + bands.clone().map(|(density, from, to)| density * (to - from)).sum::<f32>();
        let note_power = total(&self.harmonics);
        let (sound_scale, note_scale) = match (sound_power > FAINTEST_POWER, note_power > FAINTEST_POWER) {
            (true, true) => ((1.0 - settings.notes) / sound_power, settings.notes / note_power),
            (true, false) => (sound_power.recip(), 0.0),
            (false, true) => (0.0, note_power.recip()),
            (false, false) => return,
        };

        self.lines.clear();
        for (lines, scale) in [(sound.lines, sound_scale), (&self.harmonics, note_scale)] {
            for line in lines.iter().filter_map(within) {
                push_bounded(&mut self.lines, Line { power: line.power * scale, ..line });
            }
        }
        if note_scale > 0.0 {
            self.lines.sort_unstable_by(|a, b| a.hz.total_cmp(&b.hz));
        }

        let pieces = &mut self.sources[source];
        pieces.clear();
        let mut add = |share: f32, from: f32, to: f32| {
            if share > 1e-9 {
                push_bounded(pieces, Piece { share, from, to });
            }
        };
        let (mut lines, mut from_hz) = (self.lines.iter().peekable(), edge_hz(0));
        let mut from = position_of(from_hz);
        for (density, _, top_hz) in bands.chain([(0.0, 0.0, span.high_hz)]) {
            loop {
                let line = lines.next_if(|line| line.hz <= top_hz);
                let to_hz = line.map_or(top_hz, |line| line.hz);
                let to = position_of(to_hz);
                add(density * sound_scale * (to_hz - from_hz), from, to);
                (from_hz, from) = (to_hz, to);
                let Some(line) = line else { break };
                add(line.power, to, to);
            }
        }
    }

    /// Writes the position below which (k + ½)/n of the power lies, for each k of n.
    pub(super) fn quantiles(&self, targets: &mut [f32]) {
        let (count, mut done, mut rank) = (targets.len(), 0, 0.0);
        for piece in &self.pieces {
            let ranks = piece.share * count as f32;
            let end = ((rank + ranks + 0.5) as i32 as usize).min(count);
            if end > done {
                let slope = (piece.to - piece.from) / ranks;
                let first = piece.from + slope * (done as f32 + 0.5 - rank).clamp(0.0, ranks);
                for (n, target) in targets[done..end].iter_mut().enumerate() {
                    *target = first + slope * n as i32 as f32;
                }
                done = end;
            }
            rank += ranks;
        }
        if let Some(last) = self.pieces.last() {
            targets[done..].fill(last.to);
        }
    }
}

/// Walks through two sounds' power in step, and moves each share of it part of the way between them.
fn blend(first: &[Piece], second: &[Piece], morph: f32, pieces: &mut Vec<Piece>) {
    let (mut first, mut second) = (first.iter().copied(), second.iter().copied());
    let (mut a, mut b) = (first.next(), second.next());
    while let (Some(mut left), Some(mut right)) = (a, b) {
        let (share, from) = (left.share.min(right.share), lerp(left.from, right.from, morph));
        for piece in [&mut left, &mut right] {
            piece.from = lerp(piece.from, piece.to, share / piece.share);
            piece.share -= share;
        }
        push_bounded(pieces, Piece { share, from, to: lerp(left.from, right.from, morph) });
        a = if left.share > 0.0 { Some(left) } else { first.next() };
        b = if right.share > 0.0 { Some(right) } else { second.next() };
    }
}
