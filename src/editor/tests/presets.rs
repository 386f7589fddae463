use std::fs;

use super::Rig;
use crate::engine::{Param, Settings};
use crate::presets::{Folder, Preset};

fn folder(rig: &Rig) -> Folder {
    Folder::new(rig.home.path().join("presets"))
}

#[test]
fn next_and_previous_go_round_every_preset_and_leave_resolution_and_bypass_alone() {
    let mut rig = Rig::new();
    rig.automate(Param::Resolution, 2.0);
    rig.automate(Param::Bypass, 1.0);
    let (start, presets) = (rig.settings(), Preset::built_in());
    for preset in presets.iter().chain(&presets[..1]) {
        rig.ui.click("Next preset");
        assert_eq!(rig.settings(), preset.applied_to(&start), "{}", preset.name);
        assert_eq!([rig.value(Param::Resolution), rig.value(Param::Bypass)], [2.0, 1.0]);
    }
    rig.ui.click("Previous preset");
    assert_eq!(rig.shared.view().preset, presets[presets.len() - 1].name);
}

#[test]
fn the_browser_loads_each_preset_and_a_star_marks_a_change() {
    let mut rig = Rig::new();
    rig.ui.click("Browse presets");
    for preset in Preset::built_in() {
        rig.ui.click(&format!("Preset {}", preset.name));
        assert_eq!(rig.settings(), preset.applied_to(&Settings::default()));
        assert!(rig.ui.says(&preset.description) && !rig.ui.says("*"), "{}", preset.name);
        assert!(rig.ui.texts().iter().all(|text| !text.2), "{} is cut short", preset.name);
    }
    rig.automate(Param::Mix, 12.0);
    assert!(rig.ui.says(" *"));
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
    rig.ui.click("Browse presets");
    rig.ui.click("Preset AC/DC: live?");
    assert_eq!(rig.value(Param::Mix), 20.0);
}

#[test]
fn saving_by_mouse_alone_never_replaces_a_preset() {
    let mut rig = Rig::new();
    for _ in 0..2 {
        rig.ui.click("Save preset");
        rig.ui.click("Save");
    }
    let names: Vec<_> = folder(&rig).presets().into_iter().map(|(_, preset)| preset.unwrap().name).collect();
    assert_eq!(names, ["My preset 2", "My preset"]);
}

#[test]
fn a_damaged_preset_names_its_file_and_line_and_changes_nothing() {
    let mut rig = Rig::new();
    fs::create_dir(folder(&rig).path()).unwrap();
    fs::write(folder(&rig).path_of("torn"), "version = 1\nswarm = 10\nattraction = much\n").unwrap();
    rig.ui.click("Browse presets");
    rig.ui.click("Preset torn.toml");
    assert!(rig.ui.says("torn.toml") && rig.ui.says("line 3"), "{:?}", rig.ui.texts());
    assert_eq!(rig.gestures(), []);
    rig.ui.click("Dismiss");
    assert!(!rig.ui.says("line 3"));
}

#[test]
fn a_folder_that_cannot_be_made_is_reported() {
    let mut rig = Rig::new();
    fs::write(folder(&rig).path(), "a file in the way").unwrap();
    rig.ui.enter("Save preset", "Mine");
    assert!(rig.ui.says("make the folder"));
    assert_eq!(rig.shared.view().preset, "");
}
