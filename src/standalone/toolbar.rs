//! The bar above the editor: what to play, and the mute.

use std::sync::Arc;

use egui::{Align2, Rect, Ui, pos2, vec2};

use super::app_state::{AppState, SoundSource};
use super::clip::{Clip, Loaded};
use crate::editor::controls::button::Button;
use crate::editor::controls::{self, prompt};
use crate::editor::{NativeWindow, Notice, theme};
use crate::store::{self, Job};

pub(super) const HEIGHT: f32 = 36.0;

pub(super) struct Toolbar {
    app_state: Arc<AppState>,
    pub(super) typed_path: String,
    /// It gives nothing if the dialog is cancelled.
    loading: Option<Job<Option<Loaded>>>,
}

impl Toolbar {
    pub(super) fn new(app_state: Arc<AppState>) -> Self {
        Self { app_state, typed_path: String::new(), loading: None }
    }

    pub(super) fn show(&mut self, ui: &Ui, rect: Rect, notice: &mut Option<Notice>) {
        ui.painter().rect_filled(rect, 0, theme::BACKDROP);
        let place = |left: f32, width: f32| Rect::from_min_size(pos2(left, rect.center().y - 12.0), vec2(width, 24.0));
        let sources = [
            (
                SoundSource::Input,
                "Input",
                "Listens to the default input. The output is muted at first, against feedback.",
            ),
            (SoundSource::Voice, "Demo voice", "Loops a sung phrase."),
            (SoundSource::Beat, "Demo beat", "Loops a drum beat."),
            (SoundSource::File, "File…", "Loops an audio file."),
        ];
        for (index, (source, name, help)) in sources.into_iter().enumerate() {
            let button = Button::text(name).flat().lit(self.app_state.source() == source, theme::SINES).help(help);
            let button = button.show(ui, place(rect.left() + 12.0 + 88.0 * index as f32, 84.0));
            if source == SoundSource::File {
                self.ask_for_file(&button);
            } else if button.clicked() && source != self.app_state.source() {
                self.app_state.choose(source);
            }
        }

        let on_sidechain = self.app_state.demo_on_sidechain.load();
        let muted = self.app_state.muted.load();
        let sidechain = Button::text("Demo sidechain").flat().lit(on_sidechain, theme::TARGET);
        let help = "Gives Morph something to glide to: the demo voice, or the beat while the voice is the source.";
        if sidechain.help(help).show(ui, place(rect.right() - 208.0, 116.0)).clicked() {
            self.app_state.demo_on_sidechain.store(!on_sidechain);
        }
        let mute = Button::text(if muted { "Muted" } else { "Mute" }).named("Mute").lit(muted, theme::ALERT);
        if mute.help("Silences the output.").show(ui, place(rect.right() - 84.0, 68.0)).clicked() {
            self.app_state.muted.store(!muted);
        }

        let device_errors = self.app_state.device_errors().clone();
        let status = match (device_errors.no_output, device_errors.no_input, self.app_state.source()) {
            _ if self.loading.is_some() => "Reading the file…".to_owned(),
            (Some(fault), ..) => format!("No output: {fault}"),
            (_, Some(fault), SoundSource::Input) => format!("No input: {fault}"),
            (_, None, SoundSource::Input) if muted => "Muted against feedback. Unmute with headphones on.".to_owned(),
            _ => String::new(),
        };
        let middle = place(rect.left() + 376.0, rect.width() - 376.0 - 216.0);
        controls::fitted_text(ui.painter(), middle, Align2::LEFT_CENTER, &status, theme::font(12.0), theme::FAINT);

        self.finish_loading(ui, notice);
        if let Some(fault) = self.app_state.device_errors().lost_file.take() {
            *notice = Some(Notice::error(fault));
        }
    }

    fn ask_for_file(&mut self, button: &egui::Response) {
        let rate_hz = self.app_state.rate_hz.load();
        prompt::popup(button).show(|ui| {
            if prompt::show(ui, "Path of an audio file", &mut self.typed_path, "Loop", button.clicked()) {
                let path = store::path_from(&self.typed_path);
                self.loading = Some(Job::start(move || Clip::load(&path, rate_hz).map(Some)));
            }
            ui.add_space(4.0);
            if Button::text("Open an audio file…").show_as_row(ui, 170.0).clicked() {
                let window = NativeWindow::noted_in(ui.ctx());
                let choose = move || store::choose_file("Choose a loop", window.top_level());
                let read = move || choose()?.map(|path| Clip::load(&path, rate_hz)).transpose();
                self.loading = Some(Job::start(read));
                ui.close();
            }
        });
    }

    fn finish_loading(&mut self, ui: &Ui, notice: &mut Option<Notice>) {
        if self.loading.is_some() {
            ui.ctx().request_repaint_after_secs(0.05);
        }
        let Some(finished) = self.loading.as_mut().and_then(Job::outcome) else { return };
        self.loading = None;
        *notice = match finished {
            Ok(None) => None,
            Ok(Some((clip, warning))) => {
                // The output may have changed while the file was chosen or read.
                let rate_hz = self.app_state.rate_hz.load();
                match clip.path_to_reload(rate_hz) {
                    Some(path) => self.loading = Some(Job::start(move || Clip::load(&path, rate_hz).map(Some))),
                    None => self.app_state.play(clip),
                }
                warning.map(Notice::warning)
            }
            Err(fault) => Some(Notice::error(fault)),
        };
    }
}
