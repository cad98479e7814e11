# Writes NAME.blocks.h: a static_assert for each member of each block of a shader.
#
#     cmake -DFILE=NAME.blocks.h -P blocks.cmake    FILE holds the SPIR-V, which this replaces.
#
# The facts come from the SPIR-V that glslang makes. Its reflection, -q, leaves out a matrix's stride
# and whether it is row-major, and without those a matrix's size is not known.
cmake_minimum_required(VERSION 3.21...4.0)

# ---- Reading SPIR-V. Each fact becomes a variable, such as offset_12_0 for member 0 of type 12.

# A shader's names never go to set(), which would take a name such as CACHE for its keyword.
set(bytes_of_a_word [[0x\4;0x\3;0x\2;0x\1]])
macro(text_of result)
    string(REGEX REPLACE "0x(..)(..)(..)(..)" "${bytes_of_a_word}" bytes "${words}")
    list(REMOVE_ITEM bytes 0x00)
    foreach(byte IN LISTS bytes)
        math(EXPR byte "${byte}")
        string(ASCII ${byte} letter)
        string(APPEND ${result} "${letter}")
    endforeach()
endmacro()

macro(note_instruction) # from `opcode`, and its operands as `words` and as `numbers`
    list(APPEND numbers 0 0 0 0)
    list(GET numbers 0 id)
    list(GET numbers 1 second)
    list(GET numbers 2 third)
    if(opcode EQUAL 5) # OpName
        list(POP_FRONT words)
        text_of(name_${id})
    elseif(opcode EQUAL 6) # OpMemberName
        list(REMOVE_AT words 0 1)
        text_of(name_${id}_${second})
    elseif(opcode EQUAL 71 AND second MATCHES "^[23]$") # OpDecorate, with Block or BufferBlock
        list(APPEND blocks ${id})
    elseif(opcode EQUAL 71 AND second EQUAL 6) # ArrayStride
        set(stride_${id} ${third})
    elseif(opcode EQUAL 72 AND third EQUAL 35) # OpMemberDecorate, with Offset
        list(GET numbers 3 offset_${id}_${second})
    elseif(opcode EQUAL 72 AND third EQUAL 7) # MatrixStride
        list(GET numbers 3 matrix_stride_${id}_${second})
    elseif(opcode EQUAL 72 AND third EQUAL 4) # RowMajor
        set(row_major_${id}_${second} TRUE)
    elseif(opcode EQUAL 43) # OpConstant
        set(constant_${second} ${third})
    elseif(opcode EQUAL 32 AND second MATCHES "^[13]$") # OpTypePointer, to an input or an output
        set(is_interface_${third} TRUE)
        if(kind_${third} STREQUAL Array)
            set(is_interface_${part_${third}} TRUE)
        endif()
    elseif(DEFINED kind_of_opcode_${opcode})
        set(kind_${id} ${kind_of_opcode_${opcode}})
        set(part_${id} ${second}) # what it is made of; for a scalar, its bits
        set(count_${id} ${third}) # of those parts; for an array, the id of its length
        list(LENGTH words count)
        math(EXPR count "${count} - 1")
        list(SUBLIST numbers 1 ${count} members_${id})
    endif()
endmacro()

macro(read_spirv file)
    foreach(type 21=Scalar 22=Scalar 23=Vector 24=Matrix 28=Array 29=Unsized 30=Struct 32=Address)
        string(REGEX MATCH "(.*)=(.*)" type ${type})
        set(kind_of_opcode_${CMAKE_MATCH_1} ${CMAKE_MATCH_2})
    endforeach()
    file(READ "${file}" all_words)
    string(REGEX MATCHALL "0x[0-9a-f]+" all_words "${all_words}")
    set(opcode 0)
    set(left 5) # the header
    foreach(word IN LISTS all_words)
        if(left GREATER 0)
            math(EXPR number "${word}")
            list(APPEND words ${word})
            list(APPEND numbers ${number})
            math(EXPR left "${left} - 1")
            continue()
        endif()
        note_instruction()
        math(EXPR opcode "${word} & 65535")
        math(EXPR left "(${word} >> 16) - 1")
        set(words "")
        set(numbers "")
        if(opcode EQUAL 54) # OpFunction, which follows all the types
            break()
        endif()
    endforeach()
