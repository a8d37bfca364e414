//! Reads a text file, detecting its encoding.

use std::fs::File;
use std::io::Read;
use std::path::Path;

/// The error is the reason of an [`Error::File`](crate::Error::File).
type Decoded<T> = Result<T, String>;

/// The number of leading bytes that the encoding is detected from.
const PROBE_BYTES: usize = 4096;

const SAVE_AS_TEXT: &str = "save it as plain text or CSV, in UTF-8";
const SIGNATURES: [(&[u8], &str); 7] = [
    (b"PK\x03\x04", "a workbook (xlsx, ods) or a zip archive"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook (xls)"),
    (b"\x1f\x8b", "compressed with gzip"),
    (b"\x93NUMPY", "a NumPy array (npy)"),
    (b"%PDF-", "a PDF document"),
    (b"\xff\xfe\0\0", "in UTF-32"),
    (b"\0\0\xfe\xff", "in UTF-32"),
];

/// The text of a file of at most `limit` bytes, with every line ending in a line feed alone.
pub(crate) fn read(path: &Path, limit: u64) -> Decoded<String> {
    decode(read_bytes(path, limit)?).map(with_line_feeds)
}

/// Decodes as [`read`] does, but also takes text with zero bytes, which otherwise mark a binary
/// file. Instruments pad the fields of a header with them.
#[cfg(feature = "tables")]
pub(crate) fn decode_padded(bytes: Vec<u8>) -> Decoded<String> {
    let is_text = |byte: &u8| *byte >= b' ' || b"\0\t\n\r\x1a".contains(byte);
    // In UTF-16 and UTF-32 a zero byte follows every digit.
    let is_number = |pair: &[u8]| pair[0].is_ascii_digit() && pair[1] != 0;
    let is_padded =
        bytes.contains(&0) && bytes.iter().all(is_text) && bytes.windows(2).any(is_number);
    let padded = is_padded.then(|| from_legacy(&bytes));
    decode(bytes)
        .or_else(|reason| padded.ok_or(reason))
        .map(with_line_feeds)
}

/// Any run of carriage returns before a line feed is part of one line end. Windows writes CR CR LF
/// when a program sends CR LF to a file in text mode.
fn with_line_feeds(text: String) -> String {
    if !text.contains('\r') {
        return text;
    }
    // The bytes are rewritten in place, because a copy of a large file may not fit in memory.
    let mut bytes = text.into_bytes();
    let (mut length, mut returns) = (0, 0);
    for index in 0..bytes.len() {
        let byte = bytes[index];
        if byte == b'\n' {
            length -= returns;
        }
        returns = if byte == b'\r' { returns + 1 } else { 0 };
        bytes[length] = if byte == b'\r' { b'\n' } else { byte };
        length += 1;
    }
    bytes.truncate(length);
    String::from_utf8(bytes).expect("only ASCII bytes were changed")
}

pub(crate) fn read_bytes(path: &Path, limit: u64) -> Decoded<Vec<u8>> {
    crate::support::platform::check_files("Problem::wgsl or Table::new, with the contents")?;
    let unreadable = |error| format!("cannot be read: {error}");
    let file = File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    if size > limit {
        let mebibytes = limit >> 20;
        return Err(format!("has {size} bytes; the limit is {mebibytes} MiB"));
    }
    let mut bytes = Vec::new();
    (bytes.try_reserve_exact(size as usize))
        .map_err(|_| format!("has {size} bytes, which do not fit in memory"))?;
    // A pipe reports no size.
    let mut limited = file.take(limit + 1);
    limited.read_to_end(&mut bytes).map_err(unreadable)?;
    match limited.limit() {
        0 => Err(format!("is longer than the limit of {} MiB", limit >> 20)),
        _ => Ok(bytes),
    }
}

fn decode(bytes: Vec<u8>) -> Decoded<String> {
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

/// Detects UTF-16 and its byte order, from a byte-order mark or else from ASCII's zero high bytes.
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

fn from_utf16(bytes: &[u8], order: fn([u8; 2]) -> u16) -> Decoded<String> {
    let (pairs, []) = bytes.as_chunks::<2>() else {
        return Err(format!("is binary, or UTF-16 cut short; {SAVE_AS_TEXT}"));
    };
    let characters = char::decode_utf16(pairs.iter().copied().map(order));
    let characters = characters.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER));
    Ok(characters.collect())
}

/// Decodes bytes that are not UTF-8 as Latin-1. The true code page does not matter: only names and
/// comments have such bytes, and single-byte pages agree on digits and the non-breaking space.
fn from_legacy(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len() + PROBE_BYTES);
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().copied().map(char::from));
    }
    text
}
