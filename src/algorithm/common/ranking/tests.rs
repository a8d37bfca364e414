use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::problem::score::Scores;

fn awkward_value() -> impl Strategy<Value = f64> {
    let special = [
        f64::NAN,
        -f64::NAN,
        f64::INFINITY,
        f64::NEG_INFINITY,
        0.0,
        -0.0,
        1.0,
    ];
    prop_oneof![prop::sample::select(special.to_vec()), -3.0..3.0]
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn an_exact_ranking_agrees_with_a_full_sort(
        points in prop::collection::vec((awkward_value(), 0..3u8), 1..80),
        constrained: bool,
        sorted in 1..90usize,
        elite in 0..90usize,
    ) {
        let scalars: Vec<f64> = points
            .iter()
            .flat_map(|&(value, violation)| [Some(value), constrained.then_some(violation.into())])
            .flatten()
            .collect();
        let mut expected: Vec<u32> = (0..points.len() as u32).collect();
        expected.sort_by(|&a, &b| {
            let ((a, a_violation), (b, b_violation)) = (points[a as usize], points[b as usize]);
            let by_value = a.partial_cmp(&b).unwrap_or(a.is_nan().cmp(&b.is_nan()));
            let by_presence = (b < f64::INFINITY).cmp(&(a < f64::INFINITY));
            let by_violation = by_presence.then(a_violation.cmp(&b_violation));
            if constrained { by_violation.then(by_value) } else { by_value }
        });
        expected.truncate(sorted.max(elite));
        let top = sorted.min(expected.len());
        expected[top..].sort_unstable();

        let ranking = Ranking::exact(Scores { scalars: &scalars, constrained }, Need::new(sorted, elite));
        prop_assert_eq!(ranking.order, expected);
    }
}

#[test]
fn bins_start_one_key_wide_and_never_exceed_a_256th_of_their_distance() {
    assert!((0..512).all(|bin| sketch::least_distance(bin) == bin as u64));
    for bin in 512..sketch::bins(crate::Precision::F64) - 1 {
        let (start, end) = (sketch::least_distance(bin), sketch::least_distance(bin + 1));
        assert!(start < end && end - start <= start / 256);
    }
}
