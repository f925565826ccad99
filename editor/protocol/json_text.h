/*
 * json_text.h - between JSON, which is always Unicode, and the host's text, which may be any bytes.
 */
#ifndef EDITOR_PROTOCOL_JSON_TEXT_H
#define EDITOR_PROTOCOL_JSON_TEXT_H

#include <jansson.h>

#include "support/error.h"

/* Returns a JSON string in which each byte that is not UTF-8 has become U+FFFD. A null pointer gives JSON's null. */
json_t *json_text(const char *text);
json_t *json_text_sized(const char *text, size_t size);
/* Does the same for a text that is formatted as by printf(). */
json_t *json_text_format(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Returns an object's member if that is a string, or else `otherwise`. The object may be null, or no object. */
const char *json_member_text(const json_t *object, const char *key, const char *otherwise);
/* Does the same for a whole number. */
json_int_t json_member_integer(const json_t *object, const char *key, json_int_t otherwise);
/* Does the same for true or false. */
bool json_member_boolean(const json_t *object, const char *key, bool otherwise);

/* Parses a JSON object, or returns null. A byte that is not UTF-8 and an unpaired surrogate each become U+FFFD. */
json_t *json_parse_object(const char *text, size_t size, Error *error);

#endif
