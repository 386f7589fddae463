//! Finds the files that a render into a folder takes, and gives each output a name that nothing else has.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use super::arguments::Render;
use super::audio::{Container, EXTENSIONS};
use super::outputs::STEMS;
use crate::files::{Fault, Result, standard};

/// Audio that cannot be read. In a folder it is named as such, and not passed over like a picture or a project.
const UNREAD_EXTENSIONS: [&str; 10] = ["aac", "ac3", "amr", "ape", "au", "dsf", "mp2", "opus", "wma", "wv"];

pub(super) struct BatchItem {
    pub(super) input: PathBuf,
    pub(super) output: PathBuf,
    pub(super) stems: Option<PathBuf>,
}

/// An input, and its path below the folder that it was found in.
type Found = (PathBuf, PathBuf);

fn is_named_as_audio(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    EXTENSIONS.iter().chain(&UNREAD_EXTENSIONS).any(|known| extension.eq_ignore_ascii_case(known))
}

/// Whether `-o` names a folder. If not, there is exactly one input.
pub(super) fn is_into_folder(render: &Render) -> Result<bool> {
    let output = &render.output;
    let is_streamed = standard::is_meant_by(&render.output);
    let is_folder = !is_streamed && (output.is_dir() || output.to_string_lossy().ends_with(std::path::is_separator));
    let is_file = !is_folder && (is_streamed || output.exists() || is_named_as_audio(output));
    if is_folder && render.inputs.is_empty() {
        return Err(Fault::new("with no input, -o must name a file, as in `-o pad.wav`"));
    }
    let is_many = render.inputs.len() > 1 || render.inputs.iter().any(|input| input.is_dir());
    if is_many && is_file {
        let what = match &render.inputs[..] {
            [folder] => format!("cannot read {} as one file: it is a folder", folder.display()),
            _ => "there are several inputs".into(),
        };
        return Err(Fault::new(format!("{what}, so -o must name a folder, as in `-o processed/`")));
    }
    let named = if is_streamed { Some(Container::Wav) } else { Container::of_path(output) };
    if !is_many && !is_folder && render.format.is_some() && Container::of_extension(&extension(render)?) != named {
        return Err(Fault::new("--format is for a folder; a file's format goes by its name, and `-` is WAV"));
    }
    Ok(is_many || is_folder)
}

/// Of the files that are written into a folder.
pub(super) fn extension(render: &Render) -> Result<String> {
    let text = render.format.as_deref().unwrap_or("wav");
    let extension = text.trim().trim_start_matches('.').to_lowercase();
    let unknown = || Fault::new(format!("--format cannot be {text:?}: it takes wav, aiff or flac"));
    Container::of_extension(&extension).map(|_| extension).ok_or_else(unknown)
}

/// The one name of a file that may not exist yet, whatever links and dots lead to it.
fn real(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| match (path.parent(), path.file_name()) {
        (Some(folder), Some(name)) => real(&Path::new(".").join(folder)).join(name),
        _ => path.to_owned(),
    })
}

/// Most disks on macOS and Windows do not tell capitals from small letters.
fn key(path: &Path) -> String {
    real(path).to_string_lossy().to_lowercase()
}

/// Hidden files, links to folders, and the folders that the render writes into are passed over.
fn search(folder: &Path, below: &Path, written: &[PathBuf], found: &mut Vec<Found>, faults: &mut Vec<Fault>) {
    let mut entries = match fs::read_dir(folder).and_then(Iterator::collect::<std::io::Result<Vec<_>>>) {
        Ok(entries) => entries,
        Err(error) => return faults.push(Fault::io("read", folder, &error)),
    };
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries.iter().filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b".")) {
        let path = entry.path();
        let below = below.join(entry.file_name());
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            if !written.contains(&real(&path)) {
                search(&path, &below, written, found, faults);
            }
        } else if is_named_as_audio(&path) {
            found.push((path, below));
        }
    }
}

fn find(render: &Render, faults: &mut Vec<Fault>) -> Vec<Found> {
    let written: Vec<_> = std::iter::once(&render.output).chain(&render.stems).map(|folder| real(folder)).collect();
    let mut found = Vec::new();
    for input in &render.inputs {
        let before = (found.len(), faults.len());
        if standard::is_meant_by(input) {
            faults.push(Fault::new("the standard input has no name for its output; give -o a file's name"));
        } else if input.is_dir() {
            search(input, Path::new(""), &written, &mut found, faults);
        } else {
            found.push((input.clone(), input.file_name().unwrap_or_default().into()));
        }
        if (found.len(), faults.len()) == before {
            faults.push(Fault::in_file(input, "the folder has no audio files"));
        }
    }
    let mut seen = HashSet::new();
    found.retain(|(input, below)| seen.insert((real(input), below.file_name().map(ToOwned::to_owned))));
    found
}

/// What cannot be searched goes into `faults`, and each name that had to change into `warnings`.
pub(super) fn tasks(render: &Render, faults: &mut Vec<Fault>, warnings: &mut Vec<Fault>) -> Result<Vec<BatchItem>> {
    let extension = extension(render)?;
    let found = find(render, faults);
    let mut readers = HashMap::<_, usize>::new();
    found.iter().for_each(|(input, _)| *readers.entry(key(input)).or_default() += 1);
    // Every render reads the sidechain, so not even `--force` lets one of them replace it.
    let mut taken: HashSet<_> = render.sidechain.iter().map(|path| key(path)).collect();
    let mut name = |(input, below): Found| {
        for number in 1.. {
            let mut name = below.with_extension("").into_os_string();
            if number > 1 {
                name.push(format!("-{number}"));
            }
            let stems = render.stems.as_ref().map(|folder| folder.join(&name));
            name.push(format!(".{extension}"));
            let output = render.output.join(name);
            let layers = stems.iter().flat_map(|folder| STEMS.map(|stem| key(&folder.join(stem))));
            let keys: Vec<_> = layers.chain([key(&output)]).collect();
            // A render may replace its own input, but never one that another has yet to read.
            let is_free = |file: &String| readers.get(file).is_none_or(|&count| count == 1 && *file == key(&input));
            if keys.iter().all(|file| !taken.contains(file) && is_free(file)) {
                taken.extend(keys);
                if number > 1 {
                    let cause = format!("another file has its name, so its output is {}", output.display());
                    warnings.push(Fault::in_file(&input, cause));
                }
                return BatchItem { input, output, stems };
            }
        }
        unreachable!("there are more numbers than files")
    };
    Ok(found.into_iter().map(&mut name).collect())
}
