//! The editor in a real window, for the plugin and the standalone app alike.

use std::sync::Arc;

use egui::{Context, Rect, Ui, vec2};
use nice_plug_egui::{Frame, GraphicsConfig, Key, KeyCapture};

use super::view::Sizer;
use super::{Editor, Host, Shared, theme};
use crate::presets::Folder;

pub(crate) struct Window {
    pub(crate) editor: Editor,
    shared: Arc<Shared>,
    sizer: Sizer,
}

impl Window {
    pub(crate) fn new(host: Box<dyn Host>, shared: Arc<Shared>, feed: Arc<super::Feed>) -> Self {
        let sizer = Sizer::new(&shared.view());
        Self { editor: Editor::new(host, Arc::clone(&shared), feed, Folder::of_user()), shared, sizer }
    }

    /// Dithering would add up to a visible pattern where hundreds of sparks overlap.
    pub(crate) fn graphics() -> GraphicsConfig {
        GraphicsConfig { dithering: false, ..GraphicsConfig::default() }
    }

    pub(crate) fn build(&self, context: &Context, frame: &mut Frame) {
        theme::install(context);
        frame.set_clear_color(theme::BACKDROP.into());
    }

    /// Gives the editor the window, less a strip at the top, which is returned.
    pub(crate) fn show(&mut self, ui: &mut Ui, frame: &mut Frame, strip_height: f32) -> Rect {
        // Keys are the host's, so that the space bar still starts the song, unless something is being typed.
        let undo_keys = || KeyCapture::CaptureKeys(["z", "Z"].map(|key| Key::Character(key.into())).into());
        frame.set_key_capture(if ui.ctx().text_edit_focused() { KeyCapture::CaptureAll } else { undo_keys() });
        let size = frame.baseview_window().size().logical;
        let size = vec2(size.width as f32, size.height as f32);
        // In the frame in which the zoom changes, egui's own idea of the size is a guess.
        let whole = Rect::from_min_size(egui::Pos2::ZERO, size / ui.ctx().zoom_factor());
        let (strip, rest) = whole.split_top_bottom_at_y(strip_height);
        self.editor.show(ui, rest);
        self.sizer.follow(ui.ctx(), size, &mut self.shared.view());
        strip
    }
}
