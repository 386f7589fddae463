//! Checks everything that `render` was given, and opens its files.

use std::ops::RangeInclusive;

use super::arguments::Render;
use super::audio::{Bits, Reader};
use super::outputs::Outputs;
use super::render::Job;
use super::timeline::{DEFAULT_BPM, Timeline};
use super::{automation, midi};
use crate::engine::{Param, Settings};
use crate::files::{Fault, Result};
use crate::presets::{Folder, Preset};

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

/// The automation lies over `--set`, which lies over the preset, which lies over the defaults.
fn timeline(render: &Render, warnings: &mut Vec<Fault>) -> Result<Timeline> {
    let mut settings = Settings::default();
    if let Some(wanted) = &render.preset {
        let preset = Preset::find(wanted, Folder::of_user().as_ref())?;
        settings = preset.applied_to(&settings);
        warnings.extend(preset.warnings);
    }
    for pair in &render.set {
        let malformed = || Fault::new(format!("--set takes ID=VALUE, as in attraction=75, and not {pair:?}"));
        let (id, value) = pair.split_once('=').ok_or_else(malformed)?;
        settings.set_text(id, value).map_err(Fault::new)?;
    }
    let bpm = render.bpm.as_deref().map(|text| number("--bpm", text, 1.0..=1000.0)).transpose()?;
    let lanes = render.automation.as_deref().map(automation::load).transpose()?.unwrap_or_default();
    let song = render.midi.as_deref().map(|path| midi::load(path, bpm.unwrap_or(DEFAULT_BPM)));
    let song = song.transpose()?.unwrap_or_default();
    warnings.extend(song.warning);

    for (file, flag, param) in
        [(&render.sidechain, "--sidechain", Param::Morph), (&render.midi, "--midi", Param::Notes)]
    {
        if file.is_some() && settings.get(param) == 0.0 && lanes.iter().all(|lane| lane.param != param) {
            warnings.push(Fault::new(format!("{flag} does nothing while `{0}` is 0; try --set {0}=100", param.id())));
        }
    }
    Ok(Timeline { settings, lanes, cues: song.cues, bpm })
}

/// The job, and the warnings so far.
pub(super) fn job(render: &Render) -> Result<(Job, Vec<Fault>)> {
    let mut warnings = Vec::new();
    let timeline = timeline(render, &mut warnings)?;
    let stretch = number("--stretch", &render.stretch, 0.25..=16.0)?;
    let tail_seconds = number("--tail", &render.tail, 0.0..=86_400.0)?;
    let block_frames = block_frames(&render.block_size)?;
    let bits = render.bits.as_deref().map(bits).transpose()?;

    let input = Reader::open(&render.input)?;
    let shape = input.shape();
    let sidechain = render.sidechain.as_deref().map(|path| Reader::open(path)?.at_rate(shape.rate_hz)).transpose()?;
    let outputs = Outputs::create(&render.output, render.stems.as_deref(), shape, bits, render.force)?;
    Ok((Job { input, sidechain, outputs, timeline, stretch, tail_seconds, block_frames }, warnings))
}
