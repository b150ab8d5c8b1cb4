//! A directory to run the command in.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use tempfile::TempDir;

pub struct Sandbox(TempDir);

pub struct Run(Output);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With `json` encoded as the file `f`.
    pub fn with_file(json: &str) -> Self {
        let this = Self::new();
        this.pipe("encode -o f", json).ok();
        this
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).unwrap();
        let mut names: Vec<_> = entries.map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// The arguments are split at spaces.
    pub fn command(&self, args: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_schemer"));
        command.args(args.split_whitespace()).current_dir(&self.0);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, args: &str) -> Run {
        self.pipe(args, "")
    }

    pub fn pipe(&self, args: &str, input: impl AsRef<[u8]>) -> Run {
        let mut child = self.command(args).spawn().unwrap();
        let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref());
        std::thread::scope(|scope| {
            // A command that fails need not read its input.
            scope.spawn(move || stdin.write_all(input));
            Run(child.wait_with_output().unwrap())
        })
    }
}

impl Run {
    pub fn stdout(&self) -> String {
        String::from_utf8(self.0.stdout.clone()).unwrap()
    }

    pub fn stderr(&self) -> String {
        String::from_utf8(self.0.stderr.clone()).unwrap()
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.0.status.code(), Some(status), "{}", self.stderr());
        self
    }

    #[track_caller]
    pub fn bytes(self) -> Vec<u8> {
        self.exits(0).0.stdout
    }

    /// The output, without its last line end.
    #[track_caller]
    pub fn ok(self) -> String {
        self.exits(0).stdout().trim_end().into()
    }

    #[track_caller]
    pub fn fails(self, status: i32, message: &str) -> Self {
        assert_contains(&self.stderr(), message);
        self.exits(status)
    }
}

#[track_caller]
pub fn assert_contains(text: &str, part: &str) {
    assert!(text.contains(part), "no {part:?} in:\n{text}");
}

/// JSON Lines that fill several blocks.
pub fn many_lines() -> String {
    (0..3000).map(|n| format!("{{\"n\":{n},\"text\":\"{n:080}\"}}\n")).collect()
}

/// A schema of an object with these fields, each given as its name and its other keys.
pub fn object_schema(fields: &[(&str, &str)]) -> String {
    let fields: Vec<_> = fields.iter().map(|(name, keys)| format!(r#"{{"name":"{name}",{keys}}}"#)).collect();
    format!(r#"{{"type":"object","fields":[{}]}}"#, fields.join(","))
}

pub const INT: &str = r#""type":"int""#;
pub const STRING: &str = r#""type":"string""#;
