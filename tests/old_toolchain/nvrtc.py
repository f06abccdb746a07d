"""Compiles a CUDA file to PTX as C++14, with the NVRTC 10.2 in LD_LIBRARY_PATH. It needs no driver.

The build for x86 knows no Jetson, so the PTX is for compute_61, the Pascal next below the TX2's.

usage: nvrtc.py SOURCE [OPTION...]
"""

import ctypes
import sys
from pathlib import Path

PRELUDE = Path(__file__).with_name("nvrtc_prelude.hpp")
EMPTY_HEADERS = ["cfloat", "cmath", "cstddef", "cstdint", "cstring", "cuda_runtime.h", "deque", "type_traits", "vector"]

nvrtc = ctypes.CDLL("libnvrtc.so.10.2")
program = ctypes.c_void_p()


def strings(words):
    return (ctypes.c_char_p * len(words))(*(word.encode() for word in words))


def result(kind):
    size = ctypes.c_size_t()
    getattr(nvrtc, f"nvrtcGet{kind}Size")(program, ctypes.byref(size))
    buffer = ctypes.create_string_buffer(size.value)
    getattr(nvrtc, f"nvrtcGet{kind}")(program, buffer)
    return buffer.value.decode(errors="replace")


text = f'#include "{PRELUDE}"\n#include "{sys.argv[1]}"\n'.encode()
headers = (len(EMPTY_HEADERS), strings([""] * len(EMPTY_HEADERS)), strings(EMPTY_HEADERS))
nvrtc.nvrtcCreateProgram(ctypes.byref(program), text, b"kernels.cu", *headers)
options = ["-arch=compute_61", "-std=c++14", "-ftz=true", "-default-device", *sys.argv[2:]]
if nvrtc.nvrtcCompileProgram(program, len(options), strings(options)) != 0:
    sys.exit(result("ProgramLog") or "NVRTC failed")
print(result("PTX"))
