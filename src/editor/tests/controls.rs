use egui::{Event, Modifiers, PointerButton, Pos2, Shape, vec2};

use super::Rig;
use crate::editor::controls::choice::{LONGEST_LIST, title};
use crate::editor::shown_route::DEPTH_PARAMS;
use crate::editor::theme;
use crate::engine::settings::{Kind, Param, Solo};

/// The depths are rows in the list of routes.
fn is_depth(param: Param) -> bool {
    DEPTH_PARAMS.iter().any(|entry| entry.2 == param)
}

pub(super) fn numbers() -> impl Iterator<Item = Param> {
    Param::ALL.iter().copied().filter(|&param| param.spec().variants().is_empty() && !is_depth(param))
}

#[test]
fn every_knob_answers_a_drag_the_wheel_and_a_double_click_as_gestures() {
    let mut rig = Rig::new();
    for param in numbers() {
        let spec = param.spec();
        let home = spec.travel_of(spec.default);
        let way = if spec.travel_of(spec.default) > 0.5 { -1 } else { 1 };
        rig.reveal(param);
        rig.ui.drag(spec.name, vec2(0.0, -44.0 * way as f32));
        let dragged = spec.travel_of(rig.value(param));
        assert!((dragged - home - 0.2 * way as f32).abs() < 0.02, "{param:?} went from {home} to {dragged}");
        rig.ui.turn_wheel(spec.name, 3 * way);
        assert!((spec.travel_of(rig.value(param)) - dragged) * way as f32 > 0.0, "{param:?}");
        rig.ui.click_times(spec.name, 2);
        assert_eq!(rig.settings(), Default::default(), "{param:?}");
        // A press is a touch, which hosts record too, so the double click makes two.
        assert_eq!(rig.gestures(), [param; 4]);
    }
}

#[test]
fn every_knob_takes_a_typed_value_with_its_unit() {
    let mut rig = Rig::new();
    for param in numbers() {
        let text = param.spec().display(param.spec().value_at(0.37));
        rig.reveal(param);
        rig.ui.enter(&format!("{} value", param.spec().name), &text);
        assert_eq!(param.spec().display(rig.value(param)), text);
    }
    rig.reveal(Param::High);
    rig.ui.enter("Swarm ceiling value", "2,5 kHz");
    rig.reveal(Param::Noise);
    rig.ui.enter("Noise value", "-inf");
    assert_eq!([rig.value(Param::High), rig.value(Param::Noise)], [2500.0, f32::NEG_INFINITY]);
}

#[test]
fn a_frequency_can_be_typed_as_a_note_in_the_songs_tuning() {
    let mut rig = Rig::new();
    for (note, hz) in [("A3", 220.0), ("f#2", 92.5), (" Bb 1", 58.3), ("Cb4", 246.9), ("B#3", 261.6)] {
        rig.ui.enter("Range low edge value", note);
        assert_eq!((rig.value(Param::RangeLow), rig.gestures()), (hz, vec![Param::RangeLow]), "{note}");
    }
    rig.automate(Param::Tuning, 432.0);
    rig.reveal(Param::High);
    rig.ui.enter("Swarm ceiling value", "A6");
    assert_eq!(rig.value(Param::High), 1728.0);
    for wrong in ["H3", "A", "C0", "A-3"] {
        rig.ui.enter("Swarm ceiling value", wrong);
        assert!(rig.ui.says("or a note such as A3.") && rig.value(Param::High) == 1728.0, "{wrong}");
        rig.ui.key(egui::Key::Escape);
    }
}

#[test]
fn the_swarm_fade_follows_a_sideways_drag_to_both_ends() {
    let mut rig = Rig::new();
    rig.reveal(Param::Swarm);
    let width = rig.ui.rect("Swarm").width();
    for (by, percent) in [(width / 2.0, 100.0), (-width, 0.0)] {
        rig.ui.drag("Swarm", vec2(by, 0.0));
        assert_eq!(rig.value(Param::Swarm), percent);
    }
}

