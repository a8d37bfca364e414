//! A scan of the profile cost along one parameter's whole range, to find narrow minima.
//!
//! The profile cost at a value is the least cost over the other parameters, here as one
//! Gauss-Newton step predicts it. Along the period of a sinusoid that is the least-squares
//! periodogram, and along the position of a peak it is a matched filter. The range is bisected
//! until the model changes little between neighbouring values, so the spacing follows the model
//! and not the scale on which the range was given.

use nalgebra::DVector;

use super::levenberg_marquardt::{CostSurface, LevenbergMarquardt};
use super::model::median;

/// The first grid has `CELLS` equal cells, and `DECADES` powers of ten below each end of the range.
const CELLS: u32 = 12;
pub(super) const DECADES: i32 = 9;

/// The most that the residuals may change across a cell, as a fraction of their distance from those
/// of the base point. For a sinusoid it gives about four values to each peak of the periodogram.
const RESOLUTION: f64 = 0.6;

/// A cell is not bisected if both ends cost this many times more than both the base point and the
/// data's mean.
const HOPELESS: f64 = 8.0;

/// The spacing of the values can make one of two equal dips shallower by this fraction.
const ALIASED: f64 = 0.1;

/// The relative rounding error that the differences allow for. The phase of a fast oscillation
/// loses many digits.
const ROUNDING: f64 = 1e-9;

/// The model at one value of the scanned parameter.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub value: f64,
    cost: f64,
    pub profile_cost: f64,
    /// The norm of the part of the parameter's column of J that the other columns do not span.
    sensitivity: f64,
    /// The norm of the residuals' difference from those of the base point.
    distance: f64,
}

impl Node {
    /// Proportional to the number of values that a decade needs here.
    fn density(&self) -> f64 {
        self.sensitivity * self.value.abs()
    }
}

pub(super) struct Scan {
    /// The local minima of the profile cost other than the base point, the best first.
    pub dips: Vec<Node>,
    /// Whether the whole range was resolved.
    pub is_complete: bool,
    pub evaluations: u64,
}

/// Scans the parameter of J's `column` from `base`, for at most `budget` evaluations or until
/// `late` returns true.
pub(super) fn scan(
    surface: CostSurface,
    base: &[f64],
    column: usize,
    budget: u64,
    late: &mut dyn FnMut() -> bool,
) -> Scan {
    let mut descent = LevenbergMarquardt::new(surface, false);
    descent.rounding = ROUNDING;
    let (index, per_node) = (descent.moving[column], descent.moving.len() as u64 + 2);
    let variable = surface.model.variables[index];
    let (lower, upper) = (variable.lower, variable.upper);
    let mut base_residuals = None;
    let mut measure = |value: f64| {
        (descent.evaluations + per_node <= budget && !late()).then(|| {
            let origin = base_residuals.get_or_insert_with(|| descent.residuals(base));
            node(&mut descent, base, origin, column, value)
        })
    };

    let even = (0..=CELLS).map(|cell| f64::from(cell) / f64::from(CELLS));
    let even = even.map(|share| variable.between(lower, upper, share).clamp(lower, upper));
    let values = [base[index]].into_iter().chain(even);
    let mut nodes = Vec::from_iter(values.map_while(&mut measure));
    let typical_distance = median(nodes.iter().map(|each| each.distance).collect());
    let hopeless = HOPELESS * (nodes.first()).map_or(0.0, |base| base.cost.max(surface.sizes[1]));
    let decades = (1..=DECADES).flat_map(|power| [lower, upper].map(|end| end / 10f64.powi(power)));
    let decades = decades.filter(|&value| lower < value && value < upper && value != 0.0);
    nodes.extend(decades.map_while(&mut measure));
    nodes.sort_by(|a, b| a.value.total_cmp(&b.value));

    // The cells that need the fewest values to a decade go first, because a period whose range
    // starts at zero can never be resolved to the end.
    let mut cells = Vec::from_iter(nodes.windows(2).map(|ends| [ends[0], ends[1]]));
    let density = |[a, b]: &[Node; 2]| a.density().max(b.density());
    cells.sort_by(|a, b| density(b).total_cmp(&density(a)));
    let mut is_complete = nodes.len() > CELLS as usize;
    while let Some([a, b]) = cells.pop() {
        let is_coarse = |end: Node| {
            let allowed = RESOLUTION * typical_distance.max(end.distance);
            end.cost <= hopeless && (b.value - a.value) * end.sensitivity > allowed
        };
        let middle = variable.between(a.value, b.value, 0.5);
        if (is_coarse(a) || is_coarse(b)) && a.value < middle && middle < b.value {
            let Some(middle) = measure(middle) else {
                is_complete = false;
                break;
            };
            nodes.push(middle);
            cells.extend([[a, middle], [middle, b]]);
        }
    }
    Scan {
        dips: dips(nodes, base[index]),
        is_complete,
        evaluations: descent.evaluations,
    }
}

