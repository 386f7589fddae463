//! The standard input and output as files, so that those which a shell redirected can seek.

use std::fs::File;
use std::io::{self, IsTerminal};
#[cfg(unix)]
use std::os::fd::AsFd as Stream;
#[cfg(windows)]
use std::os::windows::io::AsHandle as Stream;
use std::path::Path;

pub(crate) const INPUT_NAME: &str = "the standard input";
pub(crate) const OUTPUT_NAME: &str = "the standard output";

/// Whether a name on the command line stands for one of them.
pub(crate) fn is_meant_by(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The length of a file on a disk. A pipe or a device has none.
pub(super) fn length_on_disk(file: &File) -> Option<u64> {
    // Windows may call a pipe a file, as long as the bytes that wait in it, and pretend to seek there.
    #[cfg(windows)]
    winapi_util::file::typ(file).ok().filter(|kind| kind.is_disk())?;
    file.metadata().ok().filter(|found| found.is_file()).map(|found| found.len())
}

pub(super) fn input() -> io::Result<File> {
    as_file(io::stdin())
}

pub(super) fn output() -> io::Result<File> {
    as_file(io::stdout())
}

fn as_file(stream: impl Stream + IsTerminal) -> io::Result<File> {
    if stream.is_terminal() {
        return Err(io::Error::other("it is a terminal; use a pipe, or name a file"));
    }
    #[cfg(unix)]
    let handle = stream.as_fd();
    #[cfg(windows)]
    let handle = stream.as_handle();
    handle.try_clone_to_owned().map(File::from)
}
