//! Reads a standard MIDI file into notes and tempo changes, timed in seconds.

use std::collections::HashMap;
use std::path::Path;

use midly::live::LiveEvent;
use midly::{Format, MetaMessage, Timing, TrackEventKind};

use crate::engine::{NoteEvent, sets_up_a_zone};
use crate::files::{self, Fault, Result};

const LIMIT_MIB: u64 = 8;
/// General MIDI's channel 10, whose keys name drums and not pitches. To MPE it is a channel like any other.
const DRUM_CHANNEL: u8 = 9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum MidiCue {
    Note(NoteEvent),
    Tempo { microseconds_per_beat: u32 },
}

impl MidiCue {
    pub(super) fn note(self) -> Option<NoteEvent> {
        if let Self::Note(event) = self { Some(event) } else { None }
    }
}

#[derive(Debug, Default)]
pub(super) struct MidiFile {
    /// In order of time, which is in seconds.
    pub(super) cues: Vec<(f64, MidiCue)>,
    /// If the file is whole, the warning is that it has no notes.
    pub(super) warning: Option<Fault>,
    pub(super) is_whole: bool,
}

/// `bpm` holds until the file gives a tempo of its own.
pub(super) fn load(path: &Path, bpm: f64) -> Result<MidiFile> {
    parse(path, &files::read_bytes(path, "a MIDI file", LIMIT_MIB)?, bpm)
}

fn cue(kind: TrackEventKind) -> Option<MidiCue> {
    match kind {
        TrackEventKind::Midi { channel, message } => {
            let mut bytes = [0; 3];
            LiveEvent::Midi { channel, message }.write_std(&mut bytes[..]).ok()?;
            NoteEvent::from_midi(bytes).map(MidiCue::Note)
        }
        TrackEventKind::Meta(MetaMessage::Tempo(tempo)) if tempo > 0 => {
            Some(MidiCue::Tempo { microseconds_per_beat: tempo.as_int() })
        }
        _ => None,
    }
}

/// Some files strike a key twice and lift it once. There the second note ends the first, or one would never end.
fn with_missing_note_offs(cues: Vec<(f64, MidiCue)>) -> Vec<(f64, MidiCue)> {
    // For each channel and key: the later note-offs that no later note needs, and where the key is struck next.
    let mut later: HashMap<(u8, u8), (usize, Option<usize>)> = HashMap::new();
    let mut added = Vec::new();
    for (index, (_, cue)) in cues.iter().enumerate().rev() {
        match cue.note() {
            Some(NoteEvent::Off { channel, key }) => later.entry((channel, key)).or_default().0 += 1,
            Some(NoteEvent::On { channel, key, .. }) => {
                let (spare_offs, next_strike) = later.entry((channel, key)).or_default();
                let off = MidiCue::Note(NoteEvent::Off { channel, key });
                added.extend(next_strike.replace(index).filter(|_| *spare_offs == 0).map(|at| (at, (cues[at].0, off))));
                *spare_offs = spare_offs.saturating_sub(1);
            }
            _ => {}
        }
    }
    added.extend(cues.into_iter().enumerate());
    added.sort_by_key(|&(index, _)| index);
    added.into_iter().map(|(_, cue)| cue).collect()
}

