//! Audio files as people have them. With `bypass=on` the output is what was read.

use crate::bytes::{chunk, expected, fixture_bytes, format, read, riff, samples};
use crate::common::{Desk, assert_same, band_db, difference, music, rms_db, tone};
use crate::{RATE_HZ, SECOND};

#[test]
fn wav_of_every_sample_format_plain_and_extensible() {
    for (tag, bits) in [(1, 8), (1, 16), (1, 24), (1, 32), (3, 32), (3, 64)] {
        for extensible in [false, true] {
            let file = riff(&[&format(tag, bits, extensible), &chunk("data", &samples(tag, bits))]);
            assert_eq!(read(&file), (expected(), String::new()), "tag {tag}, {bits} bits, extensible {extensible}");
        }
    }
}

#[test]
fn wav_with_other_chunks_long_sizes_or_no_length() {
    let fmt = format(1, 16, false);
    let audio = samples(1, 16);
    let data = chunk("data", &audio);
    let odd = chunk("odd ", b"abc");
    let list = chunk("LIST", b"INFOISFT\x02\0\0\0a\0");
    let sizes = [[0; 8], 8u64.to_le_bytes(), 2u64.to_le_bytes()];
    let ds64 = chunk("ds64", &[sizes.as_flattened(), &[0; 4]].concat());
    let unsized_file = |id: &[u8], riff_length: u32, before: &[u8], data_length: u32, after: &[u8]| {
        [id, &riff_length.to_le_bytes(), b"WAVE", before, &fmt, b"data", &data_length.to_le_bytes(), &audio, after]
            .concat()
    };
    for (what, file) in [
        ("BWF", riff(&[&chunk("bext", &[0; 603]), &fmt, &chunk("iXML", b"<a/>"), &data, &list])),
        ("odd chunks", riff(&[&odd, &fmt, &odd, &data, &odd])),
        ("a missing pad byte", riff(&[&odd[..11], &fmt, &odd[..11], &data])),
        ("RF64", unsized_file(b"RF64", u32::MAX, &ds64, u32::MAX, &list)),
        ("streamed by FFmpeg", unsized_file(b"RIFF", u32::MAX, &list, u32::MAX, &[])),
        ("streamed by SoX", unsized_file(b"RIFF", 0x7fff_f024, &[], 0x7fff_f000, &[])),
        ("a recorder that never finished", unsized_file(b"RIFF", 36, &[], 0, &[])),
    ] {
        assert_eq!(read(&file), (expected(), String::new()), "{what}");
    }
    assert_eq!(read(&riff(&[&fmt, &chunk("data", &[]), &list])), (vec![vec![]; 2], String::new()));
}

/// Each has the error that its codec may leave, in dB. FFmpeg 5.1 made them:
///
/// ```sh
/// tones() { ffmpeg -f lavfi -i 'aevalsrc=0.5*sin(2*PI*440*t)|0.5*sin(2*PI*1000*t):s=8000:d=0.5' -bitexact "$@"; }
/// tones tones.aiff
/// tones -sample_fmt s16 -frame_size 576 -metadata_header_padding 0 tones.flac
/// tones -b:a 48k -metadata title=Tones tones.mp3
/// tones -q:a 6 -page_duration 50000 tones.ogg
/// tones -b:a 48k -metadata title=Tones -movflags +faststart tones-aac.m4a
/// tones -c:a adpcm_ima_wav -block_size 256 tones-adpcm.wav
/// tones -c:a alac -sample_fmt s16p tones-alac.caf
/// tones -c:a alac -sample_fmt s16p tones-alac.m4a
/// tones -c:a pcm_alaw tones-alaw.wav
/// tones -c:a flac -sample_fmt s16 tones-flac.oga
/// ```
const ENCODED: [(&str, f64); 7] = [
    ("tones.aiff", -80.0),
    ("tones.flac", -80.0),
    ("tones.mp3", -20.0),
    ("tones.ogg", -25.0),
    ("tones-aac.m4a", -20.0),
    ("tones-alaw.wav", -30.0),
    ("tones-flac.oga", -80.0),
];

#[test]
fn encoded_files_decode_in_time_and_to_their_length() {
    for (name, error_db) in ENCODED.into_iter().chain([("tones-alac.m4a", -80.0), ("tones-alac.caf", -80.0)]) {
        let desk = Desk::new();
        desk.put("sound.wav", fixture_bytes(name));
        let audio = desk.render("sound.wav --set bypass=on");
        for (channel, hz) in audio.iter().zip([440.0, 1000.0]) {
            assert_eq!(channel.len(), 4000, "{name}");
            let original = tone(hz, 0.5, 8000, 4000);
            let error = rms_db(&difference(channel, &original)) - rms_db(&original);
            assert!(error < error_db, "{name}: {error} dB");
        }
    }
}

