//! Names, rows among prose, and the choice of lines, columns and complete rows.

use adepbx::{Result, Table, TableReader};

fn fixture(name: &str, reader: &TableReader) -> Result<Table> {
    reader.read(format!(
        "{}/tests/fixtures/tables/{name}",
        env!("CARGO_MANIFEST_DIR")
    ))
}

fn read(text: &str, reader: &TableReader) -> Result<Table> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    reader.read(&file)
}

fn plain() -> TableReader {
    TableReader::new()
}

#[track_caller]
fn holds(table: Result<Table>, names: &[&str], values: &[f64]) -> Vec<String> {
    let table = table.unwrap();
    assert_eq!(table.values(), values, "{:?}", table.notes());
    assert_eq!(table.names(), names);
    table.notes().to_vec()
}

#[track_caller]
fn fails(table: Result<Table>, parts: &[&str]) {
    let message = table.unwrap_err().to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{message}");
}

const ROWS: [f64; 4] = [1.5, 2.0, 3.5, 4.0];

#[test]
fn names_and_notes_do_not_affect_equality() {
    let table = Table::new(2, ROWS.into()).unwrap();
    assert!(table.notes().is_empty() && table.names() == ["", ""]);
    assert_eq!(table.clone().with_names(["a", "b"]).unwrap(), table);
    fails(table.with_names(["a"]), &["needs 2 names", "got 1"]);
}

#[test]
fn instrument_files_are_read() {
    let file = |name| fixture(name, &plain());
    holds(
        file("sci_comma.csv"),
        &["nm", "signal"],
        &[299.87, 14.05, 300.12, 0.005],
    );
    holds(
        file("nul_header.txt"),
        &["nm", "signal"],
        &[300.5, 1.25, 301.5, 2.25],
    );
    holds(
        file("preamble.txt"),
        &["y", "x"],
        &[10.5, 77.5, 14.5, 114.5, 17.5, 141.5],
    );
    holds(file("footer.txt"), &["", ""], &[400.5, 1.5, 401.5, 2.5]);
    holds(
        file("units.csv"),
        &["ratio", "share"],
        &[0.5, 1.25, 1.5, 2.25],
    );
    let values = [9.5, 1.0, 20.0, 7.25, 2.0, 20.0, 6.0, 4.0, 30.0];
    let notes = holds(file("report.dat"), &["y", "x1", "x2"], &values);
    assert!(notes.len() == 1 && notes[0].starts_with("read lines 17 to 19 of "));
    assert!(notes[0].ends_with("report.dat: 3 rows of y, x1, x2"));
}

#[test]
fn the_names_row_is_found() {
    for (text, names) in [
        ("t,U\ns,mV\n1.5,2\n3.5,4", ["t", "U"]),
        ("t;U\n[h];[1/s]\n1,5;2\n3,5;4", ["t", "U"]),
        ("t,U\n1/s,1/m\n1.5,2\n3.5,4", ["t", "U"]),
        ("Operator,Kim\nt,U\n1.5,2\n3.5,4", ["t", "U"]),
        ("t U\n--- ---\n1.5 2\n3.5 4", ["t", "U"]),
        ("# t U\n1.5 2\n3.5 4", ["t", "U"]),
        ("A cooling trial\n# t U\n1.5 2\n3.5 4", ["t", "U"]),
        (",t,U\n0,1.5,2\n1,3.5,4", ["t", "U"]),
        ("\"a, b\",c d\n1.5,2\n3.5,4", ["a, b", "c d"]),
        ("\"a b\" \"c\"\n1.5 2\n3.5 4", ["a b", "c"]),
        ("t (s)   U (V)\n1.5 2\n3.5 4", ["t (s)", "U (V)"]),
        ("t\u{1b}[2J,U\n1.5,2\n3.5,4", ["t [2J", "U"]),
    ] {
        holds(read(text, &plain()), &names, &ROWS);
    }
}

#[test]
fn rows_are_found_among_prose() {
    for text in [
        "Date: Mon, 3 Jan\nPixels: 2\n1.5 2\n3.5 4\nElapsed: 12",
        "[Setup]\nGain=2\nRange,1,5\n[Data]\n1.5,2\n3.5,4\n[End]\nChecksum,77",
        "Gain\t2\nAverages\t10\n\n1.5\t2\n3.5\t4\n\nMean\t3",
        "Scans: 10\n>>>>>Begin Spectral Data<<<<<\n1,5\t2\n3,5\t4\n>>>>>End Spectral Data<<<<<",
        "##NPOINTS= 2\n##XYDATA= (XY..XY)\n1.5, 2\n3.5, 4\n##END=",
        "1.5 2\n3.5 4\nScan complete",
    ] {
        holds(read(text, &plain()), &["", ""], &ROWS);
    }
}

#[test]
fn no_row_is_lost_to_the_prose() {
    for (text, line) in [
        ("Notes\n1.O 2\n1.5 2\n3.5 4", "line 2"),
        ("1.O,2\nNotes\n1.5,2\n3.5,4", "line 1"),
        ("1.5,2\n3.5,4\nEnd\n5.O,6", "line 4"),
        ("1.5,2\n3.5,4\nERROR,ERROR", "line 3"),
        ("1.5\n3.5\noverflow", "line 3"),
        ("1.5,2\n\n3.5,4\n\nfailed,6", "line 5"),
        ("1.5,2\n3.5,4\n5,6\nSecond\n1,2,3\n4,5,6", "--lines"),
    ] {
        fails(read(text, &plain()), &[line]);
    }
}

