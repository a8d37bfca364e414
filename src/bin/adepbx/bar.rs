//! The progress bar, and Ctrl-C.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

const STEPS: u64 = 10_000;
const REDRAW: Duration = Duration::from_millis(100);

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub fn was_interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

/// Requests a stop, as the first Ctrl-C does.
#[cfg(feature = "mpi")]
pub fn interrupt() {
    INTERRUPTED.store(true, Ordering::Relaxed);
}

/// A bar on stderr, drawn only on a terminal and cleared when it is dropped.
pub struct Bar {
    bar: ProgressBar,
    drawn: Option<Instant>,
}

impl Bar {
    /// Installs a handler: the first Ctrl-C or SIGTERM requests a stop, and the second exits.
    pub fn new() -> Self {
        Self::with_template("{bar:24} {percent:>3}% {eta:>3} left  {wide_msg}")
    }

    /// A spinner, for work of unknown length.
    pub fn endless() -> Self {
        Self::with_template("{spinner} {elapsed}  {wide_msg}")
    }

    fn with_template(template: &str) -> Self {
        // This fails if a rank has its handler already. With none, Ctrl-C just ends the process.
        let _ = ctrlc::set_handler(|| {
            if INTERRUPTED.swap(true, Ordering::Relaxed) {
                std::process::exit(130);
            }
        });
        let style = ProgressStyle::with_template(template);
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::new(STEPS)
            .with_style(style)
            .with_finish(ProgressFinish::AndClear);
        Self { bar, drawn: None }
    }

    /// Shows the fraction and the message from `state` if a redraw is due. Breaks after Ctrl-C.
    pub fn update(&mut self, state: impl FnOnce() -> (f64, String)) -> ControlFlow<()> {
        if self.drawn.is_none_or(|drawn| drawn.elapsed() >= REDRAW) {
            let (fraction, message) = state();
            self.bar.set_position((fraction * STEPS as f64) as u64);
            self.bar.set_message(message);
            self.drawn = Some(Instant::now());
        }
        if was_interrupted() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}
