//! Every control can be thrown while a tone plays, without a click.

use crate::common::rms_db;
use crate::rig::*;
use crate::signals::*;
use sineswarm::{Engine, Param, Sound};
use std::sync::Arc;

#[test]
fn no_switch_clicks() {
    let input = note(331.0, 2, 1.0);
    let hard_cut = [during(&input, 0.0..0.6), &vec![0.0; frames(0.4)]].concat();
    assert!(click_db(&hard_cut) > -40.0, "the measure hears a click: {}", click_db(&hard_cut));
    let model = "sines=-inf noise=12 transients=-inf swarm=100 mix=0 output=12 bypass=on solo=noise sensitivity=100 partials=1 \
        freeze=on blur=100 engine=oscillators phase=free pitch=-24 shift=700 formant=12 formant_lock=on residual=original \
        window=rectangular compensation=on offsets=16 offset_spacing=random density=0";
    let swarm = "count=16 count=9000 attraction=0 repulsion=100 resistance=100 inertia=100 reach=0 low=700 high=250 follow=count \
        follow=off collisions=scatter scatter=on width=0 seed=5 morph=100 notes=100 lfo_rate=1/32 lfo_shape=square \
        lfo_attraction=100 lfo_repulsion=100 env_attraction=-100 env_repulsion=100";
    let shaping = "clarity=0 clarity=100 morph=100 morph=50 timbre=100 snap=100 magnet=100 magnet=-100 target=sound transition=50 transition=100";
    let shaped = "pitch_noise=off morph_sines=off key=f# scale=fifths scale=held magnet_hz=200 lfo_sync=off lfo_hz=20 target=sound";
    let ranged = "range_low=500 range_high=400 dissolve=30";
    let on_the_way =
        "transition=0 transition=100 target=sidechain target_beats=3 timbre_match=off via_noise=40 freeze=on blur=50";
    let routed = "macro_1=100 macro_2=100 macro_3=100 macro_4=100 lfo_phase=180 curve_rate=1/16 env_attack=1000 env_release=10 hit_decay=2000";
    let keys = "key_gate=on tuning=400";
    let gated = "key_attack=5000 key_release=10 tuning=480";
    for param in Param::ALL.iter().filter(|&&param| param != Param::Resolution) {
        let tried = format!(" {model} {swarm} {shaping} {shaped} {ranged} {on_the_way} {routed} {keys} {gated}");
        assert!(tried.contains(&format!(" {}=", param.id())), "{param:?} is not tried");
    }
    let sidechain = note(420.0, 2, 1.0);
    let sound = Arc::new(Sound::new(RATE.into(), &[note(270.0, 2, 1.0)]).unwrap());
    let mut clicks = Vec::new();
    for (base, changes) in [
        ("swarm=0 high=1500 pitch=1", model),
        ("swarm=0 high=1500", model),
        ("swarm=100 high=1500 clarity=0", swarm),
        ("swarm=100 high=1500", swarm),
        ("high=1500", shaping),
        ("high=1500 transition=60 timbre=50 target=sound", on_the_way),
        ("swarm=0 transition=60 target=sound target_beats=2", on_the_way),
        (
            "high=1500 macro_1:pitch=25 macro_2:sines=-100 macro_3:range_low=50 macro_4:count=30 lfo:output=20 curve:mix=-50 envelope:swarm=30 hit:shift=10",
            routed,
        ),
        ("high=1500 snap=100", keys),
        ("high=1500 notes=100", keys),
        ("high=1500 notes=100 key_gate=on", gated),
        ("", ranged),
        ("swarm=0 resolution=live", ranged),
        ("high=1500 pitch=1 morph=70 timbre=50 snap=100 magnet=50 lfo_attraction=30", shaped),
    ] {
        for change in changes.split_whitespace() {
            let home = settings(base);
            let away = settings(&format!("{base} {change}"));
            for (way, before, after) in [("to", &home, &away), ("from", &away, &home)] {
                let conduct = |engine: &mut Engine, now: f64| {
                    if now == 0.0 && base.contains("notes=") {
                        [57, 64].into_iter().for_each(|key| engine.note(key_on(key, 0.6)));
                    }
                    engine.set_target(Some(sound.clone()));
                    engine.set_settings(if now < 0.6 { before } else { after });
                };
                let db = click_db(&play(RATE, base, &vec![input.clone()], &sidechain, conduct)[0]);
                clicks.extend((db >= -55.0).then(|| format!("{base}, {way} {change}: {db:.1} dB")));
            }
        }
    }
    assert!(clicks.is_empty(), "{clicks:#?}");
}

#[test]
fn a_drone_fades_out_over_silence() {
    let output = render_changing("solo=swarm high=1500 follow=off", 0.6, "follow=level", &vec![0.0; frames(1.0)]);
    assert!(rms_db(during(&output, 0.4..0.6)) > -20.0);
    assert!(click_db(&output) < -55.0, "{:.1} dB", click_db(&output));
}

#[test]
fn a_layer_that_comes_back_brings_no_old_sound() {
    let input = [white(0.5, 1), scaled(&white(1.0, 2), 1e-3)].concat();
    for (home, change) in [("swarm=0 density=30", "noise=-inf"), ("swarm=0 residual=original", "resolution=live")] {
        let back = settings(home);
        let away = settings(&format!("{home} {change}"));
        let conduct = |engine: &mut Engine, now: f64| {
            engine.set_settings(if (0.2..1.2).contains(&now) { &away } else { &back });
        };
        let output = play(RATE, home, &vec![input.clone()], &[], conduct).remove(0);
        assert!(rms_db(during(&output, 1.0..1.4)) < -77.0, "{change}: {}", rms_db(during(&output, 1.0..1.4)));
    }
}
