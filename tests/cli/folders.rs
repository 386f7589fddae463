//! Many files into a folder.

use std::fs;

use crate::bytes::fixture_bytes;
use crate::common::{Desk, assert_same, music};
use crate::faults::assert_one_line;
use crate::{RATE_HZ, desk};

/// Every file below a folder, hidden ones included.
fn tree(desk: &Desk, folder: &str) -> Vec<String> {
    let mut names = Vec::new();
    for entry in fs::read_dir(desk.path(folder)).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        match entry.path().is_dir() {
            true => names.extend(tree(desk, &format!("{folder}/{name}")).iter().map(|inner| format!("{name}/{inner}"))),
            false => names.push(name),
        }
    }
    names.sort();
    names
}

/// Puts a sound that no other file has.
fn put(desk: &Desk, name: &str, hz: f64) {
    fs::create_dir_all(desk.path(name).parent().unwrap()).unwrap();
    desk.put_wav(name, RATE_HZ, &music(1, RATE_HZ, 2000, hz));
}

fn run(desk: &Desk, arguments: &str) -> (Option<i32>, String) {
    let output = desk.run(&format!("render {arguments}"));
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn missing_folders_are_made() {
    let desk = desk();
    for (output, file) in [("a/b/new.wav", "a/b/new.wav"), ("c/d/", "c/d/in.wav"), ("a", "a/in.wav")] {
        assert_eq!(run(&desk, &format!("in.wav -o {output}")), (Some(0), String::new()));
        assert_same(&desk.wav(file).1, &desk.render("in.wav"), output);
    }
}

#[test]
fn a_folder_is_mirrored_and_each_file_is_as_it_would_be_alone() {
    let desk = desk();
    for (name, hz) in [("song/bass.wav", 55.0), ("song/vox/v1.2.WAV", 220.0), ("song/._bass.wav", 99.0)] {
        put(&desk, name, hz);
    }
    desk.put("song/keys.mp3", fixture_bytes("tones.mp3"));
    desk.put("song/notes.txt", "Not audio.");
    let flags = "--sidechain in.wav --set morph=50";
    // The second time, the first outputs lie in the folder that is searched.
    for _ in 0..2 {
        assert_eq!(run(&desk, &format!("-o song/wet --force {flags} song in.wav")), (Some(0), String::new()));
        assert_eq!(tree(&desk, "song/wet"), ["bass.wav", "in.wav", "keys.wav", "vox/v1.2.wav"]);
    }
    for (input, output) in [("bass.wav", "bass.wav"), ("keys.mp3", "keys.wav"), ("vox/v1.2.WAV", "vox/v1.2.wav")] {
        let alone = desk.render(&format!("song/{input} {flags}"));
        assert_same(&desk.wav(&format!("song/wet/{output}")).1, &alone, input);
    }
    assert_eq!(run(&desk, "song/vox -o flac --format FLAC --stems layers"), (Some(0), String::new()));
    assert!(desk.bytes("flac/v1.2.flac").starts_with(b"fLaC") && desk.path("layers/v1.2/swarm.wav").is_file());
}

#[test]
fn a_bad_file_is_named_and_skipped_and_the_rest_are_done() {
    let desk = Desk::new();
    ["in/a.wav", "in/old.wav", "in/z.wav", "out/old.wav"].iter().for_each(|name| put(&desk, name, 220.0));
    fs::create_dir_all(desk.path("in/sub")).and(fs::create_dir(desk.path("empty"))).unwrap();
    desk.put("in/sub/bad.wav", "Not audio.");
    let (status, messages) = run(&desk, "in gone.wav empty -o out/");
    assert_eq!((status, messages.lines().count()), (Some(1), 5), "{messages}");
    for cause in ["bad.wav", "gone.wav", "empty: the folder has no audio", "old.wav: already exists", "4 of 6"] {
        assert!(messages.contains(cause), "{cause}: {messages}");
    }
    assert_eq!(tree(&desk, "out"), ["a.wav", "old.wav", "z.wav"]);
    assert!(desk.bytes("out/old.wav") == desk.bytes("in/old.wav") && !desk.path("out/sub").exists());
}

#[test]
fn no_output_replaces_another_or_an_input_that_is_not_its_own() {
    let desk = Desk::new();
    for (name, hz) in [("a/x.flac", 110.0), ("a/x.wav", 220.0), ("b/X.wav", 330.0)] {
        put(&desk, name, hz);
    }
    let [flac, wav, other] = ["a/x.flac", "a/x.wav", "b/X.wav"].map(|name| desk.render(name));
    let (status, messages) = run(&desk, "a b a/x.wav -o out/ --force");
    assert!(status == Some(0) && messages.lines().count() == 2 && messages.contains("X-3.wav"), "{messages}");
    assert_eq!(tree(&desk, "out"), ["X-3.wav", "x-2.wav", "x.wav"]);
    assert_eq!(
        ["x", "x-2", "X-3"].map(|name| desk.wav(&format!("out/{name}.wav")).1),
        [flac.clone(), wav.clone(), other]
    );

    let before = desk.bytes("a/x.wav");
    assert!(run(&desk, "a/x.wav -o a/").0 == Some(1) && desk.bytes("a/x.wav") == before);
    assert_eq!(run(&desk, "a -o a/ --force").0, Some(0));
    assert_eq!([desk.wav("a/x-2.wav").1, desk.wav("a/x.wav").1], [flac, wav]);
}

#[cfg(target_os = "linux")]
#[test]
fn inputs_whose_names_differ_in_case_alone_do_not_replace_each_other() {
    let desk = Desk::new();
    put(&desk, "a/x.WAV", 110.0);
    put(&desk, "a/x.wav", 220.0);
    let before = ["a/x.WAV", "a/x.wav"].map(|name| desk.bytes(name));
    assert_eq!(run(&desk, "a -o a/ --force").0, Some(0));
    assert_eq!(tree(&desk, "a"), ["x-2.wav", "x-3.wav", "x.WAV", "x.wav"]);
    assert_eq!(["a/x.WAV", "a/x.wav"].map(|name| desk.bytes(name)), before);
}

#[test]
fn an_mp4_in_a_folder_is_rendered() {
    let desk = Desk::new();
    put(&desk, "in/a.wav", 110.0);
    desk.put("in/b.mp4", fixture_bytes("tones-aac.m4a"));
    assert_eq!(run(&desk, "in -o out/"), (Some(0), String::new()));
    assert_eq!(tree(&desk, "out"), ["a.wav", "b.wav"]);
}

#[test]
fn what_is_wrong_for_every_file_is_told_once_and_makes_no_folder() {
    let desk = desk();
    put(&desk, "two.wav", 220.0);
    for (flags, cause) in [
        ("-o new.wav", "-o must name a folder"),
        ("-o new/ --format mp3", "wav, aiff or flac"),
        ("-o new/ --format flac --bits 32", "FLAC holds no floats"),
        ("-o new/ --sidechain gone.wav", "gone.wav"),
        ("-o new/ --sidechain -", "read again"),
        ("-o in.wav/", "cannot make the folder"),
    ] {
        assert_one_line(&desk.run(&format!("render in.wav two.wav {flags}")), 1, cause);
    }
    assert_eq!(desk.names(), ["in.wav", "two.wav"]);
}
