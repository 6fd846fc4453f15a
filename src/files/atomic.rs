//! Writing that leaves either the old file or the whole new one.

use std::fs;
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use crate::base::error::{Error, Result};

/// Writes beside `path`, then renames.
pub(crate) fn write_atomically(path: &Path, contents: &[u8]) -> Result<()> {
    write(path, contents).map_err(|cause| {
        Error::failed(format!("cannot write the file: {cause}"))
            .in_file(path.display())
            .help("choose a path in a folder that exists and that you may write to")
    })
}

/// Where the bytes for a path go.
enum Destination {
    /// A file that is already open, such as `/dev/stdout`, by its number.
    Descriptor(u32),
    /// The end of any symbolic links, which may not exist yet.
    File(PathBuf),
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Follows links one at a time, since the last may dangle, or lead through an open descriptor to
/// a file that is the shell's to truncate or to append to.
fn destination(path: &Path) -> io::Result<Destination> {
    const MOST_LINKS: usize = 40;
    let descriptors = fs::canonicalize("/dev/fd").ok();
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let number = path.file_name().and_then(|name| name.to_str()?.parse().ok());
        let is_descriptor =
            || descriptors.is_some() && fs::canonicalize(folder_of(&path)).ok() == descriptors;
        if let Some(number) = number.filter(|_| is_descriptor()) {
            return Ok(Destination::Descriptor(number));
        }
        match fs::read_link(&path) {
            Ok(next) => path = folder_of(&path).join(next),
            Err(_) => return Ok(Destination::File(path)),
        }
    }
    Err(io::Error::other("its links go round in a circle"))
}

fn write(path: &Path, contents: &[u8]) -> io::Result<()> {
    match destination(path)? {
        // Opened afresh, these would have a position of their own, and later output overwrite it.
        Destination::Descriptor(1) => io::stdout().write_all(contents).and(io::stdout().flush()),
        Destination::Descriptor(2) => io::stderr().write_all(contents),
        Destination::Descriptor(_) => {
            fs::File::options().append(true).open(path)?.write_all(contents)
        }
        Destination::File(target) => replace(&target, contents),
    }
}

fn replace(target: &Path, contents: &[u8]) -> io::Result<()> {
    let old = fs::metadata(target).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A rename would replace a pipe or a device instead of writing to it.
        return fs::write(target, contents);
    }
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        // A rename needs no leave to write to the file that it replaces.
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
    }
    let mut file = tempfile::Builder::new()
        .prefix(".sparelink-")
        .make_in(folder_of(target), |draft| fs::File::create_new(draft))?;
    file.write_all(contents)?;
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.as_file().sync_all()?;
    file.persist(target)?;
    Ok(())
}

/// The one true path of the file that a write to `path` would replace or make, even where its
/// folder is not there yet. A descriptor, a pipe or a device is written to, and has none.
pub(crate) fn file_behind(path: &Path) -> Result<Option<PathBuf>> {
    let find = || match destination(path)? {
        Destination::File(file) if file.is_file() || file.is_dir() || !file.exists() => {
            resolved(&std::path::absolute(file)?).map(Some)
        }
        _ => Ok(None),
    };
    find().map_err(|cause: io::Error| {
        Error::input(format!("cannot write the file: {cause}"))
            .in_file(path.display())
            .help("choose another path")
    })
}

/// [`fs::canonicalize`] for an absolute path whose last parts may not exist.
fn resolved(path: &Path) -> io::Result<PathBuf> {
    let mut resolved = PathBuf::new();
    for part in path.components() {
        match part {
            Component::ParentDir => _ = resolved.pop(),
            part => resolved.push(part),
        }
        if resolved.is_symlink()
            && let Destination::File(target) = destination(&resolved)?
        {
            resolved = fs::canonicalize(&target).unwrap_or(target);
        }
    }
    Ok(resolved)
}

/// Creates an output folder and tries it, so that a long search does not end in a failed write.
pub(crate) fn prepare_folder(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder).and_then(|()| tempfile::tempfile_in(folder)).map(drop).map_err(
        |cause| {
            Error::input(format!("cannot write to this folder: {cause}"))
                .in_file(folder.display())
                .help("choose a place that you may write to")
        },
    )
}
