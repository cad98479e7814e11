# Compiles one shader, as a step of the build. It writes OUTPUT.inc and OUTPUT.blocks.h, and lists
# the files that the shader includes in OUTPUT.d, as a rule for make.
#
#     cmake -DGLSLANG=PROGRAM -DSHADER=FILE -DOUTPUT=NAME [-DOPTIONS=LIST] -P compile.cmake
#
# DEBUG keeps debug information.
cmake_minimum_required(VERSION 3.21...4.0)

set(compile "${GLSLANG}" --quiet -V -x)
# CMake would look for a relative name from OUTPUT.d in the build folder, so each -I becomes absolute.
list(TRANSFORM OPTIONS REPLACE "^-I([^/][^:]*)$" "-I${CMAKE_CURRENT_SOURCE_DIR}/\\1")
list(APPEND OPTIONS "-I${CMAKE_CURRENT_LIST_DIR}") # last, so that a user's own blocks.glsl comes first
set(with_names ${OPTIONS})
list(FILTER with_names EXCLUDE REGEX "^-[gO]")
if(DEBUG AND NOT ";${OPTIONS}" MATCHES ";-g")
    list(APPEND OPTIONS -g)
elseif(NOT ";${OPTIONS}" MATCHES ";-g")
    list(APPEND OPTIONS -g0)
endif()

execute_process(COMMAND ${compile} ${OPTIONS} --depfile "${OUTPUT}.d" -o "${OUTPUT}.inc" "${SHADER}"
                RESULT_VARIABLE failed OUTPUT_VARIABLE said ERROR_VARIABLE said
                ECHO_OUTPUT_VARIABLE ECHO_ERROR_VARIABLE)
if(failed)
    string(REGEX MATCH "ERROR: ([^\n]*):[0-9]+:" said "${said}")
    foreach(file "${SHADER}" "${CMAKE_MATCH_1}")
        if(NOT EXISTS "${file}")
            continue()
        endif()
        file(READ "${file}" start LIMIT 3 HEX)
        if(start MATCHES "^(efbbbf|fffe|feff)")
            message(FATAL_ERROR "${file} begins with a byte-order mark, which glslang may not "
                    "understand. Save it as UTF-8 without one.")
        endif()
    endforeach()
    message(FATAL_ERROR "${SHADER} did not compile.")
endif()

# glslang escapes brackets and colons, and CMake would take each backslash for a part of the name.
file(READ "${OUTPUT}.d" rule)
string(REGEX REPLACE "\\\\([][:])" "\\1" rule "${rule}")
# Before 11.9, glslang does not escape the spaces in a name. If the shader's name is absolute, all
# are, so a space separates two names only where an absolute path follows.
if(IS_ABSOLUTE "${SHADER}")
    string(REGEX REPLACE "\\\\? " "\\\\ " rule "${rule}")
    string(REGEX REPLACE "\\\\ (/|[A-Za-z]:/)" " \\1" rule "${rule}")
endif()
file(WRITE "${OUTPUT}.d" "${rule}")

# An early glslang 11 gives device addresses the name that they had before they became a KHR
# extension. Nothing else differs, so this turns "SPV_EXT_phys" into "SPV_KHR_phys".
file(READ "${OUTPUT}.inc" found)
string(REGEX REPLACE "0x5f545845(,[\r\n\t]*0x73796870)" "0x5f52484b\\1" renamed "${found}")
file(WRITE "${OUTPUT}.inc" "${renamed}")

# The shader is built. Whatever goes wrong from here on stops only a program that asks for a check.
execute_process(COMMAND ${compile} ${with_names} -o "${OUTPUT}.blocks.h" "${SHADER}"
                RESULT_VARIABLE failed OUTPUT_QUIET)
if(NOT failed)
    execute_process(COMMAND "${CMAKE_COMMAND}" "-DFILE=${OUTPUT}.blocks.h"
                    -P "${CMAKE_CURRENT_LIST_DIR}/blocks.cmake" RESULT_VARIABLE failed ERROR_QUIET)
endif()
if(failed)
    file(WRITE "${OUTPUT}.blocks.h" "#error the blocks of this shader cannot be checked\n")
endif()
