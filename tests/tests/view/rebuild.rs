//! The view shows everything: random schemas can be built again from it alone.

use std::collections::{BTreeSet, HashMap, HashSet};

use schemer_core::view::{ArrayLayout, ChoiceView, FieldView, TypeIdentity, TypeKind, TypeView};
use schemer_core::{Case, Field, Registry, Result, Schema};
use schemer_tests::random::Source;

/// Random schemas and changed versions of them, which have defaults, weak fields and fallbacks.
fn random_schemas() -> impl Iterator<Item = (u64, Schema)> {
    (0..1500).flat_map(|seed| {
        let mut source = Source::from_seed(seed);
        let schema = source.schema();
        let changed = source.changed(&schema);
        [(seed, schema), (seed, changed)]
    })
}

#[test]
fn json_written_from_the_view_gives_the_same_schema() {
    let keys =
        ["\"ref\"", "\"default\"", "\"weak\"", "\"fallback\"", "\"aliases\"", "\"max\"", "\"uuid\"", "\"columns\""];
    let mut unmet = BTreeSet::from(keys);
    for (seed, schema) in random_schemas() {
        // JSON cannot spell every default, such as one whose variant holds bytes. Reading it settles them.
        let expected = Schema::from_json(&schema.to_json()).unwrap();
        let json = JsonForm::default().ty(schema.view(), Vec::new());
        let rebuilt = Schema::from_json(&json).unwrap_or_else(|error| panic!("seed {seed}: {error}\n{json}"));
        assert_eq!(rebuilt, schema, "seed {seed}");
        assert_eq!(rebuilt.to_json(), expected.to_json(), "seed {seed}");
        unmet.retain(|key| !json.contains(key));
    }
    assert_eq!(unmet, BTreeSet::new());
}

#[test]
fn constructors_called_from_the_view_give_the_same_schema() {
    let mut with_definitions = 0;
    for (seed, schema) in random_schemas() {
        if schema.view().reachable().any(holds_itself) {
            continue;
        }
        let mut definitions = HashMap::new();
        let rebuilt = construct(schema.view(), &mut definitions).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        assert_eq!(rebuilt, schema, "seed {seed}");
        assert_eq!(rebuilt.to_json(), schema.to_json(), "seed {seed}");
        with_definitions += usize::from(!definitions.is_empty());
    }
    assert!(with_definitions > 50, "{with_definitions}");
}

fn holds_itself(ty: TypeView<'_>) -> bool {
    ty.children().flat_map(TypeView::reachable).any(|inner| inner.identity() == ty.identity())
}

type Definitions = HashMap<TypeIdentity, Schema>;

fn construct(ty: TypeView<'_>, definitions: &mut Definitions) -> Result<Schema> {
    let schema = match (definitions.get(&ty.identity()), ty.definition_name()) {
        (Some(known), _) => known.clone(),
        (None, None) => construct_kind(ty.kind(), definitions)?,
        (None, Some(name)) => {
            let definition = construct_kind(ty.kind(), definitions)?.with_id(name);
            definitions.insert(ty.identity(), definition.clone());
            definition
        }
    };
    Ok(if ty.is_nullable() { schema.nullable() } else { schema })
}

fn construct_kind(kind: TypeKind<'_>, definitions: &mut Definitions) -> Result<Schema> {
    match kind {
        TypeKind::Bool => Ok(Schema::bool()),
        TypeKind::Int(int) => {
            let schema = match (int.is_signed(), int.fixed_bits()) {
                (true, Some(bits)) => Schema::fixed_int(bits)?,
                (false, Some(bits)) => Schema::fixed_uint(bits)?,
                (true, None) => Schema::int(),
                (false, None) => Schema::uint(),
            };
            if int.min().is_some() { schema.with_range(int.range()) } else { Ok(schema) }
        }
        TypeKind::Float { bits: 32, .. } => Ok(Schema::f32()),
        TypeKind::Float { bits: 64, .. } => Ok(Schema::f64()),
        TypeKind::Complex { bits: 64, .. } => Ok(Schema::complex_f32()),
        TypeKind::Complex { bits: 128, .. } => Ok(Schema::complex_f64()),
        TypeKind::String { length, .. } => Ok(length.map_or_else(Schema::string, Schema::fixed_string)),
        TypeKind::Array { element, layout, .. } => {
            let element = construct(element, definitions)?;
            match layout {
                ArrayLayout::Counted => Schema::array(element),
                ArrayLayout::Fixed(length) => Schema::fixed_array(element, length),
                ArrayLayout::Blocks => Schema::block_array(element),
                ArrayLayout::Columns => Schema::column_array(element),
                other => panic!("this test lacks {other:?}"),
            }
        }
        TypeKind::Map { key, value, in_blocks, .. } => {
            let key = construct(key, definitions)?;
            let value = construct(value, definitions)?;
            if in_blocks { Schema::block_map(key, value) } else { Schema::map(key, value) }
        }
        TypeKind::Object(object) => {
            let mut fields = Vec::new();
            for view in object.fields() {
                let mut field = Field::new(view.name(), construct(view.ty(), definitions)?).with_weak(view.is_weak());
                if let Some(default) = view.default_value() {
                    field = field.with_default(default?);
                }
                fields.push(view.aliases().fold(field, Field::with_alias));
            }
            Schema::object(fields)
        }
        TypeKind::Enum(choice) | TypeKind::Union(choice) => {
            let mut cases = Vec::new();
            for view in choice.cases() {
                let case = match view.ty() {
                    Some(ty) => Case::new(view.name(), construct(ty, definitions)?),
                    None => Case::unit(view.name()).with_number(view.number()),
                };
                cases.push(view.aliases().fold(case, Case::with_alias));
            }
            let schema = if let TypeKind::Enum(_) = kind { Schema::enumeration(cases)? } else { Schema::union(cases)? };
            match choice.fallback() {
                Some(fallback) => schema.with_fallback(fallback.name()),
                None => Ok(schema),
            }
        }
        TypeKind::Variant => Ok(Schema::variant()),
        TypeKind::Schema => Ok(Schema::schema_value()),
        TypeKind::Custom { uuid, repr, .. } => Schema::custom(uuid, construct(repr, definitions)?),
        other => panic!("this test lacks {other:?}"),
    }
}

