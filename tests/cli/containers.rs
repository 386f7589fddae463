//! Uncompressed audio in its less common containers, and the loudspeakers of its channels.

use crate::bytes::{aiff, big_chunk, body_of, chunk, contains, convert, expected, format, read, riff, samples, words};
use crate::common::{Desk, assert_same, music};
use crate::pipes::read_both_ways;

fn swapped(bytes: &[u8], width: u16) -> Vec<u8> {
    bytes.chunks(width.into()).flat_map(|word| word.iter().rev().copied()).collect()
}

fn caf(codec: &str, flags: u32, bits: u16, audio: &[u8], length: i64) -> Vec<u8> {
    let fields = [flags, u32::from(bits / 4), 1, 2, bits.into()].map(u32::to_be_bytes);
    let description = [&8000f64.to_be_bytes(), codec.as_bytes(), fields.as_flattened()].concat();
    [b"caff\0\x01\0\0desc", &32u64.to_be_bytes()[..], &description, b"data", &length.to_be_bytes(), &[0; 4], audio]
        .concat()
}

#[test]
fn big_endian_wav_wave64_and_caf_hold_every_sample_format() {
    for (tag, bits) in [(1, 16), (1, 24), (1, 32), (3, 32), (3, 64)] {
        let fmt = format(tag, bits, false);
        let little = samples(tag, bits);
        let big = swapped(&little, bits / 8);
        let big_fmt = [swapped(&fmt[8..12], 2), swapped(&fmt[12..20], 4), swapped(&fmt[20..], 2)].concat();
        let rifx = big_chunk("RIFX", &[b"WAVE", &big_chunk("fmt ", &big_fmt)[..], &big_chunk("data", &big)].concat());

        let guid = |id: &str| [id.as_bytes(), b"\xf3\xac\xd3\x11\x8c\xd1\0\xc0\x4f\x8e\xdb\x8a"].concat();
        let long_chunk = |id: Vec<u8>, body: &[u8]| {
            [&id[..], &(24 + body.len() as u64).to_le_bytes(), body, &[0; 8][..body.len().wrapping_neg() % 8]].concat()
        };
        let chunks = [("fmt ", &fmt[8..]), ("junk", b"odd"), ("data", &little), ("levl", &[9; 20])];
        let body = [guid("wave"), chunks.map(|(id, body)| long_chunk(guid(id), body)).concat()].concat();
        let wave64 = long_chunk(b"riff\x2e\x91\xcf\x11\xa5\xd6\x28\xdb\x04\xc1\0\0".to_vec(), &body);

        let empty = [guid("wave"), long_chunk(guid("fmt "), &fmt[8..]), long_chunk(guid("data"), &[])].concat();
        let empty = [&wave64[..16], &[0; 8], &empty].concat();
        let from_sox = |header: &[u8], audio: &[u8]| [header, header, audio, header].concat();

        let float = u32::from(tag == 3);
        let length = 4 + big.len() as i64;
        for (what, file) in [
            ("RIFX", rifx),
            ("Wave64", wave64),
            ("Wave64 from SoX through a pipe", from_sox(&empty, &little)),
            ("CAF from SoX through a pipe", from_sox(&caf("lpcm", float, bits, &[], 4), &big)),
            ("big-endian CAF", caf("lpcm", float, bits, &big, length)),
            ("little-endian CAF", caf("lpcm", float | 2, bits, &little, length)),
            ("CAF that was never finished", caf("lpcm", float, bits, &big, -1)),
        ] {
            assert_eq!(read(&file), (expected(), String::new()), "{what}, tag {tag}, {bits} bits");
        }
    }
}

#[test]
fn a_law_and_mu_law_are_read_whatever_the_size_of_the_format_chunk() {
    // Codes and their 16-bit values, from the tables of G.711.
    for (tag, codec, codes, values) in [
        (6, "alaw", [0xd5, 0x55, 0xaa, 0x2a, 0x80, 0x45], [8.0, -8.0, 32_256.0, -32_256.0, 5504.0, -264.0]),
        (7, "ulaw", [0xff, 0x7e, 0x80, 0x00, 0xef, 0x30], [0.0, -8.0, 32_124.0, -32_124.0, 132.0, -3900.0]),
    ] {
        let side = |first| values.iter().skip(first).step_by(2).map(|value: &f32| value / 32_768.0).collect();
        let wav = |extra: &[u8]| {
            riff(&[&chunk("fmt ", &[&format(tag, 8, false)[8..], extra].concat()), &chunk("data", &codes)])
        };
        let extensible = riff(&[&format(tag, 8, true), &chunk("data", &codes)]);
        for file in [wav(&[]), wav(&[0, 0]), wav(&[2, 0, 0, 0]), extensible, caf(codec, 0, 8, &codes, 10)] {
            assert_eq!(read(&file), (vec![side(0), side(1)], String::new()), "{codec}, {} bytes", file.len());
        }
    }
}

