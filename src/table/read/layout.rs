//! Settling on one reading of a file: its separator, rows and header.

use super::block::Block;
use super::header::Header;
use super::number::{Mark, is_number, parse_with};
use super::shape::{Shape, commonest, is_marker, is_setting, sample};
use super::split::{Separator, Splitter};
use super::text::{Line, Span, is_blank, quote, trim};
use super::{Purpose, Reading, TableReader};

pub(super) struct Layout<'a> {
    pub shape: Shape,
    pub block: Block<'a>,
    pub header: Header,
    /// The fields in a row, with the index if there is one.
    pub width: usize,
    /// The number of columns that the caller asked for.
    pub expected: Option<usize>,
    /// Whether it is bare comma-separated points, which have only one reading.
    pub is_plain: bool,
    pub is_points: bool,
}

impl<'a> Layout<'a> {
    pub fn detect(file: Span<'a>, reader: &TableReader, purpose: Purpose) -> Reading<Self> {
        let expected = match purpose {
            Purpose::Data => None,
            Purpose::Points(dim) => dim,
        };
        let declared = file
            .lines()
            .next()
            .and_then(|line| Separator::declared(line.text));
        let file = file.cut(1 + usize::from(declared.is_some()), file.last);
        let (first, last) = (reader.first_line, reader.last_line);
        if let Some(line) = first.max(last).filter(|&line| line > file.last) {
            return Err(format!(
                "has {} lines, but --lines names line {line}",
                file.last
            ));
        }
        let range = file.cut(first.unwrap_or(1), last.unwrap_or(file.last));
        let sample = sample(range);
        let arrange = |separator| {
            let shape = Shape::of(&sample, separator);
            let block = Block::find(range, &shape, reader)?;
            let header = Header::above(file.cut(1, block.first_row.number - 1), &shape);
            let is_points = purpose != Purpose::Data;
            let is_plain = is_points && header.nearest.is_none() && separator == Separator::COMMA;
            let width = shape.width();
            Reading::Ok(Self {
                shape,
                block,
                header,
                width,
                expected,
                is_plain,
                is_points,
            })
        };
        let guesses = sample.iter().map(|line| Separator::guess(line.text));
        let guess = commonest(guesses.filter(|&guess| guess != Separator::None));
        let mut layout = arrange(declared.or(guess).unwrap_or(Separator::None))?;
        if declared.is_none() && !layout.is_plain {
            if layout.is_one_column()? {
                layout = arrange(Separator::None)?;
            } else if layout.has_labels_with_blanks() {
                layout = arrange(Separator::COMMA)?;
            } else if let Some(doubt) = layout.doubt_about_commas() {
                layout = arrange(Separator::LooseComma)?;
                if !layout.header.is_named() && expected != Some(layout.width) {
                    return Err(doubt);
                }
            }
        }
        layout.fit_header(file, range.first)?;
        if let Some(columns) = expected {
            layout.width = columns.saturating_add(layout.header.has_index.into());
        }
        Ok(layout)
    }

    /// Whether what looked like separators are the marks inside single numbers, as in `1,5`.
    fn is_one_column(&self) -> Reading<bool> {
        let all =
            |test: fn(&str) -> bool| self.block.span.content().all(|line| test(trim(line.text)));
        let could_be = match self.shape.separator {
            Separator::COMMA => {
                all(|row| !row.ends_with(',') && parse_with(row, Mark::Comma).is_some())
            }
            Separator::Blanks => {
                all(|row| is_number(row) && (row.contains(',') || !row.contains(' ')))
            }
            _ => return Ok(false),
        };
        let is_named = self.header.nearest.as_ref().is_some_and(|heading| {
            heading.line + 1 == self.block.first_row.number && is_one_name(&heading.text)
        });
        let is_headed = self.header.is_matched && self.width > 1;
        if let Some(columns) = self.expected {
            let names_several = is_headed && self.shape.separator == Separator::COMMA;
            return Ok(could_be && columns == 1 && !names_several);
        }
        if could_be && is_named {
            return Ok(true);
        }
        let is_grouped = is_named && all(|row| row.contains(',') && is_number(row));
        if !is_grouped && (!could_be || is_headed || self.header.is_commented) {
            return Ok(false);
        }
        let split = |line: &Line| Separator::guess(line.text) == self.shape.separator;
        let line = self
            .block
            .span
            .content()
            .find(split)
            .unwrap_or(self.block.first_row);
        Err(line.fault(format!(
            "{} could be one number or several; put a header with one word for each column \
             directly above the rows, or write plain numbers with decimal points",
            quote(line.text)
        )))
    }

