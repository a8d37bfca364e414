//! The published results of Islam, Ghosh, Roy and Das, "Adaptive Differential Evolution with
//! p-Best Crossover for Continuous Global Optimization", Tables 1 to 5.

use super::Entry;
use super::settings::Settings;
use crate::suite::Suite;

/// The columns of [`TABLE`].
pub(super) const ALGORITHMS: [&str; 6] = ["adepbx", "de", "jade", "jde", "sade", "dms-l-pso"];

const DIM: usize = 30;
const EVALUATIONS: u64 = 300_000;

/// The paper states a population size only for ADEpBX.
const STATED_POPULATION: (&str, usize) = ("adepbx", 100);

/// A figure that is cut off in the source.
const CUT: f64 = f64::NAN;

/// The mean and standard deviation of the error over 50 runs, on F1 to F25 of CEC 2005.
#[rustfmt::skip]
const TABLE: [[(f64, f64); 6]; 25] = [
    [(1.3429e-62, 2.4352e-61), (2.4536e-28, 3.4756e-28), (1.3258e-54, 9.2436e-54), (3.8652e-29, 4.5732e-29), (6.7843e-30, 2.3879e-30), (2.3462e-20, 5.6234e-20)],
    [(1.9981e-26, 2.4429e-26), (5.49e-8, 1.2e-7), (2.5146e-26, 3.4269e-26), (7.5064e-6, 7.3804e-6), (9.7191e-8, 4.8596e-7), (1.1757e-7, 6.5592e-8)],
    [(40977.0, 32699.0), (289000.0, 193000.0), (47421.0, 16213.0), (226630.0, 160850.0), (50521.0, 157540.0), (1.6343e-6, 3.9247e-6)],
    [(6.9268e-8, 8.9742e-8), (0.504, 0.858), (5.1159e-7, 4.0194e-7), (0.27305, 0.27305), (5.816e-6, 1.4479e-5), (2548.7, 306.38)],
    [(220.57, 167.54), (1271.9, 283.0), (327.92, 184.94), (1110.8, 372.38), (788.03, 1243.9), (2185.8, 826.41)],
    [(0.39873, 1.0815), (3.7764, 2.71), (5.6094, 19.445), (11.196, 1.3987), (21.248, 13.413), (0.4784, 1.3222)],
    [(0.0066472, 0.0090313), (0.96575, 0.0914), (0.0069598, 0.0044845), (0.0098597, 0.0034824), (0.0082272, 0.011445), (0.006999, 0.0045371)],
    [(20.0, 6.7185e-6), (20.941, 0.0625), (20.929, 0.026628), (20.93, 0.025067), (20.14, 0.057258), (20.0, 0.00023029)],
    [(10.342, 3.2346), (5.3742e-14, 6.7342e-14), (5.9272e-22, 8.9543e-22), (8.3264e-16, 2.3645e-15), (2.2737e-15, 1.1369e-14), (17.591, 3.0222)],
    [(28.89, 8.9159), (61.643, 45.6), (30.313, 8.3551), (52.547, 4.466), (35.758, 6.0809), (37.41, 5.2883)],
    [(17.59, 6.0615), (32.648, 10.954), (26.456, 19.169), (31.37, 2.3952), (26.562, 1.1275), (27.278, 1.5739)],
    [(95793.0, 8133.0), (84331.0, 62535.0), (26978.0, 6800.3), (38376.0, 6537.4), (873.45, 933.83), (233.59, 288.83)],
    [(1.1051, 0.05606), (4.513, 2.2662), (1.6285, 0.048739), (1.8568, 0.10313), (1.207, 0.1342), (2.3595, 0.52823)],
    [(12.429, 0.3432), (13.347, 0.34764), (12.771, 0.22057), (13.545, 0.099402), (12.76, 0.25936), (12.961, 0.41146)],
    [(285.53, CUT), (484.32, CUT), (288.84, CUT), (296.42, CUT), (327.75, CUT), (344.0, 50.662)],
    [(72.307, 38.872), (282.28, 11.328), (74.383, 39.432), (128.54, 40.73), (137.9, 17.02), (119.5, 120.68)],
    [(82.328, 39.757), (309.42, 15.698), (84.619, 35.763), (161.89, 47.251), (1509.0, 936.3), (145.19, 73.247)],
    [(816.26, 0.15209), (913.42, 0.84336), (816.79, 0.16523), (861.11, 1.8705), (954.4, 34.38), (910.53, 1.5761)],
    [(816.25, 0.1534), (919.84, 1.219), (816.44, 0.15419), (848.01, 3.179), (845.8, 62.15), (910.6, 1.3383)],
    [(816.42, 0.1699), (913.17, 1.1642), (816.97, 0.17231), (854.66, 0.954), (2040.0, 876.8), (901.89, 30.719)],
    [(500.0, 0.0), (581.35, 26.247), (858.38, 1.1013), (860.02, 1.1361), (1730.0, 511.8), (501.34, 0.00010132)],
    [(500.21, 0.45755), (964.25, 11.439), (507.62, 1.655), (503.4, 2.9115), (1582.0, 425.2), (921.54, 98.41)],
    [(534.16, 0.00078384), (621.31, 30.647), (865.58, 0.66102), (618.35, 4.5481), (550.6, 24.89), (534.4, 0.4001)],
    [(209.85, 3.5882), (314.34, 32.249), (211.41, 15.664), (210.81, 2.8842), (200.0, 0.00012455), (200.0, 0.00050123)],
    [(209.62, 3.6271), (986.43, 21.775), (211.35, 3.5588), (976.1, 24.09), (500.12, 0.05683), (988.9, 30.15)],
];

