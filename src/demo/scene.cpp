// The storage of a scene, which grows a mesh at a time.

#include "scene.h"
#include "log.h"

#include <stdlib.h>

void scene_destroy(Scene* scene)
{
    free(scene->generated_vertices);
    free(scene->generated_indices);
    free(scene->placements);
    free(scene->turns_per_hour);
    free(scene->objects);
    *scene = {};
}

// Leaves the array as it was, and clears `ok`, if it cannot grow.
static void* grow(void* array, size_t size, bool* ok)
{
    void* grown = realloc(array, AT_LEAST(size, 1));
    *ok = *ok && grown;
    return grown ? grown : array;
}

bool scene_add_mesh(Scene* scene, const MeshData& mesh)
{
    constexpr uint32_t MOST = UINT32_MAX / 256; // so that every object's offset fits in 32 bits
    const uint32_t added = mesh.object_count;
    if (added > MOST - scene->object_count)
        return log_error("a scene can hold at most %u objects", MOST);
    if (scene->mesh_count == MAX_SCENE_MESHES)
        return log_error("a scene has over %u meshes; raise MAX_SCENE_MESHES in budgets.h",
                         MAX_SCENE_MESHES);
    const uint32_t count = scene->object_count + added;
    bool ok = true;
    scene->placements = (Placement*)grow(scene->placements, count * sizeof(Placement), &ok);
    scene->turns_per_hour = (int32_t*)grow(scene->turns_per_hour, count * sizeof(int32_t), &ok);
    scene->objects = (Object*)grow(scene->objects, count * sizeof(Object), &ok);
    if (!ok)
        return log_trouble(TROUBLE_MEMORY, "out of memory for %u objects", count);

    for (uint32_t i = scene->object_count; i < count; i++) {
        scene->placements[i] = {.axis = {0, 0, 1}};
        scene->turns_per_hour[i] = 0;
        scene->objects[i] = {.tint = {1, 1, 1, 1}};
    }
    scene->meshes[scene->mesh_count++] = mesh;
    scene->object_count = count;
    return true;
}

static bool check_mesh(const MeshData& mesh, uint32_t number)
{
    if (const char* problem = mesh_data_problem(mesh))
        return log_error("mesh %u %s", number, problem);
    for (uint32_t i = 0; i < mesh.index_count; i++) {
        const uint32_t index = mesh.index_size == 2 ? ((const uint16_t*)mesh.indices)[i]
                                                    : ((const uint32_t*)mesh.indices)[i];
        if (index >= mesh.vertex_count)
            return log_error("mesh %u has the index %u, but only %u vertices", number, index,
                             mesh.vertex_count);
    }
    return true;
}

bool scene_check(const Scene* scene)
{
    uint64_t drawn = 0;
    for (uint32_t i = 0; i < AT_MOST(scene->mesh_count, MAX_SCENE_MESHES); i++) {
        TRY(check_mesh(scene->meshes[i], i));
        drawn += scene->meshes[i].object_count;
    }
    const bool posed =
        scene->objects && (scene->animate || (scene->placements && scene->turns_per_hour));
    if (scene->mesh_count > MAX_SCENE_MESHES || drawn > scene->object_count ||
        (scene->object_count && !posed))
        return log_error(
            "the scene's meshes and objects do not match; add them with scene_add_mesh");
    return true;
}
