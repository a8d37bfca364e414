//! A low-latency parallel loop on rayon's threads, for work that lasts only microseconds.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use super::platform::Instant;

/// How long the caller spins for the last item before it sleeps.
const SPIN_TIME: Duration = Duration::from_micros(200);

/// Calls `work` on each item, on up to `threads` threads.
///
/// A parallel iterator would put the caller to sleep, and two wake-ups take as long as a generation
/// of a few thousand points. Here the caller starts at once, and workers join as they wake.
pub(crate) fn for_each<T: Send>(items: &mut [T], threads: usize, work: impl Fn(&mut T) + Sync) {
    let workers = threads.min(items.len()).saturating_sub(1);
    if workers == 0 {
        return items.iter_mut().for_each(work);
    }
    let (queue, working) = (Mutex::new(items.iter_mut()), AtomicUsize::new(workers));
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let drain = || std::iter::from_fn(next).for_each(&work);
    rayon::in_place_scope(|scope| {
        for _ in 0..workers {
            scope.spawn(|_| {
                drain();
                working.fetch_sub(1, Ordering::Relaxed);
            });
        }
        drain();
        let started = Instant::now();
        while working.load(Ordering::Relaxed) > 0 && started.elapsed() < SPIN_TIME {
            std::thread::yield_now();
        }
    });
}
