#include "standalone/payload.h"

#include <xxhash.h>

#include "loader/library/linked.h"
#include "standalone/module_codec.h"

#define MAGIC "DECKHAND"
#define DAMAGED "the program in this file is damaged"

/* The header has the magic, and then the version and a checksum of all that follows as big-endian numbers. */
enum { VERSION_OFFSET = 8, VERSION_SIZE = 4, CHECKSUM_OFFSET = 12, CHECKSUM_SIZE = 8, HEADER_SIZE = 20 };

static void codec_payload(Codec *codec, Payload *payload, const char **build)
{
    CODEC_COUNT(codec, &payload->options);
    VEC_EACH (word, &payload->options)
        codec_text(codec, word);
    codec_text(codec, &payload->entry);
    codec_span(codec, &payload->module);
    CODEC_COUNT(codec, &payload->members);
    VEC_EACH (member, &payload->members) {
        codec_name(codec, member->name);
        codec_span(codec, &member->module);
    }
    codec_span(codec, &payload->line_tables);
    codec_text(codec, build);
    codec_span(codec, &payload->code);
    /* An executable's payload ends here. */
    if (codec_reads(codec) ? codec->input.size > 0 : payload->interface.size > 0)
        codec_span(codec, &payload->interface);
}

void payload_encode(Payload *payload, Bytes *bytes)
{
    Bytes body = {0};
    const char *build = jit_build_id;
    codec_payload(&(Codec){.output = &body}, payload, &build);
    bytes_append(bytes, MAGIC, strlen(MAGIC));
    bytes_append_be(bytes, VERSION_SIZE, PAYLOAD_VERSION);
    bytes_append_be(bytes, CHECKSUM_SIZE, XXH3_64bits(body.items, body.count));
    bytes_append(bytes, body.items, body.count);
    VEC_FREE(&body);
}

bool payload_is_at(ByteSpan bytes)
{
    return bytes.size >= HEADER_SIZE && span_has(bytes, 0, MAGIC);
}

bool payload_decode(Payload *payload, ByteSpan bytes, Error *error)
{
    *payload = (Payload){0};
    if (!payload_is_at(bytes))
        return FAIL(error, DAMAGED);
    uint32_t version = field_at(bytes.bytes, VERSION_OFFSET, VERSION_SIZE);
    if (version != PAYLOAD_VERSION)
        return FAIL(error, "the program in this file has format version %u, and its runtime reads version %d", version,
                    PAYLOAD_VERSION);
    Codec codec = {.input = span_after(bytes, HEADER_SIZE)};
    if (get_be(bytes.bytes + CHECKSUM_OFFSET, CHECKSUM_SIZE) != XXH3_64bits(codec.input.bytes, codec.input.size))
        return FAIL(error, DAMAGED);
    const char *build = NULL;
    codec_payload(&codec, payload, &build);
    if (!build || strcmp(build, jit_build_id) != 0)
        payload->code = (ByteSpan){0};
    return !codec.failed || FAIL(error, DAMAGED);
}

void payload_free(Payload *payload)
{
    VEC_FREE(&payload->options);
    VEC_FREE(&payload->members);
}

static const PayloadMember *member_named(const Payload *payload, const char *name)
{
    VEC_EACH (member, &payload->members)
        if (strcmp(member->name, name) == 0)
            return member;
    return NULL;
}

static bool has_member(const void *context, const char *name)
{
    return member_named(context, name) != NULL;
}

static Module *decode_module(ByteSpan bytes, Error *error)
{
    Module *module = module_decode(bytes);
    if (!module)
        error_format(error, DAMAGED);
    return module;
}

static Module *decode_member(const void *context, const char *name, Error *error)
{
    return decode_module(member_named(context, name)->module, error);
}

static bool link_payload(const void *context, Run *run, Error *error)
{
    const Payload *payload = context;
    library_put_first(run->library, (LinkedMembers){.context = payload, .has = has_member, .make = decode_member});
    run->module = decode_module(payload->module, error);
    if (!run->module || (payload->complete && !payload->complete(run->module, error)))
        return false;
    const LinkOptions *link = &run->options->link;
    if (link->force_dialect && link->dialect != run->module->dialect)
        return FAIL(error, "--abi: the program was linked for the other dialect; give the option to deckhand compile");
    if (!line_tables_decode(&run->line_tables, payload->line_tables))
        return FAIL(error, DAMAGED);
    return library_patch_module(run->library, run->module, error);
}

void payload_supply(const Payload *payload, RunOptions *options)
{
    options->linked = (LinkedProgram){.context = payload, .supply = link_payload};
    options->jit.is_standalone = true;
    options->jit.carried_code = payload->code.bytes;
    options->jit.carried_code_size = payload->code.size;
}
