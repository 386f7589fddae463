//! Latency, tail and bypass are what the plugin tells the host.

use crate::common::{assert_same, difference, level_db, music, peak, rms_db, tone};
use crate::host::{FORMATS, Format, Host, RATE_HZ, SECOND, Take};

const TRANSPARENT: &str = "swarm=0 residual=original";
const RESOLUTIONS: [(&str, usize); 3] = [("fine", 100), ("live", 20), ("balanced", 48)];

fn measured_latency(host: &mut Host) -> usize {
    let mut input = vec![vec![0.0; SECOND]; 2];
    input[0][SECOND / 2] = 0.5;
    let output = host.play(&input).swap_remove(0);
    output.iter().position(|sample| (sample - 0.5).abs() < 0.01).expect("the impulse is lost") - SECOND / 2
}

#[test]
fn an_impulse_arrives_at_the_reported_latency_with_and_without_a_restart() {
    for (format, restarts) in FORMATS.into_iter().flat_map(|format| [(format, false), (format, true)]) {
        let mut host = Host::started(format, 2, TRANSPARENT);
        assert_eq!(host.restart_on_request(), 0, "{format:?} asks for a restart as it starts");
        let first = host.plugin.latency();
        assert_eq!(measured_latency(&mut host), first);

        for (resolution, limit_ms) in RESOLUTIONS {
            host.set(&format!("resolution={resolution}"));
            host.play(&vec![vec![0.0; 64]; 2]);
            let told = if restarts { host.restart_on_request() == 1 } else { host.plugin.wants_restart() };
            // A CLAP host that has not yet answered one request gets no second one.
            let is_due = format.is_heard() && (restarts || format == Format::Vst3 || resolution == RESOLUTIONS[0].0);
            assert_eq!(told, is_due, "{format:?} must report the latency of {resolution} once");
            assert_eq!(measured_latency(&mut host), host.plugin.latency(), "{format:?} {resolution}");
            if restarts || format == Format::Vst3 {
                assert!(host.plugin.latency() <= limit_ms * SECOND / 1000);
            } else {
                assert_eq!(host.plugin.latency(), first, "CLAP lets the latency change only between activations");
            }
        }
    }
}

#[test]
fn a_restored_state_has_its_latency_reported_with_no_editor() {
    for format in FORMATS {
        let mut saved = Host::started(format, 2, &format!("{TRANSPARENT} resolution=fine"));
        let state = saved.plugin.save();
        let latency = measured_latency(&mut saved);

        let mut before = Host::new(format);
        assert!(before.plugin.load(&state));
        before.activate(RATE_HZ, 2);
        assert_eq!(before.plugin.latency(), latency, "{format:?}");

        let mut after = Host::started(format, 2, "");
        assert!(after.plugin.load(&state));
        assert_eq!(after.restart_on_request(), usize::from(format.is_heard()), "{format:?}");
        assert_eq!(after.plugin.latency(), latency, "{format:?}");
        assert_eq!(measured_latency(&mut after), latency, "{format:?}");
    }
}

#[test]
fn bypass_keeps_the_delay_and_makes_no_step() {
    let largest_step = |samples: &[f32]| peak(&difference(&samples[1..], &samples[..samples.len() - 1]));
    for format in FORMATS {
        let input = music(2, RATE_HZ, SECOND / 2, 220.0);
        let mut host = Host::started(format, 2, "bypass=on swarm=100 output=-12");
        let output = host.play(&input);
        let latency = host.plugin.latency();
        assert!((0..2).all(|side| output[side][latency..] == input[side][..SECOND / 2 - latency]), "{format:?}");

        // The wet sound is silence, and the switch is thrown at the crests of the wave.
        let input = vec![tone(50.0, 0.5, RATE_HZ, SECOND)];
        let mut host = Host::started(format, 1, "swarm=0 sines=-inf noise=-inf transients=-inf");
        let events = vec![(9840, host.change("bypass=on")), (29_040, host.change("bypass=off"))];
        let output = host.play(Take { events, ..Take::from(&input) }).swap_remove(0);
        assert!(peak(&output) > 0.49 && peak(&output[40_000..]) < 1e-4, "{format:?}");
        assert!(largest_step(&output) < 2.0 * largest_step(&input[0]), "{format:?}: {}", largest_step(&output));
    }
}