#[test]
fn commas_beside_decimal_commas_need_a_header() {
    holds(read("1,2,-3", &plain()), &["", "", ""], &[1.0, 2.0, -3.0]);
    fails(
        fixture("comma_space.txt", &plain()),
        &["line 1", "2 numbers", "4 whole", "header"],
    );
    holds(read("x, y\n1,5, 2\n3,5, 4,0", &plain()), &["x", "y"], &ROWS);
    holds(
        read("a,b,c\n1,5, 2", &plain()),
        &["a", "b", "c"],
        &[1.0, 5.0, 2.0],
    );
}

#[test]
fn blocks_are_named_and_can_be_chosen() {
    let table = fixture("blocks.jdx", &plain()).unwrap();
    assert!(
        table.notes()[1].starts_with("warning: ") && table.notes()[1].contains("2 to 3, 6 to 7")
    );
    holds(
        fixture("blocks.jdx", &plain().lines(6..8)),
        &["", ""],
        &[1.5, 0.5, 2.5, 0.5],
    );
    let text = "a,b\n7,8\n9,9\nx,y\n1.5,2\n3.5,4\nDone";
    fails(
        read(text, &plain()),
        &["line 4", "--lines 2:3", "--lines 5:6"],
    );
    for reader in [
        plain().lines(4..=6),
        plain().lines(5..=6),
        plain().lines(5..),
    ] {
        holds(read(text, &reader), &["x", "y"], &ROWS);
    }
    holds(read(text, &plain().lines(6..7)), &["x", "y"], &ROWS[2..]);
    holds(read(text, &plain().lines(..3)), &["a", "b"], &[7.0, 8.0]);
    fails(read(text, &plain().lines(5..=7)), &["line 7"]);
    fails(read(text, &plain().lines(0..)), &["from 1"]);
    fails(read(text, &plain().lines(5..5)), &["5:4"]);
    fails(read(text, &plain().lines(9..)), &["has 7 lines"]);
}

#[test]
fn an_unused_column_may_hold_anything() {
    fails(
        fixture("dated.csv", &plain()),
        &["line 2", "1958-03", "--columns"],
    );
    let values = [315.7, 1958.2, 317.5, 1958.3];
    for names in [["ppm", "t"], ["c3", "2"]] {
        holds(
            fixture("dated.csv", &plain().columns(names)),
            &["ppm", "t"],
            &values,
        );
    }
    fails(
        fixture("dated.csv", &plain().columns(["T"])),
        &["\"T\"", "month, t, ppm"],
    );
    let reader = plain().columns(["x", "y"]);
    fails(read("x,x,y\n1,2,3", &reader), &["column 1 or 2"]);
    for text in [
        "when,x,y\n2024-01-01 12:00,1.5,2\n2024-01-01 12:01,3.5,4",
        "who\tx\ty\nKim, A\t1.5\t2\nLee, B\t3.5\t4\nEnd of list",
        "day x y\nMon 1.5 2\nTue 3.5 4",
        "x,y,note\n1.5,2,\n3.5,4,",
        "x,y,note\n1.5,2\n3.5,4,warm",
        "x,z,y\n1.5,,2\n3.5,oops,4",
        ",x,y\n2024-01-01,1.5,2\n2024-01-02,3.5,4",
    ] {
        holds(read(text, &reader), &["x", "y"], &ROWS);
    }
    fails(
        read("id,x,y\na,1,2\nb,3,4\nTotal,4,6", &reader),
        &["line 4", "--lines :3"],
    );
    for row in ["b,NA,NA", "b,,", "b,1", "b,1.O,2"] {
        fails(
            read(&format!("id,x,y\n{row}\na,1,2\nc,3,4"), &reader),
            &["line 2"],
        );
        fails(
            read(&format!("id,x,y\na,1,2\nc,3,4\n{row}"), &reader),
            &["line 4"],
        );
    }
    let notes = holds(
        read("id,x,y\n#1,7,8\nb,1.5,2\nc,3.5,4", &reader),
        &["x", "y"],
        &ROWS,
    );
    assert!(notes[1].contains("line 2 may be a row"));
    holds(
        read("x\ty\tz\n1.234\t2\t1.000,5", &reader),
        &["x", "y"],
        &[1234.0, 2.0],
    );
}

#[test]
fn incomplete_rows_are_dropped_only_on_request() {
    let dropping = plain().drop_incomplete(true);
    fails(
        fixture("missing.csv", &plain()),
        &["line 3", "NA", "--drop-incomplete"],
    );
    let notes = holds(
        fixture("missing.csv", &dropping),
        &["a", "b"],
        &[1.5, 2.0, 2.5, 4.0],
    );
    assert_eq!(notes[1], "warning: 1 incomplete row dropped: line 3");
    for row in [",3", "3,", "3", "NaN,3", "#N/A,3", "NA,NA", "--,--"] {
        for text in [
            format!("a,b\n1.5,2\n{row}\n3.5,4"),
            format!("a,b\n1.5,2\n3.5,4\n{row}"),
        ] {
            fails(read(&text, &plain()), &["--drop-incomplete"]);
            assert_eq!(holds(read(&text, &dropping), &["a", "b"], &ROWS).len(), 2);
        }
    }
    for row in ["1.O,3", "NA,1.O", "inf,3", "NA,2,3", "Second run"] {
        fails(
            read(&format!("a,b\n1.5,2\n{row}\n3.5,4"), &dropping),
            &["line 3"],
        );
    }
    fails(read("a,b\nNA,1\n2,NA", &dropping), &["no complete rows"]);
}
