//! Single cells: headings with units, times, and numbers whose comma or point could mean two things.

use crate::engine::Param;

/// A column's name, and the unit in brackets after it.
pub(super) fn split_heading(heading: &str) -> (&str, &str) {
    let heading = heading.trim_matches(['"', '\'', '#', ' ']);
    let (name, unit) = heading.split_at(heading.find(['(', '[', '%']).unwrap_or(heading.len()));
    (name.trim(), unit.trim_matches(['(', ')', '[', ']', ' ']))
}

pub(super) fn is_time(heading: &str) -> bool {
    let name = split_heading(heading).0.to_lowercase().replace([' ', '-'], "_");
    ["time", "t", "seconds", "time_s", "time_sec", "time_seconds"].contains(&name.as_str())
}

/// Not "notes", which is a parameter.
pub(super) fn is_remarks(name: &str) -> bool {
    ["remark", "comment", "label", "description"].contains(&name.to_lowercase().trim_end_matches('s'))
}

/// Spreadsheets mark text with a leading apostrophe.
fn bare(cell: &str) -> &str {
    cell.trim_matches(['"', '\'', ' '])
}

/// Reads `1.5`, `1,5 s`, `1500 ms` or `0:01.5`. A plain number is in the heading's `unit`.
pub(super) fn seconds(cell: &str, unit: &str) -> Option<f64> {
    let cell = bare(cell).replace(',', ".");
    let (digits, own_unit) = cell.split_at(cell.trim_end_matches(char::is_alphabetic).len());
    let scale = match if own_unit.is_empty() { unit } else { own_unit }.to_lowercase().as_str() {
        "" | "s" | "sec" | "secs" | "second" | "seconds" => 1.0,
        "ms" | "milliseconds" => 0.001,
        "min" | "minutes" if !digits.contains(':') => 60.0,
        _ => return None,
    };
    // A fourth field would be timecode, whose frame rate is not known.
    let fields: Option<Vec<f64>> = digits.trim().split(':').map(|field| field.parse().ok()).collect();
    let fields = fields.filter(|fields| fields.len() <= 3 && !digits.trim().starts_with('-') || fields[..] == [0.0])?;
    let total = fields.iter().fold(0.0, |sum, field| sum * 60.0 + field) * scale;
    (total.is_finite() && fields.iter().all(|field| *field >= 0.0)).then_some(total)
}

/// How a time with colons could be read.
#[derive(PartialEq)]
pub(super) enum Reading {
    /// It begins with 0, which no bar does, or it is minutes and seconds.
    Clock,
    /// `2:01:00` is how a clock is written, but some sequencers write bars so too. `2:1` may be either.
    LikelyClock,
    /// No clock is written as `2:1:0` or `2:01:240`.
    LikelyBars,
}

pub(super) fn reading(cell: &str) -> Reading {
    let mut fields = bare(cell).split(':').map(|field| field.trim().split(|letter: char| !letter.is_ascii_digit()));
    let mut wholes = std::iter::from_fn(|| fields.next()?.next());
    let is_from_zero = wholes.next().is_none_or(|first| first.bytes().all(|digit| digit == b'0'));
    match wholes.map(|whole| whole.len() == 2 && whole < "60").collect::<Vec<_>>()[..] {
        _ if is_from_zero => Reading::Clock,
        [] | [true] => Reading::Clock,
        [true, true] | [false] => Reading::LikelyClock,
        _ => Reading::LikelyBars,
    }
}

/// A plain number is in the heading's `unit`.
pub(super) fn value(param: Param, cell: &str, unit: &str) -> Result<f32, String> {
    let cell = bare(cell);
    let plain = cell.ends_with(|letter: char| letter.is_ascii_digit());
    match param.spec().variants() {
        [] if plain && !unit.is_empty() => param.parse(&format!("{cell} {unit}")),
        // A column of numbers is often written with decimals throughout, switches included.
        ["off", "on"] if plain => param.parse(&seconds(cell, "").map_or(cell.to_owned(), |number| number.to_string())),
        _ => param.parse(cell),
    }
    .map_err(|error| error.to_string())
}

/// What a file shows about its decimal mark, to tell whether `1,500` or `1.500` can be trusted.
#[derive(Default)]
pub(super) struct DecimalMarks {
    /// For the comma and then the point: whether it is plainly a decimal mark somewhere.
    certain: [bool; 2],
    /// The first line and cell where it might group thousands.
    doubtful: [Option<(usize, String)>; 2],
}

impl DecimalMarks {
    /// `may_be_large` says whether the column takes numbers in the thousands.
    pub(super) fn note(&mut self, cell: &str, line: usize, may_be_large: bool) {
        for (index, mark) in [',', '.'].into_iter().enumerate() {
            let Some((whole, rest)) = bare(cell).split_once(mark) else { continue };
            let whole = whole.trim_start_matches(['+', '-', '−']);
            let grouped = rest.bytes().take_while(u8::is_ascii_digit).count() == 3
                && whole.parse().is_ok_and(|thousands: u32| (1..1000).contains(&thousands));
            if grouped && may_be_large {
                self.doubtful[index].get_or_insert_with(|| (line, cell.to_owned()));
            } else {
                self.certain[index] = true;
            }
        }
    }

    pub(super) fn check(self, delimiter: u8) -> Result<(), (usize, String)> {
        let [comma, point] = self.certain;
        let [doubtful_comma, doubtful_point] = self.doubtful;
        let doubtful = doubtful_comma.filter(|_| point || (delimiter == b',' && !comma));
        match doubtful.or(doubtful_point.filter(|_| comma)) {
            Some((line, cell)) => Err((
                line,
                format!("{cell:?} could have decimals or thousands; use one decimal mark and no thousands separator"),
            )),
            None => Ok(()),
        }
    }
}
