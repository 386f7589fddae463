//! The view, called as a host calls it: through functions that abort the process if a panic reaches them.

use std::sync::atomic::Ordering::Relaxed;

use nice_plug::prelude::Params;

use super::*;
use crate::plugin::editor_link::EditorLink;
use crate::plugin::links::Links;

fn view() -> (ComPtr<IPlugView>, Arc<Links>) {
    let links = Links::take();
    let editor = EditorLink::new(&links.parameters).editor(&links.parameters, &links.outbox).unwrap();
    let view = View::create(editor, Relay::new(links.clone(), Vec::new()), Rc::default());
    // SAFETY: the one reference to the view is ours.
    (unsafe { ComPtr::from_raw(view) }.unwrap(), links)
}

#[test]
fn a_panic_in_a_call_is_an_error_to_the_host_and_the_project_can_still_be_saved() {
    let ((view, links), mut rect) = (view(), rect_of(0, 0, NativeSize::new(1000, 700)));
    let (shared, saved) = (&links.parameters.shared, links.parameters.serialize_fields());
    shared.injected_faults.store(3, Relaxed);
    // SAFETY: the rectangle outlives the calls, and the fault comes before the parent is looked at.
    let results =
        unsafe { [view.getSize(&mut rect), view.onSize(&mut rect), view.attached(std::ptr::dangling_mut(), PLATFORM)] };
    assert_eq!(results, [kInternalError; 3]);
    assert!(shared.take_notice().unwrap().text().contains("internal fault"));
    assert_eq!(links.parameters.serialize_fields(), saved);
    // SAFETY: as above.
    assert_eq!(unsafe { view.getSize(&mut rect) }, kResultOk);
}

#[test]
fn space_is_known_by_its_code_or_its_character_and_letters_are_left_to_the_window() {
    let space = VirtualKeyCodes_::KEY_SPACE as int16;
    let found = [(0, space), (b' ', 0), (b'a', 0), (0, -1)].map(|(text, code)| keys::editing_key(text.into(), code));
    assert_eq!(found, [Some(egui::Key::Space), Some(egui::Key::Space), None, None]);
    assert_eq!(keys::modifiers(KeyModifier_::kShiftKey as int16), egui::Modifiers::SHIFT);
    // SAFETY: the call takes no pointers.
    assert_eq!(unsafe { view().0.onKeyDown(0, space, 0) }, kResultFalse);
}
