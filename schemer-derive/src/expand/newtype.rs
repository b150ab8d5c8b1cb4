//! Types that are written as another: newtypes, and those with `into`.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::Type;

use super::{Impls, in_place, plain, typed};
use crate::model::Field;
use crate::spans::at;
use crate::style;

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

pub fn wrapper(impls: &Impls<'_>, field: &Field<'_>) -> TokenStream {
    let ty = field.ty;
    let style = style::of(field);
    let typed = typed(field);
    let described = described_as(impls, ty, &style);
    let plain = plain(std::slice::from_ref(field), 0);
    let write = impls.writing(
        &quote!(__schemer::Write),
        &quote!(#described #plain __schemer::forward_writing!(#typed, |__this| &__this.0);),
    );
    let inner = quote!(<#ty as __schemer::Read<'__de, #style>>);
    let read_into = quote!(#inner::read_into(&mut __this.0, __input));
    let in_place = in_place::may_be_huge(std::slice::from_ref(field)).then(|| {
        let fill = quote!(__schemer::large::read_at::<#typed>(__place, __input));
        let read_at = in_place::read_at(&[(field, fill)], &quote!(), &quote!());
        quote!(const OVERWRITES_BY_PARTS: ::core::primitive::bool = #inner::OVERWRITES_BY_PARTS; #read_at)
    });
    let read = quote!(#inner::read(__input).map(Self));
    let read = impls.read_with(&quote!(__schemer::Natural), &read, Some(&read_into), in_place);
    quote!(#write #read)
}

pub fn converted(impls: &Impls<'_>, into: &Type) -> TokenStream {
    let attributes = &impls.container.attributes;
    let natural = quote!(__schemer::Natural);
    let stored = style::stored(into);
    let described = described_as(impls, &stored, &natural);
    let clone = quote_spanned!(at(into)=> <Self as ::core::clone::Clone>::clone(__this));
    let into = quote_spanned!(at(into)=> <Self as ::core::convert::Into<#stored>>::into(#clone));
    let write = impls.writing(
        &quote!(__schemer::Write),
        &quote!(#described __schemer::forward_converted!(#stored, |__this| #into);),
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
