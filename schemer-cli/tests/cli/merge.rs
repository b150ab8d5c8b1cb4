use schemer_core::file::{Reader, WriteOptions, Writer};
use schemer_core::prelude::*;

use crate::sandbox::{INT, Sandbox, assert_contains, many_lines, object_schema};

#[test]
fn parts_and_files_become_one_part_with_the_same_json() {
    let sandbox = Sandbox::with_file("{\"a\":1,\"b\":null}\n{\"a\":2,\"b\":\"x\"}");
    sandbox.pipe("encode --append -o f", r#"{"a":"3"}"#).ok();
    sandbox.pipe("encode -o g", r#"[{"a":NaN},{"a":1.00000000000000000001,"c":[]}]"#).ok();
    for flags in ["", "--layout columns --effort compact -c zstd"] {
        sandbox.run(&format!("merge f g -o all {flags}")).ok();
        assert_eq!(sandbox.run("decode all").ok(), sandbox.run("decode f g").ok());
        assert_contains(&sandbox.run("inspect all").ok(), "and 1 part\n");
    }
}

#[test]
fn the_result_is_stored_as_the_first_file_is_unless_told_otherwise() {
    let sandbox = Sandbox::new();
    sandbox.pipe("encode --layout columns -c zstd -o f", many_lines()).ok();
    for (flags, stored) in
        [("", "columns  zstd"), ("-c lz4", "columns  lz4"), ("--layout rows -c none", "rows     none")]
    {
        sandbox.run(&format!("merge f f -o all {flags}")).ok();
        assert_contains(&sandbox.run("inspect all").ok(), stored);
        assert_eq!(sandbox.run("count all").ok(), "6000");
    }
}

#[test]
fn the_files_of_two_versions_of_a_program_lose_no_field() -> schemer_core::Result<()> {
    #[derive(Schemer)]
    struct Old {
        id: u8,
        fax: String,
    }
    #[derive(Schemer)]
    struct New {
        id: i64,
        mail: String,
    }
    #[derive(Schemer, Debug, PartialEq)]
    struct Both {
        id: i64,
        fax: Option<String>,
        mail: Option<String>,
    }
    let sandbox = Sandbox::new();
    let mut old = Writer::create_with(sandbox.path("old"), &WriteOptions::new().with_metadata("owner", "sales"))?;
    old.write(&Old { id: 1, fax: "f".into() })?;
    old.finish()?;
    let mut new = Writer::create(sandbox.path("new"))?;
    new.write(&New { id: -2, mail: "m".into() })?;
    new.finish()?;

    sandbox.run("merge old new -o all").ok();
    assert_eq!(sandbox.run("decode all").ok(), r#"[{"id":1,"fax":"f"},{"id":-2,"mail":"m"}]"#);
    assert_contains(&sandbox.run("inspect all").ok(), "owner: sales");
    assert_eq!(
        Reader::open(sandbox.path("all"))?.collect::<Result<Vec<Both>, _>>()?,
        [Both { id: 1, fax: Some("f".into()), mail: None }, Both { id: -2, fax: None, mail: Some("m".into()) }]
    );
    sandbox.run("merge all --schema new -o lossy").fails(1, "would not keep every value");
    Ok(())
}

#[test]
fn nothing_is_written_if_a_value_would_be_lost() {
    let sandbox = Sandbox::with_file(r#"{"a":1,"b":2}"#);
    sandbox.write("s", object_schema(&[("a", INT)]));
    sandbox.run("merge f --schema s -o out").fails(1, "b");
    let file = sandbox.read("f");
    sandbox.write("cut", &file[..file.len() / 2]);
    sandbox.run("merge f cut -o out").fails(1, "cut: ");
    assert_eq!(sandbox.names(), ["cut", "f", "s"]);
}
