//! `adepbx data`

use std::io::Write;

use crate::Failure;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Download the CEC 2005 and CEC 2010 data into the cache
    Fetch,
}

pub fn main(Command::Fetch: &Command, out: &mut impl Write) -> Result<(), Failure> {
    let folder = adepbx::suite::fetch()?;
    Ok(writeln!(out, "The data is in {}", folder.display())?)
}
