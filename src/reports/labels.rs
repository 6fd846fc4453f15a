//! Cores' names, cut to fit a picture and still told apart.

use itertools::Itertools;

use crate::base::text::printable;

const LONGEST: usize = 12;

/// A label of at most twelve characters for each name. No two are the same.
pub(super) fn labels(names: &[String]) -> Vec<String> {
    let names = names.iter().map(|name| printable(name).chars().collect_vec()).collect_vec();
    let mut labels = names.iter().map(|name| window(name, 0, name.len())).collect_vec();
    for alike in clashes(&labels) {
        let names = alike.iter().map(|&index| names[index].as_slice()).collect_vec();
        let shortest = names.iter().map(|name| name.len()).min().unwrap_or(0);
        let start =
            (0..shortest).take_while(|&at| names.iter().map(|name| name[at]).all_equal()).count();
        let ends_alike =
            |back: &usize| names.iter().map(|name| name[name.len() - back]).all_equal();
        let tail = (1..=shortest - start).take_while(ends_alike).count();
        for (&index, name) in alike.iter().zip(names) {
            // The part that differs, with as much of what comes before it as fits.
            let end = name.len() - tail;
            labels[index] = window(name, start.min(end.saturating_sub(LONGEST - 2)), end);
        }
    }
    for index in clashes(&labels).concat() {
        let number = format!("#{}", index + 1);
        labels[index] =
            labels[index].chars().take(LONGEST - number.len()).chain(number.chars()).collect();
    }
    labels
}

/// The groups of positions that have the same label.
fn clashes(labels: &[String]) -> Vec<Vec<usize>> {
    let groups = (0..labels.len()).into_group_map_by(|&index| &labels[index]);
    groups.into_values().filter(|group| group.len() > 1).collect()
}

/// The characters from `start` toward `end`, with an ellipsis wherever some are left out.
fn window(name: &[char], start: usize, end: usize) -> String {
    if name.len() <= LONGEST {
        return name.iter().collect();
    }
    let shown = &name[start..end.min(start + LONGEST - 1 - usize::from(start > 0))];
    let dots = |is_cut: bool| if is_cut { "…" } else { "" };
    format!(
        "{}{}{}",
        dots(start > 0),
        String::from_iter(shown),
        dots(start + shown.len() < name.len())
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labelled(names: &[&str]) -> Vec<String> {
        labels(&names.iter().map(ToString::to_string).collect_vec())
    }

    #[test]
    fn long_names_keep_the_part_that_differs() {
        let names = [
            ".*fabric_router_port_a.*",
            ".*fabric_router_port_b.*",
            "cpu",
            "a_long_name_of_its_own",
        ];
        assert_eq!(labelled(&names), ["…ter_port_a…", "…ter_port_b…", "cpu", "a_long_name…"]);
    }

    #[test]
    fn names_that_differ_in_several_far_places_still_get_their_own_labels() {
        let names = itertools::iproduct!(0..3, 0..3, 0..3)
            .map(|(a, b, c)| {
                format!("the_same_start_{a}_and_a_long_way_on_{b}_and_further_still_{c}")
            })
            .collect_vec();
        let labels = labels(&names);
        assert!(
            labels.iter().all_unique() && labels.iter().all(|it| it.chars().count() <= LONGEST)
        );
    }
}
