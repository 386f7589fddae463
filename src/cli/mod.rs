//! The `sineswarm` command: an adaptor that feeds files to the same engine as the plugin.

mod arguments;
mod automation;
mod batch;
mod console;
mod hints;
mod input;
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
mod threads;
mod timeline;
mod tuning;

use std::panic::resume_unwind;
use std::process::ExitCode;

use crate::files::{Result, audio};
use crate::presets::Folder;
use arguments::Command;
use console::{print, report, warn};

/// Runs the command on the process's arguments. It is public only for the binary, and is not part of the API.
pub fn command_line() -> ExitCode {
    // MinGW gives the main thread another x87 precision, so its maths would round unlike a host's or a batch's.
    let work = || run(Command::of_process());
    let result = match threads::worker().spawn(work) {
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
            let plan = plan::RenderPlan::new(&render, &mut warnings)?;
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
