//! The project's chores, run as `cargo xtask COMMAND`.

mod dist;
mod figure;
mod hosts;
mod install;
mod licences;
mod screenshot;
mod workspace;

use std::process::ExitCode;

use anyhow::Result;

use workspace::Workspace;

const USAGE: &str = "\
Usage: cargo xtask COMMAND

  bundle sineswarm --release   Build Sineswarm.clap and Sineswarm.vst3 into target/bundled
  install                      Build them, and copy them to your plugin folders
  dist                         Make a release archive in target/dist
  hosts                        Install pedalboard, DawDreamer and Ardour, and try the bundles in them (Linux)
  screenshot                   Make docs/images/editor.png (Linux)
  figure                       Make docs/images/gathering.png
";

fn run(arguments: &[&str]) -> Result<ExitCode> {
    match arguments {
        ["bundle"] => Workspace::find()?.bundle()?,
        ["bundle" | "bundle-universal", ..] => nice_plug_xtask::main()?,
        ["install"] | ["install", "--release"] => install::run(&Workspace::find()?)?,
        ["dist"] => dist::run(&Workspace::find()?)?,
        ["hosts"] => hosts::run(&Workspace::find()?)?,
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
