//! A preset's TOML as a flat list of entries, in the order of the file.

use toml::de::{DeTable, DeValue};

pub(super) struct TomlEntry<'a> {
    pub(super) offset: usize,
    /// The names of the tables that it lies in, the outermost first.
    pub(super) headings: Vec<String>,
    pub(super) key: String,
    pub(super) value: &'a DeValue<'a>,
}

impl TomlEntry<'_> {
    pub(super) fn text(&self) -> Option<String> {
        scalar(self.value)
    }
}

/// `None` for a table, a list or a date.
pub(super) fn scalar(value: &DeValue) -> Option<String> {
    match value {
        DeValue::String(text) => Some(text.to_string()),
        DeValue::Integer(number) => Some(number.to_string()),
        DeValue::Float(number) => Some(number.to_string()),
        DeValue::Boolean(on) => Some(on.to_string()),
        DeValue::Table(_) | DeValue::Array(_) | DeValue::Datetime(_) => None,
    }
}

pub(super) fn flatten<'a>(table: &'a DeTable<'a>) -> Vec<TomlEntry<'a>> {
    let mut entries = Vec::new();
    let mut tables = vec![(Vec::new(), table)];
    while let Some((headings, table)) = tables.pop() {
        for (key, value) in table {
            let offset = key.span().start;
            let key = key.get_ref().trim().to_owned();
            match value.get_ref() {
                DeValue::Table(inner) => tables.push(([&headings[..], &[key]].concat(), inner)),
                value => entries.push(TomlEntry { offset, headings: headings.clone(), key, value }),
            }
        }
    }
    entries.sort_by_key(|entry| entry.offset);
    entries
}
