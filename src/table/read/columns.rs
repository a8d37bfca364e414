//! Selects the columns to keep, by name or by position.

use super::layout::FileLayout;
use super::text::{TextLine, list, quote, trim};
use super::{Parsed, TableReader};

/// The most numbers in a table that keeps its unused columns as zeros.
const MAX_PADDED: usize = 1 << 22;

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
    pub fn choose(layout: &FileLayout, reader: &TableReader, rows: usize) -> Parsed<Self> {
        let index = usize::from(layout.header.has_index);
        // A stated dimension may be absurd, but then the first row is refused as too short.
        let width = layout
            .width
            .min(layout.schema.width() + layout.block.first_row.text.len());
        let name = |field| layout.header.names.get(field).cloned().unwrap_or_default();
        let all: Vec<String> = (index..width).map(name).collect();
        check_direction(layout, &all)?;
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
        let (names, sources) = match &reader.using {
            Some(used) if rows.saturating_mul(names.len()) > MAX_PADDED => {
                compact(&names, &sources, used)
            }
            _ => (names, sources),
        };
        Ok(Self {
            names,
            sources,
            unused: (index..width).filter(|&field| is_unused[field]).collect(),
            checks_index: layout.header.has_index && layout.expected.is_none() && !by_name,
        })
    }
}

/// One column for each of the `used` names. A position such as `c7` becomes the column's name, or
/// keeps its place if the table is still that wide, so that it cannot mean two columns.
fn compact(
    names: &[String],
    sources: &[Option<usize>],
    used: &[String],
) -> (Vec<String>, Vec<Option<usize>>) {
    let mut columns = Vec::new();
    for (place, name) in names.iter().enumerate() {
        let meant = [name.clone(), position_name(place)].into_iter();
        columns.extend(
            meant
                .filter(|it| used.contains(it))
                .map(|it| (it, sources[place])),
        );
    }
    for place in 0..columns.len() {
        if let Some(found) = columns.iter().position(|it| it.0 == position_name(place)) {
            columns.swap(place, found);
        }
    }
    if columns.is_empty() {
        columns.push((names[0].clone(), None));
    }
    columns.into_iter().unzip()
}

/// Refuses a file in which the caller's names label rows, and not columns.
fn check_direction(layout: &FileLayout, names: &[String]) -> Parsed<()> {
    let wanted = &layout.schema.wanted;
    let is_column =
        |name: &String| names.iter().skip(1).any(|it| it == name) || position(name).is_some();
    if wanted.iter().any(is_column) {
        return Ok(());
    }
    let mut splitter = layout.schema.splitter();
    let label = |line: TextLine| {
        let label = splitter.fields(line.text).first()?.to_string();
        wanted
            .contains(&label)
            .then(|| format!("{} on line {}", quote(&label), line.number))
    };
    let labels: Vec<_> = layout.rows().take(1024).filter_map(label).collect();
    if labels.is_empty() || labels.len() > wanted.len() {
        return Ok(());
    }
    Err(format!(
        "the data runs across, with a row for each variable ({}); transpose it, so that each is a column under its name",
        list(labels.iter(), 5)
    ))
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
