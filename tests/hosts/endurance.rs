//! Bad samples, long silences, long songs and many instances.

use crate::common::{assert_same, difference, level_db, music, peak, rms_db, tone};
use crate::host::{Event, FORMATS, Host, RATE_HZ, SECOND, Take, allocations};

#[test]
fn bad_samples_on_either_input_leave_finite_output_that_is_normal_within_a_second() {
    let [input, sidechain] = [220.0, 347.0].map(|hz| music(2, RATE_HZ, 2 * SECOND, hz));
    let clean = Take { input, sidechain, ..Take::default() };
    let later = SECOND + SECOND / 4..;
    for format in FORMATS {
        let expected = Host::started(format, 2, "morph=50 mix=80").play(clean.clone());
        for bad in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, 1e30] {
            for on_sidechain in [false, true] {
                let mut take = clean.clone();
                (if on_sidechain { &mut take.sidechain } else { &mut take.input })[0][SECOND / 4 - 3..SECOND / 4]
                    .fill(bad);
                let output = Host::started(format, 2, "morph=50 mix=80").play(take);
                for (output, expected) in output.iter().zip(&expected) {
                    let change_db = rms_db(&output[later.clone()]) - rms_db(&expected[later.clone()]);
                    assert!(peak(output).is_finite(), "{format:?}: {bad}, sidechain {on_sidechain}");
                    assert!(change_db.abs() < 1.5, "{format:?}: {bad}, sidechain {on_sidechain}: {change_db} dB");
                }
            }
        }
    }
}

/// Runs `work`, and tells whether it met or made a subnormal number, where the processor keeps such flags.
fn touches_subnormals(work: impl FnOnce()) -> bool {
    #[cfg(target_arch = "x86_64")]
    {
        const FLAGS: u32 = 0b1_0010;
        let (mut before, mut after) = (0u32, 0u32);
        // SAFETY: this reads the SSE status register, and clears two of its flags.
        unsafe {
            std::arch::asm!("stmxcsr [{0}]", "and dword ptr [{0}], {1}", "ldmxcsr [{0}]", in(reg) &mut before, const !FLAGS)
        };
        work();
        // SAFETY: this only reads the register.
        unsafe { std::arch::asm!("stmxcsr [{0}]", in(reg) &mut after) };
        assert_eq!(after >> 6, before >> 6, "the plugin changed the host's floating-point mode");
        after & FLAGS != 0
    }
    #[cfg(not(target_arch = "x86_64"))]
    {
        work();
        false
    }
}

#[test]
fn a_minute_of_silence_after_a_burst_leaves_nothing_subnormal() {
    for format in FORMATS {
        let mut host = Host::started(format, 2, "blur=40 morph=50 env_attraction=50");
        let burst = music(2, RATE_HZ, SECOND / 2, 220.0);
        host.play(Take { sidechain: burst.clone(), ..Take::from(&burst) });
        let silence = vec![vec![0.0; SECOND]; 2];
        for _ in 0..60 {
            assert!(!host.play(&silence).iter().flatten().any(|sample| sample.is_subnormal()), "{format:?}");
        }
        // With no song, compiled code may compare the unset bytes of an absent tempo, which sets the same flag.
        let take = Take { song: Some((120.0, 0.0)), ..Take::from(&silence) };
        let mut last = Vec::new();
        assert!(!touches_subnormals(|| last = host.play(take)), "{format:?}");
        assert_same(&last, &silence, format);
    }
}

