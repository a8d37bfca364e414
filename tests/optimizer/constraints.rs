//! Equalities, several constraints, and thin feasible sets.

use adepbx::algorithm::Auto;
use adepbx::{Algorithm, Bounds, Device, Evaluator, Goal, Optimizer, Outcome, Problem};

use crate::checkpoints::in_pieces;
use crate::{Setup, Twin, devices, everywhere, square, untimed_gpu};

/// Hock and Schittkowski's problem 71.
const COST: Twin = ("x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]", |x| {
    x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]
});
const SHELL: Twin = (
    "x[0] * x[0] + x[1] * x[1] + x[2] * x[2] + x[3] * x[3] - 40.0",
    |x| x.iter().map(|x| x * x).sum::<f64>() - 40.0,
);
const PRODUCT: Twin = ("25.0 - x[0] * x[1] * x[2] * x[3]", |x| {
    25.0 - x.iter().product::<f64>()
});
const SUMMED: Twin = (
    "max(0.0, 25.0 - x[0] * x[1] * x[2] * x[3]) + max(0.0, abs(x[0] * x[0] + x[1] * x[1] + x[2] * x[2] + x[3] * x[3] - 40.0) - 1e-4)",
    |x| PRODUCT.1(x).max(0.0) + (SHELL.1(x).abs() - 1e-4).max(0.0),
);
const LEAST_COST: f64 = 17.014;

const SUM: Twin = ("x[0] + x[1] + x[2]", |x| x.iter().sum());
const SPHERE: Twin = ("x[0] * x[0] + x[1] * x[1] + x[2] * x[2] - 1.0", |x| {
    x.iter().map(|x| x * x).sum::<f64>() - 1.0
});
const BAND: Twin = (
    "abs(x[0] * x[0] + x[1] * x[1] + x[2] * x[2] - 1.0) - 1e-4",
    |x| SPHERE.1(x).abs() - 1e-4,
);

impl Setup {
    fn separate(&self, objective: Twin, kinds: [&[Twin]; 2], bounds: Bounds) -> Problem<'static> {
        if matches!(self.device, Device::Cpu) {
            let [equalities, inequalities] = kinds.map(|kind| {
                let kind = kind.to_vec();
                move |x: &[f64], out: &mut [f64]| {
                    out.iter_mut()
                        .zip(&kind)
                        .for_each(|(out, twin)| *out = twin.1(x))
                }
            });
            let problem =
                Problem::from_fn(objective.1, bounds).with_equalities(kinds[0].len(), equalities);
            return problem.with_inequalities(kinds[1].len(), inequalities);
        }
        let mut source = format!(
            "fn objective(x: Point) -> Real {{ return {}; }}\n",
            objective.0
        );
        for (name, kind) in ["equalities", "inequalities"].into_iter().zip(kinds) {
            let (array, terms) = (
                format!("array<Real, {}>", kind.len()),
                kind.iter().map(|twin| twin.0),
            );
            if !kind.is_empty() {
                let terms = terms.collect::<Vec<_>>().join(", ");
                source +=
                    &format!("fn {name}(x: Point) -> {array} {{ return {array}({terms}); }}\n");
            }
        }
        Problem::wgsl(source, bounds)
    }

    fn hs71(&self) -> Problem<'static> {
        self.separate(
            COST,
            [&[SHELL], &[PRODUCT]],
            Bounds::uniform(4, 1.0..=5.0).unwrap(),
        )
    }
}

fn each_engine(algorithm: Algorithm) -> [Setup; 2] {
    devices().map(|device| Setup {
        algorithm: algorithm.clone(),
        device,
    })
}

fn right(outcome: &Outcome, least: f64) -> usize {
    let solutions = outcome.runs().iter().map(|run| run.solution());
    solutions
        .filter(|found| found.is_feasible() && (found.value() - least).abs() < 1e-3)
        .count()
}

#[test]
fn curved_equalities_are_solved_in_both_forms() {
    for algorithm in [Algorithm::default(), Auto::default().into()] {
        for setup in each_engine(algorithm) {
            let (four, three) = (
                Bounds::uniform(4, 1.0..=5.0).unwrap(),
                Bounds::uniform(3, -2.0..=2.0).unwrap(),
            );
            for (problem, least) in [
                (setup.hs71(), LEAST_COST),
                (setup.problem(COST, Some(SUMMED), four), LEAST_COST),
                (
                    setup.separate(SUM, [&[SPHERE], &[]], three.clone()),
                    -(3f64.sqrt()),
                ),
                (setup.problem(SUM, Some(BAND), three), -(3f64.sqrt())),
            ] {
                let outcome = setup
                    .on(problem)
                    .runs(10)
                    .max_evaluations(50_000)
                    .minimize()
                    .unwrap();
                assert_eq!(
                    right(&outcome, least),
                    10,
                    "{} on {:?}",
                    setup.algorithm,
                    setup.device
                );
            }
        }
    }
}

