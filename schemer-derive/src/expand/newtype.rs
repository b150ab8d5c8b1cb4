//! Types that are written as another: newtypes, `transparent` structs, and those with `into`.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::Type;

use super::{Impls, in_place, plain, typed};
use crate::bounds::Direction;
use crate::checks;
use crate::model::Field;
use crate::spans::at;

/// The constants and `describe` of a type that is written as `inner`.
fn described_as(impls: &Impls<'_>, inner: &impl ToTokens, style: &TokenStream) -> TokenStream {
    let write = quote!(<#inner as __schemer::Write<#style>>);
    let describe = impls.describe(&quote!(newtype), &quote!(#write::NULLABLE, #write::describe));
    let byte =
        impls.container.attributes.uuid.is_none().then(|| quote!(const BYTE: ::core::primitive::bool = #write::BYTE;));
    quote! {
        __schemer::same_shape_as!(#inner, #style);
        #byte
        #describe
    }
}

/// A struct that is written as `field`, which is one of its `fields`.
pub fn wrapper(impls: &Impls<'_>, field: &Field<'_>, fields: &[Field<'_>]) -> TokenStream {
    let member = &field.member;
    let described = described_as(impls, field.ty, &checks::style(field, Direction::Write));
    let plain = plain(impls, fields, 0).filter(|_| fields.len() == 1);
    let typed = typed(field, Direction::Write);
    let forward = if impls.container.is_packed() {
        quote!(__schemer::forward_made!(#typed, |__this| { __this.#member });)
    } else {
        quote!(__schemer::forward_writing!(#typed, |__this| &__this.#member);)
    };
    let write = impls.writing(&quote!(__schemer::Write), &quote!(#described #plain #forward));
    let read = read_wrapper(impls, field, fields);
    quote!(#write #read)
}

fn read_wrapper(impls: &Impls<'_>, field: &Field<'_>, fields: &[Field<'_>]) -> TokenStream {
    let Field { ty, member, .. } = field;
    let style = checks::style(field, Direction::Read);
    let inner = quote!(<#ty as __schemer::Read<'__de, #style>>);
    let mut others = Vec::new();
    let mut resets = Vec::new();
    for other in fields.iter().filter(|other| other.member != *member) {
        let member = &other.member;
        let value = impls.default(other).unwrap_or_else(|| quote!(::core::marker::PhantomData));
        others.push(quote!(#member: #value));
        if other.attributes.keep.is_none() {
            resets.push(quote!(__this.#member = #value;));
        }
    }
    let read = quote!(#inner::read(__input).map(|__inner| Self { #member: __inner, #(#others),* }));
    let natural = quote!(__schemer::Natural);
    if impls.container.is_packed() {
        return impls.read(&natural, &read, None);
    }
    let read_into = quote!(#(#resets)* #inner::read_into(&mut __this.#member, __input));
    if fields.len() > 1 {
        return impls.read(&natural, &read, Some(&read_into));
    }
    let constants = quote! {
        const BUILDS_BY_PARTS: ::core::primitive::bool = true;
        const OVERWRITES_BY_PARTS: ::core::primitive::bool = #inner::OVERWRITES_BY_PARTS;
    };
    let fill = quote!(__schemer::large::read_at::<#ty, #style>(__place, __input));
    impls.read_at(&natural, &constants, &in_place::only_field(field, &fill), Some(&read_into))
}

pub fn converted(impls: &Impls<'_>, into: &Type) -> TokenStream {
    let attributes = &impls.container.attributes;
    let natural = quote!(__schemer::Natural);
    let stored = checks::stored(into);
    let described = described_as(impls, &stored, &natural);
    let clone = quote_spanned!(at(into)=> <Self as ::core::clone::Clone>::clone(__this));
    let into = quote_spanned!(at(into)=> <Self as ::core::convert::Into<#stored>>::into(#clone));
    let write = impls.writing(
        &quote!(__schemer::Write),
        &quote!(#described __schemer::forward_made!(#stored, #natural, |__this| #into);),
    );

    let convert = match (&attributes.from, &attributes.try_from) {
        (_, Some(try_from)) => {
            quote_spanned!(at(&try_from.value)=> <Self as ::core::convert::TryFrom<#stored>>::try_from(__stored).map_err(__schemer::Error::custom))
        }
        (from, None) => {
            let span = at(&from.as_ref().map(|from| &from.value));
            quote_spanned!(span=> ::core::result::Result::Ok(<Self as ::core::convert::From<#stored>>::from(__stored)))
        }
    };
    let read = impls.read(
        &natural,
        &quote!(__schemer::hook::read_converted::<#stored, Self>(__input, |__stored| #convert)),
        None,
    );
    quote!(#write #read)
}
