//! Outputs are written under a temporary name and renamed when whole, so a failure loses nothing.

use crate::{Error, Result};
use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};

/// A file on its way to its name. Dropping it removes what was written.
pub(crate) struct Staged {
    temporary: tempfile::TempPath,
    target: PathBuf,
    in_sight: bool,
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
        Ok(Self { temporary: file.into_temp_path(), target, in_sight: false })
    }

    /// For a file that is of use while unfinished. It is written under its own name, or if that is taken, under
    /// one that says that it is partial.
    pub(crate) fn in_sight(target: &Path) -> Result<Self> {
        let Self { temporary, target, .. } = Self::new(target)?;
        let name = if target.exists() { partial_name(&target) } else { target.clone() };
        temporary.persist_noclobber(&name).map_err(|error| Error::unwritable(&target, &error.error))?;
        let temporary = tempfile::TempPath::try_from_path(name).map_err(|error| Error::unwritable(&target, &error))?;
        Ok(Self { temporary, target, in_sight: true })
    }

    /// From now on, a file in sight stays whatever happens.
    pub(crate) fn keep(&mut self) {
        self.temporary.disable_cleanup(self.in_sight);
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

    /// For a result that may be flawed: if there is an earlier file, this one gets the name of a partial one.
    pub(crate) fn sparing_earlier(mut self) -> Self {
        if self.target.exists() {
            self.target = partial_name(&self.target);
        }
        self
    }

    /// Keeps an unfinished result as `NAME.partial.EXT`, or the next such name that is free.
    pub(crate) fn commit_partial(mut self) -> Result<PathBuf> {
        self.target = partial_name(&self.target);
        self.commit()
    }
}

/// How a scene names a file: from its own folder if the file is in that, and else in full.
pub(crate) fn name_from(scene: &Path, file: &Path) -> Result<String> {
    let whole = |path: &Path| std::path::absolute(path).map_err(|error| Error::unreadable(path, &error));
    let (scene, full) = (whole(scene)?, whole(file)?);
    let name = scene.parent().and_then(|folder| full.strip_prefix(folder).ok()).unwrap_or(&full);
    let unwritable = || Error::file(file, "its name is not Unicode, so a scene cannot hold it; rename it");
    name.to_str().map(String::from).ok_or_else(unwritable)
}

fn partial_name(path: &Path) -> PathBuf {
    free_name(&path.with_extension("partial").with_added_extension(path.extension().unwrap_or_default()))
}

/// `NAME.EXT` if there is no such file, or else the first of `NAME-2.EXT`, `NAME-3.EXT` and so on.
pub(crate) fn free_name(path: &Path) -> PathBuf {
    let numbered = |number: u32| {
        let mut name: OsString = path.file_stem().unwrap_or_default().into();
        name.push(format!("-{number}."));
        name.push(path.extension().unwrap_or_default());
        path.with_file_name(name)
    };
    std::iter::once(path.into())
        .chain((2..).map(numbered))
        .find(|path: &PathBuf| path.symlink_metadata().is_err())
        .unwrap_or_default()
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

/// One name for a file that may not exist yet, however the way there is written.
fn resolved(path: &Path) -> PathBuf {
    let mut resolved = PathBuf::new();
    for part in std::path::absolute(path).unwrap_or(path.into()).components() {
        if part == Component::ParentDir {
            resolved.pop();
        } else {
            resolved.push(part);
            resolved = resolved.canonicalize().unwrap_or(resolved);
        }
    }
    // Their usual file systems do not tell capitals from small letters.
    if cfg!(any(windows, target_os = "macos")) { resolved.to_string_lossy().to_lowercase().into() } else { resolved }
}

/// Refuses two outputs that would be one file.
pub(crate) fn refuse_shared<'a>(outputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    let mut seen = std::collections::HashMap::new();
    for output in outputs {
        if let Some(other) = seen.insert(resolved(output), output) {
            let message = format!("is the same file as the output {}; give each a name of its own", other.display());
            return Err(Error::file(output, message));
        }
    }
    Ok(())
}
