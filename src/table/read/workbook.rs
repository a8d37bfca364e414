//! Turns one sheet of a workbook (xlsx, xlsb, xls, ods) into comma-separated text, a line for each
//! row, so that the rules for text files apply and a line's number is the row's.

use std::io::Cursor;

use calamine::{Data, Reader, SheetType, SheetVisible, Sheets};

use super::schema::{count_wanted, is_value};
use super::text::{list, quote, trim};
use super::{Parsed, TableReader};

/// The limit on a workbook's unpacked size, and on a sheet's text.
const MAX_BYTES: u64 = 1 << 28;
const ADVICE: &str = "save the sheet as CSV";

/// A cell that is not empty: its row, column and text.
type Cell = (u32, u32, String);

pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

/// The text and the name of the sheet that `reader` names, or of the only one that can be meant.
pub(super) fn load(bytes: &[u8], reader: &TableReader) -> Parsed<(String, String)> {
    let archive = zip::ZipArchive::new(Cursor::new(bytes)).ok();
    let unpacked = archive.and_then(|archive| archive.decompressed_size());
    check_size(unpacked.unwrap_or(bytes.len() as u128))?;
    let mut book = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(|_| {
        format!("is not a workbook (xlsx, xls, ods), or is damaged, too large or has a password; {ADVICE}")
    })?;
    let mut sheets = book.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    if let Some(wanted) = &reader.sheet {
        let named = sheets
            .iter()
            .find(|it| it.name.to_lowercase() == wanted.to_lowercase());
        let placed = || sheets.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
        let Some(sheet) = named.or_else(placed) else {
            let names = list(sheets.iter().map(|sheet| quote(&sheet.name)), 20);
            return Err(format!(
                "has no sheet {}; its sheets are {names}",
                quote(wanted)
            ));
        };
        return Ok((to_text(cells(&mut book, &sheet.name)?)?, sheet.name.clone()));
    }
    let (mut best, mut names) = (None, Vec::new());
    for sheet in sheets
        .iter()
        .filter(|it| it.visible == SheetVisible::Visible)
    {
        let cells = cells(&mut book, &sheet.name)?;
        let texts: Vec<_> = cells.iter().map(|cell| trim(&cell.2)).collect();
        let matches = count_wanted(&texts, reader.wanted());
        let most = best.as_ref().map(|(most, _)| *most);
        if texts.iter().any(|text| is_value(text)) && Some(matches) >= most {
            if Some(matches) > most {
                (best, names) = (Some((matches, cells)), Vec::new());
            }
            names.push(&sheet.name);
        }
    }
    match (best, &names[..]) {
        (Some((_, cells)), &[name]) => Ok((to_text(cells)?, name.clone())),
        (None, _) => Err("has no visible sheet with numbers".into()),
        _ => Err(format!(
            "has numbers on the sheets {}; choose one with --sheet, or {ADVICE}",
            list(names.iter().map(|name| quote(name)), 20)
        )),
    }
}

fn check_size(bytes: u128) -> Parsed<()> {
    match bytes > MAX_BYTES.into() {
        true => Err(format!(
            "unpacks to {bytes} bytes or more; the limit for a workbook is 256 MiB, so {ADVICE}"
        )),
        false => Ok(()),
    }
}

fn cells(book: &mut Sheets<Cursor<&[u8]>>, name: &str) -> Parsed<Vec<Cell>> {
    let unreadable = |error: &dyn std::fmt::Display| {
        format!("sheet {} cannot be read: {error}; {ADVICE}", quote(name))
    };
    let mut cells = Vec::new();
    let mut push =
        |row, column, data: &Data| cells.extend(spell(data).map(|text| (row, column, text)));
    if let Sheets::Xlsx(book) = book {
        // A range would hold every empty cell up to the farthest stray one.
        let mut reader = book
            .worksheet_cells_reader(name)
            .map_err(|it| unreadable(&it))?;
        while let Some(cell) = reader.next_cell().map_err(|it| unreadable(&it))? {
            let (row, column) = cell.get_position();
            push(row, column, &cell.get_value().clone().into());
        }
    } else {
        let range = book.worksheet_range(name).map_err(|it| unreadable(&it))?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, data) in range.used_cells() {
            push(top + row as u32, left + column as u32, data);
        }
    }
    Ok(cells)
}

/// A cell's stored value, whatever digits its format shows. For a formula it is the cached result.
fn spell(data: &Data) -> Option<String> {
    let text = match data {
        Data::Float(value) => format!("{value:?}").trim_end_matches(".0").into(),
        // A time with no date counts from the workbook's epoch, so its days are few.
        Data::DateTime(time) if time.is_duration() || time.as_f64() < 366.0 => {
            let sign = if time.as_f64() < 0.0 { "-" } else { "" };
            let micro = (time.as_f64().abs() * 86_400e6).round() as u64;
            let (minutes, seconds) = (micro / 60_000_000, (micro % 60_000_000) as f64 / 1e6);
            format!("{sign}{}:{:02}:{seconds:09.6}", minutes / 60, minutes % 60)
        }
        Data::DateTime(time) => {
            let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
            let text =
                format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}.{milli:03}");
            text.trim_end_matches(".000").into()
        }
        other => other.to_string().replace(['\n', '\r'], " "),
    };
    (!trim(&text).is_empty()).then_some(text)
}

fn to_text(mut cells: Vec<Cell>) -> Parsed<String> {
    cells.sort_by_key(|cell| (cell.0, cell.1));
    let left = cells.iter().map(|cell| cell.1).min().unwrap_or(0);
    let right = cells.iter().map(|cell| cell.1).max().unwrap_or(0);
    let (mut text, mut line) = (String::new(), 0);
    for row in cells.chunk_by(|one, other| one.0 == other.0) {
        let blank = row[0].0 - std::mem::replace(&mut line, row[0].0);
        check_size(text.len() as u128 + u128::from(blank) + u128::from(right))?;
        text.extend(std::iter::repeat_n('\n', blank as usize));
        let mut place = left;
        for (_, column, cell) in row {
            let commas = column - std::mem::replace(&mut place, *column);
            text.extend(std::iter::repeat_n(',', commas as usize));
            match cell.contains([',', '"']) {
                true => text.extend(["\"", &cell.replace('"', "\"\""), "\""]),
                false => text.push_str(cell),
            }
        }
        // Trailing commas mark the last cells as empty, and not the row as cut short.
        text.extend(std::iter::repeat_n(',', (right - place).min(256) as usize));
    }
    Ok(text)
}
