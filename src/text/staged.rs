//! Outputs are written under a temporary name and renamed when whole, so a failure loses nothing.

use crate::{Error, Result};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// A file on its way to its name. Dropping it removes what was written.
pub(crate) struct Staged {
    temporary: tempfile::TempPath,
    target: PathBuf,
}

impl Staged {
    /// Creates the temporary file, which shows at once whether the folder can be written.
    pub(crate) fn new(target: &Path) -> Result<Self> {
        // Writing through a link keeps the link.
        let target = if target.is_symlink() { target.canonicalize().unwrap_or(target.into()) } else { target.into() };
        if target.exists() && !target.is_file() {
            return Err(Error::file(&target, "is a folder or a device; give the name of a file to write"));
        }
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        if !folder.is_dir() {
            return Err(Error::file(&target, format!("the folder {} does not exist; create it", folder.display())));
        }
        let mut builder = tempfile::Builder::new();
        builder.prefix(".groundglass-").suffix(".tmp");
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let file = builder.tempfile_in(folder).map_err(|error| Error::unwritable(&target, &error))?;
        Ok(Self { temporary: file.into_temp_path(), target })
    }

    /// Where to write.
    pub(crate) fn path(&self) -> &Path {
        &self.temporary
    }

    /// The name that the whole file will have.
    pub(crate) fn target(&self) -> &Path {
        &self.target
    }

    /// Writes the whole content and gives the file its name.
    pub(crate) fn write(self, bytes: &[u8]) -> Result<PathBuf> {
        std::fs::write(self.path(), bytes).map_err(|error| Error::unwritable(&self.target, &error))?;
        self.commit()
    }

    /// Gives the file its name, replacing an earlier one.
    pub(crate) fn commit(self) -> Result<PathBuf> {
        let failed = |error: &std::io::Error| Error::unwritable(&self.target, error);
        // Without this, a power cut after the rename could leave neither the old file nor the new.
        let file = std::fs::File::options().write(true).open(&self.temporary);
        file.and_then(|file| file.sync_all()).map_err(|error| failed(&error))?;
        if let Ok(earlier) = std::fs::metadata(&self.target) {
            // Some file systems have no permissions to carry over.
            std::fs::set_permissions(&self.temporary, earlier.permissions()).ok();
        }
        self.temporary.persist(&self.target).map_err(|error| failed(&error.error))?;
        Ok(self.target)
    }

    /// Keeps an unfinished result as `NAME.partial.EXT`, or the next such name that is free.
    pub(crate) fn commit_partial(mut self) -> Result<PathBuf> {
        let named = |number: u32| {
            let mut name: OsString = self.target.file_stem().unwrap_or_default().into();
            name.push(if number == 1 { ".partial.".into() } else { format!(".partial-{number}.") });
            name.push(self.target.extension().unwrap_or_default());
            self.target.with_file_name(name)
        };
        let free = (1..).map(named).find(|path| path.symlink_metadata().is_err());
        self.target = free.unwrap_or(self.target);
        self.commit()
    }
}

/// Writes a small file whole, or not at all.
pub(crate) fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    Staged::new(path)?.write(bytes).map(drop)
}

/// Refuses an output that is one of the inputs, under any name.
pub(crate) fn refuse_overwrite<P: AsRef<Path>>(output: &Path, inputs: impl IntoIterator<Item = P>) -> Result<()> {
    let same = |input: &P| input.as_ref().is_file() && same_file::is_same_file(input, output).unwrap_or(false);
    match output.is_file().then(|| inputs.into_iter().find(same)).flatten() {
        Some(input) => {
            let message = format!("is the same file as the input {}; choose another output", input.as_ref().display());
            Err(Error::file(output, message))
        }
        None => Ok(()),
    }
}
