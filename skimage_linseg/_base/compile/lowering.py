"""Teach numba the functions of ``vectors.py``, as LLVM's own vector instructions."""

import math
import operator
from collections.abc import Callable, Sequence
from functools import cache, reduce
from typing import Any, NamedTuple

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from . import vectors

_LANE = ir.IntType(32)


class _Fixed(int):
    _numba_type_: Any


@cache
def fixed(count: int) -> int:
    """Return a number that a kernel knows when compiled, once for each value."""
    number = _Fixed(count)
    number._numba_type_ = types.literal(int(count))
    return number


extending.typeof_impl.register(_Fixed)(lambda number, _: number._numba_type_)


class VectorType(types.Type):
    def __init__(self, dtype: Any, count: int) -> None:
        self.dtype, self.count = dtype, count
        super().__init__(f"Vector({dtype}, {count})")


@extending.register_model(VectorType)
class _Model(extending.models.PrimitiveModel):
    def __init__(self, models: Any, kind: VectorType) -> None:
        element = models.lookup(kind.dtype).get_value_type()
        super().__init__(models, kind, ir.VectorType(element, kind.count))


class Value(NamedTuple):
    """An operand: numba's type, and LLVM's value."""

    kind: Any
    code: Any


class Emitter(NamedTuple):
    context: Any
    builder: Any

    def unpack(self, value: Value) -> list[Value]:
        """Return the items of a tuple or a vector, or a number alone."""
        kind, code = value
        if isinstance(kind, VectorType):
            items = (
                self.builder.extract_element(code, _LANE(i)) for i in range(kind.count)
            )
            return [Value(kind.dtype, item) for item in items]
        if isinstance(kind, types.BaseTuple):
            return [
                Value(x, self.builder.extract_value(code, i))
                for i, x in enumerate(value.kind)
            ]
        return [value]

    def pack(self, items: Sequence[Value], kind: VectorType) -> Any:
        vector = self.context.get_value_type(kind)(ir.Undefined)
        for lane, item in enumerate(items):
            item = self.cast(item, kind.dtype)
            vector = self.builder.insert_element(vector, item, _LANE(lane))
        return vector

    def cast(self, value: Value, kind: Any) -> Any:
        if value.kind == kind:
            return value.code
        if not isinstance(kind, VectorType):
            return self.context.cast(self.builder, value.code, value.kind, kind)
        if isinstance(value.kind, VectorType):
            wider = kind.dtype.bitwidth > value.kind.dtype.bitwidth
            convert = self.builder.fpext if wider else self.builder.fptrunc
            return convert(value.code, self.context.get_value_type(kind))
        first, lanes = self.pack([value], kind), ir.VectorType(_LANE, kind.count)
        return self.builder.shuffle_vector(first, first, lanes(None))

    def intrinsic(self, name: str, result: Any, *operands: Any) -> Any:
        kind = operands[-1].type
        if isinstance(kind, ir.VectorType):
            suffix = f"v{kind.count}{kind.element.intrinsic_name}"
        else:
            suffix = kind.intrinsic_name
        signature = ir.FunctionType(result, [operand.type for operand in operands])
        module, title = self.builder.module, f"llvm.{name}.{suffix}"
        function = module.globals.get(title) or ir.Function(module, signature, title)
        return self.builder.call(function, operands)

    def address(self, array: Value, place: Sequence[Value], count: int = 1) -> Any:
        """Point to `count` values of a C-contiguous array. No index is negative."""
        builder, model = self.builder, self.context.data_model_manager[array.kind]
        shape, offset = model.get(builder, array.code, "shape"), None
        for axis in range(array.kind.ndim):
            size = builder.extract_value(shape, axis)
            index = self.cast(place[axis], types.intp) if place[axis:] else size.type(0)
            if self.context.enable_boundscheck:
                for ahead in {0, (count - 1) * (axis == array.kind.ndim - 1)}:
                    last = builder.add(index, size.type(ahead))
                    cgutils.do_boundscheck(self.context, builder, last, size, axis)
            offset = builder.add(builder.mul(offset, size), index) if axis else index
        return builder.gep(model.get(builder, array.code, "data"), [offset], True)

    def span(self, array: Value, place: Value, count: int) -> tuple[Any, Any, int]:
        """Return a vector's address in an array, its type there, and its alignment."""
        kind = VectorType(array.kind.dtype, count)
        pointer = self.context.get_value_type(kind).as_pointer()
        start = self.address(array, self.unpack(place), count)
        return self.builder.bitcast(start, pointer), kind, kind.dtype.bitwidth // 8


