//! The `where` clauses of the generated impls.
//!
//! Bounds go on type parameters and their associated types, not on whole field types, since a
//! recursive type would then need itself.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::quote;
use syn::visit::{self, Visit};
use syn::{Generics, Lifetime, Type, WherePredicate, parse_quote};

use crate::checks;
use crate::model::{Container, Field, is_generic};
use crate::style::{self, Spelling, is_named, last_segment, spelling};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Write,
    Read,
}

pub fn generics(container: &Container<'_>, direction: Direction) -> Generics {
    let mut generics = container.input.generics.clone();
    let mut finder = BoundFinder { generics: &container.input.generics, direction, sorted: false, found: Vec::new() };
    let mut loans = Loans::default();
    let mut conditions = Vec::new();
    if let Some(into) = &container.attributes.into {
        finder.converted(container, &into.value);
        loans.visit_type(&into.value);
    } else {
        for field in container.all_fields() {
            finder.default(container, field);
            if field.is_stored() && container.is_packed() {
                finder.require(field.ty, &quote!(::core::marker::Copy));
            }
            if !field.is_stored() || field.attributes.hook.as_ref().is_some_and(|hook| !style::has_parts(&hook.value)) {
                continue;
            }
            finder.direction = direction;
            if field.attributes.with_serde.is_some() {
                finder.require_codec(field.ty, &style::with_serde(field.ty));
                loans.visit_type(field.ty);
                continue;
            }
            // Bytes are lent only if they are stored in one piece.
            let is_split = field.attributes.blocks.is_some() || field.attributes.columns.is_some();
            loans.is_doubtful = is_split && matches!(field.ty, Type::Reference(_));
            loans.visit_owning(field.ty);
            if direction == Direction::Read && loans.is_doubtful && field.attributes.hook.is_none() {
                let ty = field.ty;
                let style = checks::bare_style(field);
                conditions.push(parse_quote!(#ty: __schemer::Read<'__de, #style>));
                // The condition covers reading, so the parameters need only what writing does.
                finder.direction = Direction::Write;
            }
            finder.field(field);
        }
    }
    let found = match &container.attributes.bound {
        Some(bound) => bound.value.iter().cloned().collect(),
        None => finder.found,
    };
    if direction == Direction::Read {
        let is_known = |lifetime: &Lifetime| {
            lifetime.ident == "static" || generics.lifetimes().any(|own| own.lifetime == *lifetime)
        };
        loans.lifetimes.retain(is_known);
        let outlived = loans.lifetimes;
        generics.params.insert(0, parse_quote!('__de: #(#outlived)+*));
    }
    generics.make_where_clause().predicates.extend(found.into_iter().chain(conditions));
    generics
}

/// Finds what a type borrows from the input.
#[derive(Default)]
struct Loans {
    lifetimes: BTreeSet<Lifetime>,
    /// It has a reference that the input may be unable to lend, such as `&[u32]`. Decoding is then
    /// made conditional, so that the type can still be encoded.
    is_doubtful: bool,
}

impl Loans {
    /// Visits a type in a place that its field's style reaches, where a `Cow` may own.
    fn visit_owning(&mut self, ty: &Type) {
        match spelling(ty) {
            Spelling::Through(inner) | Spelling::List(inner) | Spelling::Set(inner) | Spelling::OwningCow(inner) => {
                self.visit_owning(inner);
            }
            Spelling::Map(key, value) => {
                self.visit_owning(key);
                self.visit_owning(value);
            }
            Spelling::Tuple(parts) => {
                for part in parts {
                    self.visit_owning(part);
                }
            }
            Spelling::Other => self.visit_type(ty),
        }
    }
}

impl Visit<'_> for Loans {
    fn visit_type(&mut self, ty: &Type) {
        if let Type::Reference(to) = ty {
            self.is_doubtful |= to.mutability.is_some() || !style::is_lendable(&to.elem);
        }
        if !is_named(ty, "PhantomData") {
            visit::visit_type(self, ty);
        }
    }

    fn visit_lifetime(&mut self, lifetime: &Lifetime) {
        self.lifetimes.insert(lifetime.clone());
    }
}

struct BoundFinder<'a> {
    generics: &'a Generics,
    direction: Direction,
    sorted: bool,
    found: Vec<WherePredicate>,
}

impl BoundFinder<'_> {
    fn require(&mut self, ty: &Type, bound: &TokenStream) {
        if is_generic(ty, self.generics) {
            self.found.push(parse_quote!(#ty: #bound));
        }
    }

    fn require_codec(&mut self, ty: &Type, style: &TokenStream) {
        match self.direction {
            Direction::Write => self.require(ty, &quote!(__schemer::Write<#style>)),
            Direction::Read => self.require(ty, &quote!(__schemer::Read<'__de, #style>)),
        }
    }

    fn converted(&mut self, container: &Container<'_>, stored: &Type) {
        self.visit_type(stored);
        if !container.input.generics.params.is_empty() {
            self.found.push(parse_quote!(Self: ::core::clone::Clone + ::core::convert::Into<#stored>));
        }
    }

    fn default(&mut self, container: &Container<'_>, field: &Field<'_>) {
        let attributes = &field.attributes;
        match (&attributes.default, &container.attributes.default) {
            (Some(own), _) if own.value.is_none() => self.require(field.ty, &quote!(::core::default::Default)),
            (None, None) if attributes.skip.is_some() => self.require(field.ty, &quote!(::core::default::Default)),
            (None, Some(whole)) if whole.value.is_none() && !container.input.generics.params.is_empty() => {
                self.found.push(parse_quote!(Self: ::core::default::Default));
            }
            _ => {}
        }
    }

    fn field(&mut self, field: &Field<'_>) {
        let attributes = &field.attributes;
        if (attributes.fixed.is_some() || attributes.length.is_some()) && field.is_generic {
            return self.require_codec(field.ty, &checks::bare_style(field));
        }
        if attributes.flatten.is_some() && is_generic_itself(field.ty, self.generics) {
            self.require(field.ty, &quote!(__schemer::Record<0>));
        }
        self.sorted = attributes.sorted.is_some();
        self.visit_type(field.ty);
    }

    /// What a map or set needs of its keys and its hasher.
    fn keyed(&mut self, ty: &Type, key: &Type, stored: &[&Type]) {
        let segment = last_segment(ty);
        let is_tree = segment.is_some_and(|segment| segment.ident.to_string().starts_with("BTree"));
        if self.sorted || is_tree && self.direction == Direction::Read {
            self.require(key, &quote!(::core::cmp::Ord));
        }
        if !is_tree && self.direction == Direction::Read {
            self.require(key, &quote!(::core::hash::Hash + ::core::cmp::Eq));
        }
        for hasher in segment.into_iter().flat_map(style::type_arguments).skip(stored.len()) {
            self.require(hasher, &quote!(::core::hash::BuildHasher + ::core::default::Default));
        }
        for ty in stored {
            self.visit_type(ty);
        }
    }
}

/// Whether `ty` is a type parameter or an associated type.
fn is_generic_itself(ty: &Type, generics: &Generics) -> bool {
    matches!(ty, Type::Path(path) if path.qself.is_some() || is_generic(&path.path.segments[0].ident, generics))
}

impl Visit<'_> for BoundFinder<'_> {
    fn visit_type(&mut self, ty: &Type) {
        match (ty, spelling(ty)) {
            (_, Spelling::Set(element)) => self.keyed(ty, element, &[element]),
            (_, Spelling::Map(key, value)) => self.keyed(ty, key, &[key, value]),
            _ if is_generic_itself(ty, self.generics) => self.require_codec(ty, &quote!(__schemer::Natural)),
            (_, Spelling::List(element)) if is_named(ty, "BinaryHeap") => {
                self.require(element, &quote!(::core::cmp::Ord));
                self.visit_type(element);
            }
            _ if is_named(ty, "PhantomData") => {}
            _ => visit::visit_type(self, ty),
        }
    }
}
