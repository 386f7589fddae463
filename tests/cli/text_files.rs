//! Presets and automation give the same render however an editor or a spreadsheet saved them.

use crate::common::assert_same;
use crate::desk;

fn encodings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let windows = text.replace('\n', "\r\n");
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    vec![
        ("CR", text.replace('\n', "\r").into_bytes()),
        ("capitals", text.to_uppercase().into_bytes()),
        ("no-break spaces", text.replace(' ', "\u{a0}").into_bytes()),
        ("Latin-1", text.chars().map(|letter| letter as u8).collect()),
        ("UTF-16LE", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("UTF-16BE", marked.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("UTF-16 with no mark", windows.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("CRLF", windows.into_bytes()),
        ("a byte-order mark", marked.into_bytes()),
    ]
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let desk = desk();
    let expected = desk.render("in.wav --set output=-6.5 window=hann");
    for (flag, text) in [
        ("automation", "time,output,window\n0,-6.5,hann\n"),
        ("automation", "Thé dansant\n\nTime; Output; Window\n0,0 s; -6,5 dB; \n;;\n0,1;;Hann\n"),
        ("preset", "version = 2\nname = \"Thé\"\n\n[parameters]\noutput = -6.5\nwindow = \"hann\"\n"),
        ("preset", "Thé dansant\n\nVersion = 2\nOutput\t-6,5 dB\nWindow = Hann\n"),
    ] {
        for (what, bytes) in encodings(text) {
            desk.put("file", bytes);
            assert_same(&desk.render(&format!("in.wav --{flag} file")), &expected, (what, text));
        }
    }
}

#[test]
fn a_preset_with_a_mistyped_parameter_renders_and_names_the_nearest() {
    let desk = desk();
    desk.put("mine.toml", "version = 2\r\n[parameters]\r\nrepulsoin = 90\r\nswarm = 500\r\n");
    let (output, warnings) = desk.render_with_warnings("in.wav --preset mine.toml");
    assert_same(&output, &desk.render("in.wav --set swarm=100"), "clamped");
    assert!(warnings.contains("mine.toml, line 3") && warnings.contains("`repulsion`") && warnings.contains("line 4"));
}

#[test]
fn a_preset_in_a_code_page_gets_a_message_that_names_it() {
    let desk = desk();
    let preset = |name: &[u8], rest: &str| [b"version = 2\nname = \"", name, b"\"\n", rest.as_bytes()].concat();
    // The second byte of this letter, "so", is a backslash in ASCII.
    desk.put("mine.toml", preset(b"\x83\x5c", "[parameters]\noutput = -6"));
    let (output, warning) = desk.render_with_warnings("in.wav --preset mine.toml");
    assert_same(&output, &desk.render("in.wav --set output=-6"), "Shift-JIS");
    assert_eq!(warning, "warning: mine.toml: is not UTF-8, and was read as Shift-JIS; save it as UTF-8\n");
    for (name, encoding) in [(&b"\x83\x5c"[..], "Shift-JIS"), (b"Th\xe9", "Windows-1252")] {
        desk.put("mine.toml", preset(name, "pitch = ["));
        let message = String::from_utf8(desk.run("render in.wav -o new.wav --preset mine.toml").stderr).unwrap();
        assert!(message.starts_with("error: mine.toml, line 3") && message.contains(encoding), "{message}");
    }
}
