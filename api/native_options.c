#include "api/native_options.h"

#include <strings.h>

#include "dataset/dd.h"
#include "support/file.h"

static bool take_name(char name[NAME_SIZE], const char *text, Error *error)
{
    return name_parse(name, text, strlen(text)) ||
           FAIL(error, "'%s' is not a name of 1 to %d letters, digits, @, # and $", text, NAME_LENGTH);
}

static bool begin_signature(NativeOption *option, const char *name, bool is_callback, Error *error)
{
    NativeSignature signature = {.is_callback = is_callback};
    if (!take_name(signature.name, name, error))
        return false;
    VEC_EACH (earlier, &option->signatures)
        if (strcmp(earlier->name, signature.name) == 0)
            return FAIL(error, "%s is declared twice", signature.name);
    VEC_PUSH(&option->signatures, signature);
    return true;
}

/* Arguments that follow no program= are those of the program that the file is named after. */
static bool add_argument(NativeOption *option, const char *layout, Error *error)
{
    if (option->signatures.count == 0) {
        const char *file = path_base(option->path);
        NativeSignature signature = {0};
        if (!name_parse(signature.name, file, strcspn(file, ".")))
            return FAIL(error, "argument= must follow program=NAME, since the file is not named after a program");
        VEC_PUSH(&option->signatures, signature);
    }
    VEC_PUSH(&VEC_LAST(&option->signatures).layouts, alloc_string(layout));
    return true;
}

/* Any other attribute belongs to the layout before it, whose reader judges it. */
static bool extend_layout(NativeOption *option, const char *keyword, const char *value, Error *error)
{
    if (option->signatures.count == 0 || VEC_LAST(&option->signatures).layouts.count == 0)
        return FAIL(error, "'%s' is none of replace=, program=, callback=, argument= and sign=", keyword);
    char **layout = &VEC_LAST(&VEC_LAST(&option->signatures).layouts), *shorter = *layout;
    *layout = alloc_format("%s,%s=%s", shorter, keyword, value);
    free(shorter);
    return true;
}

static bool take_attribute(NativeOption *option, char *attribute, Error *error)
{
    char *value = attribute;
    const char *keyword = strsep(&value, "=");
    if (!value)
        return FAIL(error, "'%s' is not of the form KEYWORD=VALUE, and the path may have no comma", keyword);
    if (strcasecmp(keyword, "replace") == 0) {
        VEC_PUSH(&option->replaced, (NativeName){0});
        return take_name(VEC_LAST(&option->replaced).text, value, error);
    }
    if (strcasecmp(keyword, "sign") == 0) {
        option->has_ebcdic_signs = strcasecmp(value, "ebcdic") == 0;
        return option->has_ebcdic_signs || strcasecmp(value, "ascii") == 0 || FAIL(error, "sign= is ascii or ebcdic");
    }
    bool is_callback = strcasecmp(keyword, "callback") == 0;
    if (is_callback || strcasecmp(keyword, "program") == 0)
        return begin_signature(option, value, is_callback, error);
    if (strcasecmp(keyword, "argument") == 0)
        return add_argument(option, value, error);
    return extend_layout(option, keyword, value, error);
}

bool native_option_parse(NativeOption *option, const char *value, Error *error)
{
    /* The attributes are cut apart behind the path, in its own storage. */
    char *rest = alloc_string(value);
    *option = (NativeOption){.path = strsep(&rest, ",")};
    if (!*option->path)
        return FAIL(error, "the path is empty");
    while (rest)
        if (!take_attribute(option, strsep(&rest, ","), error))
            return FAIL_AGAIN(error, "%s: %s", option->path, error->message);
    return true;
}

void native_option_free(NativeOption *option)
{
    VEC_EACH (signature, &option->signatures) {
        VEC_EACH (layout, &signature->layouts)
            free(*layout);
        VEC_EACH (declaration, &signature->declarations)
            declaration_free(declaration);
        VEC_FREE(&signature->layouts);
        VEC_FREE(&signature->declarations);
    }
    VEC_FREE(&option->signatures);
    VEC_FREE(&option->replaced);
    free(option->path);
}
