//! Mono and stereo tracks, and every way in which a sidechain can be missing.

use vst3::Steinberg::Vst::{BusDirections_, IAudioProcessorTrait, IComponentTrait, MediaTypes_};

use crate::common::{assert_same, band_db, difference, music, rms_db, tone};
use crate::host::vst3::Vst3;
use crate::host::{FORMATS, Format, Host, RATE_HZ, SECOND, Take, Wiring};

const MORPHING: &str = "swarm=100 morph=100 attraction=100 repulsion=0 transients=-inf";

#[test]
fn one_instance_goes_stereo_mono_stereo() {
    for format in FORMATS {
        let mut host = Host::new(format);
        for channels in [2, 1, 2] {
            let input = music(channels, RATE_HZ, SECOND / 4, 220.0);
            host.activate(RATE_HZ, channels);
            assert_same(&host.play(&input), &Host::started(format, channels, "").play(&input), (format, channels));
        }
    }
}

#[test]
fn a_sidechain_that_is_omitted_null_or_empty_is_a_silent_one() {
    for (format, channels) in FORMATS.into_iter().flat_map(|format| [(format, 1), (format, 2)]) {
        let take = |wiring| Take {
            input: music(channels, RATE_HZ, SECOND / 4, 220.0),
            blocks: vec![64, 4096, 7],
            wiring,
            ..Take::default()
        };
        let expected = Host::started(format, channels, MORPHING).play(take(Wiring::Connected));
        for wiring in [Wiring::Omitted, Wiring::NullArray, Wiring::NullChannels, Wiring::NoChannels] {
            let output = Host::started(format, channels, MORPHING).play(take(wiring));
            assert_same(&output, &expected, (format, channels, wiring));
        }
    }
}

#[test]
fn a_vst3_sidechain_that_is_switched_off_is_not_heard() {
    for channels in [1, 2] {
        let [input, sidechain] = [220.0, 347.0].map(|hz| music(channels, RATE_HZ, SECOND / 4, hz));
        let expected = Host::started(Format::Vst3, channels, MORPHING).play(&input);
        for wiring in [Wiring::Connected, Wiring::NullChannels] {
            let plugin = Vst3::new();
            plugin.switch_sidechain(false);
            let mut host = Host::of(plugin);
            host.set(MORPHING);
            host.activate(RATE_HZ, channels);
            let output = host.play(Take { sidechain: sidechain.clone(), wiring, ..Take::from(&input) });
            assert_same(&output, &expected, (channels, wiring));
        }
    }
}

/// The channels of the input and of the sidechain, which both ways of asking must agree on.
fn input_widths(plugin: &Vst3) -> [usize; 2] {
    // SAFETY: zeros make a valid info, and the answers outlive the calls.
    [0, 1].map(|index| unsafe {
        let direction = BusDirections_::kInput as _;
        let mut speakers = 0;
        let mut info = std::mem::zeroed();
        plugin.processor.getBusArrangement(direction, index, &mut speakers);
        plugin.component.getBusInfo(MediaTypes_::kAudio as _, direction, index, &mut info);
        assert_eq!(speakers.count_ones(), info.channelCount as u32);
        info.channelCount as usize
    })
}

#[test]
fn vst3_has_the_buses_that_it_agrees_to() {
    let plugin = Vst3::new();
    for (input, output) in [(1, 1), (1, 2), (2, 2)] {
        assert!(plugin.arrange(&[input], output));
        for sidechain in 0..=2 {
            assert!(plugin.arrange(&[input, sidechain], output));
            assert_eq!(input_widths(&plugin), [input, sidechain]);
        }
    }
    for (inputs, output) in [(&[2, 2][..], 1), (&[6, 2], 6), (&[], 2), (&[0, 2], 2), (&[2, 6], 2)] {
        assert!(!plugin.arrange(inputs, output), "{inputs:?} to {output}");
        assert_eq!(input_widths(&plugin), [2, 2]);
    }
}

