//! `schemer decode`.

mod file;
mod projection;

use std::io::Write;

use schemer_core::__internal::json::{Json, JsonShape, RecordReader, RecordWriter, decode_text};
use schemer_core::file::MAGIC;
use schemer_core::{Decoder, Encoder, Result, Schema, Value};
use schemer_formats::{coda, display, go, orient};

use self::projection::Projection;
use crate::args::{Decode, Format};
use crate::failure::{About, Failure, Outcome};
use crate::input::{Input, Inputs};
use crate::output::{Content, Output};
use crate::settings::Settings;
use crate::{schemas, sniff};

/// How much whitespace may come before display text that is recognised unaided.
const DISPLAY_HEAD: usize = 64 << 10;

pub fn run(args: &Decode, settings: &Settings) -> Outcome {
    use Format::{Coda, CodaFlat, Display, File, Go, Orient, Raw};
    let mut inputs = Inputs::open(&args.inputs, settings)?;
    let format = match args.format {
        Some(format) => format,
        None => inputs.with(0, settings, |input| recognise(args, input))?,
    };
    format
        .allow(&[
            ("--schema", args.schema.is_some(), &[Raw, Go]),
            ("--reader", args.reader.is_some(), &[File, Raw, Go]),
            ("--fields", !args.fields.is_empty(), &[File, Raw, Go, Display, Orient]),
            ("--skip", args.skip.is_some(), &[File]),
            ("--limit", args.limit.is_some(), &[File]),
            ("--properties", args.properties.is_some(), &[Orient]),
        ])
        .map_err(|failure| match format {
            File if args.schema.is_some() => failure.hint("a file holds its own schema; --reader reads it in another"),
            _ => failure,
        })?;
    let projection = Projection::new(args, settings)?;
    let mut output = Output::open(args.to.output.as_deref(), Content::Text, &inputs.ids)?;
    let value_format = match (format, &args.schema) {
        (File, _) => return file::run(args, &projection, &mut inputs, output, settings),
        (Raw, Some(path)) => ValueFormat::Raw(schemas::load(path, settings)?),
        (Go, Some(path)) => ValueFormat::Go(schemas::load_go(path, settings)?),
        (Raw | Go, None) => {
            return Err(Failure::usage(format!(
                "the {format} format holds no schema; give the writer's with --schema"
            )));
        }
        (Display, _) => ValueFormat::Display,
        (Coda | CodaFlat, _) => ValueFormat::Coda(format.coda_layout()),
        (Orient, _) => ValueFormat::Orient(schemas::load_properties(args.properties.as_deref(), settings)?),
    };
    inputs.each(settings, |input| {
        print(&value_format.json(args, &projection, input, settings)?, args.lines, &mut output)
    })?;
    output.finish()
}

/// A format whose input holds one value, with what it takes to read that.
enum ValueFormat {
    Raw(Schema),
    Go(go::Schema),
    Display,
    Coda(coda::Layout),
    Orient(orient::Properties),
}

impl ValueFormat {
    fn json(&self, args: &Decode, projection: &Projection, input: &mut Input, settings: &Settings) -> Outcome<String> {
        let options = &settings.options;
        let pretty = args.pretty;
        let text = match self {
            Self::Raw(schema) => raw(&input.read_all()?, schema, projection, pretty, settings),
            Self::Go(schema) => from_go(&input.read_all()?, schema, projection, pretty, settings),
            Self::Display => from_display(&input.read_text()?, projection, pretty, settings),
            Self::Coda(layout) => coda::to_json_with(&input.read_all()?, *layout, pretty, options),
            Self::Orient(properties) => {
                let bytes = input.read_all()?;
                let paths = projection::paths(args);
                if paths.is_empty() {
                    orient::to_json_with(&bytes, properties, pretty, options)
                } else {
                    orient::fields_to_json(&bytes, properties, &paths, pretty, options)
                }
            }
        };
        text.about(&input.name)
    }
}

fn recognise(args: &Decode, input: &mut Input) -> Outcome<Format> {
    let head = input.head(MAGIC.len())?;
    // The reader of files says what is wrong with one that is empty or cut short.
    if head == MAGIC || (MAGIC.starts_with(&head) && args.schema.is_none()) {
        return Ok(Format::File);
    }
    let head = input.head(DISPLAY_HEAD)?;
    // The cut may have split a pair of surrogates.
    if display::detect(&head) || display::detect(&head[..head.len().saturating_sub(2)]) {
        return Ok(Format::Display);
    }
    if args.schema.is_some() {
        return Err(Failure::usage("--schema needs --format raw or --format go"));
    } else if args.properties.is_some() {
        return Err(Failure::usage("--properties needs --format orient"));
    }
    let failure = Failure::data(format!("{}: not a Schemer file or display text", input.name));
    if let Some(other) = sniff::other_format(&head) {
        return Err(failure.because(&format!("it looks like {other}")));
    }
    let start = decode_text(&head[..head.len().min(4)]).unwrap_or_default();
    Err(failure.hint(if start.starts_with(['{', '[']) {
        "it looks like JSON, which `schemer encode` reads"
    } else {
        "name another format with --format; for a file whose start is damaged, try `schemer recover`"
    }))
}

fn raw(bytes: &[u8], writer: &Schema, projection: &Projection, pretty: bool, settings: &Settings) -> Result<String> {
    projection.check_fields([writer])?;
    let decoder = if projection.is_plain() {
        Decoder::with_options(writer, &projection.options)
    } else {
        Decoder::with_reader(writer, &projection.reader_for(writer)?, &projection.options)
    };
    projection.printer(writer, settings)?.into_text(&decoder?.decode(bytes)?, pretty)
}

fn from_go(
    bytes: &[u8],
    writer: &go::Schema,
    projection: &Projection,
    pretty: bool,
    settings: &Settings,
) -> Result<String> {
    let options = &settings.options;
    if projection.is_plain() {
        return go::to_json_with(bytes, writer, pretty, options);
    }
    let value: Value = go::from_slice_with(bytes, writer, options)?;
    // Resolution works on Schemer's own bytes, whose offsets would mean nothing to the user.
    Encoder::with_options(writer.as_schemer(), options)?
        .encode_to_vec(&value)
        .and_then(|bytes| raw(&bytes, writer.as_schemer(), projection, pretty, settings))
        .map_err(|error| error.with_offset(None))
}

fn from_display(text: &str, projection: &Projection, pretty: bool, settings: &Settings) -> Result<String> {
    let Some(selection) = &projection.selection else {
        return display::to_json_with(text, pretty, &settings.options);
    };
    let mut json = Json::parse(&display::to_json_with(text, false, &settings.options)?)?;
    selection.pick_existing(&mut json)?;
    Ok(if pretty { format!("{json:#}") } else { json.to_string() })
}

/// Prints one JSON value, or as `lines`, the elements of an array.
fn print(text: &str, lines: bool, output: &mut Output) -> Outcome {
    let name = output.name.clone();
    if !(lines && text.starts_with('[')) {
        return writeln!(output, "{text}").about(&name);
    }
    let mut elements = RecordReader::with_shape(text.as_bytes(), JsonShape::Array);
    let mut writer = RecordWriter::new(output, JsonShape::Lines, false);
    while let Some(element) = elements.next_json().about(&name)? {
        let written = writer.write_with(|out| {
            out.json(&element);
            Ok(())
        });
        written.about(&name)?;
    }
    writer.finish().map(drop).about(&name)
}
