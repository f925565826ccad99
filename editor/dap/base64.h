/*
 * base64.h - bytes as the protocol carries them, in the encoding of RFC 4648.
 */
#ifndef EDITOR_DAP_BASE64_H
#define EDITOR_DAP_BASE64_H

#include <jansson.h>

#include "support/error.h"
#include "support/vec.h"

json_t *base64_encode(const uint8_t *bytes, size_t size);
/* Appends the bytes. The padding may be left out. */
bool base64_decode(const char *text, Bytes *bytes, Error *error);

#endif
