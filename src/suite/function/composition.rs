//! Components blended by their distance. Twin: shaders/functions/composition.wgsl.

use std::sync::Arc;

use multiversion::multiversion;

use super::Term;
use super::shader::Source;
use super::term::reserve;
use super::waves::{at_most, decay, if_less, splat, step};
use crate::problem::Precision;
use crate::problem::function::{Function, FunctionShader, NativeFunction};
use crate::problem::lanes::{Lanes, Real};

/// Past this `exp(-t)` is zero in f64, and the definition makes all weights equal.
const FAR: f64 = 745.1332191019412;

/// One basin of a [`Composition`], centred on its term's shift.
#[derive(Clone)]
pub(crate) struct Component<R> {
    pub term: Term<R>,
    /// `1 / (2 D σ²)`.
    narrowness: f64,
    /// 2000 over the normaliser without its noise.
    height: f64,
    noise: f64,
    /// The `|N|` in the normaliser's noise.
    draw: f64,
}

impl Component<f64> {
    /// Scales the term to be 2000 at an offset of 5 in every variable.
    pub fn new(mut term: Term<f64>, width: f64, noise: f64, draw: f64) -> Self {
        let centre = std::mem::replace(&mut term.shift, vec![0.0; term.size]);
        let mut scratch = vec![Lanes::default(); term.scratch_len()];
        let normaliser = term.value(0, &vec![splat(5.0); term.size], &mut scratch).0[0];
        term.shift = centre;
        Self {
            narrowness: 1.0 / (2.0 * term.size as f64 * width * width),
            height: 2000.0 / normaliser,
            term,
            noise,
            draw,
        }
    }

    /// Whether the normaliser is a positive number, as it is for any sound matrix.
    pub fn is_normalised(&self) -> bool {
        self.height.is_finite() && self.height > 0.0
    }

    fn cast<R: Real>(&self) -> Component<R> {
        Component {
            term: self.term.cast(),
            narrowness: self.narrowness,
            height: self.height,
            noise: self.noise,
            draw: self.draw,
        }
    }
}

impl<R> Component<R> {
    fn noisy_height(&self) -> f64 {
        self.height / (1.0 + self.noise * self.draw)
    }
}

/// The weighted mean of the components, each 100 above the last, times `1 + noise |N|`.
#[derive(Clone)]
pub(crate) struct Composition<R> {
    /// Either all have a matrix or none has.
    pub components: Vec<Component<R>>,
    /// Whether variables are rounded to halves, except near the first centre.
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
            let (block, warp) = (f64::from(term.block as u8), f64::from(term.warp as u8));
            list.extend([block, warp, term.scale, part.noisy_height()]);
            list.extend([shift, matrix, factors, part.noise]);
            list.extend([part.narrowness, 0.0, 0.0, 0.0]);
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
        self.components
            .iter()
            .map(|part| part.term.operations())
            .sum()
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
        weigh(&self.components, point, weights);
        blend(&self.components, point, weights, noise, scratch) * (noise * self.noise + 1.0)
    }
}

#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq", "x86_64+avx2"))]
fn step_point<R: Real>(x: &[Lanes<R>], centre: &[R], stepped: &mut [Lanes<R>]) {
    for ((&x, &centre), slot) in x.iter().zip(centre).zip(stepped) {
        *slot = step(x, x - Lanes::splat(centre));
    }
}

/// The damped weights, divided by the largest so that they do not all underflow in f32.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq", "x86_64+avx2"))]
fn weigh<R: Real>(components: &[Component<R>], x: &[Lanes<R>], weights: &mut [Lanes<R>]) {
    let mut least = splat(f64::INFINITY);
    for (part, exponent) in components.iter().zip(weights.iter_mut()) {
        let mut sum = splat(0.0);
        for (&x, &centre) in x.iter().zip(&part.term.shift) {
            let offset = x - Lanes::splat(centre);
            sum += offset * offset;
        }
        *exponent = sum * part.narrowness;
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
fn blend<R: Real>(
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
        let value = part.term.value(0, x, scratch) * part.noisy_height();
        let value = value * (noise * part.noise + 1.0) + 100.0 * index as f64;
        // A lane must get the same result whether or not the others let the component be skipped.
        sum += if_less(zero, weight, weight * value, weight);
        total += weight;
    }
    sum / total
}
