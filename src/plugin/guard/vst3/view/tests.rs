//! The view, called as a host calls it: through functions that abort the process if a panic reaches them.

use std::sync::atomic::Ordering::Relaxed;

use nice_plug::editor::dpi::NativeSize;
use nice_plug::prelude::Params;

use super::*;
use crate::plugin::editor_link::EditorLink;
use crate::plugin::links::Links;

fn view() -> (ComPtr<IPlugView>, Arc<Links>) {
    let links = Links::take();
    let editor = EditorLink::new(&links.parameters).editor(&links.parameters, &links.outbox).unwrap();
    let view = PlugView::create(editor, Relay::new(links.clone(), Vec::new()), Rc::default());
    // SAFETY: the one reference to the view is ours.
    (unsafe { ComPtr::from_raw(view) }.unwrap(), links)
}

#[test]
fn a_panic_in_a_call_is_an_error_to_the_host_and_the_project_can_still_be_saved() {
    let (view, links) = view();
    let mut rect = rect_of(0, 0, NativeSize::new(1000, 700));
    let shared = &links.parameters.shared;
    let saved = links.parameters.serialize_fields();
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

#[cfg(target_os = "linux")]
#[test]
#[ignore = "needs Xvfb"]
fn on_a_screen_the_view_takes_keys_from_when_a_field_opens_until_escape_closes_it() {
    use x11rb::connection::Connection;

    use crate::editor::tests::until;

    let (view, _links) = view();
    let (screen, _) = x11rb::connect(None).unwrap();
    // SAFETY: the parent is the screen itself, which outlives the view.
    assert_eq!(unsafe { view.attached(screen.setup().roots[0].root as usize as *mut _, PLATFORM) }, kResultOk);
    // SAFETY: the call takes no pointers.
    let takes = |code: VirtualKeyCodes| unsafe { view.onKeyDown(0, code as int16, 0) } == kResultTrue;
    assert!(!takes(VirtualKeyCodes_::KEY_SPACE));

    let (_, [left, top, right, bottom]) = crate::editor_route([1120.0, 720.0], &[], "Mix value").unwrap().remove(0);
    let click = format!("mousemove {:.0} {:.0} click 1 sleep 0.5", (left + right) / 2.0, (top + bottom) / 2.0);
    until("the field", || {
        assert!(std::process::Command::new("xdotool").args(click.split(' ')).status().unwrap().success());
        takes(VirtualKeyCodes_::KEY_SPACE)
    });
    assert!(takes(VirtualKeyCodes_::KEY_ESCAPE));
    until("the field to close", || !takes(VirtualKeyCodes_::KEY_SPACE));
    // SAFETY: the view is attached.
    assert_eq!(unsafe { view.removed() }, kResultOk);
}
