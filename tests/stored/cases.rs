//! The sessions that the fixtures were saved from.

use std::time::Duration;

use adepbx::algorithm::{Auto, CmaEs, Sade};
use adepbx::suite::{Classic, Data, Suite};
use adepbx::{
    Algorithm, Bounds, Device, Initialization, Island, Migration, Optimizer, Precision, Problem,
    Progress, Repair,
};

pub struct Case {
    pub name: &'static str,
    pub optimizer: Box<dyn Fn() -> Optimizer<'static>>,
    /// When it was saved.
    pub is_due: fn(&Progress) -> bool,
}

fn case(
    name: &'static str,
    is_due: fn(&Progress) -> bool,
    optimizer: impl Fn() -> Optimizer<'static> + 'static,
) -> Case {
    let optimizer = Box::new(move || optimizer().seed(5));
    Case {
        name,
        optimizer,
        is_due,
    }
}

fn rosenbrock(dim: usize) -> Optimizer<'static> {
    Optimizer::new(Classic::Rosenbrock.problem(dim).unwrap()).device(Device::Cpu)
}

fn algorithm(name: &'static str) -> Case {
    let optimizer = move || {
        let optimizer = rosenbrock(3).algorithm(name.parse::<Algorithm>().unwrap());
        optimizer.population(12).max_evaluations(3000)
    };
    case(name, |progress| progress.generation() == 63, optimizer)
}

fn polished() -> Optimizer<'static> {
    let optimizer = rosenbrock(4).precision(Precision::F64).population(10);
    optimizer.max_generations(9).polish(true).history(true)
}

fn narrow_valley() -> Optimizer<'static> {
    let valley = |x: &[f64]| {
        let (across, along) = (1e4 * (x[1] - x[0] * x[0]), 1.0 - x[0]);
        across * across + along * along
    };
    let problem = Problem::from_fn(valley, Bounds::uniform(2, -2.0..=2.0).unwrap());
    Optimizer::new(problem)
        .minima(1.0)
        .population(12)
        .max_evaluations(6000)
}

fn constrained() -> Optimizer<'static> {
    let bounds = Bounds::uniform(3, -5.0..=5.0).unwrap();
    let problem = Problem::from_fn(|x| x[0] + x[1] * x[2], bounds.with_integers([2]).unwrap())
        .with_violation(|x| x[0] * x[0] + x[1] * x[1] - 0.1);
    let optimizer = Optimizer::new(problem).population(16).max_generations(90);
    optimizer
        .initialization(Initialization::LatinHypercube)
        .start_point([1.0, 1.0, 1.0])
        .repair(Repair::Redraw)
}

/// Separate constraints and a logarithmic variable. Its polish begins at 394 evaluations.
fn separate() -> Optimizer<'static> {
    let bounds = Bounds::uniform(2, 0.01..=5.0)
        .unwrap()
        .with_logarithmic([0])
        .unwrap();
    let problem = Problem::from_fn(|x| x[0] + x[1], bounds)
        .with_equalities(1, |x, out| out[0] = x[0] * x[1] - 1.0)
        .with_inequalities(1, |x, out| out[0] = 2.0 - x[0]);
    Optimizer::new(problem)
        .population(10)
        .max_generations(32)
        .polish(true)
}

/// Small islands, of which some have been restarted.
fn restarted() -> Optimizer<'static> {
    let names = ["adepbx", "de-target-to-best", "l-shade"];
    let islands = names.map(|name| Island::new().algorithm(name.parse::<Algorithm>().unwrap()));
    let optimizer = rosenbrock(2).islands_of(islands).population(5);
    optimizer
        .migration(Migration::Random, 70)
        .max_generations(400)
}

/// A noisy batch, of which some runs have ended.
fn batch() -> Optimizer<'static> {
    let problem = Suite::Cec2005.problem(4, 2, &Data::Instance(1)).unwrap();
    let optimizer = Optimizer::new(problem).device(Device::Cpu).population(8);
    optimizer.runs(9).target_error(1e-2).max_generations(60)
}

/// Two pairs of variables and a lone one.
fn grouped() -> Optimizer<'static> {
    let pair = |x: f64, y: f64| (x - y).abs() + (x + y - 1.0).abs();
    let objective =
        move |x: &[f64]| pair(x[0], x[3]) + pair(x[1], x[4]) + (x[2] * x[2] - 2.0).abs();
    let problem = Problem::from_fn(objective, Bounds::uniform(5, -5.0..=5.0).unwrap());
    Optimizer::new(problem)
        .algorithm(Auto::default())
        .max_evaluations(9000)
}

