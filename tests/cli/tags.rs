//! A processed stem keeps its time stamp, markers, loops, tempo and tags.

use crate::bytes::{
    aiff, big_chunk, body_of, chunk, chunks_of, contains, convert, fixture_bytes, format, id3_chunk, riff, words,
};
use crate::common::Desk;

/// Past 32 bits, as late in the day at 96 kHz.
const TIME_STAMP: u64 = 7_000_000_123;
const DATA: u32 = u32::from_le_bytes(*b"data");

/// A stem's chunks at 8000 Hz, for a sound of `times` the first length.
fn stem_chunks(times: u32) -> Vec<Vec<u8>> {
    let mut broadcast = vec![0; 602];
    broadcast[..10].copy_from_slice(b"Lead vocal");
    broadcast[338..346].copy_from_slice(&TIME_STAMP.to_le_bytes());
    let point = |kind, frame| {
        format!(
            "<SYNC_POINT><SYNC_POINT_TYPE>{kind}</SYNC_POINT_TYPE><SYNC_POINT_LOW>{frame}</SYNC_POINT_LOW></SYNC_POINT>"
        )
    };
    let xml = format!("<BWFXML>{}{}</BWFXML>", point("RELATIVE", 60 * times), point("ABSOLUTE", 99));
    let (first, second) = (101 * times, 700 * times);
    let region = chunk("ltxt", &words(&[2, 50 * times, 0, 0, 0]));
    vec![
        chunk("bext", &broadcast),
        chunk("iXML", xml.as_bytes()),
        chunk("cue ", &words(&[2, 1, first, DATA, 0, 0, first, 2, second, DATA, 0, 0, second])),
        chunk("LIST", &[&b"adtl"[..], &chunk("labl", "\x01\0\0\0Début\0".as_bytes()), &region].concat()),
        chunk("smpl", &words(&[0, 0, 125_000, 57, 0, 0, 0, 1, 0, 0, 0, 200 * times, 600 * times - 1, 0, 0])),
        chunk("acid", &words(&[0, 57, 0, 4, 0x4_0004, (93.5 / times as f32).to_bits()])),
        chunk("LIST", &[&b"INFO"[..], &chunk("INAM", b"Take 3\0"), &chunk("IART", b"Us\0")].concat()),
    ]
}

/// A folder with `stem.wav`, which has some of its chunks behind the audio, and a stale one. It is silent, so
/// that its loop cannot click.
fn desk() -> Desk {
    let desk = Desk::new();
    let chunks = stem_chunks(1);
    let stale = chunk("PEAK", &[1; 24]);
    let audio = chunk("data", &[0; 3200]);
    desk.put("stem.wav", riff(&[&chunks[0], &format(1, 16, false), &chunks[1], &stale, &audio, &chunks[2..].concat()]));
    desk
}

#[test]
fn wav_keeps_its_chunks_and_stretch_moves_their_positions_but_not_the_time_stamp() {
    let desk = desk();
    for times in [1, 2] {
        let output = convert(&desk, "stem.wav", "out.wav", &format!("--stretch {times} --stems layers"));
        for file in [output, desk.bytes("layers/noise.wav")] {
            for chunk in stem_chunks(times) {
                assert!(contains(&file, &chunk), "{times}: {}", chunk[..4].escape_ascii());
            }
            assert_eq!(chunks_of(&file).len(), 4 + stem_chunks(times).len());
        }
        assert_eq!(desk.wav("out.wav").1[0].len(), 800 * times as usize);
    }
}

