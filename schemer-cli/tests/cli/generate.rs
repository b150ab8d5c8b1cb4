//! `schemer gen`. The types that it prints are compiled, in a program that reads their data.

use std::fmt::Write as _;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use schemer_core::file::{WriteOptions, Writer};
use schemer_tests::random::Source;

use crate::sandbox::Sandbox;

#[test]
fn the_types_are_those_that_a_user_would_write() {
    let sandbox =
        Sandbox::with_file(r#"[{"id":1,"userName":"a","geo":{"lat":1.5},"type":[true]},{"id":-2,"geo":null}]"#);
    let code = sandbox.run("gen --lang rust f --name Visit").ok();
    let expected = r#"
#[derive(schemer_core::Schemer, Clone, Debug, PartialEq)]
pub struct Visit {
    pub id: i64,
    #[schemer(rename = "userName")]
    pub user_name: Option<String>,
    pub geo: Option<Geo>,
    #[schemer(rename = "type")]
    pub type_: Option<Vec<bool>>,
}

#[derive(schemer_core::Schemer, Clone, Debug, PartialEq)]
pub struct Geo {
    pub lat: f64,
}"#;
    assert_eq!(code.split_once('\n').unwrap().1, expected);
    sandbox.run("gen --lang rust f --name Option").fails(2, "Rust does not use");
}

const AWKWARD_JSON: [&str; 9] = [
    r#"{"":1,"a b":2,"a_b":3,"A-B":4,"1":5,"self":6,"Self":{"crate":7},"_":8,"é🦀":{"日本":9},"string":{"vec":{}}}"#,
    r#"{"\"]}; compile_error!(); //":{"\n*/\r\u202e\\":1},"{x}":{"\u0000":"\u001b[2J"},"record":{"record":{"a":1}}}"#,
    r#"[{"a":1},{"a":"x"},{"a":[1,{"b":null}]},{"a":{"c":true}},{"a":null},{}]"#,
    r#"[{"n":1,"d":0.1234567890123456789,"f":NaN},{"n":1.0,"d":1,"f":1}]"#,
    r#"[{"some":null},{"some":{"some":1}},{"some":{"0":1}}]"#,
    r#"[{"big":340282366920938463463374607431768211456,"wide":18446744073709551616,"low":-1}]"#,
    "[[1],[],[null]]",
    r#"[1,"x",null]"#,
    "[null]",
];

/// Schemas that inference never gives, each with some records.
const AWKWARD_SCHEMAS: [(&str, &str); 2] = [
    (
        r#"{"type":"object","id":"Tree","doc":"*/ ```\nfn","fields":[
            {"name":["next","was"],"type":"ref","id":"Tree","nullable":true},
            {"name":"kids","type":"array","element":{"type":"ref","id":"Tree"}}]}"#,
        r#"{"next":{"kids":[]},"kids":[{"kids":[]}]}"#,
    ),
    (
        r#"{"type":"object","key":{"type":"enum","values":{"":0,"a b":1,"AB":2,"Self":3},"fallback":""},
            "value":{"type":"union","cases":[{"name":"x","type":"complex","bits":64},{"name":"X","type":"schema"}]}}"#,
        r#"{"a b":{"x":[1,2]},"Self":{"X":{"type":"bool"}}}"#,
    ),
];

/// Reads a file as a type, and checks that the schema of the file gets every value back from it.
const CHECK: &str = r#"
use schemer_core::file::Reader;
use schemer_core::{Decode, Encode, Value};

fn check<T: Encode + for<'de> Decode<'de> + Send + 'static>(path: &str) {
    let typed = Reader::<T>::open(path).unwrap_or_else(|error| panic!("{path}: {error}"));
    let mut count = 0;
    for (typed, dynamic) in typed.zip(Reader::<Value>::open(path).unwrap()) {
        let typed = typed.unwrap_or_else(|error| panic!("{path}: {error}"));
        assert!(leaves(&typed.to_value().unwrap()) == leaves(&dynamic.unwrap()), "{path}: a value differs");
        count += 1;
    }
    assert!(count > 0, "{path}");
}

