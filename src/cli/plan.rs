//! Checks everything that `render` was given, and opens its files.

use std::ops::RangeInclusive;

use super::arguments::Render;
use super::audio::{Bits, Reader};
use super::outputs::Outputs;
use super::render::Job;
use crate::engine::Settings;
use crate::files::{Fault, Result};

fn number(flag: &str, text: &str, range: RangeInclusive<f64>) -> Result<f64> {
    let value = text.trim().replace(',', ".").parse().ok().filter(|value| range.contains(value));
    value.ok_or_else(|| Fault::new(format!("{flag} cannot be {text:?}: it takes {} to {}", range.start(), range.end())))
}

fn block_frames(text: &str) -> Result<usize> {
    let frames = text.trim().parse().ok().filter(|frames| (1..=1 << 20).contains(frames));
    frames.ok_or_else(|| Fault::new(format!("--block-size cannot be {text:?}: it takes whole numbers, 1 to 1048576")))
}

fn bits(text: &str) -> Result<Bits> {
    match text.trim() {
        "16" => Ok(Bits::Int16),
        "24" => Ok(Bits::Int24),
        "32" => Ok(Bits::Float32),
        _ => Err(Fault::new(format!("--bits cannot be {text:?}: it takes 16, 24 or 32"))),
    }
}

fn settings(render: &Render) -> Result<Settings> {
    let mut settings = Settings::default();
    for pair in &render.set {
        let malformed = || Fault::new(format!("--set takes ID=VALUE, as in attraction=75, and not {pair:?}"));
        let (id, value) = pair.split_once('=').ok_or_else(malformed)?;
        settings.set_text(id, value).map_err(Fault::new)?;
    }
    Ok(settings)
}

pub(super) fn job(render: &Render) -> Result<Job> {
    let settings = settings(render)?;
    let stretch = number("--stretch", &render.stretch, 0.25..=16.0)?;
    let tail_seconds = number("--tail", &render.tail, 0.0..=86_400.0)?;
    let block_frames = block_frames(&render.block_size)?;
    let bits = render.bits.as_deref().map(bits).transpose()?;

    let input = Reader::open(&render.input)?;
    let shape = input.shape();
    let sidechain = render.sidechain.as_deref().map(|path| Reader::open(path)?.at_rate(shape.rate_hz)).transpose()?;
    let outputs = Outputs::create(&render.output, render.stems.as_deref(), shape, bits, render.force)?;
    Ok(Job { input, sidechain, outputs, settings, stretch, tail_seconds, block_frames })
}
