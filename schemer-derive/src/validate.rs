//! The rules that span several attributes, a function each.

use std::collections::HashSet;

use quote::ToTokens;
use syn::{Ident, Member, Type};

use crate::errors::Errors;
use crate::model::{Body, Case, Container, Field, Names, newtype};
use crate::style::{Spelling, is_named, spelling};

pub fn check(container: &Container<'_>, errors: &mut Errors) {
    conversions_come_in_pairs(container, errors);
    converted_types_have_no_layout(container, errors);
    type_attributes_suit_the_body(container, errors);
    packed_fields_can_be_copied(container, errors);
    transparent_has_one_field(container, errors);
    unknown_fields_have_one_fate(container, errors);
    match &container.body {
        Body::Struct(fields) => {
            recursion_can_end(container, fields, errors);
            check_fields(fields, container.wrapped_field(), errors);
        }
        Body::Enum(cases) => {
            names_are_unique(cases.iter().filter(|case| case.is_stored()).map(|case| &case.names), errors);
            at_most_one(cases.iter().filter_map(|case| Some(&case.attributes.other.as_ref()?.key)), "case", errors);
            for case in cases {
                other_holds_only_the_unknown_case(case, errors);
                case_attributes_suit_its_fields(case, errors);
                check_fields(&case.fields, newtype(&case.fields), errors);
            }
        }
    }
}

