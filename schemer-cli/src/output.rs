//! Where a command's result goes.

use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use crate::failure::{About, Failure, Outcome, name_of, named};
use crate::input::InputId;
use crate::replace::Replacement;

/// As many links as the kernel follows.
const MAX_LINKS: usize = 40;

#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    Text,
    Binary,
}

pub struct Output {
    pub name: String,
    sink: Sink,
}

enum Sink {
    Stdout(io::StdoutLock<'static>),
    /// A pipe, a device or an open descriptor, which cannot be replaced.
    Stream(File),
    Replacement(Replacement),
}

impl Output {
    pub fn stdout(content: Content) -> Outcome<Self> {
        let output = Self { name: "standard output".into(), sink: Sink::Stdout(io::stdout().lock()) };
        output.accept(content)
    }

    /// Opens `path`, or standard output. Neither may be one of the `inputs`.
    pub fn open(path: Option<&Path>, content: Content, inputs: &[InputId]) -> Outcome<Self> {
        let stdout = stdout_metadata();
        let Some(path) = path.filter(|path| *path != Path::new("-")) else {
            refuse_input(stdout.as_ref(), inputs)?;
            return Self::stdout(content);
        };
        let name = name_of(path);
        let existing = fs::metadata(path).ok();
        refuse_input(existing.as_ref(), inputs)?;
        let target = follow_links(path).about(&name)?;
        let sink = match (target, existing.as_ref().zip(stdout.as_ref())) {
            (Some(target), _) if existing.as_ref().is_none_or(Metadata::is_file) => {
                Sink::Replacement(Replacement::begin(target).about(&name)?)
            }
            (_, Some((existing, stdout))) if is_same_file(existing, stdout) => {
                return Self::stdout(content);
            }
            _ => Sink::Stream(File::options().append(true).open(path).about(&name)?),
        };
        Self { name, sink }.accept(content)
    }

    fn accept(self, content: Content) -> Outcome<Self> {
        if content == Content::Binary && self.is_terminal() {
            let failure = Failure::usage("the output is binary, and would go to a terminal");
            return Err(failure.hint("give -o FILE, or redirect it"));
        }
        Ok(self)
    }

    fn is_terminal(&self) -> bool {
        match &self.sink {
            Sink::Stdout(stdout) => stdout.is_terminal(),
            Sink::Stream(file) => file.is_terminal(),
            Sink::Replacement(_) => false,
        }
    }

    /// Whether text may show up among a progress bar's, as it does through `less` or `jq`.
    pub fn may_reach_terminal(&self) -> bool {
        let is_piped = self.is_stdout() && stdout_metadata().is_some_and(|stdout| is_pipe(&stdout));
        self.is_terminal() || is_piped
    }

    pub fn is_stdout(&self) -> bool {
        matches!(self.sink, Sink::Stdout(_))
    }

    /// Whether all that is written is taken back unless [`finish`](Self::finish) is called.
    pub fn is_provisional(&self) -> bool {
        matches!(self.sink, Sink::Replacement(_))
    }

    pub fn finish(mut self) -> Outcome {
        self.flush().about(&self.name)?;
        match self.sink {
            Sink::Replacement(replacement) => replacement.commit().about(&self.name),
            Sink::Stdout(_) | Sink::Stream(_) => Ok(()),
        }
    }

    pub fn finish_with(mut self, bytes: &[u8]) -> Outcome {
        self.write_all(bytes).about(&self.name)?;
        self.finish()
    }

    fn writer(&mut self) -> &mut dyn Write {
        match &mut self.sink {
            Sink::Stdout(stdout) => stdout,
            Sink::Stream(file) => file,
            Sink::Replacement(replacement) => &mut replacement.file,
        }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        named(self.writer().write(bytes), &self.name)
    }

    fn flush(&mut self) -> io::Result<()> {
        named(self.writer().flush(), &self.name)
    }
}

/// Prints a report whose verdict is the exit status, whether or not anyone reads to its end.
pub fn print_verdict(report: &str, is_good: bool) -> Outcome {
    match Output::stdout(Content::Text)?.finish_with(report.as_bytes()) {
        Err(failure) if !failure.is_closed_pipe() => Err(failure),
        _ if is_good => Ok(()),
        _ => Err(Failure::already_reported()),
    }
}

/// Refuses an output that is one of the `inputs`.
pub fn refuse_input(output: Option<&Metadata>, inputs: &[InputId]) -> Outcome {
    let is_output =
        |input: &&InputId| output.is_some_and(|output| output.is_file() && is_same_file(output, &input.metadata));
    if let Some(input) = inputs.iter().find(is_output) {
        let failure = Failure::usage(format!("{}: the output is also the input", input.name));
        return Err(failure.hint("write to another file"));
    }
    Ok(())
}

/// The name to replace, which need not exist. There is none where the path leads to an open
/// descriptor, as `/dev/stdout` does.
fn follow_links(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        let directory = path.parent().unwrap_or(&path).canonicalize()?;
        if directory.starts_with("/proc") || directory == Path::new("/dev/fd") {
            return Ok(None);
        }
        match fs::read_link(&path) {
            Ok(link) => path = directory.join(link),
            Err(_) => return Ok(Some(path)),
        }
    }
    // Opening it gives the system's own error.
    Ok(None)
}

fn stdout_metadata() -> Option<Metadata> {
    duplicate(&io::stdout()).ok()?.metadata().ok()
}

fn is_pipe(metadata: &Metadata) -> bool {
    #[cfg(unix)]
    return std::os::unix::fs::FileTypeExt::is_fifo(&metadata.file_type());
    #[cfg(not(unix))]
    return !metadata.is_file();
}

#[cfg(unix)]
fn is_same_file(a: &Metadata, b: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    (a.dev(), a.ino()) == (b.dev(), b.ino())
}

/// On these systems the standard library gives no identity for a file, so this compares size and times.
#[cfg(not(unix))]
fn is_same_file(a: &Metadata, b: &Metadata) -> bool {
    let marks = |file: &Metadata| Some((file.len(), file.created().ok()?, file.modified().ok()?));
    marks(a).is_some() && marks(a) == marks(b)
}

#[cfg(not(windows))]
pub fn duplicate(stream: &impl std::os::fd::AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

#[cfg(windows)]
pub fn duplicate(stream: &impl std::os::windows::io::AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}
