//! Finding the separator, the number of columns and the first row.

use std::collections::BTreeMap;

use super::heading::{self, Heading};
use super::number::{Mark, looks_numeric, parse, parse_with};
use super::split::{Separator, Splitter};
use super::text::{Line, is_blank, lines, quote, trim};
use super::{Purpose, Reading};

/// How many rows vote on the separator and the width, so that a faulty one takes the blame.
const SAMPLE_ROWS: usize = 32;

pub(super) struct Layout<'a> {
    text: &'a str,
    pub separator: Separator,
    /// The fields in a row, with the index if there is one.
    pub width: usize,
    /// The number of columns that the caller asked for.
    pub expected: Option<usize>,
    pub first_row: Line<'a>,
    pub has_header: bool,
    /// Whether the first column has no name and labels the rows.
    pub has_index: bool,
    /// Whether it is bare comma-separated points, which have only one reading.
    pub is_plain: bool,
}

impl<'a> Layout<'a> {
    pub fn detect(text: &'a str, purpose: Purpose) -> Reading<Self> {
        let expected = match purpose {
            Purpose::Data => None,
            Purpose::Points(dim) => dim,
        };
        let declared = lines(text).next();
        let declared = declared.and_then(|line| Separator::declared(line.text));
        let content = lines(text).skip(declared.is_some().into());
        let content = content.filter(|line| line.has_content());
        let sample = sample(content.clone());
        let guesses = sample.iter().map(|line| Separator::guess(line.text));
        let guess = commonest(guesses.filter(|&guess| guess != Separator::None));
        let arrange = |separator| {
            let mut splitter = Splitter::new(separator);
            let widths = sample.iter().map(|line| splitter.fields(line.text).len());
            let width = commonest(widths).unwrap_or(1).max(1);
            let (headings, first_row) = heading::scan(content.clone(), &mut splitter, width);
            let first_row = first_row.ok_or("has no rows of numbers")?;
            let layout = Self::new(text, separator, width, expected, first_row, &headings);
            Reading::Ok((layout, headings))
        };
        let (mut layout, mut headings) = arrange(declared.or(guess).unwrap_or(Separator::None))?;
        layout.is_plain =
            purpose != Purpose::Data && headings.is_empty() && layout.separator == Separator::COMMA;
        if declared.is_none() && !layout.is_plain && layout.is_one_column(headings.last())? {
            (layout, headings) = arrange(Separator::None)?;
        }
        layout.check_header(&headings)?;
        layout.check_single_column(&headings)?;
        if let Some(columns) = expected {
            layout.width = columns.saturating_add(layout.has_index.into());
        }
        Ok(layout)
    }

    fn new(
        text: &'a str,
        separator: Separator,
        width: usize,
        expected: Option<usize>,
        first_row: Line<'a>,
        headings: &[Heading],
    ) -> Self {
        let mut headers = headings.iter().filter(|heading| heading.width == width);
        let has_header = headers.clone().next().is_some();
        Self {
            text,
            separator,
            width,
            expected,
            first_row,
            has_header,
            has_index: has_header && headers.all(|header| header.first_is_empty),
            is_plain: false,
        }
    }