def _define(
    function: Any, result: Callable[..., Any], *operands: Any
) -> Callable[[Any], Any]:
    """Register what emits `function`. `result` gives its type, or None if it has none.

    It is called with an `Emitter`, the result's type, and each operand's `Value`.
    """

    def register(emit: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, codes: Any) -> Any:
            values = map(Value, signature.args, codes)
            code = emit(Emitter(context, builder), signature.return_type, *values)
            return context.get_dummy_value() if code is None else code

        extending.type_callable(function)(lambda _: result)
        for kinds in operands:
            extending.lower_builtin(function, *kinds)(lower)
        return emit

    return register


_ANY = (types.VarArg(types.Any),)
_MIXED = (
    (VectorType, VectorType),
    (VectorType, types.Number),
    (types.Number, VectorType),
)


def _common(*kinds: Any) -> Any:
    """The type in which these operands meet."""
    wide = [kind for kind in kinds if isinstance(kind, VectorType)]
    if len({kind.count for kind in wide}) > 1:
        return None
    if wide:
        return max(wide, key=lambda kind: kind.dtype.bitwidth)
    floats = [kind for kind in kinds if isinstance(kind, types.Float)]
    return max(floats) if floats else types.int64


def _if_vector(a: Any, b: Any) -> Any:
    return _common(a, b) if VectorType in (type(a), type(b)) else None


def _loaded(array: Any, place: Any, count: Any) -> Any:
    if array.layout == "C" and isinstance(count, types.IntegerLiteral):
        return VectorType(array.dtype, count.literal_value)
    return None


def _stored(array: Any, place: Any, values: Any) -> Any:
    return types.none if array.layout == "C" and array.mutable else None


def _joined(parts: Any) -> Any:
    return VectorType(types.float64, sum(getattr(part, "count", 1) for part in parts))


@_define(vectors.load, _loaded, _ANY)
def _load(e: Emitter, kind: Any, array: Value, place: Value, _: Any = None) -> Any:
    pointer, _, alignment = e.span(array, place, kind.count)
    return e.builder.load(pointer, align=alignment)


@_define(vectors.load_down, _loaded, _ANY)
def _load_down(e: Emitter, kind: Any, array: Value, place: Value, _: Value) -> Any:
    rows = (Value(types.int32, _LANE(row)) for row in range(kind.count))
    rest = e.unpack(place)
    items = [e.builder.load(e.address(array, [row, *rest])) for row in rows]
    return e.pack([Value(kind.dtype, item) for item in items], kind)


@_define(vectors.store, _stored, _ANY)
def _store(e: Emitter, _: Any, array: Value, place: Value, values: Value) -> None:
    pointer, kind, alignment = e.span(array, place, values.kind.count)
    e.builder.store(e.cast(values, kind), pointer, alignment)


@_define(vectors.add_to, _stored, _ANY)
def _add_to(e: Emitter, _: Any, array: Value, place: Value, values: Value) -> None:
    pointer, kind, alignment = e.span(array, place, values.kind.count)
    before = e.builder.load(pointer, align=alignment)
    e.builder.store(e.builder.fadd(before, e.cast(values, kind)), pointer, alignment)


@_define(vectors.join, _joined, _ANY)
def _join(e: Emitter, kind: Any, parts: Value) -> Any:
    items = [item for part in e.unpack(parts) for item in e.unpack(part)]
    if all(item.kind == types.float32 for item in items):  # widen them all at once
        narrow = VectorType(types.float32, kind.count)
        return e.cast(Value(narrow, e.pack(items, narrow)), kind)
    return e.pack(items, kind)


@_define(vectors.total, lambda values: values.dtype, _ANY)
def _total(e: Emitter, _: Any, values: Value) -> Any:
    element = values.code.type.element
    return e.intrinsic("vector.reduce.fadd", element, element(-0.0), values.code)


