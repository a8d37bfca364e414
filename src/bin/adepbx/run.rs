//! `adepbx run`

use std::io::Write;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use adepbx::{
    Algorithm, Goal, Initialization, Island, Migration, Optimizer, Outcome, Problem, Repair, Table,
};

use crate::bar::{self, Bar};
use crate::convergence::Convergence;
use crate::files::FileOptions;
use crate::options::{EngineOptions, Given, assignment, count, seconds};
use crate::problem::ProblemOptions;
use crate::{Failure, summary};

#[derive(clap::Args)]
pub struct Arguments {
    /// Print the result alone, as JSON
    #[arg(long)]
    json: bool,
    /// Add every generation of every run to the JSON
    #[arg(long, requires = "json")]
    history: bool,
    /// Share the islands among the ranks that mpirun started
    #[arg(long, conflicts_with_all = ["front", "plot"])]
    mpi: bool,
    #[command(flatten)]
    problem: ProblemOptions,
    #[command(flatten)]
    search: SearchOptions,
    #[command(flatten)]
    stop: StopOptions,
    #[command(flatten)]
    files: FileOptions,
    #[command(flatten)]
    engine: EngineOptions,
    #[command(flatten)]
    checkpoint: CheckpointOptions,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Search")]
struct SearchOptions {
    #[arg(long, default_value = "adepbx", value_delimiter = ',', help = algorithm_names())]
    algorithm: Vec<Algorithm>,
    /// A setting of the algorithm, such as q=10
    #[arg(long, value_name = "NAME=VALUE", value_delimiter = ',', value_parser = assignment)]
    set: Vec<(String, String)>,
    /// The individuals in a population [default: the algorithm's, 100 for adepbx]
    #[arg(long, value_name = "N", value_delimiter = ',', value_parser = count::<usize>)]
    population: Vec<usize>,
    /// Populations in each run; lists in --algorithm and --population are dealt to them in turn
    #[arg(long, value_name = "N", value_parser = count::<usize>)]
    islands: Option<usize>,
    /// ring or random: where each island gets a best individual from [default: nowhere]
    #[arg(long)]
    migration: Option<Migration>,
    /// The generations between migrations
    #[arg(long, value_name = "N", default_value = "50", requires = "migration", value_parser = count::<u64>)]
    migration_interval: u64,
    /// Independent runs, made side by side
    #[arg(long, value_name = "N", default_value = "1", value_parser = count::<usize>)]
    runs: usize,
    /// [default: drawn, and reported]
    #[arg(long, value_name = "N", value_parser = count::<u64>)]
    seed: Option<u64>,
    /// midpoint, redraw, clip or none [default: midpoint, unless the algorithm has its own]
    #[arg(long)]
    repair: Option<Repair>,
    /// Generations between the host's adaptations; 1 is the paper [default: up to 24 on a GPU, for
    /// adepbx, de, jade and jde with up to 16384 individuals; otherwise 1]
    #[arg(long, value_name = "N", value_parser = count::<u64>)]
    burst: Option<u64>,
    /// How many points are worth evaluating at once, for auto [default: 1; on a GPU it follows
    /// the budget]
    #[arg(long, value_name = "N", value_parser = count::<usize>)]
    batch_size: Option<usize>,
    /// Look for the greatest value
    #[arg(long)]
    maximize: bool,
    /// uniform or latin-hypercube
    #[arg(long, default_value = "uniform")]
    init: Initialization,
    /// A point to put in the first population
    #[arg(
        long,
        value_name = "X",
        value_delimiter = ',',
        allow_hyphen_values = true
    )]
    start: Vec<f64>,
    /// A file of such points, one a line
    #[arg(long, value_name = "FILE", conflicts_with = "start")]
    start_population: Option<PathBuf>,
    /// End with a local search from the best point, which follows any constraints
    #[arg(long)]
    polish: bool,
    /// Rank every feasible point above every infeasible one throughout the search
    #[arg(long)]
    no_relax: bool,
    /// The objective is random: evaluate survivors again, and report a mean with its standard error
    #[arg(long)]
    noisy: bool,
    /// List every distinct minimum that is found, best first
    #[arg(long)]
    minima: bool,
    /// Keep only the minima whose value is within this of the best
    #[arg(long, value_name = "V", requires = "minima")]
    within: Option<f64>,
    /// Follow an objective that changes: the best is that of the last generation
    #[arg(long)]
    track: bool,
    /// With several objectives, the most points of the front [default: the population's size]
    #[arg(long, value_name = "N", value_parser = count::<usize>)]
    front_size: Option<usize>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Stop rules, for each run (the first one reached wins)")]
