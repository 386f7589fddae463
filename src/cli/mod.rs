//! The `sineswarm` command: an adaptor that feeds files to the same engine as the plugin.

mod arguments;
mod automation;
mod batch;
mod hints;
mod interrupt;
mod listing;
mod midi;
mod naming;
mod outputs;
mod plan;
mod progress;
mod render;
mod seams;
mod showcase;
mod target;
mod timeline;
mod tuning;

use std::io::{self, Write};
use std::panic::resume_unwind;
use std::process::ExitCode;
use std::thread;

use crate::files::{Fault, Result, audio};
use crate::presets::Folder;
use arguments::Command;

/// As much as the main thread has on Linux and macOS.
const STACK_BYTES: usize = 8 << 20;

fn worker() -> thread::Builder {
    thread::Builder::new().stack_size(STACK_BYTES)
}

/// Runs the command on the process's arguments. It is public only for the binary, and is not part of the API.
pub fn command_line() -> ExitCode {
    // MinGW gives the main thread another x87 precision, so its maths would round unlike a host's or a batch's.
    let work = || run(Command::of_process());
    let result = match worker().spawn(work) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| resume_unwind(panic)),
        Err(_) => work(),
    };
    match result {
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
            let mut warnings = Vec::new();
            let plan = plan::Plan::new(&render, &mut warnings)?;
            if naming::is_into_folder(&render)? {
                return batch::run(&render, &plan, warnings);
            }
            let job = match render.inputs.first() {
                Some(input) => plan.job(input, &render.output, render.stems.as_deref()),
                None => plan.midi_job(&render.output, render.stems.as_deref()),
            };
            warnings.extend(job?.run()?);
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