fn check_fields(fields: &[Field<'_>], wrapped: Option<&Field<'_>>, errors: &mut Errors) {
    let has_name = |field: &&Field<'_>| field.is_stored() && field.attributes.flatten.is_none();
    names_are_unique(fields.iter().filter(has_name).map(|field| &field.names), errors);
    at_most_one(fields.iter().filter_map(|field| Some(&field.attributes.unknown.as_ref()?.key)), "field", errors);
    newtypes_have_no_field_in_the_schema(wrapped, errors);
    for field in fields {
        field_attributes_agree(field, errors);
        only_structs_flatten(field, errors);
    }
}

fn text(tokens: &impl ToTokens) -> String {
    tokens.to_token_stream().to_string().replace(char::is_whitespace, "")
}

fn conversions_come_in_pairs(container: &Container<'_>, errors: &mut Errors) {
    let attributes = &container.attributes;
    if let (Some(_), Some(try_from)) = (&attributes.from, &attributes.try_from) {
        errors.at(&try_from.key, "`try_from` cannot be used with `from`");
    }
    match (attributes.from.as_ref().or(attributes.try_from.as_ref()), &attributes.into) {
        (Some(from), None) => {
            errors.at(&from.key, format!("`{}` needs `into` with the same type, to write what it reads", from.key))
        }
        (None, Some(into)) => {
            errors.at(&into.key, "`into` needs `from` or `try_from` with the same type, to read what it writes")
        }
        (Some(from), Some(into)) if text(&from.value) != text(&into.value) => {
            errors.at(&from.value, format!("`{}` and `into` must name the same type, in the same words", from.key))
        }
        _ => {}
    }
}

fn converted_types_have_no_layout(container: &Container<'_>, errors: &mut Errors) {
    let attributes = &container.attributes;
    if attributes.into.is_none() {
        return;
    }
    let mut keys: Vec<&Ident> = attributes.rename_all.iter().map(|given| &given.key).collect();
    keys.extend(attributes.default.iter().map(|given| &given.key));
    keys.extend(attributes.rename_all_fields.iter().map(|given| &given.key));
    keys.extend(attributes.transparent.iter().chain(&attributes.deny_unknown_fields).map(|given| &given.key));
    keys.extend(container.all_fields().into_iter().flat_map(|field| &field.attributes.keys));
    if let Body::Enum(cases) = &container.body {
        keys.extend(cases.iter().flat_map(|case| &case.attributes.keys));
    }
    for key in keys {
        errors.at(key, format!("`{key}` has no effect on a type that is written through `into`"));
    }
}

fn type_attributes_suit_the_body(container: &Container<'_>, errors: &mut Errors) {
    let (takes_default, has_names) = match &container.body {
        Body::Struct(fields) => {
            (container.wrapped_field().is_none(), fields.iter().all(|field| matches!(field.member, Member::Named(_))))
        }
        Body::Enum(_) => (false, true),
    };
    if let Some(default) = container.attributes.default.as_ref().filter(|_| !takes_default) {
        errors.at(
            &default.key,
            "`default` on a type needs a struct with fields of its own; an enum takes `other` on a case",
        );
    }
    if let Some(rename_all) = container.attributes.rename_all.as_ref().filter(|_| !has_names) {
        errors.at(&rename_all.key, "`rename_all` needs named fields or cases");
    }
    if let (Some(given), Body::Struct(_)) = (&container.attributes.rename_all_fields, &container.body) {
        errors.at(&given.key, "`rename_all_fields` is for the cases of an enum; a struct takes `rename_all`");
    }
}

fn packed_fields_can_be_copied(container: &Container<'_>, errors: &mut Errors) {
    if !container.is_packed() || container.attributes.into.is_some() {
        return;
    }
    let keys = container.all_fields().into_iter().flat_map(|field| &field.attributes.keys);
    for key in keys.filter(|key| ["unknown", "flatten", "keep"].iter().any(|name| key == name)) {
        errors.at(key, format!("`{key}` borrows the field, which a packed struct does not allow"));
    }
}

fn transparent_has_one_field(container: &Container<'_>, errors: &mut Errors) {
    let Some(transparent) = container.attributes.transparent.as_ref().filter(|_| container.attributes.into.is_none())
    else {
        return;
    };
    let has_unknown = container.all_fields().iter().any(|field| field.attributes.unknown.is_some());
    if container.wrapped_field().is_none() || has_unknown {
        errors.at(
            &transparent.key,
            "`transparent` needs a struct with one stored field; any others must be `skip` or `PhantomData`",
        );
    }
}

fn unknown_fields_have_one_fate(container: &Container<'_>, errors: &mut Errors) {
    let Some(deny) = container.attributes.deny_unknown_fields.as_ref().filter(|_| container.attributes.into.is_none())
    else {
        return;
    };
    if container.wrapped_field().is_some() {
        errors.at(
            &deny.key,
            "`deny_unknown_fields` has no effect on a type that is written as its inner type; put it there",
        );
    }
    for unknown in container.all_fields().into_iter().filter_map(|field| field.attributes.unknown.as_ref()) {
        errors.at(&unknown.key, "`unknown` cannot be used with `deny_unknown_fields`");
    }
}

fn case_attributes_suit_its_fields(case: &Case<'_>, errors: &mut Errors) {
    let field_keys = case.fields.iter().flat_map(|field| &field.attributes.keys);
    if case.attributes.skip.is_some() {
        for key in case.attributes.keys.iter().chain(field_keys).filter(|key| *key != "skip") {
            errors.at(key, format!("`{key}` has no effect: a skipped case is not in the schema"));
        }
    } else if case.holds_name() {
        for key in field_keys {
            errors.at(key, format!("`{key}` cannot be used on the `String` of an `other` case"));
        }
    }
    let has_names = case.fields.iter().all(|field| matches!(field.member, Member::Named(_)));
    if let Some(rename_all) = case.attributes.rename_all.as_ref().filter(|_| !has_names) {
        errors.at(&rename_all.key, "`rename_all` on a case needs named fields");
    }
}

/// The compiler refuses the cases that this misses too, but in words about a cycle of constants.
fn recursion_can_end(container: &Container<'_>, fields: &[Field<'_>], errors: &mut Errors) {
    fn always_holds(ty: &Type, own: &str) -> bool {
        match (ty, spelling(ty)) {
            (_, Spelling::Through(inner)) => !is_named(ty, "Option") && always_holds(inner, own),
            (Type::Array(array), _) => always_holds(&array.elem, own),
            (_, Spelling::Tuple(parts)) => parts.iter().any(|part| always_holds(part, own)),
            _ => ["Self", own].contains(&&*text(ty)),
        }
    }
    let ident = &container.input.ident;
    let (_, arguments, _) = container.input.generics.split_for_impl();
    let own = text(ident) + &text(&arguments);
    for field in fields
        .iter()
        .filter(|field| field.is_stored() && field.attributes.hook.is_none() && field.attributes.with_serde.is_none())
    {
        if container.attributes.into.is_none() && always_holds(field.ty, &own) {
            errors.at(
                field.ty,
                format!("every `{ident}` would hold another; put this in an `Option`, a collection or an enum"),
            );
        }
    }
}