struct StopOptions {
    /// [default with no other budget: 10000 x dim, or 1000 generations if that is more; none with --track]
    #[arg(long, value_name = "N", value_parser = count::<u64>)]
    evaluations: Option<u64>,
    /// Generations after the first population
    #[arg(long, value_name = "N", value_parser = count::<u64>)]
    generations: Option<u64>,
    /// Wall-clock time
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time: Option<Duration>,
    /// A value that is good enough, bias included
    #[arg(long, value_name = "V", allow_hyphen_values = true)]
    target: Option<f64>,
    /// A distance from a built-in function's minimum that is close enough
    #[arg(long, value_name = "E")]
    target_error: Option<f64>,
    /// Generations without improvement
    #[arg(long, value_name = "N", value_parser = count::<u64>)]
    stagnation: Option<u64>,
    /// The population's spread, as a share of each variable's range
    #[arg(long, value_name = "SHARE")]
    collapse: Option<f64>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Checkpoints")]
struct CheckpointOptions {
    /// Save here periodically, on Ctrl-C and at the end
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// [default: 10, or 20 times as long as a save takes]
    #[arg(long, value_name = "SECONDS", requires = "checkpoint", value_parser = seconds)]
    checkpoint_interval: Option<Duration>,
    /// Continue from the checkpoint, or start afresh if there is none yet
    #[arg(long)]
    resume: bool,
}

fn algorithm_names() -> String {
    Algorithm::all()
        .iter()
        .map(Algorithm::name)
        .collect::<Vec<_>>()
        .join(", ")
}

/// Sets the algorithms, the populations and the islands.
fn populate<'a>(
    optimizer: Optimizer<'a>,
    search: &SearchOptions,
) -> Result<Optimizer<'a>, Failure> {
    let configure = |algorithm: &Algorithm| {
        search
            .set
            .iter()
            .try_fold(algorithm.clone(), |algorithm, (name, value)| {
                algorithm.with_setting(name, value)
            })
    };
    let algorithms = search
        .algorithm
        .iter()
        .map(configure)
        .collect::<Result<Vec<_>, _>>()?;
    let listed = algorithms.len().max(search.population.len());
    let count = search.islands.unwrap_or(listed);
    let optimizer = optimizer.given(search.migration, |optimizer, migration| {
        optimizer.migration(migration, search.migration_interval)
    });
    if listed == 1 {
        let optimizer = optimizer.algorithm(algorithms[0].clone()).islands(count);
        return Ok(optimizer.given(search.population.first().copied(), Optimizer::population));
    }
    if count < listed {
        return Err(Failure::Usage(format!(
            "lists of {listed} need as many islands; got --islands {count}"
        )));
    }
    let mut sizes = search.population.iter().copied().cycle();
    let islands = algorithms.into_iter().cycle().take(count);
    let island = |algorithm| {
        Island::new()
            .algorithm(algorithm)
            .given(sizes.next(), Island::population)
    };
    Ok(optimizer.islands_of(islands.map(island)))
}

fn optimizer<'a>(arguments: &Arguments, problem: Problem<'a>) -> Result<Optimizer<'a>, Failure> {
    let Arguments {
        search,
        stop,
        engine,
        checkpoint,
        ..
    } = arguments;
    let dim = problem.bounds().dim();
    let start = match &search.start_population {
        Some(path) => Table::read_points(path, Some(dim))?
            .values()
            .chunks(dim)
            .map(<[f64]>::to_vec)
            .collect(),
        None => Vec::from_iter((!search.start.is_empty()).then(|| search.start.clone())),
    };
    let within = search.within.unwrap_or(f64::INFINITY);
    Ok(populate(Optimizer::new(problem), search)?
        .device(engine.device.clone())
        .given(engine.precision, Optimizer::precision)
        .runs(search.runs)
        .given(search.seed, Optimizer::seed)
        .given(search.repair, Optimizer::repair)
        .given(search.burst, Optimizer::burst)
        .given(search.batch_size, Optimizer::batch_size)
        .initialization(search.init)
        .start_population(start)
        .polish(search.polish)
        .noisy(search.noisy)
        .given(search.minima.then_some(within), Optimizer::minima)
        .given(search.track.then_some(()), |optimizer, ()| {
            optimizer.track()
        })
        .given(
            search.no_relax.then_some(false),
            Optimizer::relax_constraints,
        )
        .given(stop.evaluations, Optimizer::max_evaluations)
        .given(stop.generations, Optimizer::max_generations)
        .given(stop.time, Optimizer::max_time)
        .given(stop.target, Optimizer::target)
        .given(stop.target_error, Optimizer::target_error)
        .given(stop.stagnation, Optimizer::stop_on_stagnation)
        .given(stop.collapse, Optimizer::stop_on_collapse)
        .given(search.front_size, Optimizer::front_size)
        .history(arguments.history)
        .given(checkpoint.checkpoint.clone(), Optimizer::checkpoint)
        .given(
            checkpoint.checkpoint_interval,
            Optimizer::checkpoint_interval,
        )
        .resume(checkpoint.resume))
}