endmacro()

# ---- Writing the checks. Each function adds lines to `code`, about the C++ object `own`.
# `place` is the member that a type belongs to, as in 12_0.

set(not_in_cpp alignas alignof and and_eq auto bitand bitor catch char char8_t char16_t char32_t
    co_await co_return co_yield compl concept const_cast consteval constexpr constinit decltype defined
    delete dynamic_cast explicit export friend mutable new noexcept not not_eq nullptr offsetof operator
    or or_eq private protected register reinterpret_cast requires signed static_assert static_cast
    thread_local throw try typeid typename typeof virtual wchar_t xor xor_eq)

macro(check condition message)
    string(APPEND code "    static_assert(${condition}, \"${message}\");\n")
endmacro()

macro(check_steps own stride message)
    check("decltype(vkdata_steps_by<${stride}>(${own}))::value" "${message}")
endmacro()

# In bytes, or 0 where SPIR-V does not say.
function(size_of result type place)
    set(part ${part_${type}})
    set(size 0)
    if(kind_${type} STREQUAL Scalar)
        set(size "${part} / 8")
    elseif(kind_${type} STREQUAL Vector)
        set(size "${count_${type}} * ${part_${part}} / 8")
    elseif(kind_${type} STREQUAL Matrix AND row_major_${place})
        set(size "${count_${part}} * ${matrix_stride_${place}}")
    elseif(kind_${type} STREQUAL Matrix)
        set(size "${count_${type}} * ${matrix_stride_${place}}")
    elseif(kind_${type} STREQUAL Array AND DEFINED constant_${count_${type}})
        set(size "${constant_${count_${type}}} * ${stride_${type}}")
    elseif(kind_${type} STREQUAL Address)
        set(size 8)
    endif()
    math(EXPR size "${size}")
    set(${result} ${size} PARENT_SCOPE)
endfunction()

function(check_element own array place label)
    check("sizeof(${own}) == ${stride_${array}}"
          "${label}: the shader's elements are ${stride_${array}} bytes apart")
    check_inside("${own}" ${part_${array}} ${place} "${label}[]")
    set(code "${code}" PARENT_SCOPE)
endfunction()

function(check_inside own type place label)
    set(element "vkdata_first(${own})")
    if(kind_${type} STREQUAL Struct)
        set(index 0)
        foreach(member IN LISTS members_${type})
            check_member("${own}" ${member} ${type}_${index} "${label}.${name_${type}_${index}}")
            math(EXPR index "${index} + 1")
        endforeach()
    elseif(kind_${type} STREQUAL Matrix) # it may also be one flat array of numbers
        set(stride ${matrix_stride_${place}})
        set(lines columns)
        if(row_major_${place})
            set(lines rows)
        endif()
        check_steps("${own}" ${stride} "${label}: the shader's ${lines} are ${stride} bytes apart")
    elseif(kind_${type} STREQUAL Vector)
        math(EXPR stride "${part_${part_${type}}} / 8")
        check_steps("${own}" ${stride} "${label}: the shader's components are ${stride} bytes apart")
    elseif(kind_${type} STREQUAL Array AND NOT DEFINED constant_${count_${type}})
        check("sizeof(${own}) == 0" "${label} cannot be checked: a specialization constant sets its length")
    elseif(kind_${type} STREQUAL Array) # and so may an array of vectors that has no padding
        size_of(size ${part_${type}} ${place})
        if(size EQUAL stride_${type} AND kind_${part_${type}} MATCHES "Scalar|Vector")
            check_steps("${own}" ${size} "${label}: the shader's elements are ${size} bytes apart")
            check_inside("${element}" ${part_${type}} ${place} "${label}[]")
        else()
            check_element("${element}" ${type} ${place} "${label}")
        endif()
    endif()
    set(code "${code}" PARENT_SCOPE)
