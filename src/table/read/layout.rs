//! Detects a file's layout: its delimiter, data block and header.

use super::block::DataBlock;
use super::header::Header;
use super::number::{Mark, is_number, parse_with};
use super::schema::{Schema, is_key_value, is_marker, is_value, mode, sample};
use super::sections;
use super::split::{Delimiter, Splitter};
use super::text::{LineRange, TextLine, is_blank, quote, trim};
use super::{Parsed, Purpose, TableReader};

pub(super) struct FileLayout<'a> {
    pub schema: Schema,
    pub block: DataBlock<'a>,
    pub header: Header,
    /// The number of fields in a row, including any index column.
    pub width: usize,
    /// The number of columns that the caller asked for.
    pub expected: Option<usize>,
    /// Whether the file is comma-separated points with no preamble, so that commas are delimiters.
    pub is_plain: bool,
    pub is_points: bool,
}

impl<'a> FileLayout<'a> {
    pub fn detect(
        file: LineRange<'a>,
        is_sheet: bool,
        reader: &TableReader,
        purpose: Purpose,
    ) -> Parsed<Self> {
        let expected = match purpose {
            Purpose::Data => None,
            Purpose::Points(dim) => dim,
        };
        let top = file.lines().next();
        let declared = top.and_then(|line| Delimiter::declared(line.text));
        let file = file.cut(1 + usize::from(declared.is_some()), file.last);
        let declared = declared.or(is_sheet.then_some(Delimiter::COMMA));
        let (first, last) = (reader.first_line, reader.last_line);
        if let Some(line) = first.max(last).filter(|&line| line > file.last) {
            let count = file.last;
            return Err(format!("has {count} lines, but --lines names line {line}"));
        }
        let range = file.cut(first.unwrap_or(1), last.unwrap_or(file.last));
        let (range, others) = match purpose {
            Purpose::Data => sections::choose(range, declared, reader)?,
            Purpose::Points(_) => (range, None),
        };
        let sample = sample(range);
        let arrange = |delimiter| {
            let schema = Schema::of(&sample, delimiter, reader.wanted());
            let block = DataBlock::find(range, &schema, reader)?;
            let header = Header::above(file.cut(1, block.first_row.number - 1), &schema);
            let is_points = purpose != Purpose::Data;
            let is_plain = is_points && header.nearest.is_none() && delimiter == Delimiter::COMMA;
            let width = schema.width();
            Parsed::Ok(Self {
                schema,
                block,
                header,
                width,
                expected,
                is_plain,
                is_points,
            })
        };
        let guesses = sample.iter().map(|line| Delimiter::guess(line.text));
        let guess = mode(guesses.filter(|&guess| guess != Delimiter::None));
        let mut layout = arrange(declared.or(guess).unwrap_or(Delimiter::None))?;
        if declared.is_none() && !layout.is_plain {
            if layout.is_one_column()? {
                layout = arrange(Delimiter::None)?;
            } else if layout.has_labels_with_blanks() {
                layout = arrange(Delimiter::COMMA)?;
            } else if let Some(ambiguity) = layout.comma_ambiguity() {
                layout = arrange(Delimiter::LooseComma)?;
                if !layout.header.is_named() && expected != Some(layout.width) {
                    return Err(ambiguity);
                }
            }
        }
        layout.fit_header(file, first.unwrap_or(1))?;
        layout.block.warnings.extend(others);
        if let Some(columns) = expected {
            layout.width = columns.saturating_add(layout.header.has_index.into());
        }
        Ok(layout)
    }

