//! Holding a type against the schemas that it has had.

use std::ffi::OsStr;
use std::io::{self, Write as _};
use std::path::{Path, PathBuf};
use std::string::String;
use std::vec::Vec;
use std::{env, format, fs};

use crate::json::{JsonWriter, decode_text, write_schema};
use crate::schema::model::{FieldNode, Kind, Node};
use crate::{Compatibility, Encode, Error, ErrorKind, Finding, FindingKind, Options, Result, Schema, Verdict};

const RECORD_VARIABLE: &str = "SCHEMER_RECORD";

/// A test helper that holds a type against its past schemas, so that a breaking change fails CI.
///
/// Give each stored type a directory, check the directory in, and add one test:
///
/// ```no_run
/// # #[derive(schemer_core::Schemer)]
/// # struct Order;
/// # /*
/// #[test]
/// # */
/// fn orders_stay_readable() {
///     schemer_core::History::new("schemas/order").with_lossless(true).assert::<Order>();
/// }
/// ```
///
/// The test fails, with the findings, unless data in every schema there can
/// [always](Verdict::Always) be read as the type. It also fails while the type's current schema is
/// not among them, so no version goes unrecorded and an empty history cannot pass. Run
/// `SCHEMER_RECORD=1 cargo test` to record the current schema, once it has passed the checks. Do
/// not set that variable in CI.
///
/// The directory holds one JSON schema in each `.json` file, under any name. Hidden files and
/// `.md` files are left alone, and anything else fails the test. Delete a file once no data or
/// program uses its schema. Cargo runs tests in the package's directory, so a relative path starts
/// there.
///
/// Dropping a field is compatible, and so is adding one with a default. Renaming such a field
/// without an `alias` therefore passes, although old data no longer fills it. To catch that, use
/// [`with_lossless`](Self::with_lossless).
///
/// ```
/// use schemer_core::{History, prelude::*};
///
/// #[derive(Schemer)]
/// struct First {
///     count: u32,
/// }
///
/// #[derive(Schemer)]
/// struct Wider {
///     count: u64,
/// }
///
/// # let directory = std::env::temp_dir().join(format!("schemer-history-{}", std::process::id()));
/// let history = History::new(&directory);
/// history.record::<First>()?;
/// history.record::<Wider>()?;
/// history.assert::<Wider>();
///
/// // Going back is a breaking change: not every `u64` fits a `u32`.
/// assert!(std::panic::catch_unwind(|| History::new(&directory).assert::<First>()).is_err());
/// history.with_data_dependent(true).assert::<First>();
/// # std::fs::remove_dir_all(directory)?;
/// # Ok::<(), schemer_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct History {
    directory: PathBuf,
    options: Options,
    worst_accepted: Verdict,
    checks_old_readers: bool,
    is_lossless: bool,
    accepted_losses: Vec<String>,
}

impl History {
    /// The history of one type, in a directory that need not exist yet.
    pub fn new(directory: impl Into<PathBuf>) -> Self {
        Self {
            directory: directory.into(),
            options: Options::new(),
            worst_accepted: Verdict::Always,
            checks_old_readers: false,
            is_lossless: false,
            accepted_losses: Vec::new(),
        }
    }

    /// Accepts the verdict [depends on the data](Verdict::DependsOnData) too.
    #[must_use]
    pub fn with_data_dependent(mut self, accepted: bool) -> Self {
        self.worst_accepted = if accepted { Verdict::DependsOnData } else { Verdict::Always };
        self
    }

    /// Also fails if the type drops something that old data holds, or gives a stored number a
    /// [new meaning](FindingKind::NewMeaning). Old readers may still drop what has been added since.
    #[must_use]
    pub fn with_lossless(mut self, lossless: bool) -> Self {
        self.is_lossless = lossless;
        self
    }

    /// Lets a [lossless](Self::with_lossless) history pass the loss or new meaning at `path`, which
    /// is as the report gives it: `port`, or `orders[].note`. The whole value's path is empty.
    #[must_use]
    pub fn with_accepted_loss(mut self, path: impl Into<String>) -> Self {
        self.accepted_losses.push(path.into());
        self
    }

    /// Also checks that a program with each past schema can read what the type writes now.
    #[must_use]
    pub fn with_old_readers(mut self, checked: bool) -> Self {
        self.checks_old_readers = checked;
        self
    }

    /// Checks with the weak rules, hook conversions or limits that your decoders use.
    #[must_use]
    pub fn with_options(mut self, options: &Options) -> Self {
        self.options = options.clone();
        self
    }

    /// Checks `T` against every past schema.
    ///
    /// # Panics
    ///
    /// With a report, if a past schema does not resolve as required, if the current one is not
    /// recorded, or if the directory cannot be read.
    #[track_caller]
    pub fn assert<T: Encode + ?Sized>(&self) {
        let records = env::var_os(RECORD_VARIABLE).is_some_and(|value| value == "1");
        let faults = self.faults(&T::schema(), records).unwrap_or_else(|error| std::vec![format!("{error}")]);
        assert!(
            faults.is_empty(),
            "`{}` fails its schema history in {}\n\n{}\n",
            core::any::type_name::<T>(),
            self.directory.display(),
            faults.join("\n\n"),
        );
    }

    /// Adds `T`'s schema to the history without checking it, unless it is there already, and
    /// returns its file. A change to docs alone is no new schema.
    ///
    /// # Errors
    ///
    /// - `Io` if the directory cannot be read, or the new file cannot be written.
    /// - `Unsupported` if the directory holds a file that is not `.json`, `.md` or hidden.
    /// - Those of [`Schema::from_json`], such as `InvalidJson` and `InvalidSchema`, if a `.json` file
    ///   is not a schema.
    pub fn record<T: Encode + ?Sized>(&self) -> Result<PathBuf> {
        let current = T::schema();
        let past = self.load()?;
        match find(&current, &past)? {
            Some(file) => Ok(file.into()),
            None => self.save(&current, &past),
        }
    }

