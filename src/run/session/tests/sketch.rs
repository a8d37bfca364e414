//! Tests of ranking a large population from a summary of its scores. The elite is the p best.

use super::contents;
use crate::algorithm::common::ranking::sketch::{EXACT_LIMIT, device_key};
use crate::engine::tests::gpu;
use crate::problem::score::Scores;
use crate::{Bounds, Goal, Optimizer, Precision, Problem};

const SIZE: usize = EXACT_LIMIT + 3617;
const GENERATIONS: u64 = 60;

/// Checks each generation's ranking against a full sort, and returns the bytes moved for each
/// individual and generation.
fn check_rankings(source: &str, precision: Precision) -> f64 {
    let problem = Problem::wgsl(source, Bounds::uniform(4, -5.0..=5.0).unwrap());
    let optimizer = Optimizer::new(problem)
        .device(gpu())
        .precision(precision)
        .relax_constraints(false)
        .population(SIZE);
    let mut session = optimizer
        .seed(3)
        .max_generations(GENERATIONS)
        .session(Goal::Minimize)
        .unwrap();
    let mut moved = 0;
    loop {
        let before = session.cost().bytes_moved;
        if !session.step().unwrap() {
            return moved as f64 / (SIZE as u64 * GENERATIONS) as f64;
        }
        moved += session.cost().bytes_moved - before;
        let scalars = contents(&mut session).remove(0).1;
        let scores = Scores::all(&scalars, session.config.space.constrained);
        let mut order: Vec<_> = (0..SIZE as u32).collect();
        order.sort_by_key(|&index| scores.get(index as usize).key());
        let ranking = session.cohorts[0].runs[0].islands[0]
            .ranking
            .clone()
            .unwrap();
        let (sorted, elite) = (ranking.need.sorted, ranking.need.elite);
        assert_eq!(ranking.order[..sorted], order[..sorted]);
        assert_eq!(ranking.best, scores.get(order[0] as usize));
        let Some(threshold) = ranking.threshold else {
            let mut listed = ranking.order[..elite].to_vec();
            listed.sort_by_key(|&index| (scores.get(index as usize).key(), index));
            assert_eq!(listed, order[..elite]);
            continue;
        };
        let weights = (0..SIZE).map(|index| {
            match device_key(scores.get(index), precision).cmp(&threshold.key) {
                std::cmp::Ordering::Less => 1.0,
                std::cmp::Ordering::Equal => {
                    (f64::from(threshold.tie_share) + 1.0) / 4_294_967_296.0
                }
                std::cmp::Ordering::Greater => 0.0,
            }
        });
        let admitted: f64 = weights.sum();
        assert!(
            (admitted - elite as f64).abs() <= 0.01 * elite as f64,
            "{admitted} for p = {elite}"
        );
    }
}

const BOWL: &str =
    "fn objective(x: Point) -> Real { return x[0] * x[0] + abs(x[1]) + x[2] * x[3] - 3.0; }";

#[test]
fn a_large_elite_is_within_one_percent_and_the_head_is_exact() {
    // Reading every score and sending the elite would take 5 bytes.
    assert!(check_rankings(BOWL, Precision::F32) < 4.0);
}

#[test]
fn f64_elite_is_within_one_percent_and_the_head_is_exact() {
    assert!(check_rankings(BOWL, Precision::F64) < 9.0);
}

#[test]
fn ties_nans_and_infeasible_points_do_not_spoil_a_sketch() {
    for source in [
        "fn objective(x: Point) -> Real { return 7.0; }",
        "fn objective(x: Point) -> Real { return floor(abs(x[0]) + abs(x[1]) + abs(x[2])); }",
        "fn objective(x: Point) -> Real { return sqrt(x[0] - 3.0) + x[1] * x[1]; }",
        "fn objective(x: Point) -> Real { return x[0]; }
         fn violation(x: Point) -> Real { return x[0] * x[0] + x[1] * x[1] + x[2] * x[2] - 1.0; }",
    ] {
        check_rankings(source, Precision::F32);
    }
}

#[test]
fn partners_drawn_by_rejection_are_the_elite_and_all_of_it() {
    // Only variable 0 counts, so variable 1 names the individual that an uncrossed gene came from.
    let problem = Problem::wgsl(
        "fn objective(x: Point) -> Real { return x[0]; }",
        Bounds::uniform(2, 0.0..=1e5).unwrap(),
    );
    let points = (0..SIZE).map(|rank| [rank as f64, rank as f64 + 0.25]);
    let algorithm = crate::algorithm::Adepbx::default().crossover_rate(0.0);
    let optimizer = Optimizer::new(problem)
        .device(gpu())
        .algorithm(algorithm)
        .population(SIZE)
        .start_population(points);
    let mut session = optimizer
        .seed(5)
        .max_generations(10)
        .session(Goal::Minimize)
        .unwrap();
    session.step().unwrap();
    assert!(
        session.cohorts[0].runs[0].islands[0]
            .ranking
            .as_ref()
            .unwrap()
            .threshold
            .is_some()
    );
    session.step().unwrap();
    let (rows, elite) = (contents(&mut session).remove(0).0, SIZE.div_ceil(2) + 1);
    // Past the elite every mate is better, so each trial that kept a mate's variable 0 survived.
    let late = rows.chunks(2).enumerate().skip(elite);
    let mates =
        late.filter(|(rank, x)| x[0].fract() == 0.0 && x[0] != *rank as f64 && x[1] != x[0] + 0.25);
    let mates: Vec<_> = mates.map(|(_, x)| x[0] as usize).collect();
    // A donor's gene is now and then a whole number too, which is why a few lie outside.
    let inside: Vec<_> = mates.iter().filter(|&&mate| mate < elite).collect();
    assert!(inside.len() > SIZE / 5 && inside.len() as f64 > 0.99 * mates.len() as f64);
    for quarter in 0..4 {
        let share = inside
            .iter()
            .filter(|&&&mate| mate * 4 / elite == quarter)
            .count() as f64
            / inside.len() as f64;
        assert!((share - 0.25).abs() < 0.04, "{share}");
    }
}
