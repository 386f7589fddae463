//! The root key and the musical key in a file's tags follow `pitch`.

use crate::bytes::{aiff, big_chunk, body_of, chunk, contains, format, id3_chunk, riff, words};
use crate::common::{Desk, midi_file};

/// A folder with `in.wav`, which says in every way that it is in A.
fn desk(root_key: u8) -> Desk {
    let desk = Desk::new();
    let tags = [
        chunk("smpl", &words(&[0, 0, 125_000, root_key.into(), 0, 0, 0, 0, 0])),
        chunk("inst", &[root_key, 0, 0, 55, 127, 1, 127]),
        chunk("acid", &words(&[3, 0x8000_0000 | u32::from(root_key), 0, 0, 0x4_0004, 0])),
        chunk("_PMX", b"<xmpDM:key>A</xmpDM:key>"),
        id3_chunk(&[("TKEY", "Am"), ("TXXX", "key\x008A")]),
    ];
    desk.put("in.wav", riff(&[&format(1, 16, false), &chunk("data", &[0; 800]), &tags.concat()]));
    desk
}

/// The file that was written, and the warnings.
#[track_caller]
fn render(desk: &Desk, input: &str, output: &str, flags: &str) -> (Vec<u8>, String) {
    let run = desk.run(&format!("render {input} -o {output} --force {flags}"));
    assert!(run.status.success(), "{flags}: {run:?}");
    (desk.bytes(output), String::from_utf8(run.stderr).unwrap())
}

/// The key and the fraction of a semitone above it.
fn sampler_pitch(file: &[u8]) -> f64 {
    let word = |at: usize| f64::from(u32::from_le_bytes(body_of(file, "smpl")[at..at + 4].try_into().unwrap()));
    word(12) + word(16) / 2f64.powi(32)
}

#[test]
fn every_tag_of_a_wav_moves() {
    let desk = desk(57);
    let (file, warning) = render(&desk, "in.wav", "out.wav", "--set swarm=0 pitch=5");
    assert_eq!((sampler_pitch(&file), &*warning), (62.0, ""));
    assert_eq!(body_of(&file, "inst"), [62, 0, 0, 60, 127, 1, 127]);
    assert_eq!(body_of(&file, "acid")[4..8], [62, 0, 0, 0x80]);
    assert_eq!(body_of(&file, "_PMX"), b"<xmpDM:key>D</xmpDM:key>");
    for (input, flags) in [("out.wav", ""), ("in.wav", "--set pitch=5")] {
        let flac = render(&desk, input, "out.flac", flags).0;
        assert!(["ROOTNOTE=62", "INITIALKEY=Dm", "key=7A"].iter().all(|text| contains(&flac, text)), "{input}");
    }
}

#[test]
fn a_fraction_of_a_semitone_is_kept_in_each_format_and_adds_up() {
    let desk = desk(57);
    let wav = render(&desk, "in.wav", "a.wav", "--set pitch=-0.25").0;
    // `inst` and `INST` hold the correction, so a flat sound has cents above 0.
    assert_eq!((sampler_pitch(&wav), &body_of(&wav, "inst")[..2]), (56.75, &[57, 25][..]));
    let flac = render(&desk, "a.wav", "b.flac", "--set pitch=2.5").0;
    assert!(contains(&flac, "ROOTNOTE=59") && contains(&flac, "ROOTCENTS=25"));
    assert_eq!(body_of(&render(&desk, "b.flac", "c.aiff", "").0, "INST")[..2], [59, -25i8 as u8]);
    assert_eq!(sampler_pitch(&render(&desk, "c.aiff", "d.wav", "--set pitch=0.25").0), 59.5);
    assert_eq!(sampler_pitch(&render(&desk, "b.flac", "e.wav", "--set pitch=0.75").0), 60.0);
}

#[test]
fn the_instrument_and_the_apple_loop_of_an_aiff_move() {
    let desk = Desk::new();
    let instrument = big_chunk("INST", &[&[57, 10, 0, 59, 1, 99][..], &[0; 14]].concat());
    let apple = big_chunk("basc", &[&[0, 0, 0, 1, 0, 0, 0, 1, 0, 57][..], &[0; 74]].concat());
    desk.put("in.aiff", aiff(1, &[0; 4000], &[instrument, apple].concat()));
    let file = render(&desk, "in.aiff", "out.aiff", "--set pitch=5").0;
    assert_eq!(body_of(&file, "INST")[..6], [62, 10, 0, 64, 1, 99]);
    assert_eq!(body_of(&file, "basc")[8..10], [0, 50]);
    let with_tail = render(&desk, "in.aiff", "out.aiff", "--tail 0.1 --set pitch=5").0;
    assert_eq!(body_of(&with_tail, "INST")[..2], [62, 10]);
}

#[test]
fn the_root_follows_what_is_heard_or_there_is_a_warning() {
    let desk = desk(57);
    desk.put("glide.csv", "time,pitch\n0,0\n1,5");
    desk.put("steady.csv", "time,pitch\n0,3\n1,3");
    desk.put("switch.csv", "time,bypass\n0,off\n0.01,on");
    desk.put("a.mid", midi_file(&[(0, &[0x90, 60, 100])]));
    for (flags, key, cause) in [
        ("--automation steady.csv --set pitch=5", 60.0, ""),
        ("--set pitch=5 bypass=on", 57.0, ""),
        ("--set pitch=5 mix=0 shift=9", 57.0, ""),
        ("--set pitch=5 mix=0 solo=sines", 62.0, ""),
        ("--set pitch=5 mix=0 --stretch 2", 62.0, ""),
        ("--set pitch=5 morph=50 notes=50 formant=3", 62.0, ""),
        ("--set mix=50 range_low=200", 57.0, ""),
        ("--automation glide.csv", 57.0, "`pitch` is automated"),
        ("--automation switch.csv --set pitch=5", 57.0, "`bypass`"),
        ("--set pitch=5 mix=50", 57.0, "`mix`"),
        ("--set pitch=5 range_low=200", 57.0, "range"),
        ("--set pitch=5 shift=30", 62.0, "`shift`"),
        ("--set snap=100", 57.0, "`snap`"),
        ("--sidechain in.wav --set morph=100", 57.0, "`morph`"),
        ("--target bells --set transition=100", 57.0, "`transition`"),
        ("--midi a.mid --set notes=100", 57.0, "`notes`"),
    ] {
        let (file, warning) = render(&desk, "in.wav", "out.wav", flags);
        assert_eq!(sampler_pitch(&file), key, "{flags}");
        assert!(warning.contains(cause) && warning.is_empty() == cause.is_empty(), "{flags}: {warning}");
    }
    render(&desk, "in.wav", "out.wav", "--stems layers --set pitch=5 mix=0");
    assert_eq!(sampler_pitch(&desk.bytes("layers/sines.wav")), 62.0);
}

#[test]
fn a_root_stays_on_the_keyboard_and_an_unset_one_stays_unset() {
    for (root_key, pitch, key, warns) in [(120, 10, 118.0, true), (5, -10, 7.0, true), (0, -5, 0.0, false)] {
        let (file, warning) = render(&desk(root_key), "in.wav", "out.wav", &format!("--set pitch={pitch}"));
        assert_eq!((sampler_pitch(&file), warning.contains("octave")), (key, warns), "{root_key}");
    }
}
