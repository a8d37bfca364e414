//! Finite differences: the step h, the stencil beside a bound, and the difference formulas.
//!
//! L-BFGS, SQP and Levenberg-Marquardt each have their own stencil, and each multiplies h by its
//! own estimate of a variable's size. Exchanging them would change the results of a seed.

// Only fits use the differences of vector functions.
#![cfg_attr(not(feature = "fit"), allow(dead_code))]

use nalgebra::DVector;

use super::space::Space;
use crate::problem::Variable;

/// [`adaptive_central`] multiplies h by `GROWTH`, at most `MAX_GROWTHS` times.
const GROWTH: f64 = 8.0;
const MAX_GROWTHS: u64 = 16;
pub(crate) const MAX_ADAPTIVE_EVALUATIONS: u64 = 2 * (MAX_GROWTHS + 1);

/// How many times [`step_for_change`] corrects its step.
const STEP_ESTIMATES: usize = 4;

/// A component has a jump or a cusp if its second difference exceeds `JUMP` times the components'
/// root mean square. If more than one in `JUMP_RARITY` do, rounding is taken to be the cause.
const JUMP: f64 = 1e-6;
const JUMP_RARITY: usize = 4;

/// A derivative with at least this relative error has a step across a jump or a cusp.
const SPOILT: f64 = 1e-2;

/// A point of a stencil: the base point with one variable moved to `position`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Probe {
    pub variable: usize,
    pub position: f64,
}

impl Probe {
    pub fn append(self, origin: &[f64], points: &mut Vec<f64>) {
        let start = points.len();
        points.extend_from_slice(origin);
        points[start + self.variable] = self.position;
    }
}

/// h over the variable's size that balances rounding against truncation: √ε, or ∛ε / 2 if central.
pub(crate) fn relative_step(space: Space, central: bool) -> f64 {
    match central {
        true => libm::cbrt(space.precision.epsilon()) / 2.0,
        false => space.precision.epsilon().sqrt(),
    }
}

/// The step nearest to `h` that changes `x`, and of which two fit on one side of `x`.
pub(crate) fn clamp_step(space: Space, variable: usize, x: f64, h: f64) -> f64 {
    (h.min(space.scale(variable, x) / 8.0)).max(space.finest_step(x))
}

/// Offsets in order of preference. A forward difference takes the first that fits the bounds, and
/// a central one the first two, so that beside a bound both are one-sided.
fn offsets(h: f64) -> impl Iterator<Item = f64> {
    [h, -h, 2.0 * h, -2.0 * h].into_iter()
}

/// The probes at the [`offsets`] that lie inside or on the bounds.
pub(crate) fn stencil(
    space: Space,
    variable: usize,
    x: f64,
    h: f64,
) -> impl Iterator<Item = Probe> {
    offsets(h)
        .filter(move |&offset| offset.abs() <= space.to_bound(variable, x, offset))
        .map(move |offset| space.snap(variable, x + offset))
        .map(move |position| Probe { variable, position })
}

/// The probes at the [`offsets`] that lie strictly inside the bounds and do not round to `x`.
pub(crate) fn interior_stencil(
    space: Space,
    variable: usize,
    x: f64,
    h: f64,
) -> impl Iterator<Item = Probe> {
    let (below, above) = space.offsets(variable, x);
    offsets(h)
        .filter(move |&offset| below < offset && offset < above)
        .map(move |offset| space.shift(variable, x, offset))
        .filter(move |&position| position != x)
        .map(move |position| Probe { variable, position })
}

/// The two ends of a difference, cut at the bounds. Unless it is `central`, one end is `x`.
pub(crate) fn clipped_stencil(variable: Variable, x: f64, h: f64, central: bool) -> [f64; 2] {
    let mut ends = [(x - h).max(variable.lower), (x + h).min(variable.upper)];
    if !central {
        ends[usize::from(x + h > variable.upper)] = x;
    }
    ends
}

/// f′(x) and f″(x) / 2 of the parabola through x and two more points, each given as its offset h
/// and its secant (f(x + h) − f(x)) / h. With h₂ = −h₁ these are the central differences.
pub(crate) fn parabola((h_1, secant_1): (f64, f64), (h_2, secant_2): (f64, f64)) -> (f64, f64) {
    let half_curvature = (secant_2 - secant_1) / (h_2 - h_1);
    (secant_1 - half_curvature * h_1, half_curvature)
}

/// A vector function of one variable.
type Function<'a> = &'a mut dyn FnMut(f64) -> DVector<f64>;

/// The difference quotient (f(b) − f(a)) / (b − a), if it is finite.
pub(crate) fn quotient([a, b]: [f64; 2], f: Function) -> Option<DVector<f64>> {
    Some((f(b) - f(a)) / (b - a)).filter(|quotient| quotient.norm().is_finite())
}

