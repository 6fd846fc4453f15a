//! The `loads` of a design file, which may hold tasks whatever the options say.

use super::choice::{Wanted, sentence};
use crate::base::error::{Error, Result};
use crate::files::notes::quoted;
use crate::files::{DesignFile, Notes, ReadOptions, Source, Step, check_amount};

/// Drops the loads if the user wants none, and else checks them.
pub(in crate::files) fn settle(
    file: &mut DesignFile,
    source: &Source,
    options: &ReadOptions<'_>,
    notes: &mut Notes,
) -> Result<()> {
    let wanted = Wanted::of_tasks(options.load);
    if let Some(name) = wanted.name() {
        let problem = format!("a design file has no column or attribute {}", quoted(name));
        return Err(Error::input(problem)
            .of_setting("load")
            .help("leave out ⟦load⟧ to keep the file's `loads`, or drop them with ⟦load none⟧"));
    }
    let has_tasks = options.tasks || file.binding.is_some() || file.loads.is_some();
    notes.used.load = has_tasks;
    if wanted == Wanted::Ones {
        file.loads = None;
    }
    let loads = file.loads.as_ref().map_or(&[][..], |loads| &loads.0);
    for (index, &(_, load)) in loads.iter().enumerate() {
        let path = [Step::Field("loads"), Step::Item(index)];
        check_amount("the load", load).map_err(|error| source.blame(&path, error))?;
    }
    // A saved design states its own loads, so reading it involves no choice to report.
    if options.tasks || (has_tasks && wanted == Wanted::Ones) {
        notes.loads = Some(sentence(wanted, (!loads.is_empty()).then_some("the key `loads`")));
    }
    Ok(())
}
