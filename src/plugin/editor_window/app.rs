//! What the window library calls. On X11 that is on the window's own thread, and elsewhere on the main one.

use std::sync::{Arc, Mutex};

use nice_plug::editor::dpi::NativeSize;
use nice_plug_egui::Frame;
use nice_plug_egui::baseview::HandlerError;

use super::closing::ThreadMark;
use super::geometry::SizeRequester;
use crate::editor::{FirstFrame, KeyRouter, NativeWindow, Supervisor, Window, caught};
use crate::store::lock;

/// Keeps the host's idea of the size in step with the editor's.
pub(super) struct SizeReporter {
    size_requester: SizeRequester,
    view_size: egui::Vec2,
    window_size: Option<NativeSize<u32>>,
}

impl SizeReporter {
    pub(super) fn new(size_requester: SizeRequester, view_size: egui::Vec2) -> Self {
        Self { size_requester, view_size, window_size: None }
    }

    fn show(&mut self, window: &mut Window, ui: &mut egui::Ui, frame: &mut Frame) {
        let geometry = &self.size_requester.0;
        geometry.scale.store(frame.baseview_window().scale_factor());
        let shown = frame.baseview_window().size();
        let shown = NativeSize::from_logical_or_physical(shown.logical, shown.physical);
        // The window lags behind the host, and the view may have followed it through a size that is past.
        let has_moved = self.window_size.replace(shown).is_some_and(|before| before != shown);
        if has_moved && shown == geometry.size() {
            geometry.take_answer(shown);
        }
        if geometry.is_on_new_screen() {
            self.size_requester.wake();
        }
        window.show(ui, frame, 0.0);
        let size = geometry.shared.view().size;
        // A size that the window or the host has already came from the host, which may have moved on since.
        let known = [shown, geometry.size()];
        if std::mem::replace(&mut self.view_size, size) != size && !known.contains(&geometry.native(size)) {
            self.size_requester.ask(geometry.native(size));
        }
    }
}

pub(super) struct PluginApp {
    pub(super) window: Arc<Mutex<Supervisor<Window>>>,
    pub(super) sizes: SizeReporter,
    pub(super) keyboard: KeyRouter,
    pub(super) first_frame: FirstFrame,
    pub(super) thread_mark: ThreadMark,
    #[cfg(windows)]
    pub(super) guard: Option<crate::editor::WindowGuard>,
}

impl nice_plug_egui::App for PluginApp {
    fn build(&mut self, context: egui::Context, frame: &mut Frame) -> Result<(), HandlerError> {
        let geometry = &self.sizes.size_requester.0;
        geometry.shared.guarded(|| {
            self.thread_mark.leave_on_thread();
            geometry.window.store(NativeWindow::of(frame.baseview_window()));
            geometry.scale.store(frame.baseview_window().scale_factor());
            geometry.screen_scale.store(geometry.window.load().screen_scale());
            self.first_frame.note(frame.baseview_window());
            Window::build(&context, frame);
            self.keyboard.attach(frame);
            #[cfg(windows)]
            {
                self.guard = crate::editor::WindowGuard::attach(frame.baseview_window());
            }
        });
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        lock(&self.window).show(ui, |window, ui| self.sizes.show(window, ui, frame));
        // The host gets its keys even while the editor has stopped.
        caught(|| self.keyboard.follow(ui.ctx(), frame));
    }
}