fn node(
    descent: &mut LevenbergMarquardt,
    base: &[f64],
    base_residuals: &DVector<f64>,
    column: usize,
    value: f64,
) -> Node {
    let mut point = base.to_vec();
    point[descent.moving[column]] = value;
    let mut residuals = descent.residuals(&point);
    let mut node = Node {
        value,
        cost: f64::INFINITY,
        profile_cost: f64::INFINITY,
        sensitivity: 0.0,
        distance: 0.0,
    };
    if !residuals.norm_squared().is_finite() {
        return node;
    }
    (node.cost, node.distance) = (
        residuals.norm_squared(),
        (&residuals - base_residuals).norm(),
    );
    // Modified Gram-Schmidt, which unlike a QR factorisation can pass over a dependent column.
    let jacobian = descent.jacobian(&point, &residuals);
    let (mut own, mut basis) = (jacobian.column(column).into_owned(), Vec::new());
    let remove =
        |from: &mut DVector<f64>, unit: &DVector<f64>| from.axpy(-unit.dot(from), unit, 1.0);
    for other in (0..jacobian.ncols()).filter(|&other| other != column) {
        let mut unit = jacobian.column(other).normalize();
        basis.iter().for_each(|earlier| remove(&mut unit, earlier));
        if unit.normalize_mut() > ROUNDING.sqrt() && unit.norm().is_finite() {
            remove(&mut residuals, &unit);
            remove(&mut own, &unit);
            basis.push(unit);
        }
    }
    (node.profile_cost, node.sensitivity) = (residuals.norm_squared(), own.norm());
    node
}

fn dips(mut nodes: Vec<Node>, base: f64) -> Vec<Node> {
    nodes.sort_by(|a, b| a.value.total_cmp(&b.value));
    let is_dip = |place: &usize| {
        let own = nodes[*place];
        let beside = &nodes[place.saturating_sub(1)..nodes.len().min(place + 2)];
        // A flat stretch has no dips, although the errors of the differences roughen it.
        own.value != base
            && (beside.iter()).all(|each| each.profile_cost >= own.profile_cost)
            && (beside.iter()).any(|each| each.profile_cost > 1.001 * own.profile_cost)
    };
    let mut dips = Vec::from_iter((0..nodes.len()).filter(is_dip).map(|place| nodes[place]));
    dips.sort_by(|a, b| a.profile_cost.total_cmp(&b.profile_cost));
    // Evenly spaced rows give a period many aliases as good as itself. The slowest goes second.
    if let [best, .., worst] = dips[..] {
        let level = best.profile_cost + ALIASED * (worst.profile_cost - best.profile_cost);
        let alike = dips.partition_point(|each| each.profile_cost <= level);
        dips[1..alike.max(1)].sort_by(|a, b| a.density().total_cmp(&b.density()));
    }
    dips
}
