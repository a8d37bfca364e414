//! The builder of a campaign, and its progress events.
//! A cell is the runs of one algorithm (an entry) on one function.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::{Cell, Entry};
use crate::suite::{Data, Suite};
use crate::{Device, Precision, Repair};

/// Runs algorithms on a suite's functions, by default under the suite's protocol.
///
/// Settings are checked when the campaign starts. The runs of one algorithm (an [`Entry`]) on one
/// function form a cell. Adding functions or entries changes no other cell's results.
#[derive(Clone, Debug)]
#[must_use]
pub struct Campaign {
    pub(super) suite: Suite,
    pub(super) functions: BTreeSet<usize>,
    pub(super) entries: Option<Vec<Entry>>,
    pub(super) dim: usize,
    pub(super) data: Data,
    pub(super) noise: bool,
    pub(super) runs: usize,
    pub(super) evaluations: Option<u64>,
    pub(super) early_stop: bool,
    pub(super) population: Option<usize>,
    pub(super) repair: Option<Repair>,
    pub(super) polish: bool,
    pub(super) burst: u64,
    pub(super) device: Device,
    pub(super) precision: Option<Precision>,
    pub(super) seed: Option<u64>,
    pub(super) folder: Option<PathBuf>,
}

/// A progress event, as passed to the observer of [`Campaign::run_with`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// The settings are valid, and the campaign has started.
    #[non_exhaustive]
    Started {
        /// The seed, whether given, drawn or found in the folder.
        seed: u64,
        /// The total number of cells.
        cells: usize,
        /// How many of them the folder already holds.
        saved: usize,
    },
    /// A generation has been made.
    #[non_exhaustive]
    Advanced {
        /// The function being run, by its number in the suite, from 1.
        function: usize,
        /// The label of the entry being run.
        label: &'a str,
        /// An estimate of how much of this call's work is done, from 0 to 1.
        fraction: f64,
    },
    /// A cell is finished, and saved if there is a folder.
    #[non_exhaustive]
    Finished {
        /// The cell's results.
        cell: &'a Cell,
        /// The number of cells still to run.
        remaining: usize,
        /// An estimate of how much of this call's work is done, from 0 to 1.
        fraction: f64,
    },
}

impl Campaign {
    /// A campaign with every setting at its default.
    pub fn new(suite: Suite) -> Self {
        Self {
            suite,
            functions: (1..=suite.function_count()).collect(),
            entries: None,
            dim: suite.default_dim(),
            data: Data::default(),
            noise: true,
            runs: suite.runs(),
            evaluations: None,
            early_stop: true,
            population: None,
            repair: None,
            polish: false,
            burst: 1,
            device: Device::Auto,
            precision: None,
            seed: None,
            folder: None,
        }
    }

    /// The functions, by number. They run in ascending order, once each. The default is all.
    pub fn functions(mut self, numbers: impl IntoIterator<Item = usize>) -> Self {
        self.functions.clear();
        for number in numbers {
            self.functions.insert(number);
            // Validation will reject this number. Stop here, because the range may be unbounded.
            if number > self.suite.function_count() {
                break;
            }
        }
        self
    }

    /// The algorithms to compare. The first is tested against each of the others. The default is
    /// the six of the ADEpBX paper: adepbx, de, jade, jde, sade and dms-l-pso.
    pub fn entries(mut self, entries: impl IntoIterator<Item = impl Into<Entry>>) -> Self {
        self.entries = Some(entries.into_iter().map(Into::into).collect());
        self
    }

    /// The number of variables. The default is [`Suite::default_dim`].
    pub fn dim(mut self, dim: usize) -> Self {
        self.dim = dim;
        self
    }

    /// Where the shifts and matrices come from. The default is [`Data::Cache`].
    pub fn data(mut self, data: Data) -> Self {
        self.data = data;
        self
    }

    /// Whether noisy functions keep their noise. On by default.
    pub fn noise(mut self, noise: bool) -> Self {
        self.noise = noise;
        self
    }

    /// The number of runs in each cell, at most 10 000. The default is [`Suite::runs`].
    pub fn runs(mut self, runs: usize) -> Self {
        self.runs = runs;
        self
    }

    /// The budget of each run. The default is [`Suite::evaluations`].
    pub fn evaluations(mut self, evaluations: u64) -> Self {
        self.evaluations = Some(evaluations);
        self
    }

    /// Whether a run ends at [`Suite::stop_error`], at or below which errors tie. On by default.
    pub fn early_stop(mut self, early_stop: bool) -> Self {
        self.early_stop = early_stop;
        self
    }

    /// The population size of each entry that sets none. The default is each algorithm's own.
    pub fn population(mut self, individuals: usize) -> Self {
        self.population = Some(individuals);
        self
    }

    /// How a variable that leaves its bounds is repaired. The default is each algorithm's own.
    pub fn repair(mut self, repair: Repair) -> Self {
        self.repair = Some(repair);
        self
    }

    /// Ends each run with a local L-BFGS search, within the run's budget. Off by default.
    pub fn polish(mut self, polish: bool) -> Self {
        self.polish = polish;
        self
    }

    /// The [burst](crate::Optimizer::burst) of each entry that sets none. The default is always 1.
    pub fn burst(mut self, generations: u64) -> Self {
        self.burst = generations;
        self
    }

    /// The device, which is opened once for all cells. The default is [`Device::Auto`].
    pub fn device(mut self, device: impl Into<Device>) -> Self {
        self.device = device.into();
        self
    }

    /// The floating-point precision. The default is f64 if the device supports it.
    pub fn precision(mut self, precision: Precision) -> Self {
        self.precision = Some(precision);
        self
    }

    /// The random seed. The default is the seed stored in the folder, or else a random one.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = Some(seed);
        self
    }

    /// Saves each finished cell here, reuses those already here, and ends by writing `runs.csv`,
    /// `tables.md`, `tables.tex` and `report.html`. A folder made with other settings is refused.
    /// By default nothing is written.
    pub fn folder(mut self, path: impl Into<PathBuf>) -> Self {
        self.folder = Some(path.into());
        self
    }
}
