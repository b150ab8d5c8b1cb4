use crate::sandbox::{INT, STRING, Sandbox, object_schema};

#[test]
fn paths_follow_the_json_whatever_schema_was_inferred() {
    let by_id: Vec<_> = (0..20).map(|id| format!(r#""{id}":{{"x":{id},"y":0}}"#)).collect();
    let map = format!(r#"{{"m":{{{}}}}}"#, by_id.join(","));
    let sandbox = Sandbox::new();
    for (json, fields, expected) in [
        (r#"{"a":1,"b":{"c":2,"d":3},"e":4}"#, "b.c,a", r#"{"b":{"c":2},"a":1}"#),
        (r#"{"b":{"c":2,"d":3}}"#, "b.c,b", r#"{"b":{"c":2,"d":3}}"#),
        (r#"{"b":[[{"c":2,"d":3}],[]]}"#, "b.d", r#"{"b":[[{"d":3}],[]]}"#),
        (r#"[{"b":{"c":2,"d":3}},{}]"#, "b.c", r#"[{"b":{"c":2}},{}]"#),
        (r#"[{"b":{"c":2,"d":3}},{},{"b":null}]"#, "b.c", r#"[{"b":{"c":2}},{},{"b":null}]"#),
        (r#"[{"b":{"c":2,"d":3}},{"b":7}]"#, "b.c", r#"[{"b":{"c":2}},{"b":7}]"#),
        (r#"{"a":{"b":1},"a.b":2,"c,d":3}"#, r"a.b,c\,d", r#"{"a.b":2,"c,d":3}"#),
        (r#"{"a":1,"A":2}"#, "A", r#"{"A":2}"#),
        (&map, "m.7.x,m.9", r#"{"m":{"7":{"x":7},"9":{"x":9,"y":0}}}"#),
    ] {
        for layout in ["rows", "columns"] {
            let file = sandbox.pipe(&format!("encode --layout {layout}"), json).bytes();
            assert_eq!(sandbox.pipe(&format!("decode --fields {fields}"), file).ok(), expected);
        }
    }
}

#[test]
fn a_field_must_be_in_some_part() {
    let sandbox = Sandbox::with_file(r#"[{"name":"a"}]"#);
    sandbox.pipe("encode --append -o f", r#"{"name":"b","age":3}"#).ok();
    assert_eq!(sandbox.pipe("decode --fields age", sandbox.read("f")).ok(), r#"[{},{"age":3}]"#);
    let run = sandbox.run("decode f --fields nmae").fails(1, "nearest known one is `name`");
    assert_eq!(run.stdout(), "");
    sandbox.run("decode f --fields name.first").fails(1, "name.first: no such field");
}

#[test]
fn a_recursive_type_is_narrowed_only_along_the_path() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "s",
        r#"{"type":"object","id":"Dir","fields":[{"name":"name","type":"string"},
        {"name":"kids","type":"array","element":{"type":"ref","id":"Dir"}}]}"#,
    );
    sandbox
        .pipe("encode --schema s -o f", r#"{"name":"a","kids":[{"name":"b","kids":[{"name":"c","kids":[]}]}]}"#)
        .ok();
    assert_eq!(sandbox.run("decode f --fields kids.name").ok(), r#"{"kids":[{"name":"b"}]}"#);
    assert_eq!(sandbox.run("decode f --fields kids.kids").ok(), r#"{"kids":[{"kids":[{"name":"c","kids":[]}]}]}"#);
}

#[test]
fn a_reader_resolves_and_fields_narrow_it() {
    let sandbox = Sandbox::with_file(r#"{"a":"7","b":1}"#);
    let point =
        r#""type":"object","default":{"x":1,"y":2},"fields":[{"name":"x","type":"int"},{"name":"y","type":"int"}]"#;
    sandbox.write("r", object_schema(&[("a", INT), ("b", STRING), ("at", point)]));
    assert_eq!(sandbox.run("decode f --reader r").fails(1, "a: ").stdout(), "");
    assert_eq!(sandbox.run("decode f --reader r --weak").ok(), r#"{"a":7,"b":"1","at":{"x":1,"y":2}}"#);
    assert_eq!(sandbox.run("decode f --reader r --fields at.y").ok(), r#"{"at":{"y":2}}"#);
}
