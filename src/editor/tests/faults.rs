//! Panics in the editor, of which the host must notice nothing.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use egui::vec2;

use super::{Daw, Screen};
use crate::editor::view::DEFAULT_POINTS;
use crate::editor::{Editor, Host, Shared, Supervisor, Tap};
use crate::engine::Param;

const RECOVERED: &str = "The editor met an internal fault and started again";
const STOPPED: &str = "The editor met an internal fault and has stopped";

struct Rig {
    ui: Screen<Supervisor<Editor>>,
    daw: Arc<Mutex<Daw>>,
    shared: Arc<Shared>,
}

impl Rig {
    /// Every frame panics while `is_faulty` says so.
    fn open(shared: Arc<Shared>, is_faulty: fn(&Editor) -> bool) -> Self {
        let daw = Arc::<Mutex<Daw>>::default();
        let feed = Tap::default().feed();
        let its_daw = daw.clone();
        let its_shared = shared.clone();
        let make = move || Editor::new(Box::new(its_daw.clone()), its_shared.clone(), feed.clone(), None);
        let ui = Screen::new(DEFAULT_POINTS, Supervisor::new(shared.clone(), make), move |ui, rect, supervisor| {
            supervisor.show(ui, |editor, ui| {
                editor.show(ui, rect);
                assert!(!is_faulty(editor), "an injected fault");
            });
        });
        Self { ui, daw, shared }
    }

    fn new() -> Self {
        Self::open(Arc::default(), |_| false)
    }

    fn fail(&mut self, times: u32) {
        self.shared.injected_faults.store(times, Relaxed);
        self.ui.pause();
    }
}

#[test]
fn a_panic_in_a_drag_ends_the_gesture_tells_the_user_and_leaves_an_editor_that_works() {
    let mut rig = Rig::new();
    let knob = rig.ui.rect("Mix").center();
    let before = rig.daw.value(Param::Mix);
    rig.ui.press(knob, true);
    rig.ui.0.hover_at(knob + vec2(0.0, 40.0));
    rig.ui.0.run_steps(2);
    let dragged = rig.daw.value(Param::Mix);
    assert!(dragged < before && rig.daw.lock().unwrap().held == [Param::Mix]);

    rig.fail(1);
    assert!(rig.ui.says(RECOVERED) && rig.shared.view.is_poisoned());
    assert_eq!(rig.daw.lock().unwrap().held, []);
    rig.ui.press(knob + vec2(0.0, 80.0), false);
    assert_eq!(rig.daw.value(Param::Mix), dragged);
    rig.ui.click("Undo");
    assert_eq!(rig.daw.value(Param::Mix), before);
}

#[test]
fn faults_with_good_seconds_between_them_never_stop_the_editor() {
    let mut rig = Rig::new();
    for _ in 0..5 {
        rig.fail(1);
        assert!(rig.ui.says(RECOVERED));
        rig.ui.click("Dismiss");
        assert!(!rig.ui.says(RECOVERED));
    }
}

#[test]
fn a_page_that_always_panics_is_closed_and_the_rest_goes_on() {
    let mut rig = Rig::open(Arc::default(), |editor| editor.shared.view().page == Some(1));
    rig.shared.view().page = Some(1);
    rig.ui.pause();
    assert!(rig.ui.says(RECOVERED) && rig.ui.has("Mix"));
    assert_eq!(rig.shared.view().page, None);
}

#[test]
fn an_editor_that_always_panics_gives_way_to_a_message_until_it_is_opened_again() {
    let mut rig = Rig::new();
    rig.fail(u32::MAX);
    let faults_left = rig.shared.injected_faults.load(Relaxed);
    rig.ui.pause();
    assert!(rig.ui.says(STOPPED) && !rig.ui.has("Mix"));
    assert_eq!(rig.shared.injected_faults.swap(0, Relaxed), faults_left);

    drop(rig.ui);
    assert!(Rig::open(rig.shared, |_| false).ui.has("Mix"));
}

#[test]
fn a_panic_while_the_editor_closes_still_ends_its_gestures() {
    let mut rig = Rig::new();
    rig.ui.press(rig.ui.rect("Scatter").center(), true);
    assert_eq!(rig.daw.lock().unwrap().held, [Param::Scatter]);
    rig.daw.lock().unwrap().is_unreadable = true;
    drop(rig.ui);
    let daw = rig.daw.lock().unwrap();
    assert_eq!((&daw.finished[..], daw.settings.get(Param::Scatter)), (&[Param::Scatter][..], 0.0));
}
