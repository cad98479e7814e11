#pragma once

#include "context.h"

// With `present`, also opens the platform and enables the extensions that it needs.
bool instance_create(Context* ctx, bool present, bool validate);
void instance_destroy(Context* ctx);
