//! Neither a huge type nor deep input overflows a thread's stack.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use schemer_core::prelude::*;
use schemer_core::{Columns, Decoder, ErrorKind, Result, Value, file};
use schemer_tests::Chunks;

const HALF_MIB: usize = 512 << 10;

fn on_a_stack_of<T: Send>(kib: usize, work: impl FnOnce() -> T + Send) -> T {
    let thread = std::thread::Builder::new().stack_size(kib << 10);
    std::thread::scope(|scope| thread.spawn_scoped(scope, work).unwrap().join().unwrap())
}

/// Reads the bytes of `small` as a `T` in every way, on a stack that could not hold one copy of it.
#[track_caller]
fn is_built_in_place<T: Schemer, Small: Encode + Sync>(small: &Small) {
    on_a_stack_of(256, || {
        let (bytes, expected) = (small.encode_to_vec().unwrap(), small.to_value().unwrap());
        let decoder = Decoder::<T>::new(&Small::schema()).unwrap();
        let mut value = decoder.decode(&bytes).unwrap();
        assert!(value.to_value().unwrap() == expected);
        decoder.decode_in_place(&mut value, &bytes).unwrap();

        let own = value.encode_to_vec().unwrap();
        value.decode_in_place(&own).unwrap();
        for read in [value, T::decode(&own).unwrap(), T::decode_from(&mut Chunks::new(&own, 1000)).unwrap()] {
            assert!(read.to_value().unwrap() == expected);
        }
    });
}

#[test]
fn huge_arrays_are_built_where_they_stay() {
    let numbers: Vec<u16> = (0..HALF_MIB / 2).map(|index| index as u16).collect();
    is_built_in_place::<Box<[u16; HALF_MIB / 2]>, _>(&numbers);
    is_built_in_place::<Option<Arc<[u16; HALF_MIB / 2]>>, _>(&Columns(numbers.clone()));
    is_built_in_place::<Rc<[u8; HALF_MIB]>, _>(&vec![7u8; HALF_MIB]);
    is_built_in_place::<Box<[Option<String>; 20_000]>, _>(&vec![Some("a"); 20_000]);
    is_built_in_place::<Box<[[f32; 256]; 512]>, _>(&vec![vec![0.5f32; 256]; 512]);
    is_built_in_place::<Vec<[u8; HALF_MIB]>, _>(&vec![vec![7u8; HALF_MIB]; 2]);
    is_built_in_place::<Columns<[u8; HALF_MIB]>, _>(&vec![vec![7u8; HALF_MIB]; 2]);
}

#[test]
fn huge_structs_are_built_where_they_stay() {
    #[derive(Schemer)]
    struct Blocks([u8; HALF_MIB]);
    #[derive(Schemer)]
    struct Chunk<B> {
        name: String,
        blocks: B,
        #[schemer(default)]
        version: u32,
        #[schemer(skip)]
        _dirty: bool,
    }
    let small = Chunk { name: "origin".into(), blocks: vec![7u8; HALF_MIB], version: 3, _dirty: false };
    is_built_in_place::<Box<Chunk<Blocks>>, _>(&small);
    is_built_in_place::<Vec<Chunk<Blocks>>, _>(&Columns(vec![small]));
}

#[test]
fn a_huge_value_is_returned_with_few_copies() {
    #[derive(Schemer)]
    struct Page {
        bytes: [u8; HALF_MIB / 2],
    }
    on_a_stack_of(2048, || assert_eq!(Page::decode(&vec![7; HALF_MIB / 2]).unwrap().bytes[1000], 7));
}

