//! Structs, and the cases of an enum that have fields of their own.

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};

use super::{Impls, in_place, optional, plain, typed};
use crate::model::Field;
use crate::spans::at;

/// The fields of a struct or case.
pub struct Record<'a> {
    pub impls: &'a Impls<'a>,
    pub fields: &'a [Field<'a>],
    /// `Self`, or `Self::Case`.
    pub path: TokenStream,
    /// The case's declared index; none for a struct.
    pub case: Option<usize>,
}

pub fn whole_struct(impls: &Impls<'_>, fields: &[Field<'_>]) -> TokenStream {
    let record = Record { impls, fields, path: quote!(Self), case: None };
    let describe = impls.describe(&quote!(named), &quote!(__schemer::record::describe::<Self, 0>));
    let plain = plain(fields, 1);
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
    fn stored(&self) -> impl Iterator<Item = &'a Field<'a>> + use<'a> {
        self.fields.iter().filter(|field| field.is_stored())
    }

    /// What a field is when the data lacks it, if it may.
    fn default(&self, field: &Field<'_>) -> Option<TokenStream> {
        let ty = field.ty;
        let member = &field.member;
        // Stating the type makes a mismatch read the same wherever the default is used.
        let call = |path, ty| quote_spanned!(at(path)=> { let __default: #ty = #path(); __default });
        let of_type = quote_spanned!(at(ty)=> <#ty as ::core::default::Default>::default());
        match (&field.attributes.default, &self.impls.container.attributes.default) {
            (Some(own), _) => Some(own.value.as_ref().map_or(of_type, |path| call(path, quote!(#ty)))),
            (None, Some(whole)) => {
                let whole = match &whole.value {
                    Some(path) => call(path, quote!(Self)),
                    None => {
                        quote_spanned!(at(&whole.key)=> <Self as ::core::default::Default>::default())
                    }
                };
                Some(quote!({ let __whole: Self = #whole; __whole.#member }))
            }
            (None, None) => field.attributes.skip.is_some().then_some(of_type),
        }
    }

    /// A reference to a field of `__this`.
    fn borrow(&self, field: &Field<'_>) -> TokenStream {
        let path = &self.path;
        let member = &field.member;
        match self.case {
            Some(_) => {
                quote!(match __this { #path { #member: __field, .. } => __field, _ => __schemer::another_case() })
            }
            None => quote!(&__this.#member),
        }
    }

    fn info(&self, field: &Field<'_>) -> TokenStream {
        let name = &field.names.name;
        let aliases = &field.names.aliases;
        let doc = &field.doc;
        let weak = field.attributes.weak.is_some();
        let typed = typed(field);
        let default = self.default(field).map(|value| quote!(|| __schemer::record::default_value::<#typed>(&#value)));
        if default.is_none() && aliases.is_empty() && doc.is_empty() && !weak {
            return quote!(__schemer::FieldInfo::named(#name));
        }
        let default = optional(default);
        quote!(__schemer::FieldInfo { name: #name, aliases: &[#(#aliases),*], doc: #doc, weak: #weak, default: #default })
    }

    /// The `Record` impl.
    pub fn listing(&self) -> TokenStream {
        let infos = self.stored().map(|field| self.info(field));
        let shapes = self.stored().map(typed);
        let visits = self.stored().enumerate().map(|(index, field)| {
            let typed = typed(field);
            let borrow = self.borrow(field);
            quote!(__schemer::FieldVisitor::field::<#typed>(__visitor, #index, |__this: &Self| #borrow))
        });
        let visits = chain(visits);
        let unknown = self.fields.iter().find(|field| field.attributes.unknown.is_some()).map(|field| {
            let ty = field.ty;
            let borrow = self.borrow(field);
            let kept = quote!(::core::option::Option::Some(<#ty as __schemer::IsUnknownFields>::lend(#borrow)));
            quote! {
                const KEEPS_UNKNOWN: ::core::primitive::bool = true;
                fn unknown(__this: &Self) -> ::core::option::Option<&__schemer::UnknownFields> { #kept }
            }
        });
        let items = quote! {
            const FIELDS: &'static [__schemer::FieldInfo] = &[#(#infos),*];
            const SHAPE: __schemer::ObjectShape = __schemer::Shape::of_object(&[#(__schemer::shape_of::<#shapes>()),*]);
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn visit<__V: __schemer::FieldVisitor<Self>>(__visitor: &mut __V) -> __schemer::Result<()> { #visits }
            #unknown
        };
        let case = self.case.unwrap_or(0);
        self.impls.writing(&quote!(__schemer::Record<#case>), &items)
    }

    /// The fields in the order they are read, each with its index if the schema has it.
    fn in_reading_order(&self) -> impl Iterator<Item = (Option<usize>, &'a Field<'a>)> {
        let others = self.fields.iter().filter(|field| !field.is_stored());
        self.stored().enumerate().map(|(index, field)| (Some(index), field)).chain(others.map(|field| (None, field)))
    }

    /// The value of a field that the schema does not have.
    fn unstored(&self, field: &Field<'_>) -> TokenStream {
        match self.default(field) {
            Some(default) if field.attributes.skip.is_some() => default,
            _ => {
                let ty = field.ty;
                quote!(<#ty as __schemer::IsUnknownFields>::keep(__schemer::attempt!(__schemer::Fields::unknown(&mut __fields))))
            }
        }
    }

    /// The `Read` impl.
    pub fn read(&self) -> TokenStream {
        let path = &self.path;
        let case = self.case.unwrap_or(0);
        let style = self.case.map_or_else(|| quote!(__schemer::Natural), |case| quote!(__schemer::AsRecord<#case>));
        let mut values = Vec::new();
        let mut bindings = Vec::new();
        let mut refills = Vec::new();
        let may_be_huge = self.case.is_none() && in_place::may_be_huge(self.fields);
        for (nth, (index, field)) in self.in_reading_order().enumerate() {
            let member = &field.member;
            let name = &field.names.name;
            let typed = typed(field);
            let slot = format_ident!("__slot{nth}");
            let read = quote!(__schemer::attempt!(__schemer::Fields::field::<#typed>(&mut __fields, #index, #name)));
            let refill = quote!(
                __schemer::attempt!(__schemer::Fields::field_into::<#typed>(&mut __fields, #index, #name, #slot))
            );
            let is_absent = quote!(__schemer::Fields::is_absent(&__fields, #index));
            let assign = |value: &TokenStream| {
                let largest = self.largest_built_for(field);
                let ty = field.ty;
                let checked =
                    quote!(__schemer::large::assign::<#largest, #ty>(#slot, || ::core::result::Result::Ok(#value)));
                if may_be_huge { quote!(__schemer::attempt!(#checked)) } else { quote!(*#slot = #value) }
            };
            let (read, refill) = match (index, self.default(field)) {
                (None, _) => {
                    let value = self.unstored(field);
                    (value.clone(), assign(&value))
                }
                (_, Some(default)) => {
                    let assign = assign(&default);
                    (
                        quote!(if #is_absent { #default } else { #read }),
                        quote!(if #is_absent { #assign } else { #refill }),
                    )
                }
                (_, None) => (read, refill),
            };
            values.push(quote!(let #slot = #read;));
            bindings.push(quote!(#member: #slot));
            refills.push(refill);
        }

        let open = quote!(let mut __fields = __schemer::attempt!(__schemer::Input::object(__input, <Self as __schemer::Record<#case>>::SHAPE)););
        let whole = self.case.is_none().then(|| {
            quote! {
                if let ::core::option::Option::Some(__value) = __schemer::Input::plain::<Self, #style>(&mut __input) {
                    return ::core::result::Result::Ok(__value);
                }
            }
        });
        let read = quote! {
            #whole
            #open
            #(#values)*
            __schemer::attempt!(__schemer::Fields::end(__fields));
            ::core::result::Result::Ok(#path { #(#bindings),* })
        };
        let replace = self.case.map(
            |_| quote!(_ => <Self as __schemer::Read<'__de, #style>>::read(__input).map(|__value| *__this = __value),),
        );
        let read_into = quote! {
            match __this {
                #path { #(#bindings),* } => {
                    #open
                    #(#refills;)*
                    __schemer::Fields::end(__fields)
                }
                #replace
            }
        };
        let in_place = may_be_huge.then(|| self.in_place(&open));
        self.impls.read_with(&style, &read, Some(&read_into), in_place)
    }

    /// The largest type that making a field's default puts on the stack.
    fn largest_built_for(&self, field: &Field<'_>) -> TokenStream {
        let ty = field.ty;
        let attributes = &self.impls.container.attributes;
        if field.attributes.default.is_none() && attributes.default.is_some() { quote!(Self) } else { quote!(#ty) }
    }

    /// The items of the `Read` impl that keep a huge struct off the stack.
    fn in_place(&self, open: &TokenStream) -> TokenStream {
        let fill = |(index, field): (Option<usize>, &'a Field<'a>)| {
            let ty = field.ty;
            let name = &field.names.name;
            let typed = typed(field);
            let largest = self.largest_built_for(field);
            let with = |value| quote!(__schemer::large::fill_with::<#largest, #ty>(__place, || ::core::result::Result::Ok(#value)));
            let read = quote!(__schemer::Fields::field_at::<#typed>(&mut __fields, #index, #name, __place));
            let fill = match (index, self.default(field)) {
                (None, _) => with(self.unstored(field)),
                (_, Some(default)) => {
                    let default = with(default);
                    quote!(if __schemer::Fields::is_absent(&__fields, #index) { #default } else { #read })
                }
                (_, None) => read,
            };
            (field, fill)
        };
        let fills: Vec<_> = self.in_reading_order().map(fill).collect();
        let read_at = in_place::read_at(&fills, open, &quote!(__schemer::attempt!(__schemer::Fields::end(__fields));));
        quote!(const OVERWRITES_BY_PARTS: ::core::primitive::bool = true; #read_at)
    }
}

/// Runs each call until one fails.
fn chain(calls: impl Iterator<Item = TokenStream>) -> TokenStream {
    quote!(#(__schemer::attempt!(#calls);)* ::core::result::Result::Ok(()))
}
