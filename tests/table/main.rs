//! Tables built in memory and read from files.
#![cfg(feature = "tables")]

mod exports;
mod reader;
mod workbooks;

use adepbx::{Error, Result, Table};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

fn read(bytes: impl AsRef<[u8]>, columns: Option<usize>) -> Result<Table> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    match columns {
        Some(_) => Table::read_points(&file, columns),
        None => Table::read(&file),
    }
}

#[track_caller]
fn reads(text: &str, columns: usize, values: &[f64]) {
    for expected in [None, Some(columns)] {
        let table = read(text, expected).unwrap_or_else(|error| panic!("{text:?}: {error}"));
        assert_eq!(
            (table.columns(), table.values()),
            (columns, values),
            "{text:?}"
        );
    }
}

#[track_caller]
fn refuses(bytes: impl AsRef<[u8]>, columns: Option<usize>, message: &str) {
    let text = String::from_utf8_lossy(bytes.as_ref()).into_owned();
    match read(bytes, columns) {
        Err(Error::File { reason, .. }) => assert!(reason.contains(message), "{text:?}: {reason}"),
        other => panic!("{text:?}: {other:?}"),
    }
}

#[test]
fn new_wants_whole_rows_of_finite_numbers() {
    let message = |columns, values| Table::new(columns, values).unwrap_err().to_string();
    assert!(message(0, vec![1.0]).contains("at least one column"));
    assert!(message(2, vec![]).contains("got 0 values"));
    assert!(message(2, vec![1.0; 3]).contains("got 3 values"));
    assert!(message(1, vec![1.0, f64::NAN]).contains("NaN in row 1, column 0"));
}

#[test]
fn plain_integers_are_columns() {
    reads("1,2,3", 3, &[1.0, 2.0, 3.0]);
    reads("0,1,2\n3,4,5", 3, &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0]);
    reads("100,200,300\n", 3, &[100.0, 200.0, 300.0]);
    reads("1,2\n3,-4\n", 2, &[1.0, 2.0, 3.0, -4.0]);
    reads("1 100\n2 200\n", 2, &[1.0, 100.0, 2.0, 200.0]);
    reads("2024\n2025\n", 1, &[2024.0, 2025.0]);
    reads("1,\n2,\n", 1, &[1.0, 2.0]);
}

#[test]
fn headings_comments_and_row_numbers_are_skipped() {
    for text in [
        "# x y\n1.500e+00 2.000e+00\n3.000e+00 4.000e+00\n",
        "1.500,2.000\n3.000,4.000",
        "1.500\t2\n3.000\t4",
        ",x,y\n0,1.5,2\n1,3,4\n",
        ",0,1\n0,1.5,2\n1,3,4\n",
        "\"\",\"x\",\"y\"\n\"1\",1.5,2\n\"2\",3,4\n",
        "Run 5\n1.5,2\n# \"note\n3,4\n\u{1a}",
        "2024\nSamples,2\n\nx1,x2\n,kg\n1.5,2\n3,4",
        "\"Mass\n(kg)\",\"Time\n(s)\"\n1.5,2\n3,4",
        "1/T,Na\n1.5,\t2\n3,\t4",
        "d1,e2\n \"1,5\", \"2\"\n3,4",
        "sep=|\nx|y\n1,5|2\n3|4",
        "time (s)  mass (kg)\n  1.5\u{a0}2\n  3   4  ",
    ] {
        reads(text, 2, &[1.5, 2.0, 3.0, 4.0]);
    }
    refuses(
        ",x\n0,1.5\n7,2.5",
        None,
        "line 3: the first column has no name",
    );
}

#[test]
fn numbers_may_be_spelled_in_many_ways() {
    reads(
        "−1.5e−3 0.25-100 1.0D+02 +.5",
        4,
        &[-1.5e-3, 0.25e-100, 100.0, 0.5],
    );
    reads("1.234;2.345,5;1\u{a0}000,5", 3, &[1234.0, 2345.5, 1000.5]);
    reads("\"1,234\",\"2,345.5\"", 2, &[1234.0, 2345.5]);
    reads("1,234;0,5", 2, &[1.234, 0.5]);
    reads("mass\n1\u{a0}234,5\n2,5", 1, &[1234.5, 2.5]);
}

