//! The commands and flags. Values are kept as text, since a bad one is exit status 1 and not wrong usage.

use std::path::{Path, PathBuf};

use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser};

use crate::engine::RouteSource;

/// Takes a sound apart into sines, noise and transients, and flies a swarm of partials at it.
#[derive(Parser)]
#[command(name = "sineswarm", version)]
pub(super) enum Command {
    /// Synthesise a short phrase and a beat, and render them through a few presets
    Demo {
        /// The folder for the results
        #[arg(short, long, value_name = "DIR", default_value = "sineswarm-demo")]
        output: PathBuf,
    },
    /// Process audio files. Each result lines up with its input: same rate, channels and length
    #[command(
        override_usage = "sineswarm render <IN>... -o <OUT> [OPTIONS]\n       sineswarm render --midi <FILE> --preset <NAME|FILE> -o <OUT> [OPTIONS]"
    )]
    Render(Box<Render>),
    /// List the parameters with their ranges and defaults
    Params {
        /// Print them for a program to read
        #[arg(long)]
        json: bool,
    },
    /// List the built-in presets and your own
    Presets,
}

impl Command {
    /// Exits with status 2 on wrong usage.
    pub(super) fn of_process() -> Self {
        let mut command = Self::parse();
        if let Self::Render(render) = &mut command {
            // These take any number of values, so they swallow the inputs that come straight after them.
            let is_input = |value: &mut String| !value.contains('=') && (value == "-" || Path::new(value).exists());
            for values in [&mut render.set, &mut render.route] {
                render.inputs.extend(values.extract_if(.., is_input).map(PathBuf::from));
            }
            for values in [&mut render.set, &mut render.route] {
                if render.inputs.is_empty() {
                    render
                        .inputs
                        .extend(values.extract_if(.., |value| !value.contains('=')).take(1).map(PathBuf::from));
                }
            }
            if render.inputs.is_empty() && render.midi.is_none() {
                Self::command().error(ErrorKind::MissingRequiredArgument, "`render` needs an input file").exit()
            }
        }
        command
    }
}

fn target_help() -> String {
    let names = crate::demo::TARGET_NAMES.join(", ").to_lowercase();
    format!(
        "A looped sound that `transition`, `morph` and `timbre` move towards: a file, or one of {names}. It sets target=sound"
    )
}

fn route_help() -> String {
    let sources: Vec<_> = RouteSource::ALL.iter().map(|source| source.id()).collect();
    format!(
        "Let a source move a parameter by -100 to 100% of its travel, as in curve:output=-50. The sources are {}",
        sources.join(", ")
    )
}

#[derive(Args)]
pub(super) struct Render {
    /// Audio files (WAV, AIFF, CAF, FLAC, MP3, M4A, Ogg Vorbis), folders of them, or - for the standard input
    #[arg(value_name = "IN")]
    pub(super) inputs: Vec<PathBuf>,
    /// A .wav, .aiff or .flac file, a folder as in DIR/, or - for WAV on the standard output
    #[arg(short, long, value_name = "OUT")]
    pub(super) output: PathBuf,
    /// Set a parameter, as in attraction=75 or window=hann. `sineswarm params` lists them
    #[arg(long, value_name = "ID=VALUE", num_args = 1..)]
    pub(super) set: Vec<String>,
    #[arg(long, value_name = "SOURCE:ID=DEPTH", num_args = 1.., help = route_help())]
    pub(super) route: Vec<String>,
    /// Start from a preset: a name from `sineswarm presets`, or a TOML file
    #[arg(long, value_name = "NAME|FILE")]
    pub(super) preset: Option<PathBuf>,
    /// A `time` column in seconds and a column for each parameter, linear between rows
    #[arg(long, value_name = "FILE.csv")]
    pub(super) automation: Option<PathBuf>,
    /// A standard MIDI file, for `notes`, `key_gate` and the routes. With no input, it plays the preset's frozen sound or the target
    #[arg(long, value_name = "FILE")]
    pub(super) midi: Option<PathBuf>,
    /// The tempo of the LFO, of the curve and of a fitted target [default: the MIDI file's, or 120]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub(super) bpm: Option<String>,
    /// A second input that `transition`, `morph` and `timbre` move towards. It sets target=sidechain
    #[arg(long, value_name = "FILE")]
    pub(super) sidechain: Option<PathBuf>,
    #[arg(long, value_name = "FILE|NAME", help = target_help())]
    pub(super) target: Option<PathBuf>,
    /// Also write sines.wav, noise.wav, transients.wav and swarm.wav, and with a range outside.wav, which sum to the wet output
    #[arg(long, value_name = "DIR")]
    pub(super) stems: Option<PathBuf>,
    /// Make the sound this many times as long at the same pitch, 0.25 to 16
    #[arg(long, value_name = "FACTOR", default_value = "1", allow_negative_numbers = true)]
    pub(super) stretch: String,
    /// Go on for this long after the input ends
    #[arg(long, value_name = "SECONDS", default_value = "0", allow_negative_numbers = true)]
    pub(super) tail: String,
    /// Samples given to the engine at a time. The output does not depend on it
    #[arg(long, value_name = "N", default_value = "4096", allow_negative_numbers = true)]
    pub(super) block_size: String,
    /// 16 (dithered), 24 or 32 (float) [default: 32 for WAV, 24 for AIFF and FLAC]
    #[arg(long, value_name = "BITS", allow_negative_numbers = true)]
    pub(super) bits: Option<String>,
    /// What is written into a folder: wav, aiff or flac [default: wav]
    #[arg(long, value_name = "FORMAT")]
    pub(super) format: Option<String>,
    /// Replace files that exist
    #[arg(short, long)]
    pub(super) force: bool,
}
