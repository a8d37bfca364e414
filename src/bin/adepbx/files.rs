//! The files that `adepbx run` writes of its result.

use std::io;
use std::path::{Path, PathBuf};

use adepbx::Outcome;

use crate::convergence::Convergence;
use crate::options::svg_file;
use crate::{Failure, front};

#[derive(clap::Args)]
#[command(next_help_heading = "Files")]
pub struct FileOptions {
    /// Plot each run's best value against evaluations or, with several objectives, the Pareto front
    #[arg(long, value_name = "FILE.svg", value_parser = svg_file)]
    pub plot: Option<PathBuf>,
    /// Write the Pareto front of several objectives: each point's variables, then its objectives
    #[arg(long, value_name = "FILE.csv")]
    front: Option<PathBuf>,
}

impl FileOptions {
    /// Rejects, before the run, files that cannot be written or would replace one of its `others`.
    pub fn check(&self, objectives: usize, others: &[&Path]) -> Result<(), Failure> {
        let mut taken: Vec<_> = others.iter().filter_map(|path| canonical(path)).collect();
        for (name, path) in [("--front", &self.front), ("--plot", &self.plot)] {
            let Some(path) = path else { continue };
            let folder = path.parent().filter(|folder| folder != &Path::new(""));
            let canonical = canonical(path);
            let rule = if name == "--front" && objectives == 1 {
                "needs a source that defines `objectives`, and this problem has one objective"
            } else if path.is_dir() || folder.is_some_and(|folder| !folder.is_dir()) {
                "needs a file in a folder that exists"
            } else if canonical
                .as_ref()
                .is_some_and(|canonical| taken.iter().any(|other| is_same(canonical, other)))
            {
                "would replace another file of this run"
            } else {
                taken.extend(canonical);
                continue;
            };
            return Err(Failure::Usage(format!(
                "{name} {rule}; got {}",
                path.display()
            )));
        }
        Ok(())
    }

    pub fn write(
        &self,
        name: &str,
        outcome: &Outcome,
        convergence: &mut Convergence,
    ) -> Result<(), Failure> {
        let save = |path: &Path, text: String| {
            let named = |error| io::Error::other(format!("{}: {error}", path.display()));
            std::fs::write(path, text).map_err(named)
        };
        if let Some(path) = &self.front {
            save(path, front::csv(outcome))?;
        }
        if let Some(path) = &self.plot {
            let svg = match outcome.solution().values() {
                [_] if convergence.was_over && path.is_file() => return Ok(()),
                [_] => convergence.svg(name, outcome),
                _ => front::svg(name, outcome),
            };
            save(path, svg?)?;
        }
        Ok(())
    }
}

/// Whether two canonical paths name one file. Windows and macOS ignore case by default.
fn is_same(first: &Path, second: &Path) -> bool {
    let folded = |path: &Path| path.to_string_lossy().to_lowercase();
    first == second || (cfg!(any(windows, target_os = "macos")) && folded(first) == folded(second))
}

/// The canonical path of a file, which need not exist. `None` for a device or a pipe.
fn canonical(path: &Path) -> Option<PathBuf> {
    if let Ok(existing) = path.canonicalize() {
        return existing.is_file().then_some(existing);
    }
    let folder = std::path::absolute(path)
        .ok()?
        .parent()?
        .canonicalize()
        .ok()?;
    Some(folder.join(path.file_name()?))
}
