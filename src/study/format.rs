//! The stored forms of a campaign's settings and cells.
//!
//! The settings are JSON, for people to read. A cell is [`MAGIC`], the version and the CRC-32 of
//! the rest (four bytes each, low byte first), and then CBOR, which keeps every float exactly.
//! A cell is the runs of one algorithm (an entry) on one function.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::cell::Record;
use super::settings::Settings;
use super::stored;
use crate::Algorithm;
use crate::support::stored::{Stored, read, write};

const VERSION: u32 = 1;

/// The version of a cell of today's `auto`. Each version is another method, in the same layout.
const AUTO_VERSION: u32 = 3;

const FORMAT: &str = "adepbx campaign";
const MAGIC: &[u8] = b"adepbx cell\n";

pub(super) fn write_settings(settings: &Settings, out: &mut dyn Write) -> io::Result<()> {
    let settings = stored::Settings::to_bytes(settings);
    let settings: Value = read(&mut &settings[..]).map_err(io::Error::other)?;
    let document = json!({ "format": FORMAT, "version": VERSION, "settings": settings });
    writeln!(out, "{document:#}")
}

pub(super) fn read_settings(bytes: &[u8]) -> Result<Settings, String> {
    let refuse = |cause: String| {
        format!("it is damaged, or not an {FORMAT} ({cause}): choose another folder")
    };
    let document: Value =
        serde_json::from_slice(bytes).map_err(|error| refuse(error.to_string()))?;
    let version = document["version"]
        .as_u64()
        .filter(|_| document["format"] == FORMAT);
    let version = version.ok_or_else(|| refuse("no format and version".into()))?;
    check_version(version, VERSION)?;
    let mut settings = Vec::new();
    write(&document["settings"], &mut settings);
    stored::Settings::load(&mut &settings[..]).map_err(refuse)
}

pub(super) fn write_record(record: &Record, out: &mut dyn Write) -> io::Result<()> {
    let body = stored::Record::to_bytes(record);
    out.write_all(MAGIC)?;
    let version = match record.algorithm {
        Algorithm::Auto(_) => record.earlier_auto.unwrap_or(AUTO_VERSION),
        _ => VERSION,
    };
    out.write_all(&version.to_le_bytes())?;
    out.write_all(&crc32fast::hash(&body).to_le_bytes())?;
    out.write_all(&body)
}

pub(super) fn read_record(bytes: &[u8]) -> Result<Record, String> {
    let damaged = |cause: &str| format!("the cell is damaged ({cause}): delete it to run it again");
    let header = || {
        let (version, rest) = bytes.strip_prefix(MAGIC)?.split_first_chunk()?;
        let (checksum, body) = rest.split_first_chunk()?;
        let [version, checksum] = [*version, *checksum].map(u32::from_le_bytes);
        Some((version, checksum, body))
    };
    let (version, checksum, body) = header().ok_or_else(|| damaged("no header"))?;
    check_version(version.into(), AUTO_VERSION)?;
    if crc32fast::hash(body) != checksum {
        return Err(damaged("wrong checksum"));
    }
    let mut record = stored::Record::load(&mut &*body).map_err(|error| damaged(&error))?;
    match record.algorithm {
        Algorithm::Auto(_) => record.earlier_auto = (version < AUTO_VERSION).then_some(version),
        _ => check_version(version.into(), VERSION)?,
    }
    let checkpoints = record.settings.checkpoints().len();
    let whole = record.runs.len() == record.settings.runs
        && (record.runs.iter()).all(|run| run.checkpoint_errors.len() == checkpoints);
    whole
        .then_some(record)
        .ok_or_else(|| damaged("results are missing"))
}

fn check_version(version: u64, latest: u32) -> Result<(), String> {
    match (1..=u64::from(latest)).contains(&version) {
        true => Ok(()),
        false => Err(format!(
            "it has format version {version}, and this release reads up to version {latest}: use a \
             newer adepbx, or another folder"
        )),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_float_survives_storage_bit_for_bit() {
        let stored = include_bytes!("../../tests/fixtures/campaign_v1/cells/f01-adepbx.cell");
        let mut record = read_record(stored).unwrap();
        for value in [
            f64::NAN,
            f64::INFINITY,
            -f64::INFINITY,
            -0.0,
            5e-324,
            0.1 + 0.2,
        ] {
            record.runs[0].error = value;
            let mut bytes = Vec::new();
            write_record(&record, &mut bytes).unwrap();
            let read = read_record(&bytes).unwrap().runs[0].error;
            assert_eq!(read.to_bits(), value.to_bits());
        }
    }
}
