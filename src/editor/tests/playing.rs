//! The small keyboard, the keys in the display, and a frozen sound in a preset.

use egui::{PointerButton, Pos2, pos2};

use super::Rig;
use crate::editor::locks::Lock;
use crate::engine::snapshot::{ShownKey, Snapshot};
use crate::engine::{Engine, Param};
use crate::store::StoreLink;

const RATE_HZ: f32 = 48_000.0;

/// The audio thread's side.
struct Band {
    store_link: StoreLink,
    engine: Engine,
}

impl Band {
    fn new(rig: &Rig) -> Self {
        let mut store_link = StoreLink::new(rig.shared.store.clone());
        store_link.activate(RATE_HZ.into());
        Self { store_link, engine: Engine::new(RATE_HZ.into(), 1, &rig.settings()).unwrap() }
    }

    /// Plays half a second of a tone.
    fn hear(&mut self, rig: &Rig, hz: f32) -> Snapshot {
        let Self { store_link, engine } = self;
        let mut tone: Vec<_> =
            (0..24_000).map(|n| 0.3 * (n as f32 * hz / RATE_HZ * std::f32::consts::TAU).sin()).collect();
        store_link.before_block(engine, &[&mut tone], &[], None);
        engine.set_settings(&rig.settings());
        store_link.restore(engine);
        engine.process(&mut [&mut tone], &[]);
        store_link.after_block(engine);
        let mut snapshot = Snapshot::default();
        engine.snapshot(&mut snapshot);
        snapshot
    }

    fn keys(&mut self, rig: &Rig) -> Vec<u8> {
        let mut keys: Vec<_> = self.hear(rig, 300.0).keys.iter().map(|shown| shown.key).collect();
        keys.sort_unstable();
        keys
    }

    fn loudest_hz(&mut self, rig: &Rig, input_hz: f32) -> f32 {
        self.hear(rig, input_hz).sines.iter().max_by(|a, b| a.amplitude.total_cmp(&b.amplitude)).unwrap().hz.round()
    }
}

/// A point that is so many white keys along the keyboard, and so far down it.
fn at(rig: &Rig, whites: f32, down: f32) -> Pos2 {
    let board = rig.ui.rect("Keyboard");
    pos2(board.left() + board.width() * whites / 15.0, board.top() + down * board.height())
}

#[test]
fn the_small_keyboard_plays_slides_and_holds_keys_and_lets_go_when_it_closes() {
    let mut rig = Rig::new();
    let mut band = Band::new(&rig);
    rig.reveal(Param::KeyGate);
    rig.ui.press(at(&rig, 5.5, 0.95), true);
    let front = band.hear(&rig, 300.0).keys[0];
    assert_eq!((front.key, front.hz), (57, 220.0));
    rig.ui.0.hover_at(at(&rig, 1.0, 0.1));
    rig.ui.pause();
    let back = band.hear(&rig, 300.0).keys[0];
    assert!(back.key == 49 && back.gain < 0.5 * front.gain, "{back:?}");
    rig.ui.press(at(&rig, 1.0, 0.1), false);
    rig.ui.pause();
    assert_eq!(band.keys(&rig), [0; 0]);

    let click = |rig: &mut Rig, button, whites| {
        let point = at(rig, whites, 0.8);
        [true, false].into_iter().for_each(|pressed| rig.ui.press_with(button, point, pressed));
        rig.ui.pause();
    };
    [0.5, 2.5, 14.5].into_iter().for_each(|whites| click(&mut rig, PointerButton::Secondary, whites));
    assert_eq!(band.keys(&rig), [48, 52, 72]);
    click(&mut rig, PointerButton::Primary, 2.5);
    rig.reveal(Param::Pitch);
    assert_eq!(band.keys(&rig), [48, 72], "on another page");
    band.engine.reset();
    band.store_link.note_reset();
    assert_eq!(band.keys(&rig), [48, 72], "after a reset");
    rig.shared.store.editor_keys.let_go();
    rig.reveal(Param::KeyGate);
    assert_eq!(band.keys(&rig), [0; 0], "once the host has hidden the window");
    click(&mut rig, PointerButton::Secondary, 0.5);
    assert_eq!(band.keys(&rig), [48]);

    let Rig { ui, shared, daw, .. } = rig;
    drop(ui);
    band.store_link.before_block(&mut band.engine, &[], &[], None);
    assert_eq!(band.keys(&Rig::open(super::DEFAULT_POINTS, daw, shared)), [0; 0]);
}

#[test]
fn the_display_names_the_held_keys_where_they_sound_and_says_why_the_gate_is_silent() {
    let mut rig = Rig::new();
    rig.automate(Param::KeyGate, 1.0);
    assert!(rig.ui.says("the effect is silent until you play"));
    let keys = [(61, 277.2, true), (70, 932.3, true), (66, 370.0, false)];
    rig.play(2, |now| {
        now.keys = keys.map(|(key, hz, is_held)| ShownKey { key, hz, gain: 1.0, is_held }).into_iter().collect()
    });
    assert!(!rig.ui.says("the effect is silent") && !rig.ui.says("F#4"));
    let x_of = |rig: &Rig, name: &str| rig.ui.texts().iter().find(|text| text.0 == name).unwrap().1.center().x;
    let semitone = (x_of(&rig, "C5") - x_of(&rig, "C4")) / 12.0;
    for (name, semitones) in [("C#4", 1.0), ("A#4", 22.0)] {
        assert!((x_of(&rig, name) - x_of(&rig, "C4") - semitones * semitone).abs() < 2.0, "{name}");
    }

    let before = x_of(&rig, "C4");
    rig.automate(Param::Tuning, 415.3);
    assert!((before - x_of(&rig, "C4") - semitone).abs() < 1.0, "the notes' names follow the tuning");
}

#[test]
fn a_preset_keeps_the_frozen_sound_and_loading_it_can_be_undone() {
    let mut rig = Rig::new();
    let mut band = Band::new(&rig);
    rig.ui.click("Freeze");
    assert_eq!(band.loudest_hz(&rig, 300.0), 300.0);
    rig.ui.enter("Save preset", "Vowel");
    assert!(!rig.ui.says("Vowel *"));
    for _ in ["off", "on"] {
        rig.ui.click("Freeze");
        assert_eq!(band.loudest_hz(&rig, 700.0), 700.0);
    }
    rig.ui.pause();
    assert!(rig.ui.says("Vowel *"), "another frozen sound is a change");
    rig.toggle_locks(&[Lock::Frozen]);
    rig.load("Vowel");
    assert_eq!(band.loudest_hz(&rig, 800.0), 300.0);
    rig.ui.pause();
    assert!(!rig.ui.says("Vowel *"));
    for (button, hz) in [("Undo", 700.0), ("Redo", 300.0)] {
        rig.ui.click(button);
        assert_eq!(band.loudest_hz(&rig, 800.0), hz, "after {button}");
    }
}
