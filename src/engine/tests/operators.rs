use std::f64::consts::PI;

use super::{assert_fits, engines, trials};
use crate::algorithm::common::strategy::Plan;
use crate::algorithm::{Adepbx, De, DeTargetToBest};

const SIZE: usize = 12;

/// Individual i is the i-th unit vector, so a donor's genes are the weights of its partners.
fn unit_rows() -> Vec<Vec<f64>> {
    (0..SIZE)
        .map(|i| (0..SIZE).map(|j| f64::from(i == j)).collect())
        .collect()
}

fn cross_every_gene(plan: &mut Plan) {
    plan.crossover_rate = 10.0;
}

/// F, and the whole-number weights w in donor = x_i + F·Σ w_k·x_k.
fn decode(individual: usize, mut donor: Vec<f64>) -> (f64, Vec<i32>) {
    donor[individual] -= 1.0;
    let scale = -donor.iter().copied().fold(0.0, f64::min);
    let weights = donor.iter().map(|gene| (gene / scale).round() as i32);
    (scale, weights.collect())
}

fn position<T: PartialEq + std::fmt::Debug>(items: &[T], wanted: T) -> usize {
    let count = items.iter().filter(|&item| *item == wanted).count();
    assert_eq!(count, 1, "{items:?}");
    items.iter().position(|item| *item == wanted).unwrap()
}

#[test]
fn the_scale_factor_is_cauchy_redrawn_at_zero_and_cut_at_one() {
    for (device, location) in engines()
        .iter()
        .flat_map(|device| [(device, 0.5), (device, 0.05)])
    {
        let algorithm = Adepbx::default().scale_factor(location);
        let mut counts = [0; 21];
        for (individual, donor) in trials(device, algorithm, &unit_rows(), 5000, cross_every_gene) {
            let (scale, _) = decode(individual, donor);
            assert!((0.0..=1.0).contains(&scale));
            counts[(scale * 20.0) as usize] += 1;
        }
        let below = |x: f64| 0.5 + ((x - location) / 0.1).atan() / PI;
        let mut law: Vec<_> = (0..20)
            .map(|bin| below(f64::from(bin + 1) / 20.0) - below(f64::from(bin) / 20.0))
            .collect();
        law.push(1.0 - below(1.0));
        law.iter_mut()
            .for_each(|chance| *chance /= 1.0 - below(0.0));
        assert_fits(&counts, &law);
    }
}

#[test]
fn the_two_partners_are_uniform_and_differ_from_each_other_and_the_parent() {
    let uniform: Vec<_> = (0..SIZE * SIZE)
        .map(|pair| {
            let (r1, r2) = (pair / SIZE, pair % SIZE);
            f64::from(r1 != r2 && r1 != 0 && r2 != 0) / ((SIZE - 1) * (SIZE - 2)) as f64
        })
        .collect();
    for device in &engines() {
        // With q = N the group's best is individual 0.
        let (rows, q_is_n) = (unit_rows(), Adepbx::default().q(SIZE));
        let adepbx = trials(device, q_is_n, &rows, 2000, cross_every_gene);
        let classic = DeTargetToBest::default();
        let classic = trials(device, classic, &rows, 2000, cross_every_gene);
        for made in [adepbx, classic] {
            let mut counts = vec![0; SIZE * SIZE];
            for (individual, donor) in made {
                let (scale, mut weights) = decode(individual, donor);
                weights[0] -= 1;
                weights[individual] += 1;
                // A very small F is lost in the rounding of 1 - F.
                if scale > 1e-5 {
                    let offset = |partner| (partner + SIZE - individual) % SIZE;
                    counts
                        [offset(position(&weights, 1)) * SIZE + offset(position(&weights, -1))] +=
                        1;
                }
            }
            assert_fits(&counts, &uniform);
        }
    }
}

#[test]
fn rand_1_takes_three_distinct_partners_other_than_the_parent() {
    for device in &engines() {
        let mut bases = [0; SIZE];
        for (individual, donor) in
            trials(device, De::default(), &unit_rows(), 2000, cross_every_gene)
        {
            let partners = [1.0, 0.5, -0.5].map(|weight| position(&donor, weight));
            assert!(!partners.contains(&individual));
            bases[(partners[0] + SIZE - individual) % SIZE] += 1;
        }
        let law: Vec<_> = (0..SIZE)
            .map(|offset| f64::from(offset != 0) / (SIZE - 1) as f64)
            .collect();
        assert_fits(&bases, &law);
    }
}

