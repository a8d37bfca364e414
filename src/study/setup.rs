//! A validated campaign, with its functions loaded and its device open, ready to run.
//! A cell is the runs of one algorithm (an entry) on one function. A job names a cell to compute.

use std::collections::{BTreeMap, HashMap};
use std::ops::ControlFlow;

use super::cell::{Job, Record};
use super::settings::{Settings, device_name, find_device};
use super::trace::Tracer;
use super::{Campaign, Cell, Entry, paper};
use crate::algorithm::common::stream::draw_seed;
use crate::engine::{Load, choose};
use crate::problem::fingerprint;
use crate::suite::{Data, Suite};
use crate::support::error::check_range;
use crate::{Device, DeviceInfo, Error, Evaluator, Goal, Optimizer, Problem, Result};

/// Each run's samples stay in memory until its cell ends.
const MAX_RUNS: usize = 10_000;

/// The population size assumed when choosing a device, if the campaign sets none.
const ASSUMED_POPULATION: usize = 100;

struct Function {
    problem: Problem<'static>,
    probe: f64,
}

pub(super) struct Setup {
    pub settings: Settings,
    pub entries: Vec<Entry>,
    functions: BTreeMap<usize, Function>,
    device: Device,
    pub device_info: DeviceInfo,
}

impl Setup {
    /// Loads every function, opens the device, and validates every entry on it. Writes nothing.
    pub fn new(campaign: &Campaign, stored_device: Option<String>) -> Result<Self> {
        let Campaign {
            suite, dim, runs, ..
        } = *campaign;
        check_range("runs", runs, 1..=MAX_RUNS)?;
        let entries = entries(campaign)?;
        let functions = (campaign.functions.iter())
            .map(|&number| Ok((number, Function::load(campaign, number)?)))
            .collect::<Result<BTreeMap<_, _>>>()?;
        let Some((&function, first)) = functions.first_key_value() else {
            return Err(Error::setting("functions", "needs at least one; got none"));
        };
        // A folder's results belong to one device, so `Auto` keeps the stored one.
        let device = match (&campaign.device, stored_device) {
            (Device::Auto, Some(stored)) => find_device(&stored).unwrap_or(Device::Auto),
            (device, _) => device.clone(),
        };
        let size = campaign.population.unwrap_or(ASSUMED_POPULATION);
        let load = Load {
            individuals: size.saturating_mul(runs),
            bursts: false,
        };
        let device = choose(&first.problem, &device, campaign.precision, load)?;
        let trial = Evaluator::new(&first.problem, device.clone(), campaign.precision)?;
        let settings = Settings {
            suite,
            dim,
            instance: match campaign.data {
                Data::Instance(seed) => Some(seed),
                Data::Cache | Data::Directory(_) => None,
            },
            noise: campaign.noise,
            runs,
            evaluations: campaign.evaluations.unwrap_or(suite.evaluations(dim)),
            stop_error: suite.stop_error().filter(|_| campaign.early_stop),
            population: campaign.population,
            repair: campaign.repair,
            polish: campaign.polish,
            device: device_name(trial.device()),
            precision: trial.precision(),
            seed: campaign.seed.unwrap_or_else(draw_seed),
        };
        let setup = Self {
            settings,
            entries,
            functions,
            device,
            device_info: trial.device().clone(),
        };
        for entry in 0..setup.entries.len() {
            setup
                .optimizer(Job { function, entry })
                .session(Goal::Minimize)?;
        }
        Ok(setup)
    }

    pub fn functions(&self) -> impl Iterator<Item = usize> {
        self.functions.keys().copied()
    }

    pub fn jobs(&self) -> impl Iterator<Item = Job> {
        let row = |function| (0..self.entries.len()).map(move |entry| Job { function, entry });
        self.functions().flat_map(row)
    }

    /// The jobs that have no cell among `finished`.
    pub fn pending(&self, finished: &[Cell]) -> Vec<Job> {
        let is_pending = |job: &Job| finished.iter().all(|cell| cell.job != *job);
        self.jobs().filter(is_pending).collect()
    }

    /// A job's relative cost, to estimate the time left. A composition evaluates ten functions.
    pub fn cost(&self, job: Job) -> f64 {
        match (self.settings.suite, job.function) {
            (Suite::Cec2005, 15..) => 10.0,
            _ => 1.0,
        }
    }

