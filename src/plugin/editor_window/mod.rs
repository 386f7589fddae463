//! The editor's window inside the host's, as the main thread sees it.

mod app;
mod closing;
mod geometry;
#[cfg(test)]
mod tests;

use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;
use std::sync::{Arc, Mutex, Weak};

use nice_plug::editor::dpi::{NativeSize, Size};
use nice_plug::editor::{HostCallbacks, HostMethods, ParentWindowHandle};
use nice_plug_egui::baseview;
use nice_plug_egui::{EguiWindow, EguiWindowSettings, RepaintNotifier};

use crate::editor::view::View;
use crate::editor::{FirstFrame, KeyRouter, OfferedKeys, Supervisor, Window};
use app::{PluginApp, SizeReporter};
use closing::Closer;
pub(super) use geometry::Geometry;
use geometry::{SizeRequester, logical, size_after_refusal};

/// It is used on the main thread only.
pub(crate) struct OpenWindow {
    native: ManuallyDrop<baseview::Window>,
    closer: Closer,
    supervisor: Weak<Mutex<Supervisor<Window>>>,
    pub(super) geometry: Arc<Geometry>,
    first_frame: FirstFrame,
    offered_keys: OfferedKeys,
    repaint: RepaintNotifier,
    size_requester: SizeRequester,
    host: RefCell<Box<dyn HostCallbacks>>,
    /// On Windows the window is not made until it has a parent. Until then, only the host can give the scale.
    is_unmade: Cell<bool>,
}

impl OpenWindow {
    /// With no `parent`, the window waits for one.
    pub(super) fn new(
        window: Supervisor<Window>,
        repaint: RepaintNotifier,
        geometry: Arc<Geometry>,
        parent: Option<ParentWindowHandle>,
        scale: Option<f64>,
        host: HostMethods,
    ) -> Result<Self, baseview::Error> {
        let expected = geometry.size();
        let view = geometry.shared.view().clone();
        let settings = EguiWindowSettings::new()
            .with_title("Sineswarm")
            .with_graphics_config(Window::graphics())
            .with_size(logical(view.size / view.fitted_zoom()))
            .with_min_size(Some(logical(View::smallest_window())))
            .with_zoom_factor(view.fitted_zoom())
            .with_parent(parent.as_ref())
            .with_wait_for_parent(parent.is_none())
            .with_fallback_scale_factor(scale)
            .with_repaint_notifier(repaint.clone());
        let size_requester = SizeRequester(geometry.clone(), Arc::new(Mutex::new(host.main_thread_caller)));
        let first_frame = FirstFrame::default();
        let offered_keys = OfferedKeys::default();
        let (closer, thread_mark) = Closer::new();
        let window = Arc::new(Mutex::new(window));
        let supervisor = Arc::downgrade(&window);
        let app = PluginApp {
            window,
            first_frame: first_frame.clone(),
            sizes: SizeReporter::new(size_requester.clone(), view.size),
            keyboard: KeyRouter::new(offered_keys.clone()),
            thread_mark,
            #[cfg(windows)]
            guard: None,
        };
        let callbacks = baseview::host::Host::new().with_callbacks(size_requester.clone());
        let native = EguiWindow::create_with_host(settings, app, Some(callbacks))?;
        let window = Self {
            native: ManuallyDrop::new(native),
            closer,
            supervisor,
            geometry,
            first_frame,
            offered_keys,
            repaint,
            size_requester,
            host: RefCell::new(host.callbacks),
            is_unmade: Cell::new(cfg!(windows) && parent.is_none()),
        };
        // Framework fault: when baseview falls back on the host's scale, it still sizes a new window by another scale.
        let other_size = if cfg!(target_os = "macos") { None } else { window.resize(logical(view.size))? };
        window.rescaled(expected, other_size.unwrap_or(window.geometry.native(view.size)));
        Ok(window)
    }

    /// Framework fault: on Windows, baseview forgets a scale or a size that came before the parent.
    pub(super) fn set_parent(&self, parent: ParentWindowHandle) -> Result<(), baseview::Error> {
        let scale = self.geometry.scale.load();
        let points = self.geometry.shared.view().size;
        self.native.set_parent(&parent)?;
        if self.is_unmade.take() {
            self.other_size(self.native.suggest_fallback_scale_factor(scale))?;
            self.fit(points)?;
        }
        Ok(())
    }

    fn other_size(&self, resized: Result<(), baseview::Error>) -> Result<Option<NativeSize<u32>>, baseview::Error> {
        let size = self.native.size();
        let size = NativeSize::from_logical_or_physical(size.logical, size.physical);
        size_after_refusal(resized, self.native.is_open().then_some(size))
    }

