//! The `sineswarm` command: an adaptor that feeds files to the same engine as the plugin.

mod arguments;
pub(crate) mod audio;
mod interrupt;
mod outputs;
mod plan;
mod render;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

use crate::files::{Fault, Result};
use arguments::Command;

/// Runs the command on the process's arguments. It is public only for the binary, and is not part of the API.
pub fn command_line() -> ExitCode {
    match run(Command::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(fault) => {
            report("error", &fault);
            ExitCode::from(if interrupt::happened() { interrupt::EXIT_STATUS } else { 1 })
        }
    }
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::Render(render) => {
            interrupt::watch();
            plan::job(&render)?.run()?.iter().for_each(|warning| report("warning", warning));
            Ok(())
        }
    }
}

fn report(kind: &str, fault: &Fault) {
    let _ = writeln!(io::stderr(), "{kind}: {fault}");
}
