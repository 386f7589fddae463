use std::fs;

use egui::{Event, Key};

use super::Rig;
use crate::editor::Shared;
use crate::editor::view::DEFAULT_POINTS;
use crate::engine::{Param, Settings};
use crate::presets::{Folder, Preset};

pub(super) fn folder(rig: &Rig) -> Folder {
    Folder::new(rig.home.path().join("presets"))
}

#[test]
fn next_and_previous_go_round_every_preset_and_leave_resolution_and_bypass_alone() {
    let mut rig = Rig::new();
    rig.automate(Param::Resolution, 2.0);
    rig.automate(Param::Bypass, 1.0);
    let start = rig.settings();
    let presets = Preset::built_in();
    for preset in presets.iter().chain([&Preset::factory()]) {
        rig.ui.click("Next preset");
        assert_eq!(rig.settings(), preset.applied_to(&start), "{}", preset.name);
        assert_eq!([rig.value(Param::Resolution), rig.value(Param::Bypass)], [2.0, 1.0]);
    }
    rig.ui.click("Previous preset");
    assert_eq!(rig.shared.view().preset, presets[presets.len() - 1].name);
}

fn names(rig: &Rig) -> Vec<String> {
    folder(rig).presets().into_iter().map(|(_, preset)| preset.unwrap().name).collect()
}

#[test]
fn the_users_presets_can_be_renamed_and_deleted_and_nothing_is_lost_unasked() {
    let mut rig = Rig::new();
    ["One", "Two"].into_iter().for_each(|name| rig.ui.enter("Save preset", name));
    rig.ui.click("Browse presets");
    assert!(!rig.ui.has("Delete Cloud"));
    rig.ui.click("Show Yours");
    rig.ui.enter("Rename Two", "One");
    assert!(rig.ui.says("already have") && names(&rig) == ["One", "Two"]);
    rig.ui.click("Cancel");
    rig.ui.enter("Rename Two", "Three");
    assert!(names(&rig) == ["One", "Three"] && rig.shared.view().preset == "Three");
    for (answer, left) in [("Cancel", 2), ("Delete", 1)] {
        rig.ui.click("Delete One");
        rig.ui.click(answer);
        assert_eq!(names(&rig).len(), left);
    }
    assert!(rig.ui.has("Preset Three") && !rig.ui.has("Preset One"));
}

#[test]
fn a_preset_that_hides_a_built_in_one_says_so() {
    let mut rig = Rig::new();
    rig.ui.click("Save preset");
    rig.ui.0.event(Event::Text("cloud".into()));
    rig.ui.pause();
    assert!(rig.ui.says("will hide the built-in"));
    rig.ui.0.key_press(Key::Enter);
    rig.ui.pause();
    rig.ui.click("Browse presets");
    rig.ui.type_text("cloud");
    assert!(rig.ui.says("hides built-in") && rig.ui.has("Preset Cloud"));
}

#[test]
fn new_instances_start_from_the_users_default_and_say_if_it_is_damaged() {
    let mut rig = Rig::new();
    let start = |rig: &Rig| Shared::default().start_from_default(Some(&folder(rig)));
    rig.automate(Param::Resolution, 0.0);
    rig.ui.click("Browse presets");
    rig.ui.click("Save as my default");
    let first = rig.settings();
    rig.automate(Param::Mix, 12.0);
    rig.ui.click("Save as my default");
    assert_eq!(start(&rig), first);
    rig.ui.click("Replace");
    assert_eq!(start(&rig), rig.settings());

    // A running instance keeps its latency.
    rig.ui.0.key_press(Key::Escape);
    rig.automate(Param::Resolution, 2.0);
    assert!(!rig.ui.says("Default *"));
    ["Next preset", "Previous preset"].into_iter().for_each(|button| rig.ui.click(button));
    assert_eq!([rig.value(Param::Mix), rig.value(Param::Resolution)], [12.0, 2.0]);

    fs::write(folder(&rig).path_of("Default"), "version = 2\nmix = much").unwrap();
    let shared = std::sync::Arc::<Shared>::default();
    assert_eq!(shared.start_from_default(Some(&folder(&rig))), Settings::default());
    assert!(Rig::open(DEFAULT_POINTS, Default::default(), shared).ui.says("Default.toml, line 2"));
}

#[test]
fn the_default_entry_puts_every_control_back() {
    let mut rig = Rig::new();
    for label in ["Browse presets", "Preset Cloud", "Preset Default"] {
        rig.ui.click(label);
    }
    assert_eq!(rig.settings(), Settings::default());
}

#[test]
fn a_preset_saved_under_any_name_stays_in_the_folder_and_loads_again() {
    let mut rig = Rig::new();
    // As in the real window, letters that the font lacks are drawn as boxes.
    rig.ui.0.ctx.set_missing_glyph_policy(egui::MissingGlyphPolicy::Tofu);
    for (mix, name) in [(10.0, "../../Flûte à bec"), (20.0, "AC/DC: live?"), (30.0, "Хор"), (40.0, "合唱")] {
        rig.automate(Param::Mix, mix);
        rig.ui.enter("Save preset", name);
        assert_eq!(
            Preset::find(name.as_ref(), Some(&folder(&rig))).unwrap().applied_to(&rig.settings()),
            rig.settings()
        );
    }
    assert_eq!(fs::read_dir(rig.home.path()).unwrap().count(), 1);
    assert_eq!(fs::read_dir(folder(&rig).path()).unwrap().count(), 4);
    rig.load("AC/DC: live?");
    assert_eq!(rig.value(Param::Mix), 20.0);
}

#[test]
fn saving_by_mouse_alone_never_replaces_a_preset() {
    let mut rig = Rig::new();
    for _ in 0..2 {
        rig.ui.click("Save preset");
        rig.ui.click("Save");
    }
    assert_eq!(names(&rig), ["My preset 2", "My preset"]);
}

#[test]
fn a_damaged_preset_names_its_file_and_line_and_changes_nothing() {
    let mut rig = Rig::new();
    fs::create_dir(folder(&rig).path()).unwrap();
    fs::write(folder(&rig).path_of("torn"), "version = 1\nswarm = 10\nattraction = much\n").unwrap();
    rig.ui.click("Browse presets");
    rig.ui.click("Show Yours");
    rig.ui.click("Preset torn.toml");
    assert!(rig.ui.says("torn.toml") && rig.ui.says("line 3"), "{:?}", rig.ui.texts());
    assert_eq!(rig.gestures(), []);
    rig.ui.click("Dismiss");
    assert!(!rig.ui.says("line 3") && rig.gestures().is_empty());
}

#[test]
fn a_folder_that_cannot_be_made_is_reported() {
    let mut rig = Rig::new();
    fs::write(folder(&rig).path(), "a file in the way").unwrap();
    rig.ui.enter("Save preset", "Mine");
    assert!(rig.ui.says("make the folder"));
    assert_eq!(rig.shared.view().preset, "");
}
