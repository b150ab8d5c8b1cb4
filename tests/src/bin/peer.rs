//! The Rust side of the TypeScript library's tests. It answers each line of JSON on its input with a line of its own.

use std::io::{self, BufRead, Write};

use schemer_core::stream::{self, StreamOptions};
use schemer_core::{Decoder, Effort, Encoder, Error, Options, Registry, Result, Schema, Value};
use schemer_tests::random::Source;
use serde_json::{Value as Json, json};

fn main() -> io::Result<()> {
    let mut output = io::BufWriter::new(io::stdout().lock());
    let hooks = schemer_hooks::registry();
    for line in io::stdin().lock().lines() {
        let request: Json = serde_json::from_str(&line?)?;
        writeln!(output, "{}", answer(&request, &hooks).unwrap_or_else(|error| failure("error", &error)))?;
    }
    output.flush()
}

fn failure(stage: &str, error: &Error) -> Json {
    json!({ stage: format!("{:?}", error.kind()), "path": error.path(), "offset": error.offset(), "message": error.to_string() })
}

fn answer(request: &Json, hooks: &Registry) -> Result<Json> {
    let text = |key: &str| request[key].as_str().unwrap_or_else(|| panic!("the request has no `{key}`"));
    let schema = |key: &str| Schema::from_json(text(key));
    let bytes = || hex::decode(text("hex")).expect("the request has hex");
    let mut source = Source::from_seed(request["seed"].as_u64().unwrap_or_default());
    Ok(match text("ask") {
        "schemas" => {
            let writer = source.schema();
            json!({ "writer": writer.to_json(), "reader": source.changed(&writer).to_json() })
        }
        "schema" => {
            let schema = schema("schema")?;
            json!({ "json": schema.to_json(), "hex": hex::encode(schema.to_bytes()), "fingerprint": schema.fingerprint().to_string() })
        }
        "value" => {
            let schema = schema("schema")?;
            let effort = if source.one_in(2) { Effort::Compact } else { Effort::Fast };
            let Some(value) = source.value(&schema) else {
                return Ok(json!({}));
            };
            let bytes =
                Encoder::<Value>::with_options(&schema, &Options::new().with_effort(effort))?.encode_to_vec(&value)?;
            json!({ "hex": hex::encode(&bytes), "damaged": hex::encode(source.damaged(&bytes)) })
        }
        "read" => {
            let reader = schema("reader")?;
            let value = match Decoder::with_reader(&schema("writer")?, &reader, &Options::new()) {
                Ok(decoder) => decoder.decode(&bytes())?,
                Err(error) => return Ok(failure("refused", &error)),
            };
            let registry = if request["hooks"] == true { hooks } else { &Registry::new() };
            let again = Encoder::<Value>::new(&reader)?.encode_to_vec(&value).ok().map(hex::encode);
            json!({ "hex": again, "json": value.to_json(&reader, registry).ok() })
        }
        "infer" => {
            let (schema, _) = schemer_tests::infer_records(text("records").as_bytes())?;
            json!({ "schema": schema.to_json() })
        }
        "write" => {
            let schema = schema("schema")?;
            let value = Value::from_json(text("json"), &schema, hooks)?;
            json!({ "hex": hex::encode(Encoder::<Value>::new(&schema)?.encode_to_vec(&value)?) })
        }
        // Reads a stream of strings that opens with its schema, and writes it again.
        "frames" => {
            let options = StreamOptions::new().with_schema_frame(true);
            let mut writer = stream::Writer::with_options(Vec::new(), &options)?;
            for text in stream::Reader::<String, _>::with_options(&bytes()[..], &options)? {
                writer.write(&text?)?;
            }
            json!({ "hex": hex::encode(writer.finish()?) })
        }
        other => panic!("there is no request named {other}"),
    })
}
