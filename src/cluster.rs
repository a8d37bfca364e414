//! The processes that `mpirun` started, and messages between them.

use std::time::Duration;

use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, Source};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::engine::Device;
use crate::engine::gpu::{DeviceInfo, DeviceKind, Gpu};
use crate::support::error::{Error, Result};

/// MPI's own blocking receive spins, which would take a core from a software adapter.
const POLL_INTERVAL: Duration = Duration::from_micros(100);

/// This process's handle on the MPI job that `mpirun` started. Dropping it finalises MPI.
///
/// Every rank runs the same program, and passes its `Cluster` to
/// [`Optimizer::run_on`](crate::Optimizer::run_on) or to a campaign.
pub struct Cluster {
    world: SimpleCommunicator,
    /// The rank among those on this machine.
    local_rank: usize,
    should_stop: fn() -> bool,
    _universe: Universe,
}

/// A result that can be serialised: an error is its message, and whether it was bad input.
pub(crate) type Portable<T> = std::result::Result<T, (String, bool)>;

pub(crate) fn portable<T>(result: Result<T>) -> Portable<T> {
    result.map_err(|error| (error.to_string(), error.is_bad_input()))
}

pub(crate) fn from_rank<T>(rank: usize, result: Portable<T>) -> Result<T> {
    result.map_err(|(reason, bad_input)| Error::Rank {
        rank,
        reason,
        bad_input,
    })
}

impl Cluster {
    /// Initialises MPI, which a process can do once. Outside `mpirun` there is one rank.
    ///
    /// Fails if the MPI library allows no other threads beside the one that calls it.
    pub fn join() -> Result<Self> {
        let (universe, granted) = mpi::initialize_with_threading(mpi::Threading::Funneled)
            .ok_or_else(|| {
                Error::unsupported("MPI has already been initialised in this process")
            })?;
        if granted < mpi::Threading::Funneled {
            return Err(Error::unsupported(format!(
                "both engines use threads, so MPI must grant the threading level Funneled; got \
                 {granted:?}; use an MPI library that was built with thread support"
            )));
        }
        let world = universe.world();
        let local_rank = world.split_shared(world.rank()).rank() as usize;
        Ok(Self {
            world,
            local_rank,
            should_stop: || false,
            _universe: universe,
        })
    }

    /// Polls `requested` between generations. Once it is true on any rank, such as after a signal,
    /// a run ends as [`Interrupted`](crate::StopReason::Interrupted) on all of them, and a campaign
    /// ends as if its observer had stopped it.
    pub fn stop_when(mut self, requested: fn() -> bool) -> Self {
        self.should_stop = requested;
        self
    }

    pub(crate) fn should_stop(&self) -> bool {
        (self.should_stop)()
    }

    /// This process's number. Rank 0 is the one that should print.
    pub fn rank(&self) -> usize {
        self.world.rank() as usize
    }

    /// The number of processes.
    pub fn size(&self) -> usize {
        self.world.size() as usize
    }

    /// Deals a machine's cards to its ranks in turn. `chosen` is the device that a lone process
    /// gets by asking for `asked`, and the cards are those of its type that are `suitable`.
    /// Returns `None` if this rank keeps `chosen`.
    pub(crate) fn local_device(
        &self,
        asked: &Device,
        chosen: &DeviceInfo,
        suitable: impl Fn(&DeviceInfo) -> bool,
    ) -> Option<Device> {
        if chosen.kind != DeviceKind::Gpu || !matches!(asked, Device::Auto | Device::BestGpu) {
            return None;
        }
        let mut cards = Gpu::peers(chosen);
        cards.retain(|(_, info)| suitable(info));
        let turn = self.local_rank.checked_rem(cards.len())?;
        (turn > 0).then(|| Device::Adapter(cards[turn].0))
    }

    pub(crate) fn send(&self, rank: usize, message: &impl Serialize) -> Result<()> {
        self.send_during(rank, message, || Ok(()))
    }

