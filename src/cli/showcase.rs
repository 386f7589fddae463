//! The `demo` command: the built-in phrase, beat and chords, dry and through a few presets.

use std::path::{Path, PathBuf};

use super::audio::{Bits, Reader, Tags};
use super::automation::AutomationLane;
use super::midi::MidiCue;
use super::outputs::{Destination, NewFolders, Outputs};
use super::render::RenderJob;
use super::seams::Seams;
use super::timeline::Timeline;
use crate::demo;
use crate::engine::settings::TargetSource;
use crate::engine::{NoteEvent, Param, Settings};
use crate::files::{Fault, Result};
use crate::presets::Preset;

const RATE_HZ: u32 = 48_000;
const TAIL_SECONDS: f64 = 0.5;
/// Which sound goes through which preset. Their order numbers the files, so a new one goes last.
const TOUR: [(&str, &str); 8] = [
    ("phrase", "Cloud"),
    ("phrase", "Choir"),
    ("phrase", "Slow bloom"),
    ("beat", "Sizzle"),
    ("beat", "Laser tails"),
    ("beat", "Talking rhythm"),
    ("beat", "In key"),
    ("chords", "Talking pad"),
];

struct DemoPiece {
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

fn pieces() -> Result<Vec<DemoPiece>> {
    let piece = |sound, name: &str, description: &str, settings| DemoPiece {
        description: description.to_owned(),
        name: name.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "-"),
        sound,
        timeline: Timeline { settings, bpm: Some(demo::BPM), ..Timeline::default() },
    };
    let dry = |sound| piece(sound, "dry", "The input, untouched.", settings(&[(Param::Bypass, 1.0)]));
    let gathering = "Attraction rises from 0 to 100%, and a cloud condenses into the voice.";
    let mut gathering = piece("phrase", "gathering", gathering, settings(&[(Param::Swarm, 100.0)]));
    let seconds = vec![0.0, 0.75 * demo::SECONDS];
    gathering.timeline.lanes.push(AutomationLane { param: Param::Attraction, seconds, values: vec![0.0, 100.0] });

    let mut pieces = vec![dry("phrase"), gathering];
    for (sound, name) in TOUR {
        if pieces.iter().all(|piece| piece.sound != sound) {
            pieces.push(dry(sound));
        }
        let preset = Preset::find(name.as_ref(), None)?;
        let mut piece = piece(sound, name, &preset.description, preset.applied_to(&Settings::default()));
        piece.timeline.target = preset.sound();
        pieces.push(piece);
    }

    let dissolving = "Dissolve rises for three bars over a kick that the range spares, and snaps back on the fourth.";
    let spared = settings(&[(Param::Swarm, 0.0), (Param::RangeLow, 150.0)]);
    let mut dissolving = piece("beat", "dissolving", dissolving, spared);
    let seconds = [0.0, 0.625, 0.75, 0.75].map(|share| share * demo::SECONDS).to_vec();
    dissolving.timeline.lanes.push(AutomationLane {
        param: Param::Dissolve,
        seconds,
        values: vec![0.0, 100.0, 100.0, 0.0],
    });
    pieces.push(dissolving);

    for (sound, target, name, via_noise, description) in [
        ("phrase", "Chords", "into chords", 0.0, "Transition rises over three bars, and the voice becomes the pad."),
        ("chords", "Beat", "into beat", 100.0, "The pad dissolves, and the beat condenses out of the noise."),
    ] {
        let values =
            [(Param::Swarm, 0.0), (Param::Target, f32::from(TargetSource::Sound as u8)), (Param::ViaNoise, via_noise)];
        let mut transition = piece(sound, name, description, settings(&values));
        let seconds = [0.125, 0.875].map(|share| share * demo::SECONDS).to_vec();
        transition.timeline.lanes.push(AutomationLane { param: Param::Transition, seconds, values: vec![0.0, 100.0] });
        // Fades out at the end, or the target would be heard looping again in the tail.
        for param in [Param::Sines, Param::Noise, Param::Transients] {
            let seconds = vec![demo::SECONDS - 0.15, demo::SECONDS - 0.08];
            transition.timeline.lanes.push(AutomationLane { param, seconds, values: vec![0.0, f32::NEG_INFINITY] });
        }
        transition.timeline.target = demo::target(target);
        pieces.push(transition);
    }
    pieces.push(DemoPiece {
        timeline: frozen_pad(),
        ..piece("phrase", "frozen pad", "Freeze holds the last vowel, and keys play it as a pad.", Settings::default())
    });
    Ok(pieces)
}

