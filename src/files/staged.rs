//! A file that is written beside its target and takes its name only once it is whole.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::{Builder, TempPath};

use super::{Fault, Result};

/// Dropping this without a commit removes what was written, and leaves the target as it was.
pub(crate) struct Staged {
    temporary: TempPath,
    target: PathBuf,
    overwrite: bool,
}

impl Staged {
    pub(crate) fn create(target: &Path, overwrite: bool) -> Result<(Self, File)> {
        let fault = |error: io::Error| Fault::io("write", target, &error);
        let existing = fs::metadata(target).ok();
        match &existing {
            Some(found) if !found.is_file() => return Err(Fault::in_file(target, "is not a regular file")),
            Some(_) if !overwrite => return Err(Fault::in_file(target, "already exists; add --force to replace it")),
            Some(found) if found.permissions().readonly() => return Err(Fault::in_file(target, "is read-only")),
            _ => {}
        }
        // Writing through a symbolic link replaces the file that it points to, not the link.
        let in_real_folder = |_| {
            let whole = std::path::absolute(target)?;
            Ok(fs::canonicalize(whole.parent().unwrap_or(&whole))?.join(whole.file_name().unwrap_or_default()))
        };
        let target = fs::canonicalize(target).or_else(in_real_folder).map_err(fault)?;
        let folder = target.parent().unwrap_or(&target);
        let (file, temporary) = Builder::new()
            .prefix(".sineswarm-")
            .suffix(".part")
            .make_in(folder, |path| File::create_new(path))
            .map_err(fault)?
            .into_parts();
        if let Some(found) = existing {
            // Some file systems keep no permissions, which is no reason to stop.
            let _ = file.set_permissions(found.permissions());
        }
        Ok((Self { temporary, target, overwrite }, file))
    }

    /// The full path that the file will have.
    pub(crate) fn target(&self) -> &Path {
        &self.target
    }

    /// Waits for the disk. After a power cut, a file that was only renamed may have lost its data.
    pub(crate) fn sync(&self) -> Result<()> {
        let synced = File::options().write(true).open(&self.temporary).and_then(|file| file.sync_all());
        synced.map_err(|error| Fault::io("write", &self.target, &error))
    }

    pub(crate) fn commit(self) -> Result<()> {
        let Self { temporary, target, overwrite } = self;
        // Memory cards and network shares may lack the calls that rename without replacing.
        let renamed = match if overwrite { temporary.persist(&target) } else { temporary.persist_noclobber(&target) } {
            Err(refused) if !overwrite && !target.exists() => refused.path.persist(&target),
            renamed => renamed,
        };
        renamed.map_err(|refused| Fault::io("write", &target, &refused.error))
    }
}
