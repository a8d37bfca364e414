//! A weighted sum over groups of variables, plus the rest. Twin: shaders/functions/sum.wgsl.

use std::sync::Arc;

use super::Term;
use super::math::splat;
use super::shader::Source;
use super::term::reserve;
use crate::problem::Precision;
use crate::problem::function::{Function, FunctionShader, NativeFunction};
use crate::problem::lanes::{Lanes, Real};

/// `(weight Σ groups + rest) (1 + noise |N(0, 1)|)`. At most one of the two terms has a matrix.
#[derive(Clone)]
pub(crate) struct Sum<R> {
    pub groups: Option<Term<R>>,
    pub weight: f64,
    pub rest: Option<Term<R>>,
    pub noise: f64,
}

impl Sum<f64> {
    /// One term of all the variables.
    pub fn of(term: Term<f64>) -> Self {
        Self {
            groups: None,
            weight: 1.0,
            rest: Some(term),
            noise: 0.0,
        }
    }

    fn cast<R: Real>(&self) -> Sum<R> {
        Sum {
            groups: self.groups.as_ref().map(Term::cast),
            weight: self.weight,
            rest: self.rest.as_ref().map(Term::cast),
            noise: self.noise,
        }
    }
}

impl Function for Sum<f64> {
    fn shader(&self, precision: Precision) -> FunctionShader {
        let terms: Vec<_> = self.groups.iter().chain(&self.rest).collect();
        let mut source = Source::new(precision, &terms);
        let groups = self.groups.as_ref().map_or(0, Term::groups);
        source.term("GROUP", self.groups.as_ref());
        source.term("REST", self.rest.as_ref());
        source.count("GROUPS", groups);
        source.real("WEIGHT", self.weight);
        source.real("NOISE", self.noise);
        source.step_centre(None);
        let slices = self.rest.as_ref().map_or(0, |rest| rest.size.div_ceil(4));
        let body = include_str!("../../../shaders/functions/sum.wgsl");
        source.finish(body, groups.max(slices))
    }

    fn operations(&self) -> u64 {
        let terms = self.groups.iter().chain(&self.rest);
        terms.map(Term::operations).sum()
    }

    fn without_noise(&self) -> Option<Arc<dyn Function>> {
        (self.noise > 0.0).then(|| {
            let mut quiet = self.clone();
            quiet.noise = 0.0;
            Arc::new(quiet) as _
        })
    }

    fn native_f32(&self) -> Box<dyn NativeFunction<f32>> {
        Box::new(self.cast())
    }

    fn native_f64(&self) -> Box<dyn NativeFunction<f64>> {
        Box::new(self.clone())
    }
}

impl<R: Real> NativeFunction<R> for Sum<R> {
    fn evaluate(&self, x: &[Lanes<R>], noise: Lanes<R>, scratch: &mut Vec<Lanes<R>>) -> Lanes<R> {
        let mut value = splat(0.0);
        if let Some(term) = &self.groups {
            for group in 0..term.groups() {
                value += term.value(group, x, reserve(scratch, term.scratch_len()));
            }
            value = value * self.weight;
        }
        if let Some(term) = &self.rest {
            value += term.value(0, x, reserve(scratch, term.scratch_len()));
        }
        value * (noise * self.noise + 1.0)
    }
}
