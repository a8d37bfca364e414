//! Sharing a run's islands and budget among the ranks of a cluster.

use super::limits::Limits;
use super::lineup::Lineup;
use super::settings::Settings;
use crate::problem::Bounds;
use crate::support::error::{Error, Result};

/// Leaves in `settings` the part that falls to `rank`.
pub(crate) fn narrow(
    settings: &mut Settings,
    bounds: &Bounds,
    rank: usize,
    ranks: usize,
) -> Result<()> {
    let copies = settings.island_count == 1;
    if copies && !settings.is_auto() {
        settings.island_count = ranks;
        settings.islands = settings
            .islands
            .iter()
            .cycle()
            .take(ranks)
            .cloned()
            .collect();
    } else if !copies && settings.island_count < ranks {
        let reason = format!(
            "{ranks} ranks need as many islands; got {}",
            settings.island_count
        );
        return Err(Error::setting("islands", reason));
    }
    let all = Lineup::new(settings, bounds.dim(), Default::default(), false)?;
    let limits = Limits::new(settings, &all, bounds, Default::default());
    let first = |rank: usize| rank * settings.island_count / ranks;
    let weight = |rank: usize| match settings.is_auto() && copies {
        true => rank as u128,
        false => all.islands[..first(rank)]
            .iter()
            .map(|island| island.size as u128)
            .sum(),
    };
    let spent_before = |total: u64, rank| (u128::from(total) * weight(rank) / weight(ranks)) as u64;
    let evaluations = limits
        .evaluations
        .map(|total| spent_before(total, rank + 1) - spent_before(total, rank));
    if evaluations == Some(0) {
        return Err(Error::setting(
            "evaluations",
            format!("there are too few for rank {rank} to get any"),
        ));
    }
    let own = first(rank)..first(rank + 1);
    settings.island_count = own.len().max(1);
    // Where each rank has a copy, it keeps the whole list.
    if let Some(islands) = settings.islands.get(own).filter(|own| !own.is_empty()) {
        settings.islands = islands.to_vec();
    }
    (settings.evaluations, settings.generations) = (evaluations, limits.generations);
    settings.migration = settings.migration.filter(|_| settings.island_count > 1);
    settings
        .start
        .truncate(if rank == 0 { usize::MAX } else { 0 });
    settings.rank = (ranks > 1).then_some(rank as u64);
    Ok(())
}
