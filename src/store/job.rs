//! Slow work on a thread of its own: the file dialog, decoding, finishing a capture, and trying a mutation.

use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use raw_window_handle::{DisplayHandle, HandleError, HasDisplayHandle, HasWindowHandle, RawWindowHandle, WindowHandle};

use super::capture::Recording;
use super::{Capture, beats};
use crate::engine::Sound;
use crate::files::audio::{EXTENSIONS, Excerpt, Reader};
use crate::files::{Fault, Result};
use crate::math::silence_faults;
use crate::presets::{HIGHEST_RATE_HZ, StoredSound};

/// rfd reports a dialog that never opened as cancelled. No user cancels this quickly, so a quicker answer is a failure.
const QUICKEST_CANCEL: Duration = Duration::from_millis(400);

pub(crate) struct Job<T>(Option<Result<JoinHandle<Result<T>>>>);

impl<T: Send + 'static> Job<T> {
    pub(crate) fn start(work: impl FnOnce() -> Result<T> + Send + 'static) -> Self {
        let thread = thread::Builder::new().name("sineswarm job".to_owned()).spawn(|| {
            keep_library_loaded();
            work()
        });
        Self(Some(thread.map_err(|error| Fault::new(format_args!("cannot start a thread: {error}")))))
    }

    /// Gives the outcome once, and never waits.
    pub(crate) fn outcome(&mut self) -> Option<Result<T>> {
        let thread = self.0.take_if(|thread| thread.as_ref().map_or(true, JoinHandle::is_finished))?;
        Some(thread.and_then(|thread| {
            thread.join().unwrap_or_else(|_| Err(Fault::new("the work stopped on an internal fault")))
        }))
    }
}

/// A dialog may still be open when the host removes the plugin, and its thread must not lose its code.
#[cfg(windows)]
fn keep_library_loaded() {
    use std::ffi::c_void;

    const PIN_BY_ADDRESS: u32 = 1 | 4;
    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn GetModuleHandleExW(flags: u32, address: *const c_void, module: *mut *mut c_void) -> i32;
    }
    // SAFETY: the address is in this library, and there is room for the handle.
    unsafe { GetModuleHandleExW(PIN_BY_ADDRESS, keep_library_loaded as *const c_void, &mut std::ptr::null_mut()) };
}

/// A dialog may still be open when the host removes the plugin, and its thread must not lose its code.
/// glibc and macOS keep a library in which a thread has a local value to destroy.
#[cfg(not(windows))]
fn keep_library_loaded() {
    thread_local!(static PIN: Box<u8> = Box::new(0));
    PIN.with(|_| ());
}

/// A window that a dialog stays in front of.
struct Parent(RawWindowHandle);

impl HasWindowHandle for Parent {
    fn window_handle(&self) -> std::result::Result<WindowHandle<'_>, HandleError> {
        match self.0 {
            // SAFETY: these are numbers and not pointers, so the window may go at any time.
            RawWindowHandle::Xlib(_) | RawWindowHandle::Win32(_) => Ok(unsafe { WindowHandle::borrow_raw(self.0) }),
            _ => Err(HandleError::NotSupported),
        }
    }
}

/// Only a Wayland window would need one.
impl HasDisplayHandle for Parent {
    fn display_handle(&self) -> std::result::Result<DisplayHandle<'_>, HandleError> {
        Err(HandleError::Unavailable)
    }
}

/// Waits for the system's dialog, so call it in a [`Job`]. `None` if the user cancels.
pub(crate) fn choose_file(title: &str, parent: Option<RawWindowHandle>) -> Result<Option<PathBuf>> {
    // Linux matches these by letter case.
    let extensions: Vec<_> = EXTENSIONS.iter().flat_map(|lower| [lower.to_string(), lower.to_uppercase()]).collect();
    let dialog = rfd::FileDialog::new().set_title(title).add_filter("Audio", &extensions);
    // macOS joins all filters into one, and has no star.
    let dialog = if cfg!(target_os = "macos") { dialog } else { dialog.add_filter("All files", &["*"]) };
    let dialog = match parent {
        Some(parent) => dialog.set_parent(&Parent(parent)),
        None => dialog,
    };
    let opened = Instant::now();
    match dialog.pick_file() {
        None if opened.elapsed() < QUICKEST_CANCEL => Err(Fault::new(
            "No file dialog opened: on Linux it needs a desktop portal or zenity. Type the path instead.",
        )),
        path => Ok(path),
    }
}

