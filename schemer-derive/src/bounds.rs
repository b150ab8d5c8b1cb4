//! The `where` clauses of the generated impls.
//!
//! Bounds go on type parameters and their associated types, not on whole field types, since a
//! recursive type would then need itself.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::visit::{self, Visit};
use syn::{Generics, Ident, Type, WherePredicate, parse_quote};

use crate::model::{Container, Field};
use crate::style::{self, Spelling, last_segment, spelling};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Write,
    Read,
}

pub fn generics(container: &Container<'_>, direction: Direction) -> Generics {
    let mut generics = container.input.generics.clone();
    let parameters: Vec<Ident> = generics
        .type_params()
        .map(|parameter| parameter.ident.clone())
        .collect();
    let mut finder = Finder {
        parameters: &parameters,
        direction,
        sorted: false,
        borrows_static: false,
        found: Vec::new(),
    };
    match &container.attributes.into {
        Some(into) => finder.converted(container, &into.value),
        None => container
            .all_fields()
            .into_iter()
            .for_each(|field| finder.field(container, field)),
    }
    let Finder {
        mut found,
        borrows_static,
        ..
    } = finder;
    if let Some(bound) = &container.attributes.bound {
        found = bound.value.iter().cloned().collect();
    }
    if direction == Direction::Read {
        let mut outlived: Vec<_> = generics
            .lifetimes()
            .map(|parameter| parameter.lifetime.clone())
            .collect();
        outlived.extend(borrows_static.then(|| parse_quote!('static)));
        generics
            .params
            .insert(0, parse_quote!('__de: #(#outlived)+*));
    }
    generics.make_where_clause().predicates.extend(found);
    generics
}

struct Finder<'a> {
    parameters: &'a [Ident],
    direction: Direction,
    sorted: bool,
    borrows_static: bool,
    found: Vec<WherePredicate>,
}

impl Finder<'_> {
    fn is_generic(&self, tokens: impl ToTokens) -> bool {
        tokens
            .into_token_stream()
            .into_iter()
            .any(|token| match token {
                TokenTree::Ident(ident) => self.parameters.contains(&ident),
                TokenTree::Group(group) => self.is_generic(group.stream()),
                _ => false,
            })
    }

    fn require(&mut self, ty: &Type, bound: &TokenStream) {
        if self.is_generic(ty) {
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
            self.found
                .push(parse_quote!(Self: ::core::clone::Clone + ::core::convert::Into<#stored>));
        }
    }

    fn field(&mut self, container: &Container<'_>, field: &Field<'_>) {
        let attributes = &field.attributes;
        match (&attributes.default, &container.attributes.default) {
            (Some(own), _) if own.value.is_none() => {
                self.require(field.ty, &quote!(::core::default::Default))
            }
            (None, None) if attributes.skip.is_some() => {
                self.require(field.ty, &quote!(::core::default::Default))
            }
            (None, Some(whole))
                if whole.value.is_none() && !container.input.generics.params.is_empty() =>
            {
                self.found
                    .push(parse_quote!(Self: ::core::default::Default));
            }
            _ => {}
        }
        let hook = attributes
            .hook
            .as_ref()
            .and_then(|hook| last_segment(&hook.value));
        if !field.is_stored() || hook.is_some_and(|hook| hook.ident != "Map") {
            return;
        }
        if (attributes.fixed.is_some() || attributes.length.is_some()) && self.is_generic(field.ty)
        {
            return self.require_codec(field.ty, &style::of(field));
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
        for hasher in segment
            .into_iter()
            .flat_map(style::type_arguments)
            .skip(stored.len())
        {
            self.require(
                hasher,
                &quote!(::core::hash::BuildHasher + ::core::default::Default),
            );
        }
        stored.iter().for_each(|ty| self.visit_type(ty));
    }
}

impl Visit<'_> for Finder<'_> {
    fn visit_type(&mut self, ty: &Type) {
        match (ty, spelling(ty)) {
            (_, Spelling::Set(element)) => self.keyed(ty, element, &[element]),
            (_, Spelling::Map(key, value)) => self.keyed(ty, key, &[key, value]),
            (Type::Path(path), _)
                if path.qself.is_some()
                    || self.parameters.contains(&path.path.segments[0].ident) =>
            {
                self.require_codec(ty, &quote!(__schemer::Natural));
            }
            _ if last_segment(ty).is_some_and(|segment| segment.ident == "PhantomData") => {}
            _ => {
                self.borrows_static |= matches!(ty, Type::Reference(to) if to.lifetime.as_ref().is_some_and(|of| of.ident == "static"));
                visit::visit_type(self, ty);
            }
        }
    }
}
