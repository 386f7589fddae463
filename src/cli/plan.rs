//! Checks everything that `render` was given, and opens its files.

use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;

use super::arguments::Render;
use super::audio::{Bits, Reader};
use super::outputs::{Destination, Outputs};
use super::render::{RenderJob, output_frames};
use super::seams::Seams;
use super::timeline::{DEFAULT_BPM, Timeline};
use super::tuning::Transposition;
use super::{automation, hints, input, midi, target};
use crate::engine::{Param, Route, RouteSource, Settings};
use crate::files::{Fault, Result, standard};
use crate::presets::{Folder, Preset};

/// The sample rate of a render that has no input to take one from.
const MIDI_ONLY_RATE_HZ: u32 = 48_000;
const LONGEST_TAIL_SECONDS: f64 = 86_400.0;

fn number(flag: &str, text: &str, range: RangeInclusive<f64>) -> Result<f64> {
    let value = text.trim().replace(',', ".").parse().ok().filter(|value| range.contains(value));
    value.ok_or_else(|| Fault::new(format!("{flag} cannot be {text:?}: it takes {} to {}", range.start(), range.end())))
}

fn block_frames(text: &str) -> Result<usize> {
    let frames = text.trim().parse().ok().filter(|frames| (1..=1 << 20).contains(frames));
    frames.ok_or_else(|| Fault::new(format!("--block-size cannot be {text:?}: it takes whole numbers, 1 to 1048576")))
}

pub(super) fn bits(text: &str) -> Result<Bits> {
    match text.trim() {
        "16" => Ok(Bits::Int16),
        "24" => Ok(Bits::Int24),
        "32" => Ok(Bits::Float32),
        _ => Err(Fault::new(format!("--bits cannot be {text:?}: it takes 16, 24 or 32"))),
    }
}

/// The automation lies over `--set` and `--route`, which lie over the preset, which lies over the defaults.
fn timeline(render: &Render, warnings: &mut Vec<Fault>) -> Result<Timeline> {
    let mut settings = Settings::default();
    let mut sound = None;
    let mut frozen = None;
    let mut has_own_sound = false;
    if let Some(wanted) = &render.preset {
        let preset = Preset::find(wanted, Folder::of_user().as_ref())?;
        settings = preset.applied_to(&settings);
        sound = preset.sound();
        frozen = preset.frozen().map(Arc::new);
        has_own_sound = preset.stored_sound().is_some_and(|sound| !sound.is_built_in() || sound.trim() != [None; 2]);
        warnings.extend(preset.warnings);
    }
    // A file that is named here is meant to be heard, whichever target the preset has.
    for (file, target) in [(&render.sidechain, "sidechain"), (&render.target, "sound")] {
        if file.is_some() {
            settings.set_text(Param::Target.id(), target).map_err(Fault::new)?;
        }
    }
    // The preset's `target_beats` fits only its own sound, or another built-in one, as those all have the same length.
    if render
        .target
        .as_deref()
        .is_some_and(|wanted| has_own_sound || !target::means_built_in(wanted) && sound.is_some())
    {
        settings.set_clamped(Param::TargetBeats, 0.0);
    }
    for pair in &render.set {
        let malformed = || Fault::new(format!("--set takes ID=VALUE, as in attraction=75, and not {pair:?}"));
        let (id, value) = pair.split_once('=').ok_or_else(malformed)?;
        if pair.parse::<Route>().is_ok() {
            return Err(Fault::new(format!("{pair:?} is a route: give it to --route, and not to --set")));
        }
        settings.set_text(id, value).map_err(Fault::new)?;
    }
    for text in &render.route {
        let route: Route = text.parse().map_err(Fault::new)?;
        if route.depth_percent == 0.0 {
            settings.remove_route(route.source, route.param);
        } else {
            settings.set_route(route).map_err(Fault::new)?;
        }
    }
    let bpm = render.bpm.as_deref().map(|text| number("--bpm", text, 1.0..=1000.0)).transpose()?;
    let lanes =
        render.automation.as_deref().map(|path| automation::load(path, warnings)).transpose()?.unwrap_or_default();
    let song = render.midi.as_deref().map(|path| midi::load(path, bpm.unwrap_or(DEFAULT_BPM)));
    let song = song.transpose()?.unwrap_or_default();
    let hears_controllers =
        [RouteSource::ModWheel, RouteSource::Pressure].iter().any(|&source| settings.routing.uses(source));
    warnings.extend(song.warning.filter(|_| !(song.is_whole && hears_controllers)));
    let target = render.target.as_deref().map(|wanted| target::find(wanted, warnings)).transpose()?.or(sound);
    let timeline = Timeline { settings, lanes, cues: song.cues, bpm, target, frozen };
    warnings.extend(hints::idle_flags(render, &timeline));
    Ok(timeline)
}

