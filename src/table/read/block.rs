//! Finds the data block: the rows between a file's preamble (with the header) and its footer.

use super::number::{is_missing, is_number, is_placeholder};
use super::schema::{Schema, count_wanted, has_word, is_marker};
use super::split::{Delimiter, Splitter};
use super::text::{LineRange, TextLine, is_blank, list, quote};
use super::{Parsed, TableReader};

pub(super) struct DataBlock<'a> {
    /// The lines between the preamble and the footer.
    pub span: LineRange<'a>,
    pub first_row: TextLine<'a>,
    pub last_row: TextLine<'a>,
    pub warnings: Vec<String>,
}

struct Finder<'a> {
    schema: &'a Schema,
    splitter: Splitter,
    /// The number of lines from one row to the next. Some files have a blank line after each row.
    spacing: usize,
    warnings: Vec<String>,
}

impl<'a> DataBlock<'a> {
    /// The block spans the valid rows, and any adjacent lines that may be malformed rows.
    pub fn find(range: LineRange<'a>, schema: &Schema, reader: &TableReader) -> Parsed<Self> {
        let mut finder = Finder {
            schema,
            splitter: schema.splitter(),
            spacing: 1,
            warnings: Vec::new(),
        };
        let first = range.content().find(|line| finder.is_row(line));
        let first = first.or_else(|| range.content().find(|line| !finder.is_prose(line.text)));
        let first = first.ok_or("has no rows of numbers")?;
        let last = range.content_backwards().find(|line| finder.is_row(line));
        let last = last.unwrap_or(first);
        let rows = range.cut(first.number, last.number).content();
        let numbers = rows.map(|line| line.number);
        let pairs = numbers.clone().zip(numbers.skip(1)).take(8);
        finder.spacing = pairs.map(|(line, next)| next - line).min().unwrap_or(1);

        let above = range.cut(1, first.number - 1);
        let mut start = finder
            .preamble_end(above)
            .map_or(range.first, |line| line + 1);
        if reader.first_line.is_some() {
            let mut headings = range.cut(1, start.saturating_sub(2)).content();
            let mut splitter = schema.splitter();
            start = headings
                .find(|line| {
                    !finder.is_prose(line.text)
                        && !schema.is_heading(&splitter.fields(line.text), None)
                })
                .map_or(start, |line| line.number);
        }
        let footer = match reader.last_line {
            None => finder.footer_start(range.cut(last.number + 1, range.last)),
            Some(_) => None,
        };
        let span = range.cut(start, footer.map_or(range.last, |line| line - 1));
        let first_row = span.content().next().unwrap_or(first);
        let last_row = span.content_backwards().next().unwrap_or(last);
        let rows = (first_row.number, last_row.number);
        finder.check_outside(range.cut(1, start - 1), rows)?;
        finder.check_outside(range.cut(span.last + 1, range.last), rows)?;
        let mut preamble = range.cut(1, first_row.number).lines();
        if preamble.any(|line| line.text.contains("X++(Y..Y)")) && schema.width() > 2 {
            let warning = "JCAMP's X++(Y..Y) packs several points into a line, but each line was read as one row";
            finder.warnings.push(warning.into());
        }
        Ok(Self {
            span,
            first_row,
            last_row,
            warnings: finder.warnings,
        })
    }
}

