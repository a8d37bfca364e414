//! Testing an adapter against the native engine, and timing it.
//! A form of kernel is one way for a workgroup's threads to share its individuals. A burst is
//! several generations in one GPU submission.

mod math;
mod runs;

use std::fmt;
use std::time::Duration;

use crate::suite::Classic;
use crate::support::platform::{IN_BROWSER, check_blocking};
use crate::{Cost, Goal, Gpu, Optimizer, Precision};

type TestResult = Result<(), Box<dyn std::error::Error + Send + Sync>>;

/// The device under test, and whether to block for it or to await it.
#[derive(Clone, Copy)]
struct Target<'a> {
    gpu: &'a Gpu,
    blocking: bool,
}

/// What [`Gpu::check`] found. It displays as text for a bug report.
#[derive(Clone, Debug)]
pub struct DeviceCheck {
    /// The versions and names of this library, the system, the adapter and its driver.
    heading: String,
    /// Each test's name and, if it failed, the reason.
    tests: Vec<(String, Option<String>)>,
    /// Each timing's name and result. Only a device that passes is timed.
    speeds: Vec<(String, String)>,
}

impl Gpu {
    /// Tests this device against the native engine: the math functions, the ordering of NaN and
    /// infinity, every form of kernel and a burst, in f32 and, if supported, f64. If all pass, it
    /// measures latency and throughput. It blocks for some seconds, and so fails in a browser.
    pub fn check(&self) -> DeviceCheck {
        match check_blocking("Gpu::check", "Gpu::check_async") {
            Ok(()) => pollster::block_on(self.run_tests(true)),
            Err(error) => self.report(vec![("waiting".into(), Some(error.to_string()))]),
        }
    }

    /// Like [`check`](Self::check), but awaits the device.
    pub async fn check_async(&self) -> DeviceCheck {
        self.run_tests(false).await
    }

    async fn run_tests(&self, blocking: bool) -> DeviceCheck {
        let target = Target {
            gpu: self,
            blocking,
        };
        let mut tests = Vec::new();
        let precisions = [Precision::F32, Precision::F64].into_iter();
        for precision in precisions.filter(|&each| each == Precision::F32 || self.info().f64) {
            let mut note = |name: &str, result: TestResult| {
                let fault = result.err().map(|fault| fault.to_string());
                tests.push((format!("{precision} {name}"), fault));
            };
            note("math functions", math::functions(target, precision).await);
            note("order of NaN", math::order(target, precision).await);
            note(
                "widest bounds",
                runs::widest_bounds(target, precision).await,
            );
            for form in runs::FORMS {
                note(form.name, runs::match_native(target, precision, form).await);
            }
            note("burst", runs::burst(target, precision).await);
        }
        let mut check = self.report(tests);
        if check.passed() {
            match speeds(target).await {
                Ok(speeds) => check.speeds = speeds,
                Err(error) => check.tests.push(("timing".into(), Some(error.to_string()))),
            }
        }
        check
    }

    fn report(&self, tests: Vec<(String, Option<String>)>) -> DeviceCheck {
        let adapter = self.device().adapter_info();
        let (driver, system) = match IN_BROWSER {
            true => (String::new(), "the web"),
            false => (
                format!(", driver {} {}", adapter.driver, adapter.driver_info),
                std::env::consts::OS,
            ),
        };
        let heading = format!(
            "{} ({}, {:?}){driver}; adepbx {} on {system} {}",
            self.info().name,
            adapter.backend,
            adapter.device_type,
            env!("CARGO_PKG_VERSION"),
            std::env::consts::ARCH
        );
        DeviceCheck {
            heading,
            tests,
            speeds: Vec::new(),
        }
    }
}

/// Runs Rastrigin for 250 ms, and returns the evaluations made and their cost.
async fn timed(
    target: Target<'_>,
    dim: usize,
    size: usize,
    burst: Option<u64>,
) -> crate::Result<(u64, Cost)> {
    let optimizer = Optimizer::new(Classic::Rastrigin.problem(dim)?).device(target.gpu);
    let optimizer = burst
        .into_iter()
        .fold(optimizer, Optimizer::burst)
        .population(size)
        .max_time(Duration::from_millis(250));
    let mut session = optimizer.session_async(Goal::Minimize).await?;
    let outcome = session.drive(target.blocking).await?;
    Ok((outcome.evaluations(), outcome.cost().clone()))
}

async fn speeds(target: Target<'_>) -> crate::Result<Vec<(String, String)>> {
    let (_, least) = timed(target, 1, 4, Some(1)).await?;
    let trip = least.elapsed.as_secs_f64() / least.round_trips as f64;
    let mut speeds = vec![("round trip".into(), format!("{:.0} µs", trip * 1e6))];
    for size in [100, 4096, 65_536] {
        let (evaluations, cost) = timed(target, 32, size, None).await?;
        let rate = evaluations as f64 / cost.elapsed.as_secs_f64() / 1e6;
        let name = format!("f32 Rastrigin, D = 32, N = {size}");
        speeds.push((name, format!("{rate:.2} million evaluations a second")));
    }
    Ok(speeds)
}

impl DeviceCheck {
    /// Whether the device passed every test.
    pub fn passed(&self) -> bool {
        self.faults().next().is_none()
    }

    /// The name of each failed test and the reason. Neither text is meant to be parsed.
    pub fn faults(&self) -> impl Iterator<Item = (&str, &str)> {
        let tests = self.tests.iter();
        tests.filter_map(|(name, fault)| Some((name.as_str(), fault.as_deref()?)))
    }
}

impl fmt::Display for DeviceCheck {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(formatter, "{}", self.heading)?;
        for (name, fault) in &self.tests {
            match fault {
                None => writeln!(formatter, "  {name:<36}ok")?,
                Some(fault) => writeln!(formatter, "  {name:<36}FAILED: {fault}")?,
            }
        }
        for (name, speed) in &self.speeds {
            writeln!(formatter, "  {name:<36}{speed}")?;
        }
        formatter.write_str(if self.passed() { "passed" } else { "FAILED" })
    }
}
