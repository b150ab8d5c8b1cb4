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
    fields_can_be_borrowed(container, errors);
    match &container.body {
        Body::Struct(fields) => {
            recursion_can_end(container, fields, errors);
            check_fields(fields, errors);
        }
        Body::Enum(cases) => {
            names_are_unique(cases.iter().filter(|case| !case.holds_unknown()).map(|case| &case.names), errors);
            at_most_one(cases.iter().filter_map(|case| Some(&case.attributes.other.as_ref()?.key)), "case", errors);
            for case in cases {
                other_holds_only_the_unknown_case(case, errors);
                check_fields(&case.fields, errors);
            }
        }
    }
}

fn check_fields(fields: &[Field<'_>], errors: &mut Errors) {
    names_are_unique(fields.iter().filter(|field| field.is_stored()).map(|field| &field.names), errors);
    at_most_one(fields.iter().filter_map(|field| Some(&field.attributes.unknown.as_ref()?.key)), "field", errors);
    newtypes_have_no_field_in_the_schema(fields, errors);
    for field in fields {
        field_attributes_agree(field, errors);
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
            (newtype(fields).is_none(), fields.iter().all(|field| matches!(field.member, Member::Named(_))))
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
}

fn fields_can_be_borrowed(container: &Container<'_>, errors: &mut Errors) {
    if let Some(packed) = container.repr().iter().find(|word| *word == "packed" && container.attributes.into.is_none())
    {
        errors.at(packed, "the fields of a packed struct cannot be borrowed; convert it with `from` and `into`");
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
    for field in fields.iter().filter(|field| field.is_stored() && field.attributes.hook.is_none()) {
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
        errors.at(extra.ty, "an `other` case holds nothing, or one `UnknownCase`");
    }
    let keys = case.attributes.keys.iter().chain(case.fields.iter().flat_map(|field| &field.attributes.keys));
    for key in keys.filter(|key| *key != "other") {
        errors.at(key, format!("`{key}` has no effect: an `other` case that holds data is not in the schema"));
    }
}

fn newtypes_have_no_field_in_the_schema(fields: &[Field<'_>], errors: &mut Errors) {
    let keys = newtype(fields).into_iter().flat_map(|field| &field.attributes.keys);
    for key in keys.filter(|key| ["rename", "alias", "default", "weak"].iter().any(|name| key == name)) {
        errors.at(key, format!("`{key}` has no effect: a newtype is written as its inner type, with no field"));
    }
}

fn field_attributes_agree(field: &Field<'_>, errors: &mut Errors) {
    let conflict = |a: &Ident, b: &Ident| {
        let one_way = |a: &Ident, b: &Ident| match &*a.to_string() {
            "skip" => b != "default",
            "unknown" => true,
            "hook" => b == "fixed" || b == "length",
            "fixed" => b == "length",
            "blocks" => b == "columns",
            _ => false,
        };
        one_way(a, b) || one_way(b, a)
    };
    let keys = &field.attributes.keys;
    for (index, key) in keys.iter().enumerate() {
        if let Some(earlier) = keys[..index].iter().find(|earlier| conflict(earlier, key)) {
            errors.at(key, format!("`{key}` cannot be used with `{earlier}`"));
        }
    }
}
