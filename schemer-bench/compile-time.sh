#!/usr/bin/env bash
# What the derive costs on 200 structs, beside serde's with postcard, in CPU seconds for that crate alone.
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

# program NAME DERIVES BOUND ROUND_TRIP
program() {
    local types=(u32 String bool 'Option<u64>' f64 'Vec<u16>' i64 'Option<String>')
    {
        for i in $(seq 200); do
            echo "#[derive(Default, $2)] struct S$i {"
            for j in $(seq 0 7); do echo "f${i}_$j: ${types[$(((i + j * (1 + i % 3)) % 8))]},"; done
            echo "}"
        done
        echo "#[inline(never)] fn round_trip<T: Default + $3>() { let value = std::hint::black_box(T::default()); let _: T = std::hint::black_box($4); }"
        echo "fn main() { $(printf 'round_trip::<S%d>(); ' $(seq 200)) }"
    } >"src/bin/$1.rs"
}
program schemer schemer_core::Schemer schemer_core::Schemer 'T::decode(&value.encode_to_vec().unwrap()).unwrap()'
program serde 'serde::Serialize, serde::Deserialize' 'serde::Serialize + serde::de::DeserializeOwned' \
    'postcard::from_bytes(&postcard::to_allocvec(&value).unwrap()).unwrap()'
echo 'fn main() {}' >src/bin/dependencies.rs

export CARGO_INCREMENTAL=0 CARGO_TARGET_DIR=$work/target
TIMEFORMAT=%1U
seconds() { { time cargo "$@" -q 2>&3; } 3>&2 2>&1; }
echo '| cargo | Schemer | serde |'
echo '| --- | ---: | ---: |'
for command in check build 'build --release'; do
    read -ra words <<<"$command"
    cargo "${words[@]}" -q --bin dependencies
    echo "| $command | $(seconds "${words[@]}" --bin schemer) s | $(seconds "${words[@]}" --bin serde) s |"
done
for name in schemer serde; do
    "target/release/$name"
    symbols=$(nm -C "target/release/$name" | grep -cE 'schemer_core::(columns|resolve)' || true)
    strip "target/release/$name"
    echo "$name: $(wc -c <"target/release/$name") bytes stripped, $symbols symbols of columns or resolution"
done
