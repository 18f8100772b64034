// A GDExtension that loads Clangor's, and hides from it the classes and methods whose names start with
// a word in HIDDEN. So any Godot can stand in for a trimmed export template.
#include <dlfcn.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static void *(*find)(const char *);

// Writes a StringName into `text`. Its type is 21, and a String's is 4.
static void spell(const void *name, char text[128]) {
    void *(*constructor)(int, int) = find("variant_get_ptr_constructor");
    void (*string_from_name)(void *, const void **) = constructor(4, 2);
    int64_t (*to_utf8)(void *, char *, int64_t) = find("string_to_utf8_chars");
    void *string = NULL;
    string_from_name(&string, &name);
    memset(text, 0, 128);
    to_utf8(&string, text, 127);
}

static int is_hidden(const void *name) {
    char text[128], words[256], *rest = words;
    spell(name, text);
    strcpy(words, getenv("HIDDEN"));
    for (char *word; (word = strsep(&rest, " "));) {
        if (!strncmp(text, word, strlen(word))) return 1;
    }
    return 0;
}

#define UNLESS_HIDDEN(function)                         \
    static void *function(const void *name) {           \
        void *(*real)(const void *) = find(#function);  \
        return is_hidden(name) ? NULL : real(name);     \
    }
UNLESS_HIDDEN(classdb_get_class_tag)
UNLESS_HIDDEN(classdb_construct_object2)
UNLESS_HIDDEN(global_get_singleton)

static void *classdb_get_method_bind(const void *class, const void *method, int64_t hash) {
    void *(*real)(const void *, const void *, int64_t) = find("classdb_get_method_bind");
    return is_hidden(class) || is_hidden(method) ? NULL : real(class, method, hash);
}

static void *find_trimmed(const char *name) {
#define REPLACE(function) if (!strcmp(name, #function)) return function;
    REPLACE(classdb_get_class_tag)
    REPLACE(classdb_construct_object2)
    REPLACE(classdb_get_method_bind)
    REPLACE(global_get_singleton)
    return find(name);
}

uint8_t gdext_rust_init(void *own, void *library, void *levels) {
    find = own;
    uint8_t (*clangor)(void *, void *, void *) = dlsym(dlopen(getenv("CLANGOR_LIBRARY"), RTLD_NOW), __func__);
    return clangor(find_trimmed, library, levels);
}
