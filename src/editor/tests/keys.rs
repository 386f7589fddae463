//! Keys that come by way of the host.

use std::sync::{Arc, Mutex};

use egui::{Event, Key, Modifiers};

use super::{Daw, Screen};
use crate::editor::view::DEFAULT_POINTS;
use crate::editor::{Editor, OfferedKeys, Shared, Tap};
use crate::presets::Folder;

#[test]
fn offered_keys_edit_a_name_while_it_is_typed_and_are_the_hosts_otherwise() {
    let home = tempfile::tempdir().unwrap();
    let shared = Arc::<Shared>::default();
    let keys = OfferedKeys::default();
    let daw = Arc::<Mutex<Daw>>::default();
    let folder = Folder::new(home.path().to_owned());
    let editor = Editor::new(Box::new(daw), shared.clone(), Tap::default().feed(), Some(folder));
    let mut ui = Screen::new(DEFAULT_POINTS, (editor, keys.clone()), |ui, rect, (editor, keys)| {
        editor.show(ui, rect);
        keys.follow(ui.ctx());
    });
    let offer = |key| [true, false].map(|pressed| keys.offer(key, Modifiers::NONE, pressed));
    assert_eq!(offer(Key::Space), [false; 2]);

    ui.click("Save preset");
    for (text, key) in [("Low", Key::Space), ("humm", Key::Backspace), ("s", Key::Enter)] {
        ui.0.event(Event::Text(text.to_owned()));
        ui.0.step();
        assert_eq!(offer(key), [true; 2]);
        ui.pause();
    }
    assert_eq!(shared.view().preset, "Low hums");
    assert_eq!(offer(Key::Space), [false; 2]);
}
