//! Builds a record whose fields have no places of their own: an enum's case, or a packed struct.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::record::Record;
use super::{in_place, typed};
use crate::bounds::Direction;
use crate::checks;
use crate::model::Field;

/// A field, with its index in the schema if it is stored. That of a flattened one is its first field's.
pub struct Slot<'a> {
    pub field: &'a Field<'a>,
    pub index: Option<TokenStream>,
}

/// What reading a field gives.
enum Outcome {
    /// Nothing: it overwrites the value behind this reference.
    Overwrite(syn::Ident),
    /// The proof that it has filled `__place`.
    InPlace,
}

impl<'a> Record<'a> {
    /// The fields in the order they are read.
    pub fn slots(&self) -> Vec<Slot<'a>> {
        let mut slots = Vec::new();
        let mut own = 0usize;
        let mut flattened = Vec::new();
        for field in self.fields.iter().filter(|field| field.is_stored()) {
            let index = quote!(#own #(+ <#flattened as __schemer::Record<0>>::SHAPE.field_count)*);
            slots.push(Slot { field, index: Some(index) });
            match field.attributes.flatten {
                Some(_) => flattened.push(checks::flattened(field.ty)),
                None => own += 1,
            }
        }
        slots.extend(self.fields.iter().filter(|field| !field.is_stored()).map(|field| Slot { field, index: None }));
        slots
    }

    /// The value of a field that the schema does not have.
    fn unstored(&self, field: &Field<'_>) -> TokenStream {
        match self.impls.default(field) {
            Some(default) if field.attributes.skip.is_some() => default,
            _ => {
                let ty = field.ty;
                quote!(<#ty as __schemer::IsUnknownFields>::keep(__schemer::attempt!(__schemer::Fields::unknown(&mut __fields))))
            }
        }
    }

    /// The largest type that a field's default builds. A default of the whole struct puts all of that on the stack.
    pub fn largest_for_default(&self, field: &Field<'_>) -> TokenStream {
        let ty = field.ty;
        let is_from_whole = field.attributes.default.is_none() && self.impls.container.attributes.default.is_some();
        if is_from_whole { quote!(Self) } else { quote!(#ty) }
    }

    /// The code that gives a field a `value` which is not read from the input.
    fn supply(&self, field: &Field<'_>, value: &TokenStream, outcome: &Outcome) -> TokenStream {
        let ty = field.ty;
        let largest = self.largest_for_default(field);

        let make = quote!(|| ::core::result::Result::Ok(#value));
        match outcome {
            Outcome::Overwrite(_) if field.attributes.keep.is_some() => quote!(()),
            Outcome::Overwrite(old) => {
                quote!(__schemer::attempt!(__schemer::large::assign::<#largest, #ty>(#old, #make)))
            }
            Outcome::InPlace => quote!(__schemer::large::fill_with::<#largest, #ty>(__place, #make)),
        }
    }

    /// The code that reads a field, or supplies it if the input has none.
    fn read_slot(&self, slot: &Slot<'_>, outcome: &Outcome) -> TokenStream {
        let field = slot.field;
        let Some(index) = &slot.index else {
            return self.supply(field, &self.unstored(field), outcome);
        };
        let call = match field.attributes.flatten {
            Some(_) => read_flattened(field, index, outcome),
            None => read_stored(field, index, outcome),
        };
        let read = if let Outcome::InPlace = outcome { call } else { quote!(__schemer::attempt!(#call)) };
        let Some(default) = self.impls.default(field) else {
            return read;
        };
        let supply = self.supply(field, &default, outcome);
        quote!(if __schemer::Fields::is_absent(&__fields, #index) { #supply } else { #read })
    }

    /// The `Read` impl.
    pub fn read(&self) -> TokenStream {
        if self.is_struct() && !self.impls.container.is_packed() {
            return self.read_by_parts();
        }
        let path = &self.path;
        let case = self.case;
        let style = if self.is_struct() { quote!(__schemer::Natural) } else { quote!(__schemer::AsRecord<#case>) };
        let slots = self.slots();
        let members: Vec<_> = slots.iter().map(|slot| &slot.field.member).collect();
        let locals: Vec<_> = (0..slots.len()).map(|nth| format_ident!("__slot{nth}")).collect();
        let pattern = quote!(#path { #(#members: #locals),* });
        let open = quote!(let mut __fields = __schemer::attempt!(__schemer::Input::object(__input, <Self as __schemer::Record<#case>>::SHAPE)););
        let close = quote!(__schemer::attempt!(__schemer::Fields::end(__fields)););

        let fills: Vec<_> = slots.iter().map(|slot| (slot.field, self.read_slot(slot, &Outcome::InPlace))).collect();
        let read_at = in_place::by_moves(path, &fills, &open, &close);
        if self.impls.container.is_packed() {
            return self.impls.read_at(&style, &quote!(), &read_at, None);
        }

        let refills =
            slots.iter().zip(&locals).map(|(slot, old)| self.read_slot(slot, &Outcome::Overwrite(old.clone())));
        let read_into = quote! {
            match __this {
                #pattern => {
                    #open
                    #(#refills;)*
                    __schemer::Fields::end(__fields)
                }
                _ => <Self as __schemer::Read<'__de, #style>>::read(__input).map(|__value| *__this = __value),
            }
        };
        self.impls.read_at(&style, &quote!(), &read_at, Some(&read_into))
    }
}

fn read_stored(field: &Field<'_>, index: &TokenStream, outcome: &Outcome) -> TokenStream {
    let name = &field.names.name;
    let typed = typed(field, Direction::Read);
    match outcome {
        Outcome::Overwrite(old) => quote!(__schemer::Fields::field_into::<#typed>(&mut __fields, #index, #name, #old)),
        Outcome::InPlace => quote!(__schemer::Fields::field_at::<#typed>(&mut __fields, #index, #name, __place)),
    }
}

fn read_flattened(field: &Field<'_>, first: &TokenStream, outcome: &Outcome) -> TokenStream {
    let ty = checks::flattened(field.ty);
    match outcome {
        Outcome::Overwrite(old) => quote!(__schemer::flatten::read_into::<#ty>(&mut __fields, #first, #old)),
        Outcome::InPlace => quote!(__schemer::flatten::read_at::<#ty>(&mut __fields, #first, __place)),
    }
}
