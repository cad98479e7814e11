// CHECK_BLOCK(Name, Struct) stops the build unless each member of the shader's block Name has a
// member of that name in the struct, of the same size and at the same offset.
//
// CHECK_ELEMENT(Name, Type) does the same for the elements of the array with no size that ends a
// storage buffer, and checks that the type's size is the array's stride.
//
// blocks.cmake puts this text at the top of each NAME.blocks.h, and the checks of that shader after
// it. Each check is an overload that is tried and never chosen, so where several shaders have a
// block of one name, all of them are checked.
#ifndef CHECK_BLOCK
#include <stddef.h>

#define CHECK_BLOCK(Name, ...) static_assert(sizeof(vkdata_block_##Name((__VA_ARGS__*)nullptr)))
#define CHECK_ELEMENT(Name, ...) static_assert(sizeof(vkdata_element_##Name((__VA_ARGS__*)nullptr)))

// For use inside sizeof: t[0], or t itself if it is no array. A pointer is no array.
template <class T> const auto& vkdata_first(const T& t)
{
    if constexpr (requires { t[0]; } && !requires(T& pointer) { pointer = nullptr; })
        return t[0];
    else
        return t;
}

// For use inside decltype: the type of t, without its reference.
template <class T> T vkdata_type(const T& t);
#endif
