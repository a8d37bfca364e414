//! The settings that affect a campaign's results, besides the function and the algorithm.

use crate::suite::Suite;
use crate::{Device, DeviceInfo, DeviceKind, Gpu, Precision, Repair};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Settings {
    pub suite: Suite,
    pub dim: usize,
    /// The seed of generated shifts and matrices. Without one they are the CEC organisers'.
    pub instance: Option<u64>,
    pub noise: bool,
    pub runs: usize,
    pub evaluations: u64,
    pub stop_error: Option<f64>,
    pub population: Option<usize>,
    pub repair: Option<Repair>,
    pub polish: bool,
    pub device: String,
    pub precision: Precision,
    pub seed: u64,
}

impl Settings {
    /// Each setting's name and value as text. Different values give different text.
    pub fn describe(&self) -> Vec<(&'static str, String)> {
        let switch = |on: bool| if on { "on" } else { "off" }.to_string();
        let own = |value: Option<String>| value.unwrap_or("each algorithm's own".into());
        let instance = self.instance.map(|seed| format!("instance {seed}"));
        let stop = self.stop_error.map(|error| format!("at error {error:e}"));
        vec![
            ("suite", self.suite.to_string()),
            ("dim", self.dim.to_string()),
            ("data", instance.unwrap_or("the organisers'".into())),
            ("noise", switch(self.noise)),
            ("runs", self.runs.to_string()),
            ("evaluations", self.evaluations.to_string()),
            ("early stop", stop.unwrap_or(switch(false))),
            (
                "population",
                own(self.population.map(|size| size.to_string())),
            ),
            ("repair", own(self.repair.map(|repair| repair.to_string()))),
            ("polish", switch(self.polish)),
            ("device", self.device.clone()),
            ("precision", self.precision.to_string()),
            ("seed", self.seed.to_string()),
        ]
    }

    /// The first setting in which `stored` differs, with both values.
    pub fn difference(&self, stored: &Self) -> Option<String> {
        let mut pairs = self.describe().into_iter().zip(stored.describe());
        let ((name, ours), (_, theirs)) = pairs.find(|(ours, theirs)| ours != theirs)?;
        Some(format!("{name} is {theirs} there and {ours} here"))
    }

    /// The protocol's checkpoints that lie within the budget, and the budget.
    pub fn checkpoints(&self) -> Vec<u64> {
        let mut checkpoints = self.suite.checkpoints(self.dim);
        checkpoints.retain(|&count| count < self.evaluations);
        checkpoints.push(self.evaluations);
        checkpoints
    }

    /// The seed of a function's runs. CEC 2005 has related functions share their initial points.
    pub fn seed_of(&self, function: usize) -> u64 {
        let group = match (self.suite, function) {
            (Suite::Cec2005, 1..=4) => 1,
            (Suite::Cec2005, 9..=10) => 9,
            (Suite::Cec2005, 15..=17) => 15,
            (Suite::Cec2005, 18..=20) => 18,
            (Suite::Cec2005, 21..=23) => 21,
            (Suite::Cec2005, 24..=25) => 24,
            _ => function as u64,
        };
        // Bit 40 is above a typical seed, and the result stays within a JSON reader's 53 bits.
        self.seed ^ group << 40
    }

    /// An error as the rank tests use it: raised to the stop error, below which it shows only where
    /// the last generation landed, and rounded to eight digits, beyond which it shows only
    /// rounding.
    pub fn comparable(&self, error: f64) -> f64 {
        let error = match error.is_nan() {
            true => f64::INFINITY,
            false => error.max(self.stop_error.unwrap_or(f64::NEG_INFINITY)),
        };
        format!("{error:.7e}").parse().unwrap_or(error)
    }
}

/// A device's stored name. It omits the native engine's thread count, which changes no result.
pub(super) fn device_name(device: &DeviceInfo) -> String {
    match device.kind {
        DeviceKind::Cpu => "native engine".into(),
        kind => format!("{} ({}, {kind})", device.name, device.backend),
    }
}

/// The device that has this [`device_name`], if this machine has it.
pub(super) fn find_device(name: &str) -> Option<Device> {
    if device_name(&DeviceInfo::native()) == name {
        return Some(Device::Cpu);
    }
    let mut adapters = Gpu::list().into_iter();
    adapters
        .position(|info| device_name(&info) == name)
        .map(Device::Adapter)
}