#[test]
fn audio_that_a_header_leaves_out_gets_a_warning() {
    let file = riff(&[&format(1, 16, false), &chunk("data", &samples(1, 16))]);
    let sound = samples(1, 16).repeat(600);
    let chunks = [chunk("LIST", b"odd"), chunk("LGWV", &[7; 9000])].concat();
    for (what, more) in [
        ("a second file", file.clone()),
        ("a second file after chunks", [&chunks[..], &file].concat()),
        ("a second chunk of audio", chunk("data", &sound)),
        ("a stale length", sound.clone()),
        ("a stale length that ends in a rest", [&[0; 9000][..], &sound[..80]].concat()),
        ("samples that look like a name", [&b"UUUUUUUU"[..], &sound].concat()),
    ] {
        for (audio, warning) in read_both_ways(&[file.clone(), more].concat()) {
            assert!(audio == expected() && warning.contains("goes on after the end"), "{what}: {warning}");
        }
    }
    for more in [
        vec![0; 9000],
        chunk("iXML", &[b'x'; 9000])[..8000].to_vec(),
        [&[0xff], &chunks[..], &[0; 9000], b"TAG", &[b' '; 125]].concat(),
    ] {
        assert_eq!(read_both_ways(&[file.clone(), more].concat()), [(); 2].map(|()| (expected(), String::new())));
    }
}

#[test]
fn aiff_is_written_as_its_specification_says() {
    let desk = Desk::new();
    desk.put_wav("in.wav", 44_100, &vec![vec![0.5, -0.25, 0.0]]);
    let file = convert(&desk, "in.wav", "out.AIF", "");
    assert_eq!((&file[..4], &file[8..12]), (&b"FORM"[..], &b"AIFF"[..]));
    assert_eq!(body_of(&file, "COMM"), b"\0\x01\0\0\0\x03\0\x18\x40\x0e\xac\x44\0\0\0\0\0\0");
    assert_eq!(body_of(&file, "SSND"), b"\0\0\0\0\0\0\0\0\x40\0\0\xe0\0\0\0\0\0");

    desk.put_wav("in.wav", 22_050, &music(2, 22_050, 9001, 220.0));
    for bits in ["16", "24", "32"] {
        let file = convert(&desk, "in.wav", "out.aiff", &format!("--bits {bits}"));
        assert_eq!(&file[8..12] == b"AIFC" && contains(body_of(&file, "COMM"), "fl32"), bits == "32");
        let as_wav = desk.render(&format!("in.wav --set bypass=on --bits {bits}"));
        assert_same(&desk.render("out.aiff --set bypass=on"), &as_wav, bits);
    }
}

#[test]
fn a_layout_survives_every_format() {
    // 6.0, 5.1 at the back, 5.1 at the sides, quadraphony, 7.1, none stated, and a lone LFE channel.
    for (channels, speakers) in [(6, 0x707), (6, 0x3f), (6, 0x60f), (4, 0x33), (8, 0x63f), (4, 0), (1, 0x8u32)] {
        let desk = Desk::new();
        let mut fmt = format(1, 24, true);
        (fmt[10], fmt[20]) = (channels, 3 * channels);
        fmt[28..32].copy_from_slice(&speakers.to_le_bytes());
        let frame: Vec<_> = (1..=channels).flat_map(|channel| [0, 0, channel]).collect();
        desk.put("in.wav", riff(&[&fmt, &chunk("data", &frame)]));

        let aiff = convert(&desk, "in.wav", "a.aiff", "");
        let flac = convert(&desk, "a.aiff", "b.flac", "");
        assert!(speakers == 0 || body_of(&aiff, "CHAN") == swapped(&words(&[1 << 16, speakers, 0]), 4));
        let is_flacs_own = [0x33, 0x60f, 0x63f].contains(&speakers);
        assert_eq!(contains(&flac, format!("WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0x{speakers:04x}")), !is_flacs_own);
        let wav = convert(&desk, "b.flac", "c.wav", "--bits 24");
        assert_eq!((&body_of(&wav, "fmt ")[20..24], body_of(&wav, "data")), (&speakers.to_le_bytes()[..], &frame[..]));
    }
}

#[test]
fn channels_in_another_order_go_to_their_loudspeakers() {
    let label = |label: u32| [label, 0, 0, 0, 0];
    // Both are left, centre, right, two surrounds and LFE, as for film.
    for (layout, speakers) in [
        (vec![123 << 16 | 6, 0, 0], 0x60fu32),
        ([&[0, 0, 6], [1, 3, 2, 5, 6, 4].map(label).as_flattened()].concat(), 0x3f),
    ] {
        let desk = Desk::new();
        desk.put("in.aiff", aiff(6, &[1, 3, 2, 5, 6, 4], &big_chunk("CHAN", &swapped(&words(&layout), 4))));
        let wav = convert(&desk, "in.aiff", "out.wav", "");
        assert_eq!(body_of(&wav, "fmt ")[20..24], speakers.to_le_bytes());
        assert_eq!(desk.wav("out.wav").1.concat(), [1.0, 2.0, 3.0, 4.0, 5.0, 6.0].map(|step| step / 32_768.0));
    }
}
