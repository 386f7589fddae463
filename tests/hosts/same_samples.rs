//! The output depends on the input, the settings over time, the rate and the seed, and on nothing else.

use crate::common::{Audio, Desk, assert_same, difference, midi_file, music, peak, rms_db};
use crate::host::vst3::{RunLoop, Vst3};
use crate::host::{Event, FORMATS, Format, Host, RATE_HZ, SECOND, Take};

const BUSY: &str = "swarm=70 count=777 pitch=-3.21 noise=-7.5 low=61.3 window=hann offsets=3 seed=42 morph=40 notes=50 \
    lfo_rate=1/8 lfo_attraction=60 env_repulsion=-30";
const BPM: f64 = 100.0;
/// At 480 ticks to the beat.
const FRAMES_PER_TICK: usize = 60;
const MIDI: [(u32, [u8; 3]); 6] = [
    (7, [0x91, 57, 100]),
    (7, [0x91, 64, 50]),
    (200, [0xe1, 0x11, 0x60]),
    (300, [0xb1, 64, 127]),
    (301, [0x81, 57, 0]),
    (500, [0xb1, 64, 0]),
];

/// What the command would write: the latency's worth cut from the start.
fn aligned(mut audio: Audio, latency: usize) -> Audio {
    audio.iter_mut().for_each(|channel| drop(channel.drain(..latency)));
    audio
}

fn padded(mut audio: Audio, frames: usize) -> Audio {
    audio.iter_mut().for_each(|channel| channel.resize(channel.len() + frames, 0.0));
    audio
}

/// A sidechain, notes, a song position, and two automation steps in the middle of blocks.
fn busy_take(host: &mut Host, channels: usize) -> Take {
    let [input, sidechain] =
        [220.0, 347.0].map(|hz| padded(music(channels, RATE_HZ, SECOND, hz), host.plugin.latency()));
    let mut events: Vec<_> = MIDI.map(|(tick, bytes)| (tick as usize * FRAMES_PER_TICK, Event::Midi(bytes))).into();
    events.extend([(12_345, host.change("repulsion=81.5")), (30_003, host.change("freeze=on"))]);
    events.sort_by_key(|(frame, _)| *frame);
    Take { input, sidechain, events, song: Some((BPM, 0.0)), ..Take::default() }
}

fn play_busy(format: Format, change: impl FnOnce(&mut Take)) -> Audio {
    let mut host = Host::started(format, 2, &format!("{BUSY} repulsion=10"));
    let mut take = busy_take(&mut host, 2);
    change(&mut take);
    host.play(take)
}

#[test]
fn both_formats_live_and_offline_give_the_samples_of_the_command() {
    for (channels, rate_hz, settings) in [
        (2, 48_000, "seed=0"),
        (1, 44_100, "resolution=live swarm=100 attraction=33.3 high=9000 sines=-inf"),
        (2, 96_000, "resolution=fine engine=oscillators mix=60 output=-3 partials=100"),
    ] {
        let desk = Desk::new();
        let input = music(channels, rate_hz, rate_hz as usize / 2, 220.0);
        desk.put_wav("in.wav", rate_hz, &input);
        let expected = desk.render(&format!("in.wav --set {settings}"));
        assert!(peak(&difference(&expected[0], &input[0])) > 0.01, "the effect does nothing");

        for (format, offline) in FORMATS.into_iter().flat_map(|format| [(format, false), (format, true)]) {
            let mut host = Host::new(format);
            host.set(settings);
            host.activate_for(rate_hz, channels, offline);
            let latency = host.plugin.latency();
            let output = host.play(&padded(input.clone(), latency));
            assert_same(&aligned(output, latency), &expected, (format, offline, settings));
        }
    }
}

#[test]
fn an_export_is_the_same_take_whatever_came_before_it_and_live_playing_goes_on_unbroken() {
    let input = music(2, RATE_HZ, SECOND / 4, 220.0);
    for (format, offline) in FORMATS.into_iter().flat_map(|format| [(format, false), (format, true)]) {
        let play_after = |lead_in_frames| {
            let mut host = Host::new(format);
            host.activate_for(RATE_HZ, 2, offline);
            host.play(&music(2, RATE_HZ, lead_in_frames, 347.0));
            host.play(Take { song: Some((BPM, 0.0)), ..Take::from(&input) })
        };
        assert_eq!(play_after(5000) == play_after(0), offline, "{format:?}");
    }
    for format in FORMATS {
        let [early, late] = [300, 5000].map(|lead_in_frames| {
            let mut host = Host::started(format, 2, "");
            host.play(&music(2, RATE_HZ, lead_in_frames, 347.0));
            host.plugin.go_offline();
            host.play(Take { song: Some((BPM, 0.0)), ..Take::from(&input) })
        });
        assert_same(&early, &late, (format, "with no restart"));
    }
}

