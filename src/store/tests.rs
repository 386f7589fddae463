use std::f32::consts::TAU;

use super::*;
use crate::engine::{Engine, Settings};

const RATE_HZ: u32 = 48_000;

fn tone(hz: f32, rate_hz: u32, frames: usize) -> Vec<f32> {
    (0..frames).map(|n| 0.3 * (TAU * (hz * n as f32 / rate_hz as f32).fract()).cos()).collect()
}

/// The amplitude of one frequency.
fn amplitude(samples: &[f32], hz: f32, rate_hz: u32) -> f32 {
    let turn =
        |(n, sample): (usize, &f32)| crate::math::Complex::cis(TAU * (hz * n as f32 / rate_hz as f32).fract()) * sample;
    2.0 * samples.iter().enumerate().map(turn).sum::<crate::math::Complex>().norm() / samples.len() as f32
}

/// A mono engine that is run as the plugin runs it.
struct Rig {
    store: Arc<Store>,
    store_link: StoreLink,
    engine: Engine,
}

impl Rig {
    fn new(rate_hz: u32, settings: &[(&str, &str)]) -> Self {
        let store = Arc::<Store>::default();
        let mut store_link = StoreLink::new(store.clone());
        store_link.activate(rate_hz.into());
        Self { store, store_link, engine: Engine::new(rate_hz.into(), 1, &Settings::of(settings)).unwrap() }
    }

    fn play(&mut self, mut audio: Vec<f32>) -> Vec<f32> {
        for block in audio.chunks_mut(500) {
            let block = &mut [block];
            self.store_link.before_block(&mut self.engine, block, &[], None);
            self.store_link.restore(&mut self.engine);
            self.engine.process(block, &[]);
            self.store_link.after_block(&self.engine);
        }
        audio
    }

    /// Passes a sidechain to the capture alone, with the song at 120 beats a minute if there is a `first_beat`.
    fn record(&mut self, mut sidechain: Vec<f32>, first_beat: Option<f64>) {
        for (index, block) in sidechain.chunks_mut(480).enumerate() {
            let song = first_beat.map(|first| SongPosition {
                bpm: 120.0,
                seconds: first / 2.0 + index as f64 / 100.0,
                beat: first + index as f64 / 50.0,
                bar_beats: 4.0,
            });
            self.store_link.before_block(&mut self.engine, &[&mut vec![0.0; block.len()]], &[block], song);
        }
    }
}

fn samples(taken: &NewTarget) -> Vec<f32> {
    let sound = taken.sound.sound().unwrap();
    let (step, channels) = sound.steps();
    channels[0].iter().map(|&sample| step * f32::from(sample)).collect()
}

#[test]
fn the_audio_thread_never_holds_the_last_copy_of_a_target() {
    let mut rig = Rig::new(RATE_HZ, &[]);
    let sound = |hz| StoredSound::own("Tone", Sound::new(48_000.0, &[tone(hz, RATE_HZ, 100)]).unwrap());
    for round in 1..20 {
        let last = Arc::downgrade(&rig.store.target().sound().unwrap());
        rig.store.set_target(sound(100.0 * round as f32));
        rig.play(vec![0.0]);
        assert!(last.strong_count() > 0);
        rig.store.tidy();
        assert!(round == 1 || last.strong_count() == 0);
    }
}

#[test]
fn a_frozen_sound_outlasts_a_reset_and_goes_when_freeze_does() {
    let mut rig = Rig::new(RATE_HZ, &[("freeze", "on"), ("swarm", "0")]);
    assert_eq!(rig.store.frozen(), None);
    rig.play(tone(440.0, RATE_HZ, 24_000));
    let frozen = rig.store.frozen();
    rig.engine.reset();
    rig.store_link.note_reset();
    let held = amplitude(&rig.play(vec![0.0; 12_000])[7200..], 440.0, RATE_HZ);
    assert!((held - 0.3).abs() < 0.03, "{held}");
    assert!(frozen.is_some() && rig.store.frozen() == frozen);

    rig.engine.set_settings(&Settings::default());
    rig.play(vec![0.0; 4800]);
    assert_eq!(rig.store.frozen(), None);
}

#[test]
fn what_froze_before_a_project_loaded_is_not_taken_for_the_projects_sound() {
    let [mut rig, other] = [440.0, 700.0].map(|hz| {
        let mut rig = Rig::new(RATE_HZ, &[("freeze", "on"), ("swarm", "0")]);
        rig.play(tone(hz, RATE_HZ, 24_000));
        rig
    });
    let saved = other.store.frozen();
    rig.store.set_frozen(Frozen::from_numbers(saved.as_ref().unwrap()));
    assert_eq!(rig.store.frozen(), saved);
    let output = rig.play(vec![0.0; 12_000]).split_off(7200);
    assert!(amplitude(&output, 700.0, RATE_HZ) > 0.25 && amplitude(&output, 440.0, RATE_HZ) < 0.01);
    assert_eq!(rig.store.frozen(), saved);
}

