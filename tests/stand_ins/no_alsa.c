// Preloaded, this makes every search for ALSA's library fail.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <string.h>

void *dlopen(const char *name, int flags) {
    void *(*real)(const char *, int) = dlsym(RTLD_NEXT, "dlopen");
    return real(name && strstr(name, "libasound") ? "libabsent.so" : name, flags);
}
