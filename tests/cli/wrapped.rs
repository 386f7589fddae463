//! WAV files whose audio is an Ogg Vorbis or MP3 stream.

use crate::bytes::{body_of, chunk, contains, convert, fixture_bytes, format, read, riff, words};
use crate::common::{Desk, assert_same};
use crate::pipes::{piped, read_both_ways};

const MODE_1: u16 = 0x674f;
const MP3: u16 = 0x55;

/// The Vorbis codec's format has two version numbers, and in mode 2 the header pages.
fn wav(tag: u16, headers: &[u8], audio: &[u8], after: &[u8]) -> Vec<u8> {
    let extra_bytes = 8 + headers.len() as u16;
    let body = [&format(tag, 16, false)[8..], &extra_bytes.to_le_bytes(), &[0; 8], headers].concat();
    riff(&[&chunk("fmt ", &body), &chunk("fact", &words(&[4000])), &chunk("data", audio), after])
}

/// The first two hold the headers.
fn pages() -> Vec<Vec<u8>> {
    let file = fixture_bytes("tones.ogg");
    let starts: Vec<_> = (0..file.len()).filter(|&at| file[at..].starts_with(b"OggS")).chain([file.len()]).collect();
    starts.windows(2).map(|page| file[page[0]..page[1]].to_vec()).collect()
}

fn with_serial(page: &[u8], serial: u32) -> Vec<u8> {
    let mut page = [&page[..14], &serial.to_le_bytes(), &page[18..22], &[0; 4], &page[26..]].concat();
    let shift = |sum: u32, _| sum << 1 ^ if sum >> 31 == 1 { 0x04c1_1db7 } else { 0 };
    let sum = page.iter().fold(0, |sum, &byte| (0..8).fold(sum ^ u32::from(byte) << 24, shift));
    page[22..26].copy_from_slice(&sum.to_le_bytes());
    page
}

/// Each page is followed by one of the stream that the "+" modes pad with.
fn padded(pages: &[Vec<u8>]) -> Vec<u8> {
    let padding = |number: u32| {
        let flags = if number == 0 { 2 } else { 0 };
        with_serial(&[&b"OggS\0"[..], &[flags], &words(&[0, 0, 0, number, 0]), &[1, 40], &[0; 40]].concat(), u32::MAX)
    };
    (0..).zip(pages).flat_map(|(number, page)| [page.clone(), padding(number)].concat()).collect()
}

#[track_caller]
fn assert_reads_as(file: &[u8], fixture: &str, what: &str) {
    let expected = read(&fixture_bytes(fixture)).0;
    for (audio, warning) in read_both_ways(file) {
        assert_eq!(warning, "", "{what}");
        assert_same(&audio, &expected, what);
    }
}

#[test]
fn vorbis_is_read_in_every_mode_that_stores_its_headers() {
    let pages = pages();
    let whole = pages.concat();
    let headers: Vec<_> = pages[..2].iter().flat_map(|page| with_serial(page, 77)).collect();
    for tag in [MODE_1, 0x6750, 0x6751, 0x676f, 0x6770, 0x6771] {
        assert_reads_as(&wav(tag, &[], &whole, &[]), "tones.ogg", &format!("{tag:#x}"));
    }
    let padding_serial: Vec<_> = pages.iter().flat_map(|page| with_serial(page, u32::MAX)).collect();
    for (what, file) in [
        ("mode 1+", wav(0x676f, &[], &padded(&pages), &[])),
        ("mode 2", wav(0x6750, &headers, &pages[2..].concat(), &[])),
        ("mode 2+", wav(0x6770, &headers, &padded(&pages[2..]), &[])),
        ("headers in both places", wav(0x6750, &headers, &whole, &[])),
        ("zeros after the stream", wav(MODE_1, &[], &[&whole[..], &[0; 99]].concat(), &[])),
        ("sound with the padding's serial", wav(MODE_1, &[], &padding_serial, &[])),
        ("extensible", riff(&[&format(MODE_1, 16, true), &chunk("data", &whole)])),
        ("no length", [&riff(&[&format(MODE_1, 16, false)])[..], b"data\xff\xff\xff\xff", &whole].concat()),
    ] {
        assert_reads_as(&file, "tones.ogg", what);
    }
}

