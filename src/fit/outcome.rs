//! What a fit found, and how far it can be trusted.

use std::path::Path;

use super::budget::Budget;
use super::findings::is_unanimous;
use super::levenberg_marquardt::CostSurface;
use super::model::Model;
use super::plot::Plot;
use super::solve::{Solved, is_relabelling};
use super::{Fit, Loss, covariance, residuals};
use crate::support::error::Result;
use crate::table::Table;
use crate::{DeviceInfo, StopReason};

/// Two parameters are not identifiable if their correlation exceeds this, and the standard error
/// of one is larger than its value.
const COLLINEAR: f64 = 0.999;

/// A bound or another minimum is distinct from the estimate beyond this many standard errors.
const APART: f64 = 3.0;

/// A parameter as it was fitted.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The parameter's name.
    pub name: String,
    /// Its best value.
    pub value: f64,
    /// `None` if it is fixed or an integer, or if the data does not determine it.
    pub standard_error: Option<f64>,
}

/// The result of a [`Fit`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FitOutcome {
    /// In the order in which they were given.
    pub parameters: Vec<Estimate>,
    /// The correlation matrix. An entry is `None` unless both parameters have standard errors.
    pub correlations: Vec<Vec<Option<f64>>>,
    /// The weighted sum of the squared residuals, whatever the loss.
    pub rss: f64,
    /// R² = 1 − `rss` / (the observed side's sum of squares about its mean). `None` if that side is
    /// constant, or if both sides have parameters.
    pub r_squared: Option<f64>,
    /// The table's rows.
    pub rows: usize,
    /// The rows that have any weight, less the parameters that are not fixed.
    pub degrees_of_freedom: usize,
    /// The scale of a robust loss, whether given or estimated.
    pub loss_scale: Option<f64>,
    /// Each reason to doubt the result, as a sentence for people.
    pub warnings: Vec<String>,
    /// The independent tries that were made: none if every parameter is fixed.
    pub tries: usize,
    /// The tries that reached the best fit.
    pub agreeing_tries: usize,
    /// Why the search ended before it was sure, if it did.
    pub stop_reason: Option<StopReason>,
    /// The evaluations of the search, each over the table or a sample of it.
    pub evaluations: u64,
    /// The seed, whether given or drawn.
    pub seed: u64,
    /// Where the global search ran. The descents are always native.
    pub device: DeviceInfo,
    plot: Plot,
}

impl FitOutcome {
    pub(super) fn new(
        fit: &Fit,
        model: &Model,
        table: &Table,
        solved: &Solved,
        budget: Budget,
        seed: u64,
    ) -> Self {
        let sizes = solved.sizes;
        let surface = CostSurface {
            model,
            table,
            sizes,
        };
        let (best, count) = (&solved.minima[0], model.variables.len());
        let differences = model.differences(table, &best.point);
        let rss: f64 = differences.iter().map(|each| each * each).sum();
        let (degrees_of_freedom, scale) = (table.rows() - model.free(), best.point[count]);
        let variance = covariance::variance(model.loss, scale, &differences, degrees_of_freedom);
        let [size, spread] = model.sizes(table, &best.point);
        let is_observed = !model.sides[model.observed()].has_parameters();
        let varies = is_observed && spread.sqrt() > 64.0 * f64::EPSILON * size.sqrt();
        let inverse = covariance::unscaled_covariance(surface, &best.point);
        let finite = |value: f64| Some(value).filter(|value| value.is_finite());
        let estimate = |index: usize| Estimate {
            name: model.names[index].clone(),
            value: best.point[index],
            standard_error: finite((variance * inverse[(index, index)]).sqrt()),
        };
        let correlation = |a: usize, b: usize| {
            let ratio = inverse[(a, b)] / inverse[(a, a)].sqrt() / inverse[(b, b)].sqrt();
            finite(ratio).map(|ratio| if a == b { 1.0 } else { ratio.clamp(-1.0, 1.0) })
        };
        let mut outcome = Self {
            parameters: (0..count).map(estimate).collect(),
            correlations: (0..count)
                .map(|a| (0..count).map(|b| correlation(a, b)).collect())
                .collect(),
            rss,
            r_squared: finite(1.0 - rss / spread).filter(|_| varies),
            rows: table.rows(),
            degrees_of_freedom,
            loss_scale: (fit.loss != Loss::Squares).then_some(scale),
            warnings: Vec::new(),
            tries: solved.tries,
            agreeing_tries: solved.agreeing,
            stop_reason: solved.unfinished,
            evaluations: budget.evaluations,
            seed,
            device: budget.device,
            plot: Plot::new(&fit.model, model, table, &best.point),
        };
        let undetermined = Vec::from_iter(inverse.diagonal().iter().map(|each| each.is_infinite()));
        outcome.warn_of_bounds(model);
        outcome.warn_of_collinearity(&undetermined);
        let noise = finite(variance).unwrap_or(0.0);
        outcome.warn_of_rivals(surface, solved, noise, &undetermined);
        outcome.warn_of_the_search(best.converged, variance);
        if model.free() == 0 {
            let name = &model.names[0];
            outcome.warnings.push(format!(
                "nothing is free, so the model was only evaluated: a single value fixes a parameter and is not a starting value; to fit {name}, give it a range, as {name}=LO:HI or, in Python, (lower, upper)"
            ));
        } else if !is_unanimous(solved.agreeing, solved.tries)
            && residuals::have_a_pattern(surface, best)
        {
            outcome.warnings.push(
                "the residuals are far from noise, since neighbouring rows miss alike: the model may not suit the data or the search may have missed a better fit, and the standard errors are too small".into(),
            );
        }
        outcome
    }

