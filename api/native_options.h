/*
 * native_options.h - reads a value of --native, which is PATH[,ATTR...]. docs/native.md describes the attributes.
 */
#ifndef API_NATIVE_OPTIONS_H
#define API_NATIVE_OPTIONS_H

#include "api/options.h"
#include "cobol/declaration.h"

/* The arguments of a COBOL program that the guest calls, or of a routine of the guest's that such a program calls. */
typedef struct NativeSignature {
    char name[NAME_SIZE];
    bool is_callback;
    VEC(char *) layouts;           /* Each is the text that declaration_load() reads. */
    VEC(Declaration) declarations; /* These are the layouts that have been read. */
} NativeSignature;

typedef struct NativeName {
    char text[NAME_SIZE];
} NativeName;

typedef struct NativeOption {
    char *path;
    VEC(NativeName) replaced;
    VEC(NativeSignature) signatures;
    bool has_ebcdic_signs; /* The COBOL programs were compiled with -fsign=EBCDIC. */
} NativeOption;

/* Returns how many characters of a value are its path. */
static inline size_t native_option_path_length(const char *value)
{
    return strcspn(value, ",");
}

/* The option is the caller's to free either way. */
bool native_option_parse(NativeOption *option, const char *value, Error *error);
void native_option_free(NativeOption *option);

#endif
