//! The CEC 2006 protocol on the native engine: 25 runs of 500 000 evaluations on each problem. A
//! run succeeds at a feasible point within 1e-4 of the best known.
//!
//! `cargo bench --bench cec2006` prints a Markdown table for `auto`. Name another algorithm after
//! `--` to measure that.

mod problems;

use adepbx::{Algorithm, Bounds, Optimizer, Problem, StopReason};
use problems::Case;

const RUNS: usize = 25;
const EVALUATIONS: u64 = 500_000;
const TOLERANCE: f64 = 1e-4;

/// No problem has more.
const MOST_CONSTRAINTS: usize = 38;

/// A problem's number, that of a [`check_point`], and what `pygmo.cec2006` 2.20 gives there.
const CHECK_VALUES: &str = include_str!("check_values.csv");

fn constraints(case: &Case, x: &[f64]) -> [f64; MOST_CONSTRAINTS] {
    let mut values = [0.0; MOST_CONSTRAINTS];
    (case.constraints)(x, &mut values[..case.equalities + case.inequalities]);
    values
}

fn check_point(case: &Case, number: f64) -> Vec<f64> {
    let variables = case.bounds.iter().zip(1..).map(|(range, index)| {
        let share = (f64::from(index) * number * 0.618).fract() * 0.9 + 0.05;
        range.start() + (range.end() - range.start()) * share
    });
    variables.collect()
}

fn check(cases: &[Case]) {
    for line in CHECK_VALUES.lines() {
        let numbers = line.split(',').map(|text| text.parse().expect("a number"));
        let numbers: Vec<f64> = numbers.collect();
        let case = &cases[numbers[0] as usize - 1];
        let x = check_point(case, numbers[1]);
        assert_eq!(numbers.len(), 3 + case.equalities + case.inequalities);
        let ours = [(case.objective)(&x)]
            .into_iter()
            .chain(constraints(case, &x));
        for (ours, theirs) in ours.zip(&numbers[2..]) {
            let close = (ours - theirs).abs() <= 1e-9 * theirs.abs().max(1.0);
            assert!(close, "g{:02}: {ours} is not {theirs}", case.number);
        }
    }
}

fn unconstrained(case: &Case) -> Problem<'_> {
    let bounds = Bounds::new(case.bounds.clone()).expect("valid bounds");
    Problem::from_fn(case.objective, bounds)
}

fn separate(case: &Case) -> Problem<'_> {
    let from = |first: usize| {
        move |x: &[f64], out: &mut [f64]| {
            out.copy_from_slice(&constraints(case, x)[first..][..out.len()])
        }
    };
    let problem = unconstrained(case).with_equalities(case.equalities, from(0));
    problem.with_inequalities(case.inequalities, from(case.equalities))
}

/// The plain sum of what the constraints are missed by, with no scaling.
fn summed(case: &Case) -> Problem<'_> {
    unconstrained(case).with_violation(|x| {
        let values = constraints(case, x).into_iter().enumerate();
        let misses = values.map(|(index, value)| match index < case.equalities {
            true => value.abs() - TOLERANCE,
            false => value,
        });
        misses.filter(|miss| miss.is_nan() || *miss > 0.0).sum()
    })
}

/// The evaluations of each run that succeeded.
fn successes(case: &Case, problem: Problem, algorithm: &Algorithm) -> Vec<u64> {
    let optimizer = Optimizer::new(problem).algorithm(algorithm.clone());
    let optimizer = optimizer.runs(RUNS).seed(1).max_evaluations(EVALUATIONS);
    let outcome = optimizer.target(case.best + TOLERANCE).minimize();
    let outcome = outcome.expect("a run");
    let runs = outcome.runs().iter();
    let succeeded = runs.filter(|run| run.stop_reason() == StopReason::Target);
    succeeded.map(|run| run.evaluations()).collect()
}

fn mean(counts: &[u64]) -> String {
    let mean = counts.iter().sum::<u64>().checked_div(counts.len() as u64);
    mean.map_or(String::new(), |mean| mean.to_string())
}

fn main() {
    let name = std::env::args().skip(1).find(|word| word != "--bench");
    let algorithm = name.as_deref().unwrap_or("auto").parse();
    let (algorithm, cases) = (algorithm.expect("an algorithm"), problems::all());
    check(&cases);
    println!("| | separate: successes | mean evaluations | summed: successes | mean evaluations |");
    println!("| --- | ---: | ---: | ---: | ---: |");
    let print = |name: &str, forms: &[Vec<u64>; 2]| {
        let cells = forms
            .each_ref()
            .map(|form| format!("{} | {}", form.len(), mean(form)));
        println!("| {name} | {} |", cells.join(" | "));
    };
    let mut all = [Vec::new(), Vec::new()];
    for case in &cases {
        let forms = [separate(case), summed(case)].map(|form| successes(case, form, &algorithm));
        print(&format!("g{:02}", case.number), &forms);
        all.iter_mut()
            .zip(forms)
            .for_each(|(all, form)| all.extend(form));
    }
    print("all", &all);
}
