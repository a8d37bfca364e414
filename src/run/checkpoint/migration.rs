//! Bringing the header of an older format up to date. Each step uses no live type or constant.
//! An arm is one method in `auto`'s portfolio. An epoch is a population's time from one
//! initialisation to the next restart. A burst is several generations in one GPU submission.

use ciborium::{Value, cbor};

/// Step n turns format n + 1 into the next. It gives `None` for a header that lacks something.
pub(super) const STEPS: [fn(&mut Value) -> Option<()>; 2] = [from_1, from_2];

fn get<'a>(map: &'a mut Value, name: &str) -> Option<&'a mut Value> {
    let mut fields = map.as_map_mut()?.iter_mut();
    Some(&mut fields.find(|(key, _)| key.as_text() == Some(name))?.1)
}

fn take(map: &mut Value, name: &str) -> Option<Value> {
    let fields = map.as_map_mut()?;
    let index = fields
        .iter()
        .position(|(key, _)| key.as_text() == Some(name))?;
    Some(fields.remove(index).1)
}

fn put(map: &mut Value, name: &str, value: impl Into<Value>) -> Option<()> {
    map.as_map_mut()?.push((name.into(), value.into()));
    Some(())
}

/// An enum's variant with its value.
fn variant(name: &str, value: Value) -> Value {
    Value::Map(vec![(name.into(), value)])
}

/// Format 2 holds `auto`'s arms, bursts, constraints, scales and noise, and has stages and a
/// scheduler in place of flags. Its `auto` works in turns.
fn from_1(header: &mut Value) -> Option<()> {
    let dim = get(get(header, "problem")?, "variables")?.as_array()?.len() as f64;
    let budget = get(get(header, "settings")?, "evaluations")?.as_integer();
    let runs = get(header, "runs")?.as_array_mut()?;
    let arms = match get(runs.first_mut()?, "portfolio")?.is_null() {
        true => Vec::new(),
        false => arms_of_1(
            dim,
            budget.map_or(1e6 * dim, |total| i128::from(total) as f64),
        )?,
    };
    runs.iter_mut().try_for_each(run_from_1)?;
    put(get(header, "settings")?, "burst", 1)?;
    put(get(header, "settings")?, "relax", false)?;
    put(get(header, "settings")?, "noisy", false)?;
    put(get(header, "settings")?, "aim", "best")?;
    let problem = get(header, "problem")?;
    put(problem, "equalities", 0)?;
    put(problem, "inequalities", 0)?;
    put(problem, "equality_tolerance", Value::Null)?;
    let mut variables = get(problem, "variables")?.as_array_mut()?.iter_mut();
    variables.try_for_each(|variable| put(variable, "logarithmic", false))?;
    put(get(header, "totals")?, "round_trips", 0)?;
    put(header, "arms", arms)
}

fn arms_of_1(dim: f64, budget: f64) -> Option<Vec<Value>> {
    let length = budget / dim / 1e4;
    let growth = libm::pow(length, if length >= 1.0 { 2.0 / 3.0 } else { 0.5 });
    let srtde = cbor!({ "memory_size" => 5, "rank_pressure" => 3.0 });
    let shade = cbor!({ "memory_size" => 5, "elite_share" => 0.11, "archive_rate" => 1.4 });
    let adepbx = cbor!({ "q" => null, "scale_factor" => 0.5, "crossover_rate" => 0.7 });
    let jade = cbor!({
        "archive" => false, "elite_share" => 0.3, "learning_rate" => 0.01,
        "scale_factor" => 0.5, "crossover_rate" => 0.0
    });
    let arms = [
        ("l-srtde", srtde, "shrinking", 0.35, 20.0 * dim, 800.0),
        ("l-shade", shade, "shrinking", 0.35, 18.0 * dim, 800.0),
        ("adepbx", adepbx, "steady", 0.15, 100.0, 1000.0),
        ("jade", jade, "steady", 0.15, 20.0, 400.0),
    ];
    let arms = arms
        .into_iter()
        .map(|(name, settings, role, weight, usual, first)| {
            let size = if role == "steady" {
                usual
            } else {
                (usual * growth).max(40.0)
            };
            let capacity = (size.min(budget / 20.0).min(2e6 / dim) as u64).max(4);
            let algorithm = variant(name, settings.ok()?);
            let arm = cbor!({
                "algorithm" => algorithm, "capacity" => capacity,
                "role" => role,
                "weight" => weight, "usual_size" => usual, "first_turn" => first
            });
            arm.ok()
        });
    arms.collect()
}

