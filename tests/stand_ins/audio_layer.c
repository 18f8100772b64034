// An OpenXR API layer that adds XR_OCULUS_audio_device_guid to a runtime, and calls the headset's
// output "headset". The structures are those of the loader's interface, as far as they are used.
#include <stdint.h>
#include <string.h>
#include <wchar.h>

typedef int32_t (*Find)(void *instance, const char *name, void **function);
struct Header { int32_t type; uint32_t version; size_t size; };
struct Options { char start[296]; uint32_t layer_count; void *layers; uint32_t count; const char **extensions; };
struct Creation;
typedef int32_t (*Create)(const struct Options *, const struct Creation *, void **instance);
struct Next { struct Header header; char name[256]; Find find; Create create; struct Next *next; };
struct Creation { struct Header header; void *loader; char settings[512]; struct Next *next; };
struct Answer { struct Header header; uint32_t interface; uint64_t api; Find find; Create create; };

static Find find_below;

static int32_t name_output(void *instance, wchar_t name[128]) {
    wcscpy(name, L"headset");
    return 0;
}

static int32_t find(void *instance, const char *name, void **function) {
    if (strcmp(name, "xrGetAudioOutputDeviceGuidOculus")) return find_below(instance, name, function);
    *function = name_output;
    return 0;
}

static int32_t create(const struct Options *options, const struct Creation *own, void **instance) {
    struct Creation below = *own;
    below.next = own->next->next;
    find_below = own->next->find;
    // The runtime does not know the extension.
    const char *known[options->count];
    struct Options rest = *options;
    rest.extensions = known;
    rest.count = 0;
    for (uint32_t index = 0; index < options->count; index++) {
        if (!strstr(options->extensions[index], "audio_device")) known[rest.count++] = options->extensions[index];
    }
    return own->next->create(&rest, &below, instance);
}

int32_t xrNegotiateLoaderApiLayerInterface(const void *loader, const char *name, struct Answer *answer) {
    answer->interface = 1;
    answer->api = (uint64_t)1 << 48;
    answer->find = find;
    answer->create = create;
    return 0;
}
