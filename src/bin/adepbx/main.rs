//! The command line.

mod bar;
mod cluster;
mod compare;
mod convergence;
mod data;
mod devices;
mod eval;
mod files;
mod fit;
mod front;
mod numbers;
mod options;
mod problem;
mod run;
mod summary;

use std::io::{self, ErrorKind, Write};
use std::panic::resume_unwind;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Global optimisation on any GPU.
///
/// Exit status: 0 done, 1 the run failed, 2 bad input, 130 stopped by Ctrl-C.
#[derive(Parser)]
#[command(version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// List the devices that --device can choose, or test them
    Devices(devices::Arguments),
    /// Optimise a function
    #[command(allow_negative_numbers = true)]
    Run(Box<run::Arguments>),
    /// Fit a formula to a file of data
    #[command(allow_negative_numbers = true)]
    Fit(Box<fit::Arguments>),
    /// Print a function's value at each point of a file
    #[command(allow_negative_numbers = true)]
    Eval(Box<eval::Arguments>),
    /// Compare algorithms on a benchmark suite, and write tables and a report
    #[command(allow_negative_numbers = true)]
    Compare(Box<compare::Arguments>),
    /// Manage the CEC organisers' data
    #[command(subcommand)]
    Data(data::Command),
}

/// Why a command did not complete.
#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error(transparent)]
    Library(#[from] adepbx::Error),
    #[error("{0}")]
    Usage(String),
    #[error("cannot write the result: {0}")]
    Output(#[from] io::Error),
    #[error("{0} of {1} adapters failed the check")]
    Check(usize, usize),
    #[error("stopped by Ctrl-C")]
    Interrupted,
}

impl Failure {
    fn status(&self) -> u8 {
        match self {
            Self::Library(error) if error.is_bad_input() => 2,
            Self::Usage(_) => 2,
            Self::Interrupted => 130,
            _ => 1,
        }
    }
}

/// Writes a line to stderr, and ignores a failure to do so.
fn note(text: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "{text}");
}

/// The stack of a main thread on Linux and macOS.
const STACK_BYTES: usize = 8 << 20;

fn main() -> ExitCode {
    let work = || {
        let status = execute();
        cluster::leave();
        status
    };
    // Windows gives the main thread 1 MiB, and the deepest WGSL source allowed may need 2 MiB.
    if cfg!(windows) {
        let builder = std::thread::Builder::new().stack_size(STACK_BYTES);
        if let Ok(thread) = builder.spawn(work) {
            return thread.join().unwrap_or_else(|panic| resume_unwind(panic));
        }
    }
    work()
}

fn execute() -> ExitCode {
    let command = Arguments::parse().command;
    let mut out = io::BufWriter::new(io::stdout());
    let result = match command {
        Command::Devices(arguments) => devices::main(&arguments, &mut out),
        Command::Run(arguments) => run::main(&arguments, &mut out),
        Command::Fit(arguments) => fit::main(&arguments, &mut out),
        Command::Eval(arguments) => eval::main(&arguments, &mut out),
        Command::Compare(arguments) => compare::main(&arguments, &mut out),
        Command::Data(command) => data::main(&command, &mut out),
    };
    let flushed = out.flush().map_err(Failure::from);
    match result.and(flushed) {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure::Output(error)) if error.kind() == ErrorKind::BrokenPipe => ExitCode::SUCCESS,
        Err(failure) => {
            let label = if matches!(failure, Failure::Interrupted) {
                ""
            } else {
                "error: "
            };
            note(format_args!("{label}{failure}"));
            if let Failure::Library(adepbx::Error::DeviceLost {
                best: Some(best), ..
            }) = &failure
            {
                note(format_args!(
                    "last best known: {:?} at {:?}",
                    best.value(),
                    best.position()
                ));
            }
            ExitCode::from(failure.status())
        }
    }
}