    /// Returns the size that the window has, if that is not the one that was asked for.
    fn resize(&self, size: impl Into<Size>) -> Result<Option<NativeSize<u32>>, baseview::Error> {
        self.other_size(self.native.resize(size))
    }

    /// Gives the window this many points at the scale that it has now.
    fn fit(&self, points: egui::Vec2) -> Result<(), baseview::Error> {
        let other_size = self.resize(logical(points))?;
        self.geometry.scale.store(self.native.size().scale_factor);
        self.rescaled(self.geometry.size(), other_size.unwrap_or(self.geometry.native(points)));
        Ok(())
    }

    /// Keeps the size in points on a monitor with another scale. Hosts tell of one by a scale, by a size, or not at all.
    fn follow_screen(&self) -> Result<(), baseview::Error> {
        if !self.geometry.is_on_new_screen() {
            return Ok(());
        }
        let window = self.geometry.window.load();
        let points = self.geometry.shared.view().size;
        self.geometry.screen_scale.store(window.screen_scale());
        #[cfg(windows)]
        window.screen_scale().inspect(|&scale| window.announce_scale(scale));
        self.fit(points)
    }

    /// Hosts that ask for the size get the new one from now on, and the others are told of it.
    fn rescaled(&self, before: NativeSize<u32>, after: NativeSize<u32>) {
        self.geometry.agreed.store(Some(after));
        if after != before {
            self.size_requester.ask(after);
        }
    }

    /// Has the next turn ask the host for the present size, whatever size the host gives until then.
    pub(super) fn insist_on_size(&self) {
        self.size_requester.ask(self.geometry.size());
    }

    pub(super) fn show(&self) -> Result<(), baseview::Error> {
        self.native.show()?;
        self.repaint.request_repaint();
        self.first_frame.prompt();
        Ok(())
    }

    pub(super) fn hide(&self) -> Result<(), baseview::Error> {
        // Some hosts close an editor this way.
        self.geometry.shared.store.editor_keys.let_go();
        let hidden = self.native.hide();
        // On Windows a hidden window draws no frames, so its editor would never finish a capture. The lock is taken
        // only during a frame, and a window that still draws needs no help.
        if let Some(supervisor) = self.supervisor.upgrade()
            && let Ok(mut supervisor) = supervisor.try_lock()
        {
            supervisor.close();
        }
        hidden
    }

    /// Returns whether the editor takes a key that the host would otherwise use.
    pub(super) fn offer_key(&self, key: egui::Key, modifiers: egui::Modifiers, pressed: bool) -> bool {
        let is_taken = self.offered_keys.offer(key, modifiers, pressed);
        self.repaint.request_repaint_with(is_taken);
        is_taken
    }

    pub(super) fn set_scale(&self, scale: f64) -> Result<(), baseview::Error> {
        self.follow_screen()?;
        let before = self.native.size().physical;
        let points = self.geometry.shared.view().size;
        self.other_size(self.native.suggest_fallback_scale_factor(scale))?;
        // The system's own scale wins where there is one. Only the window's size tells which was taken.
        if self.native.size().physical != before || self.is_unmade.get() {
            self.geometry.scale.store(scale);
            self.rescaled(self.geometry.size(), self.geometry.native(points));
        }
        Ok(())
    }

    pub(super) fn set_size(&self, size: NativeSize<u32>) -> Result<(), baseview::Error> {
        self.follow_screen()?;
        self.geometry.agreed.store(Some(size));
        self.geometry.take_answer(size);
        self.resize(size).map(drop)
    }

    /// Asks the host for the size that the editor wants. Call it outside any call of the host's that may hold a lock.
    pub(super) fn serve(&self) {
        let Ok(mut host) = self.host.try_borrow_mut() else { return };
        // If this fails the window has closed, and needs no size.
        let _ = self.follow_screen();
        let Some(size) = self.geometry.wanted.take() else { return };
        let before = self.geometry.size();
        let is_granted = host.request_resize(size.into(), self.geometry.scale.load()).is_ok();
        // Not every host goes on to set the size.
        if self.geometry.size() == before {
            let _ = self.set_size(if is_granted { size } else { before });
        }
    }
}

impl Drop for OpenWindow {
    fn drop(&mut self) {
        self.geometry.agreed.store(None);
        // SAFETY: nothing uses the field after this.
        let native = unsafe { ManuallyDrop::take(&mut self.native) };
        self.closer.close(native, self.geometry.window.take(), &self.geometry.shared);
        self.geometry.screen_scale.store(None);
        self.geometry.wanted.store(None);
    }
}
