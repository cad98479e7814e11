#pragma once

#include "context.h"

bool list_gpus(Context* ctx, bool validate);
bool list_displays(Context* ctx, bool validate);

// The device in a report: one line of text, or the JSON members "version", "device" and "driver".
void list_device(Context* ctx, bool json);