#[test]
fn a_typed_value_that_is_wrong_changes_nothing_and_names_the_range() {
    for text in ["loud", "140"] {
        let mut rig = Rig::new();
        rig.reveal(Param::Swarm);
        rig.ui.enter("Swarm value", text);
        assert!(rig.ui.says("Swarm takes 0 to 100%"), "{text}");
        assert_eq!(rig.gestures(), []);
    }
}

#[test]
fn every_switch_and_choice_reaches_all_its_values_by_mouse() {
    let mut rig = Rig::new();
    for &param in Param::ALL.iter().filter(|param| ![Param::Solo, Param::Scatter].contains(param)) {
        let spec = param.spec();
        rig.reveal(param);
        if spec.kind == Kind::Switch {
            rig.automate(param, 0.0);
        }
        for (index, id) in spec.variants().iter().enumerate().rev() {
            if spec.kind == Kind::Switch || spec.variants().len() > LONGEST_LIST {
                rig.ui.click(spec.name);
            }
            if spec.kind != Kind::Switch {
                rig.ui.click(&format!("{}: {}", spec.name, title(id)));
            }
            assert_eq!(rig.value(param), index as f32, "{param:?}");
        }
        if !spec.variants().is_empty() && ![Param::Bypass, Param::Freeze].contains(&param) {
            rig.automate(param, if spec.default == 0.0 { spec.range().1 } else { 0.0 });
            rig.ui.click_times(&format!("{} name", spec.name), 2);
        }
        assert_eq!(rig.settings(), Default::default(), "{param:?}");
    }
}

#[test]
fn scatter_springs_back_and_is_no_step_to_undo() {
    let mut rig = Rig::new();
    rig.ui.click("Scatter");
    rig.ui.click("Undo");
    assert_eq!(rig.daw.lock().unwrap().recorded, [(Param::Scatter, 1.0), (Param::Scatter, 0.0)]);
    assert_eq!(rig.gestures(), [Param::Scatter]);
}

#[test]
fn a_knobs_menu_types_resets_copies_and_pastes() {
    let mut rig = Rig::new();
    rig.reveal(Param::Morph);
    let mut choose = |knob, row| {
        rig.ui.right_click(knob);
        if row == "Type a value" {
            rig.ui.enter(row, "37")
        } else {
            rig.ui.click(row)
        }
        [Param::Mix, Param::Morph, Param::Output].map(|param| rig.value(param))
    };
    assert_eq!(choose("Mix", "Type a value"), [37.0, 0.0, 0.0]);
    choose("Mix", "Copy");
    assert_eq!(choose("Morph", "Paste"), [37.0, 37.0, 0.0]);
    assert_eq!(choose("Mix", "Reset"), [100.0, 37.0, 0.0]);
    assert_eq!(choose("Output", "Paste"), [100.0, 37.0, 0.0], "a percentage is no level");
}

#[test]
fn the_host_records_a_press_in_the_display_as_the_magnet() {
    let mut rig = Rig::new();
    let plot = rig.ui.rect("Spectrum");
    let at = plot.lerp_inside(vec2(1.0 / 3.0, 0.5));
    let decade = vec2(plot.width() / 3.0, 0.0);
    for (modifiers, strength) in [(Modifiers::NONE, 100.0), (Modifiers::ALT, -100.0)] {
        rig.ui.0.event(Event::ModifiersChanged(modifiers));
        rig.ui.pause();
        rig.ui.drag_from(at, decade);
        let recorded = std::mem::take(&mut rig.daw.lock().unwrap().recorded);
        let lane = |param| recorded.iter().filter(|it| it.0 == param).map(|it| it.1).collect::<Vec<_>>();
        let hz = lane(Param::MagnetHz);
        assert!(hz.is_sorted() && hz.len() > 3 && [hz[0], hz[hz.len() - 1]] == [200.0, 2000.0], "{hz:?}");
        assert_eq!(lane(Param::Magnet), [strength, 0.0]);
        assert_eq!(rig.gestures(), [Param::MagnetHz, Param::Magnet]);
    }
    assert!(!rig.ui.says("*"), "the preset has not changed");
}

