//! The project's chores, run as `cargo xtask COMMAND`.

mod bundles;
mod cross;
mod debian;
mod dist;
mod figure;
mod hosts;
mod install;
mod licences;
mod python;
mod score;
mod screenshot;
mod toolchain;
mod validators;
mod workspace;

use std::process::ExitCode;

use anyhow::Result;

use toolchain::QUICK_PROFILE;
use workspace::Workspace;

const USAGE: &str = "\
Usage: cargo xtask COMMAND

  bundle sineswarm --release   Build Sineswarm.clap and Sineswarm.vst3 into target/bundled
  install                      Build them, and copy them to your plugin folders
  install --remove             Remove them from there
  dist                         Make a release archive in target/dist. On a Mac it is universal
  dist --windows [--quick]     Make the Windows archive from Linux. A quick one is unoptimised, for tests
  licences                     Write the third-party licences of this system's build into target
  cross [PART]                 Check the other systems from Debian: the last three parts, or one
    check                        Check that the Windows and macOS code compiles
    clippy                       Run clippy for Windows, Apple silicon and Intel Macs
    installer                    Test install.bat under Wine, with stand-ins for the bundles
    windows                      Build for Windows, and run the installer and the tests under Wine
    arm                          Run the SIMD tests for 64-bit ARM under qemu
  hosts                        Install pedalboard, DawDreamer and Ardour, and try the bundles in them (Linux)
  screenshot                   Make the pictures and the animation of the editor in docs/images (Linux)
  score [PART...]              Measure the sound against its targets. `score --help` has the options (Linux)
  figure                       Draw the spectrograms in docs/images
";

fn run(arguments: &[&str]) -> Result<ExitCode> {
    match arguments {
        ["bundle"] => Workspace::find()?.bundle()?,
        ["bundle" | "bundle-universal", ..] => {
            nice_plug_xtask::main()?;
            let workspace = Workspace::find()?;
            bundles::finish(&workspace.bundled(), &workspace.version)?;
        }
        ["install"] | ["install", "--release"] => install::run(&Workspace::find()?, false)?,
        ["install", "--remove"] => install::run(&Workspace::find()?, true)?,
        ["dist"] => drop(dist::for_this_system(&Workspace::find()?)?),
        ["dist", "--windows"] => drop(dist::for_windows(&Workspace::find()?, "release")?),
        ["dist", "--windows", "--quick"] => drop(dist::for_windows(&Workspace::find()?, QUICK_PROFILE)?),
        ["licences"] => licences::add_to(&Workspace::find()?.target, &[])?,
        ["cross"] => cross::run(&Workspace::find()?, None)?,
        ["cross", part] => cross::run(&Workspace::find()?, Some(part))?,
        ["hosts"] => hosts::run(&Workspace::find()?)?,
        ["score", options @ ..] => return Ok(score::run(options)),
        ["screenshot"] => screenshot::run(&Workspace::find()?)?,
        ["figure"] => figure::run(&Workspace::find()?)?,
        ["help" | "--help" | "-h"] => print!("{USAGE}"),
        _ => {
            eprint!("{USAGE}");
            return Ok(ExitCode::from(2));
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    run(&arguments.iter().map(String::as_str).collect::<Vec<_>>()).unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::FAILURE
    })
}
