//! Reads and checks each task's load, and hands the loads to the design file.

use super::choice::{Wanted, sentence};
use crate::base::error::{Error, Result};
use crate::base::text::{counted, short_list};
use crate::files::Pairs;
use crate::files::graph::{CoreId, Graph};
use crate::files::notes::quoted;
use crate::files::numbers::{Number, check_amount};
use crate::files::source::Word;

impl Graph<'_> {
    /// Reads a load. It has no unit, and says nothing about the volumes' decimal mark.
    pub fn load(&mut self, word: &Word<'_>) -> Result<f64> {
        let load = self.unplaced_load(word).and_then(|load| check_amount("the load", load));
        let hint = "or choose other loads with ⟦load⟧, or ⟦load none⟧";
        load.map_err(|error| self.source.locate(word.at, error.more_help(hint)))
    }

    fn unplaced_load(&mut self, word: &Word<'_>) -> Result<f64> {
        let text = word.text.trim();
        let plain = text.parse::<f64>().ok();
        let is_typed = self.has_typed_numbers && !self.source.is_quoted(word);
        if let Some(load) = plain.filter(|load| is_typed || !load.is_finite()) {
            return Ok(load);
        }
        let refuse = |problem: &str, hint: &str| {
            Error::input(format!("the load {} {problem}", quoted(text))).help(hint)
        };
        let number = Number::parse(text).filter(|number| number.unit.is_none());
        let number = number.ok_or_else(|| {
            refuse("is not a number", "write one such as 12, 0.5 or 1.2e6, without a unit")
        })?;
        self.notes.used.decimal |= text.contains(['.', ',']);
        match (self.decimal, number.point.and(number.comma)) {
            (Some(mark), _) => number.under(mark).ok_or_else(|| {
                refuse("does not have the given decimal mark", "correct it, or ⟦decimal⟧")
            }),
            (None, Some(_)) if text.contains(',') => Err(refuse(
                "is ambiguous: its comma may be a decimal mark or a thousands separator",
                "add ⟦decimal comma⟧ or ⟦decimal point⟧",
            )),
            (None, _) => Ok(number.any()),
        }
    }

    /// Gives a task the load that is worked out from the figure at byte `at`.
    pub fn set_load(&mut self, task: CoreId, load: f64, at: usize) -> Result<()> {
        let load = check_amount("the load", load).map_err(|error| self.source.locate(at, error))?;
        let loads = &mut self.loads.by_task;
        loads.resize(loads.len().max(task + 1), None);
        // A load of -0 would be saved with its sign.
        loads[task] = Some(load.abs());
        Ok(())
    }

    /// Puts the loads into the file under the tasks' final names, and says where they are from.
    pub(in crate::files) fn apply_loads(&mut self) -> Result<()> {
        let (wanted, mut loads) = (self.loads.wanted, std::mem::take(&mut self.loads.by_task));
        let origin = self.loads.origin.as_deref().filter(|_| !loads.is_empty());
        match (wanted, origin) {
            (Wanted::Nothing, _) => return Ok(()),
            (Wanted::Named(name), None) => {
                let problem = format!("the file has no loads, so none are called {}", quoted(name));
                return Err(Error::input(problem).of_setting("load").help(
                    "leave out ⟦load⟧; loads are read from TGFF, SDF3, DOT, GraphML, node-link \
                     JSON and METIS",
                ));
            }
            _ => self.notes.loads = Some(sentence(wanted, origin)),
        }
        if origin.is_none() {
            return Ok(());
        }
        loads.resize(self.names.len(), None);
        let tasks = || self.names.iter().zip(&loads);
        let lacking = || tasks().filter(|(_, load)| load.is_none());
        if lacking().next().is_some() {
            let names = short_list(lacking().map(|(name, _)| quoted(name)), 3);
            let count = counted(lacking().count(), "task");
            self.notes.warn(format!("{count} without a load got 1: {names}"));
        }
        let pairs = tasks().map(|(name, load)| (name.clone(), load.unwrap_or(1.0)));
        self.file.loads = Some(Pairs(pairs.collect()));
        Ok(())
    }
}
