#pragma once

#include "context.h"

bool list_gpus(Context* ctx, bool validate);
bool list_displays(Context* ctx, bool validate);

// The device in a report: one line of text, or the JSON members "version", "device" and "driver".
void list_device(Context* ctx, bool json);

// An item of the JSON list "skipped". Its reason is in two parts, and all of it is our own ASCII.
void list_skipped_path(const char* comma, const char* path, const char* reason, const char* detail);
