//! Keeping other writers out of a file.

use std::fs::{File, OpenOptions, TryLockError};
use std::io;
use std::path::Path;

use same_file::Handle;

use crate::{Error, ErrorKind, Result};

/// How often a file may be replaced between opening and locking before the attempt is given up.
const ATTEMPTS: usize = 8;

/// An open file that no other writer holds, as far as the system has locks.
#[derive(Debug)]
pub struct Lock(File);

impl Lock {
    /// Opens and locks the file that `path` names. It fails with `Locked` if another writer holds it.
    pub fn open(path: &Path, options: &OpenOptions) -> Result<Self> {
        Self::open_with(path, options, File::try_lock)
    }

    /// Like [`open`](Self::open), with another way to take the lock.
    pub fn open_with(
        path: &Path,
        options: &OpenOptions,
        mut try_lock: impl FnMut(&File) -> Result<(), TryLockError>,
    ) -> Result<Self> {
        for _ in 0..ATTEMPTS {
            let file = options.open(path)?;
            match try_lock(&file) {
                Ok(()) => {}
                Err(TryLockError::WouldBlock) => return Err(ErrorKind::Locked.into()),
                Err(TryLockError::Error(error)) if is_unsupported(&error) => {}
                Err(TryLockError::Error(error)) => return Err(error.into()),
            }
            let lock = Self(file);
            // The last holder may have replaced or removed the file after it was opened here.
            // Records added to it would then be lost.
            if lock.is_at(path)? {
                return Ok(lock);
            }
        }
        Err(Error::new(ErrorKind::Locked, "another writer keeps replacing the file"))
    }

    /// The file that is locked.
    pub fn file(&self) -> &File {
        &self.0
    }

    fn is_at(&self, path: &Path) -> io::Result<bool> {
        // The comparison opens the path again, which could block on a pipe or disturb a device.
        if !self.0.metadata()?.is_file() {
            return Ok(true);
        }
        match Handle::from_path(path) {
            Ok(named) => Ok(named == Handle::from_file(self.0.try_clone()?)?),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(false),
            // There is no way to compare a file that may only be written, or any file on some systems.
            Err(error) if error.kind() == io::ErrorKind::PermissionDenied || cfg!(not(any(unix, windows))) => Ok(true),
            Err(error) => Err(error),
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // Closing is not enough: a child process that is being started shares the handle.
        let _ = self.0.unlock();
    }
}

/// Whether the platform or the file system has no locks.
fn is_unsupported(error: &io::Error) -> bool {
    // The standard library gives these codes no kind.
    let codes: &[i32] = if cfg!(windows) {
        // ERROR_INVALID_FUNCTION and ERROR_NOT_SUPPORTED
        &[1, 50]
    } else if cfg!(target_vendor = "apple") {
        // ENOTSUP
        &[45]
    } else {
        &[]
    };
    error.kind() == io::ErrorKind::Unsupported || error.raw_os_error().is_some_and(|code| codes.contains(&code))
}
