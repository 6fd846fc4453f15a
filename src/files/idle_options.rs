//! Warns of the reading options that change nothing in the file at hand.

use super::{Format, ReadOptions, Reading};

pub(super) fn warn(options: &ReadOptions<'_>, reading: &mut Reading) {
    let (format, used) = (reading.format, reading.notes.used);
    let idle = [
        (
            options.per_period && format != Format::Tgff,
            "⟦per-period⟧ changes nothing, since only TGFF files have periods",
        ),
        (
            options.latencies.is_some() && !used.latencies,
            "⟦link-latency⟧ and ⟦router-latency⟧ change nothing, since there is no deadline of a VPR file",
        ),
        (
            options.decimal.is_some() && !used.decimal,
            "⟦decimal⟧ changes nothing, since no volume has a mark whose meaning it could settle",
        ),
        (
            options.volume.is_some() && !used.volume,
            "⟦volume⟧ changes nothing, since there are no named columns or attributes to choose from",
        ),
        (
            options.load.is_some() && !options.tasks && !used.load,
            "⟦load⟧ changes nothing, since only tasks have loads; see ⟦bind⟧",
        ),
        (
            options.labels && !used.labels,
            "⟦labels⟧ changes nothing, since no node has a label that differs from its id",
        ),
    ];
    for (_, warning) in idle.into_iter().filter(|&(is_idle, _)| is_idle) {
        reading.notes.warn(warning);
    }
    // A banner or a dictionary settles what a table is, whatever format is given.
    let is_list = |format| matches!(format, Format::Edges | Format::Csv | Format::Tsv);
    let is_overruled = |given| {
        given != format
            && !(is_list(given) && is_list(format))
            && ![given, format].contains(&Format::Spreadsheet)
    };
    if options.format.is_some_and(is_overruled) {
        let found = format.description();
        reading.notes.warn(format!("⟦format⟧ changes nothing, since this can only be {found}"));
    }
}
