//! Which keys are the editor's, and passing the others to the host, so that the space bar still starts the song.
//!
//! Framework fault: on X11 and Windows, baseview keeps every key that comes to its window, whatever the editor says.

mod offered;
#[cfg(windows)]
mod win32;
#[cfg(target_os = "linux")]
mod x11;

use egui::{Context, Event, Id, Key, Plugin, Popup, RawInput};
use nice_plug_egui::{Frame, KeyCapture};
use raw_window_handle::HasWindowHandle;

use super::panics::caught;
pub(crate) use offered::OfferedKeys;
#[cfg(windows)]
use win32::Forwarder;
#[cfg(target_os = "linux")]
use x11::Forwarder;

/// macOS passes on the keys that the editor does not capture.
#[cfg(not(any(windows, target_os = "linux")))]
struct Forwarder;

#[cfg(not(any(windows, target_os = "linux")))]
impl Forwarder {
    fn new(_window: raw_window_handle::RawWindowHandle) -> Option<Self> {
        Some(Self)
    }

    fn follow(&mut self, _claim: Claim) {}
}

/// Shares the keys between a host and an editor inside its window. It belongs on the window's thread.
pub(crate) struct Keyboard {
    offered: OfferedKeys,
    forwarder: Option<Forwarder>,
}

impl Keyboard {
    pub(crate) fn new(offered: OfferedKeys) -> Self {
        Self { offered, forwarder: None }
    }

    pub(crate) fn attach(&mut self, frame: &Frame) {
        self.forwarder =
            frame.baseview_window().window_handle().ok().and_then(|handle| Forwarder::new(handle.as_raw()));
    }

    /// Call it after each frame.
    pub(crate) fn follow(&mut self, context: &Context, frame: &mut Frame) {
        self.offered.follow(context);
        let claim = Claim::of(context);
        frame.set_key_capture(claim.capture());
        if let Some(forwarder) = &mut self.forwarder {
            forwarder.follow(claim);
            context.plugin_or_default::<Filter>().lock().0 = claim;
        }
    }
}

const ESCAPE_CLAIM: &str = "escape claim";

/// Call it in every frame for a panel that Escape closes, as it does a popup.
pub(super) fn claim_escape(context: &Context) {
    let pass = context.cumulative_pass_nr();
    context.data_mut(|data| data.insert_temp(Id::unique(ESCAPE_CLAIM), pass));
}

/// What the editor wants of the keyboard, as of the last frame.
#[derive(Clone, Copy, Default)]
pub(super) struct Claim {
    is_typing: bool,
    has_popup: bool,
}

impl Claim {
    fn of(context: &Context) -> Self {
        let claimed_in = context.data(|data| data.get_temp::<u64>(Id::unique(ESCAPE_CLAIM)));
        let is_claimed = claimed_in.is_some_and(|pass| pass + 1 >= context.cumulative_pass_nr());
        Self { is_typing: context.text_edit_focused(), has_popup: Popup::is_any_open(context) || is_claimed }
    }

    /// `key` is `None` for one that no shortcut has.
    fn takes(self, key: Option<Key>, command: bool) -> bool {
        self.is_typing || (key == Some(Key::Z) && command) || (key == Some(Key::Escape) && self.has_popup)
    }

    fn capture(self) -> KeyCapture {
        if self.is_typing {
            return KeyCapture::CaptureAll;
        }
        let names = ["z", "Z"].into_iter().chain(self.has_popup.then_some("Escape"));
        KeyCapture::CaptureKeys(names.filter_map(|name| name.parse().ok()).collect())
    }
}

/// Hides the host's keys from the editor, where Tab and Space would choose a button and press it.
#[derive(Default)]
struct Filter(Claim);

impl Plugin for Filter {
    fn debug_name(&self) -> &'static str {
        "key filter"
    }

    fn input_hook(&mut self, _: &Context, input: &mut RawInput) {
        caught(|| {
            input.events.retain(|event| match event {
                Event::Key { key, modifiers, pressed: true, .. } => self.0.takes(Some(*key), modifiers.command),
                _ => true,
            });
        });
    }
}
