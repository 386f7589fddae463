//! `install.bat`. On Linux these tests run it under Wine, which `cargo xtask cross installer` sets up.
//!
//! Every folder that the script is told of is temporary, and a stand-in for PowerShell answers for the administrator.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::files::{Files, bundles, read, write};

const COMMON: [&str; 2] = ["Program Files/Common Files/CLAP", "Program Files/Common Files/VST3"];
const OWN: [&str; 2] = ["Zoë & Al (live)!/Programs/Common/CLAP", "Zoë & Al (live)!/Programs/Common/VST3"];
/// Permissions do not stop an administrator, and tests often run as one. This file fails the script's check as they do.
const LOCK: &str = "Program Files/Common Files/VST3/Sineswarm.probe";

/// Windows and Wine set some of these as a program starts, so they are changed from inside. They are a 32-bit cmd's.
const LOG_IN: &str = r#"@echo off
set "CommonProgramW6432=%TEST_DISK%\Program Files\Common Files"
set "CommonProgramFiles=%TEST_DISK%\Program Files (x86)\Common Files"
set "LOCALAPPDATA=%TEST_DISK%\%TEST_USER%"
set "TEMP=%LOCALAPPDATA%\Temp"
set "PATH=%TEST_TOOLS%;%SystemRoot%\System32"
cd /d "%TEST_ARCHIVE%"
"#;

/// The administrator is another user, who has none of the first one's variables and cannot see the archive.
const ALLOW: &str = r#"setlocal
set "LOCALAPPDATA=%TEST_DISK%\Administrator"
set "CommonProgramW6432=%TEST_DISK%\Elsewhere"
for %%v in (here script common own root action status denied handover) do set "%%v="
ren "%TEST_ARCHIVE%\Sineswarm.clap" unseen
ren "%TEST_LOCK%" unlocked
cd /d "%TEST_TOOLS%"
call %SINESWARM_ELEVATED%
ren "%TEST_DISK%\Program Files\Common Files\VST3\unlocked" Sineswarm.probe
ren "%TEST_ARCHIVE%\unseen" Sineswarm.clap
"#;

/// What comes of asking for an administrator.
#[derive(Clone, Copy, PartialEq)]
enum Prompt {
    /// The user may change Common Files already.
    Needless,
    Allowed,
    Refused,
    /// With User Account Control off, the program starts with no more rights than before.
    SwitchedOff,
    NoPowerShell,
}

const DENIALS: [Prompt; 3] = [Prompt::Refused, Prompt::SwitchedOff, Prompt::NoPowerShell];

struct Pc {
    _folder: tempfile::TempDir,
    disk: PathBuf,
    archive: PathBuf,
    tools: PathBuf,
    prompt: Prompt,
}

fn windows_path(path: &Path) -> String {
    format!("{}{}", if cfg!(windows) { "" } else { "Z:" }, path.display()).replace('/', "\\")
}

impl Pc {
    /// One on which the version called "new" has been unpacked.
    fn with(installed: &Files, prompt: Prompt) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let [disk, archive, tools] = ["disk", "R & B downloads (1)", "tools"].map(|name| folder.path().join(name));
        fs::create_dir_all(disk.join(Self::user()).join("Temp")).unwrap();
        fs::create_dir(&tools).unwrap();
        write(&disk, installed);
        write(&archive, &bundles("new", ["", ""]));
        fs::copy("packaging/install.bat", archive.join("install.bat")).unwrap();
        if prompt != Prompt::Needless {
            write(&disk, &[(LOCK.into(), String::new())].into());
        }
        let pc = Self { _folder: folder, disk, archive, tools, prompt };
        let answer = match prompt {
            Prompt::Needless | Prompt::Refused => "exit /b 1\n",
            Prompt::Allowed => ALLOW,
            Prompt::SwitchedOff => "call %SINESWARM_ELEVATED%\n",
            Prompt::NoPowerShell => return pc,
        };
        pc.add_tool("powershell.bat", &format!("mkdir \"%TEST_TOOLS%\\asked\"\n{answer}"));
        pc
    }

    fn user() -> &'static str {
        OWN[0].split('/').next().unwrap()
    }

    fn add_tool(&self, name: &str, script: &str) {
        fs::write(self.tools.join(name), script.replace('\n', "\r\n")).unwrap();
    }

    /// Returns the exit code, and all that the script said.
    fn run(&self, arguments: &str) -> (i32, String) {
        self.add_tool("run.bat", &format!("{LOG_IN}call install.bat {arguments}\nexit %errorlevel%\n"));
        let mut command = Command::new(if cfg!(windows) { "cmd" } else { "wine" });
        if !cfg!(windows) {
            assert!(std::env::var_os("WINEPREFIX").is_some(), "run `cargo xtask cross installer`");
            command.arg("cmd");
        }
        command.args(["/d", "/c", "run.bat"]).current_dir(&self.tools).env("TEST_USER", Self::user());
        let lock = self.disk.join(LOCK);
        for (name, path) in [("DISK", &self.disk), ("ARCHIVE", &self.archive), ("TOOLS", &self.tools), ("LOCK", &lock)]
        {
            command.env(format!("TEST_{name}"), windows_path(path));
        }
        // Wine's background programs would keep a pipe open for ever.
        let log_path = self.tools.join("said.txt");
        let log = fs::File::create(&log_path).unwrap();
        let status = command.stdin(Stdio::null()).stdout(log.try_clone().unwrap()).stderr(log).status().unwrap();
        let said = String::from_utf8_lossy(&fs::read(log_path).unwrap()).replace('\\', "/");
        println!("{said}");
        (status.code().unwrap(), said)
    }

    /// Since the last call.
    fn was_asked(&self) -> bool {
        fs::remove_dir(self.tools.join("asked")).is_ok()
    }

    /// All of the disk, so that a stray or temporary file shows too.
    fn files(&self) -> Files {
        let mut files = read(&self.disk);
        assert_eq!(files.remove(Path::new(LOCK)).is_some(), self.prompt != Prompt::Needless);
        files
    }

    #[track_caller]
    fn assert_fails(&self, arguments: &str, cause: &str) {
        let before = self.files();
        let (code, said) = self.run(arguments);
        assert!(code == 1 && said.contains(cause) && !said.contains("Rescan"), "{code}: {said}");
        assert_eq!(self.files(), before);
    }
}

