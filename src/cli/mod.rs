//! The `sineswarm` command: an adaptor that feeds files to the same engine as the plugin.

mod arguments;
pub(crate) mod audio;
mod automation;
mod interrupt;
mod listing;
mod midi;
mod outputs;
mod plan;
mod render;
mod showcase;
mod timeline;

use std::io::{self, Write};
use std::process::ExitCode;

use crate::files::{Fault, Result};
use crate::presets::Folder;
use arguments::Command;

/// Runs the command on the process's arguments. It is public only for the binary, and is not part of the API.
pub fn command_line() -> ExitCode {
    match run(Command::of_process()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(fault) => {
            report("error", &fault);
            ExitCode::from(if interrupt::happened() { interrupt::EXIT_STATUS } else { 1 })
        }
    }
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::Demo { output } => {
            interrupt::watch();
            showcase::render(&output, |path, description, warnings| {
                warn(&warnings);
                print(&format!("{}\n    {description}\n", path.display()))
            })
        }
        Command::Render(render) => {
            interrupt::watch();
            let (job, mut warnings) = plan::job(&render)?;
            warnings.extend(job.run()?);
            warn(&warnings);
            Ok(())
        }
        Command::Params { json } => print(&if json { listing::parameters_json() } else { listing::parameters() }),
        Command::Presets => {
            let (text, damaged) = listing::presets(Folder::of_user().as_ref());
            print(&text).map(|()| warn(&damaged))
        }
    }
}

/// A reader that has seen enough, as `head` does, is no fault.
fn print(text: &str) -> Result<()> {
    match io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Fault::io("write", "the standard output".as_ref(), &error))
        }
        _ => Ok(()),
    }
}

fn warn(warnings: &[Fault]) {
    warnings.iter().for_each(|warning| report("warning", warning));
}

fn report(kind: &str, fault: &Fault) {
    let _ = writeln!(io::stderr(), "{kind}: {fault}");
}
