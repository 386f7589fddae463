use std::fs;
use std::io::{self, Read};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::wav_in::Wav;
use super::*;

const STEREO: Shape = Shape { rate_hz: 48_000, channels: 2, speakers: 0 };

fn read_all(mut reader: Reader) -> crate::files::Result<Vec<f32>> {
    let (mut samples, mut channels) = (Vec::new(), Vec::new());
    while let got @ 1.. = reader.read(1000, &mut channels)? {
        samples.extend(&channels[0][..got]);
    }
    Ok(samples)
}

#[test]
fn the_header_becomes_rf64_past_4_gib_and_keeps_its_size() {
    let (small, frames) = (wav_out::header(STEREO, Bits::Float32, 536_870_000), 3 << 29);
    let large = wav_out::header(STEREO, Bits::Float32, frames);
    assert_eq!((&small[..4], small.len()), (&b"RIFF"[..], large.len()));
    // The layout of EBU Tech 3306.
    assert_eq!(&large[..20], b"RF64\xff\xff\xff\xffWAVEds64\x1c\0\0\0");
    let sizes = [large.len() as u64 - 8 + 8 * frames, 8 * frames, frames];
    assert_eq!(&large[20..44], sizes.map(u64::to_le_bytes).as_flattened());
    assert!(large.ends_with(b"data\xff\xff\xff\xff"));
    assert_eq!(Wav::open(large.chain(io::repeat(0)), None).unwrap().unwrap().frames(), Some(frames));
}

#[test]
fn a_resampled_tone_is_the_same_tone_at_the_same_time() {
    let tone = |rate_hz: u32| {
        let phase = move |frame| std::f64::consts::TAU * 200.0 * f64::from(frame) / f64::from(rate_hz);
        (0..rate_hz / 2).map(|frame| phase(frame).sin() as f32).collect::<Vec<_>>()
    };
    for (from_hz, to_hz) in [(44_100, 48_000), (8000, 96_000), (384_000, 8000)] {
        let samples = read_all(Reader::of_mono_in_stereo(&tone(from_hz), from_hz).at_rate(to_hz).unwrap()).unwrap();
        let (expected, edge) = (tone(to_hz), to_hz as usize / 50);
        assert_eq!(samples.len(), expected.len());
        let errors = samples.iter().zip(&expected).map(|(a, b)| (a - b).abs());
        let worst = errors.take(expected.len() - edge).skip(edge).fold(0.0, f32::max);
        let one_sample_late = std::f32::consts::TAU * 200.0 / from_hz.min(to_hz) as f32;
        assert!(worst < 1.1 * one_sample_late, "{from_hz} to {to_hz} Hz: {worst}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_damage_to_a_file_gives_audio_or_an_error(
        kind in 0..7usize,
        changes in prop::collection::vec((prop_oneof![0..100usize, 0..9999usize], prop_oneof![any::<u8>(), Just(0), Just(255)]), 1..5),
        length in prop_oneof![0..200usize, Just(usize::MAX)],
    ) {
        let mut bytes = match ["tones.aiff", "tones.flac", "tones.mp3", "tones.ogg", "tones-alaw.wav"].get(kind) {
            Some(name) => fs::read(format!("{}/tests/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap(),
            None => [wav_out::header(Shape { channels: kind - 3, ..STEREO }, Bits::Int24, [9, 1 << 32][kind - 5]), vec![7; 99]].concat(),
        };
        let size = bytes.len();
        changes.into_iter().for_each(|(at, byte)| bytes[at % size] = byte);
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, &bytes[..length.min(size)]).unwrap();
        match Reader::open(file.path()).and_then(read_all) {
            Ok(samples) => prop_assert!(samples.len() < 1 << 20),
            Err(fault) => prop_assert!(fault.to_string().starts_with("cannot read ")),
        }
    }
}
