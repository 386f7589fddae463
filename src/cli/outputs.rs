//! The files of one render. They are cut to line up with the input, and appear together or not at all.

use std::fs;
use std::path::{Path, PathBuf};

use super::audio::{AudioShape, Bits, Tags, Writer};
use crate::engine::Rendered;
use crate::files::{Fault, Result, Staged, standard};

/// The last is written only when there is a range.
pub(super) const STEMS: [&str; 5] = ["sines.wav", "noise.wav", "transients.wav", "swarm.wav", OUTSIDE_STEM];
const OUTSIDE_STEM: &str = "outside.wav";

/// Folders made for a render, innermost first. Those that are still empty at its end are removed.
#[derive(Default)]
pub(super) struct NewFolders(Vec<PathBuf>);

impl NewFolders {
    pub(super) fn create(folder: &Path) -> Result<Self> {
        let mut made = Self::default();
        made.add(folder).map(|()| made)
    }

    pub(super) fn add(&mut self, folder: &Path) -> Result<()> {
        let missing = folder.ancestors().take_while(|folder| !folder.exists());
        self.0.splice(..0, missing.map(Path::to_owned));
        fs::create_dir_all(folder).map_err(|error| Fault::io("make the folder", folder, &error))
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
    /// A stem of an earlier render that this one has none of.
    stale_stem: Option<PathBuf>,
    _folders: NewFolders,
}

/// Where and how one render is written.
pub(super) struct Destination<'a> {
    /// May be `-`.
    pub(super) output: &'a Path,
    pub(super) stems: Option<&'a Path>,
    pub(super) has_range: bool,
    pub(super) bits: Option<Bits>,
    pub(super) overwrite: bool,
}

impl Outputs {
    /// `frames` is the most that will be written, if that is known. The stems are wet where the output may not be, so
    /// they have their own tags.
    pub(super) fn create(
        to: &Destination,
        shape: AudioShape,
        tags: &Tags,
        stem_tags: &Tags,
        frames: Option<u64>,
    ) -> Result<Self> {
        let mut folders = NewFolders::default();
        to.output.parent().into_iter().chain(to.stems).try_for_each(|folder| folders.add(folder))?;
        let names = || STEMS.into_iter().filter(|&name| to.has_range || name != OUTSIDE_STEM);
        let stems = to.stems.into_iter().flat_map(|folder| names().map(|name| folder.join(name)));
        let stale_stem = to.stems.map(|folder| folder.join(OUTSIDE_STEM)).filter(|path| !to.has_range && path.exists());
        let is_streamed = standard::is_meant_by(to.output);
        let mut writers: Vec<Writer> = Vec::new();
        let output = (!is_streamed).then(|| (to.output.to_owned(), tags));
        for (path, tags) in output.into_iter().chain(stems.map(|path| (path, stem_tags))) {
            let writer = Writer::create(&path, shape, to.bits, tags, to.overwrite)?;
            if writers.iter().any(|other| other.target() == writer.target()) {
                return Err(Fault::in_file(&path, "is both the output and a stem; choose another name or folder"));
            }
            writers.push(writer);
        }
        // This comes last, since what goes down a pipe cannot be taken back.
        if is_streamed {
            writers.insert(0, Writer::to_standard_output(shape, to.bits, tags, frames)?);
        }
        let files = writers.into_iter().map(|writer| (writer, vec![Vec::new(); shape.channels])).collect();
        Ok(Self { files, frames_seen: 0, stale_stem, _folders: folders })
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

    /// Writes the waiting frames that lie in `keep`, and tells whether its end has been reached. `hear` is shown
    /// those of the output.
    pub(super) fn flush(&mut self, keep: std::ops::Range<u64>, mut hear: impl FnMut(&[&[f32]])) -> Result<bool> {
        let ready = self.files[0].1.iter().map(Vec::len).min().unwrap_or(0);
        let [from, to] =
            [keep.start, keep.end].map(|at| at.saturating_sub(self.frames_seen).min(ready as u64) as usize);
        for (index, (writer, channels)) in self.files.iter_mut().enumerate() {
            let kept: Vec<_> = channels.iter().map(|channel| &channel[from..to]).collect();
            if index == 0 {
                hear(&kept);
            }
            writer.write(&kept)?;
            channels.iter_mut().for_each(|channel| drop(channel.drain(..ready)));
        }
        self.frames_seen += ready as u64;
        Ok(self.frames_seen >= keep.end)
    }

    /// Gives every file its name, and returns their warnings.
    pub(super) fn commit(self, inputs: &[PathBuf]) -> Result<Vec<Fault>> {
        let stale =
            self.stale_stem.map(|path| Fault::in_file(&path, "is not one of these stems, since no range is set"));
        let warnings = self.files.iter().filter_map(|(writer, _)| writer.warning()).chain(stale).collect();
        let whole = self.files.into_iter().filter_map(|(writer, _)| writer.finish().transpose());
        let whole = whole.collect::<Result<Vec<_>>>()?;
        // Syncing to the disk is slow, so it is done only for a file that replaces an input.
        let inputs: Vec<_> = inputs.iter().flat_map(fs::canonicalize).collect();
        whole.iter().filter(|staged| inputs.iter().any(|input| input == staged.target())).try_for_each(Staged::sync)?;
        whole.into_iter().try_for_each(Staged::commit)?;
        Ok(warnings)
    }
}
