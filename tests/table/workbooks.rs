//! Workbooks. Each fixture has a sheet of notes, and `Growth` with a title above its table.

use std::io::Write;

use adepbx::{Result, Table, TableReader};

fn read(extension: &str, reader: TableReader) -> Result<Table> {
    let folder = env!("CARGO_MANIFEST_DIR");
    reader.read(format!("{folder}/tests/fixtures/tables/growth.{extension}"))
}

#[test]
fn times_dates_and_cached_formulas_are_read_from_the_sheet_with_the_columns() {
    for extension in ["xlsx", "xls", "ods"] {
        let table = read(
            extension,
            TableReader::new().columns(["when", "elapsed", "od"]),
        )
        .unwrap();
        let rows = [
            [0.0, 0.0, 0.125],
            [900.0, 900.0, 0.25],
            [90000.0, 90000.0, 1.234],
        ];
        assert_eq!(table.values(), rows.as_flattened(), "{extension}");
        let summary = &table.notes()[0];
        assert!(
            summary.contains("lines 4 to 6") && summary.contains("sheet \"Growth\""),
            "{summary}"
        );
    }
}

#[test]
fn a_sheet_is_chosen_by_name_or_position() {
    for extension in ["xlsx", "xls", "ods"] {
        let message = |reader| read(extension, reader).unwrap_err().to_string();
        assert!(
            message(TableReader::new()).contains("\"Notes\", \"Growth\"; choose one with --sheet")
        );
        assert!(message(TableReader::new().sheet("Plate")).contains("no sheet \"Plate\""));
        for sheet in ["growth", "2"] {
            let table = read(extension, TableReader::new().sheet(sheet)).unwrap();
            assert_eq!(table.names(), ["when", "elapsed", "od"]);
        }
    }
}

#[test]
fn a_text_file_has_no_sheets() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "x,y\n1,2\n").unwrap();
    let error = TableReader::new().sheet("1").read(&file).unwrap_err();
    assert!(error.to_string().contains("not a workbook"));
}

#[test]
fn a_large_workbook_is_refused_before_it_is_unpacked() {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    zip.start_file("content.xml", zip::write::SimpleFileOptions::default())
        .unwrap();
    zip.write_all(b"<a/>").unwrap();
    let mut bytes = zip.finish().unwrap().into_inner();
    // The unpacked size is 24 bytes into the file's entry in the directory.
    let entry = bytes.windows(4).position(|it| it == b"PK\x01\x02").unwrap();
    bytes[entry + 24..entry + 28].copy_from_slice(&(1u32 << 29).to_le_bytes());
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    assert!(
        Table::read(&file)
            .unwrap_err()
            .to_string()
            .contains("256 MiB")
    );
}