#[test]
fn a_magnet_that_was_set_returns_to_its_place_even_if_the_window_closes() {
    let mut rig = Rig::new();
    rig.automate(Param::Magnet, -40.0);
    let before = rig.settings();
    rig.ui.press(rig.ui.rect("Spectrum").center(), true);
    assert_eq!(rig.value(Param::Magnet), 100.0);
    drop(rig.ui);
    assert_eq!(rig.daw.lock().unwrap().settings, before);
}

#[test]
fn each_layer_has_a_solo_that_a_second_click_lifts() {
    let mut rig = Rig::new();
    rig.reveal(Param::Sines);
    for (name, solo) in
        [("Sines", Solo::Sines), ("Noise", Solo::Noise), ("Transients", Solo::Transients), ("Swarm", Solo::Swarm)]
    {
        rig.ui.click(&format!("Solo {name}"));
        assert_eq!(Solo::from(rig.value(Param::Solo)), solo);
    }
    rig.ui.click("Solo Swarm");
    assert_eq!(rig.settings(), Default::default());
}

#[test]
fn every_control_has_its_sentence_as_a_tooltip() {
    let mut rig = Rig::new();
    for &param in Param::ALL {
        let spec = param.spec();
        let depth = DEPTH_PARAMS.iter().find(|entry| entry.2 == param);
        let label = match spec.kind {
            _ if let Some((source, force, _)) = depth => {
                rig.ui.click("LFO source");
                rig.automate(param, 10.0);
                format!("{} to {} depth", source.name(), force.spec().name)
            }
            _ if param == Param::Solo => "Solo Noise".to_owned(),
            Kind::Choice(_) => format!("{} name", spec.name),
            _ => spec.name.to_owned(),
        };
        rig.reveal(param);
        rig.ui.0.hover_at(rig.ui.rect(&label).center());
        (0..2).for_each(|_| rig.ui.pause());
        assert!(rig.ui.says(spec.help), "{param:?}");
        rig.ui.0.remove_cursor();
        rig.ui.pause();
    }
}

#[test]
fn shift_makes_a_drag_ten_times_finer() {
    let mut rig = Rig::new();
    rig.reveal(Param::Morph);
    rig.ui.0.event(Event::ModifiersChanged(Modifiers::SHIFT));
    rig.ui.pause();
    rig.ui.drag("Morph", vec2(0.0, -44.0));
    assert_eq!(rig.value(Param::Morph), 2.0);
}

#[test]
fn the_pad_plays_attraction_against_repulsion() {
    let mut rig = Rig::new();
    let pad = rig.ui.rect("Force pad");
    // A tap so short that it falls within one frame.
    let pos = pad.center();
    let button = PointerButton::Primary;
    let modifiers = Modifiers::NONE;
    rig.ui.0.hover_at(pos);
    rig.ui.0.step();
    rig.ui.0.input_mut().events.extend([true, false].map(|pressed| Event::PointerButton {
        pos,
        button,
        pressed,
        modifiers,
    }));
    rig.ui.pause();
    assert_eq!([Param::Attraction, Param::Repulsion].map(|force| rig.value(force)), [50.0; 2]);
    rig.ui.drag_from(pad.center(), vec2(-0.6, -0.6) * pad.size());
    assert_eq!([Param::Attraction, Param::Repulsion].map(|force| rig.value(force)), [0.0, 100.0]);
    assert_eq!(rig.gestures(), [Param::Attraction, Param::Repulsion].repeat(2));
}

#[test]
fn the_handles_of_the_display_set_the_range_and_stop_at_each_other() {
    let mut rig = Rig::new();
    let decade = rig.ui.rect("Spectrum").width() / 3.0;
    assert!(!rig.ui.says("Untouched"));
    rig.ui.drag("Range low edge", vec2(decade, 0.0));
    rig.ui.drag("Range high edge", vec2(-decade, 0.0));
    assert_eq!([rig.value(Param::RangeLow), rig.value(Param::RangeHigh)], [200.0, 2000.0]);
    assert!(rig.ui.says("Untouched"));
    rig.ui.drag("Range low edge", vec2(1.5 * decade, 0.0));
    assert_eq!(rig.value(Param::RangeLow), 2000.0);
    assert_eq!(rig.gestures(), [Param::RangeLow, Param::RangeHigh, Param::RangeLow]);
}

