use std::collections::BTreeSet;
use std::f64::consts::TAU;
use std::time::Duration;

use egui::epaint::Vertex;
use egui::{Color32, Mesh, Shape, TextureId, ViewportId};
use egui_kittest::kittest::{NodeT, Queryable};
use rand::{RngExt, SeedableRng};

use super::Rig;
use crate::demo;
use crate::editor::display::particles::spark_profile;
use crate::editor::feed::FeedReader;
use crate::editor::{Tap, theme};
use crate::engine::snapshot::{Particle, ShownKey, Snapshot, curve_hz};
use crate::engine::{Engine, Param, RouteSource, Settings};
use crate::math::PitchClasses;

const RATE_HZ: f64 = 48_000.0;

fn engine(settings: &Settings) -> Engine {
    Engine::new(RATE_HZ, 1, settings).unwrap()
}

/// Processes audio as the plugin does.
fn pass(tap: &mut Tap, engine: &mut Engine, input: &[f32]) -> Vec<f32> {
    let mut audio = input.to_vec();
    for block in audio.chunks_mut(400) {
        let block = &mut [block];
        tap.before(block);
        engine.process(block, &[]);
        tap.after(block, engine, RATE_HZ);
    }
    audio
}

#[test]
fn data_flows_only_while_an_editor_is_open_and_the_audio_is_the_same_either_way() {
    let input = &demo::phrase(RATE_HZ)[..24_000];
    let mut tap = Tap::default();
    let unwatched = pass(&mut tap, &mut engine(&Settings::default()), input);
    assert!(unwatched.iter().any(|sample| sample.abs() > 0.01));
    assert_eq!(tap.frames_sent, 0);

    let mut feed_reader = FeedReader::new(tap.feed());
    assert_eq!(pass(&mut tap, &mut engine(&Settings::default()), input), unwatched);
    assert!(feed_reader.poll() && !feed_reader.poll());
    assert!(feed_reader.take_peaks().iter().all(|&peak| peak > 0.01));

    drop(feed_reader);
    let sent = tap.frames_sent;
    pass(&mut tap, &mut engine(&Settings::default()), input);
    assert_eq!(tap.frames_sent, sent);
}

#[test]
fn frames_cross_between_threads_whole_and_in_order() {
    const FRAMES: usize = 20_000;
    let mut tap = Tap::default();
    let mut feed_reader = FeedReader::new(tap.feed());
    let mut newest = 0;
    std::thread::scope(|scope| {
        scope.spawn(|| {
            (1..=FRAMES).for_each(|number| {
                tap.publish(|now| (now.tracked, now.attraction, now.swarm_rms) = (number, number as f32, 1.0))
            })
        });
        while newest < FRAMES {
            if feed_reader.poll() {
                let now = feed_reader.snapshot().unwrap();
                assert!(now.tracked > newest && now.attraction == now.tracked as f32);
                newest = now.tracked;
            }
        }
    });
}

#[test]
fn the_editor_stops_repainting_once_the_sound_has_died_away() {
    let mut rig = Rig::new();
    let mut engine = engine(&Settings::default());
    let delay = |rig: &Rig| rig.ui.0.output().viewport_output[&ViewportId::ROOT].repaint_delay;
    rig.ui.pause();
    assert_eq!(delay(&rig), Duration::MAX);
    pass(&mut rig.tap, &mut engine, &demo::phrase(RATE_HZ)[..24_000]);
    rig.ui.0.step();
    assert!(delay(&rig) < Duration::from_millis(50));

    // The host goes on calling with silence.
    for _ in 0..300 {
        pass(&mut rig.tap, &mut engine, &[0.0; 800]);
        rig.ui.0.step();
    }
    let sent = rig.tap.frames_sent;
    pass(&mut rig.tap, &mut engine, &[0.0; 8000]);
    assert_eq!((delay(&rig), rig.tap.frames_sent), (Duration::MAX, sent));
}