#[test]
fn they_cross_into_flac_and_aiff_and_come_back() {
    let desk = desk();
    let flac = convert(&desk, "stem.wav", "a.flac", "");
    for comment in [
        "TIME_REFERENCE=7000000123",
        "TITLE=Take 3",
        "BPM=93.5",
        "CHAPTER001=00:00:00.012625",
        "CHAPTER001NAME=Début",
        "LOOPSTART=200",
        "LOOPLENGTH=400",
    ] {
        assert!(contains(&flac, [&words(&[comment.len() as u32]), comment.as_bytes()].concat()), "{comment}");
    }
    let aiff = convert(&desk, "a.flac", "b.aiff", "--stretch 2");
    assert_eq!(body_of(&aiff, "NAME"), b"Take 3");
    let markers = b"\0\x04\0\x01\0\0\0\xca\x06D\xc3\xa9but\0\0\x02\0\0\x05\x78\0\0\0\x03\0\0\x01\x90";
    assert!(body_of(&aiff, "MARK").starts_with(markers));
    assert_eq!(body_of(&aiff, "INST")[..14], [57, 0, 0, 127, 1, 127, 0, 0, 0, 1, 0, 3, 0, 4]);

    let wav = convert(&desk, "b.aiff", "c.wav", "");
    for index in [0, 1, 2, 4, 6] {
        let chunk = &stem_chunks(2)[index];
        assert!(contains(&wav, chunk), "{}", chunk[..4].escape_ascii());
    }
    assert!(contains(&wav, "\x01\0\0\0Début\0") && contains(body_of(&wav, "id3 "), "TBPM\0\0\0\x06\0\0\x0346.75"));
}

#[test]
fn aiff_keeps_its_own_chunks() {
    let desk = Desk::new();
    let chunks = |frame: u8| {
        let markers = big_chunk("MARK", &[0, 2, 0, 7, 0, 0, 0, frame, 1, b'A', 0, 9, 0, 0, 0, 2 * frame, 0, 0]);
        let instrument = big_chunk("INST", &[48, 3, 40, 50, 1, 99, 0, 0, 0, 2, 0, 7, 0, 9, 0, 0, 0, 0, 0, 0]);
        [markers, instrument, big_chunk("ANNO", b"even")].concat()
    };
    desk.put("in.aiff", aiff(1, &[5; 200], &chunks(40)));
    assert!(contains(&convert(&desk, "in.aiff", "out.aiff", ""), chunks(40)));
    assert!(contains(&convert(&desk, "in.aiff", "out.aiff", "--stretch 1.5"), chunks(60)));
}

/// A loop of two seconds, with its four beats in every kind of tag.
fn put_acid_loop(desk: &Desk) {
    let acid = chunk("acid", &words(&[6, 57, 0, 4, 0x4_0004, 120f32.to_bits()]));
    let xmp = chunk("_PMX", b"<a xmpDM:numberOfBeats=\"4\"><xmpDM:tempo>120</xmpDM:tempo></a>");
    let texts = id3_chunk(&[("TXXX", "beats\x004"), ("TLEN", "2000"), ("TIT2", "Groove")]);
    desk.put("in.wav", riff(&[&format(1, 16, false), &chunk("data", &[0; 64_000]), &acid, &xmp, &texts]));
}

#[test]
fn a_tail_of_whole_beats_is_added_to_a_loops_count() {
    let desk = Desk::new();
    put_acid_loop(&desk);
    for (flags, beats, bpm) in
        [("", 4, 120f32), ("--tail 1", 6, 120.0), ("--tail 0.5004", 5, 120.0), ("--tail 1 --stretch 2", 5, 60.0)]
    {
        let file = convert(&desk, "in.wav", "out.wav", flags);
        assert_eq!(body_of(&file, "acid"), words(&[6, 57, 0, beats, 0x4_0004, bpm.to_bits()]), "{flags}");
        assert!(contains(&file, format!("numberOfBeats=\"{beats}\"><xmpDM:tempo>{bpm}<")), "{flags}");
        assert!(contains(&convert(&desk, "out.wav", "out.flac", ""), format!("beats={beats}")), "{flags}");
    }
}

#[test]
fn any_other_tail_makes_a_loop_a_one_shot_with_its_tempo() {
    let desk = Desk::new();
    put_acid_loop(&desk);
    let file = convert(&desk, "in.wav", "out.wav", "--tail 0.7");
    assert_eq!(body_of(&file, "acid"), words(&[3, 57, 0, 0, 0x4_0004, 120f32.to_bits()]));
    assert_eq!(body_of(&file, "_PMX"), b"<a ><xmpDM:tempo>120</xmpDM:tempo></a>");
    assert!(!contains(&file, "TLEN"));
    for flac in [convert(&desk, "out.wav", "a.flac", ""), convert(&desk, "in.wav", "b.flac", "--tail 0.7")] {
        assert!(contains(&flac, "BPM=120") && contains(&flac, "TITLE=Groove") && !contains(&flac, "beats="));
    }
}

