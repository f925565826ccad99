#include "jit/region/request.h"

void request_encode(const CompileRequest *request, Bytes *bytes)
{
    WIRE_PUT_STRUCT(bytes, request->settings);
    WIRE_PUT(bytes, request->overflow_unmasked);
    WIRE_PUT(bytes, request->wants_ir);
    WIRE_PUT(bytes, request->region.amode);
    WIRE_PUT(bytes, request->region.keeps_fpr_types);
    WIRE_PUT(bytes, request->region.effort);
    WIRE_PUT(bytes, request->region.register_policy);
    WIRE_PUT(bytes, request->region.field_release_cost);
    WIRE_PUT_VEC(bytes, request->region.insns);
    WIRE_PUT_VEC(bytes, request->region.nodes);
    WIRE_PUT_VEC(bytes, request->region.edges);
    WIRE_PUT_VEC(bytes, request->pages);
}

bool request_decode(CompileRequest *request, WireReader *reader)
{
    *request = (CompileRequest){0};
    WIRE_TAKE(reader, request->settings);
    WIRE_TAKE(reader, request->overflow_unmasked);
    WIRE_TAKE(reader, request->wants_ir);
    WIRE_TAKE(reader, request->region.amode);
    WIRE_TAKE(reader, request->region.keeps_fpr_types);
    WIRE_TAKE(reader, request->region.effort);
    WIRE_TAKE(reader, request->region.register_policy);
    WIRE_TAKE(reader, request->region.field_release_cost);
    WIRE_TAKE_VEC(reader, request->region.insns);
    WIRE_TAKE_VEC(reader, request->region.nodes);
    WIRE_TAKE_VEC(reader, request->region.edges);
    WIRE_TAKE_VEC(reader, request->pages);
    if (reader->failed)
        request_free(request);
    return !reader->failed;
}

void request_free(CompileRequest *request)
{
    region_free(&request->region);
    VEC_FREE(&request->pages);
}

void reply_encode(const CompileReply *reply, Bytes *bytes)
{
    WIRE_PUT(bytes, reply->microseconds);
    WIRE_PUT(bytes, reply->peak_kilobytes);
    WIRE_PUT_VEC(bytes, reply->text);
    translation_encode(&reply->translation, bytes);
}

bool reply_decode(CompileReply *reply, WireReader *reader)
{
    *reply = (CompileReply){0};
    WIRE_TAKE(reader, reply->microseconds);
    WIRE_TAKE(reader, reply->peak_kilobytes);
    WIRE_TAKE_VEC(reader, reply->text);
    if (!translation_decode(&reply->translation, reader)) {
        reply_free(reply);
        return false;
    }
    return true;
}

void reply_free(CompileReply *reply)
{
    translation_free(&reply->translation);
    VEC_FREE(&reply->text);
}
