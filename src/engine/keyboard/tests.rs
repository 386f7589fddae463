use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

const LIVE: Tag = Tag { id: None, origin: Origin::Live };
const FULL_BEND: f32 = 8191.0 / 8192.0;

fn send(keyboard: &mut Keyboard, tag: Tag, messages: &[[u8; 3]]) {
    messages.iter().for_each(|&bytes| keyboard.play(NoteEvent::from_midi(bytes).unwrap(), tag, 0.0));
}

fn after(messages: &[[u8; 3]]) -> Keyboard {
    let mut keyboard = Keyboard::default();
    send(&mut keyboard, Tag::default(), messages);
    keyboard
}

fn rpn(channel: u8, number: u8, value: u8) -> [[u8; 3]; 3] {
    [[0xb0 | channel, 101, 0], [0xb0 | channel, 100, number], [0xb0 | channel, 6, value]]
}

/// The pitches that are held once short notes have ended, to the nearest semitone.
fn pitches(keyboard: &mut Keyboard, is_gated: bool) -> Vec<i32> {
    (0..FEWEST_HOPS).for_each(|_| keyboard.end_hop(is_gated));
    keyboard.held().map(|held| (held.pitch + keyboard.wheel_semitones(held.wheel_channel)).round() as i32).collect()
}

#[test]
fn each_note_off_ends_one_note_by_its_id_or_else_the_oldest() {
    let with_id = |id| Tag { id: Some(id), origin: Origin::Song };
    for (tag, left) in [(Tag::default(), vec![2]), (with_id(2), vec![1]), (with_id(3), vec![1, 2])] {
        let mut keyboard = Keyboard::default();
        [1, 2].into_iter().for_each(|id| send(&mut keyboard, with_id(id), &[[0x90, 60, 100]]));
        send(&mut keyboard, tag, &[[0x80, 60, 0]]);
        pitches(&mut keyboard, false);
        assert_eq!(keyboard.held().map(|held| held.serial).collect::<Vec<_>>(), left, "{tag:?}");
    }
}

#[test]
fn a_zone_gives_its_members_48_semitones_and_takes_channels_from_the_other() {
    let range_of = |setup: &[[[u8; 3]; 3]], channel: u8| {
        let keyboard = after(&[setup.as_flattened(), &[[0xe0 | channel, 127, 127]]].concat());
        (keyboard.wheel_semitones(channel) / FULL_BEND).round() as u8
    };
    let ranges = |setup: &[[[u8; 3]; 3]]| [0, 1, 5, 6, 9, 10, 14, 15].map(|channel| range_of(setup, channel));
    assert_eq!(ranges(&[rpn(0, 6, 15)]), [2, 48, 48, 48, 48, 48, 48, 48]);
    assert_eq!(ranges(&[rpn(15, 6, 15)]), [48, 48, 48, 48, 48, 48, 48, 2]);
    assert_eq!(ranges(&[rpn(0, 6, 5), rpn(15, 6, 5)]), [2, 48, 48, 2, 2, 48, 48, 2]);
    // One member's range is that of its whole zone, and the master's is its own.
    let shrunk = [rpn(0, 6, 15), rpn(15, 6, 9), rpn(7, 0, 24), rpn(0, 0, 12)];
    assert_eq!(ranges(&shrunk), [12, 48, 48, 24, 24, 24, 24, 2]);
    assert_eq!(ranges(&[rpn(0, 6, 15), rpn(0, 6, 0)]), [2; 8]);
    assert_eq!(ranges(&[rpn(3, 6, 15)]), [2; 8], "only a master sets up a zone");
}

#[test]
fn a_masters_wheel_pedal_and_all_off_reach_its_own_zone_only() {
    let zones = [rpn(0, 6, 5), rpn(15, 6, 5)].concat();
    let start = [&zones[..], &[[0x91, 60, 100], [0x9e, 72, 100], [0xe1, 0, 80]]].concat();
    let played = |more: &[[u8; 3]]| pitches(&mut after(&[&start[..], more].concat()), false);
    assert_eq!(played(&[]), [72, 72]);
    assert_eq!(played(&[[0xe0, 127, 127]]), [74, 72]);
    assert_eq!(played(&[[0xef, 0, 0]]), [72, 70]);
    assert_eq!(played(&[[0xbf, 64, 127], [0x81, 60, 0], [0x8e, 72, 0], [0xef, 0, 0]]), [70]);
    assert_eq!(played(&[[0xbf, 123, 0], [0xb0, 121, 0]]), [60]);
    // The pedal holds a note at its pitch while its channel plays the next, and the master still bends both.
    let reused = [[0xb0, 64, 127], [0x81, 60, 0], [0xe1, 0, 64], [0x91, 50, 100], [0xe0, 127, 127]];
    assert_eq!(played(&reused), [74, 72, 52]);
}

