//! What stays while presets come and go.

use std::collections::BTreeMap;

use super::Rig;
use super::target::{open, wav};
use crate::editor::locks::Lock;
use crate::editor::view::View;
use crate::engine::{Frozen, Param, Settings};
use crate::presets::Preset;

impl Rig {
    pub(super) fn toggle_locks(&mut self, locks: &[Lock]) {
        self.ui.click("Locks");
        locks.iter().for_each(|lock| self.ui.click(&format!("Lock {}", lock.name())));
        self.ui.click("Locks");
    }

    fn locks(&self) -> Vec<Lock> {
        Lock::ALL.into_iter().filter(|&lock| self.shared.view().locks.has(lock)).collect()
    }

    /// Clicks Freeze, and stands in for the engine, which would then report what it holds.
    fn freeze(&mut self) -> Vec<f32> {
        let numbers = vec![0.5, 1.0, 330.0, 0.2, 0.2, 0.0, 0.0];
        self.ui.click("Freeze");
        self.shared.store.set_frozen(Frozen::from_numbers(&numbers));
        numbers
    }
}

#[test]
fn with_every_lock_closed_each_preset_brings_all_but_what_is_locked() {
    let mut rig = Rig::new();
    let path = wav(&rig, "bars.wav", 4, 100);
    open(&mut rig, &path);
    let sound = rig.shared.store.target();
    let frozen = rig.freeze();
    rig.toggle_locks(&[Lock::Key, Lock::Range, Lock::Mix]);
    let own = [
        (Param::Target, 1.0),
        (Param::TargetBeats, 8.0),
        (Param::Freeze, 1.0),
        (Param::Key, 6.0),
        (Param::Scale, 7.0),
        (Param::Tuning, 432.0),
        (Param::RangeLow, 173.0),
        (Param::RangeHigh, 9100.0),
        (Param::Mix, 71.0),
    ];
    own[3..].iter().for_each(|&(param, value)| rig.automate(param, value));
    for preset in Preset::built_in() {
        rig.ui.click("Next preset");
        let mut wanted = preset.applied_to(&Settings::default());
        own.iter().for_each(|&(param, value)| wanted.set(param, value).unwrap());
        assert_eq!(rig.settings(), wanted, "{}", preset.name);
        assert!(rig.shared.store.target() == sound && rig.shared.store.frozen().as_ref() == Some(&frozen));
        let brings_sound = preset.stored_sound().is_some() || preset.frozen_numbers().is_some();
        assert_eq!([rig.ui.says(" *"), rig.ui.says("is locked")], [brings_sound; 2], "{}", preset.name);
    }
}

#[test]
fn a_file_is_locked_as_it_loads_until_the_user_says_otherwise() {
    let mut rig = Rig::new();
    let path = wav(&rig, "mine.wav", 1, 100);
    open(&mut rig, &path);
    assert!(rig.ui.says("It is locked, so presets keep it"));
    for (button, locks) in [("Undo", vec![]), ("Redo", vec![Lock::Target])] {
        rig.ui.click(button);
        assert_eq!(rig.locks(), locks);
    }
    rig.load("Beat gate");
    assert_eq!(rig.shared.store.target().name(), "mine.wav");
    assert!(rig.ui.says("Your target is locked"));
    (0..4).for_each(|_| rig.ui.pause());
    assert!(!rig.ui.says("Your target is locked"));

    rig.daw.lock().unwrap().is_unsaved = false;
    rig.toggle_locks(&[Lock::Target]);
    assert!(rig.daw.lock().unwrap().is_unsaved);
    rig.load("Beat gate");
    assert_eq!(rig.shared.store.target().name(), "Beat");
}

#[test]
fn what_the_user_froze_is_locked_until_they_let_it_go_and_what_a_preset_froze_is_not() {
    let mut rig = Rig::new();
    let own = rig.freeze();
    rig.load("Frozen bell");
    assert!(rig.shared.store.frozen() == Some(own) && rig.ui.says("Your frozen sound is locked"));
    rig.ui.click("Freeze");
    rig.load("Frozen bell");
    let bell = Preset::find("Frozen bell".as_ref(), None).unwrap();
    assert_eq!((rig.value(Param::Freeze), rig.shared.store.frozen().as_deref()), (1.0, bell.frozen_numbers()));
    rig.load("Cloud");
    assert_eq!(rig.value(Param::Freeze), 0.0);
}

#[test]
fn a_project_keeps_its_locks_and_one_from_before_them_has_its_own_sounds_locked() {
    let mut rig = Rig::new();
    let opened = |rig: &Rig, fields: &BTreeMap<_, _>| View::load(fields, &rig.shared.store).locks.to_text();
    assert_eq!(opened(&rig, &BTreeMap::new()), "");
    let path = wav(&rig, "mine.wav", 1, 100);
    open(&mut rig, &path);
    rig.freeze();
    rig.toggle_locks(&[Lock::Target, Lock::Frozen, Lock::Mix, Lock::Key]);
    let mut fields = BTreeMap::new();
    rig.shared.view().save(&mut fields);
    assert_eq!([opened(&rig, &fields), opened(&rig, &BTreeMap::new())], ["key mix", "target frozen"]);
}
