// Preloaded before Mesa's v3d shim: the parts of a Raspberry Pi's kernel that V3DV needs besides.
//
// V3DV submits from a thread of its own, so sync objects must keep their state. Every job is done
// the moment that it is submitted. At exit, this prints how many bytes of buffers were asked for.

#include <drm/v3d_drm.h>

#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <time.h>

constexpr uint32_t MOST_SYNC_OBJECTS = 1 << 20;
constexpr uint32_t HAS_CPU_QUEUE = 12, PERFORMANCE_COUNTERS = 13; // newer than some headers

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static bool signalled[MOST_SYNC_OBJECTS];
static uint32_t sync_objects;
static unsigned long long buffer_bytes;

template <class Item> static Item* at(uint64_t address)
{
    return (Item*)address; // NOLINT(performance-no-int-to-ptr): so the kernel takes its pointers
}

static int set(uint32_t handle, bool state)
{
    if (handle >= MOST_SYNC_OBJECTS)
        return ENOMEM;
    signalled[handle] = state;
    return pthread_cond_broadcast(&changed);
}

static int set_each(const drm_syncobj_array* array, bool state)
{
    for (uint32_t i = 0; i < array->count_handles; i++)
        set(at<uint32_t>(array->handles)[i], state);
    return 0;
}

static int run_job(uint64_t chain)
{
    for (; chain; chain = at<drm_v3d_extension>(chain)->next) {
        if (at<drm_v3d_extension>(chain)->id != DRM_V3D_EXT_ID_MULTI_SYNC)
            continue;
        const drm_v3d_multi_sync* job = at<drm_v3d_multi_sync>(chain);
        for (uint32_t i = 0; i < job->out_sync_count; i++)
            set(at<drm_v3d_sem>(job->out_syncs)[i].handle, true);
    }
    return 0;
}

static int wait(const drm_syncobj_wait* request)
{
    const uint32_t needed =
        request->flags & DRM_SYNCOBJ_WAIT_FLAGS_WAIT_ALL ? request->count_handles : 1;
    const timespec deadline = {request->timeout_nsec / 1'000'000'000,
                               request->timeout_nsec % 1'000'000'000};
    for (;;) {
        uint32_t ready = 0;
        for (uint32_t i = 0; i < request->count_handles; i++)
            ready += signalled[at<uint32_t>(request->handles)[i]];
        if (ready >= needed)
            return 0;
        if (pthread_cond_clockwait(&changed, &lock, CLOCK_MONOTONIC, &deadline) != 0)
            return ETIME;
    }
}

constexpr int FOR_THE_SHIM = -1;

static int get_parameter(drm_v3d_get_param* question)
{
    const bool multisync = question->param == DRM_V3D_PARAM_SUPPORTS_MULTISYNC_EXT;
    if (!multisync && question->param != DRM_V3D_PARAM_SUPPORTS_PERFMON &&
        question->param != HAS_CPU_QUEUE && question->param != PERFORMANCE_COUNTERS)
        return FOR_THE_SHIM;
    question->value = multisync;
    return 0;
}

// Returns 0, an errno, or FOR_THE_SHIM. A request's size varies by kernel, so only its number
// counts.
static int answer(unsigned long number, void* data)
{
    switch (number) {
    case _IOC_NR(DRM_IOCTL_V3D_GET_PARAM):
        return get_parameter((drm_v3d_get_param*)data);
    case _IOC_NR(DRM_IOCTL_V3D_CREATE_BO):
        buffer_bytes += ((drm_v3d_create_bo*)data)->size;
        return FOR_THE_SHIM;
    case _IOC_NR(DRM_IOCTL_V3D_SUBMIT_CL):
        return run_job(((drm_v3d_submit_cl*)data)->extensions);
    case _IOC_NR(DRM_IOCTL_V3D_SUBMIT_TFU):
        return run_job(((drm_v3d_submit_tfu*)data)->extensions);
    case _IOC_NR(DRM_IOCTL_V3D_SUBMIT_CSD):
        return run_job(((drm_v3d_submit_csd*)data)->extensions);
    case _IOC_NR(DRM_IOCTL_SYNCOBJ_CREATE):
        return set(((drm_syncobj_create*)data)->handle = ++sync_objects,
                   ((drm_syncobj_create*)data)->flags & DRM_SYNCOBJ_CREATE_SIGNALED);
    case _IOC_NR(DRM_IOCTL_SYNCOBJ_FD_TO_HANDLE): // the fence of a job, which is done
        return set(((drm_syncobj_handle*)data)->handle, true);
    case _IOC_NR(DRM_IOCTL_SYNCOBJ_SIGNAL):
        return set_each((drm_syncobj_array*)data, true);
    case _IOC_NR(DRM_IOCTL_SYNCOBJ_RESET):
        return set_each((drm_syncobj_array*)data, false);
    case _IOC_NR(DRM_IOCTL_SYNCOBJ_WAIT):
        return wait((drm_syncobj_wait*)data);
    default:
        return FOR_THE_SHIM;
    }
}

extern "C" int ioctl(int file, unsigned long request, ...)
{
    va_list rest;
    va_start(rest, request);
    void* data = va_arg(rest, void*);
    va_end(rest);

    int error = FOR_THE_SHIM;
    if (_IOC_TYPE(request) == DRM_IOCTL_BASE) {
        pthread_mutex_lock(&lock);
        error = answer(_IOC_NR(request), data);
        pthread_mutex_unlock(&lock);
    }
    if (error == FOR_THE_SHIM)
        return ((decltype(&ioctl))dlsym(RTLD_NEXT, "ioctl"))(file, request, data);
    errno = error;
    return error ? -1 : 0;
}

__attribute__((destructor)) static void report()
{
    fprintf(stderr, "kernel: %llu bytes of buffers\n", buffer_bytes);
}