#[test]
fn an_apple_loop_keeps_its_tempo_with_a_tail_or_without() {
    let desk = Desk::new();
    let four_beats = big_chunk("basc", &[&[0, 0, 0, 1, 0, 0, 0, 4][..], &[0; 76]].concat());
    desk.put("in.aiff", aiff(1, &[0; 16_000], &four_beats));
    for (flags, beats, tempo) in [
        ("", Some(4), "BPM=120"),
        ("--tail 2", Some(8), "BPM=120"),
        ("--tail 0.7", None, "BPM=120"),
        ("--stretch 2", Some(4), "BPM=60"),
    ] {
        let file = convert(&desk, "in.aiff", "out.aiff", flags);
        assert_eq!(chunks_of(&file).iter().find(|(id, _)| id == b"basc").map(|(_, body)| body[7]), beats, "{flags}");
        assert!(contains(&convert(&desk, "out.aiff", "out.flac", ""), tempo), "{flags}");
    }
}

/// SoX passes over an unknown chunk without its pad byte, and then finds no audio.
#[test]
fn no_chunk_of_odd_length_comes_before_the_audio() {
    let desk = Desk::new();
    desk.put("in.aiff", aiff(1, &[5; 3], &[big_chunk("iXML", b"<odd />"), big_chunk("NAME", b"Odd")].concat()));
    let piped = desk.run("render in.aiff -o -").stdout;
    for file in [convert(&desk, "in.aiff", "out.aiff", ""), convert(&desk, "in.aiff", "out.wav", ""), piped] {
        let mut before = chunks_of(&file).into_iter().take_while(|(id, _)| !matches!(*id, b"SSND" | b"data"));
        assert!(before.all(|(_, body)| body.len() % 2 == 0));
        assert!(body_of(&file, "iXML").starts_with(b"<odd />") && contains(&file, "Odd"));
    }
}

#[test]
fn flac_keeps_its_tags_and_cover_but_not_the_loudness_of_the_old_samples() {
    let desk = Desk::new();
    let tones = fixture_bytes("tones.flac");
    let field = |text: &str| [&words(&[text.len() as u32]), text.as_bytes()].concat();
    let kept = ["Artist=Ana", "Artist=Bo", "mood=静か=1"].map(field).concat();
    let comments = [field("x"), words(&[4]), kept.clone(), field("REPLAYGAIN_TRACK_GAIN=-3 dB")].concat();
    let gif = b"GIF89a\x01\0\x01\0\x80\0\0\0\0\0\xff\xff\xff;";
    let cover = [&b"\0\0\0\x03\0\0\0\x09image/gif"[..], &[0; 23], &[gif.len() as u8], gif].concat();
    let block = |kind: u8, body: &[u8]| [&[kind, 0, 0, body.len() as u8], body].concat();
    desk.put("in.flac", [&tones[..42], &block(4, &comments), &block(0x86, &cover), &tones[60..]].concat());

    let flac = convert(&desk, "in.flac", "out.flac", "");
    assert!(contains(&flac, kept) && contains(&flac, gif) && !contains(&flac, "REPLAYGAIN"));
    let wav = convert(&desk, "in.flac", "out.wav", "");
    assert!(["Ana; Bo", "静か=1", "GIF89a"].iter().all(|text| contains(body_of(&wav, "id3 "), text)));
}

#[test]
fn the_titles_of_mp3_and_m4a_are_kept() {
    let desk = Desk::new();
    let id3 = b"ID3\x03\0\0\0\0\0\x10TIT2\0\0\0\x06\0\0\0Tones";
    for file in [[&id3[..], &fixture_bytes("no-length-vbr.mp3")].concat(), fixture_bytes("tones-aac.m4a")] {
        desk.put("in", file);
        assert!(contains(&convert(&desk, "in", "out.wav", ""), chunk("INAM", b"Tones\0")));
    }
}
