//! Reading schemas, and the commands that are about them: `infer`, `schema` and `check`.

use std::collections::BTreeSet;
use std::fmt::Write as _;
use std::path::Path;

use schemer_core::__internal::json::{Json, JsonWriter, decode_text, write_schema};
use schemer_core::file::{Entry, Part, Scanner};
use schemer_core::{Compatibility, Error, Result, Schema, Verdict};
use schemer_formats::{go, orient};

use crate::args::{self, Check, Format, Infer, InferFormat, SchemaFormat};
use crate::failure::{About, Failure, Outcome};
use crate::input::{Input, Inputs};
use crate::json::JsonInputs;
use crate::output::{Content, Output, print_verdict};
use crate::settings::Settings;
use crate::{encode, sniff};

/// The parts of a Schemer file.
pub struct FileParts {
    /// At least one.
    pub parts: Vec<Part>,
    /// The first fault, which may have hidden a part.
    pub damage: Option<Error>,
}

impl FileParts {
    pub fn scan(input: &mut Input, settings: &Settings) -> Outcome<Self> {
        let name = input.name.clone();
        let mut parts = Vec::new();
        let mut damage = None;
        for entry in Scanner::with_options(&mut *input, &settings.options) {
            match entry.about(&name)? {
                Entry::Part(part, _) => parts.push(part),
                Entry::Damage(found) if damage.is_none() => damage = Some(found.error),
                _ => {}
            }
        }
        input.progress.clear();
        match damage {
            Some(error) if parts.is_empty() => Err(error).about(&name),
            None if parts.is_empty() => Err(Failure::data(format!("{name}: the file holds no schema"))),
            damage => Ok(Self { parts, damage }),
        }
    }

    pub fn schemas(&self) -> Vec<Schema> {
        self.parts.iter().map(Part::schema).cloned().collect()
    }
}

/// What an argument that names a schema holds.
enum SchemaSource {
    /// At least one.
    File(Vec<Schema>),
    Bytes(Vec<u8>),
}

impl SchemaSource {
    fn read(input: &mut Input, settings: &Settings) -> Outcome<Self> {
        if input.is_schemer_file()? {
            let parts = FileParts::scan(input, settings)?;
            if let Some(error) = &parts.damage {
                settings.note(format_args!("the file is damaged, and a schema may be lost: {error}"));
            }
            return Ok(Self::File(parts.schemas()));
        }
        match input.read_all()? {
            bytes if bytes.is_empty() => Err(Failure::data(format!("{}: empty, not a schema", input.name))),
            bytes => Ok(Self::Bytes(bytes)),
        }
    }

    /// Runs `convert`. If that fails on what is no schema of ours, the failure says what it is.
    fn convert<T>(self, name: &str, convert: impl FnOnce(Self) -> Result<T>) -> Outcome<T> {
        let Self::Bytes(bytes) = &self else {
            return convert(self).about(name);
        };
        convert(Self::Bytes(bytes.clone())).about(name).map_err(|failure| {
            let other = match Json::from_bytes(bytes) {
                Ok(json) => sniff::other_schema(&json),
                Err(_) => sniff::other_format(bytes),
            };
            other.map_or(failure, |other| {
                Failure::data(format!("{name}: it looks like {other}, not a Schemer schema"))
                    .hint("`schemer infer` prints a Schemer schema for some JSON records")
            })
        })
    }

    fn into_all(self, settings: &Settings) -> Result<Vec<Schema>> {
        match self {
            Self::File(schemas) => Ok(schemas),
            Self::Bytes(bytes) => {
                let binary = Schema::from_bytes_with(&bytes, &settings.options);
                Ok(vec![or_json(binary, &bytes, Schema::from_json)?])
            }
        }
    }

    fn into_last(self, settings: &Settings) -> Result<Schema> {
        Ok(self.into_all(settings)?.pop().expect("a source has a schema"))
    }

    fn into_go(self, settings: &Settings) -> Result<go::Schema> {
        let options = &settings.options;
        match self {
            Self::Bytes(bytes) => or_json(go::Schema::from_bytes_with(&bytes, options), &bytes, go::Schema::from_json),
            file => go::Schema::with_options(&file.into_last(settings)?, options),
        }
    }
}

/// Tries JSON where the binary form has failed and the bytes look like text. The binary form goes
/// first, since whitespace and zeros are type bytes too.
fn or_json<T>(binary: Result<T>, bytes: &[u8], from_json: impl Fn(&str) -> Result<T>) -> Result<T> {
    // Whitespace, the zero bytes of UTF-16 and UTF-32, and the bytes of a byte-order mark.
    let is_lead_in = |byte: &u8| matches!(byte, 0 | b'\t'..=b'\r' | b' ' | 0xbb | 0xbf | 0xef | 0xfe | 0xff);
    let first = bytes.iter().find(|byte| !is_lead_in(byte));
    let is_text = first.is_none_or(|byte| matches!(byte, b'@'..=b'~' | b'"' | b'/' | b'#'));
    match binary {
        Err(_) if is_text => from_json(&decode_text(bytes)?),
        binary => binary,
    }
}

fn load_as<T>(
    path: &Path,
    settings: &Settings,
    convert: impl FnOnce(SchemaSource, &Settings) -> Result<T>,
) -> Outcome<T> {
    let mut input = Input::open(Some(path), settings)?;
    SchemaSource::read(&mut input, settings)?.convert(&input.name, |source| convert(source, settings))
}

/// Like [`load`], from an input that is open.
pub fn read(input: &mut Input, settings: &Settings) -> Outcome<Schema> {
    SchemaSource::read(input, settings)?.convert(&input.name, |source| source.into_last(settings))
}

