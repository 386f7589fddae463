//! Finds the header and the delimiter of an automation file, and reads its rows into lanes.

use std::path::Path;

use super::cells::{self, DecimalMarks, Reading};
use super::lane::AutomationLane;
use crate::engine::Param;
use crate::files::{Fault, Result};

const MAX_VALUES: usize = 3_000_000;
const MAX_LINE_BYTES: usize = 1 << 16;
/// Titles and notes above the header may take this many lines.
const MAX_TITLE_LINES: usize = 100;

enum CsvColumn {
    Time,
    /// An index into the lanes.
    Lane(usize),
    /// For the reader only.
    Remarks,
    Unnamed,
}

/// A line's cells. None holds a quote or a line break, so a stray quote spoils one line and not all that follow.
fn split(line: &str, delimiter: u8) -> Vec<&str> {
    let mut quoted = false;
    let cells = line.split(|letter| {
        quoted ^= letter == '"';
        !quoted && letter == char::from(delimiter)
    });
    let cells = cells.map(|cell| cell.trim().trim_matches('"').trim());
    cells.filter(|cell| delimiter != b' ' || !cell.is_empty()).collect()
}

/// The index of the header's line and its delimiter. A title may have the word "time" in it too, so the line that
/// names the most parameters wins.
fn find_header(text: &str) -> Option<(usize, u8)> {
    let lines = text.lines().enumerate().filter(|(_, line)| !line.trim().is_empty()).take(MAX_TITLE_LINES);
    let candidates = lines.flat_map(|(index, line)| {
        b",;\t| ".iter().filter_map(move |&delimiter| {
            let cells = split(line, delimiter);
            let names = || cells.iter().take(100).map(|cell| cells::split_heading(cell).0);
            let known = names().filter(|name| Param::from_id(name).is_ok()).count();
            let usable = names().any(cells::is_time) && (delimiter != b' ' || known + 1 == cells.len());
            usable.then_some((
                (delimiter != b' ' && cells.len() > 1, known, std::cmp::Reverse(index)),
                index,
                delimiter,
            ))
        })
    });
    candidates.max_by_key(|(merit, ..)| *merit).map(|(_, index, delimiter)| (index, delimiter))
}

#[derive(Default)]
struct CsvTable {
    /// Each with the unit that its heading gives.
    columns: Vec<(CsvColumn, String)>,
    lanes: Vec<AutomationLane>,
    marks: DecimalMarks,
    last_seconds: f64,
    values: usize,
    /// The first line whose time might be bars, and what to say of it.
    doubt: Option<(usize, String)>,
}

impl CsvTable {
    fn read_header(&mut self, headings: &[&str]) -> Result<(), String> {
        for heading in headings {
            let (name, unit) = cells::split_heading(heading);
            let column = if name.is_empty() {
                CsvColumn::Unnamed
            } else if cells::is_remarks(name) {
                CsvColumn::Remarks
            } else if cells::is_time(name) {
                if self.columns.iter().any(|(column, _)| matches!(column, CsvColumn::Time)) {
                    return Err("there are two `time` columns".into());
                }
                cells::seconds("1", unit)
                    .ok_or_else(|| format!("`time` cannot be in {unit:?}: it takes s, ms or min"))?;
                CsvColumn::Time
            } else {
                let param = Param::from_id(name).map_err(|error| error.to_string())?;
                if self.lanes.iter().any(|lane| lane.param == param) {
                    return Err(format!("there are two `{}` columns", param.id()));
                }
                self.lanes.push(AutomationLane { param, seconds: Vec::new(), values: Vec::new() });
                CsvColumn::Lane(self.lanes.len() - 1)
            };
            self.columns.push((column, unit.to_owned()));
        }
        Ok(())
    }

