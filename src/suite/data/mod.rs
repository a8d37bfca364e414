//! Where a CEC suite's shifts and matrices come from: the competition's organisers, or a seed.

mod numbers;

use std::path::{Path, PathBuf};

use crate::support::error::{Error, Result};
use crate::support::platform::check_files;

/// The source of a suite's shifts and matrices. If it is missing, there is no fallback to another.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Data {
    /// The organisers' data, where `adepbx data fetch` puts it: `adepbx` in the user's cache
    /// folder, or the folder that the environment variable `ADEPBX_CACHE_DIR` names.
    #[default]
    Cache,
    /// The organisers' data in this folder, under their file names or those of the cache.
    Directory(PathBuf),
    /// Data generated from this seed, the same on every machine.
    Instance(u64),
}

/// [`Data`], once any files have been found.
pub(super) enum Origin {
    Files(Folder),
    Instance(u64),
}

/// The one folder that all of a function's files are read from.
pub(super) struct Folder {
    path: PathBuf,
    cached: bool,
}

const ADVICE: &str = "run `adepbx data fetch` to download the organisers' data, name a folder \
    that holds it with --data-dir, or generate other data with --instance SEED";

impl Data {
    /// Finds the folder of the suite of `year` that holds a file with one of `names`.
    pub(super) fn locate(&self, year: u32, names: &[String]) -> Result<Origin> {
        if let Self::Instance(seed) = self {
            return Ok(Origin::Instance(*seed));
        }
        check_files("Data::Instance").map_err(|reason| Error::setting("data", reason))?;
        let root = match self {
            Self::Directory(path) => path.clone(),
            _ => cache_folder()?,
        };
        let folders = [
            root.clone(),
            root.join(format!("data_{year}")),
            root.join(format!("cec_based/data_{year}")),
            root.join(format!("opfunu/cec_based/data_{year}")),
            root.join("data"),
            root.join(format!("cec{year}")),
            root.join(format!("cec{year}/data")),
        ];
        let cached = *self == Self::Cache;
        let mut folders = folders.into_iter().map(|path| Folder { path, cached });
        let found = folders.find(|folder| names.iter().any(|name| folder.has(name)));
        found
            .map(Origin::Files)
            .ok_or_else(|| missing(&root, names))
    }
}

impl Folder {
    pub fn has(&self, name: &str) -> bool {
        self.path.join(name).is_file()
    }

    /// The first file of `names` that exists, which must have exactly this shape.
    pub fn read(&self, names: &[String], rows: usize, columns: usize) -> Result<Vec<Vec<f64>>> {
        let name = names.iter().find(|name| self.has(name));
        let name = name.ok_or_else(|| missing(&self.path, names))?;
        numbers::read(&self.path.join(name), rows, columns)
            .map_err(|reason| self.damaged(name, &reason))
    }

    pub fn damaged(&self, name: &str, reason: &str) -> Error {
        let advice = match self.cached {
            true => "; run `adepbx data fetch` to repair the cache",
            false => "",
        };
        Error::file(&self.path.join(name), format!("{reason}{advice}"))
    }
}

fn missing(folder: &Path, names: &[String]) -> Error {
    let names = names.join(" or ");
    Error::file(folder, format!("found no {names}: {ADVICE}"))
}

pub(super) fn cache_folder() -> Result<PathBuf> {
    let chosen = std::env::var_os("ADEPBX_CACHE_DIR").filter(|path| !path.is_empty());
    let usual = || Some(dirs::cache_dir()?.join("adepbx"));
    chosen.map(PathBuf::from).or_else(usual).ok_or_else(|| {
        let reason = "must be set, because this user has no cache folder";
        Error::setting("ADEPBX_CACHE_DIR", reason)
    })
}