    /// Starts a send, calls `meanwhile`, and waits until `rank` has taken the message.
    ///
    /// MPI need not buffer a send. Every send here is synchronous, so that a protocol that would
    /// rely on buffering fails with every library and not only with some.
    pub(crate) fn send_during(
        &self,
        rank: usize,
        message: &impl Serialize,
        meanwhile: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        let mut bytes = Vec::new();
        ciborium::into_writer(message, &mut bytes).map_err(|error| garbled(rank, error))?;
        let process = self.world.process_at_rank(rank as i32);
        mpi::request::scope(|scope| {
            let mut request = process.immediate_synchronous_send(scope, &bytes[..]);
            let result = meanwhile();
            while let Err(pending) = request.test() {
                request = pending;
                Self::pause();
            }
            result
        })
    }

    pub(crate) fn has_message_from(&self, rank: usize) -> bool {
        let process = self.world.process_at_rank(rank as i32);
        process.immediate_probe().is_some()
    }

    pub(crate) fn receive<T: DeserializeOwned>(&self, rank: usize) -> Result<T> {
        while !self.has_message_from(rank) {
            Self::pause();
        }
        let (bytes, _) = self.world.process_at_rank(rank as i32).receive_vec::<u8>();
        ciborium::from_reader(&bytes[..]).map_err(|error| garbled(rank, error))
    }

    pub(crate) fn pause() {
        std::thread::sleep(POLL_INTERVAL);
    }

    /// An all-gather: every rank gets every rank's value, in order. If any has an error, or cannot
    /// read the values, all fail.
    pub(crate) fn share<T: Serialize + DeserializeOwned>(&self, own: Result<T>) -> Result<Vec<T>> {
        self.agree(self.gather(own))
    }

    /// Returns `own`, unless any rank has an error.
    pub(crate) fn agree<T>(&self, own: Result<T>) -> Result<T> {
        let mut kept = None;
        self.gather(own.map(|value| kept = Some(value)))?;
        Ok(kept.expect("gathering fails if this rank has an error"))
    }

    /// Like [`share`](Self::share), but a rank that cannot read the values fails alone, so
    /// [`agree`](Self::agree) must follow.
    pub(crate) fn gather<T: Serialize + DeserializeOwned>(&self, own: Result<T>) -> Result<Vec<T>> {
        let message = own
            .as_ref()
            .map_err(|error| (error.to_string(), error.is_bad_input()));
        let all: Vec<Portable<T>> = if self.rank() == 0 {
            let others =
                (1..self.size()).map(|rank| portable(self.receive::<Portable<T>>(rank)).flatten());
            let others: Vec<_> = others.collect();
            let all: Vec<_> = [message]
                .into_iter()
                .chain(
                    others
                        .iter()
                        .map(|other| other.as_ref().map_err(Clone::clone)),
                )
                .collect();
            (1..self.size()).try_for_each(|rank| self.send(rank, &all))?;
            [Ok(own?)].into_iter().chain(others).collect()
        } else {
            self.send(0, &message)?;
            let all = self.receive(0)?;
            own?;
            all
        };
        all.into_iter()
            .enumerate()
            .map(|(rank, result)| from_rank(rank, result))
            .collect()
    }
}

impl Drop for Cluster {
    /// Finalising waits for the other ranks, and they would wait for ever on one that panicked.
    fn drop(&mut self) {
        if std::thread::panicking() && self.size() > 1 {
            self.world.abort(101);
        }
    }
}

impl std::fmt::Debug for Cluster {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Cluster")
            .field("rank", &self.rank())
            .field("size", &self.size())
            .finish_non_exhaustive()
    }
}

pub(crate) fn garbled(rank: usize, error: impl std::fmt::Display) -> Error {
    let reason =
        format!("a message was unreadable, so the ranks may run different releases: {error}");
    Error::Rank {
        rank,
        reason,
        bad_input: false,
    }
}
