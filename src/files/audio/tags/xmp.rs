//! Adobe's XMP, which WAV holds in its `_PMX` chunk.

use std::ops::Range;

/// Where a property lies, and its value within it. XMP may write it as an element or as an attribute.
fn find(xml: &str, name: &str) -> Option<(Range<usize>, Range<usize>)> {
    let forms = [
        (format!("<{name}>"), format!("</{name}>")),
        (format!("{name}=\""), "\"".into()),
        (format!("{name}='"), "'".into()),
    ];
    forms.iter().find_map(|(opening, closing)| {
        let start = xml.find(opening)?;
        let value_start = start + opening.len();
        let value_end = value_start + xml[value_start..].find(closing)?;
        Some((start..value_end + closing.len(), value_start..value_end))
    })
}

/// Gives a property a new value, or removes it if `new` has none.
pub(super) fn edit(body: &mut Vec<u8>, name: &str, new: impl Fn(&str) -> Option<String>) {
    let Ok(xml) = str::from_utf8(body) else { return };
    let Some((whole, value)) = find(xml, name) else { return };
    match new(&xml[value.clone()]) {
        Some(text) => drop(body.splice(value, text.into_bytes())),
        None => drop(body.drain(whole)),
    }
}
