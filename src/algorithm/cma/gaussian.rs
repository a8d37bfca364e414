//! The normal distribution that CMA-ES draws from, and how a ranking moves it.

use nalgebra::{DMatrix, DVector};
use rand::RngExt;
use rand_distr::StandardNormal;

use super::rates::Rates;
use super::shape::Shape;
use crate::algorithm::common::stream::Stream;

#[derive(Clone, Debug)]
pub(in crate::algorithm) struct Gaussian {
    pub size: usize,
    pub mean: Vec<f64>,
    pub step_size: f64,
    pub shape: Shape,
    /// The fading sums of the mean's moves: as draws, and as steps.
    pub step_path: Vec<f64>,
    pub path: Vec<f64>,
    pub generation: u64,
    pub(super) sample: Sample,
}

/// The generation under way, with a column for each point.
#[derive(Clone, Debug, Default)]
pub(super) struct Sample {
    rates: Rates,
    draws: DMatrix<f64>,
    steps: DMatrix<f64>,
}

impl Gaussian {
    pub fn new(size: usize, mean: Vec<f64>, shape: Shape) -> Self {
        Self {
            size,
            step_size: 1.0,
            shape,
            step_path: vec![0.0; mean.len()],
            path: vec![0.0; mean.len()],
            mean,
            generation: 0,
            sample: Sample::default(),
        }
    }

    pub fn is_consistent(&self, dim: usize) -> bool {
        let lists = [&self.mean, &self.step_path, &self.path];
        self.shape.is_consistent(dim) && lists.iter().all(|list| list.len() == dim)
    }

    pub fn deviation(&self, index: usize) -> f64 {
        self.step_size * self.shape.deviations[index]
    }

    /// Stretches one coordinate, and keeps its correlations.
    pub fn set_deviation(&mut self, index: usize, deviation: f64) {
        self.path[index] *= deviation / self.deviation(index);
        self.shape.deviations[index] = deviation / self.step_size;
    }

    /// How many equal parents a generation is worth.
    pub fn mass(&self) -> f64 {
        self.sample.rates.mass
    }

    pub fn draw(&mut self, stream: Stream) {
        let (dim, sample) = (self.mean.len(), &mut self.sample);
        if sample.rates.weights.is_empty() {
            sample.rates = Rates::new(dim, self.size, self.shape.is_full());
        }
        let draws = stream.generator().sample_iter(StandardNormal);
        sample.draws = DMatrix::from_vec(dim, self.size, draws.take(dim * self.size).collect());
        sample.steps = self.shape.steps(&sample.draws);
    }

    /// The coordinates of a point that was drawn.
    pub fn point(&self, index: usize) -> impl Iterator<Item = f64> {
        let step = &self.sample.steps.as_slice()[index * self.mean.len()..];
        self.mean
            .iter()
            .zip(step)
            .map(|(mean, step)| mean + self.step_size * step)
    }

    /// Learns from the points, listed best first.
    pub fn update(&mut self, order: &[usize]) {
        let Sample {
            rates,
            draws,
            steps,
        } = &mut self.sample;
        let (draws, steps) = (std::mem::take(draws), std::mem::take(steps));
        let dim = self.mean.len() as f64;
        let mut parents = DVector::zeros(self.size);
        let mut weights = vec![0.0; self.size];
        for (&index, &weight) in order.iter().zip(&rates.weights) {
            parents[index] = weight.max(0.0);
            // A long draw that fails must not take more variance away than there is.
            let length = if weight < 0.0 {
                draws.column(index).norm_squared() / dim
            } else {
                1.0
            };
            weights[index] = rates.from_samples * weight / length;
        }
        let (mean_draw, mean_step) = (&draws * &parents, steps * &parents);
        let moves = self.mean.iter_mut().zip(&mean_step);
        moves.for_each(|(mean, step)| *mean += self.step_size * step);
        self.generation += 1;

        // The variance that a path of random moves would have by now.
        let filled = |rate: f64| 1.0 - libm::pow(1.0 - rate, 2.0 * self.generation as f64);
        let follow = |path: &mut [f64], rate: f64, moved: &DVector<f64>, counts: bool| {
            let gain = (rate * (2.0 - rate) * rates.mass).sqrt() * f64::from(counts);
            path.iter_mut()
                .zip(moved)
                .for_each(|(sum, moved)| *sum = (1.0 - rate) * *sum + gain * moved);
        };
        follow(&mut self.step_path, rates.step_path, &mean_draw, true);
        let squared: f64 = self.step_path.iter().map(|each| each * each).sum();
        // While the step size is far too small, the path would stretch the shape in its place.
        let steady = squared / filled(rates.step_path) < dim * (2.0 + 4.0 / (dim + 1.0));
        follow(&mut self.path, rates.path, &mean_step, steady);
        let usual_length = dim.sqrt() * (1.0 - 1.0 / (4.0 * dim) + 1.0 / (21.0 * dim * dim));
        let excess = squared.sqrt() / usual_length - filled(rates.step_path).sqrt();
        self.step_size *= libm::exp((rates.step_path / rates.damping * excess).min(1.0));

        let mut draws = draws.insert_column(self.size, 0.0);
        draws.set_column(self.size, &self.shape.draw(&self.path));
        weights.push(rates.from_path);
        let decay = rates.from_samples * rates.weights.iter().sum::<f64>()
            + rates.from_path * filled(rates.path);
        self.shape.learn(
            &draws,
            &weights,
            decay,
            rates.from_path + rates.from_samples,
        );
    }
}
