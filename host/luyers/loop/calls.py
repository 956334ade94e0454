"""How compiled code calls a controller by its address: our firmware, a user's C, or Python."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


def _call_firmware(_: Any, addresses: Any, end: Any) -> Any:
    """`addresses` are those of the stage `serve`, and then of each buffer that it takes."""

    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word, pointer = ir.IntType(32), ir.IntType(8).as_pointer()
        function, *buffers = (builder.extract_value(arguments[0], index) for index in range(len(addresses)))
        train, data, *rest = (builder.inttoptr(buffer, pointer) for buffer in buffers)
        passed = [train, data, word(0), builder.trunc(arguments[1], word), *rest]
        kind = ir.FunctionType(word, [one.type for one in passed])
        return builder.sext(
            builder.call(builder.inttoptr(function, kind.as_pointer()), passed), function.type
        )

    return types.int64(addresses, end), call


def _call_c(_: Any, function: Any, first: Any, second: Any) -> Any:
    """Python's other threads run meanwhile, since it is one of them that ends a hang."""

    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        python, (address, *passed) = context.get_python_api(builder), arguments
        kind = ir.FunctionType(address.type, [address.type] * 2)
        thread = python.save_thread()
        result = builder.call(builder.inttoptr(address, kind.as_pointer()), passed)
        python.restore_thread(thread)
        return result

    return types.int64(types.int64, types.int64, types.int64), call


def _call_python(_: Any, function_id: Any) -> Any:
    """What it raises passes through the compiled code, to whoever called that."""

    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        python = context.get_python_api(builder)
        result = python.call_function_objargs(builder.inttoptr(arguments[0], python.pyobj), ())
        with builder.if_then(cgutils.is_null(builder, result), likely=False):
            context.call_conv.return_exc(builder)
        python.decref(result)
        return context.get_dummy_value()

    return types.none(types.int64), call


call_firmware, call_c, call_python = map(intrinsic, (_call_firmware, _call_c, _call_python))
