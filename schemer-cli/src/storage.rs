//! How a file's blocks are stored: by the flags, or else as the file has it.

use std::io;

use clap::ValueEnum;
use schemer_core::__internal::Ending;
use schemer_core::file::{self, Part, WriteOptions, Writer};
use schemer_core::view::{ArrayLayout, TypeKind};
use schemer_core::{Options, Schema, Value};

use crate::args::{Compression, Effort, Layout, StorageArgs};
use crate::failure::{Failure, Outcome};
use crate::metadata::{self, COMPRESSION_KEY, LAYOUT_KEY};
use crate::settings::Settings;

#[derive(Clone, Copy)]
pub struct Storage {
    compression: Compression,
    level: Option<i32>,
    layout: Layout,
    effort: Effort,
}

const COMPRESSIONS: [(Compression, file::Compression); 4] = [
    (Compression::None, file::Compression::None),
    (Compression::Lz4, file::Compression::Lz4),
    (Compression::Zstd, file::Compression::Zstd),
    (Compression::Brotli, file::Compression::Brotli),
];

impl Storage {
    pub const DEFAULT: Self =
        Self { compression: Compression::None, level: None, layout: Layout::Rows, effort: Effort::Fast };

    /// What a file's last blocks show, and for the rest, what its metadata says.
    pub fn of_file(ending: &Ending) -> Self {
        let words = |key| metadata::text(&ending.part, key).unwrap_or_default().split(' ');
        let (mut compression, mut layout) = (words(COMPRESSION_KEY), words(LAYOUT_KEY));
        let noted = Self {
            compression: parse(compression.next()).unwrap_or(Compression::None),
            level: compression.next().and_then(|level| level.parse().ok()),
            layout: parse(layout.next()).unwrap_or(Layout::Rows),
            effort: parse(layout.next()).unwrap_or(Effort::Fast),
        };
        let seen = COMPRESSIONS.iter().find(|(_, stored)| ending.compression == Some(*stored)).map(|(flag, _)| *flag);
        let layout =
            ending.layout.map(|layout| if layout == file::Layout::Rows { Layout::Rows } else { Layout::Columns });
        let storage = noted.with(seen, layout);
        if storage.check_level().is_ok() { storage } else { Self { level: None, ..storage } }
    }

    /// A level belongs to its compression, and an effort to its layout.
    fn with(mut self, compression: Option<Compression>, layout: Option<Layout>) -> Self {
        if let Some(compression) = compression.filter(|given| *given != self.compression) {
            (self.compression, self.level) = (compression, None);
        }
        if let Some(layout) = layout.filter(|given| *given != self.layout) {
            (self.layout, self.effort) = (layout, Effort::Fast);
        }
        self
    }

    /// Applies the flags. `schema` is the one that was given, if any.
    pub fn with_flags(self, args: &StorageArgs, schema: Option<&Schema>) -> Outcome<Self> {
        let mut storage = self.with(args.compression, args.layout);
        if args.level.is_some() && !matches!(storage.compression, Compression::Zstd | Compression::Brotli) {
            return Err(Failure::usage("--level needs -c zstd or -c brotli"));
        }
        if args.effort.is_some() && storage.layout != Layout::Columns && !schema.is_some_and(holds_columns) {
            return Err(Failure::usage(
                "--effort needs --layout columns, or a --schema with an array stored by column",
            ));
        }
        storage.level = args.level.or(storage.level);
        storage.effort = args.effort.unwrap_or(storage.effort);
        storage.check_level().map(|()| storage)
    }

    /// The library knows the range, and a mistake should not wait for a pass over the input.
    fn check_level(self) -> Outcome {
        if self.level.is_none() {
            return Ok(());
        }
        let writer = Writer::<Value, _>::with_options(io::sink(), &self.of_blocks());
        writer.map(drop).map_err(|error| Failure::usage(format!("--level: {error}")))
    }

    fn of_blocks(self) -> WriteOptions {
        let layout = if self.layout == Layout::Rows { file::Layout::Rows } else { file::Layout::Columns };
        let options =
            WriteOptions::new().with_layout(layout).with_compression(COMPRESSIONS[self.compression as usize].1);
        self.level.into_iter().fold(options, WriteOptions::with_level)
    }

    pub fn options(self, settings: &Settings) -> Options {
        settings.options.clone().with_effort(match self.effort {
            Effort::Fast => schemer_core::Effort::Fast,
            Effort::Compact => schemer_core::Effort::Compact,
        })
    }

    /// For adding to a part. Other metadata would begin a new one.
    pub fn write_options(self, settings: &Settings) -> WriteOptions {
        self.of_blocks().with_options(&self.options(settings))
    }

    /// For beginning a part, which inherits the metadata of the one `before` it.
    pub fn write_options_of_new_part(self, before: Option<&Part>, settings: &Settings) -> WriteOptions {
        let mut options = self.write_options(settings);
        for ((key, text), (_, default)) in self.notes().into_iter().zip(Self::DEFAULT.notes()) {
            if text != default || before.is_some_and(|part| part.metadata().contains_key(key)) {
                options = options.with_metadata(key, text);
            }
        }
        options
    }

    fn notes(self) -> [(&'static str, String); 2] {
        let level = self.level.map(|level| format!(" {level}")).unwrap_or_default();
        let effort = if self.effort == Effort::Compact { " compact" } else { "" };
        [(COMPRESSION_KEY, name(&self.compression) + &level), (LAYOUT_KEY, name(&self.layout) + effort)]
    }
}

fn parse<T: ValueEnum>(word: Option<&str>) -> Option<T> {
    T::from_str(word?, false).ok()
}

fn name(value: &impl ValueEnum) -> String {
    value.to_possible_value().unwrap_or_default().get_name().into()
}

fn holds_columns(schema: &Schema) -> bool {
    schema.view().reachable().any(|ty| matches!(ty.kind(), TypeKind::Array { layout: ArrayLayout::Columns, .. }))
}