#[test]
fn the_group_best_has_the_rank_of_the_best_of_q_random_individuals() {
    // Of the 220 groups of 3 among 12, those led by rank k pick 2 more from the 11 - k below it.
    let law: Vec<_> = (0..SIZE as i32)
        .map(|rank| f64::from((11 - rank) * (10 - rank) / 2) / 220.0)
        .collect();
    for device in &engines() {
        let algorithm = Adepbx::default().q(3);
        let made = trials(device, algorithm, &unit_rows(), 20_000, cross_every_gene);
        // The two random partners cancel on average, and leave the group's best.
        let mut shares = [0.0; SIZE];
        for (individual, donor) in &made {
            let (_, mut weights) = decode(*individual, donor.clone());
            weights[*individual] += 1;
            for (share, weight) in shares.iter_mut().zip(weights) {
                *share += f64::from(weight) / made.len() as f64;
            }
        }
        // Five standard errors: a weight's variance is at most 1/4 (the best) + 2/11 (partners).
        let tolerance = 5.0 * (0.44 / made.len() as f64).sqrt();
        let near = |(share, chance): (&f64, &f64)| (share - chance).abs() < tolerance;
        assert!(shares.iter().zip(&law).all(near), "{shares:?}");
    }
}

/// The individual that each trial's uncrossed genes came from, and which genes were crossed.
fn crossovers(device: &crate::Device, dim: usize, rate: f64) -> Vec<(Option<usize>, Vec<bool>)> {
    // Square roots of primes: no donor's gene equals an individual's.
    let primes = [
        2.0f64, 3.0, 5.0, 7.0, 11.0, 13.0, 17.0, 19.0, 23.0, 29.0, 31.0, 37.0,
    ];
    let values = primes.map(|prime| f64::from(prime.sqrt() as f32));
    let rows = values.map(|value| vec![value; dim]);
    let algorithm = Adepbx::default().crossover_rate(rate);
    let made = trials(device, algorithm, &rows, 2000, |_| {});
    let decoded = made.into_iter().filter_map(|(_, trial)| {
        let mut distinct = trial.clone();
        distinct.sort_by(f64::total_cmp);
        distinct.dedup();
        assert!(
            distinct.len() <= 2,
            "genes came from more than a donor and one mate"
        );
        let near = |gene: f64| values.iter().any(|value| (gene - value).abs() < 1e-5);
        let mate = values.iter().position(|value| trial.contains(value));
        // A donor that lands on an individual cannot be told from a mate.
        distinct
            .iter()
            .any(|&gene| !near(gene))
            .then(|| (mate, trial.iter().map(|&gene| !near(gene)).collect()))
    });
    decoded.collect()
}

#[test]
fn uncrossed_genes_come_from_one_of_the_p_best() {
    for device in &engines() {
        let mut counts = [0; SIZE];
        crossovers(device, 30, 0.5)
            .into_iter()
            .filter_map(|(mate, _)| mate)
            .for_each(|mate| counts[mate] += 1);
        // p = 12 / 2 + 1 in the first generation.
        let law: Vec<_> = (0..SIZE).map(|rank| f64::from(rank < 7) / 7.0).collect();
        assert_fits(&counts, &law);
    }
}

#[test]
fn crossed_genes_follow_a_clipped_normal_rate_and_one_is_forced() {
    const DIM: usize = 30;
    for (device, mean) in engines()
        .iter()
        .flat_map(|device| [(device, 0.7), (device, 0.05), (device, 0.95)])
    {
        let (mut by_count, mut by_gene) = ([0; DIM + 1], [0; DIM]);
        for (_, crossed) in crossovers(device, DIM, mean) {
            by_count[crossed.iter().filter(|&&taken| taken).count()] += 1;
            crossed
                .iter()
                .zip(&mut by_gene)
                .for_each(|(&taken, count)| *count += usize::from(taken));
        }
        // One forced gene, and a binomial count of the others integrated over the rate.
        let mut law = [0.0; DIM + 1];
        for z in (-6000..=6000).map(|step| f64::from(step) / 1000.0) {
            let (rate, density) = (
                (mean + 0.1 * z).clamp(0.0, 1.0),
                (-z * z / 2.0).exp() / (2.0 * PI).sqrt(),
            );
            let mut ways = 1.0;
            for others in 0..DIM as i32 {
                let rest = DIM as i32 - 1 - others;
                law[others as usize + 1] +=
                    0.001 * density * ways * rate.powi(others) * (1.0 - rate).powi(rest);
                ways *= f64::from(rest) / f64::from(others + 1);
            }
        }
        assert_eq!(by_count[0], 0);
        // The rare counts are pooled, as the test needs a few expected in each bin.
        let (mut counts, mut chances) = (vec![0], vec![0.0]);
        for (count, chance) in by_count.into_iter().zip(law) {
            match chance < 1e-3 {
                true => (counts[0], chances[0]) = (counts[0] + count, chances[0] + chance),
                false => {
                    counts.push(count);
                    chances.push(chance);
                }
            }
        }
        assert_fits(&counts, &chances);
        assert_fits(&by_gene, &[1.0 / DIM as f64; DIM]);
    }
}
