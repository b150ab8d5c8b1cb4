//! What to write in place of the attributes of serde that Schemer lacks.

pub fn serde_counterpart(key: &str) -> Option<&'static str> {
    Some(match key {
        "with" | "serialize_with" | "deserialize_with" => {
            "write `hook = H` for a conversion of your own, or `with_serde` to use the type's serde impls"
        }
        "skip_serializing_if" => "remove it, as every field is always stored and a `None` takes one bit",
        "skip_serializing" | "skip_deserializing" => "write `skip`, which leaves it out both ways",
        "tag" | "content" | "variant_identifier" | "field_identifier" => {
            "remove it, as the schema names the cases and a value stores only which one it is"
        }
        "untagged" => "remove it, as a value stores which case it is; a last case that takes any string is `other`",
        "borrow" => "remove it, as `&str`, `&[u8]` and `Cow` borrow by themselves",
        "remote" | "getter" => "for another crate's type, write `with_serde` or `hook = H` on the field that holds it",
        "expecting" => "remove it, as errors name the path and the kind of value",
        _ => return None,
    })
}
