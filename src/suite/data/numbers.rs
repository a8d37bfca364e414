//! Reading a file of blank-separated numbers.

use std::fs::File;
use std::io::Read;
use std::path::Path;

/// Many times the largest of the organisers' files.
const MAX_BYTES: u64 = 16 << 20;

/// The file's `rows` lines of `columns` finite numbers, or what is wrong with it.
pub(super) fn read(path: &Path, rows: usize, columns: usize) -> Result<Vec<Vec<f64>>, String> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| error.to_string())?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(format!("is over the limit of {} MiB", MAX_BYTES >> 20));
    }
    parse(&bytes, rows, columns)
}

fn parse(bytes: &[u8], rows: usize, columns: usize) -> Result<Vec<Vec<f64>>, String> {
    if let [0xff, 0xfe, ..]
    | [0xfe, 0xff, ..]
    | [0, 1..=127, 0, 1..=127, ..]
    | [1..=127, 0, 1..=127, 0, ..] = bytes
    {
        return Err("is UTF-16; save it as UTF-8 or ASCII".to_owned());
    }
    let text = String::from_utf8_lossy(bytes);
    let text = text.trim_start_matches('\u{feff}');
    let lines = (1..).zip(text.lines());
    let (mut table, mut last) = (Vec::new(), 1);
    for (number, line) in lines.filter(|(_, line)| !line.trim().is_empty()) {
        if table.len() == rows {
            return Err(format!(
                "line {number}: expected only {rows} lines of numbers"
            ));
        }
        table.push(parse_line(line, columns).map_err(|reason| format!("line {number}: {reason}"))?);
        last = number;
    }
    if table.len() < rows {
        let found = table.len();
        return Err(format!(
            "line {last}: the file ends after {found} of {rows} lines of numbers"
        ));
    }
    // What is left of a number that was cut short is usually still a number.
    if !text.ends_with(char::is_whitespace) {
        return Err(format!(
            "line {last}: has no line break, so its last number may be cut short"
        ));
    }
    Ok(table)
}

fn parse_line(line: &str, columns: usize) -> Result<Vec<f64>, String> {
    let number = |word: &str| match word.parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(value),
        _ => {
            let start: String = word.chars().take(40).collect();
            Err(format!("expected a finite number; got {start:?}"))
        }
    };
    let values: Vec<_> = line
        .split_whitespace()
        .map(number)
        .collect::<Result<_, _>>()?;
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
        let table = parse(text.as_bytes(), 2, 2).unwrap();
        assert_eq!(table, [[-39.0, 2.0], [3.0, 4.5]]);
    }

    #[test]
    fn each_fault_is_named_with_its_line() {
        let cases: [(&[u8], &str); 12] = [
            (b"", "line 1: the file ends after 0 of 2"),
            (b"\n1 2\n", "line 2: the file ends after 1 of 2"),
            (b"1 2\n3\n", "line 2: expected 2 numbers; got 1"),
            (b"1 2 3\n4 5\n", "line 1: expected 2 numbers; got 3"),
            (b"1 2\n3 4\n5 6\n", "line 3: expected only 2 lines"),
            (b"1 2\n3 4.1e+0", "line 2: has no line break"),
            (b"1 2\n\n3 x\n", "line 3: expected a finite number; got \"x"),
            (b"1 NaN\n3 4\n", "line 1: expected a finite number"),
            (b"1 2\n1e999 4\n", "line 2: expected a finite number"),
            (b"1 2\n3 \xe9\n", "line 2: expected a finite number"),
            (b"\xff\xfe1\0 \x002\0", "is UTF-16"),
            (b"\x001\0 \x002", "is UTF-16"),
        ];
        for (bytes, expected) in cases {
            let reason = parse(bytes, 2, 2).unwrap_err();
            assert!(reason.starts_with(expected), "{reason}");
        }
    }
}
