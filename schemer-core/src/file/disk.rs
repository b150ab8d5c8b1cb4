//! Files on disk: creating, locking, appending and syncing.

use core::borrow::Borrow;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::frames::{Found, Position};
use super::header::flag;
use super::locate::Locator;
use super::lock::Lock;
use super::output::{Stated, Tail};
use super::writer::{Prepared, live};
use super::{Part, WriteOptions, Writer};
use crate::{Encode, ErrorKind, Result};

/// How much of a file's end an appender checks. A bound keeps many small appends linear.
const CHECKED_LEN: u64 = 1 << 20;

/// What a writer knows of the file on disk.
#[derive(Default)]
pub struct Disk {
    /// None unless the writer opened the file.
    lock: Option<Lock>,
    /// The directory, until the file's name in it has been synced.
    directory: Option<PathBuf>,
    trimmed: u64,
    /// The length at opening, or at the last sync.
    kept: u64,
}

impl<T: Encode> Writer<T> {
    /// Creates a file, or empties one that exists, and locks it against other writers.
    ///
    /// # Errors
    ///
    /// - `Locked` if another writer holds the file.
    /// - `Io` if the file cannot be opened or emptied.
    /// - Those of [`new`](Self::new), in which case the file is not touched.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        Self::create_with(path, &WriteOptions::new())
    }

    /// Like [`create`](Self::create), with other settings.
    ///
    /// # Errors
    ///
    /// Those of [`create`](Self::create) and of [`with_options`](Self::with_options).
    pub fn create_with(path: impl AsRef<Path>, options: &WriteOptions) -> Result<Self> {
        let prepared = Prepared::new(options, None)?;
        let (file, disk) = open_locked(path.as_ref(), false)?;
        if file.metadata()?.is_file() {
            truncate(&file, 0)?;
        }
        Ok(prepared.start(file, Tail::EMPTY, disk))
    }

    /// Adds to a file, creating it if need be. If `T`'s schema is not the one that the file ends
    /// with, a new part begins.
    ///
    /// It trims a torn tail, which [`trimmed`](Self::trimmed) reports, and nothing else. It locks the
    /// file against other writers, where the system has file locks.
    ///
    /// # Errors
    ///
    /// - `Locked` if another writer holds the file.
    /// - `Corrupt` if the file does not begin as a Schemer file, or if its last megabyte, last block or
    ///   last schema has damage other than a torn tail.
    /// - `Unsupported`, `LimitExceeded`, `Malformed` or `InvalidSchema` if a reader would refuse a
    ///   header or a schema there.
    /// - `Io` if the file cannot be opened, read or trimmed.
    /// - Those of [`new`](Self::new).
    ///
    /// # Examples
    ///
    /// ```
    /// use schemer_core::file::{Reader, Writer};
    ///
    /// # let path = std::env::temp_dir().join(format!("schemer-append-{}", std::process::id()));
    /// let mut old = Writer::create(&path)?;
    /// old.write(&7u8)?;
    /// old.finish()?;
    ///
    /// let mut new = Writer::append(&path)?;
    /// new.write(&700u32)?;
    /// new.sync()?;
    /// assert_eq!(Reader::open(&path)?.collect::<Result<Vec<u32>, _>>()?, [7, 700]);
    /// # drop(new);
    /// # std::fs::remove_file(&path)?;
    /// # Ok::<(), schemer_core::Error>(())
    /// ```
    pub fn append(path: impl AsRef<Path>) -> Result<Self> {
        Self::append_with(path, &WriteOptions::new())
    }

    /// Like [`append`](Self::append), with other settings.
    ///
    /// # Errors
    ///
    /// Those of [`append`](Self::append) and of [`with_options`](Self::with_options).
    pub fn append_with(path: impl AsRef<Path>, options: &WriteOptions) -> Result<Self> {
        let path = path.as_ref();
        if !path.exists() {
            // Settings that are refused must not leave an empty file behind.
            Prepared::<T>::new(options, None)?;
        }
        let (mut file, mut disk) = open_locked(path, true)?;
        let mut locator = Locator::new(&mut file, 0, options.options.limits)?;
        check_start(&mut locator)?;
        let (tail, part) = find_tail(&mut locator)?;
        let prepared = Prepared::new(options, part.as_ref())?;
        disk.kept = tail.len;
        disk.trimmed = locator.len.saturating_sub(tail.len);
        locator.go_to(tail.len)?;
        truncate(&file, tail.len)?;
        Ok(prepared.start(file, tail, disk))
    }
}

