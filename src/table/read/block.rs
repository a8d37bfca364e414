//! Finding the rows among the prose above and below them.

use super::header::join_quoted;
use super::number::{is_missing, is_number, is_placeholder};
use super::shape::{Shape, has_word, is_marker};
use super::split::{Separator, Splitter};
use super::text::{Line, Span, is_blank, list, quote};
use super::{Reading, TableReader};

pub(super) struct Block<'a> {
    /// All that lies between the prose above and the prose below.
    pub span: Span<'a>,
    pub first_row: Line<'a>,
    pub last_row: Line<'a>,
    pub warnings: Vec<String>,
}

struct Finder<'a> {
    shape: &'a Shape,
    splitter: Splitter,
    /// From one row to the next, in lines: some files have a blank line after each.
    spacing: usize,
    warnings: Vec<String>,
}

impl<'a> Block<'a> {
    /// From the first sound row to the last, with whatever next to them might be a faulty row.
    pub fn find(range: Span<'a>, shape: &Shape, reader: &TableReader) -> Reading<Self> {
        let mut finder = Finder {
            shape,
            splitter: Splitter::new(shape.separator),
            spacing: 1,
            warnings: Vec::new(),
        };
        let first = range.content().find(|line| finder.is_row(line));
        let first = first.or_else(|| range.content().find(|line| !finder.is_prose(line.text)));
        let first = first.ok_or("has no rows of numbers")?;
        let last = range.content_backwards().find(|line| finder.is_row(line));
        let last = last.unwrap_or(first);
        let numbers = range
            .cut(first.number, last.number)
            .content()
            .map(|line| line.number);
        let steps = numbers
            .clone()
            .zip(numbers.skip(1))
            .take(8)
            .map(|(line, next)| next - line);
        finder.spacing = steps.min().unwrap_or(1);

        let above = range.cut(1, first.number - 1);
        let mut start = finder
            .last_heading(above)
            .map_or(range.first, |line| line + 1);
        if reader.first_line.is_some() {
            let mut headings = range.cut(1, start.saturating_sub(2)).content();
            start = headings
                .find(|line| !finder.is_prose(line.text))
                .map_or(start, |line| line.number);
        }
        let footer = match reader.last_line {
            None => finder.first_footer(range.cut(last.number + 1, range.last)),
            Some(_) => None,
        };
        let span = range.cut(start, footer.map_or(range.last, |line| line - 1));
        let first_row = span.content().next().unwrap_or(first);
        let last_row = span.content_backwards().next().unwrap_or(last);
        let rows = (first_row.number, last_row.number);
        finder.check_outside(range.cut(1, start - 1), rows)?;
        finder.check_outside(range.cut(span.last + 1, range.last), rows)?;
        if range
            .cut(1, first_row.number)
            .lines()
            .any(|line| line.text.contains("X++(Y..Y)"))
            && shape.width() > 2
        {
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
    fn is_row(&mut self, line: &Line) -> bool {
        self.shape.is_row(&self.splitter.fields(line.text))
    }

    fn is_prose(&mut self, text: &str) -> bool {
        self.shape.is_prose(text, &self.splitter.fields(text))
    }

    /// `Gain,2` or `Mean,2,3` is no row if it stands apart from the rows.
    fn is_aside(&mut self, line: Line, neighbour: usize) -> bool {
        let fields = self.splitter.fields(line.text);
        let is_labelled =
            self.shape.numeric[0] && fields.first().is_some_and(|field| has_word(field));
        let is_aside = is_labelled && line.number.abs_diff(neighbour) > self.spacing;
        if is_aside {
            self.warnings
                .push(line.fault(format!("{} was not read as a row", quote(line.text))));
        }
        is_aside
    }

    fn last_heading(&mut self, above: Span) -> Option<usize> {
        let mut neighbour = above.last + 1;
        let mut lines = above.content_backwards();
        while let Some(line) = lines.next() {
            let text = join_quoted(line, &mut lines.clone()).text;
            if self.is_prose(&text) || self.is_aside(line, neighbour) {
                return Some(line.number);
            }
            let fields = self.splitter.fields(line.text);
            let cells = self.shape.cells(&fields);
            let is_dash = |cell: &&str| matches!(*cell, "-" | "--");
            let are_dashes = cells.iter().any(is_dash)
                && cells.iter().all(|cell| is_dash(cell) || cell.is_empty());
            if are_dashes
                && lines
                    .clone()
                    .next()
                    .is_some_and(|names| self.is_prose(names.text))
            {
                return Some(line.number);
            }
            neighbour = line.number;
        }
        None
    }

    fn first_footer(&mut self, below: Span) -> Option<usize> {
        let mut neighbour = below.first - 1;
        for line in below.content() {
            let is_footer = match self.is_prose(line.text) {
                true => line.number > neighbour + self.spacing || !self.is_row_of_words(line),
                false => self.is_aside(line, neighbour),
            };
            if is_footer {
                return Some(line.number);
            }
            neighbour = line.number;
        }
        None
    }

    /// `ERROR,ERROR`, unlike a closing line, stands for a reading that failed.
    fn is_row_of_words(&mut self, line: Line) -> bool {
        let fields = self.splitter.fields(line.text);
        let start = line.text.trim_start_matches(|c: char| !c.is_alphabetic());
        let closes = start
            .get(..3)
            .is_some_and(|word| ["end", "eof"].contains(&&*word.to_lowercase()));
        let is_phrase = match self.shape.separator {
            Separator::Blanks => {
                fields.first() != fields.last() && !fields.iter().any(|field| is_missing(field))
            }
            _ => fields
                .iter()
                .any(|field| field.contains(is_blank) || field.ends_with(':')),
        };
        fields.len() == self.shape.width() && !closes && !is_phrase && !is_marker(line.text)
    }

    /// Refuses prose that hides a faulty row or another table, and warns of other bare numbers.
    fn check_outside(&mut self, prose: Span, (first, last): (usize, usize)) -> Reading<()> {
        let width = self.shape.width();
        let mut bare = Vec::new();
        for line in prose.content() {
            let fields = self.splitter.fields(line.text);
            let cells = self.shape.cells(&fields);
            let is_near = |cell: &&str| {
                is_placeholder(cell)
                    || cell
                        .trim_start_matches(['-', '+', '.'])
                        .starts_with(|c: char| c.is_ascii_digit())
            };
            let is_faulty_row = fields.len() == width
                && cells.iter().all(is_near)
                && cells.iter().any(|cell| is_number(cell))
                && !self.shape.is_prose(line.text, &fields);
            let is_bare = fields.iter().all(|field| is_number(field));
            let may_be_title = line.number < first && fields.len() < width;
            let is_table = is_bare && !may_be_title && bare.last() == Some(&(line.number - 1));
            if is_faulty_row || is_table {
                return Err(line.fault(format!(
                    "{} looks like a row, but text parts it from the block on lines {first} to \
                     {last}; choose the rows with --lines, such as --lines {first}:{last}",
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
