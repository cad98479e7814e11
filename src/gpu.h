// An older name for device.h.
#include "device.h"