    /// `Jan 5,315.7` under `day,ppm`.
    fn has_labels_with_blanks(&self) -> bool {
        let has_comma = |text: &str| text.contains(',');
        self.shape.separator == Separator::Blanks
            && self.shape.numeric.contains(&false)
            && self
                .header
                .nearest
                .as_ref()
                .is_some_and(|heading| has_comma(&heading.text))
            && self.block.span.content().all(|line| has_comma(line.text))
    }

    /// The error for rows like `400,25, 12,5`, unless the commas are known to separate.
    fn doubt_about_commas(&self) -> Option<String> {
        let is_settled = self.header.is_named() || self.expected == Some(self.width);
        if self.shape.separator != Separator::COMMA || is_settled {
            return None;
        }
        let mut splitter = Splitter::new(Separator::LooseComma);
        let (mut count, mut witness) = (None, None);
        for line in self.block.span.content() {
            let fields = splitter.fields(line.text);
            let fits = |field: &&str| {
                field.matches(',').count() < 2 && !(field.contains('.') && is_number(field))
            };
            let is_even = fields.len() > 1 && fields.len() == *count.get_or_insert(fields.len());
            let is_padded = |pair: &[u8]| matches!(pair, [b',', b' ' | b'\t'] | [b' ', b',']);
            let has_padding = trim(line.text).as_bytes().windows(2).any(is_padded);
            if !is_even || !has_padding || line.text.contains('"') || !fields.iter().all(fits) {
                return None;
            }
            let is_decimal = |field: &&str| field.contains(',') && is_number(field);
            witness = witness.or(fields.iter().any(is_decimal).then_some(line));
        }
        let (line, count) = (witness?, count?);
        Some(line.fault(format!(
            "{} could be {count} numbers with decimal commas, or {} whole numbers; put a header \
             with one name for each column directly above the rows",
            quote(line.text),
            Splitter::new(Separator::COMMA).fields(line.text).len()
        )))
    }

    /// A header of another width betrays a missing column, or decimal commas between commas.
    fn fit_header(&mut self, file: Span, first_line: usize) -> Reading<()> {
        let Some(heading) = &self.header.nearest else {
            return Ok(());
        };
        let (line, text, separator) = (heading.line, &heading.text, self.shape.separator);
        let is_adjacent = line + 1 == self.block.first_row.number;
        // A single column has no separator of its own, so the header's is taken.
        let names = match separator {
            Separator::None if is_adjacent => {
                trim(text).trim_end_matches(';').split(['\t', ';']).count()
            }
            _ => heading.width,
        };
        let is_title = names < 2
            || (!is_adjacent && names < self.width)
            || is_setting(text)
            || is_marker(text);
        let is_matched = self.header.is_matched && separator != Separator::None;
        // Names may hold blanks, so counting them between blanks proves nothing.
        if is_matched || is_title || separator == Separator::Blanks {
            return Ok(());
        }
        if let Separator::Byte(byte) = separator
            && names > self.width
            && self
                .block
                .span
                .content()
                .any(|row| row.text.split(char::from(byte)).count() == names)
        {
            // The last columns are mostly empty.
            self.width = names;
            self.shape.numeric.resize(names, false);
            self.header = Header::above(file.cut(1, line), &self.shape);
            return Ok(());
        }
        if line < first_line {
            return Ok(());
        }
        Err(format!(
            "line {line}: the header {} has {names} names, but the rows have {} values; look for an \
             empty column or for decimal commas between commas, or pass --lines {}: if it is a title",
            quote(text),
            self.width,
            self.block.first_row.number
        ))
    }
}

/// `mass` or `Dry mass (kg)`, but not a phrase that may as well be a title.
fn is_one_name(heading: &str) -> bool {
    let name = trim(heading).trim_matches('"');
    let has_unit = name.ends_with([')', ']']) && name.matches(['(', '[']).count() == 1;
    !is_marker(name) && !name.contains([',', ';', '\t']) && (has_unit || !name.contains(is_blank))
}
