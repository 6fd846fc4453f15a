//! What a running command has beside its request: its limits, its remarks and its outputs.

use std::collections::HashSet;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use itertools::Itertools;

use super::request::Settings;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::text::short_list;
use crate::design::Design;
use crate::files::write_atomically;
use crate::limits::Compliance;
use crate::reports::design_text;

/// Something that a command says on its way. Its settings are not spelt yet.
#[derive(Clone, Debug)]
pub(crate) enum Remark {
    /// What was worked out or done.
    Note(String),
    /// What may be wrong.
    Warning(String),
}

impl Remark {
    /// `note` or `warning`, and the text.
    pub fn parts(&self) -> (&'static str, &str) {
        match self {
            Self::Note(text) => ("note", text),
            Self::Warning(text) => ("warning", text),
        }
    }
}

/// Whoever runs a command.
pub(crate) trait Frontend: Send + Sync {
    fn remark(&self, remark: Remark);

    /// From now on an interruption can keep the best answer so far.
    fn search_begins(&self) {}

    /// From now on the process must not be ended for lack of time.
    fn saving_begins(&self) {}
}

/// A front end that keeps the remarks for later.
#[derive(Default)]
pub(crate) struct Remarks(Mutex<Vec<Remark>>);

impl Remarks {
    pub fn take(&self) -> Vec<Remark> {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl Frontend for Remarks {
    fn remark(&self, remark: Remark) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(remark);
    }
}

/// The forms of its outcome that a front end shows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    Text,
    Json,
    Both,
}

pub(crate) struct Context {
    pub control: Control,
    pub form: Form,
    /// The settings that were given, and have not been said to have no effect.
    given: Mutex<HashSet<String>>,
    /// The outputs that have passed the guard.
    guarded: Mutex<HashSet<PathBuf>>,
    frontend: Arc<dyn Frontend>,
}

impl Context {
    pub fn new(
        control: Control,
        form: Form,
        given: HashSet<String>,
        frontend: Arc<dyn Frontend>,
    ) -> Self {
        Self { control, form, given: Mutex::new(given), guarded: Mutex::default(), frontend }
    }

    pub fn wants_json(&self) -> bool {
        self.form != Form::Text
    }

    pub fn search_begins(&self) {
        self.frontend.search_begins();
    }

    pub fn saving_begins(&self) {
        self.frontend.saving_begins();
    }

    pub fn note(&self, text: &str) {
        self.frontend.remark(Remark::Note(text.to_owned()));
    }

    pub fn warn(&self, text: &str) {
        self.frontend.remark(Remark::Warning(text.to_owned()));
    }

    /// Warns of the files that an earlier export left in `folder`, if there are any.
    pub fn warn_of_leftovers(&self, folder: &Path, what: &str, names: &[impl Display]) {
        if !names.is_empty() {
            let (folder, names) = (folder.display(), short_list(names, 6));
            self.warn(&format!(
                "{folder} also holds {what} that are not this design's; remove {names}"
            ));
        }
    }

    /// Warns, once, of those of these `settings` that the user gave. `reason` follows "since".
    pub fn has_no_effect(&self, settings: &[&str], reason: &str) {
        let mut given = self.given.lock().unwrap_or_else(PoisonError::into_inner);
        let unused =
            settings.iter().filter(|&&name| given.remove(name)).map(|name| format!("⟦{name}⟧"));
        let (subject, verb) = match unused.collect_vec().split_last() {
            None => return,
            Some((only, [])) => (only.clone(), "changes"),
            Some((last, others)) => (format!("{} and {last}", others.join(", ")), "change"),
        };
        self.warn(&format!("{subject} {verb} nothing, since {reason}"));
    }

    /// The same for every setting of a group.
    pub fn group_has_no_effect<Group: Settings + Default>(&self, reason: &str) {
        let settings = Group::default().describe();
        self.has_no_effect(&settings.iter().map(|it| it.name.as_str()).collect_vec(), reason);
    }

    /// The first setting of a group that the user gave.
    pub fn first_given<Group: Settings + Default>(&self) -> Option<String> {
        let given = self.given.lock().unwrap_or_else(PoisonError::into_inner);
        Group::default().describe().into_iter().map(|it| it.name).find(|name| given.contains(name))
    }

    /// Saves a design file: JSON if the path ends so, else YAML, which names any broken `limits`.
    pub fn save_design(&self, path: &Path, design: &Design, limits: &Compliance) -> Result<()> {
        let ending = path.extension().map(|ending| ending.to_string_lossy().to_lowercase());
        if let Some(ending) =
            ending.filter(|ending| !["yaml", "yml", "json"].contains(&ending.as_str()))
        {
            self.warn(&format!("a design file is YAML, though this one is named .{ending}"));
        }
        self.save(path, &design_text(path, design, limits))
    }

    /// Lets the command write these paths. Only the guard calls this.
    pub fn allow_saving(&self, paths: impl IntoIterator<Item = PathBuf>) {
        self.guarded.lock().unwrap_or_else(PoisonError::into_inner).extend(paths);
    }

    /// Writes a file that has passed the guard, atomically.
    pub fn save_quietly(&self, path: &Path, contents: &str) -> Result<()> {
        let is_guarded = self.guarded.lock().is_ok_and(|guarded| guarded.contains(path));
        assert!(is_guarded, "{} has not passed the guard", path.display());
        write_atomically(path, contents.as_bytes())
    }

    /// The same, and says so.
    pub fn save(&self, path: &Path, contents: &str) -> Result<()> {
        self.saving_begins();
        self.save_quietly(path, contents)?;
        self.note(&format!("saved {}", path.display()));
        Ok(())
    }
}
