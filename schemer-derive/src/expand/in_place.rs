//! Building a value that has no `Parts` where it will stay.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use crate::model::Field;

/// The body of the `read_at` of a struct with only this field. `fill` fills the field's `__place`.
pub fn only_field(Field { ty, member, .. }: &Field<'_>, fill: &TokenStream) -> TokenStream {
    // The field is asked for once, by its own type and offset, and is kept before `finish`. That is what
    // `StructPlace` asks.
    quote! {
        let __struct = __schemer::StructPlace::new(__place);
        let __place = unsafe { __struct.field::<#ty>(::core::mem::offset_of!(Self, #member)) };
        __schemer::Filled::keep(__schemer::attempt!(#fill));
        ::core::result::Result::Ok(unsafe { __struct.finish() })
    }
}

/// The body of the `read_at` of a value at `path`. Each field is built apart, and moved in. `fills` has
/// the code that fills its `__place`, which runs between `open` and `close`.
pub fn by_moves(
    path: &TokenStream,
    fills: &[(&Field<'_>, TokenStream)],
    open: &TokenStream,
    close: &TokenStream,
) -> TokenStream {
    let proofs: Vec<_> = (0..fills.len()).map(|nth| format_ident!("__filled{nth}")).collect();
    let members = fills.iter().map(|(field, _)| &field.member);
    let fills = fills.iter().map(|(_, fill)| fill);
    quote! {
        let __whole_place = __place;
        #open
        #(
            let __place = &mut __schemer::MaybeUninit::uninit();
            let #proofs = __schemer::attempt!(#fills);
        )*
        #close
        ::core::result::Result::Ok(__schemer::Filled::new(__whole_place, #path { #(#members: __schemer::Filled::take(#proofs)),* }))
    }
}
