//! Whatever goes wrong, the user gets one line and loses nothing.

use std::process::Output;

use crate::desk;

#[track_caller]
pub fn assert_one_line(output: &Output, status: i32, cause: &str) {
    let message = String::from_utf8_lossy(&output.stderr);
    let is_one_line = message.lines().count() == 1 && message.starts_with("error: ");
    assert!(output.status.code() == Some(status) && is_one_line && message.contains(cause), "{cause}: {output:?}");
}

#[test]
fn a_bad_file_or_value_is_one_line_and_status_1_and_changes_no_file() {
    let desk = desk();
    desk.put("old.wav", "precious");
    desk.put("empty.wav", "");
    desk.put("words.wav", "These are not samples.\n".repeat(50));
    desk.put("header.wav", &desk.bytes("in.wav")[..30]);
    desk.put("typo.csv", "time,repulson\n0,1");
    let names = desk.names();
    for (arguments, cause) in [
        ("gone.wav", "gone.wav"),
        ("empty.wav", "is empty"),
        ("words.wav", "not WAV"),
        ("header.wav", "ends before its audio"),
        (".", "cannot read ."),
        ("in.wav --sidechain words.wav", "words.wav"),
        ("in.wav --midi in.wav", "not a standard MIDI file"),
        ("in.wav --automation typo.csv", "`repulsion`"),
        ("in.wav --automation in.wav", "not text"),
        ("in.wav --preset transprent", "Transparent"),
        ("in.wav --preset gone.toml", "cannot read gone.toml"),
        ("in.wav --preset words.wav", "words.wav, line 2"),
        ("in.wav --set atraction=5", "`attraction`"),
        ("in.wav --set swarm=101", "0 to 100"),
        ("in.wav --set swarm=nan", "0 to 100"),
        ("in.wav --set window=square", "hann"),
        ("in.wav --set swarm", "ID=VALUE"),
        ("in.wav --stretch 17", "0.25 to 16"),
        ("in.wav --tail -1", "--tail"),
        ("in.wav --bpm 0", "--bpm"),
        ("in.wav --block-size 0", "--block-size"),
        ("in.wav --bits 12", "16, 24 or 32"),
    ] {
        for output in ["old.wav --force", "new.wav --stems new/stems"] {
            assert_one_line(&desk.run(&format!("render {arguments} -o {output}")), 1, cause);
        }
    }
    for (output, cause) in [
        ("old.wav --stems new/stems", "--force"),
        ("new.mp3", ".wav, .aiff or .flac"),
        ("new.flac --bits 32", "16 or 24"),
        ("old.wav/new.wav", "cannot make the folder old.wav"),
        ("new.wav --stems old.wav", "cannot make the folder"),
        ("new/noise.wav --stems new/../new", "both the output and a stem"),
    ] {
        assert_one_line(&desk.run(&format!("render in.wav -o {output}")), 1, cause);
    }
    assert_eq!((desk.names(), desk.bytes("old.wav")), (names, b"precious".to_vec()));
}

#[test]
fn one_stem_in_the_way_stops_the_whole_render() {
    let desk = desk();
    desk.put("swarm.wav", "precious");
    assert_one_line(&desk.run("render in.wav -o new.wav --stems ."), 1, "swarm.wav");
    assert_eq!(desk.names(), ["in.wav", "swarm.wav"]);
}

#[test]
fn files_over_the_limits_are_refused() {
    let desk = desk();
    for (flag, limit_mib) in [("preset", 1), ("midi", 8), ("automation", 32)] {
        std::fs::File::create(desk.path("big")).unwrap().set_len((limit_mib << 20) + 1).unwrap();
        let output = desk.run(&format!("render in.wav -o new.wav --{flag} big"));
        assert_one_line(&output, 1, &format!("at most {limit_mib} MiB"));
    }
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_part_way_leaves_the_input_that_it_would_have_replaced() {
    let desk = desk();
    let before = desk.bytes("in.wav");
    desk.put("in.flac", &before);
    for (name, tail) in [("in.wav", 0), ("in.flac", 0), ("in.wav", 2), ("in.flac", 2)] {
        // A limit on file size fails a write just as a full disk does.
        let script = format!("trap '' XFSZ; ulimit -f 16; exec \"$0\" render {name} -o {name} --force --tail {tail}");
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_sineswarm")]).current_dir(desk.path(""));
        assert_one_line(&shell.output().unwrap(), 1, &format!("cannot write {name}"));
        assert!(desk.bytes(name) == before && desk.names() == ["in.flac", "in.wav"]);
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_leaves_the_old_file_and_no_unfinished_one() {
    let desk = desk();
    let before = desk.bytes("in.wav");
    let mut command =
        desk.command("render in.wav -o in.wav --force --tail 3600 --set follow=off count=16384 --stems stems");
    let mut child = command.stderr(std::process::Stdio::piped()).spawn().unwrap();
    while !desk.names().iter().any(|name| name.ends_with(".part")) && child.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    let signal = format!("kill -INT {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &signal]).status().unwrap().success());
    assert_one_line(&child.wait_with_output().unwrap(), 130, "interrupted");
    assert!(desk.bytes("in.wav") == before && desk.names() == ["in.wav"], "{:?}", desk.names());
}