/// Minima all over the box, and so searches of every kind side by side.
fn scattered(batch_size: usize) -> Optimizer<'static> {
    let optimizer = Optimizer::new(Classic::Schwefel.problem(2).unwrap()).device(Device::Cpu);
    let optimizer = optimizer.algorithm(Auto::default()).batch_size(batch_size);
    optimizer.max_evaluations(300 * batch_size as u64)
}

fn sketched() -> Optimizer<'static> {
    let optimizer = Optimizer::new(Classic::Rastrigin.problem(1).unwrap()).device(crate::gpu());
    optimizer.population(16_385).max_generations(12)
}

pub fn of_format(version: u32) -> Vec<Case> {
    if version == 3 {
        return vec![
            case(
                "minima-modelling",
                |at| at.generation() == 13,
                narrow_valley,
            ),
            case(
                "minima-following",
                |at| at.generation() == 110,
                narrow_valley,
            ),
            case("auto-pool", |at| at.evaluations() >= 4000, || scattered(24)),
            case("auto-wide", |at| at.generation() == 6, || scattered(1100)),
        ];
    }
    let auto = |dim| rosenbrock(dim).algorithm(Auto::default());
    let searching = || {
        let sade = Sade::default().search_period(10).search_share(0.3);
        rosenbrock(3).algorithm(sade).population(10)
    };
    let mut cases = vec![
        case("polishing", |at| at.evaluations() >= 117, polished),
        case("constrained", |at| at.generation() == 4, constrained),
        case("restarted", |at| at.generation() == 210, restarted),
        case("batch", |at| at.generation() == 27, batch),
        case("queued-searches", |at| at.evaluations() >= 150, searching),
        case(
            "auto-late",
            |at| at.evaluations() >= 3000,
            move || auto(2).max_evaluations(8000),
        ),
    ];
    if version > 1 {
        cases.push(case(
            "lagging",
            |at| at.generation() == 19,
            || rosenbrock(3).population(12).burst(8).max_generations(99),
        ));
        cases.extend([
            case("surveyed", |at| at.generation() == 5, separate),
            case("following", |at| at.evaluations() >= 400, separate),
            case(
                "appraising",
                |at| at.evaluations() >= 5900,
                || {
                    let problem = Suite::Cec2005.problem(4, 2, &Data::Instance(1)).unwrap();
                    Optimizer::new(problem)
                        .device(Device::Cpu)
                        .population(10)
                        .noisy(true)
                        .max_evaluations(6500)
                },
            ),
            case("appraised", |_| false, separate),
            case(
                "cma-es-restarted",
                |at| at.evaluations() >= 2500,
                || {
                    rosenbrock(3)
                        .algorithm(CmaEs::default())
                        .max_evaluations(6000)
                },
            ),
            case(
                "minima-sorting",
                |at| at.generation() == 1,
                || rosenbrock(2).minima(1.0).max_evaluations(3000),
            ),
            case(
                "minima-diving",
                |at| at.generation() == 50,
                || rosenbrock(2).minima(1.0).max_evaluations(3000),
            ),
            case(
                "tracking",
                |at| at.generation() == 30,
                || rosenbrock(2).track().max_generations(120),
            ),
            case(
                "front",
                |at| at.generation() == 9,
                || {
                    let both = |x: &[f64], out: &mut [f64]| {
                        out.copy_from_slice(&[
                            x[0] * x[0] + x[1],
                            (x[0] - 1.0) * (x[0] - 1.0) + x[1],
                        ])
                    };
                    let problem = Problem::from_objectives_fn(
                        2,
                        both,
                        Bounds::uniform(2, -2.0..=2.0).unwrap(),
                    );
                    Optimizer::new(problem).population(12).max_generations(80)
                },
            ),
            case("auto-grouping", |at| at.generation() == 22, grouped),
            case("auto-groups", |at| at.generation() == 40, grouped),
        ]);
        return cases;
    }
    let second = Duration::from_secs(1);
    cases.extend([
        case("line-search", |at| at.evaluations() >= 144, polished),
        case("unstarted", |_| true, polished),
        case(
            "closing",
            |at| at.runs().any(|run| run.error <= Some(1e-2)),
            batch,
        ),
        case(
            "auto-searching",
            |at| at.evaluations() >= 1400,
            move || auto(2).max_evaluations(8000),
        ),
        case("finished", |_| false, polished),
        case("sketched", |at| at.generation() == 3, sketched),
        case(
            "timed",
            |at| at.generation() == 40,
            move || rosenbrock(2).population(10).max_time(second),
        ),
        case(
            "auto-timed",
            |at| at.generation() == 40,
            move || auto(2).max_time(second),
        ),
        case("auto-default", |at| at.generation() == 150, move || auto(2)),
    ]);
    let names = "adepbx de de-target-to-best jade jde sade dms-l-pso l-shade l-srtde";
    cases.extend(names.split(' ').map(algorithm));
    cases
}