#[test]
fn the_meters_hold_a_clip_until_it_is_clicked_and_the_latency_is_shown() {
    let mut rig = Rig::new();
    let mut engine = engine(&Settings::default());
    for (peak, label) in [(1.0, "Input meter"), (1.01, "Input meter, clipped"), (0.1, "Input meter, clipped")] {
        pass(&mut rig.tap, &mut engine, &[peak]);
        rig.ui.pause();
        assert!(rig.ui.has(label) && rig.ui.has("Output meter"), "{peak}");
    }
    rig.ui.click("Input meter, clipped");
    assert!(rig.ui.has("Input meter"));
    assert!(rig.ui.says(&format!("Latency {:.1} ms", engine.latency_samples() as f64 / 48.0)));
}

#[test]
fn a_hint_shows_while_morph_timbre_or_notes_is_up_and_nothing_arrives() {
    let arrive =
        |now: &mut Snapshot| (now.sidechain_sounds, now.keys) = (true, [ShownKey::default()].into_iter().collect());
    let silent = "nothing arrives on the sidechain";
    for (param, hint) in [(Param::Morph, silent), (Param::Timbre, silent), (Param::Notes, "no MIDI notes arrive")] {
        let mut rig = Rig::new();
        assert!(!rig.ui.says(hint));
        rig.automate(param, 50.0);
        assert!(rig.ui.says(hint));
        rig.play(1, arrive);
        rig.play(60, |_| ());
        assert!(!rig.ui.says(hint), "a short rest is no fault");
        rig.play(90, |_| ());
        assert!(rig.ui.says(hint));
    }
}

fn meshes(rig: &Rig) -> impl Iterator<Item = &Mesh> {
    rig.ui.0.output().shapes.iter().filter_map(|clipped| match &clipped.shape {
        Shape::Mesh(mesh) => Some(&**mesh),
        _ => None,
    })
}

fn sparks(rig: &Rig) -> &Mesh {
    meshes(rig).find(|mesh| mesh.texture_id != TextureId::default()).unwrap()
}

/// The light that falls on each point of a grid over the plot, from 0 to 1 where the screen can show it.
fn light_on_grid(rig: &Rig) -> Vec<(egui::Pos2, f32)> {
    let plot = rig.ui.rect("Spectrum");
    let glows = sparks(rig).vertices.windows(4).filter(|it| it[0].uv.to_vec2() == egui::Vec2::ZERO);
    let glows: Vec<_> = glows.map(|it| (egui::Rect::from_min_max(it[0].pos, it[3].pos), it[0].color)).collect();
    let grid = (0..250).flat_map(|x| (0..80).map(move |y| plot.lerp_inside([x as f32 / 250.0, y as f32 / 80.0])));
    let light = |at: egui::Pos2| {
        let from = |(rect, colour): &(egui::Rect, Color32)| {
            spark_profile((2.0 * (at - rect.center()) / rect.size()).length_sq()) * f32::from(colour.r()) / 255.0
        };
        glows.iter().filter(|glow| glow.0.contains(at)).map(from).sum()
    };
    grid.map(|at| (at, light(at))).collect()
}

#[test]
fn a_heavy_partial_shines_more_than_a_light_one() {
    let mut rig = Rig::new();
    let particle = |id| {
        let (hz, weight) = if id % 2 == 0 { (200.0, 1.99) } else { (2000.0, 0.01) };
        Particle { hz, octaves_per_second: 0.0, weight, id }
    };
    rig.play(60, |now| now.swarm.extend((0..64).map(particle)));
    let light = light_on_grid(&rig);
    let middle = rig.ui.rect("Spectrum").center().x;
    let [heavy, slight] =
        [true, false].map(|is_low| light.iter().filter(|it| (it.0.x < middle) == is_low && it.1 > 0.4).count());
    assert!(heavy > 2 * slight && slight > 0, "{heavy} and {slight}");
}

