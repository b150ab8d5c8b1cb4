//! A file or standard input, which can be looked into and read again.

mod pipe;
mod several;

use std::fs::{File, Metadata};
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use schemer_core::__internal::json::decode_text;
use schemer_core::file::MAGIC;

use self::pipe::{OnIdle, WatchedPipe};
pub use self::several::Inputs;
use crate::failure::{About, Failure, Outcome, name_of, named};
use crate::output::duplicate;
use crate::progress::Progress;
use crate::settings::Settings;
use crate::signals;

static STDIN_IS_TAKEN: AtomicBool = AtomicBool::new(false);

pub struct Input {
    pub name: String,
    pub progress: Progress,
    /// A signal ended it, perhaps in the middle of a record.
    pub is_cut: bool,
    metadata: Metadata,
    file: File,
    /// None for a pipe.
    extent: Option<Extent>,
    /// What looking ahead took from a pipe.
    taken: io::Cursor<Vec<u8>>,
    is_looking_ahead: bool,
    has_ended: bool,
    watch: Option<WatchedPipe>,
    fails_on_signal: bool,
}

/// What tells an input from an output.
pub struct InputId {
    pub name: String,
    pub metadata: Metadata,
}

/// What a signal that is caught does to reading.
#[derive(Clone)]
pub enum Interruption {
    Fails,
    /// A pipe ends where it is, and a file is read to its end.
    EndsPipes(OnIdle),
}

/// The stretch of a file that is the input. Standard input may start in the middle of one.
#[derive(Clone, Copy)]
struct Extent {
    start: u64,
    len: u64,
}

impl Input {
    pub fn open(path: Option<&Path>, settings: &Settings) -> Outcome<Self> {
        let (name, file) = match path.filter(|path| *path != Path::new("-")) {
            Some(path) => (name_of(path), File::open(path)),
            None if STDIN_IS_TAKEN.swap(true, Ordering::Relaxed) => {
                return Err(Failure::usage("only one argument can be standard input"));
            }
            None => ("standard input".into(), duplicate(&io::stdin())),
        };
        let mut file = file.about(&name)?;
        let metadata = file.metadata().about(&name)?;
        let start = if metadata.is_file() { file.stream_position().ok() } else { None };
        let extent = start.map(|start| Extent { start, len: metadata.len().saturating_sub(start) });
        if file.is_terminal() {
            settings.note("reading from the terminal; end the input with Ctrl-D");
        }
        let mut progress = Progress::new(!settings.quiet && !file.is_terminal());
        progress.restart(extent.map(|extent| extent.len));
        Ok(Self {
            name,
            metadata,
            progress,
            file,
            extent,
            taken: io::Cursor::default(),
            is_looking_ahead: false,
            has_ended: false,
            is_cut: false,
            watch: None,
            fails_on_signal: false,
        })
    }

    pub fn id(&self) -> InputId {
        InputId { name: self.name.clone(), metadata: self.metadata.clone() }
    }

    pub fn can_seek(&self) -> bool {
        self.extent.is_some()
    }

    fn heed(&mut self, interruption: Interruption) {
        match interruption {
            Interruption::Fails => self.fails_on_signal = true,
            Interruption::EndsPipes(on_idle) => self.watch = self.extent.is_none().then(|| WatchedPipe::new(on_idle)),
        }
    }

    /// Lets `look` read from the start, and then goes back there. It holds what a pipe gives in
    /// memory, so it is for looking only a little way.
    pub fn rewind_after<T>(&mut self, look: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let was_looking_ahead = std::mem::replace(&mut self.is_looking_ahead, self.extent.is_none());
        let seen = look(self);
        self.is_looking_ahead = was_looking_ahead;
        self.taken.set_position(0);
        self.progress.restart(None);
        if let Some(Extent { start, .. }) = self.extent {
            self.seek(SeekFrom::Start(start)).about(&self.name)?;
        }
        seen
    }

    /// Like [`rewind_after`](Self::rewind_after), for a call of the library.
    pub fn look_ahead<T>(&mut self, look: impl FnOnce(&mut Self) -> schemer_core::Result<T>) -> Outcome<T> {
        self.rewind_after(|input| look(input).about(&input.name))
    }

    /// Like [`rewind_after`](Self::rewind_after), for reading to the end.
    pub fn pass<T>(&mut self, task: &'static str, read: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.spool()?;
        self.progress.set_task(task);
        self.rewind_after(read)
    }

    /// Moves what a pipe gives to a temporary file, so that it can seek.
    pub fn spool(&mut self) -> Outcome {
        if self.extent.is_some() {
            return Ok(());
        }
        let place = format!("a temporary file in {}", name_of(&std::env::temp_dir()));
        let hint = |failure: Failure| failure.hint("TMPDIR says where a copy of piped input goes");
        let mut copy = tempfile::tempfile().about(&place).map_err(hint)?;
        let len = io::copy(&mut io::BufReader::with_capacity(64 << 10, &mut *self), &mut copy).about(&place)?;
        self.file = copy;
        self.watch = None;
        self.extent = Some(Extent { start: 0, len });
        self.taken = io::Cursor::default();
        self.rewind().about(&place)
    }

    /// The first `len` bytes, or all there are.
    pub fn head(&mut self, len: usize) -> Outcome<Vec<u8>> {
        self.look_ahead(|input| {
            let mut head = Vec::new();
            input.take(len as u64).read_to_end(&mut head)?;
            Ok(head)
        })
    }

    /// The first bytes, for as long as `wants_more` of them.
    pub fn head_while(&mut self, wants_more: impl Fn(&[u8]) -> bool) -> Outcome<Vec<u8>> {
        self.look_ahead(|input| {
            let mut head = Vec::new();
            while wants_more(&head) && input.take(1).read_to_end(&mut head)? > 0 {}
            Ok(head)
        })
    }

    pub fn is_schemer_file(&mut self) -> Outcome<bool> {
        Ok(self.head(MAGIC.len())? == MAGIC)
    }

    pub fn read_all(&mut self) -> Outcome<Vec<u8>> {
        let mut bytes = Vec::new();
        self.read_to_end(&mut bytes).about(&self.name)?;
        self.progress.clear();
        Ok(bytes)
    }

    /// All of the input, from any Unicode encoding.
    pub fn read_text(&mut self) -> Outcome<String> {
        decode_text(&self.read_all()?).about(&self.name)
    }
}

impl Read for Input {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let mut len = self.taken.read(out)?;
        // Once the file has ended it is not read again, since a terminal would wait for more input.
        if len == 0 && !self.has_ended {
            let read = match &mut self.watch {
                Some(pipe) => pipe.read(&mut self.file, out),
                None if self.fails_on_signal && signals::caught().is_some() => Err(io::Error::other("stopped")),
                None => self.file.read(out),
            };
            len = named(read, &self.name)?;
            self.has_ended = len == 0 && !out.is_empty();
            // The signal may have ended the program that wrote to the pipe, and so the pipe itself.
            self.is_cut |= self.has_ended && self.watch.is_some() && signals::caught().is_some();
            if self.is_looking_ahead {
                io::Write::write_all(&mut self.taken, &out[..len])?;
            }
        }
        self.progress.advance(len);
        Ok(len)
    }
}

/// Only for a file, or after [`spool`](Self::spool).
impl Seek for Input {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.has_ended = false;
        self.progress.restart(self.extent.map(|extent| extent.len));
        named(self.file.seek(to), &self.name)
    }
}
