//! One column of a comparison.

use serde_json::{Map, Value};

use crate::{Algorithm, Error, Result};

/// An algorithm to compare, with its settings and optionally a population size.
///
/// It parses from, and displays as, text such as `jade` or `adepbx:population=4000:q=10`. In that
/// text, `burst=24` sets the entry's [burst](crate::Optimizer::burst).
#[derive(Clone, Debug)]
pub struct Entry {
    pub(super) algorithm: Algorithm,
    pub(super) population: Option<usize>,
    pub(super) burst: Option<u64>,
    label: String,
}

impl Entry {
    /// The algorithm, labelled with its name and any settings that are not its defaults.
    pub fn new(algorithm: impl Into<Algorithm>) -> Self {
        Self::labelled(algorithm.into(), None, None)
    }

    /// Sets the entry's population size, which overrides the campaign's and the algorithm's.
    #[must_use]
    pub fn population(self, individuals: usize) -> Self {
        Self::labelled(self.algorithm, Some(individuals), self.burst)
    }

    /// Applies the campaign's burst, unless the entry sets its own.
    pub(super) fn or_burst(mut self, burst: u64) -> Self {
        if self.burst.is_none() && burst != 1 {
            self.burst = Some(burst);
            self.label += &format!(":burst={burst}");
        }
        self
    }

    /// The entry's name in results and reports.
    pub fn label(&self) -> &str {
        &self.label
    }

    fn labelled(algorithm: Algorithm, population: Option<usize>, burst: Option<u64>) -> Self {
        let label = key(&algorithm, population, burst);
        Self {
            algorithm,
            population,
            burst,
            label,
        }
    }

    /// A canonical name, which is the same however the entry was spelled.
    pub(super) fn key(&self) -> String {
        key(&self.algorithm, self.population, self.burst)
    }

    pub(super) fn has_default_settings(&self) -> bool {
        Algorithm::all().contains(&self.algorithm)
    }
}

/// Defaults are left out, so that a setting added to an algorithm later changes no key.
fn key(algorithm: &Algorithm, population: Option<usize>, burst: Option<u64>) -> String {
    let name = algorithm.name();
    let defaults = name.parse().map(|plain| fields(&plain)).unwrap_or_default();
    let burst = burst.filter(|&burst| burst != 1);
    let mut changed: Vec<_> = fields(algorithm)
        .into_iter()
        .filter(|(setting, value)| defaults.get(setting) != Some(value))
        .map(|(setting, value)| format!(":{setting}={value}"))
        .chain(population.map(|size| format!(":population={size}")))
        .chain(burst.map(|burst| format!(":burst={burst}")))
        .collect();
    changed.sort();
    format!("{name}{}", changed.concat())
}

fn fields(algorithm: &Algorithm) -> Map<String, Value> {
    let tagged: Value = crate::support::stored::transcode(algorithm).unwrap_or_default();
    let fields = tagged[algorithm.name()].as_object();
    fields.cloned().unwrap_or_default()
}

impl From<Algorithm> for Entry {
    fn from(algorithm: Algorithm) -> Self {
        Self::new(algorithm)
    }
}

impl std::fmt::Display for Entry {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(&self.label)
    }
}

impl std::str::FromStr for Entry {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut parts = text.split(':').map(str::trim);
        let mut entry = Self::new(parts.next().unwrap_or_default().parse::<Algorithm>()?);
        for part in parts {
            let Some((name, value)) = part.split_once('=') else {
                let reason = format!("must be NAME=VALUE, as in adepbx:q=10; got {part:?}");
                return Err(Error::setting("setting", reason));
            };
            let (name, value) = (name.trim(), value.trim());
            match name.replace('-', "_").as_str() {
                "population" => entry.population = Some(whole("population", value)?),
                "burst" => entry.burst = Some(whole("burst", value)?),
                name => entry.algorithm = entry.algorithm.with_setting(name, value)?,
            }
            entry.label += &format!(":{name}={value}");
        }
        Ok(entry)
    }
}

fn whole<T: TryFrom<u64>>(name: &'static str, text: &str) -> Result<T> {
    let number = crate::support::count::parse(text).and_then(|number| number.try_into().ok());
    number.ok_or_else(|| Error::setting(name, format!("must be a whole number; got {text:?}")))
}
