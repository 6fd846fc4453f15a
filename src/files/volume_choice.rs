//! Settles which column or attribute holds the volume.

use itertools::Itertools;

use super::graph::Graph;
use super::headings::{fit, is_other_figure, is_vague, letters, split_unit, volume_rank};
use super::measures::is_measure;
use super::notes::quoted;
use super::source::Word;
use crate::base::error::{Error, Result};
use crate::base::text::{near_match, short_list};

/// Which of `names` the user means by `wanted`: those spelt just so, else those that differ from
/// it only in case or by their unit.
pub(super) fn named<'n>(wanted: &str, names: impl Iterator<Item = &'n str>) -> Vec<usize> {
    let lower = wanted.to_lowercase();
    let closeness = |name: &str| {
        let tests = [
            name == wanted,
            name.to_lowercase() == lower,
            split_unit(name).0.to_lowercase() == lower,
        ];
        tests.iter().position(|&passes| passes)
    };
    let close = names.enumerate().filter_map(|(index, name)| Some((index, closeness(name)?)));
    close.min_set_by_key(|it| it.1).into_iter().map(|it| it.0).collect()
}

/// The error for a `wanted` volume that is none of the `names` of that `kind`.
pub(super) fn not_found<'n>(
    wanted: &str,
    kind: &str,
    names: impl Iterator<Item = &'n str> + Clone,
) -> Error {
    let listed = short_list(names.clone().filter(|name| !name.is_empty()).unique().map(quoted), 12);
    let hint = match near_match(wanted, names) {
        Some(near) => format!("did you mean `{near}`?"),
        None if listed.is_empty() => "leave out ⟦volume⟧".to_owned(),
        None => format!("give ⟦volume⟧ one of: {listed}"),
    };
    Error::input(format!("there is no {kind} {} to take the volume from", quoted(wanted)))
        .of_setting("volume")
        .help(hint)
}

/// The warning for a length or a time that is the only figure.
pub(super) fn passed_over(kind: &str, name: &str) -> String {
    format!("{kind} {} is a length or a time, and no volume unless ⟦volume⟧ names it", quoted(name))
}

/// Chooses the `kind` of thing whose name is `usual` for a volume, or else the only one of the
/// other `figures`. Each comes with its position, and the chosen one's is given back.
pub(super) fn choose(
    usual: Option<(usize, &Word<'_>)>,
    figures: &[(usize, &Word<'_>)],
    kind: &str,
    graph: &mut Graph<'_>,
) -> Result<Option<usize>> {
    let is_label = |name: &str| fit(name, &["id", "index", "no", "key", "port", "vc"]).is_some();
    let (measures, figures): (Vec<&(usize, &Word<'_>)>, Vec<_>) = figures
        .iter()
        .filter(|(_, name)| !is_label(&name.text))
        .partition(|(_, name)| is_measure(&name.text));
    match (usual, figures.as_slice()) {
        (Some((volume, name)), rivals) => {
            graph.says_volume = letters(&name.text) == "volume";
            let may_be = |rival: &&str| {
                !is_other_figure(rival) && (is_vague(&name.text) || volume_rank(rival).is_some())
            };
            if let Some(rival) = rivals.iter().map(|(_, rival)| &*rival.text).find(may_be) {
                graph.notes.warn(format!(
                    "{kind} {} is taken as the volume, not {}; ⟦volume⟧ chooses",
                    quoted(&name.text),
                    quoted(rival)
                ));
            }
            Ok(Some(volume))
        }
        (None, [(only, name)]) => {
            graph.notes.warn(format!("{kind} {} is taken as the volume", quoted(&name.text)));
            Ok(Some(*only))
        }
        (None, [(_, first), (_, second), ..]) => Err(graph.source.error(
            first.at,
            format!("{} or {} may be the volume", quoted(&first.text), quoted(&second.text)),
            format!("name the right {kind} with ⟦volume⟧"),
        )),
        (None, []) => {
            let measure = measures.first().map(|(_, name)| passed_over(kind, &name.text));
            graph.notes.warnings.extend(measure);
            Ok(None)
        }
    }
}