fn run_from_1(run: &mut Value) -> Option<()> {
    let mut flag = |name| take(run, name)?.as_bool();
    let stage = match (flag("finished")?, flag("polished")?, flag("closed")?) {
        (true, ..) => "finished",
        (_, true, _) => "polishing",
        (.., true) => "closed",
        _ => "closing",
    };
    let reviewed = !flag("unreviewed")? && !get(run, "leader")?.is_null();
    let generation = get(get(run, "spent")?, "generations")?.clone();
    put(
        run,
        "reviewed_at",
        if reviewed { generation } else { Value::Null },
    )?;
    match take(run, "stop")? {
        Value::Null => put(run, "stage", "searching"),
        reason => put(run, "stage", variant(stage, reason)),
    }?;

    put(run, "weights", Value::Array(Vec::new()))?;
    put(run, "estimate", Value::Null)?;

    let islands = get(run, "islands")?.as_array_mut()?;
    islands.iter_mut().try_for_each(population_from_1)?;
    let policy = match (
        islands.len(),
        take(run, "migrated_at")?,
        take(run, "portfolio")?,
    ) {
        (1, _, Value::Null) => "single".into(),
        (_, at, Value::Null) => variant("islands", variant("migrated_at", at)),
        (.., portfolio) => variant("auto", portfolio_from_1(portfolio)?),
    };
    let mut searches = take(run, "refiner")?;
    let pair = |value: &Value| <[Value; 2]>::try_from(value.as_array()?.clone()).ok();
    for request in get(&mut searches, "queue")?.as_array_mut()? {
        let [start, budget] = pair(request)?;
        *request =
            cbor!({ "method" => "quasi-newton", "start" => start, "budget" => budget }).ok()?;
    }
    let active = get(&mut searches, "active")?;
    if let Some([search, origin]) = pair(active) {
        *active =
            cbor!({ "search" => variant("quasi-newton", search), "origin" => origin }).ok()?;
    }
    put(
        run,
        "scheduler",
        cbor!({ "policy" => policy, "searches" => searches }).ok()?,
    )
}

/// The epochs under way end as they would have, and the arms then take turns instead of rounds.
fn portfolio_from_1(mut portfolio: Value) -> Option<Value> {
    let accounts = get(&mut portfolio, "accounts")?.as_array_mut()?.iter_mut();
    let account = |old: &mut Value| {
        let best = take(old, "best")?;
        cbor!({ "earlier" => 0.0, "best" => best, "gained" => false, "gain" => 0.0, "gained_at" => null }).ok()
    };
    let accounts: Vec<_> = accounts.map(account).collect::<Option<_>>()?;
    let portfolio = cbor!({
        "accounts" => accounts, "width" => 1, "turn_end" => u64::MAX, "scouted" => [], "sequel" => 0,
        "watch" => { "start" => 0, "due" => u64::MAX, "budget" => 0, "seen" => null }
    });
    portfolio.ok()
}

fn population_from_1(population: &mut Value) -> Option<()> {
    let names = "life stream first_size origin generation evaluations budget record record_at";
    let epoch = names
        .split(' ')
        .map(|name| Some((name.into(), take(population, name)?)));
    let epoch = Value::Map(epoch.collect::<Option<_>>()?);
    if let Some(placed) = take(population, "unseeded").filter(Value::is_integer) {
        *get(population, "stage")? = variant("unseeded", placed);
    }
    take(population, "half")?;
    put(population, "relaxation", Value::Null)?;
    if let Some(ranking) = get(population, "ranking").filter(|ranking| !ranking.is_null()) {
        let best = get(ranking, "order")?.as_array()?.first()?.clone();
        put(ranking, "best_index", best)?;
    }
    put(population, "lagging", Value::Array(Vec::new()))?;
    put(population, "life", epoch)
}

