//! `-` for the standard input and output.

use std::fs::File;
use std::io::{Read, Write};
use std::process::{Output, Stdio};

use crate::bytes::{convert, fixture_bytes, read};
use crate::common::{Audio, Desk, assert_same};
use crate::desk;
use crate::faults::assert_one_line;

pub fn piped(desk: &Desk, arguments: &str, input: &[u8]) -> Output {
    let mut command = desk.command(arguments);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut pipe = child.stdin.take().unwrap();
    std::thread::scope(|scope| {
        // A command that fails stops reading.
        scope.spawn(move || pipe.write_all(input));
        child.wait_with_output().unwrap()
    })
}

/// The audio and the warnings, from a file and from a pipe.
pub fn read_both_ways(bytes: &[u8]) -> [(Audio, String); 2] {
    let desk = Desk::new();
    let run = piped(&desk, "render - -o out.wav --set bypass=on", bytes);
    assert!(run.status.success(), "{run:?}");
    [read(bytes), (desk.wav("out.wav").1, String::from_utf8(run.stderr).unwrap())]
}

#[test]
fn a_pipe_gives_the_same_file_as_names_do() {
    let desk = desk();
    for flags in ["", "--bits 24 --stretch 1.3 --tail 0.01"] {
        desk.render(&format!("in.wav {flags}"));
        let output = piped(&desk, &format!("render - -o - {flags}"), &desk.bytes("in.wav"));
        assert!(output.status.success() && output.stderr.is_empty() && output.stdout == desk.bytes("out.wav"));
    }
    assert_eq!(desk.names(), ["in.wav", "out.wav"]);
}

/// SoX tells the format from 256 bytes, which it must get in one read.
#[test]
fn the_header_goes_down_the_pipe_together_with_the_first_audio() {
    let desk = desk();
    let mut child = desk.command("render in.wav -o -").stdout(Stdio::piped()).spawn().unwrap();
    let first_bytes = child.stdout.as_mut().unwrap().read(&mut [0; 4096]).unwrap();
    assert!(child.wait_with_output().unwrap().status.success() && first_bytes >= 256, "{first_bytes}");
}

#[test]
fn every_format_can_come_through_a_pipe_and_go_on_through_another() {
    let desk = Desk::new();
    for name in
        ["tones.aiff", "tones.flac", "tones.mp3", "tones.ogg", "tones-alac.m4a", "tones-alac.caf", "tones-adpcm.wav"]
    {
        desk.put("in", fixture_bytes(name));
        let first = piped(&desk, "render - -o - --set bypass=on", &fixture_bytes(name));
        let second = piped(&desk, "render -o piped.wav --force --set bypass=on -", &first.stdout);
        assert!(first.stderr.is_empty() && second.stderr.is_empty(), "{name}: {:?}", [first.stderr, second.stderr]);
        assert_same(&desk.wav("piped.wav").1, &desk.render("in --set bypass=on"), name);
    }
}

#[test]
fn an_output_that_is_redirected_to_a_file_gets_its_true_length() {
    let desk = Desk::new();
    desk.put("in.mp3", fixture_bytes("no-length-vbr.mp3"));
    let expected = convert(&desk, "in.mp3", "out.wav", "");
    let render = |file: File| desk.command("render in.mp3 -o - --set bypass=on").stdout(file).status().unwrap();
    assert!(render(File::create(desk.path("new.wav")).unwrap()).success() && desk.bytes("new.wav") == expected);
    // Appending cannot go back, so the header stays that of a stream.
    assert!(render(File::options().create(true).append(true).open(desk.path("end.wav")).unwrap()).success());
    assert_eq!(desk.bytes("end.wav").len(), expected.len());
    assert!(convert(&desk, "end.wav", "out.wav", "") == expected);
}

#[test]
fn a_fault_sends_nothing_down_the_pipe() {
    let desk = desk();
    for (arguments, input, cause) in [
        ("-", &b""[..], "the standard input: the file is empty"),
        ("- --sidechain -", &desk.bytes("in.wav"), "only once"),
        ("in.wav --stems in.wav", &[], "cannot make the folder"),
        ("in.wav in.wav", &[], "-o must name a folder"),
        ("in.wav --format flac", &[], "`-` is WAV"),
    ] {
        let output = piped(&desk, &format!("render {arguments} -o -"), input);
        assert_one_line(&output, 1, cause);
        assert!(output.stdout.is_empty(), "{cause}");
    }
}
