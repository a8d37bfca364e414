//! From keyword arguments to the library's problem and builder.

use adepbx::{Algorithm, Bounds, Device, Optimizer, Problem, algorithm::Auto};
use pyo3::exceptions::{PyRuntimeWarning, PyValueError};
use pyo3::prelude::*;

use crate::engine::exception;
use crate::value::{Given, Keywords, Value};

/// `task` holds what the package decides, and `options` what a user may pass.
pub fn optimizer(task: &Keywords, options: &Keywords) -> PyResult<Optimizer<'static>> {
    let bounds = bounds(task, options)?;
    let device = options.take("device", Value::named)?.unwrap_or_default();
    let problem = problem(task, bounds, &device)?
        .given(task.take("name", Value::text)?, Problem::with_name)
        .given(
            task.take("objectives", Value::count)?,
            Problem::with_objectives,
        )
        .given(task.take("table", Value::table)?, Problem::with_table)
        .given(
            options.take("equality_tolerance", Value::number)?,
            Problem::with_equality_tolerance,
        );
    for warning in problem.warnings() {
        Python::attach(|py| {
            let arguments = (warning, py.get_type::<PyRuntimeWarning>(), 2);
            py.import("warnings")?
                .call_method1("warn", arguments)
                .map(drop)
        })?;
    }
    let algorithm = algorithm(options)?;
    // The library takes its own default for no choice at all, but here the default is `auto`.
    let chose_adepbx = matches!(algorithm, Algorithm::Adepbx(_));
    let mut optimizer = Optimizer::new(problem)
        .algorithm(algorithm)
        .device(device)
        .given(options.take("start", Value::rows)?, |optimizer, rows| {
            optimizer.start_population(rows)
        });
    // Each of these has the name of the builder's method.
    macro_rules! forward {
        ($keywords:ident => $($name:ident: $read:ident,)+) => {
            $(optimizer = optimizer.given(
                $keywords.take(stringify!($name), Value::$read)?,
                Optimizer::$name,
            );)+
        };
    }
    forward! { task =>
        initialization: named,
        relax_constraints: flag,
    }
    forward! { options =>
        precision: named,
        population: count,
        front_size: count,
        batch_size: count,
        seed: count,
        polish: flag,
        noisy: flag,
        max_evaluations: count,
        max_generations: count,
        max_time: seconds,
        target: number,
        stop_on_stagnation: count,
        stop_on_collapse: number,
        checkpoint: path,
        checkpoint_interval: seconds,
        resume: flag,
    }
    let within = options.take("within", Value::number)?;
    let [minima, track] = ["minima", "track"].map(|name| options.take(name, Value::flag));
    let (minima, track) = (minima? == Some(true), track? == Some(true));
    if within.is_some() && !minima {
        return Err(PyValueError::new_err("within: needs minima=True"));
    }
    if chose_adepbx && (minima || track) {
        return Err(PyValueError::new_err(
            "algorithm: minima and track are searches of their own, so leave it unset; got adepbx",
        ));
    }
    // The library decides which options combine.
    let within = minima.then(|| within.unwrap_or(f64::INFINITY));
    let optimizer = optimizer.given(within, Optimizer::minima);
    Ok(if track { optimizer.track() } else { optimizer })
}

fn bounds(task: &Keywords, options: &Keywords) -> PyResult<Bounds> {
    let mut bounds = Bounds::new(task.take("bounds", Value::ranges)?.unwrap_or_default());
    if let Some(ranges) = options.take("start_box", Value::ranges)? {
        bounds = bounds.and_then(|bounds| bounds.with_start_box(ranges));
    }
    let integers = options.take("integers", Value::indices)?;
    let logarithmic = options.take("logarithmic", Value::indices)?;
    bounds
        .and_then(|bounds| bounds.with_integers(integers.unwrap_or_default()))
        .and_then(|bounds| bounds.with_logarithmic(logarithmic.unwrap_or_default()))
        .map_err(exception)
}

fn problem(task: &Keywords, bounds: Bounds, device: &Device) -> PyResult<Problem<'static>> {
    if let Some(source) = task.take("source", Value::text)? {
        return Ok(Problem::wgsl(source, bounds));
    }
    if let Some(path) = task.take("path", Value::path)? {
        return Problem::read_wgsl(path, bounds).map_err(exception);
    }
    if !matches!(device, Device::Auto | Device::Cpu) {
        return Err(PyValueError::new_err(
            "device: points that Python evaluates cannot stay on a GPU: choose the auto or cpu \
             device, or write the objective in WGSL",
        ));
    }
    let count = |name| PyResult::Ok(task.take(name, Value::count)?.unwrap_or(0));
    Ok(Problem::ask_tell_with_constraints(
        bounds,
        count("equalities")?,
        count("inequalities")?,
    ))
}

fn algorithm(options: &Keywords) -> PyResult<Algorithm> {
    let chosen: Option<Algorithm> = options.take("algorithm", Value::named)?;
    let settings = options.take("settings", Value::settings)?;
    let set = |algorithm: Algorithm, (name, value): &(String, String)| {
        algorithm.with_setting(name, value).map_err(exception)
    };
    (settings.iter().flatten()).try_fold(chosen.unwrap_or(Auto::default().into()), set)
}
