use super::*;

impl Settings {
    /// The defaults, with these IDs set to these texts. An ID such as `hit:pitch` makes a route.
    pub(crate) fn of(pairs: &[(&str, &str)]) -> Self {
        let mut settings = Self::default();
        for (id, text) in pairs {
            let route = id.contains(':').then(|| format!("{id}={text}").parse().unwrap());
            match route {
                Some(route) => settings.set_route(route).unwrap(),
                None => settings.set_text(id, text).unwrap(),
            }
        }
        settings
    }
}

#[test]
fn every_value_survives_a_hosts_scale_and_its_own_text() {
    for param in Param::ALL {
        let spec = param.spec();
        assert_eq!(spec.snap(spec.default), spec.default, "{}", spec.id);
        for step in 0..=5000 {
            let value = spec.value_at(step as f32 / 5000.0);
            assert_eq!(spec.value_at(spec.travel_of(value)), value, "{}", spec.id);
            assert_eq!(param.parse(&spec.format(value)), Ok(value), "{}", spec.id);
            let shown = spec.display(value);
            assert_eq!(spec.display(param.parse(&shown).unwrap()), shown, "{}", spec.id);
        }
    }
}

#[test]
fn values_are_read_as_people_type_them() {
    for (note, hz) in [("A3", 220.0), ("c4", 261.6), ("E♭2", 77.8), ("F sharp 5", 740.0)] {
        assert_eq!(Param::RangeLow.parse(note), Ok(hz), "{note}");
    }
    for (id, text, value) in [
        ("Attraction", " 75 % ", 75.0),
        ("noise", "−6,5dB", -6.5),
        ("sines", "-INF", f32::NEG_INFINITY),
        ("high", "1.5 kHz", 1500.0),
        ("pitch", "+50 cents", 0.5),
        ("pitch", "1,125", 1.125),
        ("formant lock", "True", 1.0),
        ("key", "F#", 6.0),
        ("key", "Bb", 10.0),
        ("key", "b", 11.0),
        ("key", "C♭", 11.0),
        ("key", "E flat", 3.0),
        ("env_release", "1.5 s", 1500.0),
        ("hit_decay", "80ms", 80.0),
        ("lfo_phase", "90°", 90.0),
        ("lfo-shape", "Ramp down", 3.0),
    ] {
        assert_eq!(Param::from_id(id).unwrap().parse(text), Ok(value), "{id}={text}");
    }
}

#[test]
fn refusals_name_the_cause_and_change_nothing() {
    let mut settings = Settings::default();
    for (id, text, cause) in [
        ("atraction", "1", "did you mean `attraction`?"),
        ("swarm", "101", "it takes 0 to 100%"),
        ("swarm", "nan", "it takes 0 to 100%"),
        ("noise", "6 Hz", "it takes -inf to 12 dB"),
        ("window", "kaiser", "sine, hann, hamming"),
        ("count", "1,500", "no thousands separator"),
    ] {
        let message = settings.set_text(id, text).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    assert_eq!(settings, Settings::default());
}

#[test]
fn each_rate_of_the_lfo_and_the_curve_lasts_as_long_as_its_name_says() {
    let lfo = LfoRate::ALL.iter().map(|rate| rate.beats()).zip(Param::LfoRate.spec().variants());
    let curve = CurveRate::ALL.iter().map(|rate| rate.beats()).zip(Param::CurveRate.spec().variants());
    for (beats, id) in lfo.chain(curve) {
        let (notes, per_bar) = id.trim_end_matches(['d', 't']).split_once('/').unwrap();
        let plain_beats = 4.0 * notes.parse::<f64>().unwrap() / per_bar.parse::<f64>().unwrap();
        let factor = if id.ends_with('d') {
            1.5
        } else if id.ends_with('t') {
            2.0 / 3.0
        } else {
            1.0
        };
        assert!((beats - plain_beats * factor).abs() < 1e-12, "{id}");
    }
}
