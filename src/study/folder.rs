//! A campaign's folder: its settings, finished cells and reports.
//! A cell is the runs of one algorithm (an entry) on one function.

use std::fs::{self, File, TryLockError};
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use super::cell::Record;
use super::settings::Settings;
use super::setup::Setup;
use super::{Cell, Results, format, report};
use crate::support::atomic_file;
use crate::{Error, Result};

const SETTINGS: &str = "campaign.json";
const CELLS: &str = "cells";
const LOCK: &str = ".adepbx.lock";

/// The most bytes read. No valid file is nearly as large, and a truncated one fails to parse.
const MAX_FILE_BYTES: u64 = 64 << 20;

/// A locked folder, which no other campaign can open until this value is dropped.
pub(super) struct Folder {
    path: PathBuf,
    lock: File,
}

impl Folder {
    /// Claims a new folder, or checks an existing one against `settings`, after adopting its seed
    /// if `adopt_seed` is set.
    pub fn open(path: &Path, settings: &mut Settings, adopt_seed: bool) -> Result<Self> {
        if path.as_os_str().is_empty() {
            return Err(Error::setting("folder", "must be a path; got \"\""));
        }
        if path.exists() && !path.is_dir() {
            return Err(Error::file(path, "it is a file, not a folder"));
        }
        // Checked once before locking, so that a refused folder is left as it was, and once after,
        // since another campaign may have claimed it in between.
        stored_settings(path)?;
        let folder = Self {
            path: path.to_owned(),
            lock: lock(path)?,
        };
        let Some(stored) = stored_settings(path)? else {
            atomic_file::write(&path.join(SETTINGS), |out| {
                format::write_settings(settings, out)
            })?;
            return Ok(folder);
        };
        if adopt_seed {
            settings.seed = stored.seed;
        }
        match settings.difference(&stored) {
            Some(difference) => Err(mismatch(path, &difference)),
            None => Ok(folder),
        }
    }

    /// Loads the cells that are already finished.
    pub fn load(&self, setup: &Setup) -> Result<Vec<Cell>> {
        let mut cells = Vec::new();
        for job in setup.jobs() {
            let path = self.cell_path(job.function, &setup.entries[job.entry].key());
            let Some(bytes) = read(&path)? else { continue };
            let record =
                format::read_record(&bytes).map_err(|reason| Error::file(&path, reason))?;
            if let Some(conflict) = setup.conflict(job, &record) {
                return Err(mismatch(&path, &conflict));
            }
            cells.push(setup.cell(job, record));
        }
        Ok(cells)
    }

    pub fn save(&self, record: &Record) -> Result<()> {
        let path = self.cell_path(record.function, &record.key);
        atomic_file::write(&path, |out| format::write_record(record, out))
    }

    pub fn write_reports(&self, results: &Results) -> Result<()> {
        report::FILES.iter().try_for_each(|(name, write)| {
            atomic_file::write(&self.path.join(name), |out| write(results, out))
        })
    }

    /// Settings are hashed, because their text makes no portable file name.
    fn cell_path(&self, function: usize, key: &str) -> PathBuf {
        let entry = match key.split_once(':') {
            Some((name, settings)) => {
                format!("{name}-{:08x}", crc32fast::hash(settings.as_bytes()))
            }
            None => key.to_owned(),
        };
        self.path
            .join(CELLS)
            .join(format!("f{function:02}-{entry}.cell"))
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        // Closing is not enough while a child process that is starting shares the descriptor.
        let _ = self.lock.unlock();
    }
}

fn mismatch(path: &Path, difference: &str) -> Error {
    let advice = "use the same settings, or another folder";
    let reason = format!("it belongs to another campaign: {difference}; {advice}");
    Error::file(path, reason)
}

/// `None` if the folder holds no campaign, and no file that a campaign would overwrite.
pub(super) fn stored_settings(folder: &Path) -> Result<Option<Settings>> {
    // A campaign writes its settings first, so look for them last.
    let mut names = report::FILES.iter().map(|&(name, _)| name).chain([CELLS]);
    let taken = names.find(|name| folder.join(name).symlink_metadata().is_ok());
    let path = folder.join(SETTINGS);
    match (read(&path)?, taken) {
        (Some(bytes), _) => {
            (format::read_settings(&bytes).map(Some)).map_err(|reason| Error::file(&path, reason))
        }
        (None, Some(name)) => Err(Error::file(
            folder,
            format!(
                "it has no {SETTINGS}, yet holds {name}, which a campaign would overwrite: choose \
                 another folder"
            ),
        )),
        (None, None) => Ok(None),
    }
}

fn read(path: &Path) -> Result<Option<Vec<u8>>> {
    let mut bytes = Vec::new();
    match File::open(path).and_then(|file| file.take(MAX_FILE_BYTES).read_to_end(&mut bytes)) {
        Ok(_) => Ok(Some(bytes)),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(Error::file(path, error)),
    }
}

/// The system frees the lock however the process ends, so a kill leaves nothing to clean up.
fn lock(folder: &Path) -> Result<File> {
    let failed = |source| Error::Write {
        path: folder.to_owned(),
        source,
    };
    fs::create_dir_all(folder).map_err(failed)?;
    let mut options = File::options();
    let options = options.create(true).truncate(false).write(true);
    let file = options.open(folder.join(LOCK)).map_err(failed)?;
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => Err(Error::file(
            folder,
            "another campaign is running in it: wait for that one, or choose another folder",
        )),
        // Some cluster file systems have no locks. Cells are still atomic and checksummed.
        Err(TryLockError::Error(error)) if error.kind() != ErrorKind::Unsupported => {
            Err(failed(error))
        }
        _ => Ok(file),
    }
}