#[test]
fn an_export_in_ardour_is_the_take_of_the_command_after_any_pre_roll() {
    const SETTINGS: &str = "swarm=50 transition=50 target=sound target_beats=8";
    const STATE: &[u8] =
        br#"{"version": "0.1.0", "params": {}, "fields": {"format": "3", "sound": "Singer", "routes": "curve:output=-50"}}"#;
    let desk = Desk::new();
    let input = music(2, RATE_HZ, SECOND / 4, 220.0);
    // Ardour plays silence before the song, and gives the position of the plugin's output.
    let export = |silent_frames: usize| {
        let mut host = Host::of(Vst3::in_host("Ardour", RunLoop::Everywhere));
        assert!(host.plugin.load(STATE));
        host.set(SETTINGS);
        host.activate_for(RATE_HZ, 2, true);
        let latency = host.plugin.latency();
        let mut input = padded(input.clone(), latency);
        input.iter_mut().for_each(|channel| drop(channel.splice(..0, vec![0.0; silent_frames])));
        let beat = -((silent_frames + latency) as f64) / f64::from(RATE_HZ) * BPM / 60.0;
        aligned(host.play(Take { input, song: Some((BPM, beat)), ..Take::default() }), silent_frames + latency)
    };
    desk.put_wav("in.wav", RATE_HZ, &input);
    let expected =
        desk.render(&format!("in.wav --bpm {BPM} --target singer --route curve:output=-50 --set {SETTINGS}"));
    for silent_frames in [0, 512, 1536, 9216] {
        assert_same(&export(silent_frames), &expected, silent_frames);
    }
    // Behind another plugin with latency, the song starts within a block. Its first samples must not be lost.
    let within_a_block = export(100);
    assert_same(&export(100 + 1024), &within_a_block, "within a block");
    let [opening_db, expected_db] = [&within_a_block, &expected].map(|audio| rms_db(&audio[0][..400]));
    assert!((opening_db - expected_db).abs() < 3.0, "{opening_db} dB, for {expected_db}");
}

#[test]
fn an_export_in_another_host_keeps_what_sounds_before_the_first_beat() {
    let input = music(2, RATE_HZ, SECOND / 2, 220.0);
    for format in FORMATS {
        let [early, from_the_top] = [-0.5, 0.0].map(|beat| {
            let mut host = Host::new(format);
            host.activate_for(RATE_HZ, 2, true);
            host.play(Take { song: Some((BPM, beat)), ..Take::from(&input) })
        });
        assert_same(&early, &from_the_top, format);
    }
}

#[test]
fn sidechain_notes_tempo_and_automation_give_the_samples_of_the_command() {
    for channels in [1, 2] {
        let desk = Desk::new();
        desk.put_wav("in.wav", RATE_HZ, &music(channels, RATE_HZ, SECOND, 220.0));
        desk.put_wav("side.wav", RATE_HZ, &music(channels, RATE_HZ, SECOND, 347.0));
        desk.put("notes.mid", midi_file(&MIDI.each_ref().map(|(tick, bytes)| (*tick, &bytes[..]))));
        let [step, freeze] = [12_345.0, 30_003.0].map(|frame| frame / f64::from(RATE_HZ));
        desk.put("steps.csv", format!("time,repulsion,freeze\n{step},10,off\n{step},81.5\n{freeze},,on"));
        let files = "--sidechain side.wav --midi notes.mid --automation steps.csv";
        let expected = desk.render(&format!("in.wav {files} --bpm {BPM} --set {BUSY}"));

        for format in FORMATS {
            let mut host = Host::started(format, channels, &format!("{BUSY} repulsion=10"));
            let take = busy_take(&mut host, channels);
            assert_same(&aligned(host.play(take), host.plugin.latency()), &expected, (format, channels));
        }
    }
}

#[test]
fn the_sidechain_the_notes_and_the_song_position_are_each_heard() {
    for format in FORMATS {
        let whole = play_busy(format, |_| ());
        let without = |what: &str, change: &dyn Fn(&mut Take)| {
            assert!(peak(&difference(&play_busy(format, change)[0], &whole[0])) > 0.01, "{format:?}: {what}");
        };
        without("sidechain", &|take| take.sidechain.clear());
        without("song position", &|take| take.song = Some((BPM, 0.25)));
        for (what, status) in [("notes", 0x91), ("pitch bend", 0xe1), ("sustain", 0xb1)] {
            without(what, &|take| take.events.retain(|event| !matches!(event.1, Event::Midi([s, ..]) if s == status)));
        }
    }
}