#[test]
fn a_project_that_holds_no_frozen_sound_waits_for_its_own() {
    let mut rig = Rig::new(RATE_HZ, &[("freeze", "on"), ("swarm", "0")]);
    rig.play(tone(440.0, RATE_HZ, 24_000));
    rig.play(vec![0.0; 12_000]);
    rig.store.set_frozen(None);
    assert!(amplitude(&rig.play(vec![0.0; 12_000])[7200..], 440.0, RATE_HZ) < 0.001);
    assert_eq!(rig.store.frozen(), None);
    rig.play(tone(700.0, RATE_HZ, 24_000));
    assert!(amplitude(&rig.play(vec![0.0; 12_000])[7200..], 700.0, RATE_HZ) > 0.25);
}

#[test]
fn a_capture_from_a_playing_song_is_whole_bars_that_loop_where_they_were_heard() {
    const BAR: usize = 2 * RATE_HZ as usize;
    for (frames, bars) in [(BAR * 5 / 4, 1), (2 * BAR - 4000, 2)] {
        let mut rig = Rig::new(RATE_HZ, &[]);
        let capture = rig.store.start_capture(CaptureSource::Sidechain).unwrap();
        let mut sidechain = vec![0.0; 1000 + frames];
        (sidechain[1000], sidechain[31_000]) = (0.5, -0.5);
        rig.record(sidechain, Some(13.0));
        let taken = NewTarget::from_capture(&capture).unwrap();
        assert_eq!(taken.beats, Some(4 * bars as u32));
        let samples = samples(&taken);
        let at = |frame: usize| samples[(13 * BAR / 4 + frame) % samples.len()];
        assert_eq!((samples.len(), at(1000), at(31_000)), (bars * BAR, 0.5, -0.5));
    }
}

#[test]
fn a_capture_has_no_step_where_its_end_meets_its_start() {
    let mut rig = Rig::new(RATE_HZ, &[]);
    let capture = rig.store.start_capture(CaptureSource::Sidechain).unwrap();
    rig.record(tone(100.2, RATE_HZ, 100_000), Some(1.0));
    let samples = samples(&NewTarget::from_capture(&capture).unwrap());
    assert!(samples.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.01));
}

#[test]
fn a_capture_stops_at_thirty_seconds_and_is_stored_at_48_khz_at_most() {
    let mut rig = Rig::new(96_000, &[]);
    let capture = rig.store.start_capture(CaptureSource::Sidechain).unwrap();
    rig.record(tone(1000.0, 96_000, 96).repeat(31_000), None);
    let taken = NewTarget::from_capture(&capture).unwrap();
    let sound = taken.sound.sound().unwrap();
    let samples = samples(&taken);
    assert_eq!((sound.rate_hz(), sound.seconds()), (48_000.0, 30.0));
    assert!((amplitude(&samples[4800..9600], 1000.0, RATE_HZ) - 0.3).abs() < 0.003);
    assert!(taken.warning.unwrap().to_string().contains("30 seconds"));
}

#[test]
fn a_capture_of_nothing_says_why() {
    assert!(
        Store::default().start_capture(CaptureSource::Input).is_err_and(|why| why.to_string().contains("not started"))
    );
    let mut rig = Rig::new(RATE_HZ, &[]);
    let capture = rig.store.start_capture(CaptureSource::Sidechain).unwrap();
    rig.play(tone(440.0, RATE_HZ, 1000));
    assert!(
        NewTarget::from_capture(&capture)
            .is_err_and(|why| why.to_string().contains("no sound arrived on the sidechain"))
    );
}

#[cfg(unix)]
#[test]
fn a_path_may_be_typed_in_quotes_or_as_a_url() {
    for typed in [" \"/a/café 100%.wav\" ", "file:///a/caf%C3%A9%20100%25.wav", "file:///a/café 100%.wav"] {
        assert_eq!(path_from(typed), std::path::Path::new("/a/café 100%.wav"));
    }
}

#[test]
fn a_recording_is_packed_once_however_often_it_is_saved_or_trimmed() {
    let recording = |hz| StoredSound::own("a", Sound::new(RATE_HZ.into(), &[tone(hz, RATE_HZ, 4800)]).unwrap());
    let store = Store::default();
    store.set_target(recording(300.0));
    let first = store.packed_target().1.unwrap();
    store.set_target(store.target().trimmed([Some(0.01), None]).unwrap());
    assert!(Arc::ptr_eq(&first, &store.packed_target().1.unwrap()));
    for other in [recording(400.0), StoredSound::default()] {
        store.set_target(other.clone());
        assert_eq!(store.packed_target().1.as_deref(), other.packed_samples().as_deref());
    }
}