#[test]
fn process_never_allocates_while_every_parameter_moves() {
    assert_eq!(allocations::count(|| std::hint::black_box(vec![1])).1 > 0, allocations::ARE_COUNTED);
    for format in FORMATS {
        let mut host = Host::started(format, 2, "");
        let input = music(2, RATE_HZ, SECOND, 220.0);
        let parameters = host.plugin.parameters();
        // The C library makes room for a loaded library's thread-local variables on their first use.
        host.play(&vec![vec![0.0; 1]; 2]);
        host.allocations = 0;
        let event = |step: usize| match step % 5 {
            0 => Event::Midi([0x80 | (step as u8 & 0x1f), (step % 128) as u8, 90]),
            _ => Event::Value(parameters[step / 5 * 4 % parameters.len()].id, (step * 7 % 11) as f64 / 10.0),
        };
        let sweep =
            parameters.iter().flat_map(|info| [1.0, 0.0, info.default].map(|value| Event::Value(info.id, value)));
        let events = sweep.chain((0..300).map(event)).enumerate().map(|(step, event)| (step * 100, event)).collect();
        host.play(Take { sidechain: input.clone(), events, song: Some((97.0, 3.0)), ..Take::from(&input) });
        host.allocations += allocations::count(|| host.plugin.reset()).1;
        assert_eq!(host.allocations, 0, "{format:?}");
    }
}

#[test]
fn eight_instances_at_once_each_sound_as_they_do_alone() {
    let input = music(2, RATE_HZ, SECOND / 2, 220.0);
    for format in FORMATS {
        let start = |seed| Host::started(format, 2, &format!("seed={seed}"));
        let alone: Vec<_> = (0..8).map(|seed| start(seed).play(&input)).collect();
        assert!(peak(&difference(&alone[0][0], &alone[1][0])) > 0.01);
        std::thread::scope(|scope| {
            let input = &input;
            let start = &start;
            let threads: Vec<_> = (0..8).map(|seed| scope.spawn(move || start(seed).play(input))).collect();
            threads
                .into_iter()
                .zip(&alone)
                .for_each(|(thread, alone)| assert_same(&thread.join().unwrap(), alone, format));
        });
        // Instances share the framework's background thread, which must outlive the one that started it.
        let mut hosts: Vec<_> = (0..8).map(start).collect();
        for (mut host, alone) in hosts.drain(..).zip(&alone) {
            assert_same(&host.play(&input), alone, format);
        }
    }
}

#[test]
#[ignore = "plays an hour of audio"]
fn after_an_hour_the_figures_are_those_of_the_first_minute() {
    // Two seconds of music, and two of a plain tone in which a stray one would stand out.
    let bar = vec![[music(1, RATE_HZ, 2 * SECOND, 220.0).remove(0), tone(440.0, 0.3, RATE_HZ, 2 * SECOND)].concat()];
    let figures = |output: &[f32]| {
        let music = &output[SECOND / 2..2 * SECOND];
        let steady = &output[3 * SECOND..];
        let band = |hz: [f64; 2]| {
            let powers =
                (0..40).map(|step| level_db(steady, hz[0] * (hz[1] / hz[0]).powf(f64::from(step) / 40.0), RATE_HZ));
            10.0 * powers.map(|db| 10f64.powf(db / 10.0)).sum::<f64>().max(1e-8).log10()
        };
        [rms_db(music), rms_db(steady), band([40.0, 300.0]), band([700.0, 12_000.0])]
    };
    let hour = |format| {
        let mut host = Host::started(format, 1, "");
        let mut minutes = (0..60).map(|minute| {
            let bars: Vec<_> = (0..15).map(|_| host.play(&bar).remove(0)).collect();
            let measured = bars[1..].iter().filter(|_| minute % 59 == 0).map(|bar| figures(bar));
            measured.fold([0.0; 4], |sum, figures| std::array::from_fn(|index| sum[index] + figures[index] / 14.0))
        });
        let (first, last) = (minutes.next().unwrap(), minutes.fold([0.0; 4], |_, minute| minute));
        println!("{format:?}: music, tone, below and above it, in dB: {first:.2?} at first and {last:.2?} at last");
        for ((first, last), limit_db) in first.iter().zip(last).zip([0.5, 0.5, 3.0, 3.0]) {
            assert!((first - last).abs() < limit_db, "{format:?}: {first} dB became {last} dB");
        }
    };
    std::thread::scope(|scope| FORMATS.into_iter().for_each(|format| drop(scope.spawn(move || hour(format)))));
}