impl<T> Writer<T> {
    /// How many bytes of torn tail [`append`](Self::append) removed.
    pub fn trimmed(&self) -> u64 {
        self.disk.trimmed
    }

    /// Ends the writer, and takes back what it has written since it was opened or last synced.
    /// A writer that was not opened by path only drops the records that it still holds.
    ///
    /// # Errors
    ///
    /// `Io` if the file cannot be shortened.
    pub fn abandon(mut self) -> Result<()> {
        if let Some(output) = self.output.take().filter(|_| self.disk.lock.is_some()) {
            truncate(&output.sink, self.disk.kept)?;
        }
        Ok(())
    }
}

impl<T, W: Write + Borrow<File>> Writer<T, W> {
    /// Flushes, and waits until the disk has every record. For a writer that was opened by path,
    /// the file's name is synced too.
    ///
    /// # Errors
    ///
    /// Those of [`flush`](Self::flush), and `Io` if the system cannot sync the file or its directory.
    pub fn sync(&mut self) -> Result<()> {
        self.flush()?;
        let output = live(&mut self.output);
        // A failed sync may have dropped the data, so trying again would prove nothing.
        output.guarded(|sink| W::borrow(sink).sync_data())?;
        self.disk.kept = output.tail.len;
        if let Some(directory) = self.disk.directory.as_ref().filter(|_| cfg!(unix)) {
            File::open(directory)?.sync_all()?;
        }
        self.disk.directory = None;
        Ok(())
    }
}

fn open_locked(path: &Path, read: bool) -> Result<(File, Disk)> {
    let mut options = File::options();
    options.read(read).write(true).create(true).truncate(false);
    let lock = Lock::open(path, &options)?;
    let file = lock.file().try_clone()?;
    let real_path = path.canonicalize().ok();
    let directory = real_path.and_then(|path| Some(path.parent()?.into()));
    Ok((file, Disk { lock: Some(lock), directory, trimmed: 0, kept: 0 }))
}

/// Shortens a file, and waits for the disk. Otherwise a loss of power could bring the old bytes
/// back, or leave them mixed with new ones.
fn truncate(file: &File, len: u64) -> io::Result<()> {
    if file.metadata()?.len() > len {
        file.set_len(len)?;
        file.sync_data()?;
    }
    Ok(())
}

/// Refuses a file that no reader could open, such as an archive with a Schemer file inside it.
fn check_start(locator: &mut Locator<'_, File>) -> Result<()> {
    match locator.frames_at(Position::START)?.next()? {
        Found::Fault(fault) if !fault.is_torn_tail() => Err(fault.error()),
        Found::Frame(_) | Found::Fault(_) | Found::End => Ok(()),
    }
}

/// Where the intact frames end, and the part in force there.
fn find_tail(locator: &mut Locator<'_, File>) -> Result<(Tail, Option<Part>)> {
    let mut start = Position { offset: locator.len.saturating_sub(CHECKED_LEN), first_record: 0 };
    // Go two frames back, as the first one found may be the torn one.
    for _ in 0..2 {
        start = locator.frame_before(start.offset)?.map_or(Position::START, |frame| frame.position());
    }
    let mut frames = locator.frames_at(start)?;
    let mut last = None;
    loop {
        match frames.next()? {
            Found::Frame(frame) => last = Some(frame),
            Found::Fault(fault) if !fault.is_torn_tail() => return Err(fault.error()),
            Found::Fault(_) | Found::End => break,
        }
    }
    let Some(last) = last else {
        // Only a file that was torn in its first frame has nothing to keep.
        return match start.offset {
            0 => Ok((Tail::EMPTY, None)),
            _ => Err(ErrorKind::Corrupt.into()),
        };
    };
    let (schema, part) = locator.part_of(&last)?;
    let tail = Tail {
        last: Some(last.header),
        len: last.end(),
        schema_offset: schema.offset,
        stated: if schema.header.has(flag::COPY) { Stated::Copied } else { Stated::Once },
    };
    Ok((tail, Some(part)))
}