/// The scalars of a value, whatever wraps them.
fn leaves(value: &Value) -> Vec<String> {
    let mut all: Vec<String> = match value {
        Value::Null => Vec::new(),
        Value::Array(items) => items.iter().flat_map(leaves).collect(),
        Value::Bytes(bytes) => bytes.iter().flat_map(|byte| leaves(&Value::from(*byte))).collect(),
        Value::Object(fields) => fields.iter().flat_map(|(_, field)| leaves(field)).collect(),
        Value::Map(entries) => entries.iter().flat_map(|(key, item)| [key, item]).flat_map(leaves).collect(),
        Value::Typed(_, inner) => leaves(inner),
        Value::Case(name, data) => [vec![name.to_string()], leaves(data)].concat(),
        Value::Enum(name) => vec![name.to_string()],
        scalar => vec![format!("{scalar:?}")],
    };
    all.sort();
    all
}
"#;

/// Makes a file for each thing that types are generated from, and gives their names.
fn write_files(sandbox: &Sandbox) -> Vec<String> {
    let mut names = Vec::new();
    let mut next_name = || {
        names.push(format!("f{}", names.len()));
        names[names.len() - 1].clone()
    };
    let deep = format!("{}1{}", "{\"a\":[".repeat(100), "]}".repeat(100));
    let public = env::var_os("SCHEMER_DATA").into_iter().flat_map(|folder| fs::read_dir(folder).unwrap());
    let public = public.map(|entry| entry.unwrap().path()).filter(|path| path.extension() == Some("json".as_ref()));
    let public = public.map(|path| fs::read_to_string(path).unwrap());
    for json in AWKWARD_JSON.map(String::from).into_iter().chain([deep]).chain(public) {
        sandbox.pipe(&format!("encode -o {}", next_name()), json).ok();
    }
    for (schema, json) in AWKWARD_SCHEMAS {
        sandbox.write("schema", schema);
        sandbox.pipe(&format!("encode --schema schema -o {}", next_name()), json).ok();
    }
    for seed in 0..80 {
        let mut source = Source::from_seed(seed);
        let schema = source.schema();
        if let Some(value) = source.value(&schema) {
            let options = WriteOptions::new().with_schema(&schema);
            let mut writer = Writer::create_with(sandbox.path(&next_name()), &options).unwrap();
            writer.write(&value).unwrap();
            writer.finish().unwrap();
        }
    }
    names
}

#[test]
fn the_types_compile_without_a_warning_and_read_their_data() {
    let sandbox = Sandbox::new();
    let (mut modules, mut calls) = (String::new(), String::new());
    for name in write_files(&sandbox) {
        sandbox.run(&format!("gen --lang rust {name} -o of_{name}.rs")).ok();
        let schema = sandbox.run(&format!("schema {name}")).ok();
        sandbox.pipe(&format!("gen --lang rust -o of_{name}_schema.rs"), schema).ok();
        // The two differ only in the width of integers, so a few are enough.
        for module in
            [format!("of_{name}"), format!("of_{name}_schema")].iter().take(if name.len() == 2 { 2 } else { 1 })
        {
            writeln!(modules, "pub mod {module};").unwrap();
            writeln!(calls, "check::<{module}::Record>({name:?});").unwrap();
        }
    }
    sandbox.write("main.rs", format!("#![deny(warnings)]\n{modules}{CHECK}\nfn main() {{\n{calls}}}\n"));

    let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let manifest = format!(
        "[package]\nname = 'generated'\nedition = '2024'\n[workspace]\n[[bin]]\nname = 'generated'\npath = 'main.rs'\n\
         [dependencies]\nschemer-core = {{ path = '{}' }}\n[profile.dev]\ndebug = false\nincremental = false\n",
        workspace.join("schemer-core").display()
    );
    sandbox.write("Cargo.toml", manifest);
    sandbox.write("Cargo.lock", fs::read(workspace.join("Cargo.lock")).unwrap());
    let output = Command::new(env!("CARGO"))
        .args(["run", "--quiet", "--offline", "--target-dir", concat!(env!("CARGO_TARGET_TMPDIR"), "/generated")])
        .current_dir(sandbox.path(""))
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}