#[test]
fn a_header_or_a_count_settles_a_lone_comma() {
    refuses(
        "1,5\n2,5",
        None,
        "line 1: \"1,5\" could be one number or several",
    );
    refuses("My first table\n1,5\n2,5", None, "line 2");
    reads("mass\n1,5\n2\n3", 1, &[1.5, 2.0, 3.0]);
    reads("x,y\n1,5", 2, &[1.0, 5.0]);
    reads("# x,y\n1,5", 2, &[1.0, 5.0]);
    assert_eq!(
        read("My first table\n1,5", Some(1)).unwrap().values(),
        [1.5]
    );
    refuses("1,5", Some(1), "has 2 values");
    assert_eq!(read("1,5", Some(2)).unwrap().values(), [1.0, 5.0]);
    refuses(
        "1,5",
        Some(3),
        "line 1: \"1,5\" has 2 values, but each line needs 3",
    );
    refuses("x,y\n1,5", Some(1), "line 2: \"1,5\" has 2 values");
    refuses("100,200,300", Some(1), "has 3 values");
}

#[test]
fn bare_comma_separated_points_have_one_reading() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for (text, values) in [
        ("0,1\n1,0", [0.0, 1.0, 1.0, 0.0]),
        ("0,1\n0.5,0.5", [0.0, 1.0, 0.5, 0.5]),
        ("2000,2000\n1.5,2", [2000.0, 2000.0, 1.5, 2.0]),
    ] {
        std::fs::write(&file, text).unwrap();
        for dim in [None, Some(2)] {
            let points = Table::read_points(&file, dim).unwrap();
            assert_eq!((points.columns(), points.values()), (2, &values[..]));
        }
    }
}

#[test]
fn ambiguous_files_are_refused() {
    for (text, message) in [
        ("1;2\n1,234;5", "line 2: the ',' in \"1,234\""),
        ("1.234;5", "line 1: the '.' in \"1.234\""),
        ("1\t2.345\n2\t12", "line 1: the '.' in \"2.345\""),
        ("2.500\n12", "line 1: the '.' in \"2.500\""),
        ("x\n\"\"\n2", "line 2: the cell is empty"),
        ("x\ty\n1\t\n2\t", "has 2 names, but the rows have 1"),
        ("x\n1\n\"\"\n2", "line 3"),
        ("1,5\t1.234", "the '.' in \"1.234\""),
        ("1.5;2\n1,5;2", "line 2: \"1,5\" implies a decimal comma"),
        ("x,y\n1,5,2,5", "has 2 names, but the rows have 4"),
        ("mass\n1,234.5", "one number or several"),
        ("2024\n1,2,3", "line 1: \"2024\" has 1 value"),
        ("2024\n1.5\n2.5", "line 1: \"2024\" could be data"),
        ("0,1\n0.5,1.0", "header=False"),
    ] {
        refuses(text, None, message);
    }
}

#[test]
fn a_faulty_row_is_named_wherever_it_stands() {
    let rows = [
        "1.O,2,3",
        "l,2,3",
        "1,,3",
        ",2,3",
        "1,2,",
        "1,2",
        "1,2,3,4",
        "1;2;3",
        "1 2 3",
        "NaN,NaN,NaN",
        "1,inf,3",
        "1,1e999,3",
        "#N/A,2,3",
        "#DIV/0!,2,3",
        "####,2,3",
        "Total,2,3",
        "1kg,2kg,3kg",
        "1,2,\"3",
        "1.2.3,2,3",
        "1-2,2,3",
    ];
    for row in rows {
        refuses(format!("{row}\n4,5,6\n7,8,9"), None, "line 1");
        refuses(format!("a,b,c\r\n{row}\r\n4,5,6\r\n7,8,9"), None, "line 2");
        refuses(format!("4,5,6\r\r7,8,9\r{row}"), Some(3), "line 4");
    }
    for cell in [
        "O.5", "l0", "1.5x", "x1.5", "n/a", "-", "$5", "about 5", "５",
    ] {
        refuses(format!("{cell}\n2.5\n3.5"), None, "line 1");
    }
}

