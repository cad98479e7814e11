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
    void* grown = realloc(array, size);
    *ok = *ok && grown;
    return grown ? grown : array;
}

bool scene_add_mesh(Scene* scene, const MeshData& mesh)
{
    if (scene->mesh_count == MAX_SCENE_MESHES)
        return log_error("a scene has over %u meshes; raise MAX_SCENE_MESHES", MAX_SCENE_MESHES);
    const uint32_t count = scene->object_count + mesh.object_count;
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
