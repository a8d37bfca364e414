//! Campaigns, through the library and the command line.
#![cfg(feature = "study")]

#[cfg(feature = "cli")]
mod command;
mod folder;
mod protocol;
mod report;
