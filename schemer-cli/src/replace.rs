//! Replacing a file all at once, or not at all.

use std::fs::{File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use schemer_core::{ErrorKind, Result};
use tempfile::{Builder, TempPath};

pub struct Replacement {
    pub file: File,
    /// None for a file with no name, which not even a killed process leaves behind.
    temporary: Option<TempPath>,
    target: PathBuf,
    /// Locked, so that no appender adds records to a file that is about to vanish.
    _old: Option<File>,
}

impl Replacement {
    /// Starts the new file beside `target`, an absolute path that is not a link.
    pub fn begin(target: PathBuf) -> Result<Self> {
        // Opening it also refuses a file that is read-only, which renaming would not.
        let old = match File::options().write(true).open(&target) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            opened => Some(opened?),
        };
        if let Some(Err(TryLockError::WouldBlock)) = old.as_ref().map(File::try_lock) {
            return Err(ErrorKind::Locked.into());
        }
        let directory = directory_of(&target);
        let (file, temporary) = match unnamed::create(directory) {
            Some(file) => (file, None),
            None => {
                let (file, path) = names().make_in(directory, |path| File::create_new(path))?.into_parts();
                (file, Some(path))
            }
        };
        if let Some(old) = &old {
            let metadata = old.metadata()?;
            #[cfg(unix)]
            {
                use std::os::unix::fs::{MetadataExt, fchown};
                // Only some users may give a file away, or to some groups.
                let _ = fchown(&file, None, Some(metadata.gid()));
                let _ = fchown(&file, Some(metadata.uid()), None);
            }
            file.set_permissions(metadata.permissions())?;
        }
        Ok(Self { file, temporary, target, _old: old })
    }

    pub fn commit(self) -> io::Result<()> {
        // Or else a crash could leave the name on a file whose bytes never reached the disk.
        self.file.sync_all()?;
        let temporary = match self.temporary {
            Some(path) => path,
            None => {
                names().make_in(directory_of(&self.target), |path| unnamed::link(&self.file, path))?.into_temp_path()
            }
        };
        Ok(temporary.persist(&self.target)?)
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
