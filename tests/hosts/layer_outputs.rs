//! Sines, Noise, Transients and Swarm on outputs of their own.

use vst3::Steinberg::Vst::{IAudioProcessorTrait, SpeakerArr};

use crate::common::{Audio, Desk, assert_same, difference, music, peak};
use crate::host::vst3::Vst3;
use crate::host::{FORMATS, Format, Host, RATE_HZ, SECOND, Take};

const LAYERS: [&str; 4] = ["Sines", "Noise", "Transients", "Swarm"];
const SETTINGS: &str = "swarm=50 morph=30 mix=60 output=-3";

fn with_layers(format: Format, channels: [usize; 2], settings: &str) -> Host {
    let mut host = Host::new(format);
    host.plugin.want_layers(true);
    host.set(settings);
    host.activate_with(RATE_HZ, channels, false);
    host
}

fn take(input: &Audio, layer_width: usize) -> Take {
    Take { layer_widths: vec![layer_width; 4], ..Take::from(input) }
}

#[test]
fn the_layers_have_the_samples_of_the_stems_and_the_latency_of_the_main_output() {
    for channels in [1, 2] {
        let desk = Desk::new();
        let [input, sidechain] = [220.0, 347.0].map(|hz| music(channels, RATE_HZ, SECOND / 2, hz));
        desk.put_wav("in.wav", RATE_HZ, &input);
        desk.put_wav("side.wav", RATE_HZ, &sidechain);
        let mut expected = desk.render(&format!("in.wav --sidechain side.wav --stems stems --set {SETTINGS}"));
        expected.extend(LAYERS.iter().flat_map(|name| desk.wav(&format!("stems/{}.wav", name.to_lowercase())).1));
        assert!(expected.iter().all(|channel| peak(channel) > 0.001));

        for (format, in_place) in FORMATS.into_iter().flat_map(|format| [(format, false), (format, true)]) {
            let mut host = with_layers(format, [channels; 2], SETTINGS);
            // These change nothing, but cut the blocks into pieces.
            let events = [777, 9001, 9002].map(|frame| (frame, host.change("mix=60"))).to_vec();
            let sidechain = sidechain.clone();
            let blocks = vec![64, 4096, 7];
            let output = host.play(Take { sidechain, events, blocks, in_place, ..take(&input, channels) });
            let latency = host.plugin.latency();
            let output = output.iter().map(|channel| channel[latency..].to_vec()).collect();
            let expected = expected.iter().map(|channel| channel[..SECOND / 2 - latency].to_vec()).collect();
            assert_same(&output, &expected, (format, channels, in_place));
            assert_eq!(host.allocations, 0);
        }
    }
}

#[test]
fn the_layers_are_off_and_untouched_until_the_host_turns_them_on() {
    let input = music(2, RATE_HZ, SECOND / 8, 220.0);
    for format in FORMATS {
        let mut host = Host::started(format, 2, "");
        let on: Vec<_> = host.plugin.outputs().into_iter().filter(|output| output.2).map(|output| output.0).collect();
        assert_eq!(on, ["Output"]);
        assert!(host.play(take(&input, 2))[2..].concat().iter().all(|sample| sample.is_nan()), "{format:?}");

        for width in [1, 2] {
            let outputs = with_layers(format, [1, width], "").plugin.outputs();
            assert!(
                outputs[1..].iter().map(|(name, width, _)| (&name[..], *width)).eq(LAYERS.map(|name| (name, width)))
            );
        }
        // A host may leave out the last buses, or their channels.
        let expected = Host::started(format, 2, "").play(&input);
        for layer_widths in [vec![], vec![0, 2]] {
            let output = with_layers(format, [2, 2], "").play(Take { layer_widths, ..Take::from(&input) });
            assert_same(&output[..2].to_vec(), &expected, format);
            assert!(peak(&output.concat()) < 1.0);
        }
    }
}

#[test]
fn a_vst3_layer_has_its_own_switch_and_its_own_width() {
    let input = music(2, RATE_HZ, SECOND / 4, 220.0);
    let stereo = with_layers(Format::Vst3, [2, 2], SETTINGS).play(take(&input, 2));

    let plugin = Vst3::new();
    let processor = plugin.processor.clone();
    plugin.switch_output(4, true);
    let mut host = Host::of(plugin);
    host.set(SETTINGS);
    host.activate(RATE_HZ, 2);
    let mut outputs = [SpeakerArr::kStereo, 0, 0, 0, SpeakerArr::kMono];
    // SAFETY: the arrays are as long as the counts say.
    assert_eq!(unsafe { processor.setBusArrangements([outputs[0]; 2].as_mut_ptr(), 2, outputs.as_mut_ptr(), 5) }, 0);
    let swarm = host.play(Take { layer_widths: vec![0, 0, 0, 1], ..Take::from(&input) }).split_off(2);
    let middle = stereo[8].iter().zip(&stereo[9]).map(|(left, right)| 0.5 * (left + right)).collect();
    assert_same(&swarm, &vec![middle], "a mono output has the mean of the sides");
}

#[test]
fn bypass_fades_the_layers_out_so_that_only_the_dry_sound_is_left() {
    let input = music(1, RATE_HZ, SECOND / 2, 220.0);
    for format in FORMATS {
        let mut host = with_layers(format, [1, 1], "swarm=50");
        let events = vec![(5000, host.change("bypass=on"))];
        let output = host.play(Take { events, ..take(&input, 1) });
        assert!(output[1..].iter().all(|layer| peak(&layer[..5000]) > 0.0 && peak(&layer[20_000..]) == 0.0));
        // The main output fades from the layers' sum to the dry sound, so what they leave of it stays under that.
        let rest = output[1..].iter().fold(output[0].clone(), |rest, layer| difference(&rest, layer));
        let latency = host.plugin.latency();
        assert!(rest[latency..].iter().zip(&input[0]).all(|(rest, dry)| rest.abs() < dry.abs() + 1e-5), "{format:?}");
    }
}
