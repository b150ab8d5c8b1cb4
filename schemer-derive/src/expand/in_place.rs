//! Building a struct where it will stay, for one that may be too large for the stack.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{GenericArgument, PathArguments, Type};

use crate::model::Field;

/// The usual types that are a few words at most, whatever they hold.
const SMALL: &[&str] = &[
    "bool", "char", "f32", "f64", "i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32", "u64", "u128",
    "usize", "String", "Vec", "VecDeque", "Box", "Rc", "Arc", "BTreeMap", "BTreeSet", "HashMap", "HashSet",
];

/// Whether a struct of these fields is worth the extra code. A wrong guess costs only stack.
pub fn may_be_huge(fields: &[Field<'_>]) -> bool {
    !fields.iter().all(|field| is_small(field.ty))
}

fn is_small(ty: &Type) -> bool {
    let last = match ty {
        Type::Reference(_) => return true,
        Type::Group(group) => return is_small(&group.elem),
        Type::Path(path) => path.path.segments.last(),
        _ => None,
    };
    last.is_some_and(|segment| match &segment.arguments {
        PathArguments::AngleBracketed(inner) if segment.ident == "Option" => {
            matches!(inner.args.first(), Some(GenericArgument::Type(inner)) if is_small(inner))
        }
        _ => SMALL.iter().any(|name| segment.ident == name),
    })
}

/// The `read_at` function of a struct. `fills` has every field, with the code that fills its
/// `__place`. That code runs between `open` and `close`.
pub fn read_at(fills: &[(&Field<'_>, TokenStream)], open: &TokenStream, close: &TokenStream) -> TokenStream {
    let proofs: Vec<_> = (0..fills.len()).map(|nth| format_ident!("__filled{nth}")).collect();
    // Each field is asked for once, by its own type and offset, and all are kept before `finish`.
    // That is what `StructPlace` asks.
    let fills = fills.iter().map(|(Field { ty, member, .. }, fill)| {
        quote!({
            let __place = unsafe { __struct.field::<#ty>(::core::mem::offset_of!(Self, #member)) };
            __schemer::attempt!(#fill)
        })
    });
    quote! {
        fn read_at<__I: __schemer::Input<'__de>>(
            __place: &mut __schemer::MaybeUninit<Self>,
            __input: __I,
        ) -> __schemer::Result<__schemer::Filled<'_, Self>> {
            let __struct = __schemer::StructPlace::new(__place);
            #open
            #(let #proofs = #fills;)*
            #close
            #(#proofs.keep();)*
            ::core::result::Result::Ok(unsafe { __struct.finish() })
        }
    }
}