    /// The lines that are rows. `""` is a blank row in a wide table, but in a single column it is
    /// a missing value.
    pub fn rows(&self) -> impl Iterator<Item = TextLine<'a>> + Clone {
        self.block.span.lines().filter(|line| self.is_row(*line))
    }

    pub fn is_row(&self, line: TextLine) -> bool {
        line.has_content() || (self.schema.width() == 1 && line.text == "\"\"")
    }

    /// Whether the apparent delimiters are decimal or thousands marks in one column, as in `1,5`.
    fn is_one_column(&self) -> Parsed<bool> {
        let all =
            |test: fn(&str) -> bool| self.block.span.content().all(|line| test(trim(line.text)));
        let could_be = match self.schema.delimiter {
            Delimiter::COMMA => {
                all(|row| !row.ends_with(',') && parse_with(row, Mark::Comma).is_some())
            }
            Delimiter::Blanks => {
                all(|row| is_number(row) && (row.contains(',') || !row.contains(' ')))
            }
            _ => return Ok(false),
        };
        let is_named = self.header.nearest.as_ref().is_some_and(|heading| {
            heading.line + 1 == self.block.first_row.number && is_one_name(&heading.text)
        });
        let is_headed = self.header.is_matched && self.width > 1;
        if let Some(columns) = self.expected {
            let names_several = is_headed && self.schema.delimiter == Delimiter::COMMA;
            return Ok(could_be && columns == 1 && !names_several);
        }
        if could_be && is_named {
            return Ok(true);
        }
        let is_grouped = is_named && all(|row| row.contains(',') && is_number(row));
        if !is_grouped && (!could_be || is_headed || self.header.is_commented) {
            return Ok(false);
        }
        let split = |line: &TextLine| Delimiter::guess(line.text) == self.schema.delimiter;
        let line = self.block.span.content().find(split);
        let line = line.unwrap_or(self.block.first_row);
        Err(line.error(format!(
            "{} could be one number or several; put a header with one word for each column \
             directly above the rows, or write plain numbers with decimal points",
            quote(line.text)
        )))
    }

    /// Whether the rows are CSV with spaces in labels, as `Jan 5,315.7` under `day,ppm`.
    fn has_labels_with_blanks(&self) -> bool {
        let has_comma = |text: &str| text.contains(',');
        let heading = self.header.nearest.as_ref();
        self.schema.delimiter == Delimiter::Blanks
            && self.schema.numeric.contains(&false)
            && heading.is_some_and(|heading| has_comma(&heading.text))
            && self.block.span.content().all(|line| has_comma(line.text))
    }

    /// The error for ambiguous rows like `400,25, 12,5`, unless commas are known delimiters.
    fn comma_ambiguity(&self) -> Option<String> {
        let is_settled = self.header.is_named() || self.expected == Some(self.width);
        if self.schema.delimiter != Delimiter::COMMA || is_settled {
            return None;
        }
        let mut splitter = Splitter::new(Delimiter::LooseComma);
        let (mut count, mut example) = (None, None);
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
            example = example.or(fields.iter().any(is_decimal).then_some(line));
        }
        let (line, count) = (example?, count?);
        Some(line.error(format!(
            "{} could be {count} numbers with decimal commas, or {} whole numbers; put a header \
             with one name for each column directly above the rows",
            quote(line.text),
            Splitter::new(Delimiter::COMMA).fields(line.text).len()
        )))
    }

    /// Checks the header's width. A mismatch means an empty column, or decimal commas in CSV.
    fn fit_header(&mut self, file: LineRange, first_line: usize) -> Parsed<()> {
        let Some(heading) = &self.header.nearest else {
            return Ok(());
        };
        let (line, text, delimiter) = (heading.line, &heading.text, self.schema.delimiter);
        let is_adjacent = line + 1 == self.block.first_row.number;
        // A single column has no delimiter, so the header's own delimiters are counted.
        let names = match delimiter {
            Delimiter::None if is_adjacent => {
                trim(text).trim_end_matches(';').split(['\t', ';']).count()
            }
            _ => heading.width,
        };
        let is_title = names < 2
            || (!is_adjacent && names < self.width)
            || is_key_value(text)
            || is_marker(text);
        let is_matched = self.header.is_matched && delimiter != Delimiter::None;
        // Names may contain spaces, so a whitespace-delimited header's width proves nothing.
        if is_matched || is_title || delimiter == Delimiter::Blanks {
            return Ok(());
        }
        let mut rows = self.block.span.content();
        if let Delimiter::Byte(byte) = delimiter
            && names > self.width
            && rows.any(|row| row.text.split(char::from(byte)).count() == names)
        {
            // The last columns are mostly empty.
            self.width = names;
            self.schema.numeric.resize(names, false);
            self.header = Header::above(file.cut(1, line), &self.schema);
            return Ok(());
        }
        // A title's commas part a date or a phrase. Only whole numbers can hide decimal commas.
        let has_value = text.split([',', ';', '\t', ' ']).any(is_value);
        let is_settled = delimiter != Delimiter::COMMA
            || self.block.span.content().any(|row| row.text.contains('.'));
        if line < first_line || (has_value && is_settled) {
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

/// Whether `heading` is one name, as `mass` or `Dry mass (kg)`, and not a possible title.
fn is_one_name(heading: &str) -> bool {
    let name = trim(heading).trim_matches('"');
    let has_unit = name.ends_with([')', ']']) && name.matches(['(', '[']).count() == 1;
    !is_marker(name) && !name.contains([',', ';', '\t']) && (has_unit || !name.contains(is_blank))
}
