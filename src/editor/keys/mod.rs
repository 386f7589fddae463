//! Which keys are the editor's, and passing the others to the host, so that the space bar still starts the song.
//!
//! Framework fault: on X11 and Windows, baseview keeps every key that comes to its window, whatever the editor says.

#[cfg(windows)]
mod win32;
#[cfg(target_os = "linux")]
mod x11;

use egui::{Context, Event, Key, Plugin, Popup, RawInput};
use nice_plug_egui::KeyCapture;

#[cfg(windows)]
pub(super) use win32::Forwarder;
#[cfg(target_os = "linux")]
pub(super) use x11::Forwarder;

/// macOS passes on the keys that the editor does not capture.
#[cfg(not(any(windows, target_os = "linux")))]
pub(super) struct Forwarder;

#[cfg(not(any(windows, target_os = "linux")))]
impl Forwarder {
    pub(super) fn new(_window: raw_window_handle::RawWindowHandle) -> Option<Self> {
        Some(Self)
    }

    pub(super) fn follow(&mut self, _claim: Claim) {}
}

/// What the editor wants of the keyboard, as of the last frame.
#[derive(Clone, Copy, Default)]
pub(super) struct Claim {
    is_typing: bool,
    has_popup: bool,
}

impl Claim {
    pub(super) fn of(context: &Context) -> Self {
        Self { is_typing: context.text_edit_focused(), has_popup: Popup::is_any_open(context) }
    }

    /// `key` is `None` for one that no shortcut has.
    fn takes(self, key: Option<Key>, command: bool) -> bool {
        self.is_typing || (key == Some(Key::Z) && command) || (key == Some(Key::Escape) && self.has_popup)
    }

    pub(super) fn capture(self) -> KeyCapture {
        if self.is_typing {
            return KeyCapture::CaptureAll;
        }
        let names = ["z", "Z"].into_iter().chain(self.has_popup.then_some("Escape"));
        KeyCapture::CaptureKeys(names.filter_map(|name| name.parse().ok()).collect())
    }
}

/// Hides the host's keys from the editor, where Tab and Space would choose a button and press it.
#[derive(Default)]
pub(super) struct Filter(pub(super) Claim);

impl Plugin for Filter {
    fn debug_name(&self) -> &'static str {
        "key filter"
    }

    fn input_hook(&mut self, _: &Context, input: &mut RawInput) {
        input.events.retain(|event| match event {
            Event::Key { key, modifiers, pressed: true, .. } => self.0.takes(Some(*key), modifiers.command),
            _ => true,
        });
    }
}
