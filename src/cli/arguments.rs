//! The commands and flags. Values are kept as text, since a bad one is exit status 1 and not wrong usage.

use std::path::PathBuf;

use clap::{Args, Parser};

/// Takes a sound apart into sines, noise and transients, and flies a swarm of partials at it.
#[derive(Parser)]
#[command(name = "sineswarm", version)]
pub(super) enum Command {
    /// Process an audio file. The result lines up with it: same rate, channels and length
    Render(Box<Render>),
}

#[derive(Args)]
pub(super) struct Render {
    /// WAV, AIFF, FLAC, MP3 or Ogg Vorbis
    #[arg(value_name = "IN")]
    pub(super) input: PathBuf,
    /// A .wav or .flac file
    #[arg(short, long, value_name = "OUT")]
    pub(super) output: PathBuf,
    /// Set a parameter, as in attraction=75 or window=hann. `sineswarm params` lists them
    #[arg(long, value_name = "ID=VALUE", num_args = 1..)]
    pub(super) set: Vec<String>,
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
