#include "loader/linker/input.h"

#include "loader/linker/control.h"
#include "loader/linker/names.h"
#include "loader/linker/overlay.h"
#include "loader/object/cards.h"
#include "loader/object/deck.h"
#include "loader/object/hex_deck.h"
#include "loader/object/load_module.h"
#include "loader/object/z390_module.h"
#include "support/text.h"

/* A MemberInput is a member that is being read into a link. */
typedef struct MemberInput {
    Linker *linker;
    const ContainerMember *member;
    ObjectReader reader;
} MemberInput;

bool linker_add_object(Linker *linker, ModulePart part, ObjectModule *object)
{
    part.writer = object->writer;
    part.called = linker->calling;
    memcpy(part.main_name, object->main_name, NAME_SIZE);
    object->segment = overlay_current_segment(linker);
    object->part = (uint32_t)linker->module->parts.count;
    VEC_PUSH(&linker->module->parts, part);
    VEC_PUSH(&linker->objects, alloc_copy(object, sizeof *object));
    if (linker->objects.count > LINK_MAX_PARTS)
        return FAIL(linker->error, "%s: the program has more than the limit of %d decks", part.path, LINK_MAX_PARTS);
    return linker_enter_names(linker, VEC_LAST(&linker->objects));
}

/* Hands over an object that a reader has filled, or frees it if the reader failed. */
static bool add_object(MemberInput *input, ObjectModule *object, bool was_read)
{
    if (!was_read) {
        object_free(object);
        return false;
    }
    ModulePart part = {.path = alloc_string(input->member->path), .format = input->member->format};
    memcpy(part.member, input->member->name, NAME_SIZE);
    return linker_add_object(input->linker, part, object);
}

static bool add_statement(MemberInput *input, ByteSpan *cards)
{
    ObjectReader *reader = &input->reader;
    LinkStatement statement;
    reader->where++;
    bool ok;
    if (link_statement_read(*cards, &statement, reader->error))
        ok = linker_obey(input->linker, reader, &statement);
    else
        ok = READER_FAIL(reader, "%s", reader->error->message);
    reader->where += (uint32_t)statement.cards - 1;
    *cards = span_after(*cards, statement.cards * CARD_SIZE);
    VEC_FREE(&statement.operands);
    return ok;
}

static bool add_cards(MemberInput *input, FileFormat format, ByteSpan file)
{
    Bytes cards = {0};
    input->reader.unit = format == FILE_STATEMENTS ? "line" : "card";
    bool ok = cards_read(input->member->path, format, file, &cards, input->reader.error);
    for (ByteSpan rest = span_of_bytes(&cards); ok && rest.size;) {
        if (rest.bytes[0] == CARD_MARK) {
            /* A deck from deckhand's own assembler follows IBM's conventions, whatever it looks like. */
            bool from_ibm = input->member->format == FILE_SOURCE;
            ObjectModule object = {0};
            bool was_read = deck_read(&input->reader, &rest, from_ibm, &object);
            ok = add_object(input, &object, was_read);
        } else {
            ok = add_statement(input, &rest);
        }
    }
    VEC_FREE(&cards);
    return ok;
}

static bool add_hex_decks(MemberInput *input)
{
    const ContainerMember *member = input->member;
    Error *error = input->reader.error;
    Bytes text = {0};
    input->reader.unit = "line";
    bool ok = text_decode_all(member->data.bytes, member->data.size, &text, error) ||
              FAIL(error, "%s: %s", member->path, error->message);
    for (ByteSpan rest = span_of_bytes(&text); ok && rest.size;) {
        ObjectModule object = {0};
        ok = add_object(input, &object, hex_deck_read(&input->reader, &rest, &object));
    }
    VEC_FREE(&text);
    return ok;
}

static bool add_source(MemberInput *input)
{
    const LibraryHooks *hooks = library_hooks(input->linker->library);
    const ContainerMember *member = input->member;
    if (!hooks->assemble)
        return FAIL(input->reader.error, "%s: this is text, not an object deck", member->path);
    Bytes deck = {0};
    bool ok = hooks->assemble(hooks->context, member->path, member->data.bytes, member->data.size, &deck,
                              input->reader.error);
    if (ok)
        ok = add_cards(input, FILE_DECK, span_of_bytes(&deck));
    VEC_FREE(&deck);
    return ok;
}

static bool add_alias(MemberInput *input)
{
    Linker *linker = input->linker;
    char name[NAME_SIZE];
    const ContainerMember *target;
    library_alias_target(input->member, name);
    Lookup lookup = library_find(linker->library, name, PURPOSE_LOAD, &target, linker->error);
    if (lookup == LOOKUP_MISSING)
        return FAIL(linker->error, "%s: it holds only the word %s, as a z390 alias does, but there is no such module",
                    input->member->path, name);
    return lookup == LOOKUP_FOUND && linker_add_member(linker, target);
}

static bool add_by_format(MemberInput *input)
{
    const ContainerMember *member = input->member;
    ObjectReader *reader = &input->reader;
    ObjectModule object = {0};
    switch (member->format) {
    case FILE_DECK:
    case FILE_STATEMENTS:
        return add_cards(input, member->format, member->data);
    case FILE_HEX_DECK:
        return add_hex_decks(input);
    case FILE_LOAD_MODULE:
        reader->unit = "record";
        return add_object(input, &object, load_module_read(reader, member->data, member->directory_entry, &object));
    case FILE_Z390_MODULE:
        reader->unit = "byte";
        return add_object(input, &object, z390_module_read(reader, member->data, member->name, &object));
    case FILE_Z390_ALIAS:
        return add_alias(input);
    case FILE_SOURCE:
        return add_source(input);
    case FILE_XMIT:
    case FILE_UNLOAD:
    case FILE_IEHMOVE:
    case FILE_TAPE:
    case FILE_ARCHIVE:
        /* Containers are flattened when they are opened, so only a damaged one is a member. */
        return FAIL(reader->error, "%s", member->damage);
    case FILE_EMPTY:
    case FILE_RUINED_DECK:
    case FILE_GOFF:
    case FILE_PROGRAM_OBJECT:
    case FILE_LISTING:
    case FILE_JCL:
    case FILE_ELF:
    case FILE_COMPRESSED:
    case FILE_UNKNOWN:
        break;
    }
    return FAIL(reader->error, "%s: %s", member->path, file_format_refusal(member->format));
}

bool linker_add_member(Linker *linker, const ContainerMember *member)
{
    /* Even the smallest file counts for something, so that files which include each other many times soon stop. */
    linker->input_size += MAX(member->data.size, LINK_MAX_INPUT / LINK_MAX_PARTS);
    if (linker->input_size > LINK_MAX_INPUT)
        return FAIL(linker->error, "%s: the program's files come to more than the limit of %d MiB", member->path,
                    LINK_MAX_INPUT >> 20);
    if (linker->depth > LINK_MAX_INCLUDE_DEPTH)
        return FAIL(linker->error,
                    "%s: INCLUDE statements are nested deeper than the limit of %d; does it include itself?",
                    member->path, LINK_MAX_INCLUDE_DEPTH);
    MemberInput input = {.linker = linker, .member = member, .reader = {.path = member->path, .error = linker->error}};
    linker->depth++;
    bool ok = add_by_format(&input);
    linker->depth--;
    VEC_FREE(&input.reader.index_of_id);
    return ok;
}
