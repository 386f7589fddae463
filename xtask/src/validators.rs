//! Runs each format's own validator on the release bundles, if it is on the PATH.

use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::workspace::{self, Workspace, succeeds};

pub fn run(workspace: &Workspace) -> Result<()> {
    if succeeds(Command::new("clap-validator").arg("--version")) {
        let bundle = workspace.bundled().join("Sineswarm.clap");
        workspace::run(Command::new("clap-validator").args(["validate", "--only-failed"]).arg(bundle))?;
    } else {
        println!("clap-validator is not on the PATH, so it was not run.");
    }
    // Other programs have this name too.
    if workspace::output(Command::new("validator").arg("-version")).is_ok_and(|version| version.contains("VST 3")) {
        let bundle = workspace.bundled().join("Sineswarm.vst3");
        let output = Command::new("validator").arg("-e").arg(bundle).output().context("cannot run validator")?;
        let report = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        ensure!(output.status.success() && is_clean(&report), "Steinberg's validator has found a fault:\n{report}");
        report.lines().filter(|line| line.starts_with("Result:")).for_each(|line| println!("validator: {line}"));
    } else {
        println!("Steinberg's validator is not on the PATH, so it was not run.");
    }
    Ok(())
}

/// The validator lets a test pass that has printed errors.
fn is_clean(report: &str) -> bool {
    report.contains(" 0 tests failed") && !report.lines().any(|line| line.trim_start().starts_with("ERROR"))
}

#[cfg(test)]
mod tests {
    use super::is_clean;

    #[test]
    fn an_error_in_a_test_that_passes_is_a_fault() {
        let passed = "Result: 47 tests passed, 0 tests failed";
        assert!(is_clean(&format!("Info:  Bypass persistence\n{passed}")));
        assert!(!is_clean(&format!("ERROR: The bypass parameter was not correctly set!\n{passed}")));
        assert!(!is_clean("Result: 37 tests passed, 10 tests failed") && !is_clean(""));
    }
}