#[test]
fn every_algorithm_travels_along_an_equality_and_reports_its_constraints() {
    everywhere(|setup| {
        let problem = setup.separate(
            SUM,
            [&[SPHERE], &[("x[0]", |x| x[0])]],
            Bounds::uniform(3, -2.0..=2.0).unwrap(),
        );
        let outcome = setup.on(problem.clone()).minimize().unwrap();
        assert_eq!(
            right(&outcome, -(3f64.sqrt())),
            1,
            "{:?}",
            outcome.solution()
        );
        assert!(outcome.evaluations() <= 20_000);
        let mut evaluator =
            Evaluator::new(&problem, setup.device.clone(), Some(outcome.precision())).unwrap();
        let (found, again) = (
            outcome.solution(),
            &evaluator.evaluate(outcome.position()).unwrap()[0],
        );
        assert!(found.equalities()[0].abs() <= 1e-4 && again.is_feasible());
        assert_eq!(found.inequalities(), [found.position()[0]]);
        assert_eq!(
            (found.equalities(), found.unmet().count()),
            (again.equalities(), 0)
        );
    });
}

#[test]
fn the_result_is_the_best_feasible_point_that_was_evaluated() {
    for algorithm in Algorithm::all() {
        // These budgets end while the population is still outside.
        for (runs, generations) in [(1, 40), (9, 70)] {
            let seen = std::sync::Mutex::new((0, f64::INFINITY));
            let thick = |x: &[f64]| SPHERE.1(x).abs() - 0.02;
            let objective = |x: &[f64]| {
                let mut seen = seen.lock().unwrap();
                *seen = (
                    seen.0 + 1,
                    if thick(x) <= 0.0 {
                        seen.1.min(SUM.1(x))
                    } else {
                        seen.1
                    },
                );
                SUM.1(x)
            };
            let problem = Problem::from_fn(objective, Bounds::uniform(3, -2.0..=2.0).unwrap())
                .with_violation(thick);
            let optimizer = Optimizer::new(problem)
                .algorithm(algorithm.clone())
                .runs(runs)
                .seed(1);
            let stop = |progress: &adepbx::Progress| match progress.generation() < generations {
                true => std::ops::ControlFlow::Continue(()),
                false => std::ops::ControlFlow::Break(()),
            };
            let outcome = optimizer.on_generation(stop).minimize().unwrap();
            assert_eq!(
                (outcome.evaluations(), outcome.value()),
                *seen.lock().unwrap(),
                "{algorithm}"
            );
        }
    }
}

#[test]
fn constraints_need_no_scaling() {
    let huge: Twin = ("1e12 * (25.0 - x[0] * x[1] * x[2] * x[3])", |x| {
        1e12 * PRODUCT.1(x)
    });
    let tiny: Twin = (
        "1e-9 * (x[0] * x[0] + x[1] * x[1] + x[2] * x[2] + x[3] * x[3] - 40.0)",
        |x| 1e-9 * SHELL.1(x),
    );
    for setup in each_engine(Algorithm::default()) {
        let problem = setup.separate(
            COST,
            [&[tiny], &[huge]],
            Bounds::uniform(4, 1.0..=5.0).unwrap(),
        );
        let optimizer = setup.on(problem.with_equality_tolerance(1e-13)).runs(5);
        assert_eq!(
            right(
                &optimizer.max_evaluations(50_000).minimize().unwrap(),
                LEAST_COST
            ),
            5
        );
    }
}

#[test]
fn polishing_follows_the_constraints() {
    for setup in each_engine(Algorithm::default()) {
        let three = Bounds::uniform(3, -2.0..=2.0).unwrap();
        for problem in [
            setup.separate(SUM, [&[SPHERE], &[]], three.clone()),
            setup.problem(SUM, Some(BAND), three),
        ] {
            let optimizer = setup.on(problem).runs(3).max_generations(3).polish(true);
            assert_eq!(right(&optimizer.minimize().unwrap(), -(3f64.sqrt())), 3);
        }
    }
}

