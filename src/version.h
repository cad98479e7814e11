#pragma once

constexpr char VERSION[] = "1.1.0"; // CMakeLists.txt reads it from here
