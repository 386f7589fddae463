//! The macros' page, and the menus that assign a source by clicks.

use egui::vec2;

use super::Rig;
use crate::editor::dimming;
use crate::editor::view::SMALLEST_POINTS;
use crate::engine::{Param, RouteSource, Settings};
use crate::presets::Preset;

#[test]
fn a_macro_that_moves_nothing_says_so_when_it_is_turned_and_is_assigned_by_clicks() {
    let mut rig = Rig::new();
    let knob = rig.ui.rect("Macro 2").center();
    rig.ui.press(knob, true);
    rig.ui.0.hover_at(knob - vec2(0.0, 40.0));
    rig.ui.0.run_steps(2);
    assert!(rig.ui.says("moves nothing yet"));
    rig.ui.press(knob, false);
    for button in ["Assign Macro 2", "Move Pitch", "Move Blur", "Move Mix", "Move Blur", "Assign Macro 2"] {
        rig.ui.click(button);
    }
    assert_eq!(rig.settings().routing, Settings::of(&[("macro_2:pitch", "25"), ("macro_2:mix", "-50")]).routing);
    assert!(rig.ui.says("↑ Pitch") && rig.ui.says("↓ Mix"));
}

#[test]
fn hits_are_routed_to_a_control_by_clicks_alone() {
    let mut rig = Rig::new();
    for button in ["Modulate page", "Hit source", "Assign Hit", "Move Dissolve"] {
        rig.ui.click(button);
    }
    rig.ui.enter("Hit to Dissolve value", "-60");
    assert_eq!(rig.settings(), Settings::of(&[("hit:dissolve", "-60")]));
}

#[test]
fn each_preset_outside_basic_has_named_macros_that_move_something_and_fit_the_smallest_window() {
    let mut rig = Rig::open(SMALLEST_POINTS, Default::default(), Default::default());
    for preset in Preset::built_in() {
        rig.ui.click("Next preset");
        assert_eq!(rig.ui.texts().into_iter().find(|text| text.2), None, "{}", preset.name);
        let settings = rig.settings();
        assert!(preset.category == "Basic" || settings.routing.uses(RouteSource::Macro2), "{}", preset.name);
        for (source, knob) in RouteSource::MACROS.into_iter().zip(Param::MACROS) {
            let is_named = !settings.routing.given_name(source).is_empty();
            let is_awake = dimming::remedies(&settings)[knob as usize].is_none();
            assert_eq!([settings.routing.uses(source), is_awake], [is_named; 2], "{knob:?} of {}", preset.name);
        }
    }
}
