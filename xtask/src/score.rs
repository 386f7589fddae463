//! Measures the sound of a release build with the Python in `score`, and installs what that needs first.

use std::path::{self, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::{Context, Result, bail, ensure};

use crate::workspace::Workspace;
use crate::{debian, python};

const USAGE: &str = "\
Usage: cargo xtask score [PART...] [OPTION...]

Prints each figure beside its target. The status is 1 if a target is missed, and 2 after a fault.
The parts are model, stems, shift, swarm, clarity, dissolve, transition and morph, which all run if none
is named, and speed.

  --recordings DIR    Your own recordings, in place of a set from Debian's packages. Their names start with
                      voice, speech, bass, chord, drums and mix, and for solo sounds with pitched and dense
  --peers [NAME...]   Also score other systems: all, or those named. In the part model, they are sms-tools,
                      Loris, Csound and SC-SMS. In the part stems, they are RubberBand and Signalsmith.
                      Those of the model take about ten minutes
  --seed N            Draw other synthetic signals. The default is 1
  --set ID=VALUE      Change a default of the command. What a part sets itself still wins
  --command PATH      Score this sineswarm command, and build nothing
  --bundles DIR       The folder with that build's Sineswarm.vst3, for the part speed
";

const SOUND_PARTS: [&str; 8] = ["model", "stems", "shift", "swarm", "clarity", "dissolve", "transition", "morph"];
/// It runs only when named, since it needs a quiet machine.
const SPEED_PART: &str = "speed";

const SUPERCOLLIDER: &[&str] = &["supercollider-server", "supercollider-language", "sc3-plugins"];
/// `score/debian_set.py` picks its files from these.
const RECORDING_PACKAGES: [&str; 4] = ["csound-doc", "fretsonfire-songs-sectoid", "lmms-common", "sonic-pi-samples"];

#[derive(Debug, PartialEq)]
struct Peer {
    name: &'static str,
    part: &'static str,
    debian_packages: &'static [&'static str],
}

const PEERS: &[Peer] = &[
    Peer { name: "sms-tools", part: "model", debian_packages: &[] },
    Peer { name: "Loris", part: "model", debian_packages: &[] },
    Peer { name: "Csound", part: "model", debian_packages: &["csound"] },
    Peer { name: "SC-SMS", part: "model", debian_packages: SUPERCOLLIDER },
    Peer { name: "RubberBand", part: "stems", debian_packages: &[] },
    Peer { name: "Signalsmith", part: "stems", debian_packages: &[] },
];

/// Its paths are absolute, since `Workspace::find` changes the current folder.
#[derive(Debug, Default, PartialEq)]
struct Options<'a> {
    parts: Vec<&'a str>,
    peers: Vec<&'static Peer>,
    seed: u32,
    settings: Vec<&'a str>,
    recordings: Option<PathBuf>,
    command: Option<PathBuf>,
    bundles: Option<PathBuf>,
}

impl<'a> Options<'a> {
    fn parse(arguments: &[&'a str]) -> Result<Self> {
        let mut options = Self { seed: 1, ..Self::default() };
        let mut peer_names: Option<Vec<&str>> = None;
        let is_part = |word: &str| word == SPEED_PART || SOUND_PARTS.contains(&word);
        let mut words = arguments.iter().copied().peekable();
        while let Some(word) = words.next() {
            let mut value =
                || words.next_if(|next| !next.starts_with("--")).with_context(|| format!("{word} needs a value"));
            match word {
                "--recordings" => options.recordings = Some(path::absolute(value()?)?),
                "--command" => options.command = Some(path::absolute(value()?)?),
                "--bundles" => options.bundles = Some(path::absolute(value()?)?),
                "--seed" => options.seed = value()?.parse().context("--seed needs a whole number from 0 up")?,
                "--set" => options.settings.push(value()?),
                "--peers" => {
                    let names = std::iter::from_fn(|| words.next_if(|next| !next.starts_with('-') && !is_part(next)));
                    peer_names.get_or_insert_default().extend(names);
                }
                part if is_part(part) => options.parts.push(part),
                _ => bail!("there is no part or option '{word}'"),
            }
        }
        if options.parts.is_empty() {
            options.parts = SOUND_PARTS.to_vec();
        }
        if let Some(names) = peer_names {
            options.peers = choose_peers(&names, &options.parts)?;
        }
        if let Some(setting) = options.settings.iter().find(|setting| !setting.contains('=')) {
            bail!("--set needs ID=VALUE, not '{setting}'");
        }
        let lacks_bundles = options.times_speed() && options.command.is_some() && options.bundles.is_none();
        ensure!(!lacks_bundles, "with --command, the part speed needs --bundles of the same build");
        Ok(options)
    }

    fn times_speed(&self) -> bool {
        self.parts.contains(&SPEED_PART)
    }

    /// A slip in a path should not cost a release build.
    fn check_paths(&self) -> Result<()> {
        for folder in [&self.recordings, &self.bundles].into_iter().flatten() {
            ensure!(folder.is_dir(), "{} is not a folder", folder.display());
        }
        if let Some(command) = &self.command {
            ensure!(command.is_file(), "{} is not a file", command.display());
        }
        Ok(())
    }
}

/// With no names, every peer of these parts.
fn choose_peers(names: &[&str], parts: &[&str]) -> Result<Vec<&'static Peer>> {
    for name in names {
        let peer =
            PEERS.iter().find(|peer| peer.name == *name).with_context(|| format!("there is no peer '{name}'"))?;
        ensure!(parts.contains(&peer.part), "{name} is scored only in the part {}", peer.part);
    }
    let is_wanted = |peer: &&Peer| parts.contains(&peer.part) && (names.is_empty() || names.contains(&peer.name));
    let peers: Vec<_> = PEERS.iter().filter(is_wanted).collect();
    ensure!(!peers.is_empty(), "--peers needs the part model or stems");
    Ok(peers)
}

