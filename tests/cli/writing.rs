//! The files that `render` writes.

use crate::common::{Desk, assert_same, difference, level_db, music, peak, rms_db, tone};
use crate::{RATE_HZ, SECOND, desk};

#[test]
fn wav_is_float_unless_asked_and_24_bits_round_to_the_nearest_step() {
    let desk = Desk::new();
    // An odd number of bytes needs a pad byte.
    let input = music(1, RATE_HZ, 1001, 220.0);
    desk.put_wav("in.wav", RATE_HZ, &input);
    assert_same(&desk.render("in.wav --set bypass=on"), &input, "float");
    assert_eq!(desk.wav("out.wav").0.sample_format, hound::SampleFormat::Float);

    let output = desk.render("in.wav --set bypass=on --bits 24");
    assert!(peak(&difference(&output[0], &input[0])) <= 2f32.powi(-24));
    let bytes = desk.bytes("out.wav");
    assert_eq!((desk.wav("out.wav").0.bits_per_sample, bytes.len() % 2), (24, 0));
    assert_eq!(bytes[4..8], (bytes.len() as u32 - 8).to_le_bytes());
}

#[test]
fn dither_at_16_bits_keeps_a_tone_below_one_step_and_adds_no_harmonics() {
    let desk = Desk::new();
    let step = 2f64.powi(-15);
    let input = vec![tone(441.0, 0.4 * step, RATE_HZ, 2 * SECOND)];
    desk.put_wav("in.wav", RATE_HZ, &input);
    let output = desk.render("in.wav --set bypass=on --bits 16").remove(0);
    let tone_db = level_db(&output, 441.0, RATE_HZ);
    assert!((tone_db - 20.0 * (0.4 * step).log10()).abs() < 0.5, "{tone_db} dB");
    assert!(level_db(&output, 3.0 * 441.0, RATE_HZ) < tone_db - 25.0);
    // Triangular dither and rounding together make an error of half a step.
    assert!((rms_db(&difference(&output, &input[0])) - 20.0 * (0.5 * step).log10()).abs() < 0.3);
}

#[test]
fn flac_holds_the_same_samples_as_wav() {
    for (channels, frames, bits) in [(2, 9000, "16"), (1, 4096, "24"), (6, 1, "24"), (2, 4099, "16"), (2, 0, "16")] {
        let desk = Desk::new();
        desk.put_wav("in.wav", RATE_HZ, &music(channels, RATE_HZ, frames, 220.0));
        let output = desk.run(&format!("render in.wav -o out.FLAC --bits {bits}"));
        assert!(output.status.success() && desk.bytes("out.FLAC").starts_with(b"fLaC"), "{frames} frames: {output:?}");
        let expected = desk.render(&format!("in.wav --bits {bits}"));
        assert_same(&desk.render("out.FLAC --set bypass=on"), &expected, (channels, frames, bits));
    }
}

#[test]
fn integer_samples_clip_with_a_warning_and_floats_do_not_clip() {
    let desk = Desk::new();
    desk.put_wav("in.wav", RATE_HZ, &vec![vec![0.0, 2.0, -2.0, 0.5]]);
    let (output, warning) = desk.render_with_warnings("in.wav --set bypass=on --bits 24");
    assert_eq!(output[0], [0.0, 1.0 - 2f32.powi(-23), -1.0, 0.5]);
    assert!(warning.contains("2 samples clipped, by up to 6.0 dB"), "{warning}");
    assert_eq!(desk.render("in.wav --set bypass=on")[0], [0.0, 2.0, -2.0, 0.5]);
}

#[test]
fn the_output_may_replace_the_input() {
    let desk = desk();
    let expected = desk.render("in.wav");
    assert!(desk.run("render in.wav -o in.wav --force").status.success());
    assert_same(&desk.wav("in.wav").1, &expected, "in place");
    assert_eq!(desk.names(), ["in.wav", "out.wav"]);
}

#[cfg(unix)]
#[test]
fn a_replaced_file_keeps_its_permissions_and_the_links_to_it() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let desk = desk();
    let mode = |name| std::fs::metadata(desk.path(name)).unwrap().permissions().mode() & 0o777;
    let expected = desk.render("in.wav");
    assert_eq!(mode("out.wav"), mode("in.wav"));
    std::fs::set_permissions(desk.path("in.wav"), PermissionsExt::from_mode(0o640)).unwrap();
    symlink("in.wav", desk.path("link.wav")).unwrap();
    assert!(desk.run("render in.wav -o link.wav --force").status.success());
    assert!(desk.path("link.wav").is_symlink() && mode("in.wav") == 0o640);
    assert_same(&desk.wav("in.wav").1, &expected, "through the link");
}

#[cfg(target_os = "linux")]
#[test]
fn memory_is_flat_however_long_the_input() {
    use std::io::Write;

    let desk = Desk::new();
    desk.put_wav("second.wav", 8000, &music(1, 8000, 8000, 220.0));
    let file = desk.bytes("second.wav");
    let (header, second) = file.split_at(file.len() - 4 * 8000);
    let mut command = desk.command("render /dev/stdin -o out.flac --stems stems --set count=16");
    let mut child = command.stdin(std::process::Stdio::piped()).spawn().unwrap();
    let mut pipe = child.stdin.take().unwrap();
    pipe.write_all(&[&header[..header.len() - 4], &[0xff; 4]].concat()).unwrap();
    let mut peak_kib_after = |seconds| {
        (0..seconds).for_each(|_| pipe.write_all(second).unwrap());
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        status.split("VmHWM:").nth(1).unwrap().split_whitespace().next().unwrap().parse::<u64>().unwrap()
    };
    // The second stretch is 3.8 MB of input, and five times that of output.
    let early = peak_kib_after(30);
    let late = peak_kib_after(120);
    drop(pipe);
    assert!(child.wait().unwrap().success());
    assert!(late < 100_000 && late < early + 1000, "{early} KiB grew to {late} KiB");
}
