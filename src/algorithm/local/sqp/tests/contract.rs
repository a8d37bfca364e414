//! What holds for every problem, however hostile.

use super::*;

const ODD_VALUES: [f64; 7] = [
    f64::NAN,
    f64::INFINITY,
    f64::NEG_INFINITY,
    f64::MAX,
    f64::MIN,
    0.0,
    5e-324,
];

fn pick<T: Copy>(choices: &[T], state: &mut u64) -> T {
    choices[(uniform(state) * choices.len() as f64) as usize]
}

#[test]
fn points_are_legal_and_depend_on_neither_batching_nor_checkpoints() {
    for seed in 0..400 {
        let state = &mut (seed * 7919);
        let precision = pick(&[F32, F64], state);
        let kinds = [
            variable(0.5, 0.5),
            Variable {
                integer: true,
                ..variable(-3.0, 3.0)
            },
            Variable {
                logarithmic: true,
                ..variable(0.125, 1e9)
            },
            variable(-precision.largest(), precision.largest()),
            variable(1.0, 1.0 + 20.0 * precision.epsilon()),
            variable(0.0, precision.round(1e-30)),
            variable(-5.0, 5.0),
            variable(0.0, 4.0),
        ];
        let variables: Vec<_> = (0..=seed % 4).map(|_| pick(&kinds, state)).collect();
        let start: Vec<_> = (variables.iter())
            .map(|v| pick(&[v.lower, v.upper, 1.0_f64.clamp(v.lower, v.upper)], state))
            .collect();
        let constraints = Constraints {
            equalities: pick(&[0, 1, 3], state),
            inequalities: pick(&[0, 1, 3], state),
            tolerance: pick(&[0.0, 1e-4], state),
            separate: pick(&[true, false], state),
        };
        let (oddness, budget) = (pick(&[0.0, 0.03, 1.0], state), pick(&[0, 1, 7, 80], state));
        let points = |limit, reloads| {
            let (variables, mut state) = (variables.clone(), seed);
            let run = Run {
                variables,
                precision,
                constraints,
                budget,
                limit,
                reloads,
            };
            let values = |x: &[f64]| {
                let value = |row: usize| match uniform(&mut state) < oddness {
                    true => pick(&ODD_VALUES, &mut state),
                    false => dot(x, x) - 3.0 * x[row % x.len()] - row as f64,
                };
                (0..=constraints.count()).map(value).collect()
            };
            run.from(&start, values).1
        };
        assert_eq!(points(usize::MAX, false), points(2, true), "seed {seed}");
    }
}

#[test]
fn a_damaged_state_is_inconsistent() {
    let search = Sqp::new(vec![1.0, 2.0], Score::WORST, 100, Constraints::default());
    let damages: [fn(&mut Sqp); 6] = [
        |search| search.model.scales.clear(),
        |search| search.model.values.clear(),
        |search| search.model.constraints.equalities = usize::MAX,
        |search| search.hessian.matrix = vec![1.0],
        |search| search.points[0] = f64::NAN,
        |search| search.told = vec![0.0; 3],
    ];
    assert!(search.is_consistent(2));
    for damage in damages {
        let mut damaged = search.clone();
        damage(&mut damaged);
        assert!(!damaged.is_consistent(2));
    }
}
