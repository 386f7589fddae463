//! The files of one render. They are cut to line up with the input, and appear together or not at all.

use std::fs;
use std::path::{Path, PathBuf};

use super::audio::{Bits, Shape, Writer};
use crate::engine::Rendered;
use crate::files::{Fault, Result, Staged};

const STEMS: [&str; 4] = ["sines.wav", "noise.wav", "transients.wav", "swarm.wav"];

/// Folders made for a render, innermost first. Those that are still empty at its end are removed.
#[derive(Default)]
pub(super) struct NewFolders(Vec<PathBuf>);

impl NewFolders {
    pub(super) fn create(folder: &Path) -> Result<Self> {
        let missing = folder.ancestors().take_while(|folder| !folder.exists());
        let made = Self(missing.map(Path::to_owned).collect());
        fs::create_dir_all(folder).map_err(|error| Fault::io("make the folder", folder, &error))?;
        Ok(made)
    }
}

impl Drop for NewFolders {
    fn drop(&mut self) {
        for folder in &self.0 {
            let _ = fs::remove_dir(folder);
        }
    }
}

pub(super) struct Outputs {
    /// The output and then the stems, each with the samples that wait in every channel.
    files: Vec<(Writer, Vec<Vec<f32>>)>,
    frames_seen: u64,
    _folders: NewFolders,
}

impl Outputs {
    pub(super) fn create(
        output: &Path,
        stems: Option<&Path>,
        shape: Shape,
        bits: Option<Bits>,
        overwrite: bool,
    ) -> Result<Self> {
        let folders = stems.map(NewFolders::create).transpose()?.unwrap_or_default();
        let stems = stems.into_iter().flat_map(|folder| STEMS.map(|name| folder.join(name)));
        let mut files: Vec<(Writer, _)> = Vec::new();
        for path in std::iter::once(output.to_owned()).chain(stems) {
            let writer = Writer::create(&path, shape, bits, overwrite)?;
            if files.iter().any(|(other, _)| other.target() == writer.target()) {
                return Err(Fault::in_file(&path, "is both the output and a stem; choose another name or folder"));
            }
            files.push((writer, vec![Vec::new(); shape.channels]));
        }
        Ok(Self { files, frames_seen: 0, _folders: folders })
    }

    /// Takes what the engine for channels `2 * pair` and `2 * pair + 1` has made.
    pub(super) fn take(&mut self, pair: usize, rendered: &Rendered) {
        let layers = std::iter::once(&rendered.output).chain(&rendered.stems);
        for ((_, channels), layer) in self.files.iter_mut().zip(layers) {
            for (channel, samples) in channels[2 * pair..].iter_mut().zip(layer) {
                channel.extend_from_slice(samples);
            }
        }
    }

    /// Writes the waiting frames that lie in `keep`, and tells whether its end has been reached.
    pub(super) fn flush(&mut self, keep: std::ops::Range<u64>) -> Result<bool> {
        let ready = self.files[0].1.iter().map(Vec::len).min().unwrap_or(0);
        let [from, to] =
            [keep.start, keep.end].map(|at| at.saturating_sub(self.frames_seen).min(ready as u64) as usize);
        for (writer, channels) in &mut self.files {
            writer.write(&channels.iter().map(|channel| &channel[from..to]).collect::<Vec<_>>())?;
            channels.iter_mut().for_each(|channel| drop(channel.drain(..ready)));
        }
        self.frames_seen += ready as u64;
        Ok(self.frames_seen >= keep.end)
    }

    /// Gives every file its name, and returns their warnings.
    pub(super) fn commit(self, inputs: &[PathBuf]) -> Result<Vec<Fault>> {
        let warnings = self.files.iter().filter_map(|(writer, _)| writer.warning()).collect();
        let whole = self.files.into_iter().map(|(writer, _)| writer.finish()).collect::<Result<Vec<_>>>()?;
        // Waiting for the disk is slow, so it is done for what could not be rendered again.
        let inputs: Vec<_> = inputs.iter().flat_map(fs::canonicalize).collect();
        whole.iter().filter(|staged| inputs.iter().any(|input| input == staged.target())).try_for_each(Staged::sync)?;
        whole.into_iter().try_for_each(Staged::commit)?;
        Ok(warnings)
    }
}
