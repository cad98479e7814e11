// The tool's files, as one translation unit, so that a build of src/*.cpp is the whole program.

// NOLINTBEGIN(bugprone-suspicious-include)
#include "tool/advice.cpp"
#include "tool/bench.cpp"
#include "tool/bench_frames.cpp"
#include "tool/bench_report.cpp"
#include "tool/bench_rounds.cpp"
#include "tool/bench_uploads.cpp"
#include "tool/bench_writes.cpp"
#include "tool/capture.cpp"
#include "tool/headless.cpp"
#include "tool/list.cpp"
#include "tool/options.cpp"
#include "tool/parse.cpp"
#include "tool/self_test.cpp"
#include "tool/self_test_cases.cpp"
#include "tool/self_test_layout.cpp"
#include "tool/self_test_texture.cpp"
#include "tool/signals.cpp"
#include "tool/terminal.cpp"
#include "tool/window.cpp"
// NOLINTEND(bugprone-suspicious-include)
