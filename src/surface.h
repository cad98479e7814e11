// An older name for swapchain.h.
#include "swapchain.h"
