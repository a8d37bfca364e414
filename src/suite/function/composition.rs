//! The composition functions of CEC 2005. Twin: shaders/functions/composition.wgsl.

use std::sync::Arc;

use multiversion::multiversion;

use super::Term;
use super::math::{at_most, decay, if_less, round_to_half, splat};
use super::shader::Source;
use super::term::reserve;
use crate::problem::Precision;
use crate::problem::function::{Function, FunctionShader, NativeFunction};
use crate::problem::lanes::{Lanes, Real};

/// Above this t, `exp(-t)` is zero in f64. If every weight underflows, all count as equal.
const FAR: f64 = 745.1332191019412;

/// One component f_i of a [`Composition`], with its optimum at the term's shift o_i.
#[derive(Clone)]
pub(crate) struct Component<R> {
    pub term: Term<R>,
    /// `1 / (2 D σ_i²)`, the factor of `-|x - o_i|²` in the exponent of the weight w_i.
    decay_rate: f64,
    /// `C / f_max_i`, with C = 2000 and f_max_i taken without noise.
    gain: f64,
    noise: f64,
    /// The `|N(0, 1)|` in the noise of f_max_i.
    draw: f64,
}

impl Component<f64> {
    /// Normalises the term by f_max_i, its value at `x - o_i = (5, …, 5)`.
    pub fn new(mut term: Term<f64>, sigma: f64, noise: f64, draw: f64) -> Self {
        let centre = std::mem::replace(&mut term.shift, vec![0.0; term.size]);
        let mut scratch = vec![Lanes::default(); term.scratch_len()];
        let f_max = term.value(0, &vec![splat(5.0); term.size], &mut scratch).0[0];
        term.shift = centre;
        Self {
            decay_rate: 1.0 / (2.0 * term.size as f64 * sigma * sigma),
            gain: 2000.0 / f_max,
            term,
            noise,
            draw,
        }
    }

    /// Whether f_max_i is positive and finite, as it is unless the matrix is degenerate.
    pub fn is_normalised(&self) -> bool {
        self.gain.is_finite() && self.gain > 0.0
    }

    fn cast<R: Real>(&self) -> Component<R> {
        Component {
            term: self.term.cast(),
            decay_rate: self.decay_rate,
            gain: self.gain,
            noise: self.noise,
            draw: self.draw,
        }
    }
}

impl<R> Component<R> {
    fn noisy_gain(&self) -> f64 {
        self.gain / (1.0 + self.noise * self.draw)
    }
}

/// `Σ w_i (C f_i / f_max_i + bias_i) / Σ w_i`, where bias_i = 100 i, times `1 + noise |N(0, 1)|`.
#[derive(Clone)]
pub(crate) struct Composition<R> {
    /// Either all have a matrix or none has.
    pub components: Vec<Component<R>>,
    /// Whether each x_j at least 1/2 from the first optimum is rounded to a multiple of 1/2 (F23).
    pub stepped: bool,
    pub noise: f64,
}

impl Composition<f64> {
    fn has_component_noise(&self) -> bool {
        self.components.iter().any(|part| part.noise > 0.0)
    }
}

impl Function for Composition<f64> {
    fn shader(&self, precision: Precision) -> FunctionShader {
        let terms: Vec<_> = self.components.iter().map(|part| &part.term).collect();
        let mut source = Source::new(precision, &terms);
        let mut list = Vec::new();
        for part in &self.components {
            let term = &part.term;
            let [_, shift, matrix, factors] = source.lists(term).map(|index| index as f64);
            let (basic, transform) = (f64::from(term.basic as u8), f64::from(term.transform as u8));
            list.extend([basic, transform, term.scale, part.noisy_gain()]);
            list.extend([shift, matrix, factors, part.noise]);
            list.extend([part.decay_rate, 0.0, 0.0, 0.0]);
        }
        let list = source.list(&list, list.len());
        source.count("LIST", list);
        source.count("COMPONENTS", terms.len());
        source.flag("ROTATED", terms[0].matrix.is_some());
        source.flag("COMPONENT_NOISE", self.has_component_noise());
        source.real("NOISE", self.noise);
        source.real("FAR", FAR);
        source.step_centre(self.stepped.then_some(&terms[0].shift));
        let body = include_str!("../../../shaders/functions/composition.wgsl");
        source.finish(body, terms.len())
    }

