#pragma once

constexpr char VERSION[] = "1.0.0"; // CMakeLists.txt reads it from here
