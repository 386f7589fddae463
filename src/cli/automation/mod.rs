//! Parameters over time, from a CSV file.

mod cells;
mod lane;
mod table;
#[cfg(test)]
mod tests;

use std::path::Path;

use crate::files::{self, Fault, Result};
pub(super) use lane::AutomationLane;

const LIMIT_MIB: u64 = 32;

pub(super) fn load(path: &Path, warnings: &mut Vec<Fault>) -> Result<Vec<AutomationLane>> {
    // Only titles and remarks depend on the encoding, so it is not worth a warning.
    Ok(files::parse_text(path, "an automation file", LIMIT_MIB, |text| table::parse(path, text, warnings))?.0)
}
