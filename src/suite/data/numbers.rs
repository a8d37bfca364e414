//! Reading a file of blank-separated numbers.

use std::path::Path;

use crate::support::text_file;

/// The largest file that is read: many times the largest of the CEC data files.
const MAX_BYTES: u64 = 16 << 20;

/// The file's `rows` lines of `columns` finite numbers, or what is wrong with it.
pub(super) fn read(path: &Path, rows: usize, columns: usize) -> Result<Vec<Vec<f64>>, String> {
    parse(&text_file::read(path, MAX_BYTES)?, rows, columns)
}

fn parse(text: &str, rows: usize, columns: usize) -> Result<Vec<Vec<f64>>, String> {
    let text = text.trim_start_matches('\u{feff}');
    let lines = (1..).zip(text.lines());
    let (mut numbers, mut last) = (Vec::new(), 1);
    for (number, line) in lines.filter(|(_, line)| !line.trim().is_empty()) {
        if numbers.len() == rows {
            return Err(format!(
                "line {number}: expected only {rows} lines of numbers"
            ));
        }
        numbers
            .push(parse_line(line, columns).map_err(|reason| format!("line {number}: {reason}"))?);
        last = number;
    }
    if numbers.len() < rows {
        let found = numbers.len();
        return Err(format!(
            "line {last}: the file ends after {found} of {rows} lines of numbers"
        ));
    }
    // A truncated number usually still parses.
    if !text.ends_with(char::is_whitespace) {
        return Err(format!(
            "line {last}: has no line break, so its last number may be cut short"
        ));
    }
    Ok(numbers)
}

fn parse_line(line: &str, columns: usize) -> Result<Vec<f64>, String> {
    let number = |word: &str| match word.parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(value),
        _ => {
            let start: String = word.chars().take(40).collect();
            Err(format!("expected a finite number; got {start:?}"))
        }
    };
    let words = line.split_whitespace();
    let values: Vec<_> = words.map(number).collect::<Result<_, _>>()?;
    match values.len() {
        count if count == columns => Ok(values),
        count => Err(format!("expected {columns} numbers; got {count}")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn byte_order_marks_crlf_tabs_and_blank_lines_are_accepted() {
        let text = "\u{feff} -3.9e+001\t2\r\n\r\n  3 4.5 \r\n\n";
        let numbers = parse(text, 2, 2).unwrap();
        assert_eq!(numbers, [[-39.0, 2.0], [3.0, 4.5]]);
    }

    #[test]
    fn each_fault_is_named_with_its_line() {
        let cases: [(&str, &str); 10] = [
            ("", "line 1: the file ends after 0 of 2"),
            ("\n1 2\n", "line 2: the file ends after 1 of 2"),
            ("1 2\n3\n", "line 2: expected 2 numbers; got 1"),
            ("1 2 3\n4 5\n", "line 1: expected 2 numbers; got 3"),
            ("1 2\n3 4\n5 6\n", "line 3: expected only 2 lines"),
            ("1 2\n3 4.1e+0", "line 2: has no line break"),
            ("1 2\n\n3 x\n", "line 3: expected a finite number; got \"x"),
            ("1 NaN\n3 4\n", "line 1: expected a finite number"),
            ("1 2\n1e999 4\n", "line 2: expected a finite number"),
            ("1 2\n3 é\n", "line 2: expected a finite number"),
        ];
        for (text, expected) in cases {
            let reason = parse(text, 2, 2).unwrap_err();
            assert!(reason.starts_with(expected), "{reason}");
        }
    }
}