    /// The parameter of this name.
    pub fn parameter(&self, name: &str) -> Option<&Estimate> {
        self.parameters.iter().find(|each| each.name == name)
    }

    /// Writes an SVG picture of the data, the fitted curve and the residuals. A model of several
    /// columns is drawn against its fitted values.
    pub fn plot(&self, path: impl AsRef<Path>) -> Result<()> {
        crate::support::atomic_file::write(path.as_ref(), |file| {
            file.write_all(self.plot.svg()?.as_bytes())
        })
    }

    fn warn_of_bounds(&mut self, model: &Model) {
        for (estimate, variable) in self.parameters.iter().zip(&model.variables) {
            let (name, value) = (&estimate.name, &estimate.value);
            let near = 1e-12 * variable.half_distance(variable.lower, variable.upper);
            for (end, side) in [(variable.lower, "lower"), (variable.upper, "upper")] {
                let is_apart = |error| (value - end).abs() > APART * error;
                let is_clear = estimate.standard_error.is_some_and(is_apart);
                if near > 0.0 && variable.half_distance(*value, end) <= near && !is_clear {
                    self.warnings.push(format!(
                        "{name} ends on its {side} bound, {end:?}: a wider range may fit better, and the standard errors ignore the bound"
                    ));
                }
            }
        }
    }

    fn warn_of_collinearity(&mut self, undetermined: &[bool]) {
        let is_vague = |index: usize| {
            self.parameters[index].standard_error > Some(self.parameters[index].value.abs())
        };
        let is_collinear = |a: usize| {
            let all = self.correlations[a].iter().enumerate();
            let mut others = all.filter(|&(b, _)| b != a);
            others.any(|(b, correlation)| {
                correlation.map(f64::abs) > Some(COLLINEAR) && (is_vague(a) || is_vague(b))
            })
        };
        let doubtful =
            (0..undetermined.len()).filter(|&index| undetermined[index] || is_collinear(index));
        let names = Vec::from_iter(doubtful.map(|index| &self.parameters[index].name[..]));
        let warning = match &names[..] {
            [] => return,
            [name] => {
                format!("the data does not determine {name}: a small change in it has no effect")
            }
            names => format!(
                "the data cannot tell {} apart: other values fit as well, so fix one or simplify the model",
                names.join(", ")
            ),
        };
        self.warnings.push(warning);
    }

    /// Warns of another minimum whose cost is within about the 95% confidence level (the mean of χ²
    /// plus two standard deviations), but whose parameters are distinct from the estimates.
    fn warn_of_rivals(
        &mut self,
        surface: CostSurface,
        solved: &Solved,
        variance: f64,
        undetermined: &[bool],
    ) {
        let best = &solved.minima[0];
        let free = surface.model.smooth().len().max(1) as f64;
        let margin = (free + 2.0 * (2.0 * free).sqrt()) * variance;
        let is_apart = |index: usize, other: f64| {
            let own = &self.parameters[index];
            let least = (APART * own.standard_error.unwrap_or(0.0)).max(1e-4 * own.value.abs());
            let variable = surface.model.variables[index];
            let share = variable.half_distance(own.value, other)
                / variable.half_distance(variable.lower, variable.upper);
            !undetermined[index] && share > 1e-12 && (own.value - other).abs() > least
        };
        let rival = solved.minima[1..].iter().find(|other| {
            surface.matches(other.cost, best.cost + margin)
                && (0..self.parameters.len()).any(|index| is_apart(index, other.point[index]))
                && !is_relabelling(surface, best, other, |index, value| {
                    !is_apart(index, value) && (!undetermined[index] || value == other.point[index])
                })
        });
        if let Some(rival) = rival {
            let pairs = self.parameters.iter().zip(&rival.point);
            let values = pairs.map(|(own, value)| format!("{} = {value:.5e}", own.name));
            let how = match surface.matches(rival.cost, best.cost) {
                true => "just as good".into(),
                false => format!(
                    "nearly as good, at {:.4} times the cost",
                    rival.cost / best.cost
                ),
            };
            let values = values.collect::<Vec<_>>().join(", ");
            self.warnings.push(format!(
                "another minimum is {how}: {values}; narrower ranges can choose between them"
            ));
        }
    }

    fn warn_of_the_search(&mut self, converged: bool, variance: f64) {
        let (agreeing_tries, tries) = (self.agreeing_tries, self.tries);
        let doubts = [
            (
                self.stop_reason.is_some(),
                format!(
                    "the search ended before it was sure, with {agreeing_tries} of {tries} tries at this fit: narrower ranges or a larger budget may find a better one"
                ),
            ),
            (
                !converged,
                "the last descent had not converged, so the last digits are unsure".into(),
            ),
            (
                self.degrees_of_freedom == 0,
                "there are no more rows than parameters, so there are no standard errors".into(),
            ),
            (
                self.degrees_of_freedom > 0 && self.loss_scale.is_some() && variance.is_nan(),
                "too few rows lie within the loss's scale, so there are no standard errors: a larger scale would give them".into(),
            ),
        ];
        let found = doubts.into_iter().filter(|(holds, _)| *holds);
        self.warnings.extend(found.map(|(_, doubt)| doubt));
    }
}