/// A derivative of a vector function, with its step h and an estimate of its relative error.
pub(crate) struct Derivative {
    pub values: DVector<f64>,
    pub h: f64,
    pub error: f64,
}

/// A step for a central difference, over which f changes by about `change` or less. It depends on
/// f and `x` alone. It exceeds 1e-4·|x| only where that step changes f too little, as near zero.
pub(crate) fn step_for_change(x: f64, change: f64, f: Function) -> f64 {
    let (least, most) = (16.0 * f64::EPSILON * x.abs(), 1e-4 * x.abs().max(1.0));
    let mut h = if x.is_normal() { 1e-4 * x.abs() } else { most };
    let here = f(x);
    for _ in 0..STEP_ESTIMATES {
        // Each side is measured from x, because f(x − h) and f(x + h) may both miss a narrow peak.
        let [below, above] = [x - h, x + h].map(|end| (f(end) - &here).norm());
        let next = match (below + above).is_finite() {
            true => (h * change / below.max(above)).min(most),
            false => h / 64.0,
        };
        h = if next > 0.0 { next.max(least) } else { h };
    }
    h
}

/// Of central differences with steps that grow from `h`, the one that agrees best with the next.
///
/// A short step suffers from rounding and a long one from truncation. Where f is linear, h grows
/// until even cancellation leaves no error. `None` if f(x ± h) is not finite. It takes no bounds,
/// so that a standard error cannot depend on them, and the step that it returns may cross one.
pub(crate) fn adaptive_central(x: f64, mut h: f64, f: Function) -> Option<Derivative> {
    let mut values = quotient([x - h, x + h], f)?;
    let mut best = Derivative {
        values: values.clone(),
        h,
        error: f64::INFINITY,
    };
    for _ in 0..MAX_GROWTHS {
        let Some(next) = quotient([x - GROWTH * h, x + GROWTH * h], f) else {
            break;
        };
        let error = (&next - &values).norm() / values.norm();
        if error < best.error {
            best = Derivative { values, h, error };
        }
        if error > GROWTH * best.error || best.error < 16.0 * f64::EPSILON {
            break;
        }
        (values, h) = (next, GROWTH * h);
    }
    Some(best)
}

/// Like [`adaptive_central`], but a component with a jump or a cusp at `x` gets the smaller of its
/// one-sided differences. A fit often ends with a row on such a point.
pub(crate) fn adaptive_beside_jumps(x: f64, h: f64, f: Function) -> Option<Derivative> {
    let first = beside_jumps_within(x, h, f)?;
    if first.error < SPOILT {
        return Some(first);
    }
    // A cusp just beyond the first step spoils the second. Steps that start beyond it find it.
    let wider = beside_jumps_within(x, GROWTH * GROWTH * h, f);
    Some(wider.filter(|it| it.error < SPOILT).unwrap_or(first))
}

/// [`adaptive_beside_jumps`], for the jumps and cusps within `h` of `x`.
fn beside_jumps_within(x: f64, h: f64, f: Function) -> Option<Derivative> {
    let [below, here, above] = [x - h, x, x + h].map(&mut *f);
    let threshold = JUMP * here.norm() / (here.len() as f64).sqrt();
    let one_sided = |row: usize| {
        let (backward, forward) = (here[row] - below[row], above[row] - here[row]);
        let smaller = match backward.abs() < forward.abs() {
            true => backward / (x - (x - h)),
            false => forward / ((x + h) - x),
        };
        ((forward - backward).abs() > threshold).then_some((row, smaller))
    };
    let mut jumps: Vec<_> = (0..here.len()).filter_map(one_sided).collect();
    if jumps.len() > here.len().div_ceil(JUMP_RARITY) {
        jumps.clear();
    }
    let mut derivative = adaptive_central(x, h, &mut |x| {
        let mut values = f(x);
        jumps.iter().for_each(|&(row, _)| values[row] = 0.0);
        values
    })?;
    for (row, value) in jumps {
        derivative.values[row] = value;
    }
    Some(derivative)
}

#[test]
fn a_cusp_at_any_distance_spoils_no_derivative() {
    let mut f = |b: f64| DVector::from_fn(9, |row, _| (4.0 + row as f64 - b).max(0.0).sqrt());
    for halvings in 20..50 {
        let found = adaptive_beside_jumps(4.0 + 0.5_f64.powi(halvings), 1e-11, &mut f).unwrap();
        assert!(found.error < 1e-3 && found.values[0] == 0.0, "{halvings}");
        assert!((found.values[1] + 0.5).abs() < 1e-3, "{halvings}");
    }
}
