//! Tests that need a function's optimum, its noise or a team size. The rest are in tests/suite*.rs.
//! A team is the invocations that share one evaluation.

mod accuracy;
mod character;
mod forms;
mod twins;

use super::instance::Stream;
use super::{Classic, Data, Suite, cec2005, cec2010};
use crate::problem::Problem;

const INSTANCE: Data = Data::Instance(1);

/// A problem and its optimum.
struct Case {
    problem: Problem<'static>,
    optimum: Vec<f64>,
}

impl Case {
    fn classic(classic: Classic, dim: usize) -> Self {
        let best = match classic {
            Classic::Rosenbrock => 1.0,
            Classic::Schwefel => 420.968746359982,
            _ => 0.0,
        };
        Self {
            problem: classic.problem(dim).unwrap(),
            optimum: vec![best; dim],
        }
    }

    fn cec(suite: Suite, number: usize, dim: usize, data: &Data) -> Self {
        let optimum = match suite {
            Suite::Cec2005 => cec2005::optimum(number, dim, data),
            Suite::Cec2010 => cec2010::optimum(number, dim, data),
        };
        Self {
            problem: suite.problem(number, dim, data).unwrap(),
            optimum: optimum.unwrap(),
        }
    }

    /// The classics and CEC 2005 in `dim` variables, and CEC 2010 in `large_dim`.
    fn all(dim: usize, large_dim: usize, data: &Data) -> Vec<Self> {
        let classics = Classic::ALL
            .iter()
            .map(|&classic| Self::classic(classic, dim));
        let small = (1..=25).map(|number| Self::cec(Suite::Cec2005, number, dim, data));
        let large = (1..=20).map(|number| Self::cec(Suite::Cec2010, number, large_dim, data));
        classics.chain(small).chain(large).collect()
    }

    /// Points around the optimum, with each variable off by up to `share` of its starting range.
    fn near(&self, share: f64, count: usize) -> Vec<Vec<f64>> {
        let range = self.problem.bounds.start_box().next().unwrap();
        let reach = share * (range.end() - range.start());
        let mut points = self.draw((-reach, reach), count);
        for point in &mut points {
            let pairs = point.iter_mut().zip(&self.optimum);
            pairs.for_each(|(x, best)| *x += best);
        }
        points
    }

    /// Points that are uniform in the starting box.
    fn anywhere(&self, count: usize) -> Vec<Vec<f64>> {
        let range = self.problem.bounds.start_box().next().unwrap();
        self.draw(range.into_inner(), count)
    }

    fn draw(&self, range: (f64, f64), count: usize) -> Vec<Vec<f64>> {
        let mut stream = Stream::new(0, &self.problem.name);
        (0..count)
            .map(|_| stream.uniform(self.optimum.len(), range))
            .collect()
    }
}

/// The largest relative difference, or NaN if there is one.
fn worst_difference(got: &[f64], expected: &[f64]) -> f64 {
    assert_eq!(got.len(), expected.len());
    let difference = |(got, expected): (&f64, &f64)| match got == expected {
        true => 0.0,
        false => ((got - expected) / expected).abs(),
    };
    let differences = got.iter().zip(expected).map(difference);
    differences.max_by(f64::total_cmp).unwrap()
}
