//! The one error type of the crate.

use std::path::{Path, PathBuf};

use super::solution::Solution;

const ADAPTER_ADVICE: &str = if cfg!(all(target_arch = "wasm32", target_os = "unknown")) {
    "use a browser with WebGPU turned on, and a page served over https or from localhost"
} else {
    "install a Vulkan, Metal, DX12 or OpenGL driver (on Debian or Ubuntu, mesa-vulkan-drivers has \
     one that needs no GPU)"
};

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call was refused or a run failed. Each message names the cause and the value received.
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// One variable's bounds, starting box or starting value cannot be used.
    #[error("variable {index}: {reason}")]
    #[non_exhaustive]
    Variable {
        /// The variable, counted from 0.
        index: usize,
        /// The rule, and the values that broke it.
        reason: String,
    },
    /// A setting or an argument cannot be used.
    #[error("{name}: {reason}")]
    #[non_exhaustive]
    Setting {
        /// The setting's name as the message gives it. This is text for people, not an identifier.
        name: &'static str,
        /// The rule, and the value that broke it.
        reason: String,
    },
    /// A session's method was called out of order, or in a way that its problem does not allow. The
    /// session is still usable.
    #[error("{reason}")]
    #[non_exhaustive]
    Call {
        /// What to call instead, or first.
        reason: String,
    },
    /// The objective's WGSL does not compile.
    #[error("{file}:{line}:{column}: {reason}")]
    #[non_exhaustive]
    Shader {
        /// The problem's name.
        file: String,
        /// The line of the user's source, from 1.
        line: usize,
        /// The column in characters, from 1.
        column: usize,
        /// The compiler's diagnostic, with an excerpt of the source.
        reason: String,
    },
    /// A file is missing, or does not hold what it should.
    #[error("{}: {reason}", path.display())]
    #[non_exhaustive]
    File {
        /// The file or folder.
        path: PathBuf,
        /// What is wrong, with the line where there is one.
        reason: String,
    },
    /// Writing a file failed.
    #[error("cannot write {}: {source}", path.display())]
    #[non_exhaustive]
    Write {
        /// The file or folder.
        path: PathBuf,
        /// The system's error.
        source: std::io::Error,
    },
    /// A download failed, or did not match its checksum.
    #[error("download failed: {reason}")]
    #[non_exhaustive]
    Download {
        /// What went wrong, and what to do instead.
        reason: String,
    },
    /// wgpu found no adapter.
    #[error("no GPU adapter found: {ADAPTER_ADVICE}, or choose the cpu device")]
    #[non_exhaustive]
    NoAdapter,
    /// The chosen device cannot run the problem as asked.
    #[error("{reason}")]
    #[non_exhaustive]
    Unsupported {
        /// What is missing, and what to choose instead.
        reason: String,
    },
    /// The populations do not fit in the device's memory or limits. Nothing was allocated.
    #[error(
        "a population of {requested} does not fit: {reason}; the largest that would fit is {largest}"
    )]
    #[non_exhaustive]
    TooLarge {
        /// The population asked for.
        requested: usize,
        /// The largest population that fits with the other settings unchanged.
        largest: usize,
        /// The limit that was exceeded.
        reason: String,
    },
    /// The objective gave only NaN or infinity.
    #[error(
        "no finite value was found in {evaluations} evaluations: the objective is NaN or \
         infinite everywhere it was tried"
    )]
    #[non_exhaustive]
    NoFiniteValue {
        /// The evaluations made before giving up.
        evaluations: u64,
    },
    /// The GPU driver ended a loop early, so the values would have been wrong.
    #[error(
        "the objective hit the driver's loop cap: this driver ends loops after 65 535 iterations \
         in one evaluation, all loops counted together; shorten or unroll the loops, sum over \
         data with `term`, or choose another device, such as the cpu"
    )]
    #[non_exhaustive]
    LoopCap,
    /// The native engine stopped an evaluation of WGSL that exceeded its limit on loop iterations.
    #[error(
        "the objective has a loop that does not end: an evaluation took more than {passes} passes"
    )]
    #[non_exhaustive]
    EndlessLoop {
        /// The limit on iterations in one evaluation, all loops counted together.
        passes: u64,
    },
    /// The device was lost, or returned a result that cannot be trusted.
    #[error("the device was lost: {reason}")]
    #[non_exhaustive]
    DeviceLost {
        /// What the driver said.
        reason: String,
        /// The best point that had reached the host.
        best: Option<Solution>,
    },
    /// Another process (rank) of a cluster failed.
    #[error("on rank {rank}: {reason}")]
    #[non_exhaustive]
    Rank {
        /// The rank that failed.
        rank: usize,
        /// The message of that rank's error.
        reason: String,
        /// Whether that error was caused by [bad input](Self::is_bad_input).
        bad_input: bool,
    },
    /// A Rust objective returned an error.
    #[error("the objective failed: {source}")]
    #[non_exhaustive]
    Objective {
        /// That error, which can be downcast to its own type.
        source: Box<dyn std::error::Error + Send + Sync>,
    },
}

/// Shows the message, because `unwrap` and a `main` that returns the error both print `Debug`.
impl std::fmt::Debug for Error {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        std::fmt::Display::fmt(self, formatter)
    }
}

impl Error {
    /// Whether the input was at fault, as opposed to a run that started and then failed.
    pub fn is_bad_input(&self) -> bool {
        matches!(
            self,
            Self::Variable { .. }
                | Self::Setting { .. }
                | Self::Call { .. }
                | Self::Shader { .. }
                | Self::File { .. }
                | Self::Unsupported { .. }
                | Self::TooLarge { .. }
                | Self::Rank {
                    bad_input: true,
                    ..
                }
        )
    }

    pub(crate) fn variable(index: usize, reason: impl Into<String>) -> Self {
        let reason = reason.into();
        Self::Variable { index, reason }
    }

    pub(crate) fn setting(name: &'static str, reason: impl Into<String>) -> Self {
        let reason = reason.into();
        Self::Setting { name, reason }
    }

    pub(crate) fn call(reason: impl Into<String>) -> Self {
        let reason = reason.into();
        Self::Call { reason }
    }

    pub(crate) fn objective(source: Box<dyn std::error::Error + Send + Sync>) -> Self {
        Self::Objective { source }
    }

    pub(crate) fn file(path: &Path, reason: impl ToString) -> Self {
        let (path, reason) = (path.to_owned(), reason.to_string());
        Self::File { path, reason }
    }

    pub(crate) fn unsupported(reason: impl Into<String>) -> Self {
        let reason = reason.into();
        Self::Unsupported { reason }
    }

    pub(crate) fn device_lost(reason: impl ToString) -> Self {
        let reason = reason.to_string();
        Self::DeviceLost { reason, best: None }
    }
}

/// Refuses a setting outside `range`.
pub(crate) fn check_range<T: PartialOrd + std::fmt::Debug>(
    name: &'static str,
    value: T,
    range: std::ops::RangeInclusive<T>,
) -> Result<()> {
    if range.contains(&value) {
        return Ok(());
    }
    let (low, high) = range.into_inner();
    let reason = format!("must be from {low:?} to {high:?}; got {value:?}");
    Err(Error::setting(name, reason))
}
