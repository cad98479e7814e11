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

#define CHECK_BLOCK(Name, ...) \
    static_assert(sizeof(vkdata_block_##Name((VKDATA_TYPE(__VA_ARGS__)*)nullptr)))
#define CHECK_ELEMENT(Name, ...) \
    static_assert(sizeof(vkdata_element_##Name((VKDATA_TYPE(__VA_ARGS__)*)nullptr)))

// A * cannot follow a type such as float[2] directly. GCC warns if an aligned type, such as cglm's
// vec4, is a template's argument.
#ifdef __GNUC__
#define VKDATA_TYPE(...) __typeof__(__VA_ARGS__)
#else
template <class T> using vkdata_same = T;
#define VKDATA_TYPE(...) vkdata_same<__VA_ARGS__>
#endif

// The next two functions answer through their type, for use inside decltype.
template <bool answer> struct vkdata_answer {
    static constexpr bool value = answer;
};

// A pointer of any kind, or a container such as std::vector or std::span. Not a std::array.
template <class T> auto vkdata_points_elsewhere(const T&)
{
    constexpr bool is_pointer = requires(T& t) { t = nullptr; };
    constexpr bool is_container = requires(T& t) { t.empty(); };
    return vkdata_answer<is_pointer || (is_container && !__is_aggregate(T))>{};
}

// Either its elements are `stride` bytes apart, or it is a flat array of scalars, or no array.
template <size_t stride, class T> auto vkdata_steps_by(const T&)
{
    constexpr bool is_array = requires(const T& t) { t[0]; };
    constexpr bool has_stride = requires(const T& t) { requires sizeof(t[0]) == stride; };
    constexpr bool is_flat = requires(const T& t) { (double)t[0]; };
    return vkdata_answer<has_stride || is_flat || !is_array>{};
}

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
