//! `schemer encode`.

mod append;
mod file;

use schemer_core::__internal::json::refuse_builtin_types;
use schemer_core::{Encoder, Schema, Value};
use schemer_formats::{coda, display, go, orient};

use crate::args::{Compression, Encode, Format};
use crate::failure::{About, Outcome};
use crate::input::Inputs;
use crate::json::{JsonInputs, explain_text};
use crate::output::{Content, Output};
use crate::schemas;
use crate::settings::Settings;
use crate::storage::Storage;

pub fn run(args: &Encode, settings: &Settings) -> Outcome {
    use Format::{Coda, CodaFlat, Display, File, Go, Orient, Raw};
    args.format.allow(&[
        ("--schema", args.schema.is_some(), &[File, Raw, Go]),
        ("-c", args.storage.compression.is_some(), &[File, Display]),
        ("--level", args.storage.level.is_some(), &[File]),
        ("--layout", args.storage.layout.is_some(), &[File]),
        ("--effort", args.storage.effort.is_some(), &[File, Raw]),
        ("--append", args.append, &[File]),
        ("--properties", args.properties.is_some(), &[Orient]),
    ])?;
    args.json.allow_for(args.format)?;
    let inputs = Inputs::open(&args.json.inputs, settings)?;
    let load = || args.schema.as_ref().map(|path| schemas::load(path, settings)).transpose();
    if args.format == File {
        let json = JsonInputs::new(inputs, &args.json, settings);
        return match args.to.output.as_ref().filter(|_| args.append) {
            Some(path) => append::run(path, args, load()?, json, settings),
            None => file::create(args, load()?, json, settings),
        };
    }
    let content = if args.format == Display { Content::Text } else { Content::Binary };
    let output = Output::open(args.to.output.as_deref(), content, &inputs.ids)?;
    let name = inputs.ids[0].name.clone();
    let mut json = JsonInputs::of_documents(inputs, &args.json, settings);
    let options = &settings.options;
    let convert = |json: &mut JsonInputs<'_>, from_json: &dyn Fn(&str) -> schemer_core::Result<Vec<u8>>| {
        let text = json.text()?;
        explain_text(from_json(&text), &text, &name)
    };
    let bytes = match args.format {
        File | Raw => raw(args, load()?, &mut json, settings)?,
        Go => {
            let schema = match &args.schema {
                Some(path) => schemas::load_go(path, settings)?,
                None => infer_go(&mut json, settings)?,
            };
            convert(&mut json, &|text| go::from_json_with(text, &schema, options))?
        }
        Display => {
            let compression = match args.storage.compression {
                None | Some(Compression::None) => display::Compression::None,
                Some(Compression::Lz4) => display::Compression::Lz4,
                Some(Compression::Zstd) => display::Compression::Zstd,
                Some(Compression::Brotli) => display::Compression::Brotli,
            };
            convert(&mut json, &|text| Ok((display::from_json_with(text, compression, options)? + "\n").into()))?
        }
        Coda | CodaFlat => convert(&mut json, &|text| coda::from_json_with(text, args.format.coda_layout(), options))?,
        Orient => {
            let properties = schemas::load_properties(args.properties.as_deref(), settings)?;
            convert(&mut json, &|text| orient::from_json_with(text, &properties, options))?
        }
    };
    output.finish_with(&bytes)?;
    if matches!(args.format, Raw | Go) && args.schema.is_none() {
        settings.note(format_args!("decoding needs the schema, which `schemer infer --format {}` prints", args.format));
    }
    Ok(())
}

pub fn infer_go(json: &mut JsonInputs<'_>, settings: &Settings) -> Outcome<go::Schema> {
    let schema = json.infer()?;
    refuse_builtin_types(&schema)
        .and_then(|()| go::Schema::with_options(&schema, &settings.options))
        .about(&json.inputs.ids[0].name)
        .map_err(|failure| failure.hint("no Go schema keeps this JSON exactly; write one for --schema"))
}

fn raw(args: &Encode, given: Option<Schema>, json: &mut JsonInputs<'_>, settings: &Settings) -> Outcome<Vec<u8>> {
    let options = Storage::DEFAULT.with_flags(&args.storage, given.as_ref())?.options(settings);
    let schema = given.map_or_else(|| json.infer(), Ok)?;
    let mut values = settings.value_reader(&schema);
    let mut bytes = Vec::new();
    json.each("encoding", |records, _| {
        let value = records.next_value(&mut values)?.unwrap_or_default();
        bytes = Encoder::<Value>::with_options(&schema, &options)?.encode_to_vec(&value)?;
        Ok(Ok(()))
    })?;
    Ok(bytes)
}