fn joined<const N: usize>(sets: [Files; N]) -> Files {
    sets.into_iter().flatten().collect()
}

fn other_plugins() -> Files {
    [COMMON[1], OWN[1]].map(|folder| (Path::new(folder).join("Other.vst3"), "other".to_owned())).into()
}

fn old_in_both_places() -> Files {
    joined([bundles("old", COMMON), bundles("old", OWN), other_plugins()])
}

#[test]
#[cfg_attr(unix, ignore = "needs Wine")]
fn it_installs_in_the_64_bit_common_files_and_asks_only_if_it_must() {
    for prompt in [Prompt::Needless, Prompt::Allowed] {
        let pc = Pc::with(&Files::new(), prompt);
        let (code, said) = pc.run("");
        assert_eq!((code, pc.files(), pc.was_asked()), (0, bundles("new", COMMON), prompt == Prompt::Allowed));
        assert!(said.contains(&format!("{}/Sineswarm.clap", COMMON[0])));
        assert!(said.contains(&format!("{}/Sineswarm.vst3", COMMON[1])));
        assert!(said.contains("Rescan") && !said.contains("FL Studio"));
    }
}

#[test]
#[cfg_attr(unix, ignore = "needs Wine")]
fn an_update_leaves_no_old_version_in_either_place() {
    for prompt in [Prompt::Needless, Prompt::Allowed] {
        let pc = Pc::with(&old_in_both_places(), prompt);
        assert_eq!((pc.run("").0, pc.files()), (0, joined([bundles("new", COMMON), other_plugins()])));
    }
}

#[test]
#[cfg_attr(unix, ignore = "needs Wine")]
fn with_no_administrator_it_installs_for_the_user_and_says_what_that_means() {
    for prompt in DENIALS {
        let pc = Pc::with(&bundles("old", OWN), prompt);
        let (code, said) = pc.run("");
        assert_eq!((code, pc.files()), (0, bundles("new", OWN)));
        assert!(said.contains("Programs/Common/VST3/Sineswarm.vst3") && said.contains("FL Studio does not look there"));
        pc.was_asked();
        assert_eq!((pc.run("--remove").0, pc.files(), pc.was_asked()), (0, Files::new(), false));
    }
}

#[test]
#[cfg_attr(unix, ignore = "needs Wine")]
fn a_version_that_only_an_administrator_can_remove_is_reported() {
    let pc = Pc::with(&bundles("old", COMMON), Prompt::Refused);
    for (arguments, own) in [("", bundles("new", OWN)), ("--remove", Files::new())] {
        let (code, said) = pc.run(arguments);
        assert_eq!((code, pc.files()), (1, joined([bundles("old", COMMON), own])));
        assert!(said.contains("Sineswarm is still in"));
    }
}

#[test]
#[cfg_attr(unix, ignore = "needs Wine")]
fn it_removes_only_its_own_from_both_places() {
    for prompt in [Prompt::Needless, Prompt::Allowed] {
        let pc = Pc::with(&old_in_both_places(), prompt);
        for (removed, is_asked) in [(4, prompt == Prompt::Allowed), (0, false)] {
            let (code, said) = pc.run("--remove");
            assert_eq!((code, said.matches("Removed").count(), pc.files()), (0, removed, other_plugins()));
            assert_eq!(pc.was_asked(), is_asked);
            assert!([COMMON[1], OWN[1]].iter().all(|folder| !pc.disk.join(folder).join("Sineswarm.vst3").exists()));
        }
    }
}

#[test]
#[cfg_attr(unix, ignore = "needs Wine")]
fn half_an_archive_or_an_unknown_option_changes_nothing() {
    let pc = Pc::with(&old_in_both_places(), Prompt::Allowed);
    for arguments in ["--remvoe", "--remove now", "--elevated", "--elevated take"] {
        let (code, said) = pc.run(arguments);
        assert!(code != 0 && said.contains("Usage"), "{code}: {said}");
        assert_eq!(pc.files(), old_in_both_places());
    }
    fs::remove_dir_all(pc.archive.join("Sineswarm.vst3")).unwrap();
    pc.assert_fails("", "unpack the whole archive");
    assert!(!pc.was_asked());
}

#[test]
#[cfg_attr(unix, ignore = "needs Wine")]
fn a_folder_that_cannot_be_made_stops_both_bundles() {
    let files = [Path::new(OWN[0]).join("Sineswarm.clap"), OWN[1].into()];
    Pc::with(&files.map(|path| (path, "old".to_owned())).into(), Prompt::Refused).assert_fails("", "cannot copy");
}

#[test]
#[cfg_attr(unix, ignore = "needs Wine")]
fn a_plugin_that_is_in_use_stays_as_it_was_and_gets_no_twin() {
    // As the script's input, the file is held open.
    let in_use = format!(r#"<"%TEST_DISK%\{}\Sineswarm.clap""#, COMMON[0].replace('/', "\\"));
    for prompt in [Prompt::Needless, Prompt::Allowed] {
        Pc::with(&old_in_both_places(), prompt).assert_fails(&in_use, "close your DAW");
    }
}
