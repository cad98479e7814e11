"""CHECK_BLOCK and CHECK_ELEMENT: a struct that does not match its shader stops the build."""

import platform
import re
import shutil
import subprocess

from exercises import INCLUDES, build, compile_shader, diffs
from harness import BUILT, ROOT, Test, need

STD140 = (ROOT / "src/tool/std140.h").read_text()

# Each trap of std140.h: the right line, what a C programmer would write, and the member to name.
TRAPS = [("alignas(8) float pair[2];  ", "float pair[2];", "Std140.pair: the shader has 8 bytes at offset 16"),
         ("alignas(16) float triple[3];           //", "float triple[3]; //", "Std140.triple: the shader has 12 bytes at offset 32"),
         ("float after_triple;                    //", "alignas(16) float after_triple; //", "Std140.after_triple"),
         ("alignas(16) float quadruple[4];", "float quadruple[4];", "Std140.quadruple"),
         ("float scalars[3][4];", "float scalars[3];", "Std140.scalars: the shader has 48 bytes"),
         ("float scalars[3][4];", "float scalars[12];", "Std140.scalars: the shader's elements are 16 bytes apart"),
         ("float pairs[2][4];", "float pairs[2][2];", "Std140.pairs"),
         ("float column_major[3][4];", "float column_major[3][3];", "Std140.column_major: the shader has 48 bytes"),
         ("float column_major[3][4];", "float column_major[4][3];", "Std140.column_major: the shader's columns are 16"),
         ("float column_majors[2][2][4];", "float column_majors[2][2][2];", "Std140.column_majors"),
         ("float column_majors[2][2][4];", "float column_majors[2][4][2];", "Std140.column_majors[]: the shader's columns are 16"),
         ("float column_major[3][4];", "struct { float x, y, z; } column_major[4];", "Std140.column_major: the shader's columns are 16"),
         ("alignas(16) float quadruple[4];", "alignas(16) float quadruple[2][2];", "Std140.quadruple: the shader's components are 4"),
         ("float row_major_one[3][4];", "float row_major_one[2][4];", "Std140.row_major_one: the shader has 48 bytes"),
         ("float row_majors[2][2][4];", "float row_majors[2][3][4];", "Std140.row_majors: the shader has 64 bytes"),
         ("struct alignas(16) Inner {", "struct Inner {", "Std140.after_inner"),
         ("struct alignas(16) Inner {", "struct Inner {", "Std140.inners: the shader's elements are 16"),
         ("rounded up to 16\n    float pair[2];\n    float single;\n};\n\n// clang-format off\nstruct Std140",
          "\nfloat single, pair[2]; };\nstruct Std140", "Std140.inner.single: the shader has 4 bytes at offset 8"),
         ("uint32_t natural;", "uint32_t renamed;", "Std140.natural: the shader has 4 bytes at offset 8, and the struct has no"),
         ("alignas(16) float triples[2][4];", "alignas(16) float triples[2][3];", "Std430.triples"),
         ("struct alignas(8) Inner430", "struct Inner430", "Std430.inner: the shader has it at offset 56"),
         ("float matrix[2][2];", "float matrix[2][4];", "Std430.matrix: the shader has 16 bytes")]

SHADER = """#version 450
struct Item { vec3 place; float size; vec2 speed; };
layout(constant_id = 0) const int LENGTH = 2;
layout(binding = 0) uniform Unread { float near; vec3 light; mat4 turn; };
layout(binding = 1) readonly buffer Listed { uint count; Item items[]; } listed;
layout(binding = 2) readonly buffer Bare { vec3 points[]; };
layout(binding = 3) uniform Special { vec4 some[LENGTH]; };
layout(binding = 4) uniform Keyword { float new; };
layout(push_constant) uniform Pushed { layout(offset = 16) vec4 tint; };
void main() {}
"""
STRUCTS = """struct Item { float place[3], size, speed[2], padding[2]; };
struct Unread { float near, padding[3], light[3]; alignas(16) float turn[16]; };
"""


