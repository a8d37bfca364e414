//! Saving a session and taking it up again. `docs/checkpoints.md` gives the format.
//! A cohort is the runs that share one engine.
//! Auxiliary values are the numbers that an engine stores after a population's scores. A burst is
//! several generations in one GPU submission.

mod format;
mod identity;
mod migration;
pub(super) mod stored;
mod transfer;

use std::path::PathBuf;
use std::time::Duration;

use super::cohort::Cohort;
use super::config::Config;
use super::config::arms::AutoIsland;
use super::config::settings::{Saving, Settings};
use super::meter::Totals;
use super::state::Run;
use crate::problem::Problem;
use crate::support::error::{Error, Result};
use crate::support::platform::{Instant, check_files};
use crate::support::stored::Stored;
use identity::{Identity, difference};

const DEFAULT_INTERVAL: Duration = Duration::from_secs(10);

/// The default interval is at least this multiple of the time that a save takes.
const SAVE_SHARE: u32 = 20;

/// Everything but the populations' positions, scores and auxiliary values.
pub(crate) struct Header {
    problem: Identity,
    settings: Settings,
    batch_size: Option<usize>,
    auto: Vec<AutoIsland>,
    /// How many of a run's first islands have all their memory in the payload, in use or not.
    whole_islands: usize,
    pub totals: Totals,
    pub runs: Vec<Run>,
}

/// A checkpoint that has passed its checks.
pub(super) struct Saved {
    path: PathBuf,
    pub header: Header,
    payload: Vec<u8>,
}

pub(super) struct Saver {
    saving: Saving,
    /// The last save's end, and how long it took.
    last: Option<(Instant, Duration)>,
    /// Cleared when the file holds the state that a resume should start from.
    armed: bool,
}

impl Saved {
    /// Loads the checkpoint if one is to be resumed. It supplies `auto`'s islands, and any seed,
    /// precision, burst, batch size or handling of constraints that `settings` leave open.
    pub fn open(problem: &Problem, settings: &mut Settings) -> Result<Option<Self>> {
        let Some(path) = settings.saving.path.clone() else {
            return Ok(None);
        };
        check_files("Session::population_async and Optimizer::start_population to carry on")
            .map_err(|reason| Error::file(&path, reason))?;
        if !path.exists() {
            return Ok(None);
        }
        if !settings.saving.resume {
            let reason = "already exists: resume from it, remove it, or choose another file";
            return Err(Error::file(&path, reason));
        }
        Self::load(path, problem, settings).map(Some)
    }

    fn load(path: PathBuf, problem: &Problem, settings: &mut Settings) -> Result<Self> {
        let (header, payload) = format::read(&path)?;
        settings.seed = settings.seed.or(header.settings.seed);
        settings.precision = settings.precision.or(header.settings.precision);
        settings.burst = settings.burst.or(header.settings.burst);
        settings.relax = settings.relax.or(header.settings.relax);
        settings.batch_size = settings.batch_size.or(header.batch_size);
        settings.auto.clone_from(&header.auto);
        let (was, is) = (header.settings.aim, settings.aim);
        let differs = stored::Aim::to_bytes(&was) != stored::Aim::to_bytes(&is);
        let aim = differs.then(|| format!("it looked for {was}, and this one looks for {is}"));
        let mismatch = header.problem.mismatch(&Identity::of(problem)).or(aim);
        let [saved, now] = [&header.settings, settings].map(stored::Settings::to_bytes);
        if let Some(mismatch) = mismatch.or_else(|| difference(&saved, &now)) {
            return Err(Error::file(
                &path,
                format!("was saved for a different run: {mismatch}"),
            ));
        }
        Ok(Self {
            path,
            header,
            payload,
        })
    }

    /// Loads the stored populations into the engines. Each cohort already has its runs.
    pub fn restore(&self, config: &Config, cohorts: &mut [Cohort]) -> Result<()> {
        let runs = || cohorts.iter().flat_map(|cohort| &cohort.runs);
        let whole = runs().count() == config.settings.runs
            && runs().all(|run| run.is_consistent(config))
            && self.payload.len()
                == transfer::payload_bytes(config, cohorts, self.header.whole_islands);
        match whole {
            true => transfer::upload(config, cohorts, self.header.whole_islands, &self.payload),
            false => Err(Error::file(
                &self.path,
                "holds populations of another shape than this run's",
            )),
        }
    }
}

impl Saver {
    pub fn new(saving: Saving) -> Self {
        Self {
            saving,
            last: None,
            armed: true,
        }
    }

    /// Whether to save now. The first generation is always saved, so a bad path fails early.
    pub fn is_due(&self, ending: bool) -> bool {
        let interval = |took: Duration| {
            self.saving
                .interval
                .unwrap_or(DEFAULT_INTERVAL.max(took * SAVE_SHARE))
        };
        let timely = || {
            self.last
                .is_none_or(|(end, took)| end.elapsed() >= interval(took))
        };
        self.armed && self.saving.path.is_some() && (ending || timely())
    }

    pub fn disarm(&mut self) {
        self.armed = false;
    }

    pub fn rearm(&mut self) {
        self.armed = true;
    }

    pub fn save(
        &mut self,
        problem: &Problem,
        config: &Config,
        totals: Totals,
        cohorts: &mut [Cohort],
    ) -> Result<()> {
        let Some(path) = &self.saving.path else {
            return Ok(());
        };
        let started = Instant::now();
        let runs = cohorts.iter().flat_map(|cohort| &cohort.runs);
        let is_auto = !config.lineup.auto.is_empty();
        let whole_islands = if is_auto {
            0
        } else {
            config.lineup.islands.len()
        };
        let header = Header {
            problem: Identity::of(problem),
            settings: config.settings.clone(),
            batch_size: config.settings.batch_size.filter(|_| is_auto),
            auto: config.lineup.auto.clone(),
            whole_islands,
            totals,
            runs: runs.cloned().collect(),
        };
        let length = transfer::payload_bytes(config, cohorts, whole_islands);
        format::write(path, &header, length, |sink| {
            transfer::download(config, cohorts, whole_islands, sink)
        })?;
        self.last = Some((Instant::now(), started.elapsed()));
        self.armed = !cohorts.iter().all(Cohort::is_finished);
        Ok(())
    }
}
