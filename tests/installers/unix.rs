//! `install.sh`, for Linux and macOS.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::files::{Files, bundles, read, write};

const SCRIPT: &str = "install.sh";
const MAC_FOLDERS: [&str; 2] = ["Library/Audio/Plug-Ins/CLAP", "Library/Audio/Plug-Ins/VST3"];
const FOLDERS: [&str; 2] = if cfg!(target_os = "macos") { MAC_FOLDERS } else { [".clap", ".vst3"] };

struct User {
    disk: tempfile::TempDir,
    home: PathBuf,
    archive: PathBuf,
}

impl User {
    /// One who has unpacked the version called "new".
    fn with(installed: &Files) -> Self {
        let disk = tempfile::tempdir().unwrap();
        let [home, archive] = ["Zoë & Al (live)!", "my downloads (1)"].map(|name| disk.path().join(name));
        fs::create_dir(&home).unwrap();
        write(&home, installed);
        write(&archive, &bundles("new", ["", ""]));
        fs::copy(Path::new("packaging").join(SCRIPT), archive.join(SCRIPT)).unwrap();
        Self { disk, home, archive }
    }

    /// Makes the script find this in place of the system's program.
    fn stand_in(&self, program: &str, script: &str) {
        let file = self.disk.path().join("bin").join(program);
        fs::create_dir_all(file.parent().unwrap()).unwrap();
        // A file that this process had open for writing could be busy in another test's fork.
        let make = r#"printf '#!/bin/sh\nPATH=/usr/bin:/bin\n%s\n' "$1" >"$0" && chmod +x "$0""#;
        assert!(Command::new("sh").args(["-c", make]).arg(file).arg(script).status().unwrap().success());
    }

    /// Returns the exit code, and all that the script said.
    fn run(&self, arguments: &[&str]) -> (i32, String) {
        let mut command = Command::new("sh");
        command.arg(self.archive.join(SCRIPT)).env("HOME", &self.home);
        command.env("PATH", format!("{}/bin:{}", self.disk.path().display(), std::env::var("PATH").unwrap()));
        let output = command.args(arguments).output().unwrap();
        let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        println!("{said}");
        (output.status.code().unwrap(), said)
    }

    #[track_caller]
    fn assert_fails(&self, cause: &str) {
        let before = read(&self.home);
        let (code, said) = self.run(&[]);
        assert!(code == 1 && said.contains(cause) && !said.contains("Rescan"), "{code}: {said}");
        assert_eq!(read(&self.home), before);
    }
}

fn another_plugin() -> Files {
    [(Path::new(FOLDERS[1]).join("Other.vst3"), "other".to_owned())].into()
}

#[test]
fn it_makes_the_plugin_folders_copies_both_bundles_and_says_where() {
    let user = User::with(&Files::new());
    let (code, said) = user.run(&[]);
    assert_eq!((code, read(&user.home)), (0, bundles("new", FOLDERS)));
    assert!(said.contains(&format!("{}/Sineswarm.clap", FOLDERS[0])));
    assert!(said.contains(&format!("{}/Sineswarm.vst3", FOLDERS[1])));
}

#[test]
fn it_replaces_an_old_version_whole_and_removes_only_its_own() {
    let with_another = |version| bundles(version, FOLDERS).into_iter().chain(another_plugin()).collect();
    let user = User::with(&with_another("old"));
    assert_eq!((user.run(&[]).0, read(&user.home)), (0, with_another("new")));
    for report in ["Removed", "Nothing to remove"] {
        let (code, said) = user.run(&["--remove"]);
        assert_eq!((code, said.matches(report).count(), read(&user.home)), (0, 2, another_plugin()));
        assert_eq!(fs::read_dir(user.home.join(FOLDERS[1])).unwrap().count(), 1);
    }
}

#[test]
fn half_an_archive_or_an_unknown_option_changes_nothing() {
    let user = User::with(&bundles("old", FOLDERS));
    let (code, said) = user.run(&["--remvoe"]);
    assert_eq!((code, said.contains("Usage"), read(&user.home)), (2, true, bundles("old", FOLDERS)));
    fs::remove_dir_all(user.archive.join("Sineswarm.vst3")).unwrap();
    user.assert_fails("unpack the whole archive");
}

#[test]
fn a_folder_that_cannot_be_made_stops_both_bundles() {
    let files = [Path::new(FOLDERS[0]).join("Sineswarm.clap"), FOLDERS[1].into()];
    User::with(&files.map(|path| (path, "old".to_owned())).into()).assert_fails(FOLDERS[1]);
}

#[test]
fn a_failed_rename_leaves_the_old_version_and_nothing_else() {
    for refused in ["Sineswarm.clap", "Sineswarm.new"] {
        let user = User::with(&bundles("old", FOLDERS));
        user.stand_in("mv", &format!(r#"case "$1" in *{refused}) exit 1 ;; esac; exec mv "$@""#));
        user.assert_fails("cannot replace");
    }
}

#[test]
fn on_a_mac_it_clears_the_quarantine_mark_from_the_copies_and_the_command() {
    let user = User::with(&Files::new());
    fs::write(user.archive.join("sineswarm"), "").unwrap();
    user.stand_in("uname", "echo Darwin");
    user.stand_in("xattr", r#"test -e "$3" && echo "xattr $*""#);
    let (code, said) = user.run(&[]);
    assert_eq!((code, read(&user.home)), (0, bundles("new", MAC_FOLDERS)));
    let copies = MAC_FOLDERS.map(|folder| user.home.join(folder).join("Sineswarm.new"));
    for path in copies.into_iter().chain([user.archive.join("sineswarm")]) {
        assert!(said.contains(&format!("xattr -c -r {}\n", path.display())));
    }
}
