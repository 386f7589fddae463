//! Makes the sound of each panel, with the `sineswarm` command.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use super::list::{CHORDS, Figure, Sound};
use super::spectrogram::{RATE_HZ, Stereo};
use crate::workspace;

/// A folder with the demo's sounds as `phrase.wav`, `beat.wav` and `chords.wav`, and the keys as `chords.mid`.
pub struct Studio {
    command: PathBuf,
    folder: PathBuf,
}

impl Studio {
    pub fn open(command: PathBuf, folder: PathBuf) -> Result<Self> {
        workspace::remove(&folder)?;
        fs::create_dir_all(&folder)?;
        let studio = Self { command, folder };
        studio.run(&["demo", "-o", "."])?;
        let paths = fs::read_dir(&studio.folder)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
        for name in ["phrase", "beat", "chords"] {
            let dry = paths.iter().find(|path| path.to_string_lossy().ends_with(&format!("-{name}-dry.wav")));
            fs::copy(dry.with_context(|| format!("the demo has no {name}"))?, studio.wav(name))?;
        }
        fs::write(studio.folder.join("chords.mid"), midi_file())?;
        Ok(studio)
    }

    pub fn play(&self, figure: &Figure, sound: &Sound) -> Result<Vec<Stereo>> {
        match *sound {
            Sound::Input => self.input(figure),
            Sound::File(name) => read(&self.wav(name)),
            Sound::Render { preset, flags, automation } => {
                write(&self.wav("input"), &self.input(figure)?)?;
                let mut arguments = vec!["render", "input.wav", "-o", "output.wav", "--force", "--preset", preset];
                arguments.extend(flags.split_whitespace());
                if !automation.is_empty() {
                    fs::write(self.folder.join("lanes.csv"), automation)?;
                    arguments.extend(["--automation", "lanes.csv"]);
                }
                self.run(&arguments)?;
                read(&self.wav("output"))
            }
        }
    }

    fn input(&self, figure: &Figure) -> Result<Vec<Stereo>> {
        let mut mix = vec![[0.0; 2]; figure.seconds * RATE_HZ];
        for name in figure.input {
            let sound = read(&self.wav(name))?;
            for (sum, stereo) in mix.iter_mut().zip(&sound[(figure.from_seconds * RATE_HZ as f32) as usize..]) {
                *sum = [sum[0] + stereo[0], sum[1] + stereo[1]];
            }
        }
        Ok(mix)
    }

    fn wav(&self, name: &str) -> PathBuf {
        self.folder.join(name).with_extension("wav")
    }

    /// The user's own presets must not stand in for the built-in ones.
    fn run(&self, arguments: &[&str]) -> Result<()> {
        let mut command = Command::new(&self.command);
        command.args(arguments).current_dir(&self.folder).env("SINESWARM_PRESETS", self.folder.join("no-presets"));
        workspace::output(&mut command).map(drop)
    }
}

fn read(path: &Path) -> Result<Vec<Stereo>> {
    let reader = hound::WavReader::open(path).with_context(|| format!("cannot read {}", path.display()))?;
    let samples: Vec<f32> = match reader.spec().sample_format {
        hound::SampleFormat::Float => reader.into_samples().collect::<Result<_, _>>()?,
        hound::SampleFormat::Int => {
            reader.into_samples::<i16>().map(|sample| Ok(f32::from(sample?) / 32_768.0)).collect::<Result<_>>()?
        }
    };
    Ok(samples.as_chunks().0.to_vec())
}

fn write(path: &Path, sound: &[Stereo]) -> Result<()> {
    let sample_format = hound::SampleFormat::Float;
    let spec = hound::WavSpec { channels: 2, sample_rate: RATE_HZ as u32, bits_per_sample: 32, sample_format };
    let mut writer = hound::WavWriter::create(path, spec)?;
    sound.as_flattened().iter().try_for_each(|&sample| writer.write_sample(sample))?;
    Ok(writer.finalize()?)
}

/// Five ticks to a beat at the default tempo make a tick a tenth of a second, so each wait fits in one byte.
fn midi_file() -> Vec<u8> {
    const HEADER: &[u8] = b"MThd\0\0\0\x06\0\0\0\x01\0\x05MTrk";
    const NOTE_ON: u8 = 0x90;
    const END_OF_TRACK: [u8; 4] = [0, 0xff, 0x2f, 0];
    let mut track = Vec::new();
    let mut now = 0;
    for ([down, up], keys) in CHORDS {
        for (tick, velocity) in [(down, 127), (up, 0)] {
            for &key in keys {
                track.extend([tick - now, NOTE_ON, key, velocity]);
                now = tick;
            }
        }
    }
    track.extend(END_OF_TRACK);
    [HEADER, &(track.len() as u32).to_be_bytes(), &track].concat()
}
