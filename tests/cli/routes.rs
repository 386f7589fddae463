//! `--route`, and routes in presets.

use crate::common::{assert_same, difference, midi_file, peak};
use crate::desk;

#[test]
fn a_route_is_the_same_from_the_flag_and_from_a_preset_and_the_flag_lies_over_the_preset() {
    let desk = desk();
    desk.put("moving.toml", "version = 3\n[routes.hit]\ndissolve = 60\n[routes.curve]\npitch = 25\n");
    let plain = desk.render("in.wav");
    let routed = desk.render("in.wav --preset moving.toml");
    assert!(peak(&difference(&plain[0], &routed[0])) > 0.1);
    for flags in [
        "in.wav --route hit:dissolve=60 --route curve:pitch=25",
        "--route curve:pitch=25% hit:dissolve=60 in.wav --block-size 7",
    ] {
        assert_same(&desk.render(flags), &routed, flags);
    }
    let overruled = desk.render("in.wav --preset moving.toml --route hit:dissolve=0 curve:pitch=-5");
    assert_same(&overruled, &desk.render("in.wav --route curve:pitch=-5"), "over the preset");
}

#[test]
fn routes_add_to_the_automation_and_hear_a_midi_file_without_notes() {
    let desk = desk();
    desk.put("lanes.csv", "time,pitch,macro_1\n0,-5,100\n");
    desk.put("wheel.mid", midi_file(&[(0, &[0xb0, 1, 127]), (0, &[0xd0, 127])]));
    let wanted = desk.render("in.wav --set pitch=7");
    for flags in [
        "--automation lanes.csv --route macro_1:pitch=25",
        "--set pitch=1 --midi wheel.mid --route mod_wheel:pitch=25 pressure:pitch=-12.5",
    ] {
        assert_same(&desk.render(&format!("in.wav {flags}")), &wanted, flags);
    }
}

#[test]
fn a_route_that_cannot_be_heard_gets_a_warning_and_one_to_the_range_gets_its_stem() {
    let desk = desk();
    for (flags, cause) in [
        ("--route hit:dissolve=-60", "`dissolve` is at 0"),
        ("--route macro_1:pitch=25", "try --set macro_1=100"),
        ("--route velocity:pitch=5", "without --midi"),
        ("--route target_envelope:noise=-50", "without a target"),
        ("--route hit:range_low=50 --stretch 2", "do nothing with --stretch"),
    ] {
        let warnings = desk.render_with_warnings(&format!("in.wav {flags}")).1;
        assert!(warnings.contains(cause), "{flags}: {warnings}");
    }
    assert_same(
        &desk.render("in.wav --stretch 2 --route lfo:mix=-100"),
        &desk.render("in.wav --stretch 2"),
        "no dry sound",
    );
    desk.render("in.wav --sidechain in.wav --route target_envelope:range_low=50 --stems stems");
    assert!(peak(&desk.wav("stems/outside.wav").1[0]) > 0.01);
}

#[test]
fn a_wrong_route_is_refused_and_nothing_is_written() {
    let desk = desk();
    let sources = ["lfo", "curve", "hit"];
    let params = ["sines", "noise", "mix", "pitch", "shift", "blur", "width", "low", "high", "snap", "morph"];
    let too_many = sources.map(|source| params.map(|param| format!("{source}:{param}=1")).join(" ")).join(" ");
    for (route, cause) in [
        ("envelop:pitch=5", "did you mean `envelope`?"),
        ("hit:mix=5 --set hit:noise=5", "give it to --route"),
        ("hit:solo=5", "cannot be modulated"),
        ("pitch", "SOURCE:ID=DEPTH"),
        (&too_many, "at most 32"),
    ] {
        let output = desk.run(&format!("render in.wav -o out.wav --route {route}"));
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.code() == Some(1) && message.contains(cause), "{message}");
    }
    assert_eq!(desk.names(), ["in.wav"]);
}
