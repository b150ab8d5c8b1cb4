//! Lists the fields of a struct, or of an enum's case that has fields of its own.

use proc_macro2::TokenStream;
use quote::quote;

use super::{Impls, optional, plain, typed};
use crate::bounds::Direction;
use crate::checks;
use crate::model::Field;

/// The fields of a struct or case.
pub struct Record<'a> {
    pub impls: &'a Impls<'a>,
    pub fields: &'a [Field<'a>],
    /// `Self`, or `Self::Case`.
    pub path: TokenStream,
    /// 0 for a struct. Cases are numbered from 1.
    pub case: usize,
}

pub fn whole_struct(impls: &Impls<'_>, fields: &[Field<'_>]) -> TokenStream {
    let record = Record { impls, fields, path: quote!(Self), case: 0 };
    let describe = impls.describe(&quote!(named), &quote!(__schemer::record::describe::<Self, 0>));
    let plain = plain(impls, fields, 1);
    let items = quote! {
        const MIN_LEN: ::core::primitive::usize = <Self as __schemer::Record<0>>::SHAPE.min_len;
        #plain
        #describe
        __schemer::forward_writing!(Self, __schemer::AsRecord<0>, |__this| __this);
    };
    let listing = record.listing();
    let write = impls.writing(&quote!(__schemer::Write), &items);
    let read = record.read();
    quote!(#listing #write #read)
}

impl<'a> Record<'a> {
    pub fn is_struct(&self) -> bool {
        self.case == 0
    }

    /// The fields that the schema has under their own names.
    fn own(&self) -> impl Iterator<Item = &'a Field<'a>> + use<'a> {
        self.fields.iter().filter(|field| field.is_stored() && field.attributes.flatten.is_none())
    }

    /// The types of the flattened fields.
    fn flattened(&self) -> Vec<TokenStream> {
        let fields = self.fields.iter().filter(|field| field.attributes.flatten.is_some());
        fields.map(|field| checks::flattened(field.ty)).collect()
    }

    /// A reference to a field of `__this`.
    fn borrow(&self, field: &Field<'_>) -> TokenStream {
        let path = &self.path;
        let member = &field.member;
        if self.is_struct() {
            return quote!(&__this.#member);
        }
        quote!(match __this { #path { #member: __field, .. } => __field, _ => __schemer::another_case() })
    }

    fn info(&self, field: &Field<'_>) -> TokenStream {
        let name = &field.names.name;
        let aliases = &field.names.aliases;
        let doc = &field.doc;
        let weak = field.attributes.weak.is_some();
        let typed = typed(field, Direction::Write);
        let default =
            self.impls.default(field).map(|value| quote!(|| __schemer::record::default_value::<#typed>(&#value)));
        if default.is_none() && aliases.is_empty() && doc.is_empty() && !weak {
            return quote!(__schemer::FieldInfo::named(#name));
        }
        let default = optional(default);
        quote!(__schemer::FieldInfo { name: #name, aliases: &[#(#aliases),*], doc: #doc, weak: #weak, default: #default })
    }

    /// A call to the visitor for each stored field.
    fn visits(&self) -> Vec<TokenStream> {
        let mut visits = Vec::new();
        let mut index = 0usize;
        for field in self.fields.iter().filter(|field| field.is_stored()) {
            let borrow = self.borrow(field);
            if field.attributes.flatten.is_some() {
                let ty = checks::flattened(field.ty);
                let borrow = checks::lend_flattened(field.ty, &borrow);
                visits.push(quote!(__schemer::FieldVisitor::flattened::<#ty>(__visitor, |__this: &Self| #borrow)));
                continue;
            }
            let typed = typed(field, Direction::Write);
            let member = &field.member;
            visits.push(if self.impls.container.is_packed() {
                quote!(__schemer::FieldVisitor::copied::<#typed>(__visitor, #index, |__this: &Self| __this.#member))
            } else {
                quote!(__schemer::FieldVisitor::field::<#typed>(__visitor, #index, |__this: &Self| #borrow))
            });
            index += 1;
        }
        visits
    }

    /// The `SHAPE` constant. With flattened fields, naming it also checks that no name occurs twice.
    fn shape(&self) -> TokenStream {
        let case = self.case;
        let shapes = self.own().map(|field| typed(field, Direction::Write));
        let own = quote!(__schemer::Shape::of_object(&[#(__schemer::shape_of::<#shapes>()),*]));
        let flattened = self.flattened();
        if flattened.is_empty() {
            return quote!(const SHAPE: __schemer::ObjectShape = #own;);
        }
        quote! {
            const ALL_FIELDS: __schemer::FieldTree = __schemer::FieldTree {
                own: <Self as __schemer::Record<#case>>::FIELDS,
                flattened: &[#(__schemer::FieldTree::of::<#flattened>()),*],
            };
            const SHAPE: __schemer::ObjectShape = {
                <Self as __schemer::Record<#case>>::ALL_FIELDS.check_names();
                #own #(.and(<#flattened as __schemer::Record<0>>::SHAPE))*
            };
        }
    }

    /// The `Record` impl.
    pub fn listing(&self) -> TokenStream {
        let container = self.impls.container;
        let infos = self.own().map(|field| self.info(field));
        let shape = self.shape();
        let visits = self.visits();
        let unknown = self.fields.iter().find(|field| field.attributes.unknown.is_some()).map(|field| {
            let ty = field.ty;
            let borrow = self.borrow(field);
            let kept = quote!(::core::option::Option::Some(<#ty as __schemer::IsUnknownFields>::lend(#borrow)));
            quote! {
                const KEEPS_UNKNOWN: ::core::primitive::bool = true;
                fn unknown(__this: &Self) -> ::core::option::Option<&__schemer::UnknownFields> { #kept }
            }
        });
        let deny = container.attributes.deny_unknown_fields.as_ref();
        let deny = deny.map(|_| {
            quote!(
                const DENIES_UNKNOWN: ::core::primitive::bool = true;
            )
        });
        let items = quote! {
            const FIELDS: &'static [__schemer::FieldInfo] = &[#(#infos),*];
            #shape
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn visit<__V: __schemer::FieldVisitor<Self>>(__visitor: &mut __V) -> __schemer::Result<()> {
                #(__schemer::attempt!(#visits);)*
                ::core::result::Result::Ok(())
            }
            #unknown
            #deny
        };
        let case = self.case;
        let ident = &container.input.ident;
        // A constant of an impl is evaluated only where it is used, which `cargo check` may not reach.
        let is_checked_now = !self.flattened().is_empty() && container.input.generics.params.is_empty();
        let check = is_checked_now
            .then(|| quote!(const _: __schemer::ObjectShape = <#ident as __schemer::Record<#case>>::SHAPE;));
        let listing = self.impls.writing(&quote!(__schemer::Record<#case>), &items);
        quote!(#listing #check)
    }
}
