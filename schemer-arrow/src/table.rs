//! Many files as one table.

use std::collections::BTreeSet;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow_schema::SchemaRef;
use schemer_core::__internal::parts_of;
use schemer_core::file::Part;
use schemer_core::{ErrorKind, Schema, Uuid};

use crate::common::{common_hints, distinct_schemas, hopeful_schema, safe_schema, without_unknowns};
use crate::error::{Error, Result};
use crate::hints::Hints;
use crate::mapping::Layout;
use crate::options::ReadOptions;
use crate::read::{BatchReader, Input, Source};

/// Files that read as one table, any number of times, whatever schemas their parts have.
///
/// Opening reads the files' schemas. It reads records only where a column is an integer in one part and a
/// float in another, or was inferred from nulls alone: the column is then read once, to learn whether one
/// plain type holds it. No file stays open.
#[derive(Clone, Debug)]
pub struct Table {
    paths: Arc<[PathBuf]>,
    scan: Scan,
}

/// How to turn records into batches.
#[derive(Clone, Debug)]
pub(crate) struct Scan {
    pub layout: Arc<Layout>,
    /// The positions of the chosen columns.
    pub columns: Vec<usize>,
    pub schema: SchemaRef,
    pub options: Arc<ReadOptions>,
    /// The fingerprints that the layout was made for, unless it was given. Another might lose fields.
    pub known: Option<Arc<BTreeSet<Uuid>>>,
    parts: Arc<[Part]>,
    hints: Arc<Hints>,
}

impl Table {
    /// Opens files, which are read in this order.
    ///
    /// # Errors
    ///
    /// - Those of [`schemer_core::file::Reader::open`]. Damage further into a file is reported by reading it.
    /// - `MissingField` if the options name a column that the table lacks.
    /// - `Io` if there are no paths, and no schema is given.
    pub fn open(paths: impl IntoIterator<Item = impl AsRef<Path>>, options: &ReadOptions) -> Result<Self> {
        Self::open_with(paths, options, &mut || true)
    }

    /// Like [`open`](Self::open). It asks `goes_on` between steps, and gives up if that says no.
    #[doc(hidden)]
    pub fn open_with(
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
        options: &ReadOptions,
        goes_on: &mut dyn FnMut() -> bool,
    ) -> Result<Self> {
        let paths: Arc<[PathBuf]> = paths.into_iter().map(|path| path.as_ref().to_owned()).collect();
        let mut check = || match goes_on() {
            true => Ok(()),
            false => Err(Error::from(schemer_core::Error::from(std::io::Error::from(std::io::ErrorKind::Interrupted)))),
        };
        let mut parts = Vec::new();
        for path in paths.iter() {
            check()?;
            let listed = File::open(path).map_err(Into::into).and_then(|file| parts_of(file, &options.options));
            parts.extend(listed.map_err(|error| Error::new(error, Some(path)))?);
        }
        let scan = Scan::new(parts, options, &mut |scan| {
            let mut batches = Self { paths: paths.clone(), scan }.batches();
            loop {
                check()?;
                match batches.read() {
                    Ok(Some(_)) => {}
                    end => return Ok(Scan::fits(end.map(drop))),
                }
            }
        })?;
        Ok(Self { paths, scan })
    }

    /// The Arrow schema of the batches.
    pub fn schema(&self) -> SchemaRef {
        self.scan.schema.clone()
    }

    /// The Schemer schema that every record is read as, with all its fields.
    pub fn record_schema(&self) -> &Schema {
        &self.scan.layout.schema
    }

