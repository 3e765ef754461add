"""numba's compiler, less the work that kernels do not need.

Every first call waits for it. These are overrides of numba's methods, so if one is
renamed, compiling only gets slower. ``tests/test_runtime.py`` notices that.
"""

import copy
from functools import cache
from typing import Any

from numba import types
from numba.core import codegen, compiler, ir, lowering, typed_passes
from numba.core.compiler_machinery import register_pass

from .lowering import Emitter, Value

# These passes serve closures and whole-array expressions. Kernels have none.
_IDLE_PASSES = ("AnnotateTypes", "InlineClosureLikes", "NopythonRewrites")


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
        passes, *builder = _as_tuple(self._codegen._module_pass_manager())
        passes.run(self._final_module, *builder)


def _as_tuple(value: Any) -> tuple[Any, ...]:
    return value if isinstance(value, tuple) else (value,)


class _Lower(lowering.Lower):
    """Indexes arrays in a few instructions, with no test for a negative index."""

    def lower_inst(self, instruction: Any) -> None:
        if not isinstance(instruction, ir.Del):  # there are no references to drop
            super().lower_inst(instruction)

    def _address(self, array: Any, index: Any) -> Any:
        kind, place = self.typeof(array.name), self.typeof(index.name)
        axes = place if isinstance(place, types.BaseTuple) else [place]
        if not (
            isinstance(kind, types.Array)
            and kind.layout == "C"
            and isinstance(kind.dtype, types.Number | types.Boolean)
            and len(axes) == kind.ndim
            and all(isinstance(axis, types.Integer) for axis in axes)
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
    resolve = cache(lambda f, kinds: context.resolve_function_type(f, kinds, {}))
    twin = copy.copy(context)
    twin.resolve_function_type = lambda f, kinds, named: (
        context.resolve_function_type(f, kinds, named)
        if named
        else resolve(f, tuple(kinds))
    )
    return twin


class Compiler(compiler.Compiler):
    def define_pipelines(self) -> list[Any]:
        state = self.state
        state.typingctx = _remembering(state.typingctx)
        state.library = _Library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        state.flags.noalias = not state.flags.no_cpython_wrapper
        pipelines: list[Any] = super().define_pipelines()
        for own in pipelines:
            own.passes = [
                (_Lowering if step is typed_passes.NativeLowering else step, name)
                for step, name in own.passes
                if step.__name__ not in _IDLE_PASSES
            ]
        return pipelines
