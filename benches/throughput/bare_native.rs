//! The ceiling for the native engine: the twin of `bare.wgsl`, with threads and SIMD.

use std::time::Instant;

use multiversion::multiversion;
use rayon::prelude::*;

use crate::contenders::{DIM, first_population, generation_key};

const GOLDEN: u32 = 0x9e37_79b9;
const BLOCK: usize = 256;

/// sin(πt) / t as a series in t², to the accuracy of f64. f32 takes the first five terms.
const SINE: [f64; 8] = [
    std::f64::consts::PI,
    -5.16771278,
    2.55016404,
    -0.59926453,
    0.08214588,
    -0.00737036,
    0.00046599,
    -0.00002113,
];

#[inline(always)]
fn hash(counter: u32, key: u32) -> u32 {
    let first = (counter ^ counter >> 16).wrapping_mul(0x21f0_aaad) ^ key;
    let second = (first ^ first >> 15).wrapping_mul(0x735a_2d97);
    second ^ second >> 15
}

macro_rules! kernel {
    ($rate:ident, $block:ident, $real:ty, $terms:literal) => {
        #[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq", "x86_64+avx2"))]
        fn $block(
            old: &[[$real; DIM]],
            first: usize,
            new: &mut [[$real; DIM]],
            values: &mut [$real],
            key: u32,
        ) {
            for (individual, (trial, value)) in (first..).zip(new.iter_mut().zip(values)) {
                let stream = hash((individual as u32).wrapping_mul(GOLDEN), key);
                let draw = |number: usize| {
                    hash(
                        stream.wrapping_add((number as u32).wrapping_mul(GOLDEN)),
                        key,
                    )
                };
                let row = |number: usize, count: usize| &old[(draw(number) as usize * count) >> 32];
                let (parent, guide, mate) = (&old[individual], row(1, 64), row(4, old.len() / 2));
                let (plus, minus) = (row(2, old.len()), row(3, old.len()));
                let mut terms = [0.0; DIM];
                for gene in 0..DIM {
                    let donor = parent[gene]
                        + 0.5 * (guide[gene] - parent[gene] + plus[gene] - minus[gene]);
                    let x = std::hint::select_unpredictable(
                        draw(8 + gene) < 0xb333_3333,
                        donor,
                        mate[gene],
                    )
                    .clamp(-5.12, 5.12);
                    let t = x - x.round_ties_even();
                    let sine = t * SINE[..$terms]
                        .iter()
                        .rev()
                        .fold(0.0, |sum, &term| sum * (t * t) + term as $real);
                    (trial[gene], terms[gene]) = (x, x * x + 20.0 * sine * sine);
                }
                let lanes: [$real; 8] = std::array::from_fn(|lane| {
                    (terms[lane] + terms[lane + 8]) + (terms[lane + 16] + terms[lane + 24])
                });
                match lanes.iter().sum() {
                    sum if sum <= *value => *value = sum,
                    _ => *trial = *parent,
                }
            }
        }

        /// Evaluations a second.
        pub fn $rate(size: usize, generations: u64) -> f64 {
            let genes: Vec<_> = first_population(size).map(|gene| gene as $real).collect();
            let mut old = genes.as_chunks::<DIM>().0.to_vec();
            let (mut new, mut values) = (old.clone(), vec![<$real>::MAX; size]);
            let started = Instant::now();
            for key in (0..generations).map(generation_key) {
                let blocks = new
                    .par_chunks_mut(BLOCK)
                    .zip(values.par_chunks_mut(BLOCK))
                    .enumerate();
                blocks.for_each(|(index, (new, values))| {
                    $block(&old, index * BLOCK, new, values, key)
                });
                std::mem::swap(&mut old, &mut new);
            }
            std::hint::black_box(values);
            (size as u64 * generations) as f64 / started.elapsed().as_secs_f64()
        }
    };
}

kernel!(rate_f32, block_f32, f32, 5);
kernel!(rate_f64, block_f64, f64, 8);
