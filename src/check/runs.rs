//! Whole generations, in each form of kernel.
//! A form of kernel is one way for a workgroup's threads to share its individuals. A burst is
//! several generations in one GPU submission.

use super::{Target, TestResult};
use crate::algorithm::Jade;
use crate::suite::Classic;
use crate::{Bounds, Device, Goal, Optimizer, Precision, Problem, Solution, Table};

/// A problem that makes the engine choose one form of kernel.
#[derive(Clone, Copy)]
pub(super) struct Form {
    pub name: &'static str,
    as_card: bool,
    dim: usize,
    size: usize,
    objective: Objective,
}

#[derive(Clone, Copy)]
enum Objective {
    BuiltIn,
    Wgsl,
    Term,
}

pub(super) const FORMS: [Form; 7] = [
    form("trials in registers", false, 13, 67, Objective::Wgsl),
    form(
        "trials in workgroup memory",
        true,
        13,
        1100,
        Objective::Wgsl,
    ),
    form("long trials, transposed", true, 4090, 37, Objective::Wgsl),
    form("long trials, in place", false, 345, 21, Objective::Wgsl),
    form("teams", true, 345, 21, Objective::BuiltIn),
    form("teams, through atomics", true, 8200, 5, Objective::BuiltIn),
    form("teams on a table", true, 3, 21, Objective::Term),
];

const fn form(
    name: &'static str,
    as_card: bool,
    dim: usize,
    size: usize,
    objective: Objective,
) -> Form {
    Form {
        name,
        as_card,
        dim,
        size,
        objective,
    }
}

const SPHERE: &str = "fn objective(x: Point) -> Real {
    var sum: Real = 0.0;
    for (var i = 0u; i < DIM; i++) { sum += x[i] * x[i]; }
    return sum;
}";

const ROWS: usize = 768;

fn sphere(x: &[f64]) -> f64 {
    x.iter().map(|x| x * x).sum()
}

impl Form {
    /// The sphere function on ±100, as a built-in, as WGSL or as a sum over a table.
    fn problem(self) -> crate::Result<Problem<'static>> {
        let built_in = Classic::Sphere.problem(self.dim)?;
        let bounds = built_in.bounds().clone();
        Ok(match self.objective {
            Objective::BuiltIn => built_in,
            Objective::Wgsl => Problem::wgsl(SPHERE, bounds),
            Objective::Term => {
                let source = "fn term(x: Point, row: Row) -> Real { let v = x[u32(row[0])]; return v * v * row[1]; }";
                let rows = (0..ROWS)
                    .flat_map(|row| [(row % self.dim) as f64, self.dim as f64 / ROWS as f64]);
                Problem::wgsl(source, bounds).with_table(Table::new(2, rows.collect())?)
            }
        })
    }
}

/// From one seed, both engines must make the same first generations, up to rounding.
pub(super) async fn match_native(
    Target { gpu, blocking }: Target<'_>,
    precision: Precision,
    form: Form,
) -> TestResult {
    let mut gpu = gpu.clone();
    gpu.acts_as_hardware = form.as_card;
    let open = |problem, device: Device| {
        let optimizer = Optimizer::new(problem).device(device).precision(precision);
        optimizer
            .population(form.size)
            .burst(2)
            .seed(1)
            .session(Goal::Minimize)
    };
    let mut shader = open(form.problem()?, gpu.into())?;
    let mut native = open(Classic::Sphere.problem(form.dim)?, Device::Cpu)?;
    // Rounding may swap near ties, after which the runs diverge, so compare only one generation.
    for (generation, allowed) in [(0, 0), (1, form.size / 50)] {
        shader.advance(blocking).await?;
        native.step()?;
        let ours = shader.read_population(0, blocking).await?;
        let theirs = native.population(0)?;
        let differ = |(a, b): &(&Solution, &Solution)| {
            !a.position()
                .iter()
                .zip(b.position())
                .all(|(a, b)| (a - b).abs() < 0.01)
        };
        let differing = ours.iter().zip(&theirs).filter(differ).count();
        if differing > allowed {
            Err(format!(
                "in generation {generation}, {differing} of {} individuals differ from the native engine's",
                form.size
            ))?;
        }
        check_values(&ours, precision)?;
    }
    Ok(())
}

/// Each stored value must be the sphere function of its position.
fn check_values(population: &[Solution], precision: Precision) -> TestResult {
    let belongs = |each: &&Solution| {
        let allowed = (each.position().len() + 20) as f64 * precision.epsilon();
        (each.value() / sphere(each.position()) - 1.0).abs() <= allowed
    };
    match population.iter().find(|each| !belongs(each)) {
        Some(each) => Err(format!(
            "a point of value {:e} has {:e}",
            sphere(each.position()),
            each.value()
        )
        .into()),
        None => Ok(()),
    }
}

/// Generations queued ahead in bursts must equal those submitted one at a time.
pub(super) async fn burst(
    Target { gpu, blocking }: Target<'_>,
    precision: Precision,
) -> TestResult {
    let optimizer = Optimizer::new(Classic::Sphere.problem(6)?)
        .device(gpu)
        .precision(precision);
    let optimizer = optimizer
        .algorithm(Jade::default())
        .population(300)
        .runs(2)
        .seed(1);
    let mut session = optimizer
        .burst(8)
        .max_generations(40)
        .history(true)
        .session(Goal::Minimize)?;
    let ahead = session.drive(blocking).await?;
    check_values(&session.read_population(1, blocking).await?, precision)?;
    session.reseed(1);
    while session.advance(blocking).await? {}
    match session.outcome()?.runs() == ahead.runs() {
        true => Ok(()),
        false => Err("the results depend on how generations are submitted".into()),
    }
}

/// Differences of bounds near ±MAX must not overflow, however the shader compiler reorders them.
pub(super) async fn widest_bounds(
    Target { gpu, blocking }: Target<'_>,
    precision: Precision,
) -> TestResult {
    let edge = 0.9 * precision.largest();
    let bounds = Bounds::uniform(4, -edge..=edge)?;
    let flat = [
        (
            Problem::wgsl(
                "fn objective(x: Point) -> Real { return 0.0; }",
                bounds.clone(),
            ),
            gpu.into(),
        ),
        (Problem::from_fn(|_| 0.0, bounds), Device::Cpu),
    ];
    let [ours, theirs] = flat.map(|(problem, device)| {
        let optimizer = Optimizer::new(problem)
            .device(device)
            .precision(precision)
            .seed(1);
        optimizer.max_generations(1).session(Goal::Minimize)
    });
    let (mut ours, mut theirs) = (ours?, theirs?);
    ours.drive(blocking).await?;
    theirs.run()?;
    let genes = |population: Vec<Solution>| population.into_iter().flat_map(|each| each.position);
    match genes(ours.read_population(0, blocking).await?)
        .zip(genes(theirs.population(0)?))
        .find(|(a, b)| !(0.0..1e-4).contains(&(a / edge - b / edge).abs()))
    {
        Some((ours, theirs)) => Err(format!("a gene is {ours:e}, not {theirs:e}").into()),
        None => Ok(()),
    }
}