#[test]
fn any_block_lengths_and_shared_buffers_give_the_same_samples() {
    let random = (0..97u32).map(|index| (index.wrapping_mul(2_654_435_761) >> 22) as usize).collect();
    let patterns = [vec![1], vec![0, 7], vec![64], vec![4096], random];
    for format in FORMATS {
        let expected = play_busy(format, |_| ());
        for blocks in &patterns {
            assert_same(&play_busy(format, |take| take.blocks = blocks.clone()), &expected, (format, blocks[0]));
        }
        assert_same(&play_busy(format, |take| take.in_place = true), &expected, (format, "in place"));
    }
}

#[test]
fn a_seed_gives_the_same_bounce_after_a_reset_and_another_seed_does_not() {
    for format in FORMATS {
        let mut host = Host::started(format, 2, BUSY);
        let mut take = busy_take(&mut host, 2);
        take.events.retain(|(_, event)| matches!(event, Event::Midi(_)));
        let first = host.play(take.clone());
        host.plugin.reset();
        assert_same(&host.play(take.clone()), &first, format);

        host.plugin.reset();
        host.set("seed=43");
        let other = host.play(take.clone());
        assert!(peak(&difference(&other[0], &first[0])) > 0.01, "{format:?}");
        host.plugin.reset();
        assert_same(&host.play(take), &other, (format, "a seed that was set while active"));
    }
}

#[test]
fn a_value_is_kept_while_clap_modulation_holds_it_at_an_end() {
    let input = music(2, RATE_HZ, SECOND / 4, 220.0);
    let mut plain = Host::started(Format::Clap, 2, "swarm=60 freeze=on");
    for is_loaded in [false, true] {
        let mut host = Host::started(Format::Clap, 2, "swarm=80");
        let ids = ["swarm", "freeze"].map(|id| host.info(id).id);
        let modulate = |amount| ids.map(|id| Event::Modulation(id, amount));
        host.plugin.flush(&modulate(1.0));
        if is_loaded {
            assert!(host.plugin.load(&plain.plugin.save()));
        } else {
            let changes = ["swarm=60", "freeze=on"].map(|setting| host.change(setting));
            host.plugin.flush(&changes);
        }
        assert_eq!(host.plugin.save(), plain.plugin.save());
        let events = modulate(0.0).map(|event| (0, event)).to_vec();
        let expected = Host::started(Format::Clap, 2, "swarm=60 freeze=on").play(&input);
        assert_same(&host.play(Take { events, ..Take::from(&input) }), &expected, is_loaded);
        assert_eq!(host.allocations, 0);
    }
}

#[test]
fn the_last_of_a_flood_of_clap_modulation_stands_and_a_switch_that_it_holds_off_does_not_pulse() {
    let silence = vec![vec![0.0; 100]; 2];
    let input = music(2, RATE_HZ, SECOND / 4, 220.0);
    let [flooded, plain] = [20_000, 0].map(|count| {
        let mut host = Host::started(Format::Clap, 2, "");
        let [pitch, scatter] = ["pitch", "scatter"].map(|id| host.info(id).id);
        let mut events = vec![(0, Event::Modulation(pitch, 0.25)); count];
        events.extend([(0, Event::Modulation(pitch, 0.0)), (0, Event::Modulation(scatter, -1.0))]);
        host.play(Take { events, ..Take::from(&silence) });
        let events = if count > 0 { vec![(5000, host.change("scatter=on"))] } else { Vec::new() };
        host.play(Take { events, ..Take::from(&input) })
    });
    assert_same(&flooded, &plain, "modulation");
}

#[test]
fn clap_modulation_sounds_like_the_value_but_is_not_saved() {
    let input = music(2, RATE_HZ, SECOND / 2, 220.0);
    let mut host = Host::started(Format::Clap, 2, "attraction=20");
    let id = host.info("attraction").id;
    let saved = host.plugin.save();
    let modulated = host.play(Take { events: vec![(1000, Event::Modulation(id, 0.5))], ..Take::from(&input) });
    assert_eq!(host.plugin.save(), saved);

    let mut host = Host::started(Format::Clap, 2, "attraction=20");
    let events = vec![(1000, host.change("attraction=70"))];
    assert_same(&host.play(Take { events, ..Take::from(&input) }), &modulated, "modulation");
}
