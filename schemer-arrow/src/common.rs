//! One schema and one set of hints for the parts of many files.

use std::collections::BTreeSet;

use schemer_core::__internal::json::{INFERRED_KEY, is_marked};
use schemer_core::__internal::{Kind, Object, first_loss, unify, unify_hopefully};
use schemer_core::file::Part;
use schemer_core::view::TypeKind;
use schemer_core::{Options, Result, Schema};

use crate::hints::Hints;
use crate::mapping::Layout;
use crate::options::ReadOptions;

/// The key of a file's metadata that marks its schema as inferred from Python's values.
pub const PYTHON_INFERRED_KEY: &str = "python.inferred";

pub(crate) fn distinct_schemas(parts: &[Part]) -> Vec<Schema> {
    let mut seen = BTreeSet::new();
    parts.iter().map(Part::schema).filter(|schema| seen.insert(schema.fingerprint())).cloned().collect()
}

/// A schema that holds whatever any of these can.
pub(crate) fn safe_schema(schemas: &[Schema], options: &Options) -> Result<Schema> {
    match schemas {
        [only] => Ok(only.clone()),
        _ => Ok(joined(schemas, unify, options)?.unwrap_or_else(Schema::variant)),
    }
}

/// A schema with fewer variants than the safe one. It loses nothing, but may refuse some values.
pub(crate) fn hopeful_schema(parts: &[Part], schemas: &[Schema], options: &Options) -> Result<Option<Schema>> {
    // An inferred variant mostly stands where only nulls were seen. Any other may hold a tuple, which
    // resolution would cut down to its first field.
    let is_trusted = |part: &Part| {
        is_marked(part, INFERRED_KEY)
            || is_marked(part, PYTHON_INFERRED_KEY)
            || !part.schema().view().reachable().any(|ty| matches!(ty.kind(), TypeKind::Variant))
    };
    if schemas.len() == 1 || !parts.iter().all(is_trusted) {
        return Ok(None);
    }
    let deny_unknown = |kind: &mut Kind| {
        if let Kind::Object(Object { denies_unknown, .. }) = kind {
            *denies_unknown = true;
        }
    };
    // Such is the schema that is inferred from no records. It would make every record nullable, and so one column.
    let is_variant = |schema: &Schema| matches!(schema.view().kind(), TypeKind::Variant);
    let typed: Vec<_> = schemas.iter().filter(|schema| !is_variant(schema)).cloned().collect();
    if typed.is_empty() {
        return Ok(None);
    }
    joined(&typed, unify_hopefully, options)?.map(|schema| edited(&schema, deny_unknown)).transpose()
}

fn joined(
    schemas: &[Schema],
    join: fn(&Schema, &Schema) -> Result<Schema>,
    options: &Options,
) -> Result<Option<Schema>> {
    let all = schemas[1..].iter().try_fold(schemas[0].clone(), |all, next| join(&all, next))?;
    Ok(first_loss(schemas, &all, options)?.is_none().then_some(all))
}

/// A Rust type's schema, less its places for unknown fields and cases, which have no column.
pub(crate) fn without_unknowns(schema: &Schema) -> Result<Schema> {
    edited(schema, |kind| match kind {
        Kind::Object(object) => object.keeps_unknown = false,
        Kind::Enum(choice) | Kind::Union(choice) if choice.name_holder.is_none() => choice.keeps_unknown = false,
        _ => {}
    })
}

fn edited(schema: &Schema, edit: impl Fn(&mut Kind)) -> Result<Schema> {
    let mut nodes = schema.graph().nodes().to_vec();
    for node in &mut nodes {
        edit(&mut node.kind);
    }
    Schema::from_nodes(nodes, schema.root())
}

/// Hints that hold the values of every part. A part without any needs the default types.
pub(crate) fn common_hints(parts: &[Part]) -> Result<Hints> {
    let mut common = Hints::default();
    if parts.iter().all(|part| Hints::of_part(part) == common) {
        return Ok(common);
    }
    let mut seen = BTreeSet::new();
    for part in parts.iter().filter(|part| seen.insert((part.schema().fingerprint(), part.metadata()))) {
        let own = Hints::of_part(part);
        common.join(Hints::of_fields(&Layout::new(part.schema(), &own, &ReadOptions::new())?.fields()));
        common.join(own);
    }
    Ok(common)
}
