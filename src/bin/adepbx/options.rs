//! Options that several commands share, and the parsers of their values.

use std::ops::{Bound, RangeInclusive};
use std::path::PathBuf;
use std::time::Duration;

use adepbx::suite::Data;
use adepbx::{Device, Precision, TableReader};

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Device")]
pub struct EngineOptions {
    /// auto, cpu, gpu (software adapters included), or an index from `adepbx devices`
    #[arg(long, default_value = "auto")]
    pub device: Device,
    /// f32 or f64 [default: f64 for CEC functions where the device has it, else f32]
    #[arg(long)]
    pub precision: Option<Precision>,
}

#[derive(clap::Args)]
pub struct DataOptions {
    /// A folder with the CEC organisers' files [default: the cache of `adepbx data fetch`]
    #[arg(long, value_name = "DIR", conflicts_with = "instance")]
    data_dir: Option<PathBuf>,
    /// Generate the CEC data from this seed instead, in any dimension
    #[arg(long, value_name = "SEED", value_parser = count::<u64>)]
    instance: Option<u64>,
}

impl DataOptions {
    pub fn data(&self) -> Data {
        let folder = self.data_dir.clone().map(Data::Directory);
        folder
            .or(self.instance.map(Data::Instance))
            .unwrap_or(Data::Cache)
    }

    pub fn is_given(&self) -> bool {
        self.data_dir.is_some() || self.instance.is_some()
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Table")]
pub struct TableOptions {
    /// The lines to read, counted from 1; either end may be left out [default: found]
    #[arg(long, value_name = "FIRST:LAST", value_parser = lines)]
    lines: Option<(Bound<usize>, Bound<usize>)>,
    /// The columns to keep, by header or as c1, c2, ...
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    columns: Vec<String>,
    /// Leave out the rows that lack a value
    #[arg(long)]
    drop_incomplete: bool,
    /// The sheet of a workbook, by name or counted from 1 [default: the one with the data]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
}

impl TableOptions {
    pub fn reader(&self) -> TableReader {
        let columns = Some(&self.columns).filter(|names| !names.is_empty());
        let reader = TableReader::new().drop_incomplete(self.drop_incomplete);
        reader
            .given(self.lines, TableReader::lines)
            .given(columns, TableReader::columns)
            .given(self.sheet.as_ref(), TableReader::sheet)
    }

    pub fn is_given(&self) -> bool {
        self.lines.is_some()
            || !self.columns.is_empty()
            || self.drop_incomplete
            || self.sheet.is_some()
    }
}

fn lines(text: &str) -> Result<(Bound<usize>, Bound<usize>), String> {
    let end = |text: &str| match text.trim() {
        "" => Some(Bound::Unbounded),
        number => count(number).ok().map(Bound::Included),
    };
    let ends = text
        .split_once(':')
        .and_then(|(first, last)| end(first).zip(end(last)));
    ends.ok_or_else(|| "must be line numbers as FIRST:LAST, such as 61:97 or 61:".into())
}

/// Calls a builder's method if its option was given.
pub trait Given: Sized {
    fn given<T>(self, option: Option<T>, set: impl FnMut(Self, T) -> Self) -> Self {
        option.into_iter().fold(self, set)
    }
}

impl<Builder> Given for Builder {}

pub fn count<T: TryFrom<u64>>(text: &str) -> Result<T, String> {
    let number = adepbx::count::parse(text).and_then(|number| T::try_from(number).ok());
    number.ok_or_else(|| {
        format!(
            "must be a whole number from 0 to {}, such as 300000, or 3e5 up to 9e15",
            u64::MAX
        )
    })
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "must be a number of seconds from 0 to 1e19".into())
}

pub fn range(text: &str) -> Result<RangeInclusive<f64>, String> {
    let ends = text
        .split_once(':')
        .and_then(|(lower, upper)| Some(lower.trim().parse().ok()?..=upper.trim().parse().ok()?));
    ends.ok_or_else(|| "must be two numbers as LO:HI, such as -5:5 or 0:inf".into())
}

/// The ending guards against a slip that would overwrite the data or the source.
pub fn svg_file(text: &str) -> Result<PathBuf, String> {
    let is_svg = text.to_lowercase().ends_with(".svg");
    (is_svg.then(|| text.into())).ok_or_else(|| "must be a name that ends in .svg".into())
}

pub fn assignment(text: &str) -> Result<(String, String), String> {
    let (name, value) = text
        .split_once('=')
        .ok_or("must be NAME=VALUE, such as q=10")?;
    Ok((name.trim().replace('-', "_"), value.trim().into()))
}
