use egui::{Key, Modifiers, vec2};

use super::Rig;
use crate::editor::view::DEFAULT_POINTS;
use crate::engine::{Engine, Param};
use crate::store::StoreLink;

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

#[test]
fn undo_and_the_other_side_bring_back_what_was_frozen() {
    let mut rig = Rig::new();
    let mut store_link = StoreLink::new(rig.shared.store.clone());
    let mut engine = Engine::new(48_000.0, 1, &rig.settings()).unwrap();
    store_link.activate(48_000.0);
    // Each click is followed by another note. Gives the frequency of the strongest sine that is then held.
    let mut note_hz = 200.0;
    let mut held_hz_after = |rig: &mut Rig, button: &str| {
        rig.ui.click(button);
        note_hz += 100.0;
        let mut note: Vec<_> =
            (0..24_000).map(|n| 0.3 * (n as f32 * note_hz / 48e3 * std::f32::consts::TAU).sin()).collect();
        store_link.before_block(&mut engine, &[&mut note], &[], None);
        engine.set_settings(&rig.settings());
        store_link.restore(&mut engine);
        engine.process(&mut [&mut note], &[]);
        store_link.after_block(&engine);
        let numbers = rig.shared.store.frozen()?;
        let sines = numbers[2..].chunks(5).take(numbers[1] as usize);
        sines.max_by(|a, b| a[1].total_cmp(&b[1])).map(|sine| sine[0].round())
    };
    assert_eq!(held_hz_after(&mut rig, "Freeze"), Some(300.0));
    ["Locks", "Lock Frozen sound", "Locks"].into_iter().for_each(|button| rig.ui.click(button));
    for (button, is_held) in [
        ("Next preset", false),
        ("Undo", true),
        ("Undo", false),
        ("Redo", true),
        ("B", true),
        ("Freeze", false),
        ("A", true),
        ("B", false),
    ] {
        assert_eq!(held_hz_after(&mut rig, button), is_held.then_some(300.0), "after {button}");
    }
    let other = held_hz_after(&mut rig, "Freeze");
    assert!(other.is_some_and(|hz| hz > 1000.0));
    for (button, hz) in [("Copy to the other side", other), ("A", other), ("Undo", Some(300.0)), ("Redo", other)] {
        assert_eq!(held_hz_after(&mut rig, button), hz, "after {button}");
    }
}