#[test]
fn an_infeasible_result_names_what_is_not_met() {
    let (never, always): (Twin, Twin) = (
        ("x[0] * x[0] + 2.0", |x| x[0] * x[0] + 2.0),
        ("-1.0", |_| -1.0),
    );
    let nan: Twin = ("log(x[0] - 9.0)", |x| (x[0] - 9.0).ln());
    for setup in each_engine(Algorithm::default()) {
        let solve = |kinds: [&[Twin]; 2]| {
            setup
                .on(setup.separate(crate::BOWL, kinds, square(-1.0..=1.0)))
                .minimize()
                .unwrap()
        };
        let outcome = solve([&[], &[always, never]]);
        let (found, miss) = (outcome.solution(), outcome.solution().violation());
        assert_eq!(
            found.unmet().collect::<Vec<_>>(),
            [("inequalities[1]".into(), miss)]
        );
        assert!((2.0..2.001).contains(&miss), "{miss}");

        let outcome = solve([std::slice::from_ref(&nan), &[always]]);
        let unmet: Vec<_> = outcome.solution().unmet().collect();
        assert!(!outcome.solution().is_feasible() && unmet[0].1.is_nan());
        assert_eq!((unmet.len(), unmet[0].0.as_str()), (1, "equalities[0]"));
    }
}

#[test]
fn tiny_budgets_are_kept() {
    for setup in each_engine(Auto::default().into()) {
        for budget in [1, 2, 3, 25, 101, 400] {
            let outcome = setup
                .on(setup.hs71())
                .max_evaluations(budget)
                .minimize()
                .unwrap();
            assert!(outcome.evaluations() <= budget);
            assert_eq!(
                outcome.solution().equalities().len(),
                usize::from(budget > 1)
            );
        }
    }
}

#[test]
fn ask_and_tell_equals_the_closures() {
    let [_, setup] = each_engine(Auto::default().into());
    let problem = Problem::ask_tell_with_constraints(Bounds::uniform(4, 1.0..=5.0).unwrap(), 1, 1);
    let mut session = setup.on(problem.clone()).session(Goal::Minimize).unwrap();
    while let Some(points) = session.ask().unwrap() {
        let values: Vec<_> = points.chunks(4).map(COST.1).collect();
        let constraints: Vec<_> = points
            .chunks(4)
            .flat_map(|x| [SHELL.1(x), PRODUCT.1(x)])
            .collect();
        let refusal = session
            .tell_constrained(&values, &values)
            .unwrap_err()
            .to_string();
        assert!(refusal.contains("with 2 constraints each"), "{refusal}");
        session.tell_constrained(&values, &constraints).unwrap();
    }
    assert_eq!(
        session.run().unwrap().runs(),
        setup.on(setup.hs71()).minimize().unwrap().runs()
    );

    // A caller who stops is asked for nothing more.
    for rounds in 0..4 {
        let mut session = setup.on(problem.clone()).session(Goal::Minimize).unwrap();
        for _ in 0..rounds {
            let count = session.ask().unwrap().unwrap().len() / 4;
            session
                .tell_constrained(&vec![1.0; count], &vec![0.0; 2 * count])
                .unwrap();
        }
        session.stop().unwrap();
        assert_eq!(session.ask().unwrap(), None);
        assert_eq!(session.run().is_ok(), rounds > 1);
    }
}

#[test]
fn a_constrained_run_resumes_bit_for_bit() {
    for setup in each_engine(Auto::default().into()) {
        let folder = tempfile::tempdir().unwrap();
        let optimizer = || setup.on(setup.hs71()).max_evaluations(6000).history(true);
        let every = if matches!(setup.device, Device::Cpu) {
            2
        } else {
            61
        };
        let (resumed, pieces) = in_pieces(&folder.path().join("run"), every, optimizer);
        assert!(pieces > 2);
        assert_eq!(resumed.runs(), optimizer().minimize().unwrap().runs());
    }
}

#[test]
fn unrelaxed_constraints_keep_their_bursts() {
    let [setup, _] = each_engine(Algorithm::default());
    let disc = setup.separate(
        SUM,
        [&[], &[SPHERE]],
        Bounds::uniform(3, -2.0..=2.0).unwrap(),
    );
    let outcome = setup
        .on(disc)
        .device(untimed_gpu())
        .relax_constraints(false)
        .max_evaluations(50_000)
        .minimize()
        .unwrap();
    assert_eq!(right(&outcome, -(3f64.sqrt())), 1);
    assert!(outcome.cost().round_trips < 50, "{:?}", outcome.cost());
}

