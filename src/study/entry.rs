//! One column of a comparison.

use serde_json::{Map, Value};

use crate::{Algorithm, Error, Result};

/// An algorithm with its settings and, if it has one of its own, its population.
///
/// It parses from, and displays as, text such as `jade` or `adepbx:population=4000:q=10`.
#[derive(Clone, Debug)]
pub struct Entry {
    pub(super) algorithm: Algorithm,
    pub(super) population: Option<usize>,
    label: String,
}

impl Entry {
    /// The algorithm, labelled with its name and any settings that are not its defaults.
    pub fn new(algorithm: impl Into<Algorithm>) -> Self {
        Self::labelled(algorithm.into(), None)
    }

    /// Gives it a population of its own, in place of the campaign's or the algorithm's.
    #[must_use]
    pub fn population(self, individuals: usize) -> Self {
        Self::labelled(self.algorithm, Some(individuals))
    }

    /// What the results call it.
    pub fn label(&self) -> &str {
        &self.label
    }

    fn labelled(algorithm: Algorithm, population: Option<usize>) -> Self {
        let label = key(&algorithm, population);
        Self {
            algorithm,
            population,
            label,
        }
    }

    /// The same text for every spelling of one entry.
    pub(super) fn key(&self) -> String {
        key(&self.algorithm, self.population)
    }

    pub(super) fn has_default_settings(&self) -> bool {
        Algorithm::all().contains(&self.algorithm)
    }
}

/// Defaults are left out, so that a setting added to an algorithm later changes no key.
fn key(algorithm: &Algorithm, population: Option<usize>) -> String {
    let name = algorithm.name();
    let defaults = name.parse().map(|plain| fields(&plain)).unwrap_or_default();
    let mut changed: Vec<_> = fields(algorithm)
        .into_iter()
        .filter(|(setting, value)| defaults.get(setting) != Some(value))
        .map(|(setting, value)| format!(":{setting}={value}"))
        .chain(population.map(|size| format!(":population={size}")))
        .collect();
    changed.sort();
    format!("{name}{}", changed.concat())
}

fn fields(algorithm: &Algorithm) -> Map<String, Value> {
    let tagged: Value = crate::stored::transcode(algorithm).unwrap_or_default();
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
                "population" => entry.population = Some(individuals(value)?),
                name => entry.algorithm = entry.algorithm.with_setting(name, value)?,
            }
            entry.label += &format!(":{name}={value}");
        }
        Ok(entry)
    }
}

fn individuals(text: &str) -> Result<usize> {
    let number = crate::count::parse(text).and_then(|number| number.try_into().ok());
    number.ok_or_else(|| {
        Error::setting(
            "population",
            format!("must be a whole number; got {text:?}"),
        )
    })
}