class Blocks(Test):
    def setUp(self):
        need(BUILT["compiler_id"] != "MSVC", "a compiler with GCC's flags")
        super().setUp()

    def shader(self, name, text):
        (self.folder / name).write_text(text)
        compile_shader(self.folder / name)
        return f'#include "{name}.blocks.h"\n'

    def errors(self, source, *flags):
        """What the compiler says, without the lines of source that it quotes."""
        result = subprocess.run([BUILT["compiler"], "-std=c++20", "-fsyntax-only", "-Wall", "-Wextra", "-Wpedantic", "-Werror", *flags,
                                 f"-I{self.folder}", *[each.replace("-I", "-isystem", 1) for each in INCLUDES if each != "-I/usr/include"],
                                 "-xc++", "-"], input=source, text=True, capture_output=True)
        errors = "\n".join(re.findall("error: .*", result.stderr))
        self.assertEqual(bool(errors), result.returncode != 0, result.stderr)
        return errors

    def test_each_trap_of_std140_and_std430_is_named(self):
        shutil.copy(ROOT / "shaders/blocks.glsl", self.folder)
        checks = self.shader("a.vert", (ROOT / "shaders/std140.vert").read_text()) + "CHECK_BLOCK(Std140, Std140); CHECK_BLOCK(Std430, Std430);"
        structs = re.sub(r"#pragma once|static_assert\(.*?\);", "", STD140, flags=re.S)
        self.assertEqual(self.errors(structs + checks), "")
        for right, wrong, named in TRAPS:
            with self.subTest(named):
                self.assertEqual(structs.count(right), 1)
                self.assertIn(named, self.errors(structs.replace(right, wrong) + checks))

    def test_what_passes_what_fails_and_what_cannot_be_checked(self):
        top = "#define near\n" + self.shader("a.vert", SHADER) + "#undef near\n" + STRUCTS
        self.assertEqual(self.errors(top + """CHECK_BLOCK(Unread, Unread); CHECK_ELEMENT(Listed, Item);
            struct Head { unsigned count, padding[3]; }; CHECK_BLOCK(Listed, Head);
            struct Whole { unsigned count; alignas(16) Item items[9]; }; CHECK_BLOCK(Listed, Whole);
            typedef float Point[4]; CHECK_ELEMENT(Bare, Point);
            void f() { struct Pushed { float others[4], tint[4]; }; CHECK_BLOCK(Pushed, Pushed); }"""), "")
        for members, check, words in (
                ("float near, light[3], turn[16];", "BLOCK(Unread", "Unread.light: the shader has 12 bytes at offset 16"),
                ("float place[3], size, speed[2];", "ELEMENT(Listed", "Listed.items: the shader's elements are 32 bytes apart"),
                ("float size, place[3], speed[4];", "ELEMENT(Listed", "Listed.items[].size"),
                ("unsigned count;", "BLOCK(Listed", "Listed.items: the shader has it at offset 16, so the struct must end there"),
                ("unsigned count; alignas(16) Item* items;", "BLOCK(Listed", "Listed.items: the shader's elements"),
                ("float point[3];", "ELEMENT(Bare", "Bare.points: the shader's elements are 16"),
                ("float point[4];", "BLOCK(Bare", "use CHECK_ELEMENT"),
                ("float tint[4];", "ELEMENT(Pushed", "use CHECK_BLOCK"),
                ("float tint[4];", "BLOCK(Pushed", "Pushed.tint: the shader has 16 bytes at offset 16"),
                ("float some[2][4];", "BLOCK(Special", "Special.some cannot be checked"),
                ("float old;", "BLOCK(Keyword", "Keyword.new cannot be checked"),
                ("float any;", "BLOCK(Absent", "vkdata_block_Absent")):
            with self.subTest(words):
                self.assertIn(words, self.errors(f"{top} struct Mine {{ {members} }}; CHECK_{check}, Mine);"))

    def test_an_array_must_lie_in_the_struct_and_step_as_the_shaders_does(self):
        top = "#include <array>\n#include <memory>\n#include <span>\n#include <vector>\n" + self.shader("a.vert", """#version 450
            layout(binding = 0) uniform Three { vec4 a[3]; } three;
            layout(binding = 1) readonly buffer Pairs { vec2 a[]; } pairs;
            layout(binding = 2) readonly buffer Six { float a[6]; } six;
            void main() {}""") + "struct Pair { float x, y; }; CHECK_ELEMENT(Pairs, float[2]); CHECK_ELEMENT(Pairs, std::array<float, 2>);"
        right = [("Three", "float a[3][4]"), ("Three", "float a[12]"), ("Three", "std::array<std::array<float, 4>, 3> a"),
                 ("Pairs", "Pair a[5]"), ("Pairs", "std::array<Pair, 5> a"), ("Six", "float a[6]")]
        wrong = [("Three", "float a[4][3]"), ("Three", "Pair a[6]"), ("Three", "float a[3][2][2]"), ("Six", "float a[3][2]"),
                 ("Six", "std::vector<float> a"),
                 *[("Pairs", f"{kind} a") for kind in ("Pair*", "std::vector<Pair>", "std::span<Pair>", "std::unique_ptr<Pair[]>")]]
        self.assertEqual(self.errors(top + "".join(f"struct S{i} {{ {member}; }}; CHECK_BLOCK({name}, S{i});" for i, (name, member) in enumerate(right))), "")
        for name, member in wrong:
            with self.subTest(member):
                self.assertRegex(self.errors(f"{top} struct S {{ {member}; }}; CHECK_BLOCK({name}, S);"), rf"{name}\.a(\[\])?: the shader's (elements|components)")

    def test_transform_feedback_and_names_that_are_cmakes_keywords_are_no_obstacle(self):
        top = self.shader("a.vert", """#version 450
            layout(location = 0, xfb_buffer = 0, xfb_offset = 0) out Captured { float some[2]; mat2 turn; } captured;
            layout(binding = 0) uniform CACHE { float CACHE, PARENT_SCOPE, PROPERTY, FORCE; } named;
            void main() { captured.some[0] = 1; }""")
        self.assertEqual(self.errors(top + "struct S { float CACHE, PARENT_SCOPE, PROPERTY, FORCE; }; CHECK_BLOCK(CACHE, S);"), "")
        self.assertIn("CACHE.PARENT_SCOPE: the shader has 4 bytes at offset 4",
                      self.errors(top + "struct S { float CACHE, PROPERTY, PARENT_SCOPE, FORCE; }; CHECK_BLOCK(CACHE, S);"))
        self.assertIn("vkdata_block_Captured", self.errors(top + "CHECK_BLOCK(Captured, float);"))

    def test_every_shader_that_has_the_block_is_checked(self):
        same = self.shader("a.vert", SHADER) + self.shader("b.frag", SHADER)
        other = self.shader("c.frag", SHADER.replace("vec3 light;", "vec4 light;"))
        self.assertEqual(self.errors(same + same + STRUCTS + "CHECK_BLOCK(Unread, Unread);"), "")
        for headers in same + other, other + same:
            self.assertIn("Unread.light: the shader has 16 bytes", self.errors(headers + STRUCTS + "CHECK_BLOCK(Unread, Unread);"))

    def test_cglms_types_under_avx(self):
        need(platform.machine() in ("x86_64", "AMD64"), "an x86 compiler")
        source = ("#include <cglm/cglm.h>\n" + self.shader("a.vert", "#version 450\nlayout(binding = 0) uniform A { mat4 m; vec4 v; };"
                  "layout(binding = 1) uniform B { vec4 v; mat4 m; } b;"
                  "layout(binding = 2) readonly buffer C { vec4 all[]; }; void main() {}") + "CHECK_ELEMENT(C, vec4);" +
                  "struct A { mat4 m; vec4 v; }; struct B { vec4 v; mat4 m; }; CHECK_BLOCK(A, A); CHECK_BLOCK(B, B);")
        self.assertEqual(self.errors(source), "")
        self.assertRegex(self.errors(source, "-mavx"), "^[^\n]*B.m: the shader has 64 bytes at offset 16[^\n]*$")

    def test_the_guides_mistake_gets_the_message_that_it_quotes(self):
        quoted = re.search(r"^error: .*?(PerFrame\..*)", (ROOT / "docs/guide.md").read_text(), re.M)[1]
        with self.assertRaises(subprocess.CalledProcessError):
            build(self.folder, diffs("A struct that does not match"))
        self.assertIn(quoted, self.errors((self.folder / "by_hand.cpp").read_text()))

    def test_a_byte_order_mark_compiles_or_is_named(self):
        (self.folder / "marked.glsl").write_text("\ufeffvoid main() {}\n", encoding="utf-8")
        (self.folder / "a.vert").write_text("\ufeff#version 450\nvoid main() {}\n", encoding="utf-8")
        (self.folder / "b.vert").write_text('#version 450\n#extension GL_GOOGLE_include_directive : require\n#include "marked.glsl"\n')
        for name, marked in ("a.vert", "a.vert"), ("b.vert", "marked.glsl"):
            result = subprocess.run([BUILT["cmake"], f"-DGLSLANG={BUILT['glslang']}", f"-DSHADER={name}", "-DOUTPUT=out",
                                     "-P", ROOT / "shaders/compile.cmake"], cwd=self.folder, errors="replace", capture_output=True)
            self.assertRegex(result.stderr, rf"{marked} begins with a byte-order mark" if result.returncode else "^$")
