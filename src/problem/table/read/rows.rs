//! Turning the rows of a known layout into numbers.

use super::Reading;
use super::heading::counts_from_zero;
use super::layout::Layout;
use super::marks::Evidence;
use super::number::{Mark, Spelling, is_placeholder, parse, parse_with};
use super::split::{Separator, Splitter};
use super::text::{Line, quote};

const MAX_VALUES: usize = 1 << 27;

/// The number of columns, and the values row after row.
pub(super) fn read(layout: &Layout) -> Reading<(usize, Vec<f64>)> {
    let mut values = Vec::new();
    let evidence = read_values(layout, None, &mut values)?;
    if let grouping @ Some(_) = evidence.verdict()? {
        values.clear();
        read_values(layout, grouping, &mut values)?;
    }
    if !layout.has_header && !layout.is_plain {
        check_first_row(layout, &values)?;
    }
    values.shrink_to_fit();
    Ok((layout.width - usize::from(layout.has_index), values))
}

fn read_values(
    layout: &Layout,
    grouping: Option<Mark>,
    values: &mut Vec<f64>,
) -> Reading<Evidence> {
    let mut splitter = Splitter::new(layout.separator);
    let mut evidence = Evidence::new(layout.separator);
    let mut first_label = None;
    for (row, line) in layout.rows().enumerate() {
        let fields = splitter.fields(line.text);
        if values.len() + fields.len() > MAX_VALUES {
            return Err(line.fault(format!("passes the limit of {MAX_VALUES} numbers")));
        }
        for (column, field) in fields.iter().enumerate().skip(layout.has_index.into()) {
            let fault = || field_fault(layout, line, column, field);
            let (value, spelling) = parse(field).ok_or_else(fault)?;
            evidence.note(spelling, line, column, field);
            values.push(match spelling {
                Spelling::Doubtful(mark) if Some(mark) == grouping => {
                    parse_with(field, mark.other()).ok_or_else(fault)?
                }
                _ => value,
            });
        }
        if fields.len() != layout.width {
            return Err(width_fault(layout, line, fields.len()));
        }
        if layout.has_index && layout.expected.is_none() {
            let first = *first_label.get_or_insert(usize::from(fields[0] == "1"));
            check_label(line, fields[0], first + row)?;
        }
    }
    Ok(evidence)
}

/// An unnamed column is only left out while it does nothing but count the rows.
fn check_label(line: Line, label: &str, count: usize) -> Reading<()> {
    if label.parse() == Ok(count) {
        return Ok(());
    }
    Err(line.fault(format!(
        "the first column has no name, and {} is not the row's number; name the column to keep \
         it, or remove it (index=False in pandas)",
        quote(label)
    )))
}

/// Refuses a first row of years, or of pandas' default column names, that is unlike the rest.
fn check_first_row(layout: &Layout, values: &[f64]) -> Reading<()> {
    let rest = &values[layout.width..];
    let mut splitter = Splitter::new(layout.separator);
    let fields = splitter.fields(layout.first_row.text);
    let is_year = |field: &&str| matches!(field.parse(), Ok(1900..=2100_u32));
    let near_year = |value: &f64| (1000.0..=3000.0).contains(value);
    let are_years = fields.iter().all(is_year) && !rest.iter().any(near_year);
    let are_labels = fields.len() > 1 && counts_from_zero(&fields) && rest_has_decimals(layout);
    if rest.is_empty() || !(are_years || are_labels) {
        return Ok(());
    }
    Err(layout.first_row.fault(format!(
        "{} could be data, a title or a header; if it is data, put a header of names above it, \
         and if not, start it with # (or pass header=False to pandas)",
        quote(layout.first_row.text)
    )))
}

/// Whether no field below the first row is written as a whole number.
fn rest_has_decimals(layout: &Layout) -> bool {
    let mut splitter = Splitter::new(layout.separator);
    layout.rows().skip(1).all(|line| {
        let fields = splitter.fields(line.text);
        fields.iter().all(|field| field.contains(['.', ',', 'e']))
    })
}

fn field_fault(layout: &Layout, line: Line, column: usize, field: &str) -> String {
    let (place, value) = (
        format!("line {}, column {}", line.number, column + 1),
        quote(field),
    );
    if field.is_empty() {
        format!("{place}: the cell is empty; fill it in, or remove its row or column")
    } else if is_placeholder(field) || field.parse::<f64>().is_ok() {
        format!("{place}: {value} is not a finite number; replace it or remove the row")
    } else {
        let advice = title_advice(layout, line);
        format!("{place}: {value} is not a number; correct it, or {advice}")
    }
}

fn width_fault(layout: &Layout, line: Line, found: usize) -> String {
    let index = usize::from(layout.has_index);
    let (found, width) = (found.saturating_sub(index), layout.width - index);
    let plural = if found == 1 { "" } else { "s" };
    let rule = match layout.expected {
        Some(_) => format!("each line needs {width}"),
        None => format!("the table's rows have {width}"),
    };
    let advice = if found < width {
        format!("fill in what is missing, or {}", title_advice(layout, line))
    } else if layout.separator == Separator::COMMA {
        "every comma outside quotes starts a new value".into()
    } else {
        "remove what is extra".into()
    };
    let row = quote(line.text);
    line.fault(format!(
        "{row} has {found} value{plural}, but {rule}; {advice}"
    ))
}

fn title_advice(layout: &Layout, line: Line) -> &'static str {
    match line.number == layout.first_row.number {
        true => "start the line with # if it is a title or a header",
        false => "start the line with # if it is a total or a note",
    }
}
