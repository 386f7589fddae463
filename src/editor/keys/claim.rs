//! Which keys the editor wants for itself.

use egui::{Context, Id, Key, Popup};
use nice_plug_egui::KeyCapture;

const ESCAPE_CLAIM: &str = "escape claim";

/// Call it in every frame for a panel that Escape closes, as it does a popup.
pub(in crate::editor) fn claim_escape(context: &Context) {
    let pass = context.cumulative_pass_nr();
    context.data_mut(|data| data.insert_temp(Id::unique(ESCAPE_CLAIM), pass));
}

/// What the editor wants of the keyboard, as of the last frame.
#[derive(Clone, Copy, Default)]
pub(in crate::editor) struct Claim {
    pub(super) is_typing: bool,
    has_popup: bool,
}

impl Claim {
    pub(super) fn of(context: &Context) -> Self {
        let claimed_in = context.data(|data| data.get_temp::<u64>(Id::unique(ESCAPE_CLAIM)));
        let is_claimed = claimed_in.is_some_and(|pass| pass + 1 >= context.cumulative_pass_nr());
        Self { is_typing: context.text_edit_focused(), has_popup: Popup::is_any_open(context) || is_claimed }
    }

    /// `key` is `None` for one that no shortcut has.
    pub(super) fn takes(self, key: Option<Key>, command: bool) -> bool {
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
