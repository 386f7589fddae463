//! Notes, their tuning and the controllers, as each format carries them.

use vst3::Steinberg::Vst::*;

use crate::common::{Audio, assert_same, level_db, music};
use crate::host::vst3::Vst3;
use crate::host::{DECLARED, Event, FORMATS, Format, Host, RATE_HZ, SECOND, Take};

const KEYS: &str = "swarm=100 notes=100 attraction=100 repulsion=0 resistance=0 transients=-inf";
const A4: u8 = 69;
const ON: Event = Event::Midi([0x90, A4, 127]);
const FULL_BEND: Event = Event::Midi([0xe0, 127, 127]);

fn controller(number: u8, value: u8) -> Event {
    Event::Midi([0xb0, number, value])
}

fn input() -> Audio {
    music(1, RATE_HZ, SECOND, 220.0)
}

fn play(format: Format, events: &[(usize, Event)]) -> Audio {
    Host::started(format, 1, KEYS).play(Take { events: events.to_vec(), ..Take::from(&input()) })
}

/// How far above A4 the strongest line of the next octave lies, to a tenth of a semitone.
fn pitch_semitones(output: &Audio) -> f64 {
    let level =
        |tenths: i32| level_db(&output[0][3 * SECOND / 4..], 440.0 * (f64::from(tenths) / 120.0).exp2(), RATE_HZ);
    let levels = (-10..100).map(|tenths| (level(tenths), tenths));
    f64::from(levels.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1) / 10.0
}

#[track_caller]
fn assert_pitch(format: Format, events: &[(usize, Event)], semitones: f64) {
    let found = pitch_semitones(&play(format, events));
    assert!((found - semitones).abs() < 0.15, "{format:?}: {found} semitones, not {semitones}");
}

#[test]
fn the_bend_has_the_range_that_rpn_0_sets_until_the_controllers_are_reset() {
    // All in one frame, as at the start of a song, and with the parameter let go of afterwards.
    let range =
        [(101, 0), (100, 0), (6, 7), (38, 50), (101, 127), (100, 127)].map(|(cc, value)| (0, controller(cc, value)));
    let bent = [&range[..], &[(0, ON), (100, FULL_BEND)]].concat();
    for format in FORMATS {
        assert_pitch(format, &[(0, ON), (100, FULL_BEND)], 2.0);
        assert_pitch(format, &bent, 7.5);
        assert_pitch(format, &[&bent[..], &[(200, controller(6, 1))]].concat(), 7.5);
        assert_pitch(format, &[&bent[..], &[(200, controller(121, 0))]].concat(), 0.0);
    }
}

#[test]
fn a_note_is_tuned_and_ended_by_its_id_alone() {
    let notes = [(A4, 7), (A4 + 9, 8)].map(|(key, id)| (0, Event::Note { key, id, cents: 0.0 }));
    let tuned =
        |id| [&notes[..], &[(50, Event::Tuning { id, semitones: 3.5 }), (99, Event::NoteEnd { id: 8 })]].concat();
    for format in FORMATS {
        assert_pitch(format, &tuned(7), 3.5);
        assert_pitch(format, &tuned(8), 0.0);
        assert_pitch(format, &tuned(9), 0.0);
    }
}

#[test]
fn a_vst3_note_has_a_tuning_of_its_own_and_tuning_and_pressure_are_the_expressions_on_offer() {
    let note = (0, Event::Note { key: A4, id: 1, cents: 50.0 });
    assert_pitch(Format::Vst3, &[note], 0.5);
    assert_pitch(Format::Vst3, &[note, (10, Event::Tuning { id: 1, semitones: 3.0 })], 3.5);

    let plugin = Vst3::new();
    let expressions = plugin.controller.cast::<INoteExpressionController>().unwrap();
    // SAFETY: zeros make a valid info, which outlives the call.
    unsafe {
        let mut info = std::mem::zeroed();
        expressions.getNoteExpressionInfo(0, 0, 0, &mut info);
        assert_eq!(expressions.getNoteExpressionCount(0, 0), 2);
        assert_eq!(info.typeId, NoteExpressionTypeIDs_::kTuningTypeID as NoteExpressionTypeID);
        expressions.getNoteExpressionInfo(0, 0, 1, &mut info);
        assert!(info.title.iter().map(|&letter| letter as u8).take(9).eq(*b"Pressure\0"));
        assert_eq!(info.valueDesc.defaultValue, 0.0);
    }
}

#[test]
fn a_velocity_of_zero_begins_a_clap_note_and_ends_a_midi_one() {
    let ended = play(Format::Clap, &[(0, ON), (9000, Event::Midi([0x80, A4, 0]))]);
    assert_same(&play(Format::Clap, &[(0, ON), (9000, Event::RawMidi([0x90, A4, 0]))]), &ended, "MIDI");
    assert_same(&play(Format::Vst3, &[(0, ON), (9000, Event::Midi([0x90, A4, 0]))]), &ended, "VST3");
    let [silent, softest] = [0, 1].map(|velocity| play(Format::Clap, &[(0, Event::Midi([0x90, A4 + 1, velocity]))]));
    assert_same(&silent, &softest, "CLAP");
    assert_ne!(silent, play(Format::Clap, &[]));
}

