//! The file around a checkpoint: a preamble, a CBOR header, the payload and a CRC-32.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::{Header, migration, stored};
use crate::support::atomic_file;
use crate::support::error::{Error, Result};
use crate::support::stored::{Loaded, Stored};

const MAGIC: &[u8; 8] = b"ADEPBXCK";
const VERSION: u32 = migration::STEPS.len() as u32 + 1;

/// The magic, the version, and the lengths of the header and the payload.
const PREAMBLE_BYTES: usize = 8 + 4 + 8 + 8;

/// Writes the file, with the `length` bytes that `payload` passes to its sink.
pub(super) fn write(
    path: &Path,
    header: &Header,
    length: usize,
    payload: impl FnOnce(&mut dyn FnMut(&[u8]) -> io::Result<()>) -> io::Result<()>,
) -> Result<()> {
    let written = atomic_file::write(path, |file| {
        let encoded = stored::Header::to_bytes(header);
        let mut checksum = crc32fast::Hasher::new();
        let mut sink = |bytes: &[u8]| {
            checksum.update(bytes);
            file.write_all(bytes)
        };
        sink(MAGIC)?;
        sink(&VERSION.to_le_bytes())?;
        sink(&(encoded.len() as u64).to_le_bytes())?;
        sink(&(length as u64).to_le_bytes())?;
        sink(&encoded)?;
        payload(&mut sink)?;
        file.write_all(&checksum.finalize().to_le_bytes())
    });
    // An engine's error travels through the writer as an I/O error.
    written.map_err(|error| match error {
        Error::Write { path, source } => source
            .downcast()
            .unwrap_or_else(|source| Error::Write { path, source }),
        other => other,
    })
}

/// The header and the payload of a whole, unaltered file.
pub(super) fn read(path: &Path) -> Result<(Header, Vec<u8>)> {
    let refuse = |reason: String| Error::file(path, reason);
    let unreadable = |error: io::Error| refuse(format!("cannot be read: {error}"));
    let mut file = File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    let mut bytes = Vec::new();
    file.by_ref()
        .take(PREAMBLE_BYTES as u64)
        .read_to_end(&mut bytes)
        .map_err(unreadable)?;
    if !bytes.starts_with(&MAGIC[..bytes.len().min(MAGIC.len())]) {
        return Err(refuse("is not an adepbx checkpoint".into()));
    }
    if bytes.len() < PREAMBLE_BYTES {
        return Err(refuse(format!("is truncated: it has only {size} bytes")));
    }
    let number = |range: std::ops::Range<usize>| {
        bytes[range]
            .iter()
            .rev()
            .fold(0, |high, &byte| high << 8 | u64::from(byte))
    };
    let (version, header_bytes, payload_bytes) = (number(8..12), number(12..20), number(20..28));
    if !(1..=u64::from(VERSION)).contains(&version) {
        return Err(refuse(format!(
            "has format version {version}, and this release reads versions 1 to {VERSION}"
        )));
    }
    let expected = header_bytes
        .saturating_add(payload_bytes)
        .saturating_add(PREAMBLE_BYTES as u64 + 4);
    if size != expected {
        let cause = if size < expected {
            "truncated"
        } else {
            "altered"
        };
        return Err(refuse(format!(
            "is {cause}: it has {size} bytes and should have {expected}"
        )));
    }
    file.read_to_end(&mut bytes).map_err(unreadable)?;
    let stored = bytes.split_off(bytes.len() - 4);
    if bytes.len() as u64 + 4 != expected || stored != crc32fast::hash(&bytes).to_le_bytes() {
        return Err(refuse("is altered: its checksum does not match".into()));
    }
    let end = PREAMBLE_BYTES + header_bytes as usize;
    let header = decode(&bytes[PREAMBLE_BYTES..end], version as usize).map_err(|error| {
        refuse(format!(
            "has a header that this release cannot read: {error}"
        ))
    })?;
    bytes.drain(..end);
    Ok((header, bytes))
}

fn decode(bytes: &[u8], version: usize) -> Loaded<Header> {
    let (steps, mut migrated) = (&migration::STEPS[version - 1..], Vec::new());
    let mut bytes = bytes;
    if !steps.is_empty() {
        let mut tree = crate::support::stored::read(&mut bytes)?;
        steps
            .iter()
            .try_for_each(|step| step(&mut tree))
            .ok_or("a field is missing")?;
        crate::support::stored::write(&tree, &mut migrated);
        bytes = &migrated;
    }
    stored::Header::load(&mut bytes)
}
