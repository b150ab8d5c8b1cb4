//! Replacing a file all at once, or not at all.

use std::fs::{File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use schemer_core::Result;
use schemer_core::file::Lock;
use tempfile::{Builder, TempPath};

use crate::failure::io_cause;

pub struct Replacement {
    pub file: File,
    /// None for a file with no name, which not even a killed process leaves behind.
    temporary: Option<TempPath>,
    target: PathBuf,
    /// Locked, so that no appender adds records to a file that is about to vanish.
    old: Option<Lock>,
}

impl Replacement {
    /// Starts the new file beside `target`, an absolute path that is not a link.
    pub fn begin(target: PathBuf) -> Result<Self> {
        let old = lock_existing(&target)?;
        let directory = directory_of(&target);
        let (file, temporary) = match unnamed::create(directory) {
            Some(file) => (file, None),
            None => {
                let (file, path) = names().make_in(directory, |path| File::create_new(path))?.into_parts();
                (file, Some(path))
            }
        };
        if let Some(old) = &old {
            let metadata = old.file().metadata()?;
            #[cfg(unix)]
            {
                use std::os::unix::fs::{MetadataExt, fchown};
                // Only some users may give a file away, or to some groups.
                let _ = fchown(&file, None, Some(metadata.gid()));
                let _ = fchown(&file, Some(metadata.uid()), None);
            }
            file.set_permissions(metadata.permissions())?;
        }
        Ok(Self { file, temporary, target, old })
    }

    pub fn commit(self) -> Result<()> {
        let Self { file, temporary, target, old } = self;
        // Or else a crash could leave the name on a file whose bytes never reached the disk.
        file.sync_all()?;
        // A writer may have created the target since the work began.
        let old = if old.is_some() { old } else { lock_existing(&target)? };
        let directory = directory_of(&target);
        let temporary = match temporary {
            Some(path) => path,
            None => names().make_in(directory, |path| unnamed::link(&file, path))?.into_temp_path(),
        };
        drop(file);
        // Windows does not rename over an open file. That also protects a writer that opens it now.
        if cfg!(windows) {
            drop(old);
        }
        temporary.persist(&target).map_err(io::Error::from)?;
        Ok(sync_directory(directory)?)
    }
}

/// Locks the file at `path`, if there is one. This also refuses a file that is read-only, which
/// renaming or removing would not.
pub fn lock_existing(path: &Path) -> Result<Option<Lock>> {
    // Where locking fails for another reason, no Schemer writer can have a lock either.
    let try_lock = |file: &File| match file.try_lock() {
        Err(TryLockError::Error(_)) => Ok(()),
        result => result,
    };
    match Lock::open_with(path, File::options().write(true), try_lock) {
        Err(error) if io_cause(&error).is_some_and(|cause| cause.kind() == io::ErrorKind::NotFound) => Ok(None),
        locked => locked.map(Some),
    }
}

/// Makes a rename survive a loss of power, where the system allows that.
fn sync_directory(directory: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    if cfg!(not(unix)) {
        return Ok(());
    }
    match File::open(directory).and_then(|directory| directory.sync_all()) {
        // A directory may be writable and not readable, and some file systems cannot sync one.
        Err(error) if matches!(error.kind(), PermissionDenied | InvalidInput | Unsupported) => Ok(()),
        synced => synced,
    }
}

fn directory_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

fn names() -> Builder<'static, 'static> {
    let mut builder = Builder::new();
    builder.prefix(".schemer-").suffix(".tmp");
    builder
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::{Path, PathBuf};

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    /// Nothing, where the file system cannot make one or it could not be named later.
    pub fn create(directory: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(directory, flags, Mode::from_raw_mode(0o666)).ok()?);
        descriptor(&file).exists().then_some(file)
    }

    pub fn link(file: &File, path: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, descriptor(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn descriptor(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use std::fs::File;
    use std::io;
    use std::path::Path;

    pub fn create(_: &Path) -> Option<File> {
        None
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