#[test]
fn notes_and_values_that_come_without_audio_are_played_with_the_next_block() {
    for format in FORMATS {
        let mut host = Host::started(format, 1, KEYS);
        let louder = host.change("output=3");
        host.plugin.flush(&[ON, louder]);
        host.plugin.flush(&[FULL_BEND]);
        assert_same(&host.play(&input()), &play(format, &[(0, ON), (0, louder), (0, FULL_BEND)]), format);
    }
}

#[test]
fn a_note_and_a_pulse_of_scatter_count_even_if_they_end_in_the_frame_in_which_they_begin() {
    const AT: usize = SECOND / 2;
    for format in FORMATS {
        let mut host = Host::new(format);
        let scatter = [host.change("scatter=on"), host.change("scatter=off")];
        let untouched = play(format, &[]);
        for [on, off] in [[ON, Event::Midi([0x80, A4, 0])], scatter] {
            let instant = play(format, &[(AT, on), (AT, off)]);
            assert!(instant != untouched, "{format:?} has lost {on:?}");
            assert_same(&instant, &play(format, &[(AT, on), (AT + 1, off)]), format);
        }
    }
}

#[test]
fn a_vst3_host_may_send_each_hidden_parameter_its_own_value() {
    let plugin = Vst3::new();
    // SAFETY: zeros make a valid info, which outlives the call.
    let hidden = (DECLARED.len() as i32..unsafe { plugin.controller.getParameterCount() }).map(|index| unsafe {
        let mut info = std::mem::zeroed();
        plugin.controller.getParameterInfo(index, &mut info);
        assert_eq!(plugin.controller.getParamNormalized(info.id), info.defaultNormalizedValue);
        (0, Event::Value(info.id, info.defaultNormalizedValue))
    });
    let note = [(100, ON), (9000, Event::Midi([0x80, A4, 0]))];
    assert_same(&play(Format::Vst3, &hidden.chain(note).collect::<Vec<_>>()), &play(Format::Vst3, &note), "sent on");
}

#[test]
fn of_more_automation_than_a_block_has_room_for_the_last_values_and_the_notes_count() {
    let mut host = Host::started(Format::Vst3, 1, KEYS);
    let ids = ["attraction", "repulsion", "resistance", "swarm", "mix"].map(|id| host.info(id).id);
    host.play(&vec![vec![0.0; 1]]);
    let point = |frame: usize| ids.map(|id| (frame, Event::Value(id, frame as f64 / 8190.0)));
    let events = (0..4096).flat_map(point).chain([(4095, ON)]).collect();
    host.allocations = 0;
    host.play(Take { events, blocks: vec![4096], ..Take::from(&vec![vec![0.0; 4096]]) });
    assert_eq!((ids.map(|id| host.plugin.value(id)), host.allocations), ([0.5; 5], 0));
    host.set(&format!("{KEYS} mix=100"));
    assert!(pitch_semitones(&host.play(&input())).abs() < 0.15);
}

#[test]
fn a_note_that_still_waits_for_audio_goes_when_the_plugin_is_deactivated() {
    for format in FORMATS {
        let mut host = Host::started(format, 1, KEYS);
        host.plugin.flush(&[ON]);
        host.plugin.deactivate();
        host.plugin.activate(RATE_HZ.into(), [1, 1], false);
        assert_same(&host.play(&input()), &play(format, &[]), format);
    }
    let mut host = Host::started(Format::Clap, 1, KEYS);
    host.plugin.flush(&[ON]);
    host.plugin.reset();
    assert_same(&host.play(&input()), &play(Format::Clap, &[]), "reset");
}

#[test]
fn the_notes_the_pedal_and_the_bend_range_from_before_an_export_sound_in_it() {
    let range = [(101, 0), (100, 0), (6, 7)].map(|(number, value)| (0, controller(number, value)));
    let pedalled = [(0, controller(64, 127)), (1, ON), (2, FULL_BEND), (3, Event::Midi([0x80, A4, 0]))];
    for format in FORMATS {
        let mut host = Host::started(format, 1, KEYS);
        host.play(Take { events: [&range[..], &pedalled].concat(), ..Take::from(&vec![vec![0.0; SECOND / 4]]) });
        host.plugin.go_offline();
        let exported = host.play(Take { song: Some((120.0, 0.0)), ..Take::from(&input()) });
        assert!((pitch_semitones(&exported) - 7.0).abs() < 0.15, "{format:?}");

        // A host's own reset ends the notes, but a keyboard does not send its range again.
        host.plugin.reset();
        host.activate(RATE_HZ, 1);
        let again = host.play(Take { events: vec![(0, ON), (1, FULL_BEND)], ..Take::from(&input()) });
        assert!((pitch_semitones(&again) - 7.0).abs() < 0.15, "{format:?}");
    }
}