/// The paper's mean and standard deviation, if it ran the same experiment.
pub(super) fn figure(settings: &Settings, function: usize, entry: &Entry) -> Option<(f64, f64)> {
    let algorithm = &entry.algorithm;
    let column = ALGORITHMS
        .iter()
        .position(|&name| name == algorithm.name())?;
    let population = entry.population.or(settings.population);
    let same_work = (settings.suite, settings.dim, settings.evaluations)
        == (Suite::Cec2005, DIM, EVALUATIONS)
        && settings.instance.is_none()
        && settings.noise;
    let same_method = entry.has_default_settings()
        && population.is_none_or(|size| (algorithm.name(), size) == STATED_POPULATION)
        && entry.burst.is_none_or(|burst| burst == 1)
        && !settings.polish;
    (same_work && same_method).then(|| TABLE[function - 1][column])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Precision;

    fn figure_after(change: fn(&mut Settings), entry: &str) -> Option<(f64, f64)> {
        let mut settings = Settings {
            suite: Suite::Cec2005,
            dim: 30,
            instance: None,
            noise: true,
            runs: 25,
            evaluations: 300_000,
            stop_error: None,
            population: None,
            repair: None,
            polish: false,
            device: String::new(),
            precision: Precision::F64,
            seed: 1,
        };
        change(&mut settings);
        figure(&settings, 9, &entry.parse().unwrap())
    }

    #[test]
    fn figures_apply_only_to_the_papers_experiment() {
        for entry in ["adepbx", "adepbx:population=100"] {
            assert_eq!(figure_after(|_| {}, entry), Some((10.342, 3.2346)));
        }
        for entry in ["adepbx:q=10", "adepbx:population=200"] {
            assert_eq!(figure_after(|_| {}, entry), None);
        }
        let changes: [fn(&mut Settings); 7] = [
            |settings| settings.suite = Suite::Cec2010,
            |settings| settings.dim = 10,
            |settings| settings.instance = Some(1),
            |settings| settings.noise = false,
            |settings| settings.evaluations = 100_000,
            |settings| settings.population = Some(50),
            |settings| settings.polish = true,
        ];
        for change in changes {
            assert_eq!(figure_after(change, "adepbx"), None);
        }
    }
}
