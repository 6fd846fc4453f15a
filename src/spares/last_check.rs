//! Checks the spare links that a search returns, with none of the code that found them.
//!
//! The searches work on numbered slots. This wires the result as a user's file would be wired. Its
//! limits are checked by [`Compliance`](crate::Compliance), and its figures come from the full
//! models.

use super::kept::Kept;
use super::options::SpareOptions;
use crate::base::error::{Error, Result};
use crate::design::MappedDesign;

pub(super) fn check(found: &MappedDesign, options: &SpareOptions, kept: &Kept) -> Result<()> {
    let refuse = |flaw: String| Error::failed_check("the spare links", flaw);
    let kept = kept.seated_as(found);
    found.check_wiring().map_err(|error| refuse(error.problem()))?;
    let count = found.spares().count();
    if let Some(budget) = options.budget.filter(|&budget| count > budget) {
        return Err(refuse(format!("there are {count}, for a budget of {budget}")));
    }
    for own in found.network.terminals() {
        let alternate = found.alternates[own];
        let is_diagonal = |alternate| found.network.link_between(own.switch, alternate).is_none();
        match kept.alternate(own) {
            Some(keep) if alternate != Some(keep) => {
                return Err(refuse(format!("that of switch {own} was to be kept")));
            }
            None if !options.diagonals && alternate.is_some_and(is_diagonal) => {
                return Err(refuse(format!("that of switch {own} is diagonal")));
            }
            _ => {}
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::Design;

    #[test]
    fn spare_links_that_break_a_constraint_are_caught() {
        let file = "{flows: [{from: a, to: b, volume: 2}], mesh: 2x2, mapping: {a: 1, b: 2}, spares: {1: 4}}";
        let given = Design::from_yaml(file).unwrap().mapped().unwrap();
        let flaw = |found: &MappedDesign, options: SpareOptions| {
            let kept = Kept::of_mapped(&given, &options).unwrap();
            check(found, &options, &kept).err().map_or(String::new(), |error| error.problem())
        };
        let (usual, other) = (SpareOptions::new(), given.with_spares([(1, 3)]).unwrap());
        assert_eq!(flaw(&given, usual.diagonals(false).keep_spares(true)), "");
        assert!(flaw(&given, usual.budget(0)).contains("budget"));
        assert!(flaw(&given, usual.diagonals(false)).contains("diagonal"));
        assert!(flaw(&other, usual.keep_spares(true)).contains("kept"));
        let shared = Some(given.network.at(2));
        assert!(
            flaw(&given.with_alternates([shared, shared, None, None].into_iter().collect()), usual)
                .contains("both")
        );
    }
}
