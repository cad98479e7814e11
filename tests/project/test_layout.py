"""Every block in the compiled shaders against its C twin.

Each offset and stride in the SPIR-V becomes a static_assert, and the compiler is the judge.
"""

import platform
import struct
import subprocess
from collections import defaultdict

from harness import BUILT, ROOT, Test, need

NAME, MEMBER_NAME, MATRIX, ARRAY, RUNTIME_ARRAY, STRUCT = 5, 6, 24, 28, 29, 30
VECTOR, POINTER, CONSTANT, DECORATE, MEMBER_DECORATE = 23, 32, 43, 71, 72
ROW_MAJOR, ARRAY_STRIDE, MATRIX_STRIDE, OFFSET = 4, 6, 7, 35
LOAD, ALIGNED = 61, 2


class Module:
    def __init__(self, spirv):
        words = struct.unpack(f"<{len(spirv) // 4}I", spirv)
        self.names, self.types, self.constants, self.marks = {}, {}, {}, defaultdict(dict)
        self.alignment = 0  # the most that any load takes an address to have
        at = 5
        while at < len(words):
            code, end = words[at] & 0xFFFF, at + (words[at] >> 16)
            args = words[at + 1:end]
            key, rest = (args[:2], 3) if code in (MEMBER_NAME, MEMBER_DECORATE) else (args[:1], 2)
            if code in (NAME, MEMBER_NAME):
                self.names[key] = spirv[4 * (at + rest):4 * end].rstrip(b"\0").decode()
            elif code in (DECORATE, MEMBER_DECORATE):
                self.marks[key][args[len(key)]] = args[-1]
            elif code in (VECTOR, MATRIX, ARRAY, RUNTIME_ARRAY, STRUCT, POINTER):
                self.types[args[0]] = code, args[1:]
            elif code == CONSTANT:
                self.constants[args[1]] = args[2]
            elif code == LOAD and len(args) > 4 and args[3] & ALIGNED:
                self.alignment = max(self.alignment, args[4])
            at = end

    def kind(self, type_id):
        return self.types.get(type_id, (None, ()))

    def members(self, type_id):
        return [(self.names[type_id, i], member, self.marks[type_id, i])
                for i, member in enumerate(self.kind(type_id)[1])]

    def size(self, type_id, marks):
        code, args = self.kind(type_id)
        if code == STRUCT:
            _, last, marks = self.members(type_id)[-1]
            return (marks[OFFSET] + self.size(last, marks) + 15) // 16 * 16
        if code == ARRAY:
            return self.marks[(type_id,)][ARRAY_STRIDE] * self.constants[args[1]]
        if code == MATRIX:
            rows = self.kind(args[0])[1][1]
            return marks[MATRIX_STRIDE] * (rows if ROW_MAJOR in marks else args[1])
        return 4 * args[1] if code == VECTOR else 4

    def member_facts(self, name, type_id, marks):
        yield f"sizeof({name})", self.size(type_id, marks)
        code, args = self.kind(type_id)
        if code == ARRAY:
            yield f"sizeof({name}[0])", self.marks[(type_id,)][ARRAY_STRIDE]
            if self.kind(args[0])[0] == MATRIX:
                yield f"sizeof({name}[0][0])", marks[MATRIX_STRIDE]
        if code == MATRIX:
            yield f"sizeof({name}[0])", marks[MATRIX_STRIDE]

    def facts(self):
        """Pairs of a C expression and what the shader takes it to be."""
        for type_id, (code, args) in self.types.items():
            if code != STRUCT or OFFSET not in self.marks[type_id, 0]:
                continue
            name, (first_code, first_args) = self.names[(type_id,)], self.kind(args[0])
            if len(args) == 1 and first_code in (STRUCT, POINTER):
                continue  # a mere wrapper
            if len(args) == 1 and first_code in (ARRAY, RUNTIME_ARRAY) and \
                    self.kind(first_args[0])[0] == STRUCT:
                yield f"sizeof({self.names[first_args[:1]]})", self.marks[args[:1]][ARRAY_STRIDE]
                continue
            yield f"sizeof({name})", self.size(type_id, {})
            for member, member_type, marks in self.members(type_id):
                yield f"offsetof({name}, {member})", marks[OFFSET]
                yield from self.member_facts(f"{name}::{member}", member_type, marks)


class Layout(Test):
    flags = []

    def test_every_block_matches_its_twin(self):
        need(BUILT["compiler_id"] != "MSVC", "a compiler with GCC's flags")
        lines = ['#include "maths.h"', '#include "blocks.h"', '#include "tool/std140.h"']
        for shader in [*ROOT.glob("shaders/*.vert"), *ROOT.glob("shaders/*.frag")]:
            spirv = self.folder / "shader.spv"
            subprocess.run([BUILT["glslang"], "--quiet", "-V", "-o", spirv, shader], check=True)
            module = Module(spirv.read_bytes())
            facts = list(module.facts())
            if module.alignment:  # the path that includes the shader must keep its promise
                lines += [f'#include "{file.name}"' for file in ROOT.glob("src/demo/path_*.cpp")
                          if f'"{shader.name}.inc"' in file.read_text()]
                facts += [(f"{size} % {module.alignment}", 0) for size in ("ALIGNMENT", "sizeof(Object)")]
            lines += [f'static_assert({fact} == {value}, "{shader.name} expects {fact} = {value}");'
                      for fact, value in facts]
        source = "\n".join(lines)
        for fact in ("offsetof(Object, tint)", "sizeof(Camera)", "sizeof(Std140::row_majors[0][0])",
                     "sizeof(Std430::triples[0])", "ALIGNMENT % "):
            self.assertIn(fact, source)
        folders = [f"-I{folder}" for folder in BUILT["includes"].split("|")]
        result = subprocess.run([BUILT["compiler"], "-std=c++20", "-fsyntax-only", *self.flags,
                                 *folders, "-xc++", "-"], input=source, text=True, capture_output=True)
        self.assertEqual(result.returncode, 0, "a shader and its C twin disagree:\n" + result.stderr)


class LayoutWithAvx(Layout):
    flags = ["-mavx"]

    def setUp(self):
        need(platform.machine() in ("x86_64", "AMD64"), "an x86 compiler")
        super().setUp()
