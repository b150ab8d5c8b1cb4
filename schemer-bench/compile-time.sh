#!/usr/bin/env bash
# What the derive costs on 200 types of each shape, beside serde's with postcard, in CPU seconds for that crate alone.
#
#     compile-time.sh [structs] [enums] [nested]
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
mkdir -p src/bin
cat >Cargo.toml <<TOML
[package]
name = "compile-time"
edition = "2024"

[dependencies]
postcard = { version = "1", default-features = false, features = ["alloc"] }
schemer-core = { path = "$root/schemer-core", default-features = false, features = ["std", "derive"] }
serde = { version = "1", features = ["derive"] }
TOML

types=(u32 String bool 'Option<u64>' f64 'Vec<u16>' i64 'Option<String>')
# field TYPE_NUMBER POSITION
field() { echo "${types[$((($1 + $2 * (1 + $1 % 3)) % 8))]}"; }

# Each of these prints type number $1, and succeeds if the program is to encode and decode it by itself.
structs() {
    echo "struct S$1 { $(for j in $(seq 0 7); do echo "f$1_$j: $(field "$1" "$j"),"; done) }"
}
enums() {
    echo "enum S$1 { #[default] A$1, B$1, C$1($(field "$1" 0)), D$1($(field "$1" 1)),"
    echo "E$1($(field "$1" 2), $(field "$1" 3)), F$1 { x$1: $(field "$1" 4), y$1: $(field "$1" 5) } }"
}
# Chains of five structs, each of which holds the one before: in a list, an option, bare, and in a list again.
nested() {
    local inner=(u8 "Vec<S$(($1 - 1))>" "Option<S$(($1 - 1))>" "S$(($1 - 1))" "Vec<S$(($1 - 1))>")
    echo "struct S$1 { inner: ${inner[$((($1 - 1) % 5))]}, $(for j in $(seq 0 6); do echo "f$1_$j: $(field "$1" "$j"),"; done) }"
    [ $(($1 % 5)) = 0 ]
}

# program SHAPE NAME DERIVES BOUND ROUND_TRIP
program() {
    local calls=
    for i in $(seq 200); do
        echo "#[derive(Default, $3)]"
        if "$1" "$i"; then calls+="round_trip::<S$i>(); "; fi
    done
    echo "#[inline(never)] fn round_trip<T: Default + $4>() { let value = std::hint::black_box(T::default()); let _: T = std::hint::black_box($5); }"
    echo "fn main() { $calls }"
} >"src/bin/$1-$2.rs"

[ $# -gt 0 ] || set -- structs enums nested
for shape in "$@"; do
    [[ $shape =~ ^(structs|enums|nested)$ ]] || { echo "there is no shape named $shape" >&2; exit 2; }
    program "$shape" schemer schemer_core::Schemer schemer_core::Schemer 'T::decode(&value.encode_to_vec().unwrap()).unwrap()'
    program "$shape" serde 'serde::Serialize, serde::Deserialize' 'serde::Serialize + serde::de::DeserializeOwned' \
        'postcard::from_bytes(&postcard::to_allocvec(&value).unwrap()).unwrap()'
done
echo 'fn main() {}' >src/bin/dependencies.rs

export CARGO_INCREMENTAL=0 CARGO_TARGET_DIR=$work/target
TIMEFORMAT=%1U
seconds() { { time cargo "$@" -q 2>&3; } 3>&2 2>&1; }
size() { "target/release/$1" && strip "target/release/$1" && wc -c <"target/release/$1"; }
# row SHAPE MEASURE UNIT SCHEMER SERDE
row() { awk -v OFS=' | ' 'BEGIN { print "| " ARGV[1], ARGV[2], ARGV[4] " " ARGV[3], ARGV[5] " " ARGV[3], sprintf("%.2f× |", ARGV[4] / ARGV[5]) }' "$@"; }

echo '| types | measure | Schemer | serde | ratio |'
echo '| --- | --- | ---: | ---: | ---: |'
for shape in "$@"; do
    for command in check build 'build --release'; do
        read -ra words <<<"$command"
        cargo "${words[@]}" -q --bin dependencies
        ours=$(seconds "${words[@]}" --bin "$shape-schemer")
        theirs=$(seconds "${words[@]}" --bin "$shape-serde")
        row "$shape" "\`cargo $command\`" s "$ours" "$theirs"
    done
    if nm -C "target/release/$shape-schemer" | grep -E 'schemer_core::(read::column|read::planned|plan)::' >&2; then
        echo "the program links the code above, which it does not use" >&2
        exit 1
    fi
    ours=$(size "$shape-schemer")
    theirs=$(size "$shape-serde")
    row "$shape" 'stripped binary' B "$ours" "$theirs"
done
