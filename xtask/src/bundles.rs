//! Makes the bundles with the framework's bundler, and puts right what it writes.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;

use crate::workspace::{self, BUNDLES, PACKAGE, Workspace};

const INFO_PLIST: &str = include_str!("../../packaging/Info.plist");
/// It lets a VST3 host list the plugin without loading it. A test in tests/hosts holds it to what the plugin says.
const MODULE_INFO: &str = include_str!("../../packaging/moduleinfo.json");

impl Workspace {
    /// Builds the release bundles and the command.
    pub fn bundle(&self) -> Result<()> {
        nice_plug_xtask::build(&[PACKAGE.to_owned()], &["--release".to_owned()])?;
        make(&self.target, &["--release"], false, &self.version)
    }
}

/// Bundles what Cargo built in `target` with these `arguments`, into its folder `bundled`.
pub fn make(target: &Path, arguments: &[&str], is_universal: bool, version: &str) -> Result<()> {
    let bundled = target.join("bundled");
    // The bundler adds to what is there, which may be for another system.
    BUNDLES.iter().try_for_each(|bundle| workspace::remove(&bundled.join(bundle)))?;
    let arguments: Vec<_> = arguments.iter().map(ToString::to_string).collect();
    nice_plug_xtask::bundle(target, PACKAGE, &arguments, is_universal)?;
    finish(&bundled, version)
}

pub fn finish(bundled: &Path, version: &str) -> Result<()> {
    describe(bundled, version)?;
    // A signature covers every file of its bundle, so it comes last.
    if cfg!(target_os = "macos") {
        let bundles = BUNDLES.map(|bundle| bundled.join(bundle));
        bundles.iter().filter(|bundle| bundle.join("Contents/MacOS").exists()).try_for_each(|bundle| sign(bundle))?;
    }
    Ok(())
}

/// Signs ad hoc, without which Apple silicon runs nothing.
pub fn sign(path: &Path) -> Result<()> {
    workspace::run(Command::new("codesign").args(["--force", "--sign", "-"]).arg(path))?;
    workspace::run(Command::new("codesign").args(["--verify", "--strict"]).arg(path))
}

fn describe(bundled: &Path, version: &str) -> Result<()> {
    let [clap, vst3] = BUNDLES.map(|bundle| bundled.join(bundle).join("Contents"));
    // Apple allows three numbers and no more.
    let numbers = version.split(['-', '+']).next().unwrap_or(version);
    for (contents, format) in [(&clap, "clap"), (&vst3, "vst3")] {
        let plist = contents.join("Info.plist");
        if plist.exists() {
            fs::write(plist, INFO_PLIST.replace("@FORMAT@", format).replace("@VERSION@", numbers))?;
        }
    }
    let misnamed = vst3.join("arm_64-win");
    let windows_on_arm = vst3.join("arm64-win");
    if misnamed.exists() {
        workspace::remove(&windows_on_arm)?;
        fs::rename(misnamed, windows_on_arm)?;
    }
    if vst3.exists() {
        fs::create_dir_all(vst3.join("Resources"))?;
        fs::write(vst3.join("Resources/moduleinfo.json"), MODULE_INFO.replace("@VERSION@", version))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn described(files: &[&str]) -> tempfile::TempDir {
        let bundled = tempfile::tempdir().unwrap();
        for file in files {
            let path = bundled.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, file).unwrap();
        }
        describe(bundled.path(), "2.3.4-beta.1").unwrap();
        bundled
    }

    #[test]
    fn mac_bundles_each_get_our_identifier_and_version() {
        let bundled = described(&["Sineswarm.clap/Contents/Info.plist", "Sineswarm.vst3/Contents/Info.plist"]);
        for format in ["clap", "vst3"] {
            let path = bundled.path().join(format!("Sineswarm.{format}/Contents/Info.plist"));
            let plist = fs::read_to_string(path).unwrap();
            let identifier = format!("sineswarm.sineswarm.{format}");
            for (key, value) in [("Identifier", &*identifier), ("Version", "2.3.4"), ("ShortVersionString", "2.3.4")] {
                assert!(plist.contains(&format!("<key>CFBundle{key}</key><string>{value}</string>")), "{plist}");
            }
        }
    }

    #[test]
    fn the_vst3_has_its_module_info_and_the_specified_folder_for_windows_on_arm() {
        let new = "Sineswarm.vst3/Contents/arm_64-win/Sineswarm.vst3";
        let stale = "Sineswarm.vst3/Contents/arm64-win/old";
        let bundled = described(&["Sineswarm.clap", new, stale]);
        let contents = bundled.path().join("Sineswarm.vst3/Contents");
        assert_eq!(fs::read_to_string(contents.join("arm64-win/Sineswarm.vst3")).unwrap(), new);
        assert!(["arm_64-win", "arm64-win/old", "Info.plist"].iter().all(|name| !contents.join(name).exists()));
        let info = fs::read_to_string(contents.join("Resources/moduleinfo.json")).unwrap();
        assert_eq!(info.matches(r#""Version": "2.3.4-beta.1""#).count(), 2);
    }
}
