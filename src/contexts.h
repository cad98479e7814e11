// Internal: for context.cpp, where several contexts exist side by side.
#pragma once

#include "context.h"

// Call these before and after a context is created. Call the second even if creation has failed.
bool contexts_join(const ContextInfo& info);
void contexts_created(const Context* ctx);

// Call this before a context is destroyed. If others exist, it returns true; then call
// contexts_load_functions afterwards.
bool contexts_leave(const Context* ctx);
void contexts_load_functions();