#[test]
fn a_whole_swarm_on_one_low_note_keeps_its_grain() {
    for count in [2048, 16_384] {
        let mut rig = Rig::new();
        let particle = |id| Particle { hz: 55.0, octaves_per_second: 0.0, weight: 1.0, id };
        rig.play(40, |now| now.swarm.extend((0..count).map(particle)));
        let light = light_on_grid(&rig);
        let [lit, burnt_out] = [0.3, 1.0].map(|level| light.iter().filter(|it| it.1 > level).count());
        assert!(lit > 50 && 4 * burnt_out < lit, "{burnt_out} of {lit} with {count}");
    }
}

#[test]
fn snap_lights_the_keys_of_its_scale() {
    let mut rig = Rig::new();
    let lit_classes = |rig: &Rig| {
        let plot = rig.ui.rect("Spectrum");
        let keys = meshes(rig).flat_map(|mesh| mesh.vertices.chunks(4)).filter(|key| key[0].color == theme::SCALE);
        let hz =
            |key: &[Vertex]| 20.0 * 1000f32.powf(((key[0].pos.x + key[1].pos.x) / 2.0 - plot.left()) / plot.width());
        let classes = keys.map(|key| (69.0 + 12.0 * (hz(key) / 440.0).log2()).round() as i32 % 12);
        Vec::from_iter(classes.collect::<BTreeSet<_>>())
    };
    assert_eq!(lit_classes(&rig), [0; 0]);
    rig.automate(Param::Snap, 100.0);
    for choice in ["Retune page", "Key", "Key: D", "Scale", "Scale: Minor pentatonic"] {
        rig.ui.click(choice);
    }
    // The tonic has a paler colour.
    assert_eq!(lit_classes(&rig), [0, 5, 7, 9]);
    assert!(rig.ui.says("D minor pentatonic"));
    rig.ui.click("Scale");
    rig.ui.click("Scale: Held");
    rig.play(2, |now| now.scale = PitchClasses::of([61, 66].into_iter()));
    assert_eq!(lit_classes(&rig), [1, 6]);
}

#[test]
fn the_balance_page_counts_the_sines_and_shares_out_the_power() {
    let mut rig = Rig::new();
    let mut engine = engine(&Settings::of(&[("shift", "-1000"), ("snap", "100")]));
    rig.reveal(Param::Sensitivity);
    // Three sines have 0.015 of power, and the even noise 0.005. What is done to them later does not count.
    let mut random = rand::rngs::Xoshiro256PlusPlus::seed_from_u64(1);
    let tones = [440.0, 1230.0, 3100.0];
    let mut sample = |n: usize| {
        let sines = tones.map(|hz| 0.1 * (TAU * hz * n as f64 / RATE_HZ).sin()).iter().sum::<f64>();
        sines as f32 + 0.015f32.sqrt() * random.random_range(-1.0..1.0)
    };
    for frame in 0..200 {
        pass(&mut rig.tap, &mut engine, &(800 * frame..800 * (frame + 1)).map(&mut sample).collect::<Vec<_>>());
        rig.ui.0.step();
    }
    let reading = |name: &str| {
        let label = rig.ui.0.get_by_label_contains(name).accesskit_node().value().unwrap();
        label[name.len()..].split([' ', '%']).next().unwrap().parse::<f32>().unwrap()
    };
    let [tracked, sines, noise] = ["Sines tracked: ", "Sines' power: ", "Noise's power: "].map(reading);
    assert!((3.0..12.0).contains(&tracked), "{tracked}");
    assert!((sines - 75.0).abs() < 4.0 && (noise - 25.0).abs() < 4.0, "{sines}% and {noise}%");
}

