//! The processes that `mpirun` started, and messages between them.

use std::time::Duration;

use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, Source};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::engine::Device;
use crate::engine::gpu::Gpu;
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
    pub fn join() -> Result<Self> {
        let (universe, _) =
            mpi::initialize_with_threading(mpi::Threading::Funneled).ok_or_else(|| {
                Error::unsupported("MPI has already been initialised in this process")
            })?;
        let world = universe.world();
        let local_rank = world.split_shared(world.rank()).rank() as usize;
        Ok(Self {
            world,
            local_rank,
            _universe: universe,
        })
    }

    /// This process's number. Rank 0 is the one that should print.
    pub fn rank(&self) -> usize {
        self.world.rank() as usize
    }

    /// The number of processes.
    pub fn size(&self) -> usize {
        self.world.size() as usize
    }

    /// Assigns a machine's best hardware GPUs to its ranks round-robin, unless a device was named.
    pub(crate) fn local_device(&self, device: &Device, runs_on_gpu: bool) -> Device {
        if !(runs_on_gpu && matches!(device, Device::Auto | Device::BestGpu)) {
            return device.clone();
        }
        match Gpu::peers() {
            0 | 1 => device.clone(),
            count => Device::Adapter(self.local_rank % count),
        }
    }

    pub(crate) fn send(&self, rank: usize, message: &impl Serialize) -> Result<()> {
        let mut bytes = Vec::new();
        ciborium::into_writer(message, &mut bytes).map_err(|error| garbled(rank, error))?;
        self.world.process_at_rank(rank as i32).send(&bytes[..]);
        Ok(())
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

    /// An all-gather: every rank gets every rank's value, in order. If any has an error, all fail.
    pub(crate) fn share<T: Serialize + DeserializeOwned>(&self, own: Result<T>) -> Result<Vec<T>> {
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
