//! Playing under the key gate: note IDs, MPE, pressure, and notes that the host leaves hanging.

use vst3::Steinberg::Vst::*;

use crate::common::{Audio, level_db, peak, rms_db, tone};
use crate::host::vst3::Vst3;
use crate::host::{Event, FORMATS, Format, Host, RATE_HZ, SECOND, Take};

const GATED: &str = "swarm=100 notes=100 attraction=100 repulsion=0 key_gate=on key_release=10";
const A4: u8 = 69;
const ON: Event = Event::Midi([0x90, A4, 127]);
const OFF: Event = Event::Midi([0x80, A4, 0]);

/// Half a second, with the song playing from this beat or stopped.
fn take(events: &[(usize, Event)], beat: Option<f64>) -> Take {
    let input = vec![tone(300.0, 0.2, RATE_HZ, SECOND / 2)];
    Take { events: events.to_vec(), song: beat.map(|beat| (120.0, beat)), ..Take::from(&input) }
}

fn end(output: &Audio) -> &[f32] {
    &output[0][SECOND / 4..]
}

fn sounds(output: &Audio) -> bool {
    peak(end(output)) > 0.0
}

fn play(format: Format, text: &str, events: &[(usize, Event)]) -> Audio {
    let mut host = Host::started(format, 1, &format!("{GATED} {text}"));
    let output = host.play(take(events, None));
    assert_eq!(host.allocations, 0);
    output
}

#[track_caller]
fn assert_plays(output: &Audio, semitones: f64, what: impl std::fmt::Debug) {
    let db = level_db(end(output), 440.0 * (semitones / 12.0).exp2(), RATE_HZ);
    assert!(db > -20.0, "{what:?}: {db:.1} dB at {semitones} semitones");
}

fn zone(master: u8) -> Vec<(usize, Event)> {
    [(101, 0), (100, 6), (6, 15)].map(|(number, value)| (0, Event::Midi([0xb0 | master, number, value]))).to_vec()
}

#[test]
fn a_repeated_key_is_ended_by_its_own_note_off() {
    let note = |id| Event::Note { key: A4, id, cents: 0.0 };
    for format in FORMATS {
        for gate in ["", "key_gate=off"] {
            assert_plays(&play(format, gate, &[(0, ON), (4000, ON), (4000, OFF)]), 0.0, (format, gate));
        }
        assert!(!sounds(&play(format, "", &[(0, ON), (4000, ON), (4000, OFF), (5000, OFF)])), "{format:?}");

        let pair = [(0, note(1)), (10, note(2)), (20, Event::Tuning { id: 2, semitones: 5.0 })];
        for (id, left) in [(1, 5.0), (2, 0.0)] {
            let output = play(format, "", &[&pair[..], &[(4000, Event::NoteEnd { id })]].concat());
            assert_plays(&output, left, (format, id));
            assert!(level_db(end(&output), 440.0 * ((5.0 - left) / 12.0).exp2(), RATE_HZ) < -70.0, "{format:?}");
        }
        // With no ID, a CLAP note-off is for every note of its key, and a VST3 one for the oldest.
        let output = play(format, "", &[&pair[..], &[(4000, OFF)]].concat());
        assert_eq!(sounds(&output), format == Format::Vst3);
    }
}

#[test]
fn a_long_note_is_still_ended_by_its_id_after_hundreds_of_others() {
    for format in FORMATS {
        let others = (2..400).flat_map(|id| [Event::Note { key: 50, id, cents: 0.0 }, Event::NoteEnd { id }]);
        let events =
            [Event::Note { key: A4, id: 1, cents: 0.0 }].into_iter().chain(others).chain([Event::NoteEnd { id: 1 }]);
        assert!(!sounds(&play(format, "", &events.enumerate().collect::<Vec<_>>())), "{format:?}");
    }
}

#[test]
fn a_note_with_no_id_ends_after_the_host_has_dropped_one_with_an_id() {
    let events = [Event::Note { key: A4, id: 7, cents: 0.0 }, Event::Midi([0xb0, 123, 0]), ON, OFF];
    let events: Vec<_> = (0..).step_by(1000).zip(events).collect();
    for format in FORMATS {
        assert!(!sounds(&play(format, "", &events)), "{format:?}");
    }
}

#[test]
fn a_zones_member_bends_by_48_semitones_and_its_master_bends_and_holds_it() {
    let note = [(0, Event::Midi([0xe9, 0x55, 0x42])), (0, Event::Midi([0x99, A4, 100]))];
    for (format, master) in FORMATS.into_iter().flat_map(|format| [(format, 0), (format, 15)]) {
        let start = [&zone(master)[..], &note].concat();
        for gate in ["", "key_gate=off"] {
            assert_plays(&play(format, gate, &start), 2.0, (format, master, gate));
        }
        let held =
            [[0xe0 | master, 127, 127], [0xb0 | master, 64, 127], [0x89, A4, 0]].map(|bytes| (900, Event::Midi(bytes)));
        assert_plays(&play(format, "", &[&start[..], &held].concat()), 4.0, (format, master));

        // A keyboard sets its zone up once, so that outlasts a reset.
        let mut host = Host::started(format, 1, GATED);
        host.play(take(&zone(master), None));
        host.plugin.reset();
        host.activate(RATE_HZ, 1);
        assert_plays(&host.play(take(&note, None)), 2.0, (format, master));
    }
}

