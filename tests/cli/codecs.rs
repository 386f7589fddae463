//! Compressed files that are easy to misread: with no length, joined, damaged, or with many channels.
//!
//! Each fixture's command stands beside its test. Those of the `tones` files are in `reading.rs`.

use crate::bytes::{body_of, chunk, convert, fixture_bytes, format, read, riff};
use crate::common::{Audio, Desk, assert_same, difference, level_db, music, peak, rms_db, tone};
use crate::pipes::read_both_ways;

fn error_db(samples: &[f32], original: &[f32]) -> f64 {
    rms_db(&difference(samples, original)) - rms_db(original)
}

fn read_quietly(bytes: &[u8]) -> Audio {
    let (audio, warning) = read(bytes);
    assert_eq!(warning, "");
    audio
}

fn joined(first: &Audio, second: &Audio) -> Audio {
    first.iter().zip(second).map(|(first, second)| [&first[..], second].concat()).collect()
}

/// ```sh
/// ffmpeg -f lavfi -i "aevalsrc='if(lt(t,1),random(0)-0.5,0.5*sin(2*PI*440*t))':s=16000:d=2" \
///     -bitexact -q:a 5 -id3v2_version 0 -f mp3 - > no-length-vbr.mp3
/// ```
#[test]
fn an_mp3_with_no_length_is_read_to_its_end() {
    // Noise and then a tone, two seconds in all. The first frames' size suggests little more than one.
    let file = fixture_bytes("no-length-vbr.mp3");
    let audio = read_quietly(&file).remove(0);
    assert_eq!(audio.len(), 33_408, "FFmpeg's decode is this long");
    let lead_in = 576 + 529;
    assert!(error_db(&audio[lead_in + 16_000..lead_in + 31_000], &tone(440.0, 0.5, 16_000, 15_000)) < -25.0);
    // A recording of a broadcast begins in the middle of a frame.
    let late = read_quietly(&file[1001..]).remove(0);
    assert!(late.len() > 20_000 && late.ends_with(&audio[audio.len() - 15_000..]));
}

#[test]
fn joined_files_are_read_one_after_the_other() {
    let id3v1 = [&b"TAG"[..], &[b' '; 125]].concat();
    // A cover picture holds bytes that look like frames.
    let id3v2 = [&b"ID3\x03\0\0\0\0\x10\0"[..], &fixture_bytes("tones.mp3")[500..2548]].concat();
    for name in ["tones.mp3", "no-length-vbr.mp3", "tones.flac", "tones.ogg", "tones-flac.oga"] {
        let file = fixture_bytes(name);
        let once = read_quietly(&file);
        let tags = if name.contains(".og") { vec![] } else { [&id3v1[..], &id3v2].concat() };
        for between in [&[][..], &tags] {
            let twice = read_quietly(&[&file, between, &file].concat());
            let expected = joined(&once, &once);
            assert!(peak(&difference(&twice[0], &expected[0])) < 1e-3, "{name}");
        }
    }
}

#[test]
fn of_joined_files_that_cannot_be_read_through_the_first_is_read_with_a_warning() {
    for (first, second) in [
        ("tones-aac.m4a", "tones-alac.m4a"),
        ("tones-alac.m4a", "tones-aac.m4a"),
        ("tones-adpcm.wav", "tones-adpcm.wav"),
    ] {
        let (audio, warning) = read(&[fixture_bytes(first), fixture_bytes(second)].concat());
        assert!(warning.contains("goes on after the end"), "{first}: {warning}");
        assert_same(&audio, &read_quietly(&fixture_bytes(first)), first);
    }
}

