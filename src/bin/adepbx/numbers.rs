//! Formatting numbers and lists for the text summaries.

/// The most items that a summary lists.
pub const SHOWN: usize = 50;

pub fn listed(items: impl ExactSizeIterator<Item = String>) -> String {
    let rest = (items.len() > SHOWN).then_some(", ... (--json has them all)");
    items.take(SHOWN).collect::<Vec<_>>().join(", ") + rest.unwrap_or_default()
}

/// Six significant digits.
pub fn short(number: f64) -> String {
    significant(number, 6)
}

pub fn significant(number: f64, digits: usize) -> String {
    let rounded = format!("{number:.*e}", digits - 1);
    format!("{:?}", rounded.parse().unwrap_or(number))
}