#[test]
fn huge_records_are_read_or_refused_by_every_reader() {
    #[derive(Schemer)]
    struct Page {
        bytes: [u8; HALF_MIB],
    }
    #[derive(Schemer)]
    struct Small {
        bytes: Vec<u8>,
    }
    let small = Small { bytes: vec![7; HALF_MIB] };
    for layout in [file::Layout::Rows, file::Layout::Columns] {
        let mut writer =
            file::Writer::with_options(Vec::new(), &file::WriteOptions::new().with_layout(layout)).unwrap();
        writer.write(&small).unwrap();
        let bytes = writer.finish().unwrap();
        let open = || file::Reader::<Page, _>::new(&bytes[..]).unwrap();
        on_a_stack_of(256, || {
            let mut pages = Vec::new();
            open().read_to_end(&mut pages).unwrap();
            assert_eq!(pages[0].bytes[1000], 7);
        });
        // The system may hand out a larger stack that it has cached, and then the record fits.
        let refusal = on_a_stack_of(2048, || open().read().err());
        assert!(refusal.is_none_or(|error| error.kind() == ErrorKind::LimitExceeded));
        assert!(on_a_stack_of(16 << 10, || open().read().is_ok()));
    }
    let value = small.to_value().unwrap();
    assert!(on_a_stack_of(2048, || value.to_typed::<Page>().is_ok()));
}

#[test]
fn a_tree_of_large_values_is_read_or_refused() {
    let bytes = (0..40u8).map(|key| (key, None::<u8>)).collect::<BTreeMap<_, _>>().encode_to_vec().unwrap();
    let read = |kib| on_a_stack_of(kib, || BTreeMap::<u8, Option<[u8; 65_536]>>::decode(&bytes).map(|map| map.len()));
    for kib in (512..8192).step_by(128) {
        assert!(read(kib).map_or_else(|error| error.kind() == ErrorKind::LimitExceeded, |len| len == 40));
    }
    assert_eq!(read(8192).unwrap(), 40);
}

/// Input of `level` again and again must end in an error, on a stack of any size.
#[track_caller]
fn is_refused_on_any_stack<T: Schemer>(level: &[u8]) {
    let bytes = level.repeat(600);
    for kib in [64, 300, 1024, 2048] {
        on_a_stack_of(kib, || {
            let changed = Decoder::<Box<T>>::new(&<(T,)>::schema()).unwrap();
            let results: [Result<()>; 4] = [
                Box::<T>::decode(&bytes).map(drop),
                Box::<T>::decode_from(&mut &bytes[..]).map(drop),
                changed.decode(&bytes).map(drop),
                Decoder::<Value>::new(&T::schema()).unwrap().decode(&bytes).map(drop),
            ];
            for result in results {
                assert_eq!(result.unwrap_err().kind(), ErrorKind::LimitExceeded, "{kib} KiB");
            }
        });
    }
}

#[test]
fn deep_input_is_an_error_on_any_stack() {
    #[derive(Schemer)]
    struct Node<const N: usize> {
        page: [u8; N],
        next: Option<Box<Node<N>>>,
    }
    #[derive(Schemer)]
    struct Sparse<const N: usize> {
        page: Option<[u8; N]>,
        kids: BTreeMap<u8, Sparse<N>>,
    }
    #[derive(Schemer)]
    enum Tree<const N: usize> {
        Branch(Vec<Tree<N>>),
        Leaf((u8, [u8; N])),
    }
    fn each_type<const N: usize>() {
        is_refused_on_any_stack::<Node<N>>(&vec![0; 1 + N]);
        is_refused_on_any_stack::<Sparse<N>>(&[0x80, 1, 0]);
        is_refused_on_any_stack::<Tree<N>>(&[0, 1]);
    }
    each_type::<400>();
    each_type::<4096>();
    each_type::<30_000>();
    each_type::<200_000>();
}

#[test]
fn a_small_stack_still_reads_a_shallow_value() {
    let value = vec![vec![String::from("a")]];
    on_a_stack_of(64, || assert_eq!(Vec::<Vec<String>>::decode(&value.encode_to_vec().unwrap()).unwrap(), value));
}

#[test]
fn a_deep_value_is_refused_when_written_on_a_small_stack() {
    #[derive(Schemer)]
    struct Link(Vec<Link>);
    let chain = (0..500).fold(Link(Vec::new()), |next, _| Link(vec![next]));
    let value = chain.to_value().unwrap();
    on_a_stack_of(64, || {
        for error in [chain.to_value().unwrap_err(), value.encode_to_vec().unwrap_err()] {
            assert!(error.to_string().contains("too little stack"), "{}", error.message());
        }
    });
}
