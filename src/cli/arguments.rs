//! The commands and flags. Values are kept as text, since a bad one is exit status 1 and not wrong usage.

use std::path::PathBuf;

use clap::builder::{OsStringValueParser, TypedValueParser};
use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser};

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
    /// Process an audio file. The result lines up with it: same rate, channels and length
    #[command(override_usage = "sineswarm render <IN> -o <OUT> [OPTIONS]")]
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
        // `--set` takes any number of values, so it swallows an input that comes straight after them.
        if let Self::Render(render) = &mut command
            && render.input.as_os_str().is_empty()
        {
            match render.set.iter().position(|value| !value.contains('=')) {
                Some(index) => render.input = render.set.remove(index).into(),
                None => {
                    Self::command().error(ErrorKind::MissingRequiredArgument, "`render` needs an input file").exit()
                }
            }
        }
        command
    }
}

#[derive(Args)]
pub(super) struct Render {
    /// WAV, AIFF, FLAC, MP3 or Ogg Vorbis
    #[arg(value_name = "IN", default_value = "", hide_default_value = true, value_parser = OsStringValueParser::new().map(PathBuf::from))]
    pub(super) input: PathBuf,
    /// A .wav or .flac file
    #[arg(short, long, value_name = "OUT")]
    pub(super) output: PathBuf,
    /// Set a parameter, as in attraction=75 or window=hann. `sineswarm params` lists them
    #[arg(long, value_name = "ID=VALUE", num_args = 1..)]
    pub(super) set: Vec<String>,
    /// Start from a preset: a name from `sineswarm presets`, or a TOML file
    #[arg(long, value_name = "NAME|FILE")]
    pub(super) preset: Option<PathBuf>,
    /// A `time` column in seconds and a column for each parameter, linear between rows
    #[arg(long, value_name = "FILE.csv")]
    pub(super) automation: Option<PathBuf>,
    /// A standard MIDI file, whose notes attract the swarm as `notes` rises
    #[arg(long, value_name = "FILE")]
    pub(super) midi: Option<PathBuf>,
    /// The LFO's tempo [default: the MIDI file's, or 120]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub(super) bpm: Option<String>,
    /// The sound that `morph` moves towards
    #[arg(long, value_name = "FILE")]
    pub(super) sidechain: Option<PathBuf>,
    /// Also write sines.wav, noise.wav, transients.wav and swarm.wav, which sum to the wet output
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
    /// 16 (dithered), 24 or 32 (float) [default: 32 for WAV, 24 for FLAC]
    #[arg(long, value_name = "BITS", allow_negative_numbers = true)]
    pub(super) bits: Option<String>,
    /// Replace files that exist
    #[arg(short, long)]
    pub(super) force: bool,
}