/// Every schema of a Schemer file, or else the one that `path` holds in `format`.
pub fn load_all_in(format: SchemaFormat, path: &Path, settings: &Settings) -> Outcome<Vec<Schema>> {
    load_as(path, settings, |source, settings| match (format, source) {
        (SchemaFormat::Go, source @ SchemaSource::Bytes(_)) => Ok(vec![source.into_go(settings)?.as_schemer().clone()]),
        (_, source) => source.into_all(settings),
    })
}

/// Like [`load`], in either form.
pub fn load_in(format: SchemaFormat, path: &Path, settings: &Settings) -> Outcome<Schema> {
    Ok(load_all_in(format, path, settings)?.pop().expect("a source has a schema"))
}

/// A schema in JSON or binary, or the last one of a Schemer file.
pub fn load(path: &Path, settings: &Settings) -> Outcome<Schema> {
    read(&mut Input::open(Some(path), settings)?, settings)
}

pub fn load_go(path: &Path, settings: &Settings) -> Outcome<go::Schema> {
    load_as(path, settings, SchemaSource::into_go)
}

/// Like [`load`], but JSON may also be in the Go library's form.
pub fn load_reader_for_go(path: &Path, settings: &Settings) -> Outcome<Schema> {
    load_as(path, settings, |source, settings| match source {
        SchemaSource::Bytes(bytes) => or_json(Schema::from_bytes_with(&bytes, &settings.options), &bytes, |text| {
            Schema::from_json(text).or_else(|_| Ok(go::Schema::from_json(text)?.as_schemer().clone()))
        }),
        file => file.into_last(settings),
    })
}

pub fn load_properties(path: Option<&Path>, settings: &Settings) -> Outcome<orient::Properties> {
    if path.is_none() {
        return Ok(orient::Properties::new());
    }
    let mut input = Input::open(path, settings)?;
    orient::Properties::from_json(&input.read_text()?).about(&input.name)
}

fn to_json(schema: &Schema) -> Vec<u8> {
    let mut out = JsonWriter::new(true);
    write_schema(schema, &mut out);
    (out.into_string() + "\n").into_bytes()
}

fn to_go_json(schema: &go::Schema) -> Result<Vec<u8>> {
    Ok(format!("{:#}\n", Json::parse(&schema.to_json())?).into_bytes())
}

pub fn infer(args: &Infer, settings: &Settings) -> Outcome {
    args.json.allow_for(match args.format {
        InferFormat::File => Format::File,
        InferFormat::Raw => Format::Raw,
        InferFormat::Go => Format::Go,
    })?;
    let inputs = Inputs::open(&args.json.inputs, settings)?;
    let output = Output::open(args.to.output.as_deref(), Content::Text, &inputs.ids)?;
    let documents = |inputs| JsonInputs::of_documents(inputs, &args.json, settings);
    let json = match args.format {
        InferFormat::File => to_json(&JsonInputs::new(inputs, &args.json, settings).infer_only()?),
        InferFormat::Raw => to_json(&documents(inputs).infer_only()?),
        InferFormat::Go => to_go_json(&encode::infer_go(&mut documents(inputs), settings)?).about("the schema")?,
    };
    output.finish_with(&json)
}

pub fn print(args: &args::Schema, settings: &Settings) -> Outcome {
    let mut input = Input::open(args.input.as_deref(), settings)?;
    let content = if args.binary { Content::Binary } else { Content::Text };
    let output = Output::open(args.to.output.as_deref(), content, &[input.id()])?;
    let mut source = SchemaSource::read(&mut input, settings)?;
    match (&mut source, args.part.map(|part| part as usize)) {
        (SchemaSource::Bytes(_), Some(_)) => {
            return Err(Failure::usage("--part applies only to a Schemer file"));
        }
        (SchemaSource::File(schemas), Some(part)) if part > schemas.len() => {
            return Err(Failure::usage(format!("--part: the file's last part is {}", schemas.len())));
        }
        (SchemaSource::File(schemas), Some(part)) => schemas.truncate(part),
        (SchemaSource::File(schemas), None) if schemas.iter().any(|schema| *schema != schemas[0]) => {
            settings.note(format_args!(
                "the schema changes within the file; this is the last of {} parts, and --part picks another",
                schemas.len()
            ));
        }
        (_, None) => {}
    }
    let bytes = source.convert(&input.name, |source| {
        if args.format.is_some() {
            source.into_go(settings).and_then(|schema| match content {
                Content::Binary => Ok(schema.to_bytes()),
                Content::Text => to_go_json(&schema),
            })
        } else {
            source.into_last(settings).map(|schema| match content {
                Content::Binary => schema.to_bytes(),
                Content::Text if args.fingerprint => format!("{}\n", schema.fingerprint()).into_bytes(),
                Content::Text => to_json(&schema),
            })
        }
    });
    output.finish_with(&bytes?)
}

pub fn check(args: &Check, settings: &Settings) -> Outcome {
    let writers = load_all_in(args.format, &args.writer, settings)?;
    let reader = load_in(args.format, &args.reader, settings)?;
    let options = settings.options.clone().with_weak(args.weak);
    let mut seen = BTreeSet::new();
    let distinct: Vec<_> = (1..).zip(&writers).filter(|(_, writer)| seen.insert(writer.fingerprint())).collect();
    let mut report = String::new();
    let mut worst = Verdict::Always;
    for (part, writer) in &distinct {
        let found = Compatibility::check_with(writer, &reader, &options).about("the schemas")?;
        worst = worst.max(found.verdict());
        let _ = match distinct.len() {
            1 => writeln!(report, "{found}"),
            _ => writeln!(report, "part {part}: {found}"),
        };
    }
    print_verdict(&report, worst == Verdict::Always)
}