    fn read_time(&mut self, row: &[&str], line: usize) -> Result<f64, String> {
        let found = self.columns.iter().zip(row).find(|((column, _), _)| matches!(column, CsvColumn::Time));
        let ((_, unit), cell) = found.filter(|(_, cell)| !cell.is_empty()).ok_or("this row has no `time`")?;
        let seconds =
            cells::seconds(cell, unit).ok_or_else(|| format!("`time` cannot be {cell:?}: it takes seconds, from 0"))?;
        match cells::reading(cell) {
            Reading::LikelyBars => {
                let advice = "write seconds, or a clock time such as 2:01.5 or 0:02:01";
                return Err(format!("`time` {cell:?} may be bars and beats, which are not read; {advice}"));
            }
            Reading::LikelyClock if self.doubt.is_none() => {
                let doubt = format!("`time` {cell:?} was read as a clock time, {seconds} s, and not as bars");
                self.doubt = Some((line, doubt));
            }
            _ => {}
        }
        if seconds < self.last_seconds {
            return Err(format!("`time` goes back from {} to {seconds} s; put the rows in order", self.last_seconds));
        }
        self.marks.note(cell, line, true);
        self.last_seconds = seconds;
        Ok(seconds)
    }

    fn read_row(&mut self, row: &[&str], line: usize) -> Result<(), String> {
        let filled = || row.iter().enumerate().filter(|(_, cell)| !cell.is_empty());
        // Data tools number their rows in a first column that has no heading.
        let named = |index| !matches!(self.columns.get(index), None | Some((CsvColumn::Unnamed, _)));
        if let Some((index, cell)) = filled().find(|(index, _)| *index > 0 && !named(*index)) {
            let advice = "where commas part the cells, write decimals with a point";
            return Err(format!("{cell:?} in column {} has no heading; {advice}", index + 1));
        }
        let seconds = self.read_time(row, line)?;
        for (index, cell) in filled() {
            let Some((CsvColumn::Lane(lane), unit)) = self.columns.get(index) else { continue };
            let lane = &mut self.lanes[*lane];
            let value = cells::value(lane.param, cell, unit)?;
            if lane.param == Param::Resolution && lane.values.first().is_some_and(|first| *first != value) {
                return Err("`resolution` cannot change during a render, since it sets the latency".into());
            }
            self.marks.note(cell, line, lane.param.spec().range().1 >= 1000.0);
            lane.seconds.push(seconds);
            lane.values.push(value);
            self.values += 1;
        }
        if self.values > MAX_VALUES {
            return Err(format!("the file is too large: it may have at most {MAX_VALUES} values"));
        }
        Ok(())
    }
}

/// Every lane that comes back has at least one point. `path` is for messages.
pub(super) fn parse(path: &Path, text: &str, warnings: &mut Vec<Fault>) -> Result<Vec<AutomationLane>> {
    let fault = |index: usize, cause: &str| Fault::on_line(path, index + 1, cause);
    if let Some(index) = text.lines().position(|line| line.len() > MAX_LINE_BYTES) {
        return Err(fault(index, "the line is too long: it may have at most 64 KiB"));
    }
    let (header_index, delimiter) = find_header(text)
        .ok_or_else(|| fault(0, "there is no `time` column; the header reads like `time,attraction`"))?;
    let mut lines = text.lines().enumerate().skip(header_index);
    let headings = lines.next().map(|(_, line)| split(line, delimiter)).unwrap_or_default();
    let mut table = CsvTable::default();
    table.read_header(&headings).map_err(|cause| fault(header_index, &cause))?;

    // A spreadsheet's errors, such as #REF! and #N/A, must not pass for comments.
    let is_error = |line: &str| {
        line.starts_with("#N/A")
            || line.split([',', ';', '\t', ' ']).next().is_some_and(|cell| cell.ends_with(['!', '?']))
    };
    let is_comment = |line: &str| line.trim_start().starts_with('#') && !is_error(line);
    for (index, line) in lines.filter(|(_, line)| !line.is_empty() && !is_comment(line)) {
        let row = split(line, delimiter);
        if row != headings && row.iter().any(|cell| !cell.is_empty()) {
            table.read_row(&row, index + 1).map_err(|cause| fault(index, &cause))?;
        }
    }
    table.marks.check(delimiter).map_err(|(line, cause)| Fault::on_line(path, line, cause))?;
    table.lanes.retain(|lane| !lane.values.is_empty());
    if table.lanes.is_empty() {
        return Err(fault(header_index, "no parameter has a value below this header"));
    }
    warnings.extend(table.doubt.map(|(line, doubt)| Fault::on_line(path, line, doubt)));
    Ok(table.lanes)
}
