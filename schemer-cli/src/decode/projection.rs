//! What `--reader`, `--weak` and `--fields` make of a writer's schema.

use schemer_core::__internal::json::{Json, JsonWriter, Selection, ValuePrinter};
use schemer_core::{Limits, Options, Result, Schema, Value};

use crate::args::{Decode, Format};
use crate::failure::Outcome;
use crate::schemas;
use crate::settings::Settings;

#[derive(Clone)]
pub struct Projection {
    pub reader: Option<Schema>,
    pub selection: Option<Selection>,
    pub options: Options,
}

pub fn paths(args: &Decode) -> Vec<String> {
    args.fields.iter().flat_map(|paths| paths.0.clone()).collect()
}

impl Projection {
    pub fn new(args: &Decode, settings: &Settings) -> Outcome<Self> {
        let load = |path| match (args.reader_format, args.format) {
            (Some(format), _) => schemas::load_in(format, path, settings),
            (None, Some(Format::Go)) => schemas::load_reader_for_go(path, settings),
            _ => schemas::load(path, settings),
        };
        Ok(Self {
            reader: args.reader.as_deref().map(load).transpose()?,
            selection: (!args.fields.is_empty()).then(|| Selection::new(paths(args))),
            options: settings.options.clone().with_weak(args.weak),
        })
    }

    /// Whether values are wanted just as they were written.
    pub fn is_plain(&self) -> bool {
        self.reader.is_none() && self.selection.is_none()
    }

    /// Refuses a field that no record in one of these schemas could show.
    pub fn check_fields<'a>(&'a self, writers: impl IntoIterator<Item = &'a Schema>) -> Result<()> {
        match (&self.selection, &self.reader) {
            (None, _) => Ok(()),
            (Some(selection), Some(reader)) => selection.check([reader]),
            (Some(selection), None) => selection.check(writers),
        }
    }

    /// The schema to decode to. If that schema cannot drop every unwanted field by itself, also the
    /// selection to apply to the JSON afterwards.
    fn resolve(&self, writer: &Schema) -> Result<(Schema, Option<&Selection>)> {
        let whole = self.reader.as_ref().unwrap_or(writer);
        let Some(selection) = &self.selection else {
            return Ok((whole.clone(), None));
        };
        let narrowed = selection.narrow(whole)?;
        Ok((narrowed.schema, narrowed.needs_picking.then_some(selection)))
    }

    pub fn reader_for(&self, writer: &Schema) -> Result<Schema> {
        let (schema, _) = self.resolve(writer)?;
        Ok(schema)
    }

    pub fn printer(&self, writer: &Schema, settings: &Settings) -> Result<Printer<'_>> {
        let (schema, selection) = self.resolve(writer)?;
        let values = settings.value_printer(&schema);
        Ok(Printer { values, selection, limits: *settings.limits() })
    }
}

pub struct Printer<'a> {
    values: ValuePrinter,
    selection: Option<&'a Selection>,
    limits: Limits,
}

impl Printer<'_> {
    pub fn print(&mut self, value: &Value, out: &mut JsonWriter) -> Result<()> {
        let Some(selection) = self.selection else {
            return self.values.print(value, out);
        };
        let mut whole = JsonWriter::new(false).with_non_finite();
        self.values.print(value, &mut whole)?;
        let mut json = Json::parse_with_non_finite(whole.as_str(), &self.limits)?;
        selection.pick(&mut json);
        out.json(&json);
        Ok(())
    }

    pub fn into_text(mut self, value: &Value, pretty: bool) -> Result<String> {
        let mut out = JsonWriter::new(pretty).with_non_finite();
        self.print(value, &mut out)?;
        Ok(out.into_string())
    }
}