/// Format 3 holds more of the search for every minimum: when its list last grew, its shortcuts and
/// its scans for noise. Its `auto` has other methods, and stores only the memory that is in use.
fn from_2(header: &mut Value) -> Option<()> {
    let arms = take(header, "arms")?.into_array().ok()?;
    let auto: Vec<_> = arms.into_iter().map(arm_from_2).collect::<Option<_>>()?;
    put(header, "auto", auto)?;
    put(header, "batch_size", Value::Null)?;
    add_styles(header);
    let first = get(header, "runs")?.as_array_mut()?.first_mut()?;
    let islands = get(first, "islands")?.as_array()?.len() as u64;
    put(header, "whole_islands", islands)?;
    for run in get(header, "runs")?.as_array_mut()? {
        if let Some(portfolio) = get(get(get(run, "scheduler")?, "policy")?, "auto") {
            *portfolio = fresh_portfolio()?;
        }
        for population in get(run, "islands")?.as_array_mut()? {
            let evaluations = get(get(population, "life")?, "evaluations")?.clone();
            if let Some(minima) = get(get(population, "state")?, "minima") {
                minima_from_2(minima, evaluations)?;
            }
        }
    }
    Some(())
}

/// Gives each L-BFGS search within `value` the style that all had in format 2.
fn add_styles(value: &mut Value) {
    if let Some(search) = get(value, "quasi-newton") {
        put(search, "style", "precise");
    }
    match value {
        Value::Map(fields) => fields.iter_mut().for_each(|field| add_styles(&mut field.1)),
        Value::Array(items) => items.iter_mut().for_each(add_styles),
        _ => {}
    }
}

/// Cooperative coevolution goes on. Every other population ends its epoch, and starts no other.
fn arm_from_2(mut arm: Value) -> Option<Value> {
    let role = match take(&mut arm, "role")? {
        role if role.as_text() == Some("groups") => role,
        _ => variant("retired", take(&mut arm, "algorithm")?),
    };
    let capacity = take(&mut arm, "capacity")?;
    cbor!({ "role" => role, "capacity" => capacity }).ok()
}

/// The portfolio of a run that is past its opening, and in which no method has had a turn.
fn fresh_portfolio() -> Option<Value> {
    let worst = cbor!({ "value" => f64::NAN, "violation" => f64::INFINITY }).ok()?;
    let account = cbor!({
        "work" => 0.0, "best" => worst, "results" => [], "gain" => 0.0, "gained_at" => null,
        "last" => null
    });
    let accounts = vec![account.ok()?; 8];
    let portfolio = cbor!({
        "accounts" => { "arms" => accounts, "best_try" => worst }, "jobs" => [], "paused" => [],
        "race" => { "winners" => [], "lead" => 0.0, "fills" => false },
        "landscape" => {
            "latest" => null, "distances" => 0.0, "pairs" => 0, "landings" => 0, "good_landings" => 0
        },
        "started" => 1, "hops" => 0
    });
    portfolio.ok()
}

/// The run goes on without shortcuts. Its list counts as growing if the current round added to it.
fn minima_from_2(minima: &mut Value, evaluations: Value) -> Option<()> {
    put(minima, "has_shortcuts", false)?;
    let counted = get(minima, "counted")?.clone();
    let archive = get(minima, "found")?;
    match *get(archive, "count")? == counted {
        true => put(archive, "grown_at", 0),
        false => put(archive, "grown_at", evaluations.clone()),
    }?;
    put(archive, "evaluations", evaluations)?;
    let Some(searches) = get(get(minima, "phase")?, "diving") else {
        return Some(());
    };
    for search in get(searches, "active")?.as_array_mut()? {
        let stage = get(search, "stage")?;
        if let Some(evolving) = get(stage, "descending") {
            put(evolving, "shortcuts", Value::Null)?;
        } else if let Some(comparing) = get(stage, "comparing") {
            let is_probing = take(comparing, "is_probing")?.as_bool()?;
            put(
                comparing,
                "check",
                if is_probing { "probes" } else { "point" },
            )?;
        }
    }
    Some(())
}
