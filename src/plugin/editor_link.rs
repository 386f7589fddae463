//! Joins the editor to the plugin: its window in the host's, its gestures, and its share of the saved state.

use std::collections::BTreeMap;
use std::error::Error;
use std::sync::Arc;

use crossbeam::atomic::AtomicCell;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{EditorHandle, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::{EguiEditorHandle, EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, baseview};

use super::Parameters;
use crate::editor::view::View;
use crate::editor::{Feed, FirstFrame, Host, Shared, Tap, Window};
use crate::engine::{Engine, Param};

/// What the editor keeps in the project, such as its size and zoom.
#[derive(Default)]
pub(crate) struct SavedEditor(Arc<Shared>);

impl SavedEditor {
    pub(super) fn save(&self, fields: &mut BTreeMap<String, String>) {
        self.0.view().save(fields);
    }

    /// A field may be missing or hold anything. A damaged state comes with no fields, and changes nothing.
    pub(super) fn load(&self, fields: &BTreeMap<String, String>) {
        if !fields.is_empty() {
            *self.0.view() = View::load(fields);
        }
    }
}

pub(super) struct EditorLink {
    parameters: Arc<Parameters>,
    tap: Tap,
    rate_hz: f64,
}

impl EditorLink {
    pub(super) fn new(parameters: Arc<Parameters>) -> Self {
        Self { parameters, tap: Tap::default(), rate_hz: 48_000.0 }
    }

    /// Called once, when the host makes the plugin.
    pub(super) fn editor(&mut self) -> Option<Editor> {
        Some(Editor { parameters: self.parameters.clone(), feed: self.tap.feed(), screen_scale: Arc::new(1.0.into()) })
    }

    /// Called off the audio thread.
    pub(super) fn activate(&mut self, rate_hz: f32) {
        self.rate_hz = rate_hz.into();
    }

    /// On the audio thread.
    pub(super) fn before_block(&mut self, input: &[&mut [f32]], _sidechain: &[&mut [f32]]) {
        self.tap.before(input);
    }

    /// On the audio thread.
    pub(super) fn after_block(&mut self, engine: &mut Engine, output: &[&mut [f32]]) {
        self.tap.after(output, engine, self.rate_hz);
    }
}

struct Gestures(Arc<Parameters>, GuiContext);

impl Host for Gestures {
    fn value(&self, param: Param) -> f32 {
        self.0.value(param)
    }

    fn modulated(&self, param: Param) -> f32 {
        self.0.modulated(param)
    }

    fn begin(&self, param: Param) {
        self.0.begin(&self.1.param_setter(), param);
    }

    fn set(&self, param: Param, value: f32) {
        self.0.set(&self.1.param_setter(), param, value);
    }

    fn end(&self, param: Param) {
        self.0.end(&self.1.param_setter(), param);
    }
}

fn logical(size: egui::Vec2) -> LogicalSize<f32> {
    LogicalSize::new(size.x, size.y)
}

/// The framework's own editor keeps the size that it was made with, and never lets go of its app. This one makes
/// such an editor for each window, so that a window opens as the project saved it and leaves nothing behind.
pub(crate) struct Editor {
    parameters: Arc<Parameters>,
    feed: Arc<Feed>,
    /// Pixels to a point on the screen where the window last was.
    screen_scale: Arc<AtomicCell<f64>>,
}

impl nice_plug::editor::Editor for Editor {
    type Handle = Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Handle>, Box<dyn Error>> {
        let shared = self.parameters.editor.0.clone();
        let view = shared.view().clone();
        let state = EguiEditorState::from_size(logical(view.size / view.fitted_zoom()), view.fitted_zoom());
        let gestures = Box::new(Gestures(self.parameters.clone(), context.clone()));
        let first_frame = FirstFrame::default();
        let app = App {
            first_frame: first_frame.clone(),
            window: Window::new(gestures, shared, self.feed.clone()),
            screen_scale: self.screen_scale.clone(),
        };
        let settings = EguiNiceSettings::new()
            .with_tile("Sineswarm")
            .with_graphics_config(Window::graphics())
            .with_resize_hint(self.resize_hint());
        let editor = nice_plug_egui::create_egui_editor(state, self.feed.repaint.clone(), settings, app);
        let SpawnedEditor { handle, window } =
            editor.ok_or("no editor")?.spawn(parent, wait_for_parent, fallback_scale, context, host)?;
        self.screen_scale.store(window.size().scale_factor);
        let handle = Handle {
            inner: handle,
            first_frame,
            shared: self.parameters.editor.0.clone(),
            screen_scale: self.screen_scale.clone(),
        };
        Ok(SpawnedEditor { handle, window })
    }

    fn size(&self) -> NativeSize<u32> {
        NativeSize::from_size(logical(self.parameters.editor.0.view().size).into(), self.screen_scale.load())
    }

    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::resizable().with_min_logical_size(logical(View::smallest_window()))
    }
}

struct App {
    first_frame: FirstFrame,
    window: Window,
    screen_scale: Arc<AtomicCell<f64>>,
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        context: egui::Context,
        _: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), baseview::HandlerError> {
        self.first_frame.note(frame.baseview_window());
        self.window.build(&context, frame);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        self.screen_scale.store(frame.baseview_window().scale_factor());
        self.window.show(ui, frame, 0.0);
    }
}

/// Notes what the host does to the window, since it may ask for the size again before the next frame.
pub(crate) struct Handle {
    inner: EguiEditorHandle,
    first_frame: FirstFrame,
    shared: Arc<Shared>,
    screen_scale: Arc<AtomicCell<f64>>,
}

impl EditorHandle for Handle {
    type Window = baseview::Window;
    type Error = baseview::Error;

    fn set_fallback_scale_factor(&self, scale: f64, window: &Self::Window) -> Result<(), Self::Error> {
        let before = window.size().physical;
        self.inner.set_fallback_scale_factor(scale, window)?;
        // The system's own scale wins where there is one. Only the window's size tells which was taken.
        if window.size().physical != before {
            self.screen_scale.store(scale);
        }
        Ok(())
    }

    fn set_size(&self, size: NativeSize<u32>, window: &Self::Window) -> Result<(), Self::Error> {
        self.inner.set_size(size, window)?;
        let size = size.cast::<f32>().to_logical(self.screen_scale.load());
        self.shared.view().size = egui::vec2(size.width, size.height);
        Ok(())
    }

    fn adjust_size(&self, size: NativeSize<u32>, window: &Self::Window) -> Option<NativeSize<u32>> {
        self.inner.adjust_size(size, window)
    }

    fn run_until_closed(window: Self::Window) -> Result<(), Self::Error> {
        EguiEditorHandle::run_until_closed(window)
    }

    fn set_parent(&self, parent: ParentWindowHandle, window: &Self::Window) -> Result<(), Self::Error> {
        self.inner.set_parent(parent, window)
    }

    fn show(&self, window: &Self::Window) -> Result<(), Self::Error> {
        self.inner.show(window).inspect(|()| self.first_frame.prompt())
    }

    fn hide(&self, window: &Self::Window) -> Result<(), Self::Error> {
        self.inner.hide(window)
    }

    fn host_main_thread_callback(&self, window: &Self::Window) {
        self.inner.host_main_thread_callback(window);
    }

    fn state_changed(&self) {
        self.inner.state_changed();
    }

    fn param_value_changed(&self, id: &str, travel: f32) {
        self.inner.param_value_changed(id, travel);
    }

    fn param_modulation_changed(&self, id: &str, offset: f32) {
        self.inner.param_modulation_changed(id, offset);
    }
}
