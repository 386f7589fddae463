use egui::{Key, Modifiers, vec2};

use super::Rig;
use crate::editor::view::DEFAULT_POINTS;
use crate::engine::Param;

#[test]
fn undo_and_redo_walk_through_drags_and_presets_one_step_each() {
    let mut rig = Rig::new();
    let mut states = vec![rig.settings()];
    rig.ui.drag("Force pad", vec2(-30.0, -20.0));
    states.push(rig.settings());
    rig.ui.click("Next preset");
    states.push(rig.settings());
    rig.ui.turn_wheel("Mix", -4);
    states.push(rig.settings());
    assert!(states.windows(2).all(|pair| pair[0] != pair[1]));

    for state in states.iter().rev().skip(1) {
        rig.ui.click("Undo");
        assert_eq!(rig.settings(), *state);
    }
    assert_eq!(rig.shared.view().preset, "");
    for state in &states[1..] {
        rig.ui.0.key_press_modifiers(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
        rig.ui.pause();
        assert_eq!(rig.settings(), *state);
    }
}

#[test]
fn undo_leaves_automation_alone_and_outlasts_the_window() {
    let mut rig = Rig::new();
    rig.ui.enter("Mix value", "30");
    rig.automate(Param::Morph, 40.0);
    drop(rig.ui);
    let mut rig = Rig::open(DEFAULT_POINTS, rig.daw, rig.shared);
    rig.ui.click("Undo");
    assert_eq!([rig.value(Param::Mix), rig.value(Param::Morph)], [100.0, 40.0]);
    rig.ui.click("Redo");
    assert_eq!(rig.value(Param::Mix), 30.0);
}

#[test]
fn a_and_b_keep_their_own_sounds_and_one_can_be_copied_over_the_other() {
    let mut rig = Rig::new();
    rig.ui.enter("Mix value", "30");
    rig.ui.click("B");
    assert_eq!(rig.value(Param::Mix), 30.0);
    rig.ui.enter("Mix value", "60");
    for (button, mix) in
        [("A", 30.0), ("B", 60.0), ("Copy to the other side", 60.0), ("A", 60.0), ("Undo", 30.0), ("Undo", 100.0)]
    {
        rig.ui.click(button);
        assert_eq!(rig.value(Param::Mix), mix, "after {button}");
    }
}
