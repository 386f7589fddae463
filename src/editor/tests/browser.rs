//! Finding presets: the search, the shelves and the favourites.

use std::fs;

use egui::Key;
use egui_kittest::kittest::{NodeT, Queryable};

use super::Rig;
use super::presets::folder;
use crate::editor::view::{DEFAULT_POINTS, SMALLEST_POINTS};
use crate::engine::{Param, Settings};
use crate::presets::{Favourites, Preset};

fn listed(rig: &Rig) -> Vec<String> {
    let labels = rig.ui.0.query_all_by_label_contains("Preset ").filter_map(|node| node.accesskit_node().label());
    labels.filter_map(|label| Some(label.strip_prefix("Preset ")?.to_owned())).collect()
}

#[test]
fn each_preset_loads_from_its_shelf_with_nothing_cut_short_and_a_star_marks_a_change() {
    let mut rig = Rig::open(SMALLEST_POINTS, Default::default(), Default::default());
    rig.ui.click("Browse presets");
    for presets in Preset::built_in().chunk_by(|a, b| a.category == b.category) {
        rig.ui.click(&format!("Show {}", presets[0].category));
        for preset in presets {
            rig.ui.click(&format!("Preset {}", preset.name));
            assert_eq!(rig.settings(), preset.applied_to(&Settings::default()));
            assert!(rig.ui.says(&preset.description) && !rig.ui.says("*"), "{}", preset.name);
            assert_eq!(rig.ui.texts().into_iter().find(|text| text.2), None, "{} is cut short", preset.name);
        }
    }
    rig.automate(Param::Mix, 12.0);
    assert!(rig.ui.says(" *"));
}

#[test]
fn the_open_browser_leaves_the_display_whole_and_offers_the_macros() {
    for size in [SMALLEST_POINTS, DEFAULT_POINTS] {
        let mut rig = Rig::open(size, Default::default(), Default::default());
        let display = rig.ui.rect("Spectrum");
        rig.ui.click("Browse presets");
        assert_eq!(rig.ui.rect("Spectrum"), display);
        assert!(
            ["Search presets", "Preset Default", "Macro 4"]
                .iter()
                .all(|name| rig.ui.rect(name).top() > display.bottom())
        );
    }
}

#[test]
fn typing_searches_at_once_and_the_keys_try_what_is_found() {
    let mut rig = Rig::new();
    rig.ui.click("Browse presets");
    assert!(rig.ui.0.ctx.text_edit_focused());
    rig.ui.type_text("ONLY noise");
    assert_eq!(listed(&rig)[0], "Noise only");
    assert!(!rig.ui.has("Preset Cloud"));
    rig.ui.key(Key::Enter);
    assert_eq!(rig.shared.view().preset, "Noise only");
    rig.ui.enter("Search presets", "zzz");
    assert!(rig.ui.says("No preset matches") && rig.shared.view().preset == "Noise only");
    rig.ui.key(Key::Escape);
    assert!(rig.ui.has("Dissolve"));

    rig.ui.click("Browse presets");
    rig.ui.type_text("riser");
    let found = listed(&rig);
    for (key, place) in [(Key::ArrowDown, 0), (Key::ArrowDown, 1), (Key::ArrowUp, 0), (Key::ArrowUp, found.len() - 1)] {
        rig.ui.key(key);
        assert_eq!(rig.shared.view().preset, found[place]);
    }
    rig.ui.click("Next preset");
    assert_eq!(rig.shared.view().preset, found[0]);
}

#[test]
fn the_words_that_producers_search_for_find_something() {
    for word in ["riser", "fall", "drone", "freeze", "bass", "sub", "gate", "pump", "reverb", "morph", "vocoder"] {
        let mut rig = Rig::new();
        rig.ui.click("Browse presets");
        rig.ui.type_text(word);
        assert!(!listed(&rig).is_empty(), "{word}");
    }
}

#[test]
fn escape_closes_one_thing_at_a_time() {
    let mut rig = Rig::new();
    ["Browse presets", "Save preset"].into_iter().for_each(|button| rig.ui.click(button));
    rig.ui.key(Key::Escape);
    assert!(!rig.ui.has("Preset name field") && rig.ui.has("Search presets"));
    rig.ui.key(Key::Escape);
    assert!(!rig.ui.has("Search presets"));
}

#[test]
fn a_saved_category_and_description_are_in_the_file_on_a_shelf_and_found_by_search() {
    let mut rig = Rig::new();
    rig.ui.click("Save preset");
    rig.ui.type_text("Thud");
    rig.ui.click("Category: Drums");
    rig.ui.enter("Description field", "For the \"intro\".");
    rig.ui.click("Save preset");
    rig.ui.type_text("Steps");
    rig.ui.click("Category: Drums");
    rig.ui.enter("Category field", "Foley");
    let saved = Preset::load(&folder(&rig).path_of("Thud")).unwrap();
    assert_eq!([saved.category, saved.description], ["Drums", "For the \"intro\"."]);

    ["Browse presets", "Show Foley"].into_iter().for_each(|button| rig.ui.click(button));
    assert_eq!(listed(&rig), ["Steps"]);
    rig.ui.click("Show Drums");
    assert!(rig.ui.has("Preset Thud") && rig.ui.has("Preset Sizzle") && !rig.ui.has("Preset Steps"));
    rig.ui.enter("Search presets", "drums \"intro");
    assert_eq!(listed(&rig), ["Thud"]);
}

#[test]
fn favourites_are_shared_by_instances_and_follow_a_preset_that_is_renamed_or_deleted() {
    let mut rig = Rig::new();
    rig.ui.enter("Save preset", "Mine");
    for button in ["Browse presets", "Show Voice", "Favourite Cloud", "Favourite Choir", "Show Yours"] {
        rig.ui.click(button);
    }
    Favourites::set(&folder(&rig), "Tide", true).unwrap();
    for button in ["Favourite Mine", "Show Favourites", "Favourite Choir"] {
        rig.ui.click(button);
    }
    assert_eq!(listed(&rig), ["Cloud", "Tide", "Mine"]);
    rig.ui.enter("Rename Mine", "Ours");
    assert_eq!(listed(&rig), ["Cloud", "Tide", "Ours"]);
    ["Delete Ours", "Delete"].into_iter().for_each(|button| rig.ui.click(button));
    assert_eq!(fs::read_to_string(folder(&rig).path().join("favourites.txt")).unwrap(), "Cloud\nTide\n");
}

#[test]
fn a_list_of_favourites_is_read_as_editors_save_it_and_one_that_is_not_text_is_left_alone() {
    let mut rig = Rig::new();
    let path = folder(&rig).path().join("favourites.txt");
    fs::create_dir(folder(&rig).path()).unwrap();
    fs::write(&path, "\u{feff}cloud \r\n\r\nSLOW\u{a0}BLOOM\r\nNot installed").unwrap();
    ["Browse presets", "Show Favourites"].into_iter().for_each(|button| rig.ui.click(button));
    assert_eq!(listed(&rig), ["Cloud", "Slow bloom"]);

    let damaged = b"Cloud\nabc\0\x01\x02def\n";
    fs::write(&path, damaged).unwrap();
    rig.ui.click("Favourite Cloud");
    assert!(rig.ui.says("favourites.txt, line 2"));
    assert_eq!(fs::read(&path).unwrap(), damaged);
}
