//! The one error type of the library. Each message names the thing at fault and the remedy.

use std::fmt::Display;
use std::path::{Path, PathBuf};

/// Why a job could not be done.
#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file or a value that the user gave cannot be used.
    #[error("{place}: {message}")]
    Input {
        /// The file, with its line where one is known, or the field, such as `job.start`.
        place: String,
        /// What is wrong, and the remedy.
        message: String,
    },
    /// A result could not be written.
    #[error("cannot write {}: {message}", path.display())]
    Output {
        /// The file that was being written.
        path: PathBuf,
        /// What went wrong, and the remedy.
        message: String,
    },
    /// There is no graphics device, or it failed.
    #[error("{0}")]
    Gpu(String),
    /// FFmpeg, a camera or a stream failed.
    #[error("{0}")]
    Video(String),
}

/// The result of anything in this library.
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub(crate) fn input(place: impl Display, message: impl Display) -> Self {
        Self::Input { place: place.to_string(), message: message.to_string() }
    }

    pub(crate) fn file(path: &Path, message: impl Display) -> Self {
        Self::input(path.display(), message)
    }

    pub(crate) fn line(path: &Path, line: usize, message: impl Display) -> Self {
        Self::input(format!("{}, line {line}", path.display()), message)
    }

    pub(crate) fn unreadable(path: &Path, error: &std::io::Error) -> Self {
        match error.kind() {
            std::io::ErrorKind::NotFound => Self::file(path, "there is no such file; check its name and folder"),
            _ => Self::file(path, format!("cannot be read: {error}")),
        }
    }

    pub(crate) fn unwritable(path: &Path, error: &std::io::Error) -> Self {
        use std::io::ErrorKind::{FileTooLarge, PermissionDenied, QuotaExceeded, ReadOnlyFilesystem, StorageFull};
        let message = match error.kind() {
            StorageFull | QuotaExceeded => "the disk is full; free some space or write to another disk".into(),
            FileTooLarge => "the file is too large for this disk; write to another disk".into(),
            PermissionDenied | ReadOnlyFilesystem => format!("{error}; choose a folder that you may write to"),
            _ => error.to_string(),
        };
        Self::Output { path: path.into(), message }
    }
}