    fn faults(&self, current: &Schema, records: bool) -> Result<Vec<String>> {
        let past = self.load()?;
        let mut faults = Vec::new();
        for (file, old) in &past {
            let name = file.file_name().unwrap_or_default().display();
            let found = Compatibility::check_with(old, current, &self.options)?;
            if found.verdict() > self.worst_accepted {
                faults.push(format!("reading data written with {name}: {found}"));
            } else if let Some(losses) = self.losses(&found) {
                faults.push(format!("reading data written with {name} is not lossless:{losses}"));
            }
            if self.checks_old_readers {
                let found = Compatibility::check_with(current, old, &self.options)?;
                if found.verdict() > self.worst_accepted {
                    faults.push(format!("reading new data with {name}: {found}"));
                }
            }
        }
        if faults.is_empty() && find(current, &past)?.is_none() {
            if records {
                self.save(current, &past)?;
            } else {
                faults.push(format!(
                    "the current schema is not among the {} recorded; run this test with \
                     {RECORD_VARIABLE}=1 and check the new file in",
                    past.len()
                ));
            }
        }
        Ok(faults)
    }

    /// The findings that a lossless history refuses, a line each.
    fn losses(&self, found: &Compatibility) -> Option<String> {
        let is_refused = |finding: &&Finding| {
            matches!(finding.kind(), FindingKind::Dropped | FindingKind::NewMeaning)
                && !self.accepted_losses.iter().any(|path| path == finding.path())
        };
        let line = |finding: &Finding| {
            format!("\n  {finding}\n    if that is meant, add .with_accepted_loss({:?})", finding.path())
        };
        let lines: String = found.findings().iter().filter(is_refused).map(line).collect();
        (self.is_lossless && !lines.is_empty()).then_some(lines)
    }

    /// The schemas, in the order of their files' names.
    fn load(&self) -> Result<Vec<(PathBuf, Schema)>> {
        let entries = match fs::read_dir(&self.directory) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
            entries => entries.and_then(Iterator::collect::<io::Result<Vec<_>>>),
        };
        let mut past = Vec::new();
        for entry in entries.map_err(|error| in_file(&self.directory, error.into()))? {
            let file = entry.path();
            if !entry.file_name().as_encoded_bytes().starts_with(b".") && !has_extension(&file, "md") {
                let schema = read_schema(&file).map_err(|error| in_file(&file, error))?;
                past.push((file, schema));
            }
        }
        past.sort_by(|a, b| a.0.cmp(&b.0));
        Ok(past)
    }

    /// The fingerprint in the name lets two branches each record a schema.
    fn save(&self, schema: &Schema, past: &[(PathBuf, Schema)]) -> Result<PathBuf> {
        let number_of = |(file, _): &(PathBuf, Schema)| {
            let (number, _) = file.file_name()?.to_str()?.split_once('-')?;
            number.parse::<u32>().ok().map(u64::from)
        };
        let number = past.iter().filter_map(number_of).max().unwrap_or(0) + 1;
        let name = format!("{number:04}-{:08x}.json", schema.fingerprint().as_fields().0);
        let file = self.directory.join(name);
        let mut json = JsonWriter::new(true);
        write_schema(schema, &mut json);
        fs::create_dir_all(&self.directory)
            .and_then(|()| fs::File::create_new(&file))
            .and_then(|mut out| out.write_all((json.into_string() + "\n").as_bytes()))
            .map_err(|error| in_file(&file, error.into()))?;
        Ok(file)
    }
}

fn has_extension(file: &Path, wanted: &str) -> bool {
    file.extension().is_some_and(|it| OsStr::eq_ignore_ascii_case(it, wanted))
}

fn read_schema(file: &Path) -> Result<Schema> {
    if !has_extension(file, "json") {
        let message = "a history holds only `.json` schemas, `.md` notes and hidden files";
        return Err(Error::new(ErrorKind::Unsupported, message));
    }
    Schema::from_json(&decode_text(&fs::read(file)?)?)
}

fn in_file(file: &Path, error: Error) -> Error {
    let message = format!("{}: {}", file.display(), error.message());
    error.with_message(message)
}

/// The file that holds a schema with the same bytes and the same verdicts as `current`.
fn find<'a>(current: &Schema, past: &'a [(PathBuf, Schema)]) -> Result<Option<&'a Path>> {
    // Through the printer, equal schemas number their nodes alike.
    let normal = |schema: &Schema| Schema::from_json(&schema.to_json());
    let wanted = normal(current)?;
    for (file, old) in past.iter().filter(|(_, old)| old == current) {
        let old = normal(old)?;
        let mut pairs = old.graph().nodes().iter().zip(wanted.graph().nodes());
        if pairs.all(|(old, new)| resolve_alike(old, new)) {
            return Ok(Some(file));
        }
    }
    Ok(None)
}

/// Compares what the binary schema leaves out. A default's value may differ from run to run.
fn resolve_alike(old: &Node, new: &Node) -> bool {
    let rules = |field: &FieldNode| (field.default.is_some(), field.weak);
    match (&old.kind, &new.kind) {
        (Kind::Int(old), Kind::Int(new)) => old.range() == new.range(),
        (Kind::Enum(old), Kind::Enum(new)) | (Kind::Union(old), Kind::Union(new)) => old.fallback == new.fallback,
        (old, new) => old.fields().iter().map(rules).eq(new.fields().iter().map(rules)),
    }
}
