"""numba's compiler, less the work that kernels do not need.

Every first call waits for it. Much of this overrides private methods. If numba
renames one, compiling gets slower, and ``tests/compile/`` says which it was.
"""

import copy
from functools import cache
from typing import Any

from numba import types
from numba.core import codegen, compiler, lowering, typed_passes
from numba.core.compiler_machinery import register_pass

from .lowering import Emitter, Value

_IDLE_PASSES = (
    "AnnotateTypes",  # for `inspect_types`
    "InlineClosureLikes",
    "IRLegalization",  # it marks where references are dropped
    "NopythonRewrites",  # of whole-array expressions
)


class _Library(codegen.JITCodeLibrary):
    """Optimises once, where numba does so three times to prune reference counts."""

    def add_ir_module(self, module: Any) -> None:
        if module.name == "wrapper":  # it only unpacks Python's arguments
            for function in module.functions:
                if not function.is_declaration:
                    function.attributes.add("noinline")
                    function.attributes.add("optnone")
        super().add_ir_module(module)

    def add_linking_library(self, library: Any) -> None:
        if library.name != "nrt":  # the runtime, for allocation
            super().add_linking_library(library)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        made = self._codegen._module_pass_manager()  # with no builder in older numba
        passes, *builder = made if isinstance(made, tuple) else (made,)
        passes.run(self._final_module, *builder)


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


class Compiler(compiler.Compiler):
    def define_pipelines(self) -> list[Any]:
        state = self.state
        state.typingctx = _remembering(state.typingctx)
        state.library = _Library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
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
