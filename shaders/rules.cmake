# vkdata_add_shaders. Each shader becomes a list of numbers, NAME.inc, that a source file includes,
# and a header, NAME.blocks.h, that checks structs against its blocks.

cmake_policy(VERSION 3.21...4.0) # a parent project may have asked for older rules on DEPFILE
set_property(GLOBAL PROPERTY VKDATA_GLSLANG "${VKDATA_GLSLANG}")

# What an earlier list of shaders has left behind would be found in place of today's.
function(vkdata_remove_stale_shaders target folder)
    get_target_property(current ${target} VKDATA_SHADER_FILES)
    string(REGEX REPLACE "([[*?])" "[\\1]" pattern "${folder}")
    foreach(ending "" .short)
        file(GLOB_RECURSE found RELATIVE "${folder}${ending}" "${pattern}${ending}/*.inc" "${pattern}${ending}/*.h")
        foreach(file IN LISTS found)
            if(NOT "${ending}/${file}" IN_LIST current)
                file(REMOVE "${folder}${ending}/${file}")
            endif()
        endforeach()
    endforeach()
endfunction()

# vkdata_add_shaders(TARGET SHADER... [OPTIONS FOR_GLSLANG...])
#
# Compiles shaders for a target of the caller's folder. A parent project may call this too. The
# shader sky/a.vert becomes "sky/a.vert.inc", and also "a.vert.inc" if no other has that name.
function(vkdata_add_shaders target)
    cmake_parse_arguments(given "" "" OPTIONS ${ARGN})
    get_property(glslang GLOBAL PROPERTY VKDATA_GLSLANG)
    if(NOT glslang)
        message(FATAL_ERROR "glslang was not found. Install it (on Debian, glslang-tools), or name it "
                "with -DVKDATA_GLSLANG=PROGRAM.")
    endif()
    set(here "${CMAKE_CURRENT_FUNCTION_LIST_DIR}")
    set(folder "${CMAKE_CURRENT_BINARY_DIR}/shaders/${target}")
    cmake_language(EVAL CODE "cmake_language(DEFER CALL vkdata_remove_stale_shaders ${target} [==[${folder}]==])")

    foreach(shader IN LISTS given_UNPARSED_ARGUMENTS)
        get_filename_component(shader "${shader}" ABSOLUTE)
        get_filename_component(name "${shader}" NAME)
        file(RELATIVE_PATH path "${CMAKE_CURRENT_SOURCE_DIR}" "${shader}")
        string(REGEX REPLACE "\\.\\./|:" "_" path "${path}")
        set(output "${folder}/${path}")
        get_filename_component(output_folder "${output}" DIRECTORY)
        file(MAKE_DIRECTORY "${output_folder}")

        get_source_file_property(earlier "${output}.inc" VKDATA_OPTIONS)
        if(earlier STREQUAL "OPTIONS ${given_OPTIONS}")
            continue()
        elseif(earlier)
            message(FATAL_ERROR "${path} is added to ${target} twice, with different options, but it has "
                    "only one ${path}.inc. For each variant, add a small shader that has the "
                    "#define and then an #include of the shared text.")
        endif()
        set_source_files_properties("${output}.inc" PROPERTIES VKDATA_OPTIONS "OPTIONS ${given_OPTIONS}")

        add_custom_command(OUTPUT "${output}.inc" "${output}.blocks.h" VERBATIM
            DEPENDS "${shader}" "${glslang}" "${here}/compile.cmake" "${here}/blocks.cmake" "${here}/check_block.h"
            DEPFILE "${output}.d"
            WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
            COMMAND "${CMAKE_COMMAND}" "-DGLSLANG=${glslang}" "-DSHADER=${shader}" "-DOUTPUT=${output}"
                    "-DOPTIONS=${given_OPTIONS}" "-DDEBUG=$<CONFIG:Debug>"
                    -P "${here}/compile.cmake")
        target_sources(${target} PRIVATE "${output}.inc" "${output}.blocks.h")

        get_target_property(names ${target} VKDATA_SHADER_NAMES)
        foreach(ending inc blocks.h)
            set(text "#include \"../${target}/${path}.${ending}\"")
            if(name IN_LIST names)
                set(text "#error several shaders are called ${name}: name the folder too, as in ${path}.${ending}")
            endif()
            file(CONFIGURE OUTPUT "${folder}.short/${name}.${ending}" CONTENT "@text@\n" @ONLY)
            set_property(TARGET ${target} APPEND PROPERTY VKDATA_SHADER_FILES "/${path}.${ending}" ".short/${name}.${ending}")
        endforeach()
        set_property(TARGET ${target} APPEND PROPERTY VKDATA_SHADER_NAMES "${name}")
    endforeach()
    target_include_directories(${target} PRIVATE "${folder}" "${folder}.short")
endfunction()
