//! Splits a line into fields at its delimiter.

use std::io::{Cursor, SeekFrom};

use super::number::is_number;
use super::text::{is_blank, trim};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Delimiter {
    /// The table has one column.
    None,
    /// Any run of blanks.
    Blanks,
    /// A comma, unless it stands between digits: `400,25, 12,5`.
    LooseComma,
    /// An ASCII character.
    Byte(u8),
}

impl Delimiter {
    pub const COMMA: Self = Self::Byte(b',');
    pub const SEMICOLON: Self = Self::Byte(b';');
    pub const TAB: Self = Self::Byte(b'\t');

    /// The delimiter that Excel's `sep=;` line declares.
    pub fn declared(line: &str) -> Option<Self> {
        let rest = line.trim_start_matches(['\u{feff}', '"']);
        match rest.strip_prefix("sep=")?.bytes().next()? {
            b' ' => Some(Self::Blanks),
            byte @ (b',' | b';' | b'\t' | b'|' | b':') => Some(Self::Byte(byte)),
            _ => None,
        }
    }

    /// Guesses the delimiter from one row. A comma may be a decimal mark, so others take priority.
    pub fn guess(row: &str) -> Self {
        let outside_quotes: Vec<_> = trim(row).split('"').step_by(2).collect();
        let row = outside_quotes.join("0");
        let loose_comma =
            row.contains(',') && (row.split(',')).any(|part| part.is_empty() || trim(part) != part);
        let mut cells = row.split('\t').map(trim);
        let comma_at_tab = cells.any(|cell| cell.starts_with(',') || cell.ends_with(','));
        if row.contains(';') {
            Self::SEMICOLON
        } else if row.contains('\t') && !comma_at_tab {
            Self::TAB
        } else if row.contains(is_blank) && !loose_comma && !has_delimiting_comma(&row) {
            Self::Blanks
        } else if row.contains(',') {
            Self::COMMA
        } else {
            Self::None
        }
    }
}

/// Whether a run of text without whitespace has a comma that cannot be a decimal mark.
fn has_delimiting_comma(row: &str) -> bool {
    let mut parts = row.split(is_blank);
    parts.any(|part| part.contains(',') && (part.matches(',').count() > 1 || !is_number(part)))
}

pub(super) struct Splitter {
    delimiter: Delimiter,
    /// Reused for every line with quotes, because building one costs far more than a line.
    reader: csv::Reader<Cursor<Vec<u8>>>,
    record: csv::StringRecord,
    /// The table's width and the caller's column names, if cells beside the table are left out.
    table: Option<(usize, Vec<String>)>,
}

impl Splitter {
    pub fn new(delimiter: Delimiter) -> Self {
        let byte = match delimiter {
            Delimiter::None => 0,
            Delimiter::Blanks => b' ',
            Delimiter::LooseComma => b',',
            Delimiter::Byte(byte) => byte,
        };
        let mut builder = csv::ReaderBuilder::new();
        builder.delimiter(byte).has_headers(false).flexible(true);
        Self {
            delimiter,
            reader: builder.from_reader(Cursor::default()),
            record: csv::StringRecord::new(),
            table: None,
        }
    }

    /// Leaves out what an empty cell parts from a table of `width` columns, unless it is `wanted`.
    pub fn within(mut self, width: usize, wanted: &[String]) -> Self {
        self.table = (!wanted.is_empty()).then(|| (width, wanted.to_vec()));
        self
    }

    /// The trimmed fields, without trailing empty ones.
    pub fn fields<'a>(&'a mut self, line: &'a str) -> Vec<&'a str> {
        let delimiter = self.delimiter;
        // An unclosed quote stays in its field, which then fails to parse as a number.
        let quoted = line.contains('"') && !has_open_quote(line) && self.read_quoted(line).is_ok();
        let mut fields: Vec<_> = match delimiter {
            _ if quoted => self.record.iter().map(trim).collect(),
            Delimiter::None => vec![trim(line)],
            Delimiter::Blanks => line.split(is_blank).collect(),
            Delimiter::LooseComma => split_at_loose_commas(line),
            Delimiter::Byte(byte) => line.split(char::from(byte)).map(trim).collect(),
        };
        if delimiter == Delimiter::Blanks {
            fields.retain(|field| !field.is_empty());
        }
        if let Some((width, wanted)) = &self.table
            && let Some(["", beside @ ..]) = fields.get(*width..)
            && !wanted.iter().any(|name| beside.contains(&&**name))
        {
            fields.truncate(*width);
        }
        while fields.pop_if(|field| field.is_empty()).is_some() {}
        fields
    }

    fn read_quoted(&mut self, line: &str) -> csv::Result<bool> {
        let buffer = self.reader.get_mut().get_mut();
        buffer.clear();
        // The reader only sees a quote that directly follows the delimiter.
        let is_padding = |c| is_blank(c) && (c != '\t' || self.delimiter != Delimiter::TAB);
        for (index, part) in line.split('"').enumerate() {
            if index > 0 {
                buffer.push(b'"');
            }
            match self.delimiter {
                Delimiter::Blanks => buffer.extend(part.replace(is_blank, " ").bytes()),
                _ => buffer.extend(part.trim_end_matches(is_padding).bytes()),
            }
        }
        (self.reader).seek_raw(SeekFrom::Start(0), csv::Position::new())?;
        self.reader.read_record(&mut self.record)
    }
}

fn split_at_loose_commas(line: &str) -> Vec<&str> {
    let is_digit = |index: usize| line.as_bytes().get(index).is_some_and(u8::is_ascii_digit);
    let commas = line.match_indices(',').map(|(index, _)| index);
    let ends = commas.filter(|&index| index == 0 || !is_digit(index - 1) || !is_digit(index + 1));
    let mut start = 0;
    let field = |end| trim(&line[std::mem::replace(&mut start, end + 1)..end]);
    ends.chain([line.len()]).map(field).collect()
}

pub(super) fn has_open_quote(text: &str) -> bool {
    text.bytes().filter(|&byte| byte == b'"').count() % 2 == 1
}