#[test]
fn the_sound_is_over_when_the_tail_that_clap_reports_is() {
    for settings in ["", "resolution=fine swarm=100 follow=count", "blur=100", "blur=60 swarm=100 output=12"] {
        let mut host = Host::started(Format::Clap, 2, settings);
        let tail = host.plugin.tail().unwrap();
        assert!(tail >= host.plugin.latency(), "there is no tail before the first block");
        let loud = music(2, RATE_HZ, SECOND, 110.0).iter().map(|side| side.iter().map(|x| 2.0 * x).collect()).collect();
        host.play(&loud);
        assert_eq!(host.plugin.tail(), Some(tail));
        let rest = host.play(&vec![vec![0.0; tail + SECOND / 2]; 2]);
        assert!(peak(&rest[0][..tail]) > 0.01);
        let after_db = 20.0 * peak(&rest[0][tail..]).max(peak(&rest[1][tail..])).log10();
        assert!(after_db < -90.0, "{settings}: {after_db} dB after the tail");
    }
    for endless in ["freeze=on", "follow=off"] {
        assert_eq!(Host::started(Format::Clap, 2, endless).plugin.tail(), None, "{endless}");
    }
}

/// A VST3 host asks once, and Freeze may go on at any time after that.
#[test]
fn the_tail_that_vst3_reports_is_always_endless() {
    assert_eq!(Host::new(Format::Vst3).plugin.tail(), None);
    assert_eq!(Host::started(Format::Vst3, 2, "").plugin.tail(), None);
}

#[test]
fn at_a_rate_that_the_engine_refuses_the_sound_passes_and_the_parameters_still_move() {
    let mut input = music(2, RATE_HZ, 2000, 220.0);
    let expected = input.clone();
    input[0].push(f32::NAN);
    input[1].push(1e30);
    for (format, rate_hz) in FORMATS.into_iter().flat_map(|format| [(format, 999), (format, 1_234_568)]) {
        let mut host = Host::new(format);
        host.activate(rate_hz, 2);
        host.set("mix=40");
        let mut output = host.play(&input);
        assert_eq!([output[0].pop(), output[1].pop()], [Some(0.0); 2]);
        assert_same(&output, &expected, (format, rate_hz));
        assert_eq!((host.plugin.latency(), host.shown("mix").as_str(), host.allocations), (0, "40%", 0));
        host.activate(RATE_HZ, 2);
        assert_same(&host.play(&expected), &Host::started(format, 2, "mix=40").play(&expected), format);
    }
}

#[test]
fn a_vst3_value_that_is_set_while_audio_runs_reads_back_at_once_and_sounds_from_its_block() {
    let input = music(1, RATE_HZ, SECOND / 4, 220.0);
    let mut host = Host::started(Format::Vst3, 1, "");
    let id = host.info("bypass").id;
    // Under VST3 this is the controller's call, active or not.
    host.plugin.set_while_inactive(id, 1.0);
    assert_eq!(host.plugin.value(id), 1.0);
    assert_same(&host.play(&input), &Host::started(Format::Vst3, 1, "").play(&input), "no block brought it");
    assert_eq!(host.plugin.value(id), 0.0);
}

#[test]
fn a_low_chord_has_the_same_partials_and_levels_at_every_rate() {
    const CHORD: [(f64, f64); 4] = [(82.4, -12.0), (164.8, -18.0), (311.1, -20.0), (2637.0, -30.0)];
    for format in FORMATS {
        let mut swarm_levels = Vec::new();
        for rate_hz in [22_050, 44_100, 48_000, 96_000, 192_000] {
            let frames = 3 * rate_hz as usize / 2;
            let partials = CHORD.map(|(hz, db)| tone(hz, 10f64.powf(db / 20.0), rate_hz, frames));
            let input = vec![(0..frames).map(|frame| partials.iter().map(|partial| partial[frame]).sum()).collect()];
            let steady = |settings| {
                let mut host = Host::new(format);
                host.set(settings);
                host.activate(rate_hz, 1);
                host.play(&input)[0].split_off(frames / 3)
            };
            let sines = steady("swarm=0 noise=-inf transients=-inf");
            for (hz, db) in CHORD {
                let level = level_db(&sines, hz, rate_hz);
                assert!((level - db).abs() < 0.5, "{format:?} at {rate_hz} Hz: {hz} Hz is at {level} dB, not {db}");
            }
            swarm_levels.push(rms_db(&steady("swarm=100")));
        }
        assert!(swarm_levels.iter().all(|level| (level - swarm_levels[2]).abs() < 1.5), "{format:?}: {swarm_levels:?}");
    }
}
