//! The public view of a schema. Nothing here uses a hidden item.

mod definitions;
mod details;
mod rebuild;

use schemer_core::view::{ChoiceView, ObjectView, TypeKind, TypeView};

fn object(ty: TypeView<'_>) -> ObjectView<'_> {
    match ty.kind() {
        TypeKind::Object(object) => object,
        other => panic!("expected an object, found {other:?}"),
    }
}

fn choice(ty: TypeView<'_>) -> ChoiceView<'_> {
    match ty.kind() {
        TypeKind::Enum(choice) | TypeKind::Union(choice) => choice,
        other => panic!("expected an enum or a union, found {other:?}"),
    }
}

/// The type of an object's field.
fn field_type(ty: TypeView<'_>, position: usize) -> TypeView<'_> {
    object(ty).field(position).unwrap().ty()
}
