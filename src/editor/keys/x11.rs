//! Hears the window's keys on a connection of its own, and sends those of the host to the window around it.

use std::error::Error;

use egui::Key;
use raw_window_handle::RawWindowHandle;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    ChangeWindowAttributesAux, ConnectionExt, EventMask, InputFocus, KEY_PRESS_EVENT, KEY_RELEASE_EVENT, KeyButMask,
    KeyPressEvent,
};
use x11rb::rust_connection::RustConnection;

use super::claim::Claim;

const ESCAPE_SYMBOL: u32 = 0xff1b;
/// The most releases of one key that baseview may have missed since text was last typed.
const MOST_LOST_RELEASES: usize = 64;

pub(in crate::editor) struct Forwarder {
    connection: RustConnection,
    window: u32,
    claim: Claim,
    /// The host gets the release of each key whose press it got.
    hosts_keys: Vec<u8>,
}

impl Forwarder {
    pub(in crate::editor) fn new(window: RawWindowHandle) -> Option<Self> {
        let RawWindowHandle::Xlib(handle) = window else { return None };
        let window = handle.window as u32;
        let (connection, _) = x11rb::connect(None).ok()?;
        let keys = ChangeWindowAttributesAux::new().event_mask(EventMask::KEY_PRESS | EventMask::KEY_RELEASE);
        connection.change_window_attributes(window, &keys).ok()?.check().ok()?;
        Some(Self { connection, window, claim: Claim::default(), hosts_keys: Vec::new() })
    }

    /// Call it after each frame. Every key event causes a frame, so none waits long.
    pub(in crate::editor) fn follow(&mut self, claim: Claim) {
        while let Ok(Some(event)) = self.connection.poll_for_event() {
            if let Event::KeyPress(key) | Event::KeyRelease(key) = event {
                // A window that has just closed needs no keys.
                let _ = self.pass_on(key);
            }
        }
        if claim.is_typing && !self.claim.is_typing {
            // The click on the field may have had the window manager give the keys back to the host's window.
            let _ = self.connection.set_input_focus(InputFocus::PARENT, self.window, x11rb::CURRENT_TIME);
            let _ = self.release_modifiers();
        }
        self.claim = claim;
    }

    /// Framework fault: baseview holds a modifier down until it has seen a release for each press. If a shortcut opens
    /// a window of the host's, that one gets the release, and letters are typed as control characters from then on.
    /// The presses cannot be counted here, since GTK sends its keys to baseview's connection alone.
    fn release_modifiers(&self) -> Result<(), Box<dyn Error>> {
        let down = self.connection.query_keymap()?.reply()?.keys;
        let is_up = |&code: &u8| code != 0 && down[usize::from(code / 8)] & (1 << (code % 8)) == 0;
        for detail in self.connection.get_modifier_mapping()?.reply()?.keycodes.into_iter().filter(is_up) {
            let release =
                KeyPressEvent { response_type: KEY_RELEASE_EVENT, detail, event: self.window, ..Default::default() };
            for _ in 0..MOST_LOST_RELEASES {
                self.connection.send_event(false, self.window, EventMask::KEY_RELEASE, release)?.ignore_error();
            }
        }
        Ok(self.connection.flush()?)
    }

    fn pass_on(&mut self, event: KeyPressEvent) -> Result<(), Box<dyn Error>> {
        let mask = match event.response_type {
            KEY_PRESS_EVENT => {
                let symbols = self.connection.get_keyboard_mapping(event.detail, 1)?.reply()?.keysyms;
                let key = match symbols.first() {
                    Some(&ESCAPE_SYMBOL) => Some(Key::Escape),
                    symbol => (symbol == Some(&'z'.into())).then_some(Key::Z),
                };
                if self.claim.takes(key, event.state.contains(KeyButMask::CONTROL)) {
                    return Ok(());
                }
                self.hosts_keys.push(event.detail);
                EventMask::KEY_PRESS
            }
            KEY_RELEASE_EVENT if self.hosts_keys.contains(&event.detail) => {
                self.hosts_keys.retain(|&code| code != event.detail);
                EventMask::KEY_RELEASE
            }
            // A key that the host has sent us has another type, and must not go round in a circle.
            _ => return Ok(()),
        };
        // Toolkits look at the window that an event names, so it must name the one that listens.
        let mut tree = self.connection.query_tree(self.window)?.reply()?;
        while tree.parent != tree.root {
            if self.connection.get_window_attributes(tree.parent)?.reply()?.all_event_masks.contains(mask) {
                let event = KeyPressEvent { event: tree.parent, child: x11rb::NONE, ..event };
                return Ok(self.connection.send_event(false, tree.parent, mask, event)?.check()?);
            }
            tree = self.connection.query_tree(tree.parent)?.reply()?;
        }
        Ok(())
    }
}
