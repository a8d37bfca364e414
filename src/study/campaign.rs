//! The builder, and the loop over cells.

use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::path::PathBuf;

use super::folder::{Folder, stored_settings};
use super::plan::Plan;
use super::schedule::{self, Alone, Helpers};
use super::{Cell, Entry, Results};
use crate::suite::{Data, Suite};
use crate::{Device, Precision, Repair, Result};

/// Runs algorithms on a suite's functions, by default under the suite's protocol.
///
/// Settings are checked when it starts. A cell's results depend on the settings, its function and
/// its entry, and on nothing else in the campaign.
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
    folder: Option<PathBuf>,
}

/// News of a campaign in progress.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// The settings are accepted.
    #[non_exhaustive]
    Started {
        /// The seed, whether given, drawn or found in the folder.
        seed: u64,
        /// The cells of the campaign.
        cells: usize,
        /// How many of them the folder already holds.
        saved: usize,
    },
    /// A generation has been made.
    #[non_exhaustive]
    Advanced {
        /// The function in hand.
        function: usize,
        /// The entry in hand.
        label: &'a str,
        /// An estimate of how much of this call's work is done, from 0 to 1.
        fraction: f64,
    },
    /// A cell is finished, and saved if there is a folder.
    #[non_exhaustive]
    Finished {
        /// Its results.
        cell: &'a Cell,
        /// The cells still to run.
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

    /// The functions, by number. They run in rising order, once each. The default is all.
    pub fn functions(mut self, numbers: impl IntoIterator<Item = usize>) -> Self {
        self.functions.clear();
        for number in numbers {
            self.functions.insert(number);
            // This one will be refused, and a range may have no end.
            if number > self.suite.function_count() {
                break;
            }
        }
        self
    }

    /// What to compare. The first is tested against each other. The default is the paper's six:
    /// adepbx, de, jade, jde, sade and dms-l-pso.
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

    /// The runs in each cell, at most 10 000. The default is [`Suite::runs`].
    pub fn runs(mut self, runs: usize) -> Self {
        self.runs = runs;
        self
    }

    /// The budget of each run. The default is [`Suite::evaluations`].
    pub fn evaluations(mut self, evaluations: u64) -> Self {
        self.evaluations = Some(evaluations);
        self
    }

    /// Whether a run ends at [`Suite::stop_error`], and errors up to it tie. On by default.
    pub fn early_stop(mut self, early_stop: bool) -> Self {
        self.early_stop = early_stop;
        self
    }

    /// The population of each entry that has none of its own. The default is each algorithm's.
    pub fn population(mut self, individuals: usize) -> Self {
        self.population = Some(individuals);
        self
    }

    /// What happens to a gene that leaves its bounds. The default is each algorithm's.
    pub fn repair(mut self, repair: Repair) -> Self {
        self.repair = Some(repair);
        self
    }

    /// Ends each run with a quasi-Newton search, within its budget. Off by default.
    pub fn polish(mut self, polish: bool) -> Self {
        self.polish = polish;
        self
    }

    /// The [burst](crate::Optimizer::burst) of each entry that has none of its own. The default
    /// is 1, on any device.
    pub fn burst(mut self, generations: u64) -> Self {
        self.burst = generations;
        self
    }

    /// Where to run. It is opened once. The default is [`Device::Auto`].
    pub fn device(mut self, device: impl Into<Device>) -> Self {
        self.device = device.into();
        self
    }

    /// The default is f64 where the device has it.
    pub fn precision(mut self, precision: Precision) -> Self {
        self.precision = Some(precision);
        self
    }

    /// By default the folder's seed is used, or one is drawn.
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

    /// Blocks until every cell is finished.
    pub fn run(self) -> Result<Results> {
        let results = self.run_with(|_| ControlFlow::Continue(()))?;
        Ok(results.expect("only the observer can stop a campaign"))
    }

    /// Like [`run`](Self::run), but tells `observer` the news. If it breaks, the cell in hand is
    /// dropped, no report is written, and the result is `None`.
    pub fn run_with(
        self,
        observer: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<Option<Results>> {
        self.carry_out(Plan::new(&self)?, &mut Alone, observer)
    }

    pub(super) fn stored_device(&self) -> Option<String> {
        Some(stored_settings(self.folder.as_deref()?).ok()??.device)
    }

    pub(super) fn carry_out(
        &self,
        mut plan: Plan,
        helpers: &mut dyn Helpers,
        mut observer: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<Option<Results>> {
        let folder = (self.folder.as_deref())
            .map(|path| Folder::open(path, &mut plan.settings, self.seed.is_none()))
            .transpose()?;
        let cells = folder
            .as_ref()
            .map_or(Ok(Vec::new()), |folder| folder.load(&plan))?;
        let Some(cells) =
            schedule::complete(&plan, folder.as_ref(), cells, helpers, &mut observer)?
        else {
            return Ok(None);
        };
        let results = Results::new(plan, cells);
        if let Some(folder) = &folder {
            folder.write_reports(&results)?;
        }
        Ok(Some(results))
    }
}