/// Where the white marks of modulation lie in a control.
pub(super) fn marks(rig: &Rig, label: &str) -> Vec<Pos2> {
    let area = rig.ui.rect(label);
    let mark = |shape: &Shape| match shape {
        Shape::Circle(dot) if dot.radius > 3.0 && [dot.fill, dot.stroke.color].contains(&theme::TEXT) => {
            Some(dot.center)
        }
        _ => None,
    };
    rig.ui.0.output().shapes.iter().filter_map(|clipped| mark(&clipped.shape)).filter(|at| area.contains(*at)).collect()
}

#[test]
fn automation_and_modulation_show_on_the_controls_and_start_no_gesture() {
    let mut rig = Rig::new();
    rig.automate(Param::Resistance, 61.5);
    assert!(rig.ui.says("61.5%"));
    assert_eq!(marks(&rig, "Resistance"), []);
    for (value, side) in [(20.0, -1.0), (80.0, 1.0)] {
        rig.daw.lock().unwrap().modulation = Some((Param::Resistance, value));
        rig.ui.pause();
        assert!((marks(&rig, "Resistance")[0].x - rig.ui.rect("Resistance").center().x) * side > 10.0);
        assert!(rig.ui.says("61.5%"));
    }
    assert_eq!(rig.gestures(), []);
}

#[test]
fn the_pad_shows_where_the_lfo_and_the_envelope_have_moved_the_forces() {
    let mut rig = Rig::new();
    let play = |rig: &mut Rig| rig.play(2, |now| (now.attraction, now.repulsion) = (0.1, 0.9));
    play(&mut rig);
    assert_eq!(marks(&rig, "Force pad"), []);
    rig.automate(Param::LfoAttraction, 50.0);
    rig.automate(Param::EnvRepulsion, 50.0);
    play(&mut rig);
    let mark = marks(&rig, "Force pad")[0];
    let pad = rig.ui.rect("Force pad");
    assert!(((mark - pad.min) / pad.size()).max_elem() < 0.2, "{mark} in {pad}");
}

#[test]
fn letting_go_of_a_control_does_not_undo_what_the_host_has_just_set() {
    for (label, param) in [("Mix", Param::Mix), ("Force pad", Param::Attraction)] {
        let mut rig = Rig::new();
        let at = rig.ui.rect(label).center();
        rig.ui.press(at, true);
        rig.ui.pause();
        rig.daw.lock().unwrap().settings.set(param, 13.0).unwrap();
        rig.ui.0.event(egui::Event::PointerButton {
            pos: at,
            button: egui::PointerButton::Primary,
            pressed: false,
            modifiers: egui::Modifiers::NONE,
        });
        rig.ui.pause();
        assert_eq!(rig.value(param), 13.0, "{label}");
    }
}

#[test]
fn closing_the_window_in_the_middle_of_a_drag_ends_the_gesture() {
    let mut rig = Rig::new();
    rig.ui.press(rig.ui.rect("Mix").center(), true);
    assert_eq!(rig.daw.lock().unwrap().held, [Param::Mix]);
    drop(rig.ui);
    assert_eq!(rig.daw.lock().unwrap().finished, [Param::Mix]);
}

#[test]
fn the_pad_and_the_knobs_show_where_dissolve_has_moved_the_forces() {
    let mut rig = Rig::new();
    rig.reveal(Param::Swarm);
    assert_eq!([marks(&rig, "Force pad"), marks(&rig, "Swarm")], [[], []]);
    rig.automate(Param::Dissolve, 100.0);
    let pad = rig.ui.rect("Force pad");
    assert!(marks(&rig, "Force pad").iter().any(|mark| mark.distance(pad.left_top()) < 15.0));
    assert!(!marks(&rig, "Swarm").is_empty());
    assert_eq!(rig.gestures(), []);
}