    fn operations(&self) -> u64 {
        let components = self.components.iter();
        components.map(|part| part.term.operations()).sum()
    }

    fn without_noise(&self) -> Option<Arc<dyn Function>> {
        (self.noise > 0.0 || self.has_component_noise()).then(|| {
            let mut quiet = self.clone();
            quiet.noise = 0.0;
            for part in &mut quiet.components {
                part.noise = 0.0;
            }
            Arc::new(quiet) as _
        })
    }

    fn native_f32(&self) -> Box<dyn NativeFunction<f32>> {
        Box::new(Composition {
            components: self.components.iter().map(Component::cast).collect(),
            stepped: self.stepped,
            noise: self.noise,
        })
    }

    fn native_f64(&self) -> Box<dyn NativeFunction<f64>> {
        Box::new(self.clone())
    }
}

impl<R: Real> NativeFunction<R> for Composition<R> {
    fn evaluate(&self, x: &[Lanes<R>], noise: Lanes<R>, scratch: &mut Vec<Lanes<R>>) -> Lanes<R> {
        let (first, count) = (&self.components[0].term, self.components.len());
        let scratch = reserve(scratch, count + x.len() + first.scratch_len());
        let (weights, scratch) = scratch.split_at_mut(count);
        let (stepped, scratch) = scratch.split_at_mut(x.len());
        let mut point = x;
        if self.stepped {
            step_point(x, &first.shift, stepped);
            point = stepped;
        }
        compute_weights(&self.components, point, weights);
        weighted_mean(&self.components, point, weights, noise, scratch) * (noise * self.noise + 1.0)
    }
}

#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq", "x86_64+avx2"))]
fn step_point<R: Real>(x: &[Lanes<R>], centre: &[R], stepped: &mut [Lanes<R>]) {
    for ((&x, &centre), slot) in x.iter().zip(centre).zip(stepped) {
        *slot = round_to_half(x, x - Lanes::splat(centre));
    }
}

/// The weights `w_i = exp(-|x - o_i|² / (2 D σ_i²))`, all but the largest times `1 - w_max^10`.
/// They are divided by w_max, so that they do not all underflow in f32.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq", "x86_64+avx2"))]
fn compute_weights<R: Real>(components: &[Component<R>], x: &[Lanes<R>], weights: &mut [Lanes<R>]) {
    let mut least = splat(f64::INFINITY);
    for (part, exponent) in components.iter().zip(weights.iter_mut()) {
        let mut sum = splat(0.0);
        for (&x, &centre) in x.iter().zip(&part.term.shift) {
            let offset = x - Lanes::splat(centre);
            sum += offset * offset;
        }
        *exponent = sum * part.decay_rate;
        least = at_most(*exponent, least);
    }
    let damping = decay(least * 10.0)[1];
    for weight in weights {
        let damped = decay(*weight - least)[0] * damping;
        let near = if_less(least, *weight, damped, splat(1.0));
        *weight = if_less(splat(FAR), least, splat(1.0), near);
    }
}

#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq", "x86_64+avx2"))]
fn weighted_mean<R: Real>(
    components: &[Component<R>],
    x: &[Lanes<R>],
    weights: &[Lanes<R>],
    noise: Lanes<R>,
    scratch: &mut [Lanes<R>],
) -> Lanes<R> {
    let zero = splat(0.0);
    let (mut sum, mut total) = (zero, zero);
    for (index, (part, &weight)) in components.iter().zip(weights).enumerate() {
        if weight == zero {
            continue;
        }
        let value = part.term.value(0, x, scratch) * part.noisy_gain();
        let value = value * (noise * part.noise + 1.0) + 100.0 * index as f64;
        // A lane must get the same result whether or not the others let the component be skipped.
        sum += if_less(zero, weight, weight * value, weight);
        total += weight;
    }
    sum / total
}
