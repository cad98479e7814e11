// An older name for swapchain.h.
#ifndef VKDATA_NO_OLDER_NAMES
#include "swapchain.h"
#endif
