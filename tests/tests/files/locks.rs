//! Taking a writer's lock, with the system's answers and other writers' moves played by the test.

use std::fs::{self, File, TryLockError};
use std::io::Write;
use std::path::Path;

use schemer_core::file::Lock;

use super::*;

/// Locks `path`, and writes a word to the file that was locked.
fn lock_and_write(path: &Path, try_lock: impl FnMut(&File) -> Result<(), TryLockError>) -> Result<()> {
    let lock = Lock::open_with(path, File::options().append(true).create(true), try_lock)?;
    Ok(lock.file().write_all(b"added")?)
}

#[test]
fn a_file_that_is_replaced_or_removed_before_it_is_locked_is_opened_again() {
    for (replacement, expected) in [(Some("new, "), "new, added"), (None, "added")] {
        let directory = tempfile::tempdir().unwrap();
        let (path, moved) = (directory.path().join("log"), directory.path().join("moved"));
        fs::write(&path, "old").unwrap();
        let interfere_once = |file: &File| {
            if !moved.exists() {
                fs::rename(&path, &moved).unwrap();
                if let Some(text) = replacement {
                    fs::write(&path, text).unwrap();
                }
            }
            file.try_lock()
        };
        lock_and_write(&path, interfere_once).unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), expected);
        assert_eq!(fs::read_to_string(&moved).unwrap(), "old");
    }
}

#[test]
fn a_file_that_is_removed_every_time_is_an_error() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("log");
    let remove = |_: &File| fs::remove_file(&path).map_err(TryLockError::Error);
    assert_eq!(kind_of(lock_and_write(&path, remove)), ErrorKind::Locked);
}

#[test]
fn a_system_without_locks_still_writes_but_a_failed_lock_does_not() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("log");
    let failing = |kind: io::ErrorKind| move |_: &File| Err(TryLockError::Error(kind.into()));
    assert_eq!(kind_of(lock_and_write(&path, failing(io::ErrorKind::OutOfMemory))), ErrorKind::Io);
    lock_and_write(&path, failing(io::ErrorKind::Unsupported)).unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), "added");
}