#[test]
fn mp3_is_read_with_or_without_zeros_before_it() {
    for name in ["tones.mp3", "no-length-vbr.mp3"] {
        assert_reads_as(&wav(MP3, &[], &fixture_bytes(name), &[]), name, name);
    }
    let late = [&[0; 500], &fixture_bytes("no-length-vbr.mp3")[..]].concat();
    assert_reads_as(&wav(MP3, &[], &late, &[]), "no-length-vbr.mp3", "zeros");
}

#[test]
fn chunks_after_the_stream_are_kept_and_not_decoded_even_through_a_pipe() {
    let sampler = words(&[0, 0, 125_000, 57, 0, 0, 0, 1, 0, 0, 0, 200, 599, 0, 0]);
    let acid = words(&[2, 57, 0, 1, 0x4_0004, 120f32.to_bits()]);
    for (tag, name) in [(MODE_1, "tones.ogg"), (MP3, "tones.mp3")] {
        let stream = fixture_bytes(name);
        let after = [chunk("smpl", &sampler), chunk("prev", &stream), chunk("acid", &acid)].concat();
        let file = wav(tag, &[], &stream, &after);
        assert_reads_as(&file, name, name);
        let desk = Desk::new();
        desk.put("in.wav", &file);
        assert!(piped(&desk, "render - -o piped.wav --set bypass=on", &file).status.success());
        for output in [convert(&desk, "in.wav", "out.wav", ""), desk.bytes("piped.wav")] {
            assert_eq!([body_of(&output, "smpl"), body_of(&output, "acid")], [&sampler, &acid], "{name}");
        }
        assert!(contains(&convert(&desk, "in.wav", "out.flac", ""), "ROOTNOTE=57"));
    }
}

#[test]
fn it_is_the_same_target_as_the_stream_alone() {
    let desk = crate::desk();
    desk.put("plain.ogg", fixture_bytes("tones.ogg"));
    desk.put("wrapped.wav", wav(MODE_1, &[], &fixture_bytes("tones.ogg"), &[]));
    let render = |target| desk.render(&format!("in.wav --target {target} --set morph=100"));
    assert_same(&render("wrapped.wav"), &render("plain.ogg"), "target");
}

#[test]
fn damage_inside_and_around_the_stream_is_told() {
    let mut pages = pages();
    let whole = wav(MODE_1, &[], &pages.concat(), &[]);
    let mp3 = wav(MP3, &[], &fixture_bytes("no-length-vbr.mp3"), &[]);
    pages[3][0] = b'X';
    for (cause, file) in [
        ("cut short", whole[..whole.len() - 20].to_vec()),
        ("cut short", mp3[..3000].to_vec()),
        ("goes on after the end", whole.repeat(2)),
        ("damaged", wav(0x676f, &[], &padded(&pages), &[])),
    ] {
        for (audio, warning) in read_both_ways(&file) {
            assert!(warning.contains(cause) && !audio[0].is_empty(), "{cause}: {warning}");
        }
    }
}

#[test]
fn a_stream_that_cannot_be_decoded_is_refused_with_the_cause() {
    for (cause, file) in [
        ("without the headers", wav(0x6751, &[], &pages()[2..].concat(), &[])),
        ("without the headers", wav(0x6771, &[], &padded(&pages()[2..]), &[])),
        ("does not begin with an Ogg page", wav(MODE_1, &[], &[7; 500], &[])),
        ("does not begin with an Ogg page", wav(MODE_1, &[], &[], &[])),
        ("no MP3 frames", wav(MP3, &[], &[7; 500], &[])),
    ] {
        let desk = Desk::new();
        desk.put("in.wav", file);
        let run = desk.run("render in.wav -o out.wav");
        assert!(run.status.code() == Some(1) && contains(&run.stderr, cause), "{cause}: {run:?}");
        assert_eq!(desk.names(), ["in.wav"]);
    }
}
