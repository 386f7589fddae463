use super::tests::parse;
use super::*;
use crate::engine::{Curve, CurvePoint, RouteSource};
use crate::engine::{Param, Settings};
use crate::files::Fault;

fn applied(text: &str) -> (Settings, Vec<String>) {
    let preset = parse(text).unwrap();
    (preset.applied_to(&Settings::default()), preset.warnings.iter().map(Fault::to_string).collect())
}

fn routed() -> Settings {
    let mut settings = Settings::of(&[("hit:dissolve", "-60"), ("mod_wheel:range_low", "12.5")]);
    settings.set_curve(Curve::new(&[CurvePoint::new(0.0, 1.0, -0.5), CurvePoint::new(1.0 / 3.0, 0.0, 0.0)]).unwrap());
    settings.set_macro_name(RouteSource::Macro2, "Été \"2\" # b").unwrap();
    settings
}

#[test]
fn routes_the_curve_and_the_names_come_back_from_plain_toml_and_a_preset_without_them_clears_them() {
    let text = format::write(&Preset::of("Moving", &routed(), None));
    assert_eq!(text.parse::<toml::Table>().unwrap()["routes"]["hit"]["dissolve"].as_integer(), Some(-60));
    assert_eq!(applied(&text), (routed(), vec![]));
    assert_eq!(parse("version = 3").unwrap().applied_to(&routed()), Settings::default());
}

#[test]
fn hand_written_routes_mean_the_same() {
    let mut expected = Settings::of(&[("mod_wheel:range_low", "-12.5"), ("curve_rate", "1/1"), ("macro_1", "30")]);
    expected.set_curve(Curve::shape("gate").unwrap());
    expected.set_macro_name(RouteSource::Macro1, "Air").unwrap();
    for route in [
        "[routes.mod_wheel]\nrange_low = -12.5",
        "[Routes.Mod wheel] # a remark\nRange low = −12,5 %",
        "[route: wheel]\nrange-low;-12,5;",
        "[rotues.mod_wheel]\nrange_low -12.5",
        "[routes]\nmod_wheel.range_low = -12.5",
        "[routes]\nmod_wheel:range_low = -12.5",
        "[routes]\nmod_wheel = { range_low = '-12.5%' }",
    ] {
        let rest = "[Curve]\nShape: Gate\ncurve_rate = 1/1\n[macros]\nmacro_1 = 30\n[macro names]\nMacro 1 = Air";
        assert_eq!(applied(&format!("version = 3\n{route}\n{rest}")), (expected.clone(), vec![]), "{route}");
    }
    assert_eq!(applied("[routes.hit]\ndissolve = -60").0.routes(), Settings::of(&[("hit:dissolve", "-60")]).routes());
}

#[test]
fn an_unknown_name_costs_its_line_and_a_wild_depth_is_clamped() {
    let (settings, warnings) =
        applied("version = 3\n[routes.hits]\npitch = 5\n[routes.hit]\npich = 5\nnoise = -300\n[curve]\npoint = 1");
    assert_eq!(settings, Settings::of(&[("hit:noise", "-100")]));
    let causes = [
        "line 3: there is no source \"hits\"; did you mean `hit`?",
        "`pitch`?",
        "so -100% was used",
        "`points` or a `shape`",
    ];
    assert!(
        warnings.len() == 4 && warnings.iter().zip(causes).all(|(warning, cause)| warning.contains(cause)),
        "{warnings:?}"
    );
}

#[test]
fn what_cannot_be_played_is_refused_with_its_line() {
    let continuous = Param::ALL.iter().filter(|param| param.is_continuous());
    let too_many: String = continuous.take(33).map(|param| format!("\n{} = 1", param.id())).collect();
    for (text, line, cause) in [
        (format!("[routes.lfo]{too_many}"), 35, "at most 32 routes"),
        (format!("[curve]\npoints = [{}]", "[0, 0],".repeat(65)), 3, "65 points, and takes 1 to 64"),
        ("[routes.hit]\nwindow = 5".into(), 3, "cannot be modulated: it is a choice"),
        ("[routes.hit]\npitch = 12 st".into(), 3, "-100 to 100%"),
        ("[routes.hit]\npitch = 1\nPitch = 2".into(), 4, "given twice"),
        ("[routes]\ndissolve = 5".into(), 3, "`[routes.hit]`"),
        ("[routes.dissolve]\nhit = 5".into(), 3, "`[routes.hit]`"),
        ("routes = ['hit:dissolve=5']".into(), 2, "`[routes.hit]`"),
        ("[routes]\nhit = 5".into(), 3, "`[routes.hit]`"),
        ("[curve]\npoints = [[0, 0], [50, 100]]".into(), 3, "point 2 of the curve is wrong"),
        ("[curve]\npoints = [0, 1]".into(), 3, "[time, level, bend]"),
        ("[curve]\nshape = 'pump'\npoints = [[0, 0]]".into(), 4, "given twice"),
        ("[curve]\nshape = 'pumps'".into(), 3, "did you mean `pump`?"),
        ("[macro_names]\nmacro_1 = 'A name that goes on and on'".into(), 3, "up to 20 characters"),
    ] {
        let message = parse(&format!("version = 3\n{text}")).unwrap_err().to_string();
        assert!(message.starts_with(&format!("My sound.toml, line {line}: ")) && message.contains(cause), "{message}");
    }
}

#[test]
fn a_shape_brings_its_rate_unless_the_file_has_one() {
    let rate = |text| Param::CurveRate.spec().format(applied(text).0.get(Param::CurveRate));
    assert_eq!(
        [rate("[curve]\nshape = 'riser'"), rate("[curve]\nshape = 'riser'\ncurve_rate = '1/2'")],
        ["8/1", "1/2"]
    );
}

#[test]
fn a_parameter_under_the_name_of_a_source_gets_a_warning() {
    let (settings, warnings) = applied("version = 3\n[modulation.hit]\ndissolve = 60\n[lfo]\nlfo_phase = 90");
    assert_eq!(settings, Settings::of(&[("dissolve", "60"), ("lfo_phase", "90")]));
    assert!(warnings.len() == 1 && warnings[0].contains("a route goes under `[routes.hit]`"), "{warnings:?}");
}

#[test]
fn in_an_older_version_the_same_headings_still_only_group_parameters() {
    let (settings, warnings) =
        applied("version = 2\n[routes.lfo]\nattraction = 40\n[curve]\npitch = 3\n[macros]\nwindow = 'hann'");
    assert_eq!(
        settings,
        Settings::of(&[("attraction", "40"), ("pitch", "3"), ("window", "hann"), ("timbre_match", "off")])
    );
    assert!(warnings.len() == 1 && warnings[0].contains("`[routes.lfo]` needs `version = 3`"), "{warnings:?}");
}
