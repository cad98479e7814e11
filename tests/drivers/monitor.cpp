// Preloaded before Mesa's amdgpu shim: a monitor, for Mesa's own VK_KHR_display code to drive.
//
// It answers libdrm's mode-setting calls, and prints each mode set and each flip. With
// VKDATA_CONSOLE_LEAVES=N, the console is switched away after N flips.

#include <xf86drm.h>
#include <xf86drmMode.h>

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static uint32_t connector_id = 1, encoder_id = 2, crtc_id = 3;
static drmModeModeInfo modes[] = {
    {.clock = 74250, .hdisplay = 1280, .htotal = 1980, .vdisplay = 720, .vtotal = 750},
    {.clock = 148500,
     .hdisplay = 1920,
     .htotal = 2200,
     .vdisplay = 1080,
     .vtotal = 1125,
     .type = DRM_MODE_TYPE_PREFERRED},
    {.clock = 74250, .hdisplay = 1280, .htotal = 1650, .vdisplay = 720, .vtotal = 750},
};

static int card = -1;
static void* pending_flip;
static unsigned flips;

// libdrm's own functions free what these return.
template <class Item> static Item* on_heap(const Item* items, size_t count = 1)
{
    return (Item*)memcpy(calloc(count, sizeof(Item)), items, count * sizeof(Item));
}

// The shim has only a render node. Mesa is told that it is a primary node too.
int drmGetDevices2(uint32_t flags, drmDevicePtr devices[], int room)
{
    void* libdrm = dlopen("libdrm.so.2", RTLD_NOW);
    const int count = ((decltype(&drmGetDevices2))dlsym(libdrm, __func__))(flags, devices, room);
    for (int i = 0; devices && i < count; i++) {
        devices[i]->nodes[DRM_NODE_PRIMARY] = devices[i]->nodes[DRM_NODE_RENDER];
        devices[i]->available_nodes |= 1 << DRM_NODE_PRIMARY;
    }
    return count;
}

int drmIsMaster(int)
{
    return true;
}

int drmAuthMagic(int, drm_magic_t)
{
    return -EINVAL; // what a master is told; any other process gets EACCES
}

drmModeResPtr drmModeGetResources(int file)
{
    card = file;
    const drmModeRes resources = {
        .count_crtcs = 1,
        .crtcs = on_heap(&crtc_id),
        .count_connectors = 1,
        .connectors = on_heap(&connector_id),
        .count_encoders = 1,
        .encoders = on_heap(&encoder_id),
    };
    return on_heap(&resources);
}

drmModeConnectorPtr drmModeGetConnector(int, uint32_t)
{
    const drmModeConnector connector = {
        .connector_id = connector_id,
        .encoder_id = encoder_id,
        .connector_type = DRM_MODE_CONNECTOR_HDMIA,
        .connection = DRM_MODE_CONNECTED,
        .count_modes = sizeof(modes) / sizeof(modes[0]),
        .modes = on_heap(modes, sizeof(modes) / sizeof(modes[0])),
        .count_encoders = 1,
        .encoders = on_heap(&encoder_id),
    };
    return on_heap(&connector);
}

drmModeConnectorPtr drmModeGetConnectorCurrent(int file, uint32_t id)
{
    return drmModeGetConnector(file, id);
}

drmModeEncoderPtr drmModeGetEncoder(int, uint32_t)
{
    const drmModeEncoder encoder = {encoder_id, DRM_MODE_ENCODER_TMDS, crtc_id, 1};
    return on_heap(&encoder);
}

drmModeCrtcPtr drmModeGetCrtc(int, uint32_t)
{
    const drmModeCrtc crtc = {crtc_id};
    return on_heap(&crtc);
}

drmModeObjectPropertiesPtr drmModeObjectGetProperties(int, uint32_t, uint32_t)
{
    const drmModeObjectProperties none = {};
    return on_heap(&none);
}

int drmPrimeHandleToFD(int, uint32_t, uint32_t, int* shared)
{
    *shared = open("/dev/null", O_RDWR);
    return *shared < 0 ? -1 : 0;
}

int drmPrimeFDToHandle(int, int, uint32_t* handle)
{
    *handle = 0;
    return 0;
}

int drmModeAddFB2(int, uint32_t, uint32_t, uint32_t, const uint32_t[4], const uint32_t[4],
                  const uint32_t[4], uint32_t* id, uint32_t)
{
    static uint32_t framebuffers;
    *id = ++framebuffers;
    return 0;
}

int drmModeRmFB(int, uint32_t)
{
    return 0;
}

int drmModeSetCursor(int, uint32_t, uint32_t, uint32_t, uint32_t)
{
    return 0;
}

static bool console_has_left()
{
    const char* limit = getenv("VKDATA_CONSOLE_LEAVES");
    const bool left = limit && flips >= strtoul(limit, nullptr, 10);
    if (left)
        fputs("monitor: refused\n", stderr);
    return left;
}

int drmModeSetCrtc(int, uint32_t, uint32_t, uint32_t, uint32_t, uint32_t*, int,
                   drmModeModeInfoPtr mode)
{
    if (console_has_left())
        return -EACCES;
    fprintf(stderr, "monitor: mode %ux%u at %u Hz\n", mode->hdisplay, mode->vdisplay,
            1000 * mode->clock / mode->htotal / mode->vtotal);
    return 0;
}

int drmModePageFlip(int, uint32_t, uint32_t, uint32_t, void* image)
{
    if (console_has_left())
        return -EACCES;
    fprintf(stderr, "monitor: flip %u\n", ++flips);
    __atomic_store_n(&pending_flip, image, __ATOMIC_SEQ_CST);
    return 0;
}

// Mesa waits for the vertical blank in a thread that polls the card.
int poll(pollfd* files, nfds_t count, int timeout)
{
    if (count != 1 || files->fd != card || timeout != -1)
        return ((decltype(&poll))dlsym(RTLD_NEXT, __func__))(files, count, timeout);
    do
        usleep(4000);
    while (!__atomic_load_n(&pending_flip, __ATOMIC_SEQ_CST));
    files->revents = POLLIN;
    return 1;
}

int drmHandleEvent(int file, drmEventContextPtr handlers)
{
    if (void* image = __atomic_exchange_n(&pending_flip, nullptr, __ATOMIC_SEQ_CST))
        handlers->page_flip_handler(file, flips, 0, 0, image);
    return 0;
}
