//! Enums, with and without data.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};

use super::record::Record;
use super::{Impls, typed};
use crate::bounds::Direction;
use crate::model::{Case, Field, newtype};
use crate::spans::at;

struct Enum<'a> {
    impls: &'a Impls<'a>,
    /// The cases that the schema has, each with its number.
    known: Vec<(&'a Case<'a>, TokenStream)>,
    skipped: Vec<&'a Case<'a>>,
    /// The case that holds an `UnknownCase`.
    other: Option<&'a Case<'a>>,
    has_data: bool,
    /// Members ascend by number, which may not be the order they are declared in.
    is_renumbered: bool,
}

pub fn whole_enum(impls: &Impls<'_>, cases: &[Case<'_>]) -> TokenStream {
    let has_data = cases.iter().any(|case| !case.fields.is_empty() && case.is_stored());
    let is_renumbered = !has_data && cases.iter().any(|case| case.discriminant.is_some());
    let known = cases.iter().zip(numbers(impls, cases, has_data)).filter(|(case, _)| case.is_stored()).collect();
    let skipped = cases.iter().filter(|case| case.attributes.skip.is_some()).collect();
    let choice =
        Enum { impls, known, skipped, other: cases.iter().find(|case| case.holds_unknown()), has_data, is_renumbered };

    let records = choice
        .known
        .iter()
        .enumerate()
        .filter(|(_, (case, _))| !case.fields.is_empty() && newtype(&case.fields).is_none());
    let records = records.flat_map(|(index, (case, _))| {
        let ident = case.ident;
        let record = Record { impls, fields: &case.fields, path: quote!(Self::#ident), case: index + 1 };
        [record.listing(), record.read()]
    });
    let describe = impls.describe(&quote!(named), &quote!(__schemer::cases::describe::<Self>));
    let write = impls.writing(&quote!(__schemer::Write), &quote!(#describe __schemer::written_as_cases!();));
    let listing = choice.listing();
    let read = choice.read();
    quote!(#(#records)* #listing #write #read)
}

/// Each case's discriminant, or in a union its position.
fn numbers(impls: &Impls<'_>, cases: &[Case<'_>], has_data: bool) -> Vec<TokenStream> {
    let is_integer = |word: &syn::Ident| word.to_string().starts_with(['u', 'i']);
    let repr = impls.container.repr().into_iter().find(is_integer).map_or_else(|| quote!(isize), |word| quote!(#word));
    let is_wide = repr.to_string() == "u128";
    let mut base = quote!(0);
    let mut since = 0i128;
    let number = |case: &Case<'_>| {
        if let Some(discriminant) = case.discriminant.filter(|_| !has_data) {
            (base, since) = (quote!(::core::convert::identity::<::core::primitive::#repr>(#discriminant)), 0);
        }
        let number = if is_wide {
            quote_spanned!(at(case.ident)=> __schemer::wide_discriminant(#base + #since as ::core::primitive::u128))
        } else {
            quote!(#base as ::core::primitive::i128 + #since)
        };
        since += i128::from(!has_data || case.is_stored());
        number
    };
    cases.iter().map(number).collect()
}

impl Enum<'_> {
    /// The type and style of a case's data, if it has any.
    fn data(index: usize, case: &Case<'_>, direction: Direction) -> Option<TokenStream> {
        let number = index + 1;
        let record = || (!case.fields.is_empty()).then(|| quote!(Self, __schemer::AsRecord<#number>));
        newtype(&case.fields).map(|field| typed(field, direction)).or_else(record)
    }

    /// The `Cases` impl.
    fn listing(&self) -> TokenStream {
        let has_data = self.has_data;
        let count = self.known.len();
        let infos = self.known.iter().map(|(case, number)| {
            let name = &case.names.name;
            let aliases = &case.names.aliases;
            let doc = &case.doc;
            let fallback = case.attributes.other.is_some() && !case.holds_name();
            quote!(__schemer::CaseInfo { name: #name, aliases: &[#(#aliases),*], doc: #doc, number: #number, fallback: #fallback })
        });
        let indexes = self
            .known
            .iter()
            .enumerate()
            .map(|(index, (Case { ident, .. }, _))| quote!(Self::#ident { .. } => #index,));
        let unstored = self.other.iter().chain(&self.skipped).map(|case| case.ident);
        let positions = self.is_renumbered.then(|| {
            quote!(const POSITIONS: &'static [::core::primitive::usize] = &__schemer::cases::positions::<#count>(<Self as __schemer::Cases>::CASES);)
        });
        let visit = has_data.then(|| self.visit());
        let unknown = self.other.map(Self::unknown);
        let skipped = (!self.skipped.is_empty()).then(|| self.skipped());
        let name_holder = self.known.iter().position(|(case, _)| case.holds_name()).map(|position| {
            quote!(const NAME_HOLDER: ::core::option::Option<::core::primitive::usize> = ::core::option::Option::Some(#position);)
        });
        let items = quote! {
            const CASES: &'static [__schemer::CaseInfo] = &[#(#infos),*];
            const HAS_DATA: ::core::primitive::bool = #has_data;
            #positions
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn index(__this: &Self) -> ::core::primitive::usize {
                match *__this { #(#indexes)* #(Self::#unstored { .. } => __schemer::UNKNOWN_CASE,)* }
            }
            #visit
            #unknown
            #skipped
            #name_holder
        };
        self.impls.writing(&quote!(__schemer::Cases), &items)
    }

    fn visit(&self) -> TokenStream {
        let arms = self.known.iter().enumerate().filter_map(|(index, (case, _))| {
            let data = Self::data(index, case, Direction::Write)?;
            let ident = case.ident;
            let arm = match newtype(&case.fields) {
                Some(_) => quote!(Self::#ident(__data) => ::core::option::Option::Some(__data)),
                None => quote!(Self::#ident { .. } => ::core::option::Option::Some(__this)),
            };
            let get = quote!(|__this: &Self| match __this { #arm, _ => ::core::option::Option::None });
            Some(quote!(#index => __schemer::CaseVisitor::data::<#data>(__visitor, #index, #get),))
        });
        quote! {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn visit<__V: __schemer::CaseVisitor<Self>>(__index: ::core::primitive::usize, __visitor: &mut __V) -> __schemer::Result<()> {
                match __index { #(#arms)* _ => ::core::result::Result::Ok(()) }
            }
        }
    }

    fn unknown(case: &Case<'_>) -> TokenStream {
        let ident = case.ident;
        let field = &case.fields[0];
        let member = &field.member;
        let ty = field.ty;
        let kept = quote!(::core::option::Option::Some(<#ty as __schemer::IsUnknownCase>::lend(__data)));
        quote! {
            const KEEPS_UNKNOWN: ::core::primitive::bool = true;
            fn unknown(__this: &Self) -> ::core::option::Option<&__schemer::UnknownCase> {
                match __this { Self::#ident { #member: __data } => #kept, _ => ::core::option::Option::None }
            }
        }
    }

    fn skipped(&self) -> TokenStream {
        let idents = self.skipped.iter().map(|case| case.ident);
        let names = self.skipped.iter().map(|case| &case.names.name);
        quote! {
            const HAS_SKIPPED: ::core::primitive::bool = true;
            fn skipped(__this: &Self) -> ::core::option::Option<&'static ::core::primitive::str> {
                #(if let Self::#idents { .. } = __this { return ::core::option::Option::Some(#names); })*
                ::core::option::Option::None
            }
        }
    }

    /// The code that reads a case which the schema lacks.
    fn read_unknown(&self) -> TokenStream {
        let holder = self.known.iter().find(|(case, _)| case.holds_name());
        let built = match (self.other, holder) {
            (Some(Case { ident, fields, .. }), _) => {
                let Field { member, ty, .. } = &fields[0];
                quote!(Self::#ident { #member: <#ty as __schemer::IsUnknownCase>::keep(__data) })
            }
            (None, Some((Case { ident, .. }, _))) => quote!(Self::#ident(::core::convert::From::from(__data.name()))),
            (None, None) => return quote!(__schemer::Result::<Self>::Err(__schemer::mismatch())),
        };
        quote!(__schemer::Case::unknown(__case).map(|__data| #built))
    }

    /// The `Read` impl.
    fn read(&self) -> TokenStream {
        let mut arms = Vec::new();
        let mut fills = Vec::new();
        let mut refills = Vec::new();
        for (index, (case, _)) in self.known.iter().enumerate() {
            let ident = case.ident;
            let name = &case.names.name;
            let Some(data) = Self::data(index, case, Direction::Read) else {
                arms.push(quote!(#index => __schemer::Case::unit(__case).map(|()| Self::#ident {}),));
                fills.push(quote!(#index => __schemer::Case::unit(__case).map(|()| __schemer::Filled::new(__place, Self::#ident {})),));
                continue;
            };
            let (wrap, held) = match newtype(&case.fields) {
                Some(_) => (quote!(.map(Self::#ident)), quote!(Self::#ident(__data))),
                None => (quote!(), quote!(__data @ Self::#ident { .. })),
            };
            arms.push(quote!(#index => __schemer::Case::data::<#data>(__case, #name) #wrap,));
            fills.push(match newtype(&case.fields) {
                Some(_) => quote! {
                    #index => __schemer::Case::data_at::<#data>(__case, #name, &mut __schemer::MaybeUninit::uninit())
                        .map(|__data| __schemer::Filled::new(__place, Self::#ident(__schemer::Filled::take(__data)))),
                },
                None => quote!(#index => __schemer::Case::data_at::<#data>(__case, #name, __place),),
            });
            refills.push(quote!((#index, #held) => __schemer::Case::data_into::<#data>(__case, #name, __data),));
        }
        let otherwise = self.read_unknown();
        let count = self.known.len();
        let reorder = self.is_renumbered.then(|| {
            quote! {
                let __order = const { &__schemer::cases::declared_order::<#count>(<Self as __schemer::Cases>::CASES) };
                let __index = __schemer::cases::look_up(__order, __index);
            }
        });
        let open =
            quote!(let (__index, __case) = __schemer::attempt!(__schemer::Input::case(__input, #count)); #reorder);
        let build = quote!(match __index { #(#arms)* _ => #otherwise });
        let read_into = quote!(#open match (__index, __this) { #(#refills)* (_, __this) => #build.map(|__value| *__this = __value) });
        let natural = quote!(__schemer::Natural);
        if !self.has_data {
            return self.impls.read(&natural, &quote!(#open #build), None);
        }
        let read_at = quote!(#open match __index { #(#fills)* _ => #otherwise.map(|__value| __schemer::Filled::new(__place, __value)) });
        self.impls.read_at(&natural, &quote!(), &read_at, Some(&read_into))
    }
}