#[test]
fn a_stop_or_a_jump_ends_the_songs_notes_and_pedal_and_spares_the_players() {
    let held = || {
        let mut keyboard = after(&[[0xb0, 64, 127], [0x90, 60, 100], [0x90, 62, 100], [0x80, 62, 0]]);
        send(&mut keyboard, LIVE, &[[0x91, 64, 100], [0x91, 65, 100]]);
        send(&mut keyboard, Tag::default(), &[[0xb1, 64, 127], [0x81, 65, 0]]);
        pitches(&mut keyboard, true);
        send(&mut keyboard, Tag::default(), &[[0x92, 67, 100]]);
        keyboard
    };
    for (spared_hops, is_gated, left) in
        [(0, true, &[64, 65][..]), (2, true, &[64, 65, 67]), (0, false, &[60, 62, 64, 65, 67])]
    {
        let mut keyboard = held();
        keyboard.strand_song_notes(spared_hops, is_gated);
        assert_eq!(pitches(&mut keyboard, is_gated), left, "{spared_hops} {is_gated}");
    }
    // The next round plays the key again, and its note-off may come before or after that, or never.
    let on = [0x90, 60, 100];
    let off = [0x80, 60, 0];
    for (seam, is_gated) in
        [&[on][..], &[on, off], &[off, on]].into_iter().flat_map(|seam| [(seam, true), (seam, false)])
    {
        let mut keyboard = after(&[on]);
        keyboard.strand_song_notes(0, is_gated);
        send(&mut keyboard, Tag::default(), seam);
        assert_eq!(pitches(&mut keyboard, is_gated), [60], "{seam:?}");
        send(&mut keyboard, Tag::default(), &[off]);
        assert_eq!(pitches(&mut keyboard, is_gated), [0; 0], "{seam:?}");
    }
}

#[test]
fn a_songs_pedal_is_lifted_at_a_stop_whoever_played_last() {
    let note = [[0x90, 60, 100], [0x80, 60, 0]];
    for origin in [Origin::Live, Origin::Editor] {
        let mut keyboard = Keyboard::default();
        let player = Tag { id: None, origin };
        send(&mut keyboard, player, &note);
        pitches(&mut keyboard, true);
        send(&mut keyboard, Tag::default(), &[[0xb0, 64, 127]]);
        keyboard.strand_song_notes(0, true);
        send(&mut keyboard, player, &note);
        assert_eq!(pitches(&mut keyboard, true), [0; 0], "{origin:?}");
    }
}

#[test]
fn the_editors_keys_and_a_keyboards_do_not_end_one_another() {
    let editor = Tag { id: None, origin: Origin::Editor };
    let mut keyboard = Keyboard::default();
    send(&mut keyboard, editor, &[[0x90, 60, 100]]);
    send(&mut keyboard, LIVE, &[[0x90, 60, 100], [0x80, 60, 0], [0xb0, 123, 0]]);
    assert_eq!(pitches(&mut keyboard, true), [60]);
    send(&mut keyboard, editor, &[[0x80, 60, 0]]);
    assert_eq!(pitches(&mut keyboard, true), [0; 0]);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn no_note_sticks_once_each_has_had_its_note_off_and_the_pedals_are_up(
        steps in prop::collection::vec((0..6u8, prop::sample::select(vec![0u8, 1, 9, 15]), 60..63u8, 0..128u8), 0..300),
    ) {
        let mut keyboard = Keyboard::default();
        let mut down = Vec::new();
        for (kind, channel, key, value) in steps {
            let messages = match kind {
                0 | 1 => {
                    down.push([0x80 | channel, key, 0]);
                    vec![[0x90 | channel, key, 100]]
                }
                2 if !down.is_empty() => vec![down.remove(usize::from(value) % down.len())],
                3 => vec![[0xb0 | channel, 64, value]],
                4 => rpn(channel, 6, value % 17).to_vec(),
                _ => vec![[0xe0 | channel, 0, value]],
            };
            send(&mut keyboard, Tag::default(), &messages);
            keyboard.end_hop(value % 2 == 0);
        }
        down.extend((0..16).map(|channel| [0xb0 | channel, 64, 0]));
        send(&mut keyboard, Tag::default(), &down);
        prop_assert_eq!(pitches(&mut keyboard, true), [0; 0]);
    }
}
