//! Atomic file replacement: a crash leaves either the old content or the new.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::error::{Error, Result};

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
        file.persist(path)?;
        Ok(())
    };
    attempt().map_err(|source| Error::Write {
        path: path.to_owned(),
        source,
    })
}
