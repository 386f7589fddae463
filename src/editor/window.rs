//! The editor in a real window, for the plugin and the standalone app alike.
//!
//! Without EGL, the window needs an sRGB framebuffer from GLX, which Debian 13's Xvfb lacks.

use std::sync::Arc;

use egui::{Context, Rect, Ui, vec2};
use nice_plug_egui::{Frame, GraphicsConfig};

use super::view::Sizer;
use super::{Editor, Host, NativeWindow, Shared, theme};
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

    /// Framework fault: on macOS, baseview draws by a display link that views have had only since version 14.
    #[cfg(target_os = "macos")]
    pub(crate) fn is_supported() -> bool {
        use std::ffi::{c_char, c_void};

        #[link(name = "objc")]
        unsafe extern "C" {
            fn objc_getClass(name: *const c_char) -> *const c_void;
            fn sel_registerName(name: *const c_char) -> *const c_void;
            fn class_getInstanceMethod(class: *const c_void, selector: *const c_void) -> *const c_void;
        }
        // SAFETY: the names are C strings, and a class that is null has no methods.
        unsafe {
            let selector = sel_registerName(c"displayLinkWithTarget:selector:".as_ptr());
            !class_getInstanceMethod(objc_getClass(c"NSView".as_ptr()), selector).is_null()
        }
    }

    #[cfg(not(target_os = "macos"))]
    pub(crate) fn is_supported() -> bool {
        true
    }

    /// Dithering would add up to a visible pattern where hundreds of sparks overlap.
    pub(crate) fn graphics() -> GraphicsConfig {
        GraphicsConfig { dithering: false, ..GraphicsConfig::default() }
    }

    /// Call it once for each window, before its first frame.
    pub(crate) fn build(context: &Context, frame: &mut Frame) {
        theme::install(context);
        frame.set_clear_color(theme::BACKDROP.into());
        #[cfg(target_os = "macos")]
        super::native::macos::track_pointer_always(frame.baseview_window());
    }

    /// Gives the editor the window, less a strip at the top, which is returned.
    pub(crate) fn show(&mut self, ui: &mut Ui, frame: &mut Frame, strip_height: f32) -> Rect {
        let size = frame.baseview_window().size().logical;
        let size = vec2(size.width as f32, size.height as f32);
        // In the frame in which the zoom changes, egui's own idea of the size is a guess.
        let whole = Rect::from_min_size(egui::Pos2::ZERO, size / ui.ctx().zoom_factor());
        let (strip, rest) = whole.split_top_bottom_at_y(strip_height);
        NativeWindow::of(frame.baseview_window()).note_in(ui.ctx());
        self.editor.show(ui, rest);
        self.sizer.follow(ui.ctx(), size, &mut self.shared.view());
        strip
    }
}
