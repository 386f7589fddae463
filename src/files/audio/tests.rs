use std::fs;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

const STEREO: AudioShape = AudioShape { rate_hz: 48_000, channels: 2, speakers: 0 };

fn header(shape: AudioShape, bits: Bits, frames: u64) -> Vec<u8> {
    wav_out::header(shape, bits, Some(frames), &[], 0)
}

fn read_all(mut reader: Reader) -> crate::files::Result<Vec<f32>> {
    let mut samples = Vec::new();
    let mut channels = Vec::new();
    while let got @ 1.. = reader.read(1000, &mut channels)? {
        samples.extend(&channels[0][..got]);
    }
    Ok(samples)
}

#[test]
fn the_header_becomes_rf64_past_4_gib_and_keeps_its_size() {
    let small = header(STEREO, Bits::Float32, 536_870_000);
    let frames = 3 << 29;
    let large = header(STEREO, Bits::Float32, frames);
    assert_eq!((&small[..4], small.len()), (&b"RIFF"[..], large.len()));
    // The layout of EBU Tech 3306.
    assert_eq!(&large[..20], b"RF64\xff\xff\xff\xffWAVEds64\x1c\0\0\0");
    let sizes = [large.len() as u64 - 8 + 8 * frames, 8 * frames, frames];
    assert_eq!(&large[20..44], sizes.map(u64::to_le_bytes).as_flattened());
    assert!(large.ends_with(b"data\xff\xff\xff\xff"));
}

/// A file of this length takes no room where the disk can leave holes.
#[cfg(target_os = "linux")]
#[test]
fn a_length_past_4_gib_is_read_from_rf64_and_from_a_header_that_wrapped_around() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let frames = (1 << 29) + 1000;
    for stated in [frames, 1000] {
        let start = header(STEREO, Bits::Float32, stated);
        fs::write(&file, &start).unwrap();
        file.as_file().set_len(start.len() as u64 + 8 * frames).unwrap();
        assert_eq!(Reader::open(file.path()).unwrap().frames(), Some(frames));
    }
}

#[test]
fn aiff_is_refused_past_4_gib() {
    assert!(aiff_out::header(STEREO, Bits::Float32, 536_870_000, &[], 0).is_ok());
    assert!(aiff_out::header(STEREO, Bits::Float32, 536_870_910, &[], 0).is_err());
}

#[test]
fn a_resampled_tone_is_the_same_tone_at_the_same_time() {
    let tone = |rate_hz: u32| {
        let phase = move |frame| std::f64::consts::TAU * 200.0 * f64::from(frame) / f64::from(rate_hz);
        (0..rate_hz / 2).map(|frame| phase(frame).sin() as f32).collect::<Vec<_>>()
    };
    for (from_hz, to_hz) in [(44_100, 48_000), (8000, 96_000), (384_000, 8000)] {
        let samples = read_all(Reader::of_mono_in_stereo(&tone(from_hz), from_hz).at_rate(to_hz)).unwrap();
        let expected = tone(to_hz);
        let edge = to_hz as usize / 50;
        assert_eq!(samples.len(), expected.len());
        let errors = samples.iter().zip(&expected).map(|(a, b)| (a - b).abs());
        let worst = errors.take(expected.len() - edge).skip(edge).fold(0.0, f32::max);
        let one_sample_late = std::f32::consts::TAU * 200.0 / from_hz.min(to_hz) as f32;
        assert!(worst < 1.1 * one_sample_late, "{from_hz} to {to_hz} Hz: {worst}");
    }
}

#[test]
fn an_excerpt_stops_at_its_limit_and_mixes_surround_down() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let shape = AudioShape { rate_hz: 1000, channels: 6, speakers: 0x3f };
    let frame = [0.5f32, 0.25, 0.125, 0.0, 0.0625, f32::NAN].map(f32::to_le_bytes);
    fs::write(&file, [header(shape, Bits::Float32, 2000), frame.as_flattened().repeat(2000)].concat()).unwrap();
    let excerpt = |max_seconds| Excerpt::of(Reader::open(file.path()).unwrap(), max_seconds);
    for (max_seconds, frames, was_cut) in [(1.5, 1500, true), (2.0, 2000, false), (30.0, 2000, false)] {
        let excerpt = excerpt(max_seconds).unwrap();
        assert_eq!((excerpt.rate_hz, excerpt.was_cut, excerpt.warning), (1000, was_cut, None));
        // The channel of NaN is silent, and leaves the rest of its side alone.
        let centre = 0.125 * 0.5f32.sqrt();
        assert_eq!(excerpt.channels, [vec![0.5 + centre + 0.0625; frames], vec![0.25 + centre; frames]]);
    }
    fs::write(&file, header(shape, Bits::Float32, 0)).unwrap();
    assert!(excerpt(1.0).unwrap_err().to_string().ends_with("holds no audio"));
}

const FIXTURES: [&str; 11] = [
    "tones.aiff",
    "tones.flac",
    "tones.mp3",
    "tones.ogg",
    "tones-aac.m4a",
    "tones-adpcm.wav",
    "tones-alac.caf",
    "tones-alac.m4a",
    "tones-alaw.wav",
    "tones-flac.oga",
    "no-length-vbr.mp3",
];

/// Three channels with every kind of tag, as WAV, AIFF or FLAC.
fn tagged_file(kind: usize) -> Vec<u8> {
    let comments = "TITLE=A,ROOTNOTE=57,INITIALKEY=Am,BPM=90,TIME_REFERENCE=7,CHAPTER001=0:00:01,CHAPTER001NAME=B,LOOPSTART=2,LOOPLENGTH=5";
    let pairs = comments.split(',').filter_map(|pair| pair.split_once('='));
    let tags = Tags::of_comments(pairs.map(|(name, value)| (name.into(), value.into())));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(["a.wav", "a.aiff", "a.flac"][kind]);
    let mut writer =
        Writer::create(&path, AudioShape { channels: 3, speakers: 0xb, ..STEREO }, None, &tags, false).unwrap();
    writer.write(&[&[0.25; 33][..]; 3]).unwrap();
    writer.finish().unwrap().unwrap().commit().unwrap();
    fs::read(path).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_damage_to_a_file_gives_audio_or_an_error(
        kind in 0..FIXTURES.len() + 3,
        changes in prop::collection::vec((prop_oneof![0..100usize, 0..1200usize, 0..9999usize], prop_oneof![any::<u8>(), Just(0), Just(255)]), 1..5),
        length in prop_oneof![0..200usize, Just(usize::MAX)],
    ) {
        let mut bytes = match FIXTURES.get(kind) {
            Some(name) => fs::read(format!("{}/tests/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap(),
            None => tagged_file(kind - FIXTURES.len()),
        };
        let size = bytes.len();
        changes.into_iter().for_each(|(at, byte)| bytes[at % size] = byte);
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, &bytes[..length.min(size)]).unwrap();
        let use_tags = |reader: &Reader| {
            let tags = reader.tags().stretched(1.5).transposed(-7.3).with_tail(0.5, Some(1.0));
            tags.loops(reader.frames());
            let _ = (tags.wav_chunks(8000), tags.aiff_chunks(8000), tags.add_to_flac(Default::default(), STEREO));
        };
        match Reader::open(file.path()).inspect(use_tags).and_then(read_all) {
            Ok(samples) => prop_assert!(samples.len() < 1 << 20),
            Err(fault) => prop_assert!(fault.to_string().starts_with("cannot read ")),
        }
    }
}
