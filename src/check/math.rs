//! The arithmetic that a user's objective and the ranking rely on.

use super::{Target, TestResult};
use crate::{Bounds, Evaluator, Goal, Optimizer, Precision, Problem};

/// What `docs/math.md` allows, in units in the last place.
const TOLERANCE: f64 = 4.0;

/// A WGSL call with arguments `a` and perhaps `b`, and the reference function.
type Function = (&'static str, fn(f64, f64) -> f64);

const FUNCTIONS: [Function; 18] = [
    ("sin(a)", |a, _| libm::sin(a)),
    ("cos(a)", |a, _| libm::cos(a)),
    ("tan(a)", |a, _| libm::tan(a)),
    ("asin(a)", |a, _| libm::asin(a)),
    ("acos(a)", |a, _| libm::acos(a)),
    ("atan(a)", |a, _| libm::atan(a)),
    ("atan2(a, b)", libm::atan2),
    ("sinh(a)", |a, _| libm::sinh(a)),
    ("cosh(a)", |a, _| libm::cosh(a)),
    ("tanh(a)", |a, _| libm::tanh(a)),
    ("asinh(a)", |a, _| libm::asinh(a)),
    (
        "acosh(a)",
        |a, _| if a < 1.0 { f64::NAN } else { libm::acosh(a) },
    ),
    ("atanh(a)", |a, _| libm::atanh(a)),
    ("exp(a)", |a, _| libm::exp(a)),
    ("exp2(a)", |a, _| libm::exp2(a)),
    ("log(a)", |a, _| libm::log(a)),
    ("log2(a)", |a, _| libm::log2(a)),
    ("pow(a, b)", libm::pow),
];

pub(super) async fn functions(
    Target { gpu, blocking }: Target<'_>,
    precision: Precision,
) -> TestResult {
    let cases = FUNCTIONS.iter().enumerate();
    let cases: String = cases
        .map(|(number, (call, _))| format!("case {number}u: {{ return {call}; }}\n"))
        .collect();
    let source = format!(
        "fn objective(x: Point) -> Real {{ let a = x[1]; let b = x[2];
        switch u32(x[0]) {{ {cases} default: {{ return a; }} }} }}"
    );
    // Both signs, from 1e-10 to 1e10, with integer and fractional exponents.
    let sizes = (-250..=250).map(|step| libm::pow(1.0967, step.into()));
    let arguments = sizes
        .flat_map(|size| [size, -size])
        .zip([2.0, 3.0, -1.7].into_iter().cycle());
    let points = (0..FUNCTIONS.len()).flat_map(|number| {
        arguments
            .clone()
            .flat_map(move |(a, b)| [number as f64, a, b])
    });
    let problem = Problem::wgsl(source, Bounds::uniform(3, 0.0..=1.0)?);
    let points = Vec::from_iter(points);
    let mut evaluator = Evaluator::new(&problem, gpu, Some(precision))?;
    for found in evaluator.solutions(&points, blocking).await? {
        let (x, value) = (found.position(), found.value());
        let (call, twin) = FUNCTIONS[x[0] as usize];
        let right = precision.round(twin(x[1], x[2]));
        // A device may flush numbers below the normal range to zero.
        let allowed = TOLERANCE * precision.epsilon() * right.abs() + 4.0 / precision.largest();
        let agrees = match right.is_finite() {
            true => (value - right).abs() <= allowed,
            false => value == right || (value.is_nan() && right.is_nan()),
        };
        if !agrees {
            Err(format!(
                "{call} at a = {:e}, b = {} is {value:e}, not {right:e}",
                x[1], x[2]
            ))?;
        }
    }
    Ok(())
}

/// NaN must lose to every number and to infinity, in selection and in the ranking.
pub(super) async fn order(
    Target { gpu, blocking }: Target<'_>,
    precision: Precision,
) -> TestResult {
    let source = "fn objective(x: Point) -> Real {
        return select(log(x[0]), -log(max(x[0] - 1.0, 0.0)), x[1] > 0.0);
    }";
    let problem = Problem::wgsl(source, Bounds::uniform(2, -1.0..=1.0)?);
    let optimizer = Optimizer::new(problem)
        .device(gpu)
        .precision(precision)
        .seed(1);
    let mut session = optimizer.population(200).session(Goal::Minimize)?;
    let key = |value: f64| if value.is_nan() { (1, 0.0) } else { (0, value) };
    let mut before = Vec::new();
    for _ in 0..4 {
        session.advance(blocking).await?;
        let population = session.read_population(0, blocking).await?;
        let now = Vec::from_iter(population.iter().map(|each| key(each.value())));
        let least = now.iter().fold(
            (1, 0.0),
            |least, &each| if each < least { each } else { least },
        );
        if now.iter().zip(&before).any(|(now, before)| now > before) {
            Err("an individual was replaced by a worse one")?;
        } else if key(session.progress().value()) != least {
            Err(format!(
                "the best is {}, not {}",
                session.progress().value(),
                least.1
            ))?;
        } else if before.is_empty()
            && !(now.contains(&(1, 0.0)) && now.contains(&(0, f64::INFINITY)))
        {
            Err("NaN or infinity came out as a number")?;
        }
        before = now;
    }
    Ok(())
}