#[test]
fn every_kind_of_pressure_swells_its_note() {
    for format in FORMATS {
        let db = |events: &[(usize, Event)]| rms_db(end(&play(format, "", events)));
        let hard = Event::Note { key: A4, id: 1, cents: 0.0 };
        let soft = Event::Midi([0x93, A4, 32]);
        let swell_db = |note, pressure| db(&[&zone(0)[..], &[(0, note), (2000, pressure)]].concat()) - db(&[(0, note)]);
        for (note, pressure, wanted_db) in [
            (hard, Event::Pressure { id: 1, amount: 1.0 }, 3.0),
            (hard, Event::Pressure { id: 2, amount: 1.0 }, 0.0),
            (soft, Event::Midi([0xa3, A4, 127]), 15.0),
            (soft, Event::Midi([0xd3, 127, 0]), 15.0),
            (soft, Event::Midi([0xd0, 127, 0]), 15.0),
            (soft, Event::Midi([0xd4, 127, 0]), 0.0),
        ] {
            let found_db = swell_db(note, pressure);
            assert!((found_db - wanted_db).abs() < 0.3, "{format:?} {pressure:?}: {found_db} dB");
        }
    }
}

#[test]
fn a_vst3_host_is_told_which_expressions_a_slide_and_pressure_play() {
    let mut map = [0, 1, 2].map(|gesture| PhysicalUIMap { physicalUITypeID: gesture, noteExpressionTypeID: 77 });
    let plugin = Vst3::new();
    let mapping = plugin.controller.cast::<INoteExpressionPhysicalUIMapping>().unwrap();
    // SAFETY: the list holds three entries, and outlives the call.
    unsafe { mapping.getPhysicalUIMapping(0, 0, &mut PhysicalUIMapList { count: 3, map: map.as_mut_ptr() }) };
    assert_eq!(map.map(|entry| entry.noteExpressionTypeID), [2, u32::MAX, 4]);
}

#[test]
fn no_note_or_pedal_sticks_when_the_host_stops_loops_or_resets() {
    let pedalled = [(0, Event::Midi([0xb0, 64, 127])), (0, ON), (0, Event::Midi([0x90, 60, 99])), (9, OFF)];
    for format in FORMATS {
        for (next_beat, resets) in [(None, false), (Some(0.0), false), (Some(64.0), false), (Some(1.0), true)] {
            let mut host = Host::started(format, 1, GATED);
            assert!(sounds(&host.play(take(&pedalled, Some(0.0)))));
            if resets {
                host.plugin.reset();
            }
            assert!(!sounds(&host.play(take(&[(100, ON), (200, OFF)], next_beat))), "{format:?} {next_beat:?}");
        }
        let mut host = Host::started(format, 1, GATED);
        host.play(take(&pedalled, Some(0.0)));
        assert!(sounds(&host.play(take(&[], Some(1.0)))), "{format:?}: the song plays on");
    }
}

#[test]
fn a_loop_spares_a_key_from_before_the_song_and_the_first_notes_of_its_next_round() {
    for format in FORMATS {
        for takes in [
            [take(&[(0, ON)], None), take(&[], Some(0.0))],
            [take(&[], None), take(&[(SECOND / 2 - 99, ON)], Some(0.0))],
        ] {
            let mut host = Host::started(format, 1, GATED);
            takes.into_iter().for_each(|take| drop(host.play(take)));
            assert_plays(&host.play(take(&[], Some(0.0))), 0.0, format);
        }
    }
}

#[test]
fn the_built_in_chords_stay_away_after_a_reset_and_in_the_reopened_project() {
    for format in FORMATS {
        let mut host = Host::new(format);
        host.set(&format!("{GATED} morph=100 target=sound"));
        let mut state: serde_json::Value = serde_json::from_slice(&host.plugin.save()).unwrap();
        state["fields"]["sound"] = "Chords".into();
        let unplayed = state.to_string().into_bytes();
        assert!(host.plugin.load(&unplayed));
        host.activate(RATE_HZ, 1);
        assert!(sounds(&host.play(take(&[], None))), "{format:?}");
        assert!(!sounds(&host.play(take(&[(0, ON), (100, OFF)], None))), "{format:?}");
        host.plugin.reset();
        assert!(!sounds(&host.play(take(&[], None))), "{format:?}");

        let mut reopened = Host::started(format, 1, "");
        for (state, has_chords) in [(host.plugin.save(), false), (unplayed, true)] {
            assert!(reopened.plugin.load(&state));
            assert_eq!(sounds(&reopened.play(take(&[], None))), has_chords, "{format:?}");
        }
    }
}

#[test]
fn the_keys_play_the_target_while_the_song_is_stopped_and_the_track_is_silent() {
    for format in FORMATS {
        let mut host = Host::started(format, 1, &format!("{GATED} transition=100 target=sound"));
        host.play(take(&[], Some(0.0)));
        let output = host.play(Take { events: vec![(0, ON)], ..Take::from(&vec![vec![0.0; 2 * SECOND]]) });
        assert!(rms_db(&output[0][SECOND..]) > -35.0, "{format:?}");
    }
}
