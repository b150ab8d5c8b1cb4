//! `schemer encode`.

mod file;

use schemer_core::__internal::json::{JsonShape, ValueReader, refuse_absent_keys};
use schemer_core::view::{ArrayLayout, TypeKind};
use schemer_core::{Effort, Encoder, Options, Schema, Value};
use schemer_formats::{coda, display, go, orient};

use crate::args::{self, Compression, Encode, Format};
use crate::failure::{About, Failure, Outcome};
use crate::input::Input;
use crate::output::{Content, Output};
use crate::settings::Settings;
use crate::{records, schemas};

pub fn run(args: &Encode, settings: &Settings) -> Outcome {
    use Format::{Coda, CodaFlat, Display, File, Go, Orient, Raw};
    args.format.allow(&[
        ("--schema", args.schema.is_some(), &[File, Raw, Go]),
        ("-c", args.compression.is_some(), &[File, Display]),
        ("--level", args.level.is_some(), &[File]),
        ("--layout", args.layout.is_some(), &[File]),
        ("--effort", args.effort.is_some(), &[File, Raw]),
        ("--append", args.append, &[File]),
        ("--lines", args.lines, &[File]),
        ("--properties", args.properties.is_some(), &[Orient]),
    ])?;
    let mut input = Input::open(args.input.as_deref(), settings)?;
    if args.format == File {
        return file::run(args, &mut input, settings);
    }
    let content = if args.format == Display { Content::Text } else { Content::Binary };
    let output = Output::open(args.to.output.as_deref(), content, &input)?;
    let options = &settings.options;
    let name = input.name.clone();
    let bytes = match args.format {
        File | Raw => raw(args, &mut input, settings)?,
        Go => {
            let schema = match &args.schema {
                Some(path) => schemas::load_go(path, settings)?,
                None => infer_go(&mut input, settings)?,
            };
            go::from_json_with(&json(&mut input)?, &schema, options).about(&name)?
        }
        Display => {
            let compression = match args.compression {
                None | Some(Compression::None) => display::Compression::None,
                Some(Compression::Lz4) => display::Compression::Lz4,
                Some(Compression::Zstd) => display::Compression::Zstd,
                Some(Compression::Brotli) => display::Compression::Brotli,
            };
            let text = display::from_json_with(&json(&mut input)?, compression, options);
            (text.about(&name)? + "\n").into_bytes()
        }
        Coda | CodaFlat => coda::from_json_with(&json(&mut input)?, args.format.coda_layout(), options).about(&name)?,
        Orient => {
            let properties = schemas::load_properties(args.properties.as_deref(), settings)?;
            orient::from_json_with(&json(&mut input)?, &properties, options).about(&name)?
        }
    };
    output.finish_with(&bytes)?;
    if matches!(args.format, Raw | Go) && args.schema.is_none() {
        settings.note(format_args!("decoding needs the schema, which `schemer infer --format {}` prints", args.format));
    }
    Ok(())
}

fn json(input: &mut Input) -> Outcome<String> {
    records::expect_json(input)?;
    input.read_text()
}

/// The schema of the whole input, as one value.
pub fn infer_whole(input: &mut Input, settings: &Settings) -> Outcome<Schema> {
    records::expect_json(input)?;
    let (schema, _) = records::infer(input, Some(JsonShape::Document), settings)?;
    Ok(schema)
}

pub fn infer_go(input: &mut Input, settings: &Settings) -> Outcome<go::Schema> {
    let schema = infer_whole(input, settings)?;
    refuse_absent_keys(&schema)
        .and_then(|()| go::Schema::with_options(&schema, &settings.options))
        .about(&input.name)
        .map_err(|failure| failure.hint("no Go schema keeps this JSON exactly; write one for --schema"))
}

fn raw(args: &Encode, input: &mut Input, settings: &Settings) -> Outcome<Vec<u8>> {
    let given = args.schema.as_ref().map(|path| schemas::load(path, settings)).transpose()?;
    let options = with_effort(args, given.as_ref(), settings)?;
    let schema = match given {
        Some(schema) => schema,
        None => infer_whole(input, settings)?,
    };
    records::expect_json(input)?;
    let mut reader = ValueReader::new(&schema, &settings.registry).with_limits(settings.limits());
    let value = records::open(input, Some(JsonShape::Document), settings)
        .and_then(|mut records| records.next_value(&mut reader));
    input.progress.clear();
    let value = value.about(&input.name)?.unwrap_or_default();
    Encoder::<Value>::with_options(&schema, &options)
        .and_then(|encoder| encoder.encode_to_vec(&value))
        .about(&input.name)
}

/// The options, with `--effort` if there are columns for it to apply to.
fn with_effort(args: &Encode, schema: Option<&Schema>, settings: &Settings) -> Outcome<Options> {
    let has_columns = args.layout == Some(args::Layout::Columns) || schema.is_some_and(holds_columns);
    let effort = match args.effort {
        Some(_) if !has_columns => {
            return Err(Failure::usage(
                "--effort needs --layout columns, or a --schema with an array stored by column",
            ));
        }
        Some(args::Effort::Compact) => Effort::Compact,
        Some(args::Effort::Fast) | None => Effort::Fast,
    };
    Ok(settings.options.clone().with_effort(effort))
}

fn holds_columns(schema: &Schema) -> bool {
    schema.view().reachable().any(|ty| matches!(ty.kind(), TypeKind::Array { layout: ArrayLayout::Columns, .. }))
}