fn parse(path: &Path, bytes: &[u8], bpm: f64) -> Result<MidiFile> {
    let not_midi = || Fault::in_file(path, "is not a standard MIDI file");
    // RIFF and MacBinary put a wrapper in front. midly overflows on a frame rate byte of 0x80.
    let start = bytes.windows(4).take(256).position(|id| id == b"MThd").ok_or_else(not_midi)?;
    let bytes = Some(&bytes[start..]).filter(|bytes| bytes.get(12) != Some(&0x80)).ok_or_else(not_midi)?;
    let (header, tracks) = midly::parse(bytes).map_err(|_| not_midi())?;

    let mut cues = Vec::new();
    let mut tick = 0.0;
    let mut whole_tracks = 0;
    for mut track in tracks.flatten() {
        if header.format != Format::Sequential {
            tick = 0.0;
        }
        let mut status = None;
        while let Some(Ok(event)) = track.next() {
            // The standard ends running status at a meta or system-exclusive event, but some sequencers carry it on.
            status = track.running_status().or(status);
            *track.running_status_mut() = status;
            tick += f64::from(event.delta.as_int());
            cues.extend(cue(event.kind).map(|cue| (tick, cue)));
            if event.kind == TrackEventKind::Meta(MetaMessage::EndOfTrack) {
                // Padding after the end must not pass for notes.
                (whole_tracks, status, *track.running_status_mut()) = (whole_tracks + 1, None, None);
            }
        }
    }
    let note_channel =
        |cue: &MidiCue| if let MidiCue::Note(NoteEvent::On { channel, .. }) = *cue { Some(channel) } else { None };
    let has_zone = sets_up_a_zone(cues.iter().filter_map(|(_, cue)| cue.note()));
    if !has_zone && cues.iter().any(|(_, cue)| note_channel(cue).is_some_and(|channel| channel != DRUM_CHANNEL)) {
        cues.retain(|(_, cue)| note_channel(cue) != Some(DRUM_CHANNEL));
    }
    // The sort is stable, so a note that ends and starts on one tick keeps that order.
    cues.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut cues = with_missing_note_offs(cues);

    let tick_seconds = |beat_seconds: f64| match header.timing {
        Timing::Metrical(ticks) => beat_seconds / f64::from(ticks.as_int()),
        Timing::Timecode(frames, ticks) => 1.0 / f64::from(frames.as_f32()) / f64::from(ticks),
    };
    let mut step = tick_seconds(60.0 / bpm);
    let mut from_tick = 0.0;
    let mut from_seconds = 0.0;
    if !step.is_finite() {
        return Err(not_midi());
    }
    for (time, cue) in &mut cues {
        let seconds = from_seconds + (*time - from_tick) * step;
        if let MidiCue::Tempo { microseconds_per_beat } = *cue {
            (step, from_tick, from_seconds) = (tick_seconds(f64::from(microseconds_per_beat) / 1e6), *time, seconds);
        }
        *time = seconds;
    }

    let declared_tracks = bytes.get(10..12).map_or(0, |count| usize::from(count[0]) << 8 | usize::from(count[1]));
    let has_notes = cues.iter().any(|(_, cue)| matches!(cue, MidiCue::Note(NoteEvent::On { .. })));
    let is_whole = whole_tracks >= declared_tracks;
    let warning = match (!is_whole, has_notes) {
        (true, false) => return Err(Fault::in_file(path, "is damaged before its first note")),
        (true, true) => Some("is cut short or damaged; the notes that are there were used"),
        (false, false) => Some("has no notes"),
        (false, true) => None,
    };
    Ok(MidiFile { cues, is_whole, warning: warning.map(|warning| Fault::in_file(path, warning)) })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// 96 ticks to the beat. The tempo doubles to 240 after one beat; notes come at beats 1 and 2 by running status.
    const FILE: &[u8] = b"MThd\0\0\0\x06\0\x01\0\x02\0\x60\
        MTrk\0\0\0\x0b\x60\xff\x51\x03\x03\xd0\x90\0\xff\x2f\0\
        MTrk\0\0\0\x0f\x60\x92\x45\x7f\x60\x45\0\0\xb2\x40\x7f\0\xff\x2f\0";

    fn song(bytes: &[u8], bpm: f64) -> Result<MidiFile> {
        parse(Path::new("chords.mid"), bytes, bpm)
    }

    #[test]
    fn tracks_are_merged_and_follow_the_tempo_map() {
        let expected = |first_beat: f64| {
            [
                (first_beat, MidiCue::Tempo { microseconds_per_beat: 250_000 }),
                (first_beat, MidiCue::Note(NoteEvent::On { channel: 2, key: 69, velocity: 1.0 })),
                (first_beat + 0.25, MidiCue::Note(NoteEvent::Off { channel: 2, key: 69 })),
                (first_beat + 0.25, MidiCue::Note(NoteEvent::Sustain { channel: 2, down: true })),
            ]
        };
        assert_eq!(song(FILE, 120.0).unwrap().cues, expected(0.5));
        assert_eq!(song(FILE, 60.0).unwrap().cues, expected(1.0));
        assert_eq!(song(FILE, 60.0).unwrap().warning, None);
    }

    #[test]
    fn timecode_ignores_the_tempo() {
        let at_24_frames_of_4_ticks = [&FILE[..12], &[0xe8, 4], &FILE[14..]].concat();
        let times: Vec<_> = song(&at_24_frames_of_4_ticks, 77.0).unwrap().cues.iter().map(|cue| cue.0).collect();
        assert_eq!(times, [1.0, 1.0, 2.0, 2.0]);
    }

    #[test]
    fn a_cut_file_keeps_its_notes_with_a_warning() {
        let cut = song(&FILE[..FILE.len() - 9], 120.0).unwrap();
        assert_eq!(cut.cues.len(), 2);
        assert!(cut.warning.unwrap().to_string().contains("cut short"));
        assert!(song(&FILE[..20], 120.0).is_err());
        assert!(song(&[&FILE[..12], &[0x80, 4], &FILE[14..]].concat(), 120.0).is_err());
    }

    fn keys_played(events: &[u8]) -> Vec<u8> {
        let track = [events, b"\0\xff\x2f\0"].concat();
        let head = b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk";
        let song = song(&[&head[..], &(track.len() as u32).to_be_bytes(), &track].concat(), 120.0).unwrap();
        assert_eq!(song.warning, None);
        let key = |(_, cue)| if let MidiCue::Note(NoteEvent::On { key, .. }) = cue { Some(key) } else { None };
        song.cues.into_iter().filter_map(key).collect()
    }

    #[test]
    fn running_status_carries_on_after_meta_and_system_exclusive_events() {
        assert_eq!(
            keys_played(b"\0\x90\x3c\x40\0\xff\x01\x01a\x10\x3e\x40\0\xf0\x02\x7e\xf7\x10\x40\x40"),
            [60, 62, 64]
        );
    }

    #[test]
    fn drums_are_left_out_unless_they_are_all_there_is() {
        assert_eq!(keys_played(b"\0\x99\x24\x40\0\x90\x3c\x40\0\x99\x26\x40"), [60]);
        assert_eq!(keys_played(b"\0\x99\x24\x40\0\xb0\x40\x7f\0\x99\x26\x40"), [36, 38]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn any_damage_gives_ordered_times_or_an_error(changes in prop::collection::vec((0..FILE.len(), any::<u8>()), 1..4)) {
            let mut bytes = FILE.to_vec();
            changes.into_iter().for_each(|(at, byte)| bytes[at] = byte);
            if let Ok(song) = song(&bytes, 120.0) {
                prop_assert!(song.cues.iter().all(|cue| cue.0.is_finite()) && song.cues.is_sorted_by_key(|cue| cue.0));
            }
        }
    }
}
