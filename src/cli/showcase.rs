//! The `demo` command: the built-in phrase and beat, dry and through a few presets.

use std::path::{Path, PathBuf};

use super::audio::{Bits, Reader};
use super::automation::Lane;
use super::outputs::{NewFolders, Outputs};
use super::render::Job;
use super::timeline::Timeline;
use crate::demo;
use crate::engine::{Param, Settings};
use crate::files::{Fault, Result};
use crate::presets::Preset;

const RATE_HZ: u32 = 48_000;
const TAIL_SECONDS: f64 = 0.5;
/// Which sound goes through how many presets of which category.
const TOUR: [(&str, &str, usize); 4] =
    [("phrase", "Voice", 2), ("phrase", "Pad", 1), ("beat", "Drum", 2), ("beat", "Morph", 1)];

struct Piece {
    description: String,
    name: String,
    sound: &'static str,
    timeline: Timeline,
}

fn settings(values: &[(Param, f32)]) -> Settings {
    let mut settings = Settings::default();
    values.iter().for_each(|&(param, value)| settings.set_clamped(param, value));
    settings
}

fn pieces() -> Vec<Piece> {
    let piece = |sound, name: &str, description: &str, settings| Piece {
        description: description.to_owned(),
        name: name.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "-"),
        sound,
        timeline: Timeline { settings, bpm: Some(demo::BPM), ..Timeline::default() },
    };
    let dry = |sound| piece(sound, "dry", "The input, untouched.", settings(&[(Param::Bypass, 1.0)]));
    let gathering = "Attraction rises from 0 to 100%, and a cloud condenses into the voice.";
    let mut gathering = piece("phrase", "gathering", gathering, settings(&[(Param::Swarm, 100.0)]));
    let seconds = vec![0.0, 0.75 * demo::SECONDS];
    gathering.timeline.lanes.push(Lane { param: Param::Attraction, seconds, values: vec![0.0, 100.0] });

    let mut pieces = vec![dry("phrase"), gathering, dry("beat")];
    for (sound, category, count) in TOUR {
        let presets = Preset::built_in().iter().filter(|preset| preset.category.starts_with(category)).take(count);
        let applied = |preset: &Preset| preset.applied_to(&Settings::default());
        pieces.extend(presets.map(|preset| piece(sound, &preset.name, &preset.description, applied(preset))));
    }
    pieces.sort_by_key(|piece| piece.sound != "phrase");
    pieces
}

/// Renders every piece into `folder`, and tells `done` its file, its description and its warnings.
pub(super) fn render(folder: &Path, mut done: impl FnMut(PathBuf, &str, Vec<Fault>) -> Result<()>) -> Result<()> {
    let (phrase, beat) = (demo::phrase(RATE_HZ.into()), demo::beat(RATE_HZ.into()));
    let _folders = NewFolders::create(folder)?;
    for (index, piece) in pieces().into_iter().enumerate() {
        let sounds = if piece.sound == "phrase" { [&phrase, &beat] } else { [&beat, &phrase] };
        let [input, sidechain] = sounds.map(|sound| Reader::of_mono_in_stereo(sound, RATE_HZ));
        // The prefix keeps these apart from the user's own files, so a second run may replace them.
        let path = folder.join(format!("sineswarm-{}-{}-{}.wav", index + 1, piece.sound, piece.name));
        let outputs = Outputs::create(&path, None, input.shape(), Some(Bits::Int16), true)?;
        let (sidechain, timeline) = (Some(sidechain), piece.timeline);
        let job =
            Job { input, sidechain, outputs, timeline, stretch: 1.0, tail_seconds: TAIL_SECONDS, block_frames: 4096 };
        done(path, &piece.description, job.run()?)?;
    }
    Ok(())
}
