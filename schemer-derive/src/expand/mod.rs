//! Generates the impls. They only list a type's parts; `schemer-core` does the work.

mod choice;
mod in_place;
mod newtype;
mod parts;
mod record;
mod record_read;

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::{Generics, parse_quote};

use crate::bounds::{self, Direction};
use crate::checks;
use crate::model::{Body, Container, Field};
use crate::spans::at;

/// Writes impl blocks for the type being derived.
struct Impls<'a> {
    container: &'a Container<'a>,
    writing: Generics,
    reading: Generics,
}

pub fn derive(container: &Container<'_>) -> TokenStream {
    let writing = bounds::generics(container, Direction::Write);
    let reading = bounds::generics(container, Direction::Read);
    let impls = Impls { container, writing, reading };
    let code = match (&container.attributes.into, &container.body) {
        (Some(into), _) => newtype::converted(&impls, &into.value),
        (None, Body::Struct(fields)) => match container.wrapped_field() {
            Some(field) => newtype::wrapper(&impls, field, fields),
            None => record::whole_struct(&impls, fields),
        },
        (None, Body::Enum(cases)) => choice::whole_enum(&impls, cases),
    };
    scoped(container, &code)
}

/// The errors, and impls that keep further errors from following them.
pub fn stub(container: &Container<'_>, error: &syn::Error) -> TokenStream {
    let mut reading = container.input.generics.clone();
    reading.params.insert(0, parse_quote!('__de));
    let impls = Impls { container, writing: container.input.generics.clone(), reading };
    let write = impls.writing(
        &quote!(__schemer::Write),
        &quote!(__schemer::written_through!((), __schemer::Natural, |__this| &());),
    );
    let read =
        impls.read(&quote!(__schemer::Natural), &quote!(::core::result::Result::Err(__schemer::mismatch())), None);
    let error = error.to_compile_error();
    let code = scoped(container, &quote!(#write #read));
    quote!(#error #code)
}

fn scoped(container: &Container<'_>, code: &TokenStream) -> TokenStream {
    let krate =
        container.attributes.krate.as_ref().map_or_else(|| parse_quote!(::schemer_core), |given| given.value.clone());
    quote! {
        #[allow(deprecated)]
        const _: () = {
            use #krate::__derive as __schemer;
            #code
        };
    }
}

impl Impls<'_> {
    fn block(&self, generics: &Generics, name: &TokenStream, items: &TokenStream) -> TokenStream {
        let ident = &self.container.input.ident;
        let (parameters, _, bounds) = generics.split_for_impl();
        let (_, arguments, _) = self.container.input.generics.split_for_impl();
        quote! {
            #[automatically_derived]
            impl #parameters #name for #ident #arguments #bounds { #items }
        }
    }

    fn writing(&self, name: &TokenStream, items: &TokenStream) -> TokenStream {
        self.block(&self.writing, name, items)
    }

    /// A `Read` impl that is built on `read`. The bodies see `__input`, and the second also `__this`.
    fn read(&self, style: &TokenStream, read: &TokenStream, read_into: Option<&TokenStream>) -> TokenStream {
        let inline = self.inline();
        let read =
            quote!(#inline fn read<__I: __schemer::Input<'__de>>(__input: __I) -> __schemer::Result<Self> { #read });
        self.read_impl(style, &read, read_into)
    }

    /// A `Read` impl that is built on `read_at`, whose body sees `__input` and `__place`.
    fn read_at(
        &self,
        style: &TokenStream,
        constants: &TokenStream,
        read_at: &TokenStream,
        read_into: Option<&TokenStream>,
    ) -> TokenStream {
        let inline = self.inline();
        let items = quote! {
            #constants
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn read<__I: __schemer::Input<'__de>>(__input: __I) -> __schemer::Result<Self> {
                __schemer::read_by_place::<Self, #style>(__input)
            }
            #inline
            fn read_at<__I: __schemer::Input<'__de>>(
                __place: &mut __schemer::MaybeUninit<Self>,
                __input: __I,
            ) -> __schemer::Result<__schemer::Filled<'_, Self>> {
                #read_at
            }
        };
        self.read_impl(style, &items, read_into)
    }

    fn read_impl(&self, style: &TokenStream, items: &TokenStream, read_into: Option<&TokenStream>) -> TokenStream {
        let inline = self.inline();
        let read_into = read_into.map(|body| {
        quote! {
            #inline
            fn read_into<__I: __schemer::Input<'__de>>(__this: &mut Self, __input: __I) -> __schemer::Result<()> { #body }
        }
    });
        self.block(&self.reading, &quote!(__schemer::Read<'__de, #style>), &quote!(#items #read_into))
    }

    /// The compiler's own guess counts a small type's error paths against it, and leaves a call that costs
    /// more than the reading does.
    fn inline(&self) -> TokenStream {
        match self.container.all_fields().len() {
            ..=4 => quote!(#[cfg_attr(not(debug_assertions), inline(always))]),
            _ => quote!(#[inline]),
        }
    }

    /// What a field is when the data lacks it, if it may.
    fn default(&self, field: &Field<'_>) -> Option<TokenStream> {
        let ty = field.ty;
        let member = &field.member;
        // Stating the type makes a mismatch read the same wherever the default is used.
        let call = |path, ty| quote_spanned!(at(path)=> { let __default: #ty = #path(); __default });
        let of_type = quote_spanned!(at(ty)=> <#ty as ::core::default::Default>::default());
        match (&field.attributes.default, &self.container.attributes.default) {
            // Its own fields have defaults, or not.
            _ if field.attributes.flatten.is_some() => None,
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

    /// The `describe` function, which passes `rest` to a method of the builder.
    fn describe(&self, method: &TokenStream, rest: &TokenStream) -> TokenStream {
        let name = syn::ext::IdentExt::unraw(&self.container.input.ident).to_string();
        let doc = &self.container.doc;
        let uuid = optional(self.container.attributes.uuid.as_ref().map(|given| {
            let number = given.value.as_u128();
            quote!(__schemer::Uuid::from_u128(#number))
        }));
        let has_kept_field = self.container.all_fields().iter().any(|field| field.attributes.keep.is_some());
        let note_kept_field = has_kept_field.then(|| quote!(__builder.has_kept_field = true;));
        // A type that must hold itself has no valid schema. Its least length depends on itself, so
        // naming that here stops it when it is compiled, even if it is generic and never encoded.
        quote! {
            fn describe(__builder: &mut __schemer::Builder) -> __schemer::Type {
                let _ = const { <Self as __schemer::Write>::MIN_LEN };
                #note_kept_field
                __builder.#method(__schemer::type_id::<Self>(), &__schemer::TypeInfo { name: #name, doc: #doc, uuid: #uuid }, #rest)
            }
        }
    }
}

fn optional(value: Option<TokenStream>) -> TokenStream {
    value.map_or_else(|| quote!(::core::option::Option::None), |value| quote!(::core::option::Option::Some(#value)))
}

/// A field's type and style, as two generic arguments.
fn typed(field: &Field<'_>, direction: Direction) -> TokenStream {
    let ty = field.ty;
    let style = checks::style(field, direction);
    quote!(#ty, #style)
}

/// The `PLAIN` constant of a struct that takes `levels` of the depth limit.
fn plain(impls: &Impls<'_>, fields: &[Field<'_>], levels: usize) -> Option<TokenStream> {
    let parts = fields.iter().map(|field| {
        let ty = field.ty;
        let style = checks::style(field, Direction::Write);
        let member = &field.member;
        quote!(<#ty as __schemer::Write<#style>>::PLAIN.at(::core::mem::offset_of!(Self, #member)))
    });
    // Every field is listed, in order and with its own offset, and decoding builds the struct from
    // any values of them. That is what `of_struct` asks.
    let is_listed = |field: &Field<'_>| field.is_stored() && field.attributes.flatten.is_none();
    (fields.iter().all(is_listed) && !impls.container.is_packed()).then(|| {
        quote! {
            const PLAIN: __schemer::Plain<Self> = {
                let __fields = [#(#parts),*];
                unsafe { __schemer::Plain::of_struct(&__fields, #levels) }
            };
        }
    })
}
