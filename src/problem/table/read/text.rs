//! From a file's bytes to numbered lines.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::Reading;

const MAX_FILE_BYTES: u64 = 1 << 30;
const MAX_LINE_BYTES: usize = 1 << 24;
/// How much of the file's start decides its encoding.
const PROBE_BYTES: usize = 4096;

const SAVE_AS_TEXT: &str = "save it as CSV in UTF-8";
const SIGNATURES: [(&[u8], &str); 7] = [
    (b"PK\x03\x04", "a workbook (xlsx, ods) or a zip archive"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook (xls)"),
    (b"\x1f\x8b", "compressed with gzip"),
    (b"\x93NUMPY", "a NumPy array (npy)"),
    (b"%PDF-", "a PDF document"),
    (b"\xff\xfe\0\0", "in UTF-32"),
    (b"\0\0\xfe\xff", "in UTF-32"),
];

#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    /// Counted from 1.
    pub number: usize,
    pub text: &'a str,
}

impl Line<'_> {
    pub fn fault(self, reason: impl std::fmt::Display) -> String {
        format!("line {}: {reason}", self.number)
    }

    pub fn is_comment(self) -> bool {
        let text = trim(self.text);
        let marked = text.starts_with(['#', '%']) || text.starts_with("//");
        marked && !starts_with_spreadsheet_error(text)
    }

    /// Whether it holds more than blanks, bare separators or a comment.
    pub fn has_content(self) -> bool {
        let is_filler = |c| is_blank(c) || matches!(c, ',' | ';' | '"');
        !self.text.chars().all(is_filler) && !self.is_comment()
    }
}

/// `#N/A`, `#DIV/0!` and the `####` of a narrow column stand for data, so they start no comment.
fn starts_with_spreadsheet_error(text: &str) -> bool {
    let cell = text.split([',', ';', '\t', ' ']).next().unwrap_or(text);
    let shouts = cell.ends_with(['!', '?']) && !cell.contains(char::is_lowercase);
    let overflows = cell.len() > 2 && text.trim_start_matches('#').starts_with([',', ';', '\t']);
    shouts || overflows || matches!(cell, "#N/A" | "#NV" | "#N/D" | "#N/B" | "#Н/Д")
}

pub(super) fn lines(text: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    let numbered = text.split('\n').zip(1..);
    numbered.map(|(text, number)| Line { number, text })
}

/// Spaces of every kind, byte-order marks and the end-of-file mark of DOS.
pub(super) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

pub(super) fn trim(text: &str) -> &str {
    text.trim_matches(is_blank)
}

/// The start of `text`, quoted and escaped for a message.
pub(super) fn quote(text: &str) -> String {
    let text = trim(text);
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// The file's text, with every line ending in a line feed alone.
pub(super) fn load(path: &Path) -> Reading<String> {
    let mut text = decode(read_bytes(path)?)?;
    if text.contains('\r') {
        let mut previous = '\n';
        text.retain(|c| (std::mem::replace(&mut previous, c), c) != ('\r', '\n'));
        text = text.replace('\r', "\n");
    }
    if let Some(line) = lines(&text).find(|line| line.text.len() > MAX_LINE_BYTES) {
        let size = line.text.len();
        return Err(line.fault(format!("has {size} bytes; the limit for a line is 16 MiB")));
    }
    Ok(text)
}

fn read_bytes(path: &Path) -> Reading<Vec<u8>> {
    let unreadable = |error| format!("cannot be read: {error}");
    let file = File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    if size > MAX_FILE_BYTES {
        return Err(format!("has {size} bytes; the limit for a table is 1 GiB"));
    }
    let mut bytes = Vec::with_capacity(size as usize);
    // A pipe reports no size.
    let mut limited = file.take(MAX_FILE_BYTES + 1);
    limited.read_to_end(&mut bytes).map_err(unreadable)?;
    match limited.limit() {
        0 => Err("is longer than the limit for a table, 1 GiB".into()),
        _ => Ok(bytes),
    }
}

fn decode(bytes: Vec<u8>) -> Reading<String> {
    if let Some((_, kind)) = SIGNATURES.iter().find(|(mark, _)| bytes.starts_with(mark)) {
        return Err(format!("is {kind}; {SAVE_AS_TEXT}"));
    }
    let text = match utf16_order(&bytes) {
        Some(order) => from_utf16(&bytes, order)?,
        None => String::from_utf8(bytes).unwrap_or_else(|error| from_legacy(error.as_bytes())),
    };
    match text.bytes().take(PROBE_BYTES).any(|byte| byte == 0) {
        true => Err(format!("holds binary data, not text; {SAVE_AS_TEXT}")),
        false => Ok(text),
    }
}

/// Without a mark, UTF-16 shows in the zero byte that each digit has on the same side.
fn utf16_order(bytes: &[u8]) -> Option<fn([u8; 2]) -> u16> {
    let (pairs, _) = bytes[..bytes.len().min(PROBE_BYTES)].as_chunks::<2>();
    let zeros = |side: usize| pairs.iter().filter(|pair| pair[side] == 0).count();
    match pairs.first()? {
        [0xff, 0xfe] => Some(u16::from_le_bytes),
        [0xfe, 0xff] => Some(u16::from_be_bytes),
        _ if zeros(1) > zeros(0) + pairs.len() / 8 => Some(u16::from_le_bytes),
        _ if zeros(0) > zeros(1) + pairs.len() / 8 => Some(u16::from_be_bytes),
        _ => None,
    }
}

fn from_utf16(bytes: &[u8], order: fn([u8; 2]) -> u16) -> Reading<String> {
    let (pairs, []) = bytes.as_chunks::<2>() else {
        return Err(format!("is binary, or UTF-16 cut short; {SAVE_AS_TEXT}"));
    };
    let characters = char::decode_utf16(pairs.iter().copied().map(order));
    let characters = characters.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER));
    Ok(characters.collect())
}

/// Takes stray bytes as Latin-1. The code page does not matter: names are not kept, and the
/// single-byte pages agree on digits and on the non-breaking space.
fn from_legacy(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len() + PROBE_BYTES);
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().copied().map(char::from));
    }
    text
}
