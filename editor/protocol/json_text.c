#include "editor/protocol/json_text.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "support/text.h"

/* An escape such as \uD83D has six characters. */
enum { ESCAPE_SIZE = 6 };

/* Returns a copy in which each byte that is not UTF-8 has become U+FFFD. */
static Bytes well_formed(const char *text, size_t size)
{
    Bytes copy = {0};
    VEC_RESERVE(&copy, size);
    for (size_t at = 0; at < size;) {
        uint32_t character = 0;
        int length = utf8_decode((const uint8_t *)text + at, size - at, &character);
        if (length > 0)
            bytes_append(&copy, text + at, (size_t)length);
        else
            bytes_append(&copy, "\uFFFD", strlen("\uFFFD"));
        at += (size_t)MAX(length, 1);
    }
    return copy;
}

json_t *json_text_sized(const char *text, size_t size)
{
    json_t *string = json_stringn(size ? text : "", size);
    if (string)
        return string;
    Bytes copy = well_formed(text, size);
    string = json_stringn((const char *)copy.items, copy.count);
    VEC_FREE(&copy);
    return alloc_checked(string);
}

json_t *json_text(const char *text)
{
    return text ? json_text_sized(text, strlen(text)) : json_null();
}

json_t *json_text_format(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = NULL;
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    json_t *string = json_text(alloc_checked(length < 0 ? NULL : text));
    free(text);
    return string;
}

const char *json_member_text(const json_t *object, const char *key, const char *otherwise)
{
    const json_t *member = json_object_get(object, key);
    return json_is_string(member) ? json_string_value(member) : otherwise;
}

json_int_t json_member_integer(const json_t *object, const char *key, json_int_t otherwise)
{
    const json_t *member = json_object_get(object, key);
    return json_is_integer(member) ? json_integer_value(member) : otherwise;
}

bool json_member_boolean(const json_t *object, const char *key, bool otherwise)
{
    const json_t *member = json_object_get(object, key);
    return json_is_boolean(member) ? json_is_true(member) : otherwise;
}

/* Returns whether there is an escape at an offset whose digits begin with D and one of `second_digits`. */
static bool is_surrogate_escape(const Bytes *json, size_t at, const char *second_digits)
{
    if (at + ESCAPE_SIZE > json->count)
        return false;
    const uint8_t *escape = json->items + at;
    return escape[0] == '\\' && escape[1] == 'u' && (escape[2] == 'D' || escape[2] == 'd') && escape[3] != 0 &&
           strchr(second_digits, escape[3]);
}

static void replace_unpaired_surrogates(Bytes *json)
{
    for (size_t at = 0; at < json->count; at++) {
        bool is_high = is_surrogate_escape(json, at, "89ABab");
        if (is_high && is_surrogate_escape(json, at + ESCAPE_SIZE, "CDEFcdef"))
            at += ESCAPE_SIZE;
        else if (is_high || is_surrogate_escape(json, at, "CDEFcdef"))
            memcpy(json->items + at, "\\uFFFD", ESCAPE_SIZE);
        else if (json->items[at] == '\\')
            at++;
    }
}

json_t *json_parse_object(const char *text, size_t size, Error *error)
{
    const size_t flags = JSON_ALLOW_NUL | JSON_DECODE_ANY;
    json_error_t fault;
    json_t *value = json_loadb(text, size, flags, &fault);
    if (!value) {
        Bytes mended = well_formed(text, size);
        replace_unpaired_surrogates(&mended);
        value = json_loadb((const char *)mended.items, mended.count, flags, &fault);
        VEC_FREE(&mended);
    }
    if (json_is_object(value))
        return value;
    if (value)
        error_format(error, "a message must be a JSON object");
    else
        error_format(error, "a message is not JSON: %s, at byte %d", fault.text, fault.position);
    json_decref(value);
    return NULL;
}
