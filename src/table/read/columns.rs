//! Selects the columns to keep, by name or by position.

use super::layout::FileLayout;
use super::text::{list, quote, trim};
use super::{Parsed, TableReader};

pub(super) struct Columns {
    pub names: Vec<String>,
    /// The field that each column is read from, or none if it is left at 0.
    pub sources: Vec<Option<usize>>,
    /// The fields that hold numbers but are not read.
    pub unused: Vec<usize>,
    /// Whether to verify that an unnamed first column, which is left out, is only a row index.
    pub checks_index: bool,
}

impl Columns {
    pub fn choose(layout: &FileLayout, reader: &TableReader) -> Parsed<Self> {
        let index = usize::from(layout.header.has_index);
        // A stated dimension may be absurd, but then the first row is refused as too short.
        let width = layout
            .width
            .min(layout.schema.width() + layout.block.first_row.text.len());
        let name = |field| layout.header.names.get(field).cloned().unwrap_or_default();
        let all: Vec<String> = (index..width).map(name).collect();
        let kept: Vec<usize> = match &reader.columns {
            Some(wanted) => wanted
                .iter()
                .map(|name| find(trim(name), &all))
                .collect::<Parsed<_>>()?,
            None => (0..all.len()).collect(),
        };
        let names: Vec<_> = kept.iter().map(|&column| all[column].clone()).collect();
        let is_used = |place: usize| {
            let is_meant = |used: &Vec<String>| {
                used.contains(&names[place]) || used.contains(&position_name(place))
            };
            reader.using.as_ref().is_none_or(is_meant)
        };
        let sources: Vec<_> = (0..kept.len())
            .map(|place| is_used(place).then_some(kept[place] + index))
            .collect();
        let mut is_unused = layout.schema.numeric.clone();
        is_unused.resize(width, false);
        sources
            .iter()
            .flatten()
            .for_each(|&field| is_unused[field] = false);
        // Positions depend on whether the first column is an index, and names do not.
        let is_name = |name: &String| all.contains(name) || position(name).is_none();
        let stated = reader.columns.as_ref().or(reader.using.as_ref());
        let by_name = stated.is_some_and(|stated| stated.iter().all(is_name));
        Ok(Self {
            names,
            sources,
            unused: (index..width).filter(|&field| is_unused[field]).collect(),
            checks_index: layout.header.has_index && layout.expected.is_none() && !by_name,
        })
    }
}

fn find(wanted: &str, names: &[String]) -> Parsed<usize> {
    let is_meant = |&column: &usize| {
        (!wanted.is_empty() && names[column] == wanted) || position(wanted) == Some(column)
    };
    let found: Vec<_> = (0..names.len()).filter(is_meant).collect();
    let (wanted, all) = (quote(wanted), describe(names));
    match found[..] {
        [column] => Ok(column),
        [] => Err(format!(
            "has no column {wanted}; its columns are {all}, or 1 to {} by position",
            names.len()
        )),
        _ => Err(format!(
            "{wanted} could be column {} of {all}; give --columns its position, as 1, 2, ... or c1, c2, ...",
            list(found.iter().map(|column| column + 1), 5).replace(", ", " or ")
        )),
    }
}

/// The column, counted from 0, that `c2` or `2` stands for.
fn position(name: &str) -> Option<usize> {
    let digits = name.strip_prefix('c').unwrap_or(name);
    digits.parse::<usize>().ok()?.checked_sub(1)
}

fn position_name(column: usize) -> String {
    format!("c{}", column + 1)
}

/// The names for a message, with positions in place of the empty ones.
pub(super) fn describe(names: &[String]) -> String {
    let label = |(column, name): (usize, &String)| match name.is_empty() {
        true => position_name(column),
        false => name.chars().take(60).collect(),
    };
    list(names.iter().enumerate().map(label), 40)
}