#[test]
fn a_mono_vst3_hears_both_sides_of_a_stereo_sidechain() {
    let [input, side] = [220.0, 347.0].map(|hz| music(1, RATE_HZ, SECOND / 4, hz));
    let expected =
        Host::started(Format::Vst3, 1, MORPHING).play(Take { sidechain: side.clone(), ..Take::from(&input) });
    let mut plugin = Vst3::new();
    plugin.sidechain_channels = Some(2);
    let mut host = Host::of(plugin);
    host.set(MORPHING);
    host.activate(RATE_HZ, 1);
    let sidechain = vec![vec![0.0; SECOND / 4], side[0].iter().map(|sample| 2.0 * sample).collect()];
    assert_same(&host.play(Take { sidechain, ..Take::from(&input) }), &expected, "on the right only");
}

#[test]
fn a_mono_track_with_a_stereo_output_has_a_wide_swarm() {
    const WIDE: &str = "swarm=100 width=100 transients=-inf";
    let mono = music(1, RATE_HZ, SECOND / 2, 220.0);
    for (format, in_place) in FORMATS.into_iter().flat_map(|format| [(format, false), (format, true)]) {
        let mut host = Host::new(format);
        host.set(WIDE);
        host.activate_with(RATE_HZ, [1, 2], false);
        let output = host.play(Take { in_place, ..Take::from(&mono) });
        assert_same(&output, &Host::started(format, 2, WIDE).play(&vec![mono[0].clone(); 2]), (format, in_place));
        let [left_db, right_db] = [0, 1].map(|side| rms_db(&output[side]));
        let side_db = rms_db(&difference(&output[0], &output[1]));
        assert!((left_db - right_db).abs() < 3.0 && side_db > left_db - 10.0, "{left_db}, {right_db}, {side_db} dB");
    }
}

#[test]
fn a_mono_sidechain_feeds_both_sides() {
    for format in FORMATS {
        let input = music(2, RATE_HZ, SECOND / 4, 220.0);
        let side = music(1, RATE_HZ, SECOND / 4, 347.0).remove(0);
        let play = |sidechain| Host::started(format, 2, MORPHING).play(Take { sidechain, ..Take::from(&input) });
        assert_same(&play(vec![side.clone()]), &play(vec![side; 2]), format);
    }
}

#[test]
fn the_input_serves_until_a_sidechain_sounds_whose_spectrum_is_then_held() {
    let [input, sidechain] = [300.0, 1300.0].map(|hz| vec![tone(hz, 0.3, RATE_HZ, 3 * SECOND / 2)]);
    for format in FORMATS {
        let mut host = Host::started(format, 1, MORPHING);
        let mut lean_to_sidechain_db = |sidechain, wiring| {
            let settled = host.play(Take { sidechain, wiring, ..Take::from(&input) })[0].split_off(SECOND);
            band_db(&settled, 1300.0, RATE_HZ) - band_db(&settled, 300.0, RATE_HZ)
        };
        let never = lean_to_sidechain_db(vec![], Wiring::Connected);
        let sounding = lean_to_sidechain_db(sidechain.clone(), Wiring::Connected);
        let muted = lean_to_sidechain_db(vec![], Wiring::Connected);
        let unplugged = lean_to_sidechain_db(vec![], Wiring::Omitted);
        let leans = [-never, sounding, muted, unplugged];
        assert!(leans.iter().all(|db| *db > 15.0), "{format:?}: {leans:?}");
    }
}

#[test]
fn a_sidechain_that_lies_where_the_output_goes_is_read_before_it_is_overwritten() {
    let input = music(1, RATE_HZ, SECOND / 4, 220.0);
    let sidechain = music(2, RATE_HZ, SECOND / 4, 347.0);
    for format in FORMATS {
        let [apart, shared] = [false, true].map(|in_place| {
            let mut host = Host::new(format);
            host.set(MORPHING);
            host.activate_with(RATE_HZ, [1, 2], false);
            (host.play(Take { sidechain: sidechain.clone(), in_place, ..Take::from(&input) }), host.allocations)
        });
        assert_same(&shared.0, &apart.0, format);
        assert_eq!(shared.1, 0);
    }
}