/// FFmpeg cannot write this, so the packets of an M4A file are moved into the chunks that Apple's specification gives.
#[test]
fn aac_in_caf_is_read_without_its_lead_in() {
    let m4a = fixture_bytes("tones-aac.m4a");
    let number = |bytes: &[u8]| u32::from_be_bytes(bytes[..4].try_into().unwrap());
    let body = |name: &[u8]| {
        let at = m4a.windows(4).position(|found| found == name).unwrap() - 4;
        &m4a[at + 8..at + number(&m4a[at..]) as usize]
    };
    let sizes: Vec<_> = body(b"stsz")[12..].chunks(4).map(number).collect();
    let counts = [0, sizes.len() as u32, 0, 4000, 1024, 1024 * (sizes.len() as u32 - 1) - 4000].map(u32::to_be_bytes);
    let sizes = sizes.iter().flat_map(|size| [0x80 | (size >> 7) as u8, *size as u8 & 0x7f]);
    let format = [2, 0, 1024, 2, 0].map(u32::to_be_bytes);
    let chunks = [
        (b"desc", [&8000f64.to_be_bytes()[..], b"aac ", format.as_flattened()].concat()),
        (b"kuki", body(b"esds")[4..].to_vec()),
        (b"pakt", counts.into_iter().flatten().chain(sizes).collect()),
        (b"data", [&[0; 4], body(b"mdat")].concat()),
    ];
    let chunks = chunks.map(|(id, body)| [&id[..], &(body.len() as u64).to_be_bytes(), &body].concat());
    assert_same(&read_quietly(&[b"caff\0\x01\0\0", &chunks.concat()[..]].concat()), &read_quietly(&m4a), "CAF");
}

#[test]
fn what_follows_a_change_of_rate_and_channels_is_converted_with_a_warning() {
    let desk = Desk::new();
    desk.put_wav("high.wav", 16_000, &vec![tone(440.0, 0.5, 16_000, 33_408)]);
    let flac = convert(&desk, "high.wav", "high.flac", "");
    for (first, second) in [("tones.flac", flac), ("tones.mp3", fixture_bytes("no-length-vbr.mp3"))] {
        let (audio, warning) = read(&[fixture_bytes(first), second].concat());
        assert!(warning.contains("changes its sample rate or channels") && warning.lines().count() == 1, "{warning}");
        assert_eq!((audio.len(), audio[0].len()), (2, 4000 + 33_408 / 2), "{first}");
        assert!(audio[1].starts_with(&read_quietly(&fixture_bytes(first))[1]));
        assert!(audio.iter().all(|side| (level_db(&side[13_000..20_000], 440.0, 8000) + 6.0).abs() < 0.5), "{first}");
    }
}

#[test]
fn flac_frames_may_change_with_no_new_header_or_have_none_at_all() {
    let desk = Desk::new();
    let tones = fixture_bytes("tones.flac");
    desk.put_wav("mono.wav", 8000, &music(1, 8000, 5000, 220.0));
    let mono = convert(&desk, "mono.wav", "mono.flac", "");
    let frames = &mono[(42..mono.len()).find(|&at| mono[at..].starts_with(&[0xff, 0xf8])).unwrap()..];
    let alone = read_quietly(frames);
    assert_same(&alone, &read_quietly(&mono), "no header");
    let (audio, warning) = read(&[&tones, frames].concat());
    assert!(warning.contains("changes its sample rate or channels"), "{warning}");
    assert_same(&audio, &joined(&read_quietly(&tones), &vec![alone[0].clone(); 2]), "no new header");
}

#[test]
fn damage_is_told_and_what_follows_it_stays_in_time() {
    for name in ["tones.flac", "tones.mp3"] {
        let mut file = fixture_bytes(name);
        let whole = read_quietly(&file);
        // Both decoders must lose one frame: FLAC by its checksum, MP3 by impossible side information.
        let sync = if name == "tones.flac" { [0xff, 0xf8] } else { [0xff, 0xe3] };
        let frame = (1300..).find(|&at| file[at..].starts_with(&sync)).unwrap();
        file[frame + 6..frame + 20].fill(0xfe);
        let (audio, warning) = read(&file);
        assert!(warning.contains("damaged"), "{name}: {warning}");
        assert_eq!(audio[0].len(), 4000, "{name}");
        assert!(peak(&difference(&audio[0][3600..], &whole[0][3600..])) < 1e-3, "{name}");
    }
}

