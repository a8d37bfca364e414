//! A checkpoint's header, in the current format. A change here needs a new version and a migration.

use std::collections::VecDeque;
use std::time::Duration;

use super::identity;
use crate::algorithm::cma::stored::State as CmaState;
use crate::algorithm::common::stored::Ranking;
use crate::algorithm::common::stored::{AdaptivePenalty, Point, Score};
use crate::algorithm::host_search::stored::{Estimate, HostMethod, HostSearch};
use crate::algorithm::stored::State;
use crate::run::config::{arms, limits, settings};
use crate::run::schedule::auto::{self, accounts, hop, job, landscape, monitor, race};
use crate::run::schedule::{self, islands, searches};
use crate::run::{Initialization, Island, Migration, StopReason, meter, population, state};
use crate::support::stored::{stored, stored_as_serde, stored_enums};
use crate::{Algorithm, Goal, Precision, Repair, problem};

stored_as_serde! { Initialization, Island, StopReason, (Migration, u64) }

stored! {
    Header(super::Header) {
        problem: Identity, settings: Settings, batch_size: Option<usize>, auto: Vec<AutoIsland>,
        whole_islands: usize, totals: Totals, runs: Vec<Run>,
    }
    Identity(identity::Identity) {
        name: Option<String>, variables: Vec<Variable>, source_checksum: Option<u32>,
        table_checksum: Option<u32>, has_violation_closure: bool, noisy: bool,
        fingerprint: Option<f64>, equalities: usize, inequalities: usize,
        equality_tolerance: Option<f64>,
    }
    Variable(problem::Variable) {
        lower: f64, upper: f64, start_lower: f64, start_upper: f64, integer: bool,
        logarithmic: bool,
    }
    Settings(settings::Settings, without front_size, minima, track, saving, ranks, rank, batch_size, auto, host_ranks) {
        goal: Goal, algorithm: Algorithm, population: Option<usize>, island_count: usize,
        islands: Vec<Island>, migration: Option<(Migration, u64)>, runs: usize, first_run: u64,
        seed: Option<u64>, precision: Option<Precision>, repair: Option<Repair>,
        initialization: Initialization, start: Vec<Vec<f64>>, evaluations: Option<u64>,
        generations: Option<u64>, time: Option<Duration>, target: Option<f64>,
        target_error: Option<f64>, stagnation: Option<u64>, collapse: Option<f64>, polish: bool,
        history: bool, burst: Option<u64>, relax: Option<bool>, noisy: bool, aim: Aim,
    }
    AutoIsland(arms::AutoIsland) { role: Role, capacity: usize }
    Totals(meter::Totals) {
        elapsed: Duration, dispatches: u64, host_time: Duration, device_time: Duration,
        bytes_moved: u64, round_trips: u64,
    }
    Run(state::Run, without awaited) {
        stream: u64, stage: RunStage, islands: Vec<Population>, scheduler: Scheduler, spent: Spent,
        leader as best_alive: Option<Individual>, champion as best_known: Option<Point>,
        improved_at: u64, evaluated_at: u64, reviewed_at: Option<u64>, history: Vec<Snapshot>,
        weights: Vec<f64>, estimate: Option<Estimate>,
    }
    Spent(limits::Spent) { evaluations: u64, generations: u64, time: Duration }
    Snapshot(state::Snapshot) {
        generation: u64, evaluations: u64, value: f64, error: Option<f64>, violation: f64,
        population: usize, scale_factor: Option<f64>, crossover_rate: Option<f64>,
        elite: Option<usize>,
    }
    Population(population::Population, without region, page, scalars, aux, awaited) {
        island: usize, stage: Stage, life as epoch: Epoch, size: usize, scored: usize, state: State,
        lagging: Vec<State>, ranking: Option<Ranking>, crowd as last_candidates: usize,
        spread: f64, magnitude: f64, relaxation as penalty: Option<AdaptivePenalty>,
    }
    Epoch(population::Epoch) {
        life as number: u64, stream: u64, first_size: usize, origin: Spent, generation: u64,
        evaluations: u64, budget: Option<u64>, record: Score, record_at: u64,
    }
    Individual(population::Individual) { island: usize, index: usize, score: Score }
    Scheduler(schedule::Scheduler) { policy: Policy, searches: Searches }
    Islands(islands::Islands, without immigrant) { migrated_at: u64 }
    Portfolio(auto::Portfolio, without awaited) {
        accounts: Accounts, jobs: Vec<Job>, paused: Vec<Job>, race: Race, landscape: Landscape,
        started: u64, hops: u64,
    }
    Accounts(accounts::Accounts) { arms: Vec<Account>, best_try: Score }
    Account(accounts::Account) {
        work: f64, best: Score, results: Vec<f64>, gain: f64, gained_at: Option<f64>,
        last: Option<LastEpoch>,
    }
    LastEpoch(accounts::LastEpoch) {
        size: usize, evaluations: u64, step: f64, distance: f64, gained: bool,
    }
    Race(race::Race) { winners: Vec<Point>, lead: f64, fills: bool }
    Landscape(landscape::Landscape) {
        latest: Option<Vec<f64>>, distances: f64, pairs: u64, landings: u64, good_landings: u64,
    }
    Job(job::Job, without asked) {
        arm: Arm, phase: Phase, stream: u64, best: Option<Point>, evaluations: u64, turn_end: u64,
        charged: f64, fills: bool, is_independent: bool,
    }
    Hop(hop::Hop) { from: Vec<f64>, variables: Vec<usize> }
    CmaPhase(job::CmaPhase) { state: CmaState, penalty: Option<AdaptivePenalty>, generations: u64 }
    LocalPhase(job::LocalPhase) { search: HostSearch, monitor: SearchMonitor, began: u64 }
    SearchMonitor(monitor::SearchMonitor) { start: u64, due: u64, seen: Option<Point> }
    Searches(searches::Searches, without awaited) {
        queue: VecDeque<Request>, active: Option<Active>,
    }
    Request(searches::Request) { method: HostMethod, start: Individual, budget: u64 }
    Active(searches::Active) { search: HostSearch, origin: Option<Individual> }
}

