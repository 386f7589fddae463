//! Keys that a host offers to the plugin before it uses them itself.
//!
//! REAPER on macOS does so with Space, the arrows and the like. A key that the plugin takes never reaches its window,
//! so it is put into the next frame from here.

use std::sync::{Arc, Mutex};

use egui::{Context, Event, Key, Modifiers, Plugin, RawInput};

use crate::editor::panics::caught;
use crate::store::lock;

/// The keys on their way to a text field. `None` while no field has the keyboard.
#[derive(Clone, Default)]
pub(crate) struct OfferedKeys(Arc<Mutex<Option<Vec<Event>>>>);

impl OfferedKeys {
    /// Call it after each frame.
    pub(in crate::editor) fn follow(&self, context: &Context) {
        // egui keeps the first plugin of a type, and ignores the others.
        context.add_plugin(self.clone());
        let is_typing = context.text_edit_focused();
        let waiting = &mut *lock(&self.0);
        *waiting = is_typing.then(|| waiting.take().unwrap_or_default());
    }

    /// Returns whether the editor takes the key, which then needs a frame.
    pub(crate) fn offer(&self, key: Key, modifiers: Modifiers, pressed: bool) -> bool {
        let Some(waiting) = &mut *lock(&self.0) else { return false };
        if pressed {
            // Not every host goes on to offer the release.
            let event = |pressed| Event::Key { key, physical_key: None, pressed, repeat: false, modifiers };
            waiting.extend([event(true), event(false)]);
            waiting.extend((key == Key::Space).then(|| Event::Text(" ".to_owned())));
        }
        true
    }
}

impl Plugin for OfferedKeys {
    fn debug_name(&self) -> &'static str {
        "offered keys"
    }

    fn input_hook(&mut self, _: &Context, input: &mut RawInput) {
        caught(|| lock(&self.0).as_mut().map(|waiting| input.events.append(waiting)));
    }
}