#[test]
fn a_legacy_code_page_is_read() {
    let table = read(b"L\xe4nge;\xb5m\r\n1\xa0234,5;2\r\n", None).unwrap();
    assert_eq!(table.values(), [1234.5, 2.0]);
}

#[test]
fn files_that_hold_no_table_are_explained() {
    refuses(b"PK\x03\x04\x14\0", None, "xlsx");
    refuses(b"\x01\x02\0\0\x03\x04", None, "binary");
    refuses(b"\xff\xfe1\x002", None, "cut short");
    refuses("", None, "no rows");
    refuses("x,y\n,\n", None, "no rows");
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len((1 << 30) + 1).unwrap();
    assert!(
        Table::read(&file)
            .unwrap_err()
            .to_string()
            .contains("1024 MiB")
    );
}

fn encode(text: &str, encoding: usize) -> Vec<u8> {
    let text = ["", "\u{feff}"][encoding % 2].to_owned() + text;
    match encoding / 2 {
        0 => text.into_bytes(),
        1 => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        _ => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_dialect_round_trips(
        columns in 1..5_usize,
        numbers in prop::collection::vec(
            prop_oneof![-1e4..1e4, prop::num::f64::NORMAL, (-99..99).prop_map(f64::from)],
            4..24,
        ),
        separator in select(vec![",", ", ", ";", "\t", " ", "   "]),
        end in select(vec!["\n", "\r\n", "\r", "\n\n"]),
        title in select(vec!["", "# Größe, 2024\n", "Messwerte vom Montag\n\n"]),
        encoding in 0..6_usize,
        [header, quoted, comma, minus, trailing] in any::<[bool; 5]>(),
    ) {
        let values = &numbers[..numbers.len() / columns * columns];
        let quoted = quoted || (comma && separator.contains(','));
        let row = |cells: Vec<String>| {
            let wrap = |cell| if quoted { format!("\"{cell}\"") } else { cell };
            let cells: Vec<_> = cells.into_iter().map(wrap).collect();
            cells.join(separator) + if trailing { separator } else { "" } + end
        };
        let spell = |value: &f64| {
            let cell = format!("{value:?}").replace('.', if comma { "," } else { "." });
            cell.replace('-', if minus { "−" } else { "-" })
        };
        let mut text = title.to_owned();
        if header {
            text += &row((0..columns).map(|column| format!("größe{column}")).collect());
        }
        text.extend(values.chunks(columns).map(|cells| row(cells.iter().map(spell).collect())));
        let bytes = encode(&text, encoding);
        let table = Table::new(columns, values.to_vec()).unwrap();
        match read(&bytes, Some(columns)) {
            Ok(points) => prop_assert_eq!(&points, &table),
            Err(error) => prop_assert!(columns == 1 && comma && !quoted && !header, "{error}"),
        }
        match read(&bytes, None) {
            Ok(detected) => prop_assert_eq!(detected, table),
            Err(error) => prop_assert!(columns == 1 && comma && !quoted, "{error}"),
        }
    }

    #[test]
    fn arbitrary_bytes_give_a_table_or_a_file_error(
        bytes in prop_oneof![
            prop::collection::vec(any::<u8>(), 0..64),
            "(sep=.\n)?[0-3,,;.\t \n\n\r\"#ex−\u{a0}-]{0,24}".prop_map(String::into_bytes),
        ],
        columns in prop::option::of(1..4_usize),
    ) {
        match read(bytes, columns) {
            Ok(table) => prop_assert_eq!(table.columns(), columns.unwrap_or(table.columns())),
            Err(error) => prop_assert!(matches!(error, Error::File { .. }), "{error}"),
        }
    }
}
