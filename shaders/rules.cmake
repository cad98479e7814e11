# vkdata_add_shaders. Each shader becomes a list of numbers, NAME.inc, that a source file includes,
# and a header, NAME.blocks.h, that checks structs against its blocks.

set_target_properties(vkdata_headers PROPERTIES INTERFACE_VKDATA_GLSLANG "${glslang}")

# Adds `file` to the list `used`, with all that it includes. glslang's own --depfile would need
# a later glslang and CMake than the oldest that we support.
function(vkdata_list_includes file search)
    if(NOT file IN_LIST used)
        list(APPEND used "${file}")
        get_filename_component(folder "${file}" DIRECTORY)
        file(READ "${file}" rest) # never as a list, in which [ ] and ; have a meaning
        while(rest MATCHES "#[ \t]*include[ \t]*[\"<]([^\">\n]+)(.*)")
            set(name "./${CMAKE_MATCH_1}")
            set(rest " ${CMAKE_MATCH_2}")
            if(IS_ABSOLUTE "${CMAKE_MATCH_1}")
                set(name "${CMAKE_MATCH_1}")
            endif()
            string(REGEX REPLACE "\\[[^][]*]" "" without_pairs "${name}")
            foreach(place "${folder}" "${top_folder}" ${search})
                get_filename_component(included "${name}" ABSOLUTE BASE_DIR "${place}")
                if(NOT EXISTS "${included}" OR IS_DIRECTORY "${included}")
                    continue()
                elseif(without_pairs MATCHES "[][;]")
                    message(WARNING "An edit to ${included} will not rebuild ${file}, because CMake "
                            "cannot depend on a name with ; or a lone bracket. Rename it.")
                    break()
                endif()
                vkdata_list_includes("${included}" "${search}")
            endforeach()
        endwhile()
    endif()
    set(used "${used}" PARENT_SCOPE)
endfunction()

# vkdata_add_shaders(TARGET SHADER... [OPTIONS FOR_GLSLANG...])
#
# Compiles shaders for a target of the caller's folder. A parent project may call this too. The
# shader sky/a.vert becomes "sky/a.vert.inc", and also "a.vert.inc" if no other has that name.
function(vkdata_add_shaders target)
    cmake_parse_arguments(given "" "" OPTIONS ${ARGN})
    get_target_property(glslang vkdata_headers INTERFACE_VKDATA_GLSLANG)
    set(here "${CMAKE_CURRENT_FUNCTION_LIST_DIR}")
    set(folder "${CMAKE_CURRENT_BINARY_DIR}/shaders/${target}")
    set(search "${here}")
    foreach(option IN LISTS given_OPTIONS)
        if(option MATCHES "^-I(.+)")
            get_filename_component(place "${CMAKE_MATCH_1}" ABSOLUTE)
            list(APPEND search "${place}")
        endif()
    endforeach()

    foreach(shader IN LISTS given_UNPARSED_ARGUMENTS)
        get_filename_component(shader "${shader}" ABSOLUTE)
        get_filename_component(top_folder "${shader}" DIRECTORY)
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

        set(used "")
        if(EXISTS "${shader}") # or else the build makes it
            vkdata_list_includes("${shader}" "${search}")
        endif()
        set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${used})
        add_custom_command(OUTPUT "${output}.inc" "${output}.blocks.h" VERBATIM
            DEPENDS "${shader}" ${used} "${glslang}" "${here}/compile.cmake" "${here}/blocks.cmake"
                    "${here}/check_block.h"
            WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
            COMMAND "${CMAKE_COMMAND}" "-DGLSLANG=${glslang}" "-DSHADER=${shader}" "-DOUTPUT=${output}"
                    "-DOPTIONS=${given_OPTIONS}" "-DINCLUDED=${used}" "-DDEBUG=$<CONFIG:Debug>"
                    -P "${here}/compile.cmake")
        target_sources(${target} PRIVATE "${output}.inc" "${output}.blocks.h")

        get_target_property(names ${target} VKDATA_SHADER_NAMES)
        foreach(ending inc blocks.h)
            set(text "#include \"../${target}/${path}.${ending}\"")
            if(name IN_LIST names)
                set(text "#error several shaders are called ${name}: name the folder too, as in ${path}.${ending}")
            endif()
            file(CONFIGURE OUTPUT "${folder}.short/${name}.${ending}" CONTENT "@text@\n" @ONLY)
        endforeach()
        set_property(TARGET ${target} APPEND PROPERTY VKDATA_SHADER_NAMES "${name}")
    endforeach()
    target_include_directories(${target} PRIVATE "${folder}" "${folder}.short")
endfunction()