impl Finder<'_> {
    fn is_row(&mut self, line: &TextLine) -> bool {
        self.schema.is_row(&self.splitter.fields(line.text))
    }

    fn is_prose(&mut self, text: &str) -> bool {
        self.schema.is_prose(text, &self.splitter.fields(text))
    }

    /// Whether `line` is metadata, such as `Gain,2` or `Mean,2,3`, set apart from the rows.
    fn is_metadata(&mut self, line: TextLine, neighbour: usize) -> bool {
        let fields = self.splitter.fields(line.text);
        let is_unlike = self.schema.numeric[0] || fields.len() != self.schema.width();
        let is_labelled = is_unlike && fields.first().is_some_and(|field| has_word(field));
        let is_metadata = is_labelled && line.number.abs_diff(neighbour) > self.spacing;
        if is_metadata {
            self.warnings
                .push(line.error(format!("{} was not read as a row", quote(line.text))));
        }
        is_metadata
    }

    fn preamble_end(&mut self, above: LineRange) -> Option<usize> {
        let mut neighbour = above.last + 1;
        let mut lines = above.content_backwards();
        let mut splitter = self.schema.splitter();
        while let Some(line) = lines.next() {
            if self.is_prose(line.text) {
                return Some(line.number);
            }
            let fields = splitter.fields(line.text);
            let is_heading = self.schema.is_heading(&fields, lines.clone().next());
            let is_wanted = count_wanted(&fields, &self.schema.wanted) > 0;
            if (is_heading && is_wanted) || self.is_metadata(line, neighbour) {
                return Some(line.number);
            }
            if is_heading {
                let warning = format!("{} was read as a heading, not as a row", quote(line.text));
                self.warnings.push(line.error(warning));
                return Some(line.number);
            }
            let cells = self.schema.cells(&fields);
            let is_dash = |cell: &&str| matches!(*cell, "-" | "--");
            let are_dashes = cells.iter().any(is_dash)
                && cells.iter().all(|cell| is_dash(cell) || cell.is_empty());
            let mut earlier = lines.clone();
            if are_dashes && earlier.next().is_some_and(|it| self.is_prose(it.text)) {
                return Some(line.number);
            }
            neighbour = line.number;
        }
        None
    }

    fn footer_start(&mut self, below: LineRange) -> Option<usize> {
        let mut neighbour = below.first - 1;
        for line in below.content() {
            let is_footer = match self.is_prose(line.text) {
                true => line.number > neighbour + self.spacing || !self.is_row_of_words(line),
                false => self.is_metadata(line, neighbour),
            };
            if is_footer {
                return Some(line.number);
            }
            neighbour = line.number;
        }
        None
    }

    /// Whether `line` is a failed measurement, such as `ERROR,ERROR`, and not a footer.
    fn is_row_of_words(&mut self, line: TextLine) -> bool {
        let fields = self.splitter.fields(line.text);
        let start = line.text.trim_start_matches(|c: char| !c.is_alphabetic());
        let closes = start
            .get(..3)
            .is_some_and(|word| ["end", "eof"].contains(&&*word.to_lowercase()));
        let is_phrase = match self.schema.delimiter {
            Delimiter::Blanks => {
                fields.first() != fields.last() && !fields.iter().any(|field| is_missing(field))
            }
            _ => fields
                .iter()
                .any(|field| field.contains(is_blank) || field.ends_with(':')),
        };
        fields.len() == self.schema.width() && !closes && !is_phrase && !is_marker(line.text)
    }

    /// Rejects a preamble or footer that hides a bad row or another table. Warns of other numbers.
    fn check_outside(&mut self, prose: LineRange, (first, last): (usize, usize)) -> Parsed<()> {
        let width = self.schema.width();
        let mut bare = Vec::new();
        for line in prose.content() {
            let fields = self.splitter.fields(line.text);
            let cells = self.schema.cells(&fields);
            let is_near = |cell: &&str| {
                is_placeholder(cell)
                    || cell
                        .trim_start_matches(['-', '+', '.'])
                        .starts_with(|c: char| c.is_ascii_digit())
            };
            let is_faulty_row = fields.len() == width
                && cells.iter().all(is_near)
                && cells.iter().any(|cell| is_number(cell))
                && !self.schema.is_prose(line.text, &fields);
            let is_bare = fields.iter().all(|field| is_number(field));
            let may_be_title = line.number < first && fields.len() < width;
            let is_table = is_bare && !may_be_title && bare.last() == Some(&(line.number - 1));
            if is_faulty_row || is_table {
                return Err(line.error(format!(
                    "{} looks like a row, but text parts it from the block on lines {first} to \
                     {last}; choose the rows with --lines {first}:{last}",
                    quote(line.text)
                )));
            }
            bare.extend(is_bare.then_some(line.number));
        }
        if !bare.is_empty() {
            self.warnings.push(format!(
                "numbers outside the table were not read: line {}",
                list(bare.iter(), 5)
            ));
        }
        Ok(())
    }
}