@_define(vectors.dot, lambda u, v: _common(u, v).dtype, _ANY)
def _dot(e: Emitter, dtype: Any, u: Value, v: Value) -> Any:
    kind = _common(u.kind, v.kind)
    return _total(
        e, dtype, Value(kind, e.builder.fmul(e.cast(u, kind), e.cast(v, kind)))
    )


@_define(vectors.square, lambda values: values.dtype, _ANY)
def _square(e: Emitter, dtype: Any, values: Value) -> Any:
    return _dot(e, dtype, values, values)


@_define(vectors.bits, lambda number: types.int64, _ANY)
def _bits(e: Emitter, kind: Any, number: Value) -> Any:
    word = e.builder.bitcast(e.cast(number, types.float32), _LANE)
    return e.cast(Value(types.int32, word), kind)


@_define(vectors.log, lambda values: values, _ANY)
def _log(e: Emitter, kind: Any, values: Value) -> Any:
    """The C library would take the lanes one by one."""
    b, count = e.builder, getattr(kind, "count", 1)
    single, words = VectorType(types.float32, count), ir.VectorType(_LANE, count)
    number = e.context.get_value_type(single)
    # Split into a power of two and a factor within √2 of 1, for the series of atanh.
    word = b.bitcast(e.cast(values, single), words)
    power = b.ashr(b.sub(word, words(0x3F3504F3)), words(23))
    factor = b.bitcast(b.sub(word, b.shl(power, words(23))), number)
    ratio = b.fdiv(b.fsub(factor, number(1)), b.fadd(factor, number(1)))
    square, terms = b.fmul(ratio, ratio), [number(2 / n) for n in (7, 5, 3, 1)]
    series = reduce(lambda rest, term: b.fadd(b.fmul(rest, square), term), terms)
    whole = b.fmul(b.sitofp(power, number), number(math.log(2)))
    result = Value(single, b.fadd(whole, b.fmul(series, ratio)))
    return e.cast(result if isinstance(kind, VectorType) else e.unpack(result)[0], kind)


@_define(
    len,
    lambda v: types.literal(v.count) if isinstance(v, VectorType) else None,
    (VectorType,),
)
def _len(e: Emitter, _: Any, values: Value) -> Any:
    return e.context.get_constant(types.intp, values.kind.count)


@_define(
    operator.getitem,
    lambda v, lane: v.dtype if isinstance(v, VectorType) else None,
    (VectorType, types.Integer),
)
def _getitem(e: Emitter, _: Any, values: Value, lane: Value) -> Any:
    return e.builder.extract_element(values.code, lane.code)


def _lane_by_lane(operation: Callable[..., Any]) -> Callable[..., Any]:
    return lambda e, kind, *values: operation(e, *(e.cast(v, kind) for v in values))


def _instruction(name: str) -> Callable[..., Any]:
    return _lane_by_lane(lambda e, a, b: getattr(e.builder, name)(a, b))


def _intrinsic(name: str) -> Callable[..., Any]:
    return _lane_by_lane(lambda e, *codes: e.intrinsic(name, codes[0].type, *codes))


def _first_if(comparison: str) -> Callable[..., Any]:
    def choose(e: Emitter, a: Any, b: Any) -> Any:
        whole = isinstance(a.type, ir.IntType)
        compare = e.builder.icmp_signed if whole else e.builder.fcmp_ordered
        return e.builder.select(compare(comparison, a, b), a, b)

    return _lane_by_lane(choose)


for _name, _code in {
    "add": "add",
    "sub": "sub",
    "mul": "mul",
    "truediv": "div",
}.items():
    for _function in getattr(operator, _name), getattr(operator, f"i{_name}"):
        _define(_function, _if_vector, *_MIXED)(_instruction(f"f{_code}"))
_define(abs, lambda a: _if_vector(a, a), (VectorType,))(_intrinsic("fabs"))
_define(vectors.sqrt, lambda a: _common(a, types.float32), _ANY)(_intrinsic("sqrt"))
_define(vectors.exp, lambda a: _common(a, types.float32), _ANY)(_intrinsic("exp"))
_define(vectors.maximum, lambda a, b: _common(a, b), _ANY)(_first_if(">"))
_define(vectors.minimum, lambda a, b: _common(a, b), _ANY)(_first_if("<"))
_define(vectors.multiply_add, lambda a, b, c: _common(a, b, c), _ANY)(
    _intrinsic("fmuladd")
)
