#pragma once

#include "scene.h"

// Values for Scene::animate. The time is in seconds and not negative.
void animate_spin(Scene* scene, double time, float aspect);
void animate_slide(Scene* scene, double time, float aspect);

// The camera alone, from the scene's view.
void animate_camera(Scene* scene, float aspect);