/// Installs only what these options need, and returns the interpreter.
fn install(workspace: &Workspace, options: &Options) -> Result<PathBuf> {
    let mut packages = vec!["python3-venv"];
    let mut requirements = vec!["score/requirements.txt"];
    if !options.peers.is_empty() {
        packages.extend(options.peers.iter().flat_map(|peer| peer.debian_packages));
        requirements.push("score/requirements-peers.txt");
    }
    if options.times_speed() {
        packages.extend(SUPERCOLLIDER);
        packages.push("libatomic1"); // pedalboard links to it.
        requirements.push("score/requirements-speed.txt");
    }
    let mut environment = "score/python";
    if options.peers.iter().any(|peer| peer.name == "sms-tools") {
        // It needs numpy 1, which must not replace the numpy of the other runs.
        environment = "score/python-sms-tools";
        requirements.push("score/requirements-sms-tools.txt");
    }
    debian::install(&packages)?;
    python::install(&workspace.target.join(environment), &requirements)
}

/// Returns the folder that the packages are unpacked in.
fn unpack_recordings(workspace: &Workspace) -> Result<PathBuf> {
    let folder = workspace.target.join("score/packages");
    if !RECORDING_PACKAGES.iter().all(|package| folder.join("usr/share/doc").join(package).exists()) {
        debian::update(&RECORDING_PACKAGES)?;
        debian::unpack(&RECORDING_PACKAGES, &folder)?;
    }
    Ok(folder)
}

fn score(options: Options) -> Result<ExitCode> {
    ensure!(cfg!(target_os = "linux"), "the score is set up for Debian and Ubuntu only");
    options.check_paths()?;
    let workspace = Workspace::find()?;
    let mut script = Command::new(install(&workspace, &options)?);
    script.args(["-B", "score/main.py"]).args(&options.parts).arg(format!("--seed={}", options.seed));
    script.args(options.settings.iter().map(|setting| format!("--set={setting}")));
    script.arg("--peers").args(options.peers.iter().map(|peer| peer.name));
    match options.recordings {
        Some(folder) => script.arg("--recordings").arg(folder),
        None => script.arg("--packages").arg(unpack_recordings(&workspace)?),
    };
    if options.command.is_none() {
        workspace.bundle()?;
    }
    script.arg("--command").arg(options.command.unwrap_or_else(|| workspace.command()));
    script.arg("--bundles").arg(options.bundles.unwrap_or_else(|| workspace.bundled()));
    // Idle threads of numpy's linear algebra would count as CPU time.
    script.env("OMP_NUM_THREADS", "1").env("OPENBLAS_NUM_THREADS", "1");
    let status = script.status().context("cannot run Python")?;
    let code = status.code().with_context(|| format!("Python was stopped ({status})"))?;
    Ok(ExitCode::from(u8::try_from(code)?))
}

/// Reports its own faults, since the status 1 is kept for a missed target.
pub fn run(arguments: &[&str]) -> ExitCode {
    if arguments.iter().any(|word| matches!(*word, "--help" | "-h")) {
        print!("{USAGE}");
        return ExitCode::SUCCESS;
    }
    match Options::parse(arguments).map(score) {
        Ok(Ok(status)) => return status,
        Ok(Err(fault)) => eprintln!("error: {fault:#}"),
        Err(misuse) => eprint!("error: {misuse:#}\n\n{USAGE}"),
    }
    ExitCode::from(2)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(line: &str) -> Result<Options<'_>> {
        Options::parse(&line.split_whitespace().collect::<Vec<_>>())
    }

    fn peers(line: &str) -> Vec<&'static str> {
        parse(line).unwrap().peers.iter().map(|peer| peer.name).collect()
    }

    #[test]
    fn with_no_arguments_every_part_but_speed_runs_without_peers() {
        assert_eq!(parse("").unwrap(), Options { parts: SOUND_PARTS.to_vec(), seed: 1, ..Options::default() });
    }

    #[test]
    fn a_relative_path_starts_in_the_folder_of_the_user() {
        let options = parse("--recordings sounds --command old/sineswarm --bundles old").unwrap();
        let here = std::env::current_dir().unwrap();
        assert_eq!(options.recordings, Some(here.join("sounds")));
        assert_eq!(options.command, Some(here.join("old/sineswarm")));
        assert_eq!(options.bundles, Some(here.join("old")));
    }

    #[test]
    fn the_peers_are_those_named_or_all_of_the_parts_that_run() {
        assert_eq!(peers("--peers").len(), PEERS.len());
        assert_eq!(peers("--peers stems"), ["RubberBand", "Signalsmith"]);
        assert_eq!(peers("--peers Loris SC-SMS model --seed 2"), ["Loris", "SC-SMS"]);
    }

    #[test]
    fn wrong_usage_is_named() {
        for (line, cause) in [
            ("stem", "no part or option 'stem'"),
            ("--recordings --peers", "--recordings needs a value"),
            ("--seed -1", "whole number"),
            ("--set swarm", "ID=VALUE"),
            ("--peers Lorris", "no peer 'Lorris'"),
            ("stems --peers Loris", "only in the part model"),
            ("morph --peers", "needs the part model or stems"),
            ("speed --command sineswarm", "needs --bundles"),
        ] {
            let error = parse(line).unwrap_err().to_string();
            assert!(error.contains(cause), "{line}: {error}");
        }
    }
}
