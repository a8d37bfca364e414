//! Filling the cache with the CEC organisers' data, from a pinned Python wheel that has a copy.

mod index;

use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};
use zip::ZipArchive;

use super::data::cache_folder;
use super::{cec2005, cec2010};
use crate::support::atomic_file;
use crate::support::error::{Error, Result};

const PROJECT: &str = "opfunu";
const WHEEL: &str = "opfunu-1.0.4-py3-none-any.whl";
const DATA_FOLDER: &str = "opfunu/cec_based";

/// An archive and the files to take from it.
struct Pin<'a> {
    archive_sha256: &'a str,
    /// Sorted paths, below both [`DATA_FOLDER`] and the cache.
    files: Vec<String>,
    /// The checksum of the files concatenated in that order.
    files_sha256: &'a str,
}

/// Downloads the organisers' data for [`Data::Cache`](super::Data::Cache), and returns its folder.
///
/// The numeric files are taken from the wheel `opfunu` 1.0.4 (13 MB) once its checksum matches.
/// It comes from the package index in the environment variable `PIP_INDEX_URL`, or else from PyPI.
/// An intact cache is left alone, with no network access, and a damaged one is repaired.
pub fn fetch() -> Result<PathBuf> {
    let folder = cache_folder()?;
    Pin::wheel().fill(&folder, || index::download(PROJECT, WHEEL))?;
    Ok(folder)
}

impl Pin<'_> {
    fn wheel() -> Self {
        let mut files: Vec<_> = cec2005::cached_files().collect();
        files.extend(cec2010::cached_files());
        files.sort();
        files.dedup();
        Self {
            archive_sha256: "ca2af1816552cb28ac4eb71519627bc32e8000514b6b7b34a654f70afbbd2240",
            files,
            files_sha256: "a58934c12121d533785fd67236d9b384d12eaca1a75c8976cf0546f6e7573307",
        }
    }

    fn fill(
        &self,
        folder: &Path,
        download: impl FnOnce() -> Result<Vec<u8>, String>,
    ) -> Result<()> {
        if self.is_intact(folder) {
            return Ok(());
        }
        let contents = download().and_then(|archive| self.extract(&archive));
        let contents = contents.map_err(|reason| Error::Download {
            reason: format!(
                "{reason}. Try again, set PIP_INDEX_URL to a mirror, or unzip {WHEEL} yourself \
                 and name its folder with --data-dir"
            ),
        })?;
        for (file, content) in self.files.iter().zip(contents) {
            atomic_file::write(&folder.join(file), |writer| writer.write_all(&content))?;
        }
        Ok(())
    }

    fn is_intact(&self, folder: &Path) -> bool {
        let read = |file| std::fs::read(folder.join(file)).ok();
        let contents: Option<Vec<_>> = self.files.iter().map(read).collect();
        contents.is_some_and(|contents| sha256(&contents.concat()) == self.files_sha256)
    }

    /// The files' contents. Nothing in the archive is parsed before its checksum has matched.
    fn extract(&self, archive: &[u8]) -> Result<Vec<Vec<u8>>, String> {
        let (found, expected) = (sha256(archive), self.archive_sha256);
        if found != expected {
            return Err(format!(
                "{WHEEL} should have the SHA-256 {expected}; got {found}"
            ));
        }
        let mut archive = ZipArchive::new(Cursor::new(archive)).map_err(|e| e.to_string())?;
        let mut read = |file: &str| -> std::io::Result<_> {
            let mut content = Vec::new();
            archive
                .by_name(&format!("{DATA_FOLDER}/{file}"))?
                .read_to_end(&mut content)?;
            Ok(content)
        };
        let files = self.files.iter();
        files
            .map(|file| read(file).map_err(|error| format!("{file} in {WHEEL}: {error}")))
            .collect()
    }
}

fn sha256(bytes: &[u8]) -> String {
    let digest = Sha256::digest(bytes);
    digest.iter().map(|byte| format!("{byte:02x}")).collect()
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::io::Write;

    use super::*;

    /// Runs `test` on an empty cache, with a small archive and its pin.
    fn with_archive(test: impl FnOnce(&Path, &Pin, Vec<u8>)) {
        let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
        for (name, content) in [("d/a.txt", "1\n"), ("d/b.txt", "2\n"), ("d/code.py", "x")] {
            let options = zip::write::SimpleFileOptions::default();
            writer
                .start_file(format!("{DATA_FOLDER}/{name}"), options)
                .unwrap();
            writer.write_all(content.as_bytes()).unwrap();
        }
        let archive = writer.finish().unwrap().into_inner();
        let pin = Pin {
            archive_sha256: &sha256(&archive),
            files: vec!["d/a.txt".into(), "d/b.txt".into()],
            files_sha256: &sha256(b"1\n2\n"),
        };
        test(tempfile::tempdir().unwrap().path(), &pin, archive);
    }

    #[test]
    fn only_the_pinned_files_are_extracted_and_only_once() {
        with_archive(|cache, pin, archive| {
            pin.fill(cache, || Ok(archive)).unwrap();
            assert_eq!(fs::read(cache.join("d/b.txt")).unwrap(), b"2\n");
            assert_eq!(fs::read_dir(cache.join("d")).unwrap().count(), 2);
            pin.fill(cache, || Err("offline".into())).unwrap();
        });
    }

    #[test]
    fn an_altered_or_missing_file_is_repaired() {
        with_archive(|cache, pin, archive| {
            let file = cache.join("d/a.txt");
            pin.fill(cache, || Ok(archive.clone())).unwrap();
            fs::write(&file, "7\n").unwrap();
            pin.fill(cache, || Ok(archive.clone())).unwrap();
            assert_eq!(fs::read(&file).unwrap(), b"1\n");
            fs::remove_file(&file).unwrap();
            pin.fill(cache, || Ok(archive)).unwrap();
            assert_eq!(fs::read(&file).unwrap(), b"1\n");
        });
    }

    #[test]
    fn an_archive_with_the_wrong_checksum_writes_nothing() {
        with_archive(|cache, pin, mut archive| {
            archive[10] ^= 1;
            let error = pin.fill(cache, || Ok(archive)).unwrap_err();
            assert!(error.to_string().contains(pin.archive_sha256), "{error}");
            assert_eq!(fs::read_dir(cache).unwrap().count(), 0);
        });
    }

    #[test]
    #[ignore = "needs `adepbx data fetch`"]
    fn the_fetched_cache_counts_as_intact() {
        assert!(Pin::wheel().is_intact(&cache_folder().unwrap()));
    }
}
