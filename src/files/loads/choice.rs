//! Settles which column or attribute holds the load.

use itertools::Itertools;

use crate::base::error::Error;
use crate::base::text::{near_match, short_list};
use crate::files::headings::letters;
use crate::files::notes::quoted;
use crate::files::{ReadOptions, volume_choice};

/// The names that can only be a task's load, as [`letters`] spells them, the best first.
const CLEAR: &str = "load workload exectime executiontime tasktime wcet runtime runtimeinseconds \
                     computation computationtime computationcost computetime computecost comptime \
                     compcost comp cycles work";
/// These are loads on the nodes of a task graph, but a processor's table may mean a price by them.
const VAGUE: &str = "cost weight duration";

/// What the user wants of a file's loads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::files) enum Wanted<'a> {
    /// The nodes are cores, which have no loads.
    Nothing,
    /// Each task has load 1, whatever the file says.
    Ones,
    /// The format's usual names decide.
    Usual,
    Named(&'a str),
}

/// How well a name suits the load. The lowest is the best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::files) enum Rank {
    Clear(usize),
    Vague(usize),
    /// A name that only one format's tools use for a load.
    LastResort,
}

impl<'a> Wanted<'a> {
    pub fn of(options: &ReadOptions<'a>) -> Self {
        if options.tasks { Self::of_tasks(options.load) } else { Self::Nothing }
    }

    pub fn of_tasks(load: Option<&'a str>) -> Self {
        match load.map(str::trim) {
            None => Self::Usual,
            Some(name) if name.eq_ignore_ascii_case("none") => Self::Ones,
            Some(name) => Self::Named(name),
        }
    }

    /// Whether a reader has to look for loads.
    pub fn is_read(self) -> bool {
        matches!(self, Self::Usual | Self::Named(_))
    }

    pub fn name(self) -> Option<&'a str> {
        if let Self::Named(name) = self { Some(name) } else { None }
    }

    /// How well the column or the attribute `name` suits, if it does.
    pub fn rank(self, name: &str) -> Option<Rank> {
        if let Self::Named(wanted) = self {
            let is_meant = !volume_choice::named(wanted, [name].into_iter()).is_empty();
            return is_meant.then_some(Rank::Clear(usize::from(name != wanted)));
        }
        let letters = letters(name);
        let among = |names: &str| names.split(' ').position(|known| known == letters);
        among(CLEAR).map(Rank::Clear).or_else(|| among(VAGUE).map(Rank::Vague))
    }
}

/// The error for a `wanted` load that is none of the `names` of that `kind`.
pub(in crate::files) fn not_found<'n>(
    wanted: &str,
    kind: &str,
    names: impl Iterator<Item = &'n str> + Clone,
) -> Error {
    let listed = short_list(names.clone().unique().map(quoted), 12);
    let hint = match near_match(wanted, names) {
        _ if listed.is_empty() => "the file has none, so leave out ⟦load⟧".to_owned(),
        Some(near) => format!("did you mean `{near}`? give ⟦load⟧ `none` or one of: {listed}"),
        None => format!("give ⟦load⟧ `none` or one of: {listed}"),
    };
    Error::input(format!("there is no {kind} {} to take the loads from", quoted(wanted)))
        .of_setting("load")
        .help(hint)
}

/// The sentence for the notes. `origin` is where the loads come from, if the file has any.
pub(in crate::files) fn sentence(wanted: Wanted<'_>, origin: Option<&str>) -> String {
    match (wanted, origin) {
        (Wanted::Ones, _) => "each task has load 1, as ⟦load none⟧ asks".to_owned(),
        (_, Some(origin)) => format!("loads are from {origin}"),
        (_, None) => "the file gives no loads, so each task has load 1".to_owned(),
    }
}