#[test]
fn a_truncated_file_renders_what_is_there_with_a_warning() {
    let desk = Desk::new();
    desk.put_wav("whole.wav", RATE_HZ, &music(2, RATE_HZ, SECOND / 4, 220.0));
    let files = ENCODED.map(|(name, _)| (name, fixture_bytes(name)));
    // Its audio is all in one page.
    let files = files.into_iter().filter(|(name, _)| *name != "tones-flac.oga");
    for (name, whole) in files.chain([("whole.wav", desk.bytes("whole.wav"))]) {
        let (all, _) = read(&whole);
        let (part, warning) = read(&whole[..whole.len() * 9 / 10 - 1]);
        assert!(warning.starts_with("warning: sound.ogg") && warning.lines().count() == 1, "{name}: {warning}");
        assert!((all[0].len() / 3..all[0].len()).contains(&part[0].len()), "{name}: {} frames", part[0].len());
        assert!(all[0].starts_with(&part[0]), "{name}");
    }
}

#[test]
fn any_rate_and_length_comes_back_at_that_rate_and_length() {
    let desk = Desk::new();
    for (rate_hz, frames) in
        [(8000, 3000), (11_025, 0), (44_100, 1), (44_101, 8192), (192_000, 8193), (384_000, 40_000)]
    {
        desk.put_wav("in.wav", rate_hz, &music(1, rate_hz, frames, 220.0));
        let output = desk.render("in.wav");
        assert_eq!((desk.wav("out.wav").0.sample_rate, output.len(), output[0].len()), (rate_hz, 1, frames));
        assert!(output[0].iter().all(|sample| sample.abs() < 2.0));
    }
}

#[test]
fn paths_may_have_spaces_and_accents() {
    let desk = Desk::new();
    desk.put_wav("Chœur d'été 夏.WAV", 8000, &expected());
    let mut command = desk.command("render --set bypass=on --output");
    assert!(command.args(["à la mer.Wav", "Chœur d'été 夏.WAV", "--stems", "é è/ê"]).status().unwrap().success());
    assert_eq!(desk.wav("à la mer.Wav").1, expected());
    assert!(desk.path("é è/ê/sines.wav").is_file());
}

#[test]
fn more_than_two_channels_are_processed_in_pairs() {
    let desk = Desk::new();
    let [input, sidechain] = [110.0, 170.0].map(|hz| music(5, RATE_HZ, SECOND / 4, hz));
    let render = |input: &[Vec<f32>], sidechain: &[Vec<f32>]| {
        desk.put_wav("in.wav", RATE_HZ, &input.to_vec());
        desk.put_wav("side.wav", RATE_HZ, &sidechain.to_vec());
        desk.render("in.wav --sidechain side.wav --set morph=50")
    };
    let pairs = input.chunks(2).zip(sidechain.chunks(2)).flat_map(|(input, sidechain)| render(input, sidechain));
    assert_same(&pairs.collect(), &render(&input, &sidechain), "five channels");
}

#[test]
fn a_sidechain_of_another_rate_width_or_length_pulls_the_swarm_to_its_pitch() {
    let desk = Desk::new();
    for (width, rate_hz, channels, seconds) in [(2, 8000, 1, 3.0), (1, 96_000, 2, 0.6), (2, RATE_HZ, 6, 1.5)] {
        desk.put_wav("in.wav", RATE_HZ, &vec![tone(300.0, 0.3, RATE_HZ, 3 * SECOND / 2); width]);
        let frames = (seconds * f64::from(rate_hz)) as usize;
        let mut sidechain = vec![vec![0.0; frames]; channels];
        sidechain[channels - 1] = tone(1300.0, 0.3, rate_hz, frames);
        desk.put_wav("side.wav", rate_hz, &sidechain);
        let output = desk.render("in.wav --sidechain side.wav --set swarm=100 morph=100 attraction=100 repulsion=0");
        assert_eq!(output[0].len(), 3 * SECOND / 2);
        let lean_db = band_db(&output[0][SECOND..], 1300.0, RATE_HZ) - band_db(&output[0][SECOND..], 300.0, RATE_HZ);
        assert!(lean_db > 15.0, "{rate_hz} Hz, {channels} channels: {lean_db} dB");
    }
}
