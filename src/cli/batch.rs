//! Renders many files into a folder, on all cores. A bad file is named and skipped.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use super::arguments::Render;
use super::audio::{Bits, Container};
use super::console::{report, warn};
use super::naming::{self, BatchItem};
use super::outputs::NewFolders;
use super::plan::{self, RenderPlan};
use super::progress::Progress;
use super::{input, interrupt, threads};
use crate::files::{Fault, Result, standard};

/// A file's size in KiB stands in for its duration, which is not known until it is opened.
fn weight(task: &BatchItem) -> u64 {
    1 + task.input.metadata().map_or(0, |found| found.len() >> 10)
}

/// Checks first what would fail for every file, so that it is reported once.
fn check_flags(render: &Render) -> Result<()> {
    let is_flac = Container::of_extension(&naming::extension(render)?) == Some(Container::Flac);
    if is_flac && render.bits.as_deref().map(plan::bits) == Some(Ok(Bits::Float32)) {
        return Err(Fault::new("FLAC holds no floats; use --bits 16 or 24, or --format wav"));
    }
    let Some(path) = &render.sidechain else { return Ok(()) };
    if standard::is_meant_by(path) || path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir()) {
        return Err(Fault::new("--sidechain must be a file here, since it is read again for each input"));
    }
    input::open(path).map(drop)
}

pub(super) fn run(render: &Render, plan: &RenderPlan, mut warnings: Vec<Fault>) -> Result<()> {
    check_flags(render)?;
    let mut folders = NewFolders::create(&render.output)?;
    let mut faults = Vec::new();
    render.stems.iter().try_for_each(|folder| folders.add(folder))?;
    let mut tasks = naming::tasks(render, &mut faults, &mut warnings)?;
    // All folders are made first, or a render that fails could remove one that another is about to use.
    // One that cannot be made is the fault of its own render, which tries again.
    for folder in tasks.iter().flat_map(|task| task.output.parent().into_iter().chain(task.stems.as_deref())) {
        let _ = folders.add(folder);
    }
    warn(&warnings);
    faults.iter().for_each(|fault| report("error", fault));

    // The longest go first, so that no core is left with one at the end.
    tasks.sort_by_cached_key(|task| Reverse(weight(task)));
    let progress = Progress::new(Some(tasks.iter().map(weight).sum()));
    let [begun, ended, written] = [0; 3].map(AtomicUsize::new);
    progress.count_files(0, tasks.len());
    let work = || {
        while let Some(task) = tasks.get(begun.fetch_add(1, Ordering::Relaxed)).filter(|_| !interrupt::happened()) {
            let mut share = progress.share(weight(task));
            let job = plan.job(&task.input, &task.output, task.stems.as_deref());
            match job.and_then(|job| job.run_telling(|done| share.reach(done))) {
                Ok(warnings) => {
                    written.fetch_add(1, Ordering::Relaxed);
                    progress.aside(|| warn(&warnings));
                }
                Err(_) if interrupt::happened() => {}
                Err(fault) => progress.aside(|| report("error", &fault)),
            }
            progress.count_files(ended.fetch_add(1, Ordering::Relaxed) + 1, tasks.len());
        }
    };
    thread::scope(|scope| {
        for _ in 1..thread::available_parallelism().map_or(1, usize::from).min(tasks.len()) {
            // A thread that cannot start leaves its share to the others.
            let _ = threads::worker().spawn_scoped(scope, work);
        }
        work();
    });
    interrupt::check()?;
    match (written.into_inner(), tasks.len() + faults.len()) {
        (written, all) if written < all => Err(Fault::new(format!("{} of {all} inputs skipped", all - written))),
        _ => Ok(()),
    }
}
