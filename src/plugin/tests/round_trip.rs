//! Whatever a project saves, it loads.

use std::path::Path;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{RATE_HZ, Rig, music};
use crate::engine::{Param, Settings, Sound};
use crate::presets::{StoredSound, packed};
use crate::store::{CaptureSource, NewTarget};

fn wild_sample() -> impl Strategy<Value = f32> {
    let edges = vec![f32::NAN, f32::INFINITY, f32::MIN, 1e30, 1e5, 32_768.0, 1e4, -9999.0, 50.0, 1e-40];
    prop_oneof![prop::sample::select(edges), any::<u32>().prop_map(f32::from_bits)]
}

/// Music at any level, with wild samples in it.
fn wild_sound() -> impl Strategy<Value = Vec<f32>> {
    let gain = prop_oneof![Just(1.0), Just(30_000.0), (-12.0..8.0f32).prop_map(|power| 10f32.powf(power))];
    let spikes = prop::collection::vec((any::<prop::sample::Index>(), wild_sample()), 0..4);
    (prop_oneof![1..9usize, 6000..9000usize], gain, spikes).prop_map(|(frames, gain, spikes)| {
        let mut samples: Vec<_> = music(frames).iter().map(|sample| gain * sample).collect();
        spikes.into_iter().for_each(|(at, spike)| samples[at.index(frames)] = spike);
        samples
    })
}

fn write_wav(path: &Path, rate_hz: u32, samples: &[f32]) {
    let sample_format = hound::SampleFormat::Float;
    let spec = hound::WavSpec { channels: 1, sample_rate: rate_hz, bits_per_sample: 32, sample_format };
    let mut writer = hound::WavWriter::create(path, spec).unwrap();
    samples.iter().for_each(|&sample| writer.write_sample(sample).unwrap());
    writer.finalize().unwrap();
}

fn from_file(rate_hz: u32, samples: &[f32]) -> Option<StoredSound> {
    let folder = tempfile::tempdir().unwrap();
    write_wav(&folder.path().join("wild.wav"), rate_hz, samples);
    Some(NewTarget::from_file(&folder.path().join("wild.wav")).ok()?.sound)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_settings_with_any_sounds_load_as_they_were_saved_and_play_without_a_fault(
        travels in prop::collection::vec(0.0..=1.0f32, Param::ALL.len()),
        [target, other, input] in [wild_sound(), wild_sound(), wild_sound()],
        way in 0..3,
        rate_hz in prop::sample::select(vec![8000, 44_100, 96_000]),
        name in ".{0,220}",
        trim in [prop::option::of(0.0..0.2), prop::option::of(0.0..0.2)],
    ) {
        let mut settings = Settings::default();
        Param::ALL.iter().zip(travels).for_each(|(&param, at)| settings.set_clamped(param, param.spec().value_at(at)));
        let mut first = Rig::new(&settings);
        let store = first.links.parameters.shared.store.clone();
        let sound = match way {
            0 => from_file(rate_hz, &target),
            1 => Sound::new(RATE_HZ.into(), &[target, other]).ok().map(|sound| StoredSound::own(&name, sound)),
            _ => {
                let capture = store.start_capture(CaptureSource::Input).unwrap();
                first.play(&target);
                NewTarget::from_capture(&capture).ok().map(|taken| taken.sound)
            }
        };
        store.set_target(sound.map(|sound| sound.trimmed(trim).unwrap_or(sound)).unwrap_or_default());
        first.play(&input);
        let saved = first.save();

        let mut second = Rig::new(&Settings::default());
        prop_assert!(second.load(&saved));
        prop_assert!(second.links.parameters.shared.store.target() == store.target());
        prop_assert!(second.save() == saved);
        second.play(&input);
        prop_assert_eq!([first.notice(), second.notice()], [None, None]);
    }
}

#[test]
fn a_spike_in_a_file_leaves_the_rest_of_the_sound_its_resolution_at_any_rate() {
    for rate_hz in [44_100, 96_000] {
        let with = |spike: f32| {
            let mut samples = music(9000);
            samples[4000] = spike;
            from_file(rate_hz, &samples).unwrap()
        };
        for spike in [50.0, 9999.0, 1e5, 1e30, f32::NAN] {
            assert!(with(spike) == with(0.0), "{spike} at {rate_hz} Hz");
        }
    }
}

#[test]
fn the_editor_names_each_sound_that_a_project_has_lost() {
    let header = [RATE_HZ, 1, 3.05f32.to_bits()].map(u32::to_le_bytes).concat();
    let spike_alone = packed::pack([&header[..], &[0, 0, 0xff, 0x7f]].concat());
    for (samples, cause) in [("?", "damaged"), (&spike_alone, "empty but for samples too loud to play")] {
        let fields = serde_json::json!({"format": "2", "sound": "Pad.wav", "sound_samples": samples, "frozen": "?"});
        let json = serde_json::json!({"version": "0.1.0", "params": {}, "fields": fields}).to_string();
        let mut rig = Rig::new(&Settings::default());
        assert!(rig.load(&[&(json.len() as u64).to_le_bytes(), json.as_bytes()].concat()));
        let expected = format!(
            "The target sound \"Pad.wav\" is {cause}, so Talk takes its place. \
            The frozen sound is damaged, so Freeze holds the next sound. The rest of the project has loaded."
        );
        assert_eq!(rig.notice(), Some(expected));
    }
}