    /// Makes all the runs of a cell in one session. `advanced` gets the fraction done after each
    /// generation; if it returns `Break`, the result is `None`.
    pub fn compute(
        &self,
        job: Job,
        mut advanced: impl FnMut(f64) -> ControlFlow<()>,
    ) -> Result<Option<Record>> {
        let mut session = self.optimizer(job).session(Goal::Minimize)?;
        let mut tracer = Tracer::new(&self.settings, job.function);
        while session.step()? {
            let progress = session.progress();
            tracer.observe(progress.runs());
            if advanced(progress.fraction()).is_break() {
                return Ok(None);
            }
        }
        tracer.observe(session.progress().runs());
        let outcome = session.run()?;
        let entry = &self.entries[job.entry];
        Ok(Some(Record {
            settings: self.settings.clone(),
            function: job.function,
            probe: self.functions[&job.function].probe,
            key: entry.key(),
            algorithm: entry.algorithm.clone(),
            runs: tracer.runs(&outcome),
            curves: tracer.curves(),
            elapsed: outcome.cost().elapsed,
            earlier_auto: None,
        }))
    }

    /// How `record`'s inputs differ from those of `job`, if they do.
    pub fn conflict(&self, job: Job, record: &Record) -> Option<String> {
        let Job { function, entry } = job;
        let (entry, probe) = (&self.entries[entry], self.functions[&function].probe);
        if (record.function, &record.key) != (function, &entry.key()) {
            let (number, key) = (record.function, &record.key);
            Some(format!(
                "it holds F{number} {key:?}, not F{function} {:?}",
                entry.key()
            ))
        } else if record.algorithm != entry.algorithm {
            let (there, here) = (&record.algorithm, &entry.algorithm);
            Some(format!(
                "the algorithm is {there:?} there and {here:?} here"
            ))
        } else if fingerprint::differ(record.probe, probe) {
            Some(format!(
                "the data differs: at one point, F{function} has error {:?} there and {probe:?} here",
                record.probe
            ))
        } else {
            self.settings.difference(&record.settings)
        }
    }

    pub fn cell(&self, job: Job, record: Record) -> Cell {
        let label = self.entries[job.entry].label().to_owned();
        Cell { job, label, record }
    }

    fn optimizer(&self, job: Job) -> Optimizer<'static> {
        let (settings, entry) = (&self.settings, &self.entries[job.entry]);
        let mut optimizer = Optimizer::new(self.functions[&job.function].problem.clone())
            .algorithm(entry.algorithm.clone())
            .device(self.device.clone())
            .precision(settings.precision)
            .runs(settings.runs)
            .seed(settings.seed_of(job.function))
            .max_evaluations(settings.evaluations)
            .burst(entry.burst.unwrap_or(1))
            .polish(settings.polish);
        if let Some(individuals) = entry.population.or(settings.population) {
            optimizer = optimizer.population(individuals);
        }
        if let Some(repair) = settings.repair {
            optimizer = optimizer.repair(repair);
        }
        if let Some(error) = settings.stop_error {
            optimizer = optimizer.target_error(error);
        }
        optimizer
    }
}

impl Function {
    fn load(campaign: &Campaign, number: usize) -> Result<Self> {
        let noisy = campaign
            .suite
            .problem(number, campaign.dim, &campaign.data)?;
        Ok(Self {
            probe: fingerprint::of(&noisy).unwrap_or(f64::NAN),
            problem: if campaign.noise {
                noisy
            } else {
                noisy.without_noise()
            },
        })
    }
}

fn entries(campaign: &Campaign) -> Result<Vec<Entry>> {
    let entries: Vec<Entry> = match &campaign.entries {
        Some(entries) => entries.clone(),
        None => (paper::ALGORITHMS.iter().map(|name| name.parse())).collect::<Result<_>>()?,
    };
    let with_burst = |entry: Entry| entry.or_burst(campaign.burst);
    let entries: Vec<_> = entries.into_iter().map(with_burst).collect();
    if entries.is_empty() {
        return Err(Error::setting("algorithms", "needs at least one; got none"));
    }
    let mut labels = HashMap::new();
    for entry in &entries {
        if let Some(earlier) = labels.insert(entry.key(), entry.label()) {
            let reason = format!(
                "must all differ; {earlier:?} and {:?} are the same",
                entry.label()
            );
            return Err(Error::setting("algorithms", reason));
        }
    }
    Ok(entries)
}