fn names_are_unique<'a>(all: impl Iterator<Item = &'a Names>, errors: &mut Errors) {
    let mut seen = HashSet::new();
    for name in all.flat_map(|names| [&names.name].into_iter().chain(&names.aliases)) {
        if !seen.insert(name.value()) {
            errors.at(name, format!("the name `{}` is used twice", name.value()));
        }
    }
}

fn at_most_one<'a>(keys: impl Iterator<Item = &'a Ident>, place: &str, errors: &mut Errors) {
    for key in keys.skip(1) {
        errors.at(key, format!("only one {place} can be `{key}`"));
    }
}

fn other_holds_only_the_unknown_case(case: &Case<'_>, errors: &mut Errors) {
    if !case.holds_unknown() {
        return;
    }
    if let Some(extra) = case.fields.get(1) {
        errors.at(extra.ty, "an `other` case holds nothing, or one `String` or `UnknownCase`");
    }
    let keys = case.attributes.keys.iter().chain(case.fields.iter().flat_map(|field| &field.attributes.keys));
    for key in keys.filter(|key| *key != "other") {
        errors.at(
            key,
            format!("`{key}` has no effect: an `other` case that holds an `UnknownCase` is not in the schema"),
        );
    }
}

fn newtypes_have_no_field_in_the_schema(wrapped: Option<&Field<'_>>, errors: &mut Errors) {
    let keys = wrapped.into_iter().flat_map(|field| &field.attributes.keys);
    for key in keys.filter(|key| ["rename", "alias", "default", "weak", "flatten"].iter().any(|name| key == name)) {
        errors.at(key, format!("`{key}` has no effect: a newtype is written as its inner type, with no field"));
    }
}

fn only_structs_flatten(field: &Field<'_>, errors: &mut Errors) {
    let advice = match spelling(field.ty) {
        _ if field.attributes.flatten.is_none() => return,
        Spelling::Other => return,
        Spelling::Map(..) => "to keep the fields that the type lacks, write `#[schemer(unknown)] rest: UnknownFields`",
        _ => "flatten the struct itself, or store this as an ordinary field",
    };
    errors.at(field.ty, format!("`flatten` takes a struct with named fields; {advice}"));
}

fn field_attributes_agree(field: &Field<'_>, errors: &mut Errors) {
    let conflict = |a: &Ident, b: &Ident| {
        let one_way = |a: &Ident, b: &Ident| match &*a.to_string() {
            "skip" => b != "default" && b != "keep",
            "unknown" | "flatten" => true,
            "with_serde" => ["hook", "fixed", "length", "sorted", "blocks", "columns"].iter().any(|key| b == key),
            "hook" => b == "fixed" || b == "length",
            "fixed" => b == "length",
            "blocks" => b == "columns",
            _ => false,
        };
        one_way(a, b) || one_way(b, a)
    };
    if let Some(keep) = field.attributes.keep.as_ref().filter(|_| field.attributes.skip.is_none()) {
        errors.at(&keep.key, "`keep` is for a field that is not stored; write `skip, keep`");
    }
    let keys = &field.attributes.keys;
    for (index, key) in keys.iter().enumerate() {
        if let Some(earlier) = keys[..index].iter().find(|earlier| conflict(earlier, key)) {
            errors.at(key, format!("`{key}` cannot be used with `{earlier}`"));
        }
    }
}