    /// The same table with only these columns, in this order. They need not be among the ones chosen before.
    ///
    /// # Errors
    ///
    /// `MissingField` if there is no such column.
    pub fn select(&self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self> {
        Ok(Self { paths: self.paths.clone(), scan: self.scan.select(names)? })
    }

    /// Reads the table from its start. Each file is opened when its turn comes.
    pub fn batches(&self) -> BatchReader {
        BatchReader::of(self.paths.iter().cloned().map(Input::Path).collect(), self.scan.clone())
    }

    /// The parts of all the files.
    #[doc(hidden)]
    pub fn parts(&self) -> &[Part] {
        &self.scan.parts
    }

    /// The hints of all the files, joined.
    #[doc(hidden)]
    pub fn hints(&self) -> &Hints {
        &self.scan.hints
    }

    /// Refuses the schema of a part that was not there when the table was opened.
    #[doc(hidden)]
    pub fn admit(&self, writer: &Schema) -> schemer_core::Result<()> {
        self.scan.admit(writer)
    }
}

impl Scan {
    /// `try_out` reads every source by a scan, and says whether all the values fit.
    pub fn new(parts: Vec<Part>, options: &ReadOptions, try_out: &mut dyn FnMut(Self) -> Result<bool>) -> Result<Self> {
        let hints = options.hints.clone().map_or_else(|| common_hints(&parts), Ok)?;
        let schemas = distinct_schemas(&parts);
        let schema = match &options.schema {
            Some(given) => without_unknowns(given)?,
            None if parts.is_empty() => {
                return Err(schemer_core::Error::new(ErrorKind::Io, "there is no file to read").into());
            }
            None => safe_schema(&schemas, &options.options)?,
        };
        let known = options.schema.is_none().then(|| Arc::new(schemas.iter().map(Schema::fingerprint).collect()));
        let layout = Layout::new(&schema, &hints, options)?;
        let mut scan = Self {
            columns: Vec::new(),
            schema: layout.arrow_schema().into(),
            layout: layout.into(),
            options: options.clone().into(),
            known,
            parts: parts.into(),
            hints: hints.into(),
        };
        if options.schema.is_none()
            && let Some(hopeful) = hopeful_schema(&scan.parts, &schemas, &options.options)?
            && let Some(trial) = scan.trial(&hopeful)?
            && try_out(trial.clone())?
        {
            scan.layout = trial.layout;
        }
        match &options.columns {
            Some(names) => scan.select(names),
            None => scan.select(scan.layout.fields().iter().map(|field| field.name())),
        }
    }

    /// A scan of whole files under another schema, for the columns that have another type in it, if any have.
    fn trial(&self, schema: &Schema) -> Result<Option<Self>> {
        let Ok(layout) = Layout::new(schema, &self.hints, &self.options) else {
            return Ok(None);
        };
        let own = self.layout.parts();
        let changed = layout.parts().iter().filter(|part| !own.contains(part)).map(|part| part.field.name().clone());
        let changed: Vec<_> = changed.collect();
        let options = ReadOptions { range: None, ..ReadOptions::clone(&self.options) };
        let scan = Self { layout: layout.into(), options: options.into(), ..self.clone() };
        (!changed.is_empty()).then(|| scan.select(changed)).transpose()
    }

    /// Whether a trial that ended so has found no value that does not fit. A torn tail holds none.
    pub fn fits(end: Result<()>) -> bool {
        end.err().is_none_or(|error| error.cause().kind() == ErrorKind::TornTail)
    }

    fn select(&self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self> {
        let columns = names.into_iter().map(|name| self.layout.position(name.as_ref()));
        let columns = columns.collect::<Result<Vec<_>, _>>()?;
        let schema = self.layout.arrow_schema().project(&columns).map_err(crate::error::from_arrow)?;
        Ok(Self { columns, schema: schema.into(), ..self.clone() })
    }

    pub fn admit(&self, writer: &Schema) -> schemer_core::Result<()> {
        if self.known.as_ref().is_none_or(|known| known.contains(&writer.fingerprint())) {
            return Ok(());
        }
        let message = "the file has gained a schema since the table was opened; open it again";
        Err(schemer_core::Error::new(ErrorKind::Incompatible, message))
    }
}

impl BatchReader {
    /// Reads the file at a path.
    ///
    /// # Errors
    ///
    /// Those of [`Table::open`].
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        Table::open([path], options).map(|table| table.batches())
    }

    /// Reads a file that begins at the start of any source.
    ///
    /// # Errors
    ///
    /// Those of [`Table::open`].
    pub fn new(source: impl std::io::Read + std::io::Seek + Send + 'static, options: &ReadOptions) -> Result<Self> {
        let mut source: Box<dyn Source> = Box::new(source);
        let parts = parts_of(&mut source, &options.options)?;
        let scan =
            Scan::new(parts, options, &mut |scan| Ok(Scan::fits(crate::read::read_through(&mut source, &scan))))?;
        Ok(Self::of([Input::Open(source)].into(), scan))
    }
}