/// The members of a JSON object, with each value as text.
type Members = Vec<(&'static str, String)>;

/// Writes the JSON form of a schema. The random names need only the escapes that `{:?}` has too.
#[derive(Default)]
struct JsonForm {
    defined: HashSet<TypeIdentity>,
}

impl JsonForm {
    fn ty(&mut self, ty: TypeView<'_>, mut members: Members) -> String {
        members.push(("nullable", ty.is_nullable().to_string()));
        if let Some(name) = ty.definition_name() {
            members.push(("id", format!("{name:?}")));
        }
        let is_new = self.defined.insert(ty.identity());
        let type_name = if is_new { self.kind(ty.kind(), &mut members) } else { "ref" };
        members.push(("type", format!("{type_name:?}")));
        braces(members.iter().map(|(key, value)| format!("{key:?}:{value}")))
    }

    /// Adds the members that `kind` needs, and returns its `type`.
    fn kind(&mut self, kind: TypeKind<'_>, members: &mut Members) -> &'static str {
        match kind {
            TypeKind::Bool => "bool",
            TypeKind::Int(int) => {
                members.push(("signed", int.is_signed().to_string()));
                members.extend(int.fixed_bits().map(|bits| ("bits", bits.to_string())));
                members.extend(int.min().map(|min| ("min", min.to_string())));
                members.extend(int.max().map(|max| ("max", max.to_string())));
                "int"
            }
            TypeKind::Float { bits, .. } => {
                members.push(("bits", bits.to_string()));
                "float"
            }
            TypeKind::Complex { bits, .. } => {
                members.push(("bits", bits.to_string()));
                "complex"
            }
            TypeKind::String { length, .. } => {
                members.extend(length.map(|length| ("length", length.to_string())));
                "string"
            }
            TypeKind::Array { element, layout, .. } => {
                members.push(("element", self.ty(element, Vec::new())));
                match layout {
                    ArrayLayout::Counted => {}
                    ArrayLayout::Fixed(length) => members.push(("length", length.to_string())),
                    ArrayLayout::Blocks => members.push(("layout", "\"blocks\"".into())),
                    ArrayLayout::Columns => members.push(("layout", "\"columns\"".into())),
                    other => panic!("this test lacks {other:?}"),
                }
                "array"
            }
            TypeKind::Map { key, value, in_blocks, .. } => {
                members.push(("key", self.ty(key, Vec::new())));
                members.push(("value", self.ty(value, Vec::new())));
                if in_blocks {
                    members.push(("layout", "\"blocks\"".into()));
                }
                "object"
            }
            TypeKind::Object(object) => {
                members.push(("fields", brackets(object.fields().map(|field| self.field(field)))));
                "object"
            }
            TypeKind::Enum(choice) => {
                let values = choice.cases().map(|case| format!("{:?}:{}", case.name(), case.number()));
                members.push(("values", braces(values)));
                let aliases = choice.cases().map(|case| format!("{:?}:{}", case.name(), strings(case.aliases())));
                members.push(("aliases", braces(aliases)));
                members.extend(fallback(choice));
                "enum"
            }
            TypeKind::Union(choice) => {
                let cases = choice.cases().map(|case| {
                    let names = strings([case.name()].into_iter().chain(case.aliases()));
                    self.ty(case.ty().unwrap(), vec![("name", names)])
                });
                members.push(("cases", brackets(cases)));
                members.extend(fallback(choice));
                "union"
            }
            TypeKind::Variant => "variant",
            TypeKind::Schema => "schema",
            TypeKind::Custom { uuid, repr, .. } => {
                members.push(("uuid", format!("\"{uuid}\"")));
                members.push(("schema", self.ty(repr, Vec::new())));
                "custom"
            }
            other => panic!("this test lacks {other:?}"),
        }
    }

    fn field(&mut self, field: FieldView<'_>) -> String {
        let mut members = vec![("name", strings([field.name()].into_iter().chain(field.aliases())))];
        if field.is_weak() {
            members.push(("weak", "true".into()));
        }
        if let Some(default) = field.default_value() {
            members.push(("default", default.unwrap().to_json(&field.ty().to_schema(), &Registry::new()).unwrap()));
        }
        self.ty(field.ty(), members)
    }
}

fn fallback(choice: ChoiceView<'_>) -> Option<(&'static str, String)> {
    choice.fallback().map(|case| ("fallback", format!("{:?}", case.name())))
}

fn strings<'a>(names: impl Iterator<Item = &'a str>) -> String {
    brackets(names.map(|name| format!("{name:?}")))
}

fn brackets(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join(","))
}

fn braces(members: impl Iterator<Item = String>) -> String {
    format!("{{{}}}", members.collect::<Vec<_>>().join(","))
}