/// What is the same for every input.
pub(super) struct RenderPlan<'a> {
    render: &'a Render,
    timeline: Timeline,
    stretch: f64,
    tail_seconds: f64,
    block_frames: usize,
    bits: Option<Bits>,
}

impl<'a> RenderPlan<'a> {
    pub(super) fn new(render: &'a Render, warnings: &mut Vec<Fault>) -> Result<Self> {
        let audio_files = render.inputs.iter().chain(&render.sidechain).chain(&render.target);
        if audio_files.filter(|path| standard::is_meant_by(path)).count() > 1 {
            return Err(Fault::new("`-` is given twice, and the standard input can be read only once"));
        }
        let plan = Self {
            render,
            timeline: timeline(render, warnings)?,
            stretch: number("--stretch", &render.stretch, 0.25..=16.0)?,
            tail_seconds: number("--tail", &render.tail, 0.0..=LONGEST_TAIL_SECONDS)?,
            block_frames: block_frames(&render.block_size)?,
            bits: render.bits.as_deref().map(bits).transpose()?,
        };
        if plan.stretch != 1.0 && plan.timeline.has_range() {
            warnings.push(Fault::new(
                "`range_low` and `range_high` do nothing with --stretch, which changes all of the sound",
            ));
        }
        Ok(plan)
    }

    /// Opens the files of one render.
    pub(super) fn job(&self, input: &Path, output: &Path, stems: Option<&Path>) -> Result<RenderJob> {
        self.job_of(input::open(input)?, self.tail_seconds, output, stems)
    }

    /// The same with no input. It lasts as long as the MIDI file's notes.
    pub(super) fn midi_job(&self, output: &Path, stems: Option<&Path>) -> Result<RenderJob> {
        if !self.timeline.sounds_alone() {
            return Err(Fault::new(
                "the keys have no sound to play: give an input file, a preset with a frozen sound, or --target with --set transition=100",
            ));
        }
        let seconds = self.stretch * self.timeline.notes_end_seconds();
        if seconds > LONGEST_TAIL_SECONDS {
            return Err(Fault::new("the MIDI file's notes last for more than 24 hours"));
        }
        let silence = Reader::of_mono_in_stereo(&[], MIDI_ONLY_RATE_HZ);
        let mut job = self.job_of(silence, seconds + self.tail_seconds, output, stems)?;
        job.timeline.lift_keys_at_the_end();
        Ok(job)
    }

    /// Says so if the render ends while keys still play a frozen sound.
    fn cut_notes_warning(&self, seconds: f64) -> Option<Fault> {
        let missing_seconds = self.stretch * self.timeline.notes_end_seconds() - seconds;
        (self.timeline.frozen.is_some() && missing_seconds > 0.05).then(|| {
            Fault::new(format_args!(
                "the notes go on for {missing_seconds:.1} s after the output ends; add --tail, or leave the input out"
            ))
        })
    }

    fn job_of(&self, input: Reader, tail_seconds: f64, output: &Path, stems: Option<&Path>) -> Result<RenderJob> {
        let Self { stretch, block_frames, bits, .. } = *self;
        let shape = input.shape();
        let sidechain = self.render.sidechain.as_deref().map(input::open).transpose()?;
        let sidechain = sidechain.map(|reader| reader.at_rate(shape.rate_hz));
        let frames = input.frames_at_most().map(|frames| output_frames(frames, stretch, tail_seconds, shape.rate_hz));
        let has_range = self.timeline.has_range() && stretch == 1.0;
        let destination = Destination { output, stems, has_range, bits, overwrite: self.render.force };
        let sound_seconds = input.frames().map(|frames| frames as f64 * stretch / f64::from(shape.rate_hz));
        let tags = |tuning: Transposition| {
            input.tags().stretched(stretch).transposed(tuning.semitones).with_tail(tail_seconds, sound_seconds)
        };
        let wet = Transposition::of_wet(&self.timeline, sidechain.is_some());
        // A stretched sound has no dry part.
        let heard = if stretch == 1.0 { wet.with_dry(&self.timeline) } else { wet };
        let outputs = Outputs::create(&destination, shape, &tags(heard), &tags(wet), frames)?;

        let name = if standard::is_meant_by(output) { standard::OUTPUT_NAME.as_ref() } else { output };
        let cut_notes = sound_seconds.and_then(|seconds| self.cut_notes_warning(seconds + tail_seconds));
        let warnings = heard.warning(input.tags(), name).into_iter().chain(cut_notes).collect();
        // With a tail, the file's end is no longer the place where the input went round.
        let loops = input.tags().loops(input.frames().filter(|_| tail_seconds == 0.0));
        let seams = Seams::new(loops, stretch, shape.rate_hz, name);
        Ok(RenderJob {
            input,
            sidechain,
            outputs,
            timeline: self.timeline.clone(),
            stretch,
            tail_seconds,
            block_frames,
            seams,
            warnings,
        })
    }
}
