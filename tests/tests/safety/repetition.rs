//! Input that pays for something once, and uses it many times, does not get the work for nothing.

use schemer_core::{Case, Decoder, Encoder, ErrorKind, Field, Limits, Options, Schema, Value, file};

use crate::limits::forge_file;
use crate::{peak, refused, tight, uvar};

#[test]
fn a_long_name_counts_at_each_use() {
    for len in [256, 257] {
        let name = "n".repeat(len);
        let member = Schema::enumeration([name.as_str()]).unwrap();
        let object = Schema::object([Field::new(name.as_str(), Schema::uint())]).unwrap();
        for (element, value) in
            [(member, Value::Enum(name.as_str().into())), (object, Value::object([(name.as_str(), 1.into())]))]
        {
            let values = Value::Array(vec![value; 5000]);
            for array in [Schema::array, Schema::column_array] {
                let schema = array(element.clone()).unwrap();
                let write = |options| Encoder::with_options(&schema, &options)?.encode_to_vec(&values);
                let bytes = write(Options::new()).unwrap();
                let read = Decoder::<Value>::with_options(&schema, &tight()).unwrap().decode(&bytes);
                assert_eq!([read.is_ok(), write(tight()).is_ok()], [len == 256; 2], "{schema}");
            }
        }
    }
}

#[test]
fn an_error_does_not_copy_a_long_name_for_each_level() {
    let name = "é".repeat(50_000);
    let schema = Schema::recursive("link", |link| Schema::object([Field::new(name.as_str(), link.nullable())]));
    let decoder = Decoder::<()>::new(&schema.unwrap()).unwrap();
    refused("a long path", name.len(), || decoder.decode(&[0; 1000]));
    let path = decoder.decode(&[0]).unwrap_err().path();
    assert_eq!(path, "é".repeat(128) + "...");
}

#[test]
fn a_value_in_a_variant_does_not_write_out_its_schema() {
    let aliases = 0..10_000;
    let member = aliases.fold(Case::unit("a"), |case, nth| case.with_alias(nth.to_string()));
    let writer = Schema::array(Schema::enumeration([member]).unwrap()).unwrap();
    let decoder = Decoder::<Vec<Value>>::new(&writer).unwrap();
    let (values, held) = peak(|| decoder.decode(&[uvar(100), vec![0; 100]].concat()));
    assert_eq!(values.unwrap().len(), 100);
    assert!(held < writer.to_bytes().len(), "{held}");
}

#[test]
fn the_records_of_a_block_do_not_each_get_a_million_empty_items() {
    let schema = [&[0x25][..], &uvar(500_000), b"\x29\x00"].concat();
    let bytes = forge_file(&schema, 1 << 20, &[]);
    let open = || file::Reader::<Vec<()>, _>::new(std::io::Cursor::new(&bytes)).unwrap();
    let read = open().take(20).collect::<Result<Vec<_>, _>>();
    assert_eq!(read.unwrap_err().kind(), ErrorKind::LimitExceeded);
    let mut reader = open();
    let sought = reader.seek(20).and_then(|()| reader.read());
    assert_eq!(sought.unwrap_err().kind(), ErrorKind::LimitExceeded);

    let raised = Options::new().with_limits(Limits::new().with_empty_items(1 << 30));
    let reader = file::Reader::<Vec<()>, _>::with_options(&bytes[..], &raised).unwrap();
    assert_eq!(reader.take(12).flatten().count(), 12);
}

#[test]
fn a_writer_spreads_empty_items_over_blocks() {
    let records = vec![vec![(); 500_000]; 12];
    let mut writer = file::Writer::new(Vec::new()).unwrap();
    writer.write_all(&records).unwrap();
    let bytes = writer.finish().unwrap();
    let read: Result<Vec<Vec<()>>, _> = file::Reader::new(&bytes[..]).unwrap().collect();
    assert!(read.unwrap() == records);
}
