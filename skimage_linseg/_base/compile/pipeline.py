"""numba's compiler, less the work that kernels do not need.

Every first call waits for it. It reaches into numba's private parts, so wherever it
fails, numba's own compiler takes over. ``tests/compile/`` says what has moved.
"""

import copy
from contextlib import suppress
from functools import cache
from typing import Any

from numba import types
from numba.core import compiler, cpu, lowering, typed_passes
from numba.core.compiler_machinery import register_pass

from .lowering import Emitter, Value

_IDLE_PASSES = (
    "AnnotateTypes",  # for `inspect_types`
    "InlineClosureLikes",
    "IRLegalization",  # it marks where references are dropped
    "NopythonRewrites",  # of whole-array expressions
)


class _Lower(lowering.Lower):
    """Indexes arrays in a few instructions, with no test for a negative variable."""

    def _address(self, array: Any, index: Any) -> Any:
        kind, place = self.typeof(array.name), self.typeof(index.name)
        axes: Any = place if isinstance(place, types.BaseTuple) else [place]
        if not (
            isinstance(kind, types.Array)
            and kind.layout == "C"
            and isinstance(kind.dtype, types.Number | types.Boolean)
            and len(axes) == kind.ndim
            and all(isinstance(axis, types.Integer) for axis in axes)
            and all(getattr(axis, "literal_value", 0) >= 0 for axis in axes)
        ):
            return None
        emitter = Emitter(self.context, self.builder)
        indices = emitter.unpack(Value(place, self.loadvar(index.name)))
        return emitter.address(Value(kind, self.loadvar(array.name)), indices)

    def lower_getitem(
        self, result: Any, expression: Any, array: Any, index: Any, signature: Any
    ) -> Any:
        if (address := self._address(array, index)) is None:
            return super().lower_getitem(result, expression, array, index, signature)
        item = self.context.unpack_value(self.builder, signature.return_type, address)
        return self.context.cast(self.builder, item, signature.return_type, result)

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> Any:
        if (address := self._address(array, index)) is None:
            return super().lower_setitem(array, index, value, signature)
        dtype, code = self.typeof(array.name).dtype, self.loadvar(value.name)
        item = self.context.cast(self.builder, code, self.typeof(value.name), dtype)
        return self.context.pack_value(self.builder, dtype, item, address)


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):
    _name = "linseg_lowering"
    lowering_class = _Lower


@cache
def _remembering(context: Any) -> Any:
    """Return a typing context that works out the type of each kind of call once."""
    resolve, twin = context.resolve_function_type, copy.copy(context)
    recall = cache(lambda function, *kinds: resolve(function, kinds, {}))

    def resolve_once(function: Any, kinds: Any, named: Any) -> Any:
        if named or not all(isinstance(kind, types.Type) for kind in kinds):
            return resolve(function, kinds, named)
        return recall(function, *kinds)

    twin.resolve_function_type = resolve_once
    return twin


class _Lean(compiler.Compiler):
    def define_pipelines(self) -> list[Any]:
        state = self.state
        state.typingctx = _remembering(state.typingctx)
        # A kernel's arrays do not overlap. A formula's may.
        state.flags.noalias = not state.flags.no_cpython_wrapper
        pipelines: list[Any] = super().define_pipelines()
        for own in pipelines:
            own.passes = [
                (_Lowering if step is typed_passes.NativeLowering else step, name)
                for step, name in own.passes
                if step.__name__ not in _IDLE_PASSES
            ]
        return pipelines


class Compiler(compiler.Compiler):
    """Tries the lean one, until that has failed where numba's own does not."""

    lean = True

    def __init__(self, *arguments: Any, **named: Any) -> None:
        super().__init__(*arguments, **named)
        self._given = arguments, named

    def compile_extra(self, *function: Any, **options: Any) -> Any:
        if Compiler.lean:
            with suppress(Exception):
                lean = _Lean(*self._given[0], **self._given[1])
                lean.state.flags = lean.state.flags.copy()
                return lean.compile_extra(*function, **options)
        compiled = super().compile_extra(*function, **options)
        Compiler.lean = False
        return compiled


def options() -> dict[str, Any]:
    """Return what `numba.njit` takes for all this, or raise if numba would not."""
    # Kernels allocate nothing: their Python callers do. That lets them run without
    # numba's reference counting, which would otherwise dominate every inner call.
    flags = {"no_cfunc_wrapper": True, "_nrt": False}
    cpu.CPUTargetOptions.parse_as_flags(compiler.Flags(), flags)
    return flags | {"pipeline_class": Compiler}