#[test]
fn no_ogg_page_is_lost_without_a_word() {
    let file = fixture_bytes("tones.ogg");
    let pages: Vec<_> = (0..file.len()).filter(|&at| file[at..].starts_with(b"OggS")).collect();
    assert_eq!(
        read_both_ways(&file).map(|(audio, warning)| (audio[0].len(), warning)),
        [(); 2].map(|()| (4000, "".into()))
    );
    for (index, page) in pages.windows(2).enumerate() {
        let mut damaged = file.clone();
        damaged[page[1] - 1] ^= 1;
        let mut cases = vec![("damaged in a second file", [&file[..], &damaged].concat())];
        // Without its headers, a first file is refused.
        if index > 2 {
            let (before, after) = (&file[..page[0]], &file[page[1]..]);
            cases.extend([
                ("damaged", damaged),
                ("missing", [before, after].concat()),
                ("cut", [before, &file].concat()),
            ]);
        }
        for (what, bytes) in cases {
            for (_, warning) in read_both_ways(&bytes) {
                assert!(warning.contains("damaged") || warning.contains("cut short"), "page {index} {what}: {warning}");
            }
        }
    }
}

#[test]
fn a_lost_start_is_told() {
    for name in ["tones.flac", "no-length-vbr.mp3"] {
        let mut file = fixture_bytes(name);
        file[..2000].fill(0);
        assert!(read(&file).1.contains("at its start"), "{name}");
    }
    let ogg = fixture_bytes("tones.ogg");
    let pages: Vec<_> = (0..ogg.len()).filter(|&at| ogg[at..].starts_with(b"OggS")).collect();
    assert!(read(&[&ogg[..pages[2]], &ogg[pages[4]..]].concat()).1.contains("at its start"));
    assert!(read(&fixture_bytes("tones.flac")[1300..]).1.contains("at its start"));
}

/// ```sh
/// surround() {
///     sines=$(printf '0.5*sin(2*PI*%s*t)\n' 200 300 400 60 500 600 700 800 | head -$1 | paste -sd'|')
///     ffmpeg -f lavfi -i "aevalsrc=$sines:$2" -bitexact "${@:3}"
/// }
/// surround 4 c=quad:s=44100:d=0.2 -q:a 3 surround-4.ogg
/// surround 6 c=5.1:s=44100:d=0.2 -q:a 3 surround-6.ogg
/// surround 8 c=7.1:s=44100:d=0.2 -q:a 3 surround-8.ogg
/// surround 7 'c=6.1(back):s=8000:d=0.05' -c:a alac -sample_fmt s16p surround-7.m4a
/// surround 8 'c=7.1(wide):s=8000:d=0.05' -c:a alac -sample_fmt s16p surround-8.m4a
/// ```
#[test]
fn each_channel_of_vorbis_and_alac_comes_out_whole_at_its_loudspeaker() {
    const TONES_HZ: [f64; 8] = [200.0, 300.0, 400.0, 60.0, 500.0, 600.0, 700.0, 800.0];
    for (name, rate_hz, frames, speakers, limit_db) in [
        ("surround-4.ogg", 44_100, 8820, 0x33u32, -30.0),
        ("surround-6.ogg", 44_100, 8820, 0x3f, -30.0),
        ("surround-8.ogg", 44_100, 8820, 0x63f, -30.0),
        ("surround-7.m4a", 8000, 400, 0x13f, -80.0),
        ("surround-8.m4a", 8000, 400, 0xff, -80.0),
    ] {
        let desk = Desk::new();
        desk.put("in", fixture_bytes(name));
        let file = convert(&desk, "in", "out.wav", "");
        assert_eq!(body_of(&file, "fmt ")[20..24], speakers.to_le_bytes(), "{name}");
        for (channel, hz) in desk.wav("out.wav").1.iter().zip(TONES_HZ) {
            // Vorbis codes the low-frequency channel of 5.1 coarsely.
            let limit_db = if (name, hz) == ("surround-6.ogg", 60.0) { -10.0 } else { limit_db };
            let error = error_db(channel, &tone(hz, 0.5, rate_hz, frames));
            assert!(error < limit_db, "{name}, {hz} Hz: {error} dB");
        }
    }
}