const OBJECTIVE: &str = "fn objective(x: Point) -> Real { return x[0]; }\n";

#[test]
fn a_function_that_the_source_calls_itself_is_no_hook() {
    let own = "fn equalities(x: Point) -> array<Real, 1> { return array<Real, 1>(x[0]); }\n";
    for rest in [
        "fn objective(x: Point) -> Real { return equalities(x)[0]; }".to_string(),
        format!("{OBJECTIVE}fn violation(x: Point) -> Real {{ return -1.0; }}"),
    ] {
        let problem = Problem::wgsl(format!("{own}{rest}"), square(-1.0..=1.0));
        let outcome = Optimizer::new(problem)
            .device(crate::gpu())
            .max_generations(99)
            .minimize()
            .unwrap();
        assert!(outcome.value() < -0.99 && outcome.solution().equalities().is_empty());
    }
}

#[test]
fn bad_constraints_are_refused() {
    let wgsl = |text: &str| {
        Problem::wgsl(format!("{OBJECTIVE}{text}"), square(0.0..=1.0)).with_name("a.wgsl")
    };
    let closure = || Problem::from_fn(|x| x[0], square(0.0..=1.0));
    let one = || closure().with_equalities(1, |x, out| out[0] = x[0]);
    for (problem, words) in [
        (
            wgsl("fn equalities(x: Point) -> Real { return x[0]; }"),
            "a.wgsl:2:4: `equalities` must be declared as `fn equalities(x: Point) -> array<Real, K>`",
        ),
        (
            wgsl("fn inequalities(x: Point) -> array<i32, 1> { return array(1); }"),
            "a.wgsl:2:4:",
        ),
        (
            wgsl("fn equalities(x: Point) -> array<Real, 1001> { return array<Real, 1001>(); }"),
            "K from 1 to 1000",
        ),
        (
            wgsl("\nfn equalities(x: Point) -> array<Real, 2> { return array<Real, 1>(x[0]); }"),
            "a.wgsl:3:",
        ),
        (wgsl("").with_equalities(1, |_, _| {}), "in its source"),
        (one().with_violation(|x| x[0]), "one of the inequalities"),
        (one().with_equality_tolerance(-1.0), "got -1.0"),
        (one().with_equality_tolerance(f64::NAN), "got NaN"),
        (closure().with_equality_tolerance(0.1), "has none"),
        (
            closure().with_inequalities(usize::MAX, |_, _| {}),
            "inequalities",
        ),
    ] {
        let error = Optimizer::new(problem).minimize().unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn the_violation_leads_to_where_the_objective_is_defined() {
    // Ten knots must be in order, as one point in 3.6 million is. Otherwise the value is NaN.
    let source = "
        fn objective(x: Point) -> Real {
            var sum: Real = 0.0;
            for (var i = 1u; i < DIM; i++) { sum -= log(x[i] - x[i - 1u]); }
            return sum;
        }
        fn inequalities(x: Point) -> array<Real, 9> {
            var g: array<Real, 9>;
            for (var i = 0u; i < 9u; i++) { g[i] = x[i] - x[i + 1u]; }
            return g;
        }";
    let problem = Problem::wgsl(source, adepbx::Bounds::uniform(10, 0.0..=1.0).unwrap());
    for device in crate::devices() {
        for name in ["adepbx", "l-shade", "l-srtde", "cma-es", "auto"] {
            for relax in [true, false] {
                let optimizer = Optimizer::new(problem.clone()).device(device.clone());
                let optimizer = optimizer.algorithm(name.parse::<Algorithm>().unwrap());
                let optimizer = optimizer.relax_constraints(relax).seed(1);
                let outcome = optimizer.max_evaluations(40_000).minimize().unwrap();
                let excess = outcome.value() - 9.0 * 9.0_f64.ln();
                assert!(excess.abs() < 0.01, "{name} on {device:?}: {excess}");
            }
        }
    }
}

#[test]
fn constraints_do_not_keep_a_run_with_no_value_going() {
    let problem = Problem::from_fn(|_| f64::NAN, square(-1.0..=1.0));
    let problem = problem.with_inequalities(1, |x, g| g[0] = x[0] + 0.9);
    let failed = Optimizer::new(problem).max_evaluations(1 << 30).minimize();
    let gave_up = |error| {
        matches!(
            error,
            adepbx::Error::NoFiniteValue {
                evaluations: ..50_000,
                ..
            }
        )
    };
    assert!(failed.is_err_and(gave_up));
}
