//! `adepbx devices`

use std::io::Write;

use adepbx::{DeviceInfo, Gpu};
use serde_json::json;

use crate::Failure;

#[derive(clap::Args)]
pub struct Arguments {
    /// Print the list as JSON
    #[arg(long)]
    json: bool,
    /// Test each adapter against the native engine, and time it; exit status 1 if any fails
    #[arg(long, conflicts_with = "json")]
    check: bool,
}

fn check(out: &mut impl Write) -> Result<(), Failure> {
    let mut failed = 0;
    // With no adapter, opening the first says what to install.
    let count = Gpu::list().len();
    if count == 0 {
        Gpu::best()?;
    }
    for index in 0..count {
        let (passed, report) = match Gpu::open(index).map(|gpu| gpu.check()) {
            Ok(check) => (check.passed(), check.to_string()),
            Err(error) => (false, format!("{error}\nFAILED")),
        };
        failed += usize::from(!passed);
        writeln!(out, "device {index}: {report}")?;
        out.flush()?;
    }
    match failed {
        0 => Ok(()),
        _ => Err(Failure::Check(failed, count)),
    }
}

pub fn main(arguments: &Arguments, out: &mut impl Write) -> Result<(), Failure> {
    if arguments.check {
        return check(out);
    }
    let adapters = Gpu::list()
        .into_iter()
        .enumerate()
        .map(|(index, info)| (index.to_string(), info));
    let devices: Vec<_> = adapters
        .chain([("cpu".into(), DeviceInfo::native())])
        .collect();
    if arguments.json {
        let entries = devices.iter().map(|(device, info)| {
            json!({"device": device, "name": info.name, "kind": info.kind, "backend": info.backend, "f64": info.f64})
        });
        return Ok(writeln!(out, "{}", entries.collect::<serde_json::Value>())?);
    }
    writeln!(out, "device  kind      backend  precision  name")?;
    for (device, info) in &devices {
        let (name, kind, backend) = (&info.name, &info.kind, &info.backend);
        let precision = if info.f64 { "f32, f64" } else { "f32" };
        writeln!(
            out,
            "{device:<8}{kind:<10}{backend:<9}{precision:<11}{name}"
        )?;
    }
    if devices.len() == 1
        && let Err(advice) = Gpu::best()
    {
        crate::note(advice);
    }
    Ok(())
}