/// ```sh
/// ffmpeg -f lavfi -i 'aevalsrc=0.99*sin(2*PI*440*t)|-0.99*sin(2*PI*440*t):s=8000:d=0.1' -c:a pcm_s32le a.wav
/// flac --no-padding --no-seektable a.wav -o antiphase-32.flac
/// ```
#[test]
fn a_loud_32_bit_flac_whose_channels_are_out_of_phase_is_exact() {
    for (channel, amplitude) in read_quietly(&fixture_bytes("antiphase-32.flac")).iter().zip([0.99, -0.99]) {
        assert!(error_db(channel, &tone(440.0, amplitude, 8000, 800)) < -130.0);
    }
}

#[test]
fn adpcm_in_wav_is_read() {
    for (channel, hz) in read_quietly(&fixture_bytes("tones-adpcm.wav")).iter().zip([440.0, 1000.0]) {
        assert!(error_db(&channel[500..4000], &tone(hz, 0.5, 8000, 4000)[500..]) < -20.0);
    }
}

#[test]
fn what_is_not_read_is_named_with_the_command_that_converts_it() {
    let renamed = |name: &str, from: &[u8], to: &[u8]| {
        let mut file = fixture_bytes(name);
        let at = file.windows(from.len()).position(|found| found == from).unwrap();
        file[at..at + to.len()].copy_from_slice(to);
        file
    };
    let mp3 = fixture_bytes("tones.mp3");
    let mut unfinished = renamed("tones-adpcm.wav", b"data", b"data\0\0\0\0");
    unfinished[4..8].fill(0);
    for (name, file) in [
        ("header was never finished", unfinished),
        ("Opus", renamed("tones.ogg", b"\x01vorbis", b"OpusHead")),
        ("MP2 inside WAV", riff(&[&format(0x50, 0, false), &chunk("data", &mp3)])),
        ("Vorbis without Ogg pages", riff(&[&format(0x566f, 0, false), &chunk("data", &mp3)])),
        ("Opus inside CAF", renamed("tones-alac.caf", b"alac", b"opus")),
        ("AC-3) inside MP4", renamed("tones-aac.m4a", b"mp4a", b"ac-3")),
        // The configuration of AAC-LC in stereo at 8 kHz becomes that of HE-AAC in its two forms, and of 5.1.
        ("HE-AAC", renamed("tones-aac.m4a", b"\x15\x90\x56\xe5", b"\x2d\x94\x08\0")),
        ("HE-AAC", renamed("tones-aac.m4a", b"\x15\x90\x56\xe5", b"\x15\x90\x56\xe5\xc0")),
        ("AAC with more than two channels", renamed("tones-aac.m4a", b"\x15\x90\x56\xe5", b"\x15\xb0")),
        ("Matroska", [&b"\x1a\x45\xdf\xa3"[..], &mp3].concat()),
        ("AAC outside", b"\xff\xf1\x50\x80\x01\x1f\xfc\0".repeat(9)),
    ] {
        let desk = Desk::new();
        desk.put("my take.x", file);
        let output = desk.command("render -o out.wav").arg("my take.x").output().unwrap();
        let message = String::from_utf8(output.stderr).unwrap().replace('"', "'");
        let command = "ffmpeg -i 'my take.x' -c:a pcm_f32le 'my take-converted.wav'\n";
        assert!(output.status.code() == Some(1) && message.contains(name) && message.ends_with(command), "{message}");
        assert_eq!(desk.names(), ["my take.x"]);
    }
}
