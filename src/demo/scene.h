// What to draw, with no Vulkan in it. Colours are linear RGB.
#pragma once

#include "blocks.h"
#include "budgets.h"

// A rate of turning is a whole number of turns an hour. One degree a second is ten of those, so an
// object that turns 30 degrees a second has a rate of 30 * DEGREES_A_SECOND.
constexpr int32_t DEGREES_A_SECOND = 10;

// An object stands at `position` and turns about the unit vector `axis`. The fourth floats are 0.
struct Placement {
    float position[4];
    float axis[4];
};

// A camera with a vertical field of view of 45 degrees. All zeros is no camera: x and y run from
// -1 to 1, right and up.
struct View {
    float eye[3];
    float target[3];
    float up[3];                 // 0 for +Y
    float near_plane, far_plane; // a near plane of 0 is a thousandth of the far one
    float fit_radius; // if set, the eye and both planes move to frame this sphere around the target
};

// A scene starts as zeros. It owns the arrays that it points to, and scene_destroy frees them. The
// exception is each mesh's vertices and indices: those are yours. Every renderer_load reads them
// all again, so keep them until the scene's last load, or while it is drawn if the mesh `changes`.
struct Scene {
    // The first mesh draws the first objects, the second mesh the next ones, and so on.
    MeshData meshes[MAX_SCENE_MESHES];
    uint32_t mesh_count;
    Vertex* generated_vertices; // if set, these two come from malloc and are freed with the scene
    uint32_t* generated_indices;

    uint32_t object_count;
    Placement* placements;
    int32_t* turns_per_hour; // counter-clockwise
    View view;
    Colour clear;

    // frame_draw calls this to set `camera`, each Object::model and any vertices that change. Null
    // is animate_spin, which overwrites every model; to set the models yourself, give your own.
    void (*animate)(Scene* scene, double time, float aspect);
    Object* objects;
    Camera camera;
};

// Adds a mesh and its objects, which start white, still and at the origin. The scene's arrays may
// move, so pointers into them go stale, and a scene that was loaded must be loaded again.
bool scene_add_mesh(Scene* scene, const MeshData& mesh);
void scene_destroy(Scene* scene);

// Fails, with the reason, if drawing the scene would read outside its arrays.
bool scene_check(const Scene* scene);