stored_enums! {
    RunStage(state::Stage) {
        "searching" => Searching, "closing" => Closing(why: StopReason),
        "closed" => Closed(why: StopReason), "polishing" => Polishing(why: StopReason),
        "appraising" => Evaluating(why: StopReason), "finished" => Finished(why: StopReason),
    }
    Stage(population::Stage) {
        "unseeded" => Uninitialised(placed: usize), "evolving" => Evolving, "ended" => Ended,
        "resting" => Resting, "dormant" => Dormant,
    }
    // The problem tells a front from one best point, so the two are stored alike.
    Aim(settings::Aim) {
        "best" => Best, "best" => Front, "minima" => Minima(within: f64), "tracking" => Tracking,
    }
    Role(arms::Role) {
        "host" => Host, "groups" => Groups, "race" => Race, "l-srtde" => LSrtde,
        "l-shade" => LShade, "retired" => Retired(algorithm: Algorithm),
    }
    Arm(arms::Arm) {
        "multistart" => Multistart, "hop" => Hop, "groups" => Groups, "wide" => Wide,
        "near" => Near, "race" => Race, "l-srtde" => LSrtde, "l-shade" => LShade,
    }
    Phase(job::Phase) {
        "sample" => Sample(next: Option<Box<CmaState>>), "cma-es" => Cma(phase: Box<CmaPhase>),
        "hop" => Hop(hop: Hop), "local" => Local(phase: Box<LocalPhase>),
    }
    Policy(schedule::Policy) {
        "single" => Single, "islands" => Islands(islands: Islands),
        "auto" => Auto(portfolio: Box<Portfolio>),
    }
}
