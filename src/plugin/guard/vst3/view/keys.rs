//! VST3's keys as egui's.

use egui::{Key, Modifiers};
use vst3::Steinberg::KeyModifier_::*;
use vst3::Steinberg::VirtualKeyCodes_::*;
use vst3::Steinberg::{KeyModifier, VirtualKeyCodes, char16, int16};

const EDITING_KEYS: [(VirtualKeyCodes, Key); 13] = [
    (KEY_SPACE, Key::Space),
    (KEY_BACK, Key::Backspace),
    (KEY_DELETE, Key::Delete),
    (KEY_RETURN, Key::Enter),
    (KEY_ENTER, Key::Enter),
    (KEY_ESCAPE, Key::Escape),
    (KEY_TAB, Key::Tab),
    (KEY_LEFT, Key::ArrowLeft),
    (KEY_RIGHT, Key::ArrowRight),
    (KEY_UP, Key::ArrowUp),
    (KEY_DOWN, Key::ArrowDown),
    (KEY_HOME, Key::Home),
    (KEY_END, Key::End),
];

/// `None` for letters and the like. The system gives those to the window, with the accents that VST3 leaves out.
pub(super) fn editing_key(character: char16, code: int16) -> Option<Key> {
    let listed = EDITING_KEYS.into_iter().find(|key| key.0 == code as VirtualKeyCodes);
    listed.map(|key| key.1).or((character == char16::from(b' ')).then_some(Key::Space))
}

/// VST3's command key is Cmd on macOS and Ctrl elsewhere. Its control key is the Ctrl of macOS.
pub(super) fn modifiers(flags: int16) -> Modifiers {
    let has = |flag: KeyModifier| flags as KeyModifier & flag != 0;
    let is_mac = cfg!(target_os = "macos");
    Modifiers {
        alt: has(kAlternateKey),
        ctrl: has(if is_mac { kControlKey } else { kCommandKey }),
        shift: has(kShiftKey),
        mac_cmd: is_mac && has(kCommandKey),
        command: has(kCommandKey),
    }
}