/// File managers copy paths in quotes or as URLs, and people write `~`.
pub(crate) fn path_from(typed: &str) -> PathBuf {
    let path = typed.trim().trim_matches(['"', '\'']);
    let path = path.strip_prefix("file://").map_or_else(|| path.to_owned(), url_path);
    path.strip_prefix("~/").zip(dirs::home_dir()).map_or_else(|| PathBuf::from(&path), |(rest, home)| home.join(rest))
}

fn url_path(url: &str) -> String {
    let mut pieces = url.strip_prefix('/').filter(|_| cfg!(windows)).unwrap_or(url).split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        match piece.split_at_checked(2).and_then(|(code, rest)| Some((u8::from_str_radix(code, 16).ok()?, rest))) {
            Some((byte, rest)) => bytes.extend([byte].into_iter().chain(rest.bytes())),
            None => bytes.extend("%".bytes().chain(piece.bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// A new target sound, and what the user should know about it.
pub(crate) struct NewTarget {
    pub(crate) sound: StoredSound,
    /// The beats to fit it to, or 0 if it is no loop. `None` if only its length can tell.
    pub(crate) beats: Option<u32>,
    pub(crate) warning: Option<Fault>,
}

/// Brings the rate down to one that can be stored. Spikes are removed first, since resampling would smear them.
fn storable(mut channels: Vec<Vec<f32>>, rate_hz: u32) -> Result<Vec<Vec<f32>>> {
    if rate_hz > HIGHEST_RATE_HZ {
        silence_faults(&mut channels);
        for samples in &mut channels {
            let reader = Reader::of_mono_in_stereo(samples, rate_hz).at_rate(HIGHEST_RATE_HZ);
            *samples = Excerpt::of(reader, Sound::MAX_SECONDS)?.channels.swap_remove(0);
        }
    }
    Ok(channels)
}

impl NewTarget {
    pub(crate) fn from_file(path: &Path) -> Result<Self> {
        let reader = Reader::open(path)?;
        let bpm = reader.tags().bpm();
        let Excerpt { rate_hz, channels, was_cut, warning, .. } = Excerpt::of(reader, Sound::MAX_SECONDS)?;
        let channels = storable(channels, rate_hz)?;
        let sound =
            Sound::new(rate_hz.min(HIGHEST_RATE_HZ).into(), &channels).map_err(|cause| Fault::in_file(path, cause))?;
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let cut = || Fault::new(format_args!("{name} was cut to its first {} seconds.", Sound::MAX_SECONDS));
        let (beats, end_seconds) = bpm.and_then(|bpm| beats::by_tag(sound.seconds(), bpm)).unzip();
        let sound = StoredSound::own(&name, sound);
        let sound = sound.trimmed([None, end_seconds.flatten()]).unwrap_or(sound);
        Ok(Self { sound, beats: beats.or(was_cut.then_some(0)), warning: warning.or(was_cut.then(cut)) })
    }

    pub(crate) fn from_capture(capture: &Capture) -> Result<Self> {
        let source = capture.source.name();
        let Recording { channels, beats, delay_seconds } = capture.looped();
        if channels[0].is_empty() {
            return Err(Fault::new(format_args!("Nothing was captured, as no sound arrived on the {source}.")));
        }
        let channels = storable(channels.into(), capture.rate_hz)?;
        let sound = Sound::new(capture.rate_hz.min(HIGHEST_RATE_HZ).into(), &channels).map_err(Fault::new)?;
        let sound = sound.delayed((delay_seconds * sound.rate_hz()).round() as usize).map_err(Fault::new)?;
        let full = || Fault::new(format_args!("The capture stopped at its limit of {} seconds.", Sound::MAX_SECONDS));
        Ok(Self {
            sound: StoredSound::own(&format!("Captured {source}"), sound),
            beats: Some(beats),
            warning: capture.is_full().then(full),
        })
    }
}