#[test]
fn sparks_fly_to_the_frequency_of_their_partials() {
    let mut rig = Rig::new();
    let plot = rig.ui.rect("Spectrum");
    for (hz, across) in [(200.0, 1.0 / 3.0), (2000.0, 2.0 / 3.0)] {
        rig.play(60, |now| {
            now.swarm.extend((0..500).map(|id| Particle { hz, octaves_per_second: 0.0, weight: 1.0, id }))
        });
        let sparks = sparks(&rig).calc_bounds();
        assert!(((sparks.center().x - plot.left()) / plot.width() - across).abs() < 0.01, "{sparks} at {hz} Hz");
        assert!(sparks.width() < 120.0 && sparks.height() > plot.height() / 2.0, "{sparks}");
    }
}

#[test]
fn the_overlap_plot_shows_the_ripple_that_each_remedy_leaves() {
    let mut rig = Rig::new();
    rig.reveal(Param::Window);
    assert!(rig.ui.has("Power ripple 0.0 dB"));
    // Two Hann windows have half their peak power where they cross.
    rig.ui.click("Window");
    rig.ui.click("Window: Hann");
    assert!(rig.ui.has("Power ripple 3.0 dB") && rig.ui.says("it buzzes"));
    for (param, remedy) in [(Param::Compensation, 1.0), (Param::Offsets, 2.0)] {
        rig.automate(param, remedy);
        assert!(rig.ui.has("Power ripple 0.0 dB") && rig.ui.says("is smooth"), "{param:?}");
        rig.automate(param, param.spec().default);
        assert!(rig.ui.has("Power ripple 3.0 dB"), "{param:?}");
    }
}

#[test]
fn the_outputs_curve_has_the_inputs_scale_and_shows_what_the_effect_did() {
    let tone: Vec<_> = (0..24_000).map(|n| 0.1 * (TAU * 750.0 * n as f64 / RATE_HZ).sin() as f32).collect();
    let peak = |levels_db: &[f32]| {
        let (point, &level_db) = levels_db.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1)).unwrap();
        (curve_hz(point), level_db)
    };
    for resolution in ["live", "balanced", "fine"] {
        let settings = Settings::of(&[("swarm", "0"), ("pitch", "12"), ("output", "-6"), ("resolution", resolution)]);
        let mut tap = Tap::default();
        let mut engine = engine(&settings);
        let mut feed_reader = FeedReader::new(tap.feed());
        pass(&mut tap, &mut engine, &tone);
        assert!(feed_reader.poll());
        let [(input_hz, input_db), (output_hz, output_db)] =
            [&feed_reader.snapshot().unwrap().input_db, feed_reader.output_db()].map(|curve| peak(curve));
        assert!((input_hz / 750.0 - 1.0).abs() < 0.03 && (output_hz / 1500.0 - 1.0).abs() < 0.03, "{output_hz} Hz");
        // A tone between two bins reads up to 1.4 dB low.
        assert!((input_db + 20.5).abs() < 1.0 && (output_db + 26.5).abs() < 1.0, "{input_db} and {output_db} dB");
    }
}

#[test]
fn each_hit_flashes_once_however_short_its_decay() {
    let mut rig = Rig::new();
    let mut engine = engine(&Settings::of(&[("hit_decay", "20")]));
    let mut random = rand::rngs::Xoshiro256PlusPlus::seed_from_u64(1);
    let burst = |n: usize| 0.5 * (-((n % 24_000) as f32) / 2000.0).exp() * random.random_range(-1.0..1.0);
    let input: Vec<_> = (12_000..108_000).map(burst).collect();
    let is_flash = |shape: &Shape| match shape {
        Shape::Path(line) => line.stroke.color == egui::epaint::ColorMode::Solid(theme::source(RouteSource::Hit)),
        _ => false,
    };
    let mut flashes = 0;
    for block in input.chunks(2400) {
        pass(&mut rig.tap, &mut engine, block);
        rig.ui.0.step();
        flashes += usize::from(rig.ui.0.output().shapes.iter().any(|clipped| is_flash(&clipped.shape)));
    }
    assert_eq!(flashes, 4);
}
