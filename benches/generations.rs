//! The time of one generation by population size, on each engine.

use adepbx::suite::Classic;
use adepbx::{Device, Goal, Gpu, Optimizer};
use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use std::time::{Duration, Instant};

/// Short runs, so that every sample covers the whole schedule and none sits converged.
const GENERATIONS: u64 = 50;

fn generations(criterion: &mut Criterion) {
    let gpu = Gpu::best().expect("an adapter");
    let problem = Classic::Rastrigin.problem(32).expect("a valid dimension");
    for (name, device) in [
        (gpu.info().name.clone(), Device::Gpu(gpu)),
        ("native".into(), Device::Cpu),
    ] {
        let mut group =
            criterion.benchmark_group(format!("generation, Rastrigin D=32 f32, {name}"));
        group
            .sample_size(10)
            .sampling_mode(criterion::SamplingMode::Flat);
        for size in [100, 1024, 4096, 16_384, 65_536] {
            let optimizer = Optimizer::new(problem.clone())
                .device(device.clone())
                .population(size)
                .seed(1);
            let mut session = optimizer
                .max_generations(GENERATIONS)
                .session(Goal::Minimize)
                .expect("a session");
            group.throughput(Throughput::Elements(size as u64));
            group.bench_function(BenchmarkId::from_parameter(size), |bencher| {
                bencher.iter_custom(|count| {
                    let mut total = Duration::ZERO;
                    for _ in 0..count {
                        if session.is_finished() {
                            session
                                .restart(problem.bounds().clone())
                                .expect("a restart");
                            session.step().expect("the first population");
                        }
                        let started = Instant::now();
                        session.step().expect("a generation");
                        total += started.elapsed();
                    }
                    total
                });
            });
        }
        group.finish();
    }
}

criterion_group!(benches, generations);
criterion_main!(benches);
