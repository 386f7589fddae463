//! Joins the editor to the plugin: it feeds the editor from the audio thread, and implements nice-plug's editor traits.

use std::error::Error;
use std::sync::Arc;

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{EditorHandle, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::baseview::{self, HandlerError};

use super::editor_window::{Geometry, OpenWindow};
use super::outbox::Outbox;
use super::parameters::Parameters;
use crate::editor::view::DEFAULT_POINTS;
use crate::editor::{Feed, Shared, Supervisor, Tap, Window};
use crate::engine::Engine;
use crate::store::{SongPosition, StoreLink};

const FAULT: &str = "the editor has met an internal fault";

pub(super) struct EditorLink {
    tap: Tap,
    pub(super) store_link: StoreLink,
    rate_hz: f64,
}

impl EditorLink {
    pub(super) fn new(parameters: &Parameters) -> Self {
        Self { tap: Tap::default(), store_link: StoreLink::new(parameters.shared.store.clone()), rate_hz: 48_000.0 }
    }

    /// Called once, when the host makes the plugin. Without an editor, hosts show their own controls.
    pub(super) fn editor(&self, parameters: &Parameters, outbox: &Arc<Outbox>) -> Option<EditorFactory> {
        let shared = parameters.shared.clone();
        let outbox = outbox.clone();
        let geometry = Arc::new(Geometry::new(shared.clone()));
        Window::is_supported().then(|| EditorFactory { shared, outbox, feed: self.tap.feed(), geometry })
    }

    /// Called off the audio thread.
    pub(super) fn activate(&mut self, rate_hz: f32) {
        self.rate_hz = rate_hz.into();
        self.store_link.activate(self.rate_hz);
    }

    /// On the audio thread.
    pub(super) fn before_block(
        &mut self,
        engine: &mut Engine,
        input: &[&mut [f32]],
        sidechain: &[&mut [f32]],
        song: Option<SongPosition>,
    ) {
        self.store_link.before_block(engine, input, sidechain, song);
        self.tap.before(input);
    }

    /// On the audio thread.
    pub(super) fn after_block(&mut self, engine: &mut Engine, output: &[&mut [f32]]) {
        self.store_link.after_block(engine);
        self.tap.after(output, engine, self.rate_hz);
    }
}

/// Makes the editor's windows. Each opens as the project saved it, and leaves nothing behind.
#[derive(Clone)]
pub(crate) struct EditorFactory {
    shared: Arc<Shared>,
    outbox: Arc<Outbox>,
    feed: Arc<Feed>,
    pub(super) geometry: Arc<Geometry>,
}

impl EditorFactory {
    /// `scale` is the screen's pixels to a point, if the host has given it.
    pub(super) fn open(
        &self,
        parent: Option<ParentWindowHandle>,
        scale: Option<f64>,
        host: HostMethods,
    ) -> Result<OpenWindow, baseview::Error> {
        let Self { shared, outbox, feed, .. } = self.clone();
        let make = move || Window::new(Box::new(outbox.clone()), shared.clone(), feed.clone());
        let window = Supervisor::new(self.shared.clone(), make);
        OpenWindow::new(window, self.feed.repaint.clone(), self.geometry.clone(), parent, scale, host)
    }

    pub(super) fn repaint(&self) {
        self.feed.repaint.request_repaint();
    }

    /// Every call from the host runs in this. `None` after a panic, which the next frame tells the user of.
    pub(super) fn guarded<T>(&self, call: impl FnOnce() -> T) -> Option<T> {
        let outcome = self.shared.guarded(call);
        self.feed.repaint.request_repaint_with(outcome.is_none());
        outcome
    }
}

/// Only the CLAP wrapper opens the editor this way.
impl nice_plug::editor::Editor for EditorFactory {
    type Handle = Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        _wait_for_parent: bool,
        scale: Option<f64>,
        _: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Handle>, Box<dyn Error>> {
        let host = host.ok_or("the editor needs a host")?;
        let window = self.guarded(|| self.open(parent, scale, host)).ok_or(FAULT)??;
        Ok(SpawnedEditor { handle: Handle(self.clone()), window })
    }

    fn size(&self) -> NativeSize<u32> {
        self.guarded(|| self.geometry.size()).unwrap_or_else(|| self.geometry.native(DEFAULT_POINTS))
    }

    fn resize_hint(&self) -> ResizeHint {
        Geometry::resize_hint()
    }
}

pub(crate) struct Handle(EditorFactory);

impl Handle {
    fn guarded(&self, call: impl FnOnce() -> Result<(), baseview::Error>) -> Result<(), baseview::Error> {
        self.0.guarded(call).unwrap_or_else(|| Err(HandlerError::from_boxed(FAULT.into()).into()))
    }
}

impl EditorHandle for Handle {
    type Window = OpenWindow;
    type Error = baseview::Error;

    fn set_fallback_scale_factor(&self, scale: f64, window: &OpenWindow) -> Result<(), Self::Error> {
        self.guarded(|| window.set_scale(scale))
    }

    fn set_size(&self, size: NativeSize<u32>, window: &OpenWindow) -> Result<(), Self::Error> {
        self.guarded(|| window.set_size(size))
    }

    fn adjust_size(&self, size: NativeSize<u32>, window: &OpenWindow) -> Option<NativeSize<u32>> {
        self.0.guarded(|| window.geometry.nearest_size(size))
    }

    /// It is for the framework's standalone wrapper, which is not used.
    fn run_until_closed(_: OpenWindow) -> Result<(), Self::Error> {
        Ok(())
    }

    fn set_parent(&self, parent: ParentWindowHandle, window: &OpenWindow) -> Result<(), Self::Error> {
        self.guarded(|| window.set_parent(parent))
    }

    fn show(&self, window: &OpenWindow) -> Result<(), Self::Error> {
        self.guarded(|| window.show())
    }

    fn hide(&self, window: &OpenWindow) -> Result<(), Self::Error> {
        self.guarded(|| window.hide())
    }

    fn host_main_thread_callback(&self, window: &OpenWindow) {
        self.0.guarded(|| window.serve());
    }

    fn state_changed(&self) {
        self.0.repaint();
    }

    fn param_value_changed(&self, _id: &str, _travel: f32) {
        self.0.repaint();
    }

    fn param_modulation_changed(&self, _id: &str, _offset: f32) {
        self.0.repaint();
    }
}