fn frozen_pad() -> Timeline {
    const FREEZE_SECONDS: f64 = 4.4;
    /// The first beat, the length in beats, the velocity and the keys.
    const CHORDS: [(f64, f64, f32, [u8; 4]); 4] = [
        (12.0, 3.8, 0.6, [50, 57, 62, 65]),
        (16.0, 3.8, 0.8, [46, 58, 62, 65]),
        (20.0, 1.5, 1.0, [48, 55, 64, 67]),
        (24.0, 4.0, 0.5, [50, 57, 65, 69]),
    ];
    let mut cues = Vec::new();
    for (beat, beats, velocity, keys) in CHORDS {
        let [from, to] = [beat, beat + beats].map(|beat| beat * 60.0 / demo::BPM);
        cues.extend(keys.map(|key| (from, MidiCue::Note(NoteEvent::On { channel: 0, key, velocity }))));
        cues.extend(keys.map(|key| (to, MidiCue::Note(NoteEvent::Off { channel: 0, key }))));
    }
    let step = |param, seconds, to| AutomationLane { param, seconds: vec![seconds; 2], values: vec![0.0, to] };
    let lanes = vec![step(Param::Freeze, FREEZE_SECONDS, 1.0), step(Param::KeyGate, FREEZE_SECONDS + 1.1, 1.0)];
    let values = [
        (Param::Swarm, 100.0),
        (Param::Notes, 100.0),
        (Param::Attraction, 95.0),
        (Param::Repulsion, 10.0),
        (Param::KeyAttack, 250.0),
        (Param::KeyRelease, 1500.0),
    ];
    Timeline { settings: settings(&values), lanes, cues, bpm: Some(demo::BPM), ..Timeline::default() }
}

/// Renders every piece into `folder`, and tells `done` its file, its description and its warnings.
pub(super) fn render(folder: &Path, mut done: impl FnMut(PathBuf, &str, Vec<Fault>) -> Result<()>) -> Result<()> {
    let [phrase, beat, chords] = [demo::phrase, demo::beat, demo::chords].map(|make| make(RATE_HZ.into()));
    let _folders = NewFolders::create(folder)?;
    for (index, piece) in pieces()?.into_iter().enumerate() {
        let sound = match piece.sound {
            "phrase" => &phrase,
            "beat" => &beat,
            _ => &chords,
        };
        let input = Reader::of_mono_in_stereo(sound, RATE_HZ);
        // The prefix keeps these apart from the user's own files, so a second run may replace them.
        let path = folder.join(format!("sineswarm-{}-{}-{}.wav", index + 1, piece.sound, piece.name));
        let destination =
            Destination { output: &path, stems: None, has_range: false, bits: Some(Bits::Int16), overwrite: true };
        let outputs = Outputs::create(&destination, input.shape(), &Tags::default(), &Tags::default(), None)?;
        let notes_seconds = piece.timeline.notes_end_seconds();
        let job = RenderJob {
            input,
            sidechain: None,
            outputs,
            timeline: piece.timeline,
            stretch: 1.0,
            tail_seconds: TAIL_SECONDS.max(notes_seconds - demo::SECONDS),
            block_frames: 4096,
            seams: Seams::default(),
            warnings: Vec::new(),
        };
        done(path, &piece.description, job.run()?)?;
    }
    Ok(())
}
