//! The names of the fields that the formats share, and how their values are written and stretched.

/// In frames since midnight, as in a broadcast WAV.
pub(super) const TIME_STAMP: &str = "TIME_REFERENCE";
pub(super) const TEMPO: &str = "BPM";
pub(super) const BEATS: &str = "BEATS";
pub(super) const LENGTH_MS: &str = "TLEN";
pub(super) const KEY: &str = "INITIALKEY";
pub(super) const ROOT_KEY: &str = "ROOTNOTE";
/// How far the sound lies above its root key. No standard names this.
pub(super) const ROOT_CENTS: &str = "ROOTCENTS";
pub(super) const LOOP_START: &str = "LOOPSTART";
pub(super) const LOOP_LENGTH: &str = "LOOPLENGTH";
pub(super) const IXML: &str = "IXML";
/// A flag in the first byte of the `acid` chunk. Without it, the file is a loop.
pub(super) const ACID_IS_ONE_SHOT: u8 = 1;
pub(super) const APPLE_BEATS_AT: usize = 4;

pub(super) struct Marker {
    pub(super) frame: u64,
    pub(super) name: String,
}

/// Whether a tag measures the input's samples, as ReplayGain does, and so would be false of the output.
pub(super) fn is_stale(name: &str) -> bool {
    let starts = ["REPLAYGAIN_", "R128_", "ITUNNORM", "ITUNSMPB", "WAVEFORMATEXTENSIBLE_"];
    starts.iter().any(|start| name.to_uppercase().starts_with(start))
}

/// The number in `CHAPTER001`, and what follows it.
pub(super) fn chapter(name: &str) -> Option<(&str, &str)> {
    let rest = name.get(..7).filter(|start| start.eq_ignore_ascii_case("CHAPTER")).map(|_| &name[7..])?;
    Some(rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count())).filter(|(number, _)| !number.is_empty())
}

pub(super) fn seconds_of_clock(clock: &str) -> Option<f64> {
    clock.trim().split(':').try_fold(0.0, |sum, field| Some(60.0 * sum + field.parse::<f64>().ok()?))
}

/// With as many decimals as it takes to name one frame.
pub(super) fn clock(seconds: f64) -> String {
    let ticks = (seconds * 1e7).round() as u64;
    let whole = ticks / 10_000_000;
    let decimals = format!("{:07}", ticks % 10_000_000);
    format!("{:02}:{:02}:{:02}.{:0<3}", whole / 3600, whole / 60 % 60, whole % 60, decimals.trim_end_matches('0'))
}

pub(super) fn scaled(frames: u64, factor: f64) -> u64 {
    (frames as f64 * factor).round() as u64
}

pub(super) fn tempo_text(bpm: f64) -> String {
    ((bpm * 1000.0).round() / 1000.0).to_string()
}

/// One comment's value, for a sound that is `factor` times as long.
pub(super) fn stretched_value(name: &str, value: &str, factor: f64) -> Option<String> {
    match name.to_uppercase().as_str() {
        TEMPO | "TEMPO" => Some(tempo_text(value.trim().parse::<f64>().ok()? / factor)),
        LOOP_START | LOOP_LENGTH | "LOOPEND" | "LOOP_START" | "LOOP_END" => {
            Some(scaled(value.trim().parse().ok()?, factor).to_string())
        }
        IXML => Some(stretched_ixml(value, factor)),
        _ => {
            chapter(name).filter(|(_, rest)| rest.is_empty()).and(seconds_of_clock(value)).map(|at| clock(at * factor))
        }
    }
}

fn scale_element(xml: &str, name: &str, factor: f64) -> String {
    let changed = xml.split_once(&format!("<{name}>")).and_then(|(before, rest)| {
        let (number, rest) = rest.split_once('<')?;
        Some(format!("{before}<{name}>{}<{rest}", scaled(number.trim().parse().ok()?, factor)))
    });
    changed.unwrap_or_else(|| xml.to_owned())
}

/// The sync points that count from the file's start move. Those that count from midnight stay.
pub(super) fn stretched_ixml(xml: &str, factor: f64) -> String {
    let point = |point: &str| match point.contains(">RELATIVE<") {
        true => scale_element(&scale_element(point, "SYNC_POINT_LOW", factor), "SYNC_POINT_EVENT_DURATION", factor),
        false => point.to_owned(),
    };
    xml.split_inclusive("</SYNC_POINT>").map(point).collect()
}
