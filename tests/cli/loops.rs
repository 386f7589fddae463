//! A loop that processing makes click gets a warning, and no other does.

use crate::bytes::{aiff, big_chunk, chunk, convert, format, riff, words};
use crate::common::{Desk, peak, tone};

const FORWARD: u32 = 0;
const ALTERNATING: u32 = 1;

/// A second of 200 Hz, whose cycle is 40 frames.
fn samples() -> Vec<i16> {
    tone(200.0, 16_000.0, 8000, 8000).into_iter().map(|sample| sample as i16).collect()
}

/// The left channel is silent, so only a check of every channel finds a click.
fn desk_with(tags: &[u8]) -> Desk {
    let desk = Desk::new();
    let audio: Vec<_> = samples().into_iter().flat_map(|sample| [[0; 2], sample.to_le_bytes()].concat()).collect();
    desk.put("in.wav", riff(&[&format(1, 16, false), &chunk("data", &audio), tags]));
    desk
}

/// Each loop is its kind, its first frame and its last.
fn desk(loops: &[[u32; 3]]) -> Desk {
    let records: Vec<_> = loops.iter().flat_map(|&[kind, first, last]| words(&[0, kind, first, last, 0, 0])).collect();
    desk_with(&chunk("smpl", &[words(&[0, 0, 125_000, 55, 0, 0, 0, loops.len() as u32, 0]), records].concat()))
}

#[test]
fn the_warning_gives_the_step_that_is_in_the_output() {
    let desk = desk(&[[FORWARD, 2000, 5999]]);
    let (audio, warning) = desk.render_with_warnings("in.wav --set swarm=0 pitch=5");
    let right = &audio[1];
    let step_percent = 100.0 * (right[2000] - right[6000]).abs() / peak(&right[2000..6000]);
    let told: f32 = warning.split("a step of ").nth(1).unwrap().split('%').next().unwrap().parse().unwrap();
    assert!(step_percent > 30.0 && (told - step_percent).abs() < 20.0, "{step_percent}: {warning}");
    assert!(warning.contains("out.wav: its loop from frame 2000 to 5999") && warning.lines().count() == 1);
    assert_eq!(desk.render_with_warnings("in.wav --block-size 77 --set swarm=0 pitch=5").1, warning);
}

#[test]
fn a_loop_that_is_no_worse_gets_no_warning() {
    for (looped, flags) in [
        ([FORWARD, 2000, 5999], "--set swarm=0"),
        ([FORWARD, 2000, 5999], "--set swarm=0 output=12"),
        ([FORWARD, 2000, 5999], "--set swarm=0 pitch=12"),
        ([FORWARD, 2000, 5999], "--stretch 2 --tail 0.1 --set swarm=0"),
        ([ALTERNATING, 2000, 5999], "--set swarm=0 pitch=5"),
        // This one clicks in the input already.
        ([FORWARD, 2010, 5989], "--set swarm=0 pitch=5"),
        // These are not loops in this sound.
        ([FORWARD, 9000, u32::MAX], "--set swarm=0 pitch=5"),
        ([FORWARD, 500, 100], "--set swarm=0 pitch=5"),
        ([FORWARD, 500, 500], "--stretch 0.25 --set swarm=0 pitch=5"),
    ] {
        assert_eq!(desk(&[looped]).render_with_warnings(&format!("in.wav {flags}")).1, "", "{looped:?} {flags}");
    }
}

#[test]
fn every_kind_of_loop_is_measured() {
    let assert_names = |desk: &Desk, arguments: &str, pitch: u8, frames: &str| {
        let warning = desk.render_with_warnings(&format!("{arguments} --set swarm=0 pitch={pitch}")).1;
        assert!(warning.contains(&format!("from frame {frames} now clicks")), "{arguments}: {warning}");
    };
    assert_names(&desk(&[[ALTERNATING, 0, 99], [FORWARD, 2000, 5999]]), "in.wav", 5, "2000 to 5999");
    let desk = desk(&[[FORWARD, 2000, 5999]]);
    assert_names(&desk, "in.wav --stretch 1.5", 5, "3000 to 8999");
    convert(&desk, "in.wav", "in.flac", "");
    assert_names(&desk, "in.flac", 5, "2000 to 5999");

    let markers = big_chunk("MARK", &[0, 2, 0, 1, 0, 0, 0x07, 0xd0, 0, 0, 0, 2, 0, 0, 0x17, 0x70, 0, 0]);
    let release_loop = big_chunk("INST", &[55, 0, 0, 127, 1, 127, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 1, 0, 2]);
    desk.put("in.aiff", aiff(1, &samples(), &[markers, release_loop].concat()));
    assert_names(&desk, "in.aiff", 5, "2000 to 5999");

    let acid = desk_with(&chunk("acid", &words(&[4, 0, 0, 2, 0x4_0004, 120f32.to_bits()])));
    // A whole second holds 224.5 cycles at this pitch, and very nearly 267 at the other.
    assert_names(&acid, "in.wav", 2, "0 to 7999");
}