endfunction()

function(check_member own type place label)
    string(CONCAT name "${name_${place}}")
    set(offset ${offset_${place}})
    set(has "requires { ${own}.${name}; }")
    set(at "offsetof(decltype(vkdata_type(${own})), ${name}) == ${offset}")
    if(name IN_LIST not_in_cpp OR NOT name MATCHES "^_?[a-zA-Z]")
        check("sizeof(${own}) == 0" "${label} cannot be checked: no C++ member can have that name")
        set(code "${code}" PARENT_SCOPE)
        return()
    endif()
    set_property(GLOBAL APPEND_STRING PROPERTY member_names " ${name}")
    size_of(size ${type} ${place})
    set(expected "${label}: the shader has it at offset ${offset}")
    if(size GREATER 0)
        set(expected "${label}: the shader has ${size} bytes at offset ${offset}")
        string(APPEND at " && sizeof(${own}.${name}) == ${size}")
    endif()

    string(APPEND code "    if constexpr (${has}) {\n")
    check("${at}" "${expected}")
    if(kind_${type} MATCHES "Array|Unsized")
        check("!decltype(vkdata_points_elsewhere(${own}.${name}))::value"
              "${label}: the shader's elements lie inside the block, not behind a pointer")
    endif()
    if(kind_${type} STREQUAL Unsized)
        check_element("vkdata_first(${own}.${name})" ${type} ${place} "${label}")
    else()
        check_inside("${own}.${name}" ${type} ${place} "${label}")
    endif()
    string(APPEND code "    } else {\n")
    if(NOT kind_${type} STREQUAL Unsized)
        check("sizeof(${own}) == 0" "${expected}, and the struct has no member of that name")
    elseif(offset EQUAL 0)
        check("sizeof(${own}) == 0" "${label} is an array with no size, so use CHECK_ELEMENT")
    else()
        check("sizeof(${own}) == ${offset}" "${expected}, so the struct must end there")
    endif()
    set(code "${code}    }\n" PARENT_SCOPE)
endfunction()

# Adds `code` to `header`, as what CHECK_BLOCK or CHECK_ELEMENT does for this block.
macro(add_overload function)
    string(MD5 hash "${function}${code}") # two shaders often have the same block
    string(APPEND header "
#ifndef VKDATA_${hash}
#define VKDATA_${hash}
template <class T> auto vkdata_${hash}([[maybe_unused]] const T& t)\n{\n${code}}
template <class T> typename decltype(vkdata_${hash}(*(T*)nullptr))::never ${function}(T*);
char ${function}(const void*);
#endif\n")
    set(code "")
endmacro()

function(write_blocks spirv output)
    read_spirv("${spirv}")
    foreach(block IN LISTS blocks)
        string(CONCAT name "${name_${block}}")
        if(is_interface_${block} OR NOT DEFINED offset_${block}_0) # which has no layout in memory
            continue()
        endif()
        check_inside(t ${block} none "${name}")
        add_overload(vkdata_block_${name})

        list(LENGTH members_${block} last)
        math(EXPR last "${last} - 1")
        list(GET members_${block} ${last} type)
        if(kind_${type} STREQUAL Unsized)
            check_element(t ${type} ${block}_${last} "${name}.${name_${block}_${last}}")
        else()
            check("sizeof(t) == 0" "${name} does not end in an array with no size, so use CHECK_BLOCK")
        endif()
        add_overload(vkdata_element_${name})
    endforeach()

    # A member's name may be a macro in C++, as `near` and `far` are on Windows.
    get_property(names GLOBAL PROPERTY member_names)
    string(REGEX MATCHALL "[^ ]+" names "${names}")
    list(REMOVE_DUPLICATES names)
    foreach(name IN LISTS names)
        set(header "#pragma push_macro(\"${name}\")\n#undef ${name}\n${header}#pragma pop_macro(\"${name}\")\n")
    endforeach()
    file(READ "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/check_block.h" top)
    file(WRITE "${output}" "${top}\n${header}")
endfunction()

write_blocks("${FILE}" "${FILE}")
