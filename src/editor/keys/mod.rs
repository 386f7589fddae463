//! Passes the keys that the editor does not want to the host, so that the space bar still starts the song.
//!
//! Framework fault: on X11 and Windows, baseview keeps every key that comes to its window, whatever the editor says.

mod claim;
mod offered;
#[cfg(windows)]
mod win32;
#[cfg(target_os = "linux")]
mod x11;

use egui::{Context, Event, Plugin, RawInput};
use nice_plug_egui::Frame;
use raw_window_handle::HasWindowHandle;

use super::panics::caught;
use claim::Claim;
pub(super) use claim::claim_escape;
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
pub(crate) struct KeyRouter {
    offered: OfferedKeys,
    forwarder: Option<Forwarder>,
}

impl KeyRouter {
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
            context.plugin_or_default::<KeyFilter>().lock().0 = claim;
        }
    }
}

/// Hides the host's keys from the editor, where Tab and Space would choose a button and press it.
#[derive(Default)]
struct KeyFilter(Claim);

impl Plugin for KeyFilter {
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
