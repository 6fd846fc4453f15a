//! The FILE argument, and the flags that complete or change the design in it.

use std::path::{Path, PathBuf};

use super::context::Context;
use super::reading::ReadArgs;
use crate::design::{Changes, Design};
use crate::error::{Error, Result};
use crate::files::{Reading, prepare_file};
use crate::network::{Size, Topology};

#[derive(clap::Args)]
pub(super) struct InputArgs {
    /// A design or task graph in any --format, `-` for standard input, or a built-in application:
    /// mms, vopd, mwd, mms25, vopd16, dvopd, mpeg4, pip
    pub file: PathBuf,
    /// The size, such as 3x4, or 2x3x4 for two layers [default: the file's, else the smallest
    /// near-square that fits]
    #[arg(long, value_name = "[LAYERSx]ROWSxCOLUMNS")]
    mesh: Option<Size>,
    /// How the switches are linked [default: the file's, else mesh]
    #[arg(long, value_enum)]
    topology: Option<Topology>,
    #[command(flatten)]
    reading: ReadArgs,
    /// Let an output replace FILE itself
    #[arg(long)]
    force: bool,
}

impl InputArgs {
    fn changes(&self) -> Changes {
        Changes { size: self.mesh, topology: self.topology, recovery: None }
    }

    pub fn design(&self, context: &Context) -> Result<Design> {
        self.reading.read(&self.file, self.changes(), context)
    }

    /// The design, and how its file was understood.
    pub fn design_explained(&self, context: &Context) -> Result<(Design, Reading)> {
        self.reading.read_explained(&self.file, self.changes(), context)
    }

    /// [`check_output`] against FILE, unless `--force` is given.
    pub fn check_output(&self, output: Option<&Path>) -> Result<()> {
        match output {
            None => Ok(()),
            Some(output) if self.force => check_writable(output),
            Some(output) => {
                check_apart(output, Some(&self.file), "choose another path, or add --force")
            }
        }
    }
}

/// Refuses, before any work, an output that cannot be written or would replace `input`.
pub(super) fn check_output(output: &Path, input: Option<&Path>) -> Result<()> {
    check_apart(output, input, "choose another path")
}

fn check_apart(output: &Path, input: Option<&Path>, mend: &str) -> Result<()> {
    // This comes first, since `new/../input` leads nowhere until its folder is made.
    check_writable(output)?;
    let Some(input) = input else { return Ok(()) };
    let input = if input == Path::new("-") { Path::new("/dev/stdin") } else { input };
    let same = matches!((input.canonicalize(), output.canonicalize()), (Ok(input), Ok(output)) if input == output);
    if same && output.is_file() {
        return Err(Error::input("the output would replace its own input")
            .in_file(output.display())
            .help(mend));
    }
    Ok(())
}

/// Creates the folder of an output file and tries it, before any work.
pub(super) fn check_writable(output: &Path) -> Result<()> {
    if output.is_dir() {
        return Err(Error::input("this is a folder, and a file is to be written")
            .in_file(output.display())
            .help("give a file's name"));
    }
    if output.exists() && !output.is_file() {
        return Ok(());
    }
    if output.metadata().is_ok_and(|file| file.permissions().readonly()) {
        return Err(Error::input("the output file is read-only")
            .in_file(output.display())
            .help("choose another path, or make it writable"));
    }
    prepare_file(output)
}
