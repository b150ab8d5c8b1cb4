"""The Arrow types that Spark accepts, and converting arrays to them."""

import pyarrow as pa

from ._errors import Error

_SIGNED = {pa.uint8(): pa.int16(), pa.uint16(): pa.int32(), pa.uint32(): pa.int64()}


def accepted_field(field: pa.Field, unsigned: pa.DataType) -> pa.Field:
    """`unsigned` is the type for unsigned integers of 64 bits. Times must be in microseconds already."""
    return pa.field(field.name, _accepted(field.type, unsigned), field.nullable)


def _accepted(given: pa.DataType, unsigned: pa.DataType) -> pa.DataType:
    types = pa.types
    if isinstance(given, pa.BaseExtensionType) or types.is_dictionary(given) or types.is_time(given):
        return pa.string()
    if types.is_struct(given):
        return pa.struct([accepted_field(field, unsigned) for field in given])
    if types.is_map(given):
        return pa.map_(accepted_field(given.key_field, unsigned), accepted_field(given.item_field, unsigned))
    if types.is_list(given) or types.is_fixed_size_list(given):
        return pa.list_(accepted_field(given.value_field, unsigned))
    if types.is_fixed_size_binary(given):
        return pa.binary()
    if types.is_timestamp(given) and given.tz is not None:
        return pa.timestamp("us", "UTC")
    if types.is_decimal(given) and given.scale < 0:
        return pa.decimal128(38, 0)
    return unsigned if given == pa.uint64() else _SIGNED.get(given, given)


def converted(array: pa.Array, wanted: pa.DataType, file: str, path: str) -> pa.Array:
    """The same values as `wanted`. `file` and `path` are for the error if one does not fit."""
    if array.type == wanted:
        return array
    if isinstance(array.type, pa.UuidType):
        return pa.array([None if value is None else str(value) for value in array.to_pylist()], wanted)
    if isinstance(array, pa.ExtensionArray):
        return converted(array.storage, wanted, file, path)
    if pa.types.is_struct(array.type) and pa.types.is_struct(wanted):
        fields = [converted(array.field(field.name), field.type, file, f"{path}.{field.name}") for field in wanted]
        return pa.StructArray.from_arrays(fields, fields=list(wanted), mask=array.is_null())
    if pa.types.is_map(array.type) and pa.types.is_map(wanted):
        keys = converted(array.keys, wanted.key_type, file, f"{path}[]")
        items = converted(array.items, wanted.item_type, file, f"{path}[]")
        return pa.MapArray.from_arrays(array.offsets, keys, items, wanted, mask=array.is_null())
    if pa.types.is_fixed_size_list(array.type):
        return converted(array.cast(pa.list_(array.type.value_field)), wanted, file, path)
    if pa.types.is_list(array.type) and pa.types.is_list(wanted):
        items = converted(array.values, wanted.value_type, file, f"{path}[]")
        return pa.ListArray.from_arrays(array.offsets, items, wanted, mask=array.is_null())
    try:
        return array.cast(wanted)
    except pa.ArrowException as error:
        advice = "; set the option `unsigned` to `decimal`" if array.type == pa.uint64() else ""
        message = f"{file}: {path}: a value does not fit Spark's {wanted} ({error}){advice}"
        raise Error(message, "OutOfRange", file, path) from None
