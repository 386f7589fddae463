//! The reference that attracts equal partials: how a sound's power is spread along the axis.
//!
//! It is kept as quantiles. Blending two sounds' quantiles glides each peak to its counterpart, where
//! blending their spectra would only fade one into the other.

use super::attractor::{Attractor, Note, Spectrum};
use super::axis::{Span, position_of};
use super::settings::SwarmSettings;
use crate::math::{Bands, Clock, Line, NoiseBin, Warp, lerp, push_bounded};

const NOTE_HARMONICS: usize = 12;
const MOST_LINES: usize = 4096;
/// One frame of noise has a ragged spectrum, which would shake the partials.
const NOISE_SECONDS: f32 = 0.04;
/// -140 dB. While the sound is fainter than this, the last reference is kept.
pub(super) const FAINTEST_POWER: f32 = 1e-14;

/// A share of the power, spread evenly between two positions. For a sine the two are equal.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    pub(super) share: f32,
    pub(super) from: f32,
    pub(super) to: f32,
}

pub(super) struct Reference {
    bands: Bands,
    noise_step: f32,
    noise: Vec<NoiseBin>,
    tones: Vec<Line>,
    harmonics: Vec<Line>,
    lines: Vec<Line>,
    /// The input's pieces and the target's.
    sources: [Vec<Piece>; 2],
    /// In order, with shares that sum to one. Empty until there has been a sound.
    pieces: Vec<Piece>,
}

impl Reference {
    pub(super) fn new(clock: Clock) -> Self {
        let most_pieces = 2 * MOST_LINES + Bands::new(clock).count();
        Self {
            bands: Bands::new(clock),
            noise_step: clock.smoothing_step(NOISE_SECONDS),
            noise: Bands::new(clock).silence(),
            tones: Vec::with_capacity(MOST_LINES),
            harmonics: Vec::with_capacity(MOST_LINES / 8),
            lines: Vec::with_capacity(MOST_LINES),
            sources: std::array::from_fn(|_| Vec::with_capacity(most_pieces)),
            pieces: Vec::with_capacity(2 * most_pieces),
        }
    }

    pub(super) fn forget(&mut self) {
        if !self.pieces.is_empty() {
            self.forget_noise();
        }
        self.sources.iter_mut().chain([&mut self.pieces]).for_each(Vec::clear);
    }

    pub(super) fn forget_noise(&mut self) {
        self.noise.fill(NoiseBin::default());
    }

    pub(super) fn pieces(&self) -> &[Piece] {
        &self.pieces
    }

    pub(super) fn update(&mut self, sound: &Attractor, span: Span, settings: &SwarmSettings) {
        self.harmonics.clear();
        for &Note { hz, velocity, gain } in sound.blend.notes.iter().filter(|_| settings.notes > 0.0) {
            // A harder note is louder and brighter.
            let line = |number: f32| Line {
                hz: sound.blend.warp.hz(hz * number),
                power: gain * gain * number.powf(2.0 * velocity - 4.0),
            };
            (1..=NOTE_HARMONICS).for_each(|number| push_bounded(&mut self.harmonics, line(number as f32)));
        }
        let mut tones = std::mem::take(&mut self.tones);
        let mut noise = std::mem::take(&mut self.noise);
        tones.clear();
        sound.tones.iter().for_each(|tone| push_bounded(&mut tones, Line { hz: tone.hz, power: tone.total_power() }));
        noise.iter_mut().zip(sound.noise).for_each(|(steady, bin)| *steady = steady.towards(*bin, self.noise_step));
        self.measure(0, Spectrum { lines: &tones, noise: &noise }, sound.noise_warp, span, settings.notes);
        self.tones = tones;
        self.noise = noise;
        if settings.morph > 0.0 {
            self.measure(1, sound.blend.target, sound.blend.warp, span, settings.notes);
        }
        let [input, target] = &self.sources;
        self.pieces.clear();
        if settings.morph == 0.0 || target.is_empty() {
            self.pieces.extend_from_slice(input);
        } else {
            blend(if input.is_empty() { target } else { input }, target, settings.morph, &mut self.pieces);
        }
    }

    /// Cuts a sound, with the notes mixed in, into pieces. What lies outside the span does not attract.
    fn measure(&mut self, source: usize, sound: Spectrum, warp: Warp, span: Span, notes: f32) {
        let grid = &self.bands;
        let within = |line: &Line| Some(*line).filter(|line| (span.low_hz..=span.high_hz).contains(&line.hz));
        let edge_hz = |bin: usize| warp.hz(grid.edge_hz(bin)).clamp(span.low_hz, span.high_hz);
        let density = |bin: &NoiseBin| bin.total_power() / (grid.width_hz() * warp.ratio);
        let total = |lines: &[Line]| lines.iter().filter_map(within).map(|line| line.power).sum::<f32>();
        let bands = sound.noise.iter().enumerate().map(|(at, bin)| (density(bin), edge_hz(at), edge_hz(at + 1)));
        let bands = bands.take_while(|&(_, from_hz, _)| from_hz < span.high_hz);
        let sound_power =
            total(sound.lines) + bands.clone().map(|(density, from, to)| density * (to - from)).sum::<f32>();
        let note_power = total(&self.harmonics);
        let (sound_scale, note_scale) = match (sound_power > FAINTEST_POWER, note_power > FAINTEST_POWER) {
            (true, true) => ((1.0 - notes) / sound_power, notes / note_power),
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
        let mut lines = self.lines.iter().peekable();
        let mut from_hz = edge_hz(0);
        let mut from = position_of(from_hz);
        for (density, _, top_hz) in bands.chain([(0.0, 0.0, span.high_hz)]) {
            loop {
                let line = lines.next_if(|line| line.hz <= top_hz);
                let to_hz = line.map_or(top_hz, |line| line.hz);
                let to = position_of(to_hz);
                add(density * sound_scale * (to_hz - from_hz), from, to);
                from_hz = to_hz;
                from = to;
                let Some(line) = line else { break };
                add(line.power, to, to);
            }
        }
    }
}

/// Writes the position below which (k + ½)/n of the power lies, for each k of n.
#[inline(always)]
pub(super) fn quantiles(pieces: &[Piece], targets: &mut [f32]) {
    let count = targets.len();
    let mut done = 0;
    let mut rank = 0.0;
    for piece in pieces {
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
    if let Some(last) = pieces.last() {
        targets[done..].fill(last.to);
    }
}

/// Interpolates two sounds' quantiles: each share of the power moves `morph` of the way from its place in the first to
/// its place in the second.
fn blend(first: &[Piece], second: &[Piece], morph: f32, pieces: &mut Vec<Piece>) {
    let mut first = first.iter().copied();
    let mut second = second.iter().copied();
    let mut a = first.next();
    let mut b = second.next();
    while let (Some(mut left), Some(mut right)) = (a, b) {
        let share = left.share.min(right.share);
        let from = lerp(left.from, right.from, morph);
        for piece in [&mut left, &mut right] {
            piece.from = lerp(piece.from, piece.to, share / piece.share);
            piece.share -= share;
        }
        push_bounded(pieces, Piece { share, from, to: lerp(left.from, right.from, morph) });
        a = if left.share > 0.0 { Some(left) } else { first.next() };
        b = if right.share > 0.0 { Some(right) } else { second.next() };
    }
}
