//! `demo`, `params` and `presets`.

use serde_json::Value;

use crate::common::{Audio, Desk, assert_same, band_db, difference, level_db, peak, rms_db};
use crate::desk;

#[test]
fn the_demo_needs_no_file_and_its_pieces_are_audible_unclipped_and_different() {
    let desk = Desk::new();
    let output = desk.run("demo");
    assert_eq!((output.status.code(), String::from_utf8(output.stderr).unwrap()), (Some(0), String::new()));
    let listing = String::from_utf8(output.stdout).unwrap();
    let pieces: Vec<_> = listing.lines().filter(|line| line.ends_with(".wav")).map(|path| desk.wav(path).1).collect();
    assert!(pieces.len() >= 7, "{listing}");
    assert_eq!(std::fs::read_dir(desk.path("sineswarm-demo")).unwrap().count(), pieces.len());
    for (index, piece) in pieces.iter().enumerate() {
        assert!(rms_db(&piece[0]) > -35.0, "piece {index}");
        let differs = |other: &Audio| peak(&difference(&other[0], &piece[0][..other[0].len()])) > 0.05;
        assert!(pieces[..index].iter().all(differs), "piece {index}");
    }

    // One piece dissolves over its kick, and returns for the fourth bar.
    let piece = |name: &str| desk.wav(listing.lines().find(|line| line.ends_with(name)).unwrap()).1.remove(0);
    let [dry, wet] = ["beat-dry.wav", "beat-dissolving.wav"].map(piece);
    let change = difference(&wet, &dry);
    let share_db = |hz: f64, seconds: usize| {
        let [change, dry] = [&change, &dry].map(|audio| level_db(&audio[seconds * 48_000..][..48_000], hz, 48_000));
        change - dry
    };
    assert!(share_db(49.0, 5) < -25.0, "{}", share_db(49.0, 5));
    let [dissolved_db, returned_db] = [5, 7].map(|seconds| rms_db(&change[seconds * 48_000..][..48_000]));
    assert!(dissolved_db > returned_db + 4.0, "{dissolved_db} and {returned_db}");

    // Another starts as the voice and ends as the pad.
    let [voice, pad, turned] = ["phrase-dry.wav", "chords-dry.wav", "phrase-into-chords.wav"].map(piece);
    for (wanted, span) in [(&voice, 12_000..45_000), (&pad, 350_000..380_000)] {
        let error_db = rms_db(&difference(&wanted[span.clone()], &turned[span.clone()]));
        assert!(error_db < rms_db(&wanted[span]) - 6.0, "{error_db}");
    }

    // The last plays chords on its frozen vowel, from a rest to a release that ends in the file.
    let pad = piece("phrase-frozen-pad.wav");
    assert!(peak(&pad[275_000..285_000]) < 1e-4 && peak(&pad[pad.len() - 100..]) < 1e-4);
    let chord = &pad[310_000..370_000];
    assert!([146.83, 293.66, 349.23].iter().all(|&hz| band_db(chord, hz, 48_000) > rms_db(chord) - 20.0));
}

#[test]
fn params_lists_defaults_and_limits_that_set_takes() {
    let desk = desk();
    let params: Vec<Value> = serde_json::from_slice(&desk.run("params --json").stdout).unwrap();
    let table = String::from_utf8(desk.run("params").stdout).unwrap();
    let text = |value: &Value| value.to_string().replace('"', "");
    let with_every = |field: &str| {
        let given = params.iter().filter(|param| !param[field].is_null());
        let settings: String = given.map(|param| format!("{}={} ", text(&param["id"]), text(&param[field]))).collect();
        let (audio, warnings) = desk.render_with_warnings(&format!("in.wav --set {settings}"));
        // At their tops, `transition` and `target_beats` ask for a target.
        assert!(warnings.lines().all(|line| field == "max" && line.contains("--target")), "{warnings}");
        audio
    };
    assert!(params.iter().all(|param| table.contains(&format!("  {} ", text(&param["id"])))));
    assert_same(&with_every("default"), &desk.render("in.wav"), "defaults");
    assert!(["min", "max"].iter().all(|limit| peak(&with_every(limit)[0]).is_finite()));
}

#[test]
fn presets_lists_the_built_in_ones_and_the_users_and_names_a_damaged_file() {
    let desk = desk();
    std::fs::create_dir(desk.path("presets")).unwrap();
    desk.put("presets/one.toml", "version = 2\nname = \"Été/2\"\n[parameters]\npitch = 7");
    desk.put("presets/broken.toml", "version = 1\npitch = [");
    let output = desk.run("presets");
    let listing = String::from_utf8(output.stdout).unwrap();
    let warning = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success() && listing.contains("Transparent") && listing.contains("Été/2"), "{listing}");
    assert!(warning.lines().count() == 1 && warning.contains("broken.toml, line 2"), "{warning}");
    assert_same(&desk.render("in.wav --preset été/2"), &desk.render("in.wav --set pitch=7"), "by name");
}

#[test]
fn wrong_usage_is_status_2() {
    let desk = desk();
    for arguments in
        ["", "play", "render", "render in.wav", "render -o x.wav --set mix=1", "render in.wav -o x.wav --loud"]
    {
        assert_eq!(desk.run(arguments).status.code(), Some(2), "{arguments}");
    }
    assert_eq!(desk.names(), ["in.wav"]);
}