    pub fn rows(&self) -> impl Iterator<Item = Line<'a>> + Clone {
        let rest = lines(self.text).skip(self.first_row.number - 1);
        rest.filter(|line| line.has_content())
    }

    /// Whether what looked like separators are the marks inside single numbers, as in `1,5`.
    fn is_one_column(&self, heading: Option<&Heading>) -> Reading<bool> {
        let all = |test: fn(&str) -> bool| self.rows().all(|line| test(trim(line.text)));
        let could_be = match self.separator {
            Separator::COMMA => {
                all(|row| !row.ends_with(',') && parse_with(row, Mark::Comma).is_some())
            }
            Separator::Blanks => {
                all(|row| parse(row).is_some() && (row.contains(',') || !row.contains(' ')))
            }
            _ => return Ok(false),
        };
        let is_named = heading.is_some_and(|heading| {
            heading.line + 1 == self.first_row.number && is_one_name(&heading.text)
        });
        let is_headed = self.has_header && self.width > 1;
        if let Some(columns) = self.expected {
            let names_several = is_headed && self.separator == Separator::COMMA;
            return Ok(could_be && columns == 1 && !names_several);
        }
        if could_be && is_named {
            return Ok(true);
        }
        let is_grouped = is_named && all(|row| row.contains(',') && parse(row).is_some());
        if !is_grouped && (!could_be || is_headed || self.has_commented_header()) {
            return Ok(false);
        }
        let split = |line: &Line| Separator::guess(line.text) == self.separator;
        let line = self.rows().find(split).unwrap_or(self.first_row);
        Err(line.fault(format!(
            "{} could be one number or several; put a header with one word for each column \
             directly above the rows, or write plain numbers with decimal points",
            quote(line.text)
        )))
    }

    /// NumPy writes its header as a comment: `# x,y`.
    fn has_commented_header(&self) -> bool {
        let above = lines(self.text).take(self.first_row.number - 1).last();
        above.is_some_and(|line| {
            let mut splitter = Splitter::new(self.separator);
            let names = splitter.fields(line.text.trim_start_matches(['#', '%', '/']));
            let is_word = |name: &&str| !name.contains(is_blank) && parse(name).is_none();
            line.is_comment() && names.len() == self.width && names.iter().all(is_word)
        })
    }

    /// `""` is a blank row in a wide table, but a missing value in a single column.
    fn check_single_column(&self, headings: &[Heading]) -> Reading<()> {
        let mut body = lines(self.text).skip(headings.last().map_or(0, |heading| heading.line));
        match (self.width == 1).then(|| body.find(|line| line.text == "\"\"")) {
            Some(Some(line)) => Err(line.fault("the cell is empty; fill it in, or remove its row")),
            _ => Ok(()),
        }
    }

    /// A header of another width betrays a missing column, or decimal commas between commas.
    fn check_header(&self, headings: &[Heading]) -> Reading<()> {
        let Some(Heading {
            line, text, width, ..
        }) = headings.last()
        else {
            return Ok(());
        };
        let is_adjacent = line + 1 == self.first_row.number;
        // A single column has no separator of its own, so the header's is taken.
        let width = match self.separator {
            Separator::None if is_adjacent => {
                trim(text).trim_end_matches(';').split(['\t', ';']).count()
            }
            _ => *width,
        };
        let is_title = width < 2 || (!is_adjacent && width < self.width);
        let is_matched = self.has_header && self.separator != Separator::None;
        // Names may hold blanks, so counting them between blanks proves nothing.
        if is_matched || is_title || self.separator == Separator::Blanks {
            return Ok(());
        }
        Err(format!(
            "line {line}: the header {} has {width} names, but the rows have {} values; look for an \
             empty column or for decimal commas between commas, or start the line with # if it \
             is a title",
            quote(text),
            self.width
        ))
    }
}

/// `mass` or `Dry mass (kg)`, but not a phrase that may as well be a title.
fn is_one_name(heading: &str) -> bool {
    let name = trim(heading).trim_matches('"');
    let has_unit = name.ends_with([')', ']']) && name.matches(['(', '[']).count() == 1;
    !name.contains([',', ';', '\t']) && (has_unit || !name.contains(is_blank))
}

/// The first rows of numbers or, where every row has a fault, the first lines of any kind.
fn sample<'a>(content: impl Iterator<Item = Line<'a>> + Clone) -> Vec<Line<'a>> {
    let numeric = content.clone().filter(|line| looks_numeric(line.text));
    let numeric: Vec<_> = numeric.take(SAMPLE_ROWS).collect();
    match numeric.is_empty() {
        true => content.take(SAMPLE_ROWS).collect(),
        false => numeric,
    }
}

/// The most frequent item, and the greatest of those that tie.
fn commonest<T: Ord>(items: impl Iterator<Item = T>) -> Option<T> {
    let mut counts = BTreeMap::new();
    for item in items {
        *counts.entry(item).or_insert(0) += 1;
    }
    let winner = counts.into_iter().max_by_key(|&(_, count)| count);
    winner.map(|(item, _)| item)
}
