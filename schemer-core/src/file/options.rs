//! Settings for a writer.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use super::Compression;
use super::part::Metadata;
use crate::{Options, Schema};

/// How a block holds its records. Every reader reads both, and one file may mix them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// One record after another.
    #[default]
    Rows,
    /// Field by field, which is smaller, and quicker for a reader that wants few fields.
    Columns,
}

/// The name in lower case, as in `rows`.
impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Rows => "rows",
            Self::Columns => "columns",
        })
    }
}

/// Settings for a [`Writer`](super::Writer).
///
/// ```
/// use schemer_core::file::{Layout, Reader, WriteOptions, Writer};
///
/// let options = WriteOptions::new().with_layout(Layout::Columns).with_metadata("unit", "mm");
/// let bytes = Writer::<u32, _>::with_options(Vec::new(), &options)?.finish()?;
/// let reader = Reader::<u32, _>::new(&bytes[..])?;
/// assert_eq!(reader.part().metadata()["unit"], b"mm");
/// # Ok::<(), schemer_core::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct WriteOptions {
    pub(super) schema: Option<Schema>,
    pub(super) existing_schema: bool,
    pub(super) metadata: Metadata,
    pub(super) layout: Layout,
    pub(super) compression: Compression,
    pub(super) level: Option<i32>,
    block_size: Option<usize>,
    pub(super) options: Options,
}

impl WriteOptions {
    /// Uncompressed rows in the type's own schema, with no metadata.
    pub fn new() -> Self {
        Self::default()
    }

    /// Writes records in this schema, as an [`Encoder`](crate::Encoder) would.
    #[must_use]
    pub fn with_schema(mut self, schema: &Schema) -> Self {
        self.schema = Some(schema.clone());
        self
    }

    /// When appending, writes records in the schema that the file ends with, if it has one.
    #[must_use]
    pub fn with_existing_schema(mut self, kept: bool) -> Self {
        self.existing_schema = kept;
        self
    }

    /// Stores a value under a key. An appender keeps the file's other keys. The schema and all the
    /// metadata count as one value against the writer's limits.
    #[must_use]
    pub fn with_metadata(mut self, key: impl Into<String>, value: impl Into<Vec<u8>>) -> Self {
        self.metadata.insert(key.into(), value.into());
        self
    }

    /// Sets the layout. A block that the limits allow only as rows is written as rows.
    #[must_use]
    pub fn with_layout(mut self, layout: Layout) -> Self {
        self.layout = layout;
        self
    }

    /// Sets the compression. A block that it does not shrink is stored without.
    #[must_use]
    pub fn with_compression(mut self, compression: Compression) -> Self {
        self.compression = compression;
        self
    }

    /// Sets the level, for a [`Compression`] that has levels.
    #[must_use]
    pub fn with_level(mut self, level: i32) -> Self {
        self.level = Some(level);
        self
    }

    /// Ends a block once its records take about this many bytes as rows. The default is 64 KiB for
    /// plain rows, 256 KiB for compressed rows and 1 MiB for columns.
    #[must_use]
    pub fn with_block_size(mut self, bytes: usize) -> Self {
        self.block_size = Some(bytes);
        self
    }

    /// Sets the limits, weak rules and effort. A registry supplies conversions between hooks; a
    /// file never refers to its schemas.
    #[must_use]
    pub fn with_options(mut self, options: &Options) -> Self {
        self.options = options.clone();
        self
    }

    /// The schema that was given, if any.
    #[doc(hidden)]
    pub fn schema(&self) -> Option<&Schema> {
        self.schema.as_ref()
    }

    #[doc(hidden)]
    pub fn options(&self) -> &Options {
        &self.options
    }

    pub(super) fn block_size(&self) -> usize {
        let default = match (self.layout, self.compression) {
            (Layout::Rows, Compression::None) => 64 << 10,
            (Layout::Rows, _) => 256 << 10,
            (Layout::Columns, _) => 1 << 20,
        };
        let size = self.block_size.unwrap_or(default);
        size.min(self.options.limits.frame()).max(1)
    }
}
