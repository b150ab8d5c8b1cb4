use schemer_core::{Case, ErrorKind, Field, Registry, Result, Schema, Value, uuid};

use crate::{hex, schema, vectors};

fn object<const N: usize>(fields: [(&str, Schema); N]) -> Result<Schema> {
    Schema::object(fields.map(|(name, schema)| Field::new(name, schema)))
}

#[test]
fn constructors_give_the_vectors_bytes() -> Result<()> {
    let (uint, string) = (Schema::uint, Schema::string);
    let point = object([("x", Schema::int()), ("y", Schema::int())])?.with_id("P");
    let colours = [
        Case::unit("blue").with_number(300),
        Case::unit("red").with_number(-1),
        Case::unit("green").with_number(5).with_alias("lime"),
    ];
    let shapes = [
        Case::unit("Empty"),
        Case::new("Circle", Schema::f32()),
        Case::new("Rect", object([("w", uint()), ("filled", Schema::bool())])?),
        Case::new("Label", string().nullable()),
    ];
    let link = |link: Schema| object([("v", uint()), ("next", link.nullable())]);
    let uuid = uuid!("00112233-4455-8677-8899-aabbccddeeff");
    let vectors = vectors();
    for (name, built) in [
        ("i256", Schema::fixed_int(256)?),
        ("u16", Schema::fixed_uint(16)?),
        ("nullable f64", Schema::f64().nullable()),
        ("complex64", Schema::complex_f32()),
        ("complex128", Schema::complex_f64()),
        ("fixed string", Schema::fixed_string(5)),
        ("variant", Schema::variant()),
        ("array", Schema::array(uint())?),
        ("fixed array", Schema::fixed_array(Schema::f32(), 2)?),
        ("blocks", Schema::block_array(uint())?),
        ("map", Schema::map(string(), uint().nullable())?),
        ("nullable map in blocks", Schema::block_map(string(), uint())?.nullable()),
        ("enum", Schema::enumeration(colours)?),
        ("union", Schema::union(shapes)?),
        ("custom type", Schema::custom(uuid, uint().nullable())?),
        ("recursive list", Schema::recursive("Link", link)?),
        ("repeated type", object([("a", point.clone().nullable()), ("b", point)])?),
    ] {
        let vector = vectors.iter().find(|it| it.get("name").unwrap().as_str() == Some(name));
        let expected = vector.unwrap().get("schema_hex").unwrap().as_str();
        assert_eq!(Some(&*hex(&built.to_bytes())), expected, "{name}");
    }
    assert_eq!(hex(&Schema::column_array(Schema::schema_value())?.to_bytes()), "272d");
    Ok(())
}

#[test]
fn invalid_schemas_cannot_be_built() -> Result<()> {
    let last = Case::unit("a").with_number(i128::MAX);
    for built in [
        Schema::fixed_uint(24),
        Schema::fixed_int(8)?.with_range(0..=1),
        Schema::uint().with_range(-1..=1),
        Schema::string().with_range(0..=1),
        Schema::bool().with_fallback("a"),
        Schema::enumeration(["a"])?.with_fallback("b"),
        Schema::enumeration(["a", "a"]),
        Schema::enumeration([Case::unit("a"), Case::unit("b").with_number(0)]),
        Schema::enumeration([last.clone(), Case::unit("b")]),
        Schema::enumeration([Case::new("a", Schema::bool())]),
        Schema::union([last]),
        Schema::union([Case::new("a", Schema::bool())])?.with_fallback("a"),
        Schema::object([Field::new("a", Schema::bool()).with_alias("a")]),
        Schema::object([Field::new("a", Schema::uint()).with_default(-1)]),
        Schema::object([Field::new("a", Schema::bool()).with_default(Value::Null)]),
        Schema::object([Field::new("a", Schema::fixed_string(1)).with_default("ab")]),
        Schema::recursive("T", Ok),
        Schema::recursive("T", |this| object([("again", this)])),
    ] {
        assert_eq!(built.unwrap_err().kind(), ErrorKind::InvalidSchema);
    }
    Ok(())
}

#[test]
fn the_depth_limit_is_kept() -> Result<()> {
    let deepest = (0..512).try_fold(Schema::bool(), |inner, _| Schema::array(inner))?;
    assert_eq!(Schema::from_bytes(&deepest.to_bytes())?, deepest);
    assert_eq!(Schema::from_json(&deepest.to_json())?, deepest);
    let error = object([("a", deepest)]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::LimitExceeded);
    Ok(())
}

#[test]
fn a_definition_stays_one_through_any_number_of_holders() -> Result<()> {
    let mut next = Schema::bool();
    for _ in 0..30 {
        next = object([("a", Schema::array(next.clone())?), ("b", next.nullable())])?.with_id("T");
    }
    assert!(next.to_bytes().len() < 30 * 20);
    assert_eq!(Schema::from_json(&next.to_json())?, next);
    Ok(())
}

#[test]
fn types_that_only_share_an_id_stay_apart() -> Result<()> {
    let small = Schema::uint().with_id("N");
    let bounded = small.clone().with_range(0..=255)?;
    let both = object([("a", small.clone()), ("b", bounded), ("c", small)])?;
    assert_eq!(both.to_string(), "{a: #N = uint, b: #N_1 = u8, c: #N}");
    Ok(())
}

#[test]
fn types_may_hold_each_other() -> Result<()> {
    let dir = Schema::recursive("Dir", |dir| {
        let entry =
            Schema::recursive("Entry", |entry| Schema::union([Case::new("Dir", dir), Case::new("Link", entry)]))?;
        object([("first", entry.clone()), ("rest", Schema::array(entry)?)])
    })?;
    let text = "#Dir = {first: #Entry = union {Dir: #Dir, Link: #Entry}, rest: [#Entry]}";
    assert_eq!(dir.to_string(), text);
    Ok(())
}

#[test]
fn display_escapes_names_and_can_indent() {
    let schema = schema(
        "{'type':'object','fields':[{'name':'a\\u001b[2J\\u202e','type':'object','fields':[]},
         {'name':'b','type':'enum','values':{'x':0,'y':9},'fallback':'x','nullable':true}]}",
    );
    let line = r#"{"a\u{1b}[2J\u{202e}": {}, b: enum {x (fallback), y = 9}?}"#;
    assert_eq!(format!("{schema:?}"), format!("Schema({line})"));
    let indented = "{},\n  b: enum {\n    x (fallback),\n    y = 9,\n  }?,\n}";
    assert!(format!("{schema:#}").ends_with(indented));
}

#[test]
fn a_default_takes_the_form_of_its_type() -> Result<()> {
    let tree = Schema::recursive("Tree", |tree| {
        Schema::object([
            Field::new("kids", Schema::array(tree)?).with_default(vec![]),
            Field::new("size", Schema::f32()).with_default(2),
            Field::new("kind", Schema::enumeration(["oak"])?).with_default("oak"),
        ])
    })?;
    let filled = Value::from_json("{}", &tree, &Registry::new())?;
    let json = filled.to_json(&tree, &Registry::new())?;
    assert_eq!(json, r#"{"kids":[],"size":2.0,"kind":"oak"}"#);
    Ok(())
}
