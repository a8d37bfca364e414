//! One decimal mark for a whole file.

use super::Reading;
use super::number::{Mark, Spelling, parse};
use super::split::Separator;
use super::text::{Line, quote};

/// The first field that was spelled in some way.
struct Witness {
    line: usize,
    field: String,
}

/// `2.500` above `12` is how a spreadsheet groups thousands, not how a program prints decimals.
#[derive(Clone, Default)]
struct Column {
    has_bare: bool,
    has_suspect_point: bool,
}

/// What the fields seen so far say about each mark, indexed by [`Mark`].
pub(super) struct Evidence {
    separator: Separator,
    columns: Vec<Column>,
    decimal: [Option<Witness>; 2],
    doubtful: [Option<Witness>; 2],
    grouping: Option<Mark>,
    /// A telling spelling of each decimal mark in the columns that are not read.
    hints: [Option<Spelling>; 2],
}

impl Evidence {
    pub fn new(separator: Separator) -> Self {
        Self {
            separator,
            columns: Vec::new(),
            decimal: [None, None],
            doubtful: [None, None],
            grouping: None,
            hints: [None, None],
        }
    }

    pub fn note(&mut self, spelling: Spelling, line: Line, column: usize, field: &str) {
        if self.columns.len() <= column {
            self.columns.resize(column + 1, Column::default());
        }
        let column = &mut self.columns[column];
        column.has_bare |= spelling == Spelling::Bare;
        column.has_suspect_point |= spelling == Spelling::Doubtful(Mark::Point)
            && (self.separator == Separator::TAB || field.ends_with('0'));
        let slot = match spelling {
            Spelling::Bare => return,
            Spelling::Decimal(mark) => &mut self.decimal[mark as usize],
            Spelling::Doubtful(mark) => &mut self.doubtful[mark as usize],
            Spelling::Grouped(mark) => {
                self.grouping = Some(mark);
                &mut self.decimal[mark.other() as usize]
            }
        };
        slot.get_or_insert_with(|| Witness {
            line: line.number,
            field: quote(field),
        });
    }

    /// An unused column may hold anything, so it only counts where the used ones leave doubt.
    pub fn note_unused(&mut self, field: &str) {
        if self.decimal.iter().any(Option::is_some) {
            return;
        }
        match parse(field) {
            Some((_, hint @ Spelling::Decimal(mark))) => {
                self.hints[mark as usize].get_or_insert(hint);
            }
            Some((_, hint @ Spelling::Grouped(mark))) => {
                self.hints[mark.other() as usize] = Some(hint)
            }
            _ => {}
        }
    }

    /// The mark, if any, that was read as decimal in doubtful fields but groups thousands.
    pub fn verdict(&self) -> Reading<Option<Mark>> {
        if let [Some(point), Some(comma)] = &self.decimal {
            return Err(mixed(point, comma));
        }
        let hint = match (&self.decimal, self.hints) {
            ([None, None], [hint, None] | [None, hint]) => hint,
            _ => None,
        };
        let (hinted, grouping) = match hint {
            Some(Spelling::Decimal(mark)) => (Some(mark), None),
            Some(Spelling::Grouped(mark)) => (Some(mark.other()), Some(mark)),
            _ => (None, self.grouping),
        };
        for mark in [Mark::Comma, Mark::Point] {
            let Some(Witness { line, field }) = &self.doubtful[mark as usize] else {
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
        let was_misread = |mark: &Mark| self.doubtful[*mark as usize].is_some();
        Ok(grouping.filter(was_misread))
    }

    fn points_may_group(&self) -> bool {
        let is_mixed = |column: &Column| column.has_bare && column.has_suspect_point;
        match self.separator {
            _ if self.decimal[Mark::Comma as usize].is_some() => true,
            // Semicolons are the habit of the countries that group thousands with points.
            Separator::SEMICOLON => true,
            Separator::COMMA => false,
            _ => self.columns.iter().any(is_mixed),
        }
    }
}

fn mixed(point: &Witness, comma: &Witness) -> String {
    let mut pair = [(point, "point"), (comma, "comma")];
    pair.sort_by_key(|(witness, _)| witness.line);
    let [(first, first_mark), (second, second_mark)] = pair;
    format!(
        "line {}: {} implies a decimal {second_mark}, but {} on line {} a decimal {first_mark}; \
         use one decimal mark throughout",
        second.line, second.field, first.field, first.line
    )
}
