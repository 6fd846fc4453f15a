//! The one guard that every output passes, before any work.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::context::Context;
use super::output_kinds::OutputKind;
use super::request::settings;
use crate::base::error::{Error, Result};
use crate::files::{file_behind, prepare_folder};

settings! {
    struct ForceSetting {
        /// Let an output replace an input, or a file of another kind
        force: bool,
    }
}

impl ForceSetting {
    /// A guard for the outputs of a command that reads `inputs`.
    pub fn guard<'a>(&self, inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Guard<'a> {
        let file = |input: &Path| {
            let input = if input == Path::new("-") { Path::new("/dev/stdin") } else { input };
            input.canonicalize().ok()
        };
        let inputs = inputs.into_iter().filter_map(|input| file(input.as_ref())).collect();
        Guard { inputs, outputs: Vec::new(), force: self.force }
    }
}

/// The files that a command is going to write.
#[must_use]
pub(super) struct Guard<'a> {
    /// The command's input files, with their symbolic links followed.
    inputs: Vec<PathBuf>,
    outputs: Vec<Output<'a>>,
    force: bool,
}

struct Output<'a> {
    /// The flag that names it.
    flag: &'static str,
    path: PathBuf,
    kind: OutputKind<'a>,
}

impl<'a> Guard<'a> {
    /// Adds the file that `flag` names, if it is given.
    pub fn file(
        mut self,
        flag: &'static str,
        path: Option<impl AsRef<Path>>,
        kind: OutputKind<'a>,
    ) -> Self {
        self.outputs.extend(path.map(|path| Output { flag, path: path.as_ref().to_owned(), kind }));
        self
    }

    /// Adds the named files in the folder of `⟦out⟧`, if that is given.
    pub fn folder(
        self,
        folder: Option<&Path>,
        files: impl IntoIterator<Item = (impl AsRef<Path>, OutputKind<'a>)>,
    ) -> Self {
        files.into_iter().fold(self, |guard, (name, kind)| {
            guard.file("out", folder.map(|folder| folder.join(name)), kind)
        })
    }

    /// Refuses any output that cannot be written or would lose something. Only if all pass are
    /// their folders made, and may the context save them.
    pub fn check(self, context: &Context) -> Result<()> {
        if self.outputs.is_empty() {
            context.has_no_effect(&["force"], "no file is written");
        }
        let mut files: BTreeMap<PathBuf, &Output<'_>> = BTreeMap::new();
        for output in &self.outputs {
            if output.path.starts_with("-") {
                context.warn(&format!(
                    "⟦{}⟧ takes `-` as a name like any other; standard output is /dev/stdout",
                    output.flag
                ));
            }
            let ending = output.path.extension().map(|it| it.to_string_lossy().to_lowercase());
            if let (OutputKind::Picture, Some(ending)) =
                (output.kind, ending.filter(|it| it != "svg"))
            {
                context.warn(&format!("a picture is SVG, though this one is named .{ending}"));
            }
            // A pipe or a device loses nothing, however much is written to it.
            let Some(file) = file_behind(&output.path).map_err(|it| it.of_setting(output.flag))?
            else {
                continue;
            };
            self.check_one(output, &file)
                .map_err(|error| error.in_file(output.path.display()).of_setting(output.flag))?;
            if let Some(other) = files.insert(file, output) {
                return Err(clash(other, output, "would be one file"));
            }
        }
        // In this order, whatever lies inside a path comes right after it.
        if let Some((outer, inner)) =
            files.iter().tuple_windows().find(|(a, b)| b.0.starts_with(a.0))
        {
            return Err(clash(outer.1, inner.1, "would make one path both a file and a folder"));
        }
        // `new/../x` leads nowhere until `new` is made, so the folders as written are made too.
        let folders = files.iter().flat_map(|(file, output)| {
            [file.parent(), output.path.parent()].into_iter().flatten().map(|it| (it, output.flag))
        });
        for (folder, flag) in folders.filter(|it| !it.0.as_os_str().is_empty()).unique_by(|it| it.0)
        {
            prepare_folder(folder).map_err(|error| error.of_setting(flag))?;
        }
        context.allow_saving(self.outputs.into_iter().map(|output| output.path));
        Ok(())
    }

    /// `file` is where the output's path leads.
    fn check_one(&self, output: &Output<'_>, file: &Path) -> Result<()> {
        const OR_FORCE: &str = "choose another path, or add ⟦force⟧";
        let refuse = |problem: &str, hint: &str| Err(Error::input(problem).help(hint));
        let ends_in_a_slash = output.path.to_string_lossy().ends_with(std::path::is_separator);
        match file.metadata() {
            old if ends_in_a_slash || old.as_ref().is_ok_and(|old| old.is_dir()) => {
                refuse("this is a folder, and a file is to be written", "give a file's name")
            }
            Err(_) => Ok(()),
            Ok(old) if old.permissions().readonly() => {
                refuse("the output file is read-only", "choose another path, or make it writable")
            }
            Ok(_) if self.force => Ok(()),
            Ok(_) if self.inputs.iter().any(|input| input == file) => {
                refuse("the output would replace its own input", OR_FORCE)
            }
            Ok(_) if output.kind.may_replace(file) => Ok(()),
            Ok(_) => refuse(
                &format!(
                    "the output would replace this file, which is not {}",
                    output.kind.in_words()
                ),
                OR_FORCE,
            ),
        }
    }
}

fn clash(one: &Output<'_>, other: &Output<'_>, problem: &str) -> Error {
    let both = match one.flag == other.flag {
        true => format!("this and {}", one.path.display()),
        false => format!("⟦{}⟧ and ⟦{}⟧", one.flag, other.flag),
    };
    Error::input(format!("{both} {problem}"))
        .in_file(other.path.display())
        .of_setting(one.flag)
        .help("give each output a path of its own")
}
