//! Throughput against population size on this machine's devices, printed and plotted.
//!
//! `cargo run --release --example large_population [LARGEST_POWER_OF_TWO]` writes `throughput.svg`.

use std::error::Error;
use std::time::Duration;

use adepbx::suite::Classic;
use adepbx::{Device, DeviceInfo, Gpu, Optimizer};
use plotters::prelude::*;

const DIM: usize = 32;
const PLOT: &str = "throughput.svg";

/// Evaluations a second at each size, up to 2^`last` or the most that fits.
fn measure(device: &Device, last: u32) -> adepbx::Result<Vec<(f64, f64)>> {
    let mut curve = Vec::new();
    for size in (6..=last).step_by(2).map(|power| 1 << power) {
        let optimizer = Optimizer::new(Classic::Rastrigin.problem(DIM)?)
            .device(device.clone())
            .population(size);
        let outcome = match optimizer
            .max_generations(1000)
            .max_time(Duration::from_secs(2))
            .minimize()
        {
            // A card's memory can run out before its limits do.
            Err(error @ (adepbx::Error::TooLarge { .. } | adepbx::Error::Unsupported { .. })) => {
                println!("  {error}");
                break;
            }
            outcome => outcome?,
        };
        let rate = outcome.evaluations() as f64 / outcome.cost().elapsed.as_secs_f64();
        println!(
            "  N = {size:>9}: {:>9.2} million evaluations a second",
            rate / 1e6
        );
        curve.push((size as f64, rate / 1e6));
    }
    Ok(curve)
}

fn plot(curves: &[(String, Vec<(f64, f64)>)], last: u32) -> Result<(), Box<dyn Error>> {
    // Both axes hold logarithms, and their labels undo them.
    let logarithms = |&(size, rate): &(f64, f64)| (size.log2().round() as u32, rate.log2());
    let heights = curves
        .iter()
        .flat_map(|(_, curve)| curve)
        .map(|point| logarithms(point).1);
    let (least, most) = heights.fold((0.0, 0.0), |(least, most), height| {
        (height.min(least), height.max(most))
    });
    let area = SVGBackend::new(PLOT, (760, 460)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .caption(
            format!("ADEpBX on Rastrigin, D = {DIM}, f32"),
            ("sans-serif", 20),
        )
        .margin(16)
        .x_label_area_size(44)
        .y_label_area_size(60)
        .build_cartesian_2d(5..last + 1, least - 1.0..most + 1.0)?;
    let mut mesh = chart.configure_mesh();
    mesh.x_desc("individuals")
        .y_desc("million evaluations a second")
        .label_style(("sans-serif", 14));
    mesh.max_light_lines(0)
        .x_label_formatter(&|power| (1u64 << power).to_string())
        .y_label_formatter(&|height| format!("{:.2}", height.exp2()))
        .draw()?;
    for ((name, curve), colour) in curves.iter().zip([BLUE, RED]) {
        let line =
            LineSeries::new(curve.iter().map(logarithms), colour.stroke_width(2)).point_size(3);
        chart
            .draw_series(line)?
            .label(name)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], colour));
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::LowerRight)
        .background_style(WHITE)
        .draw()?;
    Ok(area.present()?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let last = std::env::args().nth(1).map_or(Ok(20), |text| text.parse());
    let last = last
        .ok()
        .filter(|last| (6..=30).contains(last))
        .ok_or("the power of two must be from 6 to 30")?;
    let mut devices = vec![(DeviceInfo::native(), Device::Cpu)];
    match Gpu::best() {
        Ok(gpu) => devices.push((gpu.info().clone(), Device::Gpu(gpu))),
        Err(error) => println!("{error}"),
    }
    let mut curves = Vec::new();
    for (info, device) in devices {
        let name = format!("{} ({})", info.name, info.kind);
        println!("{name}");
        curves.push((name, measure(&device, last)?));
    }
    plot(&curves, last)?;
    println!("wrote {PLOT}");
    Ok(())
}
