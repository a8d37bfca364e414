//! Infers one decimal mark, point or comma, for a whole file.

use super::Parsed;
use super::number::{Mark, Notation, parse};
use super::split::Delimiter;
use super::text::{TextLine, quote};

/// The first field that was written in some notation, kept for error messages.
struct Example {
    line: usize,
    field: String,
}

/// A column with both `2.500` and `12` suggests a spreadsheet's thousands marks, not decimals.
#[derive(Clone, Default)]
struct Column {
    has_bare: bool,
    has_suspect_point: bool,
}

/// What the fields seen so far say about each mark, indexed by [`Mark`].
pub(super) struct MarkEvidence {
    delimiter: Delimiter,
    columns: Vec<Column>,
    decimal: [Option<Example>; 2],
    ambiguous: [Option<Example>; 2],
    grouping: Option<Mark>,
    /// For each decimal mark, an unambiguous notation that implies it in a column that is not read.
    hints: [Option<Notation>; 2],
}

impl MarkEvidence {
    pub fn new(delimiter: Delimiter) -> Self {
        Self {
            delimiter,
            columns: Vec::new(),
            decimal: [None, None],
            ambiguous: [None, None],
            grouping: None,
            hints: [None, None],
        }
    }

    pub fn note(&mut self, notation: Notation, line: TextLine, column: usize, field: &str) {
        if self.columns.len() <= column {
            self.columns.resize(column + 1, Column::default());
        }
        let column = &mut self.columns[column];
        column.has_bare |= notation == Notation::Bare;
        column.has_suspect_point |= notation == Notation::Ambiguous(Mark::Point)
            && (self.delimiter == Delimiter::TAB || field.ends_with('0'));
        let slot = match notation {
            Notation::Bare => return,
            Notation::Decimal(mark) => &mut self.decimal[mark as usize],
            Notation::Ambiguous(mark) => &mut self.ambiguous[mark as usize],
            Notation::Grouped(mark) => {
                self.grouping = Some(mark);
                &mut self.decimal[mark.other() as usize]
            }
        };
        slot.get_or_insert_with(|| Example {
            line: line.number,
            field: quote(field),
        });
    }

    /// An unused column may hold anything, so it counts only if the used columns are ambiguous.
    pub fn note_unused(&mut self, field: &str) {
        if self.decimal.iter().any(Option::is_some) {
            return;
        }
        match parse(field) {
            Some((_, hint @ Notation::Decimal(mark))) => {
                self.hints[mark as usize].get_or_insert(hint);
            }
            Some((_, hint @ Notation::Grouped(mark))) => {
                self.hints[mark.other() as usize] = Some(hint)
            }
            _ => {}
        }
    }

    /// The thousands mark, if the first pass misread it as the decimal mark in ambiguous fields.
    pub fn thousands_mark(&self) -> Parsed<Option<Mark>> {
        if let [Some(point), Some(comma)] = &self.decimal {
            return Err(mixed(point, comma));
        }
        let hint = match (&self.decimal, self.hints) {
            ([None, None], [hint, None] | [None, hint]) => hint,
            _ => None,
        };
        let (hinted, grouping) = match hint {
            Some(Notation::Decimal(mark)) => (Some(mark), None),
            Some(Notation::Grouped(mark)) => (Some(mark.other()), Some(mark)),
            _ => (None, self.grouping),
        };
        for mark in [Mark::Comma, Mark::Point] {
            let Some(Example { line, field }) = &self.ambiguous[mark as usize] else {
                continue;
            };
            let is_usual =
                mark == Mark::Point && hinted != Some(Mark::Comma) && !self.points_may_group();
            let is_settled =
                self.decimal[mark as usize].is_some() || [hinted, grouping].contains(&Some(mark));
            if !is_usual && !is_settled {
                return Err(format!(
                    "line {line}: the '{}' in {field} could mark decimals or thousands; write \
                     the numbers with one decimal mark and no thousands marks, and if this is a \
                     decimal, add a 0 to its end",
                    mark.symbol()
                ));
            }
        }
        let was_misread = |mark: &Mark| self.ambiguous[*mark as usize].is_some();
        Ok(grouping.filter(was_misread))
    }

    /// Whether a used cell certainly has thousands marks.
    pub fn has_grouping(&self) -> bool {
        self.grouping.is_some()
    }

    fn points_may_group(&self) -> bool {
        let is_mixed = |column: &Column| column.has_bare && column.has_suspect_point;
        match self.delimiter {
            _ if self.decimal[Mark::Comma as usize].is_some() => true,
            // Semicolons are the usual delimiter in the locales that group thousands with points.
            Delimiter::SEMICOLON => true,
            Delimiter::COMMA => false,
            _ => self.columns.iter().any(is_mixed),
        }
    }
}

fn mixed(point: &Example, comma: &Example) -> String {
    let mut pair = [(point, "point"), (comma, "comma")];
    pair.sort_by_key(|(example, _)| example.line);
    let [(first, first_mark), (second, second_mark)] = pair;
    format!(
        "line {}: {} implies a decimal {second_mark}, but {} on line {} a decimal {first_mark}; \
         use one decimal mark throughout",
        second.line, second.field, first.field, first.line
    )
}
