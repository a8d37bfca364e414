//! Atomic file replacement: a crash leaves either the old content or the new.

use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::time::Duration;

use super::error::{Error, Result};

/// How often a rename is tried again on Windows, and the pause before each try.
const RETRIES: usize = 100;
const PAUSE: Duration = Duration::from_millis(50);

/// Replaces `path` with what `fill` writes, creating its folder if need be.
pub(crate) fn write(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let attempt = || {
        let folder = path.parent().filter(|parent| parent != &Path::new(""));
        let folder = folder.unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder)?;
        // Opened by hand so that the file gets the usual permissions, not a temporary file's.
        let mut file = tempfile::Builder::new()
            .prefix(".adepbx-")
            .suffix(".tmp")
            .make_in(folder, |name| std::fs::File::create_new(name))?;
        let mut writer = BufWriter::new(file.as_file_mut());
        fill(&mut writer)?;
        writer.into_inner()?.sync_all()?;
        let mut temporary = file.into_temp_path();
        rename(&temporary, path)?;
        temporary.disable_cleanup(true);
        Ok(())
    };
    attempt().map_err(|source| Error::Write {
        path: path.to_owned(),
        source,
    })
}

/// Windows refuses a rename while another program has either file open. Virus scanners, indexers and
/// backup tools briefly open each new file, which must not end a long run.
fn rename(from: &Path, to: &Path) -> io::Result<()> {
    // ERROR_ACCESS_DENIED and ERROR_SHARING_VIOLATION.
    let is_in_use =
        |error: &io::Error| cfg!(windows) && matches!(error.raw_os_error(), Some(5 | 32));
    for _ in 0..RETRIES {
        match std::fs::rename(from, to) {
            Err(error) if is_in_use(&error) => std::thread::sleep(PAUSE),
            result => return result,
        }
    }
    std::fs::rename(from, to)
}