fn lock(convergence: &Mutex<Convergence>) -> MutexGuard<'_, Convergence> {
    convergence.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Adds the progress bar and Ctrl-C, and records the convergence if it is given.
fn watch<'a>(
    optimizer: Optimizer<'a>,
    convergence: Option<&'a Mutex<Convergence>>,
) -> Optimizer<'a> {
    let mut bar = Bar::new();
    optimizer.on_generation(move |progress| {
        if let Some(convergence) = convergence {
            lock(convergence).observe(progress);
        }
        bar.update(|| {
            let (generation, value) = (
                progress.generation(),
                crate::numbers::short(progress.value()),
            );
            (
                progress.fraction(),
                format!("generation {generation}, best {value}"),
            )
        })
    })
}

fn run_here<'a>(
    optimizer: Optimizer<'a>,
    goal: Goal,
    arguments: &Arguments,
    convergence: &'a Mutex<Convergence>,
) -> Result<Outcome, Failure> {
    let optimizer = watch(
        optimizer,
        arguments.files.plot.is_some().then_some(convergence),
    );
    let (mut session, options) = (optimizer.session(goal)?, &arguments.checkpoint);
    let others = (arguments.problem.files())
        .chain(arguments.search.start_population.as_deref())
        .chain(options.checkpoint.as_deref());
    (arguments.files).check(session.objectives(), &Vec::from_iter(others))?;
    let StopOptions {
        evaluations,
        generations,
        time,
        ..
    } = arguments.stop;
    if arguments.search.track && evaluations.or(generations).is_none() && time.is_none() {
        crate::note("tracking until Ctrl-C, since no budget is given");
    }
    match (&options.checkpoint, session.is_resumed()) {
        (Some(_), true) => {
            let progress = session.progress();
            crate::note(format_args!(
                "resuming at generation {}",
                progress.generation()
            ));
            lock(convergence).resume(&progress, session.is_finished());
        }
        (Some(path), false) if options.resume => {
            crate::note(format_args!(
                "{} does not exist yet: starting afresh",
                path.display()
            ));
        }
        _ => {}
    }
    Ok(session.run()?)
}

pub fn main(arguments: &Arguments, out: &mut impl Write) -> Result<(), Failure> {
    let start = &arguments.search.start;
    let problem = arguments
        .problem
        .load((!start.is_empty()).then_some(start.len()), true)?;
    let goal = if arguments.search.maximize {
        Goal::Maximize
    } else {
        Goal::Minimize
    };
    let convergence = Mutex::new(Convergence::new(arguments.search.runs));
    let optimizer = optimizer(arguments, problem.clone())?;
    let outcome = match arguments.mpi {
        true => crate::cluster::run(optimizer, goal, |optimizer| {
            crate::problem::warn(&problem);
            watch(optimizer, None)
        })?,
        false => {
            crate::problem::warn(&problem);
            Some(run_here(optimizer, goal, arguments, &convergence)?)
        }
    };
    let Some(outcome) = outcome else {
        return Ok(());
    };
    let algorithm = arguments
        .search
        .algorithm
        .iter()
        .map(Algorithm::name)
        .collect::<Vec<_>>()
        .join(",");
    let algorithm = match (arguments.search.minima, arguments.search.track) {
        (true, _) => "minima".into(),
        (_, true) => "tracking".into(),
        _ => algorithm,
    };
    let SearchOptions { minima, track, .. } = arguments.search;
    if (minima || track) && outcome.best_run().minima().is_empty() {
        crate::note(match outcome.solution().is_feasible() {
            true => {
                "warning: the run ended before any search had converged, so no minimum is listed"
            }
            false => "warning: no feasible minimum was found, so none is listed",
        });
    }
    summary::warn(&outcome, arguments.search.noisy);
    let printed = match arguments.json {
        true => writeln!(out, "{}", summary::json(&problem, &algorithm, &outcome)),
        false => summary::write(out, &problem, &algorithm, &outcome),
    };
    // A reader that has left, such as `head`, must not cost the files.
    (arguments.files).write(problem.name(), &outcome, &mut lock(&convergence))?;
    printed?;
    if bar::was_interrupted() {
        Err(Failure::Interrupted)
    } else {
        Ok(())
    }
}
