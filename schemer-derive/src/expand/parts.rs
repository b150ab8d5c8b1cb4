//! Lists where a struct's fields lie, so that the core can read straight into them.

use proc_macro2::TokenStream;
use quote::quote;

use super::record::Record;
use super::record_read::Slot;
use super::typed;
use crate::bounds::Direction;
use crate::checks;

impl Record<'_> {
    /// The `Parts` and `Read` impls of a struct that is not packed.
    pub fn read_by_parts(&self) -> TokenStream {
        let slots = self.slots();
        let visits = slots.iter().map(|slot| self.visit_part(slot));
        let indexes =
            slots.iter().map(|slot| slot.index.clone().unwrap_or_else(|| quote!(::core::primitive::usize::MAX)));
        let ident = &self.impls.container.input.ident;
        let (parameters, _, bounds) = self.impls.reading.split_for_impl();
        let (_, arguments, _) = self.impls.container.input.generics.split_for_impl();
        let constants = quote! {
            const BUILDS_BY_PARTS: ::core::primitive::bool = true;
            const OVERWRITES_BY_PARTS: ::core::primitive::bool = true;
            #[inline]
            fn with_parts(__work: impl __schemer::WithParts<'__de, Self>) -> __schemer::Result<()> {
                __schemer::WithParts::run(__work)
            }
        };
        let read = self.impls.read_at(
            &quote!(__schemer::Natural),
            &constants,
            &quote!(__schemer::parts::read_at(__place, __input)),
            Some(&quote!(__schemer::parts::read_into(__this, __input))),
        );
        // Each field that is due is shown once, by its own type and offset, and `attempt` returns at an error.
        // That is what `Parts` asks.
        quote! {
            #[automatically_derived]
            unsafe impl #parameters __schemer::Parts<'__de> for #ident #arguments #bounds {
                #[cfg_attr(not(debug_assertions), inline(always))]
                fn visit<__V: __schemer::PartVisitor<'__de>>(__visitor: &mut __V) -> __schemer::Result<()> {
                    #(if __V::is_due(__visitor, #indexes) { __schemer::attempt!(#visits); })*
                    ::core::result::Result::Ok(())
                }
            }
            #read
        }
    }

    fn visit_part(&self, slot: &Slot<'_>) -> TokenStream {
        let field = slot.field;
        let ty = field.ty;
        let member = &field.member;
        let offset = quote!(::core::mem::offset_of!(Self, #member));
        let supplied = self.impls.default(field).map(|default| {
            let largest = self.largest_for_default(field);
            let kept = field.attributes.keep.is_some();
            quote!(__V::supplied::<#ty, #largest>(__visitor, #offset, #kept, || #default))
        });
        let Some(index) = &slot.index else {
            let unknown = quote!(__V::unknown::<#ty>(__visitor, #offset, <#ty as __schemer::IsUnknownFields>::keep));
            return supplied.filter(|_| field.attributes.skip.is_some()).unwrap_or(unknown);
        };
        if field.attributes.flatten.is_some() {
            let ty = checks::flattened(ty);
            return quote!(__V::flattened::<#ty>(__visitor, #offset, #index));
        }
        let name = &field.names.name;
        let typed = typed(field, Direction::Read);
        let stored = quote!(__V::stored::<#typed>(__visitor, #offset, #index, #name));
        match supplied {
            Some(supplied) => quote!(if __V::is_absent(__visitor, #index) { #supplied } else { #stored }),
            None => stored,
        }
    }
}
