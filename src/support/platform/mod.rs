//! Everything that differs between an operating system and a browser, which has no files and one
//! thread that must not block. `system.rs` and `browser.rs` define the same items.

#[cfg_attr(
    all(target_arch = "wasm32", target_os = "unknown"),
    path = "browser.rs"
)]
mod system;

pub(crate) use system::*;

use super::error::{Error, Result};

/// In a browser, refuses a `call` that would wait for the GPU.
pub(crate) fn check_blocking(call: &str, instead: &str) -> Result<()> {
    match IN_BROWSER {
        true => Err(Error::call(format!(
            "{call} would block, which a browser does not allow: use {instead}"
        ))),
        false => Ok(()),
    }
}

/// In a browser, fails with the reason for an [`Error::File`].
pub(crate) fn check_files(instead: &str) -> Result<(), String> {
    match IN_BROWSER {
        true => Err(format!("a browser has no files: use {instead}")),
        false => Ok(()),
    }
}
