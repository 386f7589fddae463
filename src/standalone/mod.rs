//! The standalone app: the engine and its editor on the system's own audio devices.
//!
//! The plugin framework has such a wrapper too, but it refuses a mono microphone and has no place for a loop.

mod app_state;
mod clip;
mod device_manager;
#[cfg(test)]
mod device_manager_tests;
mod devices;
mod player;
#[cfg(test)]
mod tests;
mod ticker;
mod toolbar;

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use clap::Parser;
use nice_plug_egui::baseview::HandlerError;
use nice_plug_egui::baseview::dpi::LogicalSize;
use nice_plug_egui::{EguiWindow, EguiWindowSettings, Frame};

use crate::editor::view::View;
use crate::editor::{FirstFrame, Notice, Shared, Window};
use crate::files::{Fault, Result};
use crate::presets::{Folder, Preset};
use app_state::{AppState, SoundSource};
use clip::Clip;
use device_manager::{DeviceManager, Devices};
use devices::SystemDevices;
use toolbar::Toolbar;

/// Sineswarm without a DAW. It listens to the default input, muted against feedback, unless it is given a loop.
#[derive(Parser)]
#[command(name = "sineswarm-app", version)]
struct Arguments {
    /// Loop this audio file
    #[arg(conflicts_with = "demo")]
    file: Option<PathBuf>,
    /// Loop the built-in voice or beat
    #[arg(long, num_args = 0..=1, default_missing_value = "voice", value_parser = ["voice", "beat"])]
    demo: Option<String>,
    /// Start from a preset
    #[arg(long, value_name = "NAME|FILE")]
    preset: Option<PathBuf>,
    /// The editor's zoom in percent
    #[arg(long, default_value_t = 100, value_parser = clap::value_parser!(u8).range(75..=200))]
    zoom: u8,
    /// Open no audio device: the display moves, but nothing is heard
    #[arg(long)]
    no_audio: bool,
}

/// Runs the app on the process's arguments. It is public only for the binary, and is not part of the API.
pub fn standalone_app() -> ExitCode {
    match run(&Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(fault) => {
            eprintln!("error: {fault}");
            ExitCode::FAILURE
        }
    }
}

fn run(arguments: &Arguments) -> Result<()> {
    if !Window::is_supported() {
        return Err(Fault::new("the app's window needs macOS 14 or newer; `sineswarm render` works without one"));
    }
    let folder = Folder::of_user();
    let shared = Arc::<Shared>::default();
    let settings = match &arguments.preset {
        Some(wanted) => shared.start_from(&Preset::find(wanted, folder.as_ref())?),
        None => shared.start_from_default(folder.as_ref()),
    };
    let app_state = Arc::new(AppState::new(&settings, shared.store.clone()));

    let device_manager = connect(arguments, &app_state, &shared, SystemDevices)?;
    let feed = device_manager.feed.clone();
    let _keyboards = (!arguments.no_audio).then(|| devices::keyboards(&device_manager.notes));
    let _audio = device_manager.keep_up();
    let mut toolbar = Toolbar::new(app_state.clone());
    toolbar.typed_path = arguments.file.as_ref().map(|path| path.display().to_string()).unwrap_or_default();

    let zoom = f32::from(arguments.zoom) / 100.0;
    shared.view().size.y += toolbar::HEIGHT;
    shared.view().set_zoom(zoom);
    let logical = |size: egui::Vec2| LogicalSize::new(size.x, size.y);
    let settings = EguiWindowSettings::new()
        .with_title("Sineswarm")
        .with_graphics_config(Window::graphics())
        .with_size(logical(shared.view().size / zoom))
        .with_min_size(Some(logical(View::smallest_window())))
        .with_zoom_factor(zoom)
        .with_repaint_notifier(feed.repaint.clone());
    let window = Window::new(Box::new(app_state), shared, feed);
    let shown = EguiWindow::create(settings, App { window, toolbar, undrawn: None })
        .and_then(|window| window.run_until_closed());
    shown.map_err(|error| Fault::new(format_args!("cannot open a window, which needs a display with OpenGL: {error}")))
}

/// Opens the output, and chooses the source that the arguments name.
fn connect(
    arguments: &Arguments,
    app_state: &Arc<AppState>,
    shared: &Shared,
    devices: impl Devices,
) -> Result<DeviceManager> {
    let device_manager = DeviceManager::new(app_state.clone(), (!arguments.no_audio).then(|| Box::new(devices) as _))?;
    if let Some(fault) = app_state.device_errors().no_output.as_ref().filter(|_| !arguments.no_audio) {
        shared.tell(Notice::error(format_args!("Nothing will be heard until an audio output opens: {fault}")));
    }
    if let Some(path) = &arguments.file {
        let (clip, warning) = Clip::load(path, app_state.rate_hz.load())?;
        app_state.play(clip);
        warning.into_iter().for_each(|warning| shared.tell(Notice::warning(warning)));
    } else if let Some(demo) = &arguments.demo {
        app_state.choose(if demo == "beat" { SoundSource::Beat } else { SoundSource::Voice });
    }
    Ok(device_manager)
}

struct App {
    window: Window,
    toolbar: Toolbar,
    /// Dropped at the first frame, which stops the thread that keeps asking for one.
    undrawn: Option<Sender<()>>,
}

impl nice_plug_egui::App for App {
    fn build(&mut self, context: egui::Context, frame: &mut Frame) -> Result<(), HandlerError> {
        Window::build(&context, frame);
        // A window manager may take any time to show the window.
        let first_frame = FirstFrame::default();
        let (undrawn, waiting) = mpsc::channel();
        first_frame.note(frame.baseview_window());
        self.undrawn = Some(undrawn);
        std::thread::spawn(move || {
            while waiting.recv_timeout(Duration::from_millis(500)) == Err(RecvTimeoutError::Timeout) {
                first_frame.prompt();
            }
        });
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        self.undrawn = None;
        let rect = self.window.show(ui, frame, toolbar::HEIGHT);
        self.toolbar.show(ui, rect, &mut self.window.editor.notice);
    }
}
