// An older name for device.h.
#ifndef VKDATA_NO_OLDER_NAMES
#include "device.h"
#endif
