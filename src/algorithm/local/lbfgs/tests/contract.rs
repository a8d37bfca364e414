//! What holds for every problem, however hostile.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::*;
use crate::support::stored::Stored;

const ODD_VALUES: [f64; 8] = [
    f64::NAN,
    f64::INFINITY,
    f64::MAX,
    f64::MIN,
    0.0,
    -0.0,
    5e-324,
    1.0,
];

fn variable(kind: usize, precision: Precision) -> Variable {
    let open = || Bounds::new([f64::NEG_INFINITY..=f64::INFINITY]);
    let bounds = match kind {
        0 => Bounds::new([0.1..=0.1]),
        1 => Bounds::new([-3.0..=3.0]).and_then(|bounds| bounds.with_integers([0])),
        2 => open().and_then(|bounds| bounds.with_start_box([2.0..=2.0])),
        3 => Bounds::new([-precision.largest()..=precision.largest()]),
        4 => Bounds::new([1.0..=1.0 + 20.0 * precision.epsilon()]),
        5 => Bounds::new([0.0..=1e-30]),
        _ => Bounds::new([0.1..=5.0]),
    };
    bounds.unwrap().resolve(precision).unwrap()[0]
}

fn score(kind: usize, x: &[f64], random: &mut Pcg64) -> Score {
    let smooth = distance_squared(x, 2.0);
    let odd = ODD_VALUES[random.random_range(0..ODD_VALUES.len())];
    match kind {
        0 => feasible(smooth),
        1 => feasible(x.iter().map(|x| x / 8.0).sum()),
        2 => feasible(odd),
        3 => feasible(if random.random_bool(0.2) { odd } else { smooth }),
        4 => feasible(-max_norm(x) * random.random::<f64>()),
        5 => Score {
            value: smooth,
            violation: (x[0] - 1.0).max(0.0),
        },
        _ => Score {
            value: odd,
            violation: [0.0, 1.0, smooth, f64::INFINITY][random.random_range(0..4)],
        },
    }
}

fn reload(search: &Lbfgs) -> Lbfgs {
    stored::Lbfgs::load(&mut &stored::Lbfgs::to_bytes(search)[..]).unwrap()
}

/// Checks every batch, and returns all the points asked for.
fn checked_run(
    (variables, precision): (&[Variable], Precision),
    start: &[f64],
    (kind, seed, budget): (usize, u64, u64),
    (limit, reloads): (usize, bool),
) -> Vec<f64> {
    let (dim, mut random) = (start.len(), Pcg64::seed_from_u64(seed));
    let mut best = (start.to_vec(), score(kind, start, &mut random));
    let mut search = Lbfgs::new(start.to_vec(), best.1, budget);
    let mut points = Vec::new();
    loop {
        let before = points.len();
        let count = search.ask(variables, precision, limit, &mut points);
        assert!(count <= limit && points.len() == before + count * dim);
        assert!(search.is_consistent(dim) && !search.is_consistent(dim + 1));
        if count == 0 {
            return points;
        }
        if reloads {
            search = reload(&search);
        }
        let mut scores = Vec::new();
        for point in points[before..].chunks(dim) {
            for ((&x, variable), &origin) in point.iter().zip(variables).zip(start) {
                assert!(
                    (variable.lower..=variable.upper).contains(&x),
                    "{x} {variable:?}"
                );
                assert!(precision.round(x) == x && (!variable.integer || x == origin));
            }
            let score = score(kind, point, &mut random);
            if score.beats(best.1) {
                best = (point.to_vec(), score);
            }
            scores.push(score);
        }
        search.tell(variables, precision, &scores, &[]);
        assert!(search.is_consistent(dim));
        assert_eq!(
            (search.best().0, search.best().1.key()),
            (&best.0[..], best.1.key())
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn points_are_legal_and_depend_on_neither_batching_nor_checkpoints(
        precision in select(vec![F32, F64]),
        shapes in prop::collection::vec((0..9_usize, 0..3_usize), 1..6),
        problem in (0..7_usize, any::<u64>(), 0..300_u64),
        limit in 1..5_usize,
    ) {
        let variables: Vec<_> = shapes.iter().map(|&(kind, _)| variable(kind, precision)).collect();
        let start: Vec<_> = (variables.iter().zip(&shapes))
            .map(|(v, &(_, place))| [v.lower, v.upper, 1.0_f64.clamp(v.lower, v.upper)][place])
            .collect();
        let space = (&variables[..], precision);
        let points = checked_run(space, &start, problem, (usize::MAX, false));
        prop_assert!((points.len() / start.len()) as u64 <= problem.2);
        prop_assert_eq!(points, checked_run(space, &start, problem, (limit, true)));
    }
}

#[test]
fn a_damaged_state_is_inconsistent() {
    let mut search = Lbfgs::new(vec![1.0, 2.0], feasible(5.0), 100);
    search.ask(&cube(2, 5.0, F64), F64, 1, &mut Vec::new());
    let damages: [fn(&mut Lbfgs); 4] = [
        |search| search.scales.clear(),
        |search| search.differences.steps[0] = f64::NAN,
        |search| search.current.position[1] = f64::INFINITY,
        |search| search.scores = vec![Score::WORST; 3],
    ];
    assert!(search.is_consistent(2));
    for damage in damages {
        let mut damaged = search.clone();
        damage(&mut damaged);
        assert!(!damaged.is_consistent(2));
    }
}
